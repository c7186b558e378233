"""How long a generalized ray is followed.

Late in time a contour reaches slownesses at which P and S are nearly one wave, and every coefficient between
them grows as p². So each ray grows without bound, and only the sum of all conversions along a path dies away.
A path is faded out before that sum runs out of digits; or, if conversions are missing, before it swamps the
arrivals.
"""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from seisbatch.arrays import Floats
from seisbatch.earth.slowness import SH
from seisbatch.rays.codes import RayCode
from seisbatch.rays.coefficients import scattering
from seisbatch.rays.flat import Span

FADE = 1.5
"""A fade ends this many times later than it starts."""

_SLOWNESSES = 1.2 * 2 ** (np.arange(48) / 8)  # over that of the path's slowest S; Rayleigh waves pass first
_MOST_CANCELLED = 1e6
_MOST_UNCANCELLED = 10.0
_STEPS_AN_OCTAVE = 3


class Lifetimes(NamedTuple):
    """For each ray, the slowness that its path may reach, and how far that goes up and down."""

    slowness: Floats
    height_km: Floats

    def fades_s(self, distance_km: float, least_s: float) -> Floats:
        """When each fade starts. There are few different times, since each takes its own convolution."""
        times = np.maximum(self.slowness * np.hypot(distance_km, self.height_km), least_s)
        return 2 ** (np.ceil(_STEPS_AN_OCTAVE * np.log2(times)) / _STEPS_AN_OCTAVE)


def lifetimes(span: Span, rays: Sequence[RayCode]) -> Lifetimes:
    """Paths that cross the same heights get the same, so rays that share their kinematics do."""
    paths = defaultdict(list)
    for number, ray in enumerate(rays):
        paths[ray.layers, ray.down].append(number)
    growth, limits, heights_of = _growth_rates(span), dict[object, float](), {}
    for members in paths.values():
        ray, waves = rays[members[0]], np.array([rays[number].waves for number in members])
        heights = span.heights(ray)
        faces = span.faces(ray) if (waves != SH).any() else []
        passes = np.append(np.diff(ray.layers) != 0, False)[: len(faces)]
        converts = np.append(np.diff(waves).any(axis=0), True)[: len(faces)]
        p = _SLOWNESSES / span.stack.vs[list(ray.layers)].min()
        factors = np.log(np.maximum(growth[passes.astype(int), faces][:, None] * p**2, 1))
        bearable = (factors.sum(axis=0) + 4 * np.log(_SLOWNESSES) < np.log(_MOST_CANCELLED)) & (
            factors[~converts].sum(axis=0) < np.log(_MOST_UNCANCELLED)
        )
        limits[heights] = min(limits.get(heights, np.inf), p[bearable].max(initial=p[0]))
        heights_of.update(dict.fromkeys(members, heights))
    each = [heights_of[number] for number in range(len(rays))]
    return Lifetimes(
        np.array([limits[heights] for heights in each]),
        np.array([sum(height for _, height in heights) for heights in each]),
    )


def _growth_rates(span: Span) -> Floats:
    """[reflected or transmitted, face]: the coefficient of P to P over p², for large p."""
    layers, down = np.divmod(np.arange(2 * len(span.stack.vp)), 2)
    beyond = np.minimum(layers + 2 * down - 1, layers[-1])
    near = span.solid(layers)
    p = 30 / near.vs
    rates = (scattering(p, near, span.solid(beyond))[[0, 4]] / p**2)[..., 0]
    return np.abs(rates).astype(float)
