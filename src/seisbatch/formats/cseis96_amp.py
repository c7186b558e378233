"""cseis96.amp: the arrivals of asymptotic rays, as cseis96 hands them to cpulse96."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from seisbatch.arrays import Floats
from seisbatch.earth.slowness import SH, SV
from seisbatch.formats.control_lines import whole_number
from seisbatch.formats.cseis96_dat import receiver_line
from seisbatch.formats.fortran import e_format
from seisbatch.formats.free_numbers import Records
from seisbatch.formats.genray96_files import named_lines
from seisbatch.formats.ray_lists import Receiver, receiver_of
from seisbatch.formats.text import require_output
from seisbatch.rays.arrivals import Found
from seisbatch.rays.coefficients import Solid
from seisbatch.rays.enumeration import MAX_RAYS

AMPLITUDE_PATH = Path("cseis96.amp")

_COLUMNS = [
    "NCODE",
    "RECEIVER",
    "T",
    "AX",
    "AZ",
    "PHX",
    "PHZ",
    "ANGLE",
    "WAVE",
    "RHO",
    "V",
    "TSTAR",
    "RHO_RECEIVER",
    "V_RECEIVER",
]


class Amplitudes(NamedTuple):
    """`found` has codes from 0 for its rays, no names, and t* for the time spent.

    Attributes:
        media: [arrival, 4]: the density and the wave's speed at the source, then at the receiver.
    """

    model_name: str
    source_km: tuple[float, float]
    receivers: Sequence[Receiver]
    found: Found
    media: Floats

    @property
    def source(self) -> Solid:
        return Solid(self.media[:, 1], self.media[:, 1], self.media[:, 0])

    @property
    def sides(self) -> Floats:
        """For each arrival, −1 if its receiver is at a lower x than the source, and otherwise 1."""
        return np.array([-1.0 if each.x_km < self.source_km[0] else 1.0 for each in self.receivers])[
            self.found.receiver
        ]

    @property
    def angles(self) -> Floats:
        """Take-offs in radians from +x, positive down."""
        return np.arctan2(np.cos(self.found.takeoff), self.sides * np.sin(self.found.takeoff))

    def _signs(self) -> Floats:
        """[arrival, 3]: between the file's amplitudes, which are not mirrored, and Z, R and T."""
        sides, wave = self.sides, self.found.wave
        leaving = np.where(wave == SV, sides, 1)
        return np.column_stack([leaving, -leaving * sides, np.ones_like(sides)])

    def lines(self) -> Iterator[str]:
        found, x = self.found, [receiver.x_km for receiver in self.receivers]
        step = (x[-1] - x[0]) / max(len(x) - 1, 1)
        yield (
            f"{self.model_name}\n{len(x):3d}\n"
            + "".join(f" {value:11.4f}" for value in (*self.source_km, 0, step))
            + "\n"
        )
        yield from (receiver_line(receiver) + "\n" for receiver in self.receivers)
        # SH stands in the horizontal column.
        vertical, across, transverse = (found.motion * self._signs()).T
        horizontal = np.where(found.wave == SH, transverse, across)
        motion = np.column_stack(
            [abs(horizontal), abs(vertical), np.angle(horizontal), np.angle(vertical + 0)]
        )
        motion[:, 2:] = np.where(motion[:, 2:] < -3.14159, np.pi, motion[:, 2:]) * (motion[:, :2] > 0)
        rest = np.column_stack([self.media[:, :2], found.spent_s, self.media[:, 2:]])
        columns = found.ray + 1, found.receiver + 1, found.time_s, motion, self.angles, found.wave + 1, rest
        for code, receiver, time, sizes, angle, wave, others in zip(
            *(each.tolist() for each in columns), strict=True
        ):
            yield (
                f"{code:5d}{receiver:5d}{e_format(time, 13, 6)}{_reals(sizes)}"
                f"{e_format(angle, 14, 6)}{wave:5d}{_reals(others)}\n"
            )
        yield f"{0:5d}{0:5d}{_reals(5 * [0.0])}{e_format(0, 14, 6)}{0:5d}{_reals(5 * [0.0])}\n"


def _reals(values: Sequence[float]) -> str:
    return "".join(e_format(value, 13, 5) for value in values)


def read_amplitudes(path: Path) -> Amplitudes:
    require_output(path, "cseis96")
    name, lines = named_lines(path, "file of arrivals")
    records, receivers, rows = Records(path, lines), [], []
    (count,) = records.whole(1, "the number of receivers", 1)
    x, z, *_ = records.take(4, "the source's place")
    for _ in range(count):
        records.take(5, "the receivers")
        receivers.append(receiver_of(records.line))
    while (row := records.take(len(_COLUMNS), "the arrivals"))[0]:
        if row[1] not in range(1, count + 1) or row[8] not in (1, 2, 3) or min(row[9:11]) <= 0 or row[11] < 0:
            problem = f"an arrival has a receiver up to {count}, a wave up to 3, and a solid; mend this one"
            raise records.line.error(problem)
        whole_number(records.line, "NCODE", row[0], 1, MAX_RAYS)
        rows.append(row)
    table = np.reshape(rows, (-1, len(_COLUMNS))).T
    code, receiver, wave = table[[0, 1, 8]].astype(int) - 1
    horizontal, vertical = table[3:5] * np.exp(1j * table[5:7])
    motion = np.column_stack([vertical * (wave != SH), horizontal * (wave != SH), horizontal * (wave == SH)])
    unknown = np.full(len(code), np.nan)
    found = Found(
        code, receiver, unknown, wave, table[2], unknown, unknown, motion, 0 * code, table[11, :, None]
    )
    read = Amplitudes(name, (x, z), receivers, found, table[[9, 10, 12, 13]].T)
    takeoff = np.arctan2(read.sides * np.cos(table[7]), np.sin(table[7]))
    return read._replace(found=found._replace(takeoff=takeoff, motion=motion * read._signs()))
