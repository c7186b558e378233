"""Numbers as Fortran's list-directed input reads them: a record starts on a line and may run over many."""

from collections.abc import Iterable
from pathlib import Path

from seisbatch.errors import InputError
from seisbatch.formats.text import Line, with_content


class Records:
    """`line` is where the latest record began, and `lines` holds that of each of its numbers."""

    def __init__(self, path: Path, lines: Iterable[Line]) -> None:
        self.path, self._left = path, list(with_content(lines))[::-1]
        self.lines: list[Line] = []

    def __bool__(self) -> bool:
        return bool(self._left)

    @property
    def line(self) -> Line:
        return self.lines[0]

    def rest(self) -> list[Line]:
        return self._left[::-1]

    def take(self, count: int, what: str) -> list[float]:
        values: list[float] = []
        self.lines = []
        while len(values) < count:
            line = self._next(what)
            values += line.numbers()
            self.lines += [line] * (len(values) - len(self.lines))
        if len(values) > count:
            raise self.lines[-1].error(f"{what} take {count} numbers, and there are {len(values)}; mend them")
        return values

    def whole(self, count: int, what: str, least: float = -float("inf")) -> list[int]:
        values = self.take(count, what)
        for value, line in zip(values, self.lines, strict=True):
            if value < least or not value.is_integer():
                bound = f" from {least:g} on" * (least > -float("inf"))
                raise line.error(f"{value:g} cannot be among {what}; give a whole number{bound}")
        return list(map(int, values))

    def ahead(self, place: int, what: str) -> int:
        """The count that is this many numbers into the next record."""
        self._left.append(line := self._next(what))
        value = [*line.numbers(), -1.0, -1.0][place]
        if value < 0 or not value.is_integer():
            raise line.error(f"{what} need a count as number {place + 1} of this line; mend it")
        return int(value)

    def _next(self, what: str) -> Line:
        if not self._left:
            raise InputError.at(self.path, None, f"the file ends before {what} are complete; add the rest")
        return self._left.pop()
