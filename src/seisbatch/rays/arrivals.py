"""Arrivals as the methods find them."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from seisbatch.arrays import Array, Complexes, Floats, Integers


class Found(NamedTuple):
    """A row for each arrival from one source. A head wave has NaN for its motion.

    Attributes:
        ray, receiver: Places in the lists of those.
        name: ASCII.
        wave: As it leaves the source: P, SV or SH.
        takeoff: In radians from down, towards the receiver.
        slowness_s_km: Horizontal, at the receiver, away from the source.
        motion: [row, 3]: Z, R and T for a wave whose amplitude near the source is 1 km over the distance
            from it, at positive frequencies. SV starts out 90° beyond its take-off angle.
        spent_s: [row, medium]: the time in each layer as P and as S, which is what attenuates.
    """

    ray: Integers
    receiver: Integers
    name: Array
    wave: Integers
    time_s: Floats
    takeoff: Floats
    slowness_s_km: Floats
    motion: Complexes
    caustics: Integers
    spent_s: Floats

    def take(self, rows: Array) -> "Found":
        return Found._make(np.asarray(column)[rows] for column in self)


def joined(parts: Sequence[Found]) -> Found:
    return Found(*map(np.concatenate, zip(*parts, strict=True)))
