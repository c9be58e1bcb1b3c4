"""The files beside a product that are not CEOS, as metadata domains."""

from __future__ import annotations

from importlib import import_module

from ...errors import CeosError
from ...model.host import Host
from ...model.scene import Items
from ...volume.files import file_names
from ...volume.files.file_groups import Volume
from ...volume.sidecars import read_sidecar

# By role: the domain, and the module and function that read it, which few products need imported.
_READERS = {
    file_names.SUMMARY: ("CEOS_SUMMARY", "summary_txt", "summary_items"),
    file_names.METADATA: ("CEOS_METADATA_XML", "metadata_xml", "metadata_items"),
    file_names.ORBIT: ("CEOS_ORBIT_FILE", "orbit_attitude_files", "orbit_items"),
    file_names.ATTITUDE: ("CEOS_ATTITUDE_FILE", "orbit_attitude_files", "attitude_items"),
}
_MOST_SUMMARIES = 8


def read_sidecars(volume: Volume, scene_id: str, host: Host) -> tuple[dict[str, Items], list[str]]:
    """The domains, and the files that they came from."""
    named = [path for path in volume.summaries if scene_id and scene_id in path.upper()]
    summaries = [(file_names.SUMMARY, path) for path in (named + volume.summaries)[:_MOST_SUMMARIES]]
    domains, paths = {}, []
    others = [(role, path) for role, path in volume.paths.items() if role in _READERS]
    for role, path in summaries + others:
        domain, module, function = _READERS[role]
        if domain in domains:
            continue
        read = getattr(import_module(f"...volume.sidecars.{module}", __package__), function)
        try:
            items = read(read_sidecar(host.files, path), path, host.report)
        except CeosError as error:
            host.report(error.as_diagnostic())
            continue
        if items and (role != file_names.SUMMARY or _describes(items, volume, scene_id)):
            domains[domain] = items
            paths.append(path)
    return domains, paths


def _describes(summary: Items, volume: Volume, scene_id: str) -> bool:
    """Whether a summary is this product's. All are named summary.txt, so it may be a neighbour's."""
    stated = {key.upper(): value.upper() for key, value in summary.items()}
    scene, product = stated.get("SCS_SCENEID", ""), stated.get("PDS_PRODUCTID", "")
    same_scene = bool(scene) and scene in f"{scene_id.upper()} {volume.key.stem}"
    if volume.crowded:
        return same_scene and product in volume.key.stem
    return same_scene or not (scene and scene_id)
