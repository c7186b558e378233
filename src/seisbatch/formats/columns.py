"""Fields in fixed columns, read as Fortran reads them."""

import math
from typing import NamedTuple

from seisbatch.formats.text import Line, cure_for, parse_number, quoted


def require_no_tabs(line: Line) -> None:
    """A tab stands for an unknown number of blanks, so the fields after it cannot be found."""
    if "\t" in line.text.rstrip():
        raise line.error(f"{quoted(line.text)} has tabs, and its columns are fixed; replace them with blanks")


class Field(NamedTuple):
    """`first` counts from 1. A number without a decimal point has `decimals` implied ones."""

    name: str
    first: int
    width: int
    decimals: int = 0

    def text(self, line: Line, shift: int = 0) -> str:
        return line.text[self.first - 1 + shift : self.first - 1 + shift + self.width].strip()

    def number(self, line: Line, shift: int = 0) -> float:
        """A blank field is 0."""
        if not (text := self.text(line, shift)):
            return 0.0
        try:
            value = float(text)
        except ValueError:
            value = math.nan if (parsed := parse_number(text)) is None else parsed
        if not math.isfinite(value) or "_" in text:
            first = self.first + shift
            raise line.error(
                f"{self.name} is {quoted(text)} in columns {first} to {first + self.width - 1}; "
                f"{cure_for(text, 'put one number there')}"
            )
        return value if "." in text else value / 10**self.decimals
