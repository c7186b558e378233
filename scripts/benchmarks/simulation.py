"""The engine's schedule on more ranks than this machine has, from costs that are measured on it."""

import heapq
import pickle
import shutil
import time
from collections import deque
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from seisbatch.arrays import Floats
from seisbatch.batch.dispatch import batches
from seisbatch.batch.engine import CHECKPOINT_SECONDS
from seisbatch.batch.parts import PART_BYTES, PartReader, Parts, PartWriter, is_due_early
from seisbatch.batch.work import Arrays, Work
from seisbatch.files import sync
from seisbatch.jobs.api import prepare

_MERGED_BYTES = 5e8


@dataclass(frozen=True)
class Costs:
    """Seconds and bytes. Arrays are for each task."""

    estimates: Floats
    seconds: Floats
    """To compute and save."""
    sizes: Floats
    merge_per_byte: float
    serial: float
    """Before the first task and after the last: start-up, checking the job, and closing the result."""


def measure_costs(job: Path, samples: int, start_up_s: float) -> Costs:
    """Really computes, saves and merges some tasks.

    Each task is given the ratio of true time to estimate, and the size, of the nearest of those in its job's
    order. So the schedule meets the errors of the estimates that it is planned from.
    """
    started = time.perf_counter()
    work = prepare(job, None)
    pickle.loads(pickle.dumps(work))
    checking = time.perf_counter() - started
    count = len(work.costs)
    chosen = np.unique(
        ((np.arange(samples) + np.random.default_rng(0).random(samples)) * count / samples).astype(int)
    )
    parts = Parts(work.output, work.fingerprint, count)
    parts.folder.mkdir()
    writer, seconds, sizes = PartWriter(parts, parts.folder, CHECKPOINT_SECONDS), [], []
    work.compute(int(work.costs.argmin()))  # loads the kernels
    for task in chosen.tolist():
        started = time.perf_counter()
        writer.add(task, arrays := work.compute(task))
        seconds.append(time.perf_counter() - started)
        sizes.append(sum(array.nbytes for array in arrays.values()))
    writer.save()
    # Tasks at the edges of a job are smaller, and would not fit in the place of others.
    full = chosen[np.array(sizes) > 0.6 * max(sizes)]
    opening, merge_per_byte = _time_merge(work, parts, np.isin(np.arange(count), full))
    shutil.rmtree(parts.folder)
    nearest = np.searchsorted((chosen[1:] + chosen[:-1]) / 2, np.arange(count))
    ratios = np.array(seconds) / work.costs[chosen]
    serial = start_up_s + checking + opening
    return Costs(work.costs, work.costs * ratios[nearest], np.array(sizes)[nearest], merge_per_byte, serial)


class _EnoughError(Exception):
    pass


def _time_merge(work: Work, parts: Parts, wanted: np.ndarray) -> tuple[float, float]:
    """Seconds until the collector asks for its first task, and then for each byte that it gets onto the disk.

    The saved tasks are read again and again, to stand in for the job's first ones.
    """
    marks, sizes, draft = [time.perf_counter()], [], parts.folder / "result.draft"

    def results() -> Iterator[tuple[int, Arrays]]:
        marks.append(time.perf_counter())
        while sum(sizes) < _MERGED_BYTES:
            for _, arrays in PartReader(parts, wanted).read(parts.paths()):
                yield len(sizes), arrays
                sizes.append(sum(array.nbytes for array in arrays.values()))
        sync(draft)
        marks.append(time.perf_counter())
        raise _EnoughError

    with suppress(_EnoughError):
        work.collect(results(), draft, dict)
    return marks[1] - marks[0], (marks[2] - marks[1]) / sum(sizes)


@dataclass(frozen=True)
class Outcome:
    seconds: float
    losses: dict[str, float]
    """Seconds by which each cause lengthens the run."""


def simulate(costs: Costs, ranks: int, latency_s: float, service_s: float) -> Outcome:
    """Ranks ask for the engine's own batches.

    One thread answers in turn, and rank 0 merges before it asks.
    """
    pending = batches(costs.estimates, np.arange(len(costs.estimates)), ranks)
    free = [(0.0, rank) for rank in range(ranks)]
    unsaved, begun, left = np.zeros(ranks), np.full(ranks, np.inf), np.full(ranks, np.inf)
    in_hand, done, total = np.zeros(ranks), 0.0, costs.estimates.sum()
    arrived: deque[tuple[float, float]] = deque()
    thread_free = merger_free = last_task_ends = waited = 0.0
    while free:
        now, rank = heapq.heappop(free)
        if rank == 0:
            if arrived:
                heapq.heappush(
                    free, (max(now, arrived[0][0]) + arrived.popleft()[1] * costs.merge_per_byte, 0)
                )
                continue
            answered = now
        else:
            thread_free = max(thread_free, now) + service_s
            answered = thread_free + latency_s
            waited += answered - now
        batch, age, done = next(pending, None), now - begun[rank], done + in_hand[rank]
        is_due = age >= CHECKPOINT_SECONDS or unsaved[rank] >= PART_BYTES or is_due_early(age, left[rank])
        if rank and unsaved[rank] and (batch is None or is_due):
            arrived.append((answered, unsaved[rank]))
            unsaved[rank], begun[rank] = 0, np.inf
        if batch is None:
            merger_free = merger_free if rank else now
            continue
        ends, size = answered + costs.seconds[batch].sum(), costs.sizes[batch].sum()
        last_task_ends = max(last_task_ends, ends)
        unsaved[rank] += size
        begun[rank], in_hand[rank] = min(begun[rank], ends), costs.estimates[batch].sum()
        left[rank] = now * (total - done) / done if done else np.inf
        heapq.heappush(free, (ends + (rank == 0) * size * costs.merge_per_byte, rank))
    for reported, size in arrived:
        merger_free = max(merger_free, reported) + size * costs.merge_per_byte
    ends = max(merger_free, last_task_ends)
    losses = {
        "start-up": costs.serial,
        "dispatch": waited / ranks,
        "uneven ends": last_task_ends - (costs.seconds.sum() + waited) / ranks,
        "merging": ends - last_task_ends,
    }
    return Outcome(costs.serial + ends, losses)
