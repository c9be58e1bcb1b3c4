"""Puts the start-up files at the top of site-packages, which pyproject.toml has no setting for."""

from setuptools import setup
from setuptools.command.build_py import build_py

STARTUP_FILES = (
    "gdal_ceos_py/installation/startup/gdal_ceos_py.pth",
    "gdal_ceos_py/installation/startup/_gdal_ceos_py_startup.py",
)


class BuildWithStartupFiles(build_py):
    """Builds the package, and copies the start-up files beside it."""

    def run(self):
        super().run()
        # An editable wheel takes nothing from the build folder.
        folder = self.get_finalized_command("install").install_lib if self.editable_mode else self.build_lib
        for path in STARTUP_FILES:
            self.copy_file(path, folder)


setup(cmdclass={"build_py": BuildWithStartupFiles})
