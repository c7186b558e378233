"""Everything about the Love or Rayleigh modes of one model."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, fields
from typing import Any

import numpy as np

from seisbatch.arrays import Floats
from seisbatch.earth.attenuation import AttenuationLaw, speed_factors
from seisbatch.earth.layered import LayeredModel
from seisbatch.errors import InputError
from seisbatch.surface.kernel import layout
from seisbatch.surface.partials import phase_partials
from seisbatch.surface.roots import find_all_speeds
from seisbatch.surface.shapes import find_shapes
from seisbatch.surface.stack import Cut, Stack, Wave, cut_at, flat_depths, stack_of, uncut

EIGENFUNCTIONS = {"love": ("UT", "TT"), "rayleigh": ("UR", "TR", "UZ", "TZ")}

_INTEGRALS = {
    "love": {"I0": layout.I0, "I1": layout.I1, "I2": layout.I3},
    "rayleigh": {"I0": layout.I0, "I1": layout.I1, "I2": layout.I2, "I3": layout.I3},
}


@dataclass(frozen=True, eq=False)
class Modes:
    """The Love or the Rayleigh modes, as arrays [mode, period]. Mode 0 is the slowest; an absent one is NaN.

    With UZ = 1 at the top of the model, or UT = 1 at the top of the solid, z down and k = ω/c, the tractions
    in GPa/km are TT = L UT′, TR = L (UR′ + k UZ) and TZ = C UZ′ − k F UR.

    Attributes:
        phase_velocity: km/s, with the dispersion that Q brings.
        group_velocity: km/s, elastic. It is negative on a backward branch.
        attenuation: γ in 1/km; amplitude falls as exp(−γ r).
        amplitude: 1/(2 c U I0), which sets how strongly a force at the surface excites the mode.
        ellipticity: UR/UZ at the top, positive if retrograde; NaN for Love waves.
        elastic_velocity: The phase velocity without Q, and on a sphere that of the flattened model.
        energy_integrals: I0, I1, I2 and, for Rayleigh waves, I3.
        eigenfunctions: UT and TT, or UR, TR, UZ and TZ, each [mode, period, depth]; empty if not asked for.
        derivatives: Of the elastic phase velocity by each column, [mode, period, layer]; likewise.
    """

    phase_velocity: Floats
    group_velocity: Floats = field(repr=False)
    attenuation: Floats = field(repr=False)
    amplitude: Floats = field(repr=False)
    ellipticity: Floats = field(repr=False)
    elastic_velocity: Floats = field(repr=False)
    energy_integrals: Mapping[str, Floats] = field(repr=False)
    eigenfunctions: Mapping[str, Any] = field(repr=False)
    derivatives: Mapping[str, Any] = field(repr=False)


def named_arrays(modes: Modes) -> dict[str, Any]:
    """Every array by its path, such as `amplitude` or `eigenfunctions/UZ`."""
    found: dict[str, Any] = {}
    for name, value in vars(modes).items():
        found |= (
            {f"{name}/{key}": v for key, v in value.items()} if isinstance(value, Mapping) else {name: value}
        )
    return found


def from_named_arrays(arrays: Mapping[str, Any]) -> Modes:
    def group(name: str) -> dict[str, Any]:
        return {path.partition("/")[2]: v for path, v in arrays.items() if path.startswith(f"{name}/")}

    tables = ("energy_integrals", "eigenfunctions", "derivatives")
    members: dict[str, Any] = {
        f.name: group(f.name) if f.name in tables else arrays[f.name] for f in fields(Modes)
    }
    return Modes(**members)


def mapped(modes: Modes, change: Callable[[Any], Any]) -> Modes:
    return from_named_arrays({path: change(values) for path, values in named_arrays(modes).items()})


def speed_changes(
    model: LayeredModel, omega: Floats, law: AttenuationLaw | None, *, floor: bool
) -> Floats | None:
    """[period, layer, 4]: the real and imaginary parts of δVp/Vp and δVs/Vs; or None without attenuation."""
    if law is None or not (model.qp.any() or model.qs.any()):
        return None
    try:
        factors = np.stack(speed_factors(model, omega.astype(complex), law, floor=floor), axis=-1)
    except InputError:
        raise InputError(
            f"{model.name}: Q is too low for the {law} law between {omega.min() / (2 * np.pi):.3g} and "
            f"{omega.max() / (2 * np.pi):.3g} Hz, where no wave is left; raise Q, lower eta, or leave Q out"
        ) from None
    return (factors - 1).view(np.float64)


def describe(
    model: LayeredModel,
    wave: Wave,
    omega: Floats,
    speeds: Floats,
    *,
    changes: Floats | None = None,
    depths_km: Floats | None = None,
    derivatives: bool = False,
    fixed_speed_up: bool = False,
) -> Modes:
    """The modes with these elastic `speeds` [mode, period]. Q enters to first order, by `speed_changes`."""
    stack = stack_of(model, wave)
    modes = describe_stack(
        stack,
        uncut(stack) if depths_km is None else cut_at(stack, *flat_depths(model, depths_km)),
        omega,
        np.ascontiguousarray(speeds)[None],
        changes=None if changes is None else changes[None],
        derivatives=derivatives,
        fixed_speed_up=fixed_speed_up,
    )
    return mapped(modes, lambda values: values[0])


def describe_stack(
    stack: Stack,
    cut: Cut,
    omega: Floats,
    c: Floats,
    *,
    changes: Floats | None,
    derivatives: bool,
    fixed_speed_up: bool = False,
) -> Modes:
    """The same with [model] in front of every array, and eigenfunctions at the cut's nodes, if it has any."""
    shapes = find_shapes(cut, stack.love, omega, c, speed_changes=changes, partials=derivatives)
    curvature, summary = stack.curvature(omega, c), shapes.summary
    partials = (
        phase_partials(stack, shapes.partials, curvature, fixed_speed_up=fixed_speed_up)
        if derivatives
        else {}
    )
    group, dispersed = summary[layout.GROUP_VELOCITY], c + summary[layout.SPEED_CHANGE]
    curvature = stack.curvature(omega, dispersed)
    return Modes(
        phase_velocity=dispersed / curvature,
        group_velocity=group * curvature,
        attenuation=abs(omega * summary[layout.SPEED_LOSS] / c**2),
        amplitude=summary[layout.TOP_MOTION] ** 2 / (2 * c * group * summary[layout.I0]),
        ellipticity=np.full_like(c, np.nan) if stack.love else summary[layout.ELLIPTICITY],
        elastic_velocity=c,
        energy_integrals={name: summary[row] for name, row in _INTEGRALS[stack.wave].items()},
        eigenfunctions=dict(zip(EIGENFUNCTIONS[stack.wave], shapes.fields, strict=True))
        if len(cut.nodes)
        else {},
        derivatives=partials,
    )


def elastic_speeds(model: LayeredModel, wave: Wave, omega: Floats, limit: int | None) -> Floats:
    """[mode, period], in km/s."""
    return find_all_speeds(stack_of(model, wave), omega, limit)[0]
