"""Whether a file is open in some program, so that Windows would refuse to replace or delete it."""

from __future__ import annotations

import sys

if sys.platform == "win32":
    import ctypes
    import time
    from ctypes import wintypes

    _DELETE_ACCESS, _SHARE_NOTHING, _OPEN_EXISTING = 0x10000, 0, 3
    _SHARING_VIOLATION = 32
    _INVALID_HANDLE = wintypes.HANDLE(-1).value
    # Virus scanners and the search index hold a new file for a moment.
    _TRIES, _PAUSE_SECONDS = 10, 0.1

    _kernel = ctypes.WinDLL("kernel32", use_last_error=True)
    _kernel.CreateFileW.restype = wintypes.HANDLE

    def is_in_use(path: str) -> bool:
        for _ in range(_TRIES):
            handle = _kernel.CreateFileW(path, _DELETE_ACCESS, _SHARE_NOTHING, None, _OPEN_EXISTING, 0, None)
            if handle != _INVALID_HANDLE:
                _kernel.CloseHandle(wintypes.HANDLE(handle))
                return False
            if ctypes.get_last_error() != _SHARING_VIOLATION:
                return False
            time.sleep(_PAUSE_SECONDS)
        return True

else:

    def is_in_use(path: str) -> bool:
        """Other systems replace an open file."""
        return False
