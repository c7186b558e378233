"""The motion that a plane wave from the half-space causes, and receiver functions."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, get_args

import numpy as np

from seisbatch.arrays import Complexes, Floats, physical_vector, require, require_choice, require_positive
from seisbatch.earth.attenuation import AttenuationLaw
from seisbatch.earth.flattening import flatten
from seisbatch.earth.headers import vertical_delay
from seisbatch.earth.layered import LayeredModel
from seisbatch.errors import FieldError, InputError
from seisbatch.machine import require_memory
from seisbatch.waveforms.library import Tile
from seisbatch.waveforms.receiver_functions import Incidence, ReceiverFunctions
from seisbatch.waveforms.survey import Survey
from seisbatch.wavenumber.plane_waves import plane_wave_spectra
from seisbatch.wavenumber.problem import Problem

DEFAULT_START_S = -5.0
BYTES_PER_SAMPLE = 600.0  # of working memory

_SAMPLES_AT_A_TIME = 16384  # frequencies × slownesses, or × layers
_WINDOWS = 4  # Traces are cut from ones this much longer, where precursors and late echoes fall.
_DAMPING = 6.0  # over all of those windows


def sea_floor_km(model: LayeredModel) -> float:
    """The top of the first solid."""
    return float(model.interfaces_km[np.argmin(model.fluid)])


def incident_problem(model: LayeredModel, wave: Incidence, law: AttenuationLaw, **survey: Any) -> Problem:
    """A force on top of the half-space that sends up only that wave. `survey` lacks only its depth."""
    require_choice("wave", wave, get_args(Incidence))
    if model.fluid[-1] and (wave == "s" or model.fluid.all()):
        needs = "a solid half-space" if wave == "s" else "a solid layer"
        raise InputError(f"{model.name}: a receiver function of {wave.upper()} needs {needs}; add one")
    base = float(model.interfaces_km[-2])
    layout = Survey(source_depths_km=base, **survey)
    depths, stack = layout.receiver_depths_km, flatten(model)
    require(
        "receiver_depths_km", depths, depths <= base, f"{{}} km is in the half-space; give {base:g} or less"
    )
    horizontal = np.sqrt(stack.love_constants()[0 if wave == "p" else 3, -1] / stack.psv_density[-1])
    problem = (
        f"{wave.upper()} does not travel in the half-space at {{}} s/km; give under {1 / horizontal:.4g}, "
        "or end the model higher"
    )
    require("slownesses_s_km", layout.distances_km, layout.distances_km * horizontal < 1, problem)
    waves = (f"{wave}_up",)
    return Problem(model, layout, "plane_waves", attenuation=law, source_waves=waves, true_phase=True)


def incident_response(problem: Problem, slownesses: slice) -> Complexes:
    """Spectra [3, slowness, frequency], for an impulse of unit displacement atop the half-space at 0 s.

    They are the vertical and radial motion at the receiver, and the incident wave's own main component,
    which is up for P and radial for SV.
    """
    model, survey, is_p = problem.model, problem.survey, problem.source_waves == ("P_up",)
    source = "EX" if model.fluid[-1] else "VF" if is_p else "HF"
    # The same force, with nothing above it to send waves back, tells how strong the incident wave is.
    alone = replace(
        problem,
        survey=replace(survey, receiver_depths_km=survey.source_depths_km),
        receiver_waves=problem.source_waves,
    )
    spectra = np.empty((3, len(survey.distances_km[slownesses]), survey.frequency_count), np.complex128)
    step = max(1, _SAMPLES_AT_A_TIME // max(spectra.shape[1], len(model)))
    for first in range(0, survey.frequency_count, step):
        band = slice(first, min(first + step, survey.frequency_count))
        tile = Tile(slice(0, 1), slice(0, 1), slownesses, band)
        (up, out), (incident_up, incident_out) = (
            _motion(dict(plane_wave_spectra(each, tile)), source) for each in (problem, alone)
        )
        main, other = (incident_up, incident_out) if is_p else (incident_out, incident_up)
        spectra[:, :, band] = np.array([up, out, main]) / (main * np.sqrt(1 + (other / main) ** 2))
    return spectra


def _motion(kernels: dict[str, Complexes], source: str) -> tuple[Complexes, Complexes]:
    """Of the wave exp(iω(t − p x))."""
    return kernels["Z" + source][0, 0], -1j * kernels["R" + source][0, 0]


@dataclass(frozen=True, eq=False)
class Deconvolution:
    """The arguments of `receiver_functions`, checked."""

    model: LayeredModel
    slownesses_s_km: Floats
    dt_s: float
    npts: int
    wave: Incidence
    gaussian: float
    start_s: float
    receiver_depth_km: float
    attenuation: AttenuationLaw

    def __post_init__(self) -> None:
        require_positive("gaussian", self.gaussian)
        slownesses = self.slownesses_s_km
        require("slownesses_s_km", slownesses, slownesses >= 0, "{} s/km is negative; give its size")
        window = Survey(source_depths_km=0, distances_km=0, dt_s=self.dt_s, npts=self.npts).duration_s
        if abs(physical_vector("start_s", self.start_s)[0]) > window:
            raise FieldError("start_s", f"{self.start_s:g} s is further from 0 than the traces' {window:g} s")
        require_memory(BYTES_PER_SAMPLE * self.npts, "a receiver function", "use fewer samples")
        if self.problem.fluid_receivers[0] and self.wave == "s":
            raise FieldError(
                "receiver_depths_km", "S does not reach a receiver in a fluid; put it in a solid"
            )

    @cached_property
    def problem(self) -> Problem:
        return incident_problem(
            self.model,
            self.wave,
            self.attenuation,
            receiver_depths_km=self.receiver_depth_km,
            distances_km=self.slownesses_s_km,
            dt_s=self.dt_s,
            npts=_WINDOWS * self.npts,
            damping=_DAMPING,
        )

    def result(self, slownesses: slice) -> ReceiverFunctions:
        problem, survey = self.problem, self.problem.survey
        samples = self.npts * len(self.slownesses_s_km[slownesses])
        require_memory(BYTES_PER_SAMPLE * samples, "these receiver functions", "run them as a job")
        vertical, radial, _ = incident_response(problem, slownesses)
        omega, times = problem.omega(slice(0, survey.frequency_count)), np.arange(self.npts) / survey.npts
        depths = problem.source_depths[0], problem.receiver_depths[0]
        direct = vertical_delay(
            problem.stack, int(self.wave == "s"), *depths, survey.distances_km[slownesses]
        )
        aligned = np.exp(1j * omega * direct[:, None])
        ratio = radial / vertical if self.wave == "p" else vertical / radial
        shaping = np.exp(1j * omega * self.start_s - (0.5 * omega / self.gaussian) ** 2) / self.dt_s
        spectra = shaping * np.array([ratio, aligned * vertical, aligned * radial])
        traces = np.fft.irfft(spectra)[..., : self.npts] * np.exp(survey.damping * times)
        settings = self.dt_s, self.start_s, self.gaussian, self.receiver_depth_km, self.model.name
        return ReceiverFunctions(self.wave, self.slownesses_s_km[slownesses], *settings, *traces)
