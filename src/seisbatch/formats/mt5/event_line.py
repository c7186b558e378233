"""The line that opens .DIG, .DSN, .INV and .ATD files (B.1)."""

import logging
import math
from datetime import UTC, datetime
from typing import NamedTuple

from seisbatch.errors import InputError
from seisbatch.formats.mt5.layout import Column, Layout, require_within
from seisbatch.formats.text import Line, quoted
from seisbatch.source.solution import Hypocentre
from seisbatch.waveforms.instants import date_of

DAY_S = 86_400.0

_FIRST_YEAR = 1950  # of the century that two digits stand for
_TIME = Layout(
    year=Column(1, 2, "i"),
    month=Column(3, 4, "i"),
    day=Column(5, 6, "i"),
    hour=Column(7, 8, "i"),
    minute=Column(9, 10, "i"),
    tenths=Column(11, 13, "i"),
)
_PLACE = Layout(
    latitude_x100=Column(14, 18, "i"),
    longitude_x100=Column(19, 24, "i"),
    depth_km=Column(25, 27, "f"),
    magnitude_x10=Column(28, 29, "i"),
    stations=Column(30, 32, "i"),
)

log = logging.getLogger(__name__)


class Event(NamedTuple):
    """`date` is YYMMDD, and `clock_s` the origin time after midnight. A place that is not known is NaN."""

    date: str = "000000"
    clock_s: float = 0.0
    latitude: float = math.nan
    longitude: float = math.nan
    depth_km: float = math.nan
    magnitude: float = 0.0
    stations: int = 0

    @classmethod
    def of(cls, hypocentre: Hypocentre) -> "Event":
        place = hypocentre.latitude, hypocentre.longitude, hypocentre.depth_km
        event = cls("000000", 0.0, *place, hypocentre.magnitude if 0 < hypocentre.magnitude < 9.95 else 0.0)
        return event if math.isnan(hypocentre.time) else event.at(hypocentre.time)

    def at(self, time: float) -> "Event":
        """With the origin at these seconds after 1970, to the tenth that the line holds."""
        days, clock = divmod(round(time, 1), DAY_S)
        return self._replace(date=f"{date_of(DAY_S * days):%y%m%d}", clock_s=round(clock, 1))

    @property
    def time(self) -> float:
        """Seconds after 1970, or NaN if there is no such date."""
        year, month, day = (int(self.date[first : first + 2]) for first in (0, 2, 4))
        try:
            midnight = datetime(_FIRST_YEAR + (year - _FIRST_YEAR) % 100, month, day, tzinfo=UTC)
        except ValueError:
            return math.nan
        return midnight.timestamp() + self.clock_s

    def hypocentre(self, name: str) -> Hypocentre:
        return Hypocentre(
            name, self.time, self.latitude, self.longitude, self.depth_km, self.magnitude or math.nan
        )

    def after_origin_s(self, clock_s: float) -> float:
        """Records hold no date, so a clock time is taken on the day that brings it nearest to the origin."""
        return (clock_s - self.clock_s + DAY_S / 2) % DAY_S - DAY_S / 2


def clock_fields(clock_s: float, decimals: int) -> dict[str, float]:
    minutes, second = divmod(round(clock_s, decimals) % DAY_S, 60)
    return {"hour": minutes // 60, "minute": minutes % 60, "second": round(second, decimals)}


def take_clock(line: Line, values: dict[str, float]) -> float:
    """Remove hour, minute and second from the values. A correction may carry the last past 0 or 60."""
    require_within(line, values, hour=(0, 24), minute=(0, 60))
    return 3600 * values.pop("hour") + 60 * values.pop("minute") + values.pop("second")


def is_event_line(line: Line) -> bool:
    return line.text[:10].replace(" ", "").isdigit()


def read_event(line: Line, *, place_needed: bool = True) -> Event:
    """Some programs do not pad the place. Where that is not needed, it may then be left unknown."""
    if not is_event_line(line):
        raise line.error(
            f"{quoted(line.text)} is not the event's line; begin with its date and time, as YYMMDDhhmm"
        )
    time = _TIME.read(line)
    require_within(line, time, month=(0, 12), day=(0, 31), tenths=(0, 600))
    time["second"] = time["tenths"] / 10
    date, clock_s = "{year:02d}{month:02d}{day:02d}".format(**time), take_clock(line, time)
    try:
        place = _PLACE.read(line)
        require_within(
            line, place, latitude_x100=(-9000, 9000), longitude_x100=(-18000, 36000), depth_km=(0, 750)
        )
        if place_needed and not line.text[13:24].strip():
            raise line.error(
                "the event has no place; put latitude and longitude, times 100, in columns 14 to 24"
            )
    except InputError as error:
        if place_needed:
            raise
        log.warning("%s. The event's place, depth and magnitude are left unknown", error)
        return Event(date, clock_s)
    latitude, longitude, depth, magnitude, stations = place.values()
    if not line.text[13:24].strip():
        return Event(date, clock_s, math.nan, math.nan, depth or math.nan, magnitude / 10, stations)
    return Event(date, clock_s, latitude / 100, longitude / 100, depth, magnitude / 10, stations)


def event_line(event: Event) -> str:
    clock = clock_fields(event.clock_s, 1)
    time = f"{event.date}{clock['hour']:02.0f}{clock['minute']:02.0f}{10 * clock['second']:03.0f}"
    scaled = (
        100 * event.latitude,
        100 * event.longitude,
        max(event.depth_km, 0),
        10 * event.magnitude,
        event.stations,
    )
    fields = zip(scaled, _PLACE.columns.values(), strict=True)
    return time + "".join(
        ("" if math.isnan(value) else str(round(value))).rjust(c.width) for value, c in fields
    )
