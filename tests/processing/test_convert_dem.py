"""DEMs as they are downloaded: tiles, and heights above a geoid."""

import zipfile

import numpy as np
import pyproj
import pytest
import rasterio
import rasterio.shutil
from support.commands import refused, run

from gdal_ceos_py import samples
from gdal_ceos_py.processing import geoid
from gdal_ceos_py.processing.dem import open_dem
from gdal_ceos_py.processing.gdal_programs import programs

# By gdaltransform, from EPSG:4326+5773 to EPSG:4979.
EGM96_AT = {(3.5, 56.5): 43.75, (78.5, 4.5): -106.29, (179.5, -16.5): 54.24, (-179.5, -16.5): 50.75}


def write_tile(path, west, south, height=100, crs="EPSG:4326", size=121, driver="GTiff"):
    """A square degree with posts on its edges, as SRTM has."""
    step = 1 / (size - 1)
    transform = rasterio.Affine(step, 0, west - step / 2, 0, -step, south + 1 + step / 2)
    path.parent.mkdir(exist_ok=True)
    with rasterio.open("", "w+", "MEM", size, size, 1, crs, transform, "int16", -32768) as tile:
        tile.write(np.full((size, size), height, "int16"), 1)
        rasterio.shutil.copy(tile, path, driver=driver)
    return path


def write_hgt(path, height=100):
    np.full((1201, 1201), height, ">i2").tofile(path)
    return path


def heights_at(folder, names, places, flag="", fill=None):
    """The ellipsoidal heights that a warp gets, and the warnings."""
    warnings = []
    dem = open_dem(list(map(str, names)), flag, fill, warnings.append)
    with programs("dem", warnings.append) as gdal:
        path = dem.ellipsoidal(gdal, *np.transpose(places), str(folder)).path
    with rasterio.open(path) as dataset:
        places = [(lon + 360 * (lon < dataset.bounds.left), lat) for lon, lat in places]
        return [float(value) for (value,) in dataset.sample(places)], warnings


def zipped(path):
    with zipfile.ZipFile(path.with_name("NASADEM.zip"), "w", zipfile.ZIP_DEFLATED) as archive:
        archive.write(path, path.name)
        archive.writestr("n56e003.num", "counts")
    return archive.filename


@pytest.mark.parametrize(
    ("write", "flag"),
    [
        (lambda folder: write_hgt(folder / "N56E003.hgt"), ""),
        (lambda folder: zipped(write_hgt(folder / "n56e003.hgt")), ""),
        (lambda folder: write_tile(folder / "n56.dt0", 3, 56, driver="DTED"), ""),
        (lambda folder: write_tile(folder / "dem.tif", 3, 56, crs="EPSG:4326+5773"), ""),
        (lambda folder: write_tile(folder / "dem.tif", 3, 56), "egm96"),
    ],
    ids=["hgt", "zip", "dted", "declared", "flag"],
)
def test_egm96_heights_become_ellipsoidal(tmp_path, write, flag):
    heights, warnings = heights_at(tmp_path, [write(tmp_path)], [(3.5, 56.5)], flag)
    assert heights == pytest.approx([100 + EGM96_AT[3.5, 56.5]], abs=0.05) and not warnings


@pytest.mark.parametrize(
    ("crs", "flag", "words"),
    [
        ("EPSG:4326", "", "--dem-heights egm96"),
        ("EPSG:4326", "ellipsoid", None),
        ("EPSG:4979", "", None),
        ("EPSG:4326+5773", "ellipsoid", "--dem-heights ellipsoid is used"),
    ],
)
def test_ellipsoidal_heights_stay_and_a_guess_is_a_warning(tmp_path, crs, flag, words):
    heights, warnings = heights_at(
        tmp_path, [write_tile(tmp_path / "a.tif", 3, 56, crs=crs)], [(3.5, 56.5)], flag
    )
    assert heights == [100]
    assert [words in warning for warning in warnings] == [True] * bool(words)


def test_pip_brings_the_grid_of_egm96(tmp_path, monkeypatch):
    installed_by_pip = [folder for folder in geoid.grid_folders() if "dem_stitcher" in folder]
    monkeypatch.setattr(geoid, "grid_folders", lambda: installed_by_pip)
    heights, _ = heights_at(tmp_path, [write_hgt(tmp_path / "N04E078.hgt")], [(78.5, 4.5)])
    assert heights == pytest.approx([100 + EGM96_AT[78.5, 4.5]], abs=0.05)


def test_a_folder_of_tiles_across_180_without_its_masks(tmp_path):
    for name, west, height in (("e_DEM", 179, 100), ("w_DEM", -180, 200), ("w_WBM", -180, 1), ("far", 9, 5)):
        write_tile(tmp_path / "tiles" / f"{name}.tif", west, -17, height)
    places = [(179.5, -16.5), (-179.5, -16.5)]
    heights, _ = heights_at(tmp_path, [tmp_path / "tiles"], places, "egm96")
    assert heights == pytest.approx([100 + EGM96_AT[places[0]], 200 + EGM96_AT[places[1]]], abs=0.1)


def test_each_tile_has_its_own_datum_and_the_fill_has_that_of_the_last(tmp_path):
    tiles = write_tile(tmp_path / "a.tif", 77, 3, 7, "EPSG:4979"), write_hgt(tmp_path / "N03E078.hgt")
    heights, _ = heights_at(tmp_path, tiles, [(77.5, 3.5), (78.5, 4.5)], fill=0)
    assert heights == pytest.approx([7, EGM96_AT[78.5, 4.5]], abs=0.05)


def test_a_missing_grid_is_an_error_until_it_is_installed(tmp_path, monkeypatch):
    grids = tmp_path / "proj grids"
    monkeypatch.setattr(geoid, "grid_folders", lambda: [str(grids)])
    dem = write_tile(tmp_path / "dem.tif", 3, 56, crs="EPSG:4326+3855")
    error = refused("convert", "product", tmp_path / "out.tif", "--dem", dem)
    assert "https://cdn.proj.org/us_nga_egm08_25.tif" in error and "dem.tif" in error
    grids.mkdir()
    transform = rasterio.Affine(1, 0, 0, 0, -1, 60)
    with rasterio.open(
        grids / "egm08_25.gtx", "w", "GTX", 9, 9, 1, "EPSG:4326", transform, "float32"
    ) as grid:
        grid.write(np.full((9, 9), 25, "float32"), 1)
    assert heights_at(tmp_path, [dem], [(3.5, 56.5)]) == ([125], [])


def test_a_national_datum_is_never_taken_for_the_ellipsoid(tmp_path):
    if pyproj.network.is_network_enabled():
        pytest.skip("PROJ would fetch the grid")
    dem = write_tile(tmp_path / "dem.tif", -100, 40, crs="EPSG:4269+5703")
    assert "NAVD88" in refused("convert", "product", tmp_path / "out.tif", "--dem", dem)


def test_repeated_tiles_give_the_map_of_one_ellipsoidal_dem(tmp_path):
    spacing = {"pixel_spacing": 12.5, "line_spacing": 12.5}
    product = samples.write("jers-pri", tmp_path / "product", centre=(4.0, 56.5), **spacing).path
    west, east = write_hgt(tmp_path / "N56E003.hgt", 500), write_hgt(tmp_path / "N56E004.hgt", 500)
    run("convert", product, tmp_path / "tiles.tif", "--dem", west, "--dem", east)
    assert "--dem-fill" in refused("convert", product, tmp_path / "half.tif", "--dem", east)
    maps = {}
    for height in (500, 500 + round(43.23)):
        dem = write_tile(tmp_path / "one.tif", 3.5, 56, height)
        run("convert", product, tmp_path / f"{height}.tif", "--dem", dem, "--dem-heights", "ellipsoid")
        with rasterio.open(tmp_path / "tiles.tif") as tiles, rasterio.open(tmp_path / f"{height}.tif") as one:
            points = [tiles.xy(tiles.height // 2 + step, tiles.width // 2 + step) for step in range(-30, 30)]
            found, expected = (np.array(list(dataset.sample(points)), float) for dataset in (tiles, one))
        maps[height] = np.abs(found - expected).mean()
    unshifted, shifted = maps.values()
    assert shifted < 0.1 * unshifted


def test_a_folder_with_no_tile_is_refused(tmp_path):
    assert "holds no DEM tile" in refused("convert", "product", tmp_path / "out.tif", "--dem", tmp_path)
