"""The function for inversions: its shapes, and what it refuses."""

import numpy as np
import pytest
from support.models import CRUST, UNIFORM

from seisbatch import InputError, LayeredModel, dispersion_curves, surface_waves

COLUMNS = {name: getattr(CRUST, name) for name in ("thickness_km", "vp", "vs", "density")}
PERIODS = [30, 1, 8]


@pytest.mark.parametrize("wave", ["love", "rayleigh"])
@pytest.mark.parametrize("spherical", [False, True])
def test_a_batch_is_its_models_one_by_one(wave, spherical):
    rng = np.random.default_rng(3)
    vs, thickness = (
        CRUST.vs * rng.uniform(0.8, 1.1, (2, 3, 3)),
        CRUST.thickness_km * rng.uniform(0.5, 2, (3, 3)),
    )
    vs[0, 1, 0] = vs[1, 2, 1] = 0
    options = {"wave": wave, "mode": [2, 0, 40], "derivatives": True, "spherical": spherical}
    values, partials = dispersion_curves(thickness, CRUST.vp, vs, 2.9, PERIODS, **options)
    assert values.shape == (2, 3, 3, 3)
    assert np.isnan(values[:, :, 2]).all()
    np.testing.assert_array_equal(np.isnan(partials["thickness_km"]), np.isnan(values[..., None] + vs[0, 0]))
    for i, j in np.ndindex(2, 3):
        model = LayeredModel(thickness[j], CRUST.vp, vs[i, j], 2.9, spherical=spherical)
        alone = surface_waves(model, PERIODS, derivatives=True).waves[wave]
        np.testing.assert_allclose(values[i, j, 1], alone.phase_velocity[0], rtol=1e-12)
        np.testing.assert_allclose(partials["vs"][i, j, 1], alone.derivatives["vs"][0], rtol=1e-8, atol=1e-12)


@pytest.mark.parametrize("wave", ["love", "rayleigh"])
@pytest.mark.parametrize("mode", [0, 2])
def test_one_curve_has_the_bits_of_a_batch_of_one(wave, mode):
    rng = np.random.default_rng(5)
    vs, periods = CRUST.vs * rng.uniform(0.7, 1.05, (20, 3)), rng.uniform(0.5, 40, 11)
    vs[3, 0] = vs[7, 1] = 0
    curves, batch = (
        [dispersion_curves(**COLUMNS | {"vs": v}, periods_s=periods, wave=wave, mode=mode) for v in models]
        for models in (vs, vs[:, None])
    )
    assert np.isfinite(batch).any()
    np.testing.assert_array_equal(curves, np.concatenate(batch), strict=True)


def test_each_quantity_is_that_of_the_full_result():
    modes = surface_waves(CRUST, PERIODS, attenuation="none").rayleigh
    for quantity, name in (("phase", "phase_velocity"), ("group", "group_velocity"), ("ellipticity",) * 2):
        found = dispersion_curves(**COLUMNS, periods_s=PERIODS, mode=1, quantity=quantity)
        np.testing.assert_array_equal(found, getattr(modes, name)[1])
    assert dispersion_curves(**COLUMNS | {"vs": np.empty((0, 3))}, periods_s=PERIODS).shape == (0, 3)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"periods_s": [5, 0]}, r"periods_s\[1\]: a period of 0 s cannot be used; it must be above 0"),
        ({"periods_s": -2}, "a period of -2 s cannot be used"),
        ({"periods_s": 1e-30}, "give 1e-9 to 1e9"),
        ({"periods_s": [np.nan]}, "not a finite number"),
        ({"periods_s": [5, 2e9]}, "give 1e-9 to 1e9"),
        ({"periods_s": []}, "at least one number"),
        ({"vs": [2.7, 5.9, 4.5]}, r"vs\[1\]: it is 5.9; a stable solid"),
        ({"vs": [2.7, -3.6, 4.5]}, "must be positive"),
        ({"density": [2, -2, 3]}, "must be above 0"),
        ({"thickness_km": [4, np.inf, 0]}, "must be a finite number"),
        ({"vs": [[2.7, 3.6, 4.5], [2.7, 5.9, 4.5]]}, r"vs\[1, 1\]: it is 5.9; a stable solid"),
        ({"vp": [4.8, np.inf, 8]}, r"vp\[1\]: it is inf"),
        ({"density": [2, np.nan, 3]}, r"density\[1\]: it is nan"),
        ({"density": 0}, "must be above 0"),
        ({"thickness_km": [4, -1, 0]}, "cannot be negative"),
        ({"thickness_km": [4, 26]}, r"thickness_km \(2,\), vp \(3,\)"),
        ({"vp": "fast"}, "not an array of numbers"),
        ({"vph": CRUST.vp}, "all of vph, vsh and vpf"),
        ({"vph": CRUST.vp, "vsh": CRUST.vs, "vpf": CRUST.vp}, r"vpf\[0\]: it is 4.8"),
        ({"mode": -1}, "whole number from 0"),
        ({"mode": 1.5}, "whole number from 0"),
        ({"wave": "sound"}, "choose from love, rayleigh"),
        ({"wave": "love", "quantity": "ellipticity"}, "of Rayleigh waves"),
        ({"thickness_km": [4, 7000, 0], "spherical": True}, "centre of the sphere"),
    ],
)
def test_bad_arguments_are_named(change, message):
    with pytest.raises(InputError, match=message):
        dispersion_curves(**COLUMNS | {"periods_s": PERIODS} | change)


def test_love_waves_in_a_half_space_get_a_clear_message(caplog):
    with pytest.raises(InputError, match="Love waves do not exist in a half-space"):
        surface_waves(UNIFORM, 1, waves="love")
    both = surface_waves(UNIFORM, 1)
    assert "Love waves do not exist in a half-space" in caplog.text
    assert (both.love.phase_velocity.shape, both.rayleigh.phase_velocity.shape) == ((0, 1), (1, 1))


def test_absurdly_many_modes_are_refused_at_once_but_the_first_are_not():
    with pytest.raises(InputError, match="the limit is 100,000; check the units"):
        surface_waves(CRUST, 1e-6)
    np.testing.assert_allclose(surface_waves(CRUST, 1e-6, modes=2).love.elastic_velocity, 2.7, rtol=1e-10)
