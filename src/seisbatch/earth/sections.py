"""A vertical section along a great circle, through layered models that belong to places near it."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from seisbatch.arrays import Floats
from seisbatch.earth.flattening import EARTH_RADIUS_KM
from seisbatch.earth.frame import unit_vectors
from seisbatch.earth.layered import LayeredModel
from seisbatch.errors import InputError

Place = tuple[float, float]  # latitude and longitude, in degrees

_SAME_PLACE_KM = 1e-3


class ModelSite(NamedTuple):
    name: str
    place: Place
    model: LayeredModel


@dataclass(frozen=True, eq=False)
class Section:
    """Its sites in order, with their distances along it and to its left."""

    sites: tuple[ModelSite, ...]
    along_km: Floats
    aside_km: Floats
    length_km: float

    @classmethod
    def through(
        cls,
        models: Iterable[tuple[str, Place, LayeredModel]],
        ends: tuple[Place, Place] | None = None,
        width_km: float = 50.0,
    ) -> "Section":
        """From models with their names and (latitude, longitude), of which those within `width_km` are kept.

        Without `ends` it runs between the farthest two, from the west.
        """
        if not (sites := [ModelSite(*site) for site in models]):
            raise InputError("a section needs models at two places; give them")
        vectors = unit_vectors(*np.transpose([site.place for site in sites]))
        if ends is None:
            pair = np.unravel_index(np.argmin(vectors @ vectors.T), (len(sites),) * 2)
            west, east = sorted((sites[int(i)].place for i in pair), key=lambda place: place[::-1])
            ends = west, east
        start, end = unit_vectors(*np.transpose(ends))
        left = np.cross(start, end)
        if (sine := np.linalg.norm(left)) * EARTH_RADIUS_KM < _SAME_PLACE_KM:
            raise InputError("the section's ends are one place or its antipode; give two that fix a line")
        left /= sine
        length = EARTH_RADIUS_KM * np.arctan2(sine, start @ end)
        along = EARTH_RADIUS_KM * np.arctan2(vectors @ np.cross(left, start), vectors @ start)
        aside = EARTH_RADIUS_KM * np.arcsin((vectors @ left).clip(-1, 1))
        near = (abs(aside) <= width_km) & (abs(along - length / 2) <= length / 2 + _SAME_PLACE_KM)
        order = np.flatnonzero(near)[np.argsort(along[near], kind="stable")]
        if len(order) < 2 or np.ptp(along[order]) < _SAME_PLACE_KM:
            raise InputError(
                f"{len(order)} of the {len(sites)} models lie within {width_km:g} km of the section, which "
                "needs them at two places along it; widen or move it"
            )
        return cls(tuple(sites[i] for i in order), along[order].clip(0, length), aside[order], float(length))

    def vs(self, along_km: Floats, depths_km: Floats) -> Floats:
        """[depth, along]: the S velocity, which is the vertical one in TI, linear between the sites."""
        profiles = [site.model.vs[site.model.layers_at(depths_km)] for site in self.sites]
        return np.array([np.interp(along_km, self.along_km, level) for level in np.transpose(profiles)])
