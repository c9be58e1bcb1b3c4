"""Every Float32 band declares a nodata value, without which rio-tiler's tiles are blank."""

import math

import pytest
from support.products import DATA, opened, product

KINDS = sorted(path.name for path in DATA.iterdir() if path.is_dir())


@pytest.mark.parametrize("kind", KINDS)
def test_every_float32_view_declares_nan(kind):
    whole = product(DATA / kind, warns=None)
    for view in ["", *whole.views]:
        raster = product(DATA / kind, view=view, reference_incidence=35, warns=None)
        if raster.bands and raster.dtype == "float32":
            assert math.isnan(raster.nodata), view


@pytest.mark.filterwarnings("ignore::PendingDeprecationWarning")
@pytest.mark.parametrize("view", ["AMPLITUDE", "INCIDENCE"])
def test_rio_tiler_draws_it(view):
    rio_tiler = pytest.importorskip("rio_tiler.io")
    centre = product(DATA / "jers-slc").lonlat(60, 52)
    with opened(DATA / "jers-slc", VIEW=view) as dataset, rio_tiler.Reader(None, dataset=dataset) as reader:
        tile = reader.tile(*reader.tms.tile(*centre, reader.maxzoom))
    assert tile.array.count() > 1000
    assert tile.array.max() > 0
