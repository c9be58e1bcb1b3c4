"""A product's CRS on WGS 84, with its EPSG code if it has one."""

from __future__ import annotations

import re

from .crs import ITRF97, WGS84, polar_stereographic, utm

_UTM_NAME = re.compile(r'/ UTM zone (\d+)([NS])"')
_PARAMETER = re.compile(r'PARAMETER\["(\w+)",([^\]]+)\]')
# The polar stereographic maps on WGS 84 that the EPSG dataset has in wide use, with easting first.
_POLAR_MAPS = {
    3031: polar_stereographic(WGS84, -71, 0),
    3413: polar_stereographic(WGS84, 70, -45),
    3976: polar_stereographic(WGS84, -70, 0),
    3995: polar_stereographic(WGS84, 71, 0),
    5041: polar_stereographic(WGS84, 90, 0, 0.994, 2_000_000),
    5042: polar_stereographic(WGS84, -90, 0, 0.994, 2_000_000),
}


def on_wgs84(crs: str) -> str:
    """The same projection on WGS 84, as "EPSG:n" or as WKT, for a CRS that `crs.py` wrote.

    The ellipsoids of ITRF97 and WGS 84 differ by 0.1 mm, so map coordinates stay as they are. A CRS on any
    other datum is returned unchanged.
    """
    wkt = crs.replace(ITRF97.wkt(), WGS84.wkt()).replace(f'"{ITRF97.name} / ', f'"{WGS84.name} / ')
    if WGS84.wkt() not in wkt:
        return crs
    if name := _UTM_NAME.search(wkt):
        zone, hemisphere = name.groups()
        return utm(WGS84, int(zone), south=hemisphere == "S")
    if "Polar_Stereographic" in wkt:
        for code, polar_map in _POLAR_MAPS.items():
            if _parameters(polar_map) == _parameters(wkt):
                return f"EPSG:{code}"
    return wkt


def _parameters(wkt: str) -> dict[str, float]:
    return {name: float(number) for name, number in _PARAMETER.findall(wkt)}
