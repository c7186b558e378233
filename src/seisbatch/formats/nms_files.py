"""The files of nms: nms.dat, sources.dat, receivers.dat, and its traces as text."""

import logging
import re
from collections.abc import Iterator
from contextlib import contextmanager
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

import numpy as np

from seisbatch.arrays import Array
from seisbatch.errors import FieldError
from seisbatch.formats.control_lines import ControlLines, whole_number
from seisbatch.formats.fortran import e13_7_fields
from seisbatch.formats.text import Line, parse_number
from seisbatch.waveforms.sites import Earthquake, Station

MAX_SITES = 1_000_000

_SOURCE_VALUES = (
    "Mrr",
    "Mtt",
    "Mpp",
    "Mrt",
    "Mrp",
    "Mtp",
    "the depth",
    "the latitude",
    "the longitude",
    "the delay",
)
_SIGN_AFTER_DIGIT = re.compile(r"(?<=[0-9.])-")

log = logging.getLogger(__name__)


class NmsControl(NamedTuple):
    """`lines` holds those that a later check may blame, by the name of the argument that they give."""

    dt_s: float
    npts: int
    centre_s: float
    amplitude: float
    corners_mhz: tuple[float, ...]
    nmin: int
    nmax: int | None
    geocentric: bool
    rotate: bool
    prefixes: tuple[str, str]
    lines: dict[str, Line]


def read_nms_control(path: Path) -> NmsControl:
    control, lines = ControlLines(path, "input file of nms"), {}
    dt, lines["dt_s"] = control.number("the time step"), control.last
    npts, lines["npts"] = control.whole("the number of time steps", 2, 2**31), control.last
    centre, lines["centre_s"] = control.number("the source's t0"), control.last
    amplitude = control.number("the source's amplitude")
    corners = tuple(1000 * control.number(f"f{corner}", comments=int(corner == 1)) for corner in (1, 2, 3, 4))
    lines["band_mhz"] = control.last
    overtones, lines["nmin"] = control.numbers(("the lowest overtone", "the highest overtone")), control.last
    nmin, nmax = (whole_number(control.last, "an overtone", value, -1, 10**9) for value in overtones)
    geocentric, rotate = control.logical("the geocentric correction"), control.logical("the rotation")
    prefixes = control.text("the spheroidal prefix"), control.text("the toroidal prefix")
    lines["catalogue"] = control.last
    return NmsControl(
        dt,
        npts,
        centre,
        amplitude,
        corners,
        max(nmin, 0),
        None if nmax < 0 else nmax,
        geocentric,
        rotate,
        prefixes,
        lines,
    )


@contextmanager
def blaming(line: Line) -> Iterator[None]:
    """A bad source or receiver is reported with its line."""
    try:
        yield
    except FieldError as error:
        raise line.error(error.problem) from None


def read_sources_dat(path: Path) -> tuple[list[Earthquake], bool]:
    """The sources, and whether they are to be stacked. Values are read by blanks, not by columns."""
    control = ControlLines(path, "list of sources")
    count, counted = control.whole("the number of sources", 1, MAX_SITES), control.last
    stack, sources = control.logical("the choice to stack"), []
    for line in _rows(control, count, counted):
        name, values = _name_and_values(line, _SOURCE_VALUES)
        *tensor, depth, latitude, longitude, delay = values
        with blaming(line):
            sources.append(
                Earthquake(name.partition(" ")[2] or name, latitude, longitude, depth, tuple(tensor), delay)
            )
    return sources, stack


def read_receivers_dat(path: Path) -> list[Station]:
    control = ControlLines(path, "list of receivers")
    count, receivers = control.whole("the number of receivers", 1, MAX_SITES), []
    for line in _rows(control, count, control.last):
        name, (latitude, longitude) = _name_and_values(line, ("the latitude", "the longitude"), most_words=1)
        with blaming(line):
            receivers.append(Station(name, latitude, longitude))
    return receivers


def _rows(control: ControlLines, count: int, counted: Line) -> list[Line]:
    rows = control.rest()
    if len(rows) < count:
        raise counted.error(f"this says {count}, and {len(rows)} rows follow; make the two agree")
    if len(rows) > count:
        log.warning(
            "%s", counted.error(f"this says {count}, so the last {len(rows) - count} rows are not used")
        )
    return rows[:count]


def _name_and_values(line: Line, names: tuple[str, ...], most_words: int = 2) -> tuple[str, list[float]]:
    """The words before the values, and the values. A minus sign may touch the number before it."""
    line.require_decimal_points()
    words = line.tokens()
    # A source's name may be left blank, but its number may not.
    named = 1 if most_words == 1 or (len(words) == len(names) + 1 and _is_moment(words[1])) else 2
    values = line._replace(text=_SIGN_AFTER_DIGIT.sub(" -", " ".join(words[named:])))
    return " ".join(words[:named]), values.numbers(names)


def _is_moment(word: str) -> bool:
    return parse_number(word) is not None and not word.isdigit()


@lru_cache(maxsize=1)
def _blank_trace(start_s: float, dt_s: float, npts: int) -> Array:
    """Times have one decimal, as in nms, or more where the step needs them."""
    decimals = next((d for d in range(1, 6) if round(dt_s, d) == dt_s and round(start_s, d) == start_s), 6)
    times = start_s + dt_s * np.arange(npts)
    width = max(8, *(len(f"{time:.{decimals}f}") for time in times[[0, -1]]))
    text = "".join(f"{time:{width}.{decimals}f}{'':14}\n" for time in times.tolist())
    return np.frombuffer(text.encode(), np.uint8).reshape(npts, -1)


def trace_text(samples: Array, start_s: float, dt_s: float) -> bytes:
    rows = _blank_trace(start_s, dt_s, len(samples)).copy()
    rows[:, -14:-1] = e13_7_fields(samples)
    return rows.tobytes()
