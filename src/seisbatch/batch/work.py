"""What a kind of job gives the engine."""

from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import Protocol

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
