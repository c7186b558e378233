"""Requests to stop, taken only where stopping loses nothing that is finished.

Python raises a signal's exception at any line, which could be in the middle of a message or a checkpoint. So
the engine holds signals back, and lets them through while it computes or collects.
"""

import signal
import time
from collections.abc import Iterable, Iterator
from typing import TypeVar

from seisbatch.errors import Interrupt

T = TypeVar("T")

STOPPING = (signal.SIGINT, signal.SIGTERM, signal.SIGUSR1)

_ECHO_SECONDS = 3.0  # A launcher passes on what its ranks may already have had from the terminal or SLURM.


class _Gate:
    open = True
    received: int | None = None
    deaf_until = 0.0


def install() -> None:
    """From now on the stopping signals raise `Interrupt`."""
    for number in STOPPING:
        signal.signal(number, _receive)


def ignore() -> None:
    """For a command that has its exit status, which a late signal would only spoil."""
    for number in STOPPING:
        signal.signal(number, signal.SIG_IGN)


def _receive(number: int, _: object) -> None:
    _Gate.received = _Gate.received or number
    if _Gate.open and time.monotonic() >= _Gate.deaf_until:
        check()


def received() -> Interrupt | None:
    return None if _Gate.received is None else Interrupt(_Gate.received)


def check() -> None:
    """Raise a request that has come, now or earlier."""
    if _Gate.received is not None:
        _Gate.deaf_until = time.monotonic() + _ECHO_SECONDS
        raise Interrupt(_Gate.received)


class _Section:
    def __init__(self, is_open: bool) -> None:
        self._open = is_open

    def __enter__(self) -> None:
        if self._open:
            check()
        self._outside, _Gate.open = _Gate.open, self._open

    def __exit__(self, *_: object) -> None:
        _Gate.open = self._outside


def held() -> _Section:
    """In this block a request waits for the next `allowed` or `check`."""
    return _Section(False)


def allowed() -> _Section:
    return _Section(True)


def shielded(items: Iterable[T]) -> Iterator[T]:
    """`items`, with signals held while each is made but not while it is used."""
    source = iter(items)
    while True:
        with held():
            try:
                item = next(source)
            except StopIteration:
                return
        check()
        yield item
