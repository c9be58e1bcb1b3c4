"""What only ASNARO-2 has: its on-board record, and the MET, ORB and POS files."""

from __future__ import annotations

import struct
from collections.abc import Mapping
from pathlib import Path
from xml.etree import ElementTree

import numpy as np

from . import jaxa
from .clock import tai_lead
from .picture import Picture
from .platform_records import attitude
from .record_builder import Array, Record
from .sar import Pass
from .sensors import corners
from .volume_writer import LABEL, SOFTWARE, write_new

# Keys are paths of elements; a list repeats the last element of its path.
_Tree = Mapping[str, object]
_CREATED = "2024-01-01T00:00:00Z"
_NAMESPACES = {
    "sar": "http://earth.esa.int/sar",
    "eop": "http://earth.esa.int/eop",
    "gml": "http://www.opengis.net/gml",
}


def onboard_record(flight: Pass) -> Record:
    record, seconds = jaxa.facility(flight, 2, 50000), _seconds(flight)[:121]
    vectors = flight.swath.orbit.vectors(seconds)
    record.put(17, "I4", len(seconds) if flight.options.state_vectors else 0).put(25021, "I4", len(seconds))
    for point, when in enumerate(map(flight.clock.at, seconds)):
        time, at = (when.day.year, when.day_of_year), 200 * point
        if flight.options.state_vectors:
            state = (*vectors.positions[point], *vectors.velocities[point])
            record.put(21 + at, "I4", *time).put(29 + at, "E22.15", when.seconds, *state).put(
                183 + at, "I4", 0
            )
        record.put(25025 + at, "I4", *time).put(
            25033 + at, "E22.15", when.seconds, 0.5, 0.5, -0.5, 0.5, 0, -0.0011, 0
        )
        record.put(25209 + at, "I4", 0)
    return record


def write_sidecars(folder: Path, flight: Pass, named: jaxa.Names, picture: Picture, factor: float) -> None:
    seconds = _seconds(flight)
    angles = attitude(seconds)[:, [1, 0, 2]]
    attached = {f"POS-{named.stem}.bin": _table(flight, seconds, 10, np.zeros((len(seconds), 7)), angles)}
    if flight.options.state_vectors:
        vectors = flight.vectors(60, 7)
        attached[f"ORB-{named.stem}.bin"] = _table(
            flight, vectors.seconds, 20, vectors.positions, vectors.velocities
        )
    for name, data in attached.items():
        write_new(folder / name, data)
    root = ElementTree.Element(
        "sar:EarthObservation", {f"xmlns:{k}": v for k, v in _NAMESPACES.items()}, version="1.2.1"
    )
    _grow(root, _metadata(flight, named, picture, factor, sorted(attached)))
    ElementTree.indent(root)
    text = f'<?xml version="1.0" encoding="UTF-8"?>\n{ElementTree.tostring(root, encoding="unicode")}\n'
    write_new(folder / f"MET-{named.stem}.xml", text.encode())


def _seconds(flight: Pass) -> Array:
    return flight.clock.ticks(flight.middle, 1, int(flight.duration) + 7)


def _table(flight: Pass, seconds: Array, source: int, *columns: Array) -> bytes:
    """The specification gives no byte order. These are little-endian, as its C types suggest."""
    first = flight.clock.at(seconds[0])
    rows = np.column_stack([(first.seconds + seconds - seconds[0]).round(6), *columns]).astype("<f8")
    midnight_in_tai = (first.day.year, first.day.month, first.day.day, 0, 0, tai_lead(first.day))
    return (
        struct.pack("<9Qd2Q160x", 256, 0, rows[0].nbytes, len(rows), *midnight_in_tai, source, 10)
        + rows.tobytes()
    )


def _grow(parent: ElementTree.Element, tree: _Tree) -> None:
    for path, content in tree.items():
        *branches, leaf = path.split("/")
        branch = parent
        for tag in branches:
            branch = ElementTree.SubElement(branch, tag)
        for item in content if isinstance(content, list) else [content]:
            element = ElementTree.SubElement(branch, leaf)
            if isinstance(item, Mapping):
                _grow(element, item)
            else:
                element.text = str(item)


def _metadata(flight: Pass, named: jaxa.Names, picture: Picture, factor: float, attached: list[str]) -> _Tree:
    options, mode, level = flight.options, named.product[:3], named.product[4:7]
    begin, centre, end = (
        flight.clock.at(t).text("%Y-%m-%dT%H:%M:%SZ") for t in (0, flight.middle, flight.duration)
    )
    lon, lat = picture.geometry.lonlat(*corners(options.shape), options.scene_height)
    near, _, far = flight.across(flight.swath.incidence)
    specific = {
        "sceneId": named.scene,
        "offnadiaAngle": flight.radar.off_nadir,
        "calibrationFactor": factor,
        "sceneCenterDateTime": centre,
        "gainControl": "MGC",
        "orbitAccuracy": "ELMD",
        "projectionHeight": options.scene_height,
    }
    return {
        "gml:metaDataProperty/eop:EarthObservationMetaData": {
            "eop:identifier": f"{named.scene}-{named.product}",
            "eop:creationDate": _CREATED,
            "eop:acquisitionType": "NOMINAL",
            "eop:acquisitionSubType": mode,
            "eop:status": "ARCHIVED",
            "eop:processing/eop:ProcessingInformation": {
                "eop:processingCenter": LABEL,
                "eop:processingDate": _CREATED,
                "eop:method": "NO APPLIED" if level == "1.1" else "BL",
                "eop:processorVersion": SOFTWARE,
                "eop:processingLevel": f"L{level}",
                "eop:nativeProductFormat": "CEOS",
                "eop:auxiliaryDataSetFileName": attached,
            },
            "eop:vendorSpecific/eop:SpecificInformation": [
                {"eop:localAttribute": name, "eop:localValue": str(value)} for name, value in specific.items()
            ],
        },
        "gml:target/eop:Footprint": {
            "gml:multiExtentOf/gml:MultiSurface/gml:surfaceMembers/gml:Polygon": {
                "gml:exterior/gml:LinearRing/gml:posList": " ".join(
                    _position(lon[i], lat[i]) for i in (0, 1, 2, 3, 0)
                )
            },
            "gml:centerOf/gml:Point/gml:pos": _position(*options.centre),
        },
        "gml:validTime/gml:TimePeriod": {"gml:beginPosition": begin, "gml:endPosition": end},
        "gml:using/eop:EarthObservationEquipment": {
            "eop:platform/eop:Platform": {
                "eop:shortName": "ASNARO",
                "eop:serialIdentifier": 2,
                "eop:orbitType": "LEO",
            },
            "eop:instrument/eop:Instrument/eop:shortName": "SAR",
            "eop:sensor/eop:Sensor": {"eop:sensorType": "RADAR", "eop:operationalMode": mode},
            "eop:acquisitionParameters/sar:Acquisition": {
                "eop:orbitDirection": "ASCENDING" if options.ascending else "DESCENDING",
                "eop:wrsLatitudeGrid": options.frame,
                "eop:incidenceAngle": "",
                "sar:polarisationMode": "S",
                "sar:polarisationChannels": options.polarizations[0],
                "sar:antennaLookDirection": options.look.upper(),
                "sar:minimumIncidenceAngle": f"{near:.3f}",
                "sar:maximumIncidenceAngle": f"{far:.3f}",
                "sar:incidenceAngleVariation": f"{far - near:.3f}",
                "sar:dopplerFrequency": 0,
            },
        },
        "gml:resultOf/eop:EarthObservationResult/eop:product/eop:ProductInformation": {
            "eop:fileName": f"IMG-{options.polarizations[0]}-{named.stem}",
            "eop:size": "",
        },
    }


def _position(lon: float, lat: float) -> str:
    return f"{round(lat, 8):.14f} {round(lon, 8):.14f}"
