"""MT5FPS.HDR: a catalogue that grows by a title and two lines a sub-event for each solution (B.6)."""

import math
import re
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any, NamedTuple

from seisbatch.errors import InputError
from seisbatch.files import locked
from seisbatch.formats.mt5.data_types import LABELS
from seisbatch.formats.mt5.event_line import clock_fields
from seisbatch.formats.mt5.layout import Column, Cursor, Layout, in_dos, side_by_side
from seisbatch.formats.mt5.summary import AXES, SourceRows, Summary
from seisbatch.formats.text import Line, header_text, quoted
from seisbatch.source.subevents import TENSOR

NAME = "MT5FPS.HDR"

_BRIEF = Layout(
    {"date": Column(1, 6, "a")} | side_by_side(("hour", "minute"), 7, 2, "i"),
    {
        "tenths": Column(11, 13, "i"),
        "latitude_x100": Column(14, 18, "f"),
        "longitude_x100": Column(19, 24, "f"),
    },
    {"depth_km": Column(25, 27, "i"), "magnitude_x10": Column(28, 29, "i"), "stations": Column(30, 32, "i")},
    {"moment_nm_digits": Column(33, 35, "i"), "moment_nm_power": Column(36, 37, "i")},
    {"strike": Column(38, 41, "i"), "dip": Column(42, 44, "i"), "rake": Column(45, 48, "i")},
    side_by_side(TENSOR, 49, 5, "f", 2),
    listing=True,
)
_PLANES = slice(68, 122)
_RATIO_ENDS = (160, 163)  # as MT5 writes it, and as the appendix has it
_TITLE = re.compile(r"(.*?)\s*(\d\d-\d\d-\d{4}\s+[\d:]+)\s*")


def _expanded(ratio_end: int) -> Layout:
    return Layout(
        {"date": Column(1, 6, "a")} | side_by_side(("hour", "minute"), 7, 3, "i"),
        {"second": Column(13, 17, "f", 1)} | side_by_side(("latitude", "longitude"), 18, 8, "f", 2),
        side_by_side(("depth_km", "depth_km_error"), 34, 6, "f", 1),
        {"magnitude": Column(46, 49, "f", 1), "stations": Column(50, 53, "i")},
        {"moment_nm_digits": Column(54, 56, "f"), "moment_nm_power": Column(57, 58, "f")},
        {"moment_nm_error_digits": Column(59, 61, "f"), "moment_nm_error_power": Column(62, 63, "f")},
        {"duration_s": Column(64, 68, "f", 1)} | side_by_side(("strike", "strike_error"), 69, 4, "f"),
        side_by_side(("dip", "dip_error"), 77, 3, "f")
        | side_by_side(("rake", "rake_error", *AXES), 83, 4, "f"),
        side_by_side(LABELS, 123, 3, "i"),
        {"water_km": Column(144, 147, "f", 1), "residual_variance": Column(148, 156, "e", 2)},
        {"percent": Column(157, ratio_end, "f")},
        side_by_side([name + end for name in TENSOR for end in ("", "_error")], ratio_end + 1, 5, "f", 2),
        listing=True,
    )


class Entry(NamedTuple):
    """Each sub-event's values are named as in a `Summary`. One that ends in _error is two standard errors."""

    name: str
    written: str
    sources: tuple[dict[str, Any], ...]


def entry_of(summary: Summary) -> Entry:
    return Entry(summary.name, summary.written, tuple(_values(summary, source) for source in summary.sources))


def _values(summary: Summary, source: SourceRows) -> dict[str, Any]:
    event, total = summary.event, summary.types[-1]
    values = dict.fromkeys(_expanded(_RATIO_ENDS[0]).columns, math.nan) | dict.fromkeys(LABELS, 0)
    values |= {row.label: row.records for row in summary.types[:-1]} | clock_fields(source.clock_s, 1)
    for name, estimate in source.estimates.items():
        values |= {name: estimate.value, f"{name}_error": estimate.error}
    values |= {"latitude": source.latitude, "longitude": source.longitude, "water_km": summary.water_km}
    values |= {"residual_variance": total.residual_variance, "percent": total.percent}
    return {**values, "date": event.date, "magnitude": event.magnitude, "stations": event.stations}


def entry_lines(entry: Entry) -> Iterator[str]:
    yield f"{header_text(entry.name, 200).rstrip()} {entry.written}"
    for source in entry.sources:
        values = source | _in_parts(source, "moment_nm") | _in_parts(source, "moment_nm_error")
        scaled = {f"{name}_x100": 100 * source[name] for name in ("latitude", "longitude")}
        yield _BRIEF.line(
            values | scaled | {"tenths": 10 * source["second"], "magnitude_x10": 10 * source["magnitude"]}
        )
        yield _expanded(_RATIO_ENDS[0]).line(values)


def append_entry(path: Path, entry: Entry) -> None:
    """In place and under a lock, since runs for several earthquakes may share a folder."""
    added = in_dos(entry_lines(entry))
    with locked(path), path.open("r+b") as stream:
        old = stream.read().rstrip(b"\x1a")  # DOS would read nothing past its Ctrl-Z.
        stream.seek(len(old))
        stream.write(b"\r\n" * (old[-1:] not in b"\n") + added)
        stream.truncate()


def _in_parts(values: Mapping[str, float], name: str) -> dict[str, float]:
    """123 and 18 stand for 1.23e18."""
    digits, _, power = f"{values[name]:.2e}".partition("e")
    return {f"{name}_digits": 100 * float(digits), f"{name}_power": float(power or digits)}


def read_entries(path: Path) -> list[Entry]:
    """The brief lines only repeat what the expanded ones say."""
    lines, entries = Cursor(path, "catalogue of solutions"), list[Entry]()
    for line in lines.rest():
        if title := _TITLE.fullmatch(line.text):
            entries.append(Entry(title[1], title[2], ()))
        elif entries:
            _BRIEF.read(line)
            source = _source(lines.line("the expanded line of its last source"))
            entries[-1] = entries[-1]._replace(sources=(*entries[-1].sources, source))
        else:
            raise line.error(
                f"{quoted(line.text)} is not a name, a date and a time; begin the file with those"
            )
    if not entries:
        raise InputError.at(path, None, "there are no solutions; check the name")
    return entries


def _source(line: Line) -> dict[str, Any]:
    text, lost = line.text.rstrip(), _PLANES.stop - _PLANES.start
    lengths = {end + 10 * len(TENSOR) * tensor: end for end in _RATIO_ENDS for tensor in (0, 1)}
    if len(text) + lost in lengths:  # Without a double couple, MT5 leaves these columns out.
        text = text[: _PLANES.start] + " " * lost + text[_PLANES.start :]
    if len(text) < _RATIO_ENDS[0] - 3:
        raise line.error(f"{quoted(text)} is too short for an expanded line; each follows a brief one")
    ratio_end = lengths.get(len(text), lengths.get(len(text) + 5, _RATIO_ENDS[len(text) in range(161, 164)]))
    values = _expanded(ratio_end).read(line._replace(text=text))
    for name in ("moment_nm", "moment_nm_error"):
        values[name] = values.pop(f"{name}_digits") * 10.0 ** (values.pop(f"{name}_power") - 2)
    return values
