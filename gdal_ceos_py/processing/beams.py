"""One view of all the beams of a ScanSAR product, which `convert` puts on one map."""

from __future__ import annotations

from collections.abc import Mapping
from functools import partial

from ..errors import CeosError, Diagnostic, Kind, Warn
from ..volume.dataset_names import split_name
from .input_product import InputProduct

_BEAM = "SCAN"


def beam_names(product: InputProduct) -> list[str]:
    """Such as SCAN1 and SCAN2; empty unless the product has a raster for each beam."""
    return [subdataset.view for subdataset in product.scene.subdatasets if subdataset.view.startswith(_BEAM)]


def has_focused_beams(product: InputProduct) -> bool:
    return bool(beam_names(product)) and product.metadata.get("PRODUCT_LEVEL") not in ("1.0", "RAW")


class ScanSarProduct(InputProduct):
    """A ScanSAR product with a raster for each beam, and the view, such as SIGMA0, wanted of each."""

    def __init__(self, path: str, view: str, options: Mapping[str, str], warn: Warn) -> None:
        super().__init__(path, {**options, "VIEW": ""}, warn)
        self.beam_view = view

    def subdataset_products(self) -> list[InputProduct]:
        """The wanted view of each beam, with its bursts not joined."""
        return [self._open_beam(name) for name in beam_names(self)]

    def _open_beam(self, name: str) -> InputProduct:
        return InputProduct(self.path, {**self.options, "VIEW": f"{name}_{self.beam_view}"}, self.warn)

    def for_mosaic(self) -> list[InputProduct]:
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

    def _placed_beam(self, name: str) -> InputProduct:
        beam = debursted(self._open_beam(name))
        beam.require_pixels()
        if not beam.is_placed:
            raise CeosError(f"{self.path}: nothing places {name}, so it cannot be put on a map")
        return beam


def open_product_or_beams(name: str, options: Mapping[str, str], warn: Warn) -> InputProduct:
    """Open for `convert`. A view that exists only for each beam gives a `ScanSarProduct`."""
    warn = partial(_unless_warp_advice, warn)
    path, view = split_name(name)
    view = view or options.get("VIEW", "")
    try:
        return InputProduct(name, options, warn)
    except CeosError:
        if not view or view.startswith((_BEAM, "DEBURST")):
            raise
        beams = ScanSarProduct(path, view, options, warn)
        if not beam_names(beams):
            raise
        return beams


def _unless_warp_advice(warn: Warn, message: str) -> None:
    """Pass a warning on, unless it is advice to users of gdalwarp, which `convert` already follows."""
    if not (isinstance(message, Diagnostic) and message.kind is Kind.WARP_ADVICE):
        warn(message)


def debursted(product: InputProduct) -> InputProduct:
    """The same view with its bursts joined, if they overlap on the ground. Only that can be warped."""
    view = product.metadata.get("DEBURSTED_VIEW")
    return InputProduct(product.path, {**product.options, "VIEW": view}, product.warn) if view else product
