"""What MT5's files share: lines of touching fields, lists of numbers read by count, and DOS's names."""

import math
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from itertools import dropwhile
from pathlib import Path
from typing import Any, Literal, NamedTuple

import numpy as np

from seisbatch.arrays import Floats
from seisbatch.errors import FieldError, InputError
from seisbatch.files import writing
from seisbatch.formats.columns import Field, require_no_tabs
from seisbatch.formats.control_lines import whole_number
from seisbatch.formats.text import Line, header_text, is_filled, parse_number, quoted, read_lines

MOST_POINTS = 10_000_000

Kind = Literal["a", "i", "f", "e", "t"]


class Column(NamedTuple):
    """Columns count from 1. The kinds are the appendix's, and "t" is BASIC's logical: −1 or 0."""

    first: int
    last: int
    kind: Kind
    decimals: int = 0

    @property
    def width(self) -> int:
        return self.last - self.first + 1


def side_by_side(
    names: Sequence[str], first: int, width: int, kind: Kind, decimals: int = 0
) -> dict[str, Column]:
    """Fields of one size, side by side."""
    starts = range(first, first + width * len(names), width)
    return {
        name: Column(start, start + width - 1, kind, decimals)
        for name, start in zip(names, starts, strict=True)
    }


class Layout:
    """A line of named fields.

    A number gets as many digits as it needs and has room for. In a `listing`, which no program computes from,
    it is rounded to its decimals instead, is cut to the largest that fits, and is NaN where it is blank.
    """

    def __init__(self, *groups: Mapping[str, Column], listing: bool = False, **columns: Column) -> None:
        self.columns = {name: column for group in (*groups, columns) for name, column in group.items()}
        self._listing = listing

    def read(self, line: Line) -> dict[str, Any]:
        require_no_tabs(line)
        return {name: self._value(line, name, column) for name, column in self.columns.items()}

    def _value(self, line: Line, name: str, column: Column) -> Any:
        field = Field(name, column.first, column.width)
        if column.kind == "a":
            return field.text(line)
        if self._listing and column.kind in "fe" and field.text(line).upper() in ("", "N/A", "NO DATA"):
            return math.nan
        value = field.number(line)
        if column.kind == "i":
            return whole_number(line, name, value, -(10**9), 10**9)
        return bool(value) if column.kind == "t" else value

    def line(self, values: Mapping[str, Any]) -> str:
        text = ""
        for name, column in self.columns.items():
            text = text.ljust(column.first - 1) + self._text(name, column, values[name])
        return text.rstrip()

    def _text(self, name: str, column: Column, value: Any) -> str:
        if column.kind == "a":
            return header_text(value, column.width)
        if self._listing and math.isnan(value):
            return " " * column.width
        value = -int(value) if column.kind == "t" else value
        if self._listing and column.kind != "e":
            value = round(
                min(max(value, 1 - 10 ** (column.width - 1)), 10**column.width - 1), column.decimals
            )
        fitting = [text for text in _spellings(value + 0.0, column) if len(text) <= column.width]
        if not fitting or not math.isfinite(value):
            raise FieldError(name, f"{value:g} does not fit the {column.width} columns that MT5 has for it")
        if self._listing:
            return fitting[0].rjust(column.width)
        return min(fitting, key=lambda text: max(abs(float(text) - value), 1e-9 * abs(value))).rjust(
            column.width
        )


def _spellings(value: float, column: Column) -> Iterator[str]:
    """The usual one first."""
    if column.kind in "it":
        yield f"{value:.0f}"
        return
    counts = (*range(column.decimals, column.width), *range(column.decimals - 1, -1, -1))
    if column.kind == "f":
        for decimals in counts:
            yield (text := f"{value:.{decimals}f}")
            yield text.replace("0.", ".", abs(float(text)) < 1)
    yield from (f"{value:.{decimals}E}" for decimals in counts)


class Cursor:
    """The lines of a file in turn, after any comments at its top."""

    def __init__(self, path: Path, what: str) -> None:
        self.path, self._next = path, 0
        self._lines = list(dropwhile(lambda line: not is_filled(line), read_lines(path, what)))
        self.last = Line(path, 1, "")

    def ahead(self) -> Line | None:
        """The next line that is not blank, which stays the next."""
        while self._next < len(self._lines) and not self._lines[self._next].text.strip():
            self._next += 1
        return self._lines[self._next] if self._next < len(self._lines) else None

    def line(self, what: str) -> Line:
        if (line := self.ahead()) is None:
            raise InputError.at(self.path, None, f"the file ends before {what}; add it, or mend the counts")
        self.last, self._next = line, self._next + 1
        return line

    def rest(self) -> Iterator[Line]:
        while self.ahead():
            yield self.line("")

    def numbers(self, count: int, what: str, begun: Sequence[float] = ()) -> tuple[Floats, list[float]]:
        """A list in free format that starts with `begun`, and what is left of its last line."""
        values = list(begun)
        while len(values) < count:
            line = self.ahead()
            if line is None or not starts_with_number(line):
                place = line or self.last
                raise place.error(f"{what} end after {len(values)} of {count} numbers; mend their count")
            values += free_numbers(self.line(what))
        return np.array(values[:count]), values[count:]

    def require_done(self, surplus: Sequence[float], what: str) -> None:
        if surplus:
            raise self.last.error(f"{what} go on past their count, with {surplus[0]:g}; mend the count")


def starts_with_number(line: Line) -> bool:
    return parse_number(re.split(r"[\s,;]", line.text.lstrip(), maxsplit=1)[0]) is not None


def free_numbers(line: Line) -> list[float]:
    """Between blanks or commas."""
    try:  # Records are long, and nearly always plain.
        values = list(map(float, line.text.split()))
        if math.isfinite(sum(values)) and "_" not in line.text:
            return values
    except ValueError:
        pass
    return line.numbers()


def list_lines(values: Iterable[float]) -> list[str]:
    fields = [f"{value + 0.0:14.6E}" for value in values]
    return [" ".join(fields[first : first + 6]) for first in range(0, len(fields), 6)]


def require_within(line: Line, values: Mapping[str, Any], **ranges: tuple[float, float]) -> None:
    for name, (least, most) in ranges.items():
        if not least <= values[name] <= most:
            raise line.error(
                f"{name} is {values[name]:g} in {quoted(line.text)}; "
                f"give {least:g} to {most:g}, and check the columns"
            )


@contextmanager
def blaming(path: Path | str, line: int | None = None, subject: str = "") -> Iterator[None]:
    """Give a bad value the place where it was read."""
    try:
        yield
    except FieldError as error:
        raise InputError.at(
            path, line, f"{subject}: " * bool(subject) + f"{error.field}: {error.problem}"
        ) from None


def in_any_case(path: Path) -> Path:
    """The file of this name, whose case DOS did not keep; or the name itself, if there is none."""
    if path.exists() or not path.parent.is_dir():
        return path
    return next(
        (each for each in sorted(path.parent.iterdir()) if each.name.lower() == path.name.lower()), path
    )


def in_dos(lines: Iterable[str]) -> bytes:
    """MT5 needs these line ends."""
    return "".join(f"{line}\r\n" for line in lines).encode()


def write_files(files: Mapping[Path, Sequence[str] | bytes]) -> None:
    """If one fails, none is changed."""
    with ExitStack() as streams:
        for path, lines in files.items():
            streams.enter_context(writing(path)).write(lines if isinstance(lines, bytes) else in_dos(lines))
