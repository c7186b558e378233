"""Stations, events and the arrival times between them, as columns."""

from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import Any

import numpy as np

from seisbatch.arrays import Array, Floats, Integers
from seisbatch.errors import InputError

KINDS = ("local", "shot", "teleseism")
LOCAL, SHOT, TELESEISM = range(3)
PHASES = "PS"


@dataclass(frozen=True, eq=False)
class Stations:
    """Pairs of columns are for P and S.

    Attributes:
        depth_km: Of the sensor below sea level: its burial less its elevation.
        corrections_s: Added to computed times.
        sediment_km, sediment_km_s: A layer of a station's own, in place of the top of the model's.
    """

    code: Array
    latitude: Floats
    longitude: Floats
    depth_km: Floats
    corrections_s: Floats
    sediment_km: Floats
    sediment_km_s: Floats

    def __len__(self) -> int:
        return len(self.code)


@dataclass(frozen=True, eq=False)
class Events:
    """As they were read. A local event's place is a start, and NaN if it has none.

    Attributes:
        time: Seconds after 1970: the origin time, or the first pick's if that is not known.
        kind: 0 for a local earthquake, 1 for a shot and 2 for a teleseism.
        relative: Whether its picks are residuals from the starting model, and not times.
    """

    name: Array
    time: Floats
    latitude: Floats
    longitude: Floats
    depth_km: Floats
    kind: Array
    relative: Array

    def __len__(self) -> int:
        return len(self.name)


@dataclass(frozen=True, eq=False)
class Picks:
    """Arrival times, sorted by event.

    Attributes:
        event, station: Rows of `events` and `stations`.
        phase: 0 for P and 1 for S.
        time_s: After the event's `time`.
        weight: The reciprocal of the variance, in 1/s².
    """

    stations: Stations
    events: Events
    event: Integers
    station: Integers
    phase: Integers
    time_s: Floats
    weight: Floats

    def __len__(self) -> int:
        return len(self.event)

    @cached_property
    def starts(self) -> Integers:
        """Where each event's picks start, and where the last one's end."""
        return np.searchsorted(self.event, np.arange(len(self.events) + 1))

    @property
    def kind(self) -> Array:
        return self.events.kind[self.event]

    def rows_of(self, events: Integers) -> tuple[Integers, Integers]:
        """The picks of some events, and for each its event's place among those."""
        counts = np.diff(self.starts)[events]
        place = np.arange(len(events)).repeat(counts)
        return np.arange(len(place)) + (self.starts[events] - np.cumsum(counts) + counts)[place], place

    def of_events(self, events: Integers) -> "Picks":
        rows, place = self.rows_of(events)
        return replace(self.chosen(rows), events=rows_of_table(self.events, events), event=place)

    def chosen(self, rows: Array) -> "Picks":
        return replace(self, **{name: getattr(self, name)[rows] for name in _COLUMNS})

    def __add__(self, other: "Picks") -> "Picks":
        """Both sets of events. They must have been read with the same stations."""
        if not np.array_equal(self.stations.code, other.stations.code):
            raise InputError("these picks were read with different stations; read both with one list")
        later = replace(other, event=other.event + len(self.events))
        columns = {name: np.concatenate([getattr(self, name), getattr(later, name)]) for name in _COLUMNS}
        return Picks(self.stations, joined_tables([self.events, other.events]), **columns)


_COLUMNS = ("event", "station", "phase", "time_s", "weight")


def rows_of_table(table: Any, rows: Array) -> Any:
    return replace(table, **{field.name: getattr(table, field.name)[rows] for field in fields(table)})


def joined_tables(tables: Sequence[Any]) -> Any:
    names = [field.name for field in fields(tables[0])]
    return replace(
        tables[0], **{name: np.concatenate([getattr(table, name) for table in tables]) for name in names}
    )


def sums(place: Integers, values: Array, count: int) -> Floats:
    """The sum over each event's picks."""
    return np.bincount(place, values, count).astype(float)


def medians(place: Integers, values: Floats, count: int) -> Floats:
    """The middle of each event's values, or 0 if it has none. `place` must be sorted."""
    starts = np.searchsorted(place, np.arange(count + 1))
    in_order = np.append(values[np.lexsort((values, place))], 0)
    return in_order[np.where(np.diff(starts) > 0, (starts[:-1] + starts[1:] - 1) // 2, -1)]
