"""Map names, which open a product on a north-up grid. They are the sources of the QGIS plugin's layers."""

import json
import os
import re
import shutil

import numpy as np
import pyproj
import pytest
from support import commands, hosts

from gdal_ceos_py import samples
from gdal_ceos_py.volume.map_names import MapName, is_map_name, parse_map_name

GDALS = pytest.mark.parametrize("host", [hosts.OSGEO, hosts.OSGEO_WHEEL], ids=str)
READ = """
    import json, gdal_ceos_py
    from osgeo import gdal
    gdal.UseExceptions()
    gdal_ceos_py.register()
    result = []
    for name in json.loads(sys.argv[1]):
        dataset = gdal.Open(name)
        bands = [dataset.GetRasterBand(number + 1) for number in range(dataset.RasterCount)]
        path = f"{sys.argv[2]}/{len(result)}.raw"
        with open(path, "wb") as file:
            file.write(dataset.ReadRaster(buf_type=gdal.GDT_Float32))
        result.append({
            "path": path,
            "shape": [len(bands), dataset.RasterYSize, dataset.RasterXSize],
            "code": dataset.GetSpatialRef().GetAuthorityCode(None),
            "crs": dataset.GetProjection(),
            "transform": dataset.GetGeoTransform(),
            "nodata": bands[0].GetNoDataValue(),
            "items": dataset.GetMetadata(),
        })
"""


def read(host, names, folder):
    maps = host.result(READ, json.dumps([name.text for name in names]), folder, home=hosts.stock_home())
    return [{**one, "values": np.fromfile(one["path"], np.float32).reshape(one["shape"])} for one in maps]


def name_of(sample, **options):
    return MapName(str(sample.path), "AMPLITUDE" if np.iscomplexobj(sample.pixels()) else "", options)


def cells_and_pixels(found, sample):
    """The map's cell and the product's pixel at the true position of the centre of many pixels."""
    rows, columns = np.random.default_rng(0).integers(0, sample.shape, (2000, 2)).T
    to_map = pyproj.Transformer.from_crs("EPSG:4326", found["crs"], always_xy=True)
    left, step, _, top, _, _ = found["transform"]

    def on_grid(column, row):
        x, y = to_map.transform(*sample.lonlat(column, row))
        return np.array([(x - left) / step, (top - y) / step]).T

    centres = on_grid(columns + 0.5, rows + 0.5)
    sides = np.stack([on_grid(columns + 1, rows + 0.5), on_grid(columns + 0.5, rows + 1)], -1)
    cells = np.floor(centres)
    # Where the cell's own centre lies, in half pixels from the pixel's centre.
    offsets = np.linalg.solve(sides - centres[..., None], (cells + 0.5 - centres)[..., None])
    is_inside = (abs(offsets[..., 0]) < 0.7).all(1)
    cell_columns, cell_rows = cells[is_inside].astype(int).T
    assert is_inside.sum() > 300
    return found["values"][0, cell_rows, cell_columns], abs(sample.pixels()[rows, columns][is_inside])


@GDALS
def test_each_cell_has_the_pixel_at_its_centre_in_a_crs_with_a_code(host, tmp_path):
    products = [
        ("prism-1b2-geocoded", {}, "32654"),
        ("prism-1b2-georeferenced", {}, "32654"),
        ("avnir2-1b1", {}, "32654"),
        ("alos2-1.1", {"centre": (139, 35)}, "32654"),
        ("ers-slc", {"width": 200, "height": 1000, "centre": (3, -40)}, "32731"),
        ("jers-pri", {"centre": (179.9, 60)}, "32660"),
        ("ers-pri", {"centre": (20, 81)}, "32634"),
        ("asnaro2-1.1", {"centre": (20, -81), "look": "left"}, "5042"),
    ]
    written = [
        samples.write(kind, tmp_path / str(number), **options)
        for number, (kind, options, _) in enumerate(products)
    ]
    maps = read(host, map(name_of, written), tmp_path)
    for found, sample, (kind, _, code) in zip(maps, written, products):
        assert found["code"] == code, kind
        np.testing.assert_allclose(*cells_and_pixels(found, sample), rtol=1e-5, err_msg=kind)
        # The corners around a turned image are the rest.
        assert 1 <= found["values"][0].size / sample.pixels().size < 2.4, kind
        assert found["items"]["MISSION"]


@GDALS
def test_fill_stays_nodata_even_where_another_band_has_a_value(host, tmp_path):
    sample = samples.write("alos2-1.5", tmp_path / "scene", framing="georeferenced")
    image, (rows, columns) = sample.images["HV"], sample.shape
    data = np.fromfile(image, np.uint8)
    lines = data[720:].reshape(rows, -1)
    lines[: rows // 2, -2 * columns :] = 0
    data.tofile(image)
    (found,) = read(host, [name_of(sample)], tmp_path)
    hh, hv = found["values"]
    assert found["nodata"] == 0 and not (hv == 1).any()
    assert np.count_nonzero(hv) / np.count_nonzero(hh) == pytest.approx(0.5, abs=0.02)


@GDALS
def test_a_reduced_read_warps_an_overview_that_lies_in_the_same_place(host, tmp_path):
    sample = samples.write("jers-pri", tmp_path, width=600, height=2400, speckle=False)
    code = """
        import array, gdal_ceos_py
        from osgeo import gdal
        gdal_ceos_py.register()
        def reduced(dataset):
            data = dataset.ReadRaster(buf_xsize=150, buf_ysize=150, buf_type=gdal.GDT_Float32)
            return list(array.array("f", data))
        dataset, log = gdal.Open(sys.argv[1]), []
        gdal.SetConfigOption("CPL_DEBUG", "ON")
        gdal.PushErrorHandler(lambda level, number, message: log.append(message))
        quick = reduced(dataset)
        gdal.PopErrorHandler()
        result = quick, reduced(gdal.GetDriverByName("MEM").CreateCopy("", dataset)), " ".join(log)
    """
    quick, exact, log = host.result(code, name_of(sample).text)
    pixels_read = sum(int(width) * int(height) for width, height in re.findall(r"Src=\S+,(\d+)x(\d+)", log))
    assert 0 < pixels_read < sample.pixels().size / 4
    assert np.corrcoef(np.nan_to_num([quick, exact]))[0, 1] > 0.97


@GDALS
def test_gdal_can_shut_down_while_maps_are_open(host, tmp_path):
    code = """
        import ctypes, os, gdal_ceos_py
        from osgeo import gdal
        from gdal_ceos_py.driver.hook import libraries
        gdal_ceos_py.register()
        # GDAL frees them in the order of their addresses, so there are several.
        maps = [gdal.Open(sys.argv[1]) for _ in range(8)]
        assert all(one.GetRasterBand(1).GetOverviewCount() for one in maps)
        ctypes.CDLL(libraries.loaded()[0].path).GDALDestroyDriverManager()
        print("ended", flush=True)
        os._exit(0)
    """
    sample = samples.write("prism-1b2-georeferenced", tmp_path, width=600, height=600)
    assert host.run(code, name_of(sample).text).stdout == "ended\n"


def test_a_map_has_overviews_of_its_own_and_reports_missing_lines(tmp_path):
    sample = samples.write("ers-pri", tmp_path / "scene")
    name = MapName(str(sample.folder)).text
    hosts.run("gdaladdo", "-ro", name, 2)
    assert sorted(path.name for path in tmp_path.iterdir()) == ["scene", "scene.MAP.ovr"]
    assert "Overviews" in hosts.run("gdalinfo", name).stdout
    image = sample.images["VV"]
    os.truncate(image, image.stat().st_size // 2)
    failed = hosts.run("gdal_translate", name, tmp_path / "a.tif", check=False)
    assert failed.returncode and "cut short" in failed.stderr


@pytest.mark.parametrize("kind", ["alos2-1.5", "jers-pri"])
@pytest.mark.parametrize("program", ["gdal_translate", "gdalwarp", "gdalbuildvrt"])
def test_a_vrt_of_a_map_keeps_its_view_and_options(tmp_path, kind, program):
    option = {"alos2-1.5": {"CALIBRATION_FACTOR": "-70"}, "jers-pri": {"REFERENCE_INCIDENCE": "35"}}[kind]
    name, vrt = MapName(str(hosts.SAMPLES / kind), "SIGMA0_DB", option).text, tmp_path / "a.vrt"
    hosts.run(program, *([vrt, name] if program == "gdalbuildvrt" else [name, vrt]))
    direct, cited = (
        json.loads(hosts.run("gdalinfo", "-json", "-checksum", one).stdout) for one in (name, vrt)
    )
    assert direct["bands"][0]["checksum"] == cited["bands"][0]["checksum"] > 0


@pytest.mark.parametrize(
    ("ending", "cause"),
    [
        ("", "complex values make no map; ask for the view AMPLITUDE"),
        (":AMPLITUDE:SIGMA0", "not of the form CEOS_PY:MAP:path:VIEW:OPTION=value"),
        (":AMPLITUDE:GEOREF=RPC", "GEOREF cannot go with a map name"),
    ],
)
def test_a_name_that_makes_no_map_is_refused(ending, cause):
    refused = hosts.run("gdalinfo", MapName(str(hosts.SAMPLES / "ers-slc")).text + ending, check=False)
    assert refused.returncode and cause in refused.stderr


@pytest.mark.parametrize(
    "path",
    [
        "/data/My Scenes/a+b@20 (1)/VDF_DAT.001",
        "C:/Users/R&D/100%PATH%/^a;b,c=d!/x",
        "/vsizip/{/vsitar/{/a.tar.gz}/b.ZIP}/c",
        "/a|option:b/'$HOME' \"`c`\"*?/~衛星\udcff\n",
        "/vsicurl/https://host/a?authcfg=b",
    ],
)
def test_a_name_has_no_character_that_a_shell_acts_on(path):
    name = MapName(path, "SIGMA0", {"PARTIAL": "YES", "CALIBRATION_FACTOR": "+1"})
    assert re.fullmatch(r"[\w/.:@+=-]+", name.text)
    assert is_map_name(name.text) and parse_map_name(name.text) == name


def test_older_names_keep_their_meaning(tmp_path):
    shutil.copytree(hosts.SAMPLES / "alos2-1.5", tmp_path / "MAP")
    assert "VIEW=SIGMA0" in hosts.run("gdalinfo", "CEOS_PY:MAP:SIGMA0", cwd=tmp_path).stdout


def test_gdal_calc_takes_a_name_that_ends_in_a_quote(tmp_path):
    name, out = f'CEOS_PY:"{hosts.SAMPLES}/alos2-2.1"', tmp_path / "out.tif"
    hosts.run("gdal_calc.py", "-A", name, "--calc", "A", "--NoDataValue", "0", "--outfile", out)
    assert (
        len(
            {
                re.search(r"Checksum=\d+", hosts.run("gdalinfo", "-checksum", one).stdout)[0]
                for one in (name, out)
            }
        )
        == 1
    )


def test_the_commands_point_from_a_map_name_to_the_product():
    (error,) = commands.run("info", "CEOS_PY:MAP:/data/My+Scene/VDF_DAT.001:AMPLITUDE", code=1).errors
    assert error.endswith('give the product itself, CEOS_PY:"/data/My Scene/VDF_DAT.001":AMPLITUDE')
