"""Submit the part of a job that is still missing: as one MPI job, or as an array and a merge."""

import logging
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from seisbatch.batch import folder
from seisbatch.batch.launch import own_command
from seisbatch.batch.parts import Parts
from seisbatch.batch.progress import counted, format_seconds
from seisbatch.batch.run import check_room, refuse_shards_of_steps
from seisbatch.batch.shards import as_ranges, shard_of_tasks
from seisbatch.batch.slurm import queue
from seisbatch.batch.slurm.scripts import Request, script, word
from seisbatch.batch.status import live_runs
from seisbatch.batch.work import Work
from seisbatch.errors import InputError, SeisbatchError
from seisbatch.files import locked, refuse_existing, replacing

_LOGS = {"job": "job-%j.log", "array": "shard-%a-%A.log", "merge": "merge-%j.log"}

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Submission:
    work: Work
    job: Path
    request: Request
    shards: int
    """0 for one MPI job."""
    overwrite: bool
    run_flags: Sequence[str]

    def scripts(self) -> dict[str, str]:
        """By role, in the order in which they are submitted."""
        work, request = self.work, self.request
        if self.shards:
            refuse_shards_of_steps(work, "leave out --array, and give the number of ranks with -n")
        check_room(work)
        refuse_existing(work.output, self.overwrite)
        missing = ~Parts(work.output, work.fingerprint, len(work.costs)).saved()
        seconds = format_seconds(work.costs[missing].sum())
        log.info(
            "%s\n%d of %s to do, roughly %s on one core",
            work.summary,
            missing.sum(),
            counted(len(missing), "task"),
            seconds,
        )
        if not self.shards:
            return {"job": script(request, self._command("run", *map(word, self.run_flags)), _LOGS["job"])}
        found = {}
        if missing.any():
            numbers = ",".join(as_ranges(shard_of_tasks(work.costs, self.shards)[missing]))
            shard = f'--shard="$SLURM_ARRAY_TASK_ID/{self.shards}"'
            command = self._command("run", shard, *map(word, self.run_flags))
            found["array"] = script(request, command, _LOGS["array"], [f"--array={numbers}"])
        # The merge is one process, and needs no MPI.
        alone = replace(request, name=f"{request.name}-merge", ranks=1, launcher=())
        return found | {"merge": script(alone, self._command("merge"), _LOGS["merge"])}

    def submit(self) -> dict[str, str]:
        """Returns the jobs' numbers by role."""
        output, scripts = self.work.output, self.scripts()
        queue.require_sbatch()
        place = queue.slurm_folder(output)
        place.mkdir(exist_ok=True)
        with locked(place / "lock"):
            if active := queue.queued(output):
                raise InputError(
                    f"{output} is in the queue already, as {' and '.join(active.values())}; "
                    f"wait for that, or end it with: scancel {' '.join(active)}"
                )
            if live_runs(output):
                raise InputError(f"another run is writing {output}; wait for it, or choose another output")
            for role, text in scripts.items():
                with replacing(place / f"{role}.sbatch") as draft:
                    draft.write_text(text, "utf-8")
            return self._enqueue(place, list(scripts))

    def _enqueue(self, place: Path, roles: list[str]) -> dict[str, str]:
        work, jobs = self.work, dict[str, str]()
        for role in roles:
            options = after(jobs["array"]) if jobs else []
            if set(str(place.resolve())) & set("%\\"):
                options.append(_log_option(place.resolve(), role))
            try:
                jobs[role] = queue.sbatch(place / f"{role}.sbatch", options)
            except SeisbatchError as error:
                rest = (
                    f"the array {jobs['array']} is queued, so submit again once it has ended"
                    if jobs
                    else "check the [slurm] keys and the profile"
                )
                raise SeisbatchError(f"{error}; {rest}") from None
            queue.record(work.output, jobs)
            if len(jobs) == 1:
                folder.parts_folder(work.output).mkdir(exist_ok=True)
                plan = folder.Plan(
                    work.fingerprint, work.summary, str(self.job.absolute()), self.shards, work.costs
                )
                folder.write_plan(work.output, plan, place)
        return jobs

    def _command(self, verb: str, *flags: str) -> str:
        output = f"--output={word(self.work.output.absolute())}"
        words = [*map(word, own_command()), verb, word(self.job.absolute()), output, *flags]
        return " ".join(words + ["--overwrite"] * self.overwrite)


def _log_option(place: Path, role: str) -> str:
    """SLURM reads % and backslash in all of a log's path. A backslash also turns its patterns off."""
    if "\\" in str(place):
        return "--output=" + str(place / f"{role}.log").replace("\\", "\\\\")
    return f"--output={str(place).replace('%', '%%')}/{_LOGS[role]}"


def after(array: str) -> list[str]:
    """sbatch's options for a merge.

    If an element fails, the merge leaves the queue and does not wait for ever.
    """
    return [f"--dependency=afterok:{array}", "--kill-on-invalid-dep=yes"]
