"""Raw samples hold true echoes. The focuser shares no code with the simulator, so each checks the other."""

import numpy as np
import pytest
from pyproj import Transformer

import gdal_ceos_py
from gdal_ceos_py import samples

pytestmark = pytest.mark.filterwarnings("ignore::gdal_ceos_py.CeosWarning")

LIGHT = 299792458
CENTRE = (20.0, 40.0)
QUAD = ("HH", "HV", "VH", "VV")
TO_CARTESIAN = Transformer.from_crs(4979, 4978, always_xy=True)


def by_line(sample, byte, dtype, band="HH"):
    data = sample.images[band].read_bytes()
    first = int.from_bytes(data[8:12], "big")
    lines = np.frombuffer(data, "u1", offset=first).reshape(sample.shape[0], -1)
    return lines[:, byte - 1 : byte - 1 + np.dtype(dtype).itemsize].copy().view(dtype)[:, 0]


def best_shift(sample, image, band):
    """The columns and rows by which the focused image is off the ground's picture, and their correlation."""
    power = abs(image.read(band)) ** 2
    rows, columns = np.indices(power.shape) + 0.5
    truth = sample.brightness(*image.lonlat(columns, rows))
    valid = power > 0
    ours, theirs = ((values - values[valid].mean()) * valid for values in (power**0.25, truth))
    match = np.fft.fftshift(np.fft.ifft2(np.fft.fft2(ours) * np.fft.fft2(theirs).conj()).real)
    row, column = np.array(np.unravel_index(match.argmax(), match.shape)) - np.array(match.shape) // 2
    return column, row, match.max() / np.linalg.norm(ours) / np.linalg.norm(theirs)


@pytest.mark.parametrize(
    ("kind", "options"),
    [
        ("palsar-1.0", {}),
        ("palsar-1.0", {"polarizations": ["HH"], "bits": 3}),
        ("palsar-1.0", {"polarizations": QUAD}),
        ("palsar-1.0", {"prf_change": 100, "range_change": 160, "lost_lines": [50, 51]}),
        ("palsar-1.0", {"dropped_echoes": {90: 6}, "iq_bias": (2, -1)}),
        ("jers-raw", {}),
        ("jers-raw", {"centre": (100, -5), "ascending": True, "range_change": 170}),
        ("jers-raw", {"dropped_echoes": {120: 6}, "pointing_error": 0.03}),
        ("ers-raw", {}),
        ("ers-raw", {"dropped_echoes": {900: 40}, "range_change": 1300, "width": 200}),
    ],
    ids=str,
)
def test_echoes_focus_into_the_island_in_its_place(tmp_path, kind, options):
    sample = samples.write(kind, tmp_path / "raw", **options)
    image = gdal_ceos_py.open(sample.path).focus(tmp_path / "focused.tif")
    for band in sample.bands:
        column, row, correlation = best_shift(sample, image, band)
        # ERS's lines are ten times finer than its columns.
        assert abs(column) <= 1 and abs(row) <= (5 if kind == "ers-raw" else 1)
        assert correlation > 0.5
    middle = np.array(image.read(1).shape[::-1]) / 2
    assert image.pixel(*sample.options.centre) == pytest.approx(middle, rel=0.25)


def test_the_island_does_not_show_in_the_raw_amplitude(tmp_path):
    sample = samples.write("palsar-1.0-scansar", tmp_path)
    rows, columns = np.indices(sample.shape) + 0.5
    amplitude, truth = abs(sample.pixels()), sample.brightness(*sample.lonlat(columns, rows))
    assert abs(np.corrcoef(amplitude[amplitude > 0], truth[amplitude > 0])[0, 1]) < 0.05


@pytest.mark.parametrize(
    ("kind", "size", "wavelength", "chirp_rate", "pulse"),
    [
        ("palsar-1.0", {"width": 1024}, 0.2360571, -5.185185e11, 27e-6),
        ("jers-raw", {"width": 1024}, 0.2351313, -4.2757e11, 35e-6),
        ("ers-raw", {"width": 1024}, 0.056666, 4.17788e11, 37.12e-6),
        ("seasat-raw", {}, LIGHT / 1274.822388e6, 5.62290547e11, 33.9277e-6),
    ],
)
def test_a_target_is_the_real_chirp_at_its_range_and_phase(
    tmp_path, kind, size, wavelength, chirp_rate, pulse
):
    target = (*CENTRE, 300.0)
    options = {"centre": CENTRE, "targets": [target], "clutter": 0, "range_change": 20, **size}
    sample = samples.write(kind, tmp_path, full_size=True, height=40, **options)
    seconds, positions, velocities = sample.orbit
    nearest = np.argsort(abs(seconds))[:5]
    scale = np.ptp(seconds[nearest])
    powers, times = np.arange(10), seconds[nearest, None] / scale
    design = np.vstack([times**powers, powers * times ** np.maximum(powers - 1, 0)])
    curve = np.linalg.solve(design, np.vstack([positions[nearest], velocities[nearest] * scale]))
    platform = (sample.line_seconds[:, None] / scale) ** powers @ curve
    slant = np.linalg.norm(platform - TO_CARTESIAN.transform(*target), axis=1)[:, None]
    rows, columns = np.indices(sample.shape) + 0.5
    since = 2 * (sample.slant_range(columns, rows) - slant) / LIGHT
    expected = np.exp(1j * np.pi * (chirp_rate * (since - pulse / 2) ** 2 - 4 * slant / wavelength))
    expected *= (since >= 0) & (since < pulse)
    if kind == "seasat-raw":
        expected *= 1j ** np.arange(sample.shape[1])
    match = (sample.pixels() * expected.conj()).sum(1) / (abs(expected) ** 2).sum(1)
    assert abs(match).min() > 0.75 * abs(match).max() > 1  # The AGC of JERS-1 takes 2 dB.
    assert abs(np.angle(match.mean())) < 0.05


def centroid(sample):
    echoes = sample.pixels()
    return np.angle(np.vdot(echoes[:-1], echoes[1:])) / (2 * np.pi * sample.line_seconds[1])


def test_a_pointing_error_moves_the_doppler_centroid(tmp_path):
    options = {"ground": lambda lon, lat: 0 * lon + 0.5, "height": 600}
    steered = samples.write("ers-raw", tmp_path / "steered", **options)
    ahead = samples.write("ers-raw", tmp_path / "ahead", pointing_error=0.1, **options)
    assert centroid(steered) == pytest.approx(0, abs=15)
    assert centroid(ahead) == pytest.approx(2 * 7540 * np.radians(0.1) / 0.056666, abs=15)


@pytest.mark.parametrize(("kind", "band", "byte"), [("palsar-1.0", "HH", 285), ("ers-raw", "VV", 211)])
def test_dropped_echoes_leave_a_gap_in_the_frame_counter_and_in_time(tmp_path, kind, band, byte):
    sample = samples.write(kind, tmp_path, dropped_echoes={30: 4}, sparse=True)
    steps = np.diff(by_line(sample, byte, ">i4", band))
    assert steps[29] == 5 and set(np.delete(steps, 29)) == {1}
    assert np.diff(sample.line_seconds) == pytest.approx(steps * sample.line_seconds[1])
    with pytest.raises(ValueError, match="dropped_echoes"):
        samples.write(kind, tmp_path / "other", dropped_echoes={10**6: 1})


def test_line_times_are_the_nearest_milliseconds(tmp_path):
    sample = samples.write("jers-raw", tmp_path, sparse=True)
    stamps = by_line(sample, 45, ">i4")
    assert abs((stamps - stamps[0]) / 1000 - sample.line_seconds).max() <= 0.000501


def test_bias_and_interference(tmp_path):
    options = {"full_size": True, "width": 320, "height": 50, "clutter": 0}
    sample = samples.write("palsar-1.0", tmp_path, iq_bias=(1.5, -0.7), interference=[(-2e6, 4)], **options)
    spectrum = np.fft.fft(sample.pixels()) / 320
    assert spectrum[:, 0].mean() == pytest.approx(1.5 - 0.7j, abs=0.02)
    assert abs(spectrum[:, -40]) == pytest.approx(4, abs=0.2)


def test_the_agc_of_jers_1_is_what_its_housekeeping_says(tmp_path):
    sample = samples.write("jers-raw", tmp_path, clutter=0, interference=[(0, 1.5)], height=64)
    bits = np.unpackbits(by_line(sample, 301, "V23").view("u1").reshape(64, 23, 1), axis=2)[..., 5:]
    agc = bits.reshape(64, -1)[:, 26:31] @ (16, 8, 4, 2, 1)
    early, late = (abs(sample.pixels()[:, part].mean(1)) for part in (slice(0, 80), slice(340, 384)))
    assert set(agc) == {7, 8, 9, 10}
    assert np.polyfit(agc, 20 * np.log10(early), 1)[0] == pytest.approx(-1, abs=0.1)
    assert 20 * np.log10(early.mean() / late.mean()) == pytest.approx(4, abs=0.2)  # The STC.


def test_seasat_faults(tmp_path):
    def echoes(**options):
        return samples.write("seasat-raw", tmp_path / "-".join(["with", *options]), **options).pixels()

    plain = echoes()
    assert np.array_equal(echoes(reversed_samples=True), plain.reshape(12, -1, 3)[..., ::-1].reshape(12, -1))
    assert np.array_equal(echoes(lost_lines=[4, 5])[3:7], plain[[3, 3, 3, 6]])
    assert abs(np.fft.rfft(echoes(oscillator_tones=True))).mean(0).argmax() == 13680 // 4
    middle = slice(6740, 6940)
    gain = (echoes(stc=True) * plain)[:, middle].sum() / (plain**2)[:, middle].sum()
    assert 20 * np.log10(gain) == pytest.approx(-9, abs=1)
    turn = (np.fft.rfft(echoes(cubic_phase=True)) * np.fft.rfft(plain).conj()).sum(0)
    cycles = [np.angle(turn[at - 100 : at + 100].sum()) / (2 * np.pi) for at in (855, 3420, 5985)]
    assert cycles == pytest.approx(0.015 * np.array([-0.75, 0, 0.75]) ** 3, abs=0.002)
