"""Run tasks that all ranks take together, each from the result of the one before."""

import logging
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from seisbatch.batch import signals
from seisbatch.batch.parts import PartReader, PartWriter
from seisbatch.batch.run import Run
from seisbatch.batch.work import Arrays, SteppedWork
from seisbatch.batch.world import World
from seisbatch.errors import SeisbatchError, portable

log = logging.getLogger(__name__)


def take_steps(work: SteppedWork, world: World, run: Run | None, writer: PartWriter) -> None:
    """Only rank 0 has the `run`."""
    keeper = None if run is None else _Keeper(run, writer)

    def on_root(method: Callable[..., Any], *arguments: object) -> Any:
        return world.from_root(partial(method, keeper, *arguments))

    try:
        for chain in work.chains:
            first, arrays = on_root(_Keeper.resume, chain)
            for task in range(first, chain.stop):
                with signals.allowed():
                    if task == first:
                        work.join(world.comm, task, arrays)
                    arrays = work.compute(task)
                on_root(_Keeper.save, task, arrays)
        on_root(_Keeper.publish, [chain[-1] for chain in work.chains])
    except (Exception, KeyboardInterrupt) as error:
        if world.size > 1 or isinstance(error, SeisbatchError):
            raise
        log.debug("a step failed", exc_info=error)
        raise portable(error) from error
    finally:
        if keeper is not None:
            keeper.progress.close()


class _Keeper:
    def __init__(self, run: Run, writer: PartWriter) -> None:
        self._run, self._writer, self.progress = run, writer, run.start()

    def resume(self, chain: range) -> tuple[int, Arrays]:
        """The first task of a chain that is still to do, and the result of the one before."""
        last = max((task for task in chain if self._run.saved[task]), default=chain.start - 1)
        if last + 1 in (chain.start, chain.stop):
            return last + 1, {}
        ((_, arrays),) = self._reader([last]).in_order()
        return last + 1, arrays

    def save(self, task: int, arrays: Arrays) -> None:
        self._writer.add(task, arrays)
        self._writer.save()
        self.progress.advance(1, float(self._run.work.costs[task]))

    def publish(self, ends: list[int]) -> None:
        self.progress.close()
        self._run.stop_clock()
        self._run.publish(self._reader(ends).in_order())

    def _reader(self, tasks: list[int]) -> PartReader:
        return PartReader(self._run.parts, np.isin(np.arange(len(self._run.saved)), tasks))
