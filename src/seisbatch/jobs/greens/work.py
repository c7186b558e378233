"""A library's tiles as tasks for the engine."""

from collections.abc import Iterable, Mapping
from pathlib import Path

from seisbatch.batch.work import Arrays, RunDescriber, fingerprint
from seisbatch.waveforms.mechanisms import FUNCTIONS
from seisbatch.waveforms.pulses import Pulse, Quantity
from seisbatch.wavenumber.problem import Problem
from seisbatch.wavenumber.tiles import Tiling, compute_tile


class GreensWork:
    def __init__(
        self,
        problem: Problem,
        output: Path,
        functions: tuple[str, ...],
        pulse: Pulse,
        quantity: Quantity,
        provenance: Mapping[str, str],
    ) -> None:
        self.problem, self.output, self.functions = problem, output, functions
        self.pulse, self.quantity, self.provenance = pulse, quantity, provenance
        self.tiling = Tiling(problem)
        self.costs, self.memory_bytes = self.tiling.estimate()
        self.result_bytes = self.tiling.result_bytes * len(functions) / len(FUNCTIONS)
        self.disk_bytes = 2 * self.result_bytes
        self.fingerprint = fingerprint(problem, functions, self.tiling.shape)
        sources, receivers, distances = problem.survey.shape
        self.summary = (
            f"{problem.model.name}: {sources} source x {receivers} receiver depths x {distances} distances x "
            f"{len(functions)} functions, {problem.survey.npts} samples at {problem.survey.dt_s:g} s"
        )
        problem.warn_of_coincidence()

    def compute(self, task: int) -> Arrays:
        spectra = compute_tile(self.problem, self.tiling[task])
        if self.functions != FUNCTIONS:
            spectra = spectra.take([FUNCTIONS.index(name) for name in self.functions], axis=3)
        return {"spectra": spectra}

    def collect(self, results: Iterable[tuple[int, Arrays]], draft: Path, describe_run: RunDescriber) -> None:
        from seisbatch.batch.results import create_result, record_provenance
        from seisbatch.jobs.greens import store

        with create_result(draft, "greens", store.FORMAT_VERSION) as file:
            spectra = store.lay_out(
                file, self.problem, self.functions, self.pulse, self.quantity, self.tiling.shape
            )
            for task, arrays in results:
                spectra[self.tiling[task].in_spectra] = arrays["spectra"]
            record_provenance(file, {**self.provenance, **describe_run(), "summary": self.summary})
