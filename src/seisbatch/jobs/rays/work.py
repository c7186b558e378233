"""Blocks of rays and distances as tasks for the engine."""

from collections.abc import Iterable, Mapping
from pathlib import Path

import numpy as np

from seisbatch.batch.work import Arrays, CollectsInOrder, RunDescriber, fingerprint
from seisbatch.rays.compute import ROW_BYTES, add_parts, compute_part, working_bytes
from seisbatch.rays.problem import RayProblem
from seisbatch.waveforms.mechanisms import FUNCTIONS
from seisbatch.waveforms.pulses import Pulse, Quantity

_SECONDS_AN_ARRIVAL = 3e-5
_SECONDS_A_SAMPLE = 1e-5  # of the 15 functions


class RaysWork(CollectsInOrder):
    """Blocks of rays are added in a fixed order, so that the sums do not depend on the ranks."""

    def __init__(
        self,
        problem: RayProblem,
        output: Path,
        functions: tuple[str, ...],
        pulse: Pulse,
        quantity: Quantity,
        provenance: Mapping[str, str],
    ) -> None:
        self.problem, self.output, self.provenance = problem, output, provenance
        self.presentation = {"functions": functions, "pulse": pulse, "quantity": quantity}
        self.kept = [FUNCTIONS.index(name) for name in functions]
        self.parts, survey = list(problem.parts()), problem.survey
        distances, rays = np.array(
            [(part.distances.stop - part.distances.start, len(part.rays)) for part in self.parts]
        ).T
        samples = survey.npts * problem.traces
        self.costs = distances * (_SECONDS_AN_ARRIVAL * rays + _SECONDS_A_SAMPLE * samples)
        self.memory_bytes = working_bytes(problem, self.parts)
        table = ROW_BYTES * float(distances @ rays) * (3 if problem.generalized else 1)
        self.result_bytes = table + 4.0 * np.prod(survey.shape) * len(functions) * samples
        self.disk_bytes = self.result_bytes + table + 8.0 * distances.sum() * len(functions) * samples
        self.fingerprint = fingerprint(problem, functions)
        sources, receivers, count = survey.shape
        each = round(distances @ rays / np.prod(survey.shape))
        self.summary = (
            f"{problem.model.name}: {each:,} {problem.method} rays x "
            f"{sources} source x {receivers} receiver depths x {count} distances, "
            + (f"{survey.npts} samples at {survey.dt_s:g} s" if problem.traces else "times only")
        )
        problem.warn_of_limits()

    def compute(self, task: int) -> Arrays:
        arrays = compute_part(self.problem, self.parts[task])
        return arrays | ({"spectra": arrays["spectra"][:, self.kept]} if self.problem.traces else {})

    def collect(self, results: Iterable[tuple[int, Arrays]], draft: Path, describe_run: RunDescriber) -> None:
        from seisbatch.batch.results import create_result, record_provenance
        from seisbatch.jobs.rays import store

        with create_result(draft, "rays", store.FORMAT_VERSION) as file:
            sums = add_parts(self.problem, ((self.parts[task], arrays) for task, arrays in results))
            store.write(file, self.problem, sums, **self.presentation)
            record_provenance(file, self, describe_run())
