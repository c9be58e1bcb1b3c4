"""Line prefixes and suffixes, written here bit by bit as the specifications list them."""

import random
import struct

import numpy as np
import pytest

from gdal_ceos_py import CeosError
from gdal_ceos_py.volume.files.file_system import PlainFiles
from gdal_ceos_py.volume.records import Record, decode_record, line_headers, suffix_layout
from gdal_ceos_py.volume.records.line_headers import read_line_headers

SIGNAL, PROCESSED, OPTICAL = (50, 10, 18, 20), (50, 11, 18, 20), (237, 237, 146, 18)

# Appendix A-2 in order, as widths in bits. A bare number is dummy bits.
PALSAR_AUXILIARY = """
time_format_code:8 gps_week:16 gps_second:24 16 4 microsecond:20 8
sequence_code:2 mode_code:3 submode_code:4 receive_setting_code:2 observation_mode_code:2 gain_monitor_on:1
radiated_power_monitor_on:1 1 parameter_table_number:8 noise_measure_1_on:1 noise_measure_2_on:1
noise_measure_3_on:1 transmit_power_monitor_on:1 chirp_replica_on:1 receive_rev_h_on:1 receive_rev_v_on:1
transmit_rev_h_on:1 transmit_rev_v_on:1 total_receive_on:1 total_transmit_on:1 receive_io_on:1
receive_attenuation_on:1 receive_frequency_on:1 2 transmit_polarization_code:1 7
start_gps_week:16 start_gps_second:24 start_microsecond:24 start_pulse_number:16 observation_duration:16
data_valid:1 7 8
6 pulse_interval:10 2 gate_1_length:6 2 gate_1_start:6 6 gate_2_length:10 6 gate_2_start:10
5 scan_number:3 2 pulse_in_scan:14 scan_count:3 short_burst:1 4
5 scan_1_pulses:11 5 scan_2_pulses:11 5 scan_3_pulses:11 5 scan_4_pulses:11 5 scan_5_pulses:11
6 control_divider:2 module_code:5 module_full_polarimetry:1 module_vertical:1 module_transmit_receive:1
module_power_amplifier_on:1 module_h_amplifier_on:1 module_v_amplifier_on:1 module_transmit_h_phase:5
module_transmit_v_phase:5 module_receive_h_phase:5 module_receive_v_phase:5 module_h_attenuation:4
module_v_attenuation:4 module_parity:1
pulse_width_code:5 chirp_bandwidth_code:1 tone_frequency_code:4 continuous_wave_on:1 5 tone_case_code:2 6
transmit_case_code:2 temperature_compensation_on:1 5
receive_bandwidth_code:1 manual_gain:1 hh_attenuation:6 vh_attenuation:6 hv_attenuation:6 vv_attenuation:6
noise_gain_on:1 calibrator_attenuation:6 level_control_off:1 rev_connection_code:2 polarimetry_on:1 3 1
stc_on:1 stc_pattern:6 6 stc_start:10 h_gain_attenuation:6 2 v_gain_attenuation:6 2
sampling_rate_code:1 sampling_bits_code:1 receive_polarization_code:2 data_rate_code:1 3 8
redundant_system:1 7
5 test_full_polarimetry:1 test_vertical:1 test_transmit_receive:1 test_power_amplifier_on:1
test_h_amplifier_on:1 test_v_amplifier_on:1 test_setting_parity:1 test_serial_fault:1 test_voltage_fault:1
test_parity:1 1 test_generator_fault:1 test_receiver_fault:1 test_processor_fault:1 test_controller_fault:1 4
160
"""
JERS_HOUSEKEEPING = """
prf_on:1 prf_code:3 calibration_on:1 observation_on:1 stc_pattern:5 initial_window_code:5 window_code:5
stc_offset:3 agc_on:1 agc_time_constant_code:1 agc_attenuation:5 manual_attenuation:5 other_housekeeping:33
frame_number:24
"""


def random_bits(listing, seed, prefix=""):
    generator, bits, values = random.Random(seed), "", {}
    for entry in listing.split():
        name, _, width = entry.rpartition(":")
        value = generator.getrandbits(int(width))
        bits += format(value, f"0{width}b")
        if name:
            values[prefix + name] = value
    return bits, values


@pytest.fixture
def rows_of(tmp_path):
    def rows_of(lines, dialect, prefix_bytes, suffix=None, count=None):
        path = tmp_path / "IMG"
        path.write_bytes(b"descriptor" + b"".join(lines))
        first = decode_record(lines[0][:prefix_bytes], "IMG", "image", dialect, pytest.fail)
        with PlainFiles().open(str(path)) as file:
            count = len(lines) if count is None else count
            return read_line_headers(
                file, 10, len(lines[0]), count, first.layout, prefix_bytes, first.byte_order, suffix
            )

    return rows_of


def assert_both_decoders_give(expected, lines, rows, dialect):
    for values, line, row in zip(expected, lines, rows):
        single = decode_record(line, "IMG", "image", dialect, pytest.fail)
        assert {name: single[name] for name in values} == values
        assert {name: row[name] for name in values} == values


def test_palsar_auxiliary_bits(build, rows_of):
    lines, expected = [], []
    for seed in range(20):
        bits, values = random_bits(PALSAR_AUXILIARY, seed, "aux_")
        assert len(bits) == 800
        fields = {
            57: struct.pack(">I", 2155172),
            77: struct.pack(">f", 1037037.0),
            289: int(bits, 2).to_bytes(100, "big"),
        }
        lines.append(build(SIGNAL, 420, fields, fill=b"\0"))
        expected.append({**values, "prf": 2155172, "chirp_linear_coefficient": 1037037.0})
    rows = rows_of(lines, "palsar", 412)
    assert_both_decoders_give(expected, lines, rows, "palsar")
    assert {name for name in rows.dtype.names if name.startswith("aux_")} == set(values)
    assert all(rows.dtype[name].base.isnative for name in rows.dtype.names)


def test_jers_times_and_housekeeping(build, rows_of):
    lines, expected = [], []
    for seed in range(20):
        bits, values = random_bits(JERS_HOUSEKEEPING, seed)
        # Three bits a byte, repeated in the top half.
        telemetry = bytes(int(bits[at : at + 3], 2) * 0x11 for at in range(0, 93, 3))
        fields = {
            93: struct.pack(">i", -7),
            286: bytes.fromhex("02711735456010 03662359609990"),
            301: telemetry,
        }
        lines.append(build(SIGNAL, 420, fields, fill=b"\0"))
        for clock, time in (("ground", (271, 17, 35, 45, 601)), ("satellite", (366, 23, 59, 60, 999))):
            values |= zip(
                (f"{clock}_{unit}" for unit in ("day", "hour", "minute", "second", "millisecond")), time
            )
        expected.append({**values, "receiver_gain": -7})
    assert_both_decoders_give(expected, lines, rows_of(lines, "esa", 412), "esa")


def test_bad_decimal_digit(build, rows_of):
    line = build(SIGNAL, 412, {286: bytes.fromhex("02711a35456010")}, fill=b"\0")
    assert rows_of([line], "esa", 412)[["ground_day", "ground_hour"]].tolist() == [(271, -1)]
    warnings = []
    assert decode_record(line, "IMG", "image", "esa", warnings.append)["ground_hour"] is None
    assert "ground_hour (bytes 288-288)" in warnings[0]


def test_seasat_echo(rows_of):
    line = bytearray(9360)
    line[70:72] = b"\xff\xfe"
    line[119:136] = bytes.fromhex("9f 00e7 0000 00 fd 00 fc 00 27 00 a3 01700ac0")
    values = {"frame_number": 65534, "status": 9, "day_of_year": 231, "bits_per_sample": 5, "prf_code": 4}
    values |= {
        "window_code": 27,
        "formatter_status": 10,
        "demodulator_status": 3,
        "millisecond_of_day": 24120000,
    }
    assert_both_decoders_give([values], [bytes(line)], rows_of([bytes(line)], "mda", 180), "mda")


@pytest.mark.parametrize("length", [200, 40_000], ids=["read through", "seek"])
def test_prism_prefix_and_suffix_over_many_blocks(build, rows_of, monkeypatch, length):
    monkeypatch.setattr(line_headers, "_BLOCK_BYTES", 3 * min(length, 32768))
    lines = []
    for number in range(1, 11):
        prefix = struct.pack(">IIIHII", number, 4, 86_400_500, 999, 17, 5)
        suffix = bytes(range(48)) + struct.pack(">8H", 0, 0x8000, 0, 0, 0, number, 3, 4000 + number)
        lines.append(build(OPTICAL, length, {13: prefix, length - 63: suffix}))
    rows = rows_of(lines, "prism", 34, suffix_layout("prism"))
    assert rows["line_number"].tolist() == list(range(1, 11))
    assert rows["extraction_start_pixel"].tolist() == list(range(4001, 4011))
    names = ["band_number", "millisecond_of_day", "microsecond", "left_fill_pixels", "extraction_start_ccd"]
    assert rows[names][9].tolist() == (4, 86_400_500, 999, 17, 3)
    assert rows["quality_flags"][9].tolist() == [0, 0x8000, 0, 0, 0, 10]
    assert rows["auxiliary"][9].tobytes() == bytes(range(48))
    assert (
        Record(suffix_layout("prism"), lines[9][-64:], "IMG", pytest.fail)["extraction_start_pixel"] == 4010
    )


def test_asnaro2_long_prefix(build, rows_of):
    fields = {
        85: struct.pack(">Q", 86_399_999_999),
        149: struct.pack(">3i", 1, -2, 3),
        213: struct.pack(">i", -179_000_001),
    }
    [row] = rows_of([build(SIGNAL, 560, fields, fill=b"\0")], "asnaro2", 544)
    assert (row["microsecond_of_day"], row["last_longitude"]) == (86_399_999_999, -179_000_001)
    assert row["platform_velocity"].tolist() == [1, -2, 3]


def test_fields_past_the_prefix_are_left_out(build, rows_of):
    assert rows_of([build(PROCESSED, 300)], "esa", 12).dtype.names == ("sequence_number", "record_length")
    assert rows_of([build(PROCESSED, 300)], "sar", 139).dtype.names[-1] == "first_latitude"


def test_little_endian_lines(build, rows_of):
    lines = [build(OPTICAL, 64, {13: struct.pack("<I", number)}, number + 1, "<") for number in (1, 2)]
    assert np.array_equal(rows_of(lines, "optical", 32)["line_number"], [1, 2])


def test_missing_lines_are_an_error(build, rows_of):
    lines = [build(PROCESSED, 300)] * 2
    assert len(rows_of(lines, "sar", 192, count=0)) == 0
    with pytest.raises(CeosError, match="IMG: the file has 2 whole lines, not 3"):
        rows_of(lines, "sar", 192, count=3)
    with pytest.raises(CeosError, match="cannot hold their prefix"):
        rows_of(lines, "sar", 301)
