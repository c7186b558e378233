"""Groups of sources and blocks of receivers as tasks for the engine."""

from collections.abc import Iterable, Mapping
from pathlib import Path

import numpy as np

from seisbatch.arrays import Array
from seisbatch.batch.work import Arrays, RunDescriber, fingerprint
from seisbatch.modes.summation import Summation

_MOST_PARTIAL_STACKS = 32
_SECONDS_PER_PRODUCT = 5e-11  # a multiplication and an addition within a matrix product


class SeismogramsWork:
    def __init__(self, summation: Summation, output: Path, provenance: Mapping[str, str]) -> None:
        self.summation, self.output, self.provenance = summation, output, provenance
        recording, sources = summation.recording, len(summation.sources)
        groups = min(sources, _MOST_PARTIAL_STACKS) if recording.stack else sources
        self.groups, self.blocks = np.array_split(np.arange(sources), groups), summation.receiver_blocks()
        modes = sum(len(terms.orders) for terms in summation.terms)
        products = np.array(
            [20 * modes + (2 * summation.series + 2000) * len(block) for block in self.blocks]
        )
        self.costs = np.outer([len(group) for group in self.groups], products).ravel()
        self.costs = self.costs * (summation.longest * _SECONDS_PER_PRODUCT / 2)
        self.result_bytes = 4.0 * float(np.prod(summation.shape))
        self.memory_bytes = summation.memory_bytes
        self.disk_bytes = self.result_bytes * (1 + 2 * groups if recording.stack else 2)
        self.fingerprint = fingerprint(*summation.identity(), len(self.blocks))
        self.summary = (
            f"{modes:,} modes: {sources} {'stacked ' * recording.stack}source{'s' * (sources > 1)} x "
            f"{len(summation.receivers)} receivers, {recording.npts} samples at {recording.dt_s:g} s, "
            f"up to {recording.wavelet.corners_mhz[3]:.4g} mHz"
        )

    def compute(self, task: int) -> Arrays:
        group, block = divmod(task, len(self.blocks))
        first, *others = (self.summation.sources[index] for index in self.groups[group])
        traces = self.summation.traces(first, self.blocks[block])
        for source in others:
            traces += self.summation.traces(source, self.blocks[block])
        return {"traces": traces}

    def finished_blocks(
        self, results: Iterable[tuple[int, Arrays]], draft: Path
    ) -> Iterable[tuple[int, Array, Array]]:
        """Row, receivers and traces. Partial stacks wait on disk, to be added in a fixed order."""
        _, *shape = self.summation.shape
        if not self.summation.recording.stack:
            for task, arrays in results:
                yield task // len(self.blocks), self.blocks[task % len(self.blocks)], arrays["traces"]
            return
        places = {}
        with draft.with_name("stacks.draft").open("w+b") as waiting:
            for task, arrays in results:
                places[task] = waiting.tell()
                waiting.write(np.ascontiguousarray(arrays["traces"], np.float32).data)
            for number, block in enumerate(self.blocks):
                stack, partial = np.zeros((2, len(block), *shape[1:]), np.float32)
                for task in range(number, len(places), len(self.blocks)):
                    waiting.seek(places[task])
                    waiting.readinto(partial)
                    stack += partial
                yield 0, block, stack

    def collect(self, results: Iterable[tuple[int, Arrays]], draft: Path, describe_run: RunDescriber) -> None:
        from seisbatch.batch.results import create_result, record_provenance
        from seisbatch.jobs.seismograms import store

        with create_result(draft, "seismograms", store.FORMAT_VERSION) as file:
            dataset = store.lay_out(file, self.summation)
            for row, block, traces in self.finished_blocks(results, draft):
                dataset[row, block] = traces
            record_provenance(file, self, describe_run())
