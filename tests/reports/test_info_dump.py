import csv
import io
from pathlib import Path

import numpy as np
import pytest
from support.commands import copy, refused, run
from support.packing import members, place, zipped
from support.products import DATA, cut

from gdal_ceos_py import samples


@pytest.mark.parametrize("kind", samples.KINDS)
def test_every_sample_fits_a_screen_and_dumps_its_own_bytes(kind):
    assert 8 < len(run("info", DATA / kind).out.splitlines()) <= 26
    assert run("info", DATA / kind, "--json").json["warnings"] == []
    compared = 0
    for record in run("dump", DATA / kind, "--json").json:
        data = Path(record["file"]).read_bytes()[record["offset"] :]
        for field in record["fields"]:
            stored = data[field["first"] - 1 : field["last"]]
            if field["format"][0] in "FI" and field["value"] is not None:
                assert float(stored.replace(b"D", b"E")) == field["value"], field
                compared += 1
    assert compared > 10


def test_info_tells_the_truth(tmp_path):
    sample = samples.write("asnaro2-1.5", tmp_path, centre=(-70.0, -33.0))
    facts = run("info", sample.folder, "--json").json
    assert (facts["height"], facts["width"]) == sample.shape and facts["crs"]["epsg"] == 32719
    assert facts["geotransform"] == pytest.approx(sample.transform, abs=0.01)
    assert facts["corners"]["top_right"] == pytest.approx(
        np.array(sample.lonlat(sample.shape[1], 0)), abs=1e-6
    )
    text = run("info", sample.folder).out
    for words in ("ASNARO-2", "200 columns x 180 rows", "HH UInt16", "EPSG:32719", "SIGMA0_DB", "-70.000000"):
        assert words in text
    assert run("info", sample.path, "--view", "sigma0", "--json").json["bands"][0]["nodata"] == "nan"


def test_info_lists_what_a_folder_holds():
    facts = run("info", DATA, "--json").json
    assert len(facts["subdatasets"]) == len(samples.KINDS) and facts["bands"] == []
    _, _, _, *rows = run("info", DATA).out.splitlines()
    assert [row.split()[-1] for row in rows] == sorted(samples.KINDS)
    assert ["ALOS", "PALSAR", "1.0", "FINE", "2008-05-17", "HH", "HV", "palsar-1.0"] in [
        row.split() for row in rows
    ]
    assert run("info", facts["subdatasets"][0]["name"], "--json").json["width"] > 0


def test_the_listed_paths_are_short_and_open(tmp_path):
    two = {**members("jers-pri", "a/"), **members("ers-pri", "b/")}
    place(tmp_path, {"one.zip": zipped(members("ers-slc", "inner/")), "two.zip": zipped(two)})
    place(tmp_path / "flat", {**members("alos2-1.5"), **members("palsar-1.5")})
    cut(copy("seasat-pri", tmp_path) / "DAT_01.001", 100)
    done = run("info", tmp_path)
    missions = {row.split()[-1]: row.split()[0] for row in done.out.splitlines()[3:]}
    assert missions.pop("seasat-pri") == "unreadable" and "seasat-pri/DAT_01.001" in done.err
    assert {"one.zip", "two.zip/a", "two.zip/b"} < missions.keys() and len(missions) == 5
    for name, mission in missions.items():
        assert run("info", tmp_path / name, "--json").json["metadata"]["MISSION"] == mission


def test_info_says_that_echoes_are_unfocused():
    for kind in ("palsar-1.0", "jers-raw", "seasat-raw", "ers-raw"):
        assert "unfocused" in (text := run("info", DATA / kind).out) and "`gdal-ceos focus` makes" in text
    assert "not ScanSAR" in run("info", DATA / "palsar-1.0-scansar").out
    assert "focus" not in run("info", DATA / "jers-slc").out


def test_dump_includes_the_sidecars():
    lines = run("dump", DATA / "alos2-1.5", "-r", "summary", "-f", "scs_sceneid").out.splitlines()
    assert [line.split() for line in lines] == [
        ["summary:", "summary.txt"],
        ["Scs_SceneID", "ALOS2200016750-180209"],
    ]
    listed = {one["name"]: one for one in run("dump", DATA / "asnaro2-1.1", "--json").json}
    for name, prefix in {"metadata_xml": "MET", "orbit_file": "ORB", "attitude_file": "POS"}.items():
        assert Path(listed[name]["file"]).name.startswith(prefix) and listed[name]["fields"]
        assert listed[name].keys() == listed["text"].keys()
        assert listed[name]["fields"][0].keys() == listed["text"]["fields"][0].keys()
    assert run("dump", DATA / "alos2-1.5", "--list").out.endswith("summary: summary.txt\n")


def test_a_leader_alone_still_has_a_place(tmp_path):
    sample = samples.write("jers-pri", tmp_path)
    sample.images["HH"].unlink()
    done = run("info", sample.leader)
    assert "the image is missing" in done.out and "56.0000" in done.out and done.err.startswith("Warning: ")


def test_dump_filters_and_gives_bytes_and_units():
    lines = run("dump", DATA / "jers-pri", "-r", "DATA_SET*", "-f", "wavelength").out.splitlines()
    assert lines[0].startswith("data_set_summary: LEA_01.001, offset 720, 1886 bytes")
    assert [line.split() for line in lines[1:]] == [["501-516", "F16", "wavelength", "0.2351313", "[m]"]]
    names = [line.partition(":")[0] for line in run("dump", DATA / "jers-pri", "--list").out.splitlines()]
    assert names[:3] == ["volume_descriptor", "file_pointer", "file_pointer_2"]
    assert "platform_position" in refused("dump", DATA / "jers-pri", "-r", "nothing")
    assert "no field nothing" in refused("dump", DATA / "jers-pri", "-f", "nothing")


def test_line_headers_as_csv(tmp_path):
    sample = samples.write("palsar-1.0", tmp_path, prf_change=30, lost_lines=[5])
    rows = list(csv.DictReader(io.StringIO(run("dump", sample.path, "--lines", "--band", "hv").out)))
    assert [int(row["line_number"]) for row in rows] == list(range(1, 257))
    assert [row["row"] for row in rows if row["invalid_line_flag"] == "1"] == ["5"]
    assert {row["receive_polarization"] for row in rows} == {"1"}
    prf = np.loadtxt(
        io.StringIO(run("dump", sample.path, "--lines", "-f", "prf").out), skiprows=1, delimiter=","
    )
    assert prf[30, 1] / prf[29, 1] == pytest.approx(1.015, abs=1e-3)
    assert "1 (HH), 2 (HV)" in refused("dump", sample.path, "--lines", "--band", "VV")
    assert "--view" in refused("dump", DATA / "palsar-1.0-scansar", "--lines")
