"""No root is lost, doubled or false."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from scipy.optimize import brentq
from support.layer_stacks import judge, random_case
from support.models import CRUST, UNIFORM

from seisbatch import LayeredModel, dispersion_curves, surface_waves
from seisbatch.surface import dispersion

SOIL_ON_ROCK = LayeredModel([0.01, 0], [0.4, 5.0], [0.15, 2.8], [1.8, 2.6])


def speeds(model, periods, wave="rayleigh", **options):
    return surface_waves(model, periods, waves=wave, **options).waves[wave].elastic_velocity


def assert_complete(model, period, waves=("love", "rayleigh")):
    for wave in waves:
        verdict = judge(model, period, wave)
        assert (verdict.lost, verdict.false) == (0, 0), (model.name, period, wave, verdict)


@pytest.mark.parametrize("first", range(0, 400, 100))
def test_random_models_against_a_dense_search(first):
    for seed in range(first, first + 100):
        assert_complete(*random_case(seed))


def test_mild_models_lose_no_root_on_either_side_of_the_guess():
    """Here the search starts from a guess, which channels, lids and odd Vp/Vs put too high or too low."""
    rng = np.random.default_rng(0)
    for _ in range(60):
        vs = np.append(rng.uniform(3, 4.4, 4), 4.4)
        model = LayeredModel(rng.uniform(1, 15, 5), vs * rng.uniform(1.2, 3, 5), vs, rng.uniform(1, 4, 5))
        assert_complete(model, np.exp(rng.uniform(0, 5)))


def test_the_dense_search_notices_a_lost_and_a_false_root(monkeypatch):
    true = dispersion.find_all_speeds
    monkeypatch.setattr(dispersion, "find_all_speeds", lambda *given: true(*given)[:, 1:].copy())
    assert judge(CRUST, 1.0, "rayleigh")[1:3] == (1, 0)
    monkeypatch.setattr(dispersion, "find_all_speeds", lambda *given: true(*given)[:, :1] * (1 + 1e-7))
    assert judge(CRUST, 50.0, "love")[1:3] == (1, 1)


def test_a_poisson_half_space_has_rayleighs_speed():
    found = speeds(LayeredModel(0, 3**0.5, 1, 2), [1e-3, 1, 1e3])
    np.testing.assert_allclose(found, [[np.sqrt(2 - 2 / 3**0.5)] * 3], rtol=1e-13)


@pytest.mark.parametrize("vpf", [0.5, 3.0, 4.2, 5.2])
def test_an_anisotropic_half_space_has_stoneleys_speed(vpf):
    """Stoneley (1949). The last has a cusped qSV front, and so complex decay rates."""
    a, c, f, rigidity = 6.5**2, 5.8**2, vpf**2, 3.2**2

    def secular(x):
        return np.sqrt(c * rigidity * (a - x) / (rigidity - x)) * x - (c * (a - x) - f * f)

    expected = np.sqrt(brentq(secular, 0, rigidity * (1 - 1e-12), xtol=1e-14))
    for thickness in (0, [0.3, 40, 0]):
        model = LayeredModel(thickness, 5.8, 3.2, 2.7, vph=6.5, vsh=3.4, vpf=vpf)
        np.testing.assert_allclose(speeds(model, [0.1, 10]), [[expected] * 2], rtol=1e-12)


def test_love_modes_of_a_layer_solve_their_equation():
    model = LayeredModel([30, 0], [6, 8], [3.4, 4.5], [2.7, 3.3])
    c = speeds(model, 0.01, "love")[:, 0]
    inside, below = np.sqrt(3.4**-2 - c**-2), np.sqrt(c**-2 - 4.5**-2)
    phase = 200 * np.pi * 30 * inside - np.arctan2(3.3 * 4.5**2 * below, 2.7 * 3.4**2 * inside)
    assert len(c) == np.ceil(200 * 30 * np.sqrt(3.4**-2 - 4.5**-2))
    np.testing.assert_allclose(phase / np.pi, np.arange(len(c)), atol=1e-7)


def test_deep_water_carries_a_scholte_wave():
    def secular(c):
        p, s, water = (np.sqrt(1 - (c / speed) ** 2) for speed in (1.7, 0.3, 1.5))
        return (2 - (c / 0.3) ** 2) ** 2 - 4 * p * s + (c / 0.3) ** 4 * p / (1.8 * water)

    model = LayeredModel([2, 3, 0], [1.5, 1.5, 1.7], [0, 0, 0.3], [1, 1, 1.8])
    np.testing.assert_allclose(speeds(model, 0.1), [[brentq(secular, 0.1, 0.299, xtol=1e-15)]], rtol=1e-12)


def test_two_fluids_have_the_modes_of_pekeris():
    c = speeds(LayeredModel([0.1, 0], [1.5, 1.8], 0, [1, 1.8]), 0.01)[:, 0]
    inside, below = np.sqrt(1.5**-2 - c**-2), np.sqrt(c**-2 - 1.8**-2)
    phase = 20 * np.pi * inside + np.arctan2(1.8 * inside, below)
    np.testing.assert_allclose(phase / np.pi, np.arange(1, 8), atol=1e-10)


def test_floating_ice_has_its_own_love_modes_and_a_flexural_wave():
    model = LayeredModel([0.3, 0.5, 0], [3.8, 1.45, 5], [1.9, 0, 2.9], [0.92, 1.02, 2.6])
    love = surface_waves(model, 0.05).love
    plate = (1.9**-2 - (np.arange(5) * 0.05 / 0.6) ** 2) ** -0.5
    np.testing.assert_allclose(love.phase_velocity[:, 0], plate, rtol=1e-12)
    np.testing.assert_allclose(love.group_velocity[:, 0], 1.9**2 / plate, rtol=1e-9)
    assert speeds(model, 100)[0, 0] < 0.3
    for period in (0.05, 1, 100):
        assert_complete(model, period)


def test_a_backward_branch_is_found_from_its_birth():
    """Its root and a forward one appear together, and leave the count of modes as it was."""
    periods = np.linspace(0.09, 0.14, 501)
    modes = surface_waves(SOIL_ON_ROCK, periods).rayleigh
    backward = np.flatnonzero((modes.group_velocity < 0).any(axis=0))
    assert len(backward) > 3
    for period in periods[backward]:
        assert_complete(SOIL_ON_ROCK, period, ["rayleigh"])

    with_pair, without = periods[backward[-1]], periods[backward[-1] + 1]
    count = len(speeds(SOIL_ON_ROCK, with_pair))
    assert len(speeds(SOIL_ON_ROCK, without)) == count - 2
    while without - with_pair > 1e-13:
        middle = 0.5 * (with_pair + without)
        with_pair, without = (
            (middle, without) if len(speeds(SOIL_ON_ROCK, middle)) == count else (with_pair, middle)
        )
    born = surface_waves(SOIL_ON_ROCK, with_pair).rayleigh
    assert np.diff(np.log(born.phase_velocity[:, 0])).min() < 1e-4
    assert abs(born.group_velocity).min() < 1e-5


def test_twin_channels_have_every_root_twice():
    def channels(count):
        thickness, vs = [200, 2] * count + [0], [4.0, 3.0] * count + [4.0]
        return speeds(LayeredModel(thickness, 7.0, vs, 3.0), 0.2, "love")

    np.testing.assert_allclose(channels(2), channels(1).repeat(2, axis=0), rtol=1e-12)


@pytest.mark.parametrize("wave", ["love", "rayleigh"])
def test_thousands_of_slices_and_empty_layers_change_nothing(wave):
    periods, pieces = [0.5, 5, 500], [2000, 3000, 1]
    columns = [
        np.repeat(column, pieces)
        for column in (CRUST.thickness_km / pieces, CRUST.vp, CRUST.vs, CRUST.density)
    ]
    np.testing.assert_allclose(
        speeds(LayeredModel(*columns), periods, wave), speeds(CRUST, periods, wave), 1e-11
    )
    padded = LayeredModel(
        [0, 4, 0, 1e-13, 26, 0, 0],
        [1.5, 4.8, 1.5, 5, 6.3, 1, 8],
        [0, 2.7, 0, 3, 3.6, 0.1, 4.5],
        [1, 2.4, 1, 2, 2.8, 1, 3.3],
    )
    np.testing.assert_allclose(speeds(padded, periods, wave), speeds(CRUST, periods, wave), 1e-11)


@pytest.mark.parametrize("seed", range(8))
def test_a_period_gets_the_same_bits_whatever_else_is_asked(seed):
    model, period = random_case(seed)
    model = LayeredModel(model.thickness_km, model.vp, model.vs, model.density, qp=80, qs=40)
    others = period * np.geomspace(0.3, 3000, 70)
    alone = surface_waves(model, period, derivatives=True).rayleigh
    among = surface_waves(model, [*others[:37], period, *others[37:]], derivatives=True).rayleigh
    count = len(alone.amplitude)
    for name in ("phase_velocity", "group_velocity", "attenuation", "amplitude"):
        np.testing.assert_array_equal(getattr(among, name)[:count, 37], getattr(alone, name)[:, 0])
    np.testing.assert_array_equal(among.derivatives["vs"][:count, 37], alone.derivatives["vs"][:, 0])
    assert np.isnan(among.phase_velocity[count:, 37]).all()
    np.testing.assert_array_equal(speeds(model, period, modes=2), alone.elastic_velocity[:2])


def test_units_do_not_matter():
    metres = LayeredModel(
        *(1000 * column for column in (CRUST.thickness_km, CRUST.vp, CRUST.vs, CRUST.density))
    )
    np.testing.assert_allclose(speeds(metres, [1, 30]), 1000 * speeds(CRUST, [1, 30]), rtol=1e-12)


def test_a_fast_lid_traps_nothing_at_short_periods():
    found = dispersion_curves([1, 0], [6, 3.5], [3.5, 2], 2.5, [0.1, 100])
    assert np.isnan(found[0])
    assert 0.99 < found[1] / speeds(LayeredModel(0, 3.5, 2, 2.5), 1)[0, 0] < 1.05
    assert np.isnan(dispersion_curves(0, UNIFORM.vp, UNIFORM.vs, 2.8, [1, 2], wave="love")).all()


def test_threads_do_not_share_scratch():
    def curve(scale):
        return dispersion_curves(
            CRUST.thickness_km * scale, CRUST.vp, CRUST.vs, CRUST.density, np.arange(1, 60)
        )

    scales = np.linspace(0.5, 2, 300)
    with ThreadPoolExecutor(3) as pool:
        np.testing.assert_array_equal(list(pool.map(curve, scales)), list(map(curve, scales)))
