"""Ray times of direct and head waves in flat layers, whose first and last have no outer boundary."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from seisbatch.arrays import Floats
from seisbatch.earth.layered import layer_at

_INTERFACES_AT_A_TIME = 64


class HeadWaves(NamedTuple):
    """Each arrives at `intercept + distance / speed`, from its critical distance on."""

    speeds: Floats
    intercepts: Floats
    critical_distances: Floats


def first_arrivals(
    interfaces: Floats, speeds: Floats, source_depth: float, receiver_depth: float, distances: Floats
) -> Floats:
    """Time of the earliest direct or head wave at each distance."""
    times, x = _direct(interfaces, speeds, source_depth, receiver_depth, distances), distances[:, None]
    for waves in head_waves(interfaces, speeds, source_depth, receiver_depth):
        heads = np.where(x >= waves.critical_distances, waves.intercepts + x / waves.speeds, np.inf)
        times = np.minimum(times, heads.min(axis=1, initial=np.inf))
    return times


def head_waves(interfaces: Floats, speeds: Floats, depth: float, other_depth: float) -> Iterator[HeadWaves]:
    """In groups, the waves along each interface that is faster than all the way to it from both depths."""
    levels, level_speeds = interfaces[1:-1], np.maximum(speeds[:-1], speeds[1:])
    for first in range(0, len(levels), _INTERFACES_AT_A_TIME):
        group = slice(first, first + _INTERFACES_AT_A_TIME)
        legs = _crossed(interfaces, depth, levels[group]) + _crossed(interfaces, other_depth, levels[group])
        sines = np.where(legs > 0, speeds / level_speeds[group, None], 0)
        real = sines.max(axis=1) < 1
        legs, sines, cosines = legs[real], sines[real], np.sqrt(1 - sines[real] ** 2)
        yield HeadWaves(
            level_speeds[group][real], (legs * cosines) @ (1 / speeds), (legs * sines / cosines).sum(axis=1)
        )


def _crossed(interfaces: Floats, depth: float, levels: Floats) -> Floats:
    """[level, layer]: how much of the layer lies between the depth and the level."""
    faces = np.concatenate([[-np.inf], interfaces[1:-1], [np.inf]])
    return np.diff(faces.clip(np.minimum(depth, levels)[:, None], np.maximum(depth, levels)[:, None]))


def _direct(
    interfaces: Floats, speeds: Floats, depth: float, other_depth: float, distances: Floats
) -> Floats:
    if depth == other_depth:
        return distances / speeds[layer_at(interfaces, depth)]
    (legs,) = _crossed(interfaces, depth, np.array([other_depth]))
    legs, speeds = legs[legs > 0], speeds[legs > 0]
    ratio = speeds / speeds.max()
    # Distance is a concave, rising function of the ray's slope in the fastest layer, so Newton's method
    # closes in from below however flat the ray is.
    slope = np.zeros_like(distances)
    for _ in range(100):
        bend = np.sqrt(1 + np.outer(slope**2, 1 - ratio**2))
        shortfall = distances - slope * ((1 / bend) @ (legs * ratio))
        if (shortfall <= 1e-10 * distances).all():
            break
        slope += shortfall / (bend**-3 @ (legs * ratio))
    return np.sqrt(1 + slope**2) * ((1 / bend) @ (legs / speeds))
