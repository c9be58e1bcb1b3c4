"""From a name and open options to a scene, for the driver and the Python API alike."""

from __future__ import annotations

import os
from collections.abc import Mapping

from ..errors import CeosError, Kind, NotOursError, once_each
from ..missions import read_scene
from ..model.host import Host
from ..model.scene import OpenOptions, Scene, Subdataset
from ..volume.dataset_names import split_name
from ..volume.files.archives import without_packed_files
from ..volume.files.file_groups import Volume, head_of
from ..volume.files.file_names import LEADER
from ..volume.files.file_system import FileSystem, KeptOpen, is_in_archive
from ..volume.files.shown_paths import shown_path
from ..volume.files.tiff import is_tiff
from ..volume.files.volume_search import absolute, find_volumes
from ..volume.map_names import is_map_name, parse_map_name

GEOREF_CHOICES = ("GCP", "RPC", "GEOLOC")
_FLAGS = {
    "YES": True,
    "TRUE": True,
    "ON": True,
    "1": True,
    "NO": False,
    "FALSE": False,
    "OFF": False,
    "0": False,
}


def open_scene(name: str, options: Mapping[str, str], host: Host, bounded: bool = False) -> Scene:
    """Find the products at a path or CEOS_PY: name, and read the one, or list several as subdatasets.

    `bounded` is for a name that may be another driver's; see `find_volumes`.
    """
    if is_map_name(name):
        product = parse_map_name(name).product_name
        raise CeosError(f"{name}: only GDAL and QGIS open a map name; give the product itself, {product}")
    path, view = split_name(name)
    open_options = _parse_options(path, view, options, host)
    if path.lower().endswith((".tif", ".tiff")) and _is_tiff(host.files, path):
        from ..missions.focused_image import read_focused_scene  # It imports the XML parser.

        return read_focused_scene(absolute(path), open_options, host)
    skipped: dict[str, CeosError] = {}
    volumes = find_volumes(host.files, path, bounded=bounded, skip=skipped.__setitem__)
    for error in skipped.values():
        if not isinstance(error, NotOursError):
            host.report(error.as_diagnostic())
    if len(volumes) == 1:
        return _read_volume(volumes[0], open_options, host)
    if not open_options.view:
        return Scene(
            path=absolute(path),
            open_options=open_options,
            subdatasets=[_as_subdataset(volume, path) for volume in volumes],
        )
    unpacked = [volume for volume in volumes if not is_in_archive(volume.entry)]
    if len(unpacked) != 1:
        raise CeosError(
            f"{path}: holds {len(volumes)} products, so {open_options.view} must be asked of one of them"
        )
    # A stored name with a view goes on opening after an archive is put beside its product.
    host.warn(
        Kind.FILE,
        f"{path}: holds {len(volumes)} products; {open_options.view} is that of {unpacked[0].entry}",
    )
    return _read_volume(unpacked[0], open_options, host)


def _is_tiff(files: FileSystem, path: str) -> bool:
    return files.is_file(path) and is_tiff(head_of(files, path))


def _read_volume(volume: Volume, open_options: OpenOptions, host: Host) -> Scene:
    volume, advice = without_packed_files(host.files, volume)
    for message in advice:
        host.warn(Kind.FILE, message)
    files = KeptOpen(host.files)
    try:
        scene = read_scene(
            volume, open_options, host._replace(files=files, listener=once_each(host.listener))
        )
    finally:
        files.release()
    if volume.doubt and LEADER in scene.records:
        host.warn(
            Kind.FILE,
            f"{volume.paths[LEADER]}: is taken for the leader of {volume.images[0]}, but may be another "
            f"scene's: {volume.doubt}. If they belong together, name them alike, such as x.ldr and x.dat",
        )
    return scene


def _as_subdataset(volume: Volume, searched: str) -> Subdataset:
    """One of several products, described by its path below the folder or archive that was searched."""
    inside = shown_path(volume.entry).partition(shown_path(absolute(searched)))[2].lstrip("/" + os.sep)
    return Subdataset(volume.entry, "", inside or os.path.basename(volume.entry))


def _parse_options(path: str, view: str, options: Mapping[str, str], host: Host) -> OpenOptions:
    """Check the open options, whose keys are in upper case. `view` is the one in the name, if any."""

    def refuse(option: str, allowed: str) -> CeosError:
        kind = Kind.NEEDS_REFERENCE_INCIDENCE if option == "REFERENCE_INCIDENCE" else Kind.FILE
        name = host.option_name(option)
        return CeosError(f'{path}: {name} must be {allowed}, not "{options[option]}"', kind=kind)

    def flag(option: str) -> bool:
        if options.get(option, "NO").upper() not in _FLAGS:
            raise refuse(option, "YES or NO")
        return _FLAGS[options.get(option, "NO").upper()]

    def number(option: str, above: float, at_most: float, allowed: str) -> float | None:
        if not options.get(option):
            return None
        try:
            value = float(options[option])
        except ValueError:
            raise refuse(option, allowed) from None
        if not above < value <= at_most:
            raise refuse(option, allowed)
        return value

    if view and options.get("VIEW", view).upper() not in ("", view):
        raise refuse("VIEW", f"{view}, as in the name")
    georef = options.get("GEOREF", "").upper()
    if georef not in ("", *GEOREF_CHOICES):
        raise refuse("GEOREF", "GCP, RPC or GEOLOC")
    datum = options.get("DATUM", "").upper()
    if datum not in ("", "WGS84"):
        raise refuse("DATUM", "WGS84")
    return OpenOptions(
        view=view or options.get("VIEW", "").upper(),
        georef=georef,
        partial=flag("PARTIAL"),
        raw_records=flag("RAW_RECORDS"),
        reference_incidence=number("REFERENCE_INCIDENCE", 0, 90, "an angle in degrees, above 0 and up to 90"),
        calibration_factor=number("CALIBRATION_FACTOR", -200, 200, "a number of decibels, such as -83.0"),
        datum=datum,
    )
