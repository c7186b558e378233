"""Depth integrals of p pᵀ and q qᵀ over one layer, from the displacements of its faces.

Doubling is run backward. What is passed down is the sum of u uᵀ over all slices, for the even and the odd
part of the motion, so the cost grows as the logarithm of the thickness.
"""

import math

import numpy as np

from seisbatch.arrays import Floats
from seisbatch.compiled import LANES
from seisbatch.compiled.lanes import Real, any_below, broadcast, inlined, load_real, store
from seisbatch.surface.kernel.layout import MOST_DOUBLINGS
from seisbatch.surface.kernel.matrices import (
    Matrix,
    Pair,
    Symmetric,
    congruent,
    full,
    load_pair,
    matrix,
    outer,
    pair,
    product,
    series,
    symmetric_if_below,
    times,
    transposed,
    zero,
)
from seisbatch.surface.kernel.stiffness import (
    SLICING,
    doubled,
    halfspace_decay,
    invariants,
    slice_halves,
    slice_stiffness,
)

_COSH = tuple(1 / math.factorial(2 * n) for n in range(10))
_SINH = tuple(1 / math.factorial(2 * n + 1) for n in range(10))
# The positive half of Gauss's rule of eight points, which is good to 1e-11 in a slice.
_POINTS, _WEIGHTS = (tuple(values[4:].tolist()) for values in np.polynomial.legendre.leggauss(8))


@inlined
def halfspace_integrals(b: Symmetric, g: Symmetric, p: Pair, q: Pair) -> tuple[Symmetric, Symmetric]:
    total, both = halfspace_decay(b, g)
    return _decaying(p, times(b, q), total, both), _decaying(q, times(g, p), total, both)


@inlined
def _decaying(start: Pair, slope: Pair, total: Real, both: Real) -> Symmetric:
    """∫ v vᵀ for a sum v of two exponentials, by the closed form of Lyapunov's equation."""
    other = pair(total * start.x + slope.x, total * start.z + slope.z)
    return (0.5 / total) * (outer(start) + (1.0 / both) * outer(other))


@inlined
def layer_integrals(
    row: Floats, b: Symmetric, g: Symmetric, top: Pair, base: Pair, spare: Floats
) -> tuple[Symmetric, Symmetric]:
    """After `slice_layers`."""
    halvings, half = load_real(row, SLICING), load_real(row, SLICING + LANES)
    even_stiffness, odd_stiffness = slice_halves(row, b, g)
    layer, level = slice_stiffness(g, even_stiffness, odd_stiffness), 0
    while any_below(level, halvings) and level < MOST_DOUBLINGS:
        # The face in the middle moves by these times the base's displacement: UR if even, −UZ if odd.
        near, far = layer.near, layer.far
        store(spare, 4 * level * LANES, pair(-far.xx / near.xx, -far.xz / near.xx))
        store(spare, (4 * level + 2) * LANES, pair(-far.xz / near.zz, -far.zz / near.zz))
        layer, level = doubled(layer, level, halvings), level + 1

    one, none = broadcast(1.0), broadcast(0.0)
    even = outer(pair(0.5 * (base.x + top.x), 0.5 * (base.z - top.z)))
    odd = outer(pair(0.5 * (base.x - top.x), 0.5 * (base.z + top.z)))
    for step in range(level - 1, -1, -1):
        m, n = load_pair(spare, 4 * step * LANES), load_pair(spare, (4 * step + 2) * LANES)
        sums = congruent(matrix(1.0 + m.x, m.z, none, one), even)
        sums = sums + congruent(matrix(one, none, n.x, 1.0 + n.z), odd)
        differences = congruent(matrix(1.0 - m.x, -m.z, none, one), even)
        differences = differences + congruent(matrix(one, none, -n.x, 1.0 - n.z), odd)
        even = symmetric_if_below(step, halvings, 0.5 * sums, even)
        odd = symmetric_if_below(step, halvings, 0.5 * differences, odd)
    p_at_base = congruent(matrix(one, none, even_stiffness.xz, even_stiffness.zz), even)
    q_at_base = congruent(matrix(odd_stiffness.xx, odd_stiffness.xz, none, -one), odd)
    return _slice_integrals(b, g, half, p_at_base, q_at_base)


@inlined
def _slice_integrals(
    b: Symmetric, g: Symmetric, half: Real, p_at_base: Symmetric, q_at_base: Symmetric
) -> tuple[Symmetric, Symmetric]:
    """The even motion is p = cosh(√(BG) z) p(0), and the odd one q = cosh(√(GB) z) q(0)."""
    cosh, _ = _hyperbolic(b, g, half)
    scale = 1.0 / (cosh.xx * cosh.zz - cosh.xz * cosh.zx)
    inward = matrix(scale * cosh.zz, -scale * cosh.xz, -scale * cosh.zx, scale * cosh.xx)
    p_middle, q_middle = congruent(inward, p_at_base), congruent(transposed(inward), q_at_base)
    p_slope = congruent(full(b), q_middle)
    q_slope = congruent(full(g), p_middle)
    pp, qq = zero(), zero()
    for point in range(len(_POINTS)):
        cosh, sinh = _hyperbolic(b, g, _POINTS[point] * half)
        weight = 2.0 * _WEIGHTS[point] * half
        pp = pp + weight * (congruent(cosh, p_middle) + congruent(sinh, p_slope))
        qq = qq + weight * (congruent(transposed(cosh), q_middle) + congruent(transposed(sinh), q_slope))
    return pp, qq


@inlined
def _hyperbolic(b: Symmetric, g: Symmetric, z: Real) -> tuple[Matrix, Matrix]:
    """cosh(√(BG) z) and sinh(√(BG) z)/√(BG)."""
    trace, det = invariants(b, g)
    square, m = z * z, product(b, g)
    c0, c1 = series(_COSH, trace * square, det * square * square)
    s0, s1 = series(_SINH, trace * square, det * square * square)
    return _linear(c0, c1 * square, m), _linear(s0 * z, s1 * square * z, m)


@inlined
def _linear(constant: Real, slope: Real, m: Matrix) -> Matrix:
    return matrix(constant + slope * m.xx, slope * m.xz, slope * m.zx, constant + slope * m.zz)
