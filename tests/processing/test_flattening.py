"""The values of `convert --flatten`, against closed forms and against a simulation."""

import numpy as np
import pytest
import rasterio
from scipy.ndimage import binary_dilation, binary_erosion
from support.commands import run
from support.terrain import GAMMA0, Terrain, is_lit, seen, simulate_beta0, small_scene, store_beta0

CENTRE = (142.0, 34.0)
SHADOW, LAYOVER, NO_DATA = 1, 2, 255


def converted(sample, dem, out, *flags, view="GAMMA0"):
    done = run(
        "convert", sample.folder, out, "--view", view, "--dem", dem, "--dem-heights", "ellipsoid", *flags
    )
    assert not done.err
    with rasterio.open(out) as dataset:
        return dataset.read(1)


def flattened(sample, dem, out, *flags, view="GAMMA0"):
    """Gamma nought, the local incidence and the mask."""
    layers = [converted(sample, dem, out, "--flatten", *flags, view=view)]
    for ending in ("_local_incidence.tif", "_mask.tif"):
        with rasterio.open(out) as main, rasterio.open(out.with_name(out.stem + ending)) as dataset:
            assert (dataset.crs, dataset.transform, dataset.shape) == (main.crs, main.transform, main.shape)
            layers.append(dataset.read(1))
    return layers


def decibels(ratio):
    return 10 * np.log10(ratio)


def plane(centre, slope, aspect):
    """It rises by `slope` degrees towards the azimuth `aspect`."""
    rise, aspect = np.tan(np.radians(slope)), np.radians(aspect)
    return Terrain(centre, lambda east, north: 300 + rise * (east * np.sin(aspect) + north * np.cos(aspect)))


def mountain(height, width):
    def heights(east, north):
        return height * np.exp(-(east**2 + (north / 1.3) ** 2) / (2 * width**2))

    return Terrain(CENTRE, heights)


def closed_form(sample, terrain, out):
    """Gamma nought over beta nought on a plane (Ulander, 1996), and the local incidence in degrees."""
    east, north = terrain.under(out)
    _, _, sight, along = seen(sample, terrain, east, north)
    normal = terrain.normal(east, north)
    cosine = np.sum(normal * sight, axis=-1)
    return abs(np.sum(normal * np.cross(sight, along), axis=-1)) / cosine, np.degrees(np.arccos(cosine))


@pytest.mark.parametrize(
    ("slope", "aspect", "options", "flags"),
    [
        (15, 100, {}, ""),
        (15, 280, {}, "--looks 3x2"),
        (25, 10, {}, "--resolution 20"),
        (15, 230, {"ascending": True}, "--resolution 100 --resampling average"),
        (15, 50, {"look": "left"}, "--crs EPSG:3857"),
        (15, 320, {"centre": (179.995, -17.0)}, "--crs EPSG:4326"),
        (15, 140, {"centre": (30.0, -80.5), "look": "left"}, ""),
        (15, 140, {"kind": "alos2-1.5", "pixel_spacing": 30}, ""),
        (15, 140, {"kind": "ers-pri", "pixel_spacing": 30}, ""),
        (15, 140, {"kind": "jers-slc", "ascending": True}, "--reference-incidence 35"),
    ],
)
def test_a_plane_meets_its_closed_form(tmp_path, slope, aspect, options, flags):
    sample = small_scene(tmp_path / "scene", **{"centre": CENTRE, **options})
    terrain = plane(sample.options.centre, slope, aspect)
    dem, out = terrain.write_dem(tmp_path / "dem.tif", reach=15000, cell=90), tmp_path / "map.tif"
    gamma0, angle, mask = flattened(sample, dem, out, *flags.split())
    beta0 = converted(sample, dem, tmp_path / "beta0.tif", *flags.split(), view="BETA0")
    ratio, true_angle = closed_form(sample, terrain, out)
    has_data = np.isfinite(beta0)
    assert has_data.sum() > 1000
    np.testing.assert_array_equal(mask, np.where(has_data, 0, NO_DATA))
    np.testing.assert_allclose(decibels(gamma0), decibels(beta0 * ratio), atol=0.02)
    np.testing.assert_allclose(angle, np.where(has_data, true_angle, np.nan), atol=0.1)


def simulated(folder, terrain, shadows=False):
    sample = small_scene(folder / "scene", centre=CENTRE)
    store_beta0(sample, simulate_beta0(sample, terrain, shadows=shadows))
    return sample, terrain.write_dem(folder / "dem.tif")


@pytest.fixture(scope="module")
def hill(tmp_path_factory):
    """Its slopes reach 27 degrees, short of layover."""
    return simulated(tmp_path_factory.mktemp("hill"), mountain(500, 600))


def inner(values):
    """Without the pixels at the edge, whose kernel is one-sided."""
    return values[binary_erosion(np.isfinite(values), iterations=2)]


@pytest.mark.parametrize(("flags", "most"), [("", 0.15), ("--resolution 90", 0.15), ("--looks 3x2", 0.25)])
def test_a_uniform_mountain_comes_out_flat(hill, tmp_path, flags, most):
    before = decibels(inner(converted(*hill, tmp_path / "before.tif", *flags.split())) / GAMMA0)
    gamma0, _, mask = flattened(*hill, tmp_path / "map.tif", *flags.split())
    errors = decibels(inner(gamma0) / GAMMA0)
    assert np.ptp(before) > 8 and set(np.unique(mask)) == {0, NO_DATA}
    assert abs(errors.mean()) < 0.01 and errors.std() < 0.03 and abs(errors).max() < most


def test_a_clip_is_shaded_by_a_mountain_outside_it(tmp_path):
    terrain = mountain(1300, 350)
    sample, dem = small_scene(tmp_path / "scene", centre=CENTRE), terrain.write_dem(tmp_path / "dem.tif")
    *_, mask = flattened(sample, dem, tmp_path / "clip.tif", "--bbox", 142.007, 33.995, 142.015, 34.005)
    east, north = terrain.under(tmp_path / "clip.tif")
    is_dark = ~is_lit(terrain, east, north, seen(sample, terrain, east, north)[2])
    assert is_dark.sum() > 50 and np.mean((mask & SHADOW > 0) == is_dark) > 0.95


def test_decibels_are_those_of_the_flattened_power(hill, tmp_path):
    power, *_ = flattened(*hill, tmp_path / "power.tif")
    found, *_ = flattened(*hill, tmp_path / "db.tif", view="GAMMA0_DB")
    np.testing.assert_allclose(found, decibels(power), atol=1e-4)
    with rasterio.open(tmp_path / "db.tif") as dataset:
        assert (dataset.units, dataset.descriptions, dataset.tags()["VIEW"]) == (
            ("dB",),
            ("HH",),
            "GAMMA0_DB",
        )
        assert dataset.tags()["TERRAIN_FLATTENING"] == "ILLUMINATED_AREA"


def test_layover_and_shadow(tmp_path):
    terrain = mountain(1300, 350)
    sample, dem = simulated(tmp_path, terrain, shadows=True)
    gamma0, angle, mask = flattened(sample, dem, tmp_path / "map.tif")
    east, north = terrain.under(tmp_path / "map.tif")
    _, _, sight, along = seen(sample, terrain, east, north)
    is_shadow, is_layover = ((mask != NO_DATA) & (mask & bit > 0) for bit in (SHADOW, LAYOVER))

    is_dark = ~is_lit(terrain, east, north, sight)
    assert (
        is_shadow[binary_erosion(is_dark)].all()
        and not is_shadow[~binary_dilation(is_dark, iterations=2)].any()
    )
    assert np.isnan(gamma0[is_shadow]).all() and np.isfinite(gamma0[~is_shadow & (mask != NO_DATA)]).all()
    # Level ground is in the shadow too, which the local angle alone would not show.
    assert (angle[is_shadow] > 90).sum() > 50 and (angle[is_shadow] < 80).sum() > 50

    side = np.sum(terrain.normal(east, north) * np.cross(sight, along), axis=-1)
    is_reversed = side * side[0, 0] < 0
    assert is_reversed.sum() > 100 and is_layover[binary_erosion(is_reversed)].all()
    # The plain in front of the summit shares its ranges, so its own angle does not give its brightness.
    in_front = is_layover & ~is_shadow & (terrain.height(east, north) < 30)
    errors = decibels(gamma0 / GAMMA0)
    clear = binary_erosion(mask == 0, iterations=3)
    assert in_front.sum() > 200 and np.median(abs(errors[in_front])) < 0.1
    assert np.percentile(abs(errors[clear]), 99) < 0.1
