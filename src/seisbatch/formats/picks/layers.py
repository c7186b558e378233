"""1-D models for location: a table of layers, or a file of VELEST, SPHYPIT90 or CPS."""

import re
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from seisbatch.earth.blocks import BlockModel
from seisbatch.errors import FieldError, InputError
from seisbatch.formats.model96 import read_model96
from seisbatch.formats.sphypit.descriptor import is_descriptor
from seisbatch.formats.sphypit.model import layered_model, read_vel1d
from seisbatch.formats.tables import find_table, first_lines
from seisbatch.formats.text import Line, is_filled, quoted, read_lines, with_content

_WHAT = "model"
_TITLES = {"top": ("topkm", "top", "depthkm", "depth"), "Vp": ("vpkms", "vp"), "Vs": ("vskms", "vs")}


def read_layers(path: Path, vp_vs: float | None = None) -> BlockModel:
    """`vp_vs` gives the S speeds of a model that has none. A table has each layer's top in km, Vp, and Vs."""
    lines = first_lines(path, _WHAT)
    if lines and lines[0].text.strip().upper().startswith("MODEL.0"):
        stack = read_model96(path)
        rows = [
            (Line(path, 0, ""), *row) for row in zip(stack.interfaces_km, stack.vp, stack.vs, strict=False)
        ]
    elif is_descriptor(path, "vp"):
        rows = read_vel1d(path)
    elif (first := _velest_count(lines)) is not None:
        rows = _from_velest(list(filter(is_filled, read_lines(path, _WHAT)[first.number - 1 :])))
    elif table := find_table(lines, _WHAT, _TITLES, ("top", "Vp")):
        columns = (
            (chunk, chunk.numbers("top"), chunk.numbers("Vp"), chunk.numbers("Vs", np.nan))
            for chunk in table.chunks()
        )
        rows = [
            (chunk.line(i), top[i], vp[i], vs[i]) for chunk, top, vp, vs in columns for i in range(len(chunk))
        ]
    else:
        filled = list(with_content(read_lines(path, _WHAT)))
        names = ("the top", "Vp", "Vs")[: max(len(filled[0].tokens()), 2) if filled else 0]
        rows = [(line, *line.numbers(names), np.nan)[:4] for line in filled]  # type: ignore[misc]
    if not rows:
        raise InputError(f"{path} has no layers; give each layer's top in km, Vp and Vs on a line")
    if (lacking := any(np.isnan(row[3]) for row in rows)) != (vp_vs is not None):
        raise FieldError(
            "vp_vs",
            f"{path} lacks S speeds; give the ratio, such as 1.73"
            if lacking
            else f"{path} has S speeds; remove this",
        )
    if vp_vs is not None and not 1 < vp_vs < 100:
        raise FieldError("vp_vs", f"{vp_vs:g} cannot be used; give a ratio above 1")
    return layered_model(
        [(line, top, vp, vp / vp_vs if vp_vs and np.isnan(vs) else vs) for line, top, vp, vs in rows]
    )


def _velest_count(lines: Sequence[Line]) -> Line | None:
    """The line with a number of layers, if one follows the titles, of which the first may be anything."""
    count = next((line for line in lines[1:-1] if line.content and not line.is_title()), None)
    if count and re.fullmatch(r"\s*[0-9]+(\s+[^-0-9.\s].*)?\s*", count.text) and not lines[0].is_row():
        return count
    return None


def _from_velest(lines: Sequence[Line]) -> list[tuple[Line, float, float, float]]:
    """For P, and perhaps for S, a number of layers and rows of speed and top.

    The layers of the result start at the tops of both.
    """
    rest = lines
    tables: list[BlockModel] = []
    while rest and len(tables) < 2:
        count = int(rest[0]._replace(text=rest[0].text.split()[0]).numbers(["the number of layers"])[0])
        if not 1 <= count < len(rest):
            raise rest[0].error(
                f"this says {count} layers, and {len(rest) - 1} lines follow; make the two agree"
            )
        rows = []
        for line in rest[1 : count + 1]:
            line.require_decimal_points()
            speed, top = line._replace(text=" ".join(line.tokens()[:2])).numbers(("the speed", "the top"))
            rows.append((line, top, speed, speed / 2))
        tables.append(layered_model(rows))
        rest = rest[count + 1 :]
    if rest and rest[0].is_row():
        raise rest[0].error(f"{quoted(rest[0].text)} follows the last layer of S; check the number of layers")
    tops = np.unique(np.concatenate([table.tops_km for table in tables]))
    speeds = [table.vp[table.blocks_at(0, 0, tops)] for table in tables] + [np.nan * tops]
    return [(lines[0], *row) for row in zip(tops, speeds[0], speeds[1], strict=True)]
