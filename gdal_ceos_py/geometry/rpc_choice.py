"""Chooses the form of RPC that suits a georeference, fits it, and measures its error."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from .arithmetic import spread
from .georeference import EXACT_RPC, TOLERANCE, Georeference
from .line_camera import LineCamera
from .rpc import LAND_HEIGHTS, Rpc, Tie, fit_rpc, tie_grid, with_height_terms


class FittedRpc(NamedTuple):
    """An RPC, and its largest error in pixels at points that it was not fitted to."""

    rpc: Rpc
    error: float


class RpcFitter:
    """Fits RPCs to the georeference of a raster of this width and height."""

    def __init__(self, georeference: Georeference, width: int, height: int) -> None:
        self._georeference, self._width, self._height = georeference, width, height

    def best(self) -> FittedRpc:
        """The simplest RPC that is exact, or else the one that comes nearest without risking a pole."""
        if not self._georeference.uses_height:
            return self._flat_rpc()
        if not isinstance(self._georeference.relief, LineCamera):
            return self._rational_rpc(count=9, levels=5)
        cubic = self._camera_rpc()
        if cubic.error <= EXACT_RPC:
            return cubic
        # Ratios suit a camera that points far to the side. At a step between CCDs they could grow a pole.
        rational = self._rational_rpc(count=6, levels=4)
        return rational if rational.error <= EXACT_RPC else cubic

    def _rational_rpc(self, count: int, levels: int) -> FittedRpc:
        """Ratios of cubics, fitted to `count` by `count` points at each of `levels` heights."""
        fitted = self._ties(count, spread(*LAND_HEIGHTS, levels))
        rpc = fit_rpc(fitted, rational=True, ground=self._georeference.height)
        return FittedRpc(rpc, rpc.miss(self._ties(count - 1, spread(*LAND_HEIGHTS, levels - 1))))

    def _ties(self, count: int, heights: Sequence[float]) -> list[Tie]:
        return tie_grid(self._georeference.lonlat, self._width, self._height, count, heights)

    def _flat_rpc(self) -> FittedRpc:
        """Cubics that ignore height: the product's own inverse ones, if they fit."""
        inverse, ground = self._georeference.inverse, self._georeference.height
        fitted, checks = self._ties(5, [ground]), self._ties(6, [ground])
        if inverse:
            by_inverse = [Tie(*inverse(tie.lon, tie.lat), tie.lon, tie.lat, tie.height) for tie in fitted]
            own = fit_rpc(by_inverse, rational=False, ground=ground)
            if (error := own.miss(checks)) <= TOLERANCE:
                return FittedRpc(own, error)
        rpc = fit_rpc(fitted, rational=False, ground=ground)
        return FittedRpc(rpc, rpc.miss(checks))

    def _camera_rpc(self) -> FittedRpc:
        """The flat cubics with terms in height. They suit a camera, and are quicker to fit than ratios."""
        flat = self._flat_rpc()
        lowest, highest = LAND_HEIGHTS
        rpc = with_height_terms(flat.rpc, self._ties(4, [highest / 4, highest * 0.65, highest]))
        return FittedRpc(rpc, max(flat.error, rpc.miss(self._ties(5, [lowest, highest / 2, highest]))))
