"""ERS's raw echoes are timed by the telemetry in their lines."""

import numpy as np
import pytest
from support.editing import binary, each_line, set_binary
from support.products import GEOD, SUMMARY, edit, image_of, pixel_error, product


def by_row(ours, key):
    return {int(row): float(value) for row, value in (item.split(":") for item in ours.metadata[key].split())}


@pytest.mark.parametrize(
    ("facility", "byte"),
    [
        ("ESRIN", 203),
        ("D-PAF           MSAR", 199),
        ("CRDC_SARDPF", 193),
        ("GTS - ERS", 193),
        ("ELSEWHERE", 250),
    ],
)
def test_the_telemetry_is_found_wherever_the_facility_puts_it(write, facility, byte):
    sample = write("ers-raw")
    edit(sample.leader, SUMMARY, {1047: facility.ljust(24)})

    def move(row, line):
        telemetry, line[202:220] = line[202:220], bytes(18)
        line[byte - 1 : byte + 17] = telemetry

    each_line(image_of(sample), move)
    ours = product(sample.path)
    assert by_row(ours, "SLANT_RANGE_BY_ROW") == {0: pytest.approx(sample.slant_range(0.5, 0.5), abs=0.01)}
    assert by_row(ours, "PRF_BY_ROW") == {0: pytest.approx(1679.902, abs=1e-3)}
    assert list(ours.line_headers()["frame_number"][:2]) == [1000, 1001]
    assert pixel_error(ours, sample) < 0.1


def test_a_move_of_the_window_is_followed_and_a_bit_error_is_not(write):
    sample = write("ers-raw")
    change = {0: 256, 2099: 64}
    each_line(
        image_of(sample),
        lambda row, line: set_binary(
            line, 215, binary(line, 215, 2) + 22 * (row >= 40) + change.get(row, 0), 2
        ),
    )
    ranges = by_row(product(sample.path, "the slant range changes"), "SLANT_RANGE_BY_ROW")
    assert list(ranges) == [0, 40] and ranges[40] - ranges[0] == pytest.approx(695.6, abs=0.1)
    assert ranges[0] == pytest.approx(sample.slant_range(0.5, 0.5), abs=0.01)


def test_the_lines_after_lost_echoes_are_placed_later(write):
    sample = write("ers-raw")
    each_line(image_of(sample), lambda row, line: set_binary(line, 211, binary(line, 211) + 7 * (row >= 21)))
    ours = product(sample.path, "7 lost at row 21")
    assert ours.metadata["LOST_ECHOES_BY_ROW"] == "21:7"
    found = ours.lonlat(50, np.array([20.5, 21.5, 70.5]))
    assert GEOD.inv(*found, *sample.lonlat(50, np.array([20.5, 28.5, 77.5])))[2].max() < 0.5


def test_with_no_telemetry_the_range_is_a_guess_that_says_so(write):
    sample = write("ers-raw")
    each_line(image_of(sample), lambda row, line: set_binary(line, 203, 0, 18))
    assert pixel_error(product(sample.path, "has no telemetry"), sample) < 2


def test_with_no_line_times_the_centre_time_serves(write):
    sample = write("ers-raw")
    edit(sample.leader, SUMMARY, {1815: " " * 72})
    assert pixel_error(product(sample.path, "centre time is taken"), sample) < 2
