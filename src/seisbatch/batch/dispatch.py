"""Hand out tasks on demand, costliest first, while rank 0 computes too.

A thread of rank 0 answers the other ranks. MPI makes progress only inside its own calls, so a shared
counter would need such a thread as well; with messages, reports and failures travel the same way. While
the thread runs, it is the only one on rank 0 that calls MPI.
"""

import sys
import threading
import time
from collections import deque
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from seisbatch.arrays import Floats, Integers
from seisbatch.batch.progress import Progress, counted
from seisbatch.batch.world import POLL_SECONDS, World
from seisbatch.errors import SeisbatchError, portable

GRACE_SECONDS = 10.0
"""After a failure, how long the other ranks have to finish their tasks and save."""

_BATCHES_PER_RANK = 200  # Cheap tasks go out together, so that messages do not outweigh them.
_BATCH_SECONDS = 0.5
_SWITCH_SECONDS = 1e-5  # At Python's 5 ms, every MPI call of the thread would wait that long for its turn.
_TAG = 96


class _Report(NamedTuple):
    """A rank's message: the parts that it has saved since the last, and whether it is leaving, and why."""

    rank: int
    parts: Sequence[str]
    leaving: bool
    failure: SeisbatchError | None


class Batch(NamedTuple):
    tasks: list[int]
    """Empty when it is time to stop."""
    seconds_left: float
    """Of the whole run, as far as rank 0 can tell."""


def batches(costs: Floats, pending: Integers, ranks: int) -> Iterator[Integers]:
    """The pending tasks in the order and the groups in which they are handed out."""
    order = pending[np.argsort(-costs[pending], kind="stable")]
    before, start = np.append(0, np.cumsum(costs[order])), 0
    batch_cost = min(before[-1] / (_BATCHES_PER_RANK * ranks), _BATCH_SECONDS)
    while start < len(order):
        stop = max(int(before.searchsorted(before[start] + batch_cost, "right")) - 1, start + 1)
        yield order[start:stop]
        start = stop


class Dispatcher:
    """Rank 0's source of tasks, and through its thread everyone's."""

    def __init__(
        self, world: World, costs: Floats, pending: Integers, progress: Progress, folder: Path
    ) -> None:
        self._world, self._costs, self._progress, self._folder = world, costs, progress, folder
        self._batches, self._lock = batches(costs, pending, world.size), threading.Lock()
        self._in_hand: dict[int, Integers] = {}
        self._arrived: deque[str] = deque()
        self._failure: SeisbatchError | None = None
        self._deadline = np.inf
        self._computing = world.size
        self._thread = threading.Thread(target=self._serve, daemon=True)
        if world.size > 1:
            self._thread.start()

    def take(self, _: Sequence[Path]) -> Batch:
        """The next tasks. Asking says that the last is done."""
        return self._next_for(0)

    def leave(self, _: Sequence[Path], failure: SeisbatchError | None) -> None:
        with self._lock:
            self._computing -= 1
        if failure is not None:
            self.fail(failure)

    def fail(self, failure: SeisbatchError) -> None:
        """Stop handing out tasks. The first failure is the one that is reported."""
        with self._lock:
            if self._failure is None:
                self._failure = type(failure)(f"{failure}. A new run resumes from the tasks that are saved")
                self._deadline = time.monotonic() + GRACE_SECONDS

    def arrivals(self) -> Iterator[Path]:
        """Parts that other ranks have saved, each once. Listing a folder would be slow, and on NFS stale."""
        while self._arrived and self._failure is None:
            yield self._folder / self._arrived.popleft()

    def others_remain(self, seconds: float) -> bool:
        if self._thread.is_alive():
            self._thread.join(seconds)
        return self._thread.is_alive()

    def join(self) -> None:
        """Wait until every rank has saved its work, then raise the first failure."""
        if self._world.size > 1:
            self._thread.join()
        self._progress.close()
        if self._failure is not None:
            raise self._failure

    def _next_for(self, rank: int) -> Batch:
        with self._lock:
            if (done := self._in_hand.pop(rank, None)) is not None:
                self._progress.advance(len(done), float(self._costs[done].sum()))
            if self._failure is not None or (batch := next(self._batches, None)) is None:
                return Batch([], 0.0)
            self._in_hand[rank] = batch
            return Batch(batch.tolist(), self._progress.seconds_left or np.inf)

    def _serve(self) -> None:
        comm, usual_switch = self._world.comm, sys.getswitchinterval()
        sys.setswitchinterval(_SWITCH_SECONDS)
        try:
            while self._computing:
                if self._failure is not None and time.monotonic() > self._deadline:
                    # Not a mere stop, to be requeued: srun also sends SIGTERM when a rank has died.
                    silent = counted(self._computing, "rank")
                    raise SeisbatchError(f"{self._failure}; {silent} had died or did not stop in time")
                if (message := comm.improbe(tag=_TAG)) is None:
                    time.sleep(POLL_SECONDS)
                    continue
                report = message.recv()
                self._arrived.extend(report.parts)
                if report.leaving:
                    self.leave((), report.failure)
                else:
                    comm.send(self._next_for(report.rank), dest=report.rank, tag=_TAG)
        except Exception as error:
            try:
                self._progress.close()
            finally:
                self._world.abort(portable(error))
        finally:
            sys.setswitchinterval(usual_switch)


class RemoteDispatcher:
    """The dispatcher as the other ranks see it."""

    def __init__(self, world: World) -> None:
        self._comm: Any = world.comm

    def take(self, parts: Sequence[Path]) -> Batch:
        self._report(parts, False, None)
        while (message := self._comm.improbe(source=0, tag=_TAG)) is None:
            time.sleep(POLL_SECONDS / 5)
        return message.recv()

    def leave(self, parts: Sequence[Path], failure: SeisbatchError | None) -> None:
        self._report(parts, True, failure)

    def _report(self, parts: Sequence[Path], leaving: bool, failure: SeisbatchError | None) -> None:
        self._comm.send(_Report(self._comm.rank, [path.name for path in parts], leaving, failure), 0, _TAG)
