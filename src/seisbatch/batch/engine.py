"""Run a job from its inputs to its result, on however many ranks there are."""

import logging
import time
from collections.abc import Callable
from contextlib import ExitStack
from pathlib import Path

import numpy as np
from threadpoolctl import threadpool_limits

from seisbatch.batch.dispatch import Dispatcher, RemoteDispatcher
from seisbatch.batch.parts import Parts, PartWriter, parts_folder
from seisbatch.batch.progress import Progress, Snapshot, format_seconds
from seisbatch.batch.work import Work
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
        root = _Root(world, held)
        work = world.from_root(lambda: root.begin(prepare(), overwrite))
        dispatcher = root.dispatch() if world.rank == 0 else RemoteDispatcher(world)
        # With one BLAS thread, sums are in the same order on any number of ranks.
        with threadpool_limits(1):
            _compute(work, dispatcher, PartWriter(Parts(work.output, work.fingerprint), checkpoint_seconds))
        world.from_root(root.finish)
    return work.output


def check_room(work: Work) -> None:
    """Refuse an output that cannot be written, or that does not fit."""
    output = work.output
    if output.exists() and not output.is_file():
        raise InputError(f"the output {output} is a folder or a device; give a file name")
    require_folder_of(output)
    saved = sum(part.stat().st_size for part in parts_folder(output).glob("*.part"))
    require_disk(work.disk_bytes - saved, output.parent, "make the job smaller, or write it elsewhere")


def _compute(work: Work, dispatcher: Dispatcher | RemoteDispatcher, writer: PartWriter) -> None:
    failure, batch = None, list[int]()
    try:
        try:
            while batch := dispatcher.take(batch):
                for task in batch:
                    writer.add(task, work.compute(task))
        finally:
            writer.save()
    except (Exception, KeyboardInterrupt) as error:
        log.debug("a task failed", exc_info=True)
        failure = describe(error)
    dispatcher.leave(failure)


class _Root:
    """The steps that only rank 0 takes."""

    def __init__(self, world: World, held: ExitStack) -> None:
        self._world, self._held, self._started = world, held, time.monotonic()

    def begin(self, work: Work, overwrite: bool) -> Work:
        check_room(work)
        refuse_existing(work.output, overwrite)
        self._work, self._parts = work, Parts(work.output, work.fingerprint)
        self._held.enter_context(self._parts.claimed())
        self._saved = np.zeros(len(work.costs), bool)
        self._saved[list(self._parts.finished(verify=True))] = True
        log.info("%s", work.summary)
        resumed = f", {self._saved.sum()} of them saved by an earlier run" * bool(self._saved.any())
        log.info(
            "%d tasks on %d rank%s%s",
            len(work.costs),
            self._world.size,
            "s" * (self._world.size > 1),
            resumed,
        )
        return work

    def dispatch(self) -> Dispatcher:
        work, saved = self._work, self._saved
        fraction = float(work.costs[saved].sum() / work.costs.sum())
        first = Snapshot(work.fingerprint, self._world.size, len(saved), int(saved.sum()), fraction, None)
        progress = Progress(first, self._parts.folder)
        self._computing_from = time.monotonic()
        self._dispatcher = Dispatcher(self._world, work.costs, np.flatnonzero(~saved), progress)
        return self._dispatcher

    def finish(self) -> None:
        self._dispatcher.join()
        work, draft = self._work, self._parts.folder / "result.draft"
        run = {
            "ranks": self._world.size,
            "tasks": len(work.costs),
            "tasks_resumed": int(self._saved.sum()),
            "computing_seconds": time.monotonic() - self._computing_from,
            "fingerprint": work.fingerprint,
        }
        work.collect(self._parts.results(len(work.costs)), draft, run)
        publish(draft, work.output)
        self._parts.remove()
        log.info("wrote %s in %s", work.output, format_seconds(time.monotonic() - self._started))
