"""Rays in flat uniform layers: those that share their kinematics, their times, and their amplitudes."""

from collections import defaultdict
from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from seisbatch.arrays import Array, Complexes, Floats, Integers
from seisbatch.earth.arrivals import rays_along
from seisbatch.earth.flattening import FlatStack
from seisbatch.earth.layered import layer_at
from seisbatch.earth.slowness import SH, SV, P, isotropic
from seisbatch.rays.arrivals import Found, joined
from seisbatch.rays.codes import WAVE_NAMES, RayCode
from seisbatch.rays.coefficients import Solid, chosen, polarisation, scattering, slot_of, surface_motion
from seisbatch.rays.enumeration import Ends

Kinematics = tuple[tuple[int, float], ...]
"""The height that a ray crosses of each medium: 2 × layer, plus 1 for S."""


class Span(NamedTuple):
    """A source and a receiver in a stack. The first leg of a ray always has some height."""

    stack: FlatStack
    source_km: float
    receiver_km: float
    ends: Ends

    @classmethod
    def between(cls, stack: FlatStack, source_km: float, receiver_km: float, least_km: float) -> "Span":
        """A source is at least `least_km` below its layer's top, and that far from the receiver's depth."""
        tops = stack.interfaces
        source_layer, receiver_layer = map(int, layer_at(tops, [source_km, receiver_km]))
        ends = Ends(
            source_layer,
            receiver_layer,
            bool(source_km > receiver_km),
            bool(receiver_km == tops[0]),
            (False,) * len(stack.vp),
        )
        source, receiver = max(source_km, tops[source_layer] + least_km), receiver_km
        if ends.source_is_deeper:
            source = max(source, receiver + least_km)
        elif not ends.on_surface:
            receiver = max(receiver, source + least_km)
        return cls(stack, float(source), float(receiver), ends)

    def depths_km(self, ray: RayCode) -> list[float]:
        """Where the ray's legs begin and end."""
        corners = [layer + down for layer, down in zip(ray.layers[:-1], ray.down, strict=False)]
        return [self.source_km, *self.stack.interfaces[corners].tolist(), self.receiver_km]

    def kinematics(self, ray: RayCode) -> Kinematics:
        depths, heights = self.depths_km(ray), defaultdict[int, float](float)
        for leg, medium in enumerate(ray.media):
            heights[medium] += abs(depths[leg + 1] - depths[leg])
        # Layers of no thickness are left out, and sums that differ only by their order are made equal.
        return tuple(
            (medium, float(f"{height:.14g}")) for medium, height in sorted(heights.items()) if height
        )

    def solid(self, layers: Integers) -> Solid:
        """As columns. Above the surface is a copy of the first layer without mass."""
        stack, within = self.stack, layers.clip(0)[:, None]
        return Solid(stack.vp[within], stack.vs[within], stack.psv_density[within] * (layers >= 0)[:, None])

    def heights(self, ray: RayCode) -> Kinematics:
        """The same whatever its waves. The late parts of rays that agree in this cancel."""
        return self.kinematics(ray._replace(waves=(SH,) * len(ray.waves)))

    def faces(self, ray: RayCode) -> list[int]:
        """Those that the ray meets: 2 × layer, plus 1 for its base."""
        met = [2 * layer + down for layer, down in zip(ray.layers[:-1], ray.down, strict=False)]
        return met + [0] * self.ends.on_surface

    def branches(self, ray: RayCode) -> set[int]:
        """The media whose vertical slowness enters the ray's amplitude."""
        beyond = (max(face // 2 + (1 if face % 2 else -1), 0) for face in self.faces(ray))
        touched = {face // 2 for face in self.faces(ray)}.union(beyond)
        return set(ray.media) | {
            2 * layer + is_s for layer in touched for is_s in (1, 0)[: 1 + (ray.waves[0] != SH)]
        }


class Saddles(NamedTuple):
    """The geometrical ray of each bundle, as [bundle, distance].

    Attributes:
        vertical: [bundle, distance, leg]: the vertical slownesses.
        least: The least slowness on the path, which p is `gap` short of.
    """

    p: Floats
    least: Floats
    gap: Floats
    time_s: Floats
    vertical: Floats


class FlatRays:
    """Rays in bundles of the same kinematics, which are solved once for all the rays in them."""

    def __init__(self, span: Span, rays: Sequence[RayCode]) -> None:
        self.span, self.rays = span, rays
        self.slowness = 1 / np.column_stack([span.stack.vp, span.stack.vs]).ravel()
        numbers: dict[Kinematics, int] = {}
        self.bundle_of = np.array([numbers.setdefault(span.kinematics(ray), len(numbers)) for ray in rays])
        self.kinematics = list(numbers)
        # Rows are filled up with legs of no height.
        most = max(map(len, numbers))
        legs = np.array([[*each, *[(each[0][0], 0.0)] * (most - len(each))] for each in numbers])
        self.media, self.heights = legs[..., 0].astype(int), legs[..., 1]

    def saddles(self, distances: Floats) -> Saddles:
        slowness, legs = self.slowness[self.media][:, None], np.zeros((len(self.media), len(self.slowness)))
        np.add.at(legs, (np.arange(len(legs))[:, None], self.media), self.heights)
        time, p, _, steepness = rays_along(isotropic(self.slowness), legs, distances)
        least = slowness.min(axis=2, keepdims=True)
        vertical = np.sqrt((slowness - least) * (slowness + least) + steepness[..., None] ** 2)
        return Saddles(p, least[..., 0] + 0 * p, steepness**2 / (least[..., 0] + p), time, vertical)

    def intercepts(self, bundles: Integers, media: Integers) -> Floats:
        """The time at distance 0 of these bundles' head waves in these media."""
        squares = self.slowness[self.media[bundles]] ** 2 - self.slowness[media, None] ** 2
        return (self.heights[bundles] * np.sqrt(squares.clip(0))).sum(axis=1)

    def fastest_first(self, media: set[int]) -> list[int]:
        """One medium for each speed."""
        by_speed = {self.slowness[medium]: medium for medium in sorted(media, reverse=True)}
        return [by_speed[slowness] for slowness in sorted(by_speed)]

    def arrivals(self, distances: Floats, *, head_waves: bool) -> Found:
        saddles, count = self.saddles(distances), len(distances)
        ray, receiver = np.divmod(np.arange(len(self.rays) * count), count)
        bundle, p = self.bundle_of[ray], saddles.p[self.bundle_of]
        leaving = self._leaving_slowness(saddles)
        heights, slowness = self.heights[:, None], self.slowness[self.media][:, None]
        lengths = heights / saddles.vertical
        # By stationary phase; the two sums are r/p and dr/dp.
        spreading = np.sqrt(lengths.sum(axis=2) * (lengths * (slowness / saddles.vertical) ** 2).sum(axis=2))
        motion = self._plane_motion(p) / (leaving * spreading[self.bundle_of])
        spent = np.zeros((len(self.media), count, len(self.slowness)))
        for leg in range(self.media.shape[1]):
            spent[np.arange(len(spent)), :, self.media[:, leg]] += lengths[..., leg] * slowness[..., leg] ** 2
        found = Found(
            ray,
            receiver,
            np.array([each.name for each in self.rays], "S")[ray],
            self._first.waves[ray],
            saddles.time_s[bundle, receiver],
            np.arctan2(p, np.where(self._first.down[:, None], leaving, -leaving)).ravel(),
            p.ravel(),
            motion.reshape(3, -1).T,
            np.zeros_like(ray),
            spent[bundle, receiver],
        )
        return joined([found, self._head_waves(found, distances)]) if head_waves else found

    def path(self, p: float, distance: float) -> Floats:
        """[point, 3]: distance, depth and wave along the first ray, as it arrives with this slowness."""
        ray = self.rays[0]
        depths, slowness = np.array(self.span.depths_km(ray)), self.slowness[list(ray.media)]
        waves = np.array([ray.waves[0], *ray.waves])
        steps = abs(np.diff(depths)) * p / np.sqrt(np.maximum(slowness**2 - p**2, 1e-30))
        if (missing := distance - steps.sum()) > 1e-6 * distance:
            # A head wave runs the rest of the way along the first interface that touches its medium.
            for corner, face in enumerate(self.span.faces(ray), 1):
                touched = self.slowness[max(2 * (face // 2 + face % 2) - 2, 0) :][: 4 if face else 2]
                if p in touched:
                    steps, depths = (
                        np.insert(steps, corner, missing),
                        np.insert(depths, corner, depths[corner]),
                    )
                    is_p = p in touched[::2]
                    waves = np.insert(waves, corner + 1, P if is_p else max(SV, ray.waves[0]))
                    break
        return np.column_stack(
            [np.append(0, np.cumsum(steps)) * distance / (steps.sum() or 1), depths, waves]
        )

    @cached_property
    def _first(self) -> "_Legs":
        return _Legs.of(self.rays, 0)

    def _leaving_slowness(self, saddles: Saddles) -> Floats:
        """[ray, distance]: the vertical slowness of the first leg."""
        medium = 2 * self._first.layers + (self._first.waves != P)
        leg = np.argmax(self.media[self.bundle_of] == medium[:, None], axis=1)
        return saddles.vertical[self.bundle_of, :, leg]

    def _plane_motion(self, p: Floats) -> Complexes:
        """[3, ray, distance]: Z, R and T for a plane wave of unit amplitude."""
        # Plane waves have SV towards +x, and arrivals have it turn with the ray.
        upward_sv = (self._first.waves == SV) & ~self._first.down
        product = np.where(upward_sv, -1, 1)[:, None] * np.ones(p.shape, complex)
        counts = np.array([len(ray.layers) for ray in self.rays])
        for leg in range(counts.max() - 1):
            going = np.flatnonzero(counts > leg + 1)
            before, after = (_Legs.of([self.rays[i] for i in going.tolist()], at) for at in (leg, leg + 1))
            beyond = self.span.solid(before.layers + np.where(before.down, 1, -1))
            slots = slot_of(before.waves, after.waves, after.layers != before.layers)
            product[going] *= chosen(
                scattering(p[going], self.span.solid(before.layers), beyond), slots[:, None]
            )
        last = _Legs.of(self.rays, -1)
        solid, waves = self.span.solid(last.layers), last.waves[:, None]
        if self.span.ends.on_surface:
            motion = surface_motion(p, solid, waves)
        else:
            motion = polarisation(p, solid, waves, last.down[:, None])
        return np.array([-1, 1, 1])[:, None, None] * product * motion

    def _head_waves(self, geometrical: Found, distances: Floats) -> Found:
        pairs = [
            (number, medium)
            for number, ray in enumerate(self.rays)
            for medium in self.fastest_first(self.span.branches(ray))
        ]
        rays, media = np.transpose(pairs)
        reached = geometrical.slowness_s_km.reshape(len(self.rays), -1)[rays]
        pair, receiver = np.nonzero(self.slowness[media, None] < reached * (1 - 1e-12))
        found = geometrical.take(rays[pair] * len(distances) + receiver)
        p = self.slowness[media[pair]]
        sine = p / self.slowness[2 * self.span.ends.source_layer + (found.wave != P)]
        carriers = [
            f" head {WAVE_NAMES[medium % 2]}{medium // 2 + 1}" for medium in range(len(self.slowness))
        ]
        return found._replace(
            name=np.char.add(found.name, np.array(carriers, "S")[media[pair]]),
            time_s=p * distances[receiver] + self.intercepts(self.bundle_of[rays], media)[pair],
            takeoff=np.where(self._first.down[found.ray], np.arcsin(sine), np.pi - np.arcsin(sine)),
            slowness_s_km=p,
            motion=np.nan * found.motion,
            spent_s=np.nan * found.spent_s,
        )


class _Legs(NamedTuple):
    """One leg of each of some rays."""

    layers: Integers
    waves: Integers
    down: Array

    @classmethod
    def of(cls, rays: Sequence[RayCode], leg: int) -> "_Legs":
        return cls(*(np.array([ray[part][leg] for ray in rays]) for part in range(3)))
