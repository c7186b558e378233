"""Run a job from its inputs to its result, on however many ranks there are."""

import logging
from collections.abc import Callable, Iterator
from contextlib import ExitStack
from functools import partial
from pathlib import Path

import numpy as np
from threadpoolctl import threadpool_limits

from seisbatch.batch import folder, signals
from seisbatch.batch.dispatch import Dispatcher, RemoteDispatcher
from seisbatch.batch.parts import PartReader, Parts, PartWriter
from seisbatch.batch.run import Run, refuse_shards_of_steps
from seisbatch.batch.shards import Shard
from seisbatch.batch.steps import take_steps
from seisbatch.batch.work import Arrays, CollectsInOrder, SteppedWork, Work, give_scratch
from seisbatch.batch.world import World
from seisbatch.errors import portable

CHECKPOINT_SECONDS = 30.0

_LOOK_SECONDS = 0.02

log = logging.getLogger(__name__)


def run_work(
    prepare: Callable[[], Work],
    *,
    overwrite: bool = False,
    checkpoint_seconds: float = CHECKPOINT_SECONDS,
    shard: Shard | None = None,
    job: str = "",
) -> Path:
    """Call this on every rank. Only rank 0 calls `prepare`; a failure anywhere is raised everywhere.

    A `shard` saves its share of the tasks for `merge_work`. The path of the `job` file is kept for messages.
    """
    runs: list[Run] = []  # Only rank 0 has one.

    def begin() -> tuple[Work, Path | None]:
        with signals.allowed():
            work = prepare()
            if shard is not None:
                refuse_shards_of_steps(work, "leave out --shard")
            if not overwrite and clear_if_finished(work):
                return work, None
            runs.append(Run(work, held, folder.label_of(shard), world.size, overwrite, job))
        give_scratch(work, runs[0].drafts)
        return work, runs[0].drafts

    with signals.held(), ExitStack() as held, (world := World()).never_hanging():
        work, drafts = world.from_root(begin)
        if drafts is None:
            return work.output
        writer = PartWriter(
            Parts(work.output, work.fingerprint, len(work.costs), shard), drafts, checkpoint_seconds
        )
        # With one BLAS thread, sums are in the same order on any number of ranks.
        with threadpool_limits(1):
            if isinstance(work, SteppedWork):
                take_steps(work, world, runs[0] if runs else None, writer)
                return work.output
            if world.rank > 0:
                _Shift(work, RemoteDispatcher(world), writer).work_through()
            world.from_root(lambda: _lead(runs[0], world, writer))
    return work.output


def clear_if_finished(work: Work) -> bool:
    """Tidy up after a run that was killed between putting its result in place and removing its parts."""
    if not (work.output.is_file() and folder.parts_folder(work.output).is_dir()):
        return False
    from seisbatch.batch.results import is_result_of

    if not is_result_of(work):
        return False
    with folder.claimed(work.output, folder.WHOLE):
        folder.remove(work.output)
    log.info("%s is finished already", work.output)
    return True


class _Shift:
    """One rank's share of the computing."""

    def __init__(self, work: Work, dispatcher: Dispatcher | RemoteDispatcher, writer: PartWriter) -> None:
        self._work, self._dispatcher, self._writer, self._ended = work, dispatcher, writer, False

    def results(
        self, between_batches: Callable[[], Iterator[tuple[int, Arrays]]]
    ) -> Iterator[tuple[int, Arrays]]:
        while (batch := self._dispatcher.take(self._writer.news())).tasks:
            for task in batch.tasks:
                with signals.allowed():
                    arrays = self._work.compute(task)
                self._writer.add(task, arrays)
                yield task, arrays
            if isinstance(self._dispatcher, RemoteDispatcher):
                self._writer.save_if_ending(batch.seconds_left)
            yield from between_batches()

    def work_through(self) -> None:
        try:
            for _ in self.results(partial(iter, ())):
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
        self._dispatcher.leave(self._writer.news(), None if failure is None else portable(failure))


def _lead(run: Run, world: World, writer: PartWriter) -> None:
    """Rank 0 hands out tasks, takes some itself, and collects unless the run is a shard."""
    work, pending = run.work, np.flatnonzero(run.share & ~run.saved)
    earlier = run.parts.paths()
    dispatcher = Dispatcher(world, work.costs, pending, run.start(), run.parts.folder)
    shift, reader = _Shift(work, dispatcher, writer), PartReader(run.parts, run.share)
    try:
        if run.shard is None and not isinstance(work, CollectsInOrder):
            run.publish(_as_they_come(run, shift, dispatcher, reader, earlier))
            return
        shift.work_through()
        while dispatcher.others_remain(_LOOK_SECONDS):
            if (request := signals.received()) is not None:
                dispatcher.fail(portable(request))
        dispatcher.join()
        run.stop_clock()
        if run.shard is None:
            run.publish(reader.in_order())
        else:
            log.info("shard %s is saved; once all are, merge them", run.shard)
    except (Exception, KeyboardInterrupt) as error:
        shift.end(error)
        dispatcher.fail(portable(error))
        dispatcher.join()
        raise


def _as_they_come(
    run: Run, shift: _Shift, dispatcher: Dispatcher, reader: PartReader, earlier: list[Path]
) -> Iterator[tuple[int, Arrays]]:
    """Rank 0 takes a task only when no part waits to be merged, so on many ranks it does little else."""

    def arrived() -> Iterator[tuple[int, Arrays]]:
        return reader.read(dispatcher.arrivals())

    yield from reader.read(earlier)
    for task, arrays in shift.results(arrived):
        reader.skip(task)
        yield task, arrays
    shift.end()
    while dispatcher.others_remain(_LOOK_SECONDS):
        signals.check()
        yield from arrived()
    dispatcher.join()
    run.stop_clock()
    yield from arrived()
    reader.require_all()
