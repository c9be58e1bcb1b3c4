"""Missions are told apart from facilities, and each has its own units."""

import numpy as np
import pytest
from support.editing import (
    binary,
    each_line,
    forget_line_positions,
    lengthen_prefix,
    replace_everywhere,
    rewrite,
    set_binary,
    set_text,
)
from support.products import DESCRIPTOR, MAP, SUMMARY, edit, image_of, opened, pixel_error, product, refusal

ALOS4 = ("AL2 SAR", "AL4 SAR"), ("AL2SAR", "AL4SAR"), ("ALOS2", "ALOS4")


def as_alos4_level_1_1(sample):
    """With the range in centimetres, the longer prefix, and the summary's later fields moved."""
    each_line(image_of(sample), lambda row, line: set_binary(line, 117, 100 * binary(line, 117)))
    lengthen_prefix(image_of(sample), 544, 800)

    def move_fields(parts):
        old = parts[1]
        parts[1] = old[:1462].ljust(4680)
        parts[1][2282:2366], parts[1][2434:2454] = old[1686:1770], old[1838:1858]
        parts[-1] = parts[-1].ljust(9500)

    rewrite(sample.leader, move_fields)
    return replace_everywhere(sample, *ALOS4)


@pytest.mark.parametrize(("polynomials", "source"), [("fitted", "POLYNOMIAL"), ("blank", "ORBIT")])
def test_alos4_level_1_1_is_placed_and_calibrated(write, polynomials, source):
    sample = forget_line_positions(write("alos2-1.1", polynomials=polynomials, look="left"))
    before = product(sample.path, view="SIGMA0")
    sigma0, spacing = before.read(), before.metadata["LINE_SPACING"]
    ours = product(as_alos4_level_1_1(sample), view="SIGMA0")
    facts = [
        ours.metadata[key] for key in ("MISSION", "SENSOR", "PRODUCT_LEVEL", "GEOREF_SOURCE", "LINE_SPACING")
    ]
    assert facts == ["ALOS-4", "PALSAR-3", "1.1", source, spacing]
    assert pixel_error(ours, sample) < 0.1
    assert np.array_equal(ours.read(), sigma0)


def test_alos4_level_1_5_is_a_calibrated_map(write):
    sample = write("alos2-1.5")
    with opened(replace_everywhere(sample, *ALOS4), VIEW="SIGMA0_DB") as dataset:
        assert dataset.tags()["MISSION"] == "ALOS-4"
        assert dataset.transform.to_gdal() == pytest.approx(sample.transform)
        assert dataset.read(2)[60, 64] == pytest.approx(20 * np.log10(float(sample.pixels(2)[60, 64])) - 83)


def test_a_range_in_another_missions_unit_is_not_taken_for_this_ones(write):
    sample = forget_line_positions(write("alos2-1.1", polynomials="blank"))
    each_line(image_of(sample), lambda row, line: set_binary(line, 117, 100 * binary(line, 117)))
    ours = product(sample.path, ["the orbit does not see the ground", "not georeferenced"])
    assert ours.metadata["GEOREF_SOURCE"] == "NONE"


@pytest.mark.parametrize("polynomials", ["fitted", "blank"])
def test_strix_is_placed_but_not_calibrated(write, polynomials):
    sample = forget_line_positions(write("alos2-1.1", polynomials=polynomials, polarizations=["VV"]))
    lengthen_prefix(image_of(sample), 544, 1056)
    ours = product(
        replace_everywhere(sample, ("AL2 SAR", "STRIX3 "), ("AL2SAR", "STRIX3"), ("ALOS2", "STRIX"))
    )
    assert (ours.metadata["MISSION"], ours.metadata["PRODUCT_LEVEL"]) == ("STRIX", "SLC")
    assert pixel_error(ours, sample) < 0.1 and np.array_equal(ours.read(), sample.pixels())
    assert "AMPLITUDE" in ours.views and "SIGMA0" not in ours.views


@pytest.mark.parametrize(
    ("stated", "mission"),
    [
        *((name, "RADARSAT-1") for name in ("R1", "RSAT-1", "RADARSAT-1")),
        *((name, "ERS-1") for name in ("E-ERS1", "ERS1", "ERS-1", "E1")),
        *((name, "ERS-2") for name in ("ERS-2", "E2")),
        *((name, "JERS-1") for name in ("J-ERS1", "JERS-1", "JERS1", "J1")),
    ],
)
def test_a_mission_is_spelled_one_way_whoever_processed_it(write, stated, mission):
    sample = write("jers-pri")
    for path in (sample.leader, image_of(sample)):
        edit(path, DESCRIPTOR, {49: "474200".ljust(16)})
    sample.path.unlink()
    edit(sample.leader, SUMMARY, {397: stated.ljust(16), 1047: "ASF".ljust(16) + "FOCUS   "})
    facts = product(sample.leader).metadata
    assert (facts["MISSION"], facts["PROCESSING_FACILITY"]) == (mission, "ASF")


@pytest.mark.parametrize(("kind", "mission"), [("ers-raw", "ERS-2"), ("jers-raw", "JERS-1")])
def test_asfs_level_0_keeps_its_mission_and_its_unsigned_samples(write, kind, mission):
    sample = write(kind)
    edit(sample.leader, SUMMARY, {1047: "ASF".ljust(16) + "SKY     "})
    edit(image_of(sample), DESCRIPTOR, {429: "CIS2"})
    ours = product(sample.path)
    assert [ours.metadata[key] for key in ("MISSION", "PRODUCT_LEVEL", "GEOREF_SOURCE")] == [
        mission,
        "RAW",
        "ORBIT",
    ]
    assert np.array_equal(ours.read(), sample.pixels())


def test_palsar_that_asf_processed_is_still_jaxas_format(write):
    sample = write("palsar-1.1")
    edit(sample.leader, SUMMARY, {1047: "ASF".ljust(16)})
    ours = product(sample.path)
    assert (ours.metadata["MISSION"], ours.metadata["GEOREF_SOURCE"]) == ("ALOS", "POLYNOMIAL")
    assert "SIGMA0" in ours.views


def test_esas_palsar_is_zero_doppler_with_processed_lines(write):
    sample = write("palsar-1.1")
    edit(sample.leader, SUMMARY, {1063: "ESA-IPF ", 1735: f"{54.57:16}"})

    def as_processed(parts):
        for line in parts[1:]:
            line[5], slant_range = 11, line[116:120]
            line[64:412] = slant_range.ljust(128, b"\0")
        set_text(parts[0], 187, f"{len(parts[1]):6}")
        set_text(parts[0], 277, " 192")

    rewrite(image_of(sample), as_processed)
    ours = product(sample.path)
    assert ours.metadata["GEOREF_SOURCE"] == "ORBIT" and pixel_error(ours, sample) < 0.1
    assert np.array_equal(ours.read(), sample.pixels())


@pytest.mark.parametrize(("product_type", "is_map"), [("FBD_GEC_1P", True), ("FBD_GDH_1P", False)])
def test_only_the_geocoded_types_of_esas_palsar_are_maps(write, product_type, is_map):
    sample = write("palsar-1.5", state_vectors=False)
    edit(sample.leader, SUMMARY, {1063: "ESA-IPF ", 1111: product_type.ljust(32)})
    assert (product(sample.path).transform is not None) == is_map


def test_ersdacs_sampling_rate_is_in_hertz_and_its_interleaved_lines_are_refused(write):
    sample = write("palsar-1.0", polarizations=["HH"])
    rewrite(sample.leader, lambda parts: set_text(parts[1], 711, f"{float(parts[1][710:726]) * 1e6:16.3f}"))
    edit(sample.leader, SUMMARY, {1047: "ERSDAC".ljust(16)})
    assert pixel_error(product(sample.path), sample) < 0.2
    each_line(image_of(sample), lambda row, line: set_binary(line, 55, 2, size=2))
    assert "ERSDAC's raw echoes, with two polarizations in each line" in refusal(sample.path)


@pytest.mark.parametrize("fields", [{49: "RSAT-1-SAR-RAW  "}, {429: "CI*2", 249: " " * 8}])
def test_radarsat_raw_is_refused_as_what_it_is(write, fields):
    sample = write("radarsat1-sgf")
    edit(image_of(sample), DESCRIPTOR, fields)
    for name in (sample.path, image_of(sample)):
        assert "RADARSAT-1 RAW (level 0 echoes) is not supported" in refusal(name)


@pytest.mark.parametrize(
    ("projection", "name"),
    [
        ("utm", "UNIVERSAL TRANSVERSE MERCATOR"),
        ("utm", "Universal Transverse Mercator"),
        ("ps", "POLAR STEREOGRAPHIC"),
        ("ps", "UNIVERSAL POLAR STEREOGRAPHIC"),
        ("mercator", "MERCATOR"),
    ],
)
def test_a_projection_may_be_spelled_out(write, projection, name):
    sample = write("asnaro2-1.5", projection=projection, centre=(20, 70))
    edit(sample.leader, MAP, {413: name.ljust(32)})
    assert product(sample.path).transform == pytest.approx(sample.transform)


@pytest.mark.parametrize("lacking", [(), ("VDF*",)], ids=["whole", "no volume file"])
@pytest.mark.parametrize("kind", ["jers-pri", "radarsat1-sgf"])
def test_a_blank_line_count_is_taken_from_the_other_files(write, kind, lacking):
    sample = write(kind)
    edit(image_of(sample), DESCRIPTOR, {181: " " * 6, 237: " " * 8})
    if lacking:
        sample.path.unlink()
    ours = product(sample.leader)
    assert np.array_equal(ours.read(), sample.pixels()) and pixel_error(ours, sample) < 0.1


def test_a_blank_line_count_does_not_hide_that_a_file_is_cut_short(write):
    sample = write("jers-pri")
    edit(image_of(sample), DESCRIPTOR, {181: " " * 6, 237: " " * 8})
    rewrite(image_of(sample), lambda parts: [parts.pop() for _ in range(30)])
    assert pixel_error(product(sample.path, "it has 150 of its 180 lines"), sample) < 0.1
    lone = image_of(sample).rename(sample.folder.parent / "DAT_01.001")
    assert product(lone, ["no leader", "no file gives the number of lines"]).shape == (150, 220)


@pytest.mark.parametrize("kind", ["jers-pri", "alos2-1.1", "jers-raw", "prism-1b2-geocoded"])
def test_border_lines_at_the_top_are_left_out(write, kind):
    sample = write(kind)

    def add_border(parts):
        parts[1:1] = [parts[1][:12].ljust(len(parts[1]), b"\0") for _ in range(3)]
        set_text(parts[0], 181, f"{len(parts) - 1:6}")
        set_text(parts[0], 261, "   3")

    rewrite(image_of(sample), add_border)
    with opened(sample.path) as dataset:
        assert np.array_equal(dataset.read(1), sample.pixels())
    assert pixel_error(product(sample.path), sample) < 0.2
