"""The small input files of CPS's ray programs: denied interfaces, reverberations and receivers."""

from pathlib import Path
from typing import NamedTuple

from seisbatch.formats.lists import data_rows, read_distance_file
from seisbatch.formats.sdisp96_dat import MAX_NPTS
from seisbatch.formats.text import Line, read_lines, split_titles


class Receiver(NamedTuple):
    """A row of a distance file. In a section, the distance is an x, and may be negative."""

    x_km: float
    dt_s: float
    npts: int
    t0_s: float
    reduction_km_s: float

    def start_s(self, distance_km: float) -> float:
        return self.t0_s + (distance_km / self.reduction_km_s if self.reduction_km_s > 0 else 0.0)


def read_receivers(path: Path) -> list[Receiver]:
    """Each row keeps its own sampling."""
    read_distance_file(path)  # for its checks
    lines = data_rows(path, "distance file")
    return [receiver_of(line._replace(text=" ".join(line.tokens()[:5]))) for line in lines]


def receiver_of(line: Line) -> Receiver:
    x, dt, npts, t0, reduction = line.numbers(("DIST", "DT", "NPTS", "T0", "VRED"))
    if dt <= 0 or not 2 <= npts <= MAX_NPTS or not npts.is_integer():
        raise line.error(
            f"{npts:g} samples {dt:g} s apart cannot be used; give 2 to {MAX_NPTS:,}, and DT above 0"
        )
    return Receiver(x, dt, int(npts), t0, reduction)


def read_denied(path: Path) -> list[int]:
    """An interface on each line."""
    return [interface for (interface,) in _whole_rows(path, "file of denied interfaces", ("the interface",))]


def read_reverberations(path: Path) -> dict[int, int]:
    """A layer and its most segments on each line."""
    return {row[0]: row[1] for row in _whole_rows(path, "file of reverberations", ("LAYER", "SEGMENTS"))}


def _whole_rows(path: Path, what: str, names: tuple[str, ...]) -> list[list[int]]:
    """As in CPS, a row that starts with 0 or less ends the list. Titles may stand above it."""
    rows = []
    for line in split_titles(read_lines(path, what))[1]:
        values = line.numbers(names)
        if values[0] <= 0:
            break
        if not all(value.is_integer() and value >= 0 for value in values):
            raise line.error(f"{line.content!r} cannot be used; give whole numbers from 0 on")
        rows.append(list(map(int, values)))
    return rows
