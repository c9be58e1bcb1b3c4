"""JERS-1's raw echoes, with the gain controls that its housekeeping bits record."""

from __future__ import annotations

from typing import Any

from ....geometry.earth import LIGHT_SPEED
from ....geometry.radar import staircase
from ....model.acquisition import Acquisition, LineSettings
from ...common.image_file import ImageFile
from .echo_reader import EchoReader
from .echo_timing import Echo, Timing

# Hz/s, for a leader that does not give it.
_CHIRP_RATE = 4.2757e11
# Table 3-2 of ESA's specification: the attenuation rises or falls by 1 dB at these microseconds.
_STC_RISES, _STC_FALLS = (50, 60, 80, 110, 150), (260, 300, 330, 350, 370)
_STC = staircase([(at * 1e-6, 1) for at in _STC_RISES] + [(at * 1e-6, -1) for at in _STC_FALLS])
# Seconds. Section 3.2.3.10: the delay to the first sample is 7 / PRF + (window code + 1) * step - bias.
_STEP, _BIAS = 10e-6, 6.9e-6
_PULSES_IN_FLIGHT = 7


def _near_range(window_code: Any, prf: Any) -> Any:
    return (_PULSES_IN_FLIGHT / prf + (window_code + 1.0) * _STEP - _BIAS) * LIGHT_SPEED / 2


class JersEchoReader(EchoReader):
    """Takes from the housekeeping bits what a processor may leave out of the line's own fields."""

    usual_bits = 3
    can_be_focused = True

    def echo(self, image: ImageFile, line: int) -> Echo:
        echo, record = super().echo(image, line), image.line(line)
        if echo.prf and not echo.slant_range and record.integer("prf_on"):
            return echo._replace(slant_range=round(_near_range(record.integer("window_code"), echo.prf), 3))
        return echo

    def chirp_rate(self, image: ImageFile, pulse_length: float) -> float:
        """The chirp falls."""
        return -(self.stated_chirp_rate() or _CHIRP_RATE)

    def acquisition(self, image: ImageFile, timing: Timing) -> Acquisition:
        return super().acquisition(image, timing)._replace(is_yaw_steered=False, stc=_STC)

    def line_settings(self, image: ImageFile, timing: Timing, headers: Any) -> LineSettings:
        settings = super().line_settings(image, timing, headers)
        if not headers["prf_on"].any():
            return settings._replace(attenuation=-headers["receiver_gain"])
        if not settings.near_range.any():
            prf = settings.line_rate.clip(min=1)
            settings = settings._replace(near_range=_near_range(headers["window_code"], prf))
        is_automatic = headers["agc_on"] == 1
        return settings._replace(
            attenuation=is_automatic * headers["agc_attenuation"]
            + ~is_automatic * headers["manual_attenuation"],
            stc_start=headers["stc_offset"] * _STEP,
        )
