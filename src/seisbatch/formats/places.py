"""Lists of places on a flat map: a row of north, east and perhaps depth, in km."""

import re
from pathlib import Path

import numpy as np

from seisbatch.arrays import Floats
from seisbatch.errors import InputError
from seisbatch.formats.text import parse_number, quoted, read_lines, with_content

_COLUMNS = ("north", "east", "depth")
_TITLE = re.compile("|".join(_COLUMNS), re.IGNORECASE)
_METRES = re.compile(r"(?<![a-z])m(?![a-z])", re.IGNORECASE)
_FAILED_CELL = re.compile(r"\s*#(N/A\b|NAME\?|[A-Z/0]+!)")  # which would otherwise start a comment


def read_places(path: Path) -> Floats:
    """[place, 2 or 3]. A line of titles may put the columns in another order."""
    lines = read_lines(path, "file of places")
    for line in lines:
        if _FAILED_CELL.match(line.text):
            raise line.error(
                f"{quoted(line.text)} starts with a spreadsheet's error; replace it with a number"
            )
    rows = [line for line in with_content(lines) if any(line.tokens())]
    titles: list[str] = []
    while rows and all(parse_number(token) is None for token in rows[0].tokens()):
        heading = rows.pop(0)
        titles = [title.lower() for title in _TITLE.findall(heading.content)]
        known = sorted(titles) in (sorted(_COLUMNS), sorted(_COLUMNS[:2]))
        if rows and rows[0].is_row() and (not known or _METRES.search(heading.content)):
            raise heading.error(
                f"{quoted(heading.text)} is not north, east and depth in km; give the columns so"
            )
    if not rows:
        raise InputError.at(path, None, "there are no places; add rows of north, east and depth in km")
    titles = titles or list(_COLUMNS[: 2 if len(rows[0].tokens()) == 2 else 3])
    table = np.array([row.numbers(titles) for row in rows])
    return table[:, [titles.index(name) for name in _COLUMNS[: len(titles)]]]
