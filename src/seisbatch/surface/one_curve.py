"""A short way for the call that an inversion makes a million times: one phase velocity curve of solids."""

from functools import lru_cache
from threading import get_ident

import numpy as np
from numpy.typing import ArrayLike

from seisbatch.arrays import LARGEST, Floats
from seisbatch.compiled.cache import Kernel, Packed
from seisbatch.surface.checks import LONGEST_PERIOD_S, SHORTEST_PERIOD_S, STABLE_RATIO
from seisbatch.surface.kernel.layout import Limits
from seisbatch.surface.roots import Search

_MODES, _MOST_VALUES = 20, 2000  # Beyond these, arrays are not worth keeping.
_LIMITS = Limits(LARGEST, STABLE_RATIO, SHORTEST_PERIOD_S, LONGEST_PERIOD_S)
_fill_solid = Kernel("seisbatch.surface.kernel.solid", "fill_solid")


def solid_curve(columns: tuple[ArrayLike, ...], periods_s: ArrayLike, love: bool, mode: int) -> Floats | None:
    """From thickness, Vp, Vs and density. None leaves anything else, and all faults, to the general way."""
    try:
        layers, periods = np.array(columns, np.float64), np.asarray(periods_s, np.float64)
    except (TypeError, ValueError, OverflowError):
        return None
    if layers.ndim != 2 or periods.ndim != 1 or not 0 <= mode < _MODES:
        return None
    if not (0 < layers.size < _MOST_VALUES and 0 < periods.size < _MOST_VALUES):
        return None
    return _kept_curve(layers.shape[1], len(periods), love, mode, get_ident()).solve(layers, periods)


class _Curve:
    """The kernels' arrays, packed once."""

    def __init__(self, layers: int, periods: int, love: bool, mode: int) -> None:
        self._search = search = Search((6, 1, layers), love, periods, mode + 1)
        self._layers, self._periods, self._sound = (
            np.empty((4, layers)),
            np.empty(periods),
            np.empty(1, np.int64),
        )
        self._arguments = Packed(
            self._layers, self._periods, love, _LIMITS, search.columns, search.omega, self._sound
        )
        self._speeds = search.speeds[0, mode]

    def solve(self, layers: Floats, periods: Floats) -> Floats | None:
        self._layers[...], self._periods[...] = layers, periods
        _fill_solid.run(self._arguments)
        return self._speeds.copy() if self._sound.item() and self._search.run() else None


@lru_cache(32)
def _kept_curve(layers: int, periods: int, love: bool, mode: int, thread: int) -> _Curve:
    return _Curve(layers, periods, love, mode)
