"""Damage is named. It never gives zeros for data, a traceback or a hang."""

import os
import shutil
import struct
import zipfile

import numpy as np
import pytest
import rasterio
from support import hosts
from support.products import (
    DATA,
    DESCRIPTOR,
    SUMMARY,
    cut,
    edit,
    image_of,
    line_offset,
    opened,
    overwrite,
    product,
    records,
    refusal,
)

from gdal_ceos_py import CeosError
from gdal_ceos_py.volume import limits

KINDS = ["prism-1b2-geocoded", "prism-1b1", "asnaro2-1.1", "alos2-1.5", "palsar-1.0", "jers-raw", "jers-slc"]


@pytest.mark.parametrize("kind", KINDS)
def test_a_truncated_image(write, kind):
    sample = write(kind)
    band, image = list(sample.images.items())[-1]
    number = sample.bands.index(band) + 1 if band in sample.bands else 1
    cut(image, line_offset(image, 30) + 200)
    told = f"{image}: the file is cut short: it has 30 of its {sample.shape[0]} lines"
    wanted = sample.pixels(number)[:30]
    with opened(sample.path, told) as dataset:
        assert dataset.shape == sample.shape
        assert np.array_equal(dataset.read(number, window=((0, 30), (0, dataset.width))), wanted)
        with pytest.raises(rasterio.RasterioIOError):
            dataset.read(number, window=((30, 31), (dataset.width - 5, dataset.width)))
    with opened(sample.path, told, PARTIAL="YES") as dataset:
        assert np.array_equal(dataset.read(number), wanted)
    with pytest.raises(CeosError, match=image.name):
        product(sample.path, told).read(number)
    partial = product(sample.path, told, partial=True)
    assert np.array_equal(partial.read(number), wanted)
    np.testing.assert_allclose(partial.lonlat(20.5, 20.5), sample.lonlat(20.5, 20.5), atol=1e-3)


def test_a_download_that_ends_in_zeros_is_truncated(write):
    sample = write("jers-pri")
    image, size = image_of(sample), image_of(sample).stat().st_size
    cut(image, line_offset(image, 50) + 100)
    cut(image, size)
    with opened(sample.path, "it has 50 of its 180 lines", PARTIAL="YES") as dataset:
        assert np.array_equal(dataset.read(1), sample.pixels()[:50])


def test_seasat_cut_within_a_line(write):
    sample = write("seasat-raw")
    cut(sample.path, 7 * 9360 + 100)
    with opened(sample.path, "it has 7 whole lines") as dataset:
        assert np.array_equal(dataset.read(1), sample.pixels()[:7])


def test_partial_with_no_whole_line_is_refused(write):
    sample = write("jers-pri")
    cut(image_of(sample), line_offset(image_of(sample), 0) + 50)
    assert "has no whole line" in refusal(sample.path, PARTIAL="YES")


@pytest.mark.parametrize(
    ("kind", "polarizations", "lost"),
    [("alos2-1.5", ("HH", "HV"), "HH"), ("palsar-1.0", ("HH", "HV", "VH", "VV"), "VH")],
)
@pytest.mark.parametrize("volume", [True, False])
def test_a_missing_polarization_is_named(write, kind, polarizations, lost, volume):
    sample = write(kind, polarizations=polarizations)
    sample.images[lost].unlink()
    if not volume:
        sample.path.unlink()
    with opened(sample.leader, f"{lost} is missing") as dataset:
        assert dataset.descriptions == tuple(name for name in polarizations if name != lost)
        assert np.array_equal(dataset.read(1), sample.pixels(dataset.descriptions[0]))


def test_empty_files_are_named(write):
    sample = write("alos2-1.5")
    cut(sample.images["HV"], 0)
    with opened(sample.path, f"{sample.images['HV']}: the file is empty") as dataset:
        assert dataset.descriptions == ("HH",)
    assert f"{sample.images['HV']}: the file is empty" in refusal(sample.images["HV"])
    cut(sample.leader, 0)
    with opened(sample.images["HH"], f"{sample.leader}: the file is empty") as dataset:
        assert np.array_equal(dataset.read(1), sample.pixels())
    cut(sample.images["HH"], 0)
    assert f"{sample.images['HH']}: the file is empty" in refusal(sample.path)


@pytest.mark.parametrize(
    ("kind", "other", "cause"),
    [
        ("prism-1b2-geocoded", {"frame": 2905}, "it describes ALPSMN200012905"),
        ("alos2-1.5", {"orbit_number": 7}, "it describes ALOS2000076750"),
        ("asnaro2-1.5", {"frame": 1}, "it describes AS202000100001"),
        ("jers-pri", {"height": 170}, "it gives a size of 220 x 170"),
        ("jers-raw", {"start": "1995-11-19T10:47:30"}, "it is dated 1995-11-19"),
    ],
)
def test_a_leader_of_another_scene_is_not_used(write, kind, other, cause):
    sample, stranger = write(kind), write(kind, centre=(50, 50), **other)
    shutil.copy(stranger.leader, sample.leader)
    with opened(sample.path, f"another scene: {cause}") as dataset:
        assert np.array_equal(dataset.read(1), sample.pixels())
        assert dataset.crs is None and "SIGMA0" not in str(dataset.tags(ns="CEOS_VIEWS"))
        for gcp in dataset.gcps[0]:
            assert (gcp.x, gcp.y) == pytest.approx(sample.options.centre, abs=1)


def test_a_leader_of_another_mission_is_not_used(write):
    sample = write("jers-pri")
    shutil.copy(write("ers-pri", height=180).leader, sample.leader)
    with opened(sample.path, "another scene") as dataset:
        assert not dataset.gcps[0]


def test_a_truncated_leader_gives_what_it_has(write):
    sample = write("alos2-1.5")
    cut(sample.leader, list(records(sample.leader))[3][0] + 100)
    with opened(sample.path, "only the records before it are read") as dataset:
        assert dataset.transform.to_gdal() == pytest.approx(sample.transform)
        assert not dataset.tags(ns="CEOS_VIEWS")


@pytest.mark.parametrize(
    ("fields", "cause"),
    [
        ({249: f"{4000:8}"}, "4000 pixels a line, in records with room for 200"),
        ({187: f"{590:6}"}, "do not make its record length of 590"),
        ({187: f"{594:6}", 281: f"{402:8}"}, "gives records of 594 bytes, but the first line has 592"),
        ({237: f"{-5:8}"}, "gives -5 for line_count"),
        ({237: "99999999"}, f"past the limits of {limits.RASTER_SIDE} pixels a side"),
    ],
)
def test_sizes_that_cannot_be_are_refused(write, fields, cause):
    sample = write("asnaro2-1.5")
    edit(image_of(sample), DESCRIPTOR, fields)
    for path in (sample.path, image_of(sample)):
        message = refusal(path)
        assert str(image_of(sample)) in message and cause in message


def test_a_line_count_below_the_files_is_warned_of(write):
    sample = write("asnaro2-1.1")
    edit(image_of(sample), DESCRIPTOR, {237: f"{70:8}"})
    with opened(sample.path, ["70 lines in 80 records", "has room for 80 lines"]) as dataset:
        assert np.array_equal(dataset.read(1), sample.pixels()[:70])


def test_polarizations_of_unlike_sizes_are_subdatasets(write):
    sample = write("alos2-1.5")
    shutil.copy(write("alos2-1.5", height=100).images["HV"], sample.images["HV"])
    with opened(sample.path, "so each is a subdataset") as dataset:
        assert (dataset.count, len(dataset.subdatasets)) == (0, 2)


def test_an_image_under_another_polarizations_name_is_taken_for_what_it_is(write):
    sample = write("palsar-1.1", polarizations=["HV"])
    image_of(sample).rename(str(image_of(sample)).replace("-HV-", "-HH-"))
    with opened(sample.path, "is named HH, but its lines say HV") as dataset:
        assert dataset.descriptions == ("HV",)


def splice(path, offset, removed, inserted=b""):
    data = path.read_bytes()
    path.write_bytes(data[:offset] + inserted + data[offset + removed :])


@pytest.mark.parametrize("line", [7, 100, 178])
@pytest.mark.parametrize("packed", [False, True])
def test_records_that_vary_in_length_are_refused(write, tmp_path, line, packed):
    sample = write("jers-pri")
    image = image_of(sample)
    start, end = line_offset(image, line), line_offset(image, line + 1)
    overwrite(image, start + 8, struct.pack(">I", end - start + 40))
    splice(image, end, 0, b"\1" * 40)
    path = shutil.make_archive(tmp_path / "scene", "zip", sample.folder) if packed else sample.path
    assert "the records vary in length" in refusal(path)


def test_a_dropped_record_is_warned_of(write):
    sample = write("jers-pri")
    image = image_of(sample)
    splice(image, line_offset(image, 60), line_offset(image, 1) - line_offset(image, 0))
    with opened(sample.path, ["missing or repeated", "it has 179 of its 180 lines"]):
        pass


def test_one_damaged_length_field_does_not_move_the_lines(write):
    sample = write("palsar-1.0")
    overwrite(image_of(sample), line_offset(image_of(sample), 5) + 8, struct.pack(">I", 77))
    with opened(sample.path, "line 6 has a damaged record header") as dataset:
        assert np.array_equal(dataset.read(1), sample.pixels())


@pytest.mark.parametrize("data", [b"", b"not a product" * 100])
def test_a_file_that_is_not_ceos(tmp_path, data):
    path = tmp_path / "IMG-HH-ALPSRP000000000-H1.0__A"
    path.write_bytes(data)
    cause = f"{path}: " + ("not a CEOS file" if data else "the file is empty")
    assert cause in refusal(f'CEOS_PY:"{path}"')
    with pytest.raises(CeosError, match=cause):
        product(path)


def test_a_pipe_in_a_products_place_does_not_hang(write):
    sample = write("jers-pri")
    sample.leader.unlink()
    os.mkfifo(sample.leader)
    with opened(sample.path, "not a regular file") as dataset:
        assert np.array_equal(dataset.read(1), sample.pixels())


@pytest.mark.parametrize("form", ["zip", "tar", "gztar"])
def test_a_truncated_archive_never_reads_as_zeros(write, tmp_path, form):
    sample = write("jers-pri", height=2000)
    path = shutil.make_archive(tmp_path / "scene", form, sample.folder)
    cut(path, os.path.getsize(path) // 2)
    with pytest.raises(rasterio.RasterioIOError), opened(path, None) as dataset:
        dataset.read()
    with pytest.raises(CeosError):
        product(path, None).read()


def test_text_from_a_file_stays_text(write):
    sample = write("jers-pri")
    edit(sample.leader, SUMMARY, {37: '</MDI>&e;"?\x1b[2J\n../x'.ljust(32)})
    with opened(sample.path) as dataset:
        assert dataset.tags()["SCENE_ID"] == '</MDI>&e;"?\\x1b[2J\\n../x'
    assert "\x1b" not in hosts.run("gdalinfo", "-mdd", "all", sample.path).stdout
    assert repr(product(sample.path)).isprintable()


def _huge_record(sample):
    overwrite(sample.leader, 720 + 8, struct.pack(">I", 2**31))
    cut(sample.leader, 2**31 + 720)


def _endless_records(sample):
    with sample.leader.open("ab") as file:
        file.write(struct.pack(">I4BI", 9, 18, 99, 18, 20, 12) * 2_000_000)


def _huge_summary(sample):
    cut(sample.folder / "summary.txt", 2**32)


def _huge_summary_in_a_zip(sample):
    with zipfile.ZipFile(sample.folder.parent / "scene.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        cut(sample.folder / "summary.txt", 2**28)
        for path in sample.folder.iterdir():
            archive.write(path, path.name)
    return archive.filename


@pytest.mark.parametrize(
    ("spoil", "cause"),
    [
        (_huge_record, f"the limit is {limits.RECORD_BYTES}"),
        (_endless_records, f"limit of {limits.HEADER_RECORDS}"),
        (_huge_summary, str(limits.SIDECAR_BYTES)),
        (_huge_summary_in_a_zip, str(limits.SIDECAR_BYTES)),
    ],
)
def test_past_a_limit_a_file_is_refused_unread(write, spoil, cause):
    sample = write("alos2-1.5")
    code = """
        import re, warnings, gdal_ceos_py
        with warnings.catch_warnings(record=True) as caught:
            gdal_ceos_py.open(sys.argv[1])
        peak = re.search(r"VmHWM:\\s*(\\d+)", open("/proc/self/status").read())[1]
        result = " ".join(str(warning.message) for warning in caught), int(peak) / 1024
    """
    told, megabytes = hosts.WHEEL.result(code, spoil(sample) or sample.path)
    assert cause in told and megabytes < 200


def test_a_folder_of_too_many_files_is_refused(monkeypatch):
    monkeypatch.setattr(limits, "FOLDER_ENTRIES", 40)
    assert "holds over 40 files" in refusal(DATA)
