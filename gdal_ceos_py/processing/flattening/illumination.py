"""The area that the radar illuminates, from profiles of the terrain that run away from its track.

A profile lies in a plane of zero Doppler. There, ground that spans the look angle dθ at the slant range r
shows the radar r dθ of area for each metre of azimuth, whatever its slopes. Arrays have a row for each
profile, and run from near range to far range.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import gaussian_filter

from ..footprint import Array

# The bits of the mask.
SHADOW, LAYOVER = 1, 2
# How many standard deviations the smoothing reaches.
KERNEL_REACH = 3.0
# In range bins. The area of a facet with less extent in range cannot be spread over it.
_LEAST_EXTENT = 1e-7


class CrossSection(NamedTuple):
    """The ellipsoid below a profile's nodes, in a plane of zero Doppler whose origin is the platform."""

    # Metres towards the side that the radar looks to, and towards the Earth.
    across: Array
    down: Array
    # Radians by which the ellipsoid's normal leans away from the platform. The incidence is the look angle
    # plus this.
    tilt: Array


class Smoothing(NamedTuple):
    """How the area is averaged, so that it has the resolution of the backscatter that it divides."""

    # Metres of slant range.
    bin_size: float
    # Standard deviations of a Gaussian, in profiles and in range bins.
    profiles: float
    bins: float


class Illumination(NamedTuple):
    """How the radar sees each node of some profiles."""

    # The area that faces the beam, of all lit ground at the node's range, per area of the image plane.
    # On level ground it is 1 / tan(incidence).
    area: NDArray[Any]
    # Degrees between the line of sight and the terrain's normal.
    local_incidence: NDArray[Any]
    mask: NDArray[Any]


def illuminate(heights: Array, section: CrossSection, smoothing: Smoothing) -> Illumination:
    """`heights` are metres above the ellipsoid, on nodes that are as far apart as the profiles."""
    across = section.across + heights * np.sin(section.tilt)
    down = section.down - heights * np.cos(section.tilt)
    slant_range = np.sqrt(across * across + down * down)
    look_angle = np.arctan2(across, down)
    horizon = np.maximum.accumulate(look_angle, axis=1)
    lit_areas = np.diff(horizon, axis=1) * (slant_range[:, 1:] + slant_range[:, :-1]) / 2
    return Illumination(
        _area_at_same_range(lit_areas, slant_range, smoothing),
        _local_incidence(heights, look_angle, section),
        SHADOW * (look_angle < horizon) + LAYOVER * _is_in_layover(slant_range),
    )


def _is_in_layover(slant_range: Array) -> NDArray[np.bool_]:
    """Whether other ground of the profile lies at a node's range."""
    farthest_before = np.maximum.accumulate(slant_range, axis=1)
    nearest_beyond = np.fliplr(np.minimum.accumulate(np.fliplr(slant_range), axis=1))
    return np.asarray((slant_range < farthest_before) | (slant_range > nearest_beyond))


def _area_at_same_range(lit_areas: Array, slant_range: Array, smoothing: Smoothing) -> Array:
    """Spread each facet's area evenly over the ranges that it spans, sum by range, and read at the nodes."""
    # Bins start at multiples of their size, so that they do not depend on which profiles are taken together.
    position = slant_range / smoothing.bin_size
    position -= np.floor(position.min()) - 1
    profiles, bins = len(position), int(position.max()) + 3
    first_bins = np.arange(profiles)[:, None] * bins

    # A facet raises the area per bin where it starts, and lowers it where it ends. In layover it starts at
    # the farther range, and its density is negative, which comes to the same.
    extents = np.diff(position, axis=1)
    density = np.divide(lit_areas, extents, out=np.zeros_like(extents), where=np.abs(extents) > _LEAST_EXTENT)
    rises = np.diff(density, axis=1, prepend=0, append=0)
    index, fraction = _whole_and_fraction(position + first_bins)
    carried = rises * fraction
    changes = np.bincount(index.ravel(), (rises - carried).ravel(), profiles * bins)
    changes += np.bincount(index.ravel() + 1, carried.ravel(), profiles * bins)
    by_range = np.cumsum(changes.reshape(profiles, bins), axis=1) / smoothing.bin_size

    sigmas = smoothing.profiles, smoothing.bins
    smooth = gaussian_filter(by_range, sigmas, mode="nearest", truncate=KERNEL_REACH).ravel()
    # A bin's value holds at its middle.
    index, fraction = _whole_and_fraction(position + (first_bins - 0.5))
    nearer = smooth[index]
    return np.asarray(nearer + fraction * (smooth[index + 1] - nearer))


def _whole_and_fraction(positive: Array) -> tuple[NDArray[np.intp], Array]:
    whole = positive.astype(np.intp)
    return whole, positive - whole


def _local_incidence(heights: Array, look_angle: Array, section: CrossSection) -> NDArray[np.float32]:
    spacing = np.hypot(np.gradient(section.across), np.gradient(section.down)).astype(np.float32)
    azimuth_slope, range_slope = (rise / spacing for rise in np.gradient(heights.astype(np.float32)))
    incidence = (look_angle + section.tilt).astype(np.float32)
    normal_length = np.sqrt(1 + range_slope**2 + azimuth_slope**2)
    cosine = (np.cos(incidence) + range_slope * np.sin(incidence)) / normal_length
    return np.asarray(np.degrees(np.arccos(np.clip(cosine, -1, 1))))
