"""The commands and their options. Nothing heavy is imported, so that help is instant."""

import argparse
from collections.abc import Callable
from pathlib import Path
from typing import Any, NoReturn

from seisbatch import __version__
from seisbatch.cli import cluster, commands, results
from seisbatch.cli.doctor import doctor
from seisbatch.errors import InputError
from seisbatch.jobs.kinds import KINDS


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message}; see: {self.prog} --help")


def build_parser() -> argparse.ArgumentParser:
    parser = _Parser(prog="seisbatch", description="A batch system for computational seismology.")
    parser.add_argument("--version", action="version", version=f"seisbatch {__version__}")
    parsers = parser.add_subparsers(dest="command", metavar="command")

    def command(action: Callable[[argparse.Namespace], None], summary: str) -> Any:
        sentence = f"{summary[0].upper()}{summary[1:]}."
        options = parsers.add_parser(action.__name__, help=summary, description=sentence, allow_abbrev=False)
        options.set_defaults(action=action)
        return options.add_argument

    add = command(commands.init, "write a commented job file, with its inputs, to start from")
    add("kind", choices=KINDS, help="; ".join(f"{kind}: {about}" for kind, about in KINDS.items()))
    add("folder", type=Path, nargs="?", default=Path(), help="where to write (default: here)")

    add = command(commands.check, "validate a job, and estimate its tasks, memory and time")
    add("job", type=Path, help="the TOML job file")
    add("-o", "--output", type=Path, help="where the result would go")

    add = command(commands.run, "run a job, or resume it; also under mpirun or srun")
    add("job", type=Path, help="the TOML job file")
    add("-n", type=int, dest="ranks", metavar="RANKS", help="start this many MPI ranks on this machine")
    _add_output(add)
    _add_checkpoints(add)
    add("--shard", metavar="I/N", help="compute only share I of N, for merge; count from 0 or from 1")

    add = command(cluster.submit, "submit what is missing of a job to SLURM")
    add("job", type=Path, help="the TOML job file; its [slurm] table counts before the profile")
    add("--array", type=int, metavar="N", help="as an array of N shards and a merge, not as one MPI job")
    add("-n", "--ranks", type=int, metavar="RANKS", help="of the job, or of each shard (default: 1)")
    add("--partition", metavar="NAME", help="the queue to use")
    add("--account", metavar="NAME", help="the account to charge")
    add("--time", metavar="LIMIT", help="such as 2:30:00 or 2.5h; the job requeues itself at the limit")
    add("--memory", metavar="SIZE", help="for each rank, such as 2G")
    add("--profile", metavar="NAME", help="a file of site settings, or its name in ~/.config/seisbatch")
    add("--dry-run", action="store_true", help="print the scripts, and write and submit nothing")
    _add_output(add)
    _add_checkpoints(add)

    add = command(cluster.merge, "make a job's result from its shards")
    add("job", type=Path, help="the TOML job file, or the output that the shards were run for")
    _add_output(add)

    add = command(cluster.status, "show what is done, running and missing, also while the job runs")
    add("result", type=Path, help="the result file, or the job file")

    results.add_commands(command)

    add = command(commands.legacy, "run a legacy program, list them all, or link them for old scripts")
    add("--link", type=Path, metavar="DIR", help="put a command for each program in DIR")
    add("program", nargs="?", help="its name, then its own flags; -h after the name lists those")

    command(doctor, "report the MPI, PETSc, BLAS, vector width and cache in use, and any mismatch")
    return parser


def _add_output(add: Callable[..., Any]) -> None:
    add("-o", "--output", type=Path, help="the result file (default: the job's output key, else JOB.h5)")
    add("--overwrite", action="store_true", help="replace a finished result")


def _add_checkpoints(add: Callable[..., Any]) -> None:
    add("--checkpoint-seconds", type=float, metavar="S", help="how often each rank saves (default: 30)")
