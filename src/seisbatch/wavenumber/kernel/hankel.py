"""Tables of half the outgoing Hankel functions, which may stand in for those of `bessel`."""

import numpy as np
from scipy.special import hankel2e

from seisbatch.arrays import Array, Floats
from seisbatch.compiled import LANES
from seisbatch.compiled.complex_lanes import make_complex, phasor
from seisbatch.compiled.lanes import if_below, inlined, load_real, polynomial, sqrt, store
from seisbatch.wavenumber.kernel.bessel import slopes, tapered
from seisbatch.wavenumber.kernel.layout import LEAST_HANKEL_ARGUMENT


def _envelope(order: int) -> tuple[tuple[float, ...], ...]:
    """Real and imaginary coefficients of ½ √x exp(ix) H⁽²⁾(x), in powers of 3/x. They are good to 1e-11."""
    nodes = 0.5 + 0.5 * np.polynomial.chebyshev.chebpts1(13)
    x = LEAST_HANKEL_ARGUMENT / nodes
    series = np.linalg.solve(np.vander(nodes, increasing=True), 0.5 * np.sqrt(x) * hankel2e(order, x))
    return tuple(series.real.tolist()), tuple(series.imag.tolist())


(_REAL_0, _IMAGINARY_0), (_REAL_1, _IMAGINARY_1) = _envelope(0), _envelope(1)


@inlined
def fill_hankel_tables(
    wavenumbers: Floats,
    weights: Floats,
    stretch: Floats,
    distances: Floats,
    taper_rates: Floats,
    out: Array,
    least: float,
) -> None:
    """As `fill_bessel_tables`, with zeros where k r < `least`. Imaginary parts follow each set of rows."""
    count = len(distances)
    for row in range(count):
        for column in range(0, len(wavenumbers), LANES):
            k = load_real(wavenumbers, column)
            x = distances[row] * k
            weight = if_below(x, least, 0.0, tapered(weights, stretch, taper_rates[row], column))
            x = if_below(x, least, least, x)
            per_x = 1.0 / x
            s, wave = LEAST_HANKEL_ARGUMENT * per_x, (weight * sqrt(per_x)) * phasor(-x)
            h0 = wave * make_complex(polynomial(s, _REAL_0), polynomial(s, _IMAGINARY_0))
            h1 = wave * make_complex(polynomial(s, _REAL_1), polynomial(s, _IMAGINARY_1))
            h2 = (2.0 * per_x) * h1 - h0
            h3 = (4.0 * per_x) * h2 - h1
            parts = (h0.real, h1.real, h2.real, h3.real), (h0.imag, h1.imag, h2.imag, h3.imag)
            for part in range(2):
                slope = slopes(x, parts[part])
                for order in range(4):
                    store(out[order, part * count + row], column, parts[part][order])
                    if out.shape[1] > 2 * count:
                        store(out[order, (2 + part) * count + row], column, k * slope[order])
