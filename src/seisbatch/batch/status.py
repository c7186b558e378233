"""The state of an output, read from its files without disturbing a run."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from seisbatch.arrays import Array
from seisbatch.batch import folder
from seisbatch.batch.parts import Parts
from seisbatch.batch.progress import Snapshot, counted, format_seconds, read_note
from seisbatch.batch.shards import describe_shards, shard_of_tasks
from seisbatch.batch.slurm.queue import queued, slurm_folder
from seisbatch.errors import SeisbatchError
from seisbatch.machine import format_bytes


def live_runs(output: Path) -> dict[str, Snapshot | None]:
    """By label, with their last notes."""
    live = {}
    for path, label in folder.runs_of(output).items():
        note, from_afar = read_note(path)
        if from_afar or folder.is_locked(output, label):
            live[label] = note
    return live


def describe_status(output: Path) -> str:
    live, plan = live_runs(output), folder.latest_plan(output)
    if plan is not None:
        return "\n".join(_Unfinished(output, plan, live).lines())
    if live or (folder.parts_folder(output).is_dir() and not output.exists()):
        return f"{output}: {'starting' if live else 'stopped; run the job again to resume'}"
    return _describe_result(output)


def _describe_result(output: Path) -> str:
    from seisbatch.batch.results import open_result_file

    with open_result_file(output) as file:
        run = file["provenance"].attrs
        how = f"on {run['ranks']} rank(s) in {format_seconds(run['computing_seconds'])}"
        how = "merged from checkpoints" if run["tasks_resumed"] == run["tasks"] else how
        when = f"finished {run['finished']}, {format_bytes(output.stat().st_size)}"
        return f"{output}: {when}\n{run['summary']}\n{run['tasks']} tasks {how}"


class _Unfinished:
    def __init__(self, output: Path, plan: folder.Plan, live: dict[str, Snapshot | None]) -> None:
        self._output, self._plan, self._live = output, plan, live
        self._done = Parts(output, plan.fingerprint, len(plan.costs)).saved()
        shards = [shard for shard in map(folder.shard_of, live) if shard is not None]
        totals = {shard.total for shard in shards} | {plan.shards} - {0}
        self._shard_of_tasks = {total: shard_of_tasks(plan.costs, total) for total in totals}
        covered = np.full(len(plan.costs), folder.WHOLE in live)
        for total, dealt in self._shard_of_tasks.items():
            covered |= np.isin(dealt, [shard.number for shard in shards if shard.total == total])
        self._running, self._missing = covered & ~self._done, ~covered & ~self._done

    def lines(self) -> Iterator[str]:
        try:
            in_queue = unknown = ", ".join(queued(self._output).values())
        except SeisbatchError as error:
            in_queue, unknown = "", str(error)
        yield f"{self._output}: {self._state(bool(in_queue))}"
        yield self._plan.summary
        yield f"done:    {self._count(self._done)}"
        times = [note.seconds_left for note in self._live.values() if note and note.seconds_left is not None]
        left = f"; about {format_seconds(max(times))} left" if times and self._running.any() else ""
        yield f"running: {self._count(self._running)}{self._where(self._running)}{left}"
        seconds = format_seconds(self._plan.costs[self._missing].sum())
        cost = f"; roughly {seconds} on one core" * bool(self._missing.any())
        yield f"missing: {self._count(self._missing)}{self._where(self._missing)}{cost}"
        if unknown:
            yield f"SLURM:   {unknown}"
        if slurm_folder(self._output).is_dir():
            yield f"logs:    {slurm_folder(self._output)}"

    def _state(self, is_queued: bool) -> str:
        if folder.MERGE in self._live:
            return "merging"
        if folder.WHOLE in self._live:
            note = self._live[folder.WHOLE]
            return "starting" if note is None else f"running on {note.ranks} rank(s): {note}"
        if self._live:
            return f"running in {counted(len(self._live), 'shard')}"
        if is_queued:
            return "waiting in the queue"
        older = "; the file that is there is from an earlier run" * self._output.exists()
        cure = (
            "merge them"
            if self._plan.shards and self._done.all()
            else "run or submit the job again to resume"
        )
        return f"stopped with {self._done.sum()} of {len(self._done)} tasks saved{older}; {cure}"

    def _count(self, tasks: Array) -> str:
        share = self._plan.costs[tasks].sum() / (self._plan.costs.sum() or 1)
        return f"{counted(int(tasks.sum()), 'task')}, {share:.0%} of the work" if tasks.any() else "none"

    def _where(self, tasks: Array) -> str:
        total = self._plan.shards
        return (
            f", in {describe_shards(self._shard_of_tasks[total][tasks], total)}"
            if total and tasks.any()
            else ""
        )
