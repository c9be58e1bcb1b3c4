"""Turns seconds since a scene's first line into UTC."""

from __future__ import annotations

from datetime import date, datetime, timedelta
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from .record_builder import Array

# The days that ended with a leap second. TAI was 10 seconds ahead of UTC before the first.
_LEAP_DAYS = [
    *(date(y, 6, 30) for y in (1972, 1981, 1982, 1983, 1985, 1992, 1993, 1994, 1997, 2012, 2015)),
    *(date(y, 12, 31) for y in (*range(1972, 1980), 1987, 1989, 1990, 1995, 1998, 2005, 2008, 2016)),
]
_MONTHS = ("JAN", "FEB", "MAR", "APR", "MAY", "JUN", "JUL", "AUG", "SEP", "OCT", "NOV", "DEC")


class Instant(NamedTuple):
    """A moment in UTC."""

    day: date
    seconds: float  # Of the day: 86400 or more during a leap second.

    @property
    def day_of_year(self) -> int:
        return self.day.timetuple().tm_yday

    def text(self, pattern: str, decimals: int = 3) -> str:
        """Like strftime, with second 60, `decimals` digits for %f, and English capitals for %b."""
        whole, micro = divmod(round(self.seconds * 1e6), 10**6)
        minutes = min(whole // 60, 1439)
        clock = {"%H": minutes // 60, "%M": minutes % 60, "%S": whole - 60 * minutes}
        for code, number in clock.items():
            pattern = pattern.replace(code, f"{number:02d}")
        pattern = pattern.replace("%f", f"{micro:06d}"[:decimals])
        return self.day.strftime(pattern.replace("%b", _MONTHS[self.day.month - 1]))


class Clock:
    """Valid from the day before the start to the day after."""

    def __init__(self, start: datetime) -> None:
        self._days = [start.date() + timedelta(days) for days in (-1, 0, 1)]
        self._start = (start - datetime.combine(start.date(), datetime.min.time())).total_seconds()
        yesterday, today = (86400 + (day in _LEAP_DAYS) for day in self._days[:2])
        # On Windows, the default integers of numpy 1 have 32 bits.
        self._midnights = np.array([-yesterday, 0, today], np.int64) * 10**6

    def at(self, seconds: float) -> Instant:
        day, micro = self._split(seconds)
        return Instant(self._days[day], int(micro) / 1e6)

    def fields(self, seconds: ArrayLike) -> tuple[Array, Array, Array]:
        """Year, day of the year and microsecond of the day."""
        day, micro = self._split(seconds)
        years, days = np.array([(d.year, d.timetuple().tm_yday) for d in self._days], np.int64).T
        return years[day], days[day], micro

    def ticks(self, middle: float, interval: float, count: int) -> Array:
        """Evenly spaced times around `middle`, on whole intervals of the starting day."""
        first = round((self._start + middle) / interval - (count - 1) / 2)
        return (first + np.arange(count, dtype=np.int64)) * interval - self._start

    def leaps_between(self, first: float, last: float) -> bool:
        return tai_lead(self.at(first).day) != tai_lead(self.at(last).day)

    def gps(self, seconds: Array) -> Array:
        """Microseconds of GPS time."""
        midnight = (self._days[1] - date(1980, 1, 6)).days * 86400 + tai_lead(self._days[1]) - 19
        return np.asarray(midnight * 10**6 + np.rint((self._start + seconds) * 1e6).astype(np.int64))

    def sidereal(self, seconds: float) -> float:
        """Greenwich mean sidereal time in radians (IAU 1982), taking UT1 for UTC."""
        days = (self._days[1] - date(2000, 1, 1)).days - 0.5 + (self._start + seconds) / 86400
        degrees = 280.46061837 + 360.98564736629 * days + 0.000387933 * (days / 36525) ** 2
        return float(np.radians(degrees % 360))

    def _split(self, seconds: ArrayLike) -> tuple[Array, Array]:
        micro = np.rint((self._start + np.asarray(seconds, float)) * 1e6).astype(np.int64)
        day = np.searchsorted(self._midnights, micro, side="right") - 1
        return day, micro - self._midnights[day]


def tai_lead(day: date) -> int:
    """TAI less UTC, in seconds."""
    return 10 + sum(leap < day for leap in _LEAP_DAYS)
