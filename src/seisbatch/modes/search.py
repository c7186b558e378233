"""From counts to modes: each is fenced in alone, and then found by Rayleigh-quotient iteration.

The negative pivots of K − ω²M number the modes below ω (Sylvester's law of inertia). A mode is sought by its
place in that count, so none can be missed or found twice, and a step that leaves its fence is a bisection.
"""

from typing import NamedTuple

import numpy as np

from seisbatch.arrays import Floats, Integers
from seisbatch.compiled import LANES
from seisbatch.modes.pencil import Pencil

_RESOLUTION = 1e-13  # Frequencies closer than this are one, to rounding.
_NOISE = 1e-9  # what rounding can do to a frequency where a layer is very thin
_TRUSTED_STEPS = 8  # After these, every other step is a bisection, which must end.
_ORDER_STRIDE = 1 << 32


class Fences(NamedTuple):
    """Modes by order and place in the count, each between two frequencies."""

    orders: Integers
    places: Integers
    low: Floats
    high: Floats

    def take(self, chosen: slice) -> "Fences":
        return Fences(self.orders[chosen], self.places[chosen], self.low[chosen], self.high[chosen])


def isolate(
    pencil: Pencil, first: int, orders: Integers, places: Integers, ends: tuple[Integers, Floats, Integers]
) -> Fences:
    """Fence in each mode. `ends` holds orders, frequencies and counts that enclose them all."""
    order, omega, below = ends
    wanted = orders * _ORDER_STRIDE + places
    while True:
        sequence = np.lexsort((omega, order))
        order, omega, below = order[sequence], omega[sequence], below[sequence]
        # Two counts within rounding of a mode may be out of step.
        keys = np.maximum.accumulate(order * _ORDER_STRIDE + below)
        above = np.searchsorted(keys, wanted, "right")
        low, high, inside = omega[above - 1], omega[above], keys[above] - keys[above - 1]
        crowded = np.flatnonzero((inside > 1) & (high - low > _RESOLUTION * high))
        if not crowded.size:
            return Fences(orders, places, low, high)
        _, one_of_each, sought = np.unique(above[crowded], return_index=True, return_counts=True)
        gaps = crowded[one_of_each]
        cuts = np.maximum(np.minimum(inside[gaps] - 1, sought + 1), LANES // len(gaps))
        gap = gaps.repeat(cuts)
        along = (np.arange(cuts.sum()) - (np.cumsum(cuts) - cuts).repeat(cuts) + 1) / (cuts + 1).repeat(cuts)
        asked = low[gap] + along * (high - low)[gap]
        trials = pencil.count(orders[gap], asked, first)
        # A trial that had to move out of a narrow gap still speaks for the place where it was asked.
        used = np.where(trials.omega < high[gap], trials.omega, asked)
        order, omega, below = (
            np.append(order, orders[gap]),
            np.append(omega, used),
            np.append(below, trials.below),
        )


def converge(pencil: Pencil, first: int, fences: Fences) -> tuple[Floats, Floats]:
    """The frequency and the vector of each mode."""
    random = np.random.default_rng(0)
    vectors = pencil.start_vectors(len(fences.orders), first, random)
    low, high = fences.low.copy(), fences.high.copy()
    omega = (low + high) / 2
    rows, step, following = np.arange(len(omega)), 0, np.zeros(len(omega))
    while rows.size:
        orders, step = fences.orders[rows], step + 1
        trials = pencil.iterate(orders, omega[rows], first, vectors, rows, 2)
        shift, is_below = trials.omega, trials.below <= fences.places[rows]
        was_narrow = high[rows] - low[rows] <= _RESOLUTION * shift
        fenced = np.where(shift < high[rows], shift, omega[rows])
        low[rows], high[rows] = np.where(is_below, fenced, low[rows]), np.where(is_below, high[rows], fenced)
        if step % 2 == 0:  # The first vector is too mixed to tell, and a later one changes little.
            following[rows] = pencil.following(orders, shift, pencil.energies(first, vectors, rows))
        estimate = np.sqrt(np.maximum(shift**2 + trials.excess / (1 - np.minimum(following[rows], 0.5)), 0))

        # A solution shrinks the share of other modes by the miss over their distance, which is at least
        # the distance to the first fences.
        miss = abs(estimate - shift)
        clearance = np.minimum(estimate - fences.low[rows], fences.high[rows] - estimate)
        settled = (
            (miss < np.maximum(1e-4 * clearance, _NOISE * shift)) & (clearance > 0) & (trials.turn < 1e-8)
        )
        trusted = (low[rows] < estimate) & (estimate < high[rows]) & (step < _TRUSTED_STEPS or step % 2 == 1)
        omega[rows] = np.where(settled | trusted, estimate, (low[rows] + high[rows]) / 2)
        going_on = ~(settled | was_narrow)
        if (strayed := rows[going_on & (clearance <= 0)]).size:
            vectors[strayed] = pencil.start_vectors(len(strayed), first, random)
        rows = rows[going_on]
    _separate_twins(pencil, fences.orders, omega, vectors)
    return omega, vectors


def _separate_twins(pencil: Pencil, orders: Integers, omega: Floats, vectors: Floats) -> None:
    """Modes that rounding cannot tell apart come as any mixtures. Make those orthogonal."""
    for mode in np.flatnonzero((np.diff(orders) == 0) & (np.diff(omega) < _NOISE * omega[1:])) + 1:
        earlier = np.flatnonzero((orders == orders[mode]) & (omega[mode] - omega < _NOISE * omega[mode]))
        for other in (*earlier[earlier < mode], mode):
            overlap = pencil.kinetic_energies(
                0, orders[[mode]], *(pencil.shapes(0, vectors[[i]]) for i in (mode, other))
            ).sum()
            vectors[mode] = (
                vectors[mode] / np.sqrt(overlap)
                if other == mode
                else vectors[mode] - overlap * vectors[other]
            )
