""".INV: evenly sampled P and SH waves, ready to be inverted (B.4)."""

from collections.abc import Iterable
from pathlib import Path, PureWindowsPath
from typing import NamedTuple

from seisbatch.arrays import Floats
from seisbatch.errors import InputError
from seisbatch.formats.mt5.data_types import is_digital, require_instrument, type_number
from seisbatch.formats.mt5.event_line import Event, event_line, read_event
from seisbatch.formats.mt5.layout import (
    Column,
    Cursor,
    Layout,
    in_any_case,
    list_lines,
    require_within,
    starts_with_number,
)
from seisbatch.formats.mt5.responses import Calibration, read_response, read_roots, root_lines
from seisbatch.formats.text import Line, quoted
from seisbatch.source.records import PHASES, Phase
from seisbatch.waveforms.instruments import PolesZeros

_HEADER = Layout(
    station=Column(1, 4, "a"),
    phase=Column(5, 5, "i"),
    response_flag=Column(6, 6, "i"),
    instrument=Column(7, 7, "i"),
    distance_deg=Column(8, 15, "f", 2),
    azimuth=Column(16, 23, "f", 2),
    magnification=Column(24, 31, "f"),
    start_s=Column(32, 39, "f", 2),
    weight=Column(40, 44, "f", 1),
    onset=Column(45, 49, "i"),
    points=Column(50, 54, "i"),
    peak=Column(55, 62, "f"),
    dt_s=Column(63, 68, "f", 2),
    arrival_s=Column(69, 74, "f", 2),
    high_pass_s=Column(75, 80, "f", 2),
)


class Waveform(NamedTuple):
    """One record. Without samples, it asks for a synthetic.

    Attributes:
        start_s: Of the first sample, after the origin time.
        onset: The sample at which the wave begins, counted from 1.
        dt_s: 0 for that of its type of data.
        arrival_s: When the wave was predicted, after the first sample; 0 or less for the time of `onset`.
        high_pass_s: The corner of a filter that the samples have been through, or 0.
        response: Of a digital record, or from `response_file`; None if the instrument is built in.
        derivatives: 1 or 2 if that response is to velocity or to acceleration.
        line: Of the header, for messages.
    """

    station: str
    phase: Phase
    instrument: int
    distance_deg: float
    azimuth: float
    magnification: float
    start_s: float
    onset: int
    microns: Floats
    dt_s: float
    arrival_s: float = 0.0
    weight: float = 1.0
    high_pass_s: float = 0.0
    response: Calibration | None = None
    response_file: str = ""
    derivatives: int = 0
    line: int | None = None

    @property
    def name(self) -> str:
        return f"{self.station} {self.phase}"

    @property
    def type_number(self) -> int:
        return type_number(self.phase, self.instrument)


def read_waveforms(path: Path) -> tuple[Event, list[Waveform]]:
    """With the response files that it names."""
    lines = Cursor(path, ".INV file")
    event = read_event(lines.line("the event's line"), place_needed=False)
    records = [_waveform(header, lines) for header in lines.rest()]
    if not records:
        raise InputError.at(path, None, "there are no records after the event's line; add them with mt5int")
    return event, records


def _waveform(header: Line, lines: Cursor) -> Waveform:
    if starts_with_number(header) and header.text[4:7].replace(" ", "0")[:1] not in "12":
        raise header.error(
            f"{quoted(header.text)} is not a record's header; mend the count of the record before"
        )
    values = _HEADER.read(header)
    require_instrument(header, values["instrument"])
    sizes = dict.fromkeys(("weight", "onset", "points", "dt_s", "high_pass_s"), (0, 1e5))
    require_within(
        header,
        values,
        phase=(1, 2),
        response_flag=(0, 7),
        distance_deg=(0, 180),
        azimuth=(-360, 720),
        **sizes,
    )
    if not values["magnification"]:
        raise header.error("the magnification is 0; give it in columns 24 to 31, or 1 if there is none")
    flag, count, _ = (values.pop(name) for name in ("response_flag", "points", "peak"))
    values |= {"phase": PHASES[values["phase"] - 1], "derivatives": min(flag // 2, 2)}
    name, rest = f"{values['station']} {values['phase']}", list[float]()
    if flag % 2:
        values["response_file"] = lines.line(f"the name of the response file of {name}").text.strip()
        values["response"] = read_response(_response_path(lines.last, values["response_file"]))
    elif is_digital(values["instrument"]):
        values["response"], rest = read_roots(lines)
    values["microns"], rest = lines.numbers(count, f"the samples of {name}", rest)
    lines.require_done(rest, f"the samples of {name}")
    return Waveform(**values, line=header.number)


def _response_path(line: Line, name: str) -> Path:
    """Beside the .INV, or in the working folder. A DOS path that leads nowhere stands for its last part."""
    spellings = name.replace("\\", "/"), PureWindowsPath(name).name
    for path in (folder / each for each in spellings for folder in (Path(line.path).parent, Path())):
        if len(name) < 255 and in_any_case(path).is_file():
            return in_any_case(path)
    raise line.error(f"the response file {quoted(name)} does not exist; put it beside this file")


def waveform_lines(event: Event, records: Iterable[Waveform]) -> list[str]:
    lines = [event_line(event)]
    for record in records:
        fields = {
            "phase": PHASES.index(record.phase) + 1,
            "response_flag": bool(record.response_file) + 2 * record.derivatives,
            "points": len(record.microns),
            "peak": round(abs(record.microns).max(initial=0)),
        }
        lines.append(_HEADER.line(record._asdict() | fields))
        if record.response_file:
            lines.append(record.response_file)
        elif isinstance(record.response, PolesZeros):
            lines += root_lines(record.response)
        lines += list_lines(record.microns)
    return lines
