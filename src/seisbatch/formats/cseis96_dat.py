"""cseis96.dat: the section, the receivers and the codes of asymptotic rays."""

import math
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from seisbatch.arrays import Floats
from seisbatch.earth.dipping import SectionModel
from seisbatch.earth.layered import LayeredModel
from seisbatch.errors import FieldError, InputError
from seisbatch.formats.fortran import e_format, i_format
from seisbatch.formats.free_numbers import Records
from seisbatch.formats.genray96_files import named_lines
from seisbatch.formats.ray_lists import Receiver, receiver_of
from seisbatch.formats.text import require_output
from seisbatch.rays.enumeration import MAX_RAYS

CONTROL_PATH = Path("cseis96.dat")

_WHOLE_CIRCLE = (1.0, 3.1416, -0.0628, -3.1416, -3.1416, 0.0628, 3.1416, 0.001)
_POINT_SOURCE = 3  # MDIM


class Code(NamedTuple):
    """`legs` are layers from 1, negative for S. `start` is 1 to leave down, −1 up, and 0 either way."""

    start: int
    legs: tuple[int, ...]


class Control(NamedTuple):
    """The file's layers have one Vp/Vs each. `angles` are the least and greatest take-off in radians from
    +x, positive down: for the codes that do not leave upward, and for those that do."""

    model: SectionModel
    receivers: Sequence[Receiver]
    source_km: tuple[float, float]
    codes: Sequence[Code]
    origin_s: float = 0.0
    angles: tuple[tuple[float, float], ...] = ((-math.pi, math.pi),) * 2


def _fixed(value: float, width: int = 12) -> str:
    """With more digits wherever CPS's four would round it. CPS reads free format."""
    usual = f"{value:{width}.4f}"
    return usual if usual[0] == " " and math.isclose(float(usual), value, rel_tol=1e-10) else f" {value:.11g}"


def _lines(fields: Iterable[str], per_line: int) -> list[str]:
    listed = list(fields)
    return ["".join(listed[first : first + per_line]) for first in range(0, len(listed), per_line)]


def _reals(values: Iterable[float]) -> list[str]:
    return _lines(map(_fixed, values), 8)


def _wholes(*values: int) -> list[str]:
    return [i_format(*values[first : first + 16]) for first in range(0, len(values), 16)]


def receiver_line(receiver: Receiver) -> str:
    """In fixed columns, with more digits wherever CPS's four would round a value."""

    def field(value: float) -> str:
        usual = e_format(value, 12, 4)
        longer = (f"{value:#12.{digits}g}" for digits in range(10, 3, -1))
        return usual if float(usual) == value else next(text for text in longer if text[0] == " ")

    x, dt, npts, t0, reduction = receiver
    return f"{field(x)}{field(dt)}{npts:10d}{field(t0)}{field(reduction)}"


def control_text(control: Control) -> str:
    """Densities, Q and Vp/Vs are those at each layer's top."""
    model, tops = control.model, control.model.tops
    x = [receiver.x_km for receiver in control.receivers]
    everywhere = [
        *x,
        control.source_km[0],
        *(value for corners in model.interfaces_km for value in corners[:, 0]),
    ]
    margin = 0.1 * max(map(abs, everywhere)) or 1.0
    left, right = min(everywhere), max(everywhere)
    left, right = left - (0.1 * abs(left) or margin), right + (0.1 * abs(right) or margin)
    interfaces = [[(left, each[0, 1]), *each, (right, each[-1, 1])] for each in model.interfaces_km]
    interfaces.append([(left, model.base_km), (right, model.base_km)])

    lines = [model.name, f"{1:12d}", *_wholes(len(interfaces), *map(len, interfaces))]
    for corners in interfaces:
        lines += _lines((f"{_fixed(across)}{_fixed(depth)}   -1" for across, depth in corners), 3)
    speeds = np.column_stack([tops.vp, model.bottoms.vp])
    for span, ends in zip(model.spans_km, speeds, strict=True):
        lines += _wholes(2, 2) + _reals((left, right)) + _reals(span) + 2 * _reals(ends)
    for column in (tops.density, tops.qp, tops.eta_p, tops.qs, tops.eta_s):
        lines += _reals(np.column_stack([column, 0 * column]).ravel())
    lines += _reals(tops.vp / tops.vs) + _reals(
        (speeds.min(), speeds.max(), model.spans_km[0, 0], model.base_km)
    )
    lines += _wholes(-len(x), 1, _POINT_SOURCE, 2, 0, 0) + list(map(receiver_line, control.receivers))
    lines += [*_reals((*control.source_km, 0, 0)), "".join(f"{value:10.4f}" for value in _WHOLE_CIRCLE)]
    for code in control.codes:
        lines += _wholes(code.start, len(code.legs), *code.legs)
    return "\n".join([*lines, *_wholes(0, 0, 0), ""])


def read_control(path: Path) -> Control:
    require_output(path, "cprep96")
    name, lines = named_lines(path, "control file")
    records = Records(path, lines)
    records.take(1, "the print switch")
    with np.errstate(over="ignore", invalid="ignore"):  # The model refuses what overflows.
        model = _read_model(records, name)
    records.take(4, "the limits of the plot")
    count, _, dimensions, *_ = records.whole(6, "the switches")
    if count >= 0 or dimensions != _POINT_SOURCE:
        problem = f"MEP is {count} and MDIM {dimensions}; give minus the number of receivers, and 3"
        raise records.line.error(problem)
    receivers = []
    for _ in range(-count):
        records.take(5, "the receivers")
        receivers.append(receiver_of(records.line))
    x, z, origin, _ = records.take(4, "the source's place and time")
    limits = records.take(8, "the angles of the fan")
    angles = tuple((min(pair), max(pair)) for pair in (limits[1:4:2], limits[4:7:2]))
    return Control(model, receivers, (x, z), _read_codes(records, len(model)), origin, angles)


def _read_codes(records: Records, layers: int) -> list[Code]:
    codes = []
    while records and (count := records.ahead(1, "the rays' codes")):
        start, _, *legs = records.whole(2 + count, "a ray's code")
        if not all(1 <= abs(leg) <= layers for leg in legs) or abs(start) > 1:
            raise records.line.error(
                f"a code has KC from -1 to 1, and layers from 1 to {layers}; mend this one"
            )
        codes.append(Code(start, tuple(legs)))
    if not 0 < len(codes) <= MAX_RAYS:
        raise InputError.at(records.path, None, f"there are {len(codes):,} rays; list 1 to {MAX_RAYS:,}")
    return codes


def _read_model(records: Records, name: str) -> SectionModel:
    what = "the counts of interfaces and corners"
    _, *counts = records.whole(1 + records.ahead(0, what), what, 2)
    first, interfaces = records.line, []
    for count in counts:
        corners = np.reshape(records.take(3 * count, "the corners of an interface"), (-1, 3))
        if (corners[1:-1, 2] >= 0).any():
            raise records.line.error(
                "interfaces are straight between corners, not splines; mark each point with -1"
            )
        interfaces.append(corners[:, :2])
    deepest = [corners[:, 1].max() for corners in interfaces]
    spans = zip((corners[:, 1].min() for corners in interfaces), deepest[1:], strict=False)
    vp = np.array([_read_speeds(records, span) for span in spans]).T
    rho, qp, eta_p, qs, eta_s = (
        np.reshape(records.take(2 * vp.shape[1], what), (-1, 2)).T
        for what in ("the densities", "the Q of P", "its exponents", "the Q of S", "its exponents")
    )
    rho[:, ~rho.any(axis=0)] = [[1.7], [0.2]]  # CPS's default
    ratios = np.array(records.take(vp.shape[1], "the ratios Vp/Vs"))
    # CPS marks a fluid by a huge ratio.
    vs = np.divide(vp, ratios, out=np.zeros_like(vp), where=(ratios > 0) & (ratios < 100))
    try:
        trends = {"density": rho, "qp": qp, "qs": qs, "eta_p": eta_p, "eta_s": eta_s}
        tops, bottoms = (
            LayeredModel(0 * p, p, s, **{key: a + b * p for key, (a, b) in trends.items()}, name=name)
            for p, s in zip(vp, vs, strict=True)
        )
        return SectionModel(tops, bottoms=bottoms, interfaces_km=interfaces[:-1], base_km=deepest[-1])
    except FieldError as error:
        layer = "" if error.field == "interfaces_km" else f"in layer {(error.index or 0) + 1}, "
        raise first.error(layer + error.problem) from None


def _read_speeds(records: Records, span: tuple[float, float]) -> Floats:
    """Vp at the two depths, from a grid on which it is linear in depth."""
    columns, rows = records.whole(2, "the sizes of a velocity grid", 2)
    first = records.line
    records.take(columns, "the x of a velocity grid")
    depths = np.array(records.take(rows, "the depths of a velocity grid"))
    grid = np.array([records.take(rows, "the velocities of a grid") for _ in range(columns)])
    gradient = (grid[0, -1] - grid[0, 0]) / (depths[-1] - depths[0] or 1)
    if abs(grid - grid[0, 0] - gradient * (depths - depths[0])).max() > 2e-4:
        raise first.error(
            "this layer's velocity changes with x, or not linearly with depth; split the layer instead"
        )
    return grid[0, 0] + gradient * (np.array(span) - depths[0])
