"""The motion, strain, stress and rotation that a source causes at receivers."""

from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from seisbatch.arrays import Array, Floats
from seisbatch.errors import FieldError, InputError

if TYPE_CHECKING:
    import obspy


UPPER_TRIANGLE = ((0, 0), (0, 1), (0, 2), (1, 1), (1, 2), (2, 2))


def hooke(moduli: Array, gradient: Array) -> Array:
    """The stress [3, 3, ...] for A, C, F, L, N [5, ...] and a gradient [3, 3, ...] whose third axis is z."""
    a, c, f, vertical_shear, horizontal_shear = moduli
    stress = (gradient + gradient.swapaxes(0, 1)) * vertical_shear
    stress[:2, :2] = (gradient + gradient.swapaxes(0, 1))[:2, :2] * horizontal_shear
    areal, vertical = gradient[0, 0] + gradient[1, 1], gradient[2, 2]
    for axis in (0, 1):
        stress[axis, axis] += (a - 2 * horizontal_shear) * areal + f * vertical
    stress[2, 2] = f * areal + c * vertical
    return stress


def horizontal_axes(azimuth: float) -> Floats:
    """Rows x, y and z down, where x points `azimuth` degrees clockwise from the present x."""
    cos, sin = np.cos(np.radians(azimuth)), np.sin(np.radians(azimuth))
    return np.array([[cos, sin, 0], [-sin, cos, 0], [0, 0, 1]])


@dataclass(frozen=True, eq=False)
class Field:
    """What happens at each receiver, in SI units. A static field's arrays have no time axis.

    Attributes:
        places_km: [receiver, 3]: north, east and depth.
        motion: [receiver, 3, time], in `units`, along `axes`.
        pressure: [receiver, time] in Pa, positive in compression; zero in a solid.
        axes: Rows x, y and z, in north, east and down. They are those three until `in_axes` turns them.
        start_s: [receiver]: time of the first sample after the origin time.
        rate: Whether all but `motion` are derivatives with time.
    """

    places_km: Floats = field(repr=False)
    motion: Floats = field(repr=False)
    pressure: Floats = field(repr=False)
    gradient_or_none: Floats | None = field(repr=False)
    stress_or_none: Floats | None = field(repr=False)
    units: str = "m"
    start_s: Floats | None = field(default=None, repr=False)
    dt_s: float | None = None
    rate: bool = False
    axes: Floats = field(default_factory=lambda: np.eye(3))

    @property
    def gradient(self) -> Floats:
        """[receiver, i, j, time]: ∂u_i/∂x_j."""
        return _computed(self.gradient_or_none)

    @property
    def strain(self) -> Floats:
        """[receiver, 3, 3, time], positive in extension."""
        return 0.5 * (self.gradient + self.gradient.swapaxes(1, 2))

    @property
    def stress(self) -> Floats:
        """[receiver, 3, 3, time] in Pa, positive in tension."""
        return _computed(self.stress_or_none)

    @property
    def rotation(self) -> Floats:
        """[receiver, 3, time]: half the curl, in radians about each axis by the right-hand rule."""
        return 0.5 * (self.gradient[:, [2, 0, 1], [1, 2, 0]] - self.gradient[:, [1, 2, 0], [2, 0, 1]])

    @property
    def dilatation(self) -> Floats:
        """[receiver, time]."""
        return np.trace(self.gradient, axis1=1, axis2=2)

    def in_axes(self, axes: ArrayLike) -> "Field":
        """Along other axes: three unit vectors in north, east and down, or the azimuth of x with z down."""
        new = unit_axes(axes)
        turn = new @ self.axes.T

        def turned(tensor: Floats | None) -> Floats | None:
            return (
                None
                if tensor is None
                else np.einsum("ia,jb,nab...->nij...", turn, turn, tensor, optimize=True)
            )

        return replace(
            self,
            motion=np.einsum("ia,na...->ni...", turn, self.motion),
            gradient_or_none=turned(self.gradient_or_none),
            stress_or_none=turned(self.stress_or_none),
            axes=new,
        )

    def channels(self) -> dict[str, tuple[Floats, str]]:
        """Each component [receiver, time] with its unit: Ux …, P in a fluid, Exx …, Sxx …, Rx … and Del."""
        per_second = "/s" * self.rate
        named = {f"U{name}": (self.motion[:, i], self.units) for i, name in enumerate("xyz")}
        if self.pressure.any():
            named["P"] = self.pressure, "Pa" + per_second
        if self.gradient_or_none is None:
            return named
        for letter, tensor, units in (("E", self.strain, "1"), ("S", self.stress, "Pa")):
            for i, j in UPPER_TRIANGLE:
                named[letter + "xyz"[i] + "xyz"[j]] = tensor[:, i, j], units + per_second
        for name, about in zip("xyz", self.rotation.swapaxes(0, 1), strict=True):
            named[f"R{name}"] = about, "rad" + per_second
        return named | {"Del": (self.dilatation, "1" + per_second)}

    def to_obspy(self) -> "obspy.Stream":
        """All `channels`. Stations are numbered from 1, and the origin time is 1970-01-01T00:00:00."""
        return _stream(self)


@dataclass(frozen=True, eq=False)
class FibreStrain:
    """Strain along an optical fibre, averaged over each channel's gauge.

    Attributes:
        strain: [channel, time], positive in extension; per second if `rate`. A static one has no time axis.
        along_km: [channel]: length of fibre from its first point to the middle of the gauge.
        places_km: [channel, 3]: north, east and depth there.
        start_s: [channel]: time of the first sample after the origin time, which is one for all.
    """

    places_km: Floats = field(repr=False)
    along_km: Floats = field(repr=False)
    strain: Floats = field(repr=False)
    gauge_length_m: float
    start_s: Floats | None = field(default=None, repr=False)
    dt_s: float | None = None
    rate: bool = False

    def channels(self) -> dict[str, tuple[Floats, str]]:
        return {"Eaa": (self.strain, "1" + "/s" * self.rate)}

    def to_obspy(self) -> "obspy.Stream":
        """A station for each channel, numbered from 1. The origin time is 1970-01-01T00:00:00."""
        return _stream(self)


def unit_axes(axes: ArrayLike) -> Floats:
    """Checked rows x, y and z, from themselves or from the azimuth of x."""
    try:
        rows = np.array(axes, dtype=np.float64)
    except (TypeError, ValueError):
        rows = np.empty(0)
    if rows.ndim == 0 and np.isfinite(rows):
        return horizontal_axes(float(rows))
    if (
        rows.shape != (3, 3)
        or not np.allclose(rows @ rows.T, np.eye(3), atol=1e-4)
        or np.linalg.det(rows) < 0
    ):
        raise FieldError(
            "axes", "give an azimuth, or three unit vectors that are at right angles and right-handed"
        )
    return rows


def _computed(tensor: Floats | None) -> Floats:
    if tensor is None:
        raise InputError("this library has no derivatives; compute it with strain set to true")
    return tensor


def _stream(records: Field | FibreStrain) -> "obspy.Stream":
    import obspy

    if records.start_s is None:
        raise InputError("a static field has no traces; use its arrays")
    channels, stream = records.channels(), obspy.Stream()
    for number, (start, place) in enumerate(zip(records.start_s, records.places_km, strict=True)):
        stats = dict(zip(("north_km", "east_km", "receiver_depth_km"), place, strict=True))
        stats |= {
            "station": f"{number + 1:05d}",
            "delta": records.dt_s,
            "starttime": obspy.UTCDateTime(start),
        }
        for name, (samples, units) in channels.items():
            stream.append(obspy.Trace(samples[number].copy(), stats | {"channel": name, "units": units}))
    return stream
