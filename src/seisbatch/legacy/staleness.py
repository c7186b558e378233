"""Scripts carry on after a failed step, and would take a file from the run before for a new one."""

import logging
from pathlib import Path

from seisbatch.errors import InputError

log = logging.getLogger(__name__)


def warn_if_stale(path: Path, *sources: Path) -> None:
    for source in sources:
        if path.exists() and source.exists() and path.stat().st_mtime < source.stat().st_mtime:
            log.warning("%s is older than %s, so it may be left from an earlier run", path, source)


def require_output(path: Path, program: str, *sources: Path) -> None:
    """`program` makes the file at `path` from `sources`."""
    if not path.exists():
        raise InputError(f"{path} does not exist; run {program} in this folder first")
    warn_if_stale(path, *sources)
