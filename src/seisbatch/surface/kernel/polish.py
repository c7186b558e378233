"""From a bracket round one root to the root, by Chandrupatla's (1997) safeguarded quadratic interpolation."""

from seisbatch.arrays import Floats
from seisbatch.compiled.complex_lanes import fade
from seisbatch.compiled.lanes import (
    Real,
    absolute,
    any_below,
    broadcast,
    if_below,
    inlined,
    larger,
    nearest_whole,
)
from seisbatch.surface.kernel.sweep import sweep

_MOST_STEPS = 200
_ROUNDING = 4e-16
_ERROR_PRODUCT = 1e-14
_CLOSING_IN = 1e-3


@inlined
def polish(
    table: Floats, leaking: float, omega: Real, slow: tuple[Real, Real, Real], fast: tuple[Real, Real]
) -> Real:
    """The root's decay rate. `slow` is one end's decay, size and count, and `fast` the other's first two.

    A lane that has converged stands still, so its answer does not depend on its neighbours.
    """
    newest, newest_size, newest_count = slow
    opposite, opposite_size = fast
    width, scale = newest - opposite, newest + 0.01
    top = larger(newest_size, opposite_size)
    here, there = fade(top - newest_size), fade(top - opposite_size)
    # D is rarely straight over a whole bracket, so the first point is between its middle and the secant's.
    trial, going = newest - width * (0.25 + 0.5 * here / (here + there)), broadcast(1.0)
    for _ in range(_MOST_STEPS):
        count, size = sweep(table, leaking, omega, trial)
        change = 0.5 * (count - newest_count)
        crossed = absolute(change - nearest_whole(change))
        dropped, dropped_size = (
            if_below(0.0, crossed, opposite, newest),
            if_below(0.0, crossed, opposite_size, newest_size),
        )
        opposite = if_below(0.0, crossed, newest, opposite)
        opposite_size = if_below(0.0, crossed, newest_size, opposite_size)
        last_step = absolute(trial - newest)
        newest, newest_size, newest_count = trial, size, count

        span = opposite - newest
        part, trusted = _interpolate((dropped - newest) / span, newest_size, opposite_size, dropped_size)
        # The error of the next point is about the product of the last two steps, over the width.
        error = if_below(last_step, _CLOSING_IN * width, absolute(part * span) * last_step, width * scale)
        converged = trusted * if_below(error, _ERROR_PRODUCT * width * scale, 1.0, 0.0)
        least = _ROUNDING * scale / absolute(span)
        kept_inside = if_below(least, 0.5, 1.0 - larger(1.0 - larger(part, least), least), 0.5)
        trial = if_below(0.0, going, newest + span * if_below(0.0, converged, part, kept_inside), trial)
        going = going * (1.0 - converged) * if_below(least, 0.5, 1.0, 0.0)
        if not any_below(0.0, going):
            break
    return trial


@inlined
def _interpolate(behind: Real, size: Real, opposite_size: Real, dropped_size: Real) -> tuple[Real, Real]:
    """With the newest point at 0 and the opposite one at 1: the next, and 0 if it is only a bisection."""
    top = larger(size, larger(opposite_size, dropped_size))
    here, there, dropped = fade(top - size), -fade(top - opposite_size), fade(top - dropped_size)
    place, rise = 1.0 / (1.0 - behind), (here - there) / (dropped - there)
    monotone = if_below(rise * rise, place, if_below((1.0 - rise) * (1.0 - rise), 1.0 - place, 1.0, 0.0), 0.0)
    part = here * (dropped / (there - here) - behind * there / (dropped - here)) / (there - dropped)
    return if_below(0.0, monotone, part, 0.5), monotone
