"""Agency-made and conformance files. The expected values were read off their bytes."""

import re

import pytest

from gdal_ceos_py.volume.files.file_system import PlainFiles
from gdal_ceos_py.volume.records import decode_record, find_record, read_records
from gdal_ceos_py.volume.records.metadata_domains import record_domains

DIALECTS = {"-mda": "mda", "irs": "optical", "jers|seasat": "esa", "ers.*asf": "ers+asf", "ers": "ers"}
DIALECTS |= {"radarsat.*asf": "radarsat+asf", "radarsat": "radarsat", "alos2": "alos2"}
DIALECTS |= {"asnaro2": "asnaro2", "palsar": "palsar", "prism": "prism"}
ROLES = {"VOL|VDF": "volume", "NUL": "null", r"TRL|SART|.*\.tlr": "trailer", r"IM|DAT_|.*\.(D|img)$": "image"}
ROLES |= {"UHF": "universal_header", "SHF": "sar_header", "": "leader"}


def test_every_file_parses_with_no_warning(shared):
    paths = [*shared.glob("real/*/*"), *shared.glob("conformance/products/*/*")]
    paths = [path for path in paths if path.stat().st_size and path.suffix not in (".txt", ".npz")]
    paths = [path for path in paths if path.name != "DATA"]
    assert len(paths) >= 80
    for path in paths:
        dialect = next(name for pattern, name in DIALECTS.items() if re.search(pattern, path.parent.name))
        role = next(name for pattern, name in ROLES.items() if re.match(pattern, path.name))
        records = read_records(PlainFiles(), str(path), role, dialect, pytest.fail)
        assert record_domains(records), path
        assert "unknown" not in [record.name for record in records], path
        if role in ("leader", "volume"):
            assert sum(record.length for record in records) == path.stat().st_size


ALOS2 = "real/alos2-1.5-utm/LED*", "leader", "alos2"
ERS1 = "real/ers1-slc-leader/LEA*", "leader", "esa"
ERS2 = "real/ers2-raw/LEA*", "leader", "esa"
ASF = "real/radarsat1-asf/*.L", "leader", "radarsat+asf"
PRISM = "conformance/products/prism-1b2-geocoded-ps/LED*", "leader", "prism"
JERS = "conformance/products/jers-pri/LEA*", "leader", "esa"
EXPECTED = [
    (ALOS2, "leader_descriptor", {"facility_5_length": 5000, "attitude_length": 16384}),
    (
        ALOS2,
        "data_set_summary",
        {"scene_id": "ALOS2015976960-140909", "prf": 2122318.448518, "beam_number": 7},
    ),
    (ALOS2, "data_set_summary", {"satellite_clock_step": 10**9, "off_nadir_angle": 36.6481913}),
    (ALOS2, "map_projection", {"top_left_easting": 510.8790839, "top_left_northing": 8819.462993}),
    (ALOS2, "map_projection", {"utm_zone": "20", "orientation": None, "bottom_right_longitude": -62.1629744}),
    (ALOS2, "platform_position", {"point_count": 28, "second_of_day": 15600.0, "leap_second_flag": 0}),
    (ALOS2, "radiometric", {"calibration_factor": -83.0, "receive_distortion": (1, 0, 0, 0, 0, 0, 1, 0)}),
    (ALOS2, "data_quality", {"peak_side_lobe_ratio": -13.26, "azimuth_resolution": 9.4979547}),
    (ALOS2, "facility_geolocation", {"origin_pixel": 6435.0, "origin_longitude": -62.532240322}),
    (ERS1, "data_set_summary", {"scene_reference": "ORBIT=23166-FRAME=2529", "scene_center_line": 13283}),
    (ERS1, "data_set_summary", {"platform_latitude": None, "range_gate_delay": None, "prf": 1679.9023438}),
    (ERS1, "data_set_summary", {"first_range_time": 5.564397, "last_line_time": "20-DEC-1995 02:43:35.869"}),
    (
        ERS1,
        "map_projection",
        {"pixel_spacing": 7.9048901, "line_count": 26567, "top_right_latitude": 53.907134},
    ),
    (ERS1, "platform_position", {"point_count": 5, "interval": 3.953504, "greenwich_hour_angle": None}),
    (ERS1, "facility_general", {"calibration_constant": 65026.0, "ground_to_slant_coefficients": None}),
    (ERS1, "facility_general", {"first_prf_code": 2820, "raw_line_count": 27712, "noise_pulse_count": None}),
    (
        ERS2,
        "data_set_summary",
        {"scene_center_longitude": 252.9164025, "orbit_number": 59070, "i_bias": None},
    ),
    (ASF, "data_set_summary", {"semi_major_axis": 6378.144, "beam_types": ("FN1", None, None, None)}),
    (ASF, "radiometric", {"noise_scale": 123.0, "linear_scale": 2.6899999e-05, "offset": 0.0}),
    (ASF, "facility_general", {"top_left_longitude": -120.4172058, "bottom_right_latitude": 65.3237686}),
    (ASF, "facility_general", {"image_geometry": "GROUND", "first_slant_range": 971.1018066}),
    (ASF, "data_quality", {"calibration_status": "CALIBRATED"}),
    (PRISM, "scene_header", {"corrected_center_latitude": 72.4, "bottom_left_longitude": -51.5483929}),
    (PRISM, "map_projection", {"polar_reference_latitude": 70.0, "datum": "ITRF97", "utm_zone": None}),
    (JERS, "facility_general", {"calibration_constant": 465533.53, "first_replica_width": None}),
    (
        ("real/alos2-1.1-records/data_set_summary.dat", "leader", "alos2"),
        "data_set_summary",
        {"scene_center_latitude": None, "product_level": "1.1", "beam_center_direction": -80.1233934},
    ),
    (
        ("real/ers2-raw/DAT*", "image", "esa"),
        "image_descriptor",
        {"line_count": 28359, "pixels_per_line": 5616, "prefix_bytes": 400, "data_format_code": "CI*2"},
    ),
    (
        ("real/irs-little-endian/*", "image", "optical"),
        "image_descriptor",
        {"band_count": 4, "pixels_per_line": 5932, "interleaving": "BIL", "prefix_bytes": 32},
    ),
    (
        ("conformance/products/prism-1b1-nadir/IMG-02*", "image", "prism"),
        "image_descriptor",
        {"prefix_bytes": 34, "data_bytes": 4992, "suffix_bytes": 64},
    ),
    (("real/palsar-1.0-no-image/VOL*", "volume", "palsar"), "text", {"product_id": "PRODUCT:H1.0__A"}),
    (("real/ers2-raw/VDF*", "volume", "esa"), "volume_descriptor", {"processing_facility": "ESRIN"}),
]


@pytest.mark.parametrize(("source", "name", "expected"), EXPECTED)
def test_values(read_real, source, name, expected):
    record = find_record(read_real(*source), name)
    assert {field: record[field] for field in expected} == expected


def test_repeated_groups(read_real):
    alos2, asf = read_real(*ALOS2), read_real(*ASF)
    assert find_record(alos2, "platform_position")["state_vectors"][27]["velocity"][2] == 5970.927908660590
    assert find_record(alos2, "attitude")["points"][21]["yaw_rate"] == -7.694670e-04
    assert find_record(alos2, "facility_geolocation")["latitude_coefficients"][24] == -11.051031505
    assert find_record(asf, "radiometric")["noise"][255] == 0.2523931
    assert find_record(asf, "range_spectra")["spectrum"][255] == 15.9765739
    assert [table["histogram"][0] for table in find_record(asf, "data_histogram")["tables"]] == [26384, 22448]


def test_alos2_trailer_ends_in_an_image_with_no_header(read_real):
    [descriptor] = read_real("real/alos2-1.5-utm/TRL*", "trailer", "alos2")
    assert [list(entry.values()) for entry in descriptor["thumbnails"]] == [[804 * 822 * 2, 804, 822, 2]]


def test_line_prefixes(read_real, shared):
    line = read_real("real/radarsat1-sgf/*", "image", "radarsat", limit=2)[1]
    assert (line["first_latitude"], line["first_longitude"], line["data_pixels"]) == (
        45464488,
        -75898831,
        1790,
    )
    line = read_real("real/irs-little-endian/*", "image", "optical", limit=6)[5]
    assert (line["sequence_number"], line["record_length"], line["line_number"]) == (6, 5964, 2)
    prefix = (shared / "real/ers2-raw/DAT_01.001").read_bytes()[11644 : 11644 + 412]
    line = decode_record(prefix, "DAT", "image", "ers", pytest.fail)
    assert (line["format_code"], line["window_code"], line["pulse_interval_code"]) == (0xAA, 878, 2820)
