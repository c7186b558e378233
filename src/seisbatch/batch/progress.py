"""How far a run has got: a bar on a terminal, plain lines in a log, and a note for `status`."""

import json
import logging
import sys
import threading
import time
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

from seisbatch.files import replacing

_NOTE = "progress.json"
_NOTE_SECONDS = 1.0
_LINE_SECONDS = (1.0, 60.0)  # A line for each tenth of the work, but no sooner and no later than these.

log = logging.getLogger(__name__)


class Snapshot(NamedTuple):
    fingerprint: str
    ranks: int
    tasks: int
    done: int
    fraction: float  # of the estimated cost
    seconds_left: float | None

    def __str__(self) -> str:
        left = "" if self.seconds_left is None else f", about {format_seconds(self.seconds_left)} left"
        return f"{self.fraction:.0%} of the work, {self.done} of {self.tasks} tasks{left}"


def read_snapshot(folder: Path) -> Snapshot | None:
    try:
        return Snapshot(**json.loads((folder / _NOTE).read_text()))
    except (OSError, ValueError, TypeError):
        return None


def format_seconds(seconds: float) -> str:
    if seconds < 100:
        return f"{seconds:.1f} s" if seconds < 10 else f"{seconds:.0f} s"
    return f"{seconds / 60:.0f} min" if seconds < 6000 else f"{seconds / 3600:.1f} h"


class Progress:
    """Rank 0's account, starting from `first`. Any thread may advance it."""

    def __init__(self, first: Snapshot, folder: Path) -> None:
        self._first = self._now = self._logged = first
        self._folder, self._lock = folder, threading.Lock()
        self._started = self._noted_at = self._logged_at = time.monotonic()
        self._bar = _start_bar(first) if log.isEnabledFor(logging.INFO) else None
        self._note()

    def advance(self, tasks: int, fraction: float) -> None:
        with self._lock:
            clock, reached = time.monotonic(), min(self._now.fraction + fraction, 1.0)
            gained, finished = reached - self._first.fraction, self._now.done + tasks == self._now.tasks
            left = (clock - self._started) * (1 - reached) / gained if gained > 0 and not finished else None
            self._now = self._now._replace(done=self._now.done + tasks, fraction=reached, seconds_left=left)
            if self._bar is not None:
                self._bar.update(self._bar.task_ids[0], completed=reached, description=str(self._now))
            elif finished or clock - self._logged_at >= _LINE_SECONDS[reached < self._logged.fraction + 0.1]:
                log.info("%s", self._now)
                self._logged, self._logged_at = self._now, clock
            if clock - self._noted_at >= _NOTE_SECONDS:
                self._note()

    def close(self) -> None:
        if self._bar is not None:
            self._bar.stop()

    def _note(self) -> None:
        # The note is a courtesy; a full disk is reported by the checkpoints.
        with suppress(OSError), replacing(self._folder / _NOTE) as draft:
            draft.write_text(json.dumps(self._now._asdict()))
        self._noted_at = time.monotonic()


def _start_bar(first: Snapshot) -> Any:
    if not sys.stderr.isatty():
        return None
    from rich import progress
    from rich.console import Console

    console = Console(stderr=True)
    bar = progress.Progress(
        progress.BarColumn(24), "{task.description}", console=console, refresh_per_second=4
    )
    bar.update(bar.add_task(str(first), total=1.0), completed=first.fraction)
    bar.start()
    return bar
