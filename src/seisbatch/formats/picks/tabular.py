"""Picks and events in tables with named columns, as GaMMA, PhaseNet and spreadsheets write them."""

import logging
import math
import re
from pathlib import Path

import numpy as np

from seisbatch.arrays import Floats
from seisbatch.errors import FieldError, InputError
from seisbatch.formats.dates import parse_time
from seisbatch.formats.picks.bulletin import Bulletin
from seisbatch.formats.tables import Rows, Table, find_table, first_lines

_EVENT = ("eventid", "eventindex", "event", "evid", "eventidx", "idxeve", "eventname", "shotid")
PICK_TITLES = {
    "event": _EVENT,
    "station": ("stationid", "station", "sta", "stationcode", "code"),
    "network": ("network", "net"),
    "phase": ("phasetype", "phase", "type", "phasehint"),
    "arrival": ("phasetime", "arrivaltime", "picktime", "time", "timestamp"),
    "travel time": ("traveltimes", "traveltime"),
    "residual": ("residuals",),
    "error": ("sigmas", "errors", "uncertaintys", "sigma", "error", "uncertainty"),
    "weight": ("weight",),
    "origin": ("origintime", "eventtime"),
    "latitude": ("eventlatitude", "eventlat", "shotlat", "sourcelatitude", "evla"),
    "longitude": ("eventlongitude", "eventlon", "shotlon", "sourcelongitude", "evlo"),
    "depth": ("eventdepthkm", "shotdepthkm", "sourcedepthkm"),
}
_EVENT_TITLES = {
    "event": (*_EVENT, "id", "name"),
    "origin": ("origintime", "time", "eventtime"),
    "latitude": ("latitude", "lat"),
    "longitude": ("longitude", "lon"),
    "depth": ("depthkm",),
    "depth in m": ("depthm",),
}
_SHORTEST_SPREAD_S = 0.002  # as a number of days, three minutes
_NO_EVENT = ("", "-1", "-1.0", "nan")

log = logging.getLogger(__name__)


def read_pick_table(table: Table, events_path: Path | None) -> Bulletin:
    """Times are dates or seconds after 1970, or travel times, or residuals.

    A source without a name is known by its place.
    """
    column = next((name for name in ("arrival", "travel time", "residual") if name in table.columns), None)
    if column is None or not table.columns.keys() & {"event", "latitude"}:
        raise table.head.error(
            "picks need a column event_id, and one of time, travel_time_s or residual_s; add them, "
            "or associate the picks first"
        )
    bulletin, rows_of = Bulletin(table.path), dict[str, int]()
    bulletin.relative = column == "residual"
    listed = {} if events_path is None else _read_events(events_path)
    for rows in table.chunks():
        times = _times(rows, column) if column == "arrival" else rows.numbers(column)
        origins = np.column_stack(
            [
                _times(rows, "origin"),
                *(rows.numbers(name, math.nan) for name in ("latitude", "longitude", "depth")),
            ]
        )
        if column == "arrival" and np.isnan(times).any():
            raise rows.line(int(np.isnan(times).argmax())).error("the time is blank; give one")
        names = (
            rows.text("event")
            if "event" in table.columns
            else [" ".join(map(repr, origin)) for origin in origins.tolist()]
        )
        codes = [
            f"{network}.{code}" if network and "." not in code else code
            for network, code in zip(rows.text("network"), rows.text("station"), strict=True)
        ]
        values = zip(
            times.tolist(),
            rows.numbers("error", math.nan).tolist(),
            rows.numbers("weight", 1).tolist(),
            strict=True,
        )
        for index, (name, code, phase, (time, error, weight)) in enumerate(
            zip(names, codes, rows.text("phase"), values, strict=True)
        ):
            if name in _NO_EVENT:
                bulletin.unassociated += 1
                continue
            if name not in rows_of:
                origin, *place = listed.get(name) or origins[index].tolist()
                origin = origin if not math.isnan(origin) else time if column == "arrival" else 0.0
                rows_of[name] = bulletin.add_event(
                    rows.line(index), name * ("event" in table.columns), origin, *place
                )
            event = rows_of[name]
            time -= bulletin.origins[4 * event] if column == "arrival" else 0.0
            bulletin.add_pick(rows.line_numbers[index], code, phase, time, error, weight, event)
    if column == "arrival" and 0 < np.abs(bulletin.values[::3]).max(initial=0) < _SHORTEST_SPREAD_S:
        raise InputError(
            f"{table.path}: the times of each event agree within {_SHORTEST_SPREAD_S:g}, so they seem to be "
            "a spreadsheet's days; write them as 2016-10-14T00:00:09.27"
        )
    if listed and not listed.keys() & rows_of.keys():
        raise InputError(
            f"no event of {events_path} is named in {table.path}; check that their first columns agree"
        )
    if listed and (unlisted := [name for name in rows_of if name not in listed]):
        log.warning(
            "%s lacks %d of the events in %s, such as %r", events_path, len(unlisted), table.path, unlisted[0]
        )
    return bulletin


def _times(rows: Rows, field: str) -> Floats:
    """Seconds after 1970, and NaN where blank. A date without a zone is in UTC."""
    return np.array(
        [_time(rows, index, text) if text else math.nan for index, text in enumerate(rows.text(field))]
    )


def _time(rows: Rows, index: int, text: str) -> float:
    if re.fullmatch(r"-?[0-9]{1,10}([.,][0-9]*)?", text):
        return float(text.replace(",", "."))
    try:
        return parse_time(text)
    except FieldError as error:
        raise rows.line(index).error(error.problem) from None


def _read_events(path: Path) -> dict[str, list[float]]:
    table = find_table(
        first_lines(path, "list of events"),
        "list of events",
        _EVENT_TITLES,
        ("event", "latitude", "longitude"),
    )
    if table is None or not table.columns.keys() & {"depth", "depth in m"}:
        raise InputError.at(
            path, None, "no line names the columns; start with: event_id,time,latitude,longitude,depth_km"
        )
    events: dict[str, list[float]] = {}
    for rows in table.chunks():
        depths = (
            rows.numbers("depth", math.nan)
            if "depth" in table.columns
            else rows.numbers("depth in m", math.nan) / 1000
        )
        origins = np.column_stack(
            [
                _times(rows, "origin"),
                rows.numbers("latitude", math.nan),
                rows.numbers("longitude", math.nan),
                depths,
            ]
        )
        for index, name in enumerate(rows.text("event")):
            if events.setdefault(name, origin := origins[index].tolist()) is not origin:
                raise rows.line(index).error(
                    f"the event {name!r} is listed twice; give each a name of its own"
                )
    if not events:
        raise table.head.error("no events follow these titles; add a row for each")
    return events
