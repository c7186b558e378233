"""A distance file as the modal programs read it: each row keeps its own sampling."""

from pathlib import Path
from typing import NamedTuple

from seisbatch.formats.lists import read_distance_file
from seisbatch.formats.sdisp96_dat import MAX_NPTS
from seisbatch.formats.text import read_lines, with_content


class DistanceRow(NamedTuple):
    """`window` is DT and NPTS, and `start_s` the time of the first sample."""

    distance_km: float
    window: tuple[float, int]
    start_s: float


def read_distance_rows(path: Path) -> list[DistanceRow]:
    table, rows = read_distance_file(path), []
    lines = list(with_content(read_lines(path, "distance file")))[-len(table.distances_km) :]
    for line, distance, start, reduction in zip(lines, *table[:3], strict=True):
        _, dt, npts = line._replace(text=" ".join(line.tokens()[:3])).numbers()
        if distance == 0:
            raise line.error("DIST is 0 km, where a sum of modes is infinite; remove this row")
        if npts > MAX_NPTS:
            raise line.error(f"NPTS is {npts:g}, and the limit is {MAX_NPTS:,}; lower it")
        rows.append(
            DistanceRow(distance, (dt, int(npts)), start + (distance / reduction if reduction > 0 else 0))
        )
    return rows
