"""Records that no real file shows, written here at the specifications' byte numbers."""

import struct

from gdal_ceos_py.volume.records.metadata_domains import record_domains


def numbers(width, *values):
    return "".join(str(value).rjust(width) for value in values)


def test_palsar_chirp_replicas(read, build):
    fields = {17: "   2", 77: "   2 100", 85: "0", 86: struct.pack(">4H", 1, 2, 3, 65535), 6231: "1"}
    fields |= {6232: struct.pack(">4H", 5, 6, 7, 8), 12377: bytes(range(100))}
    [record] = read(build((18, 120, 18, 20), 13212, fields), dialect="palsar")
    assert [dict(replica) for replica in record["chirp_replicas"]] == [
        {"receive_polarization": 0, "samples": (1, 2, 3, 65535)},
        {"receive_polarization": 1, "samples": (5, 6, 7, 8)},
    ]
    assert (record["summed_frame_count"], record["auxiliary"]) == (100, bytes(range(100)))


def test_leap_second_flag_follows_the_last_state_vector(read, build):
    for dialect, length, points, last, flag in (
        ("palsar", 4680, 28, 3951, 4101),
        ("prism", 4680, 28, 3951, 4101),
        ("asnaro2", 16384, 121, 16227, 16377),
    ):
        fields = {141: numbers(4, points), last: numbers(22, 1, 2, 3, 4, 5, 6), flag: "1"}
        [record] = read(build((18, 30, 18, 20), length, fields), dialect=dialect)
        assert dict(record["state_vectors"][-1]) == {"position": (1, 2, 3), "velocity": (4, 5, 6)}
        assert record["leap_second_flag"] == 1


def test_asnaro2_onboard_orbit_and_attitude(read, build):
    fields = {17: "   2", 221: "2015  33", 251: numbers(22, 1, 2, 3, 4, 5, 6) + "   1"}
    fields |= {25021: " 121", 49025: "2016", 49055: numbers(22, 1, 0, 0, 0, 7, 8, 9) + "   0"}
    [record] = read(build((18, 200, 18, 18), 50000, fields), dialect="asnaro2")
    orbit, attitude = record["state_vectors"][1], record["attitude_points"][120]
    assert (orbit["day_of_year"], orbit["velocity"], orbit["status"]) == (33, (4, 5, 6), 1)
    assert (attitude["year"], attitude["quaternion"], attitude["rate"]) == (2016, (1, 0, 0, 0), (7, 8, 9))


def test_spacings_swap_places_between_families(read, build):
    data = build((18, 20, 18, 20), 1620, {93: numbers(16, 1.5, 2.5)})
    assert [read(data, dialect=dialect)[0]["pixel_spacing"] for dialect in ("esa", "asnaro2")] == [1.5, 2.5]


def test_prism_last_ccd(read, build):
    data = build((36, 36, 18, 9), 4680, {4205: struct.pack(">40d", *range(40))})
    data += build((18, 246, 18, 9), 8460, {7189: struct.pack(">256I", *range(256))})
    projection, trailer = read(data, dialect="prism")
    assert projection["polynomials"][7]["longitude_coefficients"] == tuple(range(10, 20))
    assert projection["map_to_image_affine"] is None
    assert trailer["histograms"][7]["counts"] == tuple(range(256))


def test_prism_supplemental(read, build):
    data = build((63, 192, 18, 18), 4680, {195: "     1  325000", 321: "     1   67000"})
    data += build((45, 36, 18, 9), 325000, {13: " 108", 25: bytes(108), 133: bytes(range(108))})
    data += build((54, 36, 18, 9), 50000, {25: "one", 25001: "two"})
    records = descriptor, telemetry, times = read(data, "supplemental", "prism")
    assert (descriptor["mission_telemetry_length"], descriptor["order_parameters_length"]) == (325000, 67000)
    assert [packet["nadir_optical_black"] for packet in telemetry["packets"]] == [
        bytes(8),
        bytes(range(23, 31)),
    ]
    assert (times["day_1"].strip(), times["day_2"].strip()) == (b"one", b"two")
    domains = record_domains(records)
    assert list(domains) == ["CEOS_SUPPLEMENTAL_DESCRIPTOR", "CEOS_MISSION_TELEMETRY"]
    assert domains["CEOS_MISSION_TELEMETRY"] == {"PACKET_BYTES": "108"}


def test_prism_supplement_of_another_length_is_known_by_its_number(read, build):
    [record] = read(build((54, 36, 18, 9), 200, {25: "order"}, sequence=12), "supplemental", "prism")
    assert (record.name, record["payload"].strip()) == ("order_parameters", b"order")


def test_avnir2_has_a_calibration_for_each_band(read, build):
    data = build((63, 36, 18, 9), 4680, {2703: numbers(8, 0.588, 0, 0.573, 0, 0.502, 0, 0.835, 0.5)})
    [record] = read(data, dialect="avnir2")
    assert [band["gain"] for band in record["calibrations"]] == [0.588, 0.573, 0.502, 0.835]
    assert record["calibrations"][3]["offset"] == 0.5


def test_seasat_attitude(read):
    point = " 23124000000   0   0   1" + numbers(14, "0.125000E+00", -1, 2)
    attitude = read((" " * 2160 + point * 49).ljust(24660).encode(), "sar_header", "mda")[2]
    assert len(attitude["points"]) == 49
    assert list(attitude["points"][48].values()) == [231, 24000000, 0, 0, 1, 0.125, -1, 2]


def test_radarsat_from_csa(read, build):
    data = build((18, 50, 18, 20), 9860, {61: "     512", 85: "  16" + numbers(16, *range(512)), 8317: "2.5"})
    second_set = "1996-012-23:07:00.000" + numbers(16, 1, 2, 3, 4, 5, 6)
    data += build((18, 120, 18, 20), 7726, {4649: numbers(16, *range(7)), 4883: "   2", 5004: second_set})
    radiometric, processing = read(data, dialect="radarsat")
    assert (radiometric["gains"][511], radiometric["sample_increment"], radiometric["offset"]) == (
        511,
        16,
        2.5,
    )
    assert processing["ephemeris"] == tuple(range(7))
    assert list(processing["ground_to_slant_sets"][1].values()) == [second_set[:21], (1, 2, 3, 4, 5, 6)]
