"""Linear maps between wave fields, P-SV and SH together, one wavenumber to a lane.

A field has three components: u along the wavenumber, w down, and v across. With a vertical axis of
symmetry v never mixes with u and w, so an `Operator` is a 2 × 2 matrix beside one number, and the
recursion is written once for both kinds of motion.
"""

import operator
from typing import Any, TypeAlias

from seisbatch.compiled.complex_lanes import COMPLEX, Complex, multiply_add, reciprocal, spread
from seisbatch.compiled.lanes import inlined, loader, operation, record

Operator: TypeAlias = Any
Diagonal: TypeAlias = Any

OPERATOR, make_operator = record("Operator", uu=COMPLEX, uw=COMPLEX, wu=COMPLEX, ww=COMPLEX, vv=COMPLEX)
DIAGONAL, make_diagonal = record("Diagonal", u=COMPLEX, w=COMPLEX, v=COMPLEX)
load_operator = loader(OPERATOR)


def _both(a: Any, b: Any) -> bool:
    return a == b == OPERATOR


@operation(operator.add, _both)
def _add(a: Operator, b: Operator) -> Operator:
    return make_operator(a.uu + b.uu, a.uw + b.uw, a.wu + b.wu, a.ww + b.ww, a.vv + b.vv)


@operation(operator.sub, _both)
def _subtract(a: Operator, b: Operator) -> Operator:
    return make_operator(a.uu - b.uu, a.uw - b.uw, a.wu - b.wu, a.ww - b.ww, a.vv - b.vv)


@operation(operator.matmul, _both)
def _compose(a: Operator, b: Operator) -> Operator:
    return make_operator(
        multiply_add(a.uu, b.uu, a.uw * b.wu),
        multiply_add(a.uu, b.uw, a.uw * b.ww),
        multiply_add(a.wu, b.uu, a.ww * b.wu),
        multiply_add(a.wu, b.uw, a.ww * b.ww),
        a.vv * b.vv,
    )


@operation(operator.matmul, lambda a, d: a == OPERATOR and d == DIAGONAL)
def _scale_columns(a: Operator, d: Diagonal) -> Operator:
    return make_operator(a.uu * d.u, a.uw * d.w, a.wu * d.u, a.ww * d.w, a.vv * d.v)


@inlined
def times_identity(factor: float) -> Operator:
    diagonal, zero = spread(factor + 0j), spread(0j)
    return make_operator(diagonal, zero, zero, diagonal, diagonal)


@inlined
def scaled(factor: float, a: Operator) -> Operator:
    return make_operator(factor * a.uu, factor * a.uw, factor * a.wu, factor * a.ww, factor * a.vv)


@inlined
def symmetric(diagonal: Diagonal, coupling: Complex) -> Operator:
    return make_operator(diagonal.u, coupling, coupling, diagonal.w, diagonal.v)


@inlined
def inverse(a: Operator) -> Operator:
    scale = reciprocal(a.uu * a.ww - a.uw * a.wu)
    return make_operator(a.ww * scale, -(a.uw * scale), -(a.wu * scale), a.uu * scale, reciprocal(a.vv))


@inlined
def mirrored(a: Operator) -> Operator:
    """The same map seen with the vertical axis reversed."""
    return make_operator(a.uu, -a.uw, -a.wu, a.ww, a.vv)
