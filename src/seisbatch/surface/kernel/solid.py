"""For one curve, what `checks` and `stack` do with NumPy, whose calls would take longer than its roots do."""

import math

from seisbatch.arrays import Floats, Integers
from seisbatch.compiled.lanes import inlined
from seisbatch.surface.kernel.layout import DENSITY, THICKNESS, A, C, F, L, Limits


@inlined
def fill_solid(
    layers: Floats,
    periods_s: Floats,
    love: int,
    limits: Limits,
    columns: Floats,
    omega: Floats,
    sound: Integers,
) -> None:
    """From the rows thickness, Vp, Vs and density. `sound[0]` is 1 for stable solids and sane periods."""
    sane = True
    for layer in range(layers.shape[1]):
        thickness, vp, vs, density = layers[0, layer], layers[1, layer], layers[2, layer], layers[3, layer]
        sane &= 0 <= thickness <= limits.largest and 0 < density <= limits.largest
        sane &= vp <= limits.largest and 0 < vs < limits.stable_ratio * vp
        c, rigidity = vp * vp, vs * vs
        columns[THICKNESS, 0, layer], columns[DENSITY, 0, layer] = abs(thickness), density
        columns[A, 0, layer], columns[C, 0, layer] = (rigidity if love else c) * density, c * density
        columns[F, 0, layer], columns[L, 0, layer] = (c - 2 * rigidity) * density, rigidity * density
        sane &= columns[L, 0, layer] > 0
    for index in range(len(periods_s)):
        sane &= limits.shortest_period_s <= periods_s[index] <= limits.longest_period_s
        omega[index] = 2 * math.pi / periods_s[index]
    sound[0] = sane
