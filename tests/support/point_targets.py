"""Measuring a point target's response in a complex image."""

from typing import NamedTuple

import numpy as np

_HALF, _UPSAMPLING = 16, 32


class Response(NamedTuple):
    # GDAL's pixel coordinates.
    column: float
    row: float
    peak: complex
    # Each along range and along azimuth: pixels at half power, and decibels below the peak.
    widths: tuple
    sidelobes: tuple


def brightest(image):
    row, column = np.unravel_index(np.abs(image).argmax(), image.shape)
    return column + 0.5, row + 0.5


def response_near(image, column, row):
    top, left = int(row) - _HALF, int(column) - _HALF
    assert min(top, left) >= 0
    patch = image[top : top + 2 * _HALF, left : left + 2 * _HALF]
    fine = _interpolator(patch) @ patch @ _interpolator(patch.T).T
    down, across = np.unravel_index(np.abs(fine).argmax(), fine.shape)
    widths, sidelobes = zip(_lobes(fine[down]), _lobes(fine[:, across]))
    column, row = left + across / _UPSAMPLING + 0.5, top + down / _UPSAMPLING + 0.5
    return Response(column, row, fine[down, across], widths, sidelobes)


def _interpolator(patch):
    """The matrix that upsamples along the first axis, around the centre of the patch's own spectrum."""
    size = len(patch)
    centre = round(np.angle(np.vdot(patch[:-1], patch[1:])) / (2 * np.pi) * size)
    cycles = (centre + np.arange(-size // 2, size // 2)) / size
    forward = np.exp(-2j * np.pi * np.outer(cycles, np.arange(size)))
    return np.exp(2j * np.pi * np.outer(np.arange(size * _UPSAMPLING) / _UPSAMPLING, cycles)) @ forward / size


def _lobes(cut):
    power = np.abs(cut) ** 2 / np.abs(cut).max() ** 2
    maxima = power[1:-1][(power[1:-1] > power[:-2]) & (power[1:-1] >= power[2:])]
    return np.count_nonzero(power > 0.5) / _UPSAMPLING, 10 * np.log10(np.sort(maxima)[-2])
