"""Raw echoes as the CEOS standard stores them: I and Q bytes, after a prefix with the time, PRF and range."""

from __future__ import annotations

from functools import partial
from typing import Any

from ....errors import CeosError
from ....model.acquisition import Acquisition, LineSettings
from ....model.echo_decoding import IqEchoes, Run
from ....model.scene import Items
from ....volume.records.units import IN_BASE_UNITS
from ...common.image_file import ImageFile
from ...common.line_probes import probe_lines
from ...common.state_vectors import line_time
from ...common.volume_contents import VolumeContents
from ..designation import SUMMARY, Designation
from ..location.standard_location import Location
from .echo_timing import Echo, Timing, read_timing, require_orbit


class EchoReader:
    """Reads a product's raw echoes. A mission's subclass overrides what it stores differently."""

    # The bits in an I or Q value, where the product does not say.
    usual_bits = 0
    # Only the missions whose chirp and pointing are known can be focused.
    can_be_focused = False

    def __init__(self, contents: VolumeContents, designation: Designation, location: Location) -> None:
        self.contents, self.designation, self.location = contents, designation, location

    def samples(self, image: ImageFile, rows: int) -> IqEchoes:
        return IqEchoes(
            path=image.path,
            first_record=image.first_offset,
            record_length=image.record_length,
            prefix=image.prefix,
            width=image.width,
            bits=self._bits(image),
            runs=[Run(0, rows)],
            lines_present=image.lines_present,
        )

    def _bits(self, image: ImageFile) -> int:
        fill, largest = (image.descriptor.integer(name) for name in ("left_fill_bits", "maximum_value"))
        stated = (
            8 - (fill or 0),
            {7: 3, 31: 5}.get(largest or 0),
            self.contents.real(SUMMARY, "quantization_bits"),
            self.usual_bits,
        )
        for bits in stated:
            if bits in (3, 5):
                return int(bits or 0)
        raise CeosError(f"{image.path}: raw echoes of this kind are not supported, only those of 3 or 5 bits")

    def echo(self, image: ImageFile, line: int) -> Echo:
        record = image.line(line)
        if record.integer("invalid_line_flag"):
            return Echo(None, None, None)
        return Echo(
            line_time(record), record.measure("prf") or None, record.measure("first_slant_range") or None
        )

    def timing(self, image: ImageFile) -> Timing:
        return read_timing(partial(self.echo, image), probe_lines(image.path, image.lines_present))

    def acquisition(self, image: ImageFile, timing: Timing) -> Acquisition:
        pulse_length = self._required("pulse_length", "pulse length")
        sampling_rate = self._required("sampling_rate", "sampling rate")
        chirp_rate = self.chirp_rate(image, pulse_length)
        if abs(chirp_rate) * pulse_length > sampling_rate:
            raise CeosError(
                f"{self.contents.leader}: cannot be focused, since its sampling rate of "
                f"{sampling_rate / 1e6:g} MHz is less than its chirp's bandwidth of "
                f"{abs(chirp_rate) * pulse_length / 1e6:g} MHz"
            )
        return Acquisition(
            wavelength=self._required("wavelength", "wavelength"),
            sampling_rate=sampling_rate,
            pulse_length=pulse_length,
            chirp_rate=chirp_rate,
            states=require_orbit(self.location.states, self.contents.leader),
            start_time=timing.start_time(image.path),
            line_settings=partial(self.line_settings, image, timing),
            looks_right=self.location.looks_right,
        )

    def _required(self, field: str, name: str) -> float:
        if not self.contents.find(SUMMARY):
            raise CeosError(f"{self.contents.volume.entry}: cannot be focused without its leader file")
        value = self.contents.measure(SUMMARY, field)
        if not value or value < 0:
            raise CeosError(f"{self.contents.leader}: cannot be focused, since it does not give the {name}")
        return value

    def chirp_rate(self, image: ImageFile, pulse_length: float) -> float:
        """Hz/s. Products disagree on its sign, so each mission supplies its own."""
        raise NotImplementedError

    def stated_chirp_rate(self) -> float:
        """Hz/s, without its sign; 0 if the leader does not give it."""
        record = self.contents.find(SUMMARY)
        # The standard calls JAXA's chirp rate the linear term of the amplitude.
        names = ("chirp_frequency_coefficients", "chirp_amplitude_coefficients")
        stated = [record[name] for name in names if record and name in record]
        return abs(stated[0][1] or 0.0) if stated and stated[0] else 0.0

    def line_settings(self, image: ImageFile, timing: Timing, headers: Any) -> LineSettings:
        fields = image.line_layout.fields
        return LineSettings(
            is_echo=headers["invalid_line_flag"] == 0,
            line_rate=headers["prf"] * IN_BASE_UNITS[fields["prf"].unit] / timing.pulses_per_line,
            near_range=headers["first_slant_range"] * IN_BASE_UNITS[fields["first_slant_range"].unit],
            second_of_day=headers["millisecond_of_day"] / 1e3,
            counter=headers["frame_number"],
        )

    def items(self) -> Items:
        """For the raster's metadata."""
        return {}

    def beams(self) -> list[int]:
        """The numbers of the beams, where ScanSAR interleaves them in one file."""
        return []

    def beam(self, image: ImageFile, number: int) -> tuple[IqEchoes, Timing]:
        """The bursts of one of `beams`, one after another."""
        raise NotImplementedError
