"""Where the plugin file enters the package. Installed copies of that file import this module's HOOK."""

from __future__ import annotations

from .claiming import is_certain
from .hook.attachment import Hook
from .opening import Opener

HOOK = Hook(is_certain, Opener)
