# gdal: DRIVER_NAME = "CEOS"
# gdal: DRIVER_SUPPORTED_API_VERSION = [1]
"""A placeholder of gdal-ceos-py, for GDAL_SKIP to remove from a GDAL that was built without CEOS."""

from gdal_python_driver import BaseDriver


class Driver(BaseDriver):  # type: ignore[misc]
    """Opens nothing."""

    def identify(self, *arguments: object, **keywords: object) -> bool:
        return False
