"""Ray times of direct and head waves in flat layers, whose first and last have no outer boundary."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from seisbatch.arrays import Floats
from seisbatch.earth.layered import layer_at


class HeadWave(NamedTuple):
    """Arrives at `intercept + distance / speed`, from `critical_distance` on."""

    speed: float
    intercept: float
    critical_distance: float


def first_arrivals(
    interfaces: Floats, speeds: Floats, source_depth: float, receiver_depth: float, distances: Floats
) -> Floats:
    """Time of the earliest direct or head wave at each distance."""
    times = _direct(interfaces, speeds, source_depth, receiver_depth, distances)
    for speed, intercept, critical_distance in head_waves(interfaces, speeds, source_depth, receiver_depth):
        head = np.where(distances >= critical_distance, intercept + distances / speed, np.inf)
        times = np.minimum(times, head)
    return times


def head_waves(interfaces: Floats, speeds: Floats, depth: float, other_depth: float) -> Iterator[HeadWave]:
    """The waves along each interface, above or below both depths, that is faster than the way to it."""
    for layer in range(1, len(speeds)):
        level = interfaces[layer]
        legs = _crossed(interfaces, depth, level) + _crossed(interfaces, other_depth, level)
        on_path = legs > 0
        speed = max(speeds[layer - 1], speeds[layer])
        if speed > speeds[on_path].max(initial=0.0):
            sines = speeds[on_path] / speed
            cosines = np.sqrt(1 - sines**2)
            yield HeadWave(
                speed,
                float(legs[on_path] @ (cosines / speeds[on_path])),
                float(legs[on_path] @ (sines / cosines)),
            )


def _crossed(interfaces: Floats, depth: float, other_depth: float) -> Floats:
    """How much of each layer lies between two depths."""
    upper, lower = sorted((depth, other_depth))
    return np.diff(np.concatenate([[upper], interfaces[1:-1].clip(upper, lower), [lower]]))


def _direct(
    interfaces: Floats, speeds: Floats, depth: float, other_depth: float, distances: Floats
) -> Floats:
    if depth == other_depth:
        return distances / speeds[layer_at(interfaces, depth)]
    legs = _crossed(interfaces, depth, other_depth)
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
