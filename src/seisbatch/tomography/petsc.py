"""The normal equations as a distributed PETSc matrix, or as an operator that is never assembled."""

import ctypes
import logging
import shlex
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import numpy as np
from scipy import sparse

from seisbatch.arrays import Floats
from seisbatch.errors import SharedError
from seisbatch.machine import loaded_mpi_libraries
from seisbatch.tomography.settings import Settings
from seisbatch.tomography.solvers import INSTALL_PETSC, MOST_ITERATIONS, Solve, not_converged
from seisbatch.tomography.system import System

log = logging.getLogger(__name__)


@cache
def load_petsc() -> Any:
    """PETSc, on mpi4py's MPI.

    Wheels that were built for another environment name its libraries by paths that are gone, so those are
    loaded first.
    """
    try:
        from mpi4py import MPI

        if (wheel := find_spec("petsc")) and wheel.origin and find_spec("scipy_openblas32"):
            import scipy_openblas32  # noqa: F401

            for library in sorted(Path(wheel.origin).parent.glob("lib/libpetsc.so.*"))[:1]:
                ctypes.CDLL(str(library))
        import petsc4py.lib

        petsc4py.lib.ImportPETSc()
        if len(libraries := loaded_mpi_libraries()) > 1:
            raise SharedError(
                f"PETSc and mpi4py use different MPIs, {' and '.join(libraries)}; "
                f"remove PETSc and {INSTALL_PETSC}, with the mpicc of mpi4py's MPI on the path"
            )
        petsc4py.init(["seisbatch", "-no_signal_handler"])
        from petsc4py import PETSc
    except (ImportError, OSError, RuntimeError) as error:
        raise SharedError(f"PETSc cannot be loaded ({str(error).splitlines()[0]}); {INSTALL_PETSC}") from None
    if PETSc.COMM_WORLD.size != MPI.COMM_WORLD.size:
        raise SharedError(
            f"PETSc was built without MPI, or for another; {INSTALL_PETSC}, with this MPI's mpicc on the path"
        )
    return PETSc


class _Operator:
    """Each rank multiplies by its own rays, and the products are summed onto the owners of the rows."""

    def __init__(self, system: System, own_prior: sparse.csr_array, own_diagonal: Floats) -> None:
        self._system, self._prior, self._diagonal = system, own_prior, own_diagonal
        self._counts = np.diff(system.team.cuts(system.size))

    def mult(self, _: Any, x: Any, y: Any) -> None:
        system, whole = self._system, np.empty(self._system.size)
        if system.team.size == 1:
            y.array = system.data_times(x.array_r) + self._prior @ x.array_r
            return
        own = np.empty(len(self._diagonal))
        system.team.comm.Allgatherv(x.array_r, (whole, self._counts))
        system.team.comm.Reduce_scatter(system.own_pull(system.predicted(whole)), own, self._counts)
        y.array = own + self._prior @ whole

    multTranspose = mult

    def getDiagonal(self, _: Any, diagonal: Any) -> None:
        diagonal.array = self._diagonal


@contextmanager
def petsc_solver(
    system: System, prior: sparse.csr_array, diagonal: Floats, settings: Settings, assembled: bool
) -> Iterator[tuple[Solve, float]]:
    """Conjugate gradients with Jacobi's preconditioner, unless options choose otherwise."""
    petsc, team, own = load_petsc(), system.team, system.team.share(system.size)
    comm, sizes = team.comm or petsc.COMM_SELF, [(own.stop - own.start, system.size)] * 2
    with ExitStack() as held, _user_options(petsc, settings.petsc_options) as check_options:
        if assembled:
            rows = (system.own_data_rows() + prior[own]).tocsr()
            rows.sort_indices()
            indices = (part.astype(petsc.IntType) for part in (rows.indptr, rows.indices))
            matrix = petsc.Mat().createAIJ(sizes, csr=(*indices, rows.data), comm=comm)
            del rows
        else:
            matrix = petsc.Mat().createPython(sizes, _Operator(system, prior[own], diagonal[own]), comm)
            matrix.setUp()
        matrix.setOption(petsc.Mat.Option.SPD, True)
        ksp, (found, load) = petsc.KSP().create(comm), matrix.createVecs()
        for made in (matrix, ksp, found, load):
            held.callback(made.destroy)
        ksp.setOperators(matrix)
        ksp.setType("cg")
        ksp.getPC().setType("jacobi")
        ksp.setTolerances(rtol=settings.solver_tolerance, max_it=MOST_ITERATIONS)
        with _petsc_errors(petsc):
            ksp.setFromOptions()
        if ksp.getType() == "cg" and "ksp_norm_type" not in petsc.Options():
            ksp.setNormType(petsc.KSP.NormType.NATURAL)

        def solve(right: Floats) -> Floats:
            load.array = right[own]
            with _petsc_errors(petsc):
                ksp.solve(load, found)
            if (code := ksp.getConvergedReason()) < 0:
                reason = next(
                    name for name, value in vars(petsc.KSP.ConvergedReason).items() if value == code
                )
                raise not_converged(f"PETSc says {reason} after {ksp.getIterationNumber()} iterations")
            check_options()
            log.debug(
                "%s with %s: %d iterations", ksp.getType(), ksp.getPC().getType(), ksp.getIterationNumber()
            )
            return team.joined(found.array_r.copy())

        yield solve, ksp.getTolerances()[0]


@contextmanager
def _user_options(petsc: Any, text: str) -> Iterator[Any]:
    """Sets the options for a while, and gives a function that refuses any that PETSc has not used."""
    try:
        words = shlex.split(text)
    except ValueError:
        words = [text]
    names = [word[1:] for word in words if word[:1] == "-" and word[1:2].isalpha()]
    if words and words[0][1:] not in names:
        raise SharedError(
            f"petsc_options {text!r} cannot be used; write them as on a command line: -ksp_type gmres"
        )
    options = petsc.Options()
    with _petsc_errors(petsc):
        options.insertString(text)

    def check() -> None:
        if unused := [name for name in names if hasattr(options, "used") and not options.used(name)]:
            raise SharedError(
                f"PETSc has no use for -{unused[0]} in petsc_options; check its spelling, or remove it"
            )

    try:
        yield check
    finally:
        for name in names:
            options.delValue(name)


@contextmanager
def _petsc_errors(petsc: Any) -> Iterator[None]:
    try:
        yield
    except petsc.Error as error:
        if error.__cause__ is not None:  # Ours, from within `_Operator`: a signal, or one rank's failure.
            raise error.__cause__ from None
        lines = [line.partition("] ")[2] for line in str(error).splitlines()[1:] if "() at " not in line]
        raise SharedError(
            f"PETSc failed: {' '.join(filter(None, lines)) or error.ierr}; check petsc_options, "
            "and the key matrix"
        ) from None
