"""From the rows of any list of stations to their table."""

import logging
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from seisbatch.errors import InputError
from seisbatch.tomography.picks import Stations

log = logging.getLogger(__name__)


class StationRow(NamedTuple):
    line: int
    code: str
    latitude: float
    longitude: float
    depth_km: float
    p_correction_s: float = 0.0
    s_correction_s: float = 0.0
    sediment_km: float = 0.0
    sediment_vp: float = 0.0
    sediment_vs: float = 0.0


def station_table(path: Path, rows: Sequence[StationRow]) -> Stations:
    """Of a code that is listed twice, the first row counts."""
    first: dict[str, StationRow] = {}
    for row in rows:
        if not (
            row.code and abs(row.latitude) <= 90 and abs(row.longitude) <= 360 and -10 < row.depth_km < 15
        ):
            raise InputError.at(
                path,
                row.line or None,
                f"the station {row.code!r} has latitude {row.latitude:g}, longitude {row.longitude:g} "
                f"and elevation {0 - 1000 * row.depth_km:g} m; give a code, degrees and metres",
            )
        if min(row[7:]) < 0:
            raise InputError.at(
                path, row.line, f"the sediment of {row.code!r} has {min(row[7:]):g}; give km and km/s, or 0"
            )
        first.setdefault(row.code, row)
    if not first:
        raise InputError(
            f"{path} lists no stations; give a code, a latitude, a longitude and an elevation on each line"
        )
    repeats = (row for row in rows if row is not first[row.code])
    if moved := [row for row in repeats if not np.allclose(row[2:], first[row.code][2:], rtol=0, atol=1e-3)]:
        log.warning(
            "%s: %d stations are listed again with other values, as %r is on line %d; their first rows count",
            path,
            len(moved),
            moved[0].code,
            moved[0].line,
        )
    values = np.array([row[2:] for row in first.values()]).T
    return Stations(
        np.array(list(first), str), values[0], values[1], values[2], values[3:5].T, values[5], values[6:].T
    )
