"""The tiles of a sum of surface-wave modes as tasks for the engine."""

from collections.abc import Iterable, Mapping
from pathlib import Path

from seisbatch.batch.work import Arrays, RunDescriber, fingerprint
from seisbatch.surface.summation import ModalSum
from seisbatch.waveforms.pulses import Pulse, Quantity


class ModalWork:
    def __init__(
        self, total: ModalSum, output: Path, pulse: Pulse, quantity: Quantity, provenance: Mapping[str, str]
    ) -> None:
        self.total, self.output, self.provenance = total, output, provenance
        self.pulse, self.quantity = pulse, quantity
        self.costs, self.memory_bytes = total.estimate()
        self.result_bytes = total.result_bytes
        self.disk_bytes = 2 * self.result_bytes
        self.fingerprint = fingerprint(total, total.shape)
        survey, (sources, receivers, distances) = total.survey, total.survey.shape
        self.summary = (
            f"{total.model.name}: modes summed for {sources} source x {receivers} receiver depths x "
            f"{distances} distances, {survey.npts} samples at {survey.dt_s:g} s"
        )

    def compute(self, task: int) -> Arrays:
        return {"spectra": self.total.compute(self.total[task])}

    def collect(self, results: Iterable[tuple[int, Arrays]], draft: Path, describe_run: RunDescriber) -> None:
        from seisbatch.batch.results import create_result, record_provenance
        from seisbatch.jobs.greens import store

        total = self.total
        with create_result(draft, "greens", store.FORMAT_VERSION) as file:
            spectra = store.lay_out(file, total, total.functions, self.pulse, self.quantity, total.shape)
            for task, arrays in results:
                spectra[total[task].in_spectra] = arrays["spectra"]
            record_provenance(file, self, describe_run())
