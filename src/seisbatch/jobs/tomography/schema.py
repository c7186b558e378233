"""The keys of a `tomography` job."""

from pathlib import Path
from typing import Any

from pydantic import Field

from seisbatch.earth.blocks import BlockModel
from seisbatch.formats.matrix_market import read_matrix
from seisbatch.formats.sphypit.model import read_block_values, read_slowness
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
    """Arrival times of local earthquakes. `events` serves these alone. Default: one of these three is
    required."""
    shots: str | None = None
    """Those of shots, which must come with their places."""
    teleseisms: str | None = None
    """Those of teleseisms, with their places too."""
    iterations: int = Settings.iterations
    """Updates of the blocks."""
    slowness_error: Any = Settings.slowness_error
    """The damping: an expected change, as a part of the slowness. A number, one for each layer or each block,
    or two such lists for P and S. Or a file like a `slowfile`, in s/km."""
    inverse_covariance: str | None = None
    """A symmetric Matrix Market file in (km/s)², P blocks then S, which is added to the dampers."""
    prior: bool | str = False
    """If false, the dampers hold back each step. If true, they pull towards the start; or towards a result or
    `slowfile` with the same blocks, if one is named."""
    smoothing: float = Settings.smoothing
    """The weight on the difference between neighbours in a layer: that of their changes from the start, in
    units of their errors."""
    vertical_smoothing: float = Settings.vertical_smoothing
    """The same between layers."""
    min_hits: int = Settings.min_hits
    """Blocks with fewer rays are not changed."""
    fixed_layers: list[int] = Field(default_factory=list)
    """Layers that are not changed, counted from 1."""
    worst_grade: int = Settings.worst_grade
    """Events with a worse [grade](relocation.md#the-result) are not used for the model."""
    teleseism_cutoff_s: float | None = None
    """A soft cutoff on teleseismic residuals, less their mean. The other cutoffs act on local events and
    shots."""
    station_terms: bool = Settings.station_terms
    """Whether to solve for a P and an S delay at each station."""
    station_error_s: float = Settings.station_error_s
    """The expected size of those delays."""
    best_1d_iterations: int = Settings.best_1d_iterations
    """Updates of whole layers, before those of the blocks. Their result is the start of the rest."""
    relocate: bool = Settings.relocate
    """Whether events are located at the start and after each update."""
    resolution: bool = Settings.resolution
    """Whether to find each block's resolution and error."""
    probes: int = Settings.probes
    """How many random probes a large model uses for that."""
    checkerboard: int = Settings.checkerboard
    """A recovery test, with this many cells to a square's side. 0 is no test."""
    spikes: int = Settings.spikes
    """Another, with this many cells from one spike to the next."""
    trade_off: bool = Settings.trade_off
    """Whether to find misfit against change, for 1/8 to 8 times the errors."""
    holdout: float = Settings.holdout
    """The part of the picks, up to 0.5, that is kept from the locations and the model, and only judges
    them."""
    seed: int = Settings.seed
    """Of the held-out picks, the probes and the tests' noise."""
    solver: SolverName = Settings.solver
    """`"petsc"`, or `"scipy"`, which works on one rank. The default takes PETSc if it is installed."""
    matrix: MatrixForm = Settings.matrix
    """`"assembled"` or `"unassembled"`. The default assembles if the matrix is smaller than the rays, or a
    preconditioner needs it."""
    solver_tolerance: float = Settings.solver_tolerance
    """Relative residual of a solve. One that does not converge is an error."""
    petsc_options: str = Settings.petsc_options
    """As on a command line, such as `"-ksp_type gmres -pc_type bjacobi"`. One that PETSc does not use is an
    error."""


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
        found["inverse_covariance"] = read_matrix(path, 2 * len(model))
    return found
