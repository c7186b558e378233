"""What is to be computed, checked once."""

import logging
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal, NamedTuple, get_args

import numpy as np

from seisbatch.arrays import Complexes, Floats, finite_vector, require, require_choice
from seisbatch.earth.arrivals import first_arrivals
from seisbatch.earth.attenuation import LAWS, AttenuationLaw, speed_factors
from seisbatch.earth.flattening import FlatStack, flatten
from seisbatch.earth.layered import LayeredModel, layer_at
from seisbatch.errors import FieldError, InputError
from seisbatch.waveforms.library import GreensLibrary
from seisbatch.waveforms.survey import Boundary, Survey

Method = Literal["wavenumber", "wholespace"]

DEFAULT_TOLERANCE = 1e-3
TOLERANCE_RANGE = (1e-6, 0.1)  # Spectra are stored in single precision.

# Damping weakens a late window's signal: past these e-folds it is lost in the sum's rounding, or underflows.
MAX_DAMPING_AT_START = {"wavenumber": 16.0, "wholespace": 60.0}

log = logging.getLogger(__name__)


class Tile(NamedTuple):
    """A box of the library that is computed in one piece."""

    sources: slice
    receivers: slice
    distances: slice
    frequencies: slice

    @property
    def in_spectra(self) -> tuple[slice, ...]:
        """Its place in `GreensLibrary.spectra`."""
        return self.sources, self.receivers, self.distances, slice(None), self.frequencies


@dataclass(frozen=True, eq=False)
class Problem:
    """A model, a survey and the settings of `greens_functions`, which documents them.

    A whole space keeps only the model's first layer, and has no boundaries. The last three fields
    serve the legacy programs.

    Attributes:
        least_period_km: The wavenumber spacing is at most 2π over this.
        zero_frequency_shift: The first spectral sample is taken this many samples above zero frequency.
        band: The spectral samples to compute, if not all.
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

    def __post_init__(self) -> None:
        require_choice("top", self.top, get_args(Boundary))
        require_choice("bottom", self.bottom, get_args(Boundary))
        require_choice("attenuation", self.attenuation, LAWS)
        least, most = TOLERANCE_RANGE
        if not least <= self.tolerance <= most:
            raise FieldError("tolerance", f"{self.tolerance:g} cannot be used; give {least:g} to {most:g}")
        if self.phase_velocities_km_s is not None:
            _check_phase_velocities(self.phase_velocities_km_s)
        if self.method == "wholespace":
            object.__setattr__(self, "model", self.model.first_layer())
            object.__setattr__(self, "top", "halfspace")
            object.__setattr__(self, "bottom", "halfspace")
        self._check_model()
        self._check_survey()
        self.stack.spreading(self.survey.distances_km)
        for extreme in (slice(0, 2), slice(self.survey.frequency_count - 1, self.survey.frequency_count)):
            speed_factors(self.model, self.omega(extreme), self.attenuation)

    def _check_model(self) -> None:
        model = self.model
        if not model.isotropic:
            raise InputError(f"{model.name} is transversely isotropic; only isotropic models are computed")
        if (fluids := np.flatnonzero(model.vs == 0)).size:
            raise InputError(
                f"{model.name}: layer {fluids[0] + 1} is a fluid (Vs = 0), and only solids are computed; "
                "remove the layer, or end the model above it"
            )
        if "halfspace" not in (self.top, self.bottom) and not model.thickness_km.any():
            raise InputError(f"{model.name} has no thickness between its two boundaries; give its layers one")

    def _check_survey(self) -> None:
        survey = self.survey
        require_inside(self.stack, survey, self.top, self.bottom)
        least_duration = survey.damping * survey.latest_start_s / MAX_DAMPING_AT_START[self.method]
        if survey.duration_s < least_duration:
            raise FieldError(
                "npts",
                f"a trace of {survey.duration_s:g} s starts {survey.latest_start_s:g} s after the origin "
                f"time, too late to compute; make it at least {least_duration:.3g} s long, "
                "or lower the damping",
            )
        if not survey.distances_km.any() and np.ptp([*self.source_depths, *self.receiver_depths]) == 0:
            raise FieldError(
                "distances_km", "the receiver is at the source, where the field is infinite; move one"
            )

    def warn_of_coincidence(self) -> None:
        shared = self.survey.source_depths_km[np.isin(self.source_depths, self.receiver_depths)]
        if shared.size and not self.survey.distances_km.all():
            log.warning(
                "at distance 0 and depth %s km the receiver is at the source, where the field is infinite; "
                "those traces are set to zero",
                ", ".join(f"{depth:g}" for depth in shared),
            )

    @cached_property
    def stack(self) -> FlatStack:
        return flatten(self.model, closed_below=self.bottom != "halfspace")

    @cached_property
    def source_depths(self) -> Floats:
        """In `stack`, like `receiver_depths`."""
        return self.stack.depths(self.survey.source_depths_km)

    @cached_property
    def receiver_depths(self) -> Floats:
        return self.stack.depths(self.survey.receiver_depths_km)

    @property
    def frequencies(self) -> range:
        return self.band or range(self.survey.frequency_count)

    def omega(self, frequencies: slice) -> Complexes:
        """2πf − iα in rad/s."""
        steps = np.maximum(np.arange(frequencies.start, frequencies.stop), self.zero_frequency_shift)
        return (2 * np.pi * steps - 1j * self.survey.damping) / self.survey.duration_s

    def library(self, spectra: Any, **presentation: Any) -> GreensLibrary:
        """The library that holds `spectra`, with its headers."""
        arrivals, survey = self._arrivals_s(), self.survey
        late = np.argwhere(survey.start_times_s() > arrivals[..., 0] + survey.dt_s)
        if late.size and not self.phase_velocities_km_s:
            log.warning(
                "the trace at %g km starts after its P wave (%.4g s); what arrives before a window wraps "
                "into its end %.0f times too large, so start earlier",
                *(survey.distances_km[late[0, 2]], arrivals[(*late[0], 0)], np.exp(survey.damping)),
            )
        media = self._source_media()
        return GreensLibrary(survey, spectra, arrivals, media, self.model.name, self.method, **presentation)

    def _arrivals_s(self) -> Floats:
        """[source, receiver, distance, 3]: the first P, SV and SH at the tabulated speeds."""
        stack, times = self.stack, np.empty((*self.survey.shape, 3))
        for s, r in np.ndindex(times.shape[:2]):
            path = float(self.source_depths[s]), float(self.receiver_depths[r]), self.survey.distances_km
            times[s, r, :, 0] = first_arrivals(stack.interfaces, stack.vp, *path)
            times[s, r, :, 1:] = first_arrivals(stack.interfaces, stack.vs, *path)[:, None]
        return times

    def _source_media(self) -> Floats:
        """[source, 6]: A, C, F, L, N in GPa, and the density."""
        layers = layer_at(self.stack.interfaces, self.source_depths)
        density = self.model.density[layers]
        modulus, rigidity = density * self.model.vp[layers] ** 2, density * self.model.vs[layers] ** 2
        return np.column_stack([modulus, modulus, modulus - 2 * rigidity, rigidity, rigidity, density])


def require_inside(stack: FlatStack, survey: Survey, top: Boundary, bottom: Boundary) -> None:
    """Refuse a source or receiver beyond a free or rigid boundary."""
    highest, lowest = stack.model.interfaces_km[[0, -1]]
    for field in ("source_depths_km", "receiver_depths_km"):
        depths = getattr(survey, field)
        if top != "halfspace":
            problem = f"the depth {{}} km is above the {top} top at {highest:g} km; depth is positive down"
            require(field, depths, stack.depths(depths) >= stack.interfaces[0], problem)
        if bottom != "halfspace":
            problem = (
                f"the depth {{}} km is below the {bottom} bottom at {lowest:g} km; thicken the last layer"
            )
            require(field, depths, stack.depths(depths) <= stack.interfaces[-1], problem)


def _check_phase_velocities(corners: tuple[float, ...]) -> None:
    field = "phase_velocities_km_s"
    if len(corners) != 4:
        raise FieldError(field, f"{len(corners)} values were given; it takes four, from slow to fast")
    cmin, c2, c1, cmax = corners
    finite_vector(field, [cmin, c2])
    if not (0 <= cmin <= c2 <= c1 <= cmax and cmin < cmax and c1 > 0):
        raise FieldError(field, f"{list(corners)} is not a band; list four speeds from slow to fast")
    if cmin == 0 < c2:
        raise FieldError(field, f"a ramp from 0 to {c2:g} km/s never ends; make both 0, or neither")
