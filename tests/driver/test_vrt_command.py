"""`gdal-ceos vrt`, read by a GDAL that has no driver."""

import json

import numpy as np
import pytest
from click.testing import CliRunner
from support import hosts

import gdal_ceos_py
from gdal_ceos_py.cli import main

CASES = [
    ("alos2-1.5", ""),
    ("alos2-1.5", "SIGMA0_DB"),
    ("asnaro2-1.1", "INCIDENCE"),
    ("jers-slc", ""),
    ("prism-1b1", "RADIANCE"),
    ("prism-1b2-georeferenced", ""),
    ("palsar-1.0", ""),
    ("palsar-1.0-scansar", "SCAN2"),
    ("radarsat1-sgf", "SIGMA0"),
    ("radarsat1-sgf", "BETA0"),
    ("alos2-1.1", "GAMMA0_DB"),
]


def vrt(*arguments):
    return CliRunner().invoke(main, ["vrt", *map(str, arguments)])


@pytest.mark.parametrize("host", hosts.RASTERIOS, ids=str)
def test_a_stock_gdal_reads_it_after_a_move(host, copy_of, tmp_path):
    for number, (kind, view) in enumerate(CASES):
        folder = copy_of(kind, f"before/{number}").folder
        assert vrt(folder, f"{folder}.vrt", "--view", view).output == ""
    (tmp_path / "before").rename(tmp_path / "after")
    found = host.result(
        """
        import numpy, rasterio
        result = []
        for number in range(int(sys.argv[1])):
            with rasterio.open(f"after/{number}.vrt") as it:
                numpy.save(str(number), it.read())
                result.append([it.descriptions, it.tags(), it.get_transform(), len(it.gcps[0])])
        """,
        len(CASES),
        cwd=tmp_path,
        home=hosts.stock_home(),
        importable=False,
    )
    for number, ((kind, view), (bands, tags, transform, gcps)) in enumerate(zip(CASES, found)):
        wanted = gdal_ceos_py.open(hosts.SAMPLES / kind, view)
        pixels = [wanted.read(band) for band in wanted.bands]
        np.testing.assert_allclose(
            np.load(tmp_path / f"{number}.npy"), pixels, rtol=1e-4, atol=1e-4 * bool(view)
        )
        assert (tuple(bands), gcps) == (wanted.bands, len(wanted.gcps))
        assert wanted.metadata.items() <= tags.items()
        assert transform == pytest.approx(wanted.transform or [0, 1, 0, 0, 0, 1], abs=1e-9)


def test_it_has_the_crs_and_the_rpc(copy_of, product, tmp_path):
    def both(name, *options):
        assert vrt(name, tmp_path / "a.vrt", "--overwrite", *(f"--oo={it}" for it in options)).exit_code == 0
        ours = hosts.run("gdalinfo", "-json", name, *(word for it in options for word in ("-oo", it)))
        stock = hosts.run("gdalinfo", "-json", tmp_path / "a.vrt", home=hosts.stock_home())
        return json.loads(ours.stdout), json.loads(stock.stdout)

    ours, stock = both(product.folder)
    assert stock["wgs84Extent"] == ours["wgs84Extent"]
    ours, stock = both(copy_of("jers-pri", "swath").folder, "GEOREF=RPC")
    assert stock["metadata"]["RPC"] == ours["metadata"]["RPC"]


def test_a_stock_gdal_cannot_write_through_it(product, tmp_path):
    vrt(product.folder, tmp_path / "a.vrt")
    (tmp_path / "elsewhere").mkdir()
    same = hosts.OSGEO.result(
        """
        from osgeo import gdal
        dataset = gdal.Open("a.vrt", gdal.GA_Update)
        pixels = dataset.ReadRaster()
        dataset.GetRasterBand(1).WriteArray(dataset.GetRasterBand(1).ReadAsArray() + 1)
        dataset.GetRasterBand(1).ComputeStatistics(False)
        gdal.Translate("elsewhere/b.vrt", dataset)
        dataset = None
        # The copy may have lost its way to the product, but then it must say so.
        copied = gdal.Open("elsewhere/b.vrt").ReadRaster()
        result = gdal.Open("a.vrt").ReadRaster() == pixels, copied in (pixels, None)
        """,
        cwd=tmp_path,
        home=hosts.stock_home(),
    )
    assert same == [True, True]
    assert product.changed() == []
    assert [path.name for path in (tmp_path / "elsewhere").iterdir()] == ["b.vrt"]


def test_it_warns_when_the_product_is_not_below_it(product, tmp_path):
    (tmp_path / "elsewhere").mkdir()
    done = vrt(product.folder, tmp_path / "elsewhere" / "a.vrt")
    assert done.exit_code == 0
    assert "GDAL 3.12" in done.output
    hosts.run("gdalinfo", "-checksum", tmp_path / "elsewhere" / "a.vrt", home=hosts.stock_home())


def test_it_overwrites_only_a_vrt_and_only_when_told(product, tmp_path):
    assert "never overwritten" in vrt(product.folder, product.file("LED"), "--overwrite").output
    assert product.changed() == []
    assert vrt(product.folder, tmp_path / "a.vrt").exit_code == 0
    assert "--overwrite" in vrt(product.folder, tmp_path / "a.vrt").output
    assert vrt(product.folder, tmp_path / "a.vrt", "--overwrite").exit_code == 0


def test_a_new_vrt_does_not_inherit_overviews_and_may_have_any_name(product, tmp_path):
    assert vrt(product.folder, tmp_path / "a.xml").exit_code == 0
    hosts.run("gdaladdo", "-ro", tmp_path / "a.xml", 2, home=hosts.stock_home())
    assert (tmp_path / "a.xml.ovr").exists()
    assert vrt(product.folder, tmp_path / "a.xml", "--view", "SIGMA0", "--overwrite").exit_code == 0
    assert not (tmp_path / "a.xml.ovr").exists()


def test_an_empty_file_is_replaced_only_under_a_vrts_name(product, tmp_path):
    for name, exit_code in (("a.vrt", 0), ("TRL-A", 1)):
        (tmp_path / name).touch()
        assert vrt(product.folder, tmp_path / name, "--overwrite").exit_code == exit_code
    assert (tmp_path / "TRL-A").read_bytes() == b""


@pytest.mark.parametrize(
    ("kind", "output", "options", "cause"),
    [
        ("seasat-raw", "a.vrt", [], "use `gdal-ceos convert`"),
        ("palsar-1.0-scansar", "a.vrt", [], "name one, such as"),
        ("absent", "a.vrt", [], "no such file"),
        ("jers-pri", "absent/a.vrt", [], "there is no folder"),
        ("jers-pri", "a.vrt", ["--oo", "GEOREF"], "NAME=VALUE"),
        ("jers-pri", "a.vrt", ["--oo", "GEOREF=GEOLOC"], "GEOREF=GCP"),
        ("jers-pri", "a.vrt", ["--oo", "GEORF=RPC"], "GEORF"),
    ],
)
def test_refusals_leave_nothing(tmp_path, kind, output, options, cause):
    done = vrt(hosts.SAMPLES / kind, tmp_path / output, *options)
    assert done.exit_code
    assert cause in done.output
    assert list(tmp_path.iterdir()) == []
