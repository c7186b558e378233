"""From signals on a fine grid of time to the damped spectra of a library.

Rays go on long after a window has ended, and may begin before it. Only what belongs to the window is
transformed, so that little wraps round into it.
"""

import numpy as np

from seisbatch.arrays import Complexes, Floats
from seisbatch.waveforms.filters import ramp
from seisbatch.waveforms.survey import Survey

OVERSAMPLING = 2
BLUR_STEPS = 8
"""How far, in fine steps, the smoothing of a signal reaches."""


def fade_steps(survey: Survey) -> int:
    """In fine steps. A short fade would turn a doublet that it cuts into a large pulse."""
    return OVERSAMPLING * max(survey.npts // 8, 4)


def last_step(survey: Survey) -> int:
    """The fine step after the window's start from which nothing is kept."""
    return OVERSAMPLING * survey.npts + BLUR_STEPS + fade_steps(survey)


def window_spectra(signals: Floats, first_step: int, survey: Survey, *, fade_in: bool = False) -> Complexes:
    """[..., frequency] from [..., fine step], whose first is `first_step` after the window's start."""
    period, fade = OVERSAMPLING * survey.npts, fade_steps(survey)
    steps = np.arange(max(first_step, 0) if fade_in else first_step, last_step(survey))
    signals = signals[..., steps[0] - first_step :][..., : len(steps)]
    steps = steps[: signals.shape[-1]]
    gate = np.minimum(last_step(survey) - steps, steps if fade_in else fade) / fade
    weighted = signals * (ramp(gate) * np.exp(-survey.damping * steps / period))
    lead = steps[0] % period
    folded = np.zeros((*signals.shape[:-1], -(-(lead + len(steps)) // period) * period))
    folded[..., lead : lead + len(steps)] = weighted
    spectra: Complexes = np.fft.rfft(folded.reshape(*signals.shape[:-1], -1, period).sum(axis=-2))
    return spectra[..., : survey.frequency_count] * (survey.dt_s / OVERSAMPLING)
