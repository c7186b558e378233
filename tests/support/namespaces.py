"""SLURM, small disks, and launchers that open ports, each kept in a namespace of its own."""

import os
import shutil
import subprocess
from contextlib import contextmanager
from functools import cache
from pathlib import Path

import pytest

from support.commands import ROOT, SEISBATCH, execute, wait_for

AS_BETWEEN_NODES = {
    "MPIR_CVAR_NOLOCAL": "1", "MPIR_CVAR_CH4_NETMOD": "ofi", "FI_PROVIDER": "tcp", "FI_TCP_IFACE": "lo",
}  # fmt: skip
PATH = f"{Path(SEISBATCH[0]).parent}:{os.environ['PATH']}:/usr/sbin:/sbin"


@cache
def _may_unshare():
    return bool(shutil.which("unshare")) and not execute(["unshare", "-nmpf", "true"], check=False).returncode


def require(*tools):
    lacking = [tool for tool in tools if not shutil.which(tool, path=PATH)] + ["root"] * (not _may_unshare())
    if lacking:
        report = pytest.fail if os.environ.get("SEISBATCH_TEST_CLUSTER") == "required" else pytest.skip
        report(f"needs {', '.join(lacking)}; see scripts/install-cluster-tools")


def on_loopback(command):
    require("ip")
    start = 'PATH=$PATH:/usr/sbin:/sbin; ip link set lo up && exec "$@"'
    return ["unshare", "--net", "sh", "-c", start, "sh", *command]


@contextmanager
def _holding(command):
    """Runs a shell at the end of `command` until the block ends, and gives the first line that it prints."""
    shell = ["sh", "-c", 'echo "$SLURM_CONF"; read -r _ || true']
    with subprocess.Popen(
        [*command, *shell], stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True
    ) as holder:
        line = holder.stdout.readline()
        assert line, "the namespace was not set up"
        yield holder.pid, line.strip()


@contextmanager
def small_disk(folder, megabytes):
    """A real file system of that size, seen through its only process."""
    require("mount")
    mount = f'mount -t tmpfs -o size={megabytes}m none "$0" && exec "$@"'
    with _holding(["unshare", "--mount", "sh", "-c", mount, folder]) as (pid, _):
        yield Path(f"/proc/{pid}/root{folder}")


class Slurm:
    def __init__(self, pid, configuration):
        self.pid = int(pid)
        self._enter = ["nsenter", f"--net=/proc/{pid}/ns/net"]
        self.env = {"SLURM_CONF": configuration, "PATH": PATH}

    def __call__(self, *command, **options):
        return execute([*self._enter, *command], env=self.env, **options)

    def seisbatch(self, *arguments, **options):
        return self(*SEISBATCH, *arguments, **options)

    def jobs(self):
        return self("squeue", "--noheader", "--array", "--format=%i %T").stdout.splitlines()

    def drain(self):
        wait_for(lambda: not self.jobs(), 100)


@contextmanager
def local_slurm():
    require("slurmctld", "slurmd", "sbatch", "munged", "ip", "nsenter")
    with _holding([ROOT / "scripts/local-slurm"]) as (pid, configuration):
        (inside,) = Path(f"/proc/{pid}/task/{pid}/children").read_text().split()
        yield Slurm(inside, configuration)
