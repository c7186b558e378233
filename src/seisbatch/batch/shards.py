"""Shares of a job's tasks, for runs that have no contact with each other."""

import heapq
import re
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from seisbatch.arrays import Floats, Integers
from seisbatch.errors import InputError

MOST_SHARDS = 100_000

_NAMED = 12  # ranges of shards in one message


class Shard(NamedTuple):
    """Share `number`, from 0, of `total`."""

    number: int
    total: int

    @classmethod
    def parse(cls, text: str) -> "Shard":
        """Schedulers count from 0 or from 1, so N/N is the same as 0/N."""
        match = re.fullmatch(r"\s*([0-9]{1,9})\s*/\s*([0-9]{1,9})\s*", text)
        if not match or not 1 <= int(match[2]) <= MOST_SHARDS or int(match[1]) > int(match[2]):
            raise InputError(
                f"--shard {text} cannot be used; give I/N, such as 3/8, "
                f"with I from 0 to N - 1 or from 1 to N, and N up to {MOST_SHARDS:,}"
            )
        return cls(int(match[1]) % int(match[2]), int(match[2]))

    def __str__(self) -> str:
        return f"{self.number}/{self.total}"


def shard_of_tasks(costs: Floats, total: int) -> Integers:
    """Deals each task, costliest first, to the shard that has least.

    No shard then has more than 4/3 of what the best division gives (Graham, 1969), nor more than the mean
    plus one task.
    """
    # Nodes whose estimates differ in the last bits must still agree.
    rounded = np.maximum(costs, 1e-9).astype(np.float32).astype(float)
    order = np.argsort(-rounded, kind="stable")
    loads, dealt = [(0.0, number) for number in range(min(total, len(costs)))], []
    for cost in rounded[order].tolist():
        load, number = loads[0]
        heapq.heapreplace(loads, (load + cost, number))
        dealt.append(number)
    shards = np.empty(len(costs), np.int64)
    shards[order] = dealt
    return shards


def as_ranges(numbers: Iterable[int]) -> list[str]:
    """Such as 0-3 and 7."""
    values = np.unique(list(numbers))
    runs = np.split(values, np.flatnonzero(np.diff(values) > 1) + 1)
    return [f"{run[0]}-{run[-1]}" if len(run) > 1 else str(run[0]) for run in runs if len(run)]


def describe_shards(numbers: Integers, total: int) -> str:
    ranges, count = as_ranges(numbers), len(np.unique(numbers))
    listed = ", ".join(ranges[:_NAMED]) + f", ... ({count:,} in all)" * (len(ranges) > _NAMED)
    return f"shard{'s' * (count > 1)} {listed} of {total}"
