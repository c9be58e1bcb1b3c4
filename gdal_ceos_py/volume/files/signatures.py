"""What a file's first bytes say that it is."""

from __future__ import annotations

from typing import NamedTuple

from .file_names import IMAGE, LEADER, NULL, SUPPLEMENTAL, TRAILER, VOLUME

HEAD_BYTES = 512
ZIP, TAR, GZIP = "zip", "tar", "gzip"
# Codes in a record's header.
_DESCRIPTOR, _NULL_VOLUME_SUBTYPE = 192, 63
_ROLE_BY_FIRST_SUBTYPE = {50: IMAGE, 91: TRAILER}
# Fields of a file descriptor.
_FILE_NAME, _INTERLEAVING = slice(48, 64), slice(268, 271)
_TAR_MAGIC = slice(257, 262)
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
    """Whether the bytes begin as every CEOS file does: with a descriptor numbered 1, in either byte order."""
    if len(head) < 12:
        return False
    sequence, type_code = head[:4], head[5]
    return sequence in (b"\0\0\0\1", b"\1\0\0\0") and type_code == _DESCRIPTOR


def ceos_role(head: bytes, named_role: str = "") -> str:
    """A file's role by its first bytes, or "" if it is not CEOS.

    `named_role` is what its name suggests. That counts only if the descriptor does not say.
    """
    if not is_ceos(head):
        return ""
    first_subtype, second_subtype = head[4], head[6]
    if first_subtype == _DESCRIPTOR:
        return NULL if second_subtype == _NULL_VOLUME_SUBTYPE else VOLUME
    if head[_INTERLEAVING] in (b"BSQ", b"BIL", b"BIP"):
        return IMAGE
    for word, role in ROLE_BY_CLASS.items():
        if word.encode() in head[_FILE_NAME]:
            return role
    if named_role in ROLE_BY_CLASS.values():
        return named_role
    return _ROLE_BY_FIRST_SUBTYPE.get(first_subtype, LEADER)


def archive_kind(head: bytes) -> str:
    """ZIP, GZIP or TAR by a file's first bytes, or "" for any other file."""
    if head.startswith(b"PK\3\4"):
        return ZIP
    if head.startswith(b"\x1f\x8b\x08"):
        return GZIP
    return TAR if head[_TAR_MAGIC] == b"ustar" else ""


def packing_of(head: bytes) -> Packing | None:
    """The format that the first bytes show, if it is one that the driver cannot read."""
    # An LHA header names its method from byte 3, such as -lh5-.
    if head[2:5] == b"-lh" and head[6:7] == b"-":
        return Packing("an LHA archive", "`7z x`")
    return next((packing for mark, packing in _PACKINGS.items() if head.startswith(mark)), None)
