"""UTC as elapsed seconds since 2000-01-01, so that a difference is right across midnight and leap seconds."""

from __future__ import annotations

import re
from bisect import bisect_right
from datetime import date

DAY = 86400
_EPOCH = date(2000, 1, 1).toordinal()
_MONTHS = ("JAN", "FEB", "MAR", "APR", "MAY", "JUN", "JUL", "AUG", "SEP", "OCT", "NOV", "DEC")
_LEAP_JANUARIES = (*range(1973, 1981), 1988, 1990, 1991, 1996, 1999, 2006, 2009, 2017)
_LEAP_JULIES = (1972, 1981, 1982, 1983, 1985, 1992, 1993, 1994, 1997, 2012, 2015)
# The days that follow a leap second.
_LEAP_DAYS = sorted(
    date(year, month, 1).toordinal() - _EPOCH
    for month, years in ((1, _LEAP_JANUARIES), (7, _LEAP_JULIES))
    for year in years
)


def _midnight(day: int) -> int:
    return day * DAY + bisect_right(_LEAP_DAYS, day) - bisect_right(_LEAP_DAYS, 0)


GPS_EPOCH = _midnight(date(1980, 1, 6).toordinal() - _EPOCH)


def _full_year(year: int) -> int:
    """Some processors write 98 for 1998. No CEOS product is from before 1970."""
    if not 0 <= year < 100:
        return year
    return year + (1900 if year >= 70 else 2000)


def from_date(year: int | None, month: int | None, day: int | None, seconds: float | None) -> float | None:
    """The time at `seconds` into a UTC date. None where a part is missing or impossible."""
    if year is None or not month or not day or seconds is None:
        return None
    year = _full_year(year)
    if not 1970 <= year < 2100 or not 0 <= seconds < 2 * DAY:
        return None
    try:
        return _midnight(date(year, month, day).toordinal() - _EPOCH) + seconds
    except (ValueError, OverflowError):
        return None


def from_day_of_year(year: int | None, day: int | None, seconds: float | None) -> float | None:
    """As `from_date`, where 1 January is day 1."""
    if not year or not day:
        return None
    year = _full_year(year)
    if not 1970 <= year < 2100 or not 1 <= day <= 366:
        return None
    when = date.fromordinal(date(year, 1, 1).toordinal() + day - 1)
    return from_date(when.year, when.month, when.day, seconds)


def parse(text: str) -> float | None:
    """Read "19980226101739000" to any precision, "19980226 10:17:39.000" or "26-FEB-1998 10:17:39.000".

    The year may have two digits.
    """
    named = re.fullmatch(r"(\d\d)-([A-Z]{3})-(\d+)(.*)", text.upper())
    if named and named[2] in _MONTHS:
        text = f"{named[3]}{_MONTHS.index(named[2]) + 1:02}{named[1]}{named[4]}"
    time = _parse_digits(text, year_digits=4)
    return _parse_digits(text, year_digits=2) if time is None and not text.startswith(("19", "20")) else time


def _parse_digits(text: str, year_digits: int) -> float | None:
    pattern = rf"(\d{{{year_digits}}})(\d\d)(\d\d) ?(\d\d):?(\d\d):?(\d\d)\.?(\d*)"
    found = re.fullmatch(pattern, text, re.ASCII)
    if not found:
        return None
    year, month, day, hour, minute, second = map(int, found.groups()[:6])
    if hour > 23 or minute > 59 or second > 60:
        return None
    return from_date(year, month, day, hour * 3600 + minute * 60 + second + float(f"0.{found[7]}"))


def day_and_seconds(time: float) -> tuple[int, float]:
    """Days since 2000-01-01 and seconds of that day, which pass 86400 within a leap second."""
    day = int(time // DAY) + 1
    while _midnight(day) > time:
        day -= 1
    return day, time - _midnight(day)


def day_length(day: int) -> int:
    """In seconds, of a day counted from 2000-01-01."""
    return _midnight(day + 1) - _midnight(day)


def date_of(time: float) -> date:
    return date.fromordinal(_EPOCH + day_and_seconds(time)[0])


def nearest(seconds_of_day: float, reference: float) -> float:
    """The time of day that lies closest to `reference`, for clocks that carry no date."""
    day = day_and_seconds(reference)[0]
    candidates = [_midnight(day + shift) + seconds_of_day for shift in (-1, 0, 1)]
    return min(candidates, key=lambda time: abs(time - reference))


def by_the_clock(start: float, seconds: float) -> float:
    """`start` plus what a UTC clock counts as `seconds`, passing over any leap second."""
    day, of_day = day_and_seconds(start)
    days, of_day = divmod(of_day + seconds, DAY)
    return _midnight(day + int(days)) + of_day


def iso(time: float) -> str:
    """ISO 8601 to the microsecond, such as 1998-02-26T10:17:39.000000Z."""
    day, seconds = day_and_seconds(round(time, 6))
    microseconds = round(seconds * 1e6)
    minutes = min(microseconds // 60_000_000, 24 * 60 - 1)
    second, fraction = divmod(microseconds - minutes * 60_000_000, 1_000_000)
    when = date.fromordinal(_EPOCH + day)
    return f"{when.isoformat()}T{minutes // 60:02}:{minutes % 60:02}:{second:02}.{fraction:06}Z"
