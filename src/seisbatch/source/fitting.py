"""Damped Gauss-Newton steps (Marquardt, 1963) for the sub-events and each record's time shift together."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from seisbatch.arrays import Floats
from seisbatch.source.forward import Forward
from seisbatch.source.freedom import Freedom
from seisbatch.source.subevents import SubEvent, described

MOST_STEPS, ROUGH_STEPS = 40, 8
SAMPLES_A_RECORD = 12.0
"""Independent ones, until there are residuals to tell."""

_SETTLED = 0.02  # A step that would lower chi-squared by less is not taken.
_LEAST_DAMPING = 1e-6
_STIFF = 1e6


class Trial(NamedTuple):
    subevents: tuple[SubEvent, ...]
    shifts_s: Floats
    """Of each record's synthetic, positive if it is made later."""


class Fit(NamedTuple):
    trial: Trial
    misfit: float
    """Σ w² r² / Σ w² d²."""
    cost: float
    """What was minimised: the misfit, and a charge for the shifts and the moment."""
    synthetics: Floats


class _Linear(NamedTuple):
    """Weighted products [record, n, n] of a trial's derivatives, that with the shift, and its residual."""

    fit: Fit
    products: Floats
    mechanisms: list[int]


@dataclass(frozen=True, eq=False)
class Fitter:
    """Weights multiply residuals. A shift is expected to be within half of its `most_shifts_s`.

    Attributes:
        shapes: Whether each synthetic is first scaled to its record's size.
        independent: How many independent samples the residuals hold, which sets what a gain is worth.
        counts: How often each record was drawn, in a bootstrap sample.
        likely_moment_nm: The sum of the moments is charged in these units, lest huge sub-events cancel.
    """

    forward: Forward
    weights: Floats
    most_shifts_s: Floats
    freedoms: tuple[Freedom, ...]
    depths_km: tuple[float, float]
    shapes: bool
    independent: float
    counts: Floats | float = 1.0
    likely_moment_nm: float = np.inf

    def squared_weights(self) -> Floats:
        """Scaled so that the weighted data's squares sum to 1."""
        energies = (self.forward.data**2).sum(axis=1)
        squares = (
            self.counts * self.weights**2 / (np.where(energies > 0, energies, np.inf) if self.shapes else 1)
        )
        return squares / (squares @ energies)

    def refined(self, start: Trial, steps: int = MOST_STEPS) -> Fit:
        """The nearest minimum."""
        now, damping, depths = self._linearised(start), 1e-3, [self.depths_km] * len(start.subevents)
        for _ in range(steps):
            worth = now.fit.misfit / self.independent + 1e-12
            trial, gain = self._step(now, damping, depths)
            if gain < _SETTLED * worth:
                break
            tried = self._linearised(trial)
            if tried.fit.misfit + worth * self._charge(trial) < now.fit.misfit + worth * self._charge(
                now.fit.trial
            ):
                now, damping = tried, max(damping / 5, _LEAST_DAMPING)
            elif (confined := self._confined(now.fit.trial, trial, depths)) != depths:
                depths = confined
            else:
                damping = max(10 * damping, 1e-2)
        return self._with_moments(now.fit) if self.shapes else now.fit

    def _confined(
        self, old: Trial, new: Trial, depths: list[tuple[float, float]]
    ) -> list[tuple[float, float]]:
        """Synthetics jump at an interface, so a source that did worse across one stays on its side."""
        region, ranges = self.forward.region, []
        faces = np.append(region.tops_km, np.inf)
        for before, after, (low, high) in zip(old.subevents, new.subevents, depths, strict=True):
            if (layer := region.layer_at(before.depth_km)) != region.layer_at(after.depth_km):
                low, high = max(low, faces[layer] + 1e-6), min(high, faces[layer + 1] - 1e-3)
            ranges.append((low, high))
        return ranges

    def _stiffness(self) -> Floats:
        return self.counts * (self.weights > 0) * 4 / np.maximum(self.most_shifts_s, 1e-6) ** 2

    def _charge(self, trial: Trial) -> float:
        return float(self._stiffness() @ trial.shifts_s**2 + self._bulk(trial) ** 2)

    def _bulk(self, trial: Trial) -> float:
        return sum(source.moment_nm for source in trial.subevents) / self.likely_moment_nm

    def _linearised(self, trial: Trial) -> _Linear:
        forward, first = self.forward, trial.subevents[0]
        lags = trial.shifts_s - forward.onsets_s(first.depth_km)
        blocks, mechanisms = [], []
        synthetics, later = np.zeros_like(forward.data), np.zeros_like(forward.data)
        for source, freedom in zip(trial.subevents, self.freedoms, strict=True):
            tensors = freedom.tensors(source)
            traces, count = forward.traces(source, lags, tensors, partials=True), len(tensors)
            deeper, delayed, triangles = traces[:, count], traces[:, count + 1], traces[:, count + 2 :]
            synthetics += np.array(source.time_function) @ triangles
            later += delayed
            advance = -forward.slownesses * np.exp(
                1j * (forward.azimuths - np.radians(source.offset_azimuth))
            )
            factors = (1.0, 1.0, advance.real[:, None], advance.imag[:, None])
            places = [(factors[place] * (delayed if place else deeper))[:, None] for place in freedom.places]
            blocks += [traces[:, :count], *places, freedom.sizes(source) @ triangles]
            mechanisms.append(count)
        columns = np.concatenate([*blocks, later[:, None], forward.data[:, None]], axis=1)
        if 0 in self.freedoms[0].places:  # All times count from the first sub-event's direct wave.
            columns[:, mechanisms[0]] += forward.steepness(first.depth_km)[:, None] * later
        if self.shapes:
            _compare_shapes(columns, synthetics)
        else:
            columns[:, -1] -= synthetics
        products = self.squared_weights()[:, None, None] * (columns @ columns.swapaxes(1, 2))
        misfit = float(products[:, -1, -1].sum())
        cost = misfit * (1 + self._charge(trial) / self.independent)
        return _Linear(Fit(trial, misfit, cost, synthetics), products, mechanisms)

    def _normal_equations(self, now: _Linear, damping: float) -> tuple[Floats, Floats, Floats, Floats]:
        """The matrix, its right side, and the shifts' steps: at no other step, and for each unit of one."""
        products, shifts = now.products, now.fit.trial.shifts_s
        spring = self._stiffness() * now.fit.misfit / self.independent
        pull, curvature = products[:, -2, -1] - spring * shifts, (1 + damping) * products[:, -2, -2] + spring
        free = (curvature > 0) & ((abs(shifts) < self.most_shifts_s) | (pull * shifts < 0))
        compliance = free / np.where(free, curvature, 1)
        coupling = products[:, -2, :-2]
        whole = products[:, :-2, :-2].sum(axis=0)
        matrix = whole - (compliance * coupling.T) @ coupling
        scale = whole.diagonal() + 1e-12 * whole.diagonal().max(initial=0) + 1e-30
        matrix += np.diag(damping * scale)
        for members in self._held_sums(now):
            matrix += _STIFF * max(scale[members].max(), 1) * np.outer(members, members)
        right = products[:, :-2, -1].sum(axis=0) - (compliance * pull) @ coupling
        growth, worth = np.zeros(len(right)), now.fit.misfit / self.independent
        for source, freedom, span in zip(
            now.fit.trial.subevents, self.freedoms, self._spans(now), strict=True
        ):
            growth[span.stop - len(freedom.sizes(source)) : span.stop] = (
                source.moment_nm / self.likely_moment_nm
            )
        matrix += worth * np.outer(growth, growth)
        right -= worth * self._bulk(now.fit.trial) * growth
        return matrix, right, compliance * pull, -compliance[:, None] * coupling

    def _spans(self, now: _Linear) -> list[slice]:
        """Each sub-event's unknowns."""
        parts = zip(now.fit.trial.subevents, self.freedoms, now.mechanisms, strict=True)
        ends = np.cumsum(
            [0, *(count + len(free.places) + len(free.sizes(source)) for source, free, count in parts)]
        )
        return list(map(slice, ends[:-1], ends[1:]))

    def _held_sums(self, now: _Linear) -> list[np.ndarray]:
        """Unknowns whose sum stays: the shares of a fixed moment; or the first's, if only shapes count."""
        sets = []
        floating = self.shapes and not self._has_fixed_moment()
        parts = zip(now.fit.trial.subevents, self.freedoms, self._spans(now), strict=True)
        for number, (source, freedom, span) in enumerate(parts):
            if ("moment_nm" in freedom.fixed or (floating and not number)) and (
                count := len(freedom.sizes(source))
            ):
                sets.append(
                    np.isin(np.arange(now.products.shape[1] - 2), range(span.stop - count, span.stop))
                )
        return sets

    def _has_fixed_moment(self) -> bool:
        return any("moment_nm" in freedom.fixed for freedom in self.freedoms)

    def _limits(self, now: _Linear, depths: Sequence[tuple[float, float]]) -> Floats:
        parts = zip(self.freedoms, now.fit.trial.subevents, now.mechanisms, depths, strict=True)
        return np.hstack([free.limits(source, count, span) for free, source, count, span in parts])

    def _step(
        self, now: _Linear, damping: float, depths: Sequence[tuple[float, float]]
    ) -> tuple[Trial, float]:
        """The next trial, and the fall in the misfit that is expected of it."""
        matrix, right, own, following = self._normal_equations(now, damping)
        step = _bounded_minimum(matrix, right, *self._limits(now, depths))
        old = now.fit.trial
        shifts = (old.shifts_s + own + following @ step).clip(-self.most_shifts_s, self.most_shifts_s)
        gain = step @ (2 * right - matrix @ step) + own**2 @ now.products[:, -2, -2]
        return Trial(self._moved(now, step), shifts), float(gain)

    def _moved(self, now: _Linear, step: Floats) -> tuple[SubEvent, ...]:
        parts = zip(self.freedoms, now.fit.trial.subevents, self._spans(now), strict=True)
        return tuple(freedom.moved(source, step[span]) for freedom, source, span in parts)

    def _with_moments(self, fit: Fit) -> Fit:
        """Shapes leave the size open. It is that which gives the synthetics the records' mean amplitude."""
        if self._has_fixed_moment():
            return fit
        weights = self.counts * self.weights / self.forward.spreading
        seen, made = (
            weights @ np.linalg.norm(traces, axis=1) for traces in (self.forward.data, fit.synthetics)
        )
        gain = float(seen / made)
        sources = tuple(replace(each, moment_nm=each.moment_nm * gain) for each in fit.trial.subevents)
        return fit._replace(trial=Trial(sources, fit.trial.shifts_s), synthetics=fit.synthetics * gain)

    def standard_errors(self, trial: Trial, describe: Callable[..., Floats] = described) -> Floats:
        """Of what `describe` gives, from the curvature of the misfit. Empty triangles stay empty."""
        now = self._linearised(trial)
        matrix = self._normal_equations(now, _LEAST_DAMPING)[0]
        lower, upper = self._limits(now, [self.depths_km] * len(trial.subevents))
        free = np.flatnonzero(np.isfinite(upper) | (lower < 0))
        deviations = np.zeros((len(free), len(matrix)))
        deviations[:, free] = np.linalg.inv(np.linalg.cholesky(matrix[np.ix_(free, free)]))
        deviations *= np.sqrt(now.fit.misfit / max(self.independent - len(free), 1))
        centre, small = describe(trial.subevents), 1e-4
        unbounded = replace(self, freedoms=tuple(replace(each, positive=False) for each in self.freedoms))
        squares = np.zeros(np.shape(centre))
        for deviation in deviations:
            moved = Trial(unbounded._moved(now, small * deviation), trial.shifts_s)
            if self.shapes:
                moved = self._with_moments(Fit(moved, 0, 0, self.forward.synthetics(*moved))).trial
            squares += ((describe(moved.subevents, centre) - centre) / small) ** 2
        return np.sqrt(squares)


def _compare_shapes(columns: Floats, synthetics: Floats) -> None:
    """Turn derivatives and data into those of synthetics scaled to their records, and their residuals."""
    sizes = np.linalg.norm(synthetics, axis=1, keepdims=True) + 1e-300
    unit, gain = synthetics / sizes, np.linalg.norm(columns[:, -1], axis=1, keepdims=True) / sizes
    derivatives = columns[:, :-1]
    derivatives -= (derivatives @ unit[..., None]) * unit[:, None]
    derivatives *= gain[..., None]
    columns[:, -1] -= gain * synthetics


def _bounded_minimum(matrix: Floats, right: Floats, lower: Floats, upper: Floats) -> Floats:
    """Of x·matrix·x/2 − right·x. An unknown counts from its lower bound, or its upper if it passes that."""
    from scipy.optimize import nnls

    if not len(right):
        return right
    unit = matrix.diagonal() ** -0.5
    factor = np.linalg.cholesky(matrix * np.outer(unit, unit) + 1e-14 * np.eye(len(unit)))
    target, from_above = np.linalg.solve(factor, unit * right), np.zeros(len(right), bool)
    while True:
        origin, sign = np.where(from_above, upper, lower), np.where(from_above, -1, 1)
        beyond = nnls(factor.T * sign, target - factor.T @ (origin / unit), maxiter=50 * len(right))[0]
        step = origin + sign * unit * beyond
        if not (passed := (step > upper) & ~from_above).any():
            return step.clip(lower, upper)
        from_above |= passed


def independent_samples(residuals: Floats, squared_weights: Floats) -> float:
    """How many independent samples would tell as much as these correlated ones (Bartlett, 1935)."""
    size = 2 * residuals.shape[1]
    powers = squared_weights[:, None] * abs(np.fft.rfft(residuals, size)) ** 2
    if not powers.any():
        return float(residuals.size)
    correlation = np.fft.irfft(powers.sum(axis=0))
    samples = np.count_nonzero(residuals[squared_weights > 0])
    return float(samples * correlation[0] ** 2 / (correlation**2).sum())
