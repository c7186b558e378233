"""How far a run has got: a bar on a terminal, plain lines in a log, and a note for `status`."""

import json
import logging
import os
import sys
import threading
import time
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

from seisbatch.arrays import Array, Floats
from seisbatch.errors import InputError
from seisbatch.files import replacing

_NOTE = "progress.json"
_NOTE_SECONDS = (1.0, 20.0)  # A note for each change, but no sooner and no later than these.
_LINE_SECONDS = (1.0, 60.0)  # Likewise, a line for each tenth of the work.

log = logging.getLogger(__name__)


class Snapshot(NamedTuple):
    host: str
    ranks: int
    tasks: int
    done: int
    fraction: float  # of the estimated cost
    seconds_left: float | None

    def __str__(self) -> str:
        left = "" if self.seconds_left is None else f", about {format_seconds(self.seconds_left)} left"
        return f"{self.fraction:.0%} of the work, {self.done} of {self.tasks} tasks{left}"


def read_note(run_folder: Path) -> tuple[Snapshot | None, bool]:
    """A run's last note, and whether it has just come from another machine, whose locks may not show here."""
    try:
        age = time.time() - (run_folder / _NOTE).stat().st_mtime
        note = Snapshot(**json.loads((run_folder / _NOTE).read_text()))
    except (OSError, ValueError, TypeError):
        return None, False
    return note, note.host != os.uname().nodename and age < 3 * _NOTE_SECONDS[1]


def format_seconds(seconds: float) -> str:
    if seconds < 100:
        return f"{seconds:.1f} s" if seconds < 10 else f"{seconds:.0f} s"
    return f"{seconds / 60:.0f} min" if seconds < 6000 else f"{seconds / 3600:.1f} h"


def counted(number: int, noun: str) -> str:
    return f"{number} {noun}{'s' * (number != 1)}"


class Progress:
    """Rank 0's account of tasks with these `costs`, of which some are `saved`.

    One thread at a time advances it.
    """

    def __init__(
        self, run_folder: Path, ranks: int, costs: Floats, saved: Array, *, quiet: bool = False
    ) -> None:
        self._folder, self._total = run_folder, float(costs.sum()) or 1.0
        fraction = float(costs[saved].sum()) / self._total
        first = Snapshot(os.uname().nodename, ranks, len(costs), int(saved.sum()), fraction, None)
        self._first = self._now = self._logged = first
        self._started = self._logged_at = time.monotonic()
        self._bar = _start_bar(first) if log.isEnabledFor(logging.INFO) and not quiet else None
        self._note()
        self._closed = threading.Event()
        self._noter = threading.Thread(target=self._keep_noting, daemon=True)
        self._noter.start()

    def advance(self, tasks: int, cost: float) -> None:
        clock, reached = time.monotonic(), min(self._now.fraction + cost / self._total, 1.0)
        gained, finished = reached - self._first.fraction, self._now.done + tasks == self._now.tasks
        left = (clock - self._started) * (1 - reached) / gained if gained > 0 and not finished else None
        self._now = self._now._replace(done=self._now.done + tasks, fraction=reached, seconds_left=left)
        if self._bar is not None:
            self._bar.update(self._bar.task_ids[0], completed=reached, description=str(self._now))
        elif finished or clock - self._logged_at >= _LINE_SECONDS[reached < self._logged.fraction + 0.1]:
            log.info("%s", self._now)
            self._logged, self._logged_at = self._now, clock

    @property
    def seconds_left(self) -> float | None:
        return self._now.seconds_left

    def close(self) -> None:
        self._closed.set()
        self._noter.join()
        if self._bar is not None:
            self._bar.stop()

    def _keep_noting(self) -> None:
        while not self._closed.wait(_NOTE_SECONDS[0]):
            if self._now is not self._noted or time.monotonic() - self._noted_at >= _NOTE_SECONDS[1]:
                self._note()

    def _note(self) -> None:
        self._noted, self._noted_at = self._now, time.monotonic()
        # The note is a courtesy; a full disk is reported by the checkpoints.
        with suppress(OSError, InputError), replacing(self._folder / _NOTE) as draft:
            draft.write_text(json.dumps(self._noted._asdict()))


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
