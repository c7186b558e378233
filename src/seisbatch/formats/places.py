"""Lists of places on a flat map: a row of north, east and perhaps depth, in km."""

import re
from pathlib import Path

import numpy as np

from seisbatch.arrays import Floats
from seisbatch.errors import InputError
from seisbatch.formats.text import quoted, read_lines, split_titles

_COLUMNS = ("north", "east", "depth")
_TITLE = re.compile("|".join(_COLUMNS), re.IGNORECASE)
_METRES = re.compile(r"(?<![a-z])m(?![a-z])", re.IGNORECASE)


def read_places(path: Path) -> Floats:
    """[place, 2 or 3]. A line of titles may put the columns in another order."""
    headings, rows = split_titles(line for line in read_lines(path, "file of places") if any(line.tokens()))
    titles = [title.lower() for title in _TITLE.findall(headings[-1].content)] if headings else []
    known = sorted(titles) in (sorted(_COLUMNS), sorted(_COLUMNS[:2]))
    if headings and rows and (not known or _METRES.search(headings[-1].content)):
        raise headings[-1].error(
            f"{quoted(headings[-1].text)} is not north, east and depth in km; give the columns so, "
            "or put # before a title"
        )
    if not rows:
        raise InputError.at(path, None, "there are no places; add rows of north, east and depth in km")
    titles = titles or list(_COLUMNS[: 2 if len(rows[0].tokens()) == 2 else 3])
    table = np.array([row.numbers(titles) for row in rows])
    return table[:, [titles.index(name) for name in _COLUMNS[: len(titles)]]]
