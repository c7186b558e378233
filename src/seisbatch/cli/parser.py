"""The commands and their options. Nothing heavy is imported, so that help is instant."""

import argparse
from pathlib import Path
from typing import Any, NoReturn

from seisbatch import __version__
from seisbatch.errors import InputError
from seisbatch.jobs.kinds import KINDS


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message}; see: {self.prog} --help")


def build_parser() -> argparse.ArgumentParser:
    parser = _Parser(prog="seisbatch", description="A batch system for computational seismology.")
    parser.add_argument("--version", action="version", version=f"seisbatch {__version__}")
    commands = parser.add_subparsers(dest="command", metavar="command")

    def command(name: str, summary: str) -> Any:
        return commands.add_parser(
            name, help=summary, description=f"{summary[0].upper()}{summary[1:]}.", allow_abbrev=False
        ).add_argument

    add = command("init", "write a commented job file, with its inputs, to start from")
    add("kind", choices=KINDS, help="; ".join(f"{kind}: {about}" for kind, about in KINDS.items()))
    add("folder", type=Path, nargs="?", default=Path(), help="where to write (default: here)")

    add = command("check", "validate a job, and estimate its tasks, memory and time")
    add("job", type=Path, help="the TOML job file")
    add("-o", "--output", type=Path, help="where the result would go")

    add = command("run", "run a job, or resume it; also under mpirun or srun")
    add("job", type=Path, help="the TOML job file")
    add("-n", type=int, dest="ranks", metavar="RANKS", help="start this many MPI ranks on this machine")
    add("-o", "--output", type=Path, help="the result file (default: the job's output key, else JOB.h5)")
    add("--overwrite", action="store_true", help="replace a finished result")
    add("--checkpoint-seconds", type=float, metavar="S", help="how often each rank saves (default: 30)")

    add = command("status", "show how far a result is, also while its job runs")
    add("result", type=Path, help="the result file")

    add = command("export", "write a result in a legacy format")
    add("result", type=Path, help="the result file")
    add(
        "--format",
        required=True,
        type=str.lower,
        help="greens: file96, sac, grn; modes: per, ipg, ucb, olm, mineos; seismograms: nms, sac, mseed; "
        "relocate: csv, quakeml, vtk, sphypit; tomography: also netcdf",
    )
    add(
        "-o",
        "--output",
        type=Path,
        help="a file or - for standard output, a folder for traces, or a prefix for modes",
    )
    add("--overwrite", action="store_true", help="replace files that exist")
    add(
        "--pulse",
        choices=("parabolic", "triangle", "ohnaka", "impulse"),
        help="greens: another pulse than the job's",
    )
    add("--duration", type=float, metavar="S", help="greens: another duration")
    add("--quantity", choices=("displacement", "velocity", "acceleration"), help="greens: another")

    add = command("plot", "draw a result")
    add("result", type=Path, help="the result file")
    add("-o", "--output", type=Path, help="a .png, .pdf or .svg file (default: beside the result)")
    add("--function", nargs="+", metavar="NAME", help="greens: the functions to show (default: ZDD RDS TSS)")
    add("--source-depth", type=float, metavar="KM", help="greens (default: the middle one)")
    add("--receiver-depth", type=float, metavar="KM", help="greens (default: the first)")
    add("--mode", nargs="+", metavar="NAME", help="modes: the eigenfunctions of these, such as 0S2 1T10")
    add("--kernels", action="store_true", default=None, help="modes: their sensitivity kernels instead")
    add("--source", metavar="NAME", help="seismograms: a source's name, or number from 1 (default: 1)")
    add(
        "--view",
        type=str.lower,
        help="relocate: hypocentres, residuals; tomography: also maps, sections, resolution, checkerboard, "
        "spikes, trade-off",
    )
    add("--phase", type=str.upper, choices=("P", "S"), help="tomography (default: P)")

    add = command("legacy", "run a legacy program, list them all, or link them for old scripts")
    add("--link", type=Path, metavar="DIR", help="put a command for each program in DIR")
    add("program", nargs="?", help="its name, then its own flags; -h after the name lists those")
    return parser
