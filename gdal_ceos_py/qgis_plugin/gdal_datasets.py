"""Opens products through QGIS's GDAL, and tells what there is to choose among. Safe on any thread."""

from __future__ import annotations

import os
import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any, NamedTuple

from osgeo import gdal

from ..driver.error_messages import kind_of
from ..errors import CeosError, Diagnostic, Kind, Report, Warn
from ..reader.product_labels import display_label
from ..volume.dataset_names import split_name
from .layer_metadata import summary

DRIVER = "CEOS_PY"
# A CCD or a beam: a view that has views of its own.
_CCD_OR_BEAM = re.compile(r"(CCD|SCAN|DEBURST)\d+")


class DatasetChoice(NamedTuple):
    """A product or one of its views, as a line in the Browser or the dialog. `name` is its dataset name."""

    name: str
    label: str
    description: str = ""

    @property
    def view(self) -> str:
        _, view = split_name(self.name)
        return view

    @property
    def has_subdatasets(self) -> bool:
        return not self.view or bool(_CCD_OR_BEAM.fullmatch(self.view))


def _ignore(_message: str) -> None:
    pass


@contextmanager
def gdal_messages(warn: Report = _ignore) -> Iterator[list[Diagnostic]]:
    """Pass this thread's warnings on, and collect its errors, whether or not osgeo raises exceptions."""
    errors: list[Diagnostic] = []

    def handle(level: int, number: int, message: str) -> None:
        if level == gdal.CE_Warning:
            warn(Diagnostic(kind_of(number), message))
        elif level > gdal.CE_Warning:
            errors.append(Diagnostic(kind_of(number), message))

    gdal.PushErrorHandler(handle)
    try:
        yield errors
    except RuntimeError as error:
        # While osgeo raises exceptions, it keeps errors from our handler.
        raise CeosError(str(error), kind=kind_of(gdal.GetLastErrorNo())) from error
    finally:
        gdal.PopErrorHandler()


def open_dataset(name: str, options: Mapping[str, str], warn: Warn = _ignore) -> Any:
    """An osgeo dataset from our driver. Failure is a CeosError."""
    listed = [f"{key}={text}" for key, text in options.items()]
    # Advice on warping does not apply, since a layer's map name sees to that.
    with gdal_messages(lambda message: None if message.kind is Kind.WARP_ADVICE else warn(message)) as errors:
        dataset = gdal.OpenEx(name, gdal.OF_RASTER | gdal.OF_VERBOSE_ERROR, [DRIVER], listed)
    if dataset is None and errors:
        raise CeosError(str(errors[-1]), kind=errors[-1].kind)
    if dataset is None:
        raise CeosError(f"{name}: cannot be opened")
    return dataset


def band_list(dataset: Any) -> list[Any]:
    return [dataset.GetRasterBand(number + 1) for number in range(dataset.RasterCount)]


def is_swath(dataset: Any) -> bool:
    return bool(dataset.GetGCPCount())


def is_placed(dataset: Any) -> bool:
    return is_swath(dataset) or dataset.GetGeoTransform(can_return_null=True) is not None


def is_complex(dataset: Any) -> bool:
    return bool(gdal.DataTypeIsComplex(dataset.GetRasterBand(1).DataType))


def child_datasets(dataset: Any) -> list[DatasetChoice]:
    """The views of a dataset with bands, or else its products or beams."""
    domain, kind = ("CEOS_VIEWS", "VIEW") if dataset.RasterCount else ("SUBDATASETS", "SUBDATASET")
    items = dataset.GetMetadata(domain) or {}
    own_view = dataset.GetMetadataItem("VIEW")
    choices = []
    for number in range(1, len(items) // 2 + 1):
        name, description = items[f"{kind}_{number}_NAME"], items[f"{kind}_{number}_DESC"]
        path, view = split_name(name)
        # LONLAT is for other programs, and has no place on a map. A CCD or beam lists the others too.
        if not view.endswith("LONLAT") and (not own_view or view.startswith(f"{own_view}_")):
            choices.append(DatasetChoice(name, view or display_label(path), description))
    return choices


def title(dataset: Any, name: str) -> str:
    """A layer's name, such as "ALOS PALSAR 1.5 ALPSRP200010670 HH+HV SIGMA0"."""
    facts = dataset.GetMetadata()
    path, view = split_name(name)
    brief = summary(facts)
    bands = [band.GetDescription() for band in band_list(dataset)]
    # An optical band is worth naming only where it was picked from several.
    named = "POLARIZATIONS" in facts or (len(bands) == 1 and bands != ["PAN"])
    words = [
        brief.mission,
        brief.level,
        brief.scene or brief.date or os.path.basename(path),
        "+".join(band for band in bands if band != view) if named else "",
        view,
    ]
    return " ".join(filter(None, words))
