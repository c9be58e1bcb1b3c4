"""The facts that every mission gives under the same names."""

from __future__ import annotations

from ...errors import printable
from ...geometry import times
from ...geometry.earth import wrap
from ...model.scene import Items

# The longest wavelength of each radar band, in metres.
_BANDS = {"X": 0.0375, "C": 0.075, "S": 0.15, "L": 0.3, "P": 1.0}


def facts(**values: str | float | None) -> Items:
    """Metadata items from keyword arguments, with names in upper case and without those that are unknown.

    A time is given in seconds, as in `times`, and written in ISO 8601. ACQUISITION_DATE and SENSOR_BAND are
    derived from the others.
    """
    items = {}
    for name, value in values.items():
        if isinstance(value, str):
            text = printable(value)
        elif value is None:
            text = ""
        elif name.endswith("_time"):
            text = times.iso(value)
        else:
            text = f"{wrap(value) if name.endswith('_longitude') else value:.12g}"
        if text:
            items[name.upper()] = text
    times_known = [items[name] for name in ("CENTER_TIME", "START_TIME") if name in items]
    if times_known:
        items.setdefault("ACQUISITION_DATE", times_known[0][:10])
    if "WAVELENGTH" in items and 0.025 < (metres := float(items["WAVELENGTH"])) <= _BANDS["P"]:
        items["SENSOR_BAND"] = next(band for band, longest in _BANDS.items() if metres <= longest)
    return items


def orbit_direction(*texts: str) -> str:
    """ASCENDING or DESCENDING, by the first of `texts` that tells; or else an empty text."""
    words = {"A": "ASCENDING", "D": "DESCENDING"}
    return next((words[text[:1]] for text in texts if text[:1] in words and text != "DECREASE"), "")
