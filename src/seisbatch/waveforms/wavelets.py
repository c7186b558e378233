"""Band-limited wavelets that a sum of modes is convolved with."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from seisbatch.arrays import Complexes, Floats
from seisbatch.waveforms.filters import power_of_two, ramp

_RINGING_CYCLES = 6  # of the width of a taper: after that, under 1e-3 of its ringing is left


class Wavelet(Protocol):
    @property
    def corners_mhz(self) -> tuple[float, ...]:
        """Its spectrum rises from the first to the second, and falls from the third to the fourth."""

    @property
    def extent_s(self) -> tuple[float, float]:
        """How long before and after its time zero it matters."""

    def spectrum(self, size: int, dt_s: float) -> Complexes:
        """Its Fourier transform at the frequencies of `numpy.fft.rfft`."""


def band_pass(frequency_mhz: Floats, corners_mhz: tuple[float, ...]) -> Floats:
    return ramp(frequency_mhz, *corners_mhz[:2]) * (1 - ramp(frequency_mhz, *corners_mhz[2:]))


@dataclass(frozen=True)
class ZeroPhaseFilter:
    corners_mhz: tuple[float, ...]

    @property
    def extent_s(self) -> tuple[float, float]:
        widths = np.diff(self.corners_mhz)[::2]
        ringing = 1000 * _RINGING_CYCLES / float(widths[widths > 0].min())
        return ringing, ringing

    def spectrum(self, size: int, dt_s: float) -> Complexes:
        return band_pass(1000 * np.fft.rfftfreq(size, dt_s), self.corners_mhz).astype(complex)


@dataclass(frozen=True, eq=False)
class NmsWavelet:
    """The wavelet of nms: a band-pass filter centred on `centre_s`, ramped in over a fifth of that time."""

    corners_mhz: tuple[float, ...]
    centre_s: float
    amplitude: float
    dt_s: float
    npts: int

    @property
    def extent_s(self) -> tuple[float, float]:
        return 0.0, self.npts * self.dt_s

    def samples(self) -> Floats:
        size = power_of_two(self.npts + 1)
        frequency = np.fft.rfftfreq(size, self.dt_s)
        spectrum = band_pass(1000 * frequency, self.corners_mhz) * np.exp(
            -2j * np.pi * frequency * self.centre_s
        )
        samples = np.fft.irfft(spectrum, size)[: self.npts] * self.amplitude / self.dt_s
        return samples * ramp(self.dt_s * np.arange(self.npts), 0, self.centre_s / 5)

    def spectrum(self, size: int, dt_s: float) -> Complexes:
        return np.fft.rfft(self.samples(), size) * dt_s
