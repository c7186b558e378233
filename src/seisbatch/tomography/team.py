"""The ranks that solve one problem together, or a single process without MPI."""

from typing import Any, TypeVar

import numpy as np

from seisbatch.arrays import Array, Integers

T = TypeVar("T")


class Team:
    """Every method but `cuts` and `share` must be called by all ranks, and gives all the same answer."""

    def __init__(self, comm: Any = None) -> None:
        self.comm = comm
        self.rank: int = comm.rank if comm else 0
        self.size: int = comm.size if comm else 1

    def cuts(self, count: int) -> Integers:
        """Where each rank's even share of some things starts, and where the last one's ends."""
        return np.arange(self.size + 1) * count // self.size

    def share(self, count: int) -> slice:
        return slice(*self.cuts(count)[self.rank : self.rank + 2].tolist())

    def sum(self, values: Array) -> Array:
        if self.size == 1:
            return values
        total = np.empty_like(values, order="C")
        self.comm.Allreduce(np.ascontiguousarray(values), total)
        return total

    def joined(self, rows: Array) -> Array:
        """Each rank's rows, in the order of the ranks."""
        return rows if self.size == 1 else np.concatenate(self.comm.allgather(rows))

    def of_root(self, value: T) -> T:
        return value if self.size == 1 else self.comm.bcast(value)

    def summed_on(self, rank: int, part: T) -> T:
        """The sum of everyone's `part`, which only that rank gets."""
        return part if self.size == 1 else self.comm.reduce(part, root=rank)
