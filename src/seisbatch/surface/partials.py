"""Partial derivatives by the columns of the model that the user gave."""

import numpy as np

from seisbatch.arrays import Array, Floats
from seisbatch.surface.kernel.layout import DENSITY, THICKNESS, A, C, F, L
from seisbatch.surface.shapes import find_shapes
from seisbatch.surface.stack import RADIUS_KM, Sphere, Stack, uncut

Partials = dict[str, Floats]
"""By the name of a column, [model, mode, period, layer]."""

_FREQUENCY_STEP = 1e-6


def _spread(column: Array) -> Array:
    return column[:, None, None]


def phase_partials(
    stack: Stack, by_moduli: Floats, curvature: Floats, *, fixed_speed_up: bool = False
) -> Partials:
    """From the kernel's partials. A layer that thickens pushes down all that is below it.

    On a sphere the deeper layers are then sped up more, which `fixed_speed_up` leaves out, as CPS does.
    """
    layers, sphere, columns = stack.layers, stack.sphere, stack.columns[:, :, None, None]
    if sphere is not None:
        by_moduli = by_moduli / curvature[..., None] ** 3
    by_stiffening = sum(columns[modulus] * by_moduli[modulus] for modulus in (A, C, F, L))
    by_log_density = by_stiffening + columns[DENSITY] * by_moduli[DENSITY]
    slope = 2 * stack.columns[DENSITY] * (1 if sphere is None else sphere.speed_up**2)

    def by_speed(speed: Floats, by_its_modulus: Floats) -> Floats:
        return _spread(slope * speed) * by_its_modulus

    partials = {"thickness_km": by_moduli[THICKNESS]}
    a, c, f, rigidity = by_moduli[A:]
    if layers.vph is None or layers.vsh is None or layers.vpf is None:
        partials["vp"] = by_speed(layers.vp, 0 * c if stack.love else a + c + f)
        partials["vs"] = by_speed(layers.vs, a + rigidity if stack.love else rigidity - 2 * f)
    else:
        solid = _spread(layers.vs > 0)
        partials["vp"] = by_speed(layers.vp, np.where(solid, c, a + c + f))
        partials["vs"] = by_speed(layers.vs, rigidity)
        partials["vph"] = by_speed(layers.vph, a * (solid & (not stack.love)))
        partials["vsh"] = by_speed(layers.vsh, a * stack.love)
        partials["vpf"] = by_speed(layers.vpf, f * solid)
    partials["density"] = by_log_density / _spread(layers.density)
    if sphere is not None:
        power = _spread(np.log(sphere.lightening[:, -1:]) / np.log(sphere.speed_up[:, -1:]))
        by_log_speed_up = (2 * by_stiffening + power * by_log_density) * (not fixed_speed_up)
        partials["thickness_km"] = _thickening(sphere, by_moduli[THICKNESS], by_log_speed_up)
    return partials


def _thickening(sphere: Sphere, by_flat_thickness: Floats, by_log_speed_up: Floats) -> Floats:
    """The chain rule through flattening. A shell's speed-up is the sphere's radius over its own."""
    by_middle = by_log_speed_up * _spread(sphere.speed_up / RADIUS_KM)
    top = RADIUS_KM / sphere.top_radius_km
    base = np.concatenate([top[:, 1:], top[:, -1:]], axis=1)
    by_sinking = by_middle + by_flat_thickness * _spread(base - top)
    below = np.cumsum(by_sinking[..., ::-1], axis=-1)[..., ::-1] - by_sinking
    partial = by_flat_thickness * _spread(base) + 0.5 * by_middle + below
    partial[..., -1] *= 0
    return partial


def group_partials(stack: Stack, omega: Floats, speeds: Floats, flat_group: Floats) -> Partials:
    """From 1/U = dk/dω (Rodi and others 1975): ∂U = U² d(ω ∂c / c²)/dω, by a central step along the branch.

    The roots need not be found again: the error of following the tangent is the same on both sides.
    """
    sides = []
    for step in (_FREQUENCY_STEP, -_FREQUENCY_STEP):
        moved_omega, moved = omega * (1 + step), speeds * (1 + step) / (1 + step * speeds / flat_group)
        shapes = find_shapes(uncut(stack), stack.love, moved_omega, moved, partials=True)
        curvature = stack.curvature(moved_omega, moved)
        weight = (moved_omega * (curvature / moved) ** 2)[..., None]
        partials = phase_partials(stack, shapes.partials, curvature)
        sides.append({name: weight * partial for name, partial in partials.items()})
    scale = ((flat_group * stack.curvature(omega, speeds)) ** 2 / (2 * _FREQUENCY_STEP * omega))[..., None]
    return {name: scale * (above - sides[1][name]) for name, above in sides[0].items()}
