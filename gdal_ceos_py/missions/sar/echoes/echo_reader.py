"""Raw echoes as the CEOS standard stores them: I and Q bytes, after a prefix with the time, PRF and range."""

from __future__ import annotations

from functools import partial

from ....errors import CeosError
from ....model.echo_decoding import IqEchoes, Run
from ....model.scene import Items
from ...common.image_file import ImageFile
from ...common.line_probes import probe_lines
from ...common.state_vectors import line_time
from ...common.volume_contents import VolumeContents
from ..designation import SUMMARY, Designation
from ..location.standard_location import Location
from .echo_timing import Echo, Timing, read_timing


class EchoReader:
    """Reads a product's raw echoes. A mission's subclass overrides what it stores differently."""

    # The bits in an I or Q value, where the product does not say.
    usual_bits = 0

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

    def items(self) -> Items:
        """For the raster's metadata."""
        return {}

    def beams(self) -> list[int]:
        """The numbers of the beams, where ScanSAR interleaves them in one file."""
        return []

    def beam(self, image: ImageFile, number: int) -> tuple[IqEchoes, Timing]:
        """The bursts of one of `beams`, one after another."""
        raise NotImplementedError
