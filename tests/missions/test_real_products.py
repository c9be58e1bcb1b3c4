"""Agency-made files give the values that their sources and GDAL's own drivers give."""

import shutil
import struct

import numpy as np
import pyproj
import pytest
import rasterio
import rasterio.warp
from support import hosts
from support.editing import write_stand_in_image
from support.products import GEOD, MAP, field, opened, product, refusal

CUT = "the file is cut short"


@pytest.fixture
def real(shared):
    return shared / "real"


def test_alos2_map(real):
    with opened(real / "alos2-1.5-utm", "it has 0 of its 13161 lines") as dataset:
        assert (dataset.shape, dataset.descriptions) == ((13161, 12870), ("HH", "HV"))
        assert dataset.transform.to_gdal() == pytest.approx(
            (510875.9589, 6.25, 0, 8819466.118, 0, -6.25), abs=1e-3
        )
        crs = pyproj.CRS(dataset.crs.to_wkt())
        assert (crs.utm_zone, crs.ellipsoid.name) == ("20S", "GRS 1980")
        assert float(dataset.tags(ns="CEOS_RADIOMETRIC")["CALIBRATION_FACTOR"]) == -83
        with pytest.raises(rasterio.RasterioIOError):
            dataset.read(1, window=((0, 1), (0, 1)))


def test_alos2_map_with_lines_appended_is_calibrated(real, tmp_path):
    folder = shutil.copytree(real / "alos2-1.5-utm", tmp_path / "scene", copy_function=shutil.copyfile)
    values = np.arange(12870, dtype=">u2")
    for image in folder.glob("IMG-*"):
        with image.open("ab") as file:
            for line in range(3):
                header = struct.pack(">I4B2I", line + 2, 50, 11, 18, 20, 192 + values.nbytes, line + 1)
                file.write(header.ljust(192, b"\0") + values.tobytes())
    with opened(folder, CUT, PARTIAL="YES", VIEW="SIGMA0_DB") as dataset:
        assert dataset.read(2)[2, [1, 1000]] == pytest.approx([-83, -23])


def test_ers1_corners_are_met_from_the_orbit_alone(real, tmp_path):
    leader = real / "ers1-slc-leader/LEA_01.001"
    stated = field(leader, MAP, 1073, 128)
    lat, lon = np.frombuffer(stated, "S16").astype(float).reshape(4, 2).T
    (tmp_path / leader.name).write_bytes(leader.read_bytes().replace(stated, b" " * 128))
    ours = product(tmp_path / leader.name)
    assert (ours.shape, ours.metadata["GEOREF_SOURCE"]) == ((26567, 4991), "ORBIT")
    found = ours.lonlat([0.5, 4990.5, 4990.5, 0.5], [0.5, 0.5, 26566.5, 26566.5])
    assert GEOD.inv(*found, lon, lat)[2].max() < 6


def test_ers1_leader_beside_empty_files(real):
    ours = product(real / "ers1-slc-leader")
    assert (ours.metadata["GEOREF_SOURCE"], float(ours.metadata["CEOS_CALIBRATION_CONSTANT_K"])) == (
        "ORBIT",
        65026,
    )
    assert "DAT_01.001: the file is empty" in refusal(real / "ers1-slc-leader")


def test_ers2_raw(real):
    with opened(real / "ers2-raw", "it has 0 of its 28359 lines") as dataset:
        assert (dataset.shape, dataset.dtypes) == ((28359, 5616), ("complex64",))
        centre = [float(dataset.tags()[f"CENTER_{name}"]) for name in ("LONGITUDE", "LATITUDE")]
    assert centre == pytest.approx([-107.0835975, 33.8480614], abs=1e-7)
    ours = product(real / "ers2-raw", CUT)
    assert float(ours.metadata["SLANT_RANGE_BY_ROW"].removeprefix("0:")) == pytest.approx(829834, abs=1)
    # The stated centre is that of the focused scene: within a pulse, of 704 samples, of the echoes' middle.
    column, row = ours.pixel(*centre)
    assert 0 < 5616 / 2 - column < 704 and abs(row - 28359 / 2) < 500


def test_ers2_raw_pixels_start_at_412(real, tmp_path):
    folder = shutil.copytree(real / "ers2-raw", tmp_path / "scene", copy_function=shutil.copyfile)
    data = (folder / "DAT_01.001").read_bytes()
    (folder / "DAT_01.001").write_bytes(data.ljust(2 * 11644, b"\x10"))
    stored = np.frombuffer(data, "u1", 200, 11644 + 412) - 15.5
    with opened(folder, CUT, PARTIAL="YES") as dataset:
        assert np.array_equal(dataset.read(1)[0, :100], stored[::2] + 1j * stored[1::2])


def test_palsar_without_leader_or_image_names_both(real):
    message = refusal(real / "palsar-1.0-no-image")
    for name in ("IMG-HH", "LED"):
        assert f"{name}-ALPSRP212176530-H1.0__A: the file is empty" in message


@pytest.mark.parametrize(
    ("folder", "shape", "lines", "total", "place", "warns"),
    [
        ("radarsat1-asf", (8192, 8192), 3, 834801, (-120.4172058, 65.6810532), []),
        ("radarsat1-sgf", (1827, 1790), 4, 60028, (-75.898831, 45.464488), ["no leader", "too few lines"]),
    ],
)
def test_radarsat(real, folder, shape, lines, total, place, warns):
    with opened(real / folder, [f"it has {lines} of its", *warns]) as dataset:
        assert dataset.shape == shape
        assert dataset.read(1, window=((0, lines), (0, shape[1]))).sum() == total
        first = dataset.gcps[0][0]
    assert (first.col, first.row, first.x, first.y) == pytest.approx((0.5, 0.5, *place), abs=1e-7)


def test_asf_corners_come_from_the_facility_record(real):
    ours = product(real / "radarsat1-asf", CUT)
    assert "map_projection" not in ours.records and ours.metadata["GEOREF_SOURCE"] == "CORNERS_AND_ORBIT"
    centre = [float(ours.metadata[f"CENTER_{name}"]) for name in ("LONGITUDE", "LATITUDE")]
    assert GEOD.inv(*ours.lonlat(4096, 4096), *centre)[2] < 50


def test_little_endian_irs_goes_to_gdals_own_driver(real):
    code = """
        from osgeo import gdal
        dataset = gdal.Open(sys.argv[1])
        total = sum(dataset.GetRasterBand(1).ReadRaster(0, 0, 5932, 3))
        result = [dataset.GetDriver().ShortName, dataset.RasterYSize, dataset.RasterCount, total]
    """
    assert hosts.OSGEO.result(code, real / "irs-little-endian/IMAGERY-75K.L-3") == ["CEOS", 5936, 4, 1308208]


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("summaries", "holds no CEOS product"),
        ("summaries/ALPSMF013934330.txt", "not a CEOS file"),
        ("alos2-1.1-records", "has no image file"),
        ("irs-little-endian", "IMAGERY-75K.L-3"),
    ],
)
def test_what_is_no_product_of_ours_says_so(real, name, cause):
    assert cause in refusal(f'CEOS_PY:"{real / name}"')


def test_an_alos2_leader_whose_polynomials_are_zero_gives_an_orbit_and_no_position(real, tmp_path):
    names = ["sar_leader_file_descriptor", "data_set_summary", "platform_position", "data_quality_summary"]
    parts = [real / f"alos2-1.1-records/{name}.dat" for name in (*names, "facility_related_jaxa_calibration")]
    (tmp_path / "LED-ALOS2").write_bytes(b"".join(path.read_bytes() for path in parts))
    ours = product(tmp_path, ["the size is taken from the scene centre", "not georeferenced"])
    facts = [ours.metadata[key] for key in ("MISSION", "PRODUCT_LEVEL", "GEOREF_SOURCE")]
    assert facts == ["ALOS-2", "1.1", "NONE"] and len(ours.orbit.times) == 28


def with_stand_in_image(real, tmp_path, folder, name, side, mark):
    scene = shutil.copytree(real / folder, tmp_path / "scene", copy_function=shutil.copyfile)
    scene.chmod(0o755)
    write_stand_in_image(scene / name, side, side, name.partition(".")[0], mark)
    assert hosts.gdal_ceos("validate", scene).stderr == ""
    return scene


def warped_mark(scene, tmp_path, lon, lat, *options):
    """Where gdalwarp puts the marked pixel, on a fine grid around the place where it should be."""
    bounds = lon - 0.05, lat - 0.01, lon + 0.05, lat + 0.01
    out = tmp_path / "out.tif"
    hosts.run(
        "gdalwarp", "-t_srs", "EPSG:4326", "-et", 0, "-te", *bounds, "-ts", 500, 500, *options, scene, out
    )
    with rasterio.open(out) as dataset:
        rows, columns = np.nonzero(dataset.read(1))
        return dataset.xy(rows.mean(), columns.mean())


def test_asfs_geocoded_scansar_is_on_the_hughes_ellipsoid(real, tmp_path):
    folder = "radarsat1-asf-scansar-geocoded"
    scene = with_stand_in_image(real, tmp_path, folder, "R105291246P4S029.D", 7520, (3000, 5000))
    ssmi = pyproj.Proj("+proj=stere +lat_0=90 +lat_ts=70 +lon_0=-45 +a=6378273 +rf=298.279411123064")
    with opened(scene) as dataset:
        assert dataset.tags()["MISSION"] == "RADARSAT-1"
        assert dataset.transform.to_gdal() == pytest.approx((-1239300, 100, 0, 921800, 0, -100), abs=1e-3)
        (lon,), (lat,) = rasterio.warp.transform(dataset.crs, "EPSG:4326", [-1239300], [921800])
    assert GEOD.inv(lon, lat, -171.6421356, 75.8123016)[2] < 2
    place = ssmi(-1239300 + 300050, 921800 - 500050, inverse=True)
    assert GEOD.inv(*warped_mark(scene, tmp_path, *place), *place)[2] < 5


def test_asfs_scansar_orbit_has_only_its_velocities_inertial(real):
    ours = product(real / "radarsat1-asf-scansar-geocoded")
    x, y, _ = ours.orbit.positions[1]
    assert np.degrees(np.arctan2(y, x)) == pytest.approx(
        ours.records["data_set_summary"]["platform_longitude"], abs=1
    )


def test_asfs_corners_of_1991_are_in_the_trailer(real, tmp_path):
    scene = with_stand_in_image(real, tmp_path, "ers1-asf-1991", "a474.dat", 1024, (512, 512))
    centre = -147.502263, 69.975335
    with opened(scene) as dataset:
        assert [dataset.tags()[key] for key in ("MISSION", "GEOREF_SOURCE")] == ["ERS-1", "CORNERS_AND_ORBIT"]
        with rasterio.transform.GCPTransformer(dataset.gcps[0], tps=True) as spline:
            assert GEOD.inv(*spline.xy(512, 512, offset="ul"), *centre)[2] < 100
    marked = product(scene).lonlat(512.5, 512.5)
    assert GEOD.inv(*warped_mark(scene, tmp_path, *centre, "-tps"), *marked)[2] < 10
