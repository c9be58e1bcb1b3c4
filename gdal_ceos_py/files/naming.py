"""What a file's name suggests: which product it belongs to, and as what. Only content settles it."""

from __future__ import annotations

import re
from typing import NamedTuple

VOLUME, LEADER, IMAGE, TRAILER = "volume", "leader", "image", "trailer"
SUPPLEMENTAL, NULL = "supplemental", "null"
SUMMARY, METADATA, ORBIT, ATTITUDE = "summary", "metadata", "orbit", "attitude"
POLARIZATIONS = ("HH", "HV", "VH", "VV")

# The naming schemes. BY_EXTENSION also matches files that have nothing to do with CEOS.
JAXA, BY_PREFIX, BY_EXTENSION, MDA = "jaxa", "prefix", "extension", "mda"


def _roles(**words: str) -> dict[str, str]:
    return {word: role for role, listed in words.items() for word in listed.split()}


_JAXA = _roles(volume="VOL", leader="LED", image="IMG", trailer="TRL", supplemental="SUP")
_JAXA_SIDECARS = {("MET", ".XML"): METADATA, ("ORB", ".BIN"): ORBIT, ("POS", ".BIN"): ATTITUDE}
_PREFIXES = _roles(
    volume="VDF_DAT VOLD VOLUME VDF",
    leader="LEA SARL LEADER",
    image="DAT IMOP IMAGE",
    trailer="TRA SART TRAILER",
    null="NUL_DAT NUL_VDF NULL NUL",
)
_EXTENSIONS = _roles(
    volume="VOL VDF",
    leader="L LDR LED LEA LF SLF SARL",
    image="D RAW IMG DAT SLC SDF SARD",
    trailer="TRL TLR TRA STF SART",
    null="NUL NVD NVOL",
)
_MDA = _roles(volume="UHF", leader="SHF", image="DATA")

_JAXA_NAME = re.compile(r"([A-Z]{3})[-_](?:([HV]{2}|0\d)[-_])?(.+?)(?:-([FB]\d))?")
_PREFIXED_NAME = re.compile(rf"(.*?[-_. ])??({'|'.join(_PREFIXES)})(?:_(\d\d))?((?:\.[^.]*)?)")
_MDA_NAME = re.compile(rf"(.*[-_. ])?({'|'.join(_MDA)})((?:\.[^.]*)?)")
# What GDAL and other tools leave beside a product, and the same scene in other formats.
_NOT_CEOS = (".OVR", ".XML", ".AUX", ".MSK", ".VRT", ".TIF", ".TIFF", ".NTF", ".JPG", ".PNG", ".HDR", ".KML")
_ARCHIVE_ENDINGS = (".ZIP", ".TAR", ".TAR.GZ", ".TGZ")


class Member(NamedTuple):
    # Equal for the files of one product: the scheme, then what they have in common.
    key: tuple[str, str]
    # Empty where the scheme only numbers the files.
    role: str
    # An image's polarization, CCD or band, and ALOS-2's ScanSAR suffix, such as F1.
    part: str = ""
    scan: str = ""


def plain(name: str) -> str:
    """The name in upper case, without the version and final dot that a CD-ROM adds."""
    stem, semicolon, version = name.rpartition(";")
    return (stem if semicolon and version.isdigit() else name).rstrip(".").upper()


def is_summary(name: str) -> bool:
    return not name.startswith("._") and plain(name).endswith(("SUMMARY.TXT", "WORKREPORT", "WORKREPORT.TXT"))


def is_archive_name(name: str) -> bool:
    return plain(name).endswith(_ARCHIVE_ENDINGS)


def parse(name: str) -> Member | None:
    if name.startswith("._") or len(name) > 255:
        return None
    name = plain(name)
    sidecar = _JAXA_SIDECARS.get((name[:3], name[-4:]))
    if sidecar:
        return Member((JAXA, name[4:-4]), sidecar)
    if name.endswith(_NOT_CEOS + _ARCHIVE_ENDINGS):
        return None
    return _jaxa(name) or _prefixed(name) or _by_extension(name)


def _jaxa(name: str) -> Member | None:
    found = name[:3] in _JAXA and _JAXA_NAME.fullmatch(name)
    # IMG_001.L and IMG_001.D are a pair by their extensions.
    if not found or name.rpartition(".")[2] in _EXTENSIONS:
        return None
    role = _JAXA[found[1]]
    if role == IMAGE:
        return Member((JAXA, found[3]), role, found[2] or "", found[4] or "")
    return Member((JAXA, name[4:]), role)


def _prefixed(name: str) -> Member | None:
    found = _PREFIXED_NAME.fullmatch(name)
    if found:
        before, word, number, after = found.groups("")
        # SCENE.DAT and IMAGE.LDR say what they are by their extensions; IMOP_01.DAT and VOLD.DAT do not.
        if number or (not before.endswith(".") and (after == ".DAT" or after[1:] not in _EXTENSIONS)):
            return Member((BY_PREFIX, f"{before}/{number or '01'}{after}"), _PREFIXES[word])
    found = _MDA_NAME.fullmatch(name)
    if found and (found[3] == ".DAT" or found[3][1:] not in _EXTENSIONS):
        return Member((MDA, "/".join(found.groups("")[::2])), _MDA[found[2]])
    return None


def _by_extension(name: str) -> Member | None:
    stem, dot, extension = name.rpartition(".")
    word = extension.rstrip("0123456789")
    if dot and word in _EXTENSIONS:
        return Member((BY_EXTENSION, f"{stem}/{extension[len(word) :]}"), _EXTENSIONS[word])
    if dot and extension in ("01", "02", "03", "04", "05"):
        return Member((BY_EXTENSION, f"{stem}/#"), "")
    return None


def usual_siblings(name: str) -> list[str]:
    """Names to try where a folder cannot be listed, as on most web servers."""
    member = parse(name)
    scheme, common = member.key if member else ("", "")
    if scheme == JAXA:
        parts = (
            [f"0{number}" for number in range(1, 9)]
            if common.startswith(("ALPSM", "ALAV"))
            else POLARIZATIONS
        )
        scans = [f"-{kind}{number}" for kind in "FB" for number in range(1, 8)]
        scans = scans if re.search(r"-[WV][BW][SD][LR]1\.1", common) else [""]
        names = [f"{word}-{common}" for word in _JAXA] + [
            f"IMG-{p}-{common}{s}" for p in parts for s in scans
        ]
        if common.startswith("AS2"):
            names += [f"{word}-{common}{ending.lower()}" for word, ending in _JAXA_SIDECARS]
    elif scheme == BY_EXTENSION:
        stem = name.rpartition(".")[0]
        return [f"{stem}.{word}" for word in (*_EXTENSIONS, *map(str.lower, _EXTENSIONS))]
    elif scheme:
        before, _, after = common.rpartition("/")
        number = after[:2]
        numbered = [f"{word}_{number}" for word in ("LEA", "DAT", "TRA", "SARL", "IMOP", "SART")]
        words = _MDA if scheme == MDA else ["VDF_DAT", "NUL_DAT", "VOLD", "NULL", *numbered]
        names = [before + word + (after if scheme == MDA else after[2:]) for word in words]
    else:
        return []
    return [*(map(str.lower, names) if name.islower() else names), "summary.txt", "workreport"]
