"""A scene's facts as the dialog and a layer's Metadata page show them."""

from __future__ import annotations

import json
from collections.abc import Mapping
from typing import Any, NamedTuple

from qgis.core import QgsDateTimeRange
from qgis.PyQt.QtCore import QDateTime, Qt

# The items that tell one scene from another.
IDENTITY = "SCENE_ID", "PRODUCT_LEVEL", "CENTER_TIME"
_IDENTITY_PROPERTY = "gdal_ceos_py/identity"
_ABSTRACT = {
    "Mission": "MISSION",
    "Sensor": "SENSOR",
    "Mode": "MODE",
    "Level": "PRODUCT_LEVEL",
    "Scene": "SCENE_ID",
    "Time": "CENTER_TIME",
    "Polarization": "POLARIZATIONS",
    "Orbit": "ORBIT_NUMBER",
    "Orbit direction": "ORBIT_DIRECTION",
    "Look side": "LOOK_SIDE",
    "Incidence angle": "INCIDENCE_ANGLE",
    "Sun elevation": "SUN_ELEVATION",
    "Cloud cover": "CLOUD_COVER",
    "View": "VIEW",
}


class Summary(NamedTuple):
    """What tells a user which product this is. A fact that the product does not state is empty."""

    # With the sensor, such as "ALOS PRISM".
    mission: str
    level: str
    date: str
    polarization: str
    scene: str


def summary(facts: Mapping[str, str]) -> Summary:
    """From a dataset's default metadata domain."""
    sensor = facts.get("SENSOR", "")
    return Summary(
        mission=" ".join(filter(None, [facts.get("MISSION"), "" if sensor == "SAR" else sensor])),
        level=facts.get("PRODUCT_LEVEL", ""),
        date=facts.get("ACQUISITION_DATE", ""),
        polarization="+".join(facts.get("POLARIZATIONS", "").replace(",", " ").split()),
        scene=facts.get("SCENE_ID", "")
        .replace("=", " ")
        .replace("-FRAME", " frame")
        .replace("ORBIT", "orbit"),
    )


def is_raw(facts: Mapping[str, str]) -> bool:
    """Whether the product holds unfocused echoes."""
    return facts.get("PRODUCT_LEVEL") in ("1.0", "RAW")


def describe(layer: Any, facts: Mapping[str, str]) -> None:
    """Fill in the layer's metadata, which a project saves."""
    metadata, brief = layer.metadata(), summary(facts)
    metadata.setIdentifier(facts.get("SCENE_ID", ""))
    metadata.setTitle(layer.name())
    metadata.setType("dataset")
    metadata.setAbstract(
        " ".join(f"{label}: {facts[key]}." for label, key in _ABSTRACT.items() if key in facts)
    )
    metadata.addKeywords("CEOS", list(filter(None, [brief.mission, brief.level, brief.polarization])))
    metadata.setCrs(layer.crs())
    times = [facts.get(key) or facts.get("CENTER_TIME", "") for key in ("START_TIME", "END_TIME")]
    if all(times):
        extent = metadata.extent()
        start, end = (QDateTime.fromString(time, Qt.DateFormat.ISODateWithMs) for time in times)
        extent.setTemporalExtents([QgsDateTimeRange(start, end)])
        metadata.setExtent(extent)
    layer.setMetadata(metadata)
    remember_identity(layer, facts)


def remember_identity(layer: Any, facts: Mapping[str, str]) -> None:
    layer.setCustomProperty(
        _IDENTITY_PROPERTY, json.dumps({key: facts[key] for key in IDENTITY if key in facts})
    )


def saved_identity(layer: Any) -> dict[str, str]:
    """The `IDENTITY` items of the product that the layer was made from."""
    return dict(json.loads(layer.customProperty(_IDENTITY_PROPERTY, "{}")))
