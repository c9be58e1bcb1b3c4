"""The xarray engine: `xarray.open_dataset(path, engine="ceos")`.

xarray imports this package whenever it lists its engines, so the reader is imported only inside functions.
"""

from .accessor import CeosAccessor
from .engine import CeosBackend
from .lazy_arrays import BandArray, MapCoordinateArray
from .lazy_product import unpickle_product

__all__ = ["CeosAccessor", "CeosBackend"]

# The names in pickles that release 0.1.0 wrote.
_BandArray = BandArray
_MapCoordinate = MapCoordinateArray
_reopen = unpickle_product
