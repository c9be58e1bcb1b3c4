"""A product in GDAL's data model: all that the driver needs to know."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from ..geometry.coordinates import Gcp, Geotransform
from .band_recipes import Band


class GdalDataset(NamedTuple):
    # Both are 0 where there are no bands, only SUBDATASETS.
    width: int
    height: int
    bands: Sequence[Band]
    # Items by domain, RPC, GEOLOCATION and SUBDATASETS among them; "" is the default one.
    metadata: dict[str, dict[str, str]]
    files: Sequence[str]
    # WKT or "EPSG:n", of the geotransform or of the GCPs. x is the easting or the longitude.
    crs: str | None = None
    geotransform: Geotransform | None = None
    gcps: Sequence[Gcp] = ()
