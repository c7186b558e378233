"""CPS's model96: eleven header lines, column headings, then a row for each layer."""

from os import PathLike
from pathlib import Path

import numpy as np

from seisbatch.earth.layered import COLUMNS, TI_COLUMNS, LayeredModel
from seisbatch.errors import FieldError, InputError
from seisbatch.formats.text import Line, quoted, read_lines, with_content

_HEADINGS = ("H", "VP", "VS", "RHO", "QP", "QS", "ETAP", "ETAS", "FREFP", "FREFS")
_TI_HEADINGS = ("VPH", "VSH", "VPF")

# Lines 3 to 7, each known by its first three characters.
_KEYWORDS = (
    ("ISOTROPIC", "TRANSVERSE ISOTROPIC"),
    ("KGS",),
    ("FLAT EARTH", "SPHERICAL EARTH"),
    ("1-D",),
    ("CONSTANT VELOCITY",),
)
_SPARE_LINES = 4


def read_model96(path: str | PathLike[str]) -> LayeredModel:
    """Read an isotropic or transversely isotropic model, flat or spherical."""
    path = Path(path)
    lines = read_lines(path, "model file")
    keywords, body = _read_keywords(path, lines)
    lines_per_layer = 2 if "TRA" in keywords else 1
    rows = _skip_free_text(body, _SPARE_LINES + lines_per_layer)
    if not rows:
        raise InputError.at(path, None, f"there are no layers; add a row of {' '.join(_HEADINGS)} for each")

    table = np.array([row.numbers(_HEADINGS, surplus_allowed=True) for row in rows[::lines_per_layer]])
    table[:, -2:][table[:, -2:] <= 0] = 1.0  # An unset reference frequency is 1 Hz.
    columns = dict(zip(COLUMNS, table.T, strict=True))
    if lines_per_layer == 2:
        if len(rows) % 2:
            raise rows[-1].error(f"the last layer lacks its second line; add {' '.join(_TI_HEADINGS)}")
        columns |= zip(
            TI_COLUMNS, np.transpose([row.numbers(_TI_HEADINGS) for row in rows[1::2]]), strict=True
        )
    try:
        return LayeredModel(**columns, spherical="SPH" in keywords, name=str(path))
    except FieldError as error:
        raise rows[(error.index or 0) * lines_per_layer + (error.field in TI_COLUMNS)].error(
            error.problem
        ) from None


def _key(text: str) -> str:
    return "".join(text.split())[:3].upper()


def _read_keywords(path: Path, lines: list[Line]) -> tuple[list[str], list[Line]]:
    """The keywords, and the lines after them."""
    filled = [line for line in lines if line.text.strip()]
    while filled and not filled[0].content:
        del filled[0]
    if not filled:
        raise InputError.at(path, None, "the model file is empty; check the name")
    if not filled[0].content.upper().startswith("MODEL"):
        raise filled[0].error(
            f"a model96 file starts with MODEL.01, not {quoted(filled[0].text)}; check the name"
        )
    # The title may be blank, or may itself begin like a keyword; the units line tells.
    untitled = [_key(line.text) for line in filled[1:3]] in (["ISO", "KGS"], ["TRA", "KGS"])
    header = filled[1 if untitled else 2 :][: len(_KEYWORDS)]
    for line, choices in zip(header, _KEYWORDS, strict=False):
        if _key(line.text) not in map(_key, choices):
            expected = " or ".join(choices)
            raise line.error(
                f"found {quoted(line.text)} where the header must say {expected}; mend or add it"
            )
    if len(header) < len(_KEYWORDS):
        raise filled[-1].error(
            f"the file ends inside its header; add {_KEYWORDS[len(header)][0]} and the rest"
        )
    return [_key(line.text) for line in header], lines[header[-1].number :]


def _skip_free_text(body: list[Line], count: int) -> list[Line]:
    """The rows after `count` lines of free text, some of which may be missing or spaced out by blanks."""
    headings_in_place = len(body) >= count and body[count - 1].content and not body[count - 1].is_row()
    skipped = count if headings_in_place else 0
    allowed = count - len(list(with_content(body[:skipped])))
    rows = list(with_content(body[skipped:]))
    while rows and allowed and not rows[0].is_row():
        rows, allowed = rows[1:], allowed - 1
    return rows
