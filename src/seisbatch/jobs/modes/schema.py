"""The keys of a `modes` job."""

from pathlib import Path
from typing import Any

from pydantic import Field

from seisbatch.earth.radial import RadialModel
from seisbatch.formats.radial_models import BUILT_IN, built_in_model, is_built_in, read_radial_model
from seisbatch.jobs.jobfile import JobFile, Table
from seisbatch.jobs.modes.work import ModesWork
from seisbatch.modes.forms import Gravity
from seisbatch.modes.problem import DEFAULT_TOLERANCE, MODE_TYPES, ModeProblem


class ModesKeys(Table):
    kind: str
    model: str
    output: str | None = None
    fmax_mhz: float
    fmin_mhz: float = 0.0
    types: list[str] = Field(default_factory=lambda: list[str](MODE_TYPES))
    lmin: int = 0
    lmax: int | None = None
    nmin: int = 0
    nmax: int | None = None
    gravity: Gravity = "full"
    cowling_above_mhz: float | None = None
    dispersion: bool = True
    tolerance: float = DEFAULT_TOLERANCE
    radius_ranges_km: list[list[float]] | None = None
    kernels: bool = False


def prepare(job: JobFile, output: Path | None) -> ModesWork:
    keys = job.parse(ModesKeys)
    arguments: dict[str, Any] = keys.model_dump(exclude={"kind", "model", "output"})
    arguments["types"] = tuple(name.lower() for name in keys.types)
    if keys.radius_ranges_km is not None:
        arguments["radius_ranges_km"] = tuple(map(tuple, keys.radius_ranges_km))
    model = _model(job, keys.model)
    with job.blaming_keys():
        return ModesWork(ModeProblem(model, **arguments), job.output(keys.output, output), job.provenance())


def _model(job: JobFile, name: str) -> RadialModel:
    if job.resolve(name).is_file():
        return read_radial_model(job.input("model", name))
    if not is_built_in(name):
        raise job.error(
            "model", f"{job.resolve(name)} does not exist; name a file, or one of {', '.join(BUILT_IN)}"
        )
    return built_in_model(name)
