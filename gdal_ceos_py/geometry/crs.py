"""Coordinate reference systems as text that GDAL and pyproj both read."""

from __future__ import annotations

from typing import NamedTuple


class Datum(NamedTuple):
    """A geodetic datum, as the pieces of its geographic CRS in WKT 1."""

    name: str
    # The inside of WKT's DATUM, and what follows the axes.
    definition: str
    authority: str = ""

    def wkt(self) -> str:
        return (
            f'GEOGCS["{self.name}",DATUM[{self.definition}],PRIMEM["Greenwich",0],'
            f'UNIT["degree",0.0174532925199433],AXIS["Latitude",NORTH],AXIS["Longitude",EAST]{self.authority}]'
        )


WGS84 = Datum("WGS 84", '"WGS_1984",SPHEROID["WGS 84",6378137,298.257223563]', ',AUTHORITY["EPSG","4326"]')
# Given EPSG:8996 or its datum's name, PROJ looks for a way to WGS 84 through New Zealand's deformation model.
# That takes up to a second, and PROJ 9.1 reports errors on the way. The two frames agree to centimetres.
ITRF97 = Datum(
    "ITRF97", '"ITRF97_on_GRS80",SPHEROID["GRS 1980",6378137,298.257222101],TOWGS84[0,0,0,0,0,0,0]'
)

# ASF's polar maps. Like other readers of them, we apply no shift to WGS 84.
HUGHES = Datum("Hughes 1980", '"Unknown_on_Hughes_1980",SPHEROID["Hughes 1980",6378273,298.279411123064]')
# ASF's other maps. The flattening is that of the axes which its leaders state.
GEM6 = Datum("GEM 6", '"Unknown_on_GEM_6",SPHEROID["GEM 6",6378144,298.197]')


def _projected(datum: Datum, name: str, method: str, **parameters: float) -> str:
    parameters = {"false_easting": 0.0, "false_northing": 0.0, **parameters}
    listed = "".join(f'PARAMETER["{key}",{value!r}],' for key, value in parameters.items())
    return f'PROJCS["{datum.name} / {name}",{datum.wkt()},PROJECTION["{method}"],{listed}UNIT["metre",1]]'


def utm(datum: Datum, zone: int, south: bool) -> str:
    if datum == WGS84:
        return f"EPSG:{(32700 if south else 32600) + zone}"
    return _projected(
        datum,
        f"UTM zone {zone}{'S' if south else 'N'}",
        "Transverse_Mercator",
        latitude_of_origin=0,
        central_meridian=zone * 6 - 183,
        scale_factor=0.9996,
        false_easting=500_000,
        false_northing=10_000_000 * south,
    )


def polar_stereographic(
    datum: Datum, latitude: float, meridian: float, scale: float = 1.0, false_origin: float = 0.0
) -> str:
    """A map centred on the pole of `latitude`'s hemisphere, with `scale` at that latitude.

    Angles are in degrees. `false_origin` is both the false easting and the false northing, in metres.
    """
    return _projected(
        datum,
        "Polar Stereographic",
        "Polar_Stereographic",
        latitude_of_origin=latitude,
        central_meridian=meridian,
        **({"scale_factor": scale} if abs(latitude) == 90 else {}),
        false_easting=false_origin,
        false_northing=false_origin,
    )


def mercator(datum: Datum, meridian: float, parallel: float, false_origin: tuple[float, float]) -> str:
    """A map with true scale at latitude `parallel`. `false_origin` is (easting, northing) in metres."""
    false_easting, false_northing = false_origin
    method, scale = ("2SP", {"standard_parallel_1": parallel}) if parallel else ("1SP", {"scale_factor": 1.0})
    return _projected(
        datum,
        "Mercator",
        f"Mercator_{method}",
        central_meridian=meridian,
        **scale,
        false_easting=false_easting,
        false_northing=false_northing,
    )


def oblique_mercator(datum: Datum, origin: tuple[float, float], azimuth: float) -> str:
    """A map whose y axis leaves `origin`, a (longitude, latitude), at an azimuth from -90 to 90 degrees."""
    longitude, latitude = origin
    return _projected(
        datum,
        "Oblique Mercator",
        "Hotine_Oblique_Mercator_Azimuth_Center",
        latitude_of_center=latitude,
        longitude_of_center=longitude,
        azimuth=azimuth,
        rectified_grid_angle=0.0,
        scale_factor=1.0,
    )


def lambert_conformal_conic(
    datum: Datum,
    origin: tuple[float, float],
    parallels: tuple[float, float],
    false_origin: tuple[float, float],
) -> str:
    """`origin` is (longitude, latitude), and `false_origin` is (easting, northing) in metres."""
    longitude, latitude = origin
    first_parallel, second_parallel = parallels
    false_easting, false_northing = false_origin
    return _projected(
        datum,
        "Lambert Conformal Conic",
        "Lambert_Conformal_Conic_2SP",
        central_meridian=longitude,
        latitude_of_origin=latitude,
        standard_parallel_1=first_parallel,
        standard_parallel_2=second_parallel,
        false_easting=false_easting,
        false_northing=false_northing,
    )
