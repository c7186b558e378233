"""The keys of a `tomography` job."""

from io import BytesIO
from pathlib import Path
from typing import Any

from pydantic import Field

from seisbatch.earth.blocks import BlockModel
from seisbatch.errors import FieldError, InputError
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
_OF_STEPS = ("first_residual_cutoff_s", "max_steps", "damped", "fixed_depth_steps", "search")
_OF_EVENTS = ("events", "relocate", "worst_grade", "fix_depth", "min_depth_km", *_OF_STEPS)
_NEEDS = (
    (_OF_EVENTS, ("picks",)),
    (_OF_STEPS, ("relocate",)),
    (("residual_cutoff_s", "distance_cutoff_km"), ("picks", "shots")),
    (("teleseism_cutoff_s",), ("teleseisms",)),
    (("station_error_s",), ("station_terms",)),
    (("probes",), ("resolution",)),
    (("seed",), ("holdout", "resolution", "checkerboard", "spikes")),
)
"""Keys that would do nothing, unless one of some others is set."""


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
    for dependent, needed in _NEEDS:
        given = [key for key in dependent if key in keys.model_fields_set]
        if given and not any(getattr(keys, key) for key in needed):
            raise job.error(given[0], f"this goes with {' or '.join(needed)}; set that, or remove this")
    with job.blaming_keys():
        rules = made_from(Rules, keys)
        picks = picks_of(job, keys, sources)
        model = model_of(job, keys.model, keys.vp_vs, keys.blocks, picks)
        for key in ("grid_spacing_km", "smoothing"):
            if getattr(keys, key) and model.cell_starts[-1] == len(model.tops_km):
                raise job.error(key, "the layers of this model are not divided; add [blocks], or remove this")
        settings = made_from(
            Settings, keys, fixed_layers=tuple(keys.fixed_layers), **_from_files(job, keys, model)
        )
        return TomographyWork(
            Problem(picks, model, rules, settings),
            job.output(keys.output, output),
            job.provenance(),
            job.ranks,
        )


def _from_files(job: JobFile, keys: TomographyKeys, model: BlockModel) -> dict[str, Any]:
    found: dict[str, Any] = {}
    if isinstance(keys.slowness_error, bool):
        raise job.error("slowness_error", "this is no switch; give a part of the slowness, such as 0.03")
    if isinstance(keys.slowness_error, str):
        errors = read_block_values(
            job.input("slowness_error", keys.slowness_error), model, "file of slowness errors"
        )
        found["slowness_error"] = errors / model.slowness
    if isinstance(keys.prior, str):
        path = job.input("prior", keys.prior)
        found["prior"] = stored_model(job, "prior", path) if is_result(path) else read_slowness(path, model)
    if keys.inverse_covariance is not None:
        path = job.input("inverse_covariance", keys.inverse_covariance)
        found["inverse_covariance"] = _read_matrix(path, 2 * len(model))
    return found


def _read_matrix(path: Path, unknowns: int) -> Any:
    from scipy import io, sparse

    # SciPy's reader aborts the process if its stream is closed before it, as happens after an error.
    with unpacked(path, "matrix") as stream:
        content = stream.read()
    try:
        rows, columns, entries, _, numbers, _ = io.mminfo(BytesIO(content))
        fits = rows == columns == unknowns and entries <= unknowns**2 and numbers in ("real", "integer")
        if fits:
            return sparse.csr_array(io.mmread(BytesIO(content)), dtype=float)
    except (ValueError, OverflowError) as error:
        raise InputError(
            f"{path} is not in Matrix Market form: {quoted(str(error))}; write it with scipy.io.mmwrite"
        ) from None
    raise FieldError(
        "inverse_covariance",
        f"{path} is {rows:,} by {columns:,}, with {entries:,} {numbers} entries; "
        f"give real numbers in {unknowns:,} rows and columns, P then S",
    )
