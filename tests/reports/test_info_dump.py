import csv
import io
from pathlib import Path

import numpy as np
import pytest
from support.commands import refused, run
from support.products import DATA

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
    assert "more, which --json lists" in run("info", DATA).out
    assert run("info", facts["subdatasets"][0]["name"], "--json").json["width"] > 0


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
