"""The product behind a dataset, in a form that can be sent to Dask workers."""

from __future__ import annotations

import threading
from functools import lru_cache
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from ..processing.input_product import InputProduct

# Open options, as pairs that can be hashed.
_Options = tuple[tuple[str, str], ...]


class LazyProduct:
    """A product that pickles as its path and options, and that a worker opens once, at its first read.

    Unpickling must not open it: a Dask scheduler unpickles every task, and may not have the files.
    """

    def __init__(self, path: str, options: _Options, token: str, product: InputProduct | None = None) -> None:
        self._path, self._options, self._token = path, options, token
        self._product, self._lock = product, threading.Lock()

    def __reduce__(self) -> tuple[object, ...]:
        return unpickle_product, (self._path, self._options, self._token)

    @property
    def product(self) -> InputProduct:
        from ..processing.input_product import InputProduct

        if self._product is None:
            with self._lock:
                if self._product is None:
                    # Whoever opened the dataset has had the warnings.
                    self._product = InputProduct(self._path, dict(self._options), lambda warning: None)
        return self._product


@lru_cache(maxsize=32)
def unpickle_product(path: str, options: _Options, token: str) -> LazyProduct:
    """This process's `LazyProduct` for a pickled one.

    The token tells this opening from an earlier one of a file that has changed since.
    """
    return LazyProduct(path, options, token)
