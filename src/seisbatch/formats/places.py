"""Lists of places on a flat map: a row of north, east and perhaps depth, in km."""

import re
from pathlib import Path

import numpy as np

from seisbatch.arrays import Floats
from seisbatch.errors import InputError
from seisbatch.formats.text import parse_number, quoted, read_lines, with_content

_COLUMNS = ("north", "east", "depth")
_TITLE = re.compile("|".join(_COLUMNS), re.IGNORECASE)


def read_places(path: Path) -> Floats:
    """[place, 2 or 3]. A line of titles may put the columns in another order."""
    rows = [line for line in with_content(read_lines(path, "file of places")) if any(line.tokens())]
    titles: list[str] = []
    while rows and all(parse_number(token) is None for token in rows[0].tokens()):
        heading = rows.pop(0)
        titles = [title.lower() for title in _TITLE.findall(heading.content)]
        if rows and rows[0].is_row() and sorted(titles) not in (sorted(_COLUMNS), sorted(_COLUMNS[:2])):
            raise heading.error(
                f"{quoted(heading.text)} does not name the columns; title them north, east and depth, in km"
            )
    if not rows:
        raise InputError.at(path, None, "there are no places; add rows of north, east and depth in km")
    titles = titles or list(_COLUMNS[: 2 if len(rows[0].tokens()) == 2 else 3])
    table = np.array([row.numbers(titles) for row in rows])
    return table[:, [titles.index(name) for name in _COLUMNS[: len(titles)]]]
