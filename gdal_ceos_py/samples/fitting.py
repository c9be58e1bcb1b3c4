"""Fits the polynomials that leaders hold."""

from __future__ import annotations

from collections.abc import Sequence
from math import comb

import numpy as np

from .keplerian_orbit import near_longitude
from .record_builder import Array
from .sensors import Geometry

# Powers of x and y, in the order of storage.
Terms = Sequence[tuple[int, int]]
CUBIC = ((0, 0), (1, 0), (0, 1), (1, 1), (2, 0), (0, 2), (2, 1), (1, 2), (3, 0), (0, 3))
BILINEAR = CUBIC[:4]
BIQUARTIC = tuple((i, j) for i in range(4, -1, -1) for j in range(4, -1, -1))


def tie_points(geometry: Geometry, shape: tuple[int, int], height: float = 0) -> tuple[Array, ...]:
    """Column, row, longitude and latitude over an image. Longitudes are continuous around its centre's."""
    col, row = np.meshgrid(np.linspace(0, shape[1], 13), np.linspace(0, shape[0], 13))
    lon, lat = geometry.lonlat(col, row, height)
    return col.ravel(), row.ravel(), near_longitude(lon, lon[6, 6]).ravel(), lat.ravel()


def fit(terms: Terms, x: Array, y: Array, *values: Array) -> list[float]:
    """The coefficients of each value in turn.

    The fit is made in centred units, where it is well conditioned, and rounded there, so that the
    last bits of a platform's linear algebra do not reach the file.
    """
    (x0, dx), (y0, dy) = ((_short(v.mean()), _short(np.ptp(v) / 2) or 1.0) for v in (x, y))
    design = np.column_stack([((x - x0) / dx) ** i * ((y - y0) / dy) ** j for i, j in terms])
    coefficients = []
    for value in values:
        mean = _short(value.mean())
        digits = 8 - int(np.log10(np.ptp(value) * 1.234) // 1)
        centred = np.linalg.lstsq(design, value - mean, rcond=None)[0].round(digits).tolist()
        coefficients += [
            mean * (p == q == 0)
            + sum(
                c * comb(i, p) * comb(j, q) * (-x0) ** (i - p) * (-y0) ** (j - q) / dx**i / dy**j
                for c, (i, j) in zip(centred, terms)
                if i >= p and j >= q
            )
            for p, q in terms
        ]
    return coefficients


def fit_curve(degree: int, x: Array, value: Array) -> list[float]:
    """Coefficients in rising powers."""
    return fit([(power, 0) for power in range(degree + 1)], x, np.zeros_like(x), value)


def _short(number: float) -> float:
    return round(float(number) * 2**16) / 2**16
