"""What a kind of job gives the engine."""

from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Protocol

from seisbatch.arrays import Array, Floats

Arrays = Mapping[str, Array]


class Work(Protocol):
    """Independent tasks, numbered from 0. Rank 0 builds it from the inputs, and pickles it for the others."""

    output: Path
    summary: str
    """One line that says what is computed."""
    fingerprint: str
    """A hash of all that the tasks' results depend on."""
    costs: Floats
    """Rough seconds for each task."""
    memory_bytes: float
    """About the most that one rank needs."""
    disk_bytes: float
    """About the most that checkpoints and result take together."""

    def compute(self, task: int) -> Arrays:
        """A pure function of the task's number."""

    def collect(self, results: Iterable[tuple[int, Arrays]], draft: Path, run: Mapping[str, object]) -> None:
        """Write the result to `draft` in bounded memory, from every task once, in no particular order.

        `run` describes this run, for the provenance. Other files beside `draft` are scratch.
        """
