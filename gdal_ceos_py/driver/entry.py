"""Where the plugin file enters the package. Installed copies of that file import this module's HOOK."""

from __future__ import annotations

import atexit

from .hook.attachment import Hook
from .identification import is_certain
from .open_handler import OpenHandler
from .quick_exit import skip_last_collections

HOOK = Hook(is_certain, OpenHandler)
atexit.register(skip_last_collections)
