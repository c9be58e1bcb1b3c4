"""Where the plugin file enters the package. Installed copies of that file import this module's HOOK."""

from __future__ import annotations

import atexit

from .embedded_python import skip_last_collections
from .hook.attachment import Hook
from .identification import is_certain
from .open_handler import OpenHandler

HOOK = Hook(is_certain, OpenHandler)
atexit.register(skip_last_collections)
