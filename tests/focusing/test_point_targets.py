"""Simulated point targets must focus where they are, as sharply as the bandwidths allow."""

import numpy as np
import pytest
import rasterio
from rasterio.transform import RPCTransformer
from support.point_targets import brightest, response_near
from support.products import POSITION, edit, field

from gdal_ceos_py.focusing import focus_plan

LIGHT = 299792458.0
CENTRE = (25.0, -31.0)
TARGET = (*CENTRE, 0.0)
ALONE = {"centre": CENTRE, "targets": [TARGET], "clutter": 0}
# A real radar's rates, and little more than one synthetic aperture.
REAL_ERS = {"full_size": True, "width": 900, "height": 1800}
REAL_SEASAT = {"full_size": True, "height": 5700}


def rpc_pixel(image, lon, lat, height):
    """By GDAL's own GeoTIFF driver and RPC transformer."""
    with rasterio.open(image.path, driver="GTiff") as dataset, RPCTransformer(dataset.rpcs) as rpc:
        row, column = rpc.rowcol(lon, lat, height, op=float)
    return column, row


def check(image, target=TARGET, band=1, sidelobes=-12.5, broadening=1.0, pixels=0.1):
    response = response_near(image.read(band), *rpc_pixel(image, *target))
    assert (response.column, response.row) == pytest.approx(rpc_pixel(image, *target), abs=pixels)
    facts = image.metadata
    ideal = (
        0.886 * LIGHT / 2 / float(facts["RANGE_BANDWIDTH"]) / float(facts["PIXEL_SPACING"]),
        0.886 / float(facts["AZIMUTH_BANDWIDTH"]) / float(facts["LINE_INTERVAL"]),
    )
    assert response.widths[0] == pytest.approx(ideal[0] * broadening, rel=0.08)
    # The antenna tapers the Doppler band.
    assert 0.95 < response.widths[1] / (ideal[1] * broadening) < 1.25
    assert max(response.sidelobes) < sidelobes
    return response


@pytest.mark.parametrize("kind", ["palsar-1.0", "jers-raw", "ers-raw"])
@pytest.mark.parametrize("ascending", [False, True])
@pytest.mark.parametrize("centre", [(25.0, -31.0), (179.999, 2.0), (-60.0, 71.0)])
def test_on_any_orbit(write, focus, kind, ascending, centre):
    target = (*centre, 0.0)
    check(focus(write(kind, centre=centre, ascending=ascending, targets=[target], clutter=0)), target)


@pytest.mark.parametrize(
    "polarizations", [("HH",), ("HH", "HV"), ("HH", "HV", "VH", "VV")], ids=["single", "dual", "quad"]
)
def test_each_polarization_of_palsar_is_a_band(write, focus, polarizations):
    image = focus(write("palsar-1.0", polarizations=polarizations, **ALONE))
    with rasterio.open(image.path) as dataset:
        assert dataset.descriptions == polarizations and set(dataset.dtypes) == {"complex64"}
        assert dataset.tags()["CALIBRATED"] == "NO"
    for name in polarizations:
        check(image, band=name)


@pytest.mark.parametrize(
    ("kind", "trouble"),
    [
        ("palsar-1.0", {"prf_change": 120}),
        ("palsar-1.0", {"range_change": 120}),
        ("palsar-1.0", {"dropped_echoes": {120: 1}}),
        ("palsar-1.0", {"lost_lines": [120]}),
        ("palsar-1.0", {"iq_bias": (1.5, -1.0)}),
        ("jers-raw", {"range_change": 150, "dropped_echoes": {170: 1}, "iq_bias": (0.3, 0.2)}),
        ("ers-raw", {"range_change": 1000, "dropped_echoes": {1100: 3}, **REAL_ERS}),
    ],
    ids=str,
)
def test_changes_within_the_aperture_leave_no_trace(write, focus, kind, trouble):
    check(focus(write(kind, **ALONE, **trouble)))


@pytest.mark.parametrize("kind", ["palsar-1.0", "ers-raw"])
def test_the_phase_is_that_of_the_closest_range(write, focus, kind):
    for height in (0.0, 0.02, 0.05):
        sample = write(kind, **{**ALONE, "targets": [(*CENTRE, height)]})
        image = focus(sample)
        facts = image.metadata
        column, _ = sample.simulate(*CENTRE, height)
        closest = float(facts["NEAR_RANGE"]) + (column - 0.5) * float(facts["PIXEL_SPACING"])
        peak = response_near(image.read(), *brightest(image.read())).peak
        assert abs(np.angle(peak * np.exp(4j * np.pi * closest / float(facts["WAVELENGTH"])))) < 0.1


def test_positions_rounded_to_centimetres_as_in_real_ers_leaders(write, focus):
    sample = write("ers-raw", **ALONE, **REAL_ERS)
    exact = check(focus(sample))
    leader = sample.folder / "LEA_01.001"
    for byte in (387 + 132 * vector + 22 * axis for vector in range(5) for axis in range(3)):
        edit(leader, POSITION, {byte: f"{float(field(leader, POSITION, byte, 22)):22.2f}"})
    rounded = check(focus(sample))
    assert (rounded.column, rounded.row) == pytest.approx((exact.column, exact.row), abs=0.05)
    assert abs(np.angle(rounded.peak / exact.peak)) < 0.1


@pytest.mark.parametrize("flags", [(), ("--height", 3000)])
def test_the_rpc_holds_over_heights(write, focus, flags):
    sample = write("jers-raw", **{**ALONE, "targets": [(*CENTRE, 3000.0)]})
    image = focus(sample, *flags)
    assert abs(rpc_pixel(image, *TARGET)[0] - rpc_pixel(image, *CENTRE, 3000)[0]) > 50
    check(image, (*CENTRE, 3000.0))
    assert image.pixel(*CENTRE, 3000) == pytest.approx(rpc_pixel(image, *CENTRE, 3000), abs=0.02)


def test_hamming_weighting_lowers_the_sidelobes(write, focus):
    check(
        focus(write("ers-raw", **ALONE, **REAL_ERS), "--weighting", "hamming"), sidelobes=-20, broadening=1.13
    )


@pytest.mark.parametrize("degrees", [-0.03, 0.03])
def test_the_centroid_comes_from_the_echoes(write, focus, degrees):
    def centroid(error):
        image = focus(write("jers-raw", centre=CENTRE, pointing_error=error))
        return float(image.metadata["DOPPLER_CENTROID"].split()[1])

    # Twice the speed over the wavelength, for each radian of squint.
    expected = 2 * 7640 / 0.2351 * np.radians(degrees)
    assert centroid(degrees) - centroid(0) == pytest.approx(expected, abs=4)


def test_a_centroid_far_from_the_pointing_law_is_doubted_and_can_be_given(write, focus):
    sample = write("ers-raw", **{**ALONE, "clutter": 0.1}, **REAL_ERS, pointing_error=0.2)
    wrong = focus(sample, warns=["--doppler-centroid settles that"])
    right = focus(sample, "--doppler-centroid", 1000)
    check(right, sidelobes=-12)
    assert np.abs(wrong.read()).max() < np.abs(right.read()).max() / 2


def test_interference_is_notched(write, focus):
    clean = focus(write("palsar-1.0", centre=CENTRE)).read()
    sample = write("palsar-1.0", centre=CENTRE, interference=[(4e5, 6.0)])
    errors = [np.abs(focus(sample, *flags).read() - clean).mean() for flags in ((), ("--no-notch",))]
    assert errors[0] < errors[1] / 2


@pytest.mark.parametrize("kind", ["palsar-1.0", "jers-raw"])
def test_blocks_leave_no_seams(write, focus, monkeypatch, kind):
    sample = write(kind, height=1400, line_spacing=36.0)
    whole = focus(sample).read()
    monkeypatch.setattr(focus_plan, "_BLOCK_SECONDS", 0.1)
    joined = focus(sample).read()

    def sums_of_eight_lines(values):
        return values[: len(values) // 8 * 8].reshape(-1, 8 * values.shape[1]).sum(axis=1)

    products = sums_of_eight_lines(joined * whole.conj())
    powers = [sums_of_eight_lines(np.abs(image) ** 2) for image in (joined, whole)]
    assert not np.array_equal(joined, whole)
    assert np.abs(np.angle(products)).max() < 0.02
    # JERS-1's centroid drifts, and each block takes the band around its own.
    assert (np.abs(products) / np.sqrt(powers[0] * powers[1])).min() > 0.97
    assert np.abs(10 * np.log10(powers[0] / powers[1])).max() < 0.1


@pytest.mark.parametrize("kind", ["palsar-1.0", "jers-raw", "ers-raw"])
def test_even_ground_is_even_to_the_edges(write, focus, kind):
    """Part of an aperture or of a pulse would be darker, and JERS-1's AGC and STC would show."""
    power = np.abs(focus(write(kind, ground=lambda lon, lat: 0.5 + 0 * lon)).read()) ** 2
    power = np.ma.masked_equal(power, 0)
    for axis in (0, 1):
        parts = [part.mean() for part in np.array_split(power, 8, axis)]
        assert np.ptp(10 * np.log10(parts)) < 1.5, parts


def test_seasat_with_its_tones_and_estimated_errors(write, focus):
    sample = write("seasat-raw", **ALONE, **REAL_SEASAT, oscillator_tones=True, stc=True, cubic_phase=True)
    corrected = check(focus(sample, "--seasat-stc", "--seasat-cubic-phase"), pixels=0.3)
    plain = focus(sample).read()
    plain = response_near(plain, corrected.column, corrected.row)
    assert plain.sidelobes[0] > corrected.sidelobes[0] + 1
    assert abs(corrected.peak) > 1.5 * abs(plain.peak)


def test_seasat_words_in_the_other_order_are_found(write, focus):
    sample = write("seasat-raw", **ALONE, **REAL_SEASAT, oscillator_tones=True, reversed_samples=True)
    check(focus(sample, warns=["samples of each word reversed"]), pixels=0.3)
