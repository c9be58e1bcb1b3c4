"""A product as a Cloud Optimized GeoTIFF, read through the driver."""

from __future__ import annotations

import os
import tempfile
from collections.abc import Sequence
from typing import NamedTuple

from ..errors import CeosError
from ..focusing.focus_options import FocusOptions
from ..model.host import Progress
from ..output.safe_writing import companion_path
from .beams import ScanSarProduct, beam_names, debursted, has_focused_beams
from .focus import focused_amplitude
from .gdal_programs import Programs, find_gdal, programs
from .input_product import InputProduct
from .map_grid import parse_crs
from .mosaic import mosaic
from .terrain import dem_under, typical_height
from .unwarped import unwarped
from .warp import WarpOptions, warp

# How much of the work the warp is, for the progress bar.
_WARP_SHARE = 0.5
_FOCUS_SHARE = 0.3
_FLATTEN_SHARE = 0.7
# The default, 6, takes three times as long on an optical image, for a file that is 2 % smaller.
_DEFLATE_LEVEL = 5
# How the names of the files beside a flattened map end.
FLATTENING_COMPANIONS = ("_local_incidence", "_mask")


class Conversion(NamedTuple):
    """What `convert` does to each product."""

    warping: WarpOptions
    # Keep the product's own rows and columns.
    no_warp: bool = False
    threads: int = 1
    # How to focus raw echoes first; None leaves them as they are.
    focus: FocusOptions | None = None
    # Flatten GAMMA0 for terrain, and write `FLATTENING_COMPANIONS` beside it.
    flatten: bool = False

    def check(self) -> None:
        """Fail once, and at once, on what would fail for every product."""
        find_gdal()
        if self.warping.crs:
            parse_crs(self.warping.crs)

    def write(self, product: InputProduct, path: str, progress: Progress) -> None:
        """Write `path`, whose folder also takes whatever is needed on the way."""
        if self.flatten:
            self._write_flattened(product, path, progress)
            return
        done = _FOCUS_SHARE if self.focus and product.is_raw else 0.0
        image = self._image(product, os.path.dirname(path), lambda part: progress(part * done))
        self._write(image, path, lambda part: progress(done + part * (1 - done)))

    def write_mosaic(self, products: Sequence[InputProduct], path: str, progress: Progress) -> None:
        """Write the products as one map. In an overlap, the later one's pixels are kept."""
        folder = os.path.dirname(path)
        rasters = []
        for product in products:
            scratch = tempfile.mkdtemp(prefix="product", dir=folder)
            rasters += self._mosaic_parts(self._image(product, scratch, lambda part: progress(0)))
        with programs("--mosaic", products[0].warn) as gdal:
            source = mosaic(
                gdal, rasters, self.warping, folder, self.threads, lambda part: progress(part * _WARP_SHARE)
            )
            self._write_cog(
                gdal, source, False, path, lambda part: progress(_WARP_SHARE + part * (1 - _WARP_SHARE))
            )

    def _mosaic_parts(self, product: InputProduct) -> list[InputProduct]:
        is_complex = self._check(product)
        if isinstance(product, ScanSarProduct):
            return product.for_mosaic()
        if product.is_raw:
            raise CeosError(f"{product.path}: raw echoes make no mosaic; --focus makes an image of them")
        if is_complex:
            raise CeosError(f"{product.path}: complex values make no mosaic; use --view AMPLITUDE or SIGMA0")
        if not product.is_placed:
            raise CeosError(f"{product.path}: nothing places the whole image, so it cannot be put on a map")
        return [debursted(product)]

    def _image(self, product: InputProduct, scratch: str, progress: Progress) -> InputProduct:
        """What is written of the product: its focused image, its amplitude, or itself."""
        if self.focus and product.is_raw:
            return self._focused(product, scratch, progress)
        if self.focus:
            product.warn(f"{product.path}: holds no raw echoes, so --focus has nothing to focus")
        if self.warping.looks and product.is_raw:
            raise CeosError(
                f"{product.path}: raw echoes cannot be multilooked; --focus makes an image of them"
            )
        view = product.scene.open_options.view
        amplitude = f"{view}_AMPLITUDE" if view else "AMPLITUDE"
        is_complex = bool(product.bands) and product.dtype.kind == "c"
        if (self.focus or self.warping.looks) and is_complex:
            return InputProduct(product.path, {**product.options, "VIEW": amplitude}, product.warn)
        return product

    def _focused(self, product: InputProduct, scratch: str, progress: Progress) -> InputProduct:
        assert self.focus
        options = self.focus._replace(threads=self.threads)
        if options.height is None and self.warping.dem and product.is_placed:
            with programs(product.path, product.warn) as gdal:
                dem = dem_under(gdal, self.warping.dem, product, scratch)
                options = options._replace(height=typical_height(gdal, product, dem.path))
        return focused_amplitude(product, options, scratch, progress)

    def _write(self, product: InputProduct, path: str, progress: Progress) -> None:
        is_complex = self._check(product)
        warping, folder = self.warping, os.path.dirname(path)
        warps = isinstance(product, ScanSarProduct) or self._warps(product, is_complex)
        done = _WARP_SHARE if warps or warping.looks else 0.0

        def report(part: float) -> bool:
            return progress(part * done)

        with programs(product.path, product.warn) as gdal:
            if isinstance(product, ScanSarProduct):
                source = mosaic(gdal, product.for_mosaic(), warping, folder, self.threads, report)
            elif warps:
                source = warp(gdal, debursted(product), warping, folder, self.threads, report).dataset
            else:
                source = unwarped(gdal, product, warping.looks, warping.bbox, folder, report)
            self._write_cog(gdal, source, is_complex, path, lambda part: progress(done + part * (1 - done)))

    def _write_flattened(self, product: InputProduct, path: str, progress: Progress) -> None:
        # Here, since it imports scipy.
        from .flattening.flatten import flatten

        view = product.beam_view if isinstance(product, ScanSarProduct) else product.scene.open_options.view
        if not view.removesuffix("_DB").endswith("GAMMA0"):
            raise CeosError(f"{product.path}: --flatten needs --view GAMMA0 or GAMMA0_DB")
        rasters, folder = self._mosaic_parts(product), os.path.dirname(path)
        with programs(product.path, product.warn) as gdal:
            flattened = flatten(
                gdal,
                rasters,
                self.warping,
                folder,
                self.threads,
                lambda part: progress(part * _FLATTEN_SHARE),
            )
            paths = [path, *(companion_path(path, ending) for ending in FLATTENING_COMPANIONS)]
            for number, (source, target) in enumerate(zip(flattened, paths)):

                def report(part: float, number: int = number) -> bool:
                    return progress(_FLATTEN_SHARE + (number + part) / len(paths) * (1 - _FLATTEN_SHARE))

                self._write_cog(gdal, source, source == flattened.mask, target, report)

    def _write_cog(
        self, gdal: Programs, source: int, has_no_mean: bool, path: str, progress: Progress
    ) -> None:
        options = [
            "COMPRESS=DEFLATE",
            f"LEVEL={_DEFLATE_LEVEL}",
            "BIGTIFF=IF_SAFER",
            f"NUM_THREADS={self.threads}",
        ]
        # The mean of complex values is near zero, whatever they show, and that of a mask is no class.
        options += ["RESAMPLING=NEAREST"] if has_no_mean else ["RESAMPLING=AVERAGE", "PREDICTOR=YES"]
        arguments = ["-of", "COG", *(argument for option in options for argument in ("-co", option))]
        gdal.translate(path, source, arguments, progress)

    def split(self, product: InputProduct) -> list[InputProduct]:
        """The rasters that get a file each in a batch; none if the product makes one file."""
        return (
            []
            if isinstance(product, ScanSarProduct) and self._mosaics(product)
            else product.subdataset_products()
        )

    def _mosaics(self, product: ScanSarProduct) -> bool:
        return not self.no_warp and has_focused_beams(product)

    def _check(self, product: InputProduct) -> bool:
        """Refuse a product that makes no one file, and return whether its values are complex."""
        if isinstance(product, ScanSarProduct):
            if not self._mosaics(product):
                views = ", ".join(f"{name}_{product.beam_view}" for name in beam_names(product))
                what = "beams that are not warped" if self.no_warp else "raw echoes"
                raise CeosError(
                    f"{product.path}: {what} make no mosaic; write to a folder, or choose {views}"
                )
            return False
        if has_focused_beams(product):
            names = ", ".join(beam_names(product))
            raise CeosError(
                f"{product.path}: its images make no one raster; --view SIGMA0 or AMPLITUDE puts them all on "
                f"one map, or choose one with --view: {names}"
            )
        if self.warping.bbox and not product.is_placed:
            product.require_raster()
            raise CeosError(f"{product.path}: nothing places the whole image, so --bbox cannot clip it")
        return product.require_pixels().bands[0].recipe.data_type.startswith("C")

    def _warps(self, product: InputProduct, is_complex: bool) -> bool:
        """Whether to warp the product, or to write it in its own rows and columns."""
        warping, path = self.warping, product.path
        asked = bool(warping.crs or warping.resolution or warping.dem)
        if self.no_warp or (product.georeference.grid and not asked):
            return False
        if not product.is_placed:
            if asked or warping.resampling:
                raise CeosError(f"{path}: nothing places the whole image, so it cannot be put on a map")
            product.warn(f"{path}: nothing places the whole image, so it is written as it is, not as a map")
            return False
        if not asked and not warping.resampling and (is_complex or product.georeference.is_unfocused):
            why = "raw echoes" if product.georeference.is_unfocused else "complex values"
            hint = (
                "; --focus makes a map"
                if product.georeference.is_unfocused
                else "; --view AMPLITUDE makes a map"
            )
            product.warn(f"{path}: {why} keep their own rows and columns, with GCPs{hint}")
            return False
        if is_complex and warping.resampling != "nearest":
            raise CeosError(
                f"{path}: interpolating complex values would spoil them; use --view AMPLITUDE or "
                "--view SIGMA0, or else --resampling nearest"
            )
        return True
