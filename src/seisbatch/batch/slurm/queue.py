"""sbatch and squeue, and the record of what was submitted for an output."""

import getpass
import json
import os
import shutil
import subprocess
from collections import Counter
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path

from seisbatch.errors import SeisbatchError
from seisbatch.files import replacing

_RECORD = "submitted.json"
_PATIENCE_SECONDS = 120


def slurm_folder(output: Path) -> Path:
    """Holds scripts and logs, and outlasts the run."""
    return output.with_name(output.name + ".slurm")


def require_sbatch() -> None:
    if not shutil.which("sbatch"):
        raise SeisbatchError(
            "sbatch was not found; submit from a node of the cluster, or see the scripts with --dry-run"
        )


def sbatch(script: Path, options: Sequence[str] = ()) -> str:
    """Submit a script from its own folder, where its log goes, and return the job's number."""
    answer = _call(["sbatch", "--parsable", *options, script.name], script.parent)
    number = answer.strip().rpartition("\n")[2].partition(";")[0]
    if not number.isdigit():
        raise SeisbatchError(
            f"sbatch answered {answer.strip()!r}, not a job's number; look in squeue for the job"
        )
    return number


def record(output: Path, jobs: Mapping[str, str]) -> None:
    """`jobs` are numbers by their role, such as array and merge."""
    with replacing(slurm_folder(output) / _RECORD) as draft:
        draft.write_text(json.dumps({"user": _user(), "jobs": jobs}))


def queued(output: Path) -> dict[str, str]:
    """The jobs for `output` that SLURM still holds: by number, their role and state in words."""
    try:
        submitted = json.loads((slurm_folder(output) / _RECORD).read_text())
        user, jobs = submitted["user"], submitted["jobs"]
    except (OSError, ValueError, KeyError, TypeError):
        return {}
    if not shutil.which("squeue"):
        return {}
    # Asking by number is an error once SLURM has forgotten the job.
    listing = _call(["squeue", "--noheader", "--array", f"--user={user}", "--format=%F %T"], None)
    rows, found = [line.split() for line in listing.splitlines()], {}
    for role, number in jobs.items():
        if states := Counter(row[-1].lower() for row in rows if row[:1] == [number]):
            counts = (f"{count} " * (role == "array") + state for state, count in states.items())
            found[number] = f"{role} {number} ({', '.join(counts)})"
    return found


def _user() -> str:
    with suppress(KeyError, OSError):
        return getpass.getuser()
    return str(os.getuid())


def _call(command: list[str], folder: Path | None) -> str:
    # Users' SQUEUE_ variables would filter the listing.
    environment = {name: value for name, value in os.environ.items() if not name.startswith("SQUEUE_")}
    try:
        done = subprocess.run(
            command,
            cwd=folder,
            env=environment,
            stdin=subprocess.DEVNULL,
            capture_output=True,
            text=True,
            errors="replace",
            timeout=_PATIENCE_SECONDS,
        )
    except subprocess.TimeoutExpired:
        raise SeisbatchError(
            f"{command[0]} gave no answer in {_PATIENCE_SECONDS} s; check SLURM with sinfo"
        ) from None
    if done.returncode:
        said = "; ".join(line.rpartition("error: ")[2] for line in done.stderr.splitlines() if line.strip())
        raise SeisbatchError(f"{command[0]} failed: {said or f'status {done.returncode}'}")
    return done.stdout
