"""Control files that the old programs read by position, with a line of comment before each value."""

import re
from collections.abc import Sequence
from pathlib import Path

from seisbatch.errors import InputError
from seisbatch.formats.text import Line, is_comment, quoted, read_lines

_LOGICAL = re.compile(r"\.?(t|f|true|false)\.?", re.IGNORECASE)


def logical(line: Line, name: str) -> bool:
    word = (line.tokens() or [""])[0]
    if not _LOGICAL.fullmatch(word):
        raise line.error(f"{name} is {quoted(word)}; write T or F")
    return "t" in word.lower()


def whole_number(line: Line, name: str, value: float, least: int, most: int) -> int:
    if not (least <= value <= most and value.is_integer()):
        raise line.error(f"{name} is {value:g}; give a whole number from {least} to {most:,}")
    return int(value)


class ControlLines:
    """The values of a file in turn.

    If it starts with #, every comment is taken to, and comments and blank lines may come and go. Otherwise
    comments may hold anything, and only their number tells them from values.
    """

    def __init__(self, path: Path, what: str) -> None:
        self._path = path
        lines = read_lines(path, what)
        filled = [line for line in lines if line.text.strip()]
        # Both layouts alternate at first, so the next two lines show whether later comments are marked.
        first, *others = [is_comment(line.text) for line in filled[:3]] or [True]
        self._marked = first and (any(others) or len(others) < 2)
        self._lines = iter([line for line in filled if not is_comment(line.text)] if self._marked else lines)
        self.last = Line(path, 1, "")

    def line(self, name: str, comments: int = 1) -> Line:
        for _ in range(1 if self._marked else comments + 1):
            if (line := next(self._lines, None)) is None:
                raise InputError.at(self._path, None, f"the file ends before {name}; add it")
            self.last = line
        if is_comment(self.last.text):
            raise self.last.error(
                f"a comment stands where {name} should; start every title and comment with #, "
                "or keep to the original's number of lines"
            )
        return self.last

    def rest(self) -> list[Line]:
        """The rows that follow the next comment."""
        return [line for line in list(self._lines)[not self._marked :] if line.content]

    def text(self, name: str) -> str:
        if not (text := self.line(name).text.strip().strip("'\"")):
            raise self.last.error(f"{name} is blank; give it")
        return text

    def numbers(self, names: Sequence[str], comments: int = 1) -> list[float]:
        return self.line(", ".join(names), comments).numbers(names)

    def number(self, name: str, comments: int = 1) -> float:
        return self.numbers([name], comments)[0]

    def whole(self, name: str, least: int, most: int, comments: int = 1) -> int:
        value = self.number(name, comments)
        return whole_number(self.last, name, value, least, most)

    def logical(self, name: str, comments: int = 1) -> bool:
        return logical(self.line(name, comments), name)
