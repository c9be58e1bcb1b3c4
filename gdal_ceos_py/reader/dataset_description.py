"""Describes a scene in GDAL's data model. The driver calls `might_be_ours`, and then `describe`."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence

from ..errors import CeosError, Kind, printable
from ..geometry.georeference import DISAGREEMENT, TOLERANCE, Georeference, Swath
from ..model.gdal_dataset import GdalDataset
from ..model.host import Host
from ..model.option_names import as_open_option
from ..model.scene import Items, Scene, Subdataset
from ..volume.dataset_names import has_prefix, join_name
from ..volume.files import file_names
from ..volume.files.signatures import archive_kind, is_ceos, packing_of
from ..volume.records.metadata_domains import record_domains
from ..volume.records.stock_keys import raw_record_domains, stock_items
from .scene_opener import open_scene

FLAT_RPC = "the RPC ignores height"
GEOLOC_ADVICE = "; use GEOREF=GEOLOC"
_UNKNOWN_CLOUD_COVER = "999"
# In pixels. Past this an RPC is refused, as it is for a scene around a pole.
_WORST_RPC = 10.0


def might_be_ours(name: str, first_bytes: bytes) -> bool:
    """A quick test, by the name and the first bytes alone, of whether to look for a product.

    `first_bytes` is empty for a folder, an empty file, or a path that does not exist.
    """
    if has_prefix(name) or not first_bytes or is_ceos(first_bytes) or archive_kind(first_bytes):
        return True
    base = os.path.basename(name)
    if packing_of(first_bytes) or file_names.is_archive_name(base):
        return True
    return file_names.is_summary(base) or file_names.parse(base) is not None


def open_with_pixels(name: str, options: Mapping[str, str], host: Host) -> Scene:
    """Unlike in the Python API, a product with no pixels is an error."""
    scene = open_scene(name, options, host, bounded=not has_prefix(name))
    if scene.no_pixels:
        raise CeosError(scene.no_pixels)
    return scene


def describe(name: str, options: Mapping[str, str], host: Host) -> GdalDataset:
    """Open a dataset name for the driver."""
    scene = open_with_pixels(name, options, host)
    dataset = to_dataset(scene, host)
    is_lonlat = (dataset.crs or "").startswith("GEOGCS")
    crosses_180 = is_lonlat and any(gcp.x > 180 for gcp in dataset.gcps)
    if crosses_180 and not scene.open_options.georef:
        option = "-oo GEOREF" if host.option_name is as_open_option else f"use {host.option_name('GEOREF')}"
        host.warn(
            Kind.WARP_ADVICE,
            f"{scene.path}: crosses 180 degrees; to warp it to a projected CRS, give gdalwarp "
            f"--config CENTER_LONG 180, or {option}=RPC, or GDAL leaves out the eastern part",
        )
    return dataset


def to_dataset(scene: Scene, host: Host) -> GdalDataset:
    """The scene in GDAL's terms, with the kinds of georeferencing that the GEOREF option allows."""
    metadata, raster = _metadata(scene), scene.raster
    if raster is None:
        metadata["SUBDATASETS"] = _numbered("SUBDATASET", scene.subdatasets)
        return GdalDataset(0, 0, [], metadata, scene.files)
    georeference = raster.georeference
    metadata[""].update(raster.items, GEOREF_SOURCE=georeference.source)
    if georeference.is_unfocused or georeference.in_doubt:
        metadata[""]["GEOREF_APPROXIMATE"] = "YES"
    if scene.views:
        views = [Subdataset(scene.path, view, description) for view, description in scene.views.items()]
        metadata["CEOS_VIEWS"] = _numbered("VIEW", views)
    dataset = GdalDataset(raster.width, raster.height, raster.bands, metadata, scene.files)
    asked_georef = scene.open_options.georef
    if asked_georef:
        _require_possible(asked_georef, georeference, scene.path, host)
    if georeference.grid and not asked_georef:
        return dataset._replace(crs=georeference.grid.crs, geotransform=georeference.grid.transform)
    if georeference.locator or georeference.stated or georeference.relief:
        return _with_swath(dataset, scene, georeference, host)
    return dataset


def _require_possible(asked_georef: str, georeference: Georeference, path: str, host: Host) -> None:
    if georeference.locator or (asked_georef == "GCP" and georeference.stated):
        return
    if asked_georef == "RPC" and georeference.relief:
        return
    if georeference.grid:
        available = "only a geotransform"
    elif georeference.stated:
        available = "only a few GCPs"
    else:
        available = "no positions"
    setting = f"{host.option_name('GEOREF')}={asked_georef}"
    raise CeosError(f"{path}: {setting} is not possible, since the product has {available}")


def _metadata(scene: Scene) -> dict[str, Items]:
    facts, open_options = scene.facts, scene.open_options
    time = facts.get("CENTER_TIME") or facts.get("START_TIME", "")
    imagery = {
        "SATELLITEID": facts.get("MISSION", ""),
        "ACQUISITIONDATETIME": time[:19].replace("T", " "),
        "CLOUDCOVER": facts.get("CLOUD_COVER", _UNKNOWN_CLOUD_COVER),
    }
    view = {"VIEW": open_options.view} if open_options.view else {}
    return {
        "": {**facts, **view, **stock_items(scene.records, scene.edge_lines)},
        **({"IMAGERY": {key: value for key, value in imagery.items() if value}} if facts else {}),
        **record_domains(record for records in scene.records.values() for record in records),
        **scene.sidecars,
        **(raw_record_domains(scene.records) if open_options.raw_records else {}),
    }


def _numbered(kind: str, subdatasets: Sequence[Subdataset]) -> Items:
    """Items such as SUBDATASET_1_NAME and SUBDATASET_1_DESC, where `kind` is the first word."""
    items = {}
    for number, subdataset in enumerate(subdatasets, 1):
        items[f"{kind}_{number}_NAME"] = join_name(subdataset.path, subdataset.view)
        items[f"{kind}_{number}_DESC"] = printable(subdataset.description)
    return items


def _with_swath(dataset: GdalDataset, scene: Scene, georeference: Georeference, host: Host) -> GdalDataset:
    """Add GCPs, geolocation arrays and an RPC: those that apply, or only the one that GEOREF names."""
    asked_georef = scene.open_options.georef
    swath = Swath(georeference, dataset.width, dataset.height, host.project)
    if georeference.locator and asked_georef in ("", "GEOLOC"):
        dataset.metadata["GEOLOCATION"] = _geolocation(dataset, scene, georeference, swath, host)
    if asked_georef == "RPC":
        dataset.metadata["RPC"] = _fitted_rpc(scene, georeference, swath, host)
    elif georeference.inverse and not asked_georef:
        rpc, error = swath.rpc()
        if error <= TOLERANCE:
            dataset.metadata["RPC"] = rpc.items()
    return dataset._replace(crs=swath.crs, gcps=swath.gcps()) if asked_georef in ("", "GCP") else dataset


def _fitted_rpc(scene: Scene, georeference: Georeference, swath: Swath, host: Host) -> Items:
    rpc, error = swath.rpc()
    if not error <= _WORST_RPC and not georeference.is_unfocused:
        # Only the driver has geolocation arrays to offer.
        advice = GEOLOC_ADVICE if host.option_name is as_open_option else ""
        raise CeosError(
            f"{scene.path}: no RPC fits this scene, the best being {error:.1f} pixels out{advice}"
        )
    if error > (DISAGREEMENT if georeference.is_unfocused else TOLERANCE):
        host.warn(Kind.POSITION_LIMIT, f"{scene.path}: the RPC errs by up to {error:.2f} pixels")
    if not georeference.uses_height:
        host.warn(
            Kind.POSITION_LIMIT,
            f"{scene.path}: {georeference.why_flat}, so {FLAT_RPC} and cannot correct for terrain",
        )
    return rpc.items()


def _geolocation(
    dataset: GdalDataset, scene: Scene, georeference: Georeference, swath: Swath, host: Host
) -> Items:
    """The GEOLOCATION domain. Its arrays are the two bands of the view LONLAT."""
    # A dataset name carries no open options, so the arrays span the lines that PARTIAL leaves out too.
    height = (scene.raster.whole_height if scene.raster else 0) or dataset.height
    if height != dataset.height:
        swath = Swath(georeference, dataset.width, height, host.project)
    across, down = swath.array_cells()
    name = join_name(scene.path, scene.arrays_view)
    return {
        "SRS": swath.crs,
        "X_DATASET": name,
        "X_BAND": "1",
        "Y_DATASET": name,
        "Y_BAND": "2",
        "PIXEL_OFFSET": "0",
        "LINE_OFFSET": "0",
        "PIXEL_STEP": repr(dataset.width / across),
        "LINE_STEP": repr(height / down),
        "GEOREFERENCING_CONVENTION": "TOP_LEFT_CORNER",
    }
