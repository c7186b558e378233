"""What is to be computed, checked once."""

import logging
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from seisbatch.arrays import (
    Array,
    Complexes,
    Floats,
    physical_vector,
    require,
)
from seisbatch.earth.attenuation import AttenuationLaw, speed_factors
from seisbatch.earth.flattening import FlatStack, flatten
from seisbatch.earth.headers import arrival_times
from seisbatch.earth.layered import LayeredModel
from seisbatch.waveforms.library import GreensLibrary
from seisbatch.waveforms.mechanisms import FUNCTIONS, PRESSURES, SLOPES, exists
from seisbatch.waveforms.statics import StaticLibrary
from seisbatch.waveforms.survey import Boundary, Survey
from seisbatch.wavenumber.bounds import Bounds
from seisbatch.wavenumber.checks import check_geometry, check_settings
from seisbatch.wavenumber.splitting import WAVES, chosen_waves, wave_weights

Method = Literal["wavenumber", "wholespace", "plane_waves", "static"]

DEFAULT_TOLERANCE = 1e-3


ZERO_FREQUENCY_SHIFT = 0.01  # CPS's first spectral sample is this many samples above zero.

# The static field is that of a source which grows this slowly, against the time that waves take to cross.
_STATIC_RATE = 1e-9

log = logging.getLogger(__name__)


@dataclass(frozen=True, eq=False)
class Problem:
    """A model, a survey and the settings of `greens_functions`, which documents them.

    A whole space keeps only the model's first layer, and has no boundaries. Plane waves take the
    survey's distances as slownesses in s/km. A static field has one spectral sample, and no window.

    Attributes:
        least_period_km: The wavenumber spacing is at most 2π over this.
        zero_frequency_shift: The first spectral sample is taken this many samples above zero frequency.
        band: The spectral samples to compute, if not all.
        true_phase: Whether plane waves keep the phases of the Hankel transform.
    """

    model: LayeredModel
    survey: Survey
    method: Method = "wavenumber"
    top: Boundary = "free"
    bottom: Boundary = "halfspace"
    attenuation: AttenuationLaw = "futterman"
    phase_velocities_km_s: tuple[float, ...] | None = None
    tolerance: float = DEFAULT_TOLERANCE
    least_period_km: float = 0.0
    zero_frequency_shift: float = 0.0
    band: range | None = None
    strain: bool = False
    source_waves: tuple[str, ...] = WAVES
    receiver_waves: tuple[str, ...] = WAVES
    hankel_above_kr: float | None = None
    true_phase: bool = False

    def __post_init__(self) -> None:
        for field in ("source_waves", "receiver_waves"):
            object.__setattr__(self, field, chosen_waves(field, getattr(self, field)))
        check_settings(self)
        if self.hankel_above_kr is not None:
            object.__setattr__(self, "hankel_above_kr", float(self.hankel_above_kr))
        if self.method == "wholespace":
            object.__setattr__(self, "model", self.model.first_layer())
            object.__setattr__(self, "top", "halfspace")
            object.__setattr__(self, "bottom", "halfspace")
        check_geometry(self)

    @cached_property
    def stack(self) -> FlatStack:
        return flatten(self.model, closed_below=self.bottom != "halfspace")

    @cached_property
    def bounds(self) -> Bounds:
        return Bounds(self.stack, self.top, self.bottom)

    @cached_property
    def source_depths(self) -> Floats:
        """In `stack`, like `receiver_depths`."""
        return self.stack.depths(self.survey.source_depths_km)

    @cached_property
    def receiver_depths(self) -> Floats:
        return self.stack.depths(self.survey.receiver_depths_km)

    @cached_property
    def fluid_sources(self) -> Array:
        """Whether each is in a fluid, like `fluid_receivers`."""
        return self.model.fluid[self.model.layers_at(self.survey.source_depths_km)]

    @cached_property
    def fluid_receivers(self) -> Array:
        return self.model.fluid[self.model.layers_at(self.survey.receiver_depths_km)]

    @cached_property
    def silent_sources(self) -> Array:
        surfaces = self.stack.interfaces[[0, -1]][[self.top == "free", self.bottom == "free"]]
        return self.fluid_sources & np.isin(self.source_depths, surfaces) & (self.source_waves == WAVES)

    @cached_property
    def functions(self) -> tuple[str, ...]:
        """Those that exist for some source and receiver."""
        places = bool(self.fluid_sources.all()), bool(self.fluid_receivers.any())
        return tuple(name for name in FUNCTIONS + PRESSURES + SLOPES * self.strain if exists(name, *places))

    @property
    def is_split(self) -> bool:
        return (self.source_waves, self.receiver_waves) != (WAVES, WAVES)

    @property
    def parts_p_from_s(self) -> bool:
        return any(
            (p != s).any() for p, s in (wave_weights(w).T for w in (self.source_waves, self.receiver_waves))
        )

    @property
    def frequencies(self) -> range:
        return range(1) if self.method == "static" else self.band or range(self.survey.frequency_count)

    @property
    def extent_km(self) -> float:
        """About the largest length in the problem."""
        depths = np.concatenate([self.source_depths, self.receiver_depths, self.stack.interfaces])
        return float(np.hypot(self.survey.distances_km.max(), np.ptp(depths)))

    def omega(self, frequencies: slice) -> Complexes:
        """2πf − iα in rad/s."""
        if self.method == "static":
            return np.array([-1j * _STATIC_RATE * self.bounds.slowest.min() / self.extent_km])
        steps = np.maximum(np.arange(frequencies.start, frequencies.stop), self.zero_frequency_shift)
        return self.survey.omega_at(steps)

    def speed_factors(self, omega: Complexes) -> tuple[Complexes, Complexes]:
        """Complex P and S speeds over the tabulated ones, [frequency, layer]. Static fields take those."""
        if self.method == "static":
            return (np.ones((1, len(self.model)), np.complex128),) * 2
        return speed_factors(self.model, omega, self.attenuation)

    def library(self, spectra: Any, **presentation: Any) -> GreensLibrary:
        """The library that holds `spectra`, with its headers."""
        arrivals, survey = self._arrivals_s(), self.survey
        late = np.argwhere(survey.start_times_s() > arrivals[..., 0] + survey.dt_s)
        if late.size and not self.phase_velocities_km_s:
            log.warning(
                "the trace at %g km starts after its P wave (%.4g s); what arrives before a window wraps "
                "into its end %.0f times too large, so start earlier",
                survey.distances_km[late[0, 2]],
                arrivals[(*late[0], 0)],
                np.exp(survey.damping),
            )
        return GreensLibrary(
            survey,
            spectra,
            arrivals,
            self.model.media_at(survey.source_depths_km),
            self.model.name,
            self.method,
            model=self.model,
            receiver_moduli=self._receiver_moduli() if self.strain else None,
            **{"functions": self.functions, **presentation},
        )

    def static_library(self, offsets: Any, functions: tuple[str, ...] | None = None) -> StaticLibrary:
        axes = self.survey.source_depths_km, self.survey.receiver_depths_km, self.survey.distances_km
        return StaticLibrary(self.model, *axes, functions or self.functions, offsets)

    def _arrivals_s(self) -> Floats:
        times = np.full((*self.survey.shape, 3), np.nan)
        if self.method != "plane_waves":
            for s, r in np.ndindex(times.shape[:2]):
                depths = float(self.source_depths[s]), float(self.receiver_depths[r])
                times[s, r] = arrival_times(self.stack, *depths, self.survey.distances_km)
        return times

    def _receiver_moduli(self) -> Complexes:
        """[receiver, 5, frequency]."""
        factors = self.speed_factors(self.omega(slice(0, self.survey.frequency_count)))
        layers = self.model.layers_at(self.survey.receiver_depths_km)
        return self.model.love_constants(*factors)[:, :, layers].transpose(2, 0, 1)


def static_problem(
    model: LayeredModel,
    sources_km: ArrayLike,
    receivers_km: ArrayLike,
    distances_km: ArrayLike,
    **settings: Any,
) -> Problem:
    survey = Survey(
        source_depths_km=sources_km,
        receiver_depths_km=receivers_km,
        distances_km=distances_km,
        dt_s=1.0,
        npts=2,
    )
    return Problem(model, survey, "static", **settings)


def plane_wave_problem(
    model: LayeredModel, slownesses_s_km: ArrayLike, survey: dict[str, Any], **settings: Any
) -> Problem:
    """`survey` holds the arguments of a `Survey`, but for its distances."""
    slownesses = physical_vector("slownesses_s_km", slownesses_s_km)
    require("slownesses_s_km", slownesses, slownesses >= 0, "{} s/km is negative; give its size")
    # A wave that fades with depth has no limit at zero frequency, so the first sample is just above.
    layout = Survey(distances_km=slownesses, **survey)
    return Problem(model, layout, "plane_waves", zero_frequency_shift=ZERO_FREQUENCY_SHIFT, **settings)
