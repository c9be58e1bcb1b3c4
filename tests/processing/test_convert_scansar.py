"""ALOS-2 ScanSAR as one map. The beams are cut from one wide sample, whose simulation is the truth."""

import struct

import numpy as np
import pytest
import rasterio
from processing.test_convert_positions import on_map, to_lonlat
from support.commands import refused, run
from support.products import DATA, cut, line_offset

from gdal_ceos_py import samples

WIDTH, HEIGHT, SPACING = 240, 130, 400
# The first column and the width of each beam. They overlap by 20 columns, of which 4 are fill.
BEAMS = [(0, 100), (80, 90), (150, 90)]
FILL = 4
BURST, OVERLAP = 30, 10
PREFIX = 544
# SIGMA0 is power times this.
GAIN = 10 ** ((-83 - 32) / 10)


def scansar(folder, axis=0, bursts=False, **options):
    """A pixel's amplitude is 1000 plus its row or its column in the whole scene, and twice that in HV."""
    sizes = {"width": WIDTH, "height": HEIGHT, "pixel_spacing": SPACING, "line_spacing": 700}
    sample = samples.write(
        "alos2-1.1", folder, polarizations=["HH", "HV"], polynomials="zero", **sizes, **options
    )
    starts = range(0, HEIGHT - OVERLAP, BURST - OVERLAP)
    rows = np.add.outer(starts, range(BURST)).ravel() if bursts else np.arange(HEIGHT)
    ramp = 1000.5 + np.indices((HEIGHT, WIDTH))[axis]
    for factor, image in enumerate(sample.images.values(), 1):
        data, start = image.read_bytes(), line_offset(image, 0)
        prefixes = np.frombuffer(data, np.uint8, offset=start).reshape(HEIGHT, -1)[rows, :PREFIX]
        for number, (left, width) in enumerate(BEAMS, 1):
            pixels = (factor * ramp[rows, left : left + width]).astype(">c8")
            pixels[:, : FILL * (left > 0)] = 0
            head = descriptor(data[:start], len(rows), width, len(starts) * bursts)
            lines = np.hstack([beam_prefixes(prefixes, left, width), pixels.view(np.uint8)])
            image.with_name(f"{image.name}-{'FB'[bursts]}{number}").write_bytes(head + lines.tobytes())
        image.unlink()
    # It counts the image files of a stripmap product.
    sample.path.unlink()
    return sample


def descriptor(whole, height, width, bursts):
    fields = {181: f"{height:6}{PREFIX + 8 * width:6}", 237: f"{height:8}", 249: f"{width:8}"}
    fields.update({281: f"{8 * width:8}", 449: f"{bursts:4}{BURST:4}{OVERLAP:4}" if bursts else ""})
    head = bytearray(whole)
    for byte, text in fields.items():
        head[byte - 1 : byte - 1 + len(text)] = text.encode()
    return bytes(head)


def beam_prefixes(prefixes, left, width):
    words = prefixes.copy().view(">u4")
    (near,) = struct.unpack_from(">I", prefixes[0], 116)
    fields = {1: np.arange(len(words)) + 2, 9: PREFIX + 8 * width, 13: np.arange(len(words)) + 1, 25: width}
    fields.update({117: near + left * SPACING, **dict.fromkeys(range(193, 217, 4), 0)})
    for byte, value in fields.items():
        words[:, byte // 4] = value
    return words.view(np.uint8)


def read_map(path, sample, height=0):
    """The bands, and the true row and column of each pixel, with one more ring of pixels all round."""
    with rasterio.open(path) as dataset:
        assert dataset.descriptions == ("HH", "HV") and max(dataset.shape) < 1000
        rows, columns = np.indices(np.add(dataset.shape, 2)) - 0.5
        lon, lat = to_lonlat(dataset).transform(*on_map(dataset.transform, columns, rows))
        values = np.pad(dataset.read().astype(float), [(0, 0), (1, 1), (1, 1)], constant_values=np.nan)
    return values, np.array(sample.simulate(lon, lat, height)[::-1])


AS_AMPLITUDE = {
    "AMPLITUDE": lambda values: values,
    "SIGMA0": lambda values: np.sqrt(values / GAIN),
    "SIGMA0_DB": lambda values: np.sqrt(10 ** (values / 10) / GAIN),
}


@pytest.mark.parametrize("axis", [0, 1])
@pytest.mark.parametrize(
    ("view", "options", "flags"),
    [
        ("SIGMA0", {}, ""),
        ("SIGMA0_DB", {"centre": (-30.0, 50.0)}, ""),
        ("SIGMA0", {"bursts": True}, ""),
        ("AMPLITUDE", {"look": "left"}, ""),
        ("SIGMA0", {"centre": (179.99, -17.0)}, "--crs EPSG:4326"),
        ("SIGMA0", {"centre": (-179.5, -17.0)}, "--crs EPSG:3857"),
    ],
)
def test_every_pixel_of_the_mosaic_is_in_its_place(tmp_path, axis, view, options, flags):
    sample = scansar(tmp_path / "scene", axis, **options)
    done = run("convert", sample.folder, tmp_path / "map.tif", "--view", view, *flags.split())
    assert not done.err
    values, true = read_map(tmp_path / "map.tif", sample)
    hh, hv = AS_AMPLITUDE[view](values)
    depth = np.minimum(true, np.reshape(sample.shape, (2, 1, 1)) - true).min(axis=0)
    assert np.isfinite(hh[depth > 0.5]).all() and np.isnan(hh[depth < -0.5]).all()
    errors = np.abs(hh - 1000 - true[axis])[depth > 3]
    # At a beam's edge, the kernel has pixels on one side only.
    assert np.percentile(errors, 90) < 0.1 and errors.max() < 1.5
    np.testing.assert_allclose(hv[depth > 3], 2 * hh[depth > 3], rtol=1e-4)


@pytest.mark.parametrize("bursts", [False, True])
def test_one_beam_in_decibels(tmp_path, bursts):
    sample = scansar(tmp_path / "scene", bursts=bursts)
    assert not run("convert", sample.folder, tmp_path / "map.tif", "--view", "SCAN1_SIGMA0_DB").err
    values, true = read_map(tmp_path / "map.tif", sample)
    assert np.nanmedian(np.abs(AS_AMPLITUDE["SIGMA0_DB"](values[0]) - 1000 - true[0])) < 0.1


def test_bursts_that_are_not_warped_come_with_a_warning(tmp_path):
    folder = scansar(tmp_path / "scene", bursts=True).folder
    assert "bursts overlap" in run("convert", folder, tmp_path / "beam.tif", "--view", "SCAN1").err


def test_the_mosaic_on_terrain(tmp_path):
    sample = scansar(tmp_path / "scene", axis=1, bursts=True)
    grid = {"crs": "EPSG:4326", "transform": rasterio.Affine(0.1, 0, -33, 0, -0.1, -20)}
    with rasterio.open(tmp_path / "dem.tif", "w", width=40, height=40, count=1, dtype="int16", **grid) as dem:
        dem.write(np.full((1, 40, 40), 2000, "int16"))
    run("convert", sample.folder, tmp_path / "map.tif", "--view", "AMPLITUDE", "--dem", tmp_path / "dem.tif")
    values, (_, columns) = read_map(tmp_path / "map.tif", sample, height=2000)
    assert np.nanmedian(np.abs(values[0] - 1000 - columns)) < 0.1


def test_the_mosaic_says_what_it_is(tmp_path):
    sample = scansar(tmp_path / "scene")
    run("convert", f'CEOS_PY:"{sample.folder}":SIGMA0_DB', tmp_path / "map.tif")
    with rasterio.open(tmp_path / "map.tif") as dataset:
        assert dataset.units == ("dB", "dB") and np.isnan(dataset.nodata)
        assert (dataset.tags()["VIEW"], dataset.tags()["MISSION"]) == ("SIGMA0_DB", "ALOS-2")


@pytest.mark.parametrize("damage", [lambda path: cut(path, 20_000), lambda path: path.unlink()])
def test_a_damaged_beam_is_left_out_with_a_warning(tmp_path, damage):
    sample = scansar(tmp_path / "scene")
    damage(next(sample.folder.glob("IMG-HH*F2")))
    done = run("convert", sample.folder, tmp_path / "map.tif", "--view", "AMPLITUDE")
    assert "SCAN2" in done.err and "left out of the mosaic" in done.err
    values, (rows, columns) = read_map(tmp_path / "map.tif", sample)
    inside = (rows > 3) & (rows < HEIGHT - 3) & (columns > 3) & (columns < WIDTH - 3)
    assert np.isnan(values[0][inside & (abs(columns - 125) < 20)]).all()
    assert np.abs(values[0] - 1000 - rows)[inside & (abs(columns - 125) > 35)].max() < 1


def test_a_batch_takes_a_view(tmp_path):
    scansar(tmp_path / "tree/scansar")
    samples.write("alos2-1.5", tmp_path / "tree/stripmap")
    command = "convert", tmp_path / "tree", tmp_path / "maps", "--view", "SIGMA0"
    assert [path[-11:] for path in run(*command, "-j", 2).out.splitlines()] == ["_SIGMA0.tif"] * 2
    assert run(*command).err == "0 written, 2 already there, 0 failed\n"
    beams = run("convert", tmp_path / "tree/scansar", tmp_path / "beams", "--view", "SIGMA0", "--no-warp")
    assert [path[-17:] for path in beams.out.splitlines()] == [f"_SIGMA0_SCAN{n}.tif" for n in (1, 2, 3)]


def test_what_makes_no_mosaic_says_what_does(tmp_path):
    folder, out = scansar(tmp_path / "scene").folder, tmp_path / "map.tif"
    assert "--view SIGMA0" in refused("convert", folder, out)
    assert "SCAN2_SIGMA0" in refused("convert", folder, out, "--view", "SIGMA0", "--no-warp")
    assert "has no view" in refused("convert", folder, out, "--view", "RADIANCE")
    assert "raw echoes make no mosaic" in refused("convert", DATA / "palsar-1.0-scansar", out, "--view", "IQ")
