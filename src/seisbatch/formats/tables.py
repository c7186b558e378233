"""Tables under a line of titles, with commas, semicolons, bars, tabs or blanks between their cells."""

import csv
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from itertools import islice
from pathlib import Path

import numpy as np

from seisbatch.arrays import Floats
from seisbatch.formats.text import Line, is_comment, quoted, streamed_lines

Titles = Mapping[str, Sequence[str]]
"""Each field's titles in lower-case letters alone, the most telling first."""

_SEARCHED_LINES = 30
_CHUNK_ROWS = 50_000
_SUMS = ("total", "totals", "grand total", "average")


class Rows:
    """Some rows of a table. A field that the table lacks reads as blank."""

    def __init__(self, table: "Table", lines: Sequence[tuple[int, str]]) -> None:
        self._table, self._lines = table, lines
        self.line_numbers = [number for number, _ in lines]
        width, self._cells = len(table.titles), table.split(text for _, text in lines)
        for index, cells in enumerate(self._cells):
            if len(cells) != width:
                if any(cell.strip() for cell in cells[width:]):
                    problem = "has more cells than there are titles; write decimal points, and quote text"
                    raise self.line(index).error(f"{quoted(lines[index][1])} {problem}")
                cells += [""] * (width - len(cells))
            if (table.separator != "," or '"' in lines[index][1]) and "," in lines[index][1]:
                self.line(index).require_one_decimal_mark(cells)
        if self._cells[-1][0].strip().lower() in _SUMS:
            raise self.line(-1).error(f"{quoted(lines[-1][1])} seems to sum up the rows above it; remove it")

    def __len__(self) -> int:
        return len(self._lines)

    def line(self, index: int) -> Line:
        return Line(self._table.path, *self._lines[index])

    def text(self, field: str) -> list[str]:
        column = self._table.columns.get(field)
        return [""] * len(self) if column is None else [cells[column].strip() for cells in self._cells]

    def numbers(self, field: str, blank: float | None = None) -> Floats:
        """Finite numbers, and `blank` for an empty cell if that is allowed."""
        if field not in self._table.columns and blank is not None:
            return np.full(len(self), blank)
        cells = self.text(field)
        with suppress(ValueError):
            if np.isfinite(values := np.array(cells, float)).all():
                return values
        return np.array([self._number(index, field, cell, blank) for index, cell in enumerate(cells)])

    def _number(self, index: int, field: str, cell: str, blank: float | None) -> float:
        if blank is not None and cell.lower() in ("", "nan"):
            return blank
        if not cell or " " in cell or ";" in cell or cell[0] == "!" or is_comment(cell):
            raise self.line(index).error(f"the {field} is {quoted(cell)}; give one number")
        return self.line(index)._replace(text=cell.replace(",", ".")).numbers([f"the {field}"])[0]


class Table:
    def __init__(self, head: Line, what: str, titles: Titles) -> None:
        self.path, self.head, self._what = Path(head.path), head, what
        text = head.text.strip().lstrip("#")
        self.separator = next((mark for mark in ";|,\t" if mark in text), None)
        # A unit in brackets belongs to the title before it, and a longer remark to none.
        text = (
            text if self.separator else re.sub(r"\s+\((\w+)\)", r"\1", re.sub(r"\([^)]*\s[^)]*\)", "", text))
        )
        cells = self.split([text if self.separator is None else head.text])[0]
        if self.separator and cells[0].strip() == "#" and self._first_width() == len(cells) - 1:
            del cells[0]  # It marks a comment, and is not the title of a column of row numbers.
        self.titles = [re.sub("[^a-z]", "", cell.lower()) for cell in cells]
        self.columns = {
            field: self.titles.index(title)
            for field, known in titles.items()
            for title in known[::-1]
            if title in self.titles
        }

    def split(self, texts: Iterable[str]) -> list[list[str]]:
        if (mark := self.separator) is None:
            return [text.split() for text in texts]
        return [
            next(csv.reader([text[:100_000]], delimiter=mark, skipinitialspace=True))
            if '"' in text
            else text.split(mark)
            for text in texts
        ]

    def _lines(self) -> Iterator[tuple[int, str]]:
        for number, text in streamed_lines(self.path, self._what):
            if number > self.head.number and text.strip(" \t,;|") and not is_comment(text):
                yield number, text

    def _first_width(self) -> int:
        return sum(map(len, self.split(text for _, text in islice(self._lines(), 1))))

    def chunks(self) -> Iterator[Rows]:
        """Without blank rows and comments, which start with #."""
        lines = self._lines()
        while chunk := list(islice(lines, _CHUNK_ROWS)):
            yield Rows(self, chunk)


def first_lines(path: Path, what: str) -> list[Line]:
    """Enough of the lines that are not blank to tell a format by."""
    filled = (Line(path, number, text) for number, text in streamed_lines(path, what) if text.strip())
    return list(islice(filled, _SEARCHED_LINES))


def find_table(lines: Sequence[Line], what: str, titles: Titles, required: Iterable[str]) -> Table | None:
    """The table under the first of these lines that names the required fields."""
    tables = (Table(line, what, titles) for line in lines)
    return next((table for table in tables if table.columns.keys() >= set(required)), None)
