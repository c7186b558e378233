"""A distance file as the modal programs read it: each row keeps its own sampling."""

from pathlib import Path
from typing import NamedTuple

from seisbatch.arrays import LARGEST
from seisbatch.formats.lists import data_rows, read_distance_file
from seisbatch.formats.sdisp96_dat import MAX_NPTS


class DistanceRow(NamedTuple):
    """`window` is DT and NPTS, and `start_s` the time of the first sample."""

    distance_km: float
    window: tuple[float, int]
    start_s: float


def read_distance_rows(path: Path) -> list[DistanceRow]:
    table, rows = read_distance_file(path), []
    lines = data_rows(path, "distance file")
    for line, distance, start, reduction in zip(lines, *table[:3], strict=True):
        _, dt, npts = line._replace(text=" ".join(line.tokens()[:3])).numbers()
        if distance == 0:
            raise line.error("DIST is 0 km, where a sum of modes is infinite; remove this row")
        if npts > MAX_NPTS:
            raise line.error(f"NPTS is {npts:g}, and the limit is {MAX_NPTS:,}; lower it")
        if 0 < reduction < distance / LARGEST:
            raise line.error(f"VRED is {reduction:g} km/s; give a speed, or 0 for none")
        rows.append(
            DistanceRow(distance, (dt, int(npts)), start + (distance / reduction if reduction > 0 else 0))
        )
    return rows
