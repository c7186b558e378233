"""The forward problem of an inversion: arrays of models in, dispersion curves out."""

from collections.abc import Sequence
from typing import Literal, get_args

import numpy as np
from numpy.typing import ArrayLike

from seisbatch.arrays import Floats, require_choice
from seisbatch.errors import FieldError
from seisbatch.surface.checks import checked_layers, checked_periods
from seisbatch.surface.kernel.layout import ELLIPTICITY, GROUP_VELOCITY
from seisbatch.surface.one_curve import solid_curve
from seisbatch.surface.partials import Partials, group_partials, phase_partials
from seisbatch.surface.roots import MAX_MODES, find_speeds
from seisbatch.surface.shapes import find_shapes
from seisbatch.surface.stack import WAVES, Stack, Wave, build_stack, uncut

Observable = Literal["phase", "group", "ellipticity"]
_OBSERVABLES = get_args(Observable)


def dispersion_curves(
    thickness_km: ArrayLike,
    vp: ArrayLike,
    vs: ArrayLike,
    density: ArrayLike,
    periods_s: ArrayLike,
    *,
    wave: Wave = "rayleigh",
    mode: int | Sequence[int] = 0,
    quantity: Observable = "phase",
    derivatives: bool = False,
    spherical: bool = False,
    vph: ArrayLike | None = None,
    vsh: ArrayLike | None = None,
    vpf: ArrayLike | None = None,
) -> Floats | tuple[Floats, Partials]:
    """Elastic dispersion curves of many models at once. A mode that does not exist at a period is NaN.

    Args:
        thickness_km, vp, vs, density: [..., layer] in km, km/s and g/cm³, broadcast together. The last is
            the half-space, and a fluid has vs = 0. Pad a model that has fewer with layers of no thickness.
        periods_s: In any order. Each is solved on its own.
        wave: "rayleigh" or "love".
        mode: 0 for the slowest, or a list of such numbers.
        quantity: The "phase" or "group" velocity in km/s, or the "ellipticity" UR/UZ at the top.
        derivatives: Whether to return those of a velocity too.
        spherical: Whether the layers are shells of the Earth.
        vph, vsh, vpf: For transverse isotropy, as in `LayeredModel`.

    Returns:
        The values as [..., period], or [..., mode, period] for a list of modes. With `derivatives`, also a
        dictionary of their partials by each of the arguments above that describe layers, with [layer] last.
    """
    require_choice("wave", wave, WAVES)
    require_choice("quantity", quantity, _OBSERVABLES)
    if quantity == "ellipticity" and (wave == "love" or derivatives):
        raise FieldError(
            "quantity", "the ellipticity is of Rayleigh waves, and has no derivatives; change one"
        )
    plain = quantity == "phase" and not (derivatives or spherical) and vph is vsh is vpf is None
    if plain and type(mode) is int:
        curve = solid_curve((thickness_km, vp, vs, density), periods_s, wave == "love", mode)
        if curve is not None:
            return curve
    layers, models = checked_layers(
        thickness_km=thickness_km, vp=vp, vs=vs, density=density, vph=vph, vsh=vsh, vpf=vpf
    )
    omega, modes = 2 * np.pi / checked_periods("periods_s", periods_s), _checked_modes(mode)
    stack = build_stack(layers, wave, spherical)
    speeds = find_speeds(stack, omega, max(modes) + 1).take(modes, axis=1)
    values, partials = _observe(stack, omega, speeds, quantity, derivatives)
    shape = (*models, len(omega)) if isinstance(mode, int | np.integer) else (*models, len(modes), len(omega))
    if not derivatives:
        return values.reshape(shape)
    return values.reshape(shape), {name: p.reshape(*shape, p.shape[-1]) for name, p in partials.items()}


def _checked_modes(mode: int | Sequence[int]) -> list[int]:
    given = np.asarray(mode)
    modes = given.ravel().tolist()
    if (
        given.dtype.kind not in "iu"
        or given.ndim > 1
        or not modes
        or not 0 <= min(modes) <= max(modes) < MAX_MODES
    ):
        problem = (
            f"{mode!r} cannot be used; give a whole number from 0 to {MAX_MODES - 1:,}, or a list of them"
        )
        raise FieldError("mode", problem)
    return modes


def _observe(
    stack: Stack, omega: Floats, speeds: Floats, quantity: Observable, derivatives: bool
) -> tuple[Floats, Partials]:
    if quantity == "phase" and not derivatives:
        return speeds if stack.sphere is None else speeds / stack.curvature(omega, speeds), {}
    curvature = stack.curvature(omega, speeds)
    shapes = find_shapes(uncut(stack), stack.love, omega, speeds, partials=quantity == "phase")
    if quantity == "phase":
        return speeds / curvature, phase_partials(stack, shapes.partials, curvature)
    if quantity == "ellipticity":
        return shapes.summary[ELLIPTICITY], {}
    group = shapes.summary[GROUP_VELOCITY]
    return group * curvature, group_partials(stack, omega, speeds, group) if derivatives else {}
