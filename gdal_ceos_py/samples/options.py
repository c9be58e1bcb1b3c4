"""What can be chosen about a sample."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime

from .record_builder import Array

Surface = Callable[[Array, Array], Array]

_CHOICES = {
    "look": ("right", "left"),
    "projection": ("utm", "ps", "mercator"),
    "datum": ("ITRF97", "WGS84"),
    "framing": ("geocoded", "georeferenced", "true-north"),
    "view": ("nadir", "forward", "backward", "70km"),
    "mode": ("stripmap", "spotlight", "spotlight2", "scansar", "direct"),
    "polynomials": ("fitted", "blank", "zero"),
    "bits": (3, 5),
    "scans": (3, 4, 5),
}


@dataclass(frozen=True)
class Options:
    """The keywords of `write`. Each kind has its own defaults, and refuses what does not apply to it."""

    real_size: tuple[int, int]  # Set by the kind: width and height of an agency's scene.
    width: int
    height: int
    start: datetime  # UTC of the first line; ISO text will do. The real leap seconds apply.
    # Metres; slant range for SLC and raw echoes. By default the sample spans a real scene,
    # but stripmap echoes span no more than can be focused.
    pixel_spacing: float | None = None
    line_spacing: float | None = None
    # Longitude, latitude. For stripmap echoes it is the middle of the image that they focus into.
    centre: tuple[float, float] = (142.0, 34.0)
    ascending: bool = False
    orbit_number: int = 20001  # With the frame, it makes the scene ID and so JAXA's file names.
    frame: int = 2900
    sparse: bool = False  # Leave the pixels as holes in the file, which read as zero bytes.
    true_records: bool = False  # Give the opaque records their megabytes.

    # The picture. Past 600 rows, 2400 columns or 360,000 pixels, all but the targets is painted coarsely.
    ground: Surface | None = None  # Brightness from 0 to 1 at (lon, lat), instead of the island.
    terrain: Surface | None = None  # Ellipsoidal height at (lon, lat), for swaths.
    # At (lon, lat, height): Gaussian spots, or in raw echoes point targets with no phase of their own.
    targets: Sequence[tuple[float, float, float]] = ()
    speckle: bool = True

    # Map products.
    projection: str = "utm"
    datum: str = "ITRF97"
    framing: str = "geocoded"
    meridian: float | None = None  # Picks the UTM zone too. By default, near the centre.
    true_scale_latitude: float = 90.0  # Polar stereographic, without its sign.
    distortion: float = 0.0  # Pixels by which the image bends away from any affine.

    # PRISM.
    view: str = "nadir"
    first_ccd: int | None = None
    ccds: int | None = None
    extraction_shift: int | None = None  # Pixels by which the extraction moves, halfway down.

    # AVNIR-2.
    pointing: float = 0.0  # Degrees to the right of the flight.

    # SAR.
    look: str = "right"
    polarizations: Sequence[str] = ("HH",)
    mode: str = "stripmap"
    polynomials: str = "fitted"
    state_vectors: bool = True
    scene_height: float = 0.0  # The height at which ASNARO-2 states its positions.

    # Raw echoes. Rows count from 0.
    bits: int = 5
    scans: int = 5
    blank_width: bool = True
    prf_change: int | None = None  # The first row with a PRF 1.5 % higher.
    range_change: int | None = None  # The first row whose window opens about 10 microseconds later (ERS: 5).
    lost_lines: Sequence[int] = ()  # Flagged. PALSAR's hold noise, and SEASAT's the last good echo.
    dropped_echoes: Mapping[int, int] = field(default_factory=dict)  # Row: how many are missing before it.
    calibration_lines: tuple[int, int] = (0, 0)  # How many at the top and at the bottom.
    short_lines: Mapping[int, int] = field(default_factory=dict)  # Row: its data pixels.
    clutter: float = 1.0  # Scales the amplitude of the ground's echoes. 0 leaves the targets alone.
    pointing_error: float = 0.0  # Degrees by which the beam looks ahead of its pointing law.
    iq_bias: tuple[float, float] = (0.0, 0.0)  # In steps of the quantizer.
    interference: Sequence[tuple[float, float]] = ()  # Tones: Hz from the carrier, and amplitude in steps.

    # SEASAT's raw echoes.
    reversed_samples: bool = False  # The first sample of a word is in its lowest bits.
    oscillator_tones: bool = False
    stc: bool = False  # Attenuate by 9 dB in the middle of the window, and not at its ends.
    cubic_phase: bool = False  # The error that the specification's correction undoes.

    def __post_init__(self) -> None:
        for name, choices in _CHOICES.items():
            if getattr(self, name) not in choices:
                raise ValueError(f"{name}={getattr(self, name)!r} is not one of {choices}")
        if min(self.width, self.height) < 2:
            raise ValueError("width and height must be at least 2")
        if not all(0 < row < self.height and count > 0 for row, count in self.dropped_echoes.items()):
            raise ValueError(f"dropped_echoes must map rows from 1 to {self.height - 1} to positive counts")
        if not self.polarizations or not set(self.polarizations) <= {"HH", "HV", "VH", "VV"}:
            raise ValueError(f"polarizations={self.polarizations!r} must list some of HH, HV, VH, VV")

    @property
    def shape(self) -> tuple[int, int]:
        return self.height, self.width

    def spacing(self, real_pixel: float, real_line: float) -> tuple[float, float]:
        """Pixel and line spacing, given those of a real product."""
        return (
            self.pixel_spacing or real_pixel * self.real_size[0] / self.width,
            self.line_spacing or real_line * self.real_size[1] / self.height,
        )

    def opaque(self, true_length: int) -> int:
        """The length of a record whose content the specifications leave open."""
        return true_length if self.true_records else 200
