"""Dates and times as people write them. Every reader turns them into seconds after 1970 here."""

import calendar
import re
from contextlib import suppress
from datetime import date
from functools import lru_cache

from seisbatch.errors import FieldError
from seisbatch.formats.text import Line, quoted

_CURE = "write it as 2016-10-14T00:00:09.27"
_MONTHS = "JANUARY FEBRUARY MARCH APRIL MAY JUNE JULY AUGUST SEPTEMBER OCTOBER NOVEMBER DECEMBER"
_MONTH_NUMBERS = {name[:size]: number for number, name in enumerate(_MONTHS.split(), 1) for size in (3, 4, 9)}
_SECOND_AND_ZONE = r"(\d\d?(?:[.,]\d*)?) ?([AP]M)? ?(?:Z|UTC?|GMT)? ?(?:([+-])([01]\d)(?::?([0-5]\d))?)?"
_WITH_COLONS = re.compile(r"(.{7,30}?)(?:[T_,]|,? +)(\d\d?):(\d\d?):" + _SECOND_AND_ZONE, re.ASCII)
_COMPACT = re.compile(r"(\d{8}|\d{4}-\d\d-\d\d)[T_ ]?(\d\d)(\d\d)(?=\d\d)" + _SECOND_AND_ZONE, re.ASCII)


def parse_time(text: str) -> float:
    """A date and a time of day, which is in UTC unless an offset follows. Nothing is guessed."""
    capitals = text.strip().upper()
    if not (match := _WITH_COLONS.fullmatch(capitals) or _COMPACT.fullmatch(capitals)):
        # Spreadsheets drop the seconds of a time that they show.
        is_short = re.fullmatch(r"[^:]*[T ]\d\d?:\d\d ?([AP]M|Z)?|\d{4}-\d\d-\d\d", capitals)
        raise FieldError(
            "time", f"{quoted(text)} {'has no seconds' if is_short else 'is not a time'}; {_CURE}"
        )
    day, hours, minutes, seconds, half, sign, zone_hours, zone_minutes = match.groups()
    hour, minute, second = int(hours), int(minutes), float(seconds.replace(",", "."))
    if len(days := _days_meant(day)) > 1:
        raise FieldError("time", f"{quoted(text)} may have the day or the month first; {_CURE}")
    if not days or hour > (12 if half else 24) or minute > 59 or second >= 61:
        raise FieldError("time", f"{quoted(text)} is not a time; {_CURE}")
    hour = hour % 12 + 12 * (half == "PM") if half else hour
    offset = int(sign + "1") * (60 * int(zone_hours) + int(zone_minutes or 0)) if sign else 0
    return 86400 * days[0] + 60 * (60 * hour + minute - offset) + second


@lru_cache(1024)
def _days_meant(text: str) -> tuple[int, ...]:
    """Each day after 1970 that a date may stand for. Its year has four digits."""
    words = re.split("[-/., ]+", re.sub(r"^(\d{4})(\d\d)(\d\d)$", r"\1-\2-\3", text))
    named = [_MONTH_NUMBERS[word] for word in words if word in _MONTH_NUMBERS]
    digits = [word for word in words if word.isdecimal()]
    if len(named) + len(digits) < len(words):
        return ()
    numbers = [int(word) for word in digits]
    match len(named), [len(word) for word in digits]:
        case 0, [4, 3] if numbers[0] and 1 <= numbers[1] <= 365 + calendar.isleap(numbers[0]):
            return (_day(numbers[0], 1, 1) + numbers[1] - 1,)
        case 0, [4, 1 | 2, 1 | 2]:
            readings = [numbers]
        case 0, [1 | 2, 1 | 2, 4]:
            first, second, year = numbers
            # Only where the day comes first are points written between the parts.
            readings = [[year, second, first], [year, first, second]][: 1 if "." in text else 2]
        case 1, [1 | 2, 4] | [4, 1 | 2]:
            readings = [[max(numbers), named[0], min(numbers)]]
        case _:
            readings = []
    days = set()
    for reading in readings:
        with suppress(ValueError):
            days.add(_day(*reading))
    return tuple(days)


def _day(year: int, month: int, day: int) -> int:
    return (date(year, month, day) - date(1970, 1, 1)).days


def timestamp(
    line: Line, year: float, month: float, day: float, hour: float, minute: float, second: float
) -> float:
    """From the numbers on a line, whose hours and seconds may run past the end of their day or minute.

    Years of two digits lie between 1960 and 2059. With a `month` of 0, `day` is the day of the year.
    """
    year += 0 if year >= 100 else 1900 if year >= 60 else 2000
    whole = all(value % 1 == 0 for value in (year, month, day, hour, minute))
    if (
        whole
        and 1000 <= year <= 9999
        and 0 <= month <= 12
        and 0 <= hour <= 48
        and 0 <= minute <= 99
        and abs(second) < 1e6
    ):
        days = calendar.monthrange(int(year), int(month))[1] if month else 365 + calendar.isleap(int(year))
        if 1 <= day <= days:
            return (
                calendar.timegm((int(year), int(month) or 1, 1, int(hour), int(minute), 0))
                + 86400 * (day - 1)
                + second
            )
    raise line.error(
        f"{quoted(line.text)} has no possible date and time; check the order and the columns of its fields"
    )
