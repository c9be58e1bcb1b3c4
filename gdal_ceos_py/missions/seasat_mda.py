"""SEASAT's raw echoes in MDA's format: the files UHF, SHF and DATA, none of them CEOS."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from typing import Any

from ..errors import CeosError, Kind
from ..geometry import times
from ..geometry.crs import WGS84
from ..geometry.earth import DEGREE, LIGHT_SPEED, mean_sidereal_angle
from ..geometry.georeference import Georeference
from ..geometry.orbit import State
from ..model.acquisition import Acquisition, LineSettings
from ..model.band_recipes import Band
from ..model.echo_decoding import PackedEchoes, Run
from ..model.scene import Lines, Raster, Scene
from ..volume import limits
from ..volume.files.file_names import IMAGE, LEADER, VOLUME
from ..volume.files.file_system import File
from ..volume.records import decode_record, find_layout, read_records
from .common.facts import facts
from .common.labels import Labels
from .common.line_probes import probe_lines
from .common.state_vectors import first_vector_time, read_states
from .common.volume_contents import VolumeContents
from .sar import computed_views
from .sar.echoes import echo_timing

RECORD_BYTES, _PREFIX_BYTES, _WIDTH = 9360, 180, 13680
# The radar's constants, from section 3.3.4.13 of ESA's specification. The product holds none of them.
_OSCILLATOR = 91.058742e6
_PRF = _OSCILLATOR / (3 * 256 * 72)
_PULSES_IN_FLIGHT = 9
_TRIGGER_BIAS = 7.41e-6
_WAVELENGTH = LIGHT_SPEED / (14 * _OSCILLATOR)
_PULSE_LENGTH, _CHIRP_RATE = 33.9277e-6, 5.6229054725195e11
# Estimates, from sections 3.3.4.10 and 3.3.4.13: the depth of the STC's V in dB, and the chirp's cubic phase.
_STC_DEPTH, _CUBIC_PHASE = 9.0, -0.015
DIALECT = "mda"


def is_own(labels: Labels) -> bool:
    return labels.is_mda


def read(contents: VolumeContents) -> Scene:
    _read_headers(contents)
    states = _read_orbit(contents)
    timing = echo_timing.Timing([], [], [])
    raster = Raster(0, 0, [], Georeference(), [], {})
    path = contents.volume.chosen or next(iter(contents.volume.images), "")
    height = _count_lines(contents, path)
    if height:
        with contents.host.files.open(path) as file:
            near = states[len(states) // 2].time if states else None
            timing = echo_timing.read_timing(partial(_echo, contents, file, near), probe_lines(path, height))
        timing.report(path, contents.report)
        georeference = echo_timing.locate_echoes(
            states, timing, (_WIDTH, height), LIGHT_SPEED / _OSCILLATOR, True, WGS84
        )
        if states and not georeference.locator:
            contents.warn(Kind.POSITION, f"{path}: the orbit, line times and ranges do not place the echoes")
        recipe = PackedEchoes(path, RECORD_BYTES, _PREFIX_BYTES, _WIDTH, height).signal()
        lines = Lines(path, 0, RECORD_BYTES, [Run(0, height)], find_layout("mda", IMAGE, None), _PREFIX_BYTES)
        band = Band("HH", recipe, {"": {"POLARIMETRIC_INTERP": "HH"}})
        raster = Raster(_WIDTH, height, [band], georeference, [lines], {"ECHO_BITS": "5", **timing.items()})
        raster = raster._replace(acquisition=partial(_acquisition, states, timing, contents.leader, path))
        contents.files.append(path)
    start, end = (timing.times[0][1], timing.times[-1][1]) if timing.times else (None, None)
    known = facts(
        mission="SEASAT",
        sensor="SAR",
        product_level="RAW",
        mode="STRIPMAP",
        start_time=start,
        center_time=None if start is None or end is None else (start + end) / 2,
        end_time=end,
        orbit_direction=_orbit_direction(states),
        look_side="RIGHT",
        polarizations="HH",
        wavelength=_WAVELENGTH,
    )
    radar = raster.georeference.radar
    own = computed_views.incidence_views(raster, radar.incidences if radar else None)
    return Scene(facts=known, raster=raster._replace(views=own), states=states)


def _orbit_direction(states: Sequence[State]) -> str:
    if not states:
        return ""
    _, _, northward = states[len(states) // 2].velocity
    return "ASCENDING" if northward > 0 else "DESCENDING"


def _read_orbit(contents: VolumeContents) -> list[State]:
    record = contents.find("platform_position")
    day, seconds = times.day_and_seconds((first_vector_time(record) if record else None) or 0.0)
    # Nutation was under 2 arcseconds in SEASAT's months. It is left out, as UT1 - UTC is.
    return read_states(record, contents.report, mean_sidereal_angle(day + seconds / times.DAY) / DEGREE)


def _read_headers(contents: VolumeContents) -> None:
    for role, kind in ((VOLUME, "universal_header"), (LEADER, "sar_header")):
        path = contents.volume.paths.get(role)
        try:
            if path:
                contents.records[role] = read_records(contents.host.files, path, kind, "mda", contents.report)
                contents.files.append(path)
        except CeosError as error:
            contents.report(error.as_diagnostic())
    if LEADER not in contents.records:
        contents.warn(
            Kind.FILE,
            f"{contents.volume.entry}: has no readable SHF file beside it, so it has no orbit, "
            "date or position",
        )


def _count_lines(contents: VolumeContents, path: str) -> int:
    """The whole lines in the DATA file.

    No header gives the number, so a file cut at the end of a line cannot be told from a whole one.
    """
    if not path:
        contents.no_pixels = f"{contents.volume.entry}: the product has no DATA file"
        return 0
    with contents.host.files.open(path) as file:
        height, rest = divmod(file.size, RECORD_BYTES)
    if height > limits.RASTER_SIDE:
        raise CeosError(f"{path}: {height} lines are past the limit of {limits.RASTER_SIDE}")
    if not height:
        contents.no_pixels = f"{path}: the file {'has no whole line' if rest else 'is empty'}"
    elif rest:
        contents.warn(
            Kind.COUNT, f"{path}: the file is cut short: it has {height} whole lines, and part of another"
        )
    return height


def _echo(contents: VolumeContents, file: File, near: float | None, line: int) -> echo_timing.Echo:
    offset = line * RECORD_BYTES
    record = decode_record(
        file.read(offset, _PREFIX_BYTES), file.path, IMAGE, "mda", lambda message: None, offset
    )
    milliseconds, code = record.integer("millisecond_of_day"), record.integer("window_code")
    # The status marks a line whose header cannot be trusted either.
    if record.integer("status"):
        return echo_timing.Echo(None, None, None)
    time = times.nearest(milliseconds / 1e3, near) if near is not None and milliseconds is not None else None
    return echo_timing.Echo(time, _PRF, None if code is None else _near_range(code))


def _near_range(window_code: Any) -> Any:
    return ((_PULSES_IN_FLIGHT + window_code / 64) / _PRF - _TRIGGER_BIAS) * LIGHT_SPEED / 2


def _acquisition(states: Sequence[State], timing: echo_timing.Timing, leader: str, path: str) -> Acquisition:
    sampling_rate = _OSCILLATOR / 4
    half_window = _WIDTH / 4 / sampling_rate
    return Acquisition(
        wavelength=_WAVELENGTH,
        sampling_rate=sampling_rate,
        pulse_length=_PULSE_LENGTH,
        chirp_rate=_CHIRP_RATE,
        states=echo_timing.require_orbit(states, leader),
        start_time=timing.start_time(path),
        line_settings=_line_settings,
        is_yaw_steered=False,
        stc=lambda seconds: _STC_DEPTH * (1 - abs(seconds / half_window - 1)),
        stc_is_estimated=True,
        is_offset_video=True,
        cubic_phase=_CUBIC_PHASE,
    )


def _line_settings(headers: Any) -> LineSettings:
    codes = headers["window_code"]
    return LineSettings(
        # A line with a status is a copy of the one before it.
        is_echo=headers["status"] == 0,
        line_rate=_PRF,
        near_range=_near_range(codes) * (codes >= 0),
        second_of_day=headers["millisecond_of_day"] / 1e3,
    )
