"""Every kind of product gives its writer's pixels, through GDAL and through the Python API."""

import numpy as np
import pytest
from support.products import DATA, SUMMARY, edit, image_of, opened, product, refusal, spline_error

from gdal_ceos_py import samples

# Mission, level, GDAL's type, nodata.
EXPECTED = {
    "prism-1b2-geocoded": ("ALOS", "1B2", "uint8", 0),
    "prism-1b2-georeferenced": ("ALOS", "1B2", "uint8", 0),
    "prism-1a": ("ALOS", "1A", "uint8", 0),
    "prism-1b1": ("ALOS", "1B1", "uint8", 0),
    "asnaro2-1.5": ("ASNARO-2", "1.5", "uint16", 0),
    "asnaro2-1.1": ("ASNARO-2", "1.1", "complex64", None),
    "asnaro2-1.1-scansar": ("ASNARO-2", "1.1", "float32", pytest.approx(np.nan, nan_ok=True)),
    "palsar-1.0": ("ALOS", "1.0", "complex64", None),
    "palsar-1.1": ("ALOS", "1.1", "complex64", None),
    "palsar-1.5": ("ALOS", "1.5", "uint16", 0),
    "alos2-1.1": ("ALOS-2", "1.1", "complex64", None),
    "alos2-1.5": ("ALOS-2", "1.5", "uint16", 0),
    "alos2-2.1": ("ALOS-2", "2.1", "uint16", 0),
    "avnir2-1b2": ("ALOS", "1B2", "uint8", 0),
    "avnir2-1b1": ("ALOS", "1B1", "uint8", 0),
    "jers-raw": ("JERS-1", "RAW", "complex64", None),
    "jers-pri": ("JERS-1", "PRI", "uint16", None),
    "jers-imm": ("JERS-1", "IMM", "uint16", None),
    "jers-slc": ("JERS-1", "SLC", "complex_int16", None),
    "seasat-raw": ("SEASAT", "RAW", "float32", pytest.approx(np.nan, nan_ok=True)),
    "seasat-pri": ("SEASAT", "PRI", "uint16", None),
    "seasat-slc": ("SEASAT", "SLC", "complex_int16", None),
    "ers-raw": ("ERS-2", "RAW", "complex64", None),
    "ers-pri": ("ERS-2", "PRI", "uint16", None),
    "ers-slc": ("ERS-2", "SLC", "complex_int16", None),
    "radarsat1-sgf": ("RADARSAT-1", "SGF", "uint16", None),
}
QUAD = ("HH", "HV", "VH", "VV")


def assert_pixels(sample, name=None, warns=()):
    name = name or sample.path
    wanted = np.stack([sample.pixels(band) for band in sample.bands])
    with opened(name, warns) as dataset:
        assert dataset.descriptions == sample.bands
        assert np.array_equal(dataset.read(), wanted)
        assert not dataset.subdatasets
    ours = product(name, warns)
    assert np.array_equal([ours.read(band) for band in sample.bands], wanted)


def test_every_kind_is_covered():
    assert {*EXPECTED, "palsar-1.0-scansar"} == set(samples.KINDS)


@pytest.mark.parametrize("kind", EXPECTED)
def test_pixels_and_facts(write, kind):
    sample = write(kind)
    assert_pixels(sample, DATA / kind)
    with opened(DATA / kind) as dataset:
        tags = dataset.tags()
        assert (tags["MISSION"], tags["PRODUCT_LEVEL"], dataset.dtypes[0], dataset.nodata) == EXPECTED[kind]
        assert tags["ORBIT_DIRECTION"] == ("ASCENDING" if sample.options.ascending else "DESCENDING")
        assert tags["ACQUISITION_DATE"] == sample.start.date().isoformat()
        assert dataset.tags(ns="IMAGERY")["SATELLITEID"] == tags["MISSION"]
        if sample.bands[0] in QUAD:
            assert [dataset.tags(i)["POLARIMETRIC_INTERP"] for i in dataset.indexes] == list(sample.bands)
            assert tags["POLARIZATIONS"] == " ".join(sample.bands)
            assert tags["LOOK_SIDE"] == "RIGHT"


@pytest.mark.parametrize(
    ("kind", "letter"), [("palsar-1.5", "L"), ("asnaro2-1.1", "X"), ("ers-pri", "C"), ("seasat-raw", "L")]
)
def test_sensor_band(kind, letter):
    assert product(DATA / kind).metadata["SENSOR_BAND"] == letter


@pytest.mark.parametrize(
    "kind", ["palsar-1.5", "prism-1b2-geocoded", "asnaro2-1.1", "jers-raw", "seasat-raw"]
)
def test_every_file_but_an_image_opens_the_whole_product(write, kind):
    sample = write(kind)
    everything = sorted(map(str, sample.folder.iterdir()))
    for path in set(sample.folder.iterdir()) - set(sample.images.values()):
        with opened(path) as dataset:
            assert dataset.descriptions == sample.bands
            assert sorted(dataset.files) == everything


@pytest.mark.parametrize("kind", ["alos2-1.5", "palsar-1.0", "avnir2-1b2"])
def test_an_image_file_is_that_band_alone_and_placed(write, kind):
    sample = write(kind)
    with opened(sample.path) as whole:
        place = whole.transform, len(whole.gcps[0])
    for band, path in sample.images.items():
        with opened(path) as dataset:
            assert dataset.descriptions == (band,)
            assert np.array_equal(dataset.read(1), sample.pixels(band))
            assert (dataset.transform, len(dataset.gcps[0])) == place


@pytest.mark.parametrize(
    ("options", "mode"),
    [
        ({"view": "nadir", "first_ccd": 1, "ccds": 4}, "NADIR"),
        ({"view": "nadir", "first_ccd": 4, "ccds": 3}, "NADIR"),
        ({"view": "forward", "first_ccd": 5, "ccds": 4, "extraction_shift": 150}, "FORWARD"),
        ({"view": "backward", "first_ccd": 3, "ccds": 4, "extraction_shift": -90}, "BACKWARD"),
        ({"view": "70km"}, "NADIR_70KM"),
    ],
)
@pytest.mark.parametrize("kind", ["prism-1a", "prism-1b1"])
def test_prism_ccds_joined_and_singly(write, kind, options, mode):
    sample = write(kind, height=12, **options)
    assert_pixels(sample)
    assert product(sample.path).metadata["MODE"] == mode
    for name, part in sample.parts.items():
        for path, view in ((sample.images[name], {}), (sample.path, {"VIEW": name})):
            with opened(path, **view) as dataset:
                assert np.array_equal(dataset.read(1), part.pixels())


def test_prism_with_a_middle_ccd_missing_is_not_joined(write):
    sample = write("prism-1b1", height=8)
    sample.images["CCD3"].unlink()
    with opened(sample.path, "has no image of CCD 3") as dataset:
        assert dataset.count == 0
        assert [name.rpartition(":")[2] for name in dataset.subdatasets] == ["CCD2", "CCD4", "CCD5"]


@pytest.mark.parametrize(
    ("kind", "options"),
    [
        ("asnaro2-1.1", {"mode": "spotlight", "look": "left"}),
        ("asnaro2-1.1", {"mode": "spotlight2", "polarizations": ["VV"]}),
        ("asnaro2-1.1-scansar", {"look": "left"}),
        ("palsar-1.0", {"polarizations": ["HH"]}),
        ("palsar-1.0", {"polarizations": ["VV", "VH"]}),
        ("palsar-1.0", {"polarizations": QUAD, "bits": 3}),
        ("palsar-1.0", {"polarizations": ["HH"], "mode": "direct", "bits": 3}),
        ("palsar-1.0", {"blank_width": False}),
        ("palsar-1.1", {"polarizations": QUAD}),
    ],
)
def test_modes(write, kind, options):
    sample = write(kind, **options)
    assert_pixels(sample)
    assert product(sample.path).metadata["LOOK_SIDE"] == options.get("look", "right").upper()


def test_alos2_scansar_has_a_file_and_a_position_for_each_beam(write):
    beams = [write("alos2-1.1", width=width, centre=(-31 + width / 100, -22)) for width in (60, 90)]
    for number, beam in enumerate(beams, 1):
        image_of(beam).rename(f"{image_of(beams[0])}-F{number}")
    with opened(beams[0].path) as dataset:
        names = dataset.subdatasets
    assert [name.rpartition(":")[2] for name in names] == ["SCAN1", "SCAN2"]
    for name, beam in zip(names, beams):
        with opened(name, None) as dataset:
            assert np.array_equal(dataset.read(1), beam.pixels())
            assert spline_error(dataset, beam) < 0.5


def test_four_complex_bands_are_a_scattering_matrix(write):
    assert (
        product(write("palsar-1.1", polarizations=QUAD).path).metadata["MATRIX_REPRESENTATION"]
        == "SCATTERING"
    )


@pytest.mark.parametrize(("kind", "level"), [("palsar-1.0", "1.0"), ("palsar-1.1", "1.1")])
def test_palsar_levels_are_told_apart_by_content(write, kind, level):
    sample = write(kind, polarizations=["HH"])
    lone = image_of(sample).rename(sample.folder.parent / "IMG-HH-ALPSRP000000000-H1.5GUA")
    with opened(lone, "no leader") as dataset:
        assert dataset.tags()["PRODUCT_LEVEL"] == level
        assert np.array_equal(dataset.read(1), sample.pixels())


def test_an_unreadable_field_that_nothing_depends_on_is_left_out_quietly(write):
    sample = write("jers-pri")
    edit(sample.leader, SUMMARY, {501: "     not a value"})
    with opened(sample.path) as dataset:
        assert "WAVELENGTH" not in dataset.tags() and dataset.gcps[0]


def test_a_view_that_is_lacking_lists_those_that_are_not():
    message = refusal(DATA / "prism-1b2-geocoded", VIEW="SIGMA0")
    assert "has no view SIGMA0; its views are RADIANCE" in message


@pytest.mark.parametrize(
    "options",
    [{"GEOREF": "MAP"}, {"PARTIAL": "maybe"}, {"REFERENCE_INCIDENCE": "0"}, {"REFERENCE_INCIDENCE": "x"}],
)
def test_a_bad_open_option_is_named(options):
    assert f"{next(iter(options))} must be" in refusal(DATA / "jers-pri", **options)


@pytest.mark.parametrize("kind", EXPECTED)
def test_every_listed_view_opens_and_matches_the_api(kind):
    options = {"REFERENCE_INCIDENCE": "35"}
    with opened(DATA / kind) as dataset:
        names = [name for key, name in dataset.tags(ns="CEOS_VIEWS").items() if key.endswith("NAME")]
    assert len(names) == len(product(DATA / kind).views) > 0
    for name in names:
        ours = product(name, reference_incidence=35)
        with opened(name, **options) as dataset:
            wanted = [ours.read(band) for band in dataset.indexes]
            np.testing.assert_allclose(dataset.read(), wanted, rtol=1e-5, atol=1e-5, err_msg=name)
