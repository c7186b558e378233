"""The ray that reaches a distance along given legs: the km of depth that it covers in each layer.

It is sought by its slope in the fastest layer. Unlike p, that tells rays apart however flat they are, and the
distance is nearly linear in it. A path is the legs, the first and last layer that have any, and the least
horizontal slowness among those.
"""

from typing import TypeAlias

from seisbatch.arrays import Floats
from seisbatch.compiled.lanes import inlined, root
from seisbatch.earth.kernel.crossing import crossing, inverse_q, is_isotropic
from seisbatch.earth.kernel.layout import Slownesses

Path: TypeAlias = tuple[Floats, int, int, float]

_MOST_STEPS = 200
_EXACT = 1e-14


@inlined
def two_point_ray(
    waves: Slownesses, legs: Floats, first: int, last: int, distance: float, tolerance: float
) -> tuple[float, float, float, float]:
    """The time, p, t*, and √(least² − p²). The last trial misses by `tolerance` of the distance at most."""
    least, isotropic = 1e30, True
    for layer in range(first, last + 1):
        if legs[layer] > 0:
            least, isotropic = min(least, waves.horizontal[layer]), isotropic and is_isotropic(waves, layer)
    path = legs, first, last, least
    if isotropic:
        slope = _climbed(waves.horizontal, path, distance, tolerance)
    else:
        slope = _bracketed(waves, path, distance, tolerance)
    steepness = least / root(1 + slope**2)
    delay, _, tstar = _shot(waves, path, slope)
    return slope * steepness * distance + delay, slope * steepness, tstar, steepness


@inlined
def _shot(waves: Slownesses, path: Path, slope: float) -> tuple[float, float, float]:
    """The intercept time τ, the distance reached, and t*."""
    legs, first, last, least = path
    steepness = least / root(1 + slope**2)
    p, delay, reach, tstar = slope * steepness, 0.0, 0.0, 0.0
    for layer in range(first, last + 1):
        if legs[layer] > 0:
            own = waves.horizontal[layer]
            vertical, tangent = crossing(waves, layer, p, (own - least) * (own + least) + steepness**2)
            delay, reach = delay + legs[layer] * vertical, reach + legs[layer] * tangent
            tstar += legs[layer] * (vertical + p * tangent) * inverse_q(waves, layer)
    return delay, reach, tstar


@inlined
def _climbed(slowness: Floats, path: Path, distance: float, tolerance: float) -> float:
    """In isotropic layers the distance is concave in the slope, so Newton's method never overshoots."""
    legs, first, last, least = path
    rate = 0.0
    for layer in range(first, last + 1):
        rate += legs[layer] / slowness[layer]
    slope = distance / (least * rate)
    for _ in range(_MOST_STEPS):
        reach, rate = 0.0, 0.0
        for layer in range(first, last + 1):
            if legs[layer] > 0:
                own = slowness[layer]
                inverse = 1 / (own**2 + slope**2 * ((own - least) * (own + least)))
                share = least * legs[layer] * root(inverse)
                reach, rate = reach + share * slope, rate + share * inverse * own**2
        slope += (distance - reach) / rate
        if distance - reach <= tolerance * distance:
            break
    return slope


@inlined
def _bracketed(waves: Slownesses, path: Path, distance: float, tolerance: float) -> float:
    """The front of qSV may fold into three. A fan finds the steepest ray, as in CPS, for false position."""
    short, long, long_reach = 0.0, 0.0, 0.0
    short_reach, flattest, farthest = 0.0, 0.0, 0.0
    while long_reach <= distance:
        if long_reach > farthest:
            flattest, farthest = long, long_reach
        if long > 1e20:  # A front that folds about the horizontal leaves far distances to the flattest ray.
            return flattest
        short, short_reach, long = long, long_reach, max(long * (1.06 if long < 100 else 2.0), 0.01)
        long_reach = _shot(waves, path, long)[1]
    slope = short
    for _ in range(_MOST_STEPS):
        slope = short + (long - short) * (distance - short_reach) / (long_reach - short_reach)
        reach = _shot(waves, path, slope)[1]
        if abs(reach - distance) <= tolerance * distance or not short < slope < long:
            break
        if reach < distance:
            short, short_reach = slope, reach
        else:
            long, long_reach = slope, reach
    return slope


@inlined
def fill_rays(waves: Slownesses, legs: Floats, distances: Floats, found: Floats) -> None:
    """`legs` is [path, layer], and `found` is [4, path, distance]."""
    for path in range(len(legs)):
        first, last = 0, legs.shape[1] - 1
        while first < last and not legs[path, first]:
            first += 1
        while first < last and not legs[path, last]:
            last -= 1
        for place in range(len(distances)):
            ray = two_point_ray(waves, legs[path], first, last, distances[place], _EXACT)
            for row in range(4):
                found[row, path, place] = ray[row]
