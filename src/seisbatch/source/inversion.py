"""From an earthquake's records to its source: search, fit, screen, and fit again to learn the errors."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from seisbatch.arrays import Floats, Integers
from seisbatch.errors import InputError
from seisbatch.source import screening
from seisbatch.source.fitting import ROUGH_STEPS, SAMPLES_A_RECORD, Fit, Fitter, Trial, independent_samples
from seisbatch.source.forward import Forward
from seisbatch.source.late_arrivals import last_strong_s
from seisbatch.source.records import PHASES, BodyWave
from seisbatch.source.scale import LONGEST_DURATION_S, USUAL_DURATION_S, Scale, duration_for
from seisbatch.source.search import Search
from seisbatch.source.settings import Guess, Settings, of_phase
from seisbatch.source.solution import (
    POOR_MISFIT,
    USUAL_DEPTH_KM,
    DepthScan,
    Hypocentre,
    RecordFit,
    SourceSolution,
)
from seisbatch.source.subevents import PLACE, QUANTITIES, SubEvent, described
from seisbatch.source.time_functions import in_order, shortened
from seisbatch.waveforms.mechanisms import moment_from_mw

FEWEST_RECORDS = 4

_FAR_BETTER = 0.75
_RESCALINGS = 6


class TooFewRecordsError(InputError):
    """An earthquake has too few good records to be inverted."""


def require_enough(count: int, kind: str = "usable") -> None:
    if count < FEWEST_RECORDS:
        raise TooFewRecordsError(
            f"too few records: {count} {'is' if count == 1 else 'are'} {kind}, and a source needs "
            f"{FEWEST_RECORDS} or more; add stations at 30 to 90 degrees"
        )


class Best(NamedTuple):
    scale: Scale
    fitter: Fitter
    fit: Fit
    statuses: Integers


class Inversion:
    """Of one earthquake. Its catalogue depth and magnitude only say where the search begins."""

    def __init__(self, records: Sequence[BodyWave], settings: Settings, hypocentre: Hypocentre) -> None:
        self.records = records = tuple(map(settings.applied_to, records))
        self.settings, self._surroundings = settings, settings.surroundings
        self.hypocentre, magnitude = hypocentre, hypocentre.magnitude
        self._weights = np.array(
            [each.weight * of_phase(settings.phase_weights, each.phase) for each in records]
        )
        require_enough(int(np.count_nonzero(self._weights)))
        moments = [guess.moment_nm or 0 for guess in settings.guesses]
        moment = sum(moments) or (moment_from_mw(magnitude) if 0 < magnitude < 10 else 0)
        given = settings.guesses[0].depth_km
        depth = float(np.nan_to_num(hypocentre.depth_km if given is None else given, nan=USUAL_DEPTH_KM))
        depth = max(depth, self._surroundings.region.shallowest_km)
        self._first_scale = Scale(settings, self._surroundings.region, duration_for(moment), depth)

    def _fitter(self, scale: Scale, records: Sequence[BodyWave], used: Floats | float = 1.0) -> Fitter:
        settings, forward = self.settings, Forward(records, self._surroundings, scale.depth_km)
        shifts = np.array([scale.most_shift_s(record) for record in records])
        shapes, independent = settings.fit == "shape", SAMPLES_A_RECORD * len(records)
        fitter = Fitter(
            forward, self._weights, shifts, settings.freedoms, scale.depth_range_km, shapes, independent
        )
        return self._weighted(fitter, used)

    def _weighted(self, fitter: Fitter, used: Floats | float) -> Fitter:
        """With the weights of the records, their phases and directions, and as if all were at 40 degrees."""
        forward = fitter.forward
        weights = self._weights * used * forward.data.any(axis=1)
        require_enough(int(np.count_nonzero(weights)), "left that fit")
        if self.settings.azimuthal_weights:
            weights *= screening.azimuthal_weights(forward.records, weights > 0)
        return replace(fitter, weights=weights if fitter.shapes else weights / forward.spreading)

    @cached_property
    def best(self) -> Best:
        scale, fitter, fit = self._with_late_arrivals(*self._rescaled(self._first_scale))
        if len(self.settings.guesses) > 1:
            fitter = replace(fitter, likely_moment_nm=fit.trial.subevents[0].moment_nm)
        for guess in self.settings.guesses[1:]:
            fit = self._with_another(fitter, scale, guess, fit)
        if len(fit.trial.subevents) > 1:
            searched = all(guess == Guess() for guess in self.settings.guesses)
            fit = fitter.refined(in_order(fit.trial) if searched else fit.trial)
        fitter, fit, statuses = self._screened(fitter, fit)
        if self.settings.reject and (statuses > screening.NO_WEIGHT).any() and len(fit.trial.subevents) == 1:
            fit = min(fit, self._searched(fitter, scale), key=lambda each: each.cost)
        if not self.settings.triangles:
            fit = shortened(fitter, fit, self.settings.guesses)
        # Past the last arrival there is only noise and coda to fit.
        span = max(source.corners_s[-1] for source in fit.trial.subevents)
        depth = 10 + max(source.depth_km for source in fit.trial.subevents)
        records = [
            each.between(-np.inf, scale.window_s(each, span, depth)) for each in fitter.forward.records
        ]
        used = np.sign(fitter.weights)
        anew = self._fitter(scale, records, used)
        fitter = replace(fitter, forward=anew.forward, weights=anew.weights)
        return Best(scale, *self._screened(fitter, fitter.refined(fit.trial)))

    def _rescaled(self, scale: Scale, *, may_shrink: bool = True) -> tuple[Scale, Fitter, Fit]:
        """The best single source, in spans that are widened until it fits inside them."""
        for attempt in range(_RESCALINGS):
            fitter, fit = self._single(scale)
            wanted = self._suited(scale, fit.trial.subevents[0], may_shrink=may_shrink and not attempt)
            if wanted is scale or attempt == _RESCALINGS - 1:
                break
            scale = wanted
        return scale, fitter, fit

    def _single(self, scale: Scale) -> tuple[Fitter, Fit]:
        fitter = self._fitter(scale, [scale.prepared(record) for record in self.records])
        searching = replace(fitter, weights=screening.muffled(fitter))
        fit = self._searched(searching, scale)
        return fitter, self._alone(replace(fitter, weights=screening.robust(searching, fit))).refined(
            fit.trial
        )

    def _with_late_arrivals(self, scale: Scale, fitter: Fitter, fit: Fit) -> tuple[Scale, Fitter, Fit]:
        """A longer or a deeper source replaces this one if it fits the longer records far better."""
        if self.settings.window_s is not None or any(record.window_s for record in self.records):
            return scale, fitter, fit
        used = [record for record, weight in zip(self.records, self._weights, strict=True) if weight]
        phases = [same for phase in PHASES if len(same := [each for each in used if each.phase == phase]) > 2]
        late = max((last_strong_s(same, scale, fit.trial.subevents[0]) for same in phases), default=0)
        winner, lowest = None, _FAR_BETTER
        for wider in scale.reaching(late) if late else ():
            longer, rival = self._single(wider)
            judge = self._alone(replace(longer, weights=screening.muffled(longer)))
            new, old = (judge.refined(each.trial, 0).misfit for each in (rival, fit))
            if new < min(lowest * old, POOR_MISFIT):
                winner = replace(wider, depth_km=rival.trial.subevents[0].depth_km, reach_km=scale.reach_km)
                lowest = new / old
        return (scale, fitter, fit) if winner is None else self._rescaled(winner, may_shrink=False)

    def _suited(self, scale: Scale, source: SubEvent, *, may_shrink: bool) -> Scale:
        settings = self.settings
        if scale.may_lengthen:
            duration, shares = duration_for(source.moment_nm), source.time_function
            if sum(shares[-len(shares) // 4 :]) > 0.25 and not settings.triangles:
                duration = min(max(duration, 1.6 * scale.duration_s), LONGEST_DURATION_S)
            too_long = may_shrink and duration < 0.6 * scale.duration_s > 0.6 * USUAL_DURATION_S
            if duration > 1.2 * scale.duration_s or too_long:
                scale = replace(scale, duration_s=duration)
        low, high = scale.depth_range_km
        at_an_edge = source.depth_km > high - 5 or source.depth_km < low + 5 > scale.region.shallowest_km + 5
        if settings.depths_km is None and at_an_edge and abs(source.depth_km - scale.depth_km) > 5:
            scale = replace(scale, depth_km=source.depth_km)
        return scale

    @staticmethod
    def _alone(fitter: Fitter) -> Fitter:
        return replace(fitter, freedoms=fitter.freedoms[:1])

    def _searched(self, fitter: Fitter, scale: Scale) -> Fit:
        fitter = self._alone(fitter)
        search = Search(fitter, scale, self.settings.guesses[0])
        rough = [fitter.refined(start, ROUGH_STEPS) for start in search.alone()]
        return fitter.refined(min(rough, key=lambda fit: fit.cost).trial)

    def _with_another(self, fitter: Fitter, scale: Scale, guess: Guess, fit: Fit) -> Fit:
        """Sought in what is left over (Kikuchi and Kanamori, 1991), and in the others' later parts."""
        freedoms = fitter.freedoms[: len(fit.trial.subevents) + 1]
        fitter = replace(fitter, weights=screening.muffled(fitter), freedoms=freedoms)
        in_place = replace(fitter, freedoms=tuple(freedom.holding(*PLACE[2:]) for freedom in freedoms))
        starts = Search(in_place, scale, guess).further(fit)
        rough = [fitter.refined(in_place.refined(start, ROUGH_STEPS).trial, ROUGH_STEPS) for start in starts]
        return fitter.refined(min(rough, key=lambda each: each.cost).trial)

    def _screened(self, fitter: Fitter, fit: Fit) -> tuple[Fitter, Fit, Integers]:
        """Records are judged by a fit that the worst of them have not pulled towards themselves."""
        everyone = self._weighted(fitter, 1.0)
        for _ in range(2):
            alike = screening.agreement(everyone, fit)
            astray = (fitter.weights == 0) | (
                abs(alike.shifts_s - fit.trial.shifts_s) > 0.5 * fitter.most_shifts_s
            )
            trial = Trial(fit.trial.subevents, np.where(astray, alike.shifts_s, fit.trial.shifts_s))
            fit = fit._replace(trial=trial, synthetics=fitter.forward.synthetics(*trial))
            fitter = replace(everyone, weights=screening.robust(everyone, fit))
            fit = fitter.refined(trial, ROUGH_STEPS)
        alike = screening.agreement(everyone, fit)
        statuses = screening.statuses(everyone, fit, alike)
        shifts = np.where(statuses == screening.REVERSED, alike.reversed_shifts_s, fit.trial.shifts_s)
        fitter = (
            self._weighted(everyone, 1.0 * (statuses == screening.USED)) if self.settings.reject else everyone
        )
        residuals = fitter.forward.data - screening.compared(fitter, fit)
        fitter = replace(fitter, independent=independent_samples(residuals, fitter.squared_weights()))
        return fitter, fitter.refined(Trial(fit.trial.subevents, shifts)), statuses

    @property
    def depths_km(self) -> Floats:
        """Those to scan. There are none if the depth is fixed."""
        scale, fitter, fit, _ = self.best
        fixed = "depth_km" in fitter.freedoms[_largest(fit.trial.subevents)].fixed
        return np.empty(0) if fixed and self.settings.depths_km is None else scale.depths_km

    def at_depths(self, depths_km: Floats) -> DepthScan:
        scale, fitter, fit, _ = self.best
        sources = fit.trial.subevents
        moved = _largest(sources)
        freedoms = tuple(
            each.holding("depth_km") if n == moved else each for n, each in enumerate(fitter.freedoms)
        )
        fitter, centre = replace(fitter, freedoms=freedoms), sources[moved].quantities()
        search = Search(fitter, scale, self.settings.guesses[0]) if len(sources) == 1 else None
        rows = []
        for depth in depths_km.tolist():
            held = tuple(
                replace(each, depth_km=depth) if n == moved else each for n, each in enumerate(sources)
            )
            starts = [Trial(held, fit.trial.shifts_s)]
            if search is not None:
                starts.append(search.first(depth, len(sources[0].time_function)).trial)
            best = min((fitter.refined(start, ROUGH_STEPS) for start in starts), key=lambda each: each.cost)
            rows.append([best.misfit, *best.trial.subevents[moved].quantities(centre)])
        table = np.reshape(rows, (-1, 1 + len(QUANTITIES)))
        return DepthScan(depths_km, table[:, 0], table[:, 1:])

    def resampled(self, numbers: Iterable[int]) -> Floats:
        """[sample, source, quantity] of fits to records drawn with replacement (Efron, 1979)."""
        _, fitter, fit, _ = self.best
        used, centres, samples = np.flatnonzero(fitter.weights), described(fit.trial.subevents), []
        for number in numbers:
            drawn = np.random.default_rng([self.settings.seed, number]).choice(used, len(used))
            counts = np.bincount(drawn, minlength=len(fitter.weights)).astype(float)
            samples.append(
                described(replace(fitter, counts=counts).refined(fit.trial).trial.subevents, centres)
            )
        return np.reshape(samples, (-1, *centres.shape))

    def solution(self, scan: DepthScan, bootstrap: Floats) -> SourceSolution:
        _, fitter, fit, statuses = self.best
        forward = fitter.forward
        weights = fitter.weights * (1 if fitter.shapes else forward.spreading)
        fits = tuple(
            RecordFit(
                replace(record, slowness_s_km=float(forward.slownesses[row])),
                fit.synthetics[row, : len(record.samples)],
                screening.STATUSES[statuses[row]],
                float(weights[row] / weights.max()),
                float(fit.trial.shifts_s[row]),
            )
            for row, record in enumerate(forward.records)
        )
        found = fit.trial.subevents, fits, fit.misfit, fitter.standard_errors(fit.trial), scan, bootstrap
        return SourceSolution(self.hypocentre, self.settings.model, self.settings.rupture, *found)


def _largest(subevents: Sequence[SubEvent]) -> int:
    return int(np.argmax([source.moment_nm for source in subevents]))
