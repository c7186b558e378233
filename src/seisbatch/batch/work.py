"""What a kind of job gives the engine."""

import dataclasses
import hashlib
from collections.abc import Callable, Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any, Protocol, runtime_checkable

import numpy as np

from seisbatch import __version__
from seisbatch.arrays import Array, Floats

Arrays = Mapping[str, Array]
RunDescriber = Callable[[], Mapping[str, object]]


class Work(Protocol):
    """Independent tasks, numbered from 0. Rank 0 builds it from the inputs, and pickles it for the others."""

    output: Path
    summary: str
    """One line that says what is computed."""
    fingerprint: str
    """A hash of all that the tasks' results depend on."""
    provenance: Mapping[str, str]
    """The job's text and the hashes of its input files, as the result records them."""
    costs: Floats
    """Rough seconds for each task."""
    memory_bytes: float
    """About the most that one rank needs."""
    disk_bytes: float
    """About the most that checkpoints and result take together."""

    def compute(self, task: int) -> Arrays:
        """A pure function of the task's number."""

    def collect(self, results: Iterable[tuple[int, Arrays]], draft: Path, describe_run: RunDescriber) -> None:
        """Write the result to `draft` in bounded memory, from every task once, in no particular order.

        `results` come as they are computed. After the last, `describe_run` gives entries for the
        provenance. Other files named *.draft beside `draft` are scratch.
        """


@runtime_checkable
class SteppedWork(Work, Protocol):
    """Tasks that all ranks do together and in order, each from the result of the one before.

    `compute` is called on every rank, and `collect` gets the last task of each chain, in order.
    """

    chains: Sequence[range]

    def join(self, comm: Any, task: int, earlier: Arrays) -> None:
        """Called on every rank before the first `task` that it computes in a chain.

        `comm` is None on one rank, and there are no `earlier` arrays at a chain's start.
        """


class UsesScratch:
    """A work whose ranks share files. The engine provides their folder before the first task."""

    scratch: Path


class CollectsInOrder:
    """A work whose `collect` needs the tasks by rising number, and so starts only when all are computed."""


def give_scratch(work: Work, folder: Path) -> None:
    if isinstance(work, UsesScratch):
        work.scratch = folder


def fingerprint(*inputs: object) -> str:
    """A hash of this version and of numbers, text, arrays, and tuples and dataclasses of these."""
    return hashlib.sha256(_canonical((__version__, *inputs))).hexdigest()


def _canonical(value: object) -> bytes:
    """Bytes that differ whenever the numbers do. A field called `name` does not count."""
    if dataclasses.is_dataclass(value):
        value = tuple(
            getattr(value, field.name) for field in dataclasses.fields(value) if field.name != "name"
        )
    if isinstance(value, Mapping):
        value = tuple(value.items())
    if isinstance(value, np.ndarray):
        if not value.dtype.hasobject:
            return f"{value.dtype.str}{value.shape}".encode() + value.tobytes()
        value = value.tolist()
    if isinstance(value, tuple | list):
        return b"(" + b",".join(map(_canonical, value)) + b")"
    return repr(value).encode()
