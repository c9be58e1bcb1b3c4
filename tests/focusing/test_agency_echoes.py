"""The kernel focuses two sets of agency-made echoes. Set CEOS_PICTURES to a folder to see the results."""

import os
from pathlib import Path

import numpy as np
import pytest

from gdal_ceos_py.focusing import doppler_centroid
from gdal_ceos_py.focusing.chirp_scaling import DopplerBand, Pulse, focus_block
from gdal_ceos_py.focusing.flight import Flight
from gdal_ceos_py.focusing.range_history import RangeHistories, range_nodes
from gdal_ceos_py.geometry.orbit import State
from gdal_ceos_py.output import png

PALSAR = Pulse(0.2360571, 16e6, 27e-6, -5.18519e11)
RADARSAT = Pulse(299792458 / 5.3e9, 32.317e6, 41.75e-6, -7.2135e11)


def measured_centroid(echoes, line_rate):
    patch = doppler_centroid.correlate(echoes, np.ones(len(echoes) - 1, bool), np.zeros(echoes.shape[1]))
    return doppler_centroid.estimate_offset([patch]).cycles * line_rate


def contrast(power):
    return power.std() / power.mean()


def keep_picture(name, power):
    if folder := os.environ.get("CEOS_PICTURES"):
        decibels = 10 * np.log10(power)
        grey = np.interp(decibels, np.percentile(decibels, (2, 99)), (0, 255))
        Path(folder, f"{name}.png").write_bytes(png.encode(np.dstack([grey, 0 * grey + 255]).astype("u1")))


@pytest.fixture(scope="module")
def vancouver(shared):
    data = np.load(shared / "real/echoes/radarsat1-vancouver.npz")
    echoes = (data["i"] + 1j * data["q"]).astype("complex64")
    histories = RangeHistories.at_speed(range_nodes(988_647, 988_647 + 2048 * RADARSAT.sample_spacing), 7062)

    def power(pulse, centroid):
        band = DopplerBand(np.full(2048, centroid), 1000)
        image = focus_block(echoes.copy(), pulse, 1256.98, 988_647, histories, band)
        # The squint brings every target 80 samples nearer than its echoes.
        return np.abs(np.roll(image, 80, axis=1)[:, :700]) ** 2

    return power, measured_centroid(echoes, 1256.98)


def test_radarsat_shows_the_ships_of_english_bay(vancouver):
    power, folded = vancouver
    assert folded == pytest.approx(487, abs=15)
    centroid = folded - 6 * 1256.98
    focused = power(RADARSAT, centroid)
    keep_picture("vancouver", focused.reshape(768, 2, 700).mean(axis=1))
    assert contrast(focused) > 50
    assert contrast(power(RADARSAT, centroid + 1256.98)) < 0.7 * contrast(focused)
    assert contrast(power(RADARSAT._replace(chirp_rate=-RADARSAT.chirp_rate), centroid)) < 2


def test_palsar_shows_the_ridges_of_the_amazon(shared):
    data = np.load(shared / "real/echoes/palsar-amazon.npz")
    stored = (data["i"] - 15.5 + 1j * (data["q"] - 15.5)).astype("complex64")
    stored -= stored.mean()
    centroid, near = measured_centroid(stored, 2150.538), data["ranges"][0]
    assert centroid == pytest.approx(60, abs=15)
    states = [State(*state) for state in zip(data["orbit_times"], data["positions"], data["velocities"])]
    time = data["line_times"].mean()
    flight = Flight(states, (time, time), looks_right=True, height=0)
    histories = flight.histories(time, range_nodes(near, data["ranges"][-1]), (-2, 2))

    def looks(pulse):
        """The 1000 lines are a sixth of an aperture, so they are padded, and the middle 4096 rows kept."""
        echoes = np.pad(stored, ((3596, 3596), (0, 0)))
        image = focus_block(
            echoes, pulse, 2150.538, near, histories, DopplerBand(np.full(2200, centroid), 1700)
        )
        power = np.abs(image[2304:6400, :1760]) ** 2
        power /= power.mean(axis=1, keepdims=True) * power.mean(axis=0) / power.mean()
        return power.reshape(256, 16, 440, 4).mean(axis=(1, 3))

    focused = looks(PALSAR)
    keep_picture("amazon", np.repeat(np.repeat(focused, 2, 0), 2, 1))
    # With the wrong chirp there is only speckle.
    assert contrast(focused) > 1.2 * contrast(looks(PALSAR._replace(chirp_rate=-PALSAR.chirp_rate)))
