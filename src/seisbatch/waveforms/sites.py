"""Sources and receivers on a sphere, and the paths between them."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from seisbatch.arrays import Floats, finite_vector
from seisbatch.errors import FieldError

GEOCENTRIC_FACTOR = 0.993277  # (1 − f)² of the ellipsoid that nms uses

_LONGEST_S = 1e9


def _check_place(latitude: float, longitude: float, depth_km: float | None) -> None:
    if not -90 <= latitude <= 90:
        raise FieldError(
            "latitude", f"the latitude is {latitude:g}; give -90 to 90 degrees, before the longitude"
        )
    if not -360 <= longitude <= 360:
        raise FieldError("longitude", f"the longitude is {longitude:g}; give -360 to 360 degrees")
    if depth_km is not None and not 0 <= depth_km < np.inf:
        raise FieldError(
            "depth_km", f"the depth is {depth_km:g} km; give 0 or more, counted down from the surface"
        )


@dataclass(frozen=True)
class Earthquake:
    """A point source. Its depth counts from the planet's outer surface, water included.

    Attributes:
        moment_tensor_rtp_nm: rr, tt, pp, rt, rp, tp in N m, with r up, t south and p east.
        delay_s: Of the centroid after the origin time.
        half_duration_s: Of a triangular moment rate about the centroid; 0 for a step.
        origin_time: Seconds after 1970, or NaN.
    """

    name: str
    latitude: float
    longitude: float
    depth_km: float
    moment_tensor_rtp_nm: tuple[float, ...]
    delay_s: float = 0.0
    half_duration_s: float = 0.0
    origin_time: float = np.nan

    def __post_init__(self) -> None:
        _check_place(self.latitude, self.longitude, self.depth_km)
        tensor = finite_vector("moment_tensor_rtp_nm", self.moment_tensor_rtp_nm)
        if len(tensor) != 6 or abs(tensor).max() > 1e35:
            raise FieldError(
                "moment_tensor_rtp_nm", f"the moment tensor is {tensor.tolist()}; give six values in N m"
            )
        object.__setattr__(self, "moment_tensor_rtp_nm", tuple(tensor.tolist()))
        if not abs(self.delay_s) < _LONGEST_S:
            raise FieldError(
                "delay_s", f"the delay is {self.delay_s:g} s; give seconds after the origin time"
            )
        if not 0 <= self.half_duration_s < _LONGEST_S:
            raise FieldError(
                "half_duration_s", f"the half duration is {self.half_duration_s:g} s; give 0 or more"
            )


@dataclass(frozen=True)
class Station:
    """A receiver. With no depth it stands on the solid surface, which may be the sea floor."""

    name: str
    latitude: float
    longitude: float
    depth_km: float | None = None
    network: str = ""

    def __post_init__(self) -> None:
        _check_place(self.latitude, self.longitude, self.depth_km)

    @property
    def code(self) -> str:
        return f"{self.network}.{self.name}" if self.network else self.name


class Paths(NamedTuple):
    """In degrees. Azimuths are clockwise from north, at the source and at the receiver."""

    distance: Floats
    azimuth: Floats
    back_azimuth: Floats


def great_circles(source: Earthquake, receivers: Sequence[Station], *, geocentric: bool) -> Paths:
    places = [(source.latitude, source.longitude), *((site.latitude, site.longitude) for site in receivers)]
    return paths_between(places, geocentric=geocentric)


def paths_between(places: ArrayLike, *, geocentric: bool) -> Paths:
    """From the first row of latitude and longitude to each of the others."""
    latitudes, longitudes = np.radians(places).T
    if geocentric:
        latitudes = np.arctan2(GEOCENTRIC_FACTOR * np.sin(latitudes), np.cos(latitudes))
    (sin_s, *sin_r), (cos_s, *cos_r) = np.sin(latitudes), np.cos(latitudes)
    sin, cos, turn = np.array(sin_r), np.array(cos_r), longitudes[1:] - longitudes[0]
    north, east = cos_s * sin - sin_s * cos * np.cos(turn), cos * np.sin(turn)
    distance = np.arctan2(np.hypot(north, east), sin_s * sin + cos_s * cos * np.cos(turn))
    azimuth = np.arctan2(east, north)
    # The direction of travel at the receiver, from the azimuth: at the source and its antipode any azimuth
    # will do, but the two must agree.
    ahead_north, ahead_east = np.cos(distance) * np.cos(azimuth), np.cos(distance) * np.sin(azimuth)
    outward, polar = (
        -np.sin(distance) * cos_s - ahead_north * sin_s,
        -np.sin(distance) * sin_s + ahead_north * cos_s,
    )
    heading = np.arctan2(
        ahead_east * np.cos(turn) - outward * np.sin(turn),
        polar * cos - (outward * np.cos(turn) + ahead_east * np.sin(turn)) * sin,
    )
    return Paths(np.degrees(distance), np.degrees(azimuth) % 360, (np.degrees(heading) + 180) % 360)
