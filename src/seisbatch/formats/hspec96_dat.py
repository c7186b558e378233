"""hspec96.dat, the control file that hprep96 hands to hspec96, and its twin for plane waves."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TypeVar, get_args

import numpy as np

from seisbatch.arrays import Floats
from seisbatch.errors import FieldError, InputError
from seisbatch.files import replacing
from seisbatch.formats.fortran import e_format, i_format
from seisbatch.formats.text import Line, is_filled, read_lines, require_output
from seisbatch.waveforms.mechanisms import FUNCTIONS
from seisbatch.waveforms.survey import Boundary, ReduceBy, Survey

T = TypeVar("T")

CONTROL_PATH = Path("hspec96.dat")
PLANE_WAVE_PATH = Path("hspec96p.dat")

NO_DAMPING = 1e-9  # stands for ALP = 0, and still tells upgoing waves from downgoing ones
MAX_SLOWNESSES = 1_000_000

EARTHQUAKE_AND_EXPLOSION, EXPLOSION_AND_FORCES = FUNCTIONS[:10], FUNCTIONS[8:]

# Each is listed in the order of its codes.
_FUNCTION_SETS = (
    EARTHQUAKE_AND_EXPLOSION,
    EXPLOSION_AND_FORCES,
    FUNCTIONS,
    FUNCTIONS[8:10],
    FUNCTIONS[:8],
    FUNCTIONS[10:],
    ("TDS", "TSS", "THF"),
)
_LAST_LINES = {"hprep96": ("CMAX", "C1", "C2", "CMIN"), "hprep96p": ("PMIN", "PMAX", "DP", "TRUE")}
_BOUNDARIES: tuple[Boundary, ...] = ("halfspace", "free", "rigid")
_REDUCTIONS: tuple[ReduceBy, ...] = get_args(ReduceBy)


@dataclass(frozen=True)
class Control:
    """`band` counts spectral samples from 0. `corners` are CMAX, C1, C2 and CMIN, or −1 where unset.

    For plane waves they are PMIN, PMAX, DP and a number that is positive for the true phase.
    """

    survey: Survey
    band: range
    functions: tuple[str, ...]
    top: Boundary
    bottom: Boundary
    model_name: str
    xl_km: float
    xf: float
    corners: tuple[float, ...]


def slownesses(first: float, last: float, step: float) -> Floats:
    if not 0 <= first <= last or (step <= 0 and first < last):
        problem = f"steps of {step:g} s/km do not lead from {first:g} to {last:g}"
        raise FieldError("PMIN, PMAX and DP", f"{problem}; give rising slownesses from 0 or more")
    steps = (last - first) / step if first < last else 0
    if steps >= MAX_SLOWNESSES:
        raise FieldError(
            "DP", f"that makes {steps:.3g} slownesses, and the limit is {MAX_SLOWNESSES:,}; widen it"
        )
    return first + step * np.arange(int(steps + 1e-4) + 1)


def write_control(path: Path, control: Control) -> None:
    survey = control.survey

    def row(*values: float) -> str:
        return "".join(5 * " " + e_format(value, 14, 7) for value in values)

    # CPS keeps four digits, and so would compute at 0.3333 s for 1/3. It reads more, so more are written.
    exact = float(f"{survey.dt_s:.4g}") == survey.dt_s
    lines = [
        i_format(_REDUCTIONS.index(survey.reduce_by)),
        e_format(survey.damping * (survey.damping > NO_DAMPING), 12, 4)
        + (e_format(survey.dt_s, 12, 4) if exact else e_format(survey.dt_s, 18, 10)),
        i_format(survey.npts, control.band.start + 1, control.band.stop),
        i_format(_FUNCTION_SETS.index(control.functions)),
        i_format(10 * _BOUNDARIES.index(control.top) + _BOUNDARIES.index(control.bottom)),
        control.model_name,
        e_format(control.xl_km, 12, 4) + e_format(control.xf, 12, 4),
    ]
    for depths in (survey.source_depths_km, survey.receiver_depths_km):
        lines += [i_format(len(depths)), *map(row, depths)]
    lines += [i_format(len(survey.distances_km))]
    lines += map(row, survey.distances_km, survey.start_s, survey.reduction_km_s)
    lines += [(5 * " ").join(e_format(corner, 11, 4) for corner in control.corners)]
    with replacing(path) as draft:
        draft.write_text("\n".join(lines) + "\n", encoding="utf-8")


def read_control(path: Path) -> Control:
    require_output(path, _maker(path))
    reader = _Reader(path)
    reduce_by = reader.code("the start-time rule", _REDUCTIONS)
    timing = reader.line()
    damping, dt = timing.numbers(("ALP", "DT"))
    counts = reader.line()
    npts, first, last = _whole(counts, "N", "N1", "N2")
    if not 1 <= first <= last <= npts // 2 + 1:
        raise counts.error(f"frequencies {first} to {last} do not lie within 1 to {npts // 2 + 1}; mend them")
    functions = reader.code("the set of functions", _FUNCTION_SETS)
    ends = reader.line()
    top, bottom = (
        _decode(ends, "a boundary", code, _BOUNDARIES) for code in divmod(_whole(ends, "BC")[0], 10)
    )
    model_name = reader.line().text.strip()
    xl, xf = reader.line().numbers(("XL", "XF"))
    sources, receivers, distances = reader.table("HS"), reader.table("HR"), reader.table("DIST", "T0", "VRED")
    corners = tuple(reader.line().numbers(_LAST_LINES[_maker(path)]))
    try:
        survey = Survey(
            source_depths_km=sources[0],
            receiver_depths_km=receivers[0],
            distances_km=np.abs(distances[0]),
            start_s=distances[1],
            reduction_km_s=distances[2],
            dt_s=dt,
            npts=npts,
            reduce_by=reduce_by,
            damping=NO_DAMPING if damping == 0 and path.name == PLANE_WAVE_PATH.name else damping,
        )
    except FieldError as error:
        raise (counts if error.field == "npts" else timing).error(str(error)) from None
    return Control(survey, range(first - 1, last), functions, top, bottom, model_name, xl, xf, corners)


def _maker(path: Path) -> str:
    return "hprep96p" if path.name == PLANE_WAVE_PATH.name else "hprep96"


class _Reader:
    def __init__(self, path: Path) -> None:
        self._path = path
        self._lines = filter(is_filled, read_lines(path, "control file"))

    def line(self) -> Line:
        if (line := next(self._lines, None)) is None:
            raise InputError.at(self._path, None, f"the file ends too soon; run {_maker(self._path)} again")
        return line

    def code(self, name: str, choices: Sequence[T]) -> T:
        line = self.line()
        return _decode(line, name, _whole(line, name)[0], choices)

    def table(self, *names: str) -> list[tuple[float, ...]]:
        """A count, then that many rows; returned as columns."""
        line = self.line()
        (count,) = _whole(line, f"the number of {names[0]} values")
        if count < 1:
            raise line.error(f"there are {count} {names[0]} values; there must be at least one")
        return list(zip(*(self.line().numbers(names) for _ in range(count)), strict=True))


def _whole(line: Line, *names: str) -> list[int]:
    values = line.numbers(names)
    for name, value in zip(names, values, strict=True):
        if not value.is_integer():
            raise line.error(f"{name} is {value:g}; it must be a whole number")
    return [int(value) for value in values]


def _decode(line: Line, name: str, code: int, choices: Sequence[T]) -> T:
    if not 0 <= code < len(choices):
        raise line.error(f"the code of {name} is {code}; it must be 0 to {len(choices) - 1}")
    return choices[code]
