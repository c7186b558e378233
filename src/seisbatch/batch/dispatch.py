"""Hand out tasks on demand, costliest first, while rank 0 computes too.

A thread of rank 0 answers the other ranks. MPI makes progress only inside its own calls, so a shared
counter would need such a thread as well; with messages, reports and failures travel the same way. While
the thread runs, it is the only one on rank 0 that calls MPI.
"""

import threading
import time
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from seisbatch.arrays import Floats, Integers
from seisbatch.batch.progress import Progress
from seisbatch.batch.world import POLL_SECONDS, World
from seisbatch.errors import SeisbatchError, describe

GRACE_SECONDS = 10.0
"""After a failure, how long the other ranks have to finish their tasks and save."""

_BATCHES_PER_RANK = 200  # Cheap tasks go out together, so that messages do not outweigh them.
_BATCH_SECONDS = 0.5
_TAG = 96


class _Report(NamedTuple):
    """A rank's message: what it has done since the last, and whether it is leaving, and why."""

    rank: int
    done: Sequence[int]
    leaving: bool
    failure: str | None


class Dispatcher:
    """Rank 0's source of tasks, and through its thread everyone's."""

    def __init__(self, world: World, costs: Floats, pending: Integers, progress: Progress) -> None:
        self._world, self._progress, self._shares = world, progress, costs / costs.sum()
        self._order = pending[np.argsort(-costs[pending], kind="stable")]
        self._cost_before = np.append(0, np.cumsum(costs[self._order]))
        self._batch_cost = min(self._cost_before[-1] / (_BATCHES_PER_RANK * world.size), _BATCH_SECONDS)
        self._position, self._lock = 0, threading.Lock()
        self._failure: str | None = None
        self._deadline = np.inf
        self._computing = world.size
        self._thread = threading.Thread(target=self._serve, daemon=True)
        if world.size > 1:
            self._thread.start()

    def take(self, done: Sequence[int]) -> list[int]:
        """Report the last batch and get the next, which is empty when it is time to stop."""
        if done:
            self._progress.advance(len(done), float(self._shares[done].sum()))
        with self._lock:
            if self._failure is not None:
                return []
            start = self._position
            fits = (
                np.searchsorted(self._cost_before, self._cost_before[start] + self._batch_cost, "right") - 1
            )
            self._position = min(max(int(fits), start + 1), len(self._order))
            return self._order[start : self._position].tolist()

    def leave(self, failure: str | None) -> None:
        with self._lock:
            self._computing -= 1
            if failure is not None and self._failure is None:
                self._failure = f"{failure}. Finished tasks are saved, and a new run resumes from them"
                self._deadline = time.monotonic() + GRACE_SECONDS

    def join(self) -> None:
        """Wait until every rank has saved its work, then raise the first failure."""
        if self._world.size > 1:
            self._thread.join()
        self._progress.close()
        if self._failure is not None:
            raise SeisbatchError(self._failure)

    def _serve(self) -> None:
        comm = self._world.comm
        try:
            while self._computing:
                if time.monotonic() > self._deadline:
                    raise SeisbatchError(self._failure)
                if (message := comm.improbe(tag=_TAG)) is None:
                    time.sleep(POLL_SECONDS)
                elif (report := message.recv()).leaving:
                    self.leave(report.failure)
                else:
                    comm.send(self.take(report.done), dest=report.rank, tag=_TAG)
        except Exception as error:
            try:
                self._progress.close()
            finally:
                self._world.abort(describe(error))


class RemoteDispatcher:
    """The dispatcher as the other ranks see it."""

    def __init__(self, world: World) -> None:
        self._comm: Any = world.comm

    def take(self, done: Sequence[int]) -> list[int]:
        self._comm.send(_Report(self._comm.rank, done, False, None), dest=0, tag=_TAG)
        while (message := self._comm.improbe(source=0, tag=_TAG)) is None:
            time.sleep(POLL_SECONDS / 5)
        return message.recv()

    def leave(self, failure: str | None) -> None:
        self._comm.send(_Report(self._comm.rank, (), True, failure), dest=0, tag=_TAG)
