"""Complex vectors, and the elementary functions that wave kernels need, without a library call."""

import math
import operator
from typing import Any, TypeAlias

from seisbatch.compiled.lanes import (
    REAL,
    Real,
    absolute,
    broadcast,
    copysign,
    if_below,
    inlined,
    is_real,
    nearest_whole,
    operation,
    polynomial,
    power_of_two,
    record,
    sqrt,
)

Complex: TypeAlias = Any
COMPLEX, make_complex = record("ComplexLanes", real=REAL, imag=REAL)


def _both(z: Any, w: Any) -> bool:
    return z == w == COMPLEX


def _real_first(x: Any, z: Any) -> bool:
    return is_real(x) and z == COMPLEX


operation(operator.neg, lambda z: z == COMPLEX)(lambda z: make_complex(-z.real, -z.imag))
operation(operator.add, _both)(lambda z, w: make_complex(z.real + w.real, z.imag + w.imag))
operation(operator.sub, _both)(lambda z, w: make_complex(z.real - w.real, z.imag - w.imag))
operation(operator.mul, _both)(
    lambda z, w: make_complex(z.real * w.real - z.imag * w.imag, z.real * w.imag + z.imag * w.real)
)
operation(operator.add, _real_first)(lambda x, z: make_complex(x + z.real, z.imag))
operation(operator.sub, _real_first)(lambda x, z: make_complex(x - z.real, -z.imag))
operation(operator.mul, _real_first)(lambda x, z: make_complex(x * z.real, x * z.imag))

# Taylor series, each good to 1e-13 on the range to which its argument is reduced.
_EXP = tuple(1 / math.factorial(n) for n in range(12))
_COS = tuple((-1) ** n / math.factorial(2 * n) for n in range(10))
_SIN = tuple((-1) ** n / math.factorial(2 * n + 1) for n in range(9))
_NEGLIGIBLE_EXPONENT = 46.0


@inlined
def spread(z: complex) -> Complex:
    """One complex number in every lane."""
    return make_complex(broadcast(z.real), broadcast(z.imag))


@inlined
def multiply_add(z: Complex, w: Complex, total: Complex) -> Complex:
    """`z w + total`, ordered so that it is four fused instructions."""
    return make_complex(
        z.real * w.real + total.real - z.imag * w.imag, z.real * w.imag + total.imag + z.imag * w.real
    )


@inlined
def squared_modulus(z: Complex) -> Real:
    return z.real * z.real + z.imag * z.imag


@inlined
def reciprocal(z: Complex) -> Complex:
    scale = 1.0 / squared_modulus(z)
    return make_complex(scale * z.real, -scale * z.imag)


@inlined
def root(z: Complex) -> Complex:
    """The square root with a real part of at least zero; `z` must not be zero."""
    larger = sqrt(0.5 * (sqrt(squared_modulus(z)) + absolute(z.real)))
    smaller = 0.5 * absolute(z.imag) / larger
    return make_complex(
        if_below(z.real, 0.0, smaller, larger), copysign(if_below(z.real, 0.0, larger, smaller), z.imag)
    )


@inlined
def fade(x: Real) -> Real:
    """exp(−x) for x ≥ 0. Below 1e-20 it is zero, which keeps slow subnormal numbers out of products."""
    halvings = nearest_whole(x * (1 / math.log(2.0)))
    value = polynomial(halvings * math.log(2.0) - x, _EXP) * power_of_two(-halvings)
    return if_below(x, _NEGLIGIBLE_EXPONENT, value, 0.0)


@inlined
def phasor(angle: Real) -> Complex:
    """exp(i angle), from the series at half the angle."""
    half = 0.5 * angle - math.pi * nearest_whole(angle * (0.5 / math.pi))
    square = half * half
    cos, sin = polynomial(square, _COS), half * polynomial(square, _SIN)
    return make_complex(cos * cos - sin * sin, 2.0 * cos * sin)


@inlined
def decay(z: Complex) -> Complex:
    """exp(−z) for Re z ≥ 0."""
    return fade(z.real) * phasor(-z.imag)
