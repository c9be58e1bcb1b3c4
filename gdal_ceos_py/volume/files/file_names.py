"""What a file's name suggests: which product it belongs to, and as what. Only content settles it."""

from __future__ import annotations

import re
from typing import NamedTuple

from .name_suffixes import take_apart, without_cd_marks

VOLUME, LEADER, IMAGE, TRAILER = "volume", "leader", "image", "trailer"
SUPPLEMENTAL, NULL = "supplemental", "null"
SUMMARY, METADATA, ORBIT, ATTITUDE = "summary", "metadata", "orbit", "attitude"
POLARIZATIONS = ("HH", "HV", "VH", "VV")

# The naming schemes. BY_EXTENSION also matches files that have nothing to do with CEOS.
JAXA, BY_PREFIX, BY_EXTENSION, MDA = "jaxa", "prefix", "extension", "mda"


def _roles(**words: str) -> dict[str, str]:
    """A table from each word that names use, such as LED, to the role that it stands for."""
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
_ARCHIVE_ENDINGS = (".ZIP", ".TAR", ".TGZ")
# Archives that GDAL cannot read in every build. A .tar.bz2 counts as a .tar with an added ending.
_OTHER_ARCHIVE_ENDINGS = (".7Z", ".RAR", ".ISO", ".TBZ", ".TBZ2", ".TXZ", ".TAZ", ".LZH")
_PACKED_ENDINGS = (".GZ", ".Z", ".BZ2", ".XZ", ".ZST")
# How the agencies begin the names of their scenes and of the archives that hold them.
_SCENE_NAME = re.compile(
    r"AL(?:PSR|PSM|AV2)[A-Z]\d{9}|ALOS[24]\d{7}|AS2\d{11}|STRIX\w+-\d|J1SAR\d{8}|\.CEOS\b"
)
_SCANSAR_LEVEL_11 = re.compile(r"-[WV][BW][SD][LR]1\.1")
_SCENE_NUMBER = re.compile(r"\d{5}")


class ProductKey(NamedTuple):
    """What the names of one product's files have in common."""

    # JAXA, BY_PREFIX, BY_EXTENSION or MDA. Empty where the names follow no scheme.
    scheme: str
    # The names without the part that gives the role. For JAXA, the scene ID and the product ID.
    stem: str


class Member(NamedTuple):
    """What a file's name says: its product, and its role in that product."""

    key: ProductKey
    # Empty where the scheme only numbers the files.
    role: str
    # An image's polarization, CCD or band, and ALOS-2's ScanSAR suffix, such as F1.
    part: str = ""
    scan: str = ""


def plain(name: str) -> str:
    """The name in upper case, without the version and final dot that a CD-ROM adds."""
    return without_cd_marks(name).upper()


def original(name: str) -> str:
    """The name in upper case, without anything that was added since the agency wrote the file."""
    return take_apart(name).original.upper()


def is_summary(name: str) -> bool:
    """Whether it is the name of JAXA's summary.txt, or of ASF's workreport."""
    if name.startswith("._"):
        return False
    is_text = take_apart(name).added_endings.upper().startswith(".TXT")
    return original(name).endswith(("WORKREPORT", "SUMMARY") if is_text else "WORKREPORT")


def is_archive_name(name: str) -> bool:
    return original(name).endswith(_ARCHIVE_ENDINGS + _OTHER_ARCHIVE_ENDINGS)


def is_packed_name(name: str) -> bool:
    """Whether it has a compressor's ending, such as .gz."""
    endings = take_apart(name).added_endings.upper() + "."
    return any(f"{ending}." in endings for ending in _PACKED_ENDINGS)


def is_other_format(name: str) -> bool:
    return original(name).endswith(_NOT_CEOS) or is_archive_name(name)


def has_scene_number(member: Member) -> bool:
    return bool(_SCENE_NUMBER.search(member.key.stem))


def is_named_for_scene(member: Member) -> bool:
    """Whether no other product has a file of this name. ESA gives every product's files the same names."""
    return member.key.scheme == JAXA and has_scene_number(member)


def suggests_product(name: str) -> bool:
    """Whether the name alone is good evidence of CEOS. `data`, `image` and `x.dat` are not."""
    base, member = original(name), parse(name)
    is_numbered = bool(member) and base.startswith(("VDF_DAT", "LEA_0", "DAT_0", "SARL_0", "IMOP_0"))
    return is_numbered or bool(_SCENE_NAME.search(base) and not base.endswith(_NOT_CEOS))


def parse(name: str) -> Member | None:
    """The product and role that a file's name suggests, or None if it follows no naming scheme."""
    if name.startswith("._") or len(name) > 255:
        return None
    base, endings = original(name), take_apart(name).added_endings.upper()
    # The .bin of ASNARO-2's sidecars is part of their names, and was not added by a browser.
    for whole in (base, base + endings[: len(".BIN")]):
        prefix, stem, extension = whole[:3], whole[4:-4], whole[-4:]
        if sidecar := _JAXA_SIDECARS.get((prefix, extension)):
            return Member(ProductKey(JAXA, stem), sidecar)
    if base.endswith(_NOT_CEOS + _ARCHIVE_ENDINGS + _OTHER_ARCHIVE_ENDINGS):
        return None
    return _jaxa(base) or _prefixed(base) or _by_extension(base)


def _jaxa(name: str) -> Member | None:
    """Parse a name such as LED-<scene>-<product> or IMG-HH-<scene>-<product>."""
    found = name[:3] in _JAXA and _JAXA_NAME.fullmatch(name)
    # IMG_001.L and IMG_001.D are a pair by their extensions.
    if not found or name.rpartition(".")[2] in _EXTENSIONS:
        return None
    prefix, part, stem, scan = found.groups("")
    role = _JAXA[prefix]
    if role == IMAGE:
        return Member(ProductKey(JAXA, stem), role, part, scan)
    return Member(ProductKey(JAXA, name[len(prefix) + 1 :]), role)


def _prefixed(name: str) -> Member | None:
    """Parse a name that gives the role in a word, such as ESA's LEA_01.001 or MDA's SHF."""
    if found := _PREFIXED_NAME.fullmatch(name):
        before, word, number, extension = found.groups("")
        # SCENE.DAT and IMAGE.LDR say what they are by their extensions; IMOP_01.DAT and VOLD.DAT do not.
        if number or not (before.endswith(".") or _gives_role(extension)):
            return Member(ProductKey(BY_PREFIX, f"{before}/{number or '01'}{extension}"), _PREFIXES[word])
    if found := _MDA_NAME.fullmatch(name):
        before, word, extension = found.groups("")
        if not _gives_role(extension):
            return Member(ProductKey(MDA, f"{before}/{extension}"), _MDA[word])
    return None


def _gives_role(extension: str) -> bool:
    """Whether an extension, with its dot, tells a file's role. Any file may be called .DAT."""
    return extension != ".DAT" and extension.removeprefix(".") in _EXTENSIONS


def _by_extension(name: str) -> Member | None:
    """Parse a name such as SCENE.LDR, SCENE.D or SCENE.01."""
    stem, dot, extension = name.rpartition(".")
    word = extension.rstrip("0123456789")
    if dot and word in _EXTENSIONS:
        return Member(ProductKey(BY_EXTENSION, f"{stem}/{extension[len(word) :]}"), _EXTENSIONS[word])
    if dot and extension in ("01", "02", "03", "04", "05"):
        return Member(ProductKey(BY_EXTENSION, f"{stem}/#"), "")
    return None


def usual_siblings(name: str) -> list[str]:
    """Names to try where a folder cannot be listed, as on most web servers."""
    base, mark, endings = take_apart(name)
    if name.upper().startswith(("ORB", "POS")):
        return _usual_siblings(name)
    # The mark can be put back only if it stood last, as in `leader.1`.
    added = name[len(base) :] if mark and name.startswith(base) else endings
    return [sibling + added for sibling in _usual_siblings(base)]


def _usual_siblings(name: str) -> list[str]:
    member = parse(name)
    if member is None:
        return []
    if member.key.scheme == BY_EXTENSION:
        stem = name.rpartition(".")[0]
        return [f"{stem}.{word}" for word in (*_EXTENSIONS, *map(str.lower, _EXTENSIONS))]
    names = _jaxa_names(member.key.stem) if member.key.scheme == JAXA else _prefixed_names(member.key)
    if name.islower():
        names = [sibling.lower() for sibling in names]
    return [*names, "summary.txt", "workreport"]


def _jaxa_names(stem: str) -> list[str]:
    """Every name that a file of this JAXA product may have."""
    is_optical = stem.startswith(("ALPSM", "ALAV"))
    parts = [f"0{number}" for number in range(1, 9)] if is_optical else POLARIZATIONS
    scans = [""]
    if _SCANSAR_LEVEL_11.search(stem):
        scans = [f"-{kind}{number}" for kind in "FB" for number in range(1, 8)]
    names = [f"{word}-{stem}" for word in _JAXA]
    names += [f"IMG-{part}-{stem}{scan}" for part in parts for scan in scans]
    if stem.startswith("AS2"):
        names += [f"{word}-{stem}{ending.lower()}" for word, ending in _JAXA_SIDECARS]
    return names


def _prefixed_names(key: ProductKey) -> list[str]:
    """The usual names of a product's files in the schemes BY_PREFIX and MDA."""
    before, _, after = key.stem.rpartition("/")
    if key.scheme == MDA:
        return [before + word + after for word in _MDA]
    number, extension = after[:2], after[2:]
    numbered = [f"{word}_{number}" for word in ("LEA", "DAT", "TRA", "SARL", "IMOP", "SART")]
    return [before + word + extension for word in ("VDF_DAT", "NUL_DAT", "VOLD", "NULL", *numbered)]
