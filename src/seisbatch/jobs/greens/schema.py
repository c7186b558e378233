"""The keys of a `greens` job."""

from pathlib import Path
from typing import Any

from pydantic import Field

from seisbatch.earth.attenuation import AttenuationLaw
from seisbatch.formats.lists import read_distance_file, read_pulse_file
from seisbatch.formats.model96 import read_model96
from seisbatch.jobs.greens.work import GreensWork
from seisbatch.jobs.jobfile import JobFile, Table
from seisbatch.jobs.values import listed_values
from seisbatch.waveforms.mechanisms import FUNCTIONS
from seisbatch.waveforms.pulses import Pulse, Quantity, Shape
from seisbatch.waveforms.survey import DEFAULT_DAMPING, Boundary, ReduceBy, Survey
from seisbatch.wavenumber.problem import DEFAULT_TOLERANCE, Method, Problem


class PulseKeys(Table):
    shape: Shape | None = None
    duration_s: float | None = None
    file: str | None = None
    centred: bool = False


class GreensKeys(Table):
    kind: str
    model: str
    output: str | None = None
    method: Method = "wavenumber"
    source_depths_km: Any
    receiver_depths_km: Any = 0.0
    distances_km: Any = None
    dt_s: float | None = None
    npts: int | None = None
    start_s: float = 0.0
    reduction_km_s: float = 0.0
    distance_file: str | None = None
    reduce_by: ReduceBy = "distance"
    damping: float = DEFAULT_DAMPING
    top: Boundary = "free"
    bottom: Boundary = "halfspace"
    attenuation: AttenuationLaw = "futterman"
    phase_velocities_km_s: list[float] | None = None
    tolerance: float = DEFAULT_TOLERANCE
    functions: list[str] = Field(default_factory=lambda: list(FUNCTIONS))
    quantity: Quantity = "velocity"
    pulse: dict[str, Any] = Field(default_factory=dict)


_WINDOW_KEYS = ("distances_km", "dt_s", "npts", "start_s", "reduction_km_s")
_INTEGRATION_KEYS = ("top", "bottom", "phase_velocities_km_s", "tolerance")


def prepare(job: JobFile, output: Path | None) -> GreensWork:
    keys = job.parse(GreensKeys)
    if keys.method == "wholespace":
        _refuse(job, keys, _INTEGRATION_KEYS, "a whole space is exact and has no boundaries")
    model = read_model96(job.input("model", keys.model)).renamed(keys.model)
    corners = None if keys.phase_velocities_km_s is None else tuple(keys.phase_velocities_km_s)
    with job.blaming_keys():
        survey = _survey(job, keys)
        problem = Problem(
            model, survey, keys.method, keys.top, keys.bottom, keys.attenuation, corners, keys.tolerance
        )
    functions, pulse = _functions(job, keys), _pulse(job, keys, survey)
    work = GreensWork(
        problem, job.output(keys.output, output), functions, pulse, keys.quantity, job.provenance()
    )
    with job.blaming_keys("pulse"):
        pulse.sample(survey.dt_s, survey.npts)
    return work


def _refuse(job: JobFile, keys: Table, names: tuple[str, ...], reason: str) -> None:
    for name in names:
        if name in keys.model_fields_set:
            raise job.error(name, f"{reason}; remove this key")


def _survey(job: JobFile, keys: GreensKeys) -> Survey:
    if keys.distance_file is not None:
        _refuse(job, keys, _WINDOW_KEYS, "distance_file sets this already")
        windows = read_distance_file(job.input("distance_file", keys.distance_file))._asdict()
    else:
        windows = {name: getattr(keys, name) for name in _WINDOW_KEYS}
        for name, value in windows.items():
            if value is None:
                raise job.error(name, "this key is missing; add it, or give a distance_file")
        windows["distances_km"] = listed_values(job, "distances_km", keys.distances_km, "distance")
    return Survey(
        source_depths_km=listed_values(job, "source_depths_km", keys.source_depths_km, "depth"),
        receiver_depths_km=listed_values(job, "receiver_depths_km", keys.receiver_depths_km, "depth"),
        reduce_by=keys.reduce_by,
        damping=keys.damping,
        **windows,
    )


def _functions(job: JobFile, keys: GreensKeys) -> tuple[str, ...]:
    asked = [name.upper() for name in keys.functions]
    if not asked or not set(asked) <= set(FUNCTIONS):
        raise job.error("functions", f"{keys.functions} cannot be used; list some of {', '.join(FUNCTIONS)}")
    return tuple(name for name in FUNCTIONS if name in asked)


def _pulse(job: JobFile, keys: GreensKeys, survey: Survey) -> Pulse:
    table = job.parse_table(PulseKeys, keys.pulse, "pulse")
    shape = table.shape or ("parabolic" if table.file is None else "samples")
    if (shape == "samples") != (table.file is not None):
        raise job.error("pulse.shape", "a pulse has either a shape or a file of samples; give one of them")
    samples = (
        None if table.file is None else read_pulse_file(job.input("pulse.file", table.file), survey.dt_s)
    )
    with job.blaming_keys("pulse"):
        return Pulse(shape, table.duration_s, samples, table.centred)
