"""Which channels make each of an earthquake's records. Headers alone decide this, so it is quick."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from seisbatch.errors import FieldError, InputError
from seisbatch.formats.body_waves.bulletins import Recorded
from seisbatch.formats.body_waves.metadata import Metadata
from seisbatch.formats.body_waves.segments import Code, Marker, Segment
from seisbatch.source.records import Phase, require_teleseismic
from seisbatch.source.solution import Hypocentre
from seisbatch.waveforms.instruments import PolesZeros
from seisbatch.waveforms.sites import paths_between

_ALIGNED_DEG = 3.0
_STALE_DEG = 0.5  # Distances on a sphere and on the ellipsoid differ by less.
_AZIMUTHS = {"N": 0.0, "E": 90.0}


class Component(NamedTuple):
    segments: tuple[Segment, ...]
    factor: float
    response: PolesZeros


class Planned(NamedTuple):
    """A record: the sum of its components, each times its factor."""

    station: str
    phase: Phase
    distance_deg: float
    azimuth: float
    components: tuple[Component, ...]
    markers: tuple[Marker, ...]


class Plan(NamedTuple):
    """`left_out` has a message for each file that cannot be used."""

    hypocentre: Hypocentre
    records: tuple[Planned, ...]
    left_out: tuple[str, ...]


def plan_of(event: Recorded, metadata: Metadata) -> Plan:
    sensors: dict[tuple[Code, tuple[float, ...]], dict[str, list[Segment]]] = defaultdict(
        lambda: defaultdict(list)
    )
    for segment in map(metadata.placed, event.segments):
        code = segment.code if segment.code.station else segment.code._replace(station=segment.path.stem)
        name = code.channel or f"{segment.inclination:g}/{segment.azimuth:g}"
        # Synthetics often give every station one name.
        place = tuple(np.round(_path(event.hypocentre, segment)[:2], 1).tolist())
        sensors[code._replace(channel=code.channel[:-1]), place][name].append(segment)
    records, left_out = [], list[str]()
    for (sensor, _), channels in sensors.items():
        segments = [segment for channel in channels.values() for segment in channel]
        distance, azimuth, back_azimuth = _path(event.hypocentre, segments[0])
        try:
            require_teleseismic(distance)
        except FieldError as error:
            left_out += [
                f"{path}: {error.problem}; it is left out" for path in {each.path: 0 for each in segments}
            ]
            continue
        markers = (
            *event.picks.get(sensor[:2], ()),
            *(marker for each in segments for marker in each.markers),
        )
        for phase, parts in _combinations(list(channels.values()), back_azimuth, left_out):
            components = (
                Component(tuple(part), factor, metadata.response(part[0])) for part, factor in parts
            )
            records.append(Planned(sensor.site, phase, distance, azimuth, tuple(components), markers))
    return Plan(event.hypocentre, tuple(records), tuple(left_out))


def _path(event: Hypocentre, segment: Segment) -> tuple[float, float, float]:
    """The header's distance and azimuths, unless the coordinates have been changed since."""
    places = np.array([[event.latitude, event.longitude], [segment.latitude, segment.longitude]])
    if abs(segment.latitude) > 90:
        raise InputError.at(
            segment.path, None, f"the station's latitude is {segment.latitude:g}; give -90 to 90"
        )
    stated, computed = np.array(segment.path_deg), np.ravel(paths_between(places, geocentric=True))
    apart = abs((stated - computed + 180) % 360 - 180)
    stale = apart[0] > _STALE_DEG or apart[1] > _ALIGNED_DEG
    distance, azimuth, back_azimuth = np.where(np.isnan(stated) | stale, computed, stated).tolist()
    if np.isfinite(distance + azimuth):
        return distance, azimuth, back_azimuth
    if np.isnan(segment.reference):
        problem = f"the place of {segment.code.site} is not known; give stations, a StationXML file"
        raise InputError.at(segment.path, None, problem)
    names = ("evla", "evlo", "stla", "stlo", "gcarc", "az")
    missing = [
        name for name, value in zip(names, [*places.flat, distance, azimuth], strict=True) if np.isnan(value)
    ]
    problem = f"the headers {', '.join(missing)} are missing; set evla, evlo, stla and stlo, or gcarc and az"
    raise InputError.at(segment.path, None, problem)


def _combinations(
    channels: Sequence[list[Segment]], back_azimuth: float, left_out: list[str]
) -> Iterator[tuple[Phase, list[tuple[list[Segment], float]]]]:
    """A sensor's records, each as channels and their factors. The radial component plays no part."""
    by_role = defaultdict(list)
    for channel in channels:
        by_role[_role(channel[0])].append(channel)
    for channel in by_role["Z"]:
        yield "P", [(channel, -1.0 if channel[0].inclination > 180 - _ALIGNED_DEG else 1.0)]
    for channel in by_role["T"]:
        opposite = abs((channel[0].azimuth - back_azimuth + 90) % 360 - 180) < _ALIGNED_DEG
        yield "SH", [(channel, -1.0 if opposite else 1.0)]
    left_out += [
        f"{channel[0].path}: the component is tilted; it is left out" for channel in by_role["tilted"]
    ]
    if by_role["T"] or not (level := by_role["level"]):
        return
    turns = np.radians([_azimuth(channel[0], back_azimuth) for channel in level])
    if len(level) == 2 and abs(np.sin(turns[0] - turns[1])) > 0.5:
        factors = np.linalg.solve([np.cos(turns), np.sin(turns)], [1.0, 0.0])
        yield "SH", list(zip(level, factors.tolist(), strict=True))
    elif (along := abs(np.cos(turns))).max() > np.cos(np.radians(_ALIGNED_DEG)):
        yield "SH", [(level[along.argmax()], float(np.sign(np.cos(turns[along.argmax()]))))]
    else:
        left_out.append(f"{level[0][0].path}: SH needs two horizontal components that cross; it is left out")


def _role(segment: Segment) -> str:
    if (letter := segment.code.channel[-1:]) in ("Z", "T", "R"):
        return letter
    if segment.code.channel in ("P", "SH"):
        return "Z" if letter == "P" else "T"
    if np.isnan(segment.inclination):
        if re.fullmatch("[NE12]", letter):
            return "level"
        problem = (
            f"neither kcmpnm ({segment.code.channel or 'missing'}) nor cmpinc names the component; set one"
        )
        raise InputError.at(segment.path, None, problem)
    tilt = abs(segment.inclination - 90)
    return "level" if tilt < _ALIGNED_DEG else "Z" if abs(tilt - 90) < _ALIGNED_DEG else "tilted"


def _azimuth(segment: Segment, back_azimuth: float) -> float:
    """Clockwise from the direction in which SH is positive."""
    azimuth = (
        _AZIMUTHS.get(segment.code.channel[-1:], np.nan) if np.isnan(segment.azimuth) else segment.azimuth
    )
    if np.isnan(azimuth - back_azimuth):
        header = "cmpaz" if np.isnan(azimuth) else "baz"
        problem = (
            f"{segment.code.channel} cannot be rotated without the header {header}; set it, or give stations"
        )
        raise InputError.at(segment.path, None, problem)
    return azimuth - back_azimuth + 90
