""".DIG and .DSN: records as they were digitised or recorded (B.3). Either file may hold either kind."""

import logging
import re
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

import numpy as np

from seisbatch.arrays import Floats
from seisbatch.errors import InputError
from seisbatch.formats.control_lines import whole_number
from seisbatch.formats.mt5.data_types import OTHER_PAPER, is_digital, require_instrument
from seisbatch.formats.mt5.event_line import (
    Event,
    clock_fields,
    event_line,
    is_event_line,
    read_event,
    take_clock,
)
from seisbatch.formats.mt5.layout import (
    MOST_POINTS,
    Column,
    Cursor,
    Layout,
    free_numbers,
    list_lines,
    require_within,
)
from seisbatch.formats.mt5.responses import read_roots, root_lines
from seisbatch.formats.text import Line, quoted
from seisbatch.waveforms.instruments import PolesZeros

_COMPONENT = re.compile("[lsb][pbva][a-z0-9]", re.IGNORECASE)
_HEADER = Layout(
    station=Column(1, 4, "a"),
    instrument=Column(5, 5, "i"),
    component=Column(6, 8, "a"),
    magnification=Column(9, 18, "f", 1),
    label=Column(19, 30, "a"),
    hour=Column(31, 32, "i"),
    minute=Column(33, 34, "i"),
    second=Column(35, 39, "f", 2),
    dt_s=Column(40, 44, "f", 2),
    latitude=Column(45, 51, "f", 2),
    longitude=Column(52, 58, "f", 2),
)
_COUNTS = Layout(
    points=Column(1, 5, "f"),
    zeros=Column(6, 10, "f"),
    poles=Column(11, 15, "f"),
    constant=Column(16, 25, "f"),
)

log = logging.getLogger(__name__)


class Seismogram(NamedTuple):
    """One component. A digital one has `dt_s` and `response`; one from paper has `times_s`.

    Attributes:
        component: Such as lpz. A v or an a in the middle marks a response to velocity or acceleration.
        magnification: Negative for reversed polarity. Digital samples are to be divided by it.
        clock_s: The time after midnight from which samples count.
        latitude, longitude: Both 0 if they are in the list of stations.
        line: Of the header, for messages.
    """

    station: str
    instrument: int
    component: str
    magnification: float
    clock_s: float
    microns: Floats
    times_s: Floats | None = None
    dt_s: float = 0.0
    response: PolesZeros | None = None
    latitude: float = 0.0
    longitude: float = 0.0
    label: str = ""
    line: int | None = None

    @property
    def derivatives(self) -> int:
        return "va".find(self.component[1]) + 1


def is_header(line: Line, component_at: int) -> bool:
    """MT5 looks for a letter, but the codes of some stations now start with a digit."""
    return line.text[:1].isalpha() or bool(_COMPONENT.match(line.text, component_at))


def component_of(line: Line, text: str) -> str:
    if not _COMPONENT.fullmatch(text):
        raise line.error(
            f"the component is {quoted(text)} in {quoted(line.text)}; give lpz, lpn, lpe, spz or bbz, "
            "and check the columns"
        )
    return text.lower()


def read_seismograms(path: Path) -> tuple[Event | None, list[Seismogram]]:
    """The event's line may be absent."""
    lines, event, records = Cursor(path, "file of records"), None, []
    if (first := lines.ahead()) and is_event_line(first):
        event = read_event(lines.line("the event"))
    counted = True
    for line in lines.rest():
        if is_header(line, 5):
            records.append(_seismogram(line, lines))
            counted = True
        elif counted and any(map(str.isdigit, line.content)):
            log.warning(
                "%s", line.error("these numbers belong to no record, and are left out; check the counts")
            )
            counted = False
    if not records:
        raise InputError.at(
            path, None, "there are no records; begin each with a header that names its station"
        )
    return event, records


def _seismogram(header: Line, lines: Cursor) -> Seismogram:
    values = _HEADER.read(header)
    values |= {"component": component_of(header, values["component"]), "clock_s": take_clock(header, values)}
    require_instrument(header, values["instrument"], OTHER_PAPER)
    require_within(header, values, latitude=(-90, 90), longitude=(-180, 360))
    if not values["magnification"]:
        raise header.error("the magnification is 0; give it in columns 9 to 18, or 1 if there is none")
    name, digital = f"{values['station']} {values['component']}", is_digital(values["instrument"])
    line = lines.line(f"the number of points of {name}")
    counts = _digital_counts(line) if digital else free_numbers(line) or [0.0]
    count = whole_number(line, "the number of points", counts[0], 2, MOST_POINTS)
    if digital:
        require_within(header, values, dt_s=(1e-4, 100))
        values["response"], rest = read_roots(lines, counts[1:])
        values["microns"], rest = lines.numbers(count, f"the samples of {name}", rest)
    else:
        begun = counts[1:] if any(counts[1:]) else []  # Zeros only fill the fields of a digital record.
        pairs, rest = lines.numbers(2 * count, f"the times and amplitudes of {name}", begun)
        values |= {"times_s": pairs[::2] / 100, "microns": pairs[1::2]}
    if rest:
        log.warning("%s", lines.last.error(f"{name} goes on past its {count} points; the rest is left out"))
    return Seismogram(**values, line=header.number)


def _digital_counts(line: Line) -> list[float]:
    """The constant may touch the number of poles. One converter adds the frequency at which it holds."""
    if len(line.tokens()) < 4 and line.text[15:16].strip() and line.text[14].isdigit():
        return list(_COUNTS.read(line).values())
    counts = free_numbers(line) or [0.0]
    return counts[:4] if len(counts) == 5 else counts


def seismogram_lines(event: Event | None, records: Iterable[Seismogram]) -> list[str]:
    lines = [] if event is None else [event_line(event)]
    for record in records:
        lines.append(_HEADER.line(record._asdict() | clock_fields(record.clock_s, 2)))
        if record.response is not None:
            counts, *roots = root_lines(record.response)
            lines += [f"{len(record.microns):5d}{counts}", *roots, *list_lines(record.microns)]
        else:
            points = np.column_stack([100 * np.asarray(record.times_s), record.microns]).round() + 0.0
            pairs = [f" {time:7.0f} {amplitude:7.0f}" for time, amplitude in points.tolist()]
            lines += [
                f"{len(pairs):5d}",
                *("".join(pairs[first : first + 5]) for first in range(0, len(pairs), 5)),
            ]
    return lines
