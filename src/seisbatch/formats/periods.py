"""Files of periods or of frequencies, one to a line."""

from pathlib import Path

from seisbatch.arrays import Floats
from seisbatch.errors import FieldError
from seisbatch.formats.lists import data_rows, read_column
from seisbatch.surface.checks import checked_periods

UNITS = {"period": "s", "frequency": "Hz"}


def read_periods(path: Path, noun: str) -> Floats:
    """`noun` is "period" or "frequency". One that is not above 0 is refused, with its line."""
    values = read_column(path, noun)
    try:
        return checked_periods(noun, values, noun, UNITS[noun])
    except FieldError as error:
        rows = data_rows(path, f"{noun} file")
        raise rows[error.index or 0].error(error.problem) from None
