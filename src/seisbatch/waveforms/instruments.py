"""Seismometers and filters as transfer functions.

A response multiplies the spectrum of NumPy's forward transform, so that s = 2 pi i f.
"""

from dataclasses import dataclass
from typing import Protocol

import numpy as np
from numpy.typing import ArrayLike

from seisbatch.arrays import Complexes


class Response(Protocol):
    def at(self, frequencies_hz: ArrayLike) -> Complexes: ...


@dataclass(frozen=True)
class PolesZeros:
    """H(s) = constant prod(s - zero) / prod(s - pole), with zeros and poles in rad/s."""

    zeros: tuple[complex, ...] = ()
    poles: tuple[complex, ...] = ()
    constant: float = 1.0

    def at(self, frequencies_hz: ArrayLike) -> Complexes:
        """The response, which is given as 0 at a frequency that is itself a pole."""
        s = 2j * np.pi * np.asarray(frequencies_hz)[..., None]
        above, below = (np.prod(s - np.array(roots, complex), -1) for roots in (self.zeros, self.poles))
        return self.constant * np.divide(above, below, out=np.zeros_like(above), where=below != 0)

    def __mul__(self, other: "PolesZeros") -> "PolesZeros":
        return PolesZeros(self.zeros + other.zeros, self.poles + other.poles, self.constant * other.constant)

    def with_gain(self, gain: float, period_s: float) -> "PolesZeros":
        """The same shape, with a modulus of `gain` at one period. A negative gain reverses the polarity."""
        return self * PolesZeros(constant=gain / float(abs(self.at(1 / period_s))))
