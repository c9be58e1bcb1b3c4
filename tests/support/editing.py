"""Rewrites samples record by record, to give them the traits of other processors' products."""

import struct

import numpy as np

from support.products import records


def rewrite(path, change):
    """`change` gets the file's records as a list of bytearrays. They are then numbered and measured again."""
    data = path.read_bytes()
    parts = [bytearray(data[offset : offset + length]) for offset, _, length in records(path)]
    change(parts)
    for index, part in enumerate(parts):
        struct.pack_into(">I", part, 0, index + 1)
        struct.pack_into(">I", part, 8, len(part))
    path.write_bytes(b"".join(parts))


def set_text(record, byte, text):
    record[byte - 1 : byte - 1 + len(text)] = text.encode()


def each_line(image, change):
    """`change` gets each line's row and record."""
    rewrite(image, lambda parts: [change(row, line) for row, line in enumerate(parts[1:])])


def binary(line, byte, size=4):
    return int.from_bytes(line[byte - 1 : byte - 1 + size], "big")


def set_binary(line, byte, value, size=4):
    line[byte - 1 : byte - 1 + size] = round(value).to_bytes(size, "big")


def replace_everywhere(sample, *pairs):
    """In the files' names, and in their headers. Returns the folder."""
    for path in list(sample.folder.iterdir()):
        data, name = path.read_bytes(), path.name
        for old, new in pairs:
            data = data.replace(old.encode(), new.encode())
            name = name.replace(old, new)
        path.unlink()
        (sample.folder / name).write_bytes(data)
    return sample.folder


def lengthen_prefix(image, old, new):
    def change(parts):
        for line in parts[1:]:
            line[old:old] = bytes(new - old)
        set_text(parts[0], 187, f"{len(parts[1]):6}")
        set_text(parts[0], 277, f"{new:4}")

    rewrite(image, change)


def forget_line_positions(sample):
    """Of a level 1.1 sample in JAXA's style. With blank polynomials, only the orbit then places it."""
    for image in sample.folder.glob("IMG*"):
        each_line(image, lambda row, line: set_binary(line, 193, 0, 24))
    return sample


def as_beams(sample, beams=(1, 2), bursts=None):
    """An ALOS-2 level 1.1 sample as ScanSAR, each beam a copy. `bursts` is their length and their overlap.

    Returns, for each stored row, the row of the sample that it holds.
    """
    rows = np.arange(sample.shape[0])
    if bursts:
        length, overlap = bursts
        starts = np.arange(0, len(rows) - length + 1, length - overlap)
        rows = (starts[:, None] + np.arange(length)).ravel()

    def change(parts):
        parts[1:] = [bytearray(parts[1 + row]) for row in rows]
        for row, line in enumerate(parts[1:]):
            set_binary(line, 13, row + 1)
        for byte, text in ((181, f"{len(rows):6}"), (237, f"{len(rows):8}")):
            set_text(parts[0], byte, text)
        if bursts:
            set_text(parts[0], 449, f"{len(starts):4}{length:4}{overlap:4}")

    for image in sample.images.values():
        rewrite(image, change)
        for beam in beams:
            image.with_name(f"{image.name}-{'B' if bursts else 'F'}{beam}").write_bytes(image.read_bytes())
        image.unlink()
    return rows


def write_stand_in_image(path, width, height, file_id, mark=None):
    """A sparse image of bytes in ASF's style. `mark` is the (column, row) of a pixel of 200."""
    length = 192 + width
    descriptor = bytearray(struct.pack(">I4BI", 1, 63, 192, 18, 18, length).ljust(length))
    fields = {17: "CEOS-SAR-CCT", 49: file_id, 181: f"{height:6}{length:6}", 217: f"{8:4}{1:4}{1:4}"}
    fields |= {
        233: f"{1:4}{height:8}{0:4}{width:8}",
        269: "BSQ  1 1",
        277: f"{192:4}{width:8}{0:4}",
        429: "IU1",
    }
    for byte, text in fields.items():
        set_text(descriptor, byte, text)
    with path.open("wb") as file:
        file.write(descriptor)
        for row in range(height):
            file.seek((row + 1) * length)
            file.write(struct.pack(">I4B2I", row + 2, 50, 11, 18, 20, length, row + 1))
        if mark:
            file.seek((mark[1] + 1) * length + 192 + mark[0])
            file.write(bytes([200]))
        file.truncate((height + 1) * length)
