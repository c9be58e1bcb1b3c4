"""`gdal-ceos index`, read back through OGR."""

import pytest
from support import hosts
from support.commands import copy, refused, run, snapshot
from support.editing import as_beams
from support.packing import members, place, tarred, zipped
from support.products import DATA, cut

import gdal_ceos_py
from gdal_ceos_py import samples

READ = """
    import json
    from osgeo import ogr
    ogr.UseExceptions()
    source = ogr.Open(sys.argv[1])
    layer = source.GetLayer()
    assert layer.GetSpatialRef().GetAuthorityCode(None) == "4326"
    points = [ogr.CreateGeometryFromWkt("POINT (%r %r)" % tuple(one)) for one in json.loads(sys.argv[2])]
    result = {}
    for feature in layer:
        shape = feature.GetGeometryRef()
        assert shape is None or (shape.IsValid() and shape.GetGeometryName() == "MULTIPOLYGON")
        fields = {key: feature.GetFieldAsString(key) for key in feature.keys()}
        covers = shape and [shape.Contains(point) for point in points]
        result[fields["name"]] = {**fields, "covers": covers}
"""


def features(path, *points):
    """The fields of each feature by its name, and whether its footprint covers each point."""
    listed = str([list(map(float, point)) for point in points])
    return hosts.OSGEO.result(READ, path, listed, home=hosts.stock_home())


@pytest.mark.parametrize("name", ["index.geojson", "index.csv"])
def test_every_sample_with_its_facts_and_footprint(tmp_path, name):
    assert run("index", DATA, tmp_path / name).err.endswith(f": {len(samples.KINDS)} products\n")
    beams = [gdal_ceos_py.open(DATA / "palsar-1.0-scansar", f"SCAN{number}") for number in (1, 5)]
    centres = [beam.lonlat(beam.shape[1] / 2, beam.shape[0] / 2) for beam in beams]
    found = features(tmp_path / name, *centres, (0, 0))
    assert set(found) == set(samples.KINDS) and all(one["covers"] for one in found.values())
    assert found["palsar-1.0-scansar"]["covers"] == [True, True, False]
    one = found["palsar-1.0"]
    assert [one[key] for key in ("mission", "level", "polarizations", "orbit_number", "width", "status")] == [
        *("ALOS", "1.0", "HH HV", "20001", "288", "ok")
    ]
    assert one["date"].replace("/", "-") == "2008-05-17"


@pytest.mark.parametrize("name", ["index.geojson", "index.csv"])
def test_archives_damage_and_the_antimeridian(tmp_path, name):
    folder = tmp_path / "archive"
    across = samples.write("alos2-1.5", folder / "fiji", centre=(180.0, -17.0))
    two = {**members("jers-pri", "a/"), **members("ers-pri", "b/")}
    place(folder, {"one.zip": zipped(members("ers-slc", "inner/")), "2008/two.tar": tarred(two)})
    place(folder, {"half.zip": zipped(members("alos2-1.5"))[:9000]})
    place(folder / "zeros", {file: bytes(2000) for file in members("alos2-2.1")})
    cut(copy("jers-slc", folder) / "DAT_01.001", 30000)
    cut(copy("seasat-pri", folder) / "DAT_01.001", 100)
    done = run("index", folder, tmp_path / name, code=1)
    assert "8 products (1 damaged, 3 unreadable)" in done.err and len(done.errors) == 3
    found = features(tmp_path / name, (179.9999, -17), (-179.9999, -17), (0, -17))
    assert {key: one["status"] for key, one in found.items()} == {
        **dict.fromkeys(["fiji", "one.zip", "2008/two.tar/a", "2008/two.tar/b"], "ok"),
        **dict.fromkeys(["half.zip", "zeros", "seasat-pri"], "unreadable"),
        "jers-slc": "damaged",
    }
    assert found["fiji"]["covers"] == [True, True, False] and found["fiji"]["path"] == str(across.path)
    assert found["jers-slc"]["covers"] and "cut short" in found["jers-slc"]["message"]
    assert found["half.zip"]["covers"] is None and "download" in found["half.zip"]["message"]
    for path in (found["2008/two.tar/b"]["path"], folder / "2008/two.tar/b"):
        assert gdal_ceos_py.open(path).metadata["MISSION"] == found["2008/two.tar/b"]["mission"]


def test_one_damaged_beam_leaves_the_footprint_of_the_others(tmp_path):
    sample = samples.write("alos2-1.1", tmp_path / "scansar")
    as_beams(sample, bursts=(24, 8))
    cut(sorted(sample.folder.glob("IMG*"))[-1], 100)
    run("index", sample.folder, tmp_path / "index.geojson")
    (found,) = features(tmp_path / "index.geojson", sample.lonlat(30, 40)).values()
    assert (found["status"], found["covers"]) == ("damaged", [True])


def test_nothing_but_an_index_is_replaced(tmp_path):
    product = copy("jers-pri", tmp_path)
    place(tmp_path, {"notes.csv": b"WKT,name\n", "area.geojson": b'{"type": "FeatureCollection"}'})
    place(tmp_path, {"scene.zip": zipped(members("ers-pri")), "old.prj": b"a shapefile's"})
    before = snapshot(tmp_path)
    for forgotten in ([], [product], [tmp_path / "scene.zip"]):
        assert "ends in .geojson or .csv" in refused("index", product, *forgotten, "--overwrite", code=2)
    for other in ("notes.csv", "area.geojson"):
        assert "never overwritten" in refused("index", product, tmp_path / other, "--overwrite")
    assert "another folder" in refused("index", product, product / "index.csv")
    assert "no such file" in refused("index", tmp_path / "absent", tmp_path / "new.csv")
    assert snapshot(tmp_path) == before
    assert "old.prj: exists" in run("index", product, tmp_path / "old.csv").err
    assert (tmp_path / "old.prj").read_bytes() == b"a shapefile's"
    assert "--overwrite" in refused("index", product, tmp_path / "old.csv")
    assert "2 products" in run("index", tmp_path, tmp_path / "old.csv", "--overwrite").err
