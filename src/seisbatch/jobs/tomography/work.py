"""The steps of a tomography as tasks for the engine, which all ranks take together."""

import logging
from collections.abc import Iterable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from seisbatch.batch.launch import launched_size
from seisbatch.batch.shared import SharedArrays
from seisbatch.batch.work import Arrays, RunDescriber, UsesScratch, fingerprint
from seisbatch.jobs.relocate.work import SECONDS_PER_FIELD_BYTE, SECONDS_PER_PICK, describe
from seisbatch.machine import require_memory
from seisbatch.tomography.problem import Problem
from seisbatch.tomography.relocation import eikonal_for
from seisbatch.tomography.solvers import INSTALL_PETSC, uses_petsc
from seisbatch.tomography.team import Team

_BYTES_PER_PICK = 250  # on every rank
_BYTES_PER_RAY = 600  # shared among them

log = logging.getLogger(__name__)


class TomographyWork(UsesScratch):
    def __init__(
        self, problem: Problem, output: Path, provenance: Mapping[str, str], ranks: int | None = None
    ) -> None:
        self.problem, self.output, self.provenance = problem, output, provenance
        picks, settings, ranks = problem.picks, problem.settings, ranks or launched_size() or 1
        if not uses_petsc(settings, ranks) and settings.solver == "auto":
            log.warning(
                "PETSc is not installed, so SciPy solves, on one rank; to use more, %s", INSTALL_PETSC
            )
        eikonal = eikonal_for(picks, problem.model, problem.geometry, problem.rules)
        field_bytes = eikonal.bytes if eikonal else 0.0
        self.chains = [range(len(problem.steps))]
        self.costs = np.full(len(problem.steps), 3 * SECONDS_PER_PICK * len(picks) + 0.1)
        self.costs += np.equal(problem.steps, "blocks") * SECONDS_PER_FIELD_BYTE * field_bytes
        self.memory_bytes = 3e8 + (_BYTES_PER_PICK + _BYTES_PER_RAY / ranks) * len(picks) + 2 * field_bytes
        require_memory(
            self.memory_bytes, "one rank of this job", "use more ranks on more machines, or fewer picks"
        )
        self.disk_bytes = (100.0 + 30 * len(problem.steps)) * len(picks) + 3 * field_bytes
        # How the equations are solved may change between a run and its resumption.
        matrix = settings.inverse_covariance
        physics = replace(settings, inverse_covariance=None, solver="auto", matrix="auto", petsc_options="")
        entries = () if matrix is None else (matrix.data, matrix.indices, matrix.indptr)
        self.fingerprint = fingerprint(
            picks, problem.model, problem.rules, physics, entries, tuple(problem.steps)
        )
        updates = problem.steps.count("blocks")
        unknowns = f"{2 * len(problem.model):,} slownesses"
        self.summary = f"{describe(picks)}; {unknowns}, {updates} update{'s' * (updates != 1)}"

    def join(self, comm: Any, task: int, earlier: Arrays) -> None:
        from seisbatch.tomography.inversion import Inversion

        self._fields = SharedArrays(self.scratch)
        self.inversion, self._state = Inversion(self.problem, Team(comm), self._fields), earlier

    def compute(self, task: int) -> Arrays:
        self._state = self.inversion.step(task, self._state)
        if not self.inversion.team.rank and self.problem.steps[task] == "blocks":
            self._fields.discard(f"fields-{task - 1}")
        return self._state

    def collect(self, results: Iterable[tuple[int, Arrays]], draft: Path, describe_run: RunDescriber) -> None:
        from seisbatch.batch.results import create_result, record_provenance
        from seisbatch.jobs.tomography import store

        ((_, state),) = results
        result = self.problem.result(state)
        gains = ", ".join(f"{name} {100 * part:.1f} %" for name, part in result.variance_reductions.items())
        log.info("variance reduction: %s", gains)
        with create_result(draft, "tomography", store.FORMAT_VERSION) as file:
            store.write(file, result)
            record_provenance(file, self, describe_run(), f"variance reduction: {gains}")
