"""Pairs and 2 × 2 matrices of lanes. x is the horizontal component and z the vertical."""

import operator
from typing import Any, TypeAlias

from seisbatch.compiled.lanes import (
    REAL,
    Real,
    broadcast,
    if_below,
    inlined,
    is_real,
    loader,
    operation,
    record,
)

Pair: TypeAlias = Any
Symmetric: TypeAlias = Any
Matrix: TypeAlias = Any

PAIR, pair = record("PairLanes", x=REAL, z=REAL)
SYMMETRIC, symmetric = record("SymmetricLanes", xx=REAL, xz=REAL, zz=REAL)
_, matrix = record("MatrixLanes", xx=REAL, xz=REAL, zx=REAL, zz=REAL)
load_pair, load_symmetric = loader(PAIR), loader(SYMMETRIC)


def _both(s: Any, t: Any) -> bool:
    return s == t == SYMMETRIC


operation(operator.add, _both)(lambda s, t: symmetric(s.xx + t.xx, s.xz + t.xz, s.zz + t.zz))
operation(operator.sub, _both)(lambda s, t: symmetric(s.xx - t.xx, s.xz - t.xz, s.zz - t.zz))
operation(operator.mul, lambda r, s: is_real(r) and s == SYMMETRIC)(
    lambda r, s: symmetric(r * s.xx, r * s.xz, r * s.zz)
)


@inlined
def zero() -> Symmetric:
    return symmetric(broadcast(0.0), broadcast(0.0), broadcast(0.0))


@inlined
def determinant(s: Symmetric) -> Real:
    return s.xx * s.zz - s.xz * s.xz


@inlined
def adjugate(s: Symmetric) -> Symmetric:
    return symmetric(s.zz, -s.xz, s.xx)


@inlined
def mirrored(s: Symmetric) -> Symmetric:
    """R s R, where R = diag(1, −1) turns the layers upside down."""
    return symmetric(s.xx, -s.xz, s.zz)


@inlined
def negatives(s: Symmetric) -> Real:
    """The number of negative eigenvalues."""
    return if_below(determinant(s), 0.0, 1.0, if_below(s.xx, 0.0, 2.0, 0.0))


@inlined
def times(s: Symmetric, v: Pair) -> Pair:
    return pair(s.xx * v.x + s.xz * v.z, s.xz * v.x + s.zz * v.z)


@inlined
def product(s: Symmetric, t: Symmetric) -> Matrix:
    left, right = times(s, pair(t.xx, t.xz)), times(s, pair(t.xz, t.zz))
    return matrix(left.x, right.x, left.z, right.z)


@inlined
def outer(v: Pair) -> Symmetric:
    return symmetric(v.x * v.x, v.x * v.z, v.z * v.z)


@inlined
def quadratic(s: Symmetric, v: Pair) -> Real:
    return s.xx * v.x * v.x + 2.0 * s.xz * v.x * v.z + s.zz * v.z * v.z


@inlined
def transposed(m: Matrix) -> Matrix:
    return matrix(m.xx, m.zx, m.xz, m.zz)


@inlined
def full(s: Symmetric) -> Matrix:
    return matrix(s.xx, s.xz, s.xz, s.zz)


@inlined
def congruent(m: Matrix, s: Symmetric) -> Symmetric:
    """m s mᵀ."""
    upper, lower = times(s, pair(m.xx, m.xz)), times(s, pair(m.zx, m.zz))
    return symmetric(
        m.xx * upper.x + m.xz * upper.z, m.zx * upper.x + m.zz * upper.z, m.zx * lower.x + m.zz * lower.z
    )


@inlined
def pair_if_below(x: Real, limit: Real, then: Pair, otherwise: Pair) -> Pair:
    return pair(if_below(x, limit, then.x, otherwise.x), if_below(x, limit, then.z, otherwise.z))


@inlined
def symmetric_if_below(x: Real, limit: Real, then: Symmetric, otherwise: Symmetric) -> Symmetric:
    return symmetric(
        if_below(x, limit, then.xx, otherwise.xx),
        if_below(x, limit, then.xz, otherwise.xz),
        if_below(x, limit, then.zz, otherwise.zz),
    )


@inlined
def series(coefficients: tuple[float, ...], trace: Real, det: Real) -> tuple[Real, Real]:
    """A polynomial in a matrix M with this trace and determinant, as (a, b) of a + b M.

    No eigenvalue is needed, so it does not matter whether they are real, complex or equal.
    """
    constant, linear = broadcast(coefficients[-2]), broadcast(coefficients[-1])
    for power in range(len(coefficients) - 3, -1, -1):
        constant, linear = coefficients[power] - linear * det, constant + linear * trace
    return constant, linear
