"""The folder beside an output that holds the state of its runs, and the locks that keep runs apart.

    OUT.parts/
        HASH.plan                 the job's tasks, for `status`
        HASH-LABEL-TOKEN.part     finished tasks, which are the only state that a run resumes from
        LABEL-TOKEN.run/          one run's drafts, scratch files and note of progress
        lock, LABEL.lock

A label is `all`, `merge`, or a shard such as `3of8`. A run writes only in its own folder, and renames what is
whole out of it. So two runs cannot corrupt an output even where the file system has no locks.
"""

import json
import os
import re
import shutil
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import NamedTuple
from zipfile import BadZipFile

import numpy as np

from seisbatch.arrays import Floats
from seisbatch.batch.shards import Shard
from seisbatch.errors import InputError
from seisbatch.files import locked

WHOLE, MERGE = "all", "merge"

_PATIENCE_SECONDS = 2.0  # A killed run takes a moment to let go, and `status` takes locks for an instant.


class Plan(NamedTuple):
    fingerprint: str
    summary: str
    job: str
    """The job file's absolute path, if there is one."""
    shards: int
    """How many the job was last divided into; 0 if it was not."""
    costs: Floats


def parts_folder(output: Path) -> Path:
    return output.with_name(output.name + ".parts")


def label_of(shard: Shard | None) -> str:
    return WHOLE if shard is None else f"{shard.number}of{shard.total}"


def shard_of(label: str) -> Shard | None:
    return Shard(int(match[1]), int(match[2])) if (match := re.fullmatch(r"(\d+)of(\d+)", label)) else None


def token() -> str:
    return os.urandom(8).hex()


@contextmanager
def claimed(output: Path, label: str) -> Iterator[Path]:
    """Keeps other runs off this output, or off this shard of it, and gives a folder of the run's own."""
    folder, is_shard = parts_folder(output), shard_of(label) is not None
    with ExitStack() as held:
        deadline = time.monotonic() + _PATIENCE_SECONDS
        for name, shared in (("lock", is_shard), (f"{label}.lock", False)):
            while not _take(held, folder / name, shared):
                if time.monotonic() > deadline:
                    what = f"this shard of {output}" if is_shard and name != "lock" else output
                    raise InputError(f"another run is writing {what}; wait for it, or choose another output")
                time.sleep(0.05)
        for abandoned in folder.glob(f"{label if is_shard else '*'}-*.run"):
            _remove_at_once(abandoned)
        own = folder / f"{label}-{token()}.run"
        own.mkdir()
        try:
            yield own
        finally:
            shutil.rmtree(own, ignore_errors=True)


def _take(held: ExitStack, path: Path, shared: bool) -> bool:
    path.parent.mkdir(exist_ok=True)
    try:
        held.enter_context(locked(path, wait=False, shared=shared))
    except (BlockingIOError, FileNotFoundError):
        return False
    return True


def _remove_at_once(run: Path) -> None:
    """Without locks its owner may be alive, and must then find all of its files or none."""
    with suppress(OSError):
        shutil.rmtree(run.rename(run.with_name(f"old-{token()}.run")))


def is_locked(output: Path, label: str) -> bool:
    try:
        if (path := parts_folder(output) / f"{label}.lock").exists():
            with locked(path, wait=False, shared=True):
                pass
    except BlockingIOError:
        return True
    except OSError:
        pass
    return False


def runs_of(output: Path) -> dict[Path, str]:
    """The folders of live and killed runs, with their labels."""
    return {path: path.name.partition("-")[0] for path in sorted(parts_folder(output).glob("*.run"))}


def bytes_in(output: Path) -> int:
    """Of parts, and of drafts that will be cleared away."""
    total = 0
    for place, _, names in os.walk(parts_folder(output)):
        for name in names:
            with suppress(OSError):
                total += Path(place, name).stat().st_size
    return total


def remove(output: Path) -> None:
    # On NFS an open lock file may keep the emptied folder there.
    shutil.rmtree(parts_folder(output), ignore_errors=True)


def write_plan(output: Path, plan: Plan, drafts: Path) -> None:
    path, draft = parts_folder(output) / f"{plan.fingerprint[:16]}.plan", drafts / f"{token()}.draft"
    if (known := _read_plan(path)) and known[:-1] == plan[:-1]:
        path.touch()
        return
    with draft.open("wb") as stream:
        np.savez(stream, about=json.dumps(plan[:-1]), costs=plan.costs)
    draft.replace(path)


def latest_plan(output: Path) -> Plan | None:
    with suppress(OSError, ValueError):
        return _read_plan(max(parts_folder(output).glob("*.plan"), key=lambda path: path.stat().st_mtime_ns))
    return None


def _read_plan(path: Path) -> Plan | None:
    try:
        with np.load(path) as stored:
            return Plan._make([*json.loads(stored["about"].item()), stored["costs"]])
    except (OSError, ValueError, KeyError, EOFError, TypeError, RuntimeError, BadZipFile):
        return None
