"""Renamed, gzipped and packed products under the names that only Windows has."""

import gzip

from support.packing import members, place, zipped
from support.products import DATA
from windows import wine

import gdal_ceos_py

_SUM_EACH = """
    import warnings, rasterio, gdal_ceos_py
    gdal_ceos_py.register()
    warnings.simplefilter("ignore")
    result = []
    for name in sys.argv[1:]:
        with rasterio.open(name) as dataset:
            parts = [text for key, text in dataset.tags(ns="SUBDATASETS").items() if key.endswith("_NAME")]
        for part in parts or [name]:
            with rasterio.open(part) as dataset:
                bands = dataset.read(1), gdal_ceos_py.open(part).read()
                result.append([len(dataset.files), *(int(band.sum(dtype="int64")) for band in bands)])
"""


def test_extended_names_and_a_trailing_backslash(tmp_path):
    files = members("jers-pri")
    place(tmp_path / "gzipped", {f"{name}.gz": gzip.compress(data) for name, data in files.items()})
    place(tmp_path / "unnamed/below", {f"file{number}": data for number, data in enumerate(files.values())})
    place(tmp_path / "packed", {"scene.zip": zipped(files)})
    place(tmp_path / "two", {"a.zip": zipped(files), "b.zip": zipped(files)})
    folders = [wine.name(tmp_path / name) for name in ("gzipped", "unnamed", "packed", "two")]
    names = [form.format(folder) for folder in folders for form in ("{}\\", "\\\\?\\{}", "\\\\?\\{}\\")]
    total = int(gdal_ceos_py.open(DATA / "jers-pri").read().sum())
    assert wine.result(_SUM_EACH, *names) == [[len(files), total, total]] * (len(names) + 3)
