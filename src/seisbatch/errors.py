"""The failures that a user can mend. The command line prints these as one message, with no traceback."""

from os import PathLike


class SeisbatchError(Exception):
    """Base of every expected failure. The message says what was found and what to do about it."""


class InputError(SeisbatchError, ValueError):
    """A file, key, flag or argument holds something that cannot be used."""

    @classmethod
    def at(cls, path: str | PathLike[str], line: int | None, problem: str) -> "InputError":
        """An error that points at a file and, where there is one, a line counted from 1."""
        return cls(f"{path}: {problem}" if line is None else f"{path}, line {line}: {problem}")


class FieldError(InputError):
    """A bad value in a named argument, so that whoever read it from a file can add the line."""

    def __init__(self, field: str, problem: str, index: int | None = None) -> None:
        super().__init__(field, problem, index)
        self.field, self.problem, self.index = field, problem, index

    def __str__(self) -> str:
        return f"{self.field}{'' if self.index is None else f'[{self.index}]'}: {self.problem}"


class TooLargeError(SeisbatchError):
    """The work does not fit this machine's memory or disk."""
