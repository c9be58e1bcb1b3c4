"""The values that mark no data in a warp, and what gdalwarp is told of them."""

from __future__ import annotations

import math
from typing import NamedTuple

from .input_product import InputProduct


class Nodata(NamedTuple):
    """The values that mark no data in the source and in the map."""

    # None leaves it to the source's bands.
    source: float | None
    # NaN, or an end of an unsigned type's range. None for complex values, whose map is filled with zeros.
    output: float | None

    def gdalwarp_arguments(self, kernel: str) -> list[object]:
        """For a warp into a map that is already filled with `output`."""
        if self.output is None:
            return []
        arguments: list[object] = [] if self.source is None else ["-srcnodata", self.source]
        # GDAL uses its fast kernels only if it is given no nodata value for the output. It needs that value
        # to keep valid pixels from taking it, which a bilinear mean cannot do, since it never overshoots.
        arguments += ["-dstnodata", "None" if kernel == "bilinear" else self.output]
        return [*arguments, "-wo", "UNIFIED_SRC_NODATA=NO"]


def choose_nodata(product: InputProduct, is_multilooked: bool, is_in_mosaic: bool) -> Nodata:
    data_type, view = product.require_raster().bands[0].recipe.data_type, product.scene.open_options.view
    if is_multilooked:
        return Nodata(math.nan, math.nan)
    if data_type.startswith("C"):
        return Nodata(None, None)
    if data_type.startswith("Float"):
        # The zeros that fill a beam's edge would cover its neighbour.
        hides_zeros = is_in_mosaic and view.endswith("AMPLITUDE")
        return Nodata(0 if hides_zeros else None, math.nan)
    # Detected images are filled with zeros whether they say so or not. Raw echoes never reach 255.
    fill = 255 if view.endswith("IQ") else 0
    return Nodata(fill, fill)
