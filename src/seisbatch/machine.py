"""What this machine has, and has room for, asked before work starts."""

import os
import re
import resource
import shutil
from pathlib import Path

from seisbatch.errors import TooLargeError


def memory_bytes() -> int:
    """The least of physical memory, the address-space limit and the control groups' limits."""
    limits = [os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES"), *_control_group_limits()]
    address_space = resource.getrlimit(resource.RLIMIT_AS)[0]
    return min(limits if address_space == resource.RLIM_INFINITY else [*limits, address_space])


def _control_group_limits() -> list[int]:
    """How containers and SLURM cap memory, in version 2 and version 1 of the interface."""
    membership = Path("/proc/self/cgroup")
    limits = []
    for line in membership.read_text().splitlines() if membership.exists() else []:
        _, controller, name = line.split(":", 2)
        group = Path(name.lstrip("/"))
        for level in (group, *group.parents) if controller in ("", "memory") else ():
            path = Path("/sys/fs/cgroup", controller, level)
            path /= "memory.limit_in_bytes" if controller else "memory.max"
            if os.access(path, os.R_OK) and (text := path.read_text().strip()).isdigit():
                limits.append(int(text))
    return limits


def require_memory(needed: float, what: str, cure: str) -> None:
    if needed > (available := memory_bytes()):
        raise TooLargeError(
            f"{what} needs {format_bytes(needed)} of memory, and there is {format_bytes(available)}; {cure}"
        )


def require_disk(needed: float, folder: Path, cure: str) -> None:
    if needed > (free := shutil.disk_usage(folder).free):
        raise TooLargeError(
            f"the result and its checkpoints need {format_bytes(needed)} in {folder.resolve()}, "
            f"which has {format_bytes(free)} free; {cure}"
        )


def mapped_files(pattern: str) -> list[str]:
    """This process's libraries and shared memory whose names begin like `pattern`, where the system tells."""
    maps = Path("/proc/self/maps")
    lines = maps.read_text(errors="replace").splitlines() if maps.exists() else []
    paths = {line[line.index("/") :] for line in lines if "/" in line}
    return sorted(path for path in paths if re.match(pattern, Path(path).name))


def loaded_mpi_libraries() -> list[str]:
    return mapped_files(r"libmpi(ch)?\.so")


def format_bytes(count: float) -> str:
    for unit in ("bytes", "kB", "MB", "GB", "TB"):
        if count < 999.5:
            return f"{count:.3g} {unit}"
        count /= 1000
    return f"{count:.3g} PB"
