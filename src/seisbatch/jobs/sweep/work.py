"""The tasks of all members of a sweep, as one list for the engine."""

import pickle
from collections.abc import Iterable, Mapping, Sequence
from itertools import groupby
from pathlib import Path
from typing import Any

import numpy as np

from seisbatch.arrays import Floats
from seisbatch.batch.work import (
    Arrays,
    CollectsInOrder,
    RunDescriber,
    SteppedWork,
    UsesScratch,
    Work,
    fingerprint,
)
from seisbatch.jobs.sweep import store
from seisbatch.machine import require_memory

_AT_HAND = 2


class Members:
    """Works kept as pickles, so that a rank holds the tables and caches of only the last few that it used."""

    def __init__(self) -> None:
        self.pickles: list[bytes] = []
        self.costs: list[Floats] = []
        self.fingerprints: list[str] = []
        self.chains: list[range] = []
        self.first_summary, self.tasks = "", 0
        self.pickled_bytes = self.most_memory_bytes = self.disk_bytes = 0.0

    def add(self, work: Work) -> None:
        self.pickles.append(pickle.dumps(work))
        self.costs.append(work.costs)
        self.fingerprints.append(work.fingerprint)
        if isinstance(work, SteppedWork):
            self.chains += [range(self.tasks + chain.start, self.tasks + chain.stop) for chain in work.chains]
        self.first_summary = self.first_summary or work.summary
        self.tasks += len(work.costs)
        self.pickled_bytes += len(self.pickles[-1])
        self.most_memory_bytes = max(self.most_memory_bytes, work.memory_bytes)
        self.disk_bytes += work.disk_bytes
        require_memory(2 * self.pickled_bytes, "the sweep up to here", "split it into several jobs")


class SweepWork(UsesScratch, CollectsInOrder):
    def __init__(
        self,
        kind: str,
        members: Members,
        settings: Sequence[Mapping[str, Any]],
        output: Path,
        provenance: Mapping[str, str],
    ) -> None:
        self.kind, self.settings, self.output, self.provenance = kind, settings, output, provenance
        self._pickles, self._at_hand = members.pickles, dict[int, Any]()
        self._firsts = np.cumsum([0, *map(len, members.costs)])
        self.costs = np.concatenate(members.costs)
        self.fingerprint = fingerprint(members.fingerprints)
        self.memory_bytes = _AT_HAND * members.most_memory_bytes + 2 * members.pickled_bytes
        self.disk_bytes = members.disk_bytes
        keys = ", ".join(dict.fromkeys(key for changes in settings for key in changes))
        self.summary = f"a sweep of {len(settings)} over {keys}; the first is {members.first_summary}"

    def compute(self, task: int) -> Arrays:
        number = self._number_of(task)
        return self._member(number).compute(task - int(self._firsts[number]))

    def collect(self, results: Iterable[tuple[int, Arrays]], draft: Path, describe_run: RunDescriber) -> None:
        from seisbatch.batch.results import record_provenance

        with store.writing(self.output, draft, self.kind, self.settings) as (file, paths):
            for number, own in groupby(results, lambda result: self._number_of(result[0])):
                work, first = self._member(number), int(self._firsts[number])
                entries = {
                    "tasks": len(work.costs),
                    "fingerprint": work.fingerprint,
                    "sweep": store.as_text(self.settings[number]),
                }
                work.collect(
                    ((task - first, arrays) for task, arrays in own),
                    paths[number],
                    lambda entries=entries: {**describe_run(), **entries},
                )
            record_provenance(file, self, describe_run())

    def _number_of(self, task: int) -> int:
        return int(self._firsts.searchsorted(task, "right")) - 1

    def _member(self, number: int) -> Any:
        work = self._at_hand.pop(number, None)
        if work is None:
            work = pickle.loads(self._pickles[number])
            if isinstance(work, UsesScratch):
                work.scratch = self.scratch / f"member-{number}"
                work.scratch.mkdir(exist_ok=True)
        self._at_hand = dict([*self._at_hand.items(), (number, work)][-_AT_HAND:])
        return work


class _SteppedSweep(SweepWork):
    """All ranks take one member after another."""

    chains: Sequence[range]

    def join(self, comm: Any, task: int, earlier: Arrays) -> None:
        number = self._number_of(task)
        self._at_hand = {}
        self._member(number).join(comm, task - int(self._firsts[number]), earlier)


def sweep_of(kind: str, members: Members, *others: Any) -> SweepWork:
    if not members.chains:
        return SweepWork(kind, members, *others)
    work = _SteppedSweep(kind, members, *others)
    work.chains = members.chains
    return work
