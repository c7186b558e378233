"""Eigenfunctions, energy integrals, group velocities and partials, each against its definition."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import brentq
from scipy.special import spherical_jn as j
from support.layer_stacks import random_case, shoot
from support.models import CRUST

from seisbatch import LayeredModel, dispersion_curves, surface_waves

OCEAN = LayeredModel(
    [3, 1, 6, 20, 0], [1.5, 2.2, 6.5, 6.1, 8.1], [0, 0.9, 3.7, 3.3, 4.6], [1.03, 2, 2.9, 2.8, 3.3]
)
SHALE = replace(
    OCEAN, vph=[1.5, 2.6, 6.7, 6.0, 8.3], vsh=[0, 1.1, 3.8, 3.2, 4.7], vpf=[1.5, 2.0, 3.6, 3.9, 4.6]
)
MANTLE = LayeredModel(
    [35, 180, 200, 250, 0], [6.3, 8.1, 8.6, 9.8, 11.3], [3.6, 4.5, 4.7, 5.4, 6.3], [2.8, 3.3, 3.5, 3.9, 4.5]
)
MODELS = {
    "crust": (CRUST, [1.5, 12]),
    "ocean": (OCEAN, [2, 9]),
    "anisotropic": (SHALE, [2, 9]),
    "sphere": (replace(MANTLE, spherical=True), [25, 120]),
    "anisotropic sphere": (replace(SHALE, spherical=True), [9]),
}
both_waves = pytest.mark.parametrize("wave", ["love", "rayleigh"])


def columns_of(model):
    names = ("thickness_km", "vp", "vs", "density", "vph", "vsh", "vpf")
    return {name: getattr(model, name) for name in names if getattr(model, name) is not None}


@both_waves
@pytest.mark.parametrize("quantity", ["phase", "group"])
@pytest.mark.parametrize("name", MODELS)
def test_partials_match_finite_differences(name, quantity, wave):
    (model, periods), step = MODELS[name], 1e-6
    columns = columns_of(model)
    options = {
        "periods_s": periods,
        "wave": wave,
        "mode": [0, 1, 2],
        "quantity": quantity,
        "spherical": model.spherical,
    }
    values, partials = dispersion_curves(**columns, **options, derivatives=True)
    assert np.isfinite(values[0]).all()
    assert partials.keys() == columns.keys()
    for key, column in columns.items():
        sides = (column * (1 + sign * step * np.eye(len(model))) for sign in (1, -1))
        above, below = (dispersion_curves(**columns | {key: side}, **options) for side in sides)
        differences = np.moveaxis(above - below, 0, -1) / (2 * step)
        np.testing.assert_allclose(partials[key] * column, differences, rtol=1e-5, atol=2e-6, err_msg=key)


def test_the_partial_by_an_empty_layer_is_that_of_opening_it():
    columns = {"vp": [4.8, 3.0, 6.3, 8], "vs": [2.7, 1.5, 3.6, 4.5], "density": 2.7, "periods_s": 8}
    value, partials = dispersion_curves([4, 0, 26, 0], **columns, derivatives=True)
    opened = dispersion_curves([4, 1e-7, 26, 0], **columns)
    np.testing.assert_allclose(partials["thickness_km"][:, 1], (opened - value) / 1e-7, rtol=1e-5)


@both_waves
def test_group_velocities_and_energies_of_random_models(wave):
    for seed in range(60):
        model, period = random_case(seed)
        omega = 2 * np.pi / period * (1 + np.array([-1e-7, 0, 1e-7]))
        modes = surface_waves(model, 2 * np.pi / omega).waves[wave]
        k, integrals = omega / modes.phase_velocity, modes.energy_integrals
        np.testing.assert_allclose(
            1 / modes.group_velocity[:, 1], (k[:, 2] - k[:, 0]) / np.ptp(omega), rtol=1e-5
        )
        vertical = integrals["I2"] if wave == "love" else 2 * k * integrals["I2"] + integrals["I3"]
        np.testing.assert_allclose(k**2 * integrals["I1"] + vertical, omega**2 * integrals["I0"], rtol=1e-7)


@both_waves
@pytest.mark.parametrize("model", [OCEAN, SHALE], ids=["isotropic", "anisotropic"])
def test_eigenfunctions_obey_their_definitions(model, wave):
    faces = np.union1d(model.interfaces_km, np.r_[0:31, 32:400:4])
    points, weights = np.polynomial.legendre.leggauss(6)
    depths = (faces[:-1, None] + np.outer(np.diff(faces), (points + 1) / 2)).ravel()
    weights, layers = (
        np.outer(np.diff(faces), weights / 2).ravel(),
        np.searchsorted(model.interfaces_km[1:-1], depths),
    )
    modes, above, below = (
        surface_waves(model, 3, modes=3, depths_km=depths + shift).waves[wave] for shift in (0, -1e-5, 1e-5)
    )
    f = {name: values[:, 0] for name, values in modes.eigenfunctions.items()}
    slope = {name: (below.eigenfunctions[name] - above.eigenfunctions[name])[:, 0] / 2e-5 for name in f}
    density, k = model.density[layers], 2 * np.pi / 3 / modes.phase_velocity
    rigidity, c = density * model.vs[layers] ** 2, density * model.vp[layers] ** 2
    coupling = c - 2 * rigidity if model.isotropic else density * model.vpf[layers] ** 2
    if wave == "love":
        tractions = {"TT": rigidity * slope["UT"]}
    else:
        tractions = {
            "TR": rigidity * (slope["UR"] + k * f["UZ"]),
            "TZ": c * slope["UZ"] - k * coupling * f["UR"],
        }
    for name, traction in tractions.items():
        assert (abs(f[name] - traction).max(axis=1) < 1e-6 * abs(traction).max(axis=1)).all()
    squares = sum(values**2 for name, values in f.items() if name[0] == "U")
    np.testing.assert_allclose((density * squares) @ weights, modes.energy_integrals["I0"][:, 0], rtol=1e-6)


def test_eigenfunctions_are_one_at_the_top_and_free_there():
    result = surface_waves(OCEAN, [2, 9], modes=2, eigenfunctions=True)
    love, rayleigh = result.love.eigenfunctions, result.rayleigh.eigenfunctions
    np.testing.assert_allclose([rayleigh["UZ"][:, 0, 0], love["UT"][:, 0, 1]], 1, rtol=1e-14)
    np.testing.assert_allclose(
        [rayleigh["TZ"][:, 0, 0], rayleigh["TR"][:, 0, 1], love["TT"][:, 0, 1]], 0, atol=1e-7
    )
    assert not love["UT"][:, 0, 0].any()


def test_ellipticity_is_right_even_where_the_vertical_motion_vanishes():
    soil = LayeredModel(
        [0.002, 0.004, 0.02, 0], [0.35, 0.7, 1.6, 2.6], [0.1, 0.18, 0.4, 0.8], [1.7, 1.8, 1.9, 2.15]
    )
    periods = 1 / np.arange(5, 60, 0.5)
    modes = surface_waves(soil, periods).rayleigh
    assert np.nanmax(abs(modes.ellipticity)) > 300
    for period, c, ours in zip(periods, modes.phase_velocity.T, modes.ellipticity.T, strict=True):
        np.testing.assert_allclose(ours[c > 0], shoot(soil, "rayleigh", period, c[c > 0])[1], rtol=1e-6)


@both_waves
def test_a_channel_between_far_stiffer_walls_is_all_but_clamped(wave):
    model = LayeredModel([1, 2, 0], [9, 0.2, 9], [5, 0.04, 5], [3, 1.5, 3])
    modes = surface_waves(model, [0.02, 0.2], modes=12, derivatives=True).waves[wave]
    c = modes.phase_velocity
    np.testing.assert_allclose(modes.group_velocity, 0.04**2 / c, rtol=1e-8 if wave == "love" else 1e-4)
    scaling = (modes.derivatives["vs"] * model.vs + modes.derivatives["vp"] * model.vp).sum(axis=-1)
    np.testing.assert_allclose(scaling, c**2 / modes.group_velocity, rtol=1e-9)


def test_a_channel_wave_is_right_where_it_has_decayed_by_sixty_orders():
    model = LayeredModel([30, 2, 0], [7, 5, 7], [4, 3, 4], 3)
    love = surface_waves(model, 0.25, modes=1, depths_km=[0, 10, 30]).love
    decay = 8 * np.pi * np.sqrt(love.phase_velocity[0, 0] ** -2 - 4**-2)
    assert 30 * decay > 138
    np.testing.assert_allclose(
        love.eigenfunctions["UT"][0, 0], np.cosh(decay * np.array([0, 10, 30])), rtol=1e-9
    )
    buried = surface_waves(model, 0.02, eigenfunctions=True).love
    assert buried.amplitude[0, 0] == 0
    assert np.isfinite([buried.group_velocity, buried.energy_integrals["I0"]]).all()


@both_waves
@pytest.mark.parametrize("eta", [0, 0.4])
def test_one_q_for_all_waves_is_the_q_of_every_mode(wave, eta):
    model = replace(CRUST, qp=150, qs=150, eta_p=eta, eta_s=eta, fref_p_hz=2, fref_s_hz=2)
    periods = np.array([0.5, 7, 400, 5000])
    modes = surface_waves(model, periods).waves[wave]
    q, c, u = 150 * (2 * periods.clip(max=100)) ** -eta, modes.elastic_velocity, modes.group_velocity
    np.testing.assert_allclose(modes.attenuation, np.pi / (periods * q * u), rtol=1e-8)
    if not eta:
        np.testing.assert_allclose(
            modes.phase_velocity - c, -(c**2) / u * np.log(2 * periods) / (np.pi * q), 1e-8, 1e-14
        )
    elastic = surface_waves(model, periods, attenuation="none").waves[wave]
    np.testing.assert_array_equal([elastic.phase_velocity, elastic.attenuation], [c, 0 * c])


@both_waves
def test_a_uniform_sphere_has_the_speeds_of_its_normal_modes(wave):
    """At l = 40, from the frequency equations. Flattening is exact for Love waves, and not Rayleigh."""

    def love(x):
        return 39 * j(40, x) - x * j(41, x)

    def rayleigh(x):
        y, n = x / 3**0.5, 40 * 41
        p, s = y * j(40, y, True) / j(40, y), x * j(40, x, True) / j(40, x)
        return (2 * n - x * x - 4 * p) * (2 * n - 2 - x * x - 2 * s) - 4 * n * (s - 1) * (p - 1)

    x = brentq(love, 41, 45) if wave == "love" else brentq(rayleigh, 36, 40)
    omega = 5 * x / 6370
    ours = dispersion_curves(
        np.full(1500, 2.0), 5 * 3**0.5, 5, 4, 2 * np.pi / omega, wave=wave, spherical=True
    )
    np.testing.assert_allclose(ours, omega * 6370 / 40.5, rtol=1e-6 if wave == "love" else 5e-3)
