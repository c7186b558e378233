"""Source time functions, and the step from damped spectra to traces."""

from dataclasses import dataclass
from typing import Literal, get_args

import numpy as np

from seisbatch.arrays import Array, Complexes, Floats, finite_vector, require_choice, require_positive
from seisbatch.errors import FieldError

Shape = Literal["parabolic", "triangle", "ohnaka", "impulse", "samples"]
Quantity = Literal["displacement", "velocity", "acceleration"]
QUANTITIES: tuple[str, ...] = get_args(Quantity)

_DEFAULT_SAMPLES_LONG = 4
_PARABOLA_DELAY = 0.01  # samples; CPS's, kept so that its libraries and ours can be mixed


@dataclass(frozen=True)
class Pulse:
    """The rate of the moment or force, which therefore rises to a step of 1.

    Attributes:
        shape: A "parabolic" or "triangle" pulse; "ohnaka", which is a² t exp(−a t); an "impulse" in
            the first sample; or the given "samples".
        duration_s: The base of a parabola or triangle, or 1/a for Ohnaka's. By default 4 samples.
        samples: Values in 1/s, at the traces' own sampling. They are used as given, whatever their area.
        centred: Count time from the middle of the pulse, not its start.
    """

    shape: Shape = "parabolic"
    duration_s: float | None = None
    samples: tuple[float, ...] | None = None
    centred: bool = False

    def __post_init__(self) -> None:
        require_choice("shape", self.shape, get_args(Shape))
        if (self.shape == "samples") != (self.samples is not None):
            raise FieldError("samples", "give samples if, and only if, the shape is 'samples'")
        if self.samples is not None:
            object.__setattr__(self, "samples", tuple(finite_vector("samples", self.samples).tolist()))
        if self.duration_s is not None:
            require_positive("duration_s", self.duration_s)
            if self.shape in ("impulse", "samples"):
                raise FieldError("duration_s", f"the shape {self.shape!r} has no duration; leave it out")
        if self.centred and self.shape == "ohnaka":
            raise FieldError("centred", "Ohnaka's pulse has no middle; leave this out")

    def length_s(self, dt_s: float) -> float:
        if self.shape == "impulse":
            return 0.0
        if self.samples is not None:
            return (len(self.samples) - 1) * dt_s
        return _DEFAULT_SAMPLES_LONG * dt_s if self.duration_s is None else self.duration_s

    def advance_s(self, dt_s: float) -> float:
        """How much earlier than its window a trace is said to start."""
        return 0.5 * self.length_s(dt_s) if self.centred else 0.0

    def require_fit(self, dt_s: float, npts: int) -> None:
        """Refuse a pulse that outlasts the traces, or that their samples miss."""
        length, window = self.length_s(dt_s), npts * dt_s
        field = "duration_s" if self.samples is None else "samples"
        if length >= window:
            raise FieldError(field, f"the pulse lasts {length:g} s and the traces {window:g} s; shorten it")
        is_brief = self.samples is None and length < _DEFAULT_SAMPLES_LONG * dt_s
        if is_brief and self._values(dt_s, min(npts, 100)).sum() * dt_s < 0.1:
            raise FieldError(
                field, f"a pulse of {length:g} s falls between samples {dt_s:g} s apart; lengthen it"
            )

    def sample(self, dt_s: float, npts: int, *, unit_area: bool = True) -> Floats:
        """The pulse at 0, dt, 2 dt, …. Sampling alters the area of some, which `unit_area` undoes."""
        self.require_fit(dt_s, npts)
        if self.samples is not None:
            return np.pad(self.samples, (0, npts - len(self.samples)))
        values = self._values(dt_s, npts)
        return values / (values.sum() * dt_s) if unit_area else values

    def _values(self, dt_s: float, npts: int) -> Floats:
        return _shape_at(self.shape, dt_s * np.arange(npts, dtype=np.float64), self.length_s(dt_s), dt_s)

    def describe(self, dt_s: float) -> str:
        length = "" if self.shape == "impulse" else f" {self.length_s(dt_s):g} s"
        return f"{self.shape}{length}{' centred' * self.centred}"


def _shape_at(shape: Shape, times: Floats, length: float, dt: float) -> Floats:
    if shape == "impulse":
        return (times == 0) / dt
    if shape == "ohnaka":
        return times / length**2 * np.exp(-times / length)
    if shape == "triangle":
        return (2 / length) * np.maximum(1 - abs(2 * times / length - 1), 0)
    from_middle = abs(4 * (times - _PARABOLA_DELAY * dt) / length - 2)
    flank = 0.5 * np.maximum(2 - from_middle, 0) ** 2
    return (2 / length) * np.where(from_middle < 1, 1 - 0.5 * from_middle**2, flank)


def boxcar_spectrum(omega: Array, length_s: Floats | float, lag: Complexes | None = None) -> Complexes:
    """Of a boxcar of unit area that starts at time 0. Its square is that of a triangle twice as long.

    `lag` is exp(−iω length), from a caller who has it already.
    """
    phase = 1j * omega * length_s
    area = -np.expm1(-phase) if lag is None else 1 - lag
    return np.divide(area, phase, out=np.ones_like(phase), where=phase != 0)


class Synthesis:
    """Turns spectra at ω = 2πf − i damping/(npts dt) into traces.

    The spectra are displacement for an impulsive source, with time counted from the first sample.
    `rate` is the sampled pulse, and `derivatives` is 0 for displacement, 1 for velocity, and so on.
    """

    def __init__(self, rate: Floats, dt_s: float, damping: float, derivatives: int) -> None:
        npts = len(rate)
        self._growth = np.exp(damping * np.arange(npts) / npts)
        i_omega = (damping + 2j * np.pi * np.arange(npts // 2 + 1)) / (npts * dt_s)
        self._filter: Complexes = np.fft.rfft(rate / self._growth) * i_omega ** (derivatives - 1)

    def __call__(self, spectra: Array) -> Floats:
        """[..., frequency] to [..., time]."""
        return np.fft.irfft(spectra * self._filter, len(self._growth)) * self._growth
