"""Applying and removing an instrument's response, by the discrete Fourier transform.

As in CPS, a trace is padded only to a power of two, so what rings past its end returns at its start.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Protocol

import numpy as np
from numpy.typing import ArrayLike

from seisbatch.arrays import Complexes, Floats, require_positive
from seisbatch.errors import FieldError
from seisbatch.waveforms.filters import finite_traces, padded_length


class Transfer(Protocol):
    def at(self, frequencies_hz: ArrayLike) -> Complexes: ...


@dataclass(frozen=True, eq=False)
class TabulatedResponse:
    """Amplitude and phase at rising frequencies. They are linear between those, and constant beyond."""

    frequencies_hz: Floats
    amplitudes: Floats
    phases_deg: Floats

    def at(self, frequencies_hz: ArrayLike) -> Complexes:
        wanted, phases = np.asarray(frequencies_hz, float), np.unwrap(np.radians(self.phases_deg))
        amplitude, phase = (
            np.interp(wanted, self.frequencies_hz, known) for known in (self.amplitudes, phases)
        )
        return amplitude * np.exp(1j * phase)


def apply_response(samples: ArrayLike, dt_s: float, response: Transfer) -> Floats:
    """Samples [..., time] as an instrument would record them. `response` may be a `PolesZeros`."""
    traces = finite_traces("samples", samples)
    return _filtered(traces, _sampled(response, _frequencies(traces, dt_s)))


def remove_response(
    samples: ArrayLike,
    dt_s: float,
    response: Transfer,
    *,
    water_level: float = 0.0,
    level_at_hz: Sequence[float] = (),
    band_hz: Sequence[float] | None = None,
) -> Floats:
    """The motion that an instrument recorded as samples [..., time]: a product with H* / (|H|² + level²).

    Args:
        water_level: The level, as a fraction of the largest |H| up to Nyquist's frequency.
        level_at_hz: If given, the level is instead the least |H| at these frequencies.
        band_hz: Four rising corners. Nothing is kept outside the outer two, and all between the inner two.
    """
    traces = finite_traces("samples", samples)
    frequencies = _frequencies(traces, dt_s)
    if not 0 <= water_level <= 1:
        raise FieldError("water_level", f"{water_level:g} cannot be used; give 0 to 1")
    if not water_level and not len(level_at_hz):
        frequencies[0] = 0.01 * frequencies[1]  # CPS's way around the zeros at the origin.
    gains = _sampled(response, frequencies)
    level = water_level * float(abs(gains).max())
    if len(level_at_hz):
        level = float(abs(_sampled(response, np.array(level_at_hz, float))).min())
    inverse = levelled_inverse(gains, level)
    return _filtered(traces, inverse if band_hz is None else inverse * _band_weights(frequencies, band_hz))


def levelled_inverse(spectrum: Complexes, level: float) -> Complexes:
    """H* / (|H|² + level²), and 0 where both vanish."""
    size = np.hypot(abs(spectrum), level)
    size[size == 0] = np.inf
    return spectrum.conj() / size / size


def _band_weights(frequencies: Floats, corners: Sequence[float]) -> Floats:
    if len(corners) != 4 or not 0 <= corners[0] < corners[1] < corners[2] < corners[3] < np.inf:
        listed = " ".join(f"{corner:g}" for corner in corners)
        raise FieldError("band_hz", f"{listed} cannot be used; give four rising frequencies, from 0 up")
    if corners[0] >= frequencies[-1]:
        raise FieldError(
            "band_hz", f"nothing is left, as the trace ends at {frequencies[-1]:g} Hz; lower the band"
        )
    ramp = np.interp(frequencies, corners, (0, 1, 1, 0))
    return ramp**2 * (3 - 2 * ramp)


def _frequencies(traces: Floats, dt_s: float) -> Floats:
    require_positive("dt_s", dt_s)
    return np.fft.rfftfreq(padded_length(traces.shape[-1]), dt_s).astype(np.float64, copy=False)


def _sampled(response: Transfer, frequencies: Floats) -> Complexes:
    with np.errstate(all="ignore"):
        gains = response.at(frequencies)
    if not np.isfinite(gains).all() or not gains.any():
        raise FieldError("response", "it overflows, or is 0 at every frequency; check its values and units")
    return gains


def _filtered(traces: Floats, gains: Complexes) -> Floats:
    size = 2 * (len(gains) - 1)
    return np.fft.irfft(np.fft.rfft(traces, size) * gains, size)[..., : traces.shape[-1]]
