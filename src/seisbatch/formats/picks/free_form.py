"""Phase files whose fields lie between blanks: hypoDD, TomoATT, REAL and NonLinLoc."""

import math
import re
from collections.abc import Iterable
from pathlib import Path

from seisbatch.errors import InputError
from seisbatch.formats.dates import timestamp
from seisbatch.formats.picks.bulletin import Bulletin
from seisbatch.formats.text import Line, is_comment, parse_number, quoted

Lines = Iterable[tuple[int, str]]

HYPODD_EVENT = re.compile(r"\s*#\s*[0-9]{2,4}\s+[0-9]{1,2}\s+[0-9]{1,2}\s+[0-9]{1,2}\s+[0-9]{1,2}\s+[-0-9]")
TOMOATT_EVENT = re.compile(r"\s*[0-9]+\s+[0-9]{4}(\s+[0-9]{1,2}){4}\s+[0-9.][^\s#]*(\s+[^\s#]+){6}")
REAL_EVENT = re.compile(r"\s*[0-9]+\s+[0-9]{4}\s+[0-9]{1,2}\s+[0-9]{1,2}\s+[0-9]{1,2}:[0-9]{1,2}:")
NONLINLOC_PICK = re.compile(r"\s*(\S+\s+){6}[0-9]{8}\s+[0-9]{1,4}\s+\S+\s+(GAU|BOX)", re.IGNORECASE)

_ORIGIN = (
    "the year",
    "the month",
    "the day",
    "the hour",
    "the minute",
    "the second",
    "the latitude",
    "the longitude",
    "the depth",
)


def _numbers(line: Line, words: list[str], names: tuple[str, ...]) -> list[float]:
    """Most lines are plain, and there may be millions."""
    try:
        values = [float(word) for word in words[: len(names)]]
    except ValueError:
        values = []
    if len(values) == len(names) and math.isfinite(sum(values)):
        return values
    return line._replace(text=" ".join(words[: len(names)])).numbers(names)


def _add_event(bulletin: Bulletin, line: Line, name: str, words: list[str]) -> None:
    values = _numbers(line, words, _ORIGIN)
    bulletin.add_event(line, name, timestamp(line, *values[:6]), *values[6:])


def _require_pick(bulletin: Bulletin, line: Line, words: list[str], layout: str) -> None:
    """A number in place of the phase marks a damaged event's line, whose picks would join another event."""
    fields = layout.split(", ")
    if (
        not bulletin.names
        or len(words) < len(fields)
        or words[fields.index("the phase")][0] in "+-.0123456789"
    ):
        raise line.error(f"{quoted(line.text)} is not a pick after an event's line; give {layout}")


def _mostly_numbers(words: list[str]) -> bool:
    """As an event's line is, even a damaged one, and a comment is not."""
    return sum(parse_number(word) is not None for word in words) >= max(len(_ORIGIN) - 2, len(words) / 2)


def read_hypodd(path: Path, lines: Lines) -> Bulletin:
    """A negative weight, which tells ph2dt to keep a pick, counts as its size."""
    bulletin = Bulletin(path)
    add_pick = bulletin.add_pick
    for number, text in lines:
        if not (words := text.split()):
            continue
        if words[0][0] == "#" and is_comment(text):
            if HYPODD_EVENT.match(text):
                words = text.lstrip()[1:].split()
                _add_event(bulletin, Line(path, number, text), words[13] if len(words) > 13 else "", words)
            elif re.match(r"\s*#\s*[0-9]{2,4}\s+[0-9]", text) or _mostly_numbers(words):
                raise Line(path, number, text).error(
                    f"{quoted(text)} is not a whole event's line; give {', '.join(_ORIGIN)}"
                )
            continue
        try:
            time, weight, phase = float(words[1]), float(words[2]), words[3]
        except (ValueError, IndexError):
            phase = ""
        if not (phase.isalpha() and bulletin.names and math.isfinite(time + weight)):
            line = Line(path, number, text)
            _require_pick(bulletin, line, words, "the station, the travel time, the weight, the phase")
            (time, weight), phase = _numbers(line, words[1:], ("the travel time", "the weight")), words[3]
        add_pick(number, words[0], phase, time, math.nan, abs(weight))
    return bulletin


def read_tomoatt(path: Path, lines: Lines) -> Bulletin:
    """The file holds its stations. Differential times are left out. Weights multiply squared residuals."""
    bulletin, event_weight = Bulletin(path), 1.0
    for line in (Line(path, *numbered) for numbered in lines):
        words = (content := line.content).split()
        if TOMOATT_EVENT.match(content):
            _add_event(bulletin, line, words[12], words[1:])
            event_weight = _numbers(line, words[13:], ("the weight",))[0] if len(words) > 13 else 1.0
        elif differential := next((word for word in words if word.endswith((",cs", ",cr"))), None):
            bulletin.add_pick(line.number, words[0], differential, 0.0)
        elif words:
            _require_pick(
                bulletin,
                line,
                words,
                "the source, the receiver, its name, latitude, longitude, elevation, the phase, the time",
            )
            latitude, longitude, elevation = _numbers(
                line, words[3:], ("the latitude", "the longitude", "the elevation")
            )
            bulletin.positions.setdefault(words[2], (latitude, longitude, -elevation / 1000))
            time, weight = _numbers(line, [*words[7:], "1"], ("the time", "the weight"))
            bulletin.add_pick(
                line.number, words[2], words[6], time, quality=math.sqrt(abs(weight * event_weight))
            )
    return bulletin


def read_real(path: Path, lines: Lines) -> Bulletin:
    bulletin = Bulletin(path)
    for line in (Line(path, *numbered) for numbered in lines):
        words = (content := line.content).replace(":", " ").split()
        if REAL_EVENT.match(content):
            _add_event(bulletin, line, words[0], words[1:7] + words[9:])
            # Travel times count from the second of the day, which has more decimals than the clock.
            (second_of_day,) = _numbers(line, words[7:], ("the second of the day",))
            if abs(rounding := math.remainder(second_of_day - bulletin.time, 86400)) < 0.001:
                bulletin.origins[-4] += rounding
        elif words:
            _require_pick(
                bulletin, line, words, "the network, the station, the phase, the time of day, the travel time"
            )
            bulletin.add_pick(
                line.number,
                f"{words[0]}.{words[1]}",
                words[2],
                _numbers(line, words[4:], ("the travel time",))[0],
            )
    return bulletin


def read_nonlinloc(path: Path, lines: Lines) -> Bulletin:
    """NLLOC_OBS: a blank line ends an event, which has no origin."""
    bulletin, is_open, name = Bulletin(path), False, ""
    for line in (Line(path, *numbered) for numbered in lines):
        words = line.text.partition(">")[0].split()
        if not words or words[0].upper() == "PUBLIC_ID":
            is_open, name = False, "".join(words[1:2]) or name
        elif words[0][0] not in "#!":
            if not NONLINLOC_PICK.match(line.text) or len(words) < 11:
                raise line.error(
                    f"{quoted(line.text)} is not a pick of NLLOC_OBS; check its fields, "
                    "up to GAU and the error"
                )
            date, clock = int(words[6]), int(words[7])
            second, error, weight = _numbers(
                line, [words[8], words[10], *words[14:15], "1"], ("the second", "the error", "the weight")
            )
            time = timestamp(
                line, date // 10000, date // 100 % 100, date % 100, clock // 100, clock % 100, second
            )
            if not is_open:
                bulletin.add_event(line, name, time)
                is_open, name = True, ""
            bulletin.add_pick(
                line.number, words[0], words[4], time - bulletin.time, error, math.sqrt(abs(weight))
            )
    if len(bulletin.names) > 2 and len(set(bulletin.labels[::4])) == len(bulletin.labels[::4]):
        raise InputError(
            f"{path} has no event with two picks, as a blank line ends an event; remove those between picks"
        )
    return bulletin
