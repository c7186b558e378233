"""What the three programs take alike: names whose endings are understood, and the earthquake."""

import math
from pathlib import Path

from seisbatch.earth.teleseismic import DEEPEST_KM
from seisbatch.errors import FieldError, InputError
from seisbatch.formats.dates import parse_time
from seisbatch.formats.mt5.event_line import Event
from seisbatch.formats.mt5.layout import in_any_case
from seisbatch.legacy.flags import Flag, Options

EVENT_FLAGS = (
    Flag("-TIME", "the origin time, as 2011-08-23T17:51:03.6", str),
    Flag("-LAT", "the epicentre's latitude", float),
    Flag("-LON", "its longitude", float),
    Flag("-DEPTH", "the depth in km", float),
    Flag("-MAG", "the magnitude", float),
)
_RANGES = {
    "-LAT": ("latitude", -90, 90),
    "-LON": ("longitude", -180, 360),
    "-DEPTH": ("depth_km", 0, DEEPEST_KM),
    "-MAG": ("magnitude", 0, 9.9),
}


def named(name: str, ending: str, like: Path | None = None) -> Path:
    """The name with this ending, unless it has it. A new file's ending has the case of that of `like`."""
    path = Path(name)
    if path.suffix.lower() != f".{ending}":
        path = Path(f"{name}.{ending.upper() if like and like.suffix.isupper() else ending}")
    return in_any_case(path)


def input_named(name: str, ending: str) -> Path:
    """As `named`, but a file that has just this name comes first, whatever its ending."""
    return path if (path := in_any_case(Path(name))).is_file() and path.suffix else named(name, ending)


def require_distinct(output: Path, *inputs: Path) -> None:
    if output.exists() and any(each.exists() and output.samefile(each) for each in inputs):
        raise InputError(f"{output} is an input, and would be replaced; name another output")


def event_of(options: Options, known: Event | None) -> Event | None:
    """The flags replace what a file says. None if neither says anything."""
    if known is None and not any(flag.names in options for flag in EVENT_FLAGS):
        return None
    changes = {
        name: options.within(flag, 0, *span) for flag, (name, *span) in _RANGES.items() if flag in options
    }
    event = (known or Event())._replace(**changes)
    if known is None or "-TIME" in options:
        event = event.at(_time(options.required("-TIME", "the origin time")))
    for flag, (name, *_) in _RANGES.items():
        if math.isnan(getattr(event, name)):
            options.required(flag, f"the earthquake's {name.removesuffix('_km')}")
    # As the line will hold them, so that the file agrees with itself.
    return event._replace(latitude=round(event.latitude, 2), longitude=round(event.longitude, 2))


def _time(text: str) -> float:
    try:
        return parse_time(text)
    except FieldError as error:
        raise InputError(f"-TIME {error.problem}") from None
