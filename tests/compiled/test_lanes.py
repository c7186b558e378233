import numpy as np
import pytest
from numba import njit

from seisbatch.compiled import LANES
from seisbatch.compiled.complex_lanes import decay, make_complex, reciprocal, root
from seisbatch.compiled.lanes import load_real, store


def on_lanes(function, z):
    @njit
    def apply(parts):
        for start in range(0, parts.shape[1], LANES):
            value = function(make_complex(load_real(parts[0], start), load_real(parts[1], start)))
            store(parts[0], start, value.real)
            store(parts[1], start, value.imag)

    parts = np.array([z.real, z.imag])
    apply(parts)
    return parts[0] + 1j * parts[1]


@pytest.mark.parametrize(("function", "truth"), [(root, np.sqrt), (reciprocal, np.reciprocal)])
def test_algebraic_functions_in_every_quadrant_and_beside_the_cut(function, truth):
    rng = np.random.default_rng(1)
    real, imag = rng.choice([-1, 1], (2, 4096)) * 10 ** rng.uniform(-20, 20, (2, 4096))
    z = real + 1j * imag
    ours, expected = on_lanes(function, z), truth(z)
    np.testing.assert_allclose(ours.real, expected.real, rtol=1e-14)
    np.testing.assert_allclose(ours.imag, expected.imag, rtol=1e-14)


def test_decay():
    rng = np.random.default_rng(2)
    z = rng.uniform(0, 45, 4096) + 1j * rng.uniform(-1000, 1000, 4096)
    np.testing.assert_allclose(on_lanes(decay, z), np.exp(-z), rtol=1e-12)


def test_decay_ends_in_zero_not_in_subnormal_numbers_or_nan():
    assert not on_lanes(decay, np.geomspace(47, 1e300, 64) + 3j).any()
