"""JAXA's rule: sigma0 in dB = 10 log10(power) + CF, and for some missions 32 dB less at level 1.1."""

from __future__ import annotations

from typing import Callable, NamedTuple

from ....errors import Kind
from ....model.scene import Raster
from ...common.volume_contents import VolumeContents
from ..designation import Designation
from .backscatter import Backscatter, Calibration, SmoothField


class Factor(NamedTuple):
    """A calibration factor CF."""

    decibels: float
    # The value of CALIBRATION_FACTOR_SOURCE.
    source: str = "LEADER"
    # Why it may be wrong, if it may.
    doubt: str = ""


# (contents, designation, polarization, the leader's factor) -> the factor to use.
Correction = Callable[[VolumeContents, Designation, str, float], Factor]


class ByFactor:
    """Calibration by JAXA's factor CF. `single_look_term` is what level 1.1 adds to it, in dB."""

    def __init__(self, single_look_term: float = 0.0, correction: Correction | None = None) -> None:
        self.single_look_term, self.correction = single_look_term, correction

    def __call__(
        self,
        contents: VolumeContents,
        designation: Designation,
        raster: Raster,
        incidence: SmoothField | None,
    ) -> Calibration | None:
        factors = {}
        for band in raster.bands:
            factor = self._factor(contents, designation, band.name)
            if factor is None:
                return None
            factors[band.name] = factor
        term = self.single_look_term if designation.level == "1.1" else 0.0

        def backscatter(polarization: str) -> Backscatter:
            factor = factors[polarization]
            if factor.doubt:
                contents.warn(
                    Kind.CALIBRATION_LIMIT,
                    f"{contents.leader}: {factor.doubt}; the leader's {factor.decibels:g} dB is used, and "
                    f"{contents.host.option_name('CALIBRATION_FACTOR')} replaces it",
                )
            return Backscatter(10 ** ((factor.decibels + term) / 10), items=_items([factor]))

        return Calibration(backscatter, _items(list(factors.values())))

    def _factor(self, contents: VolumeContents, designation: Designation, polarization: str) -> Factor | None:
        if contents.open_options.calibration_factor is not None:
            return Factor(contents.open_options.calibration_factor, "OPEN_OPTION")
        stated = contents.real("radiometric", "calibration_factor")
        if stated is None or abs(stated) > 200:
            return None
        if self.correction:
            return self.correction(contents, designation, polarization, stated)
        return Factor(stated)


def _items(factors: list[Factor]) -> dict[str, str]:
    """The factors as metadata: one value where the bands share it, or else one for each band."""
    listed = {
        "CALIBRATION_FACTOR": [f"{factor.decibels:.10g}" for factor in factors],
        "CALIBRATION_FACTOR_SOURCE": [factor.source for factor in factors],
    }
    return {key: " ".join(texts) if len(set(texts)) > 1 else texts[0] for key, texts in listed.items()}
