"""`seisbatch doctor`: the libraries and programs in use, and whether they belong together."""

import logging
import os
import re
import shutil
import sys
from argparse import Namespace
from collections.abc import Callable
from typing import TYPE_CHECKING

from seisbatch import __version__
from seisbatch.errors import SeisbatchError, describe

if TYPE_CHECKING:
    from seisbatch.batch.world import World

_OPEN_MPI, _MPICH = "Open MPI", "MPICH"

log = logging.getLogger(__name__)


def doctor(_: Namespace) -> None:
    """Under a launcher, every rank takes part, which tests the launcher too."""
    from seisbatch.batch.world import World

    world, problems = World(), []
    findings: dict[str, Callable[[], str]] = {
        "seisbatch": lambda: f"{__version__}, on Python {sys.version.split()[0]} ({sys.executable})",
        "MPI": _mpi,
        "launcher": _launcher if world.size == 1 else lambda: _ranks(world),
        "SLURM": _slurm,
        "BLAS": _blas,
        "vectors": _vectors,
        "cache": _cache,
        "PETSc": _petsc,  # Last, since it starts MPI, which some login nodes answer by ending the process.
    }
    with world.never_hanging():
        for name, find in findings.items():
            if world.rank and name not in ("launcher", "PETSc"):
                continue
            try:
                found = find()
            except (SeisbatchError, OSError) as error:
                found = f"PROBLEM: {describe(error)}"
                problems.append(name)
            if not world.rank:
                print(f"{name + ':':<11}{found}", flush=True)
    if problems:
        raise SeisbatchError(f"mend what is said above of: {', '.join(problems)}")


def _mpi() -> str:
    from seisbatch.batch.world import load_mpi
    from seisbatch.machine import loaded_mpi_libraries

    vendor, version = load_mpi(start=False).get_vendor()
    return f"{vendor} {'.'.join(map(str, version))} ({', '.join(loaded_mpi_libraries()) or 'through mpi4py'})"


def _launcher() -> str:
    from seisbatch.batch.local import find_launcher
    from seisbatch.batch.world import load_mpi

    library = _OPEN_MPI if load_mpi(start=False).get_vendor()[0] == _OPEN_MPI else _MPICH
    launcher, on_path = find_launcher(), shutil.which("mpirun")
    if (family := _family_of(launcher)) not in (library, None):
        raise SeisbatchError(
            f"{launcher} is of {family}, and the library is of {library}; "
            "put the library's own mpiexec first on the path, or name it in SEISBATCH_MPIEXEC"
        )
    if on_path and (family := _family_of(on_path)) not in (library, None):
        log.warning(
            "the mpirun on the path, %s, is of %s, and cannot start ranks of %s; activate the environment, "
            "or load the matching module",
            on_path,
            family,
            library,
        )
    return f"{launcher}, for run -n"


def _family_of(launcher: str) -> str | None:
    """Launchers start any library of their own family, and no other."""
    said = "HYDRA" if launcher.endswith("gforker") else _output_of(launcher, "--version")
    if re.search("Open ?MPI|OpenRTE", said):
        return _OPEN_MPI
    return _MPICH if re.search("HYDRA|Intel", said) else None


def _ranks(world: "World") -> str:
    from seisbatch.compiled.processor import processor

    nodes = dict(world.comm.allgather((os.uname().nodename, processor().name)))
    if len(kinds := sorted(set(nodes.values()))) > 1 and not world.rank:
        log.warning(
            "the nodes have different processors (%s), so results may differ in their last bits",
            ", ".join(kinds),
        )
    return f"started {world.size} ranks as one job, on {len(nodes)} machine(s)"


def _slurm() -> str:
    from seisbatch.jobs.slurm import find_profile, profile_settings

    if profile := find_profile(None):
        profile_settings(profile)
    site = f"the profile is {profile}" if profile else "no profile"
    if not (sbatch := shutil.which("sbatch")):
        return f"no sbatch; {site}"
    offered = sorted(set(re.findall(r"\b(?:pmi2|pmix|cray_shasta)\b", _output_of("srun", "--mpi=list"))))
    return f"{sbatch}; {site}" + f"; srun offers {', '.join(offered)}" * bool(offered)


def _blas() -> str:
    import numpy  # noqa: F401
    from threadpoolctl import threadpool_info

    found = [entry for entry in threadpool_info() if entry["user_api"] == "blas"]
    if not found:
        log.warning("NumPy has no tuned BLAS that can be held to one thread; install NumPy's wheel")
        return "unknown"
    blas = found[0]
    kernels = f" for {blas['architecture']}" if blas.get("architecture") else ""
    return f"{blas['internal_api']} {blas['version']}{kernels}, one thread a rank ({blas['filepath']})"


def _vectors() -> str:
    from seisbatch.compiled.processor import processor

    bits = processor().vector_bits
    return f"{bits} bits, {bits // 64} doubles at a time, on {processor().name}"


def _cache() -> str:
    from seisbatch.compiled.cache import cache_folder

    return f"{cache_folder()}, with {len(list(cache_folder().glob('*.o')))} compiled kernels"


def _petsc() -> str:
    from importlib.util import find_spec

    if find_spec("petsc4py") is None:
        return "not installed; only tomography on more than one rank needs it"
    from seisbatch.batch.world import load_mpi
    from seisbatch.tomography.petsc import load_petsc

    load_mpi()
    petsc = load_petsc()
    version = ".".join(map(str, petsc.Sys.getVersion()))
    return f"{version}, with {8 * petsc.IntType().itemsize}-bit indices, on the same MPI ({petsc.__file__})"


def _output_of(*command: str) -> str:
    import subprocess

    try:
        done = subprocess.run(command, stdin=subprocess.DEVNULL, capture_output=True, timeout=20)
    except (OSError, subprocess.TimeoutExpired):
        return ""
    return (done.stdout + done.stderr).decode(errors="replace")
