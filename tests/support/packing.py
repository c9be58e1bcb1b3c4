"""Packing, placing and serving the samples' files."""

import contextlib
import http.server
import io
import re
import tarfile
import threading
import zipfile
from pathlib import Path

from support.products import DATA, fingerprint, opened

KINDS = ["alos2-1.5", "prism-1b1", "asnaro2-1.1", "jers-pri", "jers-raw", "seasat-raw"]


def assert_same(name, kind, warns=(), ignoring=()):
    with opened(DATA / kind) as clean, opened(name, warns) as dataset:
        found, wanted = fingerprint(dataset), fingerprint(clean)
        arrays = dataset.tags(ns="GEOLOCATION").get("X_DATASET")
    assert {key for key in {*found, *wanted} if found.get(key) != wanted.get(key)} <= set(ignoring)
    if arrays:
        with opened(arrays, None) as dataset:
            assert dataset.count == 2


def members(kind, folder=""):
    return {folder + path.name: path.read_bytes() for path in sorted((DATA / kind).iterdir())}


def zipped(files, compression=zipfile.ZIP_DEFLATED):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", compression) as archive:
        for name, data in files.items():
            archive.writestr(name, data)
    return buffer.getvalue()


def tarred(files, mode="w"):
    buffer = io.BytesIO()
    with tarfile.open(fileobj=buffer, mode=mode, format=tarfile.GNU_FORMAT) as archive:
        for name, data in files.items():
            entry = tarfile.TarInfo(name)
            entry.size = len(data)
            archive.addfile(entry, io.BytesIO(data))
    return buffer.getvalue()


def place(folder, files):
    for name, data in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(data)
    return folder / next(iter(files))


class RangeHandler(http.server.SimpleHTTPRequestHandler):
    """Serves ranges of files, and no folder listings."""

    def do_GET(self):
        path = Path(self.translate_path(self.path))
        if not path.is_file():
            return self.send_error(404)
        size = path.stat().st_size
        wanted = re.fullmatch(r"bytes=(\d+)-(\d+)", self.headers["Range"] or "")
        start, end = (int(wanted[1]), min(int(wanted[2]) + 1, size)) if wanted else (0, size)
        self.send_response(206 if wanted else 200)
        self.send_header("Content-Length", end - start)
        self.send_header("Content-Range", f"bytes {start}-{end - 1}/{size}")
        self.end_headers()
        if self.command == "GET":
            self.server.sent.append(end - start)
            with path.open("rb") as file:
                file.seek(start)
                self.wfile.write(file.read(end - start))
        return None

    do_HEAD = do_GET

    def log_message(self, *arguments):
        pass


@contextlib.contextmanager
def serving(folder):
    with http.server.ThreadingHTTPServer(
        ("127.0.0.1", 0), lambda *arguments: RangeHandler(*arguments, directory=folder)
    ) as running:
        running.sent, running.url = [], f"/vsicurl/http://127.0.0.1:{running.server_port}"
        threading.Thread(target=running.serve_forever, args=[0.01], daemon=True).start()
        yield running
        running.shutdown()
