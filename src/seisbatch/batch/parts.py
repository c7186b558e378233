"""Checkpoints: the finished tasks of a run, in part files beside its output.

A part is a zip of .npy arrays, named for the job's fingerprint. It gets that name only when it is whole
and on the disk, and its checksums reveal later damage. The parts are the only state of a run.
"""

import json
import logging
import os
import shutil
import time
import zipfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from seisbatch.batch.work import Arrays
from seisbatch.errors import InputError, SeisbatchError
from seisbatch.files import locked, publish

_INDEX = "index.json"
_PART_BYTES = 32e6  # A part this large is saved early, so that it can be merged while the run goes on.
_LOOK_SECONDS = 0.5
_DAMAGE = (zipfile.BadZipFile, KeyError, ValueError, EOFError, NotImplementedError, RuntimeError)

log = logging.getLogger(__name__)


def parts_folder(output: Path) -> Path:
    return output.with_name(output.name + ".parts")


def is_running(output: Path) -> bool:
    try:
        with locked(parts_folder(output) / "lock", wait=False):
            return False
    except BlockingIOError:
        return True


class Parts:
    def __init__(self, output: Path, fingerprint: str) -> None:
        self.output, self.folder, self._prefix = output, parts_folder(output), fingerprint[:16]

    @contextmanager
    def claimed(self) -> Iterator[None]:
        """Keep other runs off this output, and clear away what a killed one left half written."""
        self.folder.mkdir(exist_ok=True)
        with ExitStack() as stack:
            for _ in range(10):  # `status` takes the lock for an instant.
                try:
                    stack.enter_context(locked(self.folder / "lock", wait=False))
                    break
                except BlockingIOError:
                    time.sleep(0.05)
            else:
                raise InputError(
                    f"another run is writing {self.output}; wait for it, or choose another output"
                )
            for draft in self.folder.glob("*.draft"):
                draft.unlink()
            if len(list(self.folder.glob("*.part"))) > len(self.paths()):
                log.warning(
                    "the inputs have changed, so the earlier checkpoints in %s are not used", self.folder
                )
            yield

    def finished(self, *, verify: bool) -> set[int]:
        """The tasks that are saved. To `verify` is to read every byte, and to drop damaged parts."""
        tasks: set[int] = set()
        for path in self.paths():
            try:
                with zipfile.ZipFile(path) as part:
                    if verify and part.testzip() is not None:
                        raise zipfile.BadZipFile
                    tasks.update(_index(part))
            except (*_DAMAGE, OSError):
                if verify:
                    log.warning("%s is damaged; its tasks are computed again", path)
                    path.unlink()
        return tasks

    def new_path(self) -> Path:
        return self.folder / f"{self._prefix}-{os.urandom(8).hex()}.part"

    def remove(self) -> None:
        # On NFS the open lock file may keep the emptied folder there.
        shutil.rmtree(self.folder, ignore_errors=True)

    def paths(self) -> list[Path]:
        return sorted(self.folder.glob(f"{self._prefix}-*.part"))


class PartWriter:
    """One rank's results: streamed to a draft, which becomes a part every `seconds` and at the end."""

    def __init__(self, parts: Parts, seconds: float) -> None:
        self._parts, self._seconds = parts, seconds
        self._due = time.monotonic() + seconds
        self._draft: zipfile.ZipFile | None = None
        self._index: dict[int, list[str]] = {}
        self._bytes = 0

    def add(self, task: int, arrays: Arrays) -> None:
        if self._draft is None:
            self._draft = zipfile.ZipFile(self._parts.new_path().with_suffix(".draft"), "w")
        for name, array in arrays.items():
            with self._draft.open(f"{task}/{name}.npy", "w", force_zip64=True) as entry:
                np.lib.format.write_array(entry, array, allow_pickle=False)
        self._index[task] = list(arrays)  # Last, so that an interrupted task is not listed.
        self._bytes += sum(array.nbytes for array in arrays.values())
        if time.monotonic() >= self._due or self._bytes >= _PART_BYTES:
            self.save()

    def save(self) -> None:
        draft, index = self._draft, self._index
        self._draft, self._index, self._bytes = None, {}, 0
        if draft is not None:
            with draft:
                draft.writestr(_INDEX, json.dumps(index))
            path = Path(str(draft.filename))
            publish(path, path.with_suffix(".part"))
        self._due = time.monotonic() + self._seconds


class PartReader:
    """Gives each of `count` tasks once, holding one in memory at a time."""

    def __init__(self, parts: Parts, count: int) -> None:
        self._parts, self._missing = parts, np.ones(count, bool)
        self._seen: set[Path] = set()
        self._next_look = 0.0

    def skip(self, task: int) -> None:
        self._missing[task] = False

    def arrived(self) -> Iterator[tuple[int, Arrays]]:
        """What other ranks have saved lately. It may be asked often, and looks only now and then."""
        if time.monotonic() >= self._next_look:
            yield from self._unread()
            self._next_look = time.monotonic() + _LOOK_SECONDS

    def rest(self) -> Iterator[tuple[int, Arrays]]:
        """All that is left, once every rank has saved."""
        yield from self._unread()
        if self._missing.any():
            raise SeisbatchError(
                f"{self._missing.sum()} finished tasks are not in {self._parts.folder}; "
                "all ranks must share that folder, so put the output on a shared file system and run again"
            )

    def _unread(self) -> Iterator[tuple[int, Arrays]]:
        for path in sorted(set(self._parts.paths()) - self._seen):
            self._seen.add(path)
            try:
                with zipfile.ZipFile(path) as part:
                    for task, names in _index(part).items():
                        if self._missing[task]:
                            self.skip(task)
                            yield task, {name: _read_array(part, task, name) for name in names}
            except _DAMAGE:
                raise SeisbatchError(f"{path} is damaged; run the job again to recompute its tasks") from None


def _index(part: zipfile.ZipFile) -> dict[int, list[str]]:
    return {int(task): names for task, names in json.loads(part.read(_INDEX)).items()}


def _read_array(part: zipfile.ZipFile, task: int, name: str) -> Any:
    with part.open(f"{task}/{name}.npy") as entry:
        return np.lib.format.read_array(entry, allow_pickle=False)
