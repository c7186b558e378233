"""Where and when a wave field is sampled."""

from dataclasses import dataclass
from itertools import product
from numbers import Integral
from typing import Literal, get_args

import numpy as np
from numpy.typing import ArrayLike

from seisbatch.arrays import (
    Array,
    Complexes,
    Floats,
    one_for_each,
    physical_vector,
    require,
    require_choice,
    require_positive,
)
from seisbatch.errors import FieldError

Boundary = Literal["free", "rigid", "halfspace"]
ReduceBy = Literal["distance", "depth", "range"]

DEFAULT_DAMPING = 2.5
MAX_DAMPING = 12.0  # exp(12) uses up the seven digits of a stored spectrum.
MAX_NPTS = 2**48  # Memory runs out long before.

ALL = slice(None)


@dataclass(frozen=True, eq=False, init=False)
class Survey:
    """Every combination of source depth, receiver depth and distance, each with one time window.

    Attributes:
        source_depths_km, receiver_depths_km: Positive down, in any order.
        distances_km: Horizontal, or arcs at depth 0 on a sphere.
        dt_s, npts: Sampling of every trace.
        start_s, reduction_km_s: A trace starts at `start_s + x / reduction_km_s` after the origin time,
            or at `start_s` if the reduction velocity is 0. One value, or one for each distance.
        reduce_by: What x is: the "distance", the difference in "depth", or the straight "range".
        damping: Waves that arrive after the window ends wrap into it, weakened by exp(−damping).
    """

    source_depths_km: Floats
    receiver_depths_km: Floats
    distances_km: Floats
    dt_s: float
    npts: int
    start_s: Floats
    reduction_km_s: Floats
    reduce_by: ReduceBy
    damping: float

    def __init__(
        self,
        *,
        source_depths_km: ArrayLike,
        distances_km: ArrayLike,
        dt_s: float,
        npts: int,
        receiver_depths_km: ArrayLike = 0.0,
        start_s: ArrayLike = 0.0,
        reduction_km_s: ArrayLike = 0.0,
        reduce_by: ReduceBy = "distance",
        damping: float = DEFAULT_DAMPING,
    ) -> None:
        distances = physical_vector("distances_km", distances_km)
        require("distances_km", distances, distances >= 0, "{} km is negative; give its size")
        require_positive("dt_s", dt_s)
        require_choice("reduce_by", reduce_by, get_args(ReduceBy))
        if not isinstance(npts, Integral) or not 2 <= npts <= MAX_NPTS:
            raise FieldError("npts", f"{npts!r} cannot be used; give a whole number from 2 to 2^48")
        if not 0 < damping <= MAX_DAMPING:
            raise FieldError("damping", f"{damping:g} cannot be used; give above 0 and up to {MAX_DAMPING:g}")
        fields = {
            "source_depths_km": physical_vector("source_depths_km", source_depths_km),
            "receiver_depths_km": physical_vector("receiver_depths_km", receiver_depths_km),
            "distances_km": distances,
            "dt_s": float(dt_s),
            "npts": int(npts),
            "start_s": _per_distance("start_s", start_s, len(distances)),
            "reduction_km_s": _per_distance("reduction_km_s", reduction_km_s, len(distances)),
            "reduce_by": reduce_by,
            "damping": float(damping),
        }
        for name, value in fields.items():
            object.__setattr__(self, name, value)

    @property
    def shape(self) -> tuple[int, int, int]:
        """The numbers of source depths, receiver depths and distances."""
        return len(self.source_depths_km), len(self.receiver_depths_km), len(self.distances_km)

    @property
    def duration_s(self) -> float:
        return self.npts * self.dt_s

    @property
    def frequency_count(self) -> int:
        return self.npts // 2 + 1

    @property
    def frequencies_hz(self) -> Floats:
        return np.arange(self.frequency_count) / self.duration_s

    @property
    def omega(self) -> Complexes:
        """2πf − iα in rad/s."""
        return self.omega_at(np.arange(self.frequency_count))

    def omega_at(self, steps: Array) -> Complexes:
        """The same at these multiples of the step in frequency."""
        return (2 * np.pi * steps - 1j * self.damping) / self.duration_s

    @property
    def latest_start_s(self) -> float:
        extremes = [
            (depths.argmin(), depths.argmax()) for depths in (self.source_depths_km, self.receiver_depths_km)
        ]
        return max(self.start_times_s(slice(s, s + 1), slice(r, r + 1)).max() for s, r in product(*extremes))

    def start_times_s(self, sources: slice = ALL, receivers: slice = ALL, distances: slice = ALL) -> Floats:
        """Time of the first sample after the origin time, [source, receiver, distance]."""
        vertical = abs(self.source_depths_km[sources, None] - self.receiver_depths_km[receivers])[..., None]
        horizontal, velocity = self.distances_km[distances], self.reduction_km_s[distances]
        path = np.hypot(vertical * (self.reduce_by != "distance"), horizontal * (self.reduce_by != "depth"))
        return self.start_s[distances] + path / np.where(velocity == 0, np.inf, velocity)


def _per_distance(field: str, values: ArrayLike, count: int) -> Floats:
    return one_for_each(field, physical_vector(field, values), count, "distances")
