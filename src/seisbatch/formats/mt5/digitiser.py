"""DIGIT.TMP: points that were taken from paper records with a digitising tablet (B.2)."""

import logging
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from seisbatch.arrays import Floats
from seisbatch.errors import InputError
from seisbatch.formats.mt5.dig import component_of, is_header
from seisbatch.formats.mt5.event_line import clock_fields, take_clock
from seisbatch.formats.mt5.layout import Column, Cursor, Layout, require_within
from seisbatch.formats.text import Line, quoted

GUIDES = 7

_HEADER = Layout(
    station=Column(1, 4, "a"),
    component=Column(5, 7, "a"),
    instrument=Column(8, 8, "i"),
    paper=Column(9, 9, "i"),
    hour=Column(10, 11, "i"),
    minute=Column(12, 13, "i"),
    second=Column(14, 19, "f", 2),
    magnification=Column(20, 29, "f", 1),
    clock_correction_ms=Column(30, 39, "f", 1),
    pen_radius_mm=Column(40, 49, "f", 1),
    minutes_a_trace=Column(50, 59, "f", 3),
    mm_a_minute=Column(60, 69, "f", 3),
)
_POINT = Layout(x=Column(1, 8, "f"), y=Column(9, 16, "f"), number=Column(17, 21, "i"))

log = logging.getLogger(__name__)


class Tracing(NamedTuple):
    """One record. Points are [point, 2], in the tablet's units.

    Attributes:
        instrument: 1 to 3 as in `data_types`, or 4 for another.
        paper: 1 to 3 for the WWSSN's 15, 30 and 60 mm a minute; 4 to 6 for other paper, with a response to
            displacement, velocity or acceleration.
        guides: Two points far apart on one trace; one on the next trace; two minute marks side by side;
            a mark far along their trace; and the point whose time is `clock_s`.
        line: Of the header, for messages.
    """

    station: str
    component: str
    instrument: int
    paper: int
    clock_s: float
    magnification: float
    clock_correction_ms: float
    pen_radius_mm: float
    minutes_a_trace: float
    mm_a_minute: float
    guides: Floats
    points: Floats
    line: int | None = None


def read_tracings(path: Path) -> list[Tracing]:
    blocks: list[list[Line]] = []
    for line in Cursor(path, "file of digitised points").rest():
        if is_header(line, 4):
            blocks.append([])
        elif not blocks:
            raise line.error(f"{quoted(line.text)} is not a record's header; begin with the station's code")
        blocks[-1].append(line)
    if not blocks:
        raise InputError.at(path, None, "there are no records; check the name")
    return [_tracing(header, rows) for header, *rows in blocks]


def _tracing(header: Line, rows: Sequence[Line]) -> Tracing:
    values = _HEADER.read(header)
    values |= {"component": component_of(header, values["component"]), "clock_s": take_clock(header, values)}
    sizes = dict.fromkeys(("pen_radius_mm", "minutes_a_trace", "mm_a_minute"), (0, 1e6))
    require_within(header, values, instrument=(1, 4), paper=(1, 6), **sizes)
    if not values["magnification"]:
        raise header.error("the magnification is 0; give it in columns 20 to 29")
    guides: list[tuple[float, float]] = []
    points = {}
    for row in rows:
        x, y, number = _point(row)
        require_within(row, {"x": x, "y": y}, x=(-1e8, 1e8), y=(-1e8, 1e8))
        if number is None and len(guides) == GUIDES:
            raise row.error(f"{quoted(row.text)} has no point number; give it in columns 17 to 21")
        if number == 0:
            log.warning("%s", row.error("the point's number is 0, so it is left out"))
        elif len(guides) < GUIDES:
            guides.append((x, y))
        else:
            points[number or 0] = x, y
    if len(points) < 2:
        raise header.error(
            f"{values['station']} has {len(guides) + len(points)} points; give the {GUIDES} that place it, "
            "and 2 or more of its waveform"
        )
    waveform = np.array([points[number] for number in sorted(points)])
    return Tracing(**values, guides=np.array(guides), points=waveform, line=header.number)


def _point(row: Line) -> tuple[float, float, float | None]:
    if len(row.tokens()) > 2:
        x, y, number = row.numbers(list(_POINT.columns))
        return x, y, number
    x, y, number = _POINT.read(row).values()
    return x, y, number if row.text[16:].strip() else None


def tracing_lines(tracings: Iterable[Tracing]) -> list[str]:
    lines = []
    for tracing in tracings:
        lines += ["", _HEADER.line(tracing._asdict() | clock_fields(tracing.clock_s, 3))]
        for points in (tracing.guides, tracing.points):
            lines += [
                _POINT.line({"x": x, "y": y, "number": n}) for n, (x, y) in enumerate(points.tolist(), 1)
            ]
    return lines[1:]
