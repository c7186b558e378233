"""Events and picks as a file lists them, before their stations are looked up."""

import math
from array import array
from pathlib import Path

from seisbatch.errors import InputError
from seisbatch.formats.text import Line

PHASE_CODES = {
    name.upper(): phase
    for phase, letter in enumerate("PS")
    for name in (letter, f"{letter}g", f"{letter}n", f"{letter}b", f"{letter}*")
}
"""Each of these names is taken for the first arrival."""


def quality_of_class(code: float) -> float:
    """The usual classes of picks: 0 is the best, each halves the one before, and 4 or more is not used."""
    return 0.5**code if 0 <= code < 4 else 0.0


class Bulletin:
    """Columns that grow, compactly, as a file is read.

    A pick's `error_s` is NaN where the file gives none; its `quality` divides the error.
    """

    def __init__(self, path: Path) -> None:
        self.path = path
        self.names: list[str] = []
        self.origins = array("d")  # time, latitude, longitude and depth of each event
        self.relative = False
        self.codes: dict[str, int] = {}
        self.positions: dict[str, tuple[float, float, float]] = {}  # where a file gives its own stations
        self.labels = array("i")  # event, station code, phase and line of each pick
        self.values = array("d")  # its time after its event's, error_s and quality
        self.other_phases: dict[str, list[int]] = {}
        self.unassociated = 0

    def add_event(self, line: Line, name: str, time: float, *place: float) -> int:
        """`place` is the latitude, longitude and depth, if they are known. Returns the event's row."""
        latitude, longitude, depth = place or (math.nan,) * 3
        if abs(latitude) > 90 or abs(longitude) > 360 or abs(depth) > 1000:
            raise InputError.at(
                line.path,
                line.number or None,
                f"latitude {latitude:g}, longitude {longitude:g} and depth {depth:g} are not a place; "
                "give degrees and km",
            )
        self.names.append(name or str(len(self.names) + 1))
        self.origins.extend((time, latitude, longitude, depth))
        return len(self.names) - 1

    def add_pick(
        self,
        number: int,
        code: str,
        phase: str,
        time_s: float,
        error_s: float = math.nan,
        quality: float = 1.0,
        event: int = -1,
    ) -> None:
        """A pick on a line, of the latest event unless another is named."""
        if (known := PHASE_CODES.get(phase.upper())) is None:
            self.other_phases.setdefault(phase, []).append(number)
            return
        self.labels.extend(
            (
                event if event >= 0 else len(self.names) - 1,
                self.codes.setdefault(code, len(self.codes)),
                known,
                number,
            )
        )
        self.values.extend((time_s, error_s, quality))

    @property
    def time(self) -> float:
        """Of the latest event."""
        return self.origins[-4]
