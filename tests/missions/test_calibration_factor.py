"""The factor CF: JAXA's corrections to it, and the option that replaces it."""

import numpy as np
import pytest
from support import hosts
from support.products import DATA, RADIOMETRIC, SUMMARY, edit, opened, product, refusal

VOLUME_DESCRIPTOR, TEXT = (192, 192), (18, 192)


def factors(path, warns=(), **options):
    """Those that SIGMA0_DB of a detected image uses, which its metadata must state."""
    stored = product(path, None)
    with opened(path, warns, VIEW="SIGMA0_DB", **options) as dataset:
        used = [
            round(
                float(np.nanmedian(dataset.read(band) - 20 * np.log10(np.maximum(stored.read(band), 1.0)))), 2
            )
            for band in dataset.indexes
        ]
        assert [float(dataset.tags(band)["CALIBRATION_FACTOR"]) for band in dataset.indexes] == used
        return used, dataset.tags()["CALIBRATION_FACTOR_SOURCE"]


def palsar(write, made, angle, polarizations=("HH", "HV"), **options):
    sample = write("palsar-1.5", polarizations=polarizations, **options)
    edit(sample.path, VOLUME_DESCRIPTOR, {113: made})
    edit(sample.leader, SUMMARY, {1839: f"{angle:16}"})
    return sample


@pytest.mark.parametrize(
    ("angle", "polarizations", "expected"),
    [
        (34.3, ["HH", "HV"], [-83.2, -80.2]),
        (41.5, ["HH", "HV"], [-83.19, -80.19]),
        (34.3, ["HH"], [-83.4]),
        (9.9, ["HH"], [-83.16]),
        (21.5, ["HH"], [-83.55]),
        (21.5, ["HH", "HV", "VH", "VV"], [-83.4] * 4),
    ],
)
def test_early_palsar_gets_jaxas_factors(write, angle, polarizations, expected):
    assert factors(palsar(write, "20090108", angle, polarizations).path) == (expected, "JAXA_NOTICE")


def test_one_image_alone_gets_the_factor_of_its_products_mode(write):
    assert factors(palsar(write, "20080601", 34.3).images["HH"]) == ([-83.2], "JAXA_NOTICE")


def test_later_palsar_keeps_its_own(write):
    assert factors(palsar(write, "20090109", 34.3).path) == ([-83, -83], "LEADER")


def test_the_processors_version_outweighs_the_date(write):
    sample = palsar(write, "20150101", 34.3)
    with (sample.folder / "summary.txt").open("a") as summary:
        summary.write('Ver_PSR_CorPrcSigmaSAR="5.04"\n')
    assert factors(sample.path) == ([-83.2, -80.2], "JAXA_NOTICE")


def test_what_the_product_does_not_settle_is_a_warning(write):
    assert factors(palsar(write, "20080601", 28.8).path, "JAXA gives no CF") == ([-83, -83], "LEADER")
    assert factors(palsar(write, " " * 8, 34.3).path, "does not say whether") == ([-83, -83], "LEADER")
    assert factors(palsar(write, " " * 8, 34.3, start="2010-05-17T13:05:20").path) == ([-83, -83], "LEADER")


@pytest.mark.parametrize(
    ("mode", "made", "angle", "expected", "warns"),
    [
        ("WBD", "20160927", 34.9, -79, ()),
        ("WBD", "20160929", 34.9, -83, "may be of beam W2"),
        ("WBD", "20150101", 0, -83, "may be of beam W2"),
        ("WBD", "20170301", 34.9, -83, ()),
        ("WBD", "20150101", 47.3, -83, ()),
        ("FBD", "20150101", 34.9, -83, ()),
    ],
)
def test_alos2_beam_w2(write, mode, made, angle, expected, warns):
    sample = write("alos2-1.5", start="2014-12-09T02:33:40")
    edit(sample.path, VOLUME_DESCRIPTOR, {113: made})
    edit(sample.path, TEXT, {25: mode})
    edit(sample.leader, SUMMARY, {1839: f"{angle:16}"})
    (sample.folder / "summary.txt").unlink()
    assert factors(sample.path, warns)[0] == [expected] * 2


def test_the_option_replaces_any_factor_and_supplies_a_missing_one(write):
    sample = palsar(write, "20080601", 28.8)
    assert factors(sample.path, CALIBRATION_FACTOR="-81.5") == ([-81.5, -81.5], "OPEN_OPTION")
    edit(sample.leader, RADIOMETRIC, {21: " " * 16})
    assert factors(sample.path, CALIBRATION_FACTOR="-81.5") == ([-81.5, -81.5], "OPEN_OPTION")


def test_level_1_1_keeps_its_32_db_under_the_keyword_and_the_flag():
    usual = product(DATA / "alos2-1.1", view="SIGMA0_DB").read()
    ours = product(DATA / "alos2-1.1", view="SIGMA0_DB", calibration_factor=-80)
    np.testing.assert_allclose(ours.read(), usual + 3, atol=1e-4)
    printed = hosts.gdal_ceos("info", "--json", DATA / "alos2-1.1", "--calibration-factor", "-80.25").stdout
    assert "-80.25" in printed


def test_the_option_is_refused_where_it_would_do_nothing():
    assert "does not apply" in refusal(DATA / "ers-pri", VIEW="SIGMA0", CALIBRATION_FACTOR="-83")
    assert "must be a number of decibels" in refusal(DATA / "alos2-1.5", CALIBRATION_FACTOR="nan")
