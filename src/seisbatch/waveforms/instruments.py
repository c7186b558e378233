"""Seismometers and filters as transfer functions.

A response multiplies the spectrum of NumPy's forward transform, so that s = 2 pi i f. The frequency may be
complex, for a transform that is damped in time.
"""

from collections import Counter
from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import ArrayLike

from seisbatch.arrays import Complexes, Floats


@dataclass(frozen=True)
class PolesZeros:
    """H(s) = constant prod(s - zero) / prod(s - pole), with zeros and poles in rad/s."""

    zeros: tuple[complex, ...] = ()
    poles: tuple[complex, ...] = ()
    constant: float = 1.0

    def at(self, frequencies_hz: ArrayLike) -> Complexes:
        """The response, which is given as 0 at a frequency that is itself a pole."""
        s = 2j * np.pi * np.asarray(frequencies_hz)[..., None]
        zeros, poles = Counter(self.zeros), Counter(self.poles)
        uncancelled = (list(roots.elements()) for roots in (zeros - poles, poles - zeros))
        above, below = (np.prod(s - np.array(roots, complex), -1) for roots in uncancelled)
        return self.constant * np.divide(above, below, out=np.zeros_like(above), where=below != 0)

    def __mul__(self, other: "PolesZeros") -> "PolesZeros":
        return PolesZeros(self.zeros + other.zeros, self.poles + other.poles, self.constant * other.constant)

    def with_gain(self, gain: float, period_s: float) -> "PolesZeros":
        """The same shape, with a modulus of `gain` at one period. A negative gain reverses the polarity."""
        return self * PolesZeros(constant=gain / float(abs(self.at(1 / period_s))))


@dataclass(frozen=True, eq=False)
class SampledResponse:
    """A response to an impulse, in samples that sum to its gain at zero frequency, times `analogue`."""

    samples: Floats
    dt_s: float
    analogue: PolesZeros = field(default_factory=PolesZeros)

    def at(self, frequencies_hz: ArrayLike) -> Complexes:
        """It is 0 above the samples' Nyquist frequency."""
        cycles = self.dt_s * np.asarray(frequencies_hz)
        digital = np.polyval(self.samples[::-1], np.exp(-2j * np.pi * cycles))
        return np.where(abs(cycles.real) <= 0.5, digital, 0) * self.analogue.at(frequencies_hz)

    def __mul__(self, other: PolesZeros) -> "SampledResponse":
        return replace(self, analogue=self.analogue * other)


Response = PolesZeros | SampledResponse


def time_derivatives(count: int) -> PolesZeros:
    return PolesZeros(zeros=(0j,) * count)


def butterworth(order: int, period_s: float, *, high_pass: bool) -> PolesZeros:
    """A causal filter with its corner at a period."""
    corner = 2 * np.pi / period_s
    poles = corner * np.exp(1j * np.pi * (2 * np.arange(order) + order + 1) / (2 * order))
    return PolesZeros((0j,) * order * high_pass, tuple(poles.tolist()), 1.0 if high_pass else corner**order)


def galvanometric(
    seismometer_s: float,
    seismometer_damping: float,
    galvanometer_s: float,
    galvanometer_damping: float,
    coupling: float = 0.0,
) -> PolesZeros:
    """A pendulum that drives a galvanometer (Hagiwara, 1958), for displacement, with a constant of 1."""
    a, b = 2 * np.pi / seismometer_s, 2 * np.pi / galvanometer_s
    loss_a, loss_b = 2 * seismometer_damping * a, 2 * galvanometer_damping * b
    middle = a**2 + b**2 + loss_a * loss_b * (1 - coupling)
    poles = np.roots([1, loss_a + loss_b, middle, loss_a * b**2 + loss_b * a**2, (a * b) ** 2])
    return PolesZeros((0j,) * 3, tuple(poles.astype(complex).tolist()))


# The seismometer's damping, and the coupling at each of the network's magnifications, by its period in s.
_MAGNIFICATIONS = (375, 750, 1500, 3000, 6000)
_LONG_PERIOD = {
    15: (0.93, (0.003, 0.013, 0.047, 0.204, 0.805)),
    30: (1.5, (0.003, 0.012, 0.044, 0.195, 0.767)),
}


def wwssn_coupling(seismometer_s: float, magnification: float) -> float:
    """Of a long-period instrument's two coils; 0 unless the period is 15 or 30 s."""
    if seismometer_s not in _LONG_PERIOD:
        return 0.0
    return float(np.interp(abs(magnification), _MAGNIFICATIONS, _LONG_PERIOD[int(seismometer_s)][1]))


def wwssn_long_period(seismometer_s: int = 15, magnification: float = 1500) -> PolesZeros:
    """The 15-100 or 30-100 instrument, with a gain of 1 at the seismometer's period.

    Its shape depends a little on the magnification at which it was run.
    """
    damping, coupling = _LONG_PERIOD[seismometer_s][0], wwssn_coupling(seismometer_s, magnification)
    return galvanometric(seismometer_s, damping, 100, 1.0, coupling).with_gain(1, seismometer_s)


def wwssn_short_period() -> PolesZeros:
    """The customary poles, which SAC calls wwsp, with a gain of 1 at 1 s."""
    pairs = (-5.0136607 + 6.4615109j, -8.6940765 + 7.1968661j)
    poles = (*pairs, *(pole.conjugate() for pole in pairs), -8.2981509 + 0j)
    return PolesZeros((0j,) * 3, poles).with_gain(1, 1)
