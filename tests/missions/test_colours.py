"""AVNIR-2's bands say which colour they are, wherever they are written."""

import pytest
import rasterio
from support.commands import run
from support.products import DATA, opened


def colours(dataset):
    return [colour.name for colour in dataset.colorinterp]


def assert_avnir2(dataset):
    *visible, infrared = colours(dataset)
    assert visible == ["blue", "green", "red"] and infrared in ("nir", "undefined")


@pytest.mark.parametrize("kind", ["avnir2-1b1", "avnir2-1b2"])
@pytest.mark.parametrize("view", ["", "RADIANCE"])
def test_in_the_driver_and_in_a_converted_file(tmp_path, kind, view):
    with opened(DATA / kind, VIEW=view) as dataset:
        assert_avnir2(dataset)
    run("convert", DATA / kind, tmp_path / "out.tif", "--view", view)
    with rasterio.open(tmp_path / "out.tif") as dataset:
        assert_avnir2(dataset)
    assert [path.name for path in tmp_path.iterdir()] == ["out.tif"]


def test_a_band_alone_keeps_its_colour():
    with opened(next((DATA / "avnir2-1b2").glob("IMG-03*"))) as dataset:
        assert colours(dataset) == ["red"]
