import numpy as np
import pytest

from seisbatch import InputError, LayeredModel
from seisbatch.earth.attenuation import LAWS, speed_factors

FREQUENCIES = np.array([0.1, 2.0, 30.0])


def s_factor(omega, law, **columns):
    return speed_factors(LayeredModel(0, 6, 3.5, 2.8, **columns), np.asarray(omega, complex), law)[1][:, 0]


@pytest.mark.parametrize("law", LAWS)
@pytest.mark.parametrize("eta", [0, 0.5, -0.3, 1])
def test_q_follows_the_manuals_power_law_and_the_speed_holds_at_the_reference(law, eta):
    factor = s_factor(2 * np.pi * FREQUENCIES, law, qs=4000, eta_s=eta, fref_s_hz=2)
    np.testing.assert_allclose(factor.real / (2 * factor.imag), 4000 * (FREQUENCIES / 2) ** eta, rtol=2e-3)
    assert factor[1].real == pytest.approx(1, abs=1e-7)


@pytest.mark.parametrize("law", ["futterman", "kjartansson"])
@pytest.mark.parametrize("eta", [0, 0.6])
def test_causal_laws_are_analytic_below_the_real_axis(law, eta):
    omega, step = 3 - 0.5j, 1e-5
    right, left, up, down = s_factor(omega + step * np.array([1, -1, 1j, -1j]), law, qs=30, eta_s=eta)
    assert (right - left) == pytest.approx((up - down) / 1j, rel=1e-6)


@pytest.mark.parametrize("law", LAWS)
def test_a_vanishing_exponent_is_constant_q_and_small_values_are_inverse_q(law):
    omega = 2 * np.pi * FREQUENCIES - 0.1j
    np.testing.assert_allclose(
        s_factor(omega, law, qs=40, eta_s=1e-9), s_factor(omega, law, qs=0.025), rtol=1e-9
    )
    assert (s_factor(omega, law, qs=0) == 1).all()


def test_q_too_low_for_a_wave_is_refused():
    with pytest.raises(InputError, match="QS of layer 1 is too low"):
        s_factor([0.07], "futterman", qs=1.2)
