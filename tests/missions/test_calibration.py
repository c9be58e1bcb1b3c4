"""The calibrated views, against formulas worked here from the writer's constants."""

import struct

import numpy as np
import pytest
from support.products import (
    DATA,
    FACILITY,
    RADIOMETRIC,
    edit,
    image_of,
    line_offset,
    opened,
    overwrite,
    refusal,
)


def view(sample, name, warns=(), **options):
    with opened(sample.path, warns, VIEW=name, **options) as dataset:
        assert set(dataset.dtypes) == {"float32"}
        return dataset.read()


def power(sample):
    values = np.array([abs(sample.pixels(band).astype("complex128")) ** 2 for band in sample.bands])
    return np.where(values, values, np.nan)


def incidence(sample):
    rows, columns = np.indices(sample.shape) + 0.5
    return sample.incidence(columns, rows)


@pytest.mark.parametrize("kind", ["prism-1b1", "prism-1b2-georeferenced", "avnir2-1b1", "avnir2-1b2"])
def test_radiance(write, kind):
    sample = write(kind)
    constants = zip(sample.calibration["gain"], sample.calibration["offset"])
    for band, found, (gain, offset) in zip(sample.bands, view(sample, "RADIANCE"), constants):
        counts = sample.pixels(band)
        np.testing.assert_allclose(found, np.where(counts, counts * gain + offset, np.nan), rtol=1e-6)


def test_level_1b2_carries_its_radiance_as_scale_and_offset(write):
    sample = write("prism-1b2-geocoded")
    with opened(sample.path) as dataset:
        assert dataset.scales == pytest.approx(sample.calibration["gain"])
        assert dataset.offsets == pytest.approx(sample.calibration["offset"])


def test_level_1a_is_not_calibrated():
    assert "has no view RADIANCE; its views are LONLAT, CCD2" in refusal(DATA / "prism-1a", VIEW="RADIANCE")


@pytest.mark.parametrize(
    ("kind", "decibels"),
    [
        ("asnaro2-1.5", -71.5),
        ("asnaro2-1.1", -71.5),
        ("asnaro2-1.1-scansar", -71.5),
        ("alos2-1.5", -83),
        ("alos2-2.1", -83),
        ("alos2-1.1", -115),
        ("palsar-1.5", -83),
        ("palsar-1.1", -115),
    ],
)
def test_jaxa_backscatter(write, kind, decibels):
    sample = write(kind)
    np.testing.assert_allclose(view(sample, "SIGMA0"), power(sample) * 10 ** (decibels / 10), rtol=1e-5)
    np.testing.assert_allclose(view(sample, "SIGMA0_DB"), 10 * np.log10(power(sample)) + decibels, atol=1e-4)


@pytest.mark.parametrize(
    ("kind", "prefix", "decibels"),
    [("palsar-1.1", 412, -115), ("alos2-1.1", 544, -115), ("asnaro2-1.1", 544, -83)],
)
def test_a_unit_echo_with_a_factor_of_minus_83(write, kind, prefix, decibels):
    sample = write(kind)
    edit(sample.leader, RADIOMETRIC, {21: f"{-83:16.7f}"})
    overwrite(image_of(sample), line_offset(image_of(sample), 0) + prefix, struct.pack(">4f", 1, 0, 0, 0))
    first, second = view(sample, "SIGMA0_DB")[0, 0, :2]
    assert first == pytest.approx(decibels, abs=1e-4) and np.isnan(second)


@pytest.mark.parametrize("kind", ["jers-pri", "jers-slc", "seasat-pri", "seasat-slc"])
def test_jers_and_seasat_need_the_reference_incidence(write, kind):
    sample = write(kind)
    assert "needs the open option REFERENCE_INCIDENCE" in refusal(sample.path, VIEW="SIGMA0")
    wanted = power(sample) / sample.calibration["k"] * np.sin(np.radians(incidence(sample))) / 0.5
    np.testing.assert_allclose(view(sample, "SIGMA0", REFERENCE_INCIDENCE=30), wanted, rtol=1e-4)


@pytest.mark.parametrize("kind", ["ers-pri", "ers-slc"])
def test_ers_refers_to_23_degrees(write, kind):
    sample = write(kind)
    ratio = np.sin(np.radians(incidence(sample))) / np.sin(np.radians(23))
    np.testing.assert_allclose(
        view(sample, "SIGMA0"), power(sample) / sample.calibration["k"] * ratio, rtol=1e-4
    )
    edit(sample.leader, FACILITY, {659: "   0"})
    view(sample, "SIGMA0", "not corrected for the antenna pattern")


@pytest.mark.parametrize("ascending", [True, False])
def test_radarsat_gains_run_from_near_range(write, ascending):
    sample = write("radarsat1-sgf", ascending=ascending)
    beta = (power(sample) + sample.calibration["offset"]) / sample.calibration["gains"]
    np.testing.assert_allclose(
        view(sample, "SIGMA0")[0], beta[0] * np.sin(np.radians(incidence(sample))), rtol=1e-3
    )


def test_no_calibration_factor_means_no_view(write):
    sample = write("asnaro2-1.1")
    edit(sample.leader, RADIOMETRIC, {21: " " * 16})
    assert "has no view SIGMA0; its views are AMPLITUDE, INCIDENCE" in refusal(sample.path, VIEW="SIGMA0")


@pytest.mark.parametrize("kind", ["asnaro2-1.1", "jers-slc", "palsar-1.0"])
def test_amplitude(write, kind):
    sample = write(kind)
    np.testing.assert_allclose(view(sample, "AMPLITUDE"), np.nan_to_num(power(sample)) ** 0.5, rtol=1e-6)


@pytest.mark.parametrize(
    ("kind", "options"),
    [
        ("asnaro2-1.1", {"look": "left"}),
        ("asnaro2-1.1", {"state_vectors": False}),
        ("asnaro2-1.1-scansar", {}),
        ("palsar-1.1", {}),
        ("seasat-pri", {}),
        ("ers-slc", {}),
        ("radarsat1-sgf", {}),
        ("jers-raw", {}),
    ],
)
def test_incidence(write, kind, options):
    sample = write(kind, **options)
    np.testing.assert_allclose(view(sample, "INCIDENCE")[0], incidence(sample), atol=0.01)
