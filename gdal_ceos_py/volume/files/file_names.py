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
    if name.startswith("._"):
        return False
    bare, _, endings = take_apart(name)
    is_text = endings.upper().startswith(".TXT")
    return bare.upper().endswith(("WORKREPORT", "SUMMARY") if is_text else "WORKREPORT")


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
    bare, member = original(name), parse(name)
    is_numbered = bool(member) and bare.startswith(("VDF_DAT", "LEA_0", "DAT_0", "SARL_0", "IMOP_0"))
    return is_numbered or bool(_SCENE_NAME.search(bare) and not bare.endswith(_NOT_CEOS))


def parse(name: str) -> Member | None:
    if name.startswith("._") or len(name) > 255:
        return None
    bare, _, endings = (part.upper() for part in take_apart(name))
    # The .bin of ASNARO-2's sidecars is their own.
    for whole in (bare, bare + endings[:4]):
        if sidecar := _JAXA_SIDECARS.get((whole[:3], whole[-4:])):
            return Member(ProductKey(JAXA, whole[4:-4]), sidecar)
    if bare.endswith(_NOT_CEOS + _ARCHIVE_ENDINGS + _OTHER_ARCHIVE_ENDINGS):
        return None
    return _jaxa(bare) or _prefixed(bare) or _by_extension(bare)


def _jaxa(name: str) -> Member | None:
    found = name[:3] in _JAXA and _JAXA_NAME.fullmatch(name)
    # IMG_001.L and IMG_001.D are a pair by their extensions.
    if not found or name.rpartition(".")[2] in _EXTENSIONS:
        return None
    role = _JAXA[found[1]]
    if role == IMAGE:
        return Member(ProductKey(JAXA, found[3]), role, found[2] or "", found[4] or "")
    return Member(ProductKey(JAXA, name[4:]), role)


def _prefixed(name: str) -> Member | None:
    found = _PREFIXED_NAME.fullmatch(name)
    if found:
        before, word, number, after = found.groups("")
        # SCENE.DAT and IMAGE.LDR say what they are by their extensions; IMOP_01.DAT and VOLD.DAT do not.
        if number or (not before.endswith(".") and (after == ".DAT" or after[1:] not in _EXTENSIONS)):
            return Member(ProductKey(BY_PREFIX, f"{before}/{number or '01'}{after}"), _PREFIXES[word])
    found = _MDA_NAME.fullmatch(name)
    if found and (found[3] == ".DAT" or found[3][1:] not in _EXTENSIONS):
        return Member(ProductKey(MDA, "/".join(found.groups("")[::2])), _MDA[found[2]])
    return None


def _by_extension(name: str) -> Member | None:
    stem, dot, extension = name.rpartition(".")
    word = extension.rstrip("0123456789")
    if dot and word in _EXTENSIONS:
        return Member(ProductKey(BY_EXTENSION, f"{stem}/{extension[len(word) :]}"), _EXTENSIONS[word])
    if dot and extension in ("01", "02", "03", "04", "05"):
        return Member(ProductKey(BY_EXTENSION, f"{stem}/#"), "")
    return None


def usual_siblings(name: str) -> list[str]:
    """Names to try where a folder cannot be listed, as on most web servers."""
    bare, mark, endings = take_apart(name)
    if name[:3].upper() in ("ORB", "POS"):
        return _usual_siblings(name)
    # The mark can be put back only if it stood last, as in `leader.1`.
    added = name[len(bare) :] if mark and name.startswith(bare) else endings
    return [sibling + added for sibling in _usual_siblings(bare)]


def _usual_siblings(name: str) -> list[str]:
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
