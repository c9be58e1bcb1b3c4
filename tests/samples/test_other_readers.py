"""xarray-ceos-alos2 shares nothing with our writer or our reader, so it checks both."""

import numpy as np
import pytest
from support.products import DATA

import gdal_ceos_py
from gdal_ceos_py import samples

ceos_alos2 = pytest.importorskip("ceos_alos2")


@pytest.fixture(params=["alos2-1.1", "alos2-1.5", "quad"])
def both(request, tmp_path):
    folder = DATA / request.param
    if request.param == "quad":
        options = {"polarizations": ["HH", "HV", "VH", "VV"], "look": "left", "ascending": False}
        folder = samples.write("alos2-1.1", tmp_path, **options).folder
    theirs = ceos_alos2.open_alos2(str(folder), backend_options={"use_cache": False})
    return gdal_ceos_py.open(folder), theirs


def test_same_pixels(both):
    ours, theirs = both
    assert tuple(theirs["imagery"].children) == ours.bands
    for band in ours.bands:
        assert ours.read(band).any()
        np.testing.assert_array_equal(theirs["imagery"][band]["data"].values, ours.read(band))


def test_same_orbit(both):
    ours, theirs = both
    stated = theirs["metadata/platform_position/positions"]
    for name, vectors in (("position", ours.orbit.positions), ("velocity", ours.orbit.velocities)):
        np.testing.assert_allclose(np.column_stack([stated[name][axis] for axis in "xyz"]), vectors)


def test_same_calibration(both):
    ours, theirs = both
    factor = float(theirs["metadata/radiometric_data"]["calibration_factor"])
    values = theirs["imagery/HH"]["data"].values
    single_look_term = -32 if np.iscomplexobj(values) else 0
    valid = values != 0
    expected = 20 * np.log10(np.abs(values[valid].astype(complex))) + factor + single_look_term
    np.testing.assert_allclose(ours.view("SIGMA0_DB").read("HH")[valid], expected, atol=1e-3)


def test_same_positions(both):
    ours, theirs = both
    lines = theirs["imagery/HH"]
    lon, lat = ours.lonlat(0.5, np.arange(ours.shape[0]) + 0.5)
    for name, degrees in (("longitude", lon), ("latitude", lat)):
        # It reads these millionths of a degree as unsigned.
        stated = np.rint(lines[f"{name}_of_first_pixel"].values * 1e6).astype(np.uint32).view(np.int32)
        np.testing.assert_allclose(stated / 1e6, degrees, atol=1e-5, rtol=0)
