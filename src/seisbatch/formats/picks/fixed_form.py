"""Phase files in fixed columns: VELEST's CNV, the archives of Hypoinverse, and Nordic."""

import math
import re
from pathlib import Path
from typing import NamedTuple

from seisbatch.formats.columns import Field, require_no_tabs
from seisbatch.formats.dates import timestamp
from seisbatch.formats.picks.bulletin import Bulletin, quality_of_class
from seisbatch.formats.picks.free_form import Lines
from seisbatch.formats.text import Line, is_comment, is_filled, quoted

VELEST_EVENT = re.compile(
    r"([ 0-9]{2})([ 0-9]{2})([ 0-9]{2}) ([ 0-9]{2})([ 0-9]{2}) +([-0-9.]+)"
    r" +([0-9.]+)([NS]) *([0-9.]+)([EW]) *(-?[0-9]*\.[0-9]{1,2})",
    re.IGNORECASE,
)
HYPOINVERSE_EVENT = re.compile(
    r"[0-9]([0-9]{2})?[ 0-9]{9}[-0-9 ]{4}[ 0-9]{2}[ NS][ 0-9]{7}[ EW][ 0-9]{4}[-0-9 ]{5}",
    re.IGNORECASE,
)
NORDIC_EVENT = re.compile(r" [0-9]{4} [ 0-9]{4}.[ 0-9]{4} [ 0-9.]{4}.[LRD].{57}[1 ]\s*", re.IGNORECASE)

_VELEST_PICK = re.compile(r" *(\S.*?) *([PS])([0-9 ]) *(-?[0-9]*\.[0-9]{2})", re.IGNORECASE)


def _number(line: Line, name: str, first: int, width: int, decimals: int = 0) -> float:
    return Field(name, first, width, decimals).number(line)


def read_velest(path: Path, lines: Lines) -> Bulletin:
    """Station codes may have any width."""
    bulletin = Bulletin(path)
    for line in (Line(path, number, text.rstrip()) for number, text in lines if not is_comment(text)):
        if match := VELEST_EVENT.match(line.text):
            fields = (match[group].strip() or "0" for group in (1, 2, 3, 4, 5, 6, 7, 9, 11))
            *time, latitude, longitude, depth = line._replace(text=" ".join(fields)).numbers()
            signs = [-1 if match[group].upper() in "SW" else 1 for group in (8, 10)]
            bulletin.add_event(
                line, "", timestamp(line, *time), signs[0] * latitude, signs[1] * longitude, depth
            )
        elif line.text.strip() not in ("", "9999"):
            at = 0
            while at < len(line.text):
                if (
                    not (pick := _VELEST_PICK.match(line.text, at))
                    or not bulletin.names
                    or len(pick[1].split()) > 1
                ):
                    raise line.error(
                        f"{quoted(line.text[at:])} is not a pick of a CNV file; give a station, P or S, "
                        "a class and a time"
                    )
                bulletin.add_pick(
                    line.number,
                    pick[1],
                    pick[2],
                    float(pick[4]),
                    quality=quality_of_class(int(pick[3].strip() or 0)),
                )
                at = pick.end()
    return bulletin


class _Archive(NamedTuple):
    """The first columns, from 1, of the fields of a pick."""

    year_width: int
    code: slice
    network: slice
    p_remark: int
    date: int
    s_second: int
    event_id: slice


_CENTURY = _Archive(4, slice(5), slice(5, 7), 14, 18, 42, slice(136, 146))
_TWO_DIGITS = _Archive(2, slice(4), slice(98, 100), 5, 10, 32, slice(128, 138))


def read_hypoinverse(path: Path, lines: Lines) -> Bulletin:
    """With years of four digits or of two.

    A line that starts with blanks ends an event, and $ starts a shadow card.
    """
    bulletin, layout = Bulletin(path), None
    for line in (Line(path, number, text.ljust(150)) for number, text in lines if not text.startswith("$")):
        if not is_filled(line):
            continue
        require_no_tabs(line)
        if not line.text[:4].strip():
            layout = None
        elif HYPOINVERSE_EVENT.match(line.text):
            text = line.text.upper()
            is_long = text[:2] in ("19", "20") and text[18] in " NS" and text[26] in " EW" and text[15] != " "
            layout = _CENTURY if is_long else _TWO_DIGITS
            _add_summary(bulletin, line._replace(text=text), layout)
        elif layout is None:
            raise line.error(
                f"{quoted(line.text)} is not the summary line of an event; check the lines around it"
            )
        else:
            _add_archived_picks(bulletin, line, layout)
    return bulletin


def _minute(line: Line, first: int, year_width: int) -> float:
    others = (_number(line, "the date", first + year_width + 2 * index, 2) for index in range(4))
    return timestamp(line, _number(line, "the year", first, year_width), *others, 0)  # type: ignore[call-arg]


def _add_summary(bulletin: Bulletin, line: Line, layout: _Archive) -> None:
    at = layout.year_width
    latitude = _number(line, "the latitude", at + 13, 2) + _number(line, "its minutes", at + 16, 4, 2) / 60
    longitude = _number(line, "the longitude", at + 20, 3) + _number(line, "its minutes", at + 24, 4, 2) / 60
    place = (
        -latitude if line.text[at + 14] == "S" else latitude,
        longitude if line.text[at + 22] == "E" else -longitude,
    )
    time = _minute(line, 1, at) + _number(line, "the second", at + 9, 4, 2)
    where = (*place, _number(line, "the depth", at + 28, 5, 2)) if latitude or longitude else ()
    bulletin.add_event(line, line.text[layout.event_id].strip(), time, *where)


def _add_archived_picks(bulletin: Bulletin, line: Line, layout: _Archive) -> None:
    code = ".".join(filter(None, (line.text[layout.network].strip(), line.text[layout.code].strip())))
    p_second, minute = layout.date + layout.year_width + 8, _minute(line, layout.date, layout.year_width)
    for phase, remark, second in (
        ("P", layout.p_remark, p_second),
        ("S", layout.s_second + 5, layout.s_second),
    ):
        marked, seconds = (
            line.text[remark - 1 : remark + 1].strip(),
            _number(line, f"the second of {phase}", second, 5, 2),
        )
        # S needs no remark, but a blank time may have been written as a whole minute.
        if (marked or (phase == "S" and seconds % 60)) and (
            quality := quality_of_class(_number(line, "the class", remark + 3, 1))
        ):
            bulletin.add_pick(line.number, code, phase, minute + seconds - bulletin.time, quality=quality)


def read_nordic(path: Path, lines: Lines) -> Bulletin:
    """Both layouts. Amplitudes and codas are passed over."""
    bulletin, is_open, is_new, has_picks, midnight = Bulletin(path), False, False, False, 0.0
    for line in (Line(path, number, text.ljust(80)) for number, text in lines if not is_comment(text)):
        require_no_tabs(line)
        text = line.text
        if not text.strip():
            is_open = False
        # Other agencies' origins precede the picks, so an origin after them starts another event.
        elif not is_open or (has_picks and NORDIC_EVENT.fullmatch(text)):
            if not NORDIC_EVENT.fullmatch(text):
                raise line.error(
                    f"{quoted(text)} is not the first line of a Nordic event; check the lines around it"
                )
            date = (_number(line, "the date", first, width) for first, width in ((2, 4), (7, 2), (9, 2)))
            midnight, is_open, has_picks = timestamp(line, *date, 0, 0, 0), True, False  # type: ignore[call-arg]
            place = (
                [_number(line, "the place", *span) for span in ((24, 7), (31, 8), (39, 5))]
                if text[23:38].strip()
                else []
            )
            bulletin.add_event(line, "", midnight + _clock(line, 12, 17, 4), *place)
        elif text[79] == "7":
            is_new = "COM" in text[:12].upper()
        elif text[79] in "Ii" and (found := re.search(r"ID:([0-9]+)", text.upper())):
            bulletin.names[-1] = found[1]
        elif text[79] in " 4":
            _add_nordic_pick(bulletin, line, midnight, is_new)
            has_picks = True
    return bulletin


def _clock(line: Line, hour: int, second: int, width: int) -> float:
    return (
        3600 * _number(line, "the hour", hour, 2)
        + 60 * _number(line, "the minute", hour + 2, 2)
        + _number(line, "the second", second, width)
    )


def _add_nordic_pick(bulletin: Bulletin, line: Line, midnight: float, is_new: bool) -> None:
    text = line.text
    if is_new:
        phase, rating, clock = text[16:24], text[24], (27, 31, 7)
    elif text[14] in " 0123456789":
        phase, rating, clock = text[10:14], text[14], (19, 23, 6)
    else:  # A long name of a phase sends the class to column 9.
        phase, rating, clock = text[10:18], text[8], (19, 23, 6)
    if (phase := phase.strip()).upper().startswith(("P", "S")):
        time = midnight + _clock(line, *clock) - bulletin.time
        code = ".".join(filter(None, (text[10:12].strip() * is_new, text[1:6].strip())))
        quality = max(1 - int(rating) / 4, 0) if rating in "0123456789" else 1.0
        bulletin.add_pick(line.number, code, phase, time + 86400 * (time < -43200), math.nan, quality)
