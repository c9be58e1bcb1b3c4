"""A product in GDAL's data model: all that the driver needs to know."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from ..geometry.coordinates import Gcp, Geotransform
from .band_recipes import Band


class GdalDataset(NamedTuple):
    """A `Scene` in GDAL's terms: bands, metadata domains, and a geotransform or GCPs.

    It is plain data, not an open GDAL handle. Where the scene has records and a geometric model, this has the
    text items and sampled positions that were made from them.
    """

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
