"""Longitudes and latitudes of a map grid's pixels, from a projection that works only the other way."""

from __future__ import annotations

from functools import cached_property

from .affine_grid import Grid
from .arithmetic import Real, spread
from .coordinates import Project
from .locators import Lattice, Line, Locator, Place

_NODES = 7
# In pixels.
_SETTLED = 1e-4
_MOST_STEPS = 12


class GridLocator(Locator):
    """The locator of a map grid of `size` (width, height). `rough` must place it to within a few percent.

    Nothing is projected until a position is asked for, which most opens never do.
    """

    def __init__(self, grid: Grid, size: tuple[int, int], rough: Locator, project: Project) -> None:
        self._grid, self._size, self._rough, self._project = grid, size, rough, project

    def along(self, row: Real) -> Line:
        return self._lattice.along(row)

    @cached_property
    def _lattice(self) -> Lattice:
        width, height = self._size
        nodes = [complex(x, y) for y in spread(0, height, _NODES) for x in spread(0, width, _NODES)]
        # The pixels, as column + row * j, at which the rough locator gives the nodes' places.
        guesses = nodes
        for _ in range(_MOST_STEPS):
            places = [self._rough.lonlat(guess.real, guess.imag) for guess in guesses]
            points = self._project(self._grid.crs, places)
            misses = [complex(*self._grid.to_pixel(*point)) - node for point, node in zip(points, nodes)]
            if max(map(abs, misses)) < _SETTLED:
                break
            guesses = [guess - miss for guess, miss in zip(guesses, misses)]
        return Lattice([Place(node.real, node.imag, *place) for node, place in zip(nodes, places)])
