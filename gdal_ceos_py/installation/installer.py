"""Sets the driver up for programs that we do not start: GDAL's own, QGIS, and whatever else reads gdalrc."""

from __future__ import annotations

import glob
import os
import re
import shutil
import sys
import tempfile
from contextlib import suppress
from pathlib import Path

from ..driver.hook import stock, thread_pools
from ..errors import CeosError
from . import bytecode, gdalrc
from .gdalrc import DRIVER_PATH, SKIP, Gdalrc

PLUGIN_FILE = "gdal_CEOS_PY.py"
_STAND_IN = "stand_in"
DRIVER_FOLDER = Path(__file__).absolute().parents[1] / "driver"
PLACEHOLDER_FOLDER = DRIVER_FOLDER / "plugin" / "placeholders"
_SYSTEM_GDALRCS = (f"{sys.prefix}/etc/gdal/gdalrc", "/usr/local/etc/gdal/gdalrc", "/etc/gdal/gdalrc")
_USUAL_PLUGIN_FOLDERS = ("/usr/lib/gdalplugins", "/usr/lib/*/gdalplugins", "/usr/local/lib/gdalplugins")


def gdalrc_path() -> Path:
    return Path(os.environ.get("GDAL_CONFIG_FILE") or Path.home() / ".gdal" / "gdalrc").absolute()


def plugin_folder() -> Path:
    return (Path.home() / ".gdal" / "gdal-ceos-py").absolute()


def install() -> list[str]:
    """Write the plugin files and gdalrc, and return a line for each change.

    The plugin files come first, since the new gdalrc without them would turn off GDAL's own CEOS drivers.
    """
    bytecode.write(DRIVER_FOLDER.parent)
    changes = []
    for path, text in outdated_files().items():
        before = _read(path)
        _write(path, text)
        if path == gdalrc_path():
            changes += _setting_changes(before, text)
        else:
            changes.append(f"Wrote the driver's files in {plugin_folder()}")
    return list(dict.fromkeys(changes))


def outdated_files() -> dict[Path, str]:
    """The files that `install` would write, with their text."""
    settings, created = _without_our_changes()
    path, folder = gdalrc_path(), plugin_folder()
    created += [
        name for name, place in (("file", path), ("folder", folder.parent)) if not os.path.lexists(place)
    ]
    if re.search(r'[\r\n"]', str(folder)):
        raise CeosError(f"{folder}: a gdalrc cannot name a folder with a quote or a line break")
    settings.add(SKIP, list(stock.DRIVERS), _system_setting(SKIP) or [], created)
    settings.add(DRIVER_PATH, [_path_entry()], _driver_path_in_force(settings), created)
    # In another environment, a mosaic's thread could be the first to need the plugin, too late to limit it.
    for option in thread_pools.OPTIONS:
        if settings.get(option) is None and not _system_setting(option):
            settings.add(option, ["1"], [], created)

    files = {folder / _STAND_IN / file.name: _read(file) for file in sorted(DRIVER_FOLDER.glob("hook/*.py"))}
    files.update({folder / file.name: _read(file) for file in placeholders()})
    files[folder / PLUGIN_FILE] = plugin_text(folder / _STAND_IN, settings.added(SKIP))
    files[path] = settings.text
    return {path: text for path, text in files.items() if text != _read(path)}


def placeholders() -> list[Path]:
    return sorted(PLACEHOLDER_FOLDER.glob("gdal_*.py"))


def plugin_text(stand_in: Path, skipped: list[str]) -> str:
    """The plugin file, for a folder outside the package."""
    installed = {"package": str(DRIVER_FOLDER.parent), "stand_in": str(stand_in), "skipped": skipped}
    # A line each, since GDAL gives up on a file that has a long one.
    filled = "".join(f"    {key!a}: {value!a},\n" for key, value in installed.items())
    template = _read(DRIVER_FOLDER / "plugin" / PLUGIN_FILE)
    return re.sub(r"(?m)^INSTALLED\b.*$", lambda _: f"INSTALLED = {{\n{filled}}}", template)


def users_skip_list() -> list[str]:
    """The drivers that GDAL skips, less those that `install` added."""
    if SKIP in os.environ:
        return gdalrc.split(SKIP, os.environ[SKIP])
    settings, _ = _without_our_changes()
    own = settings.get(SKIP)
    return (_system_setting(SKIP) or []) if own is None else own


def users_driver_path() -> list[str]:
    """The folders in which GDAL finds Python plugins, less the one that `install` added."""
    if DRIVER_PATH in os.environ:
        return gdalrc.split(DRIVER_PATH, os.environ[DRIVER_PATH])
    settings, _ = _without_our_changes()
    return settings.get(DRIVER_PATH) or _driver_path_in_force(settings)


def uninstall() -> list[str]:
    """Undo `install`, and return a line for each change."""
    path, folder = gdalrc_path(), plugin_folder()
    before = _read(path)
    settings, created = _without_our_changes()
    changes = _setting_changes(before, settings.text)
    if "file" in created and not settings.text:
        path.unlink()
        changes.append(f"Removed {path}")
    elif settings.text != before:
        _write(path, settings.text)
    # Another gdalrc, named by GDAL_CONFIG_FILE at the time, may still rely on the plugin.
    usual = folder.parent / "gdalrc"
    if (folder / PLUGIN_FILE).exists() and (path == usual or not Gdalrc(_read(usual)).added(SKIP)):
        (folder / PLUGIN_FILE).unlink()
        for file in placeholders():
            (folder / file.name).unlink(missing_ok=True)
        shutil.rmtree(folder / _STAND_IN, ignore_errors=True)
        with suppress(OSError):  # The user keeps something there.
            folder.rmdir()
            if "folder" in created:
                folder.parent.rmdir()
        changes.append(f"Removed the driver's files from {folder}")
    return changes


def overridden() -> list[str]:
    """Say what keeps the installation from working, and what to do. The environment overrides gdalrc."""
    advice: list[str] = []
    if sys.platform == "win32" and not str(gdalrc_path()).isascii():
        advice.append(
            f"GDAL on Windows may not find {gdalrc_path()}, since the path is not ASCII. Set the variable "
            "GDAL_CONFIG_FILE to an ASCII path, such as C:\\gdal\\gdalrc, for your account, and install "
            "again. Or use `gdal-ceos run`."
        )
    if needed := skip_advice():
        return [*advice, needed]
    if stock.SKIPPED_BY_RUN in os.environ:
        return advice
    value = os.environ.get(DRIVER_PATH)
    if value is not None and _path_entry() not in gdalrc.split(DRIVER_PATH, value):
        advice.append(
            f"{DRIVER_PATH} is set in the environment, so GDAL has no CEOS driver, not even its own. "
            f"Unset it, or add {_path_entry()} to it."
        )
    value = os.environ.get(SKIP)
    if value is not None and not set(stock.DRIVERS) <= set(gdalrc.split(SKIP, value)):
        advice.append(
            f"{SKIP} is set in the environment, so GDAL's own drivers take image files before CEOS_PY. "
            f"Unset it, move any names in it to {gdalrc_path()}, and install again. Or use `gdal-ceos run`."
        )
    return advice


def skip_advice() -> str:
    """What to do if the user skips a driver that every product needs, or else nothing."""
    skipped = [name.upper() for name in users_skip_list()]
    names = " and ".join(name for name in ("CEOS_PY", "VRT", "GTiff") if name.upper() in skipped)
    place = "the environment" if SKIP in os.environ else gdalrc_path()
    if not names:
        return ""
    return f"No product opens without {names}. Take {names} out of {SKIP} in {place}."


def _without_our_changes() -> tuple[Gdalrc, list[str]]:
    """The gdalrc as it would be after `uninstall`, and which of "file" and "folder" `install` created."""
    settings = Gdalrc(_read(gdalrc_path()))
    try:
        return settings, settings.undo()
    except CeosError as error:
        raise CeosError(f"{gdalrc_path()}: {error}") from error


def _path_entry() -> str:
    return gdalrc.path_entry(plugin_folder())


def _system_setting(key: str) -> list[str] | None:
    if "GDAL_CONFIG_FILE" in os.environ:
        return None
    return next((names for path in _SYSTEM_GDALRCS if (names := Gdalrc(_read(Path(path))).get(key))), None)


def _driver_path_in_force(settings: Gdalrc) -> list[str]:
    """Where GDAL finds Python plugins today. Once our path is set, it would look there no more."""
    native = "GDAL_DRIVER_PATH"
    usual = [folder for pattern in _USUAL_PLUGIN_FOLDERS for folder in glob.glob(pattern)]
    return (
        _system_setting(DRIVER_PATH)
        or gdalrc.split(native, os.environ.get(native, ""))
        or settings.get(native)
        or _system_setting(native)
        or [folder for folder in usual if glob.glob(f"{folder}/*.py")]
    )


def _setting_changes(before: str, after: str) -> list[str]:
    changes = []
    for key in (DRIVER_PATH, SKIP):
        old, new = Gdalrc(before).get(key) or [], Gdalrc(after).get(key) or []
        for added in _listed([name for name in new if name not in old]):
            changes.append(f"Added {added} to {key} in {gdalrc_path()}")
        for removed in _listed([name for name in old if name not in new]):
            changes.append(f"Removed {removed} from {key} in {gdalrc_path()}")
    for key in thread_pools.OPTIONS:
        was_set, is_set = (Gdalrc(text).get(key) is not None for text in (before, after))
        if was_set != is_set:
            change = f"Set {key} to 1" if is_set else f"Unset {key}"
            changes.append(f"{change} in {gdalrc_path()}")
    return changes


def _listed(names: list[str]) -> list[str]:
    """A phrase for each line of the report. DOQ1 has its own, since it is no CEOS driver."""
    others = ", ".join(name for name in names if name != "DOQ1")
    doq1 = "DOQ1, which takes some tar files for images," if "DOQ1" in names else ""
    return [phrase for phrase in (others, doq1) if phrase]


def _read(path: Path) -> str:
    try:
        return path.read_bytes().decode("utf-8", "surrogateescape")
    except FileNotFoundError:
        return ""


def _write(path: Path, text: str) -> None:
    """Replace a file atomically, through any link, and keep its permissions: it may hold credentials."""
    path = path.resolve()
    path.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=path.parent) as folder:
        draft = Path(folder) / path.name
        draft.write_bytes(text.encode("utf-8", "surrogateescape"))
        if path.exists():
            shutil.copymode(path, draft)
        draft.replace(path)
