"""Phase velocities of the flat, elastic stack."""

from functools import lru_cache
from threading import get_ident
from typing import Any

import numpy as np

from seisbatch.arrays import Floats, Integers
from seisbatch.compiled import LANES
from seisbatch.compiled.cache import Kernel, Packed, aligned_zeros
from seisbatch.errors import InputError
from seisbatch.machine import require_memory
from seisbatch.surface.kernel.layout import PERIODS_AT_A_TIME, SAMPLE_FIELDS, TABLE_DOUBLES, L
from seisbatch.surface.stack import Stack, detuned, uncut

MAX_MODES = 100_000
"""At one frequency. More is taken for a mistake in units."""

SECONDS_A_MODE_AND_LAYER = 1.7e-7
"""To find a root and describe it, on one core of today. It orders tasks and gives a rough cost."""

_SPARE_MODES = 4
_SAMPLES_A_MODE = 2  # at first
_KEPT_VALUES = 10_000
ROOMY_VALUES = 1_000_000  # Below this, asking how much memory there is costs more than the answer is worth.

_find_roots = Kernel("seisbatch.surface.kernel.search", "find_roots")
_count_roots = Kernel("seisbatch.surface.kernel.search", "count_roots")


def _columns(stack: Stack) -> Floats:
    """A uniform plate on a fluid has the same Love modes with its faces clamped as free, so it is detuned."""
    if not stack.love or stack.columns[L].all():
        return stack.columns
    fluid = stack.columns[L] == 0
    over_fluid = np.logical_or.accumulate(fluid[:, ::-1], axis=1)[:, ::-1]
    return detuned(uncut(stack), (over_fluid & ~fluid).any(axis=0)).columns


def count_modes(stack: Stack, omega: Floats) -> Integers:
    """Forward less backward modes, [model, period], for the cost of one pass. There may be more roots."""
    columns = _columns(stack)
    _, models, layers = columns.shape
    padded = np.pad(omega, (0, -len(omega) % LANES), "edge")
    counts = np.empty((models, len(padded)))
    _count_roots(columns, stack.love, padded, np.empty((layers, TABLE_DOUBLES)), counts)
    return counts[:, : len(omega)].clip(0, 2.0**62).astype(np.int64)


def most_modes(stack: Stack, omega: Floats, limit: int | None) -> Integers:
    """About how many modes there are, [model, period], if no more than `limit` are wanted."""
    counts = count_modes(stack, omega).clip(0, limit)
    if counts.max() > MAX_MODES:
        raise InputError(
            f"there are {counts.max():,} {stack.wave.title()} modes at a period of "
            f"{2 * np.pi / omega[counts.max(axis=0).argmax()]:g} s, and the limit is {MAX_MODES:,}; "
            "check the units, or ask for fewer modes"
        )
    return counts


def find_speeds(stack: Stack, omega: Floats, modes: int) -> Floats:
    """The slowest phase velocities in km/s, [model, mode, period]. One that does not exist is NaN."""
    columns, samples_a_mode = _columns(stack), _SAMPLES_A_MODE
    while True:
        sizes = columns.shape, stack.love, len(omega), modes, samples_a_mode
        small = (columns.size + columns.shape[1] * len(omega)) * modes * samples_a_mode < _KEPT_VALUES
        search = _kept_search(sizes, get_ident()) if small else Search(*sizes)
        search.columns[...], search.omega[...] = columns, omega
        if search.run():
            return search.speeds.copy() if small else search.speeds
        samples_a_mode *= 4


class Search:
    """The kernel's arrays, packed once."""

    def __init__(
        self,
        shape: tuple[int, ...],
        love: bool,
        periods: int,
        modes: int,
        samples_a_mode: int = _SAMPLES_A_MODE,
    ) -> None:
        _, models, layers = shape
        if (values := models * modes * periods) > ROOMY_VALUES:
            require_memory(8.0 * values, "this table of modes", "compute a part at a time")
        samples = min(periods, PERIODS_AT_A_TIME) * samples_a_mode * (modes + 20)
        room = (samples // LANES + 16) * LANES
        self.columns, self.omega, self._links = (
            np.empty(shape),
            np.empty(periods),
            np.empty((3, room), np.int64),
        )
        self.speeds = np.empty((models, modes, periods))
        scratch = aligned_zeros((layers, TABLE_DOUBLES)), aligned_zeros((SAMPLE_FIELDS, room)), self._links
        self._arguments = Packed(self.columns, love, self.omega, *scratch, self.speeds)

    def run(self) -> bool:
        """Fill `speeds` from `columns` and `omega`, and say whether there was room for all the samples."""
        self._links[0, 0] = 0
        _find_roots.run(self._arguments)
        return self._links.item(0) >= -1


@lru_cache(32)
def _kept_search(sizes: tuple[Any, ...], thread: int) -> Search:
    """An inversion makes the same small call a million times. Each thread has arrays of its own."""
    return Search(*sizes)


def find_all_speeds(stack: Stack, omega: Floats, limit: int | None = None) -> Floats:
    """The same for every mode, or up to `limit` of them, with no row that is all NaN."""
    few = limit is not None and limit <= _SPARE_MODES
    modes = _SPARE_MODES + (0 if few else int(most_modes(stack, omega, limit).max()))
    while True:
        speeds = find_speeds(stack, omega, min(modes, limit or modes))
        found = int(np.isfinite(speeds).any(axis=(0, 2)).sum())
        if found < modes or found == limit:
            return np.ascontiguousarray(speeds[:, :found])
        modes *= 2
