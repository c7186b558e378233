"""CPS's file96: text traces, in one block for each source and receiver."""

import math
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from functools import lru_cache
from itertools import accumulate, groupby, islice, pairwise
from typing import BinaryIO, NamedTuple, TextIO

import numpy as np

from seisbatch.arrays import Floats
from seisbatch.errors import InputError
from seisbatch.formats.file96_samples import LINE_BYTES, PER_LINE, plain_samples
from seisbatch.formats.fortran import e16_8_lines, e_format, g_format
from seisbatch.formats.text import Line, decoded, header_text, is_comment, parse_number, plain, quoted
from seisbatch.waveforms.gather import KM_PER_DEGREE, Gather, Ray, Trace
from seisbatch.waveforms.instants import Instant
from seisbatch.waveforms.mechanisms import FUNCTIONS, PRESSURES

UNDEFINED = -12345.0
GREEN_SLOTS = (*FUNCTIONS, *PRESSURES)

_COMPONENT_CODES = {"Z": 1, "N": 2, "E": 3, "R": 4, "T": 5}
_OTHER_CODE = 6
_DATE = ("YEAR", "MONTH", "DAY", "HOUR", "MINUTE", "SECOND")
_FIRST_LINE = re.compile("FILE([0-9]{0,2})", re.IGNORECASE)
_LINES_AT_ONCE, _LONGEST_LINE = 4096, 4096

# Most of a header's fields stood in the one before.
_g_field, _e_field, _text_field = (lru_cache(256)(layout) for layout in (g_format, e_format, header_text))


class Layout(NamedTuple):
    """What a block's header says beyond its gather, and a filter passes on.

    Attributes:
        capacity: The number in FILE03.
        codes: JSRC: for each of the 21 places, the kind of component that is there, or 0.
        degrees: The distance.
    """

    capacity: int
    codes: tuple[int, ...]
    degrees: float


class Block(NamedTuple):
    gather: Gather
    layout: Layout

    @property
    def slots(self) -> tuple[int, ...]:
        """The place of each trace among the 21, counted from 1."""
        return tuple(slot for slot, code in enumerate(self.layout.codes, 1) if code)

    def filtered(self, change: Callable[[Floats, float], Floats]) -> "Block":
        """`change` takes samples [trace, time] and their interval in s."""
        traces = []
        for (dt, _), group in groupby(self.gather.traces, lambda trace: (trace.dt_s, len(trace.samples))):
            alike = list(group)
            rows = change(np.array([trace.samples for trace in alike]), dt)
            traces += [replace(trace, samples=row) for trace, row in zip(alike, rows, strict=True)]
        return Block(replace(self.gather, traces=tuple(traces)), self.layout)

    def only(self, slot: int) -> "Block":
        """One of `slots`, as a block of its own."""
        layout = Layout(1, (self.layout.codes[slot - 1],), self.layout.degrees)
        return Block(replace(self.gather, traces=(self.gather.traces[self.slots.index(slot)],)), layout)


def component_code(name: str) -> int:
    """JSRC's number for a component or a Green's function. Those of pressure count as vertical."""
    return _COMPONENT_CODES.get(name[:1], 1 if name in PRESSURES else _OTHER_CODE)


def write_file96(stream: BinaryIO, gathers: Iterable[Gather]) -> None:
    write_blocks(stream, (Block(gather, _usual_layout(gather)) for gather in gathers))


def write_blocks(stream: BinaryIO, blocks: Iterable[Block]) -> None:
    for gather, layout in blocks:
        pieces = [_station_header(gather, layout).encode()]
        for trace, lines in zip(gather.traces, _sample_lines(gather.traces), strict=True):
            header = (
                f"{_text_field(trace.name, 8)}\n"
                f"{trace.dip + 0.0:10.3f} {trace.azimuth:10.3f} "
                f"{_g_field(trace.dt_s, 12, 5)} {len(trace.samples):5d}\n"
                f"{_moment_text(trace.start)}\n"
            )
            pieces += header.encode(), lines
        stream.write(b"".join(pieces))


def _sample_lines(traces: Sequence[Trace]) -> list[bytes]:
    """Short traces are formatted all at once, as each call has a cost of its own."""
    ends = list(accumulate((-(-len(trace.samples) // PER_LINE) for trace in traces), initial=0))
    if len(traces) == 1 or ends[-1] > _LINES_AT_ONCE:
        return [e16_8_lines(trace.samples) for trace in traces]
    joined = np.zeros(PER_LINE * ends[-1])
    for trace, first in zip(traces, ends, strict=False):
        joined[PER_LINE * first : PER_LINE * first + len(trace.samples)] = trace.samples
    text = e16_8_lines(joined)
    return [text[LINE_BYTES * first : LINE_BYTES * last] for first, last in pairwise(ends)]


def _usual_layout(gather: Gather) -> Layout:
    names, degrees = [trace.name for trace in gather.traces], gather.ray.distance_km / KM_PER_DEGREE
    if set(names) <= set(GREEN_SLOTS):
        codes = tuple(component_code(name) * (name in names) for name in GREEN_SLOTS)
        return Layout(len(GREEN_SLOTS), codes, degrees)
    capacity = 1 if len(names) == 1 else 3 if len(names) <= 3 else 16
    return Layout(capacity, tuple(map(component_code, names)), degrees)


def _station_header(gather: Gather, layout: Layout) -> str:
    ray = gather.ray

    def place(position: tuple[float, ...], depth: float) -> str:
        latitude, longitude = _marked(position)
        return f"{latitude:13.6f} {longitude:13.6f} {_g_field(depth, 18, 7)}"

    lines = (
        f"FILE{layout.capacity:02d}.02",
        "SYNTHETIC" if gather.synthetic else "OBSERVED",
        "TIME_DOMAIN",
        _text_field(gather.units, 16),
        _text_field(gather.processing_note, 80),
        f"{_moment_text(gather.origin)} {place(ray.source_position, ray.source_depth_km)}",
        _text_field(gather.station, 8),
        place(ray.receiver_position, ray.receiver_depth_km),
        f"{ray.distance_km:15.4f} {layout.degrees:15.4f} "
        f"{_g_field(ray.azimuth, 18, 7)} {_g_field(ray.back_azimuth, 18, 7)}",
        _text_field(gather.pulse_note, 80),
        _text_field(gather.model_name, 80),
        _text_field(gather.pressure_units, 16),
        "".join(_g_field(time, 20, 10) for time in _marked(ray.arrivals_s)),
        "".join(_e_field(constant, 12, 4) for constant in ray.source_medium),
        "LINE15",
        "LINE16",
        (" %2d" * len(layout.codes) % layout.codes) + "  0" * (len(GREEN_SLOTS) - len(layout.codes)),
    )
    return "\n".join(lines) + "\n"


def _moment_text(moment: Instant) -> str:
    year, month, day, hour, minute, second = moment
    return f"{year:5d} {month:2d} {day:2d} {hour:2d} {minute:2d} {_g_field(second, 12, 5)}"


def read_file96(stream: BinaryIO, name: str) -> Iterator[Block]:
    """The blocks of a file or a pipe, one at a time. `name` stands for it in messages."""
    with decoded(stream) as text:
        reader = _Reader(text, name)
        if (first := reader.next_filled()) is None:
            raise InputError.at(
                name, None, "there are no traces; check the program that should have written them"
            )
        while first is not None:
            yield reader.block(first)
            first = reader.next_filled()


class _Reader:
    def __init__(self, text: TextIO, name: str) -> None:
        self._lines, self._name, self._number = text, name, 0
        self._double_spaced = False

    def block(self, first: Line) -> Block:
        if not (kind := _FIRST_LINE.match(first.text)):
            raise first.error(f"a file96 block starts with FILE, not {quoted(first.text)}; check the input")
        synthetic = self._keyword("SYNTHETIC", "OBSERVED") == "SYNTHETIC"
        self._keyword("TIME_DOMAIN")
        self._double_spaced = self._number == first.number + 4
        units, processing = self._text(), self._text()
        event = self._filled()
        *date, source_latitude, source_longitude, source_depth = _numbers(
            event, (*_DATE, "LAT", "LON", "DEPTH")
        )
        station = self._text()
        *receiver_position, receiver_depth = _numbers(self._filled(), ("LAT", "LON", "DEPTH"))
        distance, degrees, azimuth, back_azimuth = _numbers(self._filled(), ("KM", "DEGREES", "AZ", "BAZ"))
        pulse, model, pressure_units = self._text(), self._text(), self._text()
        arrivals = _numbers(self._filled(), ("TP", "TSV", "TSH"))
        medium = _numbers(self._filled(), ("A", "C", "F", "L", "N", "RHO"))
        self._text(), self._text()
        flags = self._filled()
        codes = tuple(map(math.ceil, _numbers(flags)))
        if not any(codes):
            raise flags.error("the flags announce no trace; check the program that wrote them")
        ray = Ray(
            distance,
            source_depth,
            receiver_depth,
            _known(arrivals),
            tuple(medium),
            azimuth,
            back_azimuth,
            _known([source_latitude, source_longitude]),
            _known(receiver_position),
        )
        traces = tuple(self._trace() for code in codes if code)
        origin = _moment(event, date)
        gather = Gather(
            ray, traces, units, model, pulse, processing, station, synthetic, origin, pressure_units
        )
        return Block(gather, Layout(int(kind[1] or len(GREEN_SLOTS)), codes, degrees))

    def _trace(self) -> Trace:
        first = self._filled()
        name = first.text
        name, sampling = (
            ("", first) if not name.isalnum() and len(first.tokens()) >= 4 else (name, self._filled())
        )
        dip, azimuth, dt, count = _numbers(sampling, ("INCIDENCE", "AZIMUTH", "DT", "NPTS"))
        if dt <= 0 or count < 1 or not count.is_integer():
            raise sampling.error(f"{count:g} samples {dt:g} s apart are not a trace; mend the header")
        start = self._filled()
        moment = _moment(start, _numbers(start, _DATE))
        return Trace(name.upper(), self._samples(int(count), sampling), dt, moment, dip, azimuth)

    def _samples(self, count: int, claim: Line) -> Floats:
        pieces, missing = [], count
        while missing > 0:
            lines = list(islice(self._lines, min(-(-missing // PER_LINE), _LINES_AT_ONCE)))
            if not lines or _cut_in_a_number(lines[-1]):
                self._number += len(lines)
                raise self._ended(f"inside a trace of {count} samples")
            if (values := plain_samples("".join(lines))) is None:
                numbered = enumerate((plain(text, self._name, "file96") for text in lines), self._number + 1)
                rows = (_sample_row(Line(self._name, *pair), count, claim) for pair in numbered)
                values = np.array([value for row in rows for value in row])
            self._number += len(lines)
            pieces.append(values)
            missing -= len(values)
        return (pieces[0] if len(pieces) == 1 else np.concatenate(pieces))[:count]

    def next_filled(self) -> Line | None:
        while text := self._lines.readline(_LONGEST_LINE):
            self._number += 1
            if (text := plain(text, self._name, "file96").strip()) and not is_comment(text):
                return Line(self._name, self._number, text)
        return None

    def _filled(self) -> Line:
        if (line := self.next_filled()) is None:
            raise self._ended("inside a header")
        return line

    def _text(self) -> str:
        """A line of free text, which may be blank."""
        for _ in range(1 + self._double_spaced):
            if not (text := self._lines.readline(_LONGEST_LINE)):
                raise self._ended("inside a header")
            self._number += 1
        return plain(text, self._name, "file96").strip()

    def _keyword(self, *choices: str) -> str:
        line = self._filled()
        if (word := line.text if line.text in choices else line.content.upper()) not in choices:
            raise line.error(f"found {quoted(line.text)} where file96 has {' or '.join(choices)}; mend it")
        return word

    def _ended(self, where: str) -> InputError:
        return InputError.at(self._name, self._number, f"the input ends {where}; write it again, whole")


def _sample_row(line: Line, count: int, claim: Line) -> list[float]:
    words = line.tokens()
    if len(words) == 1 and parse_number(words[0]) is None and words[0][:1].isalpha():
        raise claim.error(
            f"NPTS is {count}, but the samples end at line {line.number}, {quoted(line.text)}; mend either"
        )
    return line.numbers()


def _cut_in_a_number(line: str) -> bool:
    """Whether the last line stops short of its last exponent, which would read as a much larger number."""
    return not line[-1].isspace() and not re.search(r"[ED][+-][0-9]{2,3}$", line, re.IGNORECASE)


def _marked(values: Iterable[float]) -> list[float]:
    return [UNDEFINED if math.isnan(value) else value for value in values]


def _numbers(line: Line, names: Sequence[str] | None = None) -> Sequence[float]:
    """As `Line.numbers`, and many times faster for what a program wrote."""
    values = _plain_numbers(line.text)
    return values if values and len(values) == len(names or values) else line.numbers(names)


@lru_cache(256)
def _plain_numbers(text: str) -> tuple[float, ...]:
    try:
        values = tuple(map(float, text.split()))
    except ValueError:
        return ()
    return values if math.isfinite(sum(values)) else ()


def _known(values: Sequence[float]) -> tuple[float, ...]:
    return tuple(np.nan if value == UNDEFINED else value for value in values)


def _moment(line: Line, values: Sequence[float]) -> Instant:
    year, month, day, hour, minute = map(int, values[:5])
    moment = Instant(year, month, day, hour, minute, values[5])
    try:
        moment.timestamp()
    except (ValueError, OverflowError):
        raise line.error(f"{year}-{month}-{day} is not a date; mend it, or give zeros") from None
    return moment
