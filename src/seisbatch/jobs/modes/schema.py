"""The keys of a `modes` job."""

from pathlib import Path
from typing import Any

from pydantic import Field

from seisbatch.earth.radial import RadialModel
from seisbatch.formats.radial_models import BUILT_IN, built_in_model, is_built_in, read_radial_model
from seisbatch.jobs.jobfile import JobFile
from seisbatch.jobs.modes.work import ModesWork
from seisbatch.jobs.tomlfile import Table
from seisbatch.modes.forms import Gravity
from seisbatch.modes.problem import DEFAULT_TOLERANCE, MODE_TYPES, ModeProblem


class ModesKeys(Table):
    kind: str
    """`"modes"`."""
    model: str
    """A [file](#models), or `"prem"`, `"prem-noocean"` or `"ak135"`."""
    output: str | None = None
    """The result file. Default: the job's name, with `.h5`."""
    fmax_mhz: float
    """The top of the band."""
    fmin_mhz: float = 0.0
    """Its bottom."""
    types: list[str] = Field(default_factory=lambda: list[str](MODE_TYPES))
    """Those to find, if the planet has them. `"inner-core"` means the toroidal modes there."""
    lmin: int = 0
    """The lowest angular order."""
    lmax: int | None = None
    """The highest, itself included. Default: no limit."""
    nmin: int = 0
    """The lowest overtone number."""
    nmax: int | None = None
    """The highest, itself included. Default: no limit."""
    gravity: Gravity = "full"
    """Or `"cowling"`, which ignores the change of the potential, or `"none"`."""
    cowling_above_mhz: float | None = None
    """Where full gravity gives way to Cowling's. A mode that is below it with full gravity keeps that.
    Default: never."""
    dispersion: bool = True
    """Whether each mode gets the moduli of its own frequency. Q is reported either way."""
    tolerance: float = DEFAULT_TOLERANCE
    """Relative error of a frequency, from 1e-11 to 1e-3. Slopes of eigenfunctions err by about its root."""
    radius_ranges_km: list[list[float]] | None = None
    """Where eigenfunctions are kept, such as `[[5671, 6371]]`; `[]` keeps none. Default: everywhere."""
    kernels: bool = False
    """Whether to keep sensitivity kernels at the same radii."""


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
