"""Filters in time. Each takes samples [..., time] and returns as many."""

from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike

from seisbatch.arrays import Array, Complexes, Floats, require_positive
from seisbatch.errors import FieldError
from seisbatch.waveforms.instruments import butterworth

MAX_ORDER = 20


def finite_traces(field: str, values: ArrayLike) -> Floats:
    """The check of an argument that holds samples [..., time]."""
    if isinstance(values, np.ndarray) and hasattr(values, "mask") and values.mask.any():
        raise FieldError(field, "there are gaps; fill them, or split the trace")
    try:
        samples = np.asarray(values).astype(np.float64, casting="same_kind", copy=False)
    except (TypeError, ValueError):
        raise FieldError(field, "give an array of real numbers, such as a trace's data") from None
    if samples.ndim == 0 or samples.size == 0:
        raise FieldError(field, f"give at least one sample along the last axis, not shape {samples.shape}")
    if not np.isfinite(samples).all():
        raise FieldError(field, "a sample is not finite; fill the gap, or cut it out")
    return samples


def power_of_two(least: int) -> int:
    return 1 << (least - 1).bit_length()


def padded_length(count: int) -> int:
    """The power of two at which CPS transforms `count` samples."""
    return power_of_two(max(count, 2))


def fast_length(least: int) -> int:
    """The next of 4, 5 or 6 times a power of two, at which transforms are quick."""
    unit = 1 << max(least.bit_length() - 3, 0)
    return unit * next(factor for factor in (4, 5, 6, 8) if factor * unit >= least)


def ramp(x: Array, start: float = 0.0, end: float = 1.0) -> Array:
    """A raised cosine from 0 at `start` to 1 at `end`."""
    if not end > start:
        return 1.0 * (x >= end)
    return np.sin(np.pi / 2 * ((x - start) / (end - start)).clip(0, 1)) ** 2


def differenced(samples: ArrayLike, dt_s: float, order: int) -> Floats:
    """A derivative by backward differences, which starts at 0; or, for −1, the integral by a running sum.

    As in CPS, each step shifts the trace by half a sample.
    """
    require_positive("dt_s", dt_s)
    if order < -1:
        raise FieldError("order", f"{order} cannot be used; give -1 or more")
    traces = finite_traces("samples", samples)
    for _ in range(order):
        traces = np.diff(traces, prepend=traces[..., :1]) / dt_s
    return dt_s * np.cumsum(traces, axis=-1) if order < 0 else traces


def tapered(samples: Floats, percent: float) -> Floats:
    """With a quarter wave of 1 − cos over this much of each end, up to 50 %."""
    count = int(percent * samples.shape[-1] / 100)
    weights = np.ones(samples.shape[-1])
    if count > 1:
        weights[:count] = 1 - np.cos(np.linspace(0, np.pi / 2, count))
    return samples * weights * weights[::-1]


def butterworth_filter(
    samples: ArrayLike, dt_s: float, *, low_hz: float = 0.0, high_hz: float = np.inf, order: int = 1
) -> Floats:
    """A causal Butterworth filter that starts from rest, by the bilinear transform.

    Args:
        samples: [..., time].
        low_hz, high_hz: The corners of the band that passes. 0, and Nyquist's frequency or more, are none.
        order: The number of poles at each corner.
    """
    traces = finite_traces("samples", samples)
    require_positive("dt_s", dt_s)
    if order not in range(1, MAX_ORDER + 1):
        raise FieldError("order", f"{order} cannot be used; give a whole number from 1 to {MAX_ORDER}")
    if not 0 <= low_hz < (top := min(high_hz, 0.5 / dt_s)):
        raise FieldError("low_hz", f"no band lies from {low_hz:g} to {top:g} Hz; give 0 or more, below that")
    count = traces.shape[-1]
    size = padded_length(2 * count - 1)
    response = _butterworth_spectrum(float(low_hz * dt_s), float(top * dt_s), int(order), count, size)
    return np.fft.irfft(np.fft.rfft(traces, size) * response, size)[..., :count]


@lru_cache(maxsize=4)
def _butterworth_spectrum(low: float, high: float, order: int, count: int, size: int) -> Complexes:
    """Of the recursion's first `count` samples, which are all that a trace of that length can feel.

    Corners are in cycles a sample. scipy.signal would do this too, but takes a second to import.
    """
    gain, sections = _warped_design(low, high, order)
    impulse = np.zeros(count, complex)
    impulse[0] = gain
    for zero, pole in sections:
        impulse[1:] -= zero * impulse[:-1]
        impulse /= 1 - pole
        # y[n] = x[n] + p y[n − 1] for all n at once, as 1 / (1 − p/z) = (1 + p/z) (1 + p²/z²) (1 + p⁴/z⁴) ...
        lag, power = 1, (1 + pole) / (1 - pole)
        while lag < count and abs(power) > 1e-18:
            impulse[lag:] += power * impulse[:-lag]
            lag, power = 2 * lag, power**2
    return np.fft.rfft(impulse.real, size)


def _warped_design(low: float, high: float, order: int) -> tuple[float, list[tuple[int, complex]]]:
    """The gain and poles in s = (z − 1) / (z + 1). Each has a zero in z: 1 for s = 0, or −1 for s = ∞."""
    below, above = np.tan(np.pi * low), np.tan(np.pi * high)
    if high > 0.5 - 1e-9:
        poles = butterworth(order, 2 * np.pi / below, high_pass=True).poles if low else ()
        return 1.0, [(1, pole) for pole in poles]
    low_pass = butterworth(order, 2 * np.pi / (above - below), high_pass=False)
    if not low:
        return low_pass.constant, [(-1, pole) for pole in low_pass.poles]
    # The change from s to s + ω₀²/s splits each pole in two. Unless those stay together, what has been
    # filtered so far is lopsided in frequency, and rounding errors grow.
    sections = []
    for pole in low_pass.poles:
        far = pole / 2 * (1 + np.sqrt(1 - 4 * below * above / pole**2))
        sections += [(1, below * above / far), (-1, far)]
    return low_pass.constant, sections
