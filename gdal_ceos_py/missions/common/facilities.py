"""The processing facilities whose products depart from their mission's format, and how to tell them."""

from __future__ import annotations

from typing import NamedTuple

from .labels import Labels


class Facility(NamedTuple):
    """A processing facility, as far as it matters to reading."""

    name: str
    # The module of volume/records/layouts that adapts the mission's layouts.
    dialect: str = ""


# JAXA, CSA, ESA's ERS processors, and any other that keeps to its mission's format.
STANDARD = Facility("")
# ASF's own processors, and those that it bought: SKY for level 0, and FOCUS.
ASF = Facility("ASF", "asf")
ASF_BOUGHT_IN = Facility("ASF SKY or FOCUS", "asf")
CCRS = Facility("CCRS")
D_PAF_MSAR = Facility("D-PAF MSAR")
ERSDAC = Facility("ERSDAC", "ersdac")
ESA_ALOS = Facility("ESA ALOS IPF", "esa_alos")


def identify_facility(labels: Labels) -> Facility:
    if labels.facility.startswith("ASF"):
        return ASF_BOUGHT_IN if labels.system.startswith(("SKY", "FOCUS")) else ASF
    if labels.facility.startswith(("CRDC_SARDPF", "GTS - ERS")):
        return CCRS
    if labels.facility.startswith("D-PAF") and labels.system == "MSAR":
        return D_PAF_MSAR
    if labels.facility.startswith("ERSDAC"):
        return ERSDAC
    if "AIPF" in labels.volume_text or (labels.system.startswith("ESA") and labels.matches("AL1|ALOS")):
        return ESA_ALOS
    return STANDARD
