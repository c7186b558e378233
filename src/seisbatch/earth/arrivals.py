"""Rays in flat layers, whose first and last have no outer boundary.

A path is given by its legs: the km of depth that it covers in each layer. With horizontal slowness p it
takes p x + τ(p), where τ sums the legs times the vertical slownesses, and it reaches x = −dτ/dp.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from seisbatch.arrays import Floats
from seisbatch.earth.layered import layer_at
from seisbatch.earth.slowness import Speeds

_INTERFACES_AT_A_TIME = 64
# Trial rays, by their tangent in the fastest layer. They are dense where the front of qSV may fold.
_FAN = np.concatenate([[0], np.geomspace(0.01, 100, 160), np.geomspace(150, 1e20, 60)])


class Rays(NamedTuple):
    """One for each distance. `refractor_km` is the depth along which a head wave runs, and else NaN."""

    time_s: Floats
    slowness_s_km: Floats
    tstar_s: Floats
    refractor_km: Floats

    def or_earlier(self, other: "Rays") -> "Rays":
        return Rays(*np.where(other.time_s < self.time_s, other, self))

    @classmethod
    def none(cls, count: int) -> "Rays":
        return cls(np.full(count, np.inf), *np.full((3, count), np.nan))


class HeadWaves(NamedTuple):
    """Each arrives at `intercept + distance / speed`, from its critical distance on.

    Its t* is `tstar_intercept + distance × inverse_q / speed`.
    """

    speeds: Floats
    intercepts: Floats
    critical_distances: Floats
    depths: Floats
    tstar_intercepts: Floats
    inverse_q: Floats

    def first(self, distances: Floats) -> Rays:
        x = distances[:, None]
        times = np.where(x >= self.critical_distances, self.intercepts + x / self.speeds, np.inf)
        wave = times.argmin(axis=1)
        p = 1 / self.speeds[wave]
        tstar = self.tstar_intercepts[wave] + distances * p * self.inverse_q[wave]
        return Rays(times.min(axis=1), p, tstar, self.depths[wave])


class Ascent(NamedTuple):
    """The first part of a depth phase, up to the surface. It may be of another wave than the rest."""

    speeds: Speeds
    legs: Floats


def first_rays(
    interfaces: Floats,
    speeds: Speeds,
    depth: float,
    other_depth: float,
    distances: Floats,
    ascent: Ascent | None = None,
) -> Rays:
    """The earliest direct or head wave. After an `ascent` to `depth`, only head waves count."""
    rays = (
        Rays.none(len(distances))
        if ascent
        else direct_rays(interfaces, speeds, depth, other_depth, distances)
    )
    for waves in head_waves(interfaces, speeds, depth, other_depth, ascent):
        rays = rays.or_earlier(waves.first(distances))
    return rays


def head_waves(
    interfaces: Floats,
    speeds: Floats | Speeds,
    depth: float,
    other_depth: float,
    ascent: Ascent | None = None,
) -> Iterator[HeadWaves]:
    """In groups, the waves along each interface that is faster than all the way to it from both depths."""
    speeds = speeds if isinstance(speeds, Speeds) else Speeds.isotropic(speeds)
    levels, horizontal = interfaces[1:-1], speeds.horizontal
    carriers = np.arange(len(levels)) + (horizontal[1:] >= horizontal[:-1])
    path = speeds.joined(ascent.speeds) if ascent else speeds
    for first in range(0, len(levels), _INTERFACES_AT_A_TIME):
        group = slice(first, first + _INTERFACES_AT_A_TIME)
        level, carrier = levels[group], carriers[group]
        legs = crossed(interfaces, depth, level) + crossed(interfaces, other_depth, level)
        if ascent:
            legs = np.hstack([legs, np.tile(ascent.legs, (len(legs), 1))])
        real = np.where(legs > 0, path.horizontal, 0).max(axis=1) < horizontal[carrier]
        if not real.any():
            continue
        legs, speed, loss = legs[real], horizontal[carrier[real]], speeds.inverse_q[carrier[real]]
        q, tangents = path.crossing(1 / speed, 1 - (path.horizontal / speed[:, None]) ** 2)
        delays, offsets = legs * q, legs * tangents
        critical = offsets.sum(axis=1)
        tstar = (delays + offsets / speed[:, None]) @ path.inverse_q - critical * loss / speed
        yield HeadWaves(speed, delays.sum(axis=1), critical, level[real], tstar, loss)


def crossed(interfaces: Floats, depth: float, levels: Floats | float) -> Floats:
    """[level, layer], or [layer] for one level: how much of the layer lies between it and the depth."""
    faces = np.concatenate([[-np.inf], interfaces[1:-1], [np.inf]])
    return np.diff(faces.clip(np.minimum(depth, levels)[..., None], np.maximum(depth, levels)[..., None]))


def direct_rays(
    interfaces: Floats, speeds: Speeds, depth: float, other_depth: float, distances: Floats
) -> Rays:
    if depth != other_depth:
        return rays_along(speeds, crossed(interfaces, depth, other_depth), distances)
    layer = layer_at(interfaces, depth)
    p = np.full(len(distances), 1 / speeds.horizontal[layer])
    times = distances / speeds.horizontal[layer]
    return Rays(times, p, times * speeds.inverse_q[layer], np.nan * p)


def rays_along(speeds: Speeds, legs: Floats, distances: Floats) -> Rays:
    """The ray with these legs.

    Where the front of qSV folds into three, it is the steepest, as in CPS. The other two may be earlier.
    """
    speeds, legs = speeds.take(legs > 0), legs[legs > 0]
    fastest = speeds.horizontal.max()
    lag = 1 - (speeds.horizontal / fastest) ** 2

    def shoot(slopes: Floats) -> tuple[Floats, Floats, Floats]:
        # Unlike p, the slope tells rays apart however flat they are, and distance is nearly linear in it.
        secant2 = 1 + slopes**2
        p = slopes / (fastest * np.sqrt(secant2))
        return p, *speeds.crossing(p, (1 + np.outer(slopes**2, lag)) / secant2[:, None])

    reach = shoot(_FAN)[2] @ legs
    # A front that folds about the horizontal leaves far distances to the flattest ray.
    x = np.minimum(distances, reach.max())
    after = np.searchsorted(np.maximum.accumulate(reach), x, side="right").clip(max=reach.argmax())
    short, long = (np.array([_FAN[ray], reach[ray]]) for ray in (after - 1, after))
    for _ in range(40):  # False position
        slopes = short[0] + (long[0] - short[0]) * (x - short[1]) / np.maximum(long[1] - short[1], 1e-300)
        p, q, tangents = shoot(slopes)
        trial = np.array([slopes, tangents @ legs])
        if (abs(trial[1] - x) <= 1e-10 * x).all():
            break
        short, long = np.where(trial[1] < x, trial, short), np.where(trial[1] < x, long, trial)
    tstar = (q + p[:, None] * tangents) @ (legs * speeds.inverse_q)
    return Rays(p * distances + q @ legs, p, tstar, np.nan * p)
