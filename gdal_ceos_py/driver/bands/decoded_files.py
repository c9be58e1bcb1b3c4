"""Serves decoded lines to GDAL as a virtual file, through VSIInstallPluginHandler."""

from __future__ import annotations

import ctypes
from collections import deque
from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

from ...errors import CeosError
from ...model.band_recipes import BYTES_PER_PIXEL, Decoded, Stored
from ...volume.files.file_system import File
from ..error_messages import explain
from ..gdal_host import VirtualFile
from ..hook.api import CE_FAILURE, CPLE_FILE_IO, Gdal, callback, immortal
from .strided_tiff import PROBE_BYTES

# Small enough to stay in the processor's cache between decoding and copying.
_BATCH_BYTES = 2**19
_MOST_BATCHES = 16
# Places in VSIFilesystemPluginCallbacksStruct, which only ever grows at its end.
_OPEN, _SEEK, _READ, _CLOSE = 7, 9, 10, 17


class _Batch(NamedTuple):
    """Consecutive decoded lines: their numbers from 0, and their bytes."""

    lines: range
    values: ctypes.Array[ctypes.c_char]


class _DecodedFile:
    """One open virtual file: PROBE_BYTES of padding, then the lines. GDAL reads one line at a time.

    Ctrl-C can arrive as a callback begins, before any `try`. ctypes then gives GDAL an arbitrary result,
    which may pass for success. But /vsisparse/ seeks and reads in turn, so the next callback sees the gap.
    """

    def __init__(self, recipe: Decoded, file: File) -> None:
        self.recipe = recipe
        self._position: int | None = None
        self._missed_read = False
        self._file = file
        self._line_bytes = recipe.width * BYTES_PER_PIXEL[recipe.data_type]
        self.drop_batch()

    def drop_batch(self) -> None:
        """Free the decoded lines. Any thread may call this."""
        self._batch = _Batch(range(0), ctypes.create_string_buffer(0))

    def seek(self, position: int) -> None:
        self._missed_read |= self._position is not None
        self._position = position

    def read(self, target: int, count: int) -> int:
        position, self._position = self._position, None
        if position is None or self._missed_read:
            raise CeosError(f"{self.recipe.path}: a read was interrupted; open the dataset again")
        if position < PROBE_BYTES:
            count = min(count, PROBE_BYTES - position)
            ctypes.memset(target, 0, count)
            return count
        line, start = divmod(position - PROBE_BYTES, self._line_bytes)
        held, values = self._batch
        if line not in held:
            # Read further ahead the longer GDAL reads in order. A thumbnail decodes only its own lines.
            ahead = 2 * len(held) if line == held.stop else 1
            held, values = self._batch = self._decode(line, ahead)
            _limit_batches(self)
        start += (line - held.start) * self._line_bytes
        count = min(count, len(values) - start)
        ctypes.memmove(target, ctypes.byref(values, start), count)
        return count

    def _decode(self, line: int, ahead: int) -> _Batch:
        count = max(1, min(ahead, _BATCH_BYTES // self._line_bytes, self.recipe.height - line))
        try:
            return self._decode_lines(range(line, line + count))
        except CeosError:
            if count == 1:
                raise
            # The fault may lie in a line that was not asked for.
            return self._decode_lines(range(line, line + 1))

    def _decode_lines(self, lines: range) -> _Batch:
        values = bytearray(len(lines) * self._line_bytes)
        self.recipe.decode(self._file, lines.start, len(lines), memoryview(values))
        return _Batch(lines, (ctypes.c_char * len(values)).from_buffer(values))


_recent: deque[_DecodedFile] = deque()


def _limit_batches(file: _DecodedFile) -> None:
    """Note that a file has decoded a batch, and free the batch of the file that did so longest ago.

    GDAL closes these files without calling Python, so a batch cannot be freed then.
    """
    _recent.append(file)
    if len(_recent) > _MOST_BATCHES and (oldest := _recent.popleft()) not in _recent.copy():
        oldest.drop_batch()


class DecodedFiles:
    """The virtual file system through which one GDAL library reads decoded lines.

    A virtual file's handle is GDAL's handle of the real file, so GDAL closes it without entering Python. It
    may close it under a lock for which another thread waits with the GIL, or after Python has ended.
    """

    def __init__(self, gdal: Gdal) -> None:
        self._gdal = gdal
        self._offered: set[int] = set()
        # An entry outlives its file, until another gets the same address.
        self._open: dict[int, _DecodedFile] = {}
        # Unique, since a second copy of the package must not replace the handler of files that are open.
        self._prefix = f"/vsiceos_py_{id(self):x}/"
        table = gdal.VSIAllocFilesystemPluginCallbacksStruct()
        slots = ctypes.cast(table, ctypes.POINTER(ctypes.c_void_p))
        slots[_OPEN] = callback("p pss", self._open_offered)
        slots[_SEEK] = callback("i pqi", self._seek)
        slots[_READ] = callback("z ppzz", self._read)
        slots[_CLOSE] = gdal.address("VSIFCloseL")
        gdal.VSIInstallPluginHandler(immortal(self._prefix.encode()), table)
        gdal.VSIFreeFilesystemPluginCallbacksStruct(table)

    @contextmanager
    def offer(self, recipe: Decoded) -> Iterator[tuple[Stored, File]]:
        """Name a virtual file that can be opened once, within this block. It lives until GDAL closes it.

        Yields the decoded lines in that file, and the real file, which stays open just as long.
        """
        # Ctrl-C could leave the quiet error handler in place, and rasterio fails a read only on a message.
        file = VirtualFile(self._gdal, recipe.path, quiet=False)
        size = BYTES_PER_PIXEL[recipe.data_type]
        lines = self._open[file.handle] = _DecodedFile(recipe, file)
        self._offered.add(file.handle)
        try:
            stored = Stored(
                recipe.data_type,
                recipe.width,
                recipe.height,
                path=f"{self._prefix}{file.handle}",
                offset=PROBE_BYTES,
                pixel_stride=size,
                line_stride=size * recipe.width,
                lines_present=recipe.height,
                big_endian=False,
            )
            yield stored, file
        finally:
            if self._open[file.handle] is lines and file.handle in self._offered:
                self._offered.remove(file.handle)
                file.close()

    def _open_offered(self, _user_data: int, name: bytes, _mode: bytes) -> int:
        handle = int(name) if name.isdigit() else 0
        if handle not in self._offered:
            return 0
        self._offered.remove(handle)
        return handle

    def _seek(self, handle: int, offset: int, _whence: int) -> int:
        # /vsisparse/ seeks only from the start, and never asks where it is.
        self._open[handle].seek(offset)
        return 0

    def _read(self, handle: int, target: int, size: int, count: int) -> int:
        lines = self._open[handle]
        try:
            return lines.read(target, size * count) // size
        except BaseException as error:  # Not even KeyboardInterrupt can pass through GDAL.
            self._gdal.report(CE_FAILURE, CPLE_FILE_IO, explain(error, lines.recipe.path))
            return 0
