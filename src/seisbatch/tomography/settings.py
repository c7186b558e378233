"""What is asked of an inversion."""

from dataclasses import dataclass
from typing import Any, Literal, get_args

import numpy as np

from seisbatch.arrays import Array, Floats, require_choice, require_positive
from seisbatch.earth.blocks import BlockModel
from seisbatch.errors import FieldError

SolverName = Literal["auto", "petsc", "scipy"]
MatrixForm = Literal["auto", "assembled", "unassembled"]

_COUNTS = {
    "iterations": (0, 1000), "best_1d_iterations": (0, 1000), "min_hits": (1, 10**9), "worst_grade": (1, 8),
    "probes": (2, 10_000), "checkerboard": (0, 10_000), "spikes": (0, 10_000), "seed": (0, 2**62),
}  # fmt: skip


@dataclass(frozen=True, eq=False)
class Settings:
    """The keys of a `tomography` job beyond those of `Rules`. docs/tomography.md says what each means.

    Attributes:
        slowness_error: A number, one for each layer or each block, or two rows of those for P and S.
        inverse_covariance: None, or a sparse matrix that is added to the dampers.
        prior: Whether to pull towards the starting model; or another model to pull towards.
        free: None, or whether each block's P and S may change, with shape (2, blocks).
        relocate: Whether events are located before and after each update.
        couplings: Whether to look at the whole matrices of resolution and covariance.
    """

    iterations: int = 4
    slowness_error: Any = 0.03
    inverse_covariance: Any = None
    prior: bool | BlockModel = False
    smoothing: float = 0.0
    vertical_smoothing: float = 0.0
    min_hits: int = 1
    fixed_layers: tuple[int, ...] = ()
    free: Array | None = None
    worst_grade: int = 8
    teleseism_cutoff_s: float | None = None
    station_terms: bool = False
    station_error_s: float = 0.1
    best_1d_iterations: int = 0
    relocate: bool = True
    resolution: bool = False
    couplings: bool = False
    probes: int = 30
    checkerboard: int = 0
    spikes: int = 0
    trade_off: bool = False
    holdout: float = 0.0
    seed: int = 0
    solver: SolverName = "auto"
    matrix: MatrixForm = "auto"
    solver_tolerance: float = 1e-6
    petsc_options: str = ""

    def __post_init__(self) -> None:
        for name, (least, most) in _COUNTS.items():
            if not (least <= (value := getattr(self, name)) <= most and value == int(value)):
                raise FieldError(
                    name, f"{value} cannot be used; give a whole number from {least} to {most:,}"
                )
        for name, low, high in (
            ("smoothing", 0, 1e6),
            ("vertical_smoothing", 0, 1e6),
            ("holdout", 0, 0.5),
            ("solver_tolerance", 1e-14, 0.1),
        ):
            if not low <= getattr(self, name) <= high:
                raise FieldError(name, f"{getattr(self, name):g} cannot be used; give {low:g} to {high:g}")
        require_positive("station_error_s", self.station_error_s)
        if self.teleseism_cutoff_s is not None:
            require_positive("teleseism_cutoff_s", self.teleseism_cutoff_s)
        require_choice("solver", self.solver, get_args(SolverName))
        require_choice("matrix", self.matrix, get_args(MatrixForm))
        if self.petsc_options and self.solver == "scipy":
            raise FieldError("petsc_options", 'SciPy takes none; remove them, or choose the solver "petsc"')

    def check_against(self, model: BlockModel) -> None:
        self.dampers(model)
        layers, unknowns = len(model.tops_km), 2 * len(model)
        if not all(1 <= layer <= layers for layer in self.fixed_layers):
            raise FieldError(
                "fixed_layers", f"{list(self.fixed_layers)} cannot be used; number them from 1 to {layers}"
            )
        if isinstance(self.prior, BlockModel) and not np.array_equal(self.prior.groups, model.groups):
            raise FieldError(
                "prior",
                f"it has other blocks ({len(self.prior)}) than the model ({len(model)}); "
                "give one of the same grid",
            )
        if self.best_1d_iterations and not model.is_layered():
            raise FieldError(
                "best_1d_iterations",
                "the starting model is 3-D already; remove this key, or start from layers",
            )
        if (matrix := self.inverse_covariance) is not None:
            if matrix.shape != (unknowns, unknowns):
                raise FieldError(
                    "inverse_covariance",
                    f"its shape is {matrix.shape}; give {unknowns} rows and columns, P then S",
                )
            if not abs(matrix - matrix.T).max() <= 1e-6 * abs(matrix).max():
                raise FieldError(
                    "inverse_covariance", "it is not symmetric, or not finite; check how it was written"
                )

    def dampers(self, model: BlockModel) -> Floats:
        """The reciprocal of each slowness's variance, with shape (2, blocks)."""
        layers, blocks = len(model.tops_km), len(model)
        try:
            errors = np.array(self.slowness_error, float, ndmin=2)
        except (TypeError, ValueError):
            errors = np.zeros((0, 0))
        if errors.ndim != 2 or len(errors) not in (1, 2) or errors.shape[1] not in (1, layers, blocks):
            raise FieldError(
                "slowness_error",
                f"give a number, or one for each of {layers} layers or {blocks} blocks, "
                "or such lists for P and for S",
            )
        if not ((errors > 1e-9) & (errors < 1e9)).all():
            raise FieldError(
                "slowness_error",
                f"{errors.min():g} to {errors.max():g} cannot be used; give parts of the slowness, "
                "such as 0.03",
            )
        return (
            1
            / ((errors if errors.shape[1] in (1, blocks) else errors[:, model.block_layers]) * model.slowness)
            ** 2
        )

    def may_change(self, model: BlockModel) -> Array:
        in_free_layer = ~np.isin(model.block_layers + 1, self.fixed_layers)
        return np.broadcast_to(in_free_layer & (True if self.free is None else self.free), (2, len(model)))
