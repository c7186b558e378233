"""CPS's small input tables: distance files, depth files and pulse files."""

import logging
import re
from pathlib import Path
from typing import NamedTuple

import numpy as np

from seisbatch.arrays import Floats
from seisbatch.errors import InputError
from seisbatch.formats.text import Line, read_lines, split_titles
from seisbatch.waveforms.filters import power_of_two

_OTHER_LENGTHS = re.compile(r"(?:[(\[_]|\bin )(m|metres|meters|ft|feet|mi|miles)(?![a-z])", re.IGNORECASE)

log = logging.getLogger(__name__)


class DistanceTable(NamedTuple):
    """A distance file, with the one sampling that all its rows are computed at."""

    distances_km: Floats
    start_s: Floats
    reduction_km_s: Floats
    dt_s: float
    npts: int


def read_distance_file(path: Path) -> DistanceTable:
    """Rows of DIST DT NPTS T0 VRED. The smallest DT holds, and the largest NPTS as a power of two."""
    rows = []
    for line in data_rows(path, "distance file", in_km=True):
        rows.append(line.numbers(("DIST", "DT", "NPTS", "T0", "VRED"), surplus_allowed=True))
        _, dt, npts, _, _ = rows[-1]
        if dt <= 0:
            raise line.error(f"DT is {dt:g} s; it must be above 0")
        if npts < 2 or not npts.is_integer():
            raise line.error(f"NPTS is {npts:g}; it must be a whole number, at least 2")
    distances, dts, counts, starts, reductions = np.transpose(rows)
    return DistanceTable(
        abs(distances), starts, reductions, float(dts.min()), power_of_two(int(counts.max()))
    )


def read_column(path: Path, name: str) -> Floats:
    """One number to a line, as in a depth file. `name` says what they are."""
    return np.array(
        [line.numbers([f"the {name}"])[0] for line in data_rows(path, f"{name} file", in_km=True)]
    )


def read_pulse_file(path: Path, dt_s: float) -> tuple[float, ...]:
    """A line of NP DT, then NP samples in free format. They are used at `dt_s`, whatever DT says."""
    first, *rest = data_rows(path, "pulse file")
    count, dt = first.numbers(("NP", "DT"))
    samples = tuple(value for line in rest for value in line.numbers())
    if count < 1 or len(samples) < count or not count.is_integer():
        raise first.error(f"NP is {count:g}, and {len(samples)} samples follow; make them agree")
    if len(samples) > count:
        for line in rest:
            line.require_decimal_points(counted=False)
        log.warning(
            "%s", first.error(f"NP is {count:g}, so the last {len(samples) - count:g} samples are not used")
        )
    if not np.isclose(dt, dt_s, rtol=1e-4):
        log.warning("%s", first.error(f"DT is {dt:g} s, but the samples are used at the traces' {dt_s:g} s"))
    return samples[: int(count)]


def data_rows(path: Path, what: str, *, in_km: bool = False) -> list[Line]:
    """The lines of data, without comments, blank lines or the titles above them."""
    titles, rows = split_titles(read_lines(path, what))
    if not rows:
        raise InputError.at(path, None, f"the {what} holds no numbers; add at least one row")
    if in_km and titles and (unit := _OTHER_LENGTHS.search(titles[-1].content)):
        raise titles[-1].error(f"this heading has the unit {unit[1]!r}; give km, and say so here")
    return rows
