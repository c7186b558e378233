"""A catalogue's blocks of angular orders as tasks for the engine."""

import logging
from collections.abc import Iterable, Mapping
from pathlib import Path

from seisbatch.batch.work import Arrays, RunDescriber, fingerprint
from seisbatch.machine import require_memory
from seisbatch.modes.orders import Solver
from seisbatch.modes.plan import Plan
from seisbatch.modes.problem import ModeProblem

log = logging.getLogger(__name__)


class ModesWork:
    def __init__(self, problem: ModeProblem, output: Path, provenance: Mapping[str, str]) -> None:
        self.problem, self.output, self.provenance = problem, output, provenance
        self.solver = Solver(problem)
        self.plan = plan = Plan(self.solver)
        self.costs, self.memory_bytes, self.disk_bytes = plan.costs, plan.memory_bytes, 2 * plan.result_bytes
        require_memory(self.memory_bytes, "one rank of this job", "keep the eigenfunctions at fewer radii")
        self.fingerprint = fingerprint(problem, tuple(plan.blocks))
        self.summary = (
            f"{problem.model.name}: about {plan.modes:,} modes ({', '.join(plan.families)}) up to "
            f"{problem.fmax_mhz:g} mHz, with eigenfunctions at {problem.stored.sum()} radii"
        )

    def compute(self, task: int) -> Arrays:
        return self.solver.solve(self.plan.blocks[task])

    def collect(self, results: Iterable[tuple[int, Arrays]], draft: Path, describe_run: RunDescriber) -> None:
        from seisbatch.batch.results import create_result, record_provenance
        from seisbatch.jobs.modes import store

        with create_result(draft, "modes", store.FORMAT_VERSION) as file:
            writer = store.Writer(file, self.problem)
            for task, arrays in results:
                writer.add(self.plan.blocks[task], arrays)
            counted = writer.finish()
            log.info("found %s", ", ".join(f"{count:,} {family}" for family, count in counted.items()))
            record_provenance(file, self, describe_run())
