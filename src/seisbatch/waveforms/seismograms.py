"""Three-component traces of earthquakes at stations."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from seisbatch.arrays import Array
from seisbatch.waveforms.pulses import Quantity
from seisbatch.waveforms.sites import Earthquake, Paths, Station, great_circles

if TYPE_CHECKING:
    import obspy

UNITS = {"displacement": "m", "velocity": "m/s", "acceleration": "m/s^2"}


class Record(NamedTuple):
    """One row of traces at one station. `path` holds the distance and the two azimuths, in degrees."""

    row: int
    station: Station
    path: tuple[float, ...]
    traces: Array


@dataclass(frozen=True, eq=False)
class Seismograms:
    """Ground motion in SI units.

    Attributes:
        traces: Shape (sources, receivers, 3, samples); with one row for all sources if `stacked`.
        components: "ZRT" or "ZNE". Z is up, R away from the source, and T 90° clockwise from R.
        start_s: The time of the first sample after the origin time.
    """

    traces: Any
    sources: tuple[Earthquake, ...]
    receivers: tuple[Station, ...]
    dt_s: float
    start_s: float
    components: str
    quantity: Quantity
    stacked: bool
    geocentric: bool
    surface_km: float

    @property
    def units(self) -> str:
        return UNITS[self.quantity]

    def paths(self, row: int = 0) -> Paths:
        """Distances and azimuths from a row's source, or from the first of a stack."""
        return great_circles(self.sources[row], self.receivers, geocentric=self.geocentric)

    def origin_time(self, row: int) -> float:
        """In seconds after 1970, and 0 for a source without a date."""
        return float(np.nan_to_num(self.sources[row].origin_time))

    def records(self) -> Iterator[Record]:
        for row in range(len(self.traces)):
            paths = np.transpose(self.paths(row)).tolist()
            for index, station in enumerate(self.receivers):
                yield Record(row, station, tuple(paths[index]), self.traces[row, index])

    def obspy_traces(self, record: Record) -> list["obspy.Trace"]:
        import obspy

        distance, azimuth, back_azimuth = record.path
        stats = {
            "network": record.station.network,
            "station": record.station.name,
            "delta": self.dt_s,
            "starttime": obspy.UTCDateTime(self.origin_time(record.row)) + self.start_s,
            "source": self.sources[record.row].name,
            "distance": 1000 * self.surface_km * np.radians(distance),  # metres, as record sections expect
            "azimuth": azimuth,
            "back_azimuth": back_azimuth,
            "units": self.units,
        }
        return [
            obspy.Trace(samples.copy(), stats | {"channel": self.channel(component)})
            for component, samples in zip(self.components, record.traces, strict=True)
        ]

    def channel(self, component: str) -> str:
        """The SEED code of a synthetic trace at this sampling."""
        bands = (("H", 1 / 80), ("B", 0.1), ("M", 0.999), ("L", 3.2), ("V", 32.0), ("U", np.inf))
        return next(band for band, longest_dt in bands if self.dt_s <= longest_dt) + "X" + component

    def to_obspy(self) -> "obspy.Stream":
        import obspy

        return obspy.Stream([trace for record in self.records() for trace in self.obspy_traces(record)])
