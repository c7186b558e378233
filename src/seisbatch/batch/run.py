"""What rank 0 keeps of a run: its claim on the output, what is saved already, and the result."""

import logging
import os
import re
import time
from collections.abc import Iterable, Mapping
from contextlib import ExitStack

import numpy as np

from seisbatch.arrays import Array
from seisbatch.batch import folder, signals
from seisbatch.batch.parts import Parts
from seisbatch.batch.progress import Progress, counted, format_seconds
from seisbatch.batch.shards import Shard, shard_of_tasks
from seisbatch.batch.work import Arrays, SteppedWork, Work
from seisbatch.errors import InputError
from seisbatch.files import publish, refuse_existing, require_folder_of
from seisbatch.machine import require_disk

log = logging.getLogger(__name__)


def check_room(work: Work) -> None:
    """Refuse an output that cannot be written, or that does not fit."""
    output = work.output
    if output.exists() and not output.is_file():
        raise InputError(f"the output {output} is a folder or a device; give a file name")
    require_folder_of(output)
    needed = work.disk_bytes - folder.bytes_in(output)
    require_disk(needed, output.parent, "make the job smaller, or write it elsewhere")


def refuse_shards_of_steps(work: Work, instead: str) -> None:
    if isinstance(work, SteppedWork):
        raise InputError(
            "all ranks of a tomography work together, so it runs as one MPI job and cannot be divided "
            f"into an array of shards; {instead}"
        )


class Run:
    """The claim lasts as long as `held`.

    With the label of a merge, saved tasks are checked as they are read.
    """

    def __init__(
        self, work: Work, held: ExitStack, label: str, ranks: int, overwrite: bool, job: str
    ) -> None:
        self._started = time.monotonic()
        self.work, self.ranks, self.shard = work, ranks, folder.shard_of(label)
        check_room(work)
        refuse_existing(work.output, overwrite)
        self.drafts = held.enter_context(folder.claimed(work.output, label))
        refuse_existing(work.output, overwrite)  # The run that had the claim may have just finished.
        self.parts = Parts(work.output, work.fingerprint, len(work.costs), self.shard)
        self.share = self._share(self.shard)
        self.saved = self.parts.saved(None if label == folder.MERGE else self.share) & self.share
        self._computing_seconds = 0.0
        if label != folder.MERGE:
            if self.parts.has_stale():
                log.warning(
                    "the inputs have changed, so the earlier checkpoints in %s are not used",
                    self.parts.folder,
                )
            shards = self.shard.total if self.shard else 0
            plan = folder.Plan(work.fingerprint, work.summary, job, shards, work.costs)
            folder.write_plan(work.output, plan, self.drafts)
        log.info("%s", work.summary)

    def _share(self, shard: Shard | None) -> Array:
        if shard is None:
            return np.ones(len(self.work.costs), bool)
        return shard_of_tasks(self.work.costs, shard.total) == shard.number

    def start(self) -> Progress:
        """Say what is to be done, and start the clock."""
        tasks, resumed = int(self.share.sum()), int(self.saved.sum())
        shard = f"shard {self.shard}: " * (self.shard is not None)
        earlier = f", {resumed} of them saved by an earlier run" * bool(resumed)
        log.info("%s%s on %s%s", shard, counted(tasks, "task"), counted(self.ranks, "rank"), earlier)
        self._computing_from = time.monotonic()
        return Progress(self.drafts, self.ranks, self.work.costs[self.share], self.saved[self.share])

    def stop_clock(self) -> None:
        self._computing_seconds = time.monotonic() - self._computing_from

    def publish(self, results: Iterable[tuple[int, Arrays]]) -> None:
        draft = self.drafts / "result.draft"
        try:
            with signals.allowed():
                self.work.collect(signals.shielded(results), draft, self._describe)
        except Exception as error:
            raise _underlying(error) from None
        publish(draft, self.work.output)
        folder.remove(self.work.output)
        log.info("wrote %s in %s", self.work.output, format_seconds(time.monotonic() - self._started))

    def _describe(self) -> Mapping[str, object]:
        return {
            "ranks": self.ranks,
            "tasks": len(self.saved),
            "tasks_resumed": int(self.saved.sum()),
            "computing_seconds": self._computing_seconds,
            "fingerprint": self.work.fingerprint,
        }


def _underlying(error: Exception) -> BaseException:
    """HDF5 buries the system's reason in pages of text, and after one failure to write it fails to close."""
    cause: BaseException | None = error
    while cause is not None:
        if isinstance(cause, KeyboardInterrupt):
            return cause
        if match := re.search(r"errno = (\d+)", str(cause)):
            return OSError(int(match[1]), os.strerror(int(match[1])))
        cause = cause.__context__
    return error
