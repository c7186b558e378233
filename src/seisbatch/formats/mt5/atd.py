""".ATD: arrival times after realignment (B.7)."""

from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

from seisbatch.formats.mt5.event_line import Event, clock_fields, event_line, read_event, take_clock
from seisbatch.formats.mt5.layout import Column, Cursor, Layout, require_within
from seisbatch.formats.text import Line
from seisbatch.source.records import PHASES, Phase

_TRAVEL_TIME = Layout(station=Column(1, 4, "a"), phase=Column(5, 5, "i"), travel_time_s=Column(6, 13, "f"))
_CLOCK_TIME = Layout(
    station=Column(1, 4, "a"),
    used=Column(5, 5, "i"),
    phase=Column(6, 6, "i"),
    hour=Column(7, 8, "i"),
    minute=Column(9, 10, "i"),
    second=Column(11, 15, "f", 2),
)


class Arrival(NamedTuple):
    station: str
    phase: Phase
    travel_time_s: float
    used: bool = True


def read_arrivals(path: Path) -> tuple[Event, list[Arrival]]:
    """With the appendix's travel times, or the longer lines of clock times that MT5 1.0 writes."""
    lines = Cursor(path, ".ATD file")
    event = read_event(lines.line("the event's line"), place_needed=False)
    return event, [_arrival(line, event) for line in lines.rest()]


def _arrival(line: Line, event: Event) -> Arrival:
    if len(line.text.rstrip()) > _TRAVEL_TIME.columns["travel_time_s"].last:
        values = _CLOCK_TIME.read(line)
        values |= {
            "travel_time_s": event.after_origin_s(take_clock(line, values)),
            "used": bool(values["used"]),
        }
    else:
        values = _TRAVEL_TIME.read(line)
    require_within(line, values, phase=(1, 2), travel_time_s=(1, 7200))
    values["phase"] = PHASES[values["phase"] - 1]
    return Arrival(**values)


def arrival_lines(event: Event, arrivals: Iterable[Arrival]) -> list[str]:
    """As clock times."""
    lines = [event_line(event)]
    for arrival in arrivals:
        clock = clock_fields(event.clock_s + arrival.travel_time_s, 2)
        lines.append(_CLOCK_TIME.line(arrival._asdict() | clock | {"phase": PHASES.index(arrival.phase) + 1}))
    return lines
