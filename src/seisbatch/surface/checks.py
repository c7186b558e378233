"""What the surface-wave functions refuse, and why."""

import logging
import reprlib
from collections.abc import Sequence
from numbers import Integral

import numpy as np
from numpy.typing import ArrayLike

from seisbatch.arrays import LARGEST, Floats, finite_vector, require, require_choice
from seisbatch.earth.layered import LayeredModel
from seisbatch.errors import FieldError, InputError
from seisbatch.surface.stack import WAVES, Layers, Wave

SHORTEST_PERIOD_S, LONGEST_PERIOD_S = 1e-9, 1e9
STABLE_RATIO = 0.75**0.5  # of Vs to Vp, at which the bulk modulus is 0
_LARGEST_BITS = np.float64(LARGEST).view(np.uint64)

log = logging.getLogger(__name__)


def checked_periods(field: str, values: ArrayLike, noun: str = "period", unit: str = "s") -> Floats:
    """Periods, or frequencies, whose limits are the same numbers."""
    periods = finite_vector(field, values)
    if np.count_nonzero((periods < SHORTEST_PERIOD_S) | (periods > LONGEST_PERIOD_S)):
        require(field, periods, periods > 0, f"a {noun} of {{}} {unit} cannot be used; it must be above 0")
        sane = (periods >= SHORTEST_PERIOD_S) & (periods <= LONGEST_PERIOD_S)
        require(field, periods, sane, f"a {noun} of {{}} {unit} cannot be used; give 1e-9 to 1e9")
    return periods


def checked_period(field: str, value: float, noun: str = "period", unit: str = "s") -> float:
    try:
        return float(checked_periods(field, value, noun, unit)[0])
    except FieldError as error:
        raise FieldError(field, error.problem) from None


def checked_mode_limit(field: str, modes: object) -> int | None:
    if modes is None:
        return None
    if isinstance(modes, bool) or not isinstance(modes, Integral) or int(modes) < 1:
        raise FieldError(
            field, f"{modes!r} cannot be used; give how many modes, at least 1, or leave this out"
        )
    return int(modes)


def checked_waves(waves: object) -> tuple[Wave, ...]:
    asked = [str(wave).lower() for wave in (waves if isinstance(waves, list | tuple | set) else [waves])]
    for wave in asked or [""]:
        require_choice("waves", wave, WAVES)
    return tuple(wave for wave in WAVES if wave in asked)


def require_below_top(field: str, model: LayeredModel, depths_km: Floats) -> None:
    top = model.interfaces_km[0]
    if (highest := depths_km.min()) < top - 1e-9 * abs(top):
        problem = f"the depth {highest:g} km is above the top of {model.name}, at {top:g} km"
        raise FieldError(field, f"{problem}; depth is positive down")


def why_no_love_waves(model: LayeredModel) -> str | None:
    speeds = model.vs if model.vsh is None else model.vsh
    solid = (model.thickness_km[:-1] != 0) & (model.vs[:-1] > 0)
    if model.vs[-1] == 0:
        return None if solid.any() else "Love waves do not exist in a fluid, and it has no solid layer"
    if (solid & (speeds[:-1] < speeds[-1])).any():
        return None
    return "Love waves do not exist in a half-space: they need a solid layer that is slower than the last"


def require_some_waves(models: Sequence[LayeredModel], waves: Sequence[Wave], cure: str) -> None:
    """Refuse to look for Love waves alone where there can be none, and warn if other things are found."""
    reasons = [(model, why) for model in models if "love" in waves and (why := why_no_love_waves(model))]
    if reasons:
        others = f" (nor have {len(reasons) - 1} more of the models)" * (len(reasons) > 1)
        message = f"{reasons[0][0].name}: {reasons[0][1]}{others}"
        if len(waves) == 1 and len(reasons) == len(models):
            raise InputError(f"{message}; add a layer, or {cure}")
        log.warning("%s; so no Love mode is listed", message)


def require_stable(model: LayeredModel) -> None:
    if not model.isotropic and (fault := _fault(Layers.of(model), signed_thickness=True)):
        field, (_, layer), problem = fault
        raise InputError(f"{model.name}: {field} of layer {layer + 1} {problem}")


def checked_layers(**given: ArrayLike | None) -> tuple[Layers, tuple[int, ...]]:
    """The columns broadcast to [model, layer], and the shape that the models had."""
    columns = {name: _numbers(name, values) for name, values in given.items() if values is not None}
    if len(columns) not in (4, 7):
        raise FieldError("vph", "a transversely isotropic model needs all of vph, vsh and vpf")
    try:
        shape = np.broadcast(*columns.values()).shape
    except ValueError:
        shapes = ", ".join(f"{name} {column.shape}" for name, column in columns.items())
        raise InputError(
            f"the shapes {shapes} do not agree; give each as [..., layer], half-space last"
        ) from None
    if not shape[-1]:
        raise InputError("there are no layers; give at least the half-space")
    table = np.empty((len(columns), *shape))
    for row, column in enumerate(columns.values()):
        table[row] = column
    layers = Layers(*table.reshape(len(columns), -1, shape[-1]))
    if not _plainly_sound(table, layers) and (fault := _fault(layers)):
        field, (model, layer), problem = fault
        place = ", ".join(map(str, (*np.unravel_index(model, shape[:-1]), layer)))
        raise FieldError(f"{field}[{place}]", f"it {problem}")
    return layers, shape[:-1]


def _numbers(field: str, values: ArrayLike) -> Floats:
    try:
        return np.array(values, np.float64, ndmin=1, copy=None)
    except (TypeError, ValueError, OverflowError):
        raise FieldError(field, f"{reprlib.repr(values)} is not an array of numbers; give one") from None


def _plainly_sound(table: Floats, layers: Layers) -> bool:
    """A quick look that spares the usual model the search for a fault."""
    if layers.vph is not None or not table.size:
        return False
    # As unsigned integers, doubles keep their order, and negative ones and NaN come last.
    sane = np.count_nonzero(table.view(np.uint64) <= _LARGEST_BITS) == table.size
    stable = np.count_nonzero(layers.vs < STABLE_RATIO * layers.vp) + np.count_nonzero(layers.density)
    return bool(sane and stable == 2 * layers.vs.size)


def _fault(layers: Layers, signed_thickness: bool = False) -> tuple[str, tuple[int, ...], str] | None:
    """The first value that no stable layer can have: its column, its place and what is wrong."""
    thickness, vp, vs, density, vph, vsh, vpf = layers
    given = {name: column for name, column in layers._asdict().items() if column is not None}
    rules = [(name, abs(column) <= LARGEST, "it must be a finite number") for name, column in given.items()]
    rules += [
        ("thickness_km", (thickness >= 0) | signed_thickness, "it cannot be negative"),
        ("vp", vp > 0, "it must be above 0"),
        ("vs", vs >= 0, "it must be positive, or 0 for a fluid"),
        ("density", density > 0, "it must be above 0"),
    ]
    if vph is None or vsh is None or vpf is None:
        rules.append(
            ("vs", vs < vp * STABLE_RATIO, "a stable solid needs Vs below 0.866 Vp, so check the two")
        )
    else:
        with np.errstate(all="ignore"):
            bounded = (vpf >= 0) & (vpf**4 < vp**2 * (vph**2 - vsh**2))
        rules += [
            ("vsh", np.where(vs > 0, vsh > 0, vsh == 0), "it must be above 0 in a solid, and 0 in a fluid"),
            ("vph", (vph > vsh) | (vs == 0), "a stable solid needs it above vsh"),
            (
                "vpf",
                bounded | (vs == 0),
                "a stable solid needs it positive, and vpf⁴ below vp² (vph² − vsh²)",
            ),
        ]
    for name, holds, cure in rules:
        if not holds.all():
            place = tuple(map(int, np.argwhere(~holds)[0]))
            return name, place, f"is {given[name][place]:g}; {cure}"
    return None
