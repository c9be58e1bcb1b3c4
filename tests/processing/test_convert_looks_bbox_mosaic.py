"""Averaging, clipping and joining, and what the output then says of itself."""

import sys
from pathlib import Path

import numpy as np
import pytest
import rasterio
from processing.test_convert_positions import (
    ACROSS_180,
    ALLOWED,
    PERIOD,
    SLOPE,
    mountain,
    paint,
    paint_ramp,
    to_lonlat,
    write_dem,
)
from support.commands import refused, run
from support.products import DATA, image_of

import gdal_ceos_py
from gdal_ceos_py import samples


def converted(folder, *arguments, name="out.tif"):
    run("convert", *arguments, folder / name, "--overwrite")
    return rasterio.open(folder / name)


def block_means(values, rows, columns):
    height, width = values.shape[0] // rows, values.shape[1] // columns
    blocks = np.ma.masked_invalid(values[: height * rows, : width * columns])
    return blocks.reshape(height, rows, width, columns).mean(axis=(1, 3)).filled(np.nan)


def box_around(sample, first=0.35, last=0.6):
    """A box between two places on the scene's diagonal."""
    rows, columns = sample.shape
    parts = np.array([first, last])
    lon, lat = sample.lonlat(np.repeat(parts, 2) * columns, np.tile(parts, 2) * rows)
    west, east = np.unwrap(lon, period=360).min(), np.unwrap(lon, period=360).max()
    return (west + 180) % 360 - 180, lat.min(), (east + 180) % 360 - 180, lat.max()


def centres(dataset):
    rows, columns = np.indices(dataset.shape) + 0.5
    x, a, b, y, c, d = dataset.transform.to_gdal()
    return to_lonlat(dataset).transform(x + a * columns + b * rows, y + c * columns + d * rows)


@pytest.mark.parametrize("view", ["", "AMPLITUDE", "SIGMA0", "SIGMA0_DB"])
def test_looks_average_power_and_scale_the_gcps(tmp_path, view):
    sample = samples.write("alos2-1.1", tmp_path / "product")
    product = gdal_ceos_py.open(sample.path)
    power = product.view("SIGMA0").read() if "SIGMA0" in view else np.abs(product.read()) ** 2
    means = block_means(np.where(power > 0, power, np.nan), 7, 5)
    expected = {"SIGMA0": means, "SIGMA0_DB": 10 * np.log10(means)}.get(view, np.sqrt(means))
    with converted(tmp_path, sample.path, "--view", view, "--looks", "7x5", "--no-warp") as dataset:
        np.testing.assert_allclose(dataset.read(1), expected, rtol=1e-4, atol=1e-5)
        column, row, *place = np.array([(gcp.col, gcp.row, gcp.x, gcp.y) for gcp in dataset.gcps[0]]).T
        np.testing.assert_allclose(place, sample.lonlat(column * 5, row * 7), atol=1e-5)
        tags = dataset.tags()
        assert np.isnan(dataset.nodata) and not dataset.tags(ns="GEOLOCATION")
    assert (tags["AZIMUTH_LOOKS"], tags["RANGE_LOOKS"], tags["MULTILOOK"]) == ("7", "5", "7x5")
    for key, count in (("LINE_SPACING", 7), ("PIXEL_SPACING", 5), ("CEOS_PIXEL_SPACING_METERS", 5)):
        assert float(tags[key]) == pytest.approx(count * float(product.metadata[key]))


@pytest.mark.parametrize(("kind", "exponent"), [("alos2-1.5", 2), ("prism-1b2-georeferenced", 1)])
def test_looks_keep_a_map_s_grid_and_leave_out_its_fill(tmp_path, kind, exponent):
    product = gdal_ceos_py.open(DATA / kind)
    values = np.where(product.read() > 0, product.read(), np.nan).astype(float)
    with converted(tmp_path, DATA / kind, "--looks", "3x4") as dataset:
        np.testing.assert_allclose(
            dataset.read(1), block_means(values**exponent, 3, 4) ** (1 / exponent), 1e-6
        )
        expected = np.multiply(product.transform, (1, 4, 3, 1, 4, 3))
        assert dataset.transform.to_gdal() == pytest.approx(expected, abs=1e-6)


@pytest.mark.parametrize("method", ["rpc", "arrays", "dem", "map"])
@pytest.mark.parametrize("is_clipped", [False, True])
def test_a_multilooked_map_is_in_place(tmp_path, monkeypatch, method, is_clipped):
    kind = "alos2-1.5" if method == "map" else "jers-pri"
    sample = samples.write(kind, tmp_path / "product")
    flags = ["--bbox", *box_around(sample)] if is_clipped else []
    if method == "arrays":
        monkeypatch.setattr("gdal_ceos_py.processing.warp._RPC_ERROR", 0)
    if method == "map":
        flags += ["--crs", "EPSG:4326"]
    if method == "dem":
        flags += [
            "--dem",
            write_dem(tmp_path / "dem.tif", sample.options.centre),
            "--dem-heights",
            "ellipsoid",
        ]
    for axis in (0, 1):
        paint_ramp(kind, sample, axis)
        with converted(tmp_path, sample.path, "--looks", "3x2", *flags) as dataset:
            values, (lon, lat) = dataset.read(1), centres(dataset)
        height = mountain(sample.options.centre)(lon, lat) if method == "dem" else 0
        true = np.array(sample.simulate(lon, lat, height)[::-1])
        depth = np.minimum(true, np.reshape(sample.shape, (2, 1, 1)) - true).min(axis=0)
        phase = true[axis] % PERIOD
        clear = (depth > 10) & (phase > 20) & (phase < PERIOD - 10)
        assert clear.sum() > 50
        assert np.abs(values / SLOPE - 1 - phase)[clear].max() < 2 * ALLOWED


def test_a_map_gives_its_own_spacing_and_looks(tmp_path):
    product = gdal_ceos_py.open(DATA / "alos2-1.1")
    flags = DATA / "alos2-1.1", "--view", "SIGMA0", "--resolution", 3000
    with converted(tmp_path, *flags) as dataset:
        tags = dataset.tags()
    assert {text for key, text in tags.items() if "SPACING" in key} == {"3000"}
    assert float(tags["AZIMUTH_LOOKS"]) == pytest.approx(3000 / float(product.metadata["LINE_SPACING"]), 0.05)
    assert not [key for key in tags if "FACILITY_5" in key or key.endswith(("_KM", "_BY_ROW"))]
    with converted(tmp_path, *flags, "--resampling", "nearest") as dataset:
        assert float(dataset.tags()["AZIMUTH_LOOKS"]) == 1


@pytest.mark.parametrize(
    ("kind", "options", "flags"),
    [
        ("jers-pri", {}, ""),
        ("jers-pri", ACROSS_180, ""),
        ("jers-pri", ACROSS_180, "--crs EPSG:4326"),
        ("jers-pri", ACROSS_180, "--crs EPSG:3857"),
        ("asnaro2-1.1", {"centre": (30.0, 85.5)}, "--view AMPLITUDE"),
        ("avnir2-1b1", {}, ""),
        ("alos2-1.5", {}, ""),
        ("prism-1b2-georeferenced", {}, ""),
    ],
    ids=str,
)
def test_a_box_is_that_part_of_the_whole_map(tmp_path, kind, options, flags):
    sample = samples.write(kind, tmp_path / "product", **options)
    west, south, east, north = box = box_around(sample)
    with (
        converted(tmp_path, sample.path, *flags.split(), name="whole.tif") as whole,
        converted(tmp_path, sample.path, *flags.split(), "--bbox", *box) as part,
    ):
        top, left = whole.index(*part.xy(0, 0))
        assert whole.xy(top, left) == pytest.approx(part.xy(0, 0), abs=1e-4 * part.res[0])
        window = np.s_[top : top + part.height, left : left + part.width]
        assert np.nanmean(np.abs(part.read(1) - whole.read(1)[window].astype(float))) < 0.01 * np.nanmean(
            part.read(1)
        )
        lon, lat = centres(whole)
        is_in_box = ((lon - west) % 360 < (east - west) % 360) & (lat > south) & (lat < north)
        assert is_in_box[window].sum() == is_in_box.sum() > 0.4 * part.width * part.height


@pytest.mark.parametrize("kind", ["alos2-1.1", "palsar-1.0"])
def test_a_box_of_what_is_not_warped_keeps_its_values(tmp_path, kind):
    sample = samples.write(kind, tmp_path / "product")
    first = gdal_ceos_py.open(sample.path).gcps[0]
    with converted(tmp_path, sample.path, "--bbox", *box_around(sample)) as dataset:
        moved = dataset.gcps[0][0]
        left, top = round(first.column - moved.col), round(first.row - moved.row)
        expected = sample.pixels()[top : top + dataset.height, left : left + dataset.width]
        np.testing.assert_array_equal(dataset.read(1), expected)
        assert expected.size < 0.6 * sample.pixels().size and not dataset.tags(ns="GEOLOCATION")


@pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")
def test_a_small_box_reads_little(tmp_path):
    def bytes_read():
        return int(Path("/proc/self/io").read_text().split()[1])

    sample = samples.write("jers-pri", tmp_path / "product", full_size=True, sparse=True)
    box = "--bbox", 2.96, 55.98, 3.04, 56.02
    # The first run also reads modules and PROJ's database.
    converted(tmp_path, sample.path, *box).close()
    for flags in ("", "--no-warp", "--looks 2x2"):
        before = bytes_read()
        converted(tmp_path, sample.path, *box, *flags.split()).close()
        share = (bytes_read() - before) / image_of(sample).stat().st_size
        print(f"{flags}: {share:.0%}")
        assert share < 0.2


def test_a_dem_need_only_cover_the_box(tmp_path):
    sample = samples.write("jers-pri", tmp_path / "product", centre=(3.0, 56.0))
    dem = write_dem(tmp_path / "dem.tif", (3.2, 56.1), reach=0.08, crs="EPSG:4979")
    with converted(tmp_path, sample.path, "--dem", dem, "--bbox", 3.15, 56.05, 3.25, 56.15) as dataset:
        assert dataset.read(1)[1:-1, 1:-1].all()


def test_a_box_that_misses_is_an_error_but_not_in_a_batch(tmp_path):
    box = "--bbox", 2.9, 55.9, 3.1, 56.1
    assert "outside --bbox" in refused("convert", DATA / "alos2-1.5", tmp_path / "out.tif", *box)
    done = run("convert", DATA / "alos2-1.5", DATA / "jers-pri", f"{tmp_path}/", *box, "--jobs", 1)
    assert "1 outside --bbox" in done.err and "1 written, 0 already there" in done.err


@pytest.mark.parametrize(
    ("kind", "options", "first", "second", "flags"),
    [
        ("jers-pri", {}, (3.0, 56.0), (3.6, 56.3), ""),
        ("jers-pri", {}, (179.0, -17.0), (-179.2, -17.2), "--crs EPSG:4326"),
        ("asnaro2-1.5", {"framing": "georeferenced"}, (137.98, 35.0), (138.03, 35.02), ""),
    ],
    ids=str,
)
def test_a_mosaic_has_each_product_in_its_place(tmp_path, kind, options, first, second, flags):
    scenes = [
        samples.write(kind, tmp_path / "products" / name, centre=centre, **options)
        for name, centre in (("a", first), ("b", second))
    ]
    for value, scene in enumerate(scenes, 1):
        for image in scene.images.values():
            paint(image, np.full(scene.shape, value, ">u2"))
    with converted(tmp_path, "--mosaic", tmp_path / "products", *flags.split()) as dataset:
        values, (lon, lat) = dataset.read(1), centres(dataset)
        assert dataset.transform.b == 0 and dataset.width < 2000 and "CENTER_LATITUDE" not in dataset.tags()
    expected, is_edge = np.zeros(values.shape), np.zeros(values.shape, bool)
    for value, scene in enumerate(scenes, 1):
        true = np.array(scene.simulate(lon, lat, 0)[::-1])
        depth = np.minimum(true, np.reshape(scene.shape, (2, 1, 1)) - true).min(axis=0)
        expected[depth > 0] = value
        is_edge |= np.abs(depth) < 0.5
    assert set(np.unique(expected)) == {0, 1, 2}
    np.testing.assert_array_equal(values[~is_edge], expected[~is_edge])


def test_a_mosaic_of_bands_that_are_warped_one_by_one(tmp_path):
    with (
        converted(tmp_path, DATA / "avnir2-1b1", name="one.tif") as one,
        converted(tmp_path, "--mosaic", DATA / "avnir2-1b1", DATA / "avnir2-1b1") as twice,
    ):
        np.testing.assert_array_equal(twice.read(), one.read())
        assert (twice.descriptions, twice.scales) == (one.descriptions, one.scales)


@pytest.mark.parametrize(
    ("kinds", "flags", "code", "words"),
    [
        ("jers-pri", "--looks 7", 2, "such as 7x5"),
        ("jers-pri", "--looks 0x5", 2, "such as 7x5"),
        ("jers-pri", "--looks 9999x1 --no-warp", 1, "too few"),
        ("palsar-1.0", "--looks 2x2", 1, "--focus"),
        ("jers-pri", "--bbox 3 57 4 56", 2, "SOUTH less than NORTH"),
        ("jers-pri", "--bbox nan 55 4 56", 2, "in degrees"),
        ("jers-pri", "--mosaic --no-warp", 2, "--mosaic"),
        ("jers-pri alos2-1.5", "--mosaic", 1, "has the bands"),
        ("jers-slc", "--mosaic", 1, "--view AMPLITUDE"),
    ],
)
def test_what_cannot_be_done_is_refused(tmp_path, kinds, flags, code, words):
    products = [DATA / kind for kind in kinds.split()]
    assert words in run("convert", *products, tmp_path / "out.tif", *flags.split(), code=code).err
    assert not list(tmp_path.iterdir())
