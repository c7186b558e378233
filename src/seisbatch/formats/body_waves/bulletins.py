"""The earthquakes of a set of waveforms: from a QuakeML or CMTSOLUTION file, or from SAC's headers."""

import logging
import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from seisbatch.earth.teleseismic import DEEPEST_KM
from seisbatch.errors import InputError
from seisbatch.formats.body_waves.segments import Marker, Segment
from seisbatch.formats.events import event_name, read_events
from seisbatch.formats.xml_files import is_xml, read_with_obspy
from seisbatch.source.solution import Hypocentre
from seisbatch.waveforms.focal import scalar_moment
from seisbatch.waveforms.instants import date_of
from seisbatch.waveforms.mechanisms import mw_from_moment

_ARRIVALS_S = (290.0, 1500.0)  # Direct waves at 30 to 90 degrees come between these times.
_SAME_ORIGIN_S, _SAME_RECORDING_S = 5.0, 1800.0

log = logging.getLogger(__name__)


class Recorded(NamedTuple):
    """An earthquake with its waveforms. `picks` are by network and station."""

    hypocentre: Hypocentre
    segments: Sequence[Segment]
    picks: dict[tuple[str, str], list[Marker]]


def from_file(path: Path, segments: Sequence[Segment]) -> list[Recorded]:
    """Each event gets the segments that may hold its direct waves. Their own event headers are not used."""
    starts, ends = np.array([(segment.start, segment.end) for segment in segments]).T
    found = []
    for event in _quakeml(path) if is_xml(path, "list of events") else _centroids(path):
        _check(event.hypocentre, path)
        first, last = np.add(event.hypocentre.time, _ARRIVALS_S)
        during = [segments[row] for row in np.flatnonzero((starts < last) & (ends > first)).tolist()]
        found.append(event._replace(segments=during))
    return found


def _centroids(path: Path) -> Iterable[Recorded]:
    for event in read_events(path)[0]:
        magnitude = mw_from_moment(scalar_moment(event.moment_tensor_rtp_nm) or np.nan)
        place = event.latitude, event.longitude, event.depth_km
        yield Recorded(Hypocentre(event.name, event.origin_time, *place, magnitude), (), {})


def _quakeml(path: Path) -> Iterable[Recorded]:
    events = read_with_obspy("read_events", path, "QuakeML")
    if not len(events):
        raise InputError(f"{path} holds no events; check the file")
    for event in events:
        origins = [origin for origin in (event.preferred_origin(), *event.origins) if origin and origin.time]
        origin = next(
            (each for each in origins if each.origin_type != "centroid"), origins[0] if origins else None
        )
        if origin is None or origin.latitude is None or origin.longitude is None:
            raise InputError(f"{path}: the event {event_name(event)} has no origin time or place; add them")
        size = event.preferred_magnitude() or next(iter(event.magnitudes), None)
        hypocentre = Hypocentre(
            event_name(event),
            origin.time.timestamp,
            float(origin.latitude),
            float(origin.longitude),
            np.nan if origin.depth is None else origin.depth / 1000,
            np.nan if size is None or size.mag is None else float(size.mag),
        )
        yield Recorded(hypocentre, (), _picks(event, origin))


def _picks(event: Any, origin: Any) -> dict[tuple[str, str], list[Marker]]:
    phases, picks = {str(arrival.pick_id): arrival.phase for arrival in origin.arrivals}, defaultdict(list)
    for pick in event.picks:
        label = phases.get(str(pick.resource_id)) or pick.phase_hint
        if label and pick.time and (where := pick.waveform_id) and pick.evaluation_status != "rejected":
            site = (where.network_code or "").upper(), (where.station_code or "").upper()
            picks[site].append(Marker("pick", label, pick.time.timestamp))
    return dict(picks)


def from_headers(segments: Sequence[Segment]) -> list[Recorded]:
    """Files with one epicentre and one origin time are one earthquake. They are listed by time."""
    by_place: dict[tuple[float, ...], list[Segment]] = defaultdict(list)
    for segment in segments:
        if np.isnan(segment.reference):
            raise InputError.at(
                segment.path, None, "miniSEED does not name its earthquake; give events, a QuakeML file"
            )
        _check(own := segment.hypocentre, segment.path)
        by_place[tuple(np.nan_to_num([own.latitude, own.longitude % 360], nan=999).round(3))].append(segment)
    groups = sorted(
        (group for same in by_place.values() for group in _by_time(same)), key=lambda group: _time(group[0])
    )
    return [Recorded(_hypocentre(group), sorted(group, key=lambda each: each.path), {}) for group in groups]


def _time(segment: Segment) -> float:
    return segment.reference if np.isnan(segment.hypocentre.time) else segment.hypocentre.time


def _by_time(segments: list[Segment]) -> list[list[Segment]]:
    groups: list[list[Segment]] = []
    for segment in sorted(segments, key=_time):
        last = groups[-1][-1] if groups else segment
        timed = np.isfinite(last.hypocentre.time + segment.hypocentre.time)
        if not groups or _time(segment) - _time(last) > (_SAME_ORIGIN_S if timed else _SAME_RECORDING_S):
            groups.append([])
        groups[-1].append(segment)
    return groups


def _hypocentre(group: list[Segment]) -> Hypocentre:
    """Each value from the first header that has it."""
    names, *columns = zip(*(segment.hypocentre for segment in group), strict=True)
    values = [next((value for value in column if np.isfinite(value)), np.nan) for column in columns]
    date = date_of(_time(group[0]))
    name = next((name for name in names if re.search(r"\w", name)), f"{date:%Y%m%d%H%M%S}")
    event = Hypocentre(name, *values)
    if np.isnan(event.time):
        log.warning(
            "%s: the header o is missing, so the reference time is taken as the origin", group[0].path
        )
        if np.ptp([segment.reference for segment in group]) < _SAME_ORIGIN_S:
            return event._replace(time=group[0].reference)
    return event


def _check(event: Hypocentre, path: Path) -> None:
    if abs(event.latitude) > 90 or abs(event.longitude) > 360 or abs(event.time) > 3e10:
        place = f"{event.latitude:g}, {event.longitude:g}"
        raise InputError.at(
            path, None, f"the earthquake's place ({place}) or its time cannot be right; mend it"
        )
    if event.depth_km > DEEPEST_KM:
        raise InputError.at(
            path, None, f"the earthquake is {event.depth_km:g} km deep; give up to {DEEPEST_KM:g}"
        )
