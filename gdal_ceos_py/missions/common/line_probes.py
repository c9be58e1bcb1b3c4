"""Finding out how a value varies along an image file, by reading only a few of its lines."""

from __future__ import annotations

from typing import Callable, TypeVar

from ...volume.files.file_system import is_virtual

_MOST_CHANGES = 64
_Value = TypeVar("_Value")


def changes(value: Callable[[int], _Value | None], lines: list[int]) -> list[tuple[int, _Value]]:
    """The first value, then each line where it changes, found by bisection between the given `lines`.

    A value that changes and changes back between two of them goes unseen.
    None stands for a line that has no value.
    """
    known = [(line, found) for line in lines if (found := value(line)) is not None]
    result = known[:1]
    for (low, current), (end, last) in zip(known, known[1:]):
        while current != last and len(result) <= _MOST_CHANGES:
            high, after = end, last
            while high - low > 1:
                middle = (low + high) // 2
                found = value(middle)
                if found is None or found == current:
                    low = middle
                else:
                    high, after = middle, found
            result.append((high, after))
            low, current = high, after
    return result


def probe_lines(path: str, count: int) -> list[int]:
    """Lines spread over a file: many where a read is cheap, few where it may be a request to a server."""
    probes = min(count, 65 if _is_local(path) else 5)
    return sorted({(count - 1) * index // max(probes - 1, 1) for index in range(probes)})


def _is_local(path: str) -> bool:
    return not is_virtual(path) or path.startswith("/vsimem/")
