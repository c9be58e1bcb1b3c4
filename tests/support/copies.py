"""Sample products that know whether they were written to."""

import hashlib
import shutil

from support import hosts


class Copy:
    """A sample product in a scratch folder, which knows whether its folder has changed."""

    def __init__(self, kind, folder):
        self.folder = shutil.copytree(hosts.SAMPLES / kind, folder)
        self.files = sorted(self.folder.iterdir())
        self._before = self._state()

    def file(self, start):
        return next(path for path in self.files if path.name.startswith(start))

    def _state(self):
        return {
            path.name: (hashlib.sha256(path.read_bytes()).digest(), path.stat().st_mtime_ns)
            for path in self.folder.iterdir()
        }

    def changed(self):
        """The names of the files that were changed, made or removed."""
        return sorted({name for name, _ in self._before.items() ^ self._state().items()})
