"""No GDAL call changes or creates a file of a product."""

import os
import shutil

import pytest
from support import hosts

# One for each way in which pixels are served: raw band, TIFF header, mosaic and decoded lines.
KINDS = ["alos2-1.5", "prism-1b2-geocoded", "prism-1b1", "palsar-1.0"]


@pytest.mark.parametrize("kind", KINDS)
def test_setters_and_writes_of_osgeo(copy_of, kind, tmp_path):
    product = copy_of(kind)
    outcomes = hosts.OSGEO.result(
        """
        from osgeo import gdal, osr
        result = []
        for name in sys.argv[1:]:
            dataset = gdal.Open(name)
            band, pixels = dataset.GetRasterBand(1), dataset.ReadRaster()
            band.ComputeStatistics(False), band.GetHistogram(), band.GetDefaultHistogram(force=True)
            band.SetNoDataValue(7), band.SetMetadataItem("A", "B"), band.SetDescription("other")
            dataset.SetMetadata({"A": "B"}), dataset.SetGeoTransform([0, 1, 0, 0, 0, 1])
            dataset.SetProjection(osr.SRS_WKT_WGS84_LAT_LONG), dataset.SetGCPs([gdal.GCP()], "")
            refusals = [
                band.WriteArray(band.ReadAsArray() + 1),
                dataset.WriteRaster(0, 0, 1, 1, bytes(64), buf_type=gdal.GDT_Byte),
            ]
            band.Fill(1)
            dataset.FlushCache()
            band = dataset = None
            result.append([all(refusals), gdal.Open(name).ReadRaster() == pixels, gdal.Open(name, 1) is None])
        """,
        product.folder,
        product.file("VOL"),
        product.file("IMG"),
        f'CEOS_PY:"{product.file("IMG")}"',
    )
    assert outcomes == [[True, True, True]] * 4
    assert product.changed() == []
    assert list(tmp_path.iterdir()) == [product.folder]


@pytest.mark.parametrize("host", hosts.RASTERIOS, ids=str)
def test_statistics_update_and_deletion_in_rasterio(host, product):
    errors = host.result(
        """
        import rasterio, rasterio.shutil
        name, result = sys.argv[1], []
        with rasterio.open(name) as dataset:
            assert dataset.statistics(1).max == dataset.read(1).max()
        for attempt in (
            lambda: rasterio.open(name, "r+"),
            lambda: rasterio.shutil.delete(name),
            lambda: rasterio.shutil.copyfiles(name, name + "2"),
        ):
            try:
                attempt()
            except Exception as error:
                result.append(str(error))
        """,
        product.file("IMG"),
    )
    # rasterio itself refuses "r+", for want of a driver that writes.
    assert len(errors) == 3
    assert all("CEOS_PY is read-only" in error for error in errors[1:])
    assert product.changed() == []


def test_gdalinfo_statistics(product):
    for name in product.file("IMG"), product.file("VOL"):
        assert "STATISTICS_MEAN" in hosts.run("gdalinfo", "-stats", "-hist", "-mm", name).stdout
    assert product.changed() == []


@pytest.mark.parametrize(
    "command",
    [
        "gdalmanage delete IMG",
        "gdalmanage delete VOL",
        "gdalmanage delete -f GTiff VOL",
        "gdalmanage rename IMG other",
        "gdalmanage copy IMG other",
        "gdalwarp VOL IMG",
        "gdalbuildvrt IMG VOL",
        "gdal_edit.py -a_nodata 3 IMG",
    ],
)
def test_programs_that_would_change_a_product_fail(product, command):
    words = [product.file(word) if word in ("IMG", "VOL") else word for word in command.split()]
    assert hosts.run(*words, cwd=product.folder, check=False).stderr
    assert product.changed() == []


def test_output_over_one_file_deletes_no_other(product):
    """GDAL first deletes all of the dataset that has the output's name. Only that step can be refused."""
    target = product.file("IMG-HV")
    hosts.run("gdal_translate", "-of", "GTiff", hosts.SAMPLES / "jers-pri", target, check=False)
    assert set(product.changed()) <= {target.name}


@pytest.mark.parametrize(
    "command",
    ["gdal_translate", "gdal_translate -of COG", "gdal_translate -of JP2OpenJPEG", "gdalwarp -overwrite"],
)
def test_overwriting_an_output_in_the_products_folder_spares_the_summary(product, command):
    words = *command.split(), product.file("IMG"), "out.tif"
    hosts.run(*words, cwd=product.folder)
    (product.folder / "out.tif.aux.xml").write_text("<PAMDataset><Stale/></PAMDataset>")
    hosts.run(*words, cwd=product.folder)
    assert set(product.changed()) <= {"out.tif", "out.tif.aux.xml"}
    assert not any("Stale" in path.read_text() for path in product.folder.glob("*.aux.xml"))


@pytest.mark.parametrize("host", hosts.RASTERIOS, ids=str)
def test_deleting_a_geotiff_spares_only_a_products_summary(host, product, tmp_path):
    (tmp_path / "other").mkdir()
    (tmp_path / "other" / "summary.txt").write_text('Lbi_Satellite="ALOS"')
    host.run(
        """
        import os, rasterio, rasterio.shutil
        with rasterio.open("product") as dataset:
            for name in "product/out.tif", "other/out.tif":
                rasterio.shutil.copy(dataset, name, driver="GTiff")
                rasterio.open(name, "w", "GTiff", 1, 1, 1, dtype="uint8").close()
                listed = rasterio.open(name).files
                rasterio.shutil.delete(name)
        assert not any(map(os.path.exists, listed))
        """,
        cwd=tmp_path,
    )
    assert product.changed() == []


def test_deleting_a_vrt_spares_its_product(product, tmp_path):
    hosts.run("gdalbuildvrt", "built.vrt", product.file("VOL"), cwd=tmp_path)
    hosts.gdal_ceos("vrt", product.folder, "portable.vrt", cwd=tmp_path)
    for name in "built.vrt", "portable.vrt":
        hosts.run("gdalmanage", "delete", name, cwd=tmp_path)
    assert list(tmp_path.iterdir()) == [product.folder]
    assert product.changed() == []


@pytest.mark.parametrize("host", hosts.RASTERIOS, ids=str)
def test_copies_to_vrt_in_another_folder(host, copy_of, tmp_path):
    products = [copy_of(kind, kind) for kind in KINDS]
    (tmp_path / "elsewhere").mkdir()
    names = [*(it.file("VOL") for it in products), 'CEOS_PY:"alos2-1.5":SIGMA0']
    same = host.result(
        """
        import os, numpy, rasterio, rasterio.shutil
        wanted = []
        for number, name in enumerate(sys.argv[1:]):
            with rasterio.open(name) as dataset:
                wanted.append(dataset.read())
                rasterio.shutil.copy(dataset, f"elsewhere/{number}.vrt", driver="VRT")
        os.chdir("elsewhere")
        result = [
            bool(pixels.any()) and numpy.array_equal(rasterio.open(f"{number}.vrt").read(), pixels, True)
            for number, pixels in enumerate(wanted)
        ]
        """,
        *names,
        cwd=tmp_path,
    )
    assert same == [True] * len(names)
    assert [it.changed() for it in products] == [[]] * len(products)
    assert {path.suffix for path in (tmp_path / "elsewhere").iterdir()} == {".vrt"}


@pytest.mark.skipif(not os.path.isdir("/proc/self/fdinfo"), reason="needs /proc")
@pytest.mark.parametrize("host", hosts.RASTERIOS, ids=str)
def test_files_are_opened_for_reading_only_and_closed_again(host):
    during, after = host.result(
        """
        import glob, os, rasterio
        def modes():
            links = [it for it in glob.glob("/proc/self/fd/*") if sys.argv[1] in os.path.realpath(it)]
            return [int(open(it.replace("/fd/", "/fdinfo/")).read().split()[3], 8) & 3 for it in links]
        datasets = [rasterio.open(f"{sys.argv[1]}/{kind}") for kind in sys.argv[2:]]
        [dataset.read() for dataset in datasets]
        during = modes()
        [dataset.close() for dataset in datasets]
        result = during, modes()
        """,
        hosts.SAMPLES,
        *KINDS,
    )
    assert set(during) == {os.O_RDONLY}
    assert after == []


def test_read_only_folder(product, tmp_path):
    for path in [*product.files, product.folder]:
        path.chmod(0o555)
    # Root heeds permissions only without this capability.
    unprivileged = ["setpriv", "--bounding-set=-dac_override"] if os.geteuid() == 0 else []
    assert hosts.run(*unprivileged, "touch", product.folder / "new", check=False).returncode
    assert not hosts.run(*unprivileged, "gdalinfo", "-stats", "-hist", product.file("VOL")).stderr
    assert not hosts.run(*unprivileged, "gdalwarp", product.file("VOL"), tmp_path / "out.tif").stderr


def test_nothing_is_left_beside_a_compressed_archive(product, tmp_path):
    # GDAL saves an index beside an archive that it has read far into.
    (product.folder / "padding").write_bytes(os.urandom(11 * 2**20))
    (tmp_path / "packed").mkdir()
    archive = shutil.make_archive(tmp_path / "packed" / "scene", "gztar", product.folder)
    assert "Checksum=" in hosts.run("gdalinfo", "-checksum", archive).stdout
    assert os.listdir(tmp_path / "packed") == ["scene.tar.gz"]
