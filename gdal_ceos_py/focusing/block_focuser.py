"""Focusing one block, so that it joins its neighbours in amplitude and phase."""

from __future__ import annotations

from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from .chirp_scaling import Samples, Shaping, focus_block, phasors
from .echo_source import EchoSource
from .focus_plan import CHUNK_LINES, Block, FocusPlan
from .range_history import Floats


class BlockFocuser:
    """A block's filter is that of its middle, but the curvature A of the range histories drifts with time.

    So each echo is first given the phase of an extra range k t³, where t counts from the middle. For a target
    that is passed at t = u, that adds 3 k u to A, and k is chosen to cancel the drift. What the cubic adds
    besides is known, and is taken out of the image.
    """

    def __init__(
        self, source: EchoSource, plan: FocusPlan, block: Block, shaping: Shaping, workers: int
    ) -> None:
        self._source, self._plan, self._block = source, plan, block
        self._shaping, self._workers = shaping, workers
        self._middle = plan.line_grid.time((block.image_lines[0] + block.image_lines[-1]) / 2)
        self._band, self._aperture = plan.band(self._middle), plan.aperture(self._middle)
        self._drift = plan.curvature_drift(self._middle)[: plan.width]
        self._cubic = -self._drift.mean() / 3
        self._radians_per_metre = 4 * np.pi / source.range_grid.pulse.wavelength
        histories = plan.histories(self._middle)
        histories.coefficients[3] += 2 * histories.closest_ranges * self._cubic
        self._histories = histories

    def image(self, band: int, memory: Samples) -> Iterator[Samples]:
        """The block's image lines, some at a time. `memory` must have a row for each of its echo lines."""
        lines, grid = self._block.echo_lines, self._source.range_grid
        echoes = memory[: len(lines)]
        with ThreadPoolExecutor(self._workers) as pool:
            list(pool.map(lambda top: self._fill(band, echoes, top), range(0, len(lines), CHUNK_LINES)))
            image = focus_block(
                echoes,
                grid.pulse,
                self._plan.line_grid.rate,
                grid.near_range,
                self._histories,
                self._band,
                self._shaping,
                self._workers,
            )
            wanted = self._block.image_lines
            parts = [wanted[top : top + CHUNK_LINES] for top in range(0, len(wanted), CHUNK_LINES)]
            # A few at a time, or the finished lines would pile up while the disk is slow.
            for first in range(0, len(parts), self._workers):
                yield from pool.map(
                    lambda part: self._finish(image, part), parts[first : first + self._workers]
                )

    def _seconds(self, lines: range) -> Floats:
        """After the block's middle, as a column."""
        grid = self._plan.line_grid
        return np.reshape(grid.origin - self._middle + np.array(lines) / grid.rate, (-1, 1))

    def _fill(self, band: int, echoes: Samples, top: int) -> None:
        out, lines = echoes[top : top + CHUNK_LINES], self._block.echo_lines[top : top + CHUNK_LINES]
        grid = self._plan.line_grid
        pulses = grid.pulses_for(self._source.pulses[band], lines)
        if not len(pulses.rows):
            out[:] = 0
            return
        grid.place(out, lines.start, self._source.echoes(band, pulses), pulses, self._band.centroids)
        extra_range = self._cubic * self._seconds(lines) ** 3
        out *= phasors(-self._radians_per_metre * extra_range)

    def _finish(self, image: Samples, lines: range) -> Samples:
        width = self._plan.width
        part = image[(np.array(lines) - self._block.echo_lines.start) % len(image), :width]
        passed, seen = self._seconds(lines), self._aperture.middle[:width]
        # The range that the filter did not expect, at the middle of each target's aperture.
        by_power = np.array(
            [(self._drift + 3 * self._cubic) * seen**2, 3 * self._cubic * seen, 0 * seen + self._cubic]
        )
        terms = (self._radians_per_metre * by_power).astype(np.float32)
        powers = (passed ** np.arange(1, 4)).astype(np.float32)
        part *= phasors(np.einsum("rt,tc->rc", powers, terms))
        part[~self._plan.is_whole(lines, self._aperture)] = 0
        return part
