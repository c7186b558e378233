"""One pass from the half-space to the surface: how many modes are slower, and how near one is."""

import math

from seisbatch.arrays import Floats
from seisbatch.compiled.lanes import (
    Real,
    any_below,
    binary_exponent,
    broadcast,
    if_below,
    inlined,
    logarithm,
    power_of_two,
    sqrt,
)
from seisbatch.surface.kernel.matrices import determinant, negatives
from seisbatch.surface.kernel.media import MODULUS_SQUARED, ROOFS_FLUID, system
from seisbatch.surface.kernel.stiffness import condensed, halfspace_stiffness, layer_stiffness, slice_layers

_TINY = 1e-290
_NUDGE = 1e-13
_MOST_NUDGES = 12


@inlined
def sweep(table: Floats, leaking: float, omega: Real, decay: Real) -> tuple[Real, Real]:
    """At c = leaking/√(1 + decay²): the count, and ln|D| of a smooth D whose sign is (−1)^count.

    The count is that of modes with this wavenumber and a lower frequency. As c rises it gains one at each
    root, or loses one if the root's group velocity is negative. D is smooth in `decay` even at cut-off.
    """
    count, size, nudges, step = broadcast(0.0), broadcast(0.0), 0, _NUDGE
    while nudges < _MOST_NUDGES:
        count, size = _pass(table, omega, (1.0 + decay * decay) * (1 / (leaking * leaking)))
        failed = if_below(size, math.inf, 0.0, 1.0)  # A pivot was exactly zero.
        if not any_below(0.0, failed):
            break
        decay, nudges, step = decay + failed * step * (1.0 + decay), nudges + 1, 4 * step
    return count, size


@inlined
def _pass(table: Floats, omega: Real, slowness_squared: Real) -> tuple[Real, Real]:
    k, c_squared, last = omega * sqrt(slowness_squared), 1.0 / slowness_squared, table.shape[0] - 1
    slice_layers(table, k, c_squared, slowness_squared)
    b, g = system(table[last], c_squared, slowness_squared)
    below, count = halfspace_stiffness(b, g), if_below(0.0, g.zz, -1.0, 0.0)
    square, twos = broadcast(1.0), broadcast(0.0)
    for index in range(last - 1, -1, -1):
        row = table[index]
        b, g = system(row, c_squared, slowness_squared)
        layer = layer_stiffness(row, b, g)
        near, modulus_squared = layer.near, row[MODULUS_SQUARED]
        pivot = near + below
        count = count + layer.clamped + negatives(pivot) + row[ROOFS_FLUID]
        # This size of the layer's own stiffness has the pivot's poles, and never vanishes.
        entries = near.xx * near.xx + near.zz * near.zz + 2.0 * near.xz * near.xz + modulus_squared
        size = determinant(near) * determinant(near) + modulus_squared * entries
        square = square * (determinant(pivot) * determinant(pivot) / size) + _TINY
        exponent = binary_exponent(square)
        square, twos = square * power_of_two(-exponent), twos + exponent
        below = condensed(layer, below)
    square = square * determinant(below) * determinant(below) + _TINY
    return count + negatives(below), 0.5 * (logarithm(square) + math.log(2.0) * twos)
