"""What an inversion looks for: point or line sources, each with a time function of triangles."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from seisbatch.arrays import Floats, finite_vector, physical_vector, require_positive
from seisbatch.errors import FieldError
from seisbatch.waveforms import focal
from seisbatch.waveforms.mechanisms import mw_from_moment

MOST_TRIANGLES = 200

ANGLES = ("strike", "dip", "rake")
TENSOR = tuple(f"m{name}" for name in focal.COMPONENTS)
PLACE = ("depth_km", "delay_s", "offset_km", "offset_azimuth")
QUANTITIES = (*ANGLES, *PLACE, "moment_nm", "mw", "centroid_s", *TENSOR)
"""The numbers that describe a sub-event. The tensor's are in N m."""


@dataclass(frozen=True)
class SubEvent:
    """One source of an earthquake. Times and offsets count from the first of them.

    Attributes:
        mechanism: Strike, dip and rake in degrees, or a tensor (nn, ee, dd, ne, nd, ed) of any size.
        depth_km: Below the free surface, water included.
        time_function: The share of the moment in each triangle. They start `half_width_s` apart.
        offset_km, offset_azimuth: Horizontal, in degrees clockwise from north.
    """

    mechanism: tuple[float, ...]
    depth_km: float
    moment_nm: float
    time_function: tuple[float, ...] = (1.0,)
    half_width_s: float = 1.0
    delay_s: float = 0.0
    offset_km: float = 0.0
    offset_azimuth: float = 0.0

    def __post_init__(self) -> None:
        mechanism, shares = (
            finite_vector(name, getattr(self, name)) for name in ("mechanism", "time_function")
        )
        if len(mechanism) != 3 and (len(mechanism) != 6 or not mechanism.any()):
            raise FieldError("mechanism", "give strike, dip and rake, or six components that are not all 0")
        if not shares.sum() > 0 or len(shares) > MOST_TRIANGLES:
            raise FieldError("time_function", f"give up to {MOST_TRIANGLES} shares whose sum is above 0")
        if not 0 < self.moment_nm < 1e35:
            raise FieldError("moment_nm", f"{self.moment_nm:g} cannot be used; give a moment in N m, above 0")
        require_positive("half_width_s", self.half_width_s)
        for name in PLACE:
            if not abs(getattr(self, name)) < 1e6:
                raise FieldError(
                    name, f"{getattr(self, name):g} cannot be used; check the value and its unit"
                )
        if len(mechanism) == 6:
            mechanism = mechanism / focal.scalar_moment(mechanism)
        object.__setattr__(self, "mechanism", tuple(mechanism.tolist()))
        object.__setattr__(self, "time_function", tuple((shares / shares.sum()).tolist()))

    @property
    def is_double_couple(self) -> bool:
        return len(self.mechanism) == 3

    @cached_property
    def unit_tensor(self) -> Floats:
        return focal.double_couple(*self.mechanism) if self.is_double_couple else np.array(self.mechanism)

    @property
    def moment_tensor_ned_nm(self) -> Floats:
        return self.moment_nm * self.unit_tensor

    @property
    def plane(self) -> Floats:
        """Strike, dip and rake; for a tensor, of the gentler plane of its best double couple."""
        return (
            focal.upright(self.mechanism) if self.is_double_couple else focal.nodal_planes(self.mechanism)[0]
        )

    @property
    def auxiliary_plane(self) -> Floats:
        return focal.auxiliary_plane(*self.plane)

    @property
    def duration_s(self) -> float:
        return (len(self.time_function) + 1) * self.half_width_s

    @property
    def corners_s(self) -> Floats:
        """The times between which the moment rate is linear."""
        return self.delay_s + self.half_width_s * np.arange(len(self.time_function) + 2)

    @property
    def centroid_s(self) -> float:
        return float(self.corners_s[1:-1] @ self.time_function)

    def moment_rate(self, times_s: Floats) -> Floats:
        """In N m/s."""
        heights = np.pad(self.time_function, 1) * self.moment_nm / self.half_width_s
        return np.interp(times_s, self.corners_s, heights)

    def quantities(self, near: Floats | None = None) -> Floats:
        """The values of `QUANTITIES`. With `near`, those of a like source, its angles are the nearest."""
        plane, place = self.plane, [getattr(self, name) for name in PLACE]
        if near is not None:
            plane, azimuth = focal.plane_near(self.unit_tensor, near[:3]), near[QUANTITIES.index(PLACE[-1])]
            place[-1] = azimuth + (self.offset_azimuth - azimuth + 180) % 360 - 180
        size = self.moment_nm, mw_from_moment(self.moment_nm), self.centroid_s
        return np.array([*plane, *place, *size, *self.moment_tensor_ned_nm])


def moment_rate(subevents: Sequence[SubEvent]) -> tuple[Floats, Floats]:
    """Times, and the sum of the moment rates in N m/s, which is linear between them."""
    times = np.unique(np.concatenate([source.corners_s for source in subevents]))
    return times, np.sum([source.moment_rate(times) for source in subevents], axis=0)


def combined(subevents: Sequence[SubEvent]) -> SubEvent:
    """One source with the sum of the tensors, at the centroid, in the narrowest of their triangles."""
    if len(subevents) == 1:
        return subevents[0]
    moments = np.array([source.moment_nm for source in subevents])
    tensor = np.sum([source.moment_tensor_ned_nm for source in subevents], axis=0)
    offsets = [source.offset_km * np.exp(1j * np.radians(source.offset_azimuth)) for source in subevents]
    offset = np.average(offsets, weights=moments)
    times, rate = moment_rate(subevents)
    span = times[-1] - times[0]
    step = max(min(source.half_width_s for source in subevents), span / MOST_TRIANGLES)
    shares = np.interp(np.arange(times[0] + step, times[-1] - 1e-6, step), times, rate)
    depth = float(np.average([source.depth_km for source in subevents], weights=moments))
    place = times[0], abs(offset), np.degrees(np.angle(offset)) % 360
    return SubEvent(tuple(tensor), depth, focal.scalar_moment(tensor), tuple(shares), step, *place)


def described(subevents: Sequence[SubEvent], near: Floats | None = None) -> Floats:
    """[source, quantity]: of the whole earthquake, then of each sub-event. `near` is such an array too."""
    if len(subevents) == 1:
        return np.tile(subevents[0].quantities(None if near is None else near[0]), (2, 1))
    sources = combined(subevents), *subevents
    return np.array(
        [each.quantities(None if near is None else near[row]) for row, each in enumerate(sources)]
    )


@dataclass(frozen=True)
class Rupture:
    """Makes every sub-event a line source that runs one way. Its plunge is in degrees, downwards."""

    speed_km_s: float
    azimuth: float
    plunge: float = 0.0

    def __post_init__(self) -> None:
        for name in ("speed_km_s", "azimuth", "plunge"):
            physical_vector(name, getattr(self, name))
        require_positive("speed_km_s", self.speed_km_s)

    @property
    def velocity(self) -> Floats:
        """North, east and down, in km/s."""
        azimuth, plunge = np.radians([self.azimuth, self.plunge])
        across = np.cos(plunge)
        return self.speed_km_s * np.array(
            [across * np.cos(azimuth), across * np.sin(azimuth), np.sin(plunge)]
        )
