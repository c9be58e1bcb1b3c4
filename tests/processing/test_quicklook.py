import numpy as np
import pyproj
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


def test_the_output_must_be_a_png_or_tiff_in_a_folder_that_exists(tmp_path):
    assert ".png" in refused("quicklook", DATA / "jers-pri", tmp_path / "look.jpg")
    assert "no folder" in refused("quicklook", DATA / "jers-pri", tmp_path / "absent/look.png")


@pytest.mark.parametrize(
    ("kind", "options"),
    [
        ("avnir2-1b2", {}),
        ("avnir2-1b2", {"framing": "georeferenced"}),
        ("avnir2-1b1", {"ascending": True}),
        ("avnir2-1b1", {"centre": (179.95, -17.0)}),
        ("prism-1b1", {"height": 120}),
        ("alos2-1.1", {"look": "left", "width": 200, "height": 200}),
    ],
    ids=str,
)
def test_a_geotiff_shows_the_ground_in_its_place(tmp_path, kind, options):
    centre = options.get("centre", (142.0, 34.0))

    def ground(lon, lat):
        east = (lon - centre[0] + 180) % 360 - 180
        return 0.1 + 0.8 * np.exp(-((east - 0.04) ** 2 + (lat - centre[1] - 0.03) ** 2) / 0.04**2)

    sample = samples.write(
        kind, tmp_path / "in", **{"centre": centre, **options}, ground=ground, speckle=False
    )
    assert not run("quicklook", sample.path, tmp_path / "look.tif", "--size", 100).err
    with rasterio.open(tmp_path / "look.tif") as dataset:
        colours = ["red", "green", "blue"] if kind.startswith("avnir2") else ["gray"]
        assert [colour.name for colour in dataset.colorinterp] == [*colours, "alpha"]
        assert dataset.dtypes[0] == "uint8" and 90 <= max(dataset.shape) <= 100 and not dataset.gcps[0]
        first, *_, alpha = dataset.read()
        assert 0.5 < (alpha > 0).mean() < 1
        lon = (centre[0] + 0.04 + 180) % 360 - 180
        to_map = pyproj.Transformer.from_crs(4326, dataset.crs.to_wkt(), always_xy=True)
        column, row, _ = np.linalg.solve(
            np.reshape(tuple(dataset.transform), (3, 3)), [*to_map.transform(lon, centre[1] + 0.03), 1]
        )
    weights = np.maximum(first - 128.0, 0)
    found = ((np.indices(first.shape) + 0.5) * weights).sum(axis=(1, 2)) / weights.sum()
    assert np.hypot(*(found - (row, column))) < 0.25


def test_a_maps_geotiff_holds_the_png(tmp_path):
    run("quicklook", DATA / "avnir2-1b2", tmp_path / "look.tif")
    with rasterio.open(tmp_path / "look.tif") as dataset:
        np.testing.assert_array_equal(dataset.read(), drawn(DATA / "avnir2-1b2", tmp_path))


def test_a_geotiff_of_an_unplaced_image_is_warned_of(tmp_path):
    sample = samples.write("jers-pri", tmp_path / "in")
    sample.leader.unlink()
    assert "the picture is not georeferenced" in run("quicklook", sample.path, tmp_path / "look.tif").err
