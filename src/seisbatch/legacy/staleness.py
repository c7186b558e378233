"""Scripts carry on after a failed step, and would take a file from the run before for a new one."""

import logging
from pathlib import Path

log = logging.getLogger(__name__)


def warn_if_stale(path: Path, *sources: Path) -> None:
    for source in sources:
        if path.exists() and source.exists() and path.stat().st_mtime < source.stat().st_mtime:
            log.warning("%s is older than %s, so it may be left from an earlier run", path, source)
