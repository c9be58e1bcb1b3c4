"""One view of all the beams of a ScanSAR product, which `convert` puts on one map."""

from __future__ import annotations

from collections.abc import Mapping
from functools import partial

from ..errors import CeosError, Diagnostic, Kind, Warn
from ..volume.dataset_names import split_name
from .internal_product import InternalProduct

_BEAM = "SCAN"


def beam_names(product: InternalProduct) -> list[str]:
    return [part.view for part in product.scene.subdatasets if part.view.startswith(_BEAM)]


def has_focused_beams(product: InternalProduct) -> bool:
    return bool(beam_names(product)) and product.metadata.get("PRODUCT_LEVEL") not in ("1.0", "RAW")


class Beams(InternalProduct):
    """A product whose beams are rasters of their own, with the view that is wanted of each."""

    def __init__(self, path: str, view: str, options: Mapping[str, str], warn: Warn) -> None:
        super().__init__(path, {**options, "VIEW": ""}, warn)
        self.beam_view = view

    def subdataset_products(self) -> list[InternalProduct]:
        """The view of each beam as it is stored."""
        return [self._open_beam(name) for name in beam_names(self)]

    def _open_beam(self, name: str) -> InternalProduct:
        return InternalProduct(self.path, {**self.options, "VIEW": f"{name}_{self.beam_view}"}, self.warn)

    def for_mosaic(self) -> list[InternalProduct]:
        """The beams that can be read whole and are placed, with a warning for each of the others."""
        beams, errors = [], {}
        for name in beam_names(self):
            try:
                beams.append(self._placed_beam(name))
            except CeosError as error:
                errors[name] = error
        if not beams:
            raise next(iter(errors.values()))
        faults = [f"{name} is left out of the mosaic: {error}" for name, error in errors.items()]
        bands = max((beam.bands for beam in beams), key=len)
        faults += [
            f"{beam.scene.open_options.view} is left out of the mosaic: it lacks some of {', '.join(bands)}"
            for beam in beams
            if beam.bands != bands
        ]
        for fault in faults:
            self.warn(f"{self.path}: {fault}")
        return [beam for beam in beams if beam.bands == bands]

    def _placed_beam(self, name: str) -> InternalProduct:
        beam = debursted(self._open_beam(name))
        beam.require_pixels()
        if not beam.is_placed:
            raise CeosError(f"{self.path}: nothing places {name}, so it cannot be put on a map")
        return beam


def open_product_or_beams(name: str, options: Mapping[str, str], warn: Warn) -> InternalProduct:
    """A view that the product has only beam by beam, such as SIGMA0, gives `Beams`."""
    warn = partial(_unless_warp_advice, warn)
    path, view = split_name(name)
    view = view or options.get("VIEW", "")
    try:
        return InternalProduct(name, options, warn)
    except CeosError:
        if not view or view.startswith((_BEAM, "DEBURST")):
            raise
        beams = Beams(path, view, options, warn)
        if not beam_names(beams):
            raise
        return beams


def _unless_warp_advice(warn: Warn, message: str) -> None:
    """That is for users of gdalwarp; `convert` follows it by itself."""
    if not (isinstance(message, Diagnostic) and message.kind is Kind.WARP_ADVICE):
        warn(message)


def debursted(product: InternalProduct) -> InternalProduct:
    """The same view with its bursts joined, if they overlap on the ground. Only that can be warped."""
    view = product.metadata.get("DEBURSTED_VIEW")
    return InternalProduct(product.path, {**product.options, "VIEW": view}, product.warn) if view else product
