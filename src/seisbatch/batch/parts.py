"""Checkpoints: the finished tasks of a job, in part files beside its output.

A part is named for the job's fingerprint. It gets that name only when it is whole and on the disk, and its
checksums reveal later damage.
"""

import logging
import threading
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from itertools import pairwise
from pathlib import Path

import numpy as np

from seisbatch.arrays import Array
from seisbatch.batch.folder import label_of, parts_folder, shard_of, token
from seisbatch.batch.records import DamagedError, Records, RecordWriter
from seisbatch.batch.shards import Shard
from seisbatch.batch.work import Arrays
from seisbatch.errors import SeisbatchError
from seisbatch.files import publish

PART_BYTES = 32e6
"""A part this large is saved early, so that it can be merged while the run goes on."""

_SHARE_THE_FOLDER = (
    "all ranks must see that folder and nothing else may change it, so put the output on a shared file "
    "system and run again"
)

log = logging.getLogger(__name__)


class DamagedPartError(SeisbatchError):
    """A part failed its checksum on the way into the result, and has been dropped."""


def is_due_early(age_s: float, seconds_left: float) -> bool:
    """Near the end parts are saved ever sooner, so that little is left to merge when the ranks fall idle."""
    return age_s >= max(seconds_left / 4, 1.0)


class Parts:
    """Those of a job with `count` tasks, as one shard of it sees them, or a run of the whole."""

    def __init__(self, output: Path, fingerprint: str, count: int, shard: Shard | None = None) -> None:
        self.folder, self.fingerprint, self.count = parts_folder(output), fingerprint, count
        self._prefix, self._shard = fingerprint[:16], shard

    def paths(self) -> list[Path]:
        """Without those of sibling shards, or each of a thousand would open all the others' parts."""
        found = sorted(self.folder.glob(f"{self._prefix}-*-*.part"))
        return found if self._shard is None else [path for path in found if not self._of_sibling(path)]

    def _of_sibling(self, path: Path) -> bool:
        theirs, ours = shard_of(path.name.split("-")[1]), self._shard
        return theirs is not None and ours is not None and theirs.total == ours.total and theirs != ours

    def has_stale(self) -> bool:
        """Whether there are parts of other inputs."""
        return any(not path.name.startswith(self._prefix) for path in self.folder.glob("*.part"))

    def new_path(self) -> Path:
        return self.folder / f"{self._prefix}-{label_of(self._shard)}-{token()}.part"

    def saved(self, verify: Array | None = None) -> Array:
        """Whether each task is saved.

        Parts with a task to `verify` are read whole, and dropped if damaged.
        """
        saved = np.zeros(self.count, bool)
        for path in self.paths():
            try:
                part = Records(path, self.fingerprint)
                if verify is not None and verify[part.tasks].any():
                    part.verify()
                saved[part.tasks] = True
            except FileNotFoundError:
                pass
            except DamagedError:
                if verify is not None:
                    log.warning("%s is damaged; its tasks must be computed again", path)
                    path.unlink(missing_ok=True)
        return saved


class PartWriter:
    """One rank's results, in a draft that becomes a part within `seconds`, even during a long task."""

    def __init__(self, parts: Parts, drafts: Path, seconds: float) -> None:
        self._parts, self._drafts, self._seconds = parts, drafts, seconds
        self._lock = threading.RLock()
        self._draft: RecordWriter | None = None
        self._timer: threading.Timer | None = None
        self._failure: Exception | None = None
        self._news: list[Path] = []

    def add(self, task: int, arrays: Arrays) -> None:
        with self._lock:
            if self._failure is not None:
                raise self._failure
            draft = self._draft or self._start()
            try:
                draft.add(task, arrays)
            except BaseException:
                self._draft = None
                draft.discard()
                raise
            if not self._seconds or draft.size >= PART_BYTES:
                self.save()

    def save(self) -> None:
        with self._lock:
            if self._timer is not None:
                self._timer.cancel()
            if self._failure is not None:
                raise self._failure
            draft, self._draft = self._draft, None
            if draft is not None:
                try:
                    draft.finish()
                    publish(draft.path, path := self._parts.new_path())
                finally:
                    draft.discard()
                self._news.append(path)

    def save_if_ending(self, seconds_left: float) -> None:
        with self._lock:
            if self._draft is not None and is_due_early(time.monotonic() - self._begun, seconds_left):
                self.save()

    def news(self) -> list[Path]:
        """The parts saved since the last call."""
        with self._lock:
            news, self._news = self._news, []
        return news

    def _start(self) -> RecordWriter:
        self._begun = time.monotonic()
        self._draft = RecordWriter(self._drafts / f"{token()}.draft", self._parts.fingerprint)
        if 0 < self._seconds < threading.TIMEOUT_MAX:
            self._timer = threading.Timer(self._seconds, self._save_when_due)
            self._timer.daemon = True
            self._timer.start()
        return self._draft

    def _save_when_due(self) -> None:
        with self._lock:
            try:
                self.save()
            except Exception as error:
                self._failure = error


class PartReader:
    """Gives each `wanted` task once, holding one in memory at a time."""

    def __init__(self, parts: Parts, wanted: Array) -> None:
        self._parts, self._wanted = parts, wanted.copy()

    def skip(self, task: int) -> None:
        self._wanted[task] = False

    def read(self, paths: Iterable[Path]) -> Iterator[tuple[int, Arrays]]:
        for path in paths:
            with self._reading(path):
                part = Records(path, self._parts.fingerprint)
                yield from part.read(self._take(part))

    def in_order(self) -> Iterator[tuple[int, Arrays]]:
        """All that are wanted, by rising number."""
        parts, places = [], np.zeros((2, self._parts.count), np.int64)
        wanted = self._wanted.copy()
        for path in self._parts.paths():
            with self._reading(path):
                parts.append(part := Records(path, self._parts.fingerprint))
            positions = self._take(part)
            places[0, part.tasks[positions]], places[1, part.tasks[positions]] = len(parts) - 1, positions
        self.require_all()
        which, positions = places[:, wanted]
        for start, stop in pairwise([*np.flatnonzero(np.diff(which, prepend=-1)), len(which)]):
            with self._reading(parts[which[start]].path):
                yield from parts[which[start]].read(positions[start:stop])

    def require_all(self) -> None:
        if self._wanted.any():
            raise SeisbatchError(
                f"{self._wanted.sum()} finished tasks are not in {self._parts.folder}; {_SHARE_THE_FOLDER}"
            )

    def _take(self, part: Records) -> Array:
        positions = np.flatnonzero(self._wanted[part.tasks])
        self._wanted[part.tasks] = False
        return positions

    @contextmanager
    def _reading(self, path: Path) -> Iterator[None]:
        try:
            yield
        except FileNotFoundError:
            raise SeisbatchError(f"{path} is gone; {_SHARE_THE_FOLDER}") from None
        except DamagedError:
            with suppress(OSError):
                path.unlink()
            raise DamagedPartError(f"{path} is damaged; its tasks must be computed again") from None
