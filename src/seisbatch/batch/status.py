"""The state of an output, read from its files without disturbing a run."""

from pathlib import Path

from seisbatch.batch.parts import Parts, is_running, parts_folder
from seisbatch.batch.progress import format_seconds, read_snapshot
from seisbatch.batch.results import open_result_file
from seisbatch.machine import format_bytes

_RESUME = "run the job again to resume"


def describe_status(output: Path) -> str:
    snapshot = read_snapshot(parts_folder(output))
    if snapshot is not None:
        saved = len(Parts(output, snapshot.fingerprint).finished(verify=False))
        if is_running(output):
            return f"{output}: running on {snapshot.ranks} rank(s): {snapshot}; {saved} tasks saved"
        older = "; the file that is there is from an earlier run" * output.exists()
        return f"{output}: stopped with {saved} of {snapshot.tasks} tasks saved{older}; {_RESUME}"
    if parts_folder(output).is_dir():
        return f"{output}: {'starting' if is_running(output) else 'stopped; ' + _RESUME}"
    with open_result_file(output) as file:
        run = file["provenance"].attrs
        return (
            f"{output}: finished {run['finished']}, {format_bytes(output.stat().st_size)}\n"
            f"{run['summary']}\n"
            f"{run['tasks']} tasks on {run['ranks']} rank(s) in {format_seconds(run['computing_seconds'])}"
        )
