"""A message names an option as its reader gives it: as a flag, a keyword or an open option."""

import pytest
import rasterio
import xarray
from support.commands import copy, refused, run
from support.products import DATA, cut, edit, refusal

import gdal_ceos_py
from gdal_ceos_py import samples

OUTPUTS = {"info": [], "quicklook": ["out.png"], "convert": ["out.tif"], "vrt": ["out.vrt"]}
# A user's own name, which no message may change.
FOLDER = "the open option REFERENCE_INCIDENCE, CALIBRATION_FACTOR"
VOLUME_DESCRIPTOR = 192


@pytest.fixture
def jers(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return copy("jers-pri", tmp_path / FOLDER)


@pytest.mark.parametrize(("command", "outputs"), [*OUTPUTS.items(), ("convert", ["batch/"])])
def test_errors_name_the_flag(jers, command, outputs):
    for flags, words in {
        "--view SIGMA0": "needs --reference-incidence, in degrees",
        "--view SIGMA0 --calibration-factor -80": "so --calibration-factor does not apply",
        "--reference-incidence nan": "--reference-incidence must be",
    }.items():
        (error,) = run(command, jers, *outputs, *flags.split(), code=1).errors
        assert words in error and str(jers) in error


@pytest.mark.parametrize("command", OUTPUTS)
def test_a_warning_names_the_flag_and_comes_once(tmp_path, monkeypatch, command):
    monkeypatch.chdir(tmp_path)
    sample = samples.write("palsar-1.5", tmp_path / FOLDER)
    edit(sample.path, VOLUME_DESCRIPTOR, {113: " " * 8})
    (warning,) = run(command, sample.path, *OUTPUTS[command], "--view", "SIGMA0").err.splitlines()
    assert warning.endswith("and --calibration-factor replaces it") and FOLDER in warning
    assert run("info", sample.path, "--view", "SIGMA0", "--json").json["warnings"] == [
        warning[len("Warning: ") :]
    ]


def test_python_names_the_keyword_and_the_driver_its_open_option(jers):
    with pytest.raises(gdal_ceos_py.CeosError, match="needs the keyword reference_incidence,"):
        gdal_ceos_py.open(jers, "SIGMA0")
    with pytest.raises(gdal_ceos_py.CeosError, match="the keyword datum must be"):
        xarray.open_dataset(jers, engine="ceos", datum="Tokyo")
    assert "needs the open option REFERENCE_INCIDENCE," in refusal(jers, VIEW="SIGMA0")


def test_focusing_in_python_names_its_keywords(tmp_path):
    raw = copy("jers-raw", tmp_path)
    cut(raw / "IMOP_01.DAT", (raw / "IMOP_01.DAT").stat().st_size // 2)
    with pytest.warns(gdal_ceos_py.CeosWarning, match="cut short"):
        product = gdal_ceos_py.open(raw)
    with pytest.raises(gdal_ceos_py.CeosError, match="the keyword partial focuses"):
        product.focus()
    (tmp_path / "slc.tif").touch()
    with pytest.raises(gdal_ceos_py.CeosError, match="overwrite=True replaces"):
        product.focus(tmp_path / "slc.tif")


def test_vrt_takes_the_flags_and_still_the_open_options(jers, tmp_path):
    run("vrt", jers, "flag.vrt", "--view", "SIGMA0", "--reference-incidence", 35, "--partial")
    run("vrt", jers, "oo.vrt", "--oo", "VIEW=SIGMA0", "--oo", "REFERENCE_INCIDENCE=35")
    assert (tmp_path / "flag.vrt").read_text() == (tmp_path / "oo.vrt").read_text()
    run("vrt", DATA / "prism-1b2-geocoded", "map.vrt", "--datum", "wgs84")
    with rasterio.open("map.vrt") as dataset:
        assert dataset.crs.to_epsg() == 32654
    assert "--oo PARTIAL must be" in refused("vrt", jers, "a.vrt", "--oo", "PARTIAL=maybe")
    assert "--oo GEOREF must be" in refused("vrt", jers, "a.vrt", "--oo", "GEOREF=MAP")
