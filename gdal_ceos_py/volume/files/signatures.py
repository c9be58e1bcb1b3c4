"""What a file's first bytes say that it is."""

from __future__ import annotations

from typing import NamedTuple

from .file_names import IMAGE, LEADER, NULL, SUPPLEMENTAL, TRAILER, VOLUME

HEAD_BYTES = 512
ZIP, TAR, GZIP = "zip", "tar", "gzip"
_DESCRIPTOR = 192
# An ISO 9660 image has its mark after 16 unused sectors.
ISO_MARK, ISO_MARK_OFFSET = b"CD001", 32769
# The file class codes of descriptors and file pointers.
ROLE_BY_CLASS = {
    **dict.fromkeys(("IMOP", "IMGY"), IMAGE),
    **dict.fromkeys(("SARL", "LEAD"), LEADER),
    **dict.fromkeys(("SART", "TRAI"), TRAILER),
    "SPPL": SUPPLEMENTAL,
}


class Packing(NamedTuple):
    """A way to pack files that the driver cannot read, and a program that can."""

    name: str
    program: str


BZIP2, XZ = Packing("compressed with bzip2", "bunzip2"), Packing("compressed with xz", "unxz")
ISO = Packing("an ISO disc image", "`7z x`")
_PACKINGS = {
    b"7z\xbc\xaf\x27\x1c": Packing("a 7z archive", "`7z x`"),
    b"Rar!\x1a\x07": Packing("a RAR archive", "unrar"),
    b"\x1f\x9d": Packing("compressed with Unix compress (.Z)", "uncompress"),
    b"\x28\xb5\x2f\xfd": Packing("compressed with zstd", "unzstd"),
    b"PK\7\x08": Packing("one part of a split zip", "`7z x`"),
    b"\xfd7zXZ\0": XZ,
    **{b"BZh%d" % level: BZIP2 for level in range(1, 10)},
}


def is_ceos(head: bytes) -> bool:
    """Every CEOS file begins with record number 1, a descriptor. Some are little-endian."""
    return len(head) >= 12 and head[:4] in (b"\0\0\0\1", b"\1\0\0\0") and head[5] == _DESCRIPTOR


def ceos_role(head: bytes, named_role: str = "") -> str:
    """Empty for a file that is not CEOS. The name decides only where leaders and trailers look alike."""
    if not is_ceos(head):
        return ""
    if head[4] == _DESCRIPTOR:
        return NULL if head[6] == 63 else VOLUME
    if head[268:271] in (b"BSQ", b"BIL", b"BIP"):
        return IMAGE
    for word, role in ROLE_BY_CLASS.items():
        if word.encode() in head[48:64]:
            return role
    return (
        named_role if named_role in ROLE_BY_CLASS.values() else {50: IMAGE, 91: TRAILER}.get(head[4], LEADER)
    )


def archive_kind(head: bytes) -> str:
    if head[:4] == b"PK\3\4":
        return ZIP
    if head[:3] == b"\x1f\x8b\x08":
        return GZIP
    return TAR if head[257:262] == b"ustar" else ""


def packing_of(head: bytes) -> Packing | None:
    if head[2:5] == b"-lh" and head[6:7] == b"-":
        return Packing("an LHA archive", "`7z x`")
    return next((packing for mark, packing in _PACKINGS.items() if head.startswith(mark)), None)
