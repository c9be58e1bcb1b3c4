"""Where `convert` puts each pixel, against the forward simulation that wrote the sample.

The image is repainted so that a pixel's value is its own column, then its own row. Each pixel of the output
then tells where it came from.
"""

import os

import numpy as np
import pyproj
import pytest
import rasterio
from support.commands import refused, run
from support.editing import each_line, set_binary
from support.products import GEOD, line_offset

from gdal_ceos_py import samples

ALLOWED = 0.1
# The ramp rises this much a pixel, and starts again after PERIOD pixels so as to fit 16 bits.
SLOPE, PERIOD = 100, 300
STORED = {"jers-slc": ">i2", "alos2-1.1": ">f4", "asnaro2-1.1": ">f4", "asnaro2-1.1-scansar": ">f4"}
COMPLEX = ("jers-slc", "alos2-1.1", "asnaro2-1.1")
ACROSS_180 = {"centre": (179.97, -17.0)}


def paint(image, values, trailing_bytes=0):
    """Replace the last bytes of every line, but for a suffix."""
    values = values.view(np.uint8).reshape(len(values), -1)
    start = line_offset(image, 0)
    lines = np.memmap(image, np.uint8, "r+", start, (len(values), line_offset(image, 1) - start))
    end = lines.shape[1] - trailing_bytes
    lines[:, end - values.shape[1] : end] = values
    lines.flush()


def paint_ramp(kind, sample, axis):
    ramp = SLOPE * (1 + (np.arange(sample.shape[axis]) + 0.5) % PERIOD)
    values = np.zeros((*sample.shape, 1 + (kind in COMPLEX)), STORED.get(kind, ">u2"))
    values[..., 0] = np.expand_dims(ramp, 1 - axis)
    for image in sample.images.values():
        paint(image, values)


def on_map(transform, columns, rows):
    return transform.c + transform.a * columns, transform.f + transform.e * rows


def to_lonlat(dataset):
    return pyproj.Transformer.from_crs(dataset.crs.to_wkt(), 4326, always_xy=True)


def shown_at(sample, lon, lat, terrain):
    """The column and row at which the sample shows ground that lies on the terrain."""
    if terrain and sample.crs:
        return sample.simulate(*sample.displaced(lon, lat, terrain(lon, lat)))
    return sample.simulate(lon, lat, terrain(lon, lat) if terrain else 0)


def worst_error(kind, sample, folder, *options, terrain=None, margin=4):
    """In the product's pixels. It also checks that the output has the whole scene, and nothing else."""
    errors = []
    for axis in (0, 1):
        paint_ramp(kind, sample, axis)
        view = ["--view", "AMPLITUDE"] * (kind in COMPLEX)
        run("convert", sample.path, folder / "out.tif", "--overwrite", *view, *options)
        with rasterio.open(folder / "out.tif") as dataset:
            assert dataset.transform.b == dataset.transform.d == 0 and not dataset.gcps[0]
            step = 1 + max(dataset.shape) // 300
            values = dataset.read(1, masked=True)[::step, ::step]
            # One more ring of points lies outside the output, to show that none of the scene does.
            rows, columns = (np.indices(np.add(values.shape, 2)) - 1) * step + 0.5
            lon, lat = to_lonlat(dataset).transform(*on_map(dataset.transform, columns, rows))
        values = np.pad(values.astype(float).filled(np.nan), 1, constant_values=np.nan)
        true = np.array(shown_at(sample, lon, lat, terrain)[::-1])
        if sample.options.projection == "mercator":
            turn = 2 * np.pi * GEOD.a / sample.transform[1]
            true[1] = (true[1] + turn / 2) % turn - turn / 2
        depth = np.minimum(true, np.reshape(sample.shape, (2, 1, 1)) - true).min(axis=0)
        assert np.isfinite(values[depth > 0.5]).all() and np.isnan(values[depth < -0.5]).all()
        phase = true[axis] % PERIOD
        clear = (depth > margin) & (phase > margin) & (phase < PERIOD - margin)
        assert clear.sum() > 500
        errors.append(np.abs(values / SLOPE - 1 - phase)[clear].max())
    return np.hypot(*errors)


@pytest.mark.parametrize(
    ("kind", "options", "flags"),
    [
        ("jers-pri", {}, ""),
        ("jers-pri", {"pixel_spacing": 12.5, "line_spacing": 12.5}, ""),
        ("jers-pri", {"pixel_spacing": 12.5, "line_spacing": 12.5, "state_vectors": False}, ""),
        ("jers-slc", {}, "--crs EPSG:4326"),
        ("seasat-pri", {"centre": (-60.0, -50.0)}, "--crs EPSG:3857"),
        ("ers-pri", {}, "--resolution 300"),
        ("radarsat1-sgf", {}, ""),
        ("alos2-1.1", {"look": "left"}, ""),
        ("asnaro2-1.1", {}, ""),
        ("asnaro2-1.1-scansar", {}, ""),
        ("jers-pri", ACROSS_180, ""),
        ("jers-pri", ACROSS_180, "--crs EPSG:4326"),
        ("jers-pri", {"centre": (-179.9, 52.0)}, "--crs EPSG:3857"),
        ("asnaro2-1.1", ACROSS_180, "--crs EPSG:3832"),
        ("asnaro2-1.1", {"centre": (30.0, 85.5)}, ""),
        ("alos2-1.1", {"centre": (179.9, -83.0), "look": "left"}, ""),
        ("alos2-1.5", {}, "--crs EPSG:4326"),
        ("asnaro2-1.5", {"framing": "georeferenced"}, "--resolution 40"),
        ("asnaro2-1.5", ACROSS_180, "--crs EPSG:4326"),
        ("asnaro2-1.5", {**ACROSS_180, "projection": "mercator"}, "--crs EPSG:32760"),
        ("asnaro2-1.5", {**ACROSS_180, "projection": "mercator", "meridian": 0.0}, "--crs EPSG:32760"),
        ("asnaro2-1.5", {"centre": (10.0, 89.99), "projection": "ps"}, "--crs EPSG:3413"),
    ],
    ids=str,
)
def test_every_pixel_lands_where_it_was_seen(tmp_path, kind, options, flags):
    sample = samples.write(kind, tmp_path / "product", **options)
    assert worst_error(kind, sample, tmp_path, *flags.split()) < ALLOWED


@pytest.mark.parametrize("options", [{}, ACROSS_180, {"centre": (179.0, -17.0)}], ids=str)
@pytest.mark.parametrize("flags", ["", "--crs EPSG:4326"])
def test_a_scene_that_no_rpc_fits_is_warped_by_its_arrays(tmp_path, monkeypatch, options, flags):
    monkeypatch.setattr("gdal_ceos_py.processing.warp._RPC_ERROR", 0)
    sample = samples.write("alos2-1.1", tmp_path / "product", **options)
    assert worst_error("alos2-1.1", sample, tmp_path, *flags.split()) < ALLOWED


def spot_error(path, band, lon, lat, radius):
    """The metres from a place to the centroid of the bright spot near it."""
    with rasterio.open(path) as dataset:
        transformer = to_lonlat(dataset)
        row, column = dataset.index(*transformer.transform(lon, lat, direction="INVERSE"))
        window = (row - radius, row + radius + 1), (column - radius, column + radius + 1)
        weights = np.maximum(dataset.read(band, window=window) - 1.0, 0)
        down, across = ((np.indices(weights.shape) - radius) * weights).sum(axis=(1, 2)) / weights.sum()
        found = transformer.transform(*on_map(dataset.transform, column + across + 0.5, row + down + 0.5))
    return GEOD.inv(lon, lat, *found)[2]


def paint_spot(image, shape, column, row, sigma):
    rows, columns = np.indices(shape) + 0.5
    spot = 1 + 240 * np.exp(-((columns - column) ** 2 + (rows - row) ** 2) / (2 * sigma**2))
    prefix = 34
    trailing = line_offset(image, 1) - line_offset(image, 0) - prefix - shape[1]
    paint(image, np.round(spot).astype(np.uint8), trailing)


@pytest.mark.parametrize("options", [{}, ACROSS_180], ids=str)
def test_each_ccd_of_prism_is_placed_by_its_own_polynomial(tmp_path, options):
    sample = samples.write("prism-1b1", tmp_path / "product", height=96, line_spacing=2.5, **options)
    spots = dict(zip(sample.parts, (4000.3, 100.0, 4800.7, 700.5)))
    for name, column in spots.items():
        paint_spot(sample.images[name], sample.parts[name].shape, column, 48.2, 8)
    run("convert", sample.path, tmp_path / "out.tif", "--resolution", 10)
    for name, column in spots.items():
        assert (
            spot_error(tmp_path / "out.tif", 1, *sample.parts[name].lonlat(column, 48.2), 9) < 2.5 * ALLOWED
        )


def test_cropping_prisms_dummy_columns_loses_no_pixel(tmp_path, monkeypatch):
    """Not even those of a line that reaches further than those before it."""
    monkeypatch.setattr("gdal_ceos_py.processing.dummy_columns._BLOCK_ROWS", 10)
    sample = samples.write("prism-1b1", tmp_path / "product", height=96, line_spacing=2.5)
    name, ccd = next(iter(sample.parts.items()))
    values = np.zeros(ccd.shape, np.uint8)
    values[:, 3000:] = 50
    values[90:, 2400:] = 200
    trailing = line_offset(sample.images[name], 1) - line_offset(sample.images[name], 0) - 34 - ccd.shape[1]
    paint(sample.images[name], values, trailing)
    run("convert", sample.path, tmp_path / "out.tif", "--resolution", 5)
    places = [ccd.lonlat(*pixel) for pixel in [(2395, 93), (2405, 93), (2995, 40), (3005, 40)]]
    with rasterio.open(tmp_path / "out.tif") as dataset:
        points = [to_lonlat(dataset).transform(*place, direction="INVERSE") for place in places]
        assert [value for (value,) in dataset.sample(points)] == [0, 200, 0, 50]


def test_the_bands_of_avnir2_keep_their_order_and_places(tmp_path):
    sample = samples.write("avnir2-1b1", tmp_path / "product", pixel_spacing=10, line_spacing=10)
    spots = [(20 + 22.3 * number, 20 + 17.1 * number) for number in range(4)]
    for image, spot in zip(sample.images.values(), spots):
        paint_spot(image, sample.shape, *spot, 2.5)
    run("convert", sample.path, tmp_path / "out.tif")
    for band, spot in enumerate(spots, 1):
        assert spot_error(tmp_path / "out.tif", band, *sample.lonlat(*spot), 10) < 10 * ALLOWED


def mountain(centre, peak=3000):
    def height(lon, lat):
        east = (lon - centre[0] + 180) % 360 - 180
        return 200 + peak * np.exp(-(east**2 + (lat - centre[1]) ** 2) / 0.15**2)

    return height


def write_dem(path, centre, reach=1.2, crs="EPSG:4326", void=None, scale=1, size=600, peak=3000):
    system = pyproj.CRS(crs).to_2d()
    forward = pyproj.Transformer.from_crs(4326, system, always_xy=True)
    (x, y), half = forward.transform(*centre), reach * (1 if system.is_geographic else 1e5)
    transform = rasterio.Affine(2 * half / size, 0, x - half, 0, -2 * half / size, y + half)
    rows, columns = np.indices((size, size)) + 0.5
    heights = mountain(centre, peak)(
        *forward.transform(*on_map(transform, columns, rows), direction="INVERSE")
    )
    if void:
        heights[void] = -9999
    with rasterio.open(path, "w", "GTiff", size, size, 1, crs, transform, "float32", -9999) as dataset:
        dataset.write(heights, 1)
        dataset.scales = [scale]
    return path


@pytest.mark.parametrize(
    ("kind", "centre", "dem_crs"),
    [
        ("jers-pri", (3.0, 56.0), "EPSG:4326"),
        ("alos2-1.1", (-31.0, -22.0), "EPSG:32725"),
        ("jers-pri", ACROSS_180["centre"], "EPSG:32760"),
        ("jers-pri", ACROSS_180["centre"], "EPSG:4326"),
        ("jers-pri", (-179.9, -17.0), "EPSG:4326"),
    ],
    ids=str,
)
def test_a_dem_takes_out_a_mountain(tmp_path, kind, centre, dem_crs):
    sample = samples.write(kind, tmp_path / "product", centre=centre)
    dem = write_dem(tmp_path / "dem.tif", centre, crs=dem_crs)
    terrain = mountain(centre)
    moved = np.subtract(sample.simulate(*centre, terrain(*centre)), sample.simulate(*centre))
    assert np.hypot(*moved) > 4
    assert worst_error(kind, sample, tmp_path, "--dem", dem, terrain=terrain) < ALLOWED


@pytest.mark.parametrize(
    ("kind", "options", "flags"),
    [
        ("alos2-1.5", {}, ""),
        ("palsar-1.5", {"polynomials": "blank", "framing": "georeferenced"}, "--crs EPSG:4326"),
        ("asnaro2-1.5", {"scene_height": 1500.0, "look": "left"}, ""),
        ("asnaro2-1.5", {**ACROSS_180, "polynomials": "blank"}, ""),
    ],
    ids=str,
)
def test_a_dem_takes_a_mountain_out_of_level_1_5(tmp_path, kind, options, flags):
    sample = samples.write(kind, tmp_path / "product", **options)
    centre = sample.options.centre
    dem, terrain = write_dem(tmp_path / "dem.tif", centre), mountain(centre)
    moved = np.subtract(shown_at(sample, *centre, terrain), sample.simulate(*centre))
    assert np.hypot(*moved) > 4
    assert worst_error(kind, sample, tmp_path, "--dem", dem, *flags.split(), terrain=terrain) < ALLOWED


# Tokyo's datum lies 450 m from WGS 84 here.
NEAR_TOKYO, TOKYO_DATUM = (139.8, 35.9), ("--crs", "EPSG:30169")
FINE = {"pixel_spacing": 25, "line_spacing": 25}


@pytest.mark.parametrize("by_polynomial", [True, False])
def test_a_dem_keeps_the_shift_to_another_datum(tmp_path, monkeypatch, by_polynomial):
    if not by_polynomial:
        monkeypatch.setattr("gdal_ceos_py.processing.warp._REPROJECTION_ERROR", -1)
    sample = samples.write("jers-pri", tmp_path / "product", centre=NEAR_TOKYO, **FINE)
    flags = "--dem", write_dem(tmp_path / "dem.tif", NEAR_TOKYO), *TOKYO_DATUM
    assert worst_error("jers-pri", sample, tmp_path, *flags, terrain=mountain(NEAR_TOKYO)) < ALLOWED


def test_geolocation_arrays_keep_the_shift_to_another_datum(tmp_path, monkeypatch):
    monkeypatch.setattr("gdal_ceos_py.processing.warp._RPC_ERROR", 0)
    sample = samples.write("jers-pri", tmp_path / "product", centre=NEAR_TOKYO, **FINE)
    assert worst_error("jers-pri", sample, tmp_path, *TOKYO_DATUM) < ALLOWED


def on_terrain(sample, column, row, terrain):
    """The longitude and latitude where a camera's line of sight meets the terrain."""
    height = 0.0
    for _ in range(40):
        height = terrain(*sample.lonlat(column, row, height))
    return sample.lonlat(column, row, height)


@pytest.mark.parametrize(
    ("options", "only"),
    [({"view": "forward"}, ""), ({"view": "backward", **ACROSS_180}, ""), ({"view": "forward"}, "CCD3")],
    ids=str,
)
def test_a_dem_takes_a_mountain_out_of_prism(tmp_path, options, only):
    sample = samples.write("prism-1b1", tmp_path / "product", height=96, line_spacing=2.5, ccds=3, **options)
    centre = sample.options.centre
    spots = dict(zip(sample.parts, (4000.3, 2500.0, 700.5)))
    for name, column in spots.items():
        paint_spot(sample.images[name], sample.parts[name].shape, column, 48.2, 8)
    dem = write_dem(tmp_path / "dem.tif", centre, reach=0.3, peak=8800)
    run("convert", sample.path, tmp_path / "out.tif", "--resolution", 10, "--dem", dem, "--view", only)
    for name in [only] if only else spots:
        true = on_terrain(sample.parts[name], spots[name], 48.2, mountain(centre, 8800))
        assert GEOD.inv(*true, *sample.parts[name].lonlat(spots[name], 48.2))[2] > 1000
        assert spot_error(tmp_path / "out.tif", 1, *true, 11) < 2.5 * ALLOWED


def test_a_dem_takes_a_mountain_out_of_each_band_of_avnir2(tmp_path):
    sample = samples.write(
        "avnir2-1b1", tmp_path / "product", pixel_spacing=10, line_spacing=10, pointing=21.5
    )
    centre = sample.options.centre
    spots = [(20 + 22.3 * number, 20 + 17.1 * number) for number in range(4)]
    for image, spot in zip(sample.images.values(), spots):
        paint_spot(image, sample.shape, *spot, 2.5)
    dem = write_dem(tmp_path / "dem.tif", centre, reach=0.3, peak=8800)
    run("convert", sample.path, tmp_path / "out.tif", "--dem", dem)
    for band, spot in enumerate(spots, 1):
        true = on_terrain(sample, *spot, mountain(centre, 8800))
        assert GEOD.inv(*true, *sample.lonlat(*spot))[2] > 3000
        assert spot_error(tmp_path / "out.tif", band, *true, 10) < 10 * ALLOWED


@pytest.mark.parametrize(
    ("kind", "options", "cause"),
    [
        ("alos2-2.1", {}, "is level 2.1, which is already corrected for terrain"),
        ("alos2-1.5", {"state_vectors": False}, "has no usable orbit"),
        ("avnir2-1b2", {}, "is level 1B2"),
        ("jers-pri", {"state_vectors": False}, "has no radar geometry"),
    ],
)
def test_a_product_with_no_model_of_height_refuses_a_dem(tmp_path, kind, options, cause):
    sample = samples.write(kind, tmp_path / "product", **options)
    dem = write_dem(tmp_path / "dem.tif", sample.options.centre, size=20)
    assert cause in refused("convert", sample.path, tmp_path / "out.tif", "--dem", dem)


def test_one_ccd_with_no_line_times_refuses_a_dem_and_is_no_matter_without(tmp_path):
    sample = samples.write("prism-1a", tmp_path / "product")
    each_line(sample.images["CCD3"], lambda row, line: set_binary(line, 21, 0, 6))
    command = "convert", sample.path, tmp_path / "out.tif", "--resolution", 200
    dem = write_dem(tmp_path / "dem.tif", sample.options.centre, size=20)
    assert "line times are missing" in refused(*command, "--dem", dem)
    assert "height" not in run(*command).err
    assert "height" not in run(*command, "--looks", "2x80", "--overwrite").err


@pytest.mark.skipif(not os.environ.get("CEOS_FULL_SIZE"), reason="takes minutes; set CEOS_FULL_SIZE=1")
@pytest.mark.parametrize(("kind", "with_dem"), [("jers-pri", False), ("jers-pri", True), ("jers-slc", False)])
def test_full_size_scenes(tmp_path, kind, with_dem):
    sample = samples.write(kind, tmp_path / "product", full_size=True, sparse=True)
    centre = sample.options.centre
    flags = ["--dem", write_dem(tmp_path / "dem.tif", centre, size=3000)] if with_dem else []
    error = worst_error(kind, sample, tmp_path, *flags, terrain=mountain(centre) if with_dem else None)
    print(f"{kind}{' with a DEM' * with_dem}: {error:.3f} pixels")
    assert error < ALLOWED


def test_a_dem_that_would_misplace_pixels_is_refused(tmp_path):
    centre = 3.0, 56.0
    command = "convert", samples.write("jers-pri", tmp_path / "product").path, tmp_path / "out.tif", "--dem"
    dem = tmp_path / "dem.tif"
    assert "dem.tif" in refused(*command, dem)
    assert "no height anywhere" in refused(*command, write_dem(dem, (30.0, 10.0)))
    assert "-unscale" in refused(*command, write_dem(dem, centre, scale=0.1))
    assert "--dem-fill" in refused(*command, write_dem(dem, centre, void=np.s_[290:310, 290:310]))
    assert "--dem-fill" in refused(*command, write_dem(dem, centre, reach=0.3))
    assert not (tmp_path / "out.tif").exists()


def test_dem_fill_stands_in_beyond_the_dem(tmp_path):
    centre = 3.0, 56.0
    sample = samples.write("jers-pri", tmp_path / "product")
    flags = "--dem", write_dem(tmp_path / "dem.tif", centre, reach=0.45), "--dem-fill", 200
    assert worst_error("jers-pri", sample, tmp_path, *flags, terrain=mountain(centre)) < ALLOWED


def test_a_warp_that_loses_part_of_the_scene_is_an_error(tmp_path, monkeypatch):
    """Unless it is told, GDAL finds no heights past 180 degrees in this DEM, and says nothing."""
    monkeypatch.setattr("gdal_ceos_py.processing.warp.dem_meridian", lambda *_: 0)
    sample = samples.write("jers-pri", tmp_path / "product", **ACROSS_180)
    dem = write_dem(tmp_path / "dem.tif", ACROSS_180["centre"])
    assert "left out about" in refused("convert", sample.path, tmp_path / "out.tif", "--dem", dem)
    assert not (tmp_path / "out.tif").exists()
