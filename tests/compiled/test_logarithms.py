"""Exponents and logarithms of lanes, and the test of all lanes at once."""

import numpy as np
from numba import njit

from seisbatch.compiled import LANES
from seisbatch.compiled.lanes import any_below, binary_exponent, larger, load_real, logarithm, store


@njit
def apply(values, results):
    for first in range(0, len(values), LANES):
        x = load_real(values, first)
        store(results[0], first, binary_exponent(x))
        store(results[1], first, logarithm(x))
        store(results[2], first, larger(x, 1.0))
        results[3, first : first + LANES] = any_below(x, 1e-280)


def test_against_numpy_over_the_whole_range():
    edges = [1, 2, np.nextafter(2, 0), 2**0.5, 0.5, 1e-300, 1e300, 3]
    values = np.append(edges, 10 ** np.random.default_rng(0).uniform(-300, 300, 200 * LANES))
    results = np.empty((4, len(values)))
    apply(values, results)
    np.testing.assert_array_equal(results[0], np.frexp(values)[1] - 1)
    np.testing.assert_allclose(results[1], np.log(values), rtol=1e-15, atol=1e-13)
    np.testing.assert_array_equal(results[2], np.maximum(values, 1))
    np.testing.assert_array_equal(results[3, ::LANES], (values.reshape(-1, LANES) < 1e-280).any(axis=1))
