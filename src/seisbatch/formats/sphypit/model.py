"""The files of a model: layers, blocks, their grouping, and a value for each block.

The manual's y points south, and its cells run from the north-west corner. A `BlockModel` has its blocks in
that order if it comes from here, though its y points north.
"""

import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import takewhile
from pathlib import Path

import numpy as np

from seisbatch.arrays import Array, Floats, Integers
from seisbatch.earth.blocks import BlockModel
from seisbatch.errors import FieldError, InputError
from seisbatch.formats.columns import Field
from seisbatch.formats.sphypit.descriptor import Descriptor
from seisbatch.formats.text import Line, is_filled, parse_number, read_lines

_STARTS_A_NUMBER = re.compile(r"[-+.0-9]+$|[-+0-9]*\.[0-9]")

LayerRow = tuple[Line, float, float, float]
"""A line, and the top, Vp and Vs that it gives."""


def read_vel1d(path: Path) -> list[LayerRow]:
    lines = iter(read_lines(path, "1-D model"))
    form = Descriptor(lines, ("vp", "vs", "ht"), {})
    form.require(path, "vp", "vs", "ht")
    rows = [
        (line, form.number(line, "ht", 0), form.number(line, "vp", 0), form.number(line, "vs", 0))
        for line in filter(is_filled, lines)
    ]
    if not rows:
        raise InputError(f"{path} has no layers after its descriptor; add them, after a line END")
    return rows


def layered_model(rows: Sequence[LayerRow]) -> BlockModel:
    lines, tops, vp, vs = zip(*rows, strict=True)
    try:
        model = BlockModel(tops, vp, vs)
        if (wrong := np.flatnonzero(model.vs >= model.vp)).size:
            raise FieldError(
                "vs",
                f"Vs {vs[wrong[0]]:g} km/s is not below Vp; check the order of the columns",
                int(wrong[0]),
            )
    except FieldError as error:
        line = lines[error.index or 0]
        raise InputError.at(line.path, line.number or None, error.problem) from None
    return model


def numbers_in(line: Line, width: int) -> list[float]:
    """Between blanks or, where they run together, in columns of a width."""
    words = line.content.split()
    if len(line.content) > width and any(len(word) > width or parse_number(word) is None for word in words):
        fields = (Field("a value", first + 1, width) for first in range(0, len(line.text.rstrip()), width))
        is_aligned = len(line.text.rstrip()) % width == 0 and "\t" not in line.text
        if is_aligned and all(
            parse_number(text := field.text(line)) is not None and " " not in text for field in fields
        ):
            return [
                Field("a value", first + 1, width).number(line)
                for first in range(0, len(line.text.rstrip()), width)
            ]
    return line.numbers()


def _take(lines: Iterator[Line], count: int, width: int, path: Path, what: str) -> list[float]:
    values: list[float] = []
    while len(values) < count:
        if (line := next(lines, None)) is None:
            raise InputError.at(
                path,
                None,
                f"the file ends within {what}, after {len(values)} of {count} values; add the rest",
            )
        values += numbers_in(line, width)
        if len(values) > count:
            raise line.error(
                f"{what} should end after {count} values, and there are {len(values)}; check the counts"
            )
    return values


def read_blocks(path: Path, layers: int) -> tuple[list[Floats], list[Floats], Floats]:
    """Each layer's edges eastwards and northwards, and its scaling factors for P and S."""
    lines, east, north, factors = filter(is_filled, read_lines(path, "description of the blocks")), [], [], []
    for layer in range(1, layers + 1):
        if (head := next(lines, None)) is None:
            raise InputError.at(
                path,
                None,
                f"there are {layer - 1} layers of blocks, and the model has {layers}; add the rest",
            )
        head.require_decimal_points()
        words = list(takewhile(_STARTS_A_NUMBER.match, head.tokens()[:4]))  # A remark may follow.
        nx, ny, *scales = head._replace(text=" ".join(words)).numbers(
            ("nxs", "nys", "pnit", "snit")[: max(len(words), 2)]
        )
        if not all(2 <= count <= 10_000 and count.is_integer() for count in (nx, ny)):
            raise head.error(
                f"nxs and nys are {nx:g} and {ny:g}; give the numbers of interfaces, from 2 to 10,000"
            )
        x, y = (
            np.array(_take(lines, int(count), 8, path, f"the interfaces of layer {layer}"))
            for count in (nx, ny)
        )
        if (np.diff(x) <= 0).any() or (np.diff(y) <= 0).any():
            raise head.error(
                f"the interfaces of layer {layer} are out of order; list them eastwards, then southwards"
            )
        east.append(x)
        north.append(-y[::-1])
        factors.append((*scales, 1, 1)[:2])
    return east, north, np.transpose(factors)


def manual_order(model: BlockModel) -> Integers:
    """The cells, row by row from the north-west corner of each layer."""
    grids = (
        start + np.arange(shape.prod()).reshape(shape)
        for start, shape in zip(model.cell_starts, model.shapes, strict=False)
    )
    return np.concatenate([grid[::-1].ravel() for grid in grids])


def blocks_in_manual_order(model: BlockModel) -> Integers:
    """The blocks, in the order in which the manual meets them."""
    met = model.groups[manual_order(model)]
    return met[np.sort(np.unique(met, return_index=True)[1])]


def regrouped(model: BlockModel, path: Path | None, *, by_layer: bool) -> BlockModel:
    """The model with its blocks in the manual's order, and joined as a reparameterisation file says."""
    labels = np.arange(model.cell_starts[-1])
    if path is not None:
        lines = filter(is_filled, read_lines(path, "reparameterisation"))
        for layer, count in enumerate(np.diff(model.cell_starts)):
            next(lines, None)  # the layer's number
            given = np.array(_take(lines, int(count), 5, path, f"the labels of layer {layer + 1}")).clip(
                -1e9, 1e9
            )
            labels[model.cell_starts[layer] :][:count] = given.astype(np.int64) + by_layer * layer * 2**32
    _, first, label_of = np.unique(labels, return_index=True, return_inverse=True)
    groups = np.empty(len(labels), np.int64)
    groups[manual_order(model)] = first[label_of]
    layers = model.layer_means()
    speeds = {name: np.ones(len(first)) for name in ("vp", "vs")}
    joined = model.replaced(groups=groups, **speeds)
    return joined.replaced(vp=layers.vp[joined.block_layers], vs=layers.vs[joined.block_layers])


def values_in(lines: Iterable[Line], width: int = 10) -> Floats:
    filled = list(filter(is_filled, lines))
    if any(";" in line.content for line in filled):  # Then 2,5 alone on a line is one value too.
        filled = [line if ";" in line.content else _with_decimal_point(line) for line in filled]
    return np.array([value for line in filled for value in numbers_in(line, width)])


def _with_decimal_point(line: Line) -> Line:
    return line._replace(text=line.text.replace(",", "."))


def read_block_values(path: Path, model: BlockModel, what: str) -> Floats:
    """Positive values for P and then S in the manual's order, as shape (2, blocks) in the model's."""
    values = values_in(read_lines(path, what))
    if len(values) != 2 * len(model):
        raise InputError(
            f"{path} has {len(values):,} values, and {len(model):,} blocks need {2 * len(model):,}: P, "
            "then S; "
            f"check that this {what} was made for these layers, blocks and reparameterisation"
        )
    if values.min() <= 0:
        raise InputError(
            f"{path}: value {values.argmin() + 1} is {values.min():g}; those of a {what} must be above 0"
        )
    return values.reshape(2, -1)[:, blocks_in_manual_order(model).argsort()]


def read_slowness(path: Path, model: BlockModel) -> BlockModel:
    try:
        with np.errstate(over="ignore"):
            return model.with_slowness(read_block_values(path, model, "file of slownesses"))
    except FieldError as error:
        raise InputError(f"{path}: {error.problem}, as its reciprocal in s/km") from None


def block_values_text(model: BlockModel, values: Array, form: str = "%10.7f") -> str:
    """For P and then S, in the manual's order, in one run of lines."""
    return _wrapped(np.asarray(values)[:, blocks_in_manual_order(model)].ravel(), form, 8)


def _wrapped(values: Floats, form: str, per_line: int) -> str:
    """In fixed columns; or, if a value overflows its own, with blanks between all."""
    fields = [form % value for value in values.tolist()]
    gap = " " * any(len(field) > len(form % 0) for field in fields)
    return "".join(gap.join(fields[at : at + per_line]) + "\n" for at in range(0, len(fields), per_line))


def model_files(model: BlockModel) -> dict[str, str]:
    """The layers, blocks, groups and parameters that a file of this model's slownesses goes with."""
    means, frame = model.layer_means(), model.frame
    layers = "".join(
        f"{row[0]:10.3f}{row[1]:10.5f}{row[2]:10.5f}\n"
        for row in zip(means.tops_km, means.vp, means.vs, strict=True)
    )
    blocks, groups, labels = "", "", blocks_in_manual_order(model).argsort() + 1
    for layer, (x, y) in enumerate(zip(model.x_edges_km, model.y_edges_km, strict=True)):
        blocks += (
            f"{len(x):4d} {len(y):3d}      1.00      1.00\n"
            + _wrapped(x, "%8.2f", 10)
            + _wrapped(-y[::-1] + 0.0, "%8.2f", 10)
        )
        groups += f"{layer + 1:5d}\n" + "".join(
            _wrapped(row, "%5d", 20) for row in model.in_layer(labels, layer)[::-1]
        )
    place = f"olat {frame.latitude}\nolon {frame.longitude}\naz {frame.rotation_deg}\n" if frame else ""
    return {
        "vel1d": f"ht 1 f10.3\nvp 11 f10.5\nvs 21 f10.5\nEND\n{layers}",
        "blck": blocks,
        "reparm": groups,
        "parms": f"{place}nl {len(means)}\niasn 0\nireparm 2\n",
    }
