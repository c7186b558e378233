"""Jobs and their results, for Python programs and for the commands alike."""

from os import PathLike
from pathlib import Path
from typing import Any

from seisbatch.batch.engine import CHECKPOINT_SECONDS, run_work
from seisbatch.batch.work import Work
from seisbatch.errors import FieldError, InputError
from seisbatch.jobs.kinds import KINDS, kind_module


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
    if not checkpoint_seconds >= 0:
        raise FieldError("checkpoint_seconds", f"{checkpoint_seconds:g} cannot be used; give 0 or more")
    return run_work(
        lambda: prepare(Path(job), None if output is None else Path(output)),
        overwrite=overwrite,
        checkpoint_seconds=checkpoint_seconds,
    )


def prepare(path: Path, output: Path | None) -> Work:
    """Read and check a job and all its inputs."""
    from seisbatch.jobs.jobfile import JobFile

    job = JobFile(path)
    return kind_module(job.kind, "schema").prepare(job, output)


def open_result(path: str | PathLike[str]) -> Any:
    """The result of a job, of the type that its kind gives. Large arrays are read as they are used."""
    return open_with_kind(Path(path))[1]


def open_with_kind(path: Path) -> tuple[str, Any]:
    from seisbatch.batch.results import open_result_file

    file = open_result_file(path)
    if (kind := file.attrs["kind"]) not in KINDS:
        raise InputError(f"{path} is of kind {kind!r}, which is not known; upgrade seisbatch")
    try:
        return kind, kind_module(kind, "store").read(file)
    except KeyError as error:
        raise InputError(f"{path} is damaged ({error.args[0]}); run its job again") from None
