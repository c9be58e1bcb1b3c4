"""The real QGIS application under Xvfb, with a fresh profile. Tests send it code, which inside.py runs."""

import contextlib
import json
import os
import select
import shutil
import subprocess
import textwrap
from pathlib import Path

import numpy as np
import pytest
from support import hosts

from gdal_ceos_py import samples

PATIENCE = 120
# No test may reach the network, and QGIS must exit without asking about layers in the temporary folder.
SETTINGS = """
[core]
NewsFeed\\httpsfeedqgisorg\\disabled=true
[fonts]
downloadMissingFonts=false
[qgis]
checkVersion=false
allowVersionCheck=false
[app]
askToSaveMemoryLayers=false
plugin_installer\\checkOnStart=false
[PythonPlugins]
MetaSearch=false
db_manager=false
grassprovider=false
otbprovider=false
sagaprovider=false
"""


def read_line(descriptor, failure):
    line = b""
    while not line.endswith(b"\n"):
        more = select.select([descriptor], [], [], PATIENCE)[0] and os.read(descriptor, 65536)
        assert more, failure()
        line += more
    return line.decode()


class Qgis:
    def __init__(self, home, display, arguments, env):
        self.home, self._log = home, home / "qgis.log"
        settings = home / "qgis/profiles/default/QGIS/QGIS3.ini"
        if not settings.exists():
            settings.parent.mkdir(parents=True)
            settings.write_text(SETTINGS)
        self._answers, answers = os.pipe()
        command = [shutil.which("qgis") or hosts.absent("qgis"), "--nologo", "--noversioncheck"]
        command += ["--profiles-path", home / "qgis", "--code", Path(__file__).with_name("inside.py")]
        variables = {"DISPLAY": display, "QT_QPA_PLATFORM": "xcb", "XDG_RUNTIME_DIR": home, **env}
        variables |= {f"DBUS_{bus}_BUS_ADDRESS": "disabled:" for bus in ("SESSION", "SYSTEM")}
        with self._log.open("w") as log:
            self._process = subprocess.Popen(
                [*command, *arguments],
                env=hosts.environment(home, ANSWERS=answers, **variables),
                cwd=home,
                stdin=subprocess.PIPE,
                stdout=log,
                stderr=log,
                pass_fds=[answers],
            )
        os.close(answers)

    def __call__(self, code, **values):
        """Run statements with `values` as variables, and return the value of the last."""
        self._send(code, values)
        answer = json.loads(read_line(self._answers, lambda: f"QGIS is silent:\n{self._log.read_text()}"))
        assert "error" not in answer, answer["error"]
        return answer["value"]

    def _send(self, code, values):
        request = json.dumps([textwrap.dedent(code), values], default=str)
        self._process.stdin.write(request.encode() + b"\n")
        self._process.stdin.flush()

    def quit(self):
        self._send("leave()", {})
        assert self._process.wait(PATIENCE) == 0, self._log.read_text()

    def kill(self):
        self._process.kill()
        self._process.communicate()
        os.close(self._answers)


@pytest.fixture(scope="session")
def display():
    hosts.QGIS.require()
    numbers, number = os.pipe()
    command = [shutil.which("Xvfb") or hosts.absent("Xvfb"), "-displayfd", str(number), "-nolisten", "tcp"]
    with subprocess.Popen([*command, "-screen", "0", "1400x900x24"], pass_fds=[number]) as server:
        os.close(number)
        try:
            yield ":" + read_line(numbers, lambda: "Xvfb did not start").strip()
        finally:
            server.terminate()
            os.close(numbers)


@pytest.fixture(scope="session")
def start_qgis(display):
    @contextlib.contextmanager
    def start(home, *arguments, **env):
        qgis = Qgis(home, display, arguments, env)
        try:
            yield qgis
            qgis.quit()
        finally:
            qgis.kill()

    return start


@pytest.fixture(scope="session")
def plugin_zip(tmp_path_factory):
    path = tmp_path_factory.mktemp("plugin") / "ceos.zip"
    hosts.gdal_ceos("qgis-plugin", path, home=hosts.stock_home())
    return path


@pytest.fixture(scope="session")
def running_qgis(start_qgis, plugin_zip, tmp_path_factory):
    with start_qgis(tmp_path_factory.mktemp("home")) as qgis:
        assert not qgis("has_driver()")
        qgis("install(path)", path=plugin_zip)
        yield qgis


@pytest.fixture
def qgis(running_qgis):
    """With the plugin installed, and an empty project."""
    running_qgis("reset()")
    return running_qgis


class Truth:
    """A sample, with the true places of the centres of some of its pixels."""

    def __init__(self, sample, rows=None):
        self.sample, self.path, self.folder = sample, sample.path, sample.folder
        random = np.random.default_rng(0)
        last_row, last_column = (rows or sample.shape[0]) - 1, sample.shape[1] - 1
        self.rows = np.r_[0, 0, last_row, last_row, random.integers(0, last_row, 200)]
        self.columns = np.r_[0, last_column, 0, last_column, random.integers(0, last_column, 200)]
        self.places = np.transpose(sample.lonlat(self.columns + 0.5, self.rows + 0.5))

    def check(self, qgis, layer=0, band=1, expected=None):
        """Each cell of the layer has the pixel in which its centre lies, and no corner is left out.

        `expected` has the values of a view, in place of the stored pixels.
        """
        code = "cell_centres(layers()[layer], places), stored_at(layers()[layer], places, band)"
        centres, found = map(np.array, qgis(code, layer=layer, places=self.places.tolist(), band=band))
        is_inside = (abs(self._pixels_from_centres(centres)) < 0.35).all(1)
        assert is_inside.sum() >= 15
        pixels = (self.sample.pixels(band) if expected is None else expected)[self.rows, self.columns]
        values = np.abs(pixels) if np.iscomplexobj(pixels) else pixels
        np.testing.assert_allclose(np.nan_to_num(found[is_inside]), values[is_inside], rtol=1e-4, atol=1e-4)

    def _pixels_from_centres(self, places):
        """How many columns and rows each of `places` lies from its pixel's centre."""

        def degrees(to):
            return (to - self.places + 180) % 360 - 180

        steps = [
            degrees(np.transpose(self.sample.lonlat(self.columns + across, self.rows + down)))
            for across, down in ((0.75, 0.5), (0.5, 0.75))
        ]
        return np.linalg.solve(np.stack(steps, -1), degrees(places)[..., None])[..., 0] / 4


@pytest.fixture
def truth_of():
    return Truth


@pytest.fixture
def product(tmp_path):
    """Writes a sample in the test's folder, and gives the truth about it."""
    return lambda kind, folder="", **options: Truth(
        samples.write(kind, tmp_path / (folder or kind), **options)
    )


@pytest.fixture
def state():
    """Everything that a write would change in a folder."""
    return lambda folder: {
        path: (path.stat().st_mtime_ns, path.is_file() and path.read_bytes()) for path in folder.rglob("*")
    }
