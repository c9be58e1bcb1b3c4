"""How raw echoes were recorded: all that focusing needs to know besides their samples."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, Callable, NamedTuple

from ..geometry.orbit import State

# A numpy array with a value for each line, or one value for them all.
ByLine = Any


class LineSettings(NamedTuple):
    """What the lines' headers say, with any errors that they have. A value of 0 is unknown."""

    is_echo: ByLine
    # Lines a second.
    line_rate: ByLine
    # Metres to the first sample.
    near_range: ByLine
    # None where the lines have no times.
    second_of_day: ByLine = None
    # The radar's own count of its pulses.
    counter: ByLine = None
    # By which the receiver lowered the whole line, in dB.
    attenuation: ByLine = 0.0
    # Seconds into the pattern of sensitivity time control (STC) at which the window opened.
    stc_start: ByLine = 0.0


class Acquisition(NamedTuple):
    """The radar, its orbit and its pointing. Metres, seconds and hertz."""

    wavelength: float
    # Of complex samples.
    sampling_rate: float
    pulse_length: float
    # Hz/s, positive where the frequency of I + jQ rises.
    chirp_rate: float
    states: Sequence[State]
    # Of the first line. It need be exact only if the lines have no times.
    start_time: float
    # Takes the structured array of every line's header.
    line_settings: Callable[[Any], LineSettings]
    looks_right: bool = True
    # If not, the beam is square to the inertial velocity.
    is_yaw_steered: bool = True
    # Why the beam may not have kept to that law, if it may not.
    pointing_doubt: str = ""
    # First and last rows that hold calibration signals.
    calibration_rows: Sequence[tuple[int, int]] = ()
    # An array of seconds into the STC pattern -> the attenuation in dB.
    stc: Callable[[Any], Any] | None = None
    stc_is_estimated: bool = False
    # Real samples at twice `sampling_rate`, with the band centred on a quarter of their rate.
    is_offset_video: bool = False
    # An estimated correction to the chirp: cycles at the upper edge of the sampled band.
    cubic_phase: float = 0.0
