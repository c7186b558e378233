"""Files of arrival times, whose layout a descriptor gives, and alternative headers for their events."""

import math
from collections.abc import Sequence
from pathlib import Path
from time import gmtime
from typing import NamedTuple

from seisbatch.formats.dates import timestamp
from seisbatch.formats.picks.bulletin import Bulletin
from seisbatch.formats.sphypit.descriptor import POSITION_CHOICES, Descriptor
from seisbatch.formats.text import Line, is_filled, parse_number, quoted, read_lines, streamed_lines

CLASS_ERRORS_S = (0.01, 0.02, 0.04, 0.06, 0.08, 0.10, 0.15, 0.20)
HEADER_COLUMNS = 23

_TIME_FIELDS = ("year", "mon", "jday", "ihr", "min", "sec")
_HEADER_FIELDS = (*_TIME_FIELDS, "lat", "lon", "xlat", "xlon", "depth", "evid", "vers")
_PICK_FIELDS = (*_TIME_FIELDS, "sta", "phase", "weight", "evid")
_PICK_CHOICES = {
    "ttype": tuple("102345"), "ptype": ("1",), "fldlen": ("1",),
    "psign": tuple("201"), "psymb": ("0",), "ssymb": ("1",),
    "wttype": tuple("20134"),
}  # fmt: skip


class Header(NamedTuple):
    """`used` is the number of picks that located it, if it comes from a file of new headers."""

    line: Line
    name: str
    time: float
    place: tuple[float, ...]
    version: int
    used: int | None = None


class DataFormat:
    def __init__(
        self, path: Path, class_errors_s: Sequence[float] = CLASS_ERRORS_S, *, travel_times: bool = False
    ) -> None:
        lines = iter(read_lines(path, "descriptor of the data"))
        self._header = Descriptor(lines, _HEADER_FIELDS, {**POSITION_CHOICES, "ottype": tuple("102")})
        self._header.require_position(path)
        self._pick = pick = Descriptor(lines, _PICK_FIELDS, _PICK_CHOICES)
        pick.require(path, "sta", "sec")
        self._class_errors_s, self._time_type = (
            class_errors_s,
            "3" if travel_times else pick.settings["ttype"],
        )
        for name in ("ptype", "fldlen"):
            if not (
                pick.settings[name].isascii()
                and pick.settings[name].isdigit()
                and 1 <= int(pick.settings[name]) <= 999
            ):
                raise pick.lines[name].error(
                    f"{name} is {quoted(pick.settings[name])}; give a whole number from 1 to 999"
                )
        count, length = int(pick.settings["ptype"]), int(pick.settings["fldlen"])
        # Each pick of a line is found by a shift of the columns, or in the fields' second places.
        self._slots = [(index * length, False) for index in range(count)]
        if count == 2 and len(pick.fields["sec"]) > 1:
            self._slots = [(0, False), (0, True)]
        elif count > 1 and length == 1:
            raise pick.lines["ptype"].error(
                f"ptype {count} needs fldlen, the columns from one pick to the next; or for 2, a second sec"
            )
        if pick.settings["psign"] == "1" and count != 2:
            raise pick.lines["psign"].error("psign 1 puts P and S on one line; give ptype 2 with it")

    def header(self, line: Line) -> Header:
        form = self._header
        time = _time(form, line, form.settings["ottype"], (2001, 1, 1, 1, 1))
        return Header(
            line,
            form.text(line, "evid"),
            time,
            (*form.position(line), form.number(line, "depth", 0)),
            int(form.number(line, "vers", 1)),
        )

    def add_picks(self, bulletin: Bulletin, line: Line) -> None:
        form, settings = self._pick, self._pick.settings
        for index, (shift, second) in enumerate(self._slots):
            if not form.text(line, "sec", shift, second):
                if len(self._slots) == 1:
                    raise line.error(
                        f"{quoted(line.text)} has no second where the descriptor puts it; check the columns"
                    )
                continue
            symbol = form.text(line, "phase", shift, second)
            if settings["psign"] == "2" and "phase" in form.fields:
                phase = (
                    "P"
                    if symbol == settings["psymb"]
                    else "S"
                    if symbol == settings["ssymb"]
                    else f"symbol {symbol}"
                )
            else:
                phase = "PS"[index] if settings["psign"] == "1" else "P"
            code = form.text(line, "sta", shift if len(self._slots) > 2 else 0, second)
            bulletin.add_pick(
                line.number,
                code,
                phase,
                self._after(bulletin.time, line, shift, second),
                *self._error(line, shift, second),
            )

    def _after(self, origin: float, line: Line, shift: int, second: bool) -> float:
        """Fields of a date that a pick lacks are those of the origin time."""
        form, kind = self._pick, self._time_type
        if kind in "345":
            seconds = sum(
                unit * form.number(line, name, 0, shift, second)
                for name, unit in (("ihr", 3600), ("min", 60), ("sec", 1))
            )
            return seconds - origin % 60 if kind == "4" else seconds
        date = gmtime(math.floor(origin))
        defaults = (
            date.tm_year,
            date.tm_mon,
            date.tm_mday if kind == "0" else date.tm_yday,
            date.tm_hour,
            date.tm_min,
        )
        return _time(form, line, kind, defaults, shift, second, repeats=len(self._slots) > 2) - origin

    def _error(self, line: Line, shift: int, second: bool) -> tuple[float, float]:
        """A pick's error, and its quality: 0 if it has no weight."""
        kind = self._pick.settings["wttype"]
        if kind == "0" or "weight" not in self._pick.fields:
            return 1.0, 1.0
        value = self._pick.number(line, "weight", 1, shift, second)
        if kind == "2" and value >= 0:
            return 1.0, math.sqrt(value)
        if kind == "1" and value > 0:
            return value, 1.0
        if kind in "34" and value % 1 == 0 and (rank := int(value) - (kind == "3")) >= 0:
            return (self._class_errors_s[rank], 1.0) if rank < len(self._class_errors_s) else (1.0, 0.0)
        raise line.error(
            f"the weight {value:g} cannot be used with wttype {kind}; "
            "check the columns and wttype (4 lets classes start at 0)"
        )


def _time(
    form: Descriptor,
    line: Line,
    kind: str,
    defaults: Sequence[float],
    shift: int = 0,
    second: bool = False,
    repeats: bool = False,
) -> float:
    seconds = form.number(line, "sec", 0, shift, second)
    if kind == "2":
        if abs(seconds) > 1e11:
            raise line.error(f"{seconds:g} is not a time in seconds after 1970; check the columns")
        return seconds
    year, month, day, hour, minute = (
        form.number(line, name, default, shift * repeats, second)
        for name, default in zip(_TIME_FIELDS, defaults, strict=False)
    )
    return timestamp(line, year, month if kind == "0" else 0, day, hour, minute, seconds)


def read_arrivals(
    path: Path, form: DataFormat, most: int | None = None, versions: list[int] | None = None
) -> Bulletin:
    """Up to `most` events, each a header, its picks and a blank line. `versions` gets each header's."""
    bulletin, is_open = Bulletin(path), False
    for line in (Line(path, *numbered) for numbered in streamed_lines(path, "file of arrival times")):
        if not line.text.strip():
            is_open = False
        elif is_open and is_filled(line):
            form.add_picks(bulletin, line)
        elif is_filled(line):
            if len(bulletin.names) == most:
                break
            header, is_open = form.header(line), True
            bulletin.add_event(line, header.name, header.time, *header.place)
            if versions is not None:
                versions.append(header.version)
    return bulletin


def read_headers(path: Path, form: DataFormat) -> list[Header]:
    """Those that sphrel3d90 wrote, with or without their picks; or lines laid out as the data's headers."""
    lines = list(filter(is_filled, read_lines(path, "file of headers")))
    ours = [
        line
        for line in lines
        if len(words := line.text.split()) == HEADER_COLUMNS and parse_number(words[4]) is not None
    ]
    return [_new_header(line) for line in ours] if ours else [form.header(line) for line in lines]


def _new_header(line: Line) -> Header:
    words = line.text.split()
    year, day, *clock, latitude, longitude, depth, version, used = line._replace(
        text=" ".join(words[:8] + words[9:11])
    ).numbers()
    return Header(
        line,
        words[8],
        timestamp(line, year, 0, day, *clock),
        (latitude, longitude, depth),
        int(version),
        int(used),
    )
