"""Filters, responses and deconvolutions against SciPy and closed forms."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import signal
from support.cps import relative_l2

from seisbatch import InputError
from seisbatch.waveforms.deconvolution import iterative_deconvolution, water_level_deconvolution
from seisbatch.waveforms.filters import MAX_ORDER, butterworth_filter, differenced, tapered
from seisbatch.waveforms.instruments import PolesZeros
from seisbatch.waveforms.transfer import TabulatedResponse, apply_response, remove_response

DT = 0.05
TIMES = DT * np.arange(1024)
NOISE = np.random.default_rng(0).standard_normal((2, 1000))
SPIKES = {0: 0.5, 4: 0.2, 13: 0.12, 17: -0.1}
WAVELET = np.zeros(1024)
WAVELET[[100, 124, 160]] = 1, -0.5, 0.25
ECHOES = sum(size * np.roll(WAVELET, round(lag / DT)) for lag, size in SPIKES.items())
GEOPHONE = PolesZeros((0j, 0j), (-4.4 + 4.4j, -4.4 - 4.4j), 30.0)


def pulses(gaussian, delay):
    return sum(
        size * gaussian / np.sqrt(np.pi) * np.exp(-((gaussian * (TIMES - delay - lag)) ** 2))
        for lag, size in SPIKES.items()
    )


@given(
    st.sampled_from(["lowpass", "highpass", "bandpass"]),
    st.integers(1, MAX_ORDER),
    st.floats(-2, 0.7),
    st.floats(0.02, 0.99),
)
def test_butterworth_is_scipys_recursion(kind, order, decade, reach):
    low = 10**decade
    high = low + reach * (0.5 / DT - low)
    corners = {"lowpass": {"high_hz": low}, "highpass": {"low_hz": low}}.get(
        kind, {"low_hz": low, "high_hz": high}
    )
    design = signal.butter(order, [low, high] if kind == "bandpass" else low, kind, fs=1 / DT, output="sos")
    # In double precision, SciPy's own rounding shows in wide bands of high order.
    truth = signal.sosfilt(design.astype(np.longdouble), NOISE.astype(np.longdouble))
    assert relative_l2(butterworth_filter(NOISE, DT, order=order, **corners), truth) < 1e-8


def test_a_running_sum_undoes_differences():
    np.testing.assert_allclose(
        differenced(differenced(NOISE, DT, 1), DT, -1), NOISE - NOISE[:, :1], atol=1e-12
    )
    np.testing.assert_allclose(differenced(TIMES**2, DT, 2)[2:], 2, rtol=1e-8)


def test_the_taper_falls_to_zero_at_both_ends():
    weights = tapered(np.ones(100), 10)
    np.testing.assert_allclose(weights[:10], 1 - np.cos(np.arange(10) * np.pi / 18), atol=1e-15)
    np.testing.assert_allclose(weights, weights[::-1])
    np.testing.assert_allclose(weights[9:91], 1)


def test_a_sinusoid_takes_the_gain_and_phase_of_the_response():
    frequency = 40 / (1024 * DT)
    s, wave = 2j * np.pi * frequency, np.exp(2j * np.pi * frequency * TIMES)
    gain = 30 * s**2 / (s**2 + 8.8 * s + 2 * 4.4**2)
    recorded = apply_response(wave.real, DT, GEOPHONE)
    assert relative_l2(recorded, (gain * wave).real) < 1e-12
    assert relative_l2(remove_response(recorded, DT, GEOPHONE), wave.real) < 1e-8
    halved = remove_response(recorded, DT, GEOPHONE, level_at_hz=[5, frequency])
    assert relative_l2(halved, wave.real / 2) < 1e-12
    on_the_flank = remove_response(recorded, DT, GEOPHONE, band_hz=np.array([0.75, 1.75, 3, 4]) * frequency)
    assert relative_l2(on_the_flank, (3 / 4**2 - 2 / 4**3) * wave.real) < 1e-12


def test_a_table_is_interpolated_across_a_jump_of_phase():
    table = TabulatedResponse(np.array([1.0, 2.0]), np.array([2.0, 4.0]), np.array([170.0, -170.0]))
    np.testing.assert_allclose(table.at([1.5, 9]), [-3, 4 * np.exp(-1j * np.radians(170))], atol=1e-12)


@pytest.mark.parametrize("damping", [0, 2.3, 8])
@pytest.mark.parametrize("delay", [5, 3.217])
def test_a_spectral_ratio_finds_the_echoes_whatever_the_damping(damping, delay):
    settings = {"water_level": 1e-6, "gaussian": 2.5, "delay_s": delay, "damping": damping}
    assert relative_l2(water_level_deconvolution(ECHOES, WAVELET, DT, **settings), pulses(2.5, delay)) < 1e-8


@pytest.mark.parametrize("doubled", [False, True])
def test_spikes_find_the_echoes(doubled):
    train = iterative_deconvolution(ECHOES, WAVELET, DT, gaussian=2.5, least_gain=1e-14, doubled=doubled)
    assert [spike.lag_s for spike in train.spikes[:4]] == pytest.approx(list(SPIKES))
    assert relative_l2(train.receiver_function()[:1024], pulses(2.5, 5)) < 1e-7
    assert train.fit == pytest.approx(100)


@pytest.mark.parametrize("positive", [False, True])
def test_the_stated_fit_is_that_of_the_prediction(positive):
    train = iterative_deconvolution(*NOISE, DT, gaussian=5, max_spikes=1500, least_gain=0, positive=positive)
    assert 10 < train.fit == pytest.approx(100 * (1 - relative_l2(train.predicted(), train.numerator) ** 2))
    assert (min(spike.amplitude for spike in train.spikes) > 0) == positive


def test_no_positive_spike_is_found_in_a_reversed_copy():
    train = iterative_deconvolution(-np.ones(1024), np.ones(1024), DT, positive=True)
    assert (train.spikes, train.fit, train.receiver_function().any()) == ((), 0, False)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: butterworth_filter([], DT), "at least one sample"),
        (lambda: butterworth_filter([1, np.nan], DT), "not finite"),
        (lambda: butterworth_filter(np.ma.masked_equal([1, 2], 2), DT), "gaps"),
        (lambda: butterworth_filter([1j], DT), "real numbers"),
        (lambda: butterworth_filter(NOISE, 0), "dt_s"),
        (lambda: butterworth_filter(NOISE, DT, low_hz=10), "no band"),
        (lambda: butterworth_filter(NOISE, DT, order=1.5), "order"),
        (lambda: apply_response(NOISE, DT, PolesZeros((1e9,) * 99)), "overflows"),
        (lambda: remove_response(NOISE, DT, GEOPHONE, band_hz=(2, 1, 3, 4)), "rising"),
        (lambda: remove_response(NOISE, DT, GEOPHONE, band_hz=(11, 12, 13, 14)), "nothing is left"),
        (lambda: water_level_deconvolution(ECHOES, 0 * WAVELET, DT), "denominator"),
        (lambda: water_level_deconvolution(ECHOES, WAVELET, DT, delay_s=60), "beyond the window"),
        (lambda: water_level_deconvolution(ECHOES, WAVELET, DT, gaussian=1e-9, damping=2), "too small"),
        (lambda: iterative_deconvolution(0 * ECHOES, WAVELET, DT), "numerator"),
    ],
)
def test_bad_arguments_are_named(call, message):
    with pytest.raises(InputError, match=message):
        call()
