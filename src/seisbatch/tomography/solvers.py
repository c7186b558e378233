"""Solving the normal equations, with PETSc on any number of ranks or with SciPy on one."""

import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from importlib.util import find_spec
from itertools import pairwise
from typing import TYPE_CHECKING, Any

import numpy as np

from seisbatch.arrays import Floats
from seisbatch.errors import SharedError
from seisbatch.tomography.settings import Settings

if TYPE_CHECKING:
    from seisbatch.tomography.system import System

Solve = Callable[[Floats], Floats]

MOST_ITERATIONS = 10_000
INSTALL_PETSC = "install it with scripts/install-petsc in a checkout, or pip install petsc petsc4py"

_SLACK = 100  # A preconditioner measures the residual in a norm of its own.


def uses_petsc(settings: Settings, ranks: int) -> bool:
    installed = find_spec("petsc4py") is not None
    if settings.solver == "scipy" and ranks > 1:
        raise SharedError(f'SciPy solves on one rank, not {ranks}; choose the solver "petsc", or run on one')
    if not installed and (ranks > 1 or settings.solver == "petsc" or settings.petsc_options):
        raise SharedError(f"this run needs PETSc, which is not installed; {INSTALL_PETSC}")
    return installed and settings.solver != "scipy"


def assembles(system: "System", settings: Settings) -> bool:
    """The matrix fills in, so it pays only if it is smaller than the rays, or a preconditioner needs it."""
    if settings.matrix != "auto":
        return settings.matrix == "assembled"
    words = f"{os.environ.get('PETSC_OPTIONS', '')} {settings.petsc_options}".split()
    chosen = [after for before, after in pairwise(words) if before == "-pc_type"]
    return system.size**2 < system.entries or (bool(chosen) and chosen[-1] not in ("jacobi", "none"))


@contextmanager
def solver_for(system: "System", settings: Settings, stiffening: float = 1.0) -> Iterator[Solve]:
    """For the data's matrix plus `stiffening` times the prior's. Every answer is checked."""
    prior = stiffening * system.prior
    diagonal = system.data_diagonal + prior.diagonal()
    if uses_petsc(settings, system.team.size):
        from seisbatch.tomography.petsc import petsc_solver as chosen
    else:
        chosen = _scipy_solver

    with chosen(system, prior, diagonal, settings, assembles(system, settings)) as (solve, tolerance):

        def checked(right: Floats) -> Floats:
            found = solve(right)
            left = system.data_times(found) + prior @ found - right
            missed, size = (float(np.sqrt(np.sum(values**2 / diagonal))) for values in (left, right))
            if not system.team.of_root(missed <= min(_SLACK * max(tolerance, 1e-10), 0.5) * size):
                raise not_converged(f"the residual is still {missed / size:.1e} of the right-hand side")
            return found

        yield checked


def not_converged(why: str) -> SharedError:
    return SharedError(
        f"the solver did not converge: {why}; damp more with a smaller slowness_error, "
        "loosen solver_tolerance, "
        "or check any petsc_options and inverse covariance"
    )


@contextmanager
def _scipy_solver(
    system: "System", prior: Any, diagonal: Floats, settings: Settings, assembled: bool
) -> Iterator[tuple[Solve, float]]:
    from scipy.sparse.linalg import LinearOperator, cg

    shape = (system.size, system.size)
    matrix = (
        system.own_data_rows() + prior
        if assembled
        else LinearOperator(shape, lambda x: system.data_times(x) + prior @ x, dtype=float)
    )
    # With a unit diagonal, the residual is measured as it is in PETSc.
    scale = 1 / np.sqrt(diagonal)
    scaled = LinearOperator(shape, lambda x: scale * (matrix @ (scale * x)), dtype=float)

    def solve(right: Floats) -> Floats:
        found, failed = cg(scaled, scale * right, rtol=settings.solver_tolerance, maxiter=MOST_ITERATIONS)
        if failed:
            raise not_converged(f"it took {MOST_ITERATIONS:,} iterations")
        return scale * found

    yield solve, settings.solver_tolerance
