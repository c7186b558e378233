"""Jobs and their results, for Python programs and for the commands alike."""

from os import PathLike
from pathlib import Path
from typing import Any

from seisbatch.batch.engine import CHECKPOINT_SECONDS, run_work
from seisbatch.batch.shards import Shard
from seisbatch.batch.work import Work
from seisbatch.errors import FieldError, InputError
from seisbatch.jobs.kinds import KINDS, kind_module
from seisbatch.jobs.sweep import store as sweeps


def run(
    job: str | PathLike[str],
    output: str | PathLike[str] | None = None,
    *,
    overwrite: bool = False,
    checkpoint_seconds: float = CHECKPOINT_SECONDS,
) -> Path:
    """Run a job file, or resume it, and return the path of its result. Under mpirun, call it on all ranks.

    Args:
        output: Where to write, if not where the job says or beside it.
        overwrite: Whether a finished result may be replaced. It stays until the new one is whole.
        checkpoint_seconds: How often each rank saves its finished tasks.
    """
    named = None if output is None else Path(output)
    return run_shard(Path(job), None, named, overwrite=overwrite, checkpoint_seconds=checkpoint_seconds)


def run_shard(
    job: Path,
    shard: Shard | None,
    output: Path | None = None,
    *,
    overwrite: bool = False,
    checkpoint_seconds: float = CHECKPOINT_SECONDS,
) -> Path:
    """One share of a job's tasks, or with None the whole job."""
    check_interval(checkpoint_seconds)
    return run_work(
        lambda: prepare(job, output, overwrite=overwrite),
        overwrite=overwrite,
        checkpoint_seconds=checkpoint_seconds,
        shard=shard,
        job=str(job.absolute()),
    )


def check_interval(checkpoint_seconds: float) -> None:
    if not checkpoint_seconds >= 0:
        raise FieldError("checkpoint_seconds", f"{checkpoint_seconds:g} cannot be used; give 0 or more")


def prepare(path: Path, output: Path | None, *, overwrite: bool = True, ranks: int | None = None) -> Work:
    """Read and check a job and all its inputs, for this run or for a later one on some `ranks`."""
    from seisbatch.jobs.jobfile import JobFile

    job = JobFile(path, ranks)
    if "slurm" in job.data:
        from seisbatch.jobs.slurm import job_settings

        job_settings(job)
    if "sweep" not in job.data:
        return kind_module(job.kind, "schema").prepare(job, output)
    work: Work = kind_module(sweeps.KIND, "schema").prepare(job, output)
    sweeps.check_members_folder(work.output, overwrite)
    return work


def open_result(path: str | PathLike[str]) -> Any:
    """The result of a job, of the type that its kind gives. Large arrays are read as they are used."""
    return _opened(Path(path))[1]


def open_with_kind(path: Path) -> tuple[str, Any]:
    """One result, not a sweep of them."""
    kind, result = _opened(path)
    if kind == sweeps.KIND:
        raise InputError(
            f"{path} is a sweep of {len(result)}; give one of its results, such as {result.paths[0]}"
        )
    return kind, result


def _opened(path: Path) -> tuple[str, Any]:
    from seisbatch.batch.results import open_result_file

    file = open_result_file(path)
    if (kind := file.attrs["kind"]) not in (*KINDS, sweeps.KIND):
        raise InputError(f"{path} is of kind {kind!r}, which is not known; upgrade seisbatch")
    try:
        if kind == sweeps.KIND:
            return kind, sweeps.read(file, open_result)
        return kind, kind_module(kind, "store").read(file)
    except KeyError as error:
        raise InputError(f"{path} is damaged ({error.args[0]}); run its job again") from None
