"""How this process was started, and how it answers to that. MPI itself is not loaded here."""

import io
import os
import signal
import sys
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from seisbatch.errors import StoppedError

NO_MPI = "load your site's MPI, or install one with: pip install mpich"

STDERR_VARIABLE, RECEIPT_VARIABLE = "SEISBATCH_STDERR_FD", "SEISBATCH_RECEIPT_FD"
STOPPED_VARIABLE = "SEISBATCH_STOPPED_FILE"

_RANK_VARIABLES = ("PMI_RANK", "PMIX_RANK", "OMPI_COMM_WORLD_RANK", "PALS_RANKID")
_SIZE_VARIABLES = ("OMPI_COMM_WORLD_SIZE", "PMI_SIZE", "SLURM_STEP_NUM_TASKS")
_PR_SET_PDEATHSIG = 1


def launched_rank() -> int | None:
    """The rank that an MPI launcher gave this process, if one did and SEISBATCH_SERIAL is not set."""
    return None if os.environ.get("SEISBATCH_SERIAL") else _first_set(_RANK_VARIABLES)


def launched_size() -> int | None:
    return None if launched_rank() is None else _first_set(_SIZE_VARIABLES)


def slurm_step_tasks() -> int:
    """How many copies of this process srun started. A batch script and an interactive shell are one."""
    if os.environ.get("SEISBATCH_SERIAL") or "SLURM_PTY_PORT" in os.environ:
        return 1
    in_step = "SLURM_STEP_ID" in os.environ or bool(_first_set(["SLURM_PROCID"]))
    return _first_set(["SLURM_STEP_NUM_TASKS", *["SLURM_NTASKS"] * in_step]) or 1


def speaks_for_all() -> bool:
    """Whether this process reports failures, which all that were started together meet alike."""
    rank = launched_rank()
    return not (_first_set(["SLURM_PROCID"]) if rank is None and slurm_step_tasks() > 1 else rank)


def idle_slurm_tasks() -> int:
    """How many tasks of an allocation a batch script leaves idle by starting this process on its own."""
    by_itself = launched_rank() is None and "SLURM_STEP_ID" not in os.environ
    return (
        (_first_set(["SLURM_NTASKS"]) or 1) - 1 if by_itself and not os.environ.get("SEISBATCH_SERIAL") else 0
    )


def _first_set(names: Sequence[str]) -> int | None:
    return next((int(os.environ[name]) for name in names if os.environ.get(name, "").isdigit()), None)


def own_command() -> list[str]:
    """Runs this installation, whatever the path, and whatever modules lie in the working folder."""
    return [sys.executable, "-P", "-m", "seisbatch"]


def end_with_parent() -> None:
    """An orphaned rank would keep the output's lock, and might wait for the others for ever."""
    if sys.platform == "linux":
        import ctypes

        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)


def connect_to_launcher() -> None:
    """Make this process's messages safe to pass through its launcher, or send them around it."""
    inherited = os.environ.pop(STDERR_VARIABLE, None)
    if inherited:
        os.dup2(int(inherited), sys.stderr.fileno())
        end_with_parent()
    # gforker closes a rank's output at the first byte that is not ASCII.
    relayed = launched_rank() is not None and not inherited
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="ascii" if relayed else None, errors="backslashreplace")


def report_end(status: int) -> None:
    """Tell `run_on_ranks` or a batch script how the command ended; launchers may lose the status."""
    if status == StoppedError.status and (note := os.environ.get(STOPPED_VARIABLE)):
        with suppress(OSError):
            Path(note).touch()
    if RECEIPT_VARIABLE not in os.environ:
        return
    if not status and "mpi4py.MPI" in sys.modules:
        sys.modules["mpi4py.MPI"].Finalize()
        # MPICH still says goodbye to the launcher at exit, and complains if that has been ended.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stderr.fileno())
    with suppress(OSError):
        os.write(int(os.environ[RECEIPT_VARIABLE]), bytes([status]))
