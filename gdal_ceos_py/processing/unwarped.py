"""A product in its own rows and columns: whole, clipped to a box, or averaged."""

from __future__ import annotations

import os

from ..model.host import Progress
from . import output_metadata
from .bbox import Bbox, Window
from .gdal_programs import Programs
from .input_product import InputProduct
from .multilook import Looks, multilook


def unwarped(
    gdal: Programs,
    product: InputProduct,
    looks: Looks | None,
    bbox: Bbox | None,
    scratch: str,
    progress: Progress,
) -> int:
    """The dataset, with a geotransform or GCPs. Its files are in the folder `scratch`."""
    # A GEOLOCATION domain would tie the file to the product.
    options = {**product.options, "GEOREF": "GCP"} if product.gcps else product.options
    if not looks and not bbox:
        return gdal.open_product(product.path, options)
    window = bbox.window(product) if bbox else Window.whole(product)
    if looks:
        source = InputProduct(product.path, options, product.warn)
        means = multilook(gdal, source, looks, window, os.path.join(scratch, "looks.tif"), progress)
        dataset = gdal.virtual(means, ["-a_nodata", "nan"])
    else:
        rows, columns = window
        arguments = ["-srcwin", columns.start, rows.start, len(columns), len(rows)]
        dataset = gdal.virtual(gdal.open_product(product.path, options), arguments)
    metadata = output_metadata.for_window(product, looks, is_clipped=bool(bbox))
    gdal.describe(dataset, product.require_raster().bands, metadata)
    return dataset
