"""A library's tiles as tasks for the engine."""

import logging
from collections.abc import Iterable, Mapping
from pathlib import Path

from seisbatch.batch.work import Arrays, RunDescriber, fingerprint
from seisbatch.waveforms.pulses import Pulse, Quantity
from seisbatch.wavenumber.checks import warn_of_limits
from seisbatch.wavenumber.problem import Problem
from seisbatch.wavenumber.tiles import Tiling, compute_tile

log = logging.getLogger(__name__)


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
        self.result_bytes = self.tiling.result_bytes * len(functions) / len(problem.functions)
        self.disk_bytes = 2 * self.result_bytes
        self.fingerprint = fingerprint(problem, functions, self.tiling.shape)
        survey = problem.survey
        sources, receivers, distances = survey.shape
        across = "slownesses" if problem.method == "plane_waves" else "distances"
        window = "static" if problem.method == "static" else f"{survey.npts} samples at {survey.dt_s:g} s"
        self.summary = (
            f"{problem.model.name}: {sources} source x {receivers} receiver depths x {distances} {across} x "
            f"{len(functions)} functions, {window}"
        )
        warn_of_limits(problem)
        if problem.fluid_sources.any():
            depths = ", ".join(f"{depth:g}" for depth in survey.source_depths_km[problem.fluid_sources])
            log.info(
                "at %s km the source is in a fluid, so only an explosion's functions exist there", depths
            )

    def compute(self, task: int) -> Arrays:
        return {"spectra": compute_tile(self.problem, self.tiling[task], self.functions)}

    def collect(self, results: Iterable[tuple[int, Arrays]], draft: Path, describe_run: RunDescriber) -> None:
        from seisbatch.batch.results import create_result, record_provenance
        from seisbatch.jobs.greens import store

        with create_result(draft, "greens", store.version_for(self.problem)) as file:
            if self.problem.method == "static":
                offsets = store.lay_out_static(file, self.problem, self.functions)
                for task, arrays in results:
                    offsets[self.tiling[task][:3]] = arrays["spectra"][..., 0].real
            else:
                spectra = store.lay_out(
                    file, self.problem, self.functions, self.pulse, self.quantity, self.tiling.shape
                )
                for task, arrays in results:
                    spectra[self.tiling[task].in_spectra] = arrays["spectra"]
            record_provenance(file, self, describe_run())
