"""A region's own coordinates: longitude and latitude on a sphere turned to put it on the equator."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from seisbatch.arrays import Floats
from seisbatch.earth.flattening import EARTH_RADIUS_KM
from seisbatch.errors import FieldError

FLATTENING = 1 / 298.257


def geocentric(latitude: ArrayLike) -> Floats:
    """From geographic degrees to geocentric radians."""
    angle = np.radians(latitude)
    return np.arctan2((1 - FLATTENING) ** 2 * np.sin(angle), np.cos(angle))


def unit_vectors(latitude: ArrayLike, longitude: ArrayLike) -> Floats:
    """From geographic degrees. The components lie along the last axis."""
    return _vectors(geocentric(latitude), np.radians(longitude))


def _vectors(north: Floats, east: Floats) -> Floats:
    return np.stack([np.cos(north) * np.cos(east), np.cos(north) * np.sin(east), np.sin(north)], axis=-1)


def _geographic(vectors: Floats) -> tuple[Floats, Floats]:
    x, y, z = np.moveaxis(vectors, -1, 0)
    return np.degrees(np.arctan2(z, (1 - FLATTENING) ** 2 * np.hypot(x, y))), np.degrees(np.arctan2(y, x))


@dataclass(frozen=True)
class Frame:
    """x points east and y north at the centre, until both are turned anticlockwise by `rotation_deg`.

    They are angles times 6371 km, so a step in x is shorter than it says by cos(y / 6371).
    """

    latitude: float
    longitude: float
    rotation_deg: float = 0.0

    def __post_init__(self) -> None:
        if not (abs(self.latitude) <= 90 and abs(self.longitude) <= 360):
            raise FieldError(
                "centre", f"{self.latitude:g}, {self.longitude:g} is not a place; give latitude, longitude"
            )
        if not abs(self.rotation_deg) <= 360:
            raise FieldError(
                "rotation_deg", f"{self.rotation_deg:g} cannot be used; give -360 to 360 degrees"
            )

    @classmethod
    def around(cls, latitudes: Floats, longitudes: Floats) -> "Frame":
        return cls(*map(float, _geographic(unit_vectors(latitudes, longitudes).mean(axis=0))))

    @cached_property
    def _axes(self) -> Floats:
        up, turn, angle = (
            unit_vectors(self.latitude, self.longitude),
            *np.radians([self.longitude, self.rotation_deg]),
        )
        east = np.array([-np.sin(turn), np.cos(turn), 0])
        north = np.cross(up, east)
        return np.array(
            [up, np.cos(angle) * east + np.sin(angle) * north, np.cos(angle) * north - np.sin(angle) * east]
        )

    def of_vectors(self, vectors: Floats) -> tuple[Floats, Floats]:
        up, x, y = np.moveaxis(vectors @ self._axes.T, -1, 0)
        return EARTH_RADIUS_KM * np.arctan2(x, up), EARTH_RADIUS_KM * np.arctan2(y, np.hypot(up, x))

    def vectors(self, x_km: Floats, y_km: Floats) -> Floats:
        return _vectors(y_km / EARTH_RADIUS_KM, x_km / EARTH_RADIUS_KM) @ self._axes

    def to_local(self, latitude: ArrayLike, longitude: ArrayLike) -> tuple[Floats, Floats]:
        return self.of_vectors(unit_vectors(latitude, longitude))

    def to_geographic(self, x_km: Floats, y_km: Floats) -> tuple[Floats, Floats]:
        return _geographic(self.vectors(x_km, y_km))

    def to_east_north(self, x_km: Floats, y_km: Floats) -> Floats:
        """The matrices that turn small steps in x and y into km east and north, with shape (points, 2, 2)."""
        up, along_x = self.vectors(x_km, y_km), self.vectors(x_km + np.pi / 2 * EARTH_RADIUS_KM, 0 * y_km)
        east = np.cross([0, 0, 1], up)
        angle = np.arctan2((along_x * np.cross(up, east)).sum(axis=-1), (along_x * east).sum(axis=-1))
        cos, sin, shrink = np.cos(angle), np.sin(angle), np.cos(y_km / EARTH_RADIUS_KM)
        return np.moveaxis(np.array([[cos * shrink, -sin], [sin * shrink, cos]]), -1, 0)
