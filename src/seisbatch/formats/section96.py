"""The model96 files of ray tracing, which may say 2-D or VARIABLE VELOCITY in their header."""

from dataclasses import replace
from itertools import pairwise
from os import PathLike
from pathlib import Path

import numpy as np

from seisbatch.arrays import Floats
from seisbatch.earth.dipping import SectionModel
from seisbatch.earth.layered import LayeredModel
from seisbatch.errors import FieldError
from seisbatch.formats.free_numbers import Records
from seisbatch.formats.model96 import HEADINGS, model_of_rows, parse_model96
from seisbatch.formats.text import Line, read_lines, with_content

_USUAL = {"2-D": "1-D", "VAR": "CONSTANT VELOCITY"}
_SHORT_ROW = 6  # CPS's tracer reads a row up to its Q, so users' files may stop there.


def read_section_model(path: str | PathLike[str]) -> LayeredModel | SectionModel:
    """Read any of the four kinds of model. One of level layers and constant velocity is a `LayeredModel`."""
    path = Path(path)
    lines = read_lines(path, "model file")
    filled = [line for line in lines if line.text.strip()]
    units = next((i for i, line in enumerate(filled) if line.content.upper() == "KGS"), len(filled))
    special = {key: line for line in filled[units + 2 : units + 4] if (key := _key(line)) in _USUAL}
    if not special:
        return parse_model96(lines, path)[0]

    # The usual reader checks the header, if it is shown the usual words and a layer.
    last, keys = filled[min(units + 3, len(filled) - 1)], {line: key for key, line in special.items()}
    header = [
        line._replace(text=_USUAL[keys[line]]) if line in keys else line for line in lines[: last.number]
    ]
    for line in filled[units - 1], filled[units + 1]:
        if _key(line) in ("TRA", "SPH"):
            raise line.error("a model with gradients or dips must say ISOTROPIC and FLAT EARTH; mend it")
    parse_model96([*header, last._replace(text="0 2 1 1 0 0 0 0 1 1")], path)

    records = Records(path, _numeric_rows(lines[last.number :]))
    interfaces, starts = _interfaces(records) if "2-D" in special else (None, [])
    rows, step = [_completed(row) for row in records.rest()], 1 + ("VAR" in special)
    if len(rows) % step:
        raise rows[-1].error(
            "with VARIABLE VELOCITY each layer has two rows, and the last has one; add its base"
        )
    tops, bottoms = (
        model_of_rows(rows[first::step], str(path), anisotropic=False, spherical=False)
        for first in (0, step - 1)
    )
    if interfaces is not None and len(interfaces) != len(tops):
        problem = f"there are {len(interfaces)} interfaces and {len(tops)} layers; give each layer its top"
        raise starts[0].error(problem)
    try:  # As in CPS, a layer's thickness is that of its second row.
        return SectionModel(
            replace(tops, thickness_km=bottoms.thickness_km), bottoms=bottoms, interfaces_km=interfaces
        )
    except FieldError as error:
        raise (starts[1:] if error.field == "interfaces_km" else rows[::step])[error.index or 0].error(
            error.problem
        ) from None


def _key(line: Line) -> str:
    return "".join(line.text.split())[:3].upper()


def _numeric_rows(lines: list[Line]) -> list[Line]:
    """Without the free text before the numbers, and the headings of the layers."""
    body = list(with_content(lines))
    rows = [line for line in body if line.is_row()]
    stray = [line for line in body if rows and line.number > rows[0].number and not line.is_row()]
    for line in stray[1:] if stray and not any(map(str.isdigit, stray[0].tokens()[0])) else stray:
        line.numbers()
    return rows


def _completed(row: Line) -> Line:
    tokens = row.tokens()
    if not _SHORT_ROW <= len(tokens) < len(HEADINGS) or any(map(str.isalpha, tokens)):
        return row
    row.numbers()
    return row._replace(text=" ".join(tokens + ["0"] * (len(HEADINGS) - len(tokens))))


def _interfaces(records: Records) -> tuple[list[Floats], list[Line]]:
    """The corners of each, and the lines where the counts and each of them begin."""
    what = "the counts MLYR and NC"
    _, *counts = records.whole(1 + records.ahead(0, what), what, 1)
    first, bounds = records.line, 2 * np.cumsum([0, *counts])
    numbers = records.take(bounds[-1], "the corners of the interfaces")
    corners = [np.reshape(numbers[start:stop], (-1, 2)) for start, stop in pairwise(bounds)]
    return corners, [first, *(records.lines[start] for start in bounds[:-1])]
