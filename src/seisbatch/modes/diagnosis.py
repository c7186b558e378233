"""What the shapes of modes say of their accuracy and their nature.

`shapes` holds the coefficients of the elements from `first` on, with axes (elements, fields, shapes, modes).
"""

import numpy as np

from seisbatch.arrays import Array, Floats, Integers
from seisbatch.modes.basis import broken
from seisbatch.modes.catalogue import LABELS
from seisbatch.modes.kernel.layout import DEGREE
from seisbatch.modes.pencil import Pencil

# Of that estimate, set to exceed the true error by about half. In a fluid, errors of U and V partly cancel.
_SOLID_SHARE, _FLUID_SHARE = 0.25, 0.08

_STONELEY_SPEED = 1.05  # at most, of the slower body wave at the boundary
_STONELEY_CONTRAST = 10  # at least, between the energy density there and at the solid surface


def element_errors(pencil: Pencil, first: int, orders: Integers, omega: Floats, shapes: Floats) -> Floats:
    """Each element's share of the relative error of each frequency, with shape (elements, modes).

    The error is the energy of the shapes that are missing. That is estimated from how fast the energy falls
    over the four highest that are there, taken in pairs because odd and even ones differ with a wave's phase.
    """
    highest = slice(DEGREE - 4, DEGREE)
    squares, (plain, scaled) = shapes[:, :, highest] ** 2, pencil.diagonals[:, first:, :, highest]
    energy = np.einsum("efsm,efs->sem", squares, plain)
    energy += np.einsum("efsm,efs->sem", squares * pencil.order_factors(orders).T[:, None], scaled)
    lower, upper = abs(energy[0] + energy[1]), abs(energy[2] + energy[3])
    fall = np.sqrt(np.divide(upper, lower, out=np.ones_like(upper), where=lower > upper))
    share = np.where(pencil.fluid[first:, None] & ("V" in pencil.fields), _FLUID_SHARE, _SOLID_SHARE)
    return share * fall * abs(energy[3] + fall * energy[2]) / (2 * omega**2)


def is_gravity_wave(pencil: Pencil, first: int, omega: Floats, shapes: Floats) -> Array:
    """Whether a fluid's buoyancy is the main restoring force."""
    fluid = np.flatnonzero(pencil.fluid[first:])
    u = shapes[fluid, 0]
    return np.einsum("eim,eim->m", pencil.buoyancy[first + fluid] @ u, u) > 0.5 * omega**2


def spheroidal_labels(
    pencil: Pencil, first: int, orders: Integers, omega: Floats, shapes: Floats, energies: Floats
) -> Array:
    """An index into `LABELS` for each mode, given its kinetic energy in each element.

    An inner-core mode has most of its kinetic energy in solids beneath the outermost. A Stoneley mode
    peaks at a buried fluid boundary, and is too slow there to leave it as a body wave.
    """
    labels, fluid = np.zeros(len(orders), np.int8), pencil.fluid[first:]
    boundaries = np.flatnonzero(np.diff(fluid))[: -1 if fluid[-1] else None]
    if not boundaries.size:
        return labels
    inner_core = ~fluid & (np.arange(len(fluid)) <= boundaries[-1])
    labels[energies[inner_core].sum(axis=0) > 0.5] = LABELS.index("inner-core")
    if "V" not in pencil.fields:
        return labels

    def at_edge(element: int, top: bool) -> tuple[Floats, float]:
        """The density of kinetic energy in radius, and the angular speed of the slowest body wave."""
        r = (pencil.upper if top else pencil.lower)[[first + element]]
        material = pencil.profile.at(r, pencil.profile.interval_of(r, from_above=not top))
        u, v = shapes[element, 0, DEGREE * top], shapes[element, 1]
        v = broken(np.array(2.0 * top - 1))[0] @ v if fluid[element] else v[DEGREE * top]
        speed = np.sqrt(material.moduli[1 if fluid[element] else 3] / material.density)
        return material.density * r**2 * (u**2 + v**2 / (orders * (orders + 1))), float(speed[0] / r[0])

    greatest = (energies / (pencil.upper - pencil.lower)[first:, None]).max(axis=0)
    least_peak = np.maximum(greatest, _STONELEY_CONTRAST * at_edge(np.flatnonzero(~fluid)[-1], True)[0])
    for element in boundaries:
        (below, speed_below), (above, speed_above) = at_edge(element, True), at_edge(element + 1, False)
        bound = omega < _STONELEY_SPEED * min(speed_below, speed_above) * (orders + 0.5)
        labels[bound & (orders > 1) & (np.maximum(below, above) > least_peak)] = LABELS.index("stoneley")
    return labels
