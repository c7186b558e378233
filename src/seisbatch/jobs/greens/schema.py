"""The keys of a `greens` job."""

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

from seisbatch.batch.work import Work
from seisbatch.earth.layered import LayeredModel
from seisbatch.formats.model96 import read_model96
from seisbatch.jobs.greens.traces import (
    WINDOW,
    TraceKeys,
    asked_functions,
    depths_of,
    pulse_of,
    survey_of,
)
from seisbatch.jobs.greens.work import GreensWork
from seisbatch.jobs.jobfile import JobFile
from seisbatch.jobs.values import listed_values
from seisbatch.waveforms.mechanisms import FUNCTIONS, PRESSURES
from seisbatch.waveforms.pulses import Pulse
from seisbatch.waveforms.receiver_functions import Incidence
from seisbatch.waveforms.survey import Boundary
from seisbatch.wavenumber.problem import DEFAULT_TOLERANCE, Problem, plane_wave_problem, static_problem
from seisbatch.wavenumber.splitting import WAVES

if TYPE_CHECKING:
    from seisbatch.surface.summation import ModalSum


class GreensKeys(TraceKeys):
    model: str | None = None
    """A model96 file: solid and [fluid](#fluids) layers, isotropic or transversely isotropic, flat or
    spherical."""
    method: Literal[
        "wavenumber", "modes", "wholespace", "plane_waves", "static", "receiver_functions", "superposition"
    ] = "wavenumber"
    """Or [`"modes"`](#summing-modes), or `"wholespace"`: the exact field of the first layer, without
    boundaries. See also [`"plane_waves"`, `"receiver_functions"`](plane-waves.md), [`"static"` and
    `"superposition"`](fields.md)."""
    source_depths_km: Any = None
    """Positive down. A source on an interface is in the layer below."""
    slownesses_s_km: Any = None
    """Given as distances are. For receiver functions, the incident wave must travel in the half-space."""
    top: Boundary = "free"
    """Or `"rigid"`, `"halfspace"`."""
    bottom: Boundary = "halfspace"
    """Or `"free"`, `"rigid"`, at the base of the last layer."""
    phase_velocities_km_s: list[float] | None = None
    """Four rising speeds: all passes between the middle two, and nothing beyond the outer two. Begin with
    `0, 0` or end with `inf, inf` to leave a side open."""
    hankel_above_kr: float | None = None
    """Keep only the [outgoing far field](#parts-of-the-field), from k r above this; 3 or more."""
    tolerance: float = DEFAULT_TOLERANCE
    """[Relative error](validation.md#the-tolerance) of each trace; 1e-6 to 0.1."""
    strain: bool = False
    """Whether to add the derivatives that give [strain, stress and rotation](fields.md)."""
    modes: int | None = None
    """For [a sum of modes](#summing-modes): how many of the slowest Love and Rayleigh modes. Default: all."""
    receiver_waves: Any = WAVES
    """As `source_waves`, for those that arrive."""
    true_phase: bool = False
    """For the p-τ response: whether to leave the phases as a Hankel transform of the traces would have
    them."""
    wave: Incidence = "p"
    """For receiver functions: the incident wave; or `"s"`."""
    gaussian: float = 1.0
    """For receiver functions: a of the filter exp(−(π f/a)²), which has unit area."""
    library: str | None = None
    """The result of a job with the method `wavenumber`, `modes`, `wholespace` or `static`."""
    sources: list[dict[str, Any]] | None = None
    """One `[[sources]]` table or more."""
    receivers_km: Any = None
    """Rows of north, east and depth, or a file of them, whose titles may reorder the columns. The depth may
    be left out if the library has one. Default: required, or `fibre`."""
    fibre: dict[str, Any] | None = None
    """A table, in place of `receivers_km` and `axes`."""
    axes: Any = 0.0
    """The azimuth of x, or three unit vectors."""
    rate: bool = False
    """Whether to give the rates of strain, stress, rotation and pressure."""


_ALWAYS = ("kind", "method", "output")
_DEPTHS, _TRACES = "model source_depths_km", "receiver_depths_km damping attenuation functions quantity pulse"
_SURVEY = f"{_TRACES} {WINDOW} distance_file reduce_by strain"
_SPLIT = "top bottom source_waves receiver_waves"
# For each method, the keys that it needs and those that it may have.
_KEYS = {
    "wavenumber": (_DEPTHS, f"{_SURVEY} {_SPLIT} phase_velocities_km_s hankel_above_kr tolerance"),
    "modes": (_DEPTHS, _SURVEY.replace("damping", "modes")),
    "wholespace": (_DEPTHS, _SURVEY),
    "plane_waves": (f"{_DEPTHS} slownesses_s_km dt_s npts", f"{_TRACES} {_SPLIT} start_s true_phase"),
    "static": (f"{_DEPTHS} distances_km", "receiver_depths_km top bottom tolerance strain functions"),
    "receiver_functions": (
        "model slownesses_s_km dt_s npts",
        "receiver_depths_km start_s attenuation wave gaussian",
    ),
    "superposition": ("library sources", "receivers_km fibre axes rate quantity pulse"),
}


def prepare(job: JobFile, output: Path | None) -> Work:
    keys = job.parse(GreensKeys)
    needed, optional = (names.split() for names in _KEYS[keys.method])
    unused = [name for name in GreensKeys.model_fields if name not in (*needed, *optional, *_ALWAYS)]
    job.refuse(keys, " ".join(unused), f"the method {keys.method} does not use this")
    for name in needed:
        if getattr(keys, name) is None:
            raise job.error(name, "this key is missing; add it")
    if keys.method == "superposition":
        from seisbatch.jobs.greens.scenario import prepare_superposition

        return prepare_superposition(job, keys, output)
    model = read_model96(job.input("model", str(keys.model))).renamed(str(keys.model))
    if keys.method == "receiver_functions":
        return _receiver_functions(job, keys, model, output)
    if keys.method == "modes":
        return _modal_sum(job, keys, model, output)
    with job.blaming_keys():
        problem = _problem(job, keys, model)
    functions = _functions(job, keys, problem)
    pulse = Pulse() if keys.method == "static" else pulse_of(job, keys, problem.survey)
    return GreensWork(
        problem, job.output(keys.output, output), functions, pulse, keys.quantity, job.provenance()
    )


def _problem(job: JobFile, keys: GreensKeys, model: LayeredModel) -> Problem:
    depths = depths_of(job, keys)
    names = "top bottom attenuation tolerance strain source_waves receiver_waves hankel_above_kr true_phase"
    settings = {name: getattr(keys, name) for name in names.split()}
    if keys.method == "static":
        distances = listed_values(job, "distances_km", keys.distances_km, "distance")
        return static_problem(
            model, depths["source_depths_km"], depths["receiver_depths_km"], distances, **settings
        )
    if keys.method == "plane_waves":
        slownesses = listed_values(job, "slownesses_s_km", keys.slownesses_s_km, "slowness")
        window = {name: getattr(keys, name) for name in ("dt_s", "npts", "start_s", "damping")}
        return plane_wave_problem(model, slownesses, depths | window, **settings)
    corners = None if keys.phase_velocities_km_s is None else tuple(keys.phase_velocities_km_s)
    method: Any = keys.method
    return Problem(model, survey_of(job, keys), method, phase_velocities_km_s=corners, **settings)


def _functions(job: JobFile, keys: GreensKeys, problem: "Problem | ModalSum") -> tuple[str, ...]:
    """Those asked for, each with its derivatives if there is strain."""
    if keys.functions is None:
        return problem.functions
    asked = asked_functions(job, keys, FUNCTIONS + PRESSURES)
    for name in asked:
        if name[0] == "P" and not problem.fluid_receivers.any():
            raise job.error("functions", f"{name} is a pressure, and no receiver is in a fluid; remove it")
        if name not in problem.functions:
            reason = "is that of a shear source or a force, and the sources are in a fluid"
            raise job.error("functions", f"{name} {reason}; keep only ZEX, REX and PEX, or move them")
    return tuple(name for name in problem.functions if name[:3] in asked)


def _modal_sum(job: JobFile, keys: GreensKeys, model: LayeredModel, output: Path | None) -> Work:
    from seisbatch.jobs.greens.modal_work import ModalWork
    from seisbatch.surface.summation import ModalSum

    with job.blaming_keys():
        survey = survey_of(job, keys)
        total = ModalSum(model, survey, keys.attenuation, keys.modes, keys.strain)
        if keys.functions is not None:
            total = replace(total, functions=_functions(job, keys, total))
    pulse = pulse_of(job, keys, survey)
    return ModalWork(total, job.output(keys.output, output), pulse, keys.quantity, job.provenance())


def _receiver_functions(job: JobFile, keys: GreensKeys, model: LayeredModel, output: Path | None) -> Work:
    from seisbatch.jobs.greens.record_work import ReceiverFunctionWork
    from seisbatch.wavenumber.incidence import DEFAULT_START_S, Deconvolution, sea_floor_km

    given = keys.model_fields_set
    with job.blaming_keys():
        depths = listed_values(job, "receiver_depths_km", keys.receiver_depths_km, "depth")
        if len(depths) > 1:
            raise job.error("receiver_depths_km", f"there are {len(depths)}; receiver functions take one")
        task = Deconvolution(
            model,
            listed_values(job, "slownesses_s_km", keys.slownesses_s_km, "slowness"),
            keys.dt_s or 0.0,
            keys.npts or 0,
            keys.wave,
            keys.gaussian,
            keys.start_s if "start_s" in given else DEFAULT_START_S,
            float(depths[0]) if "receiver_depths_km" in given else sea_floor_km(model),
            keys.attenuation,
        )
    return ReceiverFunctionWork(task, job.output(keys.output, output), job.provenance())
