import json
import re
import shutil
import tarfile
import zipfile
from datetime import datetime, timedelta, timezone

import numpy as np
import pyproj
import pystac
import pytest
from support.commands import refused, run
from support.products import DATA, SUMMARY, edit, probes

import gdal_ceos_py
from gdal_ceos_py import samples


def item_of(path):
    return pystac.Item.from_dict(run("stac", path).json)


def rings(item):
    polygons = item.geometry["coordinates"]
    return [
        np.array(ring) for (ring,) in (polygons if item.geometry["type"] == "MultiPolygon" else [polygons])
    ]


def covers(item, lon, lat):
    """By counting the edges that a ray to the east crosses, on the flat map that GeoJSON assumes."""
    crossings = 0
    for ring in rings(item):
        for (x, y), (next_x, next_y) in zip(ring, ring[1:]):
            if y != next_y:
                crossings += ((y > lat) != (next_y > lat)) & (
                    lon < x + (lat - y) * (next_x - x) / (next_y - y)
                )
    return crossings % 2 == 1


def test_pystac_reads_every_sample_back(tmp_path):
    paths = run("stac", DATA, tmp_path, "-j", 1).out.splitlines()
    items = [pystac.Item.from_file(path) for path in paths]
    assert len({item.id for item in items}) == len(samples.KINDS)
    for path, item in zip(paths, items):
        with open(path) as file:
            assert item.stac_extensions == json.load(file)["stac_extensions"]
        used = {key.partition(":")[0] for key in item.properties if ":" in key}
        assert all(item.ext.has(prefix) for prefix in used) and "sat" in used
        assert item.ext.has("sar") != item.ext.has("eo")
        if item.ext.has("sar"):
            sar = item.ext.sar
            assert sar.instrument_mode and sar.frequency_band and sar.polarizations and sar.product_type
        assert (
            gdal_ceos_py.open(item.assets["data"].href).metadata["MISSION"].lower()
            == item.properties["platform"]
        )


def test_a_radar_item(tmp_path):
    sample = samples.write(
        "asnaro2-1.5", tmp_path, look="left", polarizations=["VV"], framing="georeferenced"
    )
    item = item_of(sample.path)
    assert item.id.startswith(sample.scene_id)
    assert timedelta(0) <= item.datetime - sample.start.replace(tzinfo=timezone.utc) < timedelta(seconds=10)
    sar = item.ext.sar
    assert (sar.frequency_band, sar.polarizations, sar.observation_direction) == ("X", ["VV"], "left")
    assert sar.center_frequency == pytest.approx(9.65)
    assert (item.ext.sat.orbit_state, item.ext.sat.absolute_orbit) == ("descending", 20001)
    assert 20 < item.ext.view.off_nadir < item.ext.view.incidence_angle < 60
    x, a, b, y, c, d = sample.transform
    assert item.ext.proj.transform == pytest.approx([a, b, x, c, d, y], abs=0.01)
    assert (item.ext.proj.code, item.ext.proj.shape) == ("EPSG:32654", list(sample.shape))
    assert item.assets[sample.images["VV"].name].roles == ["data"]


@pytest.mark.parametrize(
    "kind", ["alos2-1.1", "asnaro2-1.1", "palsar-1.0", "palsar-1.1", "jers-raw", "radarsat1-sgf"]
)
def test_an_image_with_no_leader_has_the_band_of_its_whole_product(tmp_path, kind):
    sample = samples.write(kind, tmp_path / "whole")
    alone = shutil.copy(sample.images["HH"], tmp_path)
    whole, image = item_of(sample.path).ext.sar, item_of(alone).ext.sar
    assert image.frequency_band == whole.frequency_band
    expected = None if kind == "alos2-1.1" else pytest.approx(whole.center_frequency, abs=0.005)
    assert image.center_frequency == expected


@pytest.mark.parametrize(
    ("file_id", "band", "version"),
    [(b"AL4 SARBIMOP", "L", "1.0.0"), (b"STRIX3 BIMOP", "X", "1.0.0"), (b"OTHER SAR IMOP", None, "1.3.2")],
)
def test_the_band_follows_from_the_mission_or_is_left_out(tmp_path, file_id, band, version):
    sample = samples.write("alos2-1.1", tmp_path / "whole")
    data = bytearray(sample.images["HH"].read_bytes())
    data[48:64] = file_id.ljust(16)
    (tmp_path / "image").write_bytes(data)
    item = run("stac", tmp_path / "image").json
    assert item["properties"].get("sar:frequency_band") == band
    assert f"https://stac-extensions.github.io/sar/v{version}/schema.json" in item["stac_extensions"]


def packed(path, member):
    """An archive of the kind that its name suggests; by default, a gzipped tar."""
    if path.suffix == ".zip":
        with zipfile.ZipFile(path, "w") as archive:
            for file in [member, *member.glob("*")]:
                archive.write(file, file.relative_to(member.parent))
    else:
        with tarfile.open(path, "w" if path.suffix == ".tar" else "w:gz") as archive:
            archive.add(member, member.name)
    return path


def hrefs_of(item):
    hrefs = {name: asset.href for name, asset in item.assets.items()}
    # The characters of a path in RFC 3986.
    assert all(re.fullmatch(r"[\w/.~!$&'()*+,;=:@-]+", href) for href in hrefs.values()), hrefs
    return hrefs


@pytest.mark.parametrize(
    "names", ["a.zip", "a.tar", "a.tar.gz", "a.tgz", "a.tar b.zip", "a.zip b.tar", "a.bin"]
)
def test_hrefs_in_an_archive_are_valid_and_lead_to_the_product(tmp_path, names):
    archive = DATA / "alos2-1.5"
    for name in names.split():
        archive = packed(tmp_path / name, archive)
    item = item_of(archive)
    hrefs = hrefs_of(item)
    assert hrefs["archive"] == str(archive)
    assert gdal_ceos_py.open(hrefs["data"]).bands == ("HH", "HV")
    (image,) = (asset for name, asset in item.assets.items() if name.startswith("IMG-HV"))
    name = image.description.rpartition(" ")[2] if image.href == str(archive) else image.href
    assert gdal_ceos_py.open(name).bands == ("HV",)
    assert (image.href == str(archive)) == (names == "a.bin")


def test_an_optical_item():
    item = item_of(DATA / "avnir2-1b2")
    bands = item.assets["data"].ext.eo.bands
    assert [band.common_name for band in bands] == ["blue", "green", "red", "nir"]
    assert [band.center_wavelength for band in bands] == pytest.approx([0.46, 0.56, 0.65, 0.825])
    assert (item.ext.view.sun_elevation, item.ext.view.sun_azimuth) == (58, 137)
    # ITRF97 has no UTM zones in EPSG.
    assert item.ext.proj.code == "EPSG:32654" and pyproj.CRS(item.ext.proj.wkt2).name.endswith("UTM zone 54N")


@pytest.mark.parametrize(
    ("kind", "options", "pieces"),
    [
        ("jers-pri", {}, 1),
        ("prism-1b1", {}, 1),
        ("jers-pri", {"centre": (179.9, -17.0)}, 2),
        ("alos2-1.1", {"centre": (-179.95, 52.0)}, 2),
        ("asnaro2-1.5", {"centre": (179.99, 0.0), "projection": "mercator"}, 2),
        ("prism-1b2-geocoded", {"centre": (179.9, -80.0), "projection": "ps"}, 2),
        ("asnaro2-1.5", {"centre": (10.0, 89.99), "projection": "ps"}, 1),
        ("asnaro2-1.5", {"centre": (-100.0, -89.99), "projection": "ps"}, 1),
    ],
    ids=str,
)
def test_the_footprint_holds_the_scene_and_no_more(tmp_path, kind, options, pieces):
    sample = samples.write(kind, tmp_path, **options)
    item = item_of(sample.path)
    assert len(rings(item)) == pieces
    for ring in rings(item):
        assert (ring[0] == ring[-1]).all() and (np.abs(ring) <= (180, 90)).all()
        assert np.sum(ring[:-1, 0] * ring[1:, 1] - ring[1:, 0] * ring[:-1, 1]) > 0, "not anticlockwise"
    lon, lat = sample.lonlat(*probes(sample.shape))
    within = covers(item, lon, lat).reshape(23, 23)
    assert within[1:-1, 1:-1].all()
    rows, columns = sample.shape
    beyond = np.array([-0.01, 1.01, 0.5, 0.5]) * columns, np.array([0.5, 0.5, -0.01, 1.01]) * rows
    assert not covers(item, *sample.lonlat(*beyond)).any()
    west, south, east, north = item.bbox
    assert (west > east) == (pieces == 2) and south <= lat.min() and lat.max() <= north
    if east - west < 360:
        assert ((lon - west) % 360 <= (east - west) % 360).all() and (east - west) % 360 < 4


def test_the_footprint_of_scansar_holds_every_beam(tmp_path):
    sample = samples.write("palsar-1.0-scansar", tmp_path, centre=(179.5, 10.0))
    item = item_of(sample.path)
    for beam in sample.parts.values():
        assert covers(item, *beam.lonlat(np.array([2, beam.shape[1] - 2]), beam.shape[0] / 2)).all()


def test_a_leap_second_is_read_back(tmp_path):
    sample = samples.write("jers-pri", tmp_path, start="1995-12-31T23:59:54.5")
    assert abs(item_of(sample.path).datetime - datetime(1996, 1, 1, tzinfo=timezone.utc)) < timedelta(
        seconds=1
    )


def test_text_from_a_file_does_not_choose_the_output(tmp_path):
    sample = samples.write("alos2-2.1", tmp_path / "tree/scene")
    edit(sample.leader, SUMMARY, {21: '../../x/"\x1b[2J'.ljust(32)})
    (written,) = run("stac", tmp_path / "tree", tmp_path / "out/items").out.splitlines()
    assert [str(path) for path in tmp_path.rglob("*.json")] == [written]
    assert written.startswith(f"{tmp_path}/out/items/{sample.scene_id}")
    assert not set(pystac.Item.from_file(written).id) & set('/"\x1b')


def test_agency_files(shared):
    item = item_of(shared / "real/alos2-1.5-utm")
    assert item.ext.proj.transform == pytest.approx([6.25, 0, 510875.9589, 0, -6.25, 8819466.118], abs=0.01)
    assert item.datetime.date().isoformat() == "2014-09-09"
    assert covers(item_of(shared / "real/ers2-raw"), -107.0835975, 33.8480614)
    assert "no date" in refused("stac", shared / "real/alos2-1.1-records")


def test_a_collection_grows_with_each_run_and_keeps_edits(tmp_path):
    folder, path = tmp_path / "items", tmp_path / "items/collection.json"
    samples.write("alos2-1.5", tmp_path / "west", centre=(178.0, -17.0))
    samples.write("jers-pri", tmp_path / "east", centre=(-178.0, -15.0))
    done = run("stac", tmp_path / "west", tmp_path / "absent", folder, "--collection", "fiji", code=1)
    assert done.out.splitlines()[-1] == str(path)
    path.write_text(json.dumps({**json.loads(path.read_text()), "license": "CC0-1.0"}))
    run("stac", tmp_path / "west", tmp_path / "east", folder, "--collection", "fiji", "-j", 1)
    collection = pystac.Collection.from_file(str(folder.rename(tmp_path / "moved") / path.name))
    items = list(collection.get_items())
    assert (collection.id, collection.license, len(items)) == ("fiji", "CC0-1.0", 2)
    assert all(item.collection_id == item.get_collection().id == "fiji" for item in items)
    east, west = sorted(item.bbox for item in items)
    assert collection.extent.spatial.bboxes == [[west[0], west[1], east[2], east[3]]]
    ((start, end),) = collection.extent.temporal.intervals
    assert (start.year, end.year) == (1995, 2018) and all(start <= item.datetime <= end for item in items)
    assert collection.summaries.get_list("platform") == ["alos-2", "jers-1"]


def test_another_collection_or_file_is_not_replaced(tmp_path):
    product, path = DATA / "jers-pri", tmp_path / "collection.json"
    assert "needs products" in refused("stac", product, "--collection", "a", code=2)
    run("stac", product, tmp_path, "--collection", "a")
    assert "--overwrite" in refused("stac", product, tmp_path, "--collection", "b")
    run("stac", product, tmp_path, "--collection", "b", "--overwrite")
    collection = pystac.Collection.from_file(str(path))
    (item,) = collection.get_items()
    assert item.collection_id == "b" and collection.extent.spatial.bboxes == [item.bbox]
    path.write_text('{"mine": 1}')
    assert "never overwritten" in refused("stac", product, tmp_path, "--collection", "b", "--overwrite")
