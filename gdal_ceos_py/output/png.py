"""A minimal PNG encoder, which saves depending on an imaging library."""

from __future__ import annotations

import struct
import zlib

import numpy as np
from numpy.typing import NDArray

# By the number of channels: grey with alpha, and RGB with alpha.
_COLOUR_TYPES = {2: 4, 4: 6}


def encode(picture: NDArray[np.uint8]) -> bytes:
    """A PNG of `picture`, whose shape is (rows, columns, channels). Alpha comes last."""
    rows, columns, channels = picture.shape
    # Each line starts with its filter, which is 0 for none.
    lines = np.pad(picture.reshape(rows, -1), ((0, 0), (1, 0)))
    chunks = (
        b"IHDR" + struct.pack(">IIBBBBB", columns, rows, 8, _COLOUR_TYPES[channels], 0, 0, 0),
        b"IDAT" + zlib.compress(lines.tobytes()),
        b"IEND",
    )
    return b"\x89PNG\r\n\x1a\n" + b"".join(
        struct.pack(">I", len(chunk) - 4) + chunk + struct.pack(">I", zlib.crc32(chunk)) for chunk in chunks
    )
