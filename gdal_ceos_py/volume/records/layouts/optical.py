"""Any other optical product. Their leaders have too little in common to be decoded."""

from __future__ import annotations

from ..dialects import Dialect
from .superstructure import IMAGE_DESCRIPTOR

DIALECT = Dialect(descriptors={"image": IMAGE_DESCRIPTOR}, records=(), lines=())
