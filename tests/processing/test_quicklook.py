import numpy as np
import pytest
import rasterio
from support.commands import refused, run
from support.products import DATA

from gdal_ceos_py import samples

pytestmark = pytest.mark.filterwarnings("ignore::rasterio.errors.NotGeoreferencedWarning")


def drawn(product, folder, *options):
    run("quicklook", product, folder / "look.png", "--overwrite", *options)
    with rasterio.open(folder / "look.png") as dataset:
        assert dataset.driver == "PNG"
        return dataset.read()


@pytest.mark.parametrize("kind", samples.KINDS)
def test_every_sample_is_stretched(tmp_path, kind):
    view = ["--view", "SCAN2"] * (kind == "palsar-1.0-scansar")
    *channels, alpha = drawn(DATA / kind, tmp_path, "--size", 100, *view)
    in_colour = kind in ("alos2-1.5", "palsar-1.5", "palsar-1.0", "avnir2-1b1", "avnir2-1b2")
    assert len(channels) == (3 if in_colour else 1) and max(alpha.shape) <= 100
    for channel in channels:
        assert (channel[alpha > 0].min(), channel[alpha > 0].max()) == (0, 255)


@pytest.mark.parametrize("ascending", [False, True])
@pytest.mark.parametrize("look", ["left", "right"])
def test_north_is_up_and_east_is_right(tmp_path, ascending, look):
    def ground(lon, lat):
        return 0.1 + 0.8 * ((lon > 142) & (lat > 34))

    sample = samples.write("asnaro2-1.1", tmp_path / "in", ascending=ascending, look=look, ground=ground)
    grey = drawn(sample.path, tmp_path, "--size", 8)[0]
    assert grey[1, -1] > 200 and max(grey[1, 0], grey[-2, 0], grey[-2, -1]) < 50


@pytest.mark.parametrize("view", ["", "SIGMA0", "SIGMA0_DB"])
def test_radar_is_linear_in_decibels_and_no_data_is_clear(tmp_path, view):
    sample = samples.write("asnaro2-1.5", tmp_path / "in")
    grey, alpha = drawn(sample.path, tmp_path, "--view", view)
    np.testing.assert_array_equal(alpha > 0, sample.pixels() > 0)
    decibels = 20 * np.log10(sample.pixels()[alpha > 0].astype(float))
    np.testing.assert_allclose(
        grey[alpha > 0], np.interp(decibels, np.percentile(decibels, (2, 98)), (0, 255)), atol=1
    )


def test_a_full_polarimetric_scene_is_hh_hv_vv(tmp_path):
    sample = samples.write("palsar-1.5", tmp_path / "in", polarizations=["HH", "HV", "VH", "VV"])
    *channels, alpha = drawn(sample.path, tmp_path)
    logarithms = {band: np.log(sample.pixels(band)[alpha > 0].astype(float)) for band in sample.bands}
    nearest = [
        max(logarithms, key=lambda band: np.corrcoef(logarithms[band], channel[alpha > 0])[0, 1])
        for channel in channels
    ]
    assert nearest == ["HH", "HV", "VV"]


def test_an_empty_image_is_drawn_clear(tmp_path):
    assert not drawn(samples.write("jers-pri", tmp_path / "in", sparse=True).path, tmp_path).any()


def test_the_output_must_be_a_png_in_a_folder_that_exists(tmp_path):
    assert ".png" in refused("quicklook", DATA / "jers-pri", tmp_path / "look.jpg")
    assert "no folder" in refused("quicklook", DATA / "jers-pri", tmp_path / "absent/look.png")
