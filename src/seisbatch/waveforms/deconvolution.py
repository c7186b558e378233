"""One trace deconvolved from another, as for a receiver function.

Results are in 1/s: a copy of the denominator that is m times as large becomes a pulse of area m. Lags count
from each trace's first sample. The Gaussian filter is exp(−(π f / gaussian)²).
"""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from seisbatch.arrays import Array, Complexes, Floats, finite_vector, require_positive
from seisbatch.errors import FieldError
from seisbatch.waveforms.filters import padded_length
from seisbatch.waveforms.transfer import levelled_inverse

MAX_DAMPING = 20.0
MAX_SPIKES = 100_000


def water_level_deconvolution(
    numerator: ArrayLike,
    denominator: ArrayLike,
    dt_s: float,
    *,
    water_level: float = 0.01,
    gaussian: float | None = 1.0,
    delay_s: float = 0.0,
    damping: float = 0.0,
    cosine_taper: bool = False,
    doubled: bool = True,
) -> Floats:
    """N D* / (|D|² + level²) as a trace like the numerator, which starts at −`delay_s`.

    Args:
        water_level: The level, as a fraction of the largest |D|.
        gaussian: In rad/s; None for no such filter.
        damping: Both traces are damped by exp(−damping) over the transform, and the result is restored.
            That weakens what wraps around, and moves zeros of D off the frequency axis.
        cosine_taper: Multiply by (1 + cos(π f dt)) / 2, which is still ½ at Nyquist's frequency.
        doubled: Transform at twice the next power of two.
    """
    above, below, size = _checked_pair(numerator, denominator, dt_s, delay_s, doubled)
    for name, value, most in (("water_level", water_level, 1.0), ("damping", damping, MAX_DAMPING)):
        if not 0 <= value <= most:
            raise FieldError(name, f"{value:g} cannot be used; give 0 to {most:g}")
    decay = np.exp(-damping / size * np.arange(len(above)))
    frequencies = np.fft.rfftfreq(size, dt_s) - 1j * damping / (2 * np.pi * size * dt_s)
    divisor = np.fft.rfft(below * decay[: len(below)], size)
    inverse = levelled_inverse(divisor, water_level * float(abs(divisor).max()))
    ratio = np.fft.rfft(above * decay, size) * inverse
    ratio *= np.exp(-2j * np.pi * frequencies * delay_s)
    if cosine_taper:
        ratio *= 0.5 + 0.5 * np.cos(np.pi * frequencies * dt_s)
    if gaussian is not None:
        if not gaussian >= (least := damping / (size * dt_s)):
            raise FieldError("gaussian", f"{gaussian:g} is too small for this window; give over {least:.2g}")
        ratio *= _gaussian_filter(frequencies, gaussian)
    return np.fft.irfft(ratio, size)[: len(above)] / (decay * dt_s)


class Spike(NamedTuple):
    """`misfit` is the energy that is left once this spike is placed, in per cent of the numerator's."""

    amplitude: float
    lag_s: float
    misfit: float


@dataclass(frozen=True, eq=False)
class SpikeTrain:
    """What an iterative deconvolution has found. Its traces are as long as the transform.

    Attributes:
        spikes: In the order in which they were found. Several may share a lag.
        rejected: The spike that gained too little, if that ended the search.
        numerator, denominator: Both with the Gaussian filter.
    """

    spikes: tuple[Spike, ...]
    rejected: Spike | None
    dt_s: float
    gaussian: float
    delay_s: float
    numerator: Floats = field(repr=False)
    denominator: Floats = field(repr=False)

    @property
    def fit(self) -> float:
        """The part of the filtered numerator's energy that is explained, in per cent."""
        return 100 - self.spikes[-1].misfit if self.spikes else 0.0

    def receiver_function(self) -> Floats:
        """The spikes with the Gaussian filter, from −`delay_s` on."""
        frequencies = np.fft.rfftfreq(len(self.numerator), self.dt_s)
        shaping = _gaussian_filter(frequencies, self.gaussian) * np.exp(
            -2j * np.pi * frequencies * self.delay_s
        )
        return np.fft.irfft(self._spectrum() * shaping) / self.dt_s

    def predicted(self) -> Floats:
        """The spikes' fit to `numerator`."""
        return np.fft.irfft(self._spectrum() * np.fft.rfft(self.denominator))

    def _spectrum(self) -> Complexes:
        train = np.zeros_like(self.numerator)
        for spike in self.spikes:
            train[round(spike.lag_s / self.dt_s)] += spike.amplitude
        return np.fft.rfft(train)


def iterative_deconvolution(
    numerator: ArrayLike,
    denominator: ArrayLike,
    dt_s: float,
    *,
    gaussian: float = 1.0,
    delay_s: float = 5.0,
    max_spikes: int = 100,
    least_gain: float = 0.001,
    positive: bool = False,
    doubled: bool = False,
) -> SpikeTrain:
    """Place, one by one, the spike that explains most of what is left (Ligorría and Ammon, 1999).

    Lags run from 0 to half the transform, whose length is the next power of two.

    Args:
        gaussian: In rad/s.
        least_gain: The search ends at a spike that explains no more than this, in per cent.
        positive: Allow no negative spike.
        doubled: Transform at twice the length, so that nothing wraps around.
    """
    above, below, size = _checked_pair(numerator, denominator, dt_s, delay_s, doubled)
    if max_spikes not in range(1, MAX_SPIKES + 1):
        raise FieldError(
            "max_spikes", f"{max_spikes} cannot be used; give a whole number from 1 to {MAX_SPIKES}"
        )
    if not least_gain >= 0:
        raise FieldError("least_gain", f"{least_gain:g} cannot be used; give 0 or more")
    shaping = _gaussian_filter(np.fft.rfftfreq(size, dt_s), gaussian)
    target, wavelet = (np.fft.rfft(trace, size) * shaping for trace in (above, below))
    filtered = np.fft.irfft(target), np.fft.irfft(wavelet)
    target_energy, wavelet_energy = (float(trace @ trace) for trace in filtered)
    for name, energy in (("numerator", target_energy), ("denominator", wavelet_energy)):
        if energy == 0:
            raise FieldError(name, "it is 0 throughout the Gaussian's band; check the trace")

    # The best amplitude at each lag is the residual's correlation with the wavelet. A spike lowers that by a
    # shifted autocorrelation, so no step needs a transform.
    lags = size // 2
    amplitudes = np.fft.irfft(target * wavelet.conj())[:lags] / wavelet_energy
    echo = np.roll(np.fft.irfft(abs(wavelet) ** 2), lags) / wavelet_energy
    spikes: list[Spike] = []
    misfit, rejected = 100.0, None
    while len(spikes) < max_spikes:
        lag = int(np.argmax(amplitudes if positive else abs(amplitudes)))
        amplitude = max(float(amplitudes[lag]), 0.0 if positive else -np.inf)
        gain = 100 * amplitude**2 * wavelet_energy / target_energy
        misfit = max(misfit - gain, 0.0)
        if gain <= least_gain:
            rejected = Spike(amplitude, lag * dt_s, misfit)
            break
        spikes.append(Spike(amplitude, lag * dt_s, misfit))
        amplitudes -= amplitude * echo[lags - lag : size - lag]
    return SpikeTrain(tuple(spikes), rejected, dt_s, gaussian, delay_s, *filtered)


def _checked_pair(
    numerator: ArrayLike, denominator: ArrayLike, dt_s: float, delay_s: float, doubled: bool
) -> tuple[Floats, Floats, int]:
    """The two traces, of which the denominator is cut to the other's window, and the transform's length."""
    above = finite_vector("numerator", numerator)
    below = finite_vector("denominator", denominator)[: len(above)]
    require_positive("dt_s", dt_s)
    if not below.any():
        raise FieldError("denominator", "every sample is 0; check the trace")
    size = padded_length(len(above))
    if not abs(delay_s) < size * dt_s:
        raise FieldError("delay_s", f"{delay_s:g} s is beyond the window of {size * dt_s:g} s; give less")
    return above, below, size * (1 + doubled)


def _gaussian_filter(frequencies_hz: Array, gaussian: float) -> Array:
    require_positive("gaussian", gaussian)
    return np.exp(-((np.pi * frequencies_hz / gaussian) ** 2))
