"""Lists of earthquakes: CMTSOLUTION, QuakeML, or the sources.dat of nms."""

import re
from contextlib import suppress
from pathlib import Path
from typing import Any

from seisbatch.errors import FieldError, InputError
from seisbatch.formats.dates import parse_time
from seisbatch.formats.nms_files import read_sources_dat
from seisbatch.formats.text import Line, cure_for, quoted, read_lines
from seisbatch.formats.xml_files import is_xml, read_with_obspy
from seisbatch.waveforms.mechanisms import NM_PER_DYNE_CM
from seisbatch.waveforms.sites import Earthquake

_TENSOR = ("mrr", "mtt", "mpp", "mrt", "mrp", "mtp")
_NUMBERS = ("time shift", "half duration", "latitude", "longitude", "depth", *_TENSOR)
_KEY = re.compile(r"\s*([A-Za-z][A-Za-z\s]*?)\s*:(.*)")
_DATE = re.compile(
    r"(\d{4})[-/.\s]+(\d\d?)[-/.\s]+(\d\d?)[T\s]+(\d\d?)[:\s]+(\d\d?)[:\s]+"
    r"(\d+(?:[.,]\d*)?(?: ?[AP]M|Z|[+-]\d\d:?\d\d)?)(?![\w.:])",
    re.IGNORECASE,
)


def read_events(path: Path) -> tuple[list[Earthquake], bool]:
    """The format is told from the content. The second result is whether the file asks for stacking."""
    if is_xml(path, "list of sources"):
        return _read_quakeml(path), False
    lines = [line for line in read_lines(path, "list of sources") if line.content]
    if any(_key_of(line) in _NUMBERS for line in lines[:20]):
        return _read_cmtsolution(lines), False
    return read_sources_dat(path)


def _key_of(line: Line) -> str | None:
    return " ".join(match[1].lower().split()) if (match := _KEY.fullmatch(line.text)) else None


def _read_cmtsolution(lines: list[Line]) -> list[Earthquake]:
    """Each event is a line with the hypocentre's date, then lines of key: value. Tensors are in dyne cm."""
    events: list[tuple[Line, dict[str, Line]]] = []
    for line in lines:
        if (key := _key_of(line)) is None:
            events.append((line, {}))
        elif not events or key in events[-1][1]:
            raise line.error(
                f"{quoted(line.text)} has no hypocentre line before it; start each event with one"
            )
        else:
            events[-1][1][key] = line._replace(text=line.text.partition(":")[2])
    return [_centroid(head, fields, index) for index, (head, fields) in enumerate(events, 1)]


def _centroid(head: Line, fields: dict[str, Line], index: int) -> Earthquake:
    origin_time = _origin_time(head)
    if missing := [key for key in _NUMBERS if key not in fields]:
        raise head.error(f"the event that starts here lacks {', '.join(missing)}; add a line for each")
    delay, half_duration, latitude, longitude, depth, *tensor = (
        fields[key].numbers([key])[0] for key in _NUMBERS
    )
    name = fields["event name"].text.strip() if "event name" in fields else ""
    place = {"delay_s": "time shift", "half_duration_s": "half duration", "depth_km": "depth"}
    try:
        moments = tuple(NM_PER_DYNE_CM * value for value in tensor)
        return Earthquake(
            name or str(index), latitude, longitude, depth, moments, delay, half_duration, origin_time
        )
    except FieldError as error:
        raise fields.get(place.get(error.field, error.field), head).error(error.problem) from None


def _origin_time(head: Line) -> float:
    if match := _DATE.search(head.text):
        with suppress(FieldError):
            return parse_time("{}-{}-{} {}:{}:{}".format(*match.groups()))
    cure = cure_for(head.text, "give year, month, day, hour, minute and second, or put # before a title")
    raise head.error(f"{quoted(head.text)} has no date; {cure}")


def _read_quakeml(path: Path) -> list[Earthquake]:
    events = read_with_obspy("read_events", path, "QuakeML")
    if not len(events):
        raise InputError(f"{path} holds no events; check the file")
    return [_from_obspy(path, event, index) for index, event in enumerate(events, 1)]


def event_name(event: Any) -> str:
    """Of one of ObsPy's events."""
    names = [note.text for note in event.event_descriptions if note.type == "earthquake name"]
    return names[0] if names else re.split("[/=]", str(event.resource_id))[-1]


def _from_obspy(path: Path, event: Any, index: int) -> Earthquake:
    """The preferred moment tensor, at its centroid. Time counts from the hypocentre's, where there is one."""
    name = event_name(event)
    mechanisms = [event.preferred_focal_mechanism(), *event.focal_mechanisms]
    solution = next(
        (m.moment_tensor for m in mechanisms if m and m.moment_tensor and m.moment_tensor.tensor), None
    )
    if solution is None or not event.origins:
        raise InputError(
            f"{path}: event {index} ({name}) has no moment tensor or no origin; remove it, or add one"
        )
    origins = [o for o in event.origins if o.resource_id == solution.derived_origin_id]
    centroid = origins[0] if origins else event.preferred_origin() or event.origins[0]
    hypocentre = next((o for o in event.origins if o.origin_type == "hypocenter" and o.time), centroid)
    tensor = tuple(solution.tensor[f"m_{key[1:]}"] for key in _TENSOR)
    if any(
        value is None
        for value in (centroid.time, centroid.latitude, centroid.longitude, centroid.depth, *tensor)
    ):
        raise InputError(
            f"{path}: event {index} ({name}) lacks a time, a position or a tensor component; add it"
        )
    duration = solution.source_time_function.duration if solution.source_time_function else None
    place = float(centroid.latitude), float(centroid.longitude), centroid.depth / 1000
    times = centroid.time - hypocentre.time, (duration or 0) / 2, hypocentre.time.timestamp
    try:
        return Earthquake(name, *place, tensor, *times)
    except FieldError as error:
        raise InputError(f"{path}: event {index} ({name}): {error.problem}") from None
