"""The failures that a user can mend. The command line prints these as one message, with no traceback."""

import os


class SeisbatchError(Exception):
    """Base of every expected failure. The message says what was found and what to do about it."""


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


def describe(error: BaseException) -> str:
    """One message for any failure. That of a fault in the program says where it arose."""
    if isinstance(error, SeisbatchError):
        return str(error)
    if isinstance(error, KeyboardInterrupt):
        return "interrupted"
    if isinstance(error, MemoryError):
        return "out of memory; use fewer ranks on each machine, or split the job"
    if isinstance(error, OSError) and error.errno:
        return f"{error.filename}: " * bool(error.filename) + os.strerror(error.errno)
    import traceback

    place = traceback.extract_tb(error.__traceback__)[-1:]
    return f"{type(error).__name__}: {error}" + "".join(
        f" ({frame.filename}:{frame.lineno})" for frame in place
    )
