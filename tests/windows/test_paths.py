"""The forms that a product's name takes on Windows."""

import json
import shutil

from support import hosts
from support.commands import copy, snapshot
from windows import wine

import gdal_ceos_py

_EXTENDED = "\\\\?\\"
_OPEN_EACH = """
    import json, pickle, rasterio, gdal_ceos_py
    gdal_ceos_py.register()
    result = {}
    for name in json.loads(open(sys.argv[1]).read()):
        try:
            product = pickle.loads(pickle.dumps(gdal_ceos_py.open(name)))
            with rasterio.open(name) as dataset, rasterio.open(dataset.tags(ns="CEOS_VIEWS")["VIEW_1_NAME"]):
                bands = product.read(), dataset.read(1)
            result[name] = [int(band.sum(dtype="int64")) for band in bands]
        except Exception as error:
            result[name] = repr(error)
"""


def test_every_form_of_name_opens_in_the_api_and_in_rasterio(tmp_path):
    folder = tmp_path / "山田 (1) & co"
    product = copy("alos2-1.5", folder)
    volume = next(product.glob("VOL-*"))
    for form in ("zip", "gztar"):
        shutil.make_archive(folder / "packed", form, product)
    names = [
        wine.name(product),
        wine.name(product) + "\\",
        wine.name(volume),
        *(_EXTENDED + wine.name(path) for path in (product, volume, folder / "packed.zip")),
        wine.name(volume).lower(),
        wine.name(volume).replace("\\", "/"),
        wine.name(volume).removeprefix("Z:"),
        f'CEOS_PY:"{wine.name(product)}"',
        f"CEOS_PY:{wine.name(product)}",
        "alos2-1.5",
        "alos2-1.5\\",
        "Z:alos2-1.5",
        r".\alos2-1.5\summary.txt",
        rf"..\{folder.name}\alos2-1.5",
        "packed.zip",
        wine.name(folder / "packed.tar.gz"),
        f"/vsizip/{wine.name(folder / 'packed.zip')}/{volume.name}",
    ]
    (tmp_path / "names.json").write_text(json.dumps(names))
    before = snapshot(product)
    total = int(gdal_ceos_py.open(hosts.SAMPLES / "alos2-1.5").read().sum())
    assert wine.result(_OPEN_EACH, tmp_path / "names.json", cwd=folder) == {
        name: [total] * 2 for name in names
    }
    assert snapshot(product) == before


def test_a_product_that_was_closed_can_be_moved(tmp_path):
    """Windows moves no folder in which a file is open."""
    kinds = ["alos2-1.5", "prism-1b1", "seasat-raw"]
    for kind in kinds:
        copy(kind, tmp_path)
    code = """
        import os, rasterio, gdal_ceos_py
        gdal_ceos_py.register()
        for kind in sys.argv[1:]:
            product = gdal_ceos_py.open(kind)
            product.read()
            with rasterio.open(kind) as dataset:
                dataset.read()
            os.renames(kind, f"moved/{kind}")
            for name in os.listdir(f"moved/{kind}"):
                os.remove(f"moved/{kind}/{name}")
    """
    wine.python(code, *kinds, cwd=tmp_path)
    assert set(snapshot(tmp_path)) == {"moved", *(f"moved/{kind}" for kind in kinds)}
