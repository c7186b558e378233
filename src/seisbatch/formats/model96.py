"""CPS's model96: eleven header lines, column headings, then a row for each layer."""

import math
from os import PathLike
from pathlib import Path

import numpy as np

from seisbatch.earth.layered import COLUMNS, TI_COLUMNS, LayeredModel
from seisbatch.errors import FieldError, InputError
from seisbatch.files import writing
from seisbatch.formats.fortran import g_format
from seisbatch.formats.text import Line, quoted, read_lines, with_content

HEADINGS = ("H", "VP", "VS", "RHO", "QP", "QS", "ETAP", "ETAS", "FREFP", "FREFS")
TI_HEADINGS = ("VPH", "VSH", "VPF")

# Lines 3 to 7, each known by its first three characters.
_KEYWORDS = (
    ("ISOTROPIC", "TRANSVERSE ISOTROPIC"),
    ("KGS",),
    ("FLAT EARTH", "SPHERICAL EARTH"),
    ("1-D",),
    ("CONSTANT VELOCITY",),
)
_SPARE_LINES = 4
_LAST_TITLES = "       ETAP       ETAS      FREFP      FREFS"
_COLUMN_TITLES = (
    [f"      H(KM)   VP(KM/S)   VS(KM/S) RHO(GM/CC)     QP         QS{_LAST_TITLES}    "],
    [
        f"      H(KM)  VPV(KM/S)  VSV(KM/S) RHO(GM/CC)         QP         QS{_LAST_TITLES}",
        "             VPH(KM/S)  VSH(KM/S)  VPF(KM/S)".ljust(110),
    ],
)


def read_model96(path: str | PathLike[str]) -> LayeredModel:
    """Read an isotropic or transversely isotropic model, flat or spherical."""
    return parse_model96(read_lines(Path(path), "model file"), Path(path))[0]


def parse_model96(lines: list[Line], path: Path | str) -> tuple[LayeredModel, str]:
    """The model and its title. `path` stands for the lines in messages."""
    title, keywords, body = _read_header(path, lines)
    anisotropic = "TRA" in keywords
    rows = _skip_free_text(body, _SPARE_LINES + 1 + anisotropic)
    return model_of_rows(rows, str(path), anisotropic=anisotropic, spherical="SPH" in keywords), title


def model_of_rows(rows: list[Line], name: str, *, anisotropic: bool, spherical: bool) -> LayeredModel:
    """From a row of `HEADINGS` for each layer, with one of `TI_HEADINGS` after it if `anisotropic`."""
    if not rows:
        raise InputError.at(name, None, f"there are no layers; add a row of {' '.join(HEADINGS)} for each")
    lines_per_layer = 1 + anisotropic
    table = np.array([row.numbers(HEADINGS, surplus_allowed=True) for row in rows[::lines_per_layer]])
    table[:, -2:][table[:, -2:] <= 0] = 1.0  # An unset reference frequency is 1 Hz.
    columns = dict(zip(COLUMNS, table.T, strict=True))
    if anisotropic:
        if len(rows) % 2:
            raise rows[-1].error(f"the last layer lacks its second line; add {' '.join(TI_HEADINGS)}")
        columns |= zip(
            TI_COLUMNS, np.transpose([row.numbers(TI_HEADINGS) for row in rows[1::2]]), strict=True
        )
    try:
        return LayeredModel(**columns, spherical=spherical, name=name)
    except FieldError as error:
        raise rows[(error.index or 0) * lines_per_layer + (error.field in TI_COLUMNS)].error(
            error.problem
        ) from None


def write_model96(path: str | PathLike[str], model: LayeredModel, title: str | None = None) -> None:
    """Write a model in CPS's layout, with more digits wherever that would round a value.

    The title is the model's name unless given, and the path - is standard output.
    """
    keywords = [choices[0] for choices in _KEYWORDS]
    keywords[0], keywords[2] = _KEYWORDS[0][not model.isotropic], _KEYWORDS[2][model.spherical]
    title = "".join(c if c.isprintable() else " " for c in (model.name if title is None else title))
    lines = ["MODEL.01", title, *keywords, *(f"LINE{8 + spare:02d}" for spare in range(_SPARE_LINES))]
    lines += _COLUMN_TITLES[not model.isotropic]
    width = 11 if model.isotropic else 9
    for layer in range(len(model)):
        h, *rest = (getattr(model, column)[layer] for column in COLUMNS)
        fields = [_field(h, f"{h:11.4f}"), *(_field(value, f"{value:{width}.4f}") for value in rest[:3])]
        lines.append("".join(fields + [_field(value, g_format(value, 11, 3)) for value in rest[3:]]))
        if not model.isotropic:
            speeds = (getattr(model, column)[layer] for column in TI_COLUMNS)
            lines.append(" " * 11 + "".join(_field(value, f"{value:{width}.4f}") for value in speeds))
    with writing(Path(path)) as stream:
        stream.write("".join(f"{line}\n" for line in lines).encode())


def _field(value: float, usual: str) -> str:
    fits = usual.startswith(" ") and math.isclose(float(usual), value, rel_tol=1e-10)
    return usual if fits else f" {value:.10g}".rjust(len(usual))


def _key(text: str) -> str:
    return "".join(text.split())[:3].upper()


def _read_header(path: Path | str, lines: list[Line]) -> tuple[str, list[str], list[Line]]:
    """The title, the keywords, and the lines after them."""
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
    title = "" if untitled else filled[1].text.strip()
    return title, [_key(line.text) for line in header], lines[header[-1].number :]


def _skip_free_text(body: list[Line], count: int) -> list[Line]:
    """The rows after `count` lines of free text, some of which may be missing or spaced out by blanks."""
    headings_in_place = len(body) >= count and body[count - 1].content and not body[count - 1].is_row()
    skipped = count if headings_in_place else 0
    allowed = count - len(list(with_content(body[:skipped])))
    rows = list(with_content(body[skipped:]))
    while rows and allowed and not rows[0].is_row():
        rows, allowed = rows[1:], allowed - 1
    return rows
