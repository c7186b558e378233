import numpy as np
import pytest
from scipy.special import jv

from seisbatch.compiled.cache import Kernel
from seisbatch.wavenumber.quadrature import Rule

RULE = Rule(spacing=2 * np.pi / 600, efolds=16)
DISTANCES = np.array([0.5, 5, 30, 200])


def tables(k, weights, stretch, distances, rates):
    padding = (0, -len(k) % 8)
    k, weights, stretch = (
        np.pad(k, padding, "edge"),
        np.pad(weights, padding),
        np.pad(stretch, padding, "edge"),
    )
    out = np.empty((4, len(distances), len(k)))
    Kernel("seisbatch.wavenumber.kernel.bessel", "fill_bessel_tables")(
        k, weights, stretch, distances, rates, out
    )
    return k, out


def test_bessel_functions_match_scipy():
    rng = np.random.default_rng(3)
    k, r = np.sort(10 ** rng.uniform(-6, 1, 1024)), np.append(0, 10 ** rng.uniform(-2, 3, 40))
    _, ours = tables(k, np.ones_like(k), np.zeros_like(k), r, np.zeros_like(r))
    x = np.outer(r, k)
    for order in range(4):
        np.testing.assert_allclose(ours[order], jv(order, x), rtol=0, atol=5e-13)
        np.testing.assert_allclose(ours[order][x < 1], jv(order, x[x < 1]), rtol=1e-13)


def transform(kernel, last_pole=1.0):
    grid = RULE.half_line(0, last_pole, RULE.steps_to_end(0, last_pole, np.inf, DISTANCES.min()))
    k, table = tables(*grid, DISTANCES, RULE.taper_rates(DISTANCES))
    return table @ kernel(k)


def test_kernels_that_never_decay():
    """∫ Jm(kr) dk = 1/r and ∫ Jm(kr) k dk = m/r², as limits of damped integrals."""
    np.testing.assert_allclose(transform(lambda k: 1 / k) * DISTANCES, 1, atol=1e-6)
    np.testing.assert_allclose(transform(np.ones_like) * DISTANCES**2, np.indices((4, 4))[0], atol=1e-5)


@pytest.mark.parametrize("height", [0, 0.01, 3])
def test_sommerfeld_integral(height):
    wavenumber = 0.8 - 0.04j

    def kernel(k):
        vertical = np.sqrt(k**2 - wavenumber**2)
        return np.exp(-vertical * height) / vertical

    length = np.hypot(DISTANCES, height)
    np.testing.assert_allclose(transform(kernel)[0] * length, np.exp(-1j * wavenumber * length), atol=1e-6)


@pytest.mark.parametrize("end", [0.3001, 0.35, 2.0])
def test_an_interval_has_no_end_error_however_short(end):
    k, weights, _ = RULE.interval(0.3, end)
    exact = (end * jv(1, 40 * end) - 0.3 * jv(1, 12)) / 40
    assert weights @ jv(0, 40 * k) == pytest.approx(exact, rel=1e-5)
