"""Answers GDAL's request to open a name."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from functools import partial

from ..errors import CeosError, Diagnostic, Kind, NotOursError, printable
from ..model.gdal_dataset import GdalDataset
from ..model.host import Host
from ..reader import dataset_description
from ..volume.dataset_names import has_prefix, join_name, split_name
from ..volume.files.volume_search import absolute
from ..volume.map_names import is_map_name, parse_map_name
from . import delete_guard, gdal_host, identification, option_list, outer_dataset, overviews
from .bands import vrt_plan
from .bands.decoded_files import DecodedFiles
from .bands.numpy_reads import NumpyReads
from .bands.vrt_builder import VrtBuilder, name_uniquely
from .error_messages import error_number, explain, warning_number
from .hook import api, layout
from .hook.api import Gdal
from .hook.attachment import DRIVER_NAME, missing_driver
from .hook.requests import OpenRequest


class OpenHandler:
    """The driver's raster open, for one GDAL library."""

    def __init__(self, gdal: Gdal) -> None:
        self._gdal = gdal
        self._files = gdal_host.GdalFiles(gdal)
        self._decoded_files = DecodedFiles(gdal)
        self._numpy_reads = NumpyReads(gdal)
        delete_guard.protect_summaries(gdal, self._files)
        option_list.renew(gdal)
        self._file_list = api.callback("p p", self._list_files)
        missing_lines = api.callback("i pipiiiiiiS", self._report_missing_lines)
        gdal.GDALAddDerivedBandPixelFuncWithArgs(vrt_plan.MISSING_LINES.encode(), missing_lines, None)

    def __call__(self, request: OpenRequest) -> int | None:
        """Return a dataset's handle, or 0 after reporting an error, or None to leave the name to others."""
        gdal, name = self._gdal, request.name
        # The empty name is that of a dataset in memory, not of the current folder.
        if not (name and dataset_description.might_be_ours(name, request.first_bytes)):
            return None
        warnings: list[Diagnostic] = []
        host = Host(self._files, partial(gdal_host.project, gdal), warnings.append)
        options = {key.upper(): text for key, text in request.options.items()}
        try:
            with gdal_host.reading(gdal):
                if identification.is_left_to_others(gdal, self._files, request):
                    return None
                if is_map_name(name):
                    handle = self._open_map(request, options, host)
                else:
                    dataset = dataset_description.describe(name, options, host)
                    handle = self._build(request, options, dataset, host)
        except BaseException as error:
            if isinstance(error, NotOursError) and not has_prefix(name):
                return None
            gdal.report(api.CE_FAILURE, error_number(error), explain(error, name))
            return 0
        # Last, since each nested open clears GDAL's last error.
        for warning in dict.fromkeys(warnings):
            gdal.report(api.CE_WARNING, warning_number(warning), printable(warning))
        return handle

    def _open_map(self, request: OpenRequest, options: Mapping[str, str], host: Host) -> int:
        # Most opens need neither module.
        from ..reader.map_description import describe_map
        from .map_dataset import add_warped_sources

        gdal, name = self._gdal, parse_map_name(request.name)
        name = name._replace(path=absolute(name.path), options={**name.options, **options})
        dataset, plan = describe_map(name, host)
        description = request.name if request.flags & api.OF_SHARED else name.text
        if not plan:
            handle = self._build(request._replace(name=name.product_name), name.open_options, dataset, host)
            gdal.GDALSetDescription(handle, api.encode_name(description))
            return handle

        def add_sources(handle: int) -> None:
            builder = VrtBuilder(gdal, self._decoded_files)
            try:
                add_warped_sources(gdal, handle, builder.inner_dataset(dataset.bands, []), plan, name.text)
            finally:
                builder.release()

        variant = overviews.variant(name.view or name.options.get("VIEW", "").upper(), name.options, dataset)
        overview_path = overviews.overview_path(name.path, [*variant, "MAP"])
        return self._outer(request, plan.map, description, overview_path, add_sources, host)

    def _build(
        self, request: OpenRequest, options: Mapping[str, str], dataset: GdalDataset, host: Host
    ) -> int:
        path, view = split_name(request.name)
        path, view = absolute(path), view or options.get("VIEW", "").upper()
        full_name, variant = join_name(path, view), overviews.variant(view, options, dataset)
        # GDAL shares datasets and names overviews by description, so other pixels need another one.
        # VRTs store it too, and make only a plain path relative to themselves.
        keeps_name = request.flags & api.OF_SHARED if has_prefix(request.name) else not variant
        description = request.name if keeps_name else full_name
        return self._outer(
            request,
            dataset,
            description,
            overviews.overview_path(path, variant),
            lambda handle: self._add_sources(handle, dataset, full_name, options),
            host,
        )

    def _outer(
        self,
        request: OpenRequest,
        dataset: GdalDataset,
        description: str,
        overview_path: str,
        add_sources: Callable[[int], None],
        host: Host,
    ) -> int:
        """The dataset that the caller gets."""
        gdal = self._gdal
        needed = ("VRT", "GTiff") if dataset.bands else ("VRT", "MEM")
        if advice := missing_driver(gdal, *needed):
            raise CeosError(f"{request.name}: {advice}")
        if request.flags & api.OF_UPDATE:
            raise CeosError(f"{request.name}: CEOS_PY is read-only, and does not open products for update")
        handle, files = outer_dataset.create(gdal, dataset), list(dataset.files)
        try:
            gdal.GDALSetDescription(handle, api.encode_name(description))
            if dataset.bands:
                add_sources(handle)
                if absolute(description + ".ovr") != overview_path:
                    gdal.GDALSetMetadataItem(
                        handle, b"OVERVIEW_FILE", api.encode_name(overview_path), b"OVERVIEWS"
                    )
                files += self._add_overviews(handle, dataset, overview_path, host)
            outer_dataset.annotate(gdal, handle, dataset)
            if not delete_guard.is_open_for_deletion(request):
                outer_dataset.store_files(gdal, handle, files)
            layout.adopt(gdal, handle, gdal.GDALGetDriverByName(DRIVER_NAME), self._file_list)
        except BaseException:
            gdal.GDALReleaseDataset(handle)
            raise
        return handle

    def _add_overviews(self, handle: int, dataset: GdalDataset, path: str, host: Host) -> list[str]:
        """Attach the overview file at `path`, if it exists and fits. Return the files that are now in use."""
        if not self._files.is_file(path):
            return []
        if not overviews.match_dataset(self._gdal, path, dataset):
            host.warn(Kind.FILE, f"{path}: not the overviews of this raster, so it is ignored")
            return []
        try:
            overviews.attach(self._gdal, handle)
        except layout.LayoutError:
            host.warn(Kind.FILE, f"{path}: CEOS_PY cannot use overviews in GDAL {self._gdal.version}")
            return []
        return [path]

    def _add_sources(
        self, handle: int, dataset: GdalDataset, full_name: str, options: Mapping[str, str]
    ) -> None:
        builder = VrtBuilder(self._gdal, self._decoded_files)
        try:
            open_options = [api.encode(f"{key}={text}") for key, text in options.items()]
            inner = builder.inner_dataset(dataset.bands, open_options)
            # A source records its dataset's name when it is added. A copy to VRT thus cites the public name.
            self._gdal.GDALSetDescription(inner, api.encode_name(full_name))
            try:
                for number, band in enumerate(dataset.bands, 1):
                    source = vrt_plan.whole(vrt_plan.outer_band(band))
                    builder.add_source(handle, number, source, inner, number)
            finally:
                name_uniquely(self._gdal, inner)
            for number, band in enumerate(dataset.bands, 1):
                builder.skip_clearing(handle, number, band)
            builder.add_numpy_reads(handle, inner, dataset.bands, self._numpy_reads)
        finally:
            builder.release()

    def _list_files(self, handle: int) -> int:
        try:
            paths = outer_dataset.stored_files(self._gdal, handle)
            return self._gdal.CSLDuplicate(api.string_list(paths)) or 0
        except BaseException:  # Not even KeyboardInterrupt can pass through GDAL.
            return 0

    def _report_missing_lines(self, *arguments: object) -> int:
        """The pixel function of the lines that a truncated file lacks. It always fails."""
        *_, named_arguments = arguments
        items = (api.decode_name(item).partition("=") for item in api.read_string_list(named_arguments))
        message = next((text for key, _, text in items if key == "message"), "the file is truncated")
        self._gdal.report(api.CE_FAILURE, api.CPLE_FILE_IO, printable(message))
        return api.CE_FAILURE
