"""Focusing as a step of the commands: on its own, or before a map or a picture is made."""

from __future__ import annotations

import os
from collections.abc import Mapping

from ..errors import Diagnostic, Kind, Warn
from ..focusing import load_focuser
from ..focusing.focus_options import FocusOptions
from ..model.host import Progress
from .input_product import InputProduct


def open_for_focusing(name: str, options: Mapping[str, str], warn: Warn) -> InputProduct:
    """Without the warnings of changes along the scene, which focusing undoes."""

    def warn_of_the_rest(message: str) -> None:
        if not (isinstance(message, Diagnostic) and message.kind is Kind.ECHO_CHANGE):
            warn(message)

    return InputProduct(name, options, warn_of_the_rest)


def write_focused(options: FocusOptions, product: InputProduct, path: str, progress: Progress) -> None:
    load_focuser(product.path)(product.scene, product.host, path, options, progress)


def focused_amplitude(
    product: InputProduct, options: FocusOptions, scratch: str, progress: Progress
) -> InputProduct:
    """The amplitude of the focused image, which lives in the folder `scratch`."""
    # Messages name this file.
    path = os.path.join(scratch, f"{os.path.basename(product.path)}.focused.tif")
    write_focused(options, product, path, progress)
    return InputProduct(path, {"VIEW": "AMPLITUDE"}, product.warn)
