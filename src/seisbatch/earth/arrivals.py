"""Rays in flat layers, whose first and last have no outer boundary.

A path is given by its legs: the km of depth that it covers in each layer. With horizontal slowness p it
takes p x + τ(p), where τ sums the legs times the vertical slownesses, and it reaches x = −dτ/dp.
"""

from typing import NamedTuple

import numpy as np

from seisbatch.arrays import Array, Floats
from seisbatch.compiled.cache import Kernel
from seisbatch.earth.kernel.layout import INVERSE_Q, NEVER, Slownesses
from seisbatch.earth.layered import layer_at
from seisbatch.earth.slowness import crossings

_WAVES_AT_A_TIME = 64

_fill_rays = Kernel("seisbatch.earth.kernel.two_point", "fill_rays")
_fill_head_waves = Kernel("seisbatch.earth.kernel.layered", "fill_head_waves")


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
    """Each arrives at `intercept + slowness × distance`, from its critical distance on.

    Its t* grows from `critical_tstar` there, by the `inverse_q` of the layer that carries it.
    """

    slownesses: Floats
    intercepts: Floats
    critical_distances: Floats
    critical_tstars: Floats
    depths: Floats
    inverse_q: Floats

    def take(self, chosen: Array | slice) -> "HeadWaves":
        return HeadWaves(*(column[chosen] for column in self))

    def first(self, distances: Floats) -> Rays:
        x = distances[:, None]
        times = np.where(x >= self.critical_distances, self.intercepts + x * self.slownesses, np.inf)
        p, _, critical, tstar, depth, loss = self.take(times.argmin(axis=1))
        return Rays(times.min(axis=1), p, tstar + (distances - critical) * p * loss, depth)

    def after(self, waves: Slownesses, legs: Floats) -> "HeadWaves":
        """Those that can begin with these legs, which may be of another wave."""
        later = self.take(self.slownesses < waves.horizontal[legs > 0].min(initial=np.inf))
        vertical, tangents = crossings(waves, later.slownesses)
        times = legs * (vertical + later.slownesses[:, None] * tangents)
        return later._replace(
            intercepts=later.intercepts + vertical @ legs,
            critical_distances=later.critical_distances + tangents @ legs,
            critical_tstars=later.critical_tstars + times @ _inverse_q(waves),
        )


class Ascent(NamedTuple):
    """The first part of a depth phase, up to the surface."""

    waves: Slownesses
    legs: Floats


def first_rays(
    interfaces: Floats,
    waves: Slownesses,
    depth: float,
    other_depth: float,
    distances: Floats,
    ascent: Ascent | None = None,
) -> Rays:
    """The earliest direct or head wave. After an `ascent` to `depth`, only head waves count."""
    heads = head_waves(interfaces, waves, depth, other_depth)
    if ascent:
        rays, heads = Rays.none(len(distances)), heads.after(*ascent)
    else:
        rays = direct_rays(interfaces, waves, depth, other_depth, distances)
    for first in range(0, len(heads.depths), _WAVES_AT_A_TIME):
        rays = rays.or_earlier(heads.take(slice(first, first + _WAVES_AT_A_TIME)).first(distances))
    return rays


def head_waves(interfaces: Floats, waves: Slownesses, depth: float, other_depth: float) -> HeadWaves:
    """Those in each layer that is faster than all the way to it from both depths."""
    upper, lower = sorted((float(depth), float(other_depth)))
    ends, found = (
        (upper, lower, *layer_at(interfaces, [upper, lower]).tolist()),
        np.empty((4, len(interfaces) - 1)),
    )
    _fill_head_waves(_faces(interfaces), waves, ends, found)
    intercepts, critical, tstars, depths = found
    every = HeadWaves(waves.horizontal, intercepts, critical, tstars, depths, _inverse_q(waves))
    return every.take(intercepts < NEVER)


def crossed(interfaces: Floats, depth: float, levels: Floats | float) -> Floats:
    """[level, layer], or [layer] for one level: how much of the layer lies between it and the depth."""
    upper, lower = np.minimum(depth, levels), np.maximum(depth, levels)
    return np.diff(_faces(interfaces).clip(upper[..., None], lower[..., None]))


def direct_rays(
    interfaces: Floats, waves: Slownesses, depth: float, other_depth: float, distances: Floats
) -> Rays:
    if depth != other_depth:
        time, p, tstar, _ = rays_along(waves, crossed(interfaces, depth, other_depth), distances)
        return Rays(time, p, tstar, np.nan * p)
    layer = layer_at(interfaces, depth)
    p = np.full(len(distances), waves.horizontal[layer])
    return Rays(p * distances, p, p * distances * _inverse_q(waves)[layer], np.nan * p)


def rays_along(waves: Slownesses, legs: Floats, distances: Floats) -> Floats:
    """[4, ..., distance] for legs [..., layer]: the time, p, t*, and √(least² − p²) of the fastest layer.

    Where the front of qSV folds into three, the ray is the steepest, as in CPS. The other two may be earlier.
    """
    found = np.empty((4, *legs.shape[:-1], len(distances)))
    paths = np.array(legs, float, order="C").reshape(-1, legs.shape[-1])
    _fill_rays(waves, paths, np.array(distances, float), found.reshape(4, len(paths), len(distances)))
    return found


def _faces(interfaces: Floats) -> Floats:
    return np.concatenate([[-np.inf], interfaces[1:-1], [np.inf]])


def _inverse_q(waves: Slownesses) -> Floats:
    return waves.details[:, INVERSE_Q] if len(waves.details) else 0 * waves.horizontal
