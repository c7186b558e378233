"""The model files of Mineos and minosy: a card deck of knots, or polynomials by region."""

import math
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np

from seisbatch.earth.polynomial import Shell, tabulate
from seisbatch.earth.radial import COLUMNS, MAX_KNOTS, RadialModel
from seisbatch.errors import FieldError, InputError
from seisbatch.formats.control_lines import whole_number
from seisbatch.formats.text import Line, header_text, parse_number, quoted, read_lines, split_titles

_NAMES = ("radius", "density", "vpv", "vsv", "Qkappa", "Qmu", "vph", "vsh", "eta")
_WIDTHS = (8, 9, 9, 9, 9, 9, 9, 9, 9)
_TO_SI = np.array([1000, 1000, 1000, 1000, 1, 1, 1000, 1000, 1])
_POWERS = ("the constant", *(f"the coefficient of power {power}" for power in range(1, 5)))


def read_card_deck(path: Path) -> RadialModel:
    """Either form. Line 1 is a title, which may be blank; line 2 says which form follows."""
    lines = read_lines(path, "model")
    # Blank lines may stand before the title, or for it.
    filled = [line for line in lines if line.text.strip()]
    titled = bool(filled) and not _is_headless(filled)
    more_titles, body = split_titles(filled[titled:])
    rows = iter(body)
    header = _next(rows, path, "the line with ifanis, tref and ifdeck")
    anisotropy, period, is_deck = header.numbers(("ifanis", "tref", "ifdeck"), surplus_allowed=True)
    if anisotropy not in (0, 1, 2) or is_deck not in (0, 1) or (is_deck and anisotropy == 2):
        raise header.error(
            f"{quoted(header.content)} cannot be used; give ifanis 0 or 1, tref, and ifdeck 0 or 1"
        )
    sizes = _next(rows, path, "the line with the number of knots")
    read = _read_knots if is_deck else _read_polynomials
    with np.errstate(over="ignore", invalid="ignore"):  # The model refuses what overflows, with its line.
        columns, knot_lines, indices = read(sizes, rows, int(anisotropy))
    try:
        name = [filled[0], *more_titles][-1].text.strip() if titled else path.name
        model = RadialModel(**columns, reference_period_s=max(period, 0), name=name)
    except FieldError as error:
        raise (sizes if error.index is None else knot_lines[error.index]).error(error.problem) from None
    _check_indices(model, sizes, indices)
    return model


def _is_headless(filled: Sequence[Line]) -> bool:
    first = filled[0].tokens()
    return len(first) == 3 and filled[0].is_row() and first[0] in "012" and first[2] in "01"


def _next(rows: Iterator[Line], path: Path | str, what: str) -> Line:
    if (line := next(rows, None)) is None:
        raise InputError.at(path, None, f"the file ends before {what}; see that it is a whole model")
    return line


def _whole(line: Line, name: str, value: float, least: int) -> int:
    return whole_number(line, name, value, least, MAX_KNOTS)


def _numbers(line: Line, names: Sequence[str], widths: Sequence[int]) -> list[float]:
    """Separated by blanks or, where they run together, in fixed columns. Those left out at the end are 0."""
    with suppress(ValueError):  # Most rows are plain, and a deck may have thousands.
        plain = [float(word) for word in line.text.split()]
        if len(plain) == len(names) and math.isfinite(sum(plain)) and "_" not in line.text:
            return plain
    tokens = line.tokens()
    if any(parse_number(token) is None for token in tokens[: len(widths)]):
        ends = np.cumsum([0, *widths])
        fields = [line.text[start:end].strip() for start, end in pairwise(ends)]
        if all(parse_number(field) is not None for field in fields if field):
            return line._replace(text=" ".join(field or "0" for field in fields)).numbers()[: len(names)]
    return line.numbers(names[: len(tokens)] if names is _POWERS else names)


def _read_knots(
    sizes: Line, rows: Iterator[Line], anisotropy: int
) -> tuple[Mapping[str, Any], list[Line], list[float]]:
    given = sizes.numbers(
        ("knots", "nic", "noc", "nocean")[
            : max(sum(parse_number(t) is not None for t in sizes.tokens()[:4]), 3)
        ]
    )
    count, lines = _whole(sizes, "the number of knots", given[0], 2), list(rows)
    lines = lines[1:] if lines and not any(character.isdigit() for character in lines[0].content) else lines
    if len(lines) < count or (
        len(lines) > count and lines[count].is_row() and len(lines[count].tokens()) > 5
    ):
        raise sizes.error(f"this says {count} knots, and {len(lines)} rows follow; make the two agree")
    table = np.zeros((count, len(_NAMES)))
    for row, line in zip(table, lines, strict=False):
        values = _numbers(line, _NAMES if anisotropy or len(line.tokens()) >= 9 else _NAMES[:6], _WIDTHS)
        row[: len(values)] = values
    if table[:, 2].max() < 50:
        raise lines[0].error(
            f"vpv is {table[0, 2]:g}, which seems to be in km/s; a card deck is in m, m/s and kg/m^3"
        )
    table[:, 4:6] = table[:, 4:6].clip(0)
    columns = dict(zip(COLUMNS if anisotropy else COLUMNS[:6], (table / _TO_SI).T, strict=False))
    return columns, lines, given[1:]


def _read_polynomials(
    sizes: Line, rows: Iterator[Line], anisotropy: int
) -> tuple[Mapping[str, Any], list[Line], list[float]]:
    regions, *indices, scale_km = sizes.numbers(("regions", "nic", "noc", "the radius"))
    if scale_km <= 0:
        raise sizes.error(f"the radius is {scale_km:g} km; it must be above 0")
    shells: list[Shell] = []
    knots: list[int] = []
    knot_lines: list[Line] = []
    for region in range(1, _whole(sizes, "the number of regions", regions, 1) + 1):
        head = _next(rows, sizes.path, f"region {region}")
        count, base, top = head.numbers(("knots", "the lower radius", "the upper radius"))
        if abs(base - (beneath := shells[-1].top_km if shells else 0.0)) > 1e-7 * scale_km or top <= base:
            raise head.error(
                f"this region runs from {base:g} to {top:g} km; it must go upwards from {beneath:g} km"
            )
        knots.append(_whole(head, "the number of knots", count, 2))
        _whole(head, "the number of knots so far", float(sum(knots)), 2)
        knot_lines += [head] * knots[-1]
        polynomials = [
            _numbers(_next(rows, sizes.path, f"the {name} of region {region}"), _POWERS, [9] * 5)
            for name in _NAMES[1 : 9 if anisotropy else 6]
        ]
        shells.append(Shell(top, *polynomials))
    tabulated = tabulate(shells, knots, scale_km)
    columns = {name: tabulated[name] for name in (COLUMNS if anisotropy else COLUMNS[:6])}
    if anisotropy == 2:  # vph stands in vpv's place, and the squares of vpv/vph and vsh/vsv follow
        vph, phi, xi = columns["vpv"], columns["vph"].clip(0), columns["vsh"].clip(0)
        columns |= {"vph": vph, "vpv": vph * np.sqrt(phi), "vsh": columns["vsv"] * np.sqrt(xi)}
    return columns | {name: columns[name].clip(0) for name in ("q_kappa", "q_mu")}, knot_lines, indices


def _check_indices(model: RadialModel, line: Line, given: Sequence[float]) -> None:
    """The fluids follow from vsv. Where several cores lie in one another, the indices may name any."""
    boundaries = np.flatnonzero(np.diff(model.fluid, prepend=False, append=False)).reshape(-1, 2).tolist()
    cores = [pair for pair in boundaries if pair[1] < len(model)] or [[0, 0]]
    if list(given[:2]) not in (
        *cores,
        [cores[0][0], cores[-1][1]],
        *boundaries[:1] * bool(model.fluid.all()),
    ):
        nic, noc = model.core_knots
        found = f"the fluid core has knots {nic + 1} to {noc}" if noc else "there is no fluid core"
        raise line.error(
            f"nic and noc are {given[0]:g} and {given[1]:g}, but by vsv {found}; write {nic} and {noc}"
        )
    if given[2:] and given[2] not in (0, model.ocean_knots):
        raise line.error(
            f"nocean is {given[2]:g}, but by vsv the ocean has {model.ocean_knots} knots; write that"
        )


def card_deck_text(model: RadialModel) -> str:
    """In the fixed columns that minosy reads."""
    table = np.column_stack([getattr(model, name) for name in COLUMNS]) * _TO_SI
    row = "%7.0f.%9.2f%9.2f%9.2f%9.1f%9.1f%9.2f%9.2f%9.5f\n"
    sizes = "".join(f"{size:12d}" for size in (len(model), *model.core_knots, model.ocean_knots))
    head = f" {header_text(model.name, 79).rstrip()}\n 1 {model.reference_period_s} 1\n{sizes}\n"
    return head + "".join(row % tuple(values) for values in table.tolist())
