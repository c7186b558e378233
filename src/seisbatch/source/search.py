"""Starting points: a grid of mechanisms, depths and durations, with every record free to slide."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from seisbatch.arrays import Floats
from seisbatch.source.fitting import Fit, Fitter, Trial
from seisbatch.source.freedom import Freedom
from seisbatch.source.scale import Scale
from seisbatch.source.settings import Guess
from seisbatch.source.subevents import SubEvent
from seisbatch.waveforms import focal

_STARTS = 5
_SLIDES = np.linspace(-1, 1, 17)  # of each record's largest shift
_RELUCTANCE = 0.15  # The longest slide must raise a correlation by this part of itself.


class Candidate(NamedTuple):
    gain: float
    """The part of the data's energy that it explains."""
    trial: Trial


def advanced(traces: Floats, steps: Floats) -> Floats:
    """[record, sample, lag]: each trace moved earlier by its `steps` [record, lag], in samples."""
    padded = np.pad(traces, ((0, 0), (1, 2)))
    places = (1 + np.arange(traces.shape[1])[:, None] + steps[:, None]).clip(0, traces.shape[1] + 1)
    before, rows = places.astype(int), np.arange(len(traces))[:, None, None]
    return padded[rows, before] + (places - before) * (padded[rows, before + 1] - padded[rows, before])


class Search:
    """For one sub-event."""

    def __init__(self, fitter: Fitter, scale: Scale, guess: Guess) -> None:
        self._fitter, self._scale, self._guess = fitter, scale, guess
        self._dt_s = np.array([record.dt_s for record in fitter.forward.records])[:, None]
        self._weights = fitter.squared_weights()
        self._mechanisms = _mechanisms(guess, scale.settings.mechanism)
        rows = np.array(self._mechanisms)
        self._tensors = focal.double_couple(*rows.T).T if rows.shape[1] == 3 else rows

    @cached_property
    def _slid_data(self) -> Floats:
        lags = self._fitter.most_shifts_s[:, None] * _SLIDES
        return advanced(self._fitter.forward.data, lags / self._dt_s) * (1 - _RELUCTANCE * _SLIDES**2)

    @property
    def depths_km(self) -> Sequence[float]:
        return self._scale.depths_km.tolist() if self._guess.depth_km is None else [self._guess.depth_km]

    def alone(self) -> list[Trial]:
        """Starts for the first sub-event."""
        return self._distinct([self.first(depth) for depth in self.depths_km])

    def further(self, fit: Fit) -> list[Trial]:
        """Starts with one more sub-event."""
        starts = self._distinct(self._added(fit))
        if self._guess == Guess():
            starts = [_opened(trial, self._scale) for trial in starts]
        if replace(self._guess, delay_s=None) == Guess():
            starts += _divided(fit.trial, self._guess.delay_s, self._fitter.freedoms)
        return starts

    def _distinct(self, candidates: Sequence[Candidate]) -> list[Trial]:
        """The best of those that beat their neighbours in depth within a layer."""
        layers = np.array([self._scale.region.layer_at(depth) for depth in self.depths_km])
        gains, apart = np.array([candidate.gain for candidate in candidates]), np.diff(layers) != 0
        peaks = np.append(True, apart | (np.diff(gains) >= 0)) & np.append(
            apart | (np.diff(gains) <= 0), True
        )
        return [candidates[row].trial for row in np.argsort(-gains, kind="stable").tolist() if peaks[row]][
            :_STARTS
        ]

    def first(self, depth_km: float, triangles: int | None = None) -> Candidate:
        """The best source at a depth, if it is alone."""
        fitter, best = self._fitter, []
        for source, traces, energies in self._elementary(
            depth_km, -fitter.forward.onsets_s(depth_km), triangles
        ):
            overlaps = (traces @ self._slid_data).transpose(1, 2, 0).astype(np.float32)
            overlaps = (self._tensors.astype(np.float32) @ overlaps.reshape(6, -1)).reshape(
                -1, *overlaps.shape[1:]
            )
            matches = (aligned := overlaps.max(axis=1)) @ self._weights
            gains = matches * abs(matches) / energies
            if fitter.shapes:
                sizes = np.sqrt(
                    abs(((self._tensors @ (traces @ traces.swapaxes(1, 2))) * self._tensors).sum(-1))
                ).T
                gains = (
                    aligned / (sizes + 1e-300) @ (self._weights * np.linalg.norm(fitter.forward.data, axis=1))
                )
            choice = np.argmax(gains)
            sized = self._sized(source, int(choice), matches[choice] / energies[choice])
            shifts = fitter.most_shifts_s * _SLIDES[overlaps[choice].argmax(axis=0)]
            best.append(Candidate(float(gains[choice]), Trial((sized,), shifts)))
        return max(best, key=lambda candidate: candidate.gain)

    def _added(self, fit: Fit) -> list[Candidate]:
        """For each depth, the source and the delay that best explain what a fit has left over."""
        forward, trial, scale = self._fitter.forward, fit.trial, self._scale
        delays = np.arange(0, scale.span_s - scale.half_width_s, scale.half_width_s / 2)
        delays = delays if self._guess.delay_s is None else np.array([self._guess.delay_s])
        left = advanced(forward.data - fit.synthetics, delays / self._dt_s) * self._weights[:, None, None]
        lags, found = trial.shifts_s - forward.onsets_s(trial.subevents[0].depth_km), []
        for depth in self.depths_km:
            best = []
            for source, traces, energies in self._elementary(depth, lags):
                matches = self._tensors @ (traces @ left).sum(axis=0)
                choice, lag = np.unravel_index(np.argmax(matches / np.sqrt(energies)[:, None]), matches.shape)
                factor = matches[choice, lag] / energies[choice]
                added = replace(self._sized(source, int(choice), factor), delay_s=float(delays[lag]))
                gain = float(abs(factor) * matches[choice, lag])
                best.append(Candidate(gain, Trial((*trial.subevents, added), trial.shifts_s)))
            found.append(max(best, key=lambda candidate: candidate.gain))
        return found

    def _elementary(
        self, depth_km: float, lags_s: Floats, triangles: int | None = None
    ) -> Iterator[tuple[SubEvent, Floats, Floats]]:
        """For each time function: a source, its six components' traces, and each mechanism's energy."""
        guess, scale = self._guess, self._scale
        for shares in [guess.time_function] if guess.time_function else _pulses(triangles or scale.triangles):
            source = SubEvent(
                (0, 0, 0),
                depth_km,
                1e18,
                shares,
                scale.half_width_s,
                0,
                guess.offset_km,
                guess.offset_azimuth,
            )
            traces = self._fitter.forward.traces(source, lags_s, np.eye(6))
            products = np.tensordot(self._weights, traces @ traces.swapaxes(1, 2), 1)
            energies = ((self._tensors @ products) * self._tensors).sum(axis=1)
            yield source, traces, np.maximum(energies, 1e-12 * products.trace())

    def _sized(self, source: SubEvent, choice: int, factor: float) -> SubEvent:
        guess = self._guess
        given = guess.moment_nm or (
            guess.moment_tensor_ned_nm and focal.scalar_moment(guess.moment_tensor_ned_nm)
        )
        moment = given or source.moment_nm * max(abs(factor), 1e-12)
        return replace(source, mechanism=self._mechanisms[choice], moment_nm=float(moment))


def _opened(trial: Trial, scale: Scale) -> Trial:
    """With room for the newest sub-event to begin sooner, and none to last beyond the span."""
    *others, source = trial.subevents
    earlier = min(2, int(source.delay_s / source.half_width_s))
    delay = source.delay_s - earlier * source.half_width_s
    room = max(earlier + 1, int((scale.span_s - delay) / source.half_width_s) - 1)
    shares = ((0.0,) * earlier + source.time_function)[:room]
    return Trial((*others, replace(source, delay_s=delay, time_function=shares)), trial.shifts_s)


def _divided(trial: Trial, delay_s: float | None, freedoms: Sequence[Freedom]) -> Iterator[Trial]:
    """With a sub-event's later triangles made into a new one: from a delay on, or from near its middle."""
    for number, (source, freedom) in enumerate(zip(trial.subevents, freedoms, strict=False)):
        shares = np.array(source.time_function)
        if freedom.fixed & {"time_function", "moment_nm"}:
            continue
        cuts = 1 + np.searchsorted(np.cumsum(shares), [0.3, 0.5, 0.7])
        for cut in np.unique(
            cuts if delay_s is None else round((delay_s - source.delay_s) / source.half_width_s)
        ):
            if cut > 0 and min(early := shares[:cut].sum(), late := shares[cut:].sum()) > 0.02:
                kept = replace(source, time_function=tuple(shares[:cut]), moment_nm=early * source.moment_nm)
                delay = float(source.corners_s[cut]) if delay_s is None else delay_s
                new = replace(
                    source,
                    time_function=tuple(shares[cut:]),
                    moment_nm=late * source.moment_nm,
                    delay_s=delay,
                )
                yield Trial(
                    (*trial.subevents[:number], kept, *trial.subevents[number + 1 :], new), trial.shifts_s
                )


def _pulses(triangles: int) -> list[tuple[float, ...]]:
    """Time functions of several lengths, each with one peak."""
    lengths = np.unique(np.geomspace(1, max(1, 0.7 * triangles), 4).round().astype(int))
    return [
        tuple(np.pad(np.minimum(ramp := np.arange(1.0, length + 1), ramp[::-1]), (0, triangles - length)))
        for length in lengths
    ]


def _mechanisms(guess: Guess, kind: str) -> list[tuple[float, ...]]:
    """Angles or tensors. Every double couple has a plane whose rake is within 90 degrees of 0."""
    if guess.moment_tensor_ned_nm is not None:
        tensor = np.array(guess.moment_tensor_ned_nm)
        if kind == "double_couple":
            return [tuple(focal.nodal_planes(tensor)[0])]
        tensor[:3] -= (kind == "deviatoric") * tensor[:3].mean()
        return [tuple(tensor / focal.scalar_moment(tensor))]
    one_plane = guess.strike is not None or guess.dip is not None
    axes = (
        np.arange(0, 360, 20) if guess.strike is None else [guess.strike],
        [15, 35, 55, 72, 88] if guess.dip is None else [guess.dip],
        np.arange(-90, 270 if one_plane else 91, 30) if guess.rake is None else [guess.rake],
    )
    angles = np.reshape(np.meshgrid(*axes), (3, -1)).astype(float)
    if kind == "double_couple":
        return list(map(tuple, angles.T))
    tensors = focal.double_couple(*angles).T
    if kind == "full" and len(tensors) > 1:
        tensors = np.vstack([tensors, np.outer([1, -1], [1, 1, 1, 0, 0, 0]) / np.sqrt(1.5)])
    return list(map(tuple, tensors))
