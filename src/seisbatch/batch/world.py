"""The ranks of a run. A world of one never loads MPI."""

import logging
import math
import os
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, NoReturn, TypeVar, cast

from seisbatch.batch.launch import (
    NO_MPI,
    launched_rank,
    launched_size,
    report_end,
    slurm_step_tasks,
    speaks_for_all,
)
from seisbatch.errors import SeisbatchError, SharedError, StoppedError, portable
from seisbatch.machine import mapped_files

T = TypeVar("T")

POLL_SECONDS = 0.001

log = logging.getLogger(__name__)


class World:
    def __init__(self) -> None:
        _refuse_separate_worlds()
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
        sent, told = self.comm.bcast((value, None if failure is None else portable(failure)))
        if told is not None:
            self._known_to_all = failure or told
            raise self._known_to_all
        return cast(T, sent if self.rank else value)

    @contextmanager
    def never_hanging(self) -> Iterator[None]:
        """End all ranks if this one fails in a way that the others will not hear of."""
        try:
            yield
        except BaseException as error:
            if self.size > 1 and error is not self._known_to_all and not isinstance(error, SharedError):
                # Many may have failed alike. The lowest gets to speak, and ends the others before they do.
                time.sleep(2 + math.log2(self.rank) if self.rank else 0)
                failure = portable(error)
                named = SeisbatchError(f"rank {self.rank}: {failure}")
                self.abort(failure if isinstance(failure, StoppedError) else named)
            raise

    def abort(self, failure: SeisbatchError) -> NoReturn:
        try:
            log.critical("%s", failure)
            report_end(failure.status)
            time.sleep(0.2)  # for the launcher to pass the message on
        finally:
            self.comm.Abort(failure.status)
            os._exit(failure.status)  # MPICH's abort only tells the launcher, and returns.


def wait(request: Any) -> None:
    """MPI's own waits spin, and would take the core from a rank that has work."""
    while not request.Test():
        time.sleep(POLL_SECONDS)


def _refuse_separate_worlds() -> None:
    if launched_rank() is None and (tasks := slurm_step_tasks()) > 1:
        _refuse(
            f"srun started {tasks} separate processes, not one MPI job; use srun --mpi=pmi2 (--mpi=pmix for "
            "Open MPI; srun --mpi=list names those on offer) or mpirun. If each process has a job or a shard "
            "of its own, set SEISBATCH_SERIAL=1"
        )


def load_mpi(*, start: bool = True) -> Any:
    """mpi4py's MPI. Some login nodes let the library be loaded and asked its name, but not started."""
    try:
        import mpi4py

        if not start:
            mpi4py.rc(initialize=False, finalize=True)
        from mpi4py import MPI
    except (ImportError, RuntimeError) as error:
        raise SeisbatchError(f"MPI cannot be loaded ({str(error).splitlines()[0]}); {NO_MPI}") from None
    if start and not MPI.Is_initialized():
        MPI.Init_thread()
    return MPI


def _join_mpi() -> Any:
    mpi, expected = load_mpi(start=False), launched_size()
    vendor = mpi.get_vendor()[0]
    cure = (
        f"use the mpirun of {vendor}, which is the library in use, or the matching srun --mpi plug-in. "
        "seisbatch doctor shows where they are"
    )
    # This pair does not get as far as a world of one: MPI aborts as it starts.
    speaks_only_pmix = "PMIX_RANK" in os.environ and "PMI_RANK" not in os.environ
    if speaks_only_pmix and vendor == "MPICH" and "pmix" not in mpi.Get_library_version().lower():
        _refuse(f"the launcher speaks PMIx, as Open MPI's does, and this MPICH does not; {cure}")
    comm = load_mpi().COMM_WORLD
    if expected not in (None, comm.size):
        _refuse(f"the launcher started {expected} ranks, but MPI sees {comm.size}; {cure}")
    _unname_shared_memory(comm)
    return comm


def _unname_shared_memory(comm: Any) -> None:
    """MPICH 5 names its shared memory after the job, and leaves it behind when it is killed or aborts.

    A requeued job has the same name, finds the old contents, and hangs in MPI_Init. Once all ranks have the
    memory, it needs no name.
    """
    comm.Barrier()
    for path in mapped_files(r"mpich_shm_\w+$"):
        with suppress(OSError):
            Path(path).unlink()


def _refuse(message: str) -> NoReturn:
    """The first process to exit has the launcher kill the rest, so those that keep silent wait a little."""
    if not speaks_for_all():
        time.sleep(2)
    raise SeisbatchError(message)
