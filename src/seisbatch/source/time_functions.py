"""Tidying the time functions of a fit: their order, their beginnings and their ends."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from seisbatch.source.fitting import ROUGH_STEPS, Fit, Fitter, Trial
from seisbatch.source.settings import Guess
from seisbatch.source.subevents import SubEvent

_TRIANGLE_PRICE = 6.0  # in chi-squared


def in_order(trial: Trial) -> Trial:
    """With the sub-events listed by time, each delayed to its first triangle."""
    first, *rest = sorted(trial.subevents, key=lambda source: source.centroid_s)
    empty = round(first.delay_s / first.half_width_s)
    first = replace(first, delay_s=0.0, time_function=(0.0,) * empty + first.time_function)
    return Trial((first, *map(_from_its_onset, rest)), trial.shifts_s)


def _from_its_onset(source: SubEvent) -> SubEvent:
    empty = int(np.argmax(np.cumsum(source.time_function) > 0.02))
    delay = source.delay_s + empty * source.half_width_s
    return replace(source, delay_s=delay, time_function=source.time_function[empty:])


def shortened(fitter: Fitter, fit: Fit, guesses: Sequence[Guess]) -> Fit:
    """Without late triangles that do not earn their place: they fit noise, and can only add moment."""
    for number, guess in enumerate(guesses):
        if guess.time_function:
            continue
        tried, lowest = fit, np.inf
        while True:
            sources = list(tried.trial.subevents)
            shares = np.trim_zeros(sources[number].time_function, "b")
            sources[number] = replace(sources[number], time_function=shares)
            score = fitter.independent * np.log(tried.cost + 1e-12) + _TRIANGLE_PRICE * len(shares)
            if score < lowest:
                fit, lowest = tried._replace(trial=Trial(tuple(sources), tried.trial.shifts_s)), score
            if sum(shares[:-1]) <= 0 or score > lowest + _TRIANGLE_PRICE * len(shares):
                break
            moment = sources[number].moment_nm * (1 if "moment_nm" in guess.fixed else sum(shares[:-1]))
            sources[number] = replace(sources[number], time_function=shares[:-1], moment_nm=moment)
            tried = fitter.refined(Trial(tuple(sources), tried.trial.shifts_s), ROUGH_STEPS)
    return fit
