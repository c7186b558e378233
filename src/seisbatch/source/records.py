"""Records of P and SH waves, and how they look through another instrument."""

from dataclasses import dataclass, field, replace
from typing import Literal, get_args

import numpy as np

from seisbatch.arrays import Floats, finite_vector, require_choice, require_positive
from seisbatch.earth.teleseismic import FARTHEST_DEG, NEAREST_DEG
from seisbatch.errors import FieldError
from seisbatch.waveforms.filters import ramp
from seisbatch.waveforms.instruments import PolesZeros, Response

Phase = Literal["P", "SH"]
PHASES: tuple[Phase, ...] = get_args(Phase)
TSTAR_S = {"P": 1.0, "SH": 4.0}

SETTLING_S = 100.0
"""How much of a record before a window is filtered with it, so that the instruments have settled."""

_DAMPING = 5.0  # over a transform's period, so that the filters' tails do not wrap round
_OVERSAMPLING = 16  # Linear interpolation is then good to 1e-3 at half the Nyquist frequency.
_TAPER_SAMPLES = 20


@dataclass(frozen=True, eq=False)
class BodyWave:
    """A vertical record of P, up positive, or a transverse one of SH, clockwise from the direction of travel.

    Attributes:
        azimuth: From the source to the station, in degrees.
        samples: What `response` makes of the ground's displacement in metres.
        start_s: Time of the first sample after the onset of the direct wave.
        picked: Whether that onset was seen in the record, and not only predicted.
        tstar_s: Travel time over Q along the ray; by default 1 s for P and 4 s for SH.
        weight: Multiplies the residual. A record with none is only compared.
        window_s: How long after the onset it is fitted; by default as long as the source needs.
        slowness_s_km: Horizontal, at the source; by default that of ak135.
    """

    station: str
    phase: Phase
    distance_deg: float
    azimuth: float
    samples: Floats
    dt_s: float
    start_s: float
    response: Response = field(default_factory=PolesZeros)
    picked: bool = True
    tstar_s: float | None = None
    weight: float = 1.0
    window_s: float | None = None
    slowness_s_km: float | None = None

    def __post_init__(self) -> None:
        require_choice("phase", self.phase, PHASES)
        require_teleseismic(self.distance_deg)
        require_positive("dt_s", self.dt_s)
        object.__setattr__(self, "samples", finite_vector("samples", self.samples))
        for name in ("azimuth", "start_s"):
            if not abs(getattr(self, name)) < 1e9:
                raise FieldError(
                    name, f"{getattr(self, name):g} cannot be used; check the value and its unit"
                )
        for name in ("tstar_s", "weight", "window_s", "slowness_s_km"):
            if not 0 <= (getattr(self, name) or 0) < 1e9:
                raise FieldError(name, f"{getattr(self, name):g} cannot be used; give 0 or more")

    @property
    def attenuation_s(self) -> float:
        return TSTAR_S[self.phase] if self.tstar_s is None else self.tstar_s

    @property
    def times_s(self) -> Floats:
        return self.start_s + self.dt_s * np.arange(len(self.samples))

    @property
    def end_s(self) -> float:
        return self.start_s + self.dt_s * (len(self.samples) - 1)

    def between(self, first_s: float, last_s: float) -> "BodyWave":
        """The samples in a span, which must hold some."""
        first, stop = np.searchsorted(self.times_s, [first_s - 1e-6, last_s + 1e-6])
        return replace(self, samples=self.samples[first:stop], start_s=self.start_s + first * self.dt_s)

    def seen_through(self, response: Response, dt_s: float, first_s: float, last_s: float) -> "BodyWave":
        """The same ground motion as another instrument would have recorded it, at multiples of `dt_s`.

        The ratio of the two responses is applied at complex frequencies, which keeps it causal and finite
        with no water level.
        """
        from scipy.fft import next_fast_len

        part = self.between(first_s - SETTLING_S, last_s + _TAPER_SAMPLES * dt_s)
        times, size = part.times_s, next_fast_len(2 * len(part.samples), real=True)
        quiet = part.samples[: max(1, np.searchsorted(times, min(first_s, 0.5 * times[0])))]
        taper = ramp(times, times[0] - dt_s, times[0] - 0.3 * min(times[0], 0))
        taper *= 1 - ramp(times, min(last_s, times[-1]), times[-1] + dt_s)
        period = size * self.dt_s
        fading = _DAMPING / period
        spectrum = np.fft.rfft(
            (part.samples - quiet.mean()) * taper * np.exp(-fading * (times - times[0])), size
        )
        spectrum = spectrum[: int(0.5 * period / dt_s) + 1]
        frequencies = np.arange(len(spectrum)) / period - 0.5j * fading / np.pi
        own = self.response.at(frequencies)
        spectrum *= np.divide(response.at(frequencies), own, out=np.zeros_like(own), where=own != 0)
        fine = next_fast_len(2 * _OVERSAMPLING * len(spectrum), real=True)
        wanted = dt_s * np.arange(
            np.ceil(max(first_s, times[0]) / dt_s - 1e-6), min(last_s, times[-1]) / dt_s + 1e-6
        )
        elapsed = wanted - times[0]
        samples = np.interp(elapsed * fine / period, np.arange(fine), np.fft.irfft(spectrum, fine))
        samples *= np.exp(fading * elapsed) * fine / size
        return replace(self, samples=samples, dt_s=dt_s, start_s=wanted[0], response=response)


def require_teleseismic(distance_deg: float) -> None:
    if not NEAREST_DEG <= distance_deg <= FARTHEST_DEG:
        raise FieldError(
            "distance_deg",
            f"the station is {distance_deg:.2f} degrees away, "
            f"outside {NEAREST_DEG:g} to {FARTHEST_DEG:g} degrees",
        )
