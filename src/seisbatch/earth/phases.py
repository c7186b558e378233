"""Named phases in a layered model, flat or spherical: first arrivals, depth phases and reflections."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from seisbatch.arrays import Floats, Integers, physical_vector, require, require_choice
from seisbatch.earth.arrivals import Ascent, Rays, crossed, direct_rays, first_rays, rays_along
from seisbatch.earth.flattening import EARTH_RADIUS_KM, flatten
from seisbatch.earth.headers import is_barred
from seisbatch.earth.kernel.layout import Slownesses
from seisbatch.earth.layered import LayeredModel, layer_at
from seisbatch.earth.slowness import SH, SV, P, crossings, slownesses
from seisbatch.errors import InputError

WAVES = {"P": P, "SV": SV, "SH": SH}
# The wave that leaves the source, and the one that goes on from the surface.
_DEPTH_PHASES = {"pP": (P, P), "sP": (SV, P), "sS": (SH, SH)}
PHASES = (*WAVES, *_DEPTH_PHASES)

# Shells turn a smooth travel-time curve into straight pieces, so its curvature is fitted over ± this.
_SMOOTHING_KM = 500.0


class Arrivals(NamedTuple):
    """One value for each distance, and NaN where the phase does not exist.

    Attributes:
        time_s: At the tabulated speeds.
        slowness_s_km: The ray parameter dT/dx, with x along the surface.
        tstar_s: The time in each layer over its Q at the reference frequency, summed.
        refractor_km: The depth along which a head wave runs; NaN for a direct ray.
        spreading: The amplitude over that at 1 km from the source, by the ray tube and the impedances at its
            ends. A head wave has none, unless it stands for a ray that turns in a sphere, beyond 500 km.
    """

    time_s: Floats
    slowness_s_km: Floats
    tstar_s: Floats
    refractor_km: Floats
    spreading: Floats


class Reflection(NamedTuple):
    """A wave that is reflected `bounces` times at the base of a layer, and between those at the surface.

    `layer` counts from 1. One that leaves the source `upward` meets the surface first.
    """

    layer: int
    bounces: int
    upward: bool
    time_s: Floats


def layered_arrivals(
    model: LayeredModel,
    distances_km: ArrayLike,
    source_depth_km: float,
    phase: str = "P",
    *,
    receiver_depth_km: float = 0.0,
) -> Arrivals:
    """The first P, SV or SH, or the first pP, sP or sS, which rise to depth 0 and go on as head waves.

    The model may be transversely isotropic; where the front of its SV folds into three, the steepest ray is
    taken. A spherical model is flattened. SV crosses a fluid as sound, and sS is SH.
    """
    require_choice("phase", phase, PHASES)
    path, distances = _Path(model, phase, source_depth_km, receiver_depth_km), _distances(model, distances_km)
    rays = path.rays(distances)
    return Arrivals(*rays[:3], path.stack.true_depths(rays.refractor_km), path.spreading(distances, rays))


def layered_reflections(
    model: LayeredModel,
    distances_km: ArrayLike,
    source_depth_km: float,
    wave: str = "P",
    *,
    receiver_depth_km: float = 0.0,
    bounces: int = 1,
) -> Iterator[Reflection]:
    """The direct wave, as layer 0; then the unconverted reflections from each contrast below both ends.

    Each meets the surface fewer than `bounces` times.
    """
    require_choice("wave", wave, tuple(WAVES))
    path, distances = _Path(model, wave, source_depth_km, receiver_depth_km), _distances(model, distances_km)
    if path.barred:
        return
    interfaces, waves, source, receiver = path.stack.interfaces, path.arriving, path.source, path.receiver
    yield Reflection(0, 0, True, direct_rays(interfaces, waves, source, receiver, distances).time_s)
    speed = model.vp if wave == "P" else model.vs
    for layer in np.flatnonzero((np.diff(speed) != 0) | (np.diff(model.density) != 0)) + 1:
        if (level := interfaces[layer]) <= max(source, receiver, 0):
            continue
        whole, last = crossed(interfaces, 0.0, level), crossed(interfaces, receiver, level)
        starts = {False: crossed(interfaces, source, level)}
        if source > 0:
            starts[True] = crossed(interfaces, source, 0.0) + whole
        for upward, first in starts.items():
            for count in range(1, bounces + 1 - upward):
                legs = first + 2 * (count - 1) * whole + last
                if wave != "SH" or not legs[model.fluid].any():
                    yield Reflection(int(layer), count, upward, rays_along(waves, legs, distances)[0])


def _distances(model: LayeredModel, distances_km: ArrayLike) -> Floats:
    distances = physical_vector("distances_km", distances_km)
    require("distances_km", distances, distances >= 0, "the distance is {} km; give 0 or more")
    if model.spherical and distances.max() > (antipode := np.pi * EARTH_RADIUS_KM) * (1 + 1e-9):
        raise InputError(
            f"the distance {distances.max():g} km is past the antipode; give up to {antipode:.0f} km, or 180°"
        )
    return distances


class _Path:
    """A phase between two depths, in the flat stack."""

    def __init__(self, model: LayeredModel, phase: str, source_km: float, receiver_km: float) -> None:
        top = model.interfaces_km[0] + 0.0
        for name, depth in (("source", source_km), ("receiver", receiver_km)):
            if physical_vector(f"{name}_depth_km", depth)[0] < top:
                raise InputError(f"the {name} at {depth:g} km is above {model.name}; give {top:g} km or more")
        self.stack = stack = flatten(model)
        self.source, self.receiver = map(float, stack.depths(np.array([source_km, receiver_km], float)))
        leaving, arriving = _DEPTH_PHASES.get(phase) or (WAVES[phase],) * 2
        self.leaving, self.arriving = slownesses(stack, leaving), slownesses(stack, arriving)
        self.barred, self.ascent = is_barred(stack, leaving, self.source, self.receiver), None
        if phase in _DEPTH_PHASES:
            self.barred |= self.source < 0 or is_barred(stack, leaving, self.source, 0.0)
            self.ascent = Ascent(self.leaving, crossed(stack.interfaces, self.source, 0.0))
        self._is_sh = arriving == SH

    def rays(self, distances: Floats) -> Rays:
        interfaces, start = self.stack.interfaces, 0.0 if self.ascent else self.source
        rays = first_rays(interfaces, self.arriving, start, self.receiver, distances, self.ascent)
        absent = np.isinf(rays.time_s) | self.barred
        if self._is_sh:
            absent |= crossed(interfaces, start, rays.refractor_km) @ self.stack.model.fluid > 0
        return Rays(*np.where(absent, np.nan, rays))

    def spreading(self, distances: Floats, rays: Rays) -> Floats:
        """The energy that leaves in a ring of takeoff angles arrives in a ring of distances."""
        stack, model, direct = self.stack, self.stack.model, np.isnan(rays.refractor_km)
        turning = ~direct & model.spherical & (distances > _SMOOTHING_KM)
        usable = (direct | turning) & np.isfinite(rays.time_s)
        rise = abs(self.source - self.receiver)
        x = np.maximum(distances, 1e-4 * rise)  # On the axis both rings vanish.
        spreading = np.full(len(x), np.nan)
        if rise == 0:
            np.divide(1, x, out=spreading, where=usable & direct & (x > 0))
            usable &= ~direct
        if not usable.any():
            return spreading

        x, direct, refractors = x[usable], direct[usable], rays.refractor_km[usable]
        steps = np.linspace(-1, 1, 21 if turning.any() else 3)
        offsets = np.outer(np.where(direct, 1e-4 * x, _SMOOTHING_KM), steps)
        p = self.rays((x[:, None] + offsets).ravel()).slowness_s_km.reshape(offsets.shape)
        first = self._layers(self.source, np.where(direct, self.receiver, 0 if self.ascent else refractors))
        last = self._layers(self.receiver, np.where(direct, self.source, refractors))
        takeoffs, source_speed = _directions(self.leaving, first, p)
        incidences, receiver_speed = _directions(self.arriving, last, p)

        opening = abs((takeoffs * offsets).sum(axis=1) / (offsets**2).sum(axis=1))
        takeoff, incidence = takeoffs.mean(axis=1), incidences.mean(axis=1)
        true_speed = model.vp / stack.vp
        impedances = (model.density * true_speed)[first] * source_speed
        impedances /= (model.density * true_speed)[last] * receiver_speed
        radius = EARTH_RADIUS_KM * np.sin(x / EARTH_RADIUS_KM) if model.spherical else x
        shrinking = stack.magnification(np.array(self.receiver))
        ratio = impedances * np.sin(takeoff) * opening / abs(radius * np.cos(incidence))
        # If no deeper ray follows, this one is a true head wave, or is diffracted.
        stays = ~direct & (p[:, -1] == p[:, len(steps) // 2])
        spreading[usable] = np.where(stays, np.nan, shrinking * np.sqrt(abs(ratio)))
        return spreading

    def _layers(self, depth: float, towards: Floats) -> Integers:
        """The layers in which rays leave a depth for others."""
        return layer_at(self.stack.interfaces, np.where(towards < depth, np.nextafter(depth, -np.inf), depth))


def _directions(waves: Slownesses, layers: Integers, p: Floats) -> tuple[Floats, Floats]:
    """The angles from the vertical of rays [distance, sample], and the middle ones' speeds along the ray."""
    angles, along = np.empty_like(p), np.empty_like(p)
    for layer in np.unique(layers):
        rows = layers == layer
        alone = Slownesses(*(column[layer : layer + 1] for column in waves))
        q, tangents = (part.reshape(p[rows].shape) for part in crossings(alone, p[rows].ravel()))
        angles[rows] = np.where(q == 0, np.pi / 2, np.arctan(tangents))
        along[rows] = 1 / (p[rows] * np.sin(angles[rows]) + q * np.cos(angles[rows]))
    return angles, along[:, p.shape[1] // 2]
