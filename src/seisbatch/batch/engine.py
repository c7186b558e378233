"""Run a job from its inputs to its result, on however many ranks there are."""

import logging
import time
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import ExitStack
from functools import partial
from pathlib import Path

import numpy as np
from threadpoolctl import threadpool_limits

from seisbatch.batch.dispatch import Dispatcher, RemoteDispatcher
from seisbatch.batch.parts import PartReader, Parts, PartWriter, parts_folder
from seisbatch.batch.progress import Progress, Snapshot, format_seconds
from seisbatch.batch.work import Arrays, SteppedWork, Work
from seisbatch.batch.world import World
from seisbatch.errors import InputError, describe
from seisbatch.files import publish, refuse_existing, require_folder_of
from seisbatch.machine import require_disk

CHECKPOINT_SECONDS = 30.0

log = logging.getLogger(__name__)


def run_work(
    prepare: Callable[[], Work], *, overwrite: bool = False, checkpoint_seconds: float = CHECKPOINT_SECONDS
) -> Path:
    """Call this on every rank. Only rank 0 calls `prepare`; a failure anywhere is raised everywhere."""
    world = World()
    with world.never_hanging(), ExitStack() as held:
        root = _Root(world, held, checkpoint_seconds)
        work = world.from_root(lambda: root.begin(prepare(), overwrite))
        # With one BLAS thread, sums are in the same order on any number of ranks.
        with threadpool_limits(1):
            if isinstance(work, SteppedWork):
                _take_steps(work, world, root)
                return work.output
            if world.rank > 0:
                _Shift(work, RemoteDispatcher(world), checkpoint_seconds).work_through()
            world.from_root(root.compute_and_collect)
    return work.output


def _take_steps(work: SteppedWork, world: World, root: "_Root") -> None:
    first, arrays = world.from_root(root.last_saved_step)
    work.join(world.comm, arrays)
    try:
        for task in range(first, len(work.costs)):
            arrays = work.compute(task)
            world.from_root(partial(root.save_step, task, arrays))
    finally:
        root.end_steps()
    world.from_root(lambda: root.publish([(len(work.costs) - 1, arrays)]))


def check_room(work: Work) -> None:
    """Refuse an output that cannot be written, or that does not fit."""
    output = work.output
    if output.exists() and not output.is_file():
        raise InputError(f"the output {output} is a folder or a device; give a file name")
    require_folder_of(output)
    saved = sum(part.stat().st_size for part in parts_folder(output).glob("*.part"))
    require_disk(work.disk_bytes - saved, output.parent, "make the job smaller, or write it elsewhere")


class _Shift:
    """One rank's share of the computing."""

    def __init__(
        self, work: Work, dispatcher: Dispatcher | RemoteDispatcher, checkpoint_seconds: float
    ) -> None:
        self._work, self._dispatcher, self._ended = work, dispatcher, False
        self._writer = PartWriter(Parts(work.output, work.fingerprint), checkpoint_seconds)

    def results(self) -> Iterator[tuple[int, Arrays]]:
        batch: list[int] = []
        while batch := self._dispatcher.take(batch):
            for task in batch:
                arrays = self._work.compute(task)
                self._writer.add(task, arrays)
                yield task, arrays

    def work_through(self) -> None:
        try:
            for _ in self.results():
                pass
        except (Exception, KeyboardInterrupt) as error:
            self.end(error)
        self.end()

    def end(self, failure: BaseException | None = None) -> None:
        """Save what is finished and tell the dispatcher, once."""
        if self._ended:
            return
        self._ended = True
        try:
            self._writer.save()
        except (Exception, KeyboardInterrupt) as error:
            failure = failure or error
        if failure is not None:
            log.debug("this rank failed", exc_info=failure)
        self._dispatcher.leave(None if failure is None else describe(failure))


class _Root:
    """Rank 0, which also prepares the work and collects it.

    It collects between its own tasks. As tasks go out on demand, the other ranks make up for that time,
    and little is left to merge when they finish.
    """

    def __init__(self, world: World, held: ExitStack, checkpoint_seconds: float) -> None:
        self._world, self._held, self._checkpoint_seconds = world, held, checkpoint_seconds
        self._started = time.monotonic()
        self._progress: Progress | None = None

    def begin(self, work: Work, overwrite: bool) -> Work:
        check_room(work)
        refuse_existing(work.output, overwrite)
        self._work, self._parts = work, Parts(work.output, work.fingerprint)
        self._held.enter_context(self._parts.claimed())
        saved, ranks = np.zeros(len(work.costs), bool), self._world.size
        saved[list(self._parts.finished(verify=True))] = True
        self._pending = np.flatnonzero(~saved)
        tasks, resumed = len(saved), int(saved.sum())
        log.info("%s", work.summary)
        earlier = f", {resumed} of them saved by an earlier run" * bool(resumed)
        log.info("%d task%s on %d rank%s%s", tasks, "s" * (tasks != 1), ranks, "s" * (ranks > 1), earlier)
        fraction = float(work.costs[saved].sum() / work.costs.sum())
        self._first = Snapshot(work.fingerprint, ranks, tasks, resumed, fraction, None)
        return work

    def compute_and_collect(self) -> None:
        self._computing_from = time.monotonic()
        progress = Progress(self._first, self._parts.folder)
        dispatcher = Dispatcher(self._world, self._work.costs, self._pending, progress)
        shift = _Shift(self._work, dispatcher, self._checkpoint_seconds)
        try:
            self.publish(self._results(shift, dispatcher))
        except (Exception, KeyboardInterrupt) as error:
            shift.end(error)
            dispatcher.join()
            raise

    def publish(self, results: Iterable[tuple[int, Arrays]]) -> None:
        work, draft = self._work, self._parts.folder / "result.draft"
        try:
            work.collect(results, draft, self._describe_run)
        except BaseException:
            draft.unlink(missing_ok=True)
            raise
        publish(draft, work.output)
        self._parts.remove()
        log.info("wrote %s in %s", work.output, format_seconds(time.monotonic() - self._started))

    def last_saved_step(self) -> tuple[int, Arrays]:
        """The first task of a `SteppedWork` that is still to do, and the result of the one before."""
        self._computing_from, self._computing_seconds = time.monotonic(), 0.0
        self._progress = Progress(self._first, self._parts.folder)
        reader, saved = PartReader(self._parts, len(self._work.costs)), self._parts.finished(verify=False)
        for task in set(range(len(self._work.costs))) - {max(saved, default=-1)}:
            reader.skip(task)
        return max(saved, default=-1) + 1, dict(reader.rest()).get(max(saved, default=-1), {})

    def save_step(self, task: int, arrays: Arrays) -> None:
        PartWriter(self._parts, 0).add(task, arrays)
        self._computing_seconds = time.monotonic() - self._computing_from
        if self._progress is not None:
            self._progress.advance(1, float(self._work.costs[task] / self._work.costs.sum()))

    def end_steps(self) -> None:
        if self._progress is not None:
            self._progress.close()

    def _results(self, shift: _Shift, dispatcher: Dispatcher) -> Iterator[tuple[int, Arrays]]:
        reader = PartReader(self._parts, len(self._work.costs))
        for task, arrays in shift.results():
            reader.skip(task)
            yield task, arrays
            yield from reader.arrived()
        shift.end()
        dispatcher.join()
        self._computing_seconds = time.monotonic() - self._computing_from
        yield from reader.rest()

    def _describe_run(self) -> Mapping[str, object]:
        first = self._first
        return {
            "ranks": first.ranks,
            "tasks": first.tasks,
            "tasks_resumed": first.done,
            "computing_seconds": self._computing_seconds,
            "fingerprint": first.fingerprint,
        }
