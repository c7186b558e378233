"""Start ranks on this machine, for `run -n`."""

import os
import select
import shutil
import signal
import subprocess
import sys
import sysconfig
from collections.abc import Mapping, Sequence
from pathlib import Path

from seisbatch.batch.launch import (
    NO_MPI,
    RECEIPT_VARIABLE,
    STDERR_VARIABLE,
    end_with_parent,
    launched_rank,
    own_command,
)
from seisbatch.batch.signals import STOPPING
from seisbatch.errors import InputError, Interrupt, SeisbatchError, StoppedError

# Open MPI starts no more ranks than there are cores unless it is told to, in versions 4 and 5 by these names.
OVERSUBSCRIBE = {
    "OMPI_MCA_rmaps_base_oversubscribe": "1",
    "PRTE_MCA_rmaps_default_mapping_policy": ":oversubscribe",
}


def find_launcher() -> str:
    """SEISBATCH_MPIEXEC, else the launcher of the MPI beside this Python, else that on the path.

    MPICH's gforker is preferred: it serves one machine, and opens no network port.
    """
    if chosen := os.environ.get("SEISBATCH_MPIEXEC"):
        if not (found := shutil.which(chosen)):
            raise InputError(
                f"SEISBATCH_MPIEXEC is {chosen}, which is not a program; name your MPI's mpiexec"
            )
        return found
    beside = Path(sysconfig.get_path("scripts"))
    for candidate in (beside / "mpiexec.gforker", beside / "mpiexec", "mpiexec", "mpirun"):
        if found := shutil.which(candidate):
            return str(found)
    raise SeisbatchError(f"no mpiexec was found; {NO_MPI}")


def run_on_ranks(count: int, arguments: Sequence[str]) -> int:
    """Run a command of ours on `count` ranks of this machine, and return its exit status."""
    if launched_rank() is not None:
        raise InputError(f"-n {count} starts MPI itself, and MPI is running already; leave out -n or mpirun")
    launcher = find_launcher()
    command = [launcher, "-n", str(count), *own_command(), *arguments]
    if launcher.endswith("gforker"):
        return _run_gforker(command, count)
    with _Launched(command, {}, ()) as ranks:
        status = ranks.wait()
    if status and ranks.stopped_by not in (None, signal.SIGINT):
        return StoppedError.status
    return status if status in (0, StoppedError.status) else 1


class _Launched(subprocess.Popen[bytes]):
    """A launcher that gets our signals and does not outlive us."""

    stopped_by: int | None = None

    def __init__(self, command: list[str], variables: Mapping[str, str], passed: Sequence[int]) -> None:
        # gforker dies of SIGUSR1, and Open MPI follows SIGTERM with SIGKILL a second later.
        self._please_stop = signal.SIGTERM if command[0].endswith("gforker") else signal.SIGUSR1
        environment = {name: value for name, value in os.environ.items() if name != "SEISBATCH_SERIAL"}
        super().__init__(
            command,
            env={**OVERSUBSCRIBE, **environment, **variables},
            pass_fds=passed,
            preexec_fn=end_with_parent,
        )
        for number in STOPPING:
            signal.signal(number, self._pass_on)

    def _pass_on(self, number: int, _: object) -> None:
        self.stopped_by = number
        self.send_signal(number if number == signal.SIGINT else self._please_stop)


def _run_gforker(command: list[str], count: int) -> int:
    """gforker's ranks inherit open files.

    They get our terminal, for the progress bar, and a pipe to report their end on: gforker exits with 0 when
    they are killed, and may miss their end and spin for a second or two.
    """
    receipt, reporting = os.pipe()
    terminal = os.dup(sys.stderr.fileno())
    variables = {STDERR_VARIABLE: str(terminal), RECEIPT_VARIABLE: str(reporting)}
    with _Launched(command, variables, (terminal, reporting)) as launcher:
        statuses = b""
        while statuses.count(0) < count:
            running = launcher.poll() is None
            if select.select([receipt], [], [], 0.02 * running)[0]:
                statuses += os.read(receipt, count)
            elif not running:
                if any(statuses):
                    return min(filter(None, statuses))
                if launcher.stopped_by is not None:
                    raise Interrupt(launcher.stopped_by)
                raise SeisbatchError(
                    "a rank was killed, perhaps for lack of memory; run the job again to resume"
                )
        launcher.kill()
    return 0
