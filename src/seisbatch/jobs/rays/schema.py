"""The keys of a `rays` job."""

from pathlib import Path
from typing import Any

from pydantic import Field

from seisbatch.batch.work import Work
from seisbatch.formats.section96 import read_section_model
from seisbatch.jobs.greens.traces import (
    TraceKeys,
    asked_functions,
    depths_of,
    pulse_of,
    survey_of,
    windows_of,
)
from seisbatch.jobs.jobfile import JobFile
from seisbatch.jobs.rays.work import RaysWork
from seisbatch.rays.compute import places_only
from seisbatch.rays.enumeration import DEFAULT_SEGMENTS, WAVE_TYPES, Conversions, RayChoice
from seisbatch.rays.problem import Direction, Method, RayProblem
from seisbatch.waveforms.mechanisms import FUNCTIONS
from seisbatch.waveforms.pulses import Pulse
from seisbatch.waveforms.survey import Survey


class RaysKeys(TraceKeys):
    model: str
    """A model96 file: 1-D or 2-D, of constant or variable velocity."""
    source_depths_km: Any
    """Given as in a `greens` job."""
    method: Method | None = None
    """`"generalized"`, which needs level layers of constant velocity, or `"asymptotic"`. Default: the first,
    if the model allows."""
    waves: str | list[str] = Field(default_factory=lambda: list(WAVE_TYPES))
    """Those that a ray may travel as: `"P"`, `"SV"` and `"SH"`."""
    conversions: Conversions = "all"
    """Where P and SV convert; or at `"reflection"`, at `"transmission"`, or `"none"`."""
    max_segments: int = DEFAULT_SEGMENTS
    """The most legs in a ray. A denied interface ends no leg. In a section, each leg may also turn."""
    denied_interfaces: list[int] = Field(default_factory=list)
    """Those that neither reflect nor convert. Interface n is the top of layer n, so 1 is the surface."""
    reverberations: dict[str, int] = Field(default_factory=dict)
    """The most legs in a layer, by its number, as in `{ 1 = 3 }`."""
    near_field: bool = True
    """Whether generalized rays have it. Without it, they keep the first term in 1/(ωpr) alone."""
    source_x_km: float = 0.0
    """The source's place in a 2-D model."""
    direction: Direction = "+x"
    """Which way the receivers lie from it; or `"-x"`."""
    times_only: bool = False
    """Whether to find the arrivals alone, without traces."""


_OF_TRACES = (
    "dt_s npts start_s reduction_km_s reduce_by damping functions quantity pulse near_field attenuation"
)


def prepare(job: JobFile, output: Path | None) -> Work:
    keys = job.parse(RaysKeys)
    model = read_section_model(job.input("model", keys.model)).renamed(keys.model)
    with job.blaming_keys():
        choice = RayChoice(
            keys.waves, keys.conversions, keys.max_segments, keys.denied_interfaces, _limits(job, keys)
        )
        problem = RayProblem(
            model,
            _survey(job, keys),
            keys.method,
            choice,
            keys.source_waves,
            keys.near_field,
            keys.attenuation,
            keys.source_x_km,
            keys.direction,
            not keys.times_only,
        )
        if problem.generalized:
            reason = 'generalized rays are elastic, unlike those of method = "asymptotic"'
            job.refuse(keys, "attenuation", reason)
        else:
            job.refuse(keys, "near_field", "asymptotic rays have no near field")
        pulse = pulse_of(job, keys, problem.survey) if problem.traces else Pulse()
        asked = asked_functions(job, keys, FUNCTIONS)
        functions = tuple(name for name in FUNCTIONS if name in asked)
        return RaysWork(
            problem, job.output(keys.output, output), functions, pulse, keys.quantity, job.provenance()
        )


def _survey(job: JobFile, keys: RaysKeys) -> Survey:
    if not keys.times_only:
        return survey_of(job, keys)
    job.refuse(keys, _OF_TRACES, "with times_only there are no traces")
    sources, receivers = depths_of(job, keys).values()
    windows = windows_of(job, keys.model_copy(update={} if keys.distance_file else {"dt_s": 1.0, "npts": 2}))
    return places_only(sources, receivers, windows["distances_km"])


def _limits(job: JobFile, keys: RaysKeys) -> dict[int, int]:
    for layer in keys.reverberations:
        if not (layer.isascii() and layer.isdigit() and len(layer) < 10):
            raise job.error(
                "reverberations", f"{layer!r} is not a layer's number; write as in {{ 1 = 4, 2 = 2 }}"
            )
    return {int(layer): most for layer, most in keys.reverberations.items()}
