"""ALOS-2's level 1.1 ScanSAR: a file for each beam, stored whole or as bursts."""

import numpy as np
import pytest
from support.editing import as_beams, each_line, forget_line_positions, set_binary
from support.products import (
    GEOD,
    cut,
    line_offset,
    opened,
    overwrite,
    pixel_error,
    product,
    refusal,
    spline_error,
)

OVERLAP = "its bursts overlap on the ground"


@pytest.fixture
def sample(write):
    return forget_line_positions(write("alos2-1.1", polynomials="blank", polarizations=["HH", "HV"]))


def test_every_stored_line_of_a_burst_is_placed(sample):
    rows = as_beams(sample, bursts=(24, 8))
    ours = product(sample.folder, OVERLAP, view="SCAN2")
    assert np.array_equal(ours.read(), sample.pixels()[rows])
    found = ours.lonlat(30.5, np.arange(len(rows)) + 0.5)
    assert GEOD.inv(*found, *sample.lonlat(30.5, rows + 0.5))[2].max() < 1
    assert (ours.metadata["GEOREF_APPROXIMATE"], ours.metadata["DEBURSTED_VIEW"]) == ("YES", "DEBURST2")
    assert (
        product(sample.folder, OVERLAP, view="SCAN2_SIGMA0").metadata["DEBURSTED_VIEW"] == "DEBURST2_SIGMA0"
    )


@pytest.mark.parametrize("bursts", [(24, 8), (30, 9), (18, 0)])
def test_the_joined_bursts_are_the_scene_again(sample, bursts):
    sigma0 = product(sample.path, view="SIGMA0").read(2)
    as_beams(sample, bursts=bursts)
    with opened(sample.folder, VIEW="DEBURST1") as dataset:
        assert np.array_equal(dataset.read(1), sample.pixels())
        assert spline_error(dataset, sample) < 0.1 and "GEOREF_APPROXIMATE" not in dataset.tags()
    with opened(sample.folder, VIEW="DEBURST1_SIGMA0") as dataset:
        np.testing.assert_allclose(dataset.read(2), sigma0, rtol=1e-5)
    assert len(product(sample.folder, view="DEBURST1").line_headers()) == sample.shape[0]


def test_one_beams_own_file_can_be_joined_too(sample):
    as_beams(sample, bursts=(24, 8))
    ours = product(next(sample.folder.glob("IMG-HV*-B2")), view="DEBURST2")
    assert np.array_equal(ours.read(), sample.pixels("HV")) and pixel_error(ours, sample) < 0.1


def test_the_whole_lines_of_truncated_bursts_can_be_joined(sample):
    as_beams(sample, bursts=(24, 8))
    image = next(sample.folder.glob("IMG-HH*-B1"))
    cut(image, line_offset(image, 60))
    ours = product(image, "cut short", view="DEBURST1", partial=True)
    assert np.array_equal(ours.read(), sample.pixels()[:44]) and pixel_error(ours, sample) < 0.1


def test_bursts_whose_times_make_no_sense_are_not_placed(sample):
    as_beams(sample, bursts=(24, 8))
    image = next(sample.folder.glob("IMG-HH*-B1"))
    each_line(image, lambda row, line: set_binary(line, 85, 9_220_000_000, size=8))
    assert product(image, "do not fit 4 bursts of 24 lines").metadata["GEOREF_SOURCE"] == "NONE"
    assert "cannot be joined" in refusal(image, VIEW="DEBURST1")


def test_the_others_open_beside_a_damaged_beam(sample):
    as_beams(sample, beams=(1, 2, 3))
    image = next(sample.folder.glob("IMG-HV*-F1"))
    overwrite(image, line_offset(image, 30), b"\x55" * 20_000)
    with opened(sample.folder, "the other images can still be read", VIEW="SCAN3") as dataset:
        assert np.array_equal(dataset.read(2), sample.pixels(2))
    assert f"{image.name}: the records vary in length" in refusal(sample.folder, VIEW="SCAN1")


def test_the_others_open_beside_a_damaged_ccd(write):
    sample = write("prism-1b1")
    name, image = list(sample.images.items())[-1]
    overwrite(image, line_offset(image, 10), b"\x55" * 60_000)
    ours = product(sample.path, ["the other images can still be read", "has no image of"], view="CCD2")
    assert np.array_equal(ours.read(), sample.pixels("CCD2"))
    for options in ({}, {"VIEW": name}):
        assert "the records vary in length" in refusal(sample.path, **options)
