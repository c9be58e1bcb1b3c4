"""The few facts by which a list tells products apart. It needs no other package, so QGIS can use it."""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple


class ProductFacts(NamedTuple):
    """What a list shows of a product. A fact that the product does not state is empty."""

    mission: str = ""
    sensor: str = ""
    level: str = ""
    mode: str = ""
    # Of the acquisition, as YYYY-MM-DD in UTC.
    date: str = ""
    # Such as "HH HV". An optical product has none.
    polarizations: str = ""

    @classmethod
    def from_metadata(cls, items: Mapping[str, str]) -> ProductFacts:
        """`items` is a scene's facts, or the default metadata domain of its GDAL dataset."""
        return cls(
            mission=items.get("MISSION", ""),
            sensor=items.get("SENSOR", ""),
            level=items.get("PRODUCT_LEVEL", ""),
            mode=items.get("MODE", ""),
            date=items.get("ACQUISITION_DATE", ""),
            polarizations=items.get("POLARIZATIONS", ""),
        )
