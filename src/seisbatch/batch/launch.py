"""How this process was started, and how to start several. MPI itself is not loaded here."""

import io
import os
import shutil
import signal
import sys
import sysconfig
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING

from seisbatch.errors import InputError, SeisbatchError

if TYPE_CHECKING:
    import subprocess

NO_MPI = "load your site's MPI, or install one with: pip install mpich"

_RANK_VARIABLES = ("PMI_RANK", "PMIX_RANK", "OMPI_COMM_WORLD_RANK", "PALS_RANKID")
_SIZE_VARIABLES = ("PMI_SIZE", "OMPI_COMM_WORLD_SIZE", "SLURM_STEP_NUM_TASKS")
_STDERR_VARIABLE, _RECEIPT_VARIABLE = "SEISBATCH_STDERR_FD", "SEISBATCH_RECEIPT_FD"


def launched_rank() -> int | None:
    """The rank that an MPI launcher gave this process, if one did and SEISBATCH_SERIAL is not set."""
    return None if os.environ.get("SEISBATCH_SERIAL") else _first_set(_RANK_VARIABLES)


def launched_size() -> int | None:
    return _first_set(_SIZE_VARIABLES)


def _first_set(names: Sequence[str]) -> int | None:
    return next((int(os.environ[name]) for name in names if os.environ.get(name, "").isdigit()), None)


def own_command() -> list[str]:
    """Runs this installation, whatever the path, and whatever modules lie in the working folder."""
    return [sys.executable, "-P", "-m", "seisbatch"]


def find_launcher() -> str:
    """The launcher of the MPI beside this Python, else of the one on the path.

    MPICH's gforker is preferred: it serves one machine, and opens no network port.
    """
    beside = Path(sysconfig.get_path("scripts"))
    for candidate in (beside / "mpiexec.gforker", beside / "mpiexec", "mpiexec", "mpirun"):
        if found := shutil.which(candidate):
            return str(found)
    raise SeisbatchError(f"no mpiexec was found; {NO_MPI}")


def run_on_ranks(count: int, arguments: Sequence[str]) -> int:
    """Run a command of ours on `count` ranks of this machine, and return its exit status."""
    import subprocess

    if launched_rank() is not None:
        raise InputError(f"-n {count} starts MPI itself, and MPI is running already; leave out -n or mpirun")
    launcher = find_launcher()
    environment = {name: value for name, value in os.environ.items() if name != "SEISBATCH_SERIAL"}
    # gforker's ranks inherit open files. They get our terminal, for the progress bar, and a pipe to
    # report their end on, since gforker exits with 0 when they are killed.
    receipt, reporting = os.pipe()
    passed = (os.dup(sys.stderr.fileno()), reporting) if launcher.endswith("gforker") else ()
    if passed:
        environment |= {_STDERR_VARIABLE: str(passed[0]), _RECEIPT_VARIABLE: str(reporting)}
    command = [launcher, "-n", str(count), *own_command(), *arguments]
    with subprocess.Popen(command, env=environment, pass_fds=passed) as ranks:
        for number in (signal.SIGINT, signal.SIGTERM):
            signal.signal(number, lambda received, _: ranks.send_signal(received))
        if passed:
            return _follow_gforker(ranks, receipt, count)
    return int(ranks.returncode != 0)


def _follow_gforker(launcher: "subprocess.Popen[bytes]", receipt: int, count: int) -> int:
    """Wait for the ranks' own word. gforker may miss their end, and then spins for a second or two."""
    import select

    reports = b""
    while reports.count(b"0") < count:
        running = launcher.poll() is None
        if select.select([receipt], [], [], 0.02 * running)[0]:
            reports += os.read(receipt, count)
        elif not running:
            if b"1" in reports:
                return 1
            raise SeisbatchError("a rank was killed, perhaps for lack of memory; run the job again to resume")
    launcher.kill()
    return 0


def connect_streams() -> None:
    """Make this process's messages safe to pass through its launcher, or send them around it."""
    inherited = os.environ.pop(_STDERR_VARIABLE, None)
    if inherited:
        os.dup2(int(inherited), sys.stderr.fileno())
    # gforker closes a rank's output at the first byte that is not ASCII.
    relayed = launched_rank() is not None and not inherited
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="ascii" if relayed else None, errors="backslashreplace")


def report_end(status: int) -> None:
    """Tell `run_on_ranks`, if it started this process, how the command ended."""
    if _RECEIPT_VARIABLE not in os.environ or (status and launched_rank()):
        return
    if not status and "mpi4py.MPI" in sys.modules:
        sys.modules["mpi4py.MPI"].Finalize()
        # MPICH still says goodbye to the launcher at exit, and complains if that has been ended.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stderr.fileno())
    with suppress(OSError):
        os.write(int(os.environ[_RECEIPT_VARIABLE]), b"1" if status else b"0")
