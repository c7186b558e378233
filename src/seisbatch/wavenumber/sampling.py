"""From a tolerance to the spacing and the extent of the wavenumber sum.

The constants are margins over the errors that `scripts/convergence` measures on random models.
"""

import math
from dataclasses import dataclass

import numpy as np

from seisbatch.arrays import Floats
from seisbatch.earth.arrivals import head_waves
from seisbatch.earth.layered import layer_at
from seisbatch.waveforms.survey import DEFAULT_DAMPING
from seisbatch.wavenumber.problem import MAX_DAMPING_AT_START, Problem, Tile
from seisbatch.wavenumber.quadrature import Grid, Rule

_GHOST_STRENGTH = 5.0  # the most that a ghost's direct wave is, against a true trace, before damping
_HEAD_WAVE_STRENGTH = 0.25  # and its head wave, against that
_FILTERED_STRENGTH = 12.0  # A filter may remove the true waves and pass the ghost's.
_END_MARGIN_EFOLDS = 9.0
_DECAY_MARGIN_EFOLDS = 12.0
_RIGID_MARGIN_EFOLDS = 5.0  # Beside a rigid boundary the field is what is left of large terms that cancel.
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
    """

    problem: Problem
    rule: Rule
    decay_efolds: float
    single_precision: bool
    nearest: list[tuple[float, float]]

    @classmethod
    def for_tile(cls, problem: Problem, tile: Tile) -> "Sampling":
        survey = problem.survey
        distances = survey.distances_km[tile.distances]
        separations = abs(problem.source_depths[tile.sources, None] - problem.receiver_depths[tile.receivers])
        starts = survey.start_times_s(*tile[:3])
        # The fastest S stands for the signal. The later it comes, the more damping weakens it against errors.
        signal_times = np.hypot(distances, separations[..., None]) / problem.stack.vs.max()
        weakening = survey.damping * float(max(starts.max(), signal_times.max())) / survey.duration_s
        weakening = min(weakening, MAX_DAMPING_AT_START[problem.method])
        efolds = weakening + max(survey.damping - DEFAULT_DAMPING, 0) - math.log(problem.tolerance)
        if "rigid" in (problem.top, problem.bottom):
            efolds += _RIGID_MARGIN_EFOLDS

        # A signal later than this limit leaves nothing but rounding in its window.
        latest = survey.duration_s * MAX_DAMPING_AT_START[problem.method] / survey.damping
        windows_late = np.clip((signal_times - starts).max(), 0, latest) // survey.duration_s
        opening = max(starts.max(), 0) + windows_late * survey.duration_s
        farthest = float(distances.max())
        period = _ghost_distance(problem, tile, separations, opening) + farthest
        # The tail's tapers need three samples to a cycle of the farthest Bessel function.
        period = max(period, 3 * farthest, problem.least_period_km)
        nearest: list[tuple[float, float]] = []
        if distances.any():
            nearest.append((distances[distances > 0].min(), separations.min()))
        if separations.any() and not distances.all():
            nearest.append((0.0, separations[separations > 0].min()))
        return cls(
            problem,
            Rule(2 * np.pi / period, efolds + _END_MARGIN_EFOLDS),
            efolds + _DECAY_MARGIN_EFOLDS,
            efolds <= _SINGLE_PRECISION_EFOLDS,
            nearest,
        )

    def grid(self, omega: complex, slowness: Floats) -> Grid:
        """The grid for frequencies up to `omega`, at which S waves have these slownesses in the layers."""
        pieces = []
        for start, end, ramp in self._bands(omega):
            if np.isinf(end):
                last_pole = self._last_pole(omega, slowness)
                pieces.append(self.rule.half_line(start, last_pole, self._steps(start, omega, slowness)))
                continue
            k, weights, stretch = self.rule.interval(start, end)
            pass_weight = 0.5 - 0.5 * ramp * np.cos(np.pi * (k - start) / (end - start)) if ramp else 1.0
            pieces.append(Grid(k, weights * pass_weight, stretch))
        return Grid(*(np.concatenate([np.empty(0), *(piece[i] for piece in pieces)]) for i in range(3)))

    def size(self, omega: complex, slowness: Floats) -> float:
        """About how many wavenumbers `grid` returns."""
        ends = self.rule.efolds / self.rule.sharpness
        return sum(
            ends + self._steps(start, omega, slowness)
            if np.isinf(end)
            else 2 * ends + (end - start) / self.rule.spacing
            for start, end, _ in self._bands(omega)
        )

    def _bands(self, omega: complex) -> list[tuple[float, float, int]]:
        """Stretches of k on which the phase-velocity filter rises (1), is flat (0) or falls (−1)."""
        speeds = reversed(self.problem.phase_velocities_km_s or (0, 0, np.inf, np.inf))
        corners = [omega.real / speed if speed else np.inf for speed in speeds]
        return [band for band in zip(corners, corners[1:], (1, 0, -1), strict=False) if band[0] < band[1]]

    def _steps(self, start: float, omega: complex, slowness: Floats) -> float:
        last_pole, steps = self._last_pole(omega, slowness), 0.0
        for distance, separation in self.nearest:
            fading = self.decay_efolds / separation if separation else np.inf
            end = math.hypot(abs(omega) * slowness.max(), fading)
            steps = max(steps, self.rule.steps_to_end(start, last_pole, end, distance))
        return steps

    def _last_pole(self, omega: complex, slowness: Floats) -> float:
        """A wavenumber above that of every mode.

        By Rayleigh's principle no mode is slower than the Rayleigh wave of a half-space with the least
        moduli and the greatest density, except the bending of a free plate.
        """
        stack = self.problem.stack
        rigidity = stack.psv_density / slowness**2
        bulk = (rigidity * ((stack.vp / stack.vs) ** 2 - 4 / 3)).min()
        poisson = (3 * bulk - 2 * rigidity.min()) / (6 * bulk + 2 * rigidity.min())
        shear_wavenumber = abs(omega) * math.sqrt(stack.psv_density.max() / rigidity.min())
        # A line that lies under the ratio of Rayleigh to S speed for every Poisson's ratio.
        pole = float(shear_wavenumber / (0.86 + 0.18 * poisson))
        if self.problem.top == self.problem.bottom == "free":
            bending = (6 * (1 - poisson) * (shear_wavenumber / np.ptp(stack.interfaces)) ** 2) ** 0.25
            pole = math.hypot(pole, bending)
        return pole


def _ghost_distance(problem: Problem, tile: Tile, separations: Floats, opening: float) -> float:
    """How far the ghost sources must be from the farthest receiver.

    A wave that arrives n whole windows late wraps in weakened by exp(−n damping). So the ghosts' first P
    must come that long after `opening`, the start of the window in which the true waves arrive. Close to
    the axis a ring of ghosts is focused while many true traces vanish, and more windows are needed.
    """
    survey, stack = problem.survey, problem.stack
    depths = np.concatenate([problem.source_depths[tile.sources], problem.receiver_depths[tile.receivers]])
    upper, lower = layer_at(stack.interfaces, [depths.min(), depths.max()])
    fastest = stack.vp[upper : lower + 1].max()

    def delay(strength: float) -> float:
        efolds = math.log(strength / problem.tolerance)
        return opening + math.ceil(efolds / survey.damping) * survey.duration_s

    offset = max(survey.distances_km[tile.distances].min(), stack.vs.min() * survey.dt_s)
    path = math.hypot(offset, separations.max())
    focus = path / math.sqrt(offset * fastest * delay(1)) * min((path / offset) ** 2, 1 / WEAK_TRACE)
    strength = max(focus, _GHOST_STRENGTH) * (_FILTERED_STRENGTH if problem.phase_velocities_km_s else 1)
    refracted = delay(_HEAD_WAVE_STRENGTH * strength)
    reach = fastest * delay(strength)
    for depth in (depths.min(), depths.max()):
        for waves in head_waves(stack.interfaces, stack.vp, depth, depth):
            reach = (waves.speeds * (refracted - waves.intercepts)).max(initial=reach)
    return reach
