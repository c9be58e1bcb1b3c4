"""The corrections to CF that JAXA has published. docs/reference/calibration.md gives the sources."""

from __future__ import annotations

import re
from datetime import date

from ....geometry import times
from ...common import facilities
from ...common.volume_contents import VolumeContents
from ..designation import SUMMARY, Designation
from .factor import Factor

_NOTICE = "JAXA_NOTICE"

_PALSAR_CHANGE_DATE, _PALSAR_CHANGE_VERSION = date(2009, 1, 9), 9.02
# By the number of polarizations and the off-nadir angle. A dictionary is by polarization.
_EARLY_PALSAR: dict[tuple[int, float], float | dict[str, float]] = {
    (1, 9.9): -83.16,
    (1, 21.5): -83.55,
    (1, 34.3): -83.40,
    (1, 41.5): -83.65,
    (1, 50.8): -83.30,
    (2, 34.3): {"HH": -83.20, "HV": -80.20},
    (2, 41.5): {"HH": -83.19, "HV": -80.19},
    (4, 21.5): -83.40,
}
# In degrees. PALSAR's beams are at least 0.8 apart.
_SAME_BEAM = 0.3

_W2_CHANGE_DATE, _EARLY_W2 = date(2016, 9, 28), -79.0
# An order is taken to be filled within this many days.
_ORDER_DAYS = 30
# Off-nadir angles in degrees, assumed: W2 spans 26 to 42, and shares its ends with W1 and W3.
_ONLY_W2, _PERHAPS_W2 = (31.5, 41.0), (25.5, 42.5)


def correct_palsar(
    contents: VolumeContents, designation: Designation, polarization: str, stated: float
) -> Factor:
    """The CF to use for PALSAR. JAXA's processor had another for each beam before 9 January 2009."""
    is_early = False if contents.facility is facilities.ESA_ALOS else _is_early_palsar(contents)
    if is_early is None:
        doubt = "does not say whether it was processed before 2009-01-09, when CF was up to 2.8 dB different"
        return Factor(stated, doubt=doubt)
    if not is_early:
        return Factor(stated)
    corrected = _early_palsar_factor(contents, designation, polarization)
    if corrected is None:
        doubt = f"was processed before 2009-01-09, and JAXA gives no CF for this beam in {polarization}"
        return Factor(stated, doubt=doubt)
    return Factor(corrected, _NOTICE)


def _is_early_palsar(contents: VolumeContents) -> bool | None:
    version = re.fullmatch(r"\d+\.\d+", contents.summary.get("VER_PSR_CORPRCSIGMASAR", ""), re.ASCII)
    if version:
        return float(version[0]) < _PALSAR_CHANGE_VERSION
    if made := contents.creation_date():
        return made < _PALSAR_CHANGE_DATE
    acquired = _acquisition_date(contents)
    return False if acquired and acquired >= _PALSAR_CHANGE_DATE else None


def _early_palsar_factor(
    contents: VolumeContents, designation: Designation, polarization: str
) -> float | None:
    angle = _off_nadir(contents)
    if angle is None or designation.mode not in ("FINE", "POLARIMETRY", ""):
        return None
    for (count, beam), factors in _EARLY_PALSAR.items():
        if count == designation.image_count and abs(beam - angle) <= _SAME_BEAM:
            return factors.get(polarization) if isinstance(factors, dict) else factors
    return None


def correct_alos2(
    contents: VolumeContents, designation: Designation, polarization: str, stated: float
) -> Factor:
    """The CF to use for ALOS-2.

    ScanSAR beam W2 has another factor if it was ordered before 28 September 2016, 07:00 UT.
    """
    is_scansar = designation.mode.startswith("W") or (not designation.mode and contents.images[0].named_scan)
    angle = _off_nadir(contents)
    is_other_beam = angle and not _is_within(angle, _PERHAPS_W2)
    if not is_scansar or stated == _EARLY_W2 or is_other_beam:
        return Factor(stated)
    made, acquired = contents.creation_date(), _acquisition_date(contents)
    earliest_order = made or acquired
    if earliest_order and (earliest_order - _W2_CHANGE_DATE).days > _ORDER_DAYS:
        return Factor(stated)
    if made and made < _W2_CHANGE_DATE and angle and _is_within(angle, _ONLY_W2):
        return Factor(_EARLY_W2, _NOTICE)
    return Factor(
        stated, doubt=f"may be of beam W2 and ordered before 2016-09-28, for which CF is {_EARLY_W2}"
    )


def _is_within(angle: float, limits: tuple[float, float]) -> bool:
    low, high = limits
    return low <= angle <= high


def _off_nadir(contents: VolumeContents) -> float | None:
    stated = contents.real(SUMMARY, "off_nadir_angle")
    listed = re.fullmatch(r"-?(\d+\.?\d*)", contents.summary.get("IMG_OFFNADIRANGLE", ""), re.ASCII)
    if stated:
        return abs(stated)
    return float(listed[1]) if listed else None


def _acquisition_date(contents: VolumeContents) -> date | None:
    time = times.parse(contents.text(SUMMARY, "scene_center_time"))
    return None if time is None else times.date_of(time)
