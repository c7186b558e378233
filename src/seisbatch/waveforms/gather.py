"""The traces of one source and one receiver, with what is known about the path."""

from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING

import numpy as np

from seisbatch.arrays import Floats
from seisbatch.errors import InputError
from seisbatch.waveforms.instants import Instant
from seisbatch.waveforms.mechanisms import (
    PASCALS,
    PRESSURES,
    SLOPES,
    PointSource,
    require_explosion,
    to_north_east,
)

if TYPE_CHECKING:
    import obspy

KM_PER_DEGREE = 111.195


@dataclass(frozen=True, eq=False)
class Trace:
    """Angles are in degrees: `dip` is −90 for up and 0 for horizontal, and `azimuth` is from north."""

    name: str
    samples: Floats
    dt_s: float
    start: Instant
    dip: float
    azimuth: float


def oriented_trace(
    name: str, samples: Floats, dt_s: float, start: Instant, radial_azimuth: float = 0
) -> Trace:
    """A trace that points as the first letter of its name says: Z, N, E, R, T, or P for pressure."""
    azimuths = {"E": 90.0, "R": radial_azimuth, "T": radial_azimuth + 90.0}
    upward = name[0] in "ZP" and name != "P"  # CPS marks pressure functions, but not pressure, as vertical.
    return Trace(name, samples, dt_s, start, -90.0 * upward, azimuths.get(name[0], 0.0) % 360)


@dataclass(frozen=True)
class Ray:
    """The path from a source to a receiver. What is not known is NaN.

    Attributes:
        arrivals_s: First P, SV and SH, after the origin time.
        source_medium: A, C, F, L, N in GPa and the density in g/cm³; zeros if not known.
    """

    distance_km: float
    source_depth_km: float
    receiver_depth_km: float
    arrivals_s: tuple[float, ...] = (np.nan,) * 3
    source_medium: tuple[float, ...] = (0.0,) * 6
    azimuth: float = 0.0
    back_azimuth: float = 180.0
    source_position: tuple[float, ...] = (np.nan, np.nan)  # latitude, longitude
    receiver_position: tuple[float, ...] = (np.nan, np.nan)


@dataclass(frozen=True, eq=False)
class Gather:
    """Green's functions or components at one receiver. `units` is spelt as in file96, such as CM/SEC."""

    ray: Ray
    traces: tuple[Trace, ...]
    units: str
    model_name: str
    pulse_note: str
    processing_note: str = "None"
    station: str = "GRN21"
    synthetic: bool = True
    origin: Instant = field(default_factory=Instant)
    pressure_units: str = "Pa"

    def for_source(
        self, source: PointSource, azimuth: float, back_azimuth: float, *, rotate: bool
    ) -> "Gather":
        """From Green's functions to Z, R and T if `rotate`, else Z, N and E; and P in a fluid."""
        functions = {trace.name: trace.samples for trace in self.traces}
        if len({(len(trace.samples), trace.dt_s, trace.start) for trace in self.traces}) != 1:
            raise InputError("the Green's functions of a receiver must share one time window; recompute them")
        if self.ray.source_medium[1] > 0 == self.ray.source_medium[3]:
            require_explosion(source.strengths, self.ray.source_depth_km)
            source = PointSource.explosion(sum(source.moment_tensor_ned_nm[:3]) / 3)
        motion = {component: source.combine(functions, azimuth, component) for component in "ZRT"}
        if not rotate:
            motion["N"], motion["E"] = to_north_east(motion.pop("R"), motion.pop("T"), back_azimuth)
        if any(name.startswith("P") for name in functions):
            motion["P"] = -PASCALS * source.combine(functions, azimuth, "P")  # The functions are tension.
        first = self.traces[0]
        traces = tuple(oriented_trace(*named, first.dt_s, first.start, azimuth) for named in motion.items())
        return replace(self, ray=replace(self.ray, azimuth=azimuth, back_azimuth=back_azimuth), traces=traces)

    def to_obspy(self, units: str, scale: float = 1.0) -> "obspy.Stream":
        """The traces times `scale`, which puts them in `units`. Pressure keeps its own."""
        import obspy

        ray = self.ray
        common = {
            "station": self.station,
            "distance": 1000 * ray.distance_km,  # metres, as ObsPy's record sections expect
            "source_depth_km": ray.source_depth_km,
            "receiver_depth_km": ray.receiver_depth_km,
            "azimuth": ray.azimuth,
            "back_azimuth": ray.back_azimuth,
            "units": units,
            "pulse": self.pulse_note,
        }
        stream = obspy.Stream()
        for trace in self.traces:
            start = obspy.UTCDateTime(trace.start.timestamp())
            stats = common | {"channel": trace.name, "delta": trace.dt_s, "starttime": start}
            if trace.name == "P":
                stream.append(obspy.Trace(trace.samples, stats | {"units": "Pa"}))
                continue
            if trace.name in PRESSURES + SLOPES:
                stats["units"] = "1e4 Pa" if trace.name in PRESSURES else f"{units}/km"
            stream.append(obspy.Trace(scale * trace.samples, stats))
        return stream
