"""The ranks of a run. A world of one never loads MPI."""

import logging
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, TypeVar

from seisbatch.batch.launch import NO_MPI, launched_rank, launched_size
from seisbatch.errors import SeisbatchError, SharedError, describe

T = TypeVar("T")

POLL_SECONDS = 0.001

log = logging.getLogger(__name__)


class World:
    def __init__(self) -> None:
        # A script in a step of one task runs many commands, and a launcher lets MPI start only once.
        alone = launched_rank() is None or launched_size() == 1
        self.comm: Any = None if alone else _join_mpi()
        self.rank: int = self.comm.rank if self.comm else 0
        self.size: int = self.comm.size if self.comm else 1
        self._known_to_all: BaseException | None = None

    def from_root(self, action: Callable[[], T]) -> T:
        """Run `action` on rank 0 while the others sleep. Every rank gets its value, or its failure."""
        if self.size == 1:
            return action()
        value, failure = None, None
        if self.rank == 0:
            try:
                value = action()
            except (Exception, KeyboardInterrupt) as error:
                failure = error
        wait(self.comm.Ibarrier())
        told = None if failure is None else SeisbatchError(describe(failure))
        value, told = self.comm.bcast((value, told))
        if told is not None:
            self._known_to_all = failure or told
            raise self._known_to_all
        return value

    @contextmanager
    def never_hanging(self) -> Iterator[None]:
        """End all ranks if this one fails in a way that the others will not hear of."""
        try:
            yield
        except BaseException as error:
            if self.size > 1 and error is not self._known_to_all and not isinstance(error, SharedError):
                self.abort(f"rank {self.rank}: {describe(error)}")
            raise

    def abort(self, message: str) -> None:
        try:
            log.critical("%s", message)
            time.sleep(0.2)  # for the launcher to pass the message on
        finally:
            self.comm.Abort(1)


def wait(request: Any) -> None:
    """MPI's own waits spin, and would take the core from a rank that has work."""
    while not request.Test():
        time.sleep(POLL_SECONDS)


def _join_mpi() -> Any:
    try:
        from mpi4py import MPI
    except (ImportError, RuntimeError) as error:
        raise SeisbatchError(f"MPI cannot be loaded ({str(error).splitlines()[0]}); {NO_MPI}") from None
    expected = launched_size()
    if expected not in (None, MPI.COMM_WORLD.size):
        raise SeisbatchError(
            f"the launcher started {expected} ranks, but MPI sees {MPI.COMM_WORLD.size}; "
            f"use the mpirun of {MPI.get_vendor()[0]}, which is the library in use"
        )
    return MPI.COMM_WORLD
