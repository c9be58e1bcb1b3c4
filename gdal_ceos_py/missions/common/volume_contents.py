"""A volume's records and open image files, from which a mission makes a scene."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from datetime import date

from ...errors import CeosError, Diagnostic, Kind, NotOursError
from ...geometry import times
from ...model.host import Host
from ...model.scene import Items, OpenOptions, Subdataset, View
from ...volume.files import file_names
from ...volume.files.file_groups import Volume, head_of
from ...volume.files.file_names import IMAGE, LEADER, VOLUME
from ...volume.files.signatures import ROLE_BY_CLASS, ceos_role
from ...volume.records import Record, find_record, read_records
from .facilities import identify_facility
from .image_file import ImageFile
from .labels import Labels, find_scene_id
from .leader_mismatch import leader_mismatch
from .sidecar_domains import read_sidecars


class UnlikeImagesError(CeosError):
    """Images that should stack or join do not, though each can be read alone."""


class VolumeContents:
    """What a volume's files hold, as they hold it: records, open image files and sidecars.

    It is a mission's input, and the `Scene` is its output. It is empty until `read` is called, and is closed
    once the scene is made. `images` may be empty, and then `no_pixels` says why. A leader of another scene is
    left out.

    `text`, `real` and the like take the name of a leader's record and of a field in it. They give "" or None
    if either is missing.
    """

    def __init__(
        self, volume: Volume, dialect: str, labels: Labels, open_options: OpenOptions, host: Host
    ) -> None:
        self.volume, self.labels, self.open_options, self.host = volume, labels, open_options, host
        self.facility = identify_facility(labels)
        self.dialect = f"{dialect}+{self.facility.dialect}" if self.facility.dialect else dialect
        self.warn, self.report = host.warn, host.report
        self.records: dict[str, Sequence[Record]] = {}
        self.images: list[ImageFile] = []
        # By path, the images that are CEOS but cannot be read.
        self.damaged: dict[str, CeosError] = {}
        self.no_pixels = ""
        self.files: list[str] = []
        self.sidecars: dict[str, Items] = {}

    def read(self, skip_damaged_images: bool = False) -> None:
        """Read the records and the sidecars, and open the images.

        A damaged image is an error. With `skip_damaged_images` it is a warning, if another image can be read.
        """
        faults = self._read_headers()
        self._open_images(faults)
        for error in self.damaged.values():
            if not (skip_damaged_images and self.images):
                raise error
            self.report(error.as_diagnostic("; the other images can still be read"))
        if self.images:
            self.records[IMAGE] = [image.descriptor for image in self.images]
            self._check_leader(faults)
            self._check_heights()
        elif LEADER not in self.records and VOLUME not in self.records:
            raise CeosError(self.no_pixels)
        for fault in faults.values():
            self.report(fault)
        self.sidecars, sidecar_files = read_sidecars(self.volume, self.scene_id, self.host)
        headers = [path for role, path in self.volume.paths.items() if role in self.records]
        self.files = [*headers, *(image.path for image in self.images), *sidecar_files]

    def close(self) -> None:
        for image in self.images:
            image.close()

    def find(self, name: str) -> Record | None:
        """A record of the leader, or of the trailer, where RADARSAT-1's ScanSAR keeps them."""
        if LEADER not in self.records:
            return None
        return find_record([*self.records[LEADER], *self.records.get(file_names.TRAILER, ())], name)

    def text(self, record: str, field: str) -> str:
        found = self.find(record)
        return found.text(field) if found else ""

    def real(self, record: str, field: str) -> float | None:
        found = self.find(record)
        return found.real(field) if found else None

    def measure(self, record: str, field: str) -> float | None:
        """A number in metres, seconds or hertz, whatever the field's unit."""
        found = self.find(record)
        return found.measure(field) if found else None

    def displayed(self, record: str, field: str) -> float | None:
        """A number that is only for the metadata, so an unreadable one is not warned of."""
        found = self.find(record)
        return found.for_metadata().real(field) if found else None

    def reals(self, record: str, field: str) -> tuple[float, ...] | None:
        found = self.find(record)
        return found.reals(field) if found else None

    @property
    def leader(self) -> str:
        """The file to name in a message about the leader's fields."""
        return self.volume.paths.get(LEADER) or self.volume.entry

    @property
    def summary(self) -> Items:
        """summary.txt, with keys in upper case."""
        return {key.upper(): value for key, value in self.sidecars.get("CEOS_SUMMARY", {}).items()}

    @property
    def scene_id(self) -> str:
        own = self.text("data_set_summary", "scene_id") or self.text("scene_header", "scene_id")
        return own or find_scene_id(self.directory_text("scene_id"))

    def directory_text(self, field: str) -> str:
        """A field of the volume directory's text record."""
        record = find_record(self.records.get(VOLUME, ()), "text")
        return record.text(field) if record else ""

    def creation_date(self) -> date | None:
        """When the processor wrote the volume."""
        record = find_record(self.records.get(VOLUME, ()), "volume_descriptor")
        time = times.parse(f"{record.text('creation_date')} 00:00:00") if record else None
        return None if time is None else times.date_of(time)

    def images_at(self, paths: Sequence[str]) -> list[ImageFile]:
        """Those of `paths` that are not missing or empty. A damaged one is an error, as is having none."""
        for path in paths:
            if path in self.damaged:
                raise self.damaged[path]
        images = [image for image in self.images if image.path in paths]
        if not images:
            raise CeosError(f"{paths[0]}: is empty, or not a CEOS image")
        return images

    def file_id(self) -> str:
        """The name that the last descriptor gives its own file: the image's, if there is one."""
        descriptors = [records[0] for role, records in self.records.items() if role != VOLUME]
        return descriptors[-1].text("file_id") if descriptors else ""

    def image_pointers(self) -> list[Record]:
        """The volume directory's file pointer records, for the image files only."""
        pointers = (record for record in self.records.get(VOLUME, ()) if record.name == "file_pointer")
        return [record for record in pointers if ROLE_BY_CLASS.get(record.text("file_class_code")) == IMAGE]

    def rows(self, images: Sequence[ImageFile]) -> int:
        """The height to give a raster of `images`, which must be alike."""
        first = images[0]
        for image in images:
            shapes = [f"{one.width} x {one.height} {one.data_type}" for one in (first, image)]
            if shapes[0] != shapes[1]:
                raise UnlikeImagesError(f"{first.path} is {shapes[0]}, but {image.path} is {shapes[1]}")
            if self.open_options.partial and not image.lines_present:
                raise CeosError(f"{image.path}: has no whole line")
        if not self.open_options.partial:
            return first.height
        return min(image.lines_present for image in images)

    def as_subdatasets(self, views: Mapping[str, View]) -> list[Subdataset]:
        return [Subdataset(self.volume.entry, name, view.description) for name, view in views.items()]

    def _read_headers(self) -> dict[str, Diagnostic]:
        """Read the records of every file but the images. Returns what is wrong, by the file's role."""
        faults = {}
        for role in (VOLUME, LEADER, file_names.TRAILER, file_names.SUPPLEMENTAL, file_names.NULL):
            path = self.volume.paths.get(role)
            if not path:
                continue
            try:
                self._require_role(path, role)
                self.records[role] = read_records(self.host.files, path, role, self.dialect, self.report)
            except CeosError as error:
                # An empty file that nothing depends on is as harmless as a missing one.
                if role == LEADER or not str(error).endswith("is empty"):
                    faults[role] = error.as_diagnostic()
        if LEADER not in self.volume.paths:
            faults[LEADER] = Diagnostic(Kind.FILE, f"{self.volume.entry}: no leader file is beside it")
        return faults

    def _require_role(self, path: str, role: str) -> None:
        head = head_of(self.host.files, path)
        found = ceos_role(head, role)
        if not found or (found == IMAGE) != (role == IMAGE):
            raise CeosError(f"{path}: " + (f"not a CEOS {role} file" if head else "the file is empty"))

    def _open_images(self, faults: dict[str, Diagnostic]) -> None:
        unread = []
        for path in [self.volume.chosen] if self.volume.chosen else self.volume.images:
            try:
                self._require_role(path, IMAGE)
            except CeosError as error:
                unread.append(str(error))
                continue
            try:
                self.images.append(ImageFile(path, self.dialect, self.host, self._listed_height()))
            except NotOursError as error:
                # GDAL's own drivers take only the image file itself.
                raise (
                    error if self.volume.chosen else CeosError(f"{error}; open that file itself")
                ) from None
            except CeosError as error:
                self.damaged[path] = error
        if self.images:
            faults.update(
                {text: Diagnostic(Kind.FILE, f"{text}, so its band is left out") for text in unread}
            )
        else:
            absent = unread or [f"{self.volume.entry}: the product has no image file"]
            self.no_pixels = "; ".join([*absent, *([faults[LEADER]] if LEADER in faults else [])])

    def _check_leader(self, faults: dict[str, Diagnostic]) -> None:
        """Drop a leader of another scene, and add to any fault of the leader what follows from it."""
        if LEADER in self.records:
            cause = leader_mismatch(self)
            if cause:
                del self.records[LEADER]
                message = f"{self.leader}: this leader seems to be of another scene: {cause}"
                faults[LEADER] = Diagnostic(Kind.FILE, message)
        if LEADER in faults:
            consequence = "so the pixels come without the leader's georeferencing and calibration"
            faults[LEADER] = Diagnostic(faults[LEADER].kind, f"{faults[LEADER]}, {consequence}")

    def _listed_height(self) -> int:
        """The number of lines that the leader or the volume file gives the images; 0 if neither does."""
        for name in ("scene_header", "map_projection", "facility_general"):
            if (count := self.displayed(name, "line_count") or 0) > 0:
                return int(count)
        counts = {pointer.for_metadata().integer("record_count") or 0 for pointer in self.image_pointers()}
        # The descriptor is a record too.
        return max(counts.pop() - 1, 0) if len(counts) == 1 else 0

    def _check_heights(self) -> None:
        """Warn of an image whose height is known only from the size of its file."""
        centre_line = self.displayed("data_set_summary", "scene_center_line") or 0
        for image in self.images:
            if image.height_is_from_size and abs(2 * centre_line - image.height) > 2:
                self.warn(
                    Kind.POSITION_LIMIT,
                    f"{image.path}: no file gives the number of lines, so the {image.height} that it has are "
                    "taken for all; if it is cut short, its positions may be wrong",
                )
