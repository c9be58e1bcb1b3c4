"""A raw product's echoes, ready to be focused: timed, cleaned, and on one grid of ranges."""

from __future__ import annotations

import threading
from contextlib import nullcontext
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..errors import CeosError, Kind
from ..model import numpy_bands
from ..model.host import Host
from ..model.scene import Raster
from ..volume.files.file_system import KeptOpen, is_virtual
from ..volume.records.line_headers import read_line_headers
from . import offset_video
from .chirp_scaling import Pulse, Samples
from .conditioning import Conditioning
from .focus_options import FocusOptions
from .pulse_times import Pulses, fit_pulses

_LINES_TO_TEST_WORDS = 256


class EchoSource:
    """Reads any lines of any band, on any thread. Close it to release the files."""

    def __init__(self, raster: Raster, host: Host, options: FocusOptions) -> None:
        assert raster.acquisition
        self.acquisition = acquisition = raster.acquisition()
        self.path = raster.lines[0].path
        self._raster, self._host = raster, host
        # In an archive, each open would unpack the file from its start again.
        self._kept = KeptOpen(host.files) if is_virtual(self.path) else None
        self._lock = threading.Lock() if self._kept else nullcontext()
        self.pulses = [self._fit_pulses(band) for band in range(len(raster.bands))]

        uses_stc = options.seasat_stc or not acquisition.stc_is_estimated
        self._conditioning = Conditioning(
            stored_rate=acquisition.sampling_rate,
            stored_samples=raster.width // 2 if acquisition.is_offset_video else raster.width,
            is_offset_video=acquisition.is_offset_video,
            words_are_reversed=acquisition.is_offset_video and self._words_are_reversed(),
            stc=acquisition.stc if uses_stc else None,
            notch=options.notch,
            range_reduction=options.range_reduction,
        )
        pulse = Pulse(
            acquisition.wavelength,
            acquisition.sampling_rate,
            acquisition.pulse_length,
            acquisition.chirp_rate,
        )
        every_band = Pulses._make(np.concatenate(values) for values in zip(*self.pulses))
        self.range_grid = self._conditioning.range_grid(pulse, every_band)

    def close(self) -> None:
        if self._kept:
            self._kept.release()

    def echoes(self, band: int, pulses: Pulses) -> Samples:
        """Shape (pulses, samples of the range grid). Bands count from 0."""
        return self._conditioning.echoes(partial(self._read, band), pulses, self.range_grid)

    def _read(self, band: int, rows: range) -> NDArray[Any]:
        recipe = self._raster.bands[band].recipe
        with self._lock:
            return numpy_bands.read(recipe, self._kept or self._host.files, rows, range(recipe.width))

    def _fit_pulses(self, band: int) -> Pulses:
        lines = self._raster.lines[band]
        count = sum(run.size for run in lines.runs)
        if count < self._raster.height:
            option = self._host.option_name("PARTIAL")
            raise CeosError(f"{lines.path}: the file is cut short; {option} focuses the whole lines alone")
        with self._host.files.open(lines.path) as file:
            headers = read_line_headers(file, lines.offset, lines.stride, count, lines.layout, lines.prefix)
        return fit_pulses(self.acquisition.line_settings(headers), self.acquisition, lines.path)

    def _words_are_reversed(self) -> bool:
        first = max(self._raster.height - _LINES_TO_TEST_WORDS, 0) // 2
        lines = self._read(0, range(first, min(first + _LINES_TO_TEST_WORDS, self._raster.height)))
        is_reversed = offset_video.words_are_reversed(lines)
        if is_reversed:
            self._host.warn(
                Kind.LINE,
                f"{self.path}: its spectrum shows that the earliest sample of a word is in bits 4 to 0, "
                "not 14 to 10 as the driver assumes. It is focused in that order, but its raw band has the "
                "samples of each word reversed; please report this file",
            )
        return is_reversed
