"""The failures that a user can mend. The command line prints these as one message, with no traceback."""

import errno
import os
import signal


class SeisbatchError(Exception):
    """Base of every expected failure. The message says what was found and what to do about it."""

    status = 1


class InputError(SeisbatchError, ValueError):
    """A file, key, flag or argument holds something that cannot be used."""

    @classmethod
    def at(cls, path: str | os.PathLike[str], line: int | None, problem: str) -> "InputError":
        """An error that points at a file and, where there is one, a line counted from 1."""
        return cls(f"{path}: {problem}" if line is None else f"{path}, line {line}: {problem}")


class FieldError(InputError):
    """A bad value in a named argument, so that whoever read it from a file can add the line."""

    def __init__(self, field: str, problem: str, index: int | None = None) -> None:
        super().__init__(field, problem, index)
        self.field, self.problem, self.index = field, problem, index

    def __str__(self) -> str:
        return f"{self.field}{'' if self.index is None else f'[{self.index}]'}: {self.problem}"


class SharedError(SeisbatchError):
    """A failure that every rank of a run meets at the same point, so that none is left waiting."""


class TooLargeError(SeisbatchError):
    """The work does not fit this machine's memory or disk."""


class StoppedError(SeisbatchError):
    """A scheduler has asked for the machine back. Nothing is wrong, and a new run goes on from here."""

    status = os.EX_TEMPFAIL


class Interrupt(KeyboardInterrupt):
    """A signal, on its way out through code that catches only failures."""

    def __init__(self, number: int) -> None:
        super().__init__(number)
        self.signal = signal.Signals(number)


def portable(error: BaseException) -> SeisbatchError:
    """The message and the exit status of any failure, in a form that can be sent to other ranks."""
    scheduled = isinstance(error, Interrupt) and error.signal != signal.SIGINT
    return (StoppedError if scheduled or isinstance(error, StoppedError) else SeisbatchError)(describe(error))


def describe(error: BaseException) -> str:
    """One message for any failure. That of a fault in the program says where it arose."""
    if isinstance(error, SeisbatchError):
        return str(error)
    if isinstance(error, Interrupt) and error.signal != signal.SIGINT:
        return f"stopped by {error.signal.name}"
    if isinstance(error, KeyboardInterrupt):
        return "interrupted"
    if isinstance(error, MemoryError):
        return "out of memory; use fewer ranks on each machine, or split the job"
    if isinstance(error, OSError) and error.errno:
        cure = "; make room on the disk, or write elsewhere" * (error.errno in (errno.ENOSPC, errno.EDQUOT))
        return f"{error.filename}: " * bool(error.filename) + os.strerror(error.errno) + cure
    import traceback

    place = traceback.extract_tb(error.__traceback__)[-1:]
    return f"{type(error).__name__}: {error}" + "".join(
        f" ({frame.filename}:{frame.lineno})" for frame in place
    )
