"""Tables of J0 to J3 times the quadrature weights, for the Hankel transform.

They are made afresh for every block of wavenumbers, far faster than a library's scalar calls could,
so memory does not grow with the length of the integral and each task may have a grid of its own.
"""

import math

from seisbatch.arrays import Array, Floats
from seisbatch.compiled import LANES
from seisbatch.compiled.complex_lanes import fade, phasor
from seisbatch.compiled.lanes import Real, broadcast, if_below, inlined, load_real, polynomial, sqrt, store

Orders = tuple[Real, Real, Real, Real]

# Both methods are good to 1e-13 at the switch.
_ASYMPTOTIC_FROM = 25.0
_MILLER_START = 60


def _hankel_series(order: int, parity: int) -> tuple[float, ...]:
    """Coefficients, in 1/x², of P (parity 0) or x Q (parity 1) in Hankel's expansion (DLMF 10.17.3)."""
    terms = [1.0]
    for n in range(1, 12):
        terms.append(terms[-1] * (4 * order**2 - (2 * n - 1) ** 2) / (8 * n))
    return tuple((-1) ** n * term for n, term in enumerate(terms[parity::2]))


_P0, _Q0, _P1, _Q1 = (_hankel_series(order, parity) for order in (0, 1) for parity in (0, 1))


@inlined
def fill_bessel_tables(
    wavenumbers: Floats, weights: Floats, stretch: Floats, distances: Floats, taper_rates: Floats, out: Array
) -> None:
    """out[m, i, j] = Jm(k[j] r[i]) × weights[j] × exp(−(stretch[j] taper_rates[i])⁸), for rising k.

    If `out` has twice the rows, the second half gets the derivatives with r.
    """
    for row in range(len(distances)):
        r = distances[row]
        for column in range(0, len(wavenumbers), LANES):
            k = load_real(wavenumbers, column)
            x = r * k
            if r * wavenumbers[column] >= _ASYMPTOTIC_FROM:
                j = _asymptotic(x)
            elif r * wavenumbers[column + LANES - 1] < _ASYMPTOTIC_FROM:
                j = _miller(x)
            else:
                j = _either(x, _miller(x), _asymptotic(x))
            weight = tapered(weights, stretch, taper_rates[row], column)
            for order in range(4):
                store(out[order, row], column, weight * j[order])
            if out.shape[1] > len(distances):
                slope = slopes(x, j)
                for order in range(4):
                    store(out[order, len(distances) + row], column, (weight * k) * slope[order])


@inlined
def tapered(weights: Floats, stretch: Floats, taper_rate: float, column: int) -> Real:
    weight = load_real(weights, column)
    if taper_rate * stretch[column + LANES - 1] > 0.01:
        y = taper_rate * load_real(stretch, column)
        y4 = (y * y) * (y * y)
        weight = weight * fade(y4 * y4)
    return weight


@inlined
def slopes(x: Real, j: Orders) -> Orders:
    """The derivatives of four cylinder functions (DLMF 10.6.2)."""
    third = if_below(x, 1e-100, 0.0, j[2] - 3.0 * j[3] / x)
    return -j[1], 0.5 * (j[0] - j[2]), 0.5 * (j[1] - j[3]), third


@inlined
def _asymptotic(x: Real) -> Orders:
    per_x = 1.0 / x
    square = per_x * per_x
    wave = sqrt((2 / math.pi) * per_x) * phasor(x - math.pi / 4)
    j0 = wave.real * polynomial(square, _P0) - wave.imag * per_x * polynomial(square, _Q0)
    j1 = wave.imag * polynomial(square, _P1) + wave.real * per_x * polynomial(square, _Q1)
    j2 = 2.0 * per_x * j1 - j0
    return j0, j1, j2, 4.0 * per_x * j2 - j1


@inlined
def _miller(x: Real) -> Orders:
    """Backward recurrence on g(n) = n! (2/x)ⁿ Jn, which holds at x = 0, scaled by J0 + 2 ΣJ(2n) = 1."""
    q = 0.25 * x * x
    g0, g1, g2, g3 = broadcast(1.0), broadcast(0.0), broadcast(0.0), broadcast(0.0)
    evens = broadcast(0.0)
    for n in range(_MILLER_START, 0, -2):
        evens = (evens + g0) * (q * (1.0 / (n * (n - 1))))
        g2, g3 = g0, g1
        g1 = g2 - q * (1.0 / (n * (n + 1))) * g3
        g0 = g1 - q * (1.0 / (n * (n - 1))) * g2
    scale = 1.0 / (g0 + 2.0 * evens)
    return scale * g0, scale * g1 * (0.5 * x), scale * g2 * (0.5 * q), scale * g3 * (q * x * (1 / 12))


@inlined
def _either(x: Real, near: Orders, far: Orders) -> Orders:
    return (
        if_below(x, _ASYMPTOTIC_FROM, near[0], far[0]),
        if_below(x, _ASYMPTOTIC_FROM, near[1], far[1]),
        if_below(x, _ASYMPTOTIC_FROM, near[2], far[2]),
        if_below(x, _ASYMPTOTIC_FROM, near[3], far[3]),
    )
