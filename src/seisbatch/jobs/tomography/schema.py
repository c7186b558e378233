"""The keys of a `tomography` job."""

from pathlib import Path
from typing import Any

from pydantic import Field

from seisbatch.earth.blocks import BlockModel
from seisbatch.errors import InputError
from seisbatch.formats.sphypit.model import read_block_values, read_slowness
from seisbatch.formats.text import quoted, unpacked
from seisbatch.jobs.jobfile import JobFile
from seisbatch.jobs.relocate.model import is_result, model_of, stored_model
from seisbatch.jobs.relocate.schema import LocationKeys, made_from, picks_of
from seisbatch.jobs.tomography.work import TomographyWork
from seisbatch.tomography.problem import Problem
from seisbatch.tomography.rules import Rules
from seisbatch.tomography.settings import MatrixForm, Settings, SolverName

_SOURCES = {"picks": "local", "shots": "shot", "teleseisms": "teleseism"}
_NEEDS = {
    "events": "picks",
    "teleseism_cutoff_s": "teleseisms",
    "station_error_s": "station_terms",
    "probes": "resolution",
}


class TomographyKeys(LocationKeys):
    picks: str | None = None
    shots: str | None = None
    teleseisms: str | None = None
    iterations: int = Settings.iterations
    slowness_error: Any = Settings.slowness_error
    inverse_covariance: str | None = None
    prior: bool | str = False
    smoothing: float = Settings.smoothing
    vertical_smoothing: float = Settings.vertical_smoothing
    min_hits: int = Settings.min_hits
    fixed_layers: list[int] = Field(default_factory=list)
    worst_grade: int = Settings.worst_grade
    teleseism_cutoff_s: float | None = None
    station_terms: bool = Settings.station_terms
    station_error_s: float = Settings.station_error_s
    best_1d_iterations: int = Settings.best_1d_iterations
    relocate: bool = Settings.relocate
    resolution: bool = Settings.resolution
    probes: int = Settings.probes
    checkerboard: int = Settings.checkerboard
    spikes: int = Settings.spikes
    trade_off: bool = Settings.trade_off
    holdout: float = Settings.holdout
    seed: int = Settings.seed
    solver: SolverName = Settings.solver
    matrix: MatrixForm = Settings.matrix
    solver_tolerance: float = Settings.solver_tolerance
    petsc_options: str = Settings.petsc_options


def prepare(job: JobFile, output: Path | None) -> TomographyWork:
    keys = job.parse(TomographyKeys)
    if not (sources := {key: kind for key, kind in _SOURCES.items() if getattr(keys, key)}):
        raise job.error("picks", "this key is missing; add it, or shots or teleseisms")
    for key, needed in _NEEDS.items():
        if key in keys.model_fields_set and not getattr(keys, needed):
            raise job.error(key, f"this goes with {needed}; set that, or remove this")
    with job.blaming_keys():
        rules = made_from(Rules, keys)
        picks = picks_of(job, keys, sources)
        model = model_of(job, keys.model, keys.vp_vs, keys.blocks, picks)
        settings = made_from(
            Settings, keys, fixed_layers=tuple(keys.fixed_layers), **_from_files(job, keys, model)
        )
        return TomographyWork(
            Problem(picks, model, rules, settings), job.output(keys.output, output), job.provenance()
        )


def _from_files(job: JobFile, keys: TomographyKeys, model: BlockModel) -> dict[str, Any]:
    found: dict[str, Any] = {}
    if isinstance(keys.slowness_error, str):
        errors = read_block_values(
            job.input("slowness_error", keys.slowness_error), model, "file of slowness errors"
        )
        found["slowness_error"] = errors / model.slowness
    if isinstance(keys.prior, str):
        path = job.input("prior", keys.prior)
        found["prior"] = stored_model(job, "prior", path) if is_result(path) else read_slowness(path, model)
    if keys.inverse_covariance is not None:
        found["inverse_covariance"] = _read_matrix(job.input("inverse_covariance", keys.inverse_covariance))
    return found


def _read_matrix(path: Path) -> Any:
    from scipy import io, sparse

    with unpacked(path, "matrix") as stream:
        try:
            return sparse.csr_array(io.mmread(stream), dtype=float)
        except (ValueError, OverflowError) as error:
            raise InputError(
                f"{path} is not in Matrix Market form: {quoted(str(error))}; write it with scipy.io.mmwrite"
            ) from None
