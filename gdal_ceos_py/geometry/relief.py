"""Relief displacement: where ground at a height lies, in an image that is placed on a level surface."""

from __future__ import annotations

import copy
from abc import ABC, abstractmethod

from .arithmetic import Real
from .earth import LonLat
from .locators import Locator, Shifted


class Relief(ABC):
    """A model of relief displacement. `surface` places the image for ground at the product's own height."""

    surface: Locator

    @abstractmethod
    def lonlat(self, column: Real, row: Real, height: Real) -> LonLat:
        """Degrees of longitude and latitude, for ground at an ellipsoidal height in metres."""

    def shifted(self, columns: float) -> Relief:
        """The same model, for a raster with that many more columns on its left."""
        relief = copy.copy(self)
        relief.surface = Shifted(self.surface, columns)
        return relief
