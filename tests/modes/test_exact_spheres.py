"""Homogeneous spheres without gravity, against Bessel functions (Dahlen and Tromp, 1998, section 8.7.4)."""

import numpy as np
import pytest
from scipy.optimize import brentq
from scipy.special import jv
from support.planets import SPHERE, layered_planet

from seisbatch import normal_modes

RADIUS, VP, VS = 6371.0, 8.0, 6.0


def bessel(order, x):
    return np.sqrt(np.pi / (2 * x)) * jv(order + 0.5, x)


def toroidal(order, omega, radius=RADIUS, vs=VS):
    x = omega * radius / vs
    return (order - 1) * bessel(order, x) - x * bessel(order + 1, x)


def spheroidal(order, omega):
    """The determinant of the tractions of a P and an S wave at the surface."""
    p, s, k_squared = omega * RADIUS / VP, omega * RADIUS / VS, order * (order + 1)
    radial_p = (2 * order * (order - 1) - s**2) * bessel(order, p) + 4 * p * bessel(order + 1, p)
    if order == 0:
        return radial_p
    shear_p = 2 * ((order - 1) * bessel(order, p) - p * bessel(order + 1, p))
    shear_s = (2 * (order**2 - 1) - s**2) * bessel(order, s) + 2 * s * bessel(order + 1, s)
    return radial_p * shear_s - 2 * k_squared * toroidal(order, omega) * shear_p


def roots(equation, order, fmax_mhz, **options):
    omega = 2e-3 * np.pi * np.linspace(0.01 * fmax_mhz, fmax_mhz, 4000)
    values = equation(order, omega, **options)
    changes = np.flatnonzero(values[1:] * values[:-1] < 0)
    return np.array(
        [brentq(lambda w: equation(order, w, **options), *omega[i : i + 2], xtol=1e-17) for i in changes]
    )


@pytest.fixture(scope="module")
def sphere():
    return normal_modes(SPHERE, 8, gravity="none")


@pytest.mark.parametrize(("family", "equation"), [("S", spheroidal), ("T", toroidal)])
def test_every_root_is_found_to_the_tolerance(sphere, family, equation):
    table = sphere[family]
    for order in range(family == "T", table.l.max() + 3):
        exact, rows = roots(equation, order, 8), table.l == order
        assert table.n[rows].tolist() == list(np.arange(len(exact)) + (order == 1))
        assert np.allclose(table.omega[rows], exact, rtol=1e-8, atol=0)


@pytest.mark.parametrize(("family", "equation"), [("S", spheroidal), ("T", toroidal)])
def test_group_velocity_is_the_slope_in_order(sphere, family, equation):
    for order in (2, 9, 30):
        slope = (roots(equation, order + 1e-4, 8) - roots(equation, order - 1e-4, 8)) / 2e-4
        assert np.allclose(
            sphere[family].group_velocity_km_s[sphere[family].l == order], RADIUS * slope, atol=1e-4
        )


@pytest.mark.parametrize("tolerance", [1e-4, 1e-7, 1e-10])
def test_the_error_estimate_is_fair(tolerance):
    table = normal_modes(SPHERE, 12, gravity="none", lmin=3, lmax=3, tolerance=tolerance)["S"]
    errors = table.omega / roots(spheroidal, 3, 12) - 1
    clear = errors > 1e-12
    assert errors.min() > -1e-12  # A Ritz value is never too low.
    assert errors.max() < tolerance
    assert clear.any()
    assert np.all((table.error[clear] > errors[clear] / 2) & (table.error[clear] < 10 * errors[clear]))


def test_a_toroidal_eigenfunction_in_si_units(sphere):
    mode, r = sphere.mode("4T7"), 1000 * sphere.radii_km[1:]
    wavenumber = 2e-3 * np.pi * mode.frequency_mhz / (1000 * VS)
    x, end = wavenumber * r, wavenumber * r[-1]
    norm = 3000 * 56 * r[-1] ** 3 / 2 * (bessel(7, end) ** 2 - bessel(6, end) * bessel(8, end))
    exact = np.array([bessel(7, x), wavenumber * (7 / x * bessel(7, x) - bessel(8, x))]) / np.sqrt(norm)
    for name, values in zip(("W", "dW"), exact * np.sign(exact[0, -1]), strict=True):
        assert abs(mode.eigenfunctions[name][1:] - values).max() < 1e-5 * abs(values).max()


def test_an_inner_core_twists_as_a_free_sphere_does():
    """This holds the fundamental branch, which Mineos passes over."""
    planet = layered_planet((1200, 13, 11, 3.5), (3480, 11, 9, 0), (6371, 4.5, 11, 6))
    table = normal_modes(planet, 10, types=["inner-core"])["C"]
    for order in (1, 2, 15):
        exact, rows = roots(toroidal, order, 10, radius=1200, vs=3.5), table.l == order
        assert table.n[rows][0] == (order == 1)
        assert np.allclose(table.omega[rows], exact, rtol=1e-8, atol=0)


def test_a_fluid_sphere_has_its_sound_waves_and_no_others():
    table = normal_modes(layered_planet((RADIUS, 3, VP, 0)), 8, gravity="none")["S"]
    for order in range(table.l.max() + 2):
        exact = roots(lambda order, omega: bessel(order, omega * RADIUS / VP), order, 8)
        assert (table.l == order).sum() == len(exact)
        assert np.allclose(table.omega[table.l == order], exact, rtol=1e-8, atol=0)


def test_uniform_q_softens_every_mode_at_its_own_frequency(sphere):
    lossy = layered_planet((RADIUS, 3, VP, VS), q_mu=50, q_kappa=50, reference_period_s=2)
    table = normal_modes(lossy, 3, gravity="none", lmin=2, lmax=2)["S"]
    softening = 1 + 2 / (50 * np.pi) * np.log(2e-3 * table.frequency_mhz)
    elastic = sphere["S"].frequency_mhz[sphere["S"].l == 2][: len(table)]
    assert np.allclose(table.frequency_mhz, elastic * np.sqrt(softening), rtol=1e-8, atol=0)
    assert np.allclose(table.q, 50, rtol=1e-8)
