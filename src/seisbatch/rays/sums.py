"""Green's functions as sums of asymptotic arrivals: each is a pulse, turned in phase and attenuated."""

from dataclasses import replace

import numpy as np

from seisbatch.arrays import Complexes, Floats
from seisbatch.earth.attenuation import AttenuationLaw, loss_of, speed_factors
from seisbatch.earth.layered import LayeredModel
from seisbatch.earth.slowness import SH, P
from seisbatch.rays.arrivals import Found
from seisbatch.rays.coefficients import Solid
from seisbatch.rays.kernel.planes import SOURCES, psv_radiation, sh_radiation
from seisbatch.rays.windows import BLUR_STEPS, OVERSAMPLING, window_spectra
from seisbatch.waveforms.filters import fast_length
from seisbatch.waveforms.mechanisms import FUNCTIONS
from seisbatch.waveforms.survey import Survey

_SOURCE_OF = [SOURCES.index(name[1:]) for name in FUNCTIONS]
_COMPONENT_OF = ["ZRT".index(name[0]) for name in FUNCTIONS]
_IS_MOMENT = np.array([name[2] != "F" for name in FUNCTIONS])
_SMOOTHINGS = 6  # by the mean of two neighbours, which keeps an impulse short wherever it falls


def strengths(found: Found, source: Solid) -> Complexes:
    """[arrival, function]: the far field of an impulsive force in cm s, or of a step in moment."""
    speed, sin, cos = source.speed(found.wave), np.sin(found.takeoff), np.cos(found.takeoff)
    across, down = np.where(found.wave == P, (sin, cos), (cos, -sin))
    p, q = sin / speed, cos / speed
    radiated = np.where(found.wave == SH, sh_radiation(p, q), psv_radiation(across, down, p, q))
    return (radiated / (4 * np.pi * source.density * speed**2))[_SOURCE_OF].T * found.motion[:, _COMPONENT_OF]


def with_mean_q(tops: LayeredModel, bottoms: LayeredModel) -> LayeredModel:
    qp, qs = ((loss_of(getattr(tops, q)) + loss_of(getattr(bottoms, q))) / 2 for q in ("qp", "qs"))
    return replace(tops, qp=qp, qs=qs)


def tstars(found: Found, layers: LayeredModel) -> Floats:
    """∫ dt/Q, at the reference frequencies."""
    return found.spent_s @ np.column_stack([loss_of(layers.qp), loss_of(layers.qs)]).ravel()


def summed_spectra(
    found: Found, source: Solid, layers: LayeredModel, law: AttenuationLaw, survey: Survey, starts_s: Floats
) -> Complexes:
    """[receiver, function, frequency]. An arrival outside its window is left out."""
    step_s = survey.dt_s / OVERSAMPLING
    length = fast_length(2 * OVERSAMPLING * survey.npts + 8 * BLUR_STEPS)
    omega = 2 * np.pi * np.fft.rfftfreq(length, step_s)
    factors = np.stack(speed_factors(layers, np.maximum(omega, 1e-3 * omega[1]) + 0j, law), axis=-1)
    lags = (-1j * omega[:, None] * (1 / factors.reshape(len(omega), -1) - 1)).T
    lossy = np.flatnonzero(lags.any(axis=1))
    shapes = np.where(_IS_MOMENT[:, None], 1j * omega, 1) * np.cos(omega * step_s / 2) ** _SMOOTHINGS / step_s

    delays, weights = found.time_s - starts_s[found.receiver], strengths(found, source)
    inside = np.flatnonzero((delays > -1e-6 * step_s) & (delays < survey.duration_s))
    spectra = np.zeros((len(starts_s), len(FUNCTIONS), survey.frequency_count), complex)
    for receiver in np.unique(found.receiver[inside]):
        rows = inside[found.receiver[inside] == receiver]
        first = min(int(delays[rows].min() / step_s) - BLUR_STEPS, 0)
        waves = _delayed(delays[rows] - first * step_s, omega)
        if len(lossy):
            waves *= np.exp(found.spent_s[np.ix_(rows, lossy)] @ lags[lossy])
        spectra[receiver] = window_spectra(np.fft.irfft(weights[rows].T @ waves * shapes), first, survey)
    return spectra / np.cos(survey.omega * step_s / 2) ** _SMOOTHINGS


def _delayed(delays_s: Floats, omega: Floats) -> Complexes:
    """exp(−iωt) at evenly spaced frequencies, as products of two short tables."""
    stride = int(np.sqrt(len(omega))) + 1
    coarse, fine = (np.exp(-1j * np.outer(delays_s, each)) for each in (omega[::stride], omega[:stride]))
    return (coarse[:, :, None] * fine[:, None]).reshape(len(delays_s), -1)[:, : len(omega)]
