"""From a tolerance to the spacing and the extent of the wavenumber sum.

The constants are margins over the errors that `scripts/convergence` measures on random models.
"""

import math
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from seisbatch.arrays import Floats
from seisbatch.earth.arrivals import head_waves
from seisbatch.earth.layered import layer_at
from seisbatch.earth.slowness import isotropic
from seisbatch.waveforms.library import Tile
from seisbatch.waveforms.survey import DEFAULT_DAMPING
from seisbatch.wavenumber.checks import MAX_DAMPING_AT_START
from seisbatch.wavenumber.problem import Problem
from seisbatch.wavenumber.quadrature import Grid, Rule

_GHOST_STRENGTH = 5.0  # the most that a ghost's direct wave is, against a true trace, before damping
_HEAD_WAVE_STRENGTH = 0.25  # and its head wave, against that
_FILTERED_STRENGTH = 12.0  # A filter, or a fluid's surface, may remove true waves and pass the ghost's.
_END_MARGIN_EFOLDS = 9.0
_DECAY_MARGIN_EFOLDS = 12.0
_RIGID_MARGIN_EFOLDS = 5.0  # Beside a rigid boundary the field is what is left of large terms that cancel.
_STATIC_MARGIN_EFOLDS = 7.0  # A static sum is short, so it is cheap to do well.
_STRAIN_MARGIN_EFOLDS = 5.5  # Derivatives weigh the tail by k r, which is some hundreds at its end.
_PARTED_END_EFOLDS = 28.0  # Apart, P and S weigh it by k² more. With a longer tail, rounding would show.
_SINGLE_PRECISION_EFOLDS = math.log(1e4)  # Asked for more, single precision's rounding would show.

WEAK_TRACE = 1e-2
"""Errors count against a trace's own size, or this part of the largest of its kind if that is more."""


@dataclass(frozen=True)
class Sampling:
    """How one box of depths and distances is summed, at any frequency.

    Attributes:
        decay_efolds: A wave that has faded by this much between source and receiver is dropped.
        single_precision: Whether the Hankel transform may be done in it.
        nearest: The (distance, difference in depth) that take longest to converge: off the axis, and on it.
        cuts: The wavenumbers at which each distance's Hankel functions set in.
    """

    problem: Problem
    rule: Rule
    decay_efolds: float
    single_precision: bool
    nearest: list[tuple[float, float]]
    cuts: Floats

    @classmethod
    def for_tile(cls, problem: Problem, tile: Tile) -> "Sampling":
        survey = problem.survey
        distances = survey.distances_km[tile.distances]
        separations = abs(problem.source_depths[tile.sources, None] - problem.receiver_depths[tile.receivers])
        nearest: list[tuple[float, float]] = []
        if distances.any():
            nearest.append((distances[distances > 0].min(), separations.min()))
        if separations.any() and not distances.all():
            nearest.append((0.0, separations[separations > 0].min()))
        efolds = _RIGID_MARGIN_EFOLDS * ("rigid" in (problem.top, problem.bottom)) - math.log(
            problem.tolerance
        )
        if problem.method == "static":
            # With no waves there are no ghosts, and the shrinking steps at k = 0 resolve deep layers.
            period = 4 * math.hypot(distances.max(), separations.max()) or problem.extent_km
            efolds += _STATIC_MARGIN_EFOLDS
        else:
            weakening, period = _window_needs(problem, tile, separations)
            efolds += weakening
        end_efolds = efolds + _END_MARGIN_EFOLDS + _STRAIN_MARGIN_EFOLDS * problem.strain
        return cls(
            problem,
            Rule(2 * np.pi / period, max(end_efolds, _PARTED_END_EFOLDS * problem.parts_p_from_s)),
            efolds + _DECAY_MARGIN_EFOLDS,
            efolds <= _SINGLE_PRECISION_EFOLDS,
            nearest,
            np.unique(problem.hankel_above_kr / distances) if problem.hankel_above_kr else np.empty(0),
        )

    def grid(self, omega: complex, slowness: Floats) -> Grid:
        """The grid for frequencies up to `omega`, where the layers' slowest waves have these slownesses."""
        pieces = []
        for start, end in self._stretches(omega):
            if np.isinf(end):
                last_pole = self.problem.bounds.last_pole(abs(omega), slowness)
                pieces.append(self.rule.half_line(start, last_pole, self._steps(start, omega, slowness)))
            else:
                pieces.append(self.rule.interval(start, end))
        k, weights, stretch = (
            np.concatenate([np.empty(0), *(piece[i] for piece in pieces)]) for i in range(3)
        )
        first, rise, fall, last = self._corners(omega)
        for closed, opened in ((first, rise), (last, fall)):
            if closed != opened:
                weights *= 0.5 - 0.5 * np.cos(np.pi * np.clip((k - closed) / (opened - closed), 0, 1))
        return Grid(k, weights, stretch)

    def size(self, omega: complex, slowness: Floats) -> float:
        """About how many wavenumbers `grid` returns."""
        ends = self.rule.efolds / self.rule.sharpness
        return sum(
            ends + self._steps(start, omega, slowness)
            if np.isinf(end)
            else 2 * ends + (end - start) / self.rule.spacing
            for start, end in self._stretches(omega)
        )

    def _corners(self, omega: complex) -> list[float]:
        """The rising wavenumbers at which the filter begins, is open, starts to close and ends."""
        speeds = reversed(self.problem.phase_velocities_km_s or (0, 0, np.inf, np.inf))
        return [omega.real / speed if speed else np.inf for speed in speeds]

    def _stretches(self, omega: complex) -> list[tuple[float, float]]:
        """The pieces of the band, on each of which the integrand is smooth."""
        corners = self._corners(omega)
        first = max([corners[0], *self.cuts[:1]])
        return list(pairwise(sorted({k for k in (*corners, *self.cuts) if first <= k <= corners[-1]})))

    def _steps(self, start: float, omega: complex, slowness: Floats) -> float:
        bounds = self.problem.bounds
        last_pole, steps = bounds.last_pole(abs(omega), slowness), 0.0
        for distance, separation in self.nearest:
            fading = self.decay_efolds / (separation * bounds.steepness.min()) if separation else np.inf
            end = math.hypot(abs(omega) * slowness.max(), fading)
            steps = max(steps, self.rule.steps_to_end(start, last_pole, end, distance))
        return steps


def _window_needs(problem: Problem, tile: Tile, separations: Floats) -> tuple[float, float]:
    """The e-folds by which damping weakens the signal against errors, and the period in km."""
    survey, limit = problem.survey, MAX_DAMPING_AT_START[problem.method]
    distances, starts = survey.distances_km[tile.distances], survey.start_times_s(*tile[:3])
    # The fastest S stands for the signal. The later it comes, the more it is weakened.
    signal_times = np.hypot(distances, separations[..., None]) / problem.bounds.slowest.max()
    weakening = survey.damping * float(max(starts.max(), signal_times.max())) / survey.duration_s
    weakening = min(weakening, limit) + max(survey.damping - DEFAULT_DAMPING, 0)

    # A signal later than this leaves nothing but rounding in its window.
    latest = survey.duration_s * limit / survey.damping
    windows_late = np.clip((signal_times - starts).max(), 0, latest) // survey.duration_s
    opening = max(starts.max(), 0) + windows_late * survey.duration_s
    farthest = float(distances.max())
    period = _ghost_distance(problem, tile, separations, opening) + farthest
    # The tail's tapers need three samples to a cycle of the farthest Bessel function.
    return weakening, max(period, 3 * farthest, problem.least_period_km)


def _ghost_distance(problem: Problem, tile: Tile, separations: Floats, opening: float) -> float:
    """How far the ghost sources must be from the farthest receiver.

    A wave that arrives n whole windows late wraps in weakened by exp(−n damping). So the ghosts' first P
    must come that long after `opening`, the start of the window in which the true waves arrive. Close to
    the axis a ring of ghosts is focused while many true traces vanish, and more windows are needed.
    """
    survey, stack, bounds = problem.survey, problem.stack, problem.bounds
    depths = np.concatenate([problem.source_depths[tile.sources], problem.receiver_depths[tile.receivers]])
    upper, lower = layer_at(stack.interfaces, [depths.min(), depths.max()])
    fastest = bounds.fastest[upper : lower + 1].max()

    def delay(strength: float) -> float:
        efolds = math.log(strength / problem.tolerance)
        return opening + math.ceil(efolds / survey.damping) * survey.duration_s

    offset = max(survey.distances_km[tile.distances].min(), bounds.slowest.min() * survey.dt_s)
    path = math.hypot(offset, separations.max())
    focus = path / math.sqrt(offset * fastest * delay(1)) * min((path / offset) ** 2, 1 / WEAK_TRACE)
    in_fluid = problem.fluid_sources[tile.sources].any() or problem.fluid_receivers[tile.receivers].any()
    filtered = problem.phase_velocities_km_s or problem.is_split or problem.hankel_above_kr or in_fluid
    strength = max(focus, _GHOST_STRENGTH) * (_FILTERED_STRENGTH if filtered else 1)
    refracted = delay(_HEAD_WAVE_STRENGTH * strength)
    reach = fastest * delay(strength)
    for depth in (depths.min(), depths.max()):
        waves = head_waves(stack.interfaces, isotropic(1 / bounds.fastest), depth, depth)
        reach = ((refracted - waves.intercepts) / waves.slownesses).max(initial=reach)
    return reach
