"""Upgoing and downgoing waves, the far field, plane waves and receiver functions."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.special import h2vp, hankel2
from support.misfit import library_errors, trace_errors
from support.models import CRUST, OCEAN, SHALE, UNIFORM, as_anisotropic, named

from seisbatch import InputError, LayeredModel, Survey, greens_functions
from seisbatch.compiled.cache import Kernel
from seisbatch.wavenumber.greens import plane_wave_functions, receiver_functions
from seisbatch.wavenumber.splitting import WAVES

WINDOW = {"dt_s": 0.5, "npts": 64}
MOHO = LayeredModel([35, 0], [6.3, 8.1], [3.6, 4.5], [2.8, 3.3])


@pytest.mark.parametrize("end", ["source_waves", "receiver_waves"])
@pytest.mark.parametrize("model", [OCEAN, SHALE])
def test_the_parts_add_up_to_the_whole(model, end):
    survey = Survey(source_depths_km=[2, 8], receiver_depths_km=[1, 5, 14], distances_km=[4, 20], **WINDOW)

    def part(waves):
        return greens_functions(model, survey, strain=True, tolerance=1e-5, **{end: waves})

    whole = part(WAVES)
    for parts, bound in (
        (["up", "down"], 2e-5),
        (WAVES, 1e-3),
    ):  # Apart, P and S are far larger than their sum.
        traces = [part(waves).traces() for waves in parts]
        assert trace_errors(sum(traces), whole.traces(), whole.functions).max() < bound
        assert np.linalg.norm(traces[0] - whole.traces()) > 0.1 * np.linalg.norm(whole.traces())


@pytest.mark.parametrize("model", [UNIFORM, SHALE.first_layer()])
def test_in_a_whole_space_only_waves_towards_the_receiver_count(model):
    survey = Survey(source_depths_km=5, receiver_depths_km=[0, 9], distances_km=6, **WINDOW)
    whole = greens_functions(model, survey, top="halfspace").traces()
    for end in ("source_waves", "receiver_waves"):
        up = greens_functions(model, survey, top="halfspace", **{end: "up"}).traces()
        assert trace_errors(up[:, 0], whole[:, 0]).max() < 1e-3
        assert not up[:, 1].any()


def test_p_has_no_curl_and_s_no_divergence():
    survey = Survey(source_depths_km=9, receiver_depths_km=2, distances_km=12, **WINDOW)
    p, s = (
        named(greens_functions(CRUST, survey, strain=True, receiver_waves=w, tolerance=1e-5)) for w in "PS"
    )
    assert abs(p["RDD_dz"] + p["ZDD_dr"]).max() < 1e-4 * abs(p["RDD_dz"]).max()
    assert abs(s["RDD_dr"] + s["RDD"] / 12 - s["ZDD_dz"]).max() < 1e-4 * abs(s["ZDD_dz"]).max()


def test_p_alone_converges_at_the_depth_of_the_source():
    """The whole space's P from a vertical force is the gradient of a derivative of its potential."""
    survey = Survey(source_depths_km=0, distances_km=15, **WINDOW)
    library = greens_functions(UNIFORM, survey, top="halfspace", source_waves="P")
    x = 1j * survey.omega * 15 / 6
    expected = -(1 + x) * np.exp(-x) / (4 * np.pi * 2.8 * survey.omega**2 * 15**3)
    np.testing.assert_allclose(library.spectra[0, 0, 0, library.functions.index("ZVF")], expected, rtol=1e-3)


def test_qp_and_qsv_become_p_and_sv_in_the_limit(caplog):
    survey = Survey(source_depths_km=9, receiver_depths_km=2, distances_km=12, **WINDOW)
    options = {"source_waves": "p_up", "receiver_waves": ["S_up", "P_down"], "tolerance": 1e-5}
    assert (
        library_errors(
            *(greens_functions(m, survey, **options) for m in (as_anisotropic(CRUST), CRUST))
        ).max()
        < 1e-4
    )
    assert caplog.text.count("no separate existence") == 1


def test_hankel_tables_match_scipy():
    k, distances = np.geomspace(0.1, 300, 400), np.array([0.7, 11.0])
    out, x = np.empty((4, 8, 400)), distances[:, None] * k
    fill = Kernel("seisbatch.wavenumber.kernel.hankel", "fill_hankel_tables")
    fill(k, np.ones(400), np.zeros(400), distances, np.zeros(2), out, 3.0)
    for order, (value, value_imag, slope, slope_imag) in enumerate(out.reshape(4, 4, 2, 400)):
        np.testing.assert_allclose(value + 1j * value_imag, 0.5 * hankel2(order, x) * (x >= 3), atol=1e-9)
        np.testing.assert_allclose((slope + 1j * slope_imag) / k, 0.5 * h2vp(order, x) * (x >= 3), atol=1e-9)


def test_hankel_functions_give_the_whole_field_of_short_waves_far_away():
    survey = Survey(source_depths_km=8, distances_km=[150, 200], dt_s=0.25, npts=256, reduction_km_s=9)
    band = {"phase_velocities_km_s": (2, 2.5, 12, 25)}
    far, whole = (
        greens_functions(CRUST, survey, hankel_above_kr=kr, **band).spectra[..., 60:100] for kr in (6, None)
    )
    assert np.median(trace_errors(far, whole)) < 0.02  # Terms in 1/(k r) are left out.


def test_a_plane_wave_at_grazing_incidence_is_the_limit_of_its_neighbours():
    slownesses = [0.125, 0.125 - 1e-11, 0]  # P is horizontal in the half-space at the first.
    traces = plane_wave_functions(CRUST, source_depths_km=9, slownesses_s_km=slownesses, **WINDOW).traces()[
        0, 0
    ]
    assert trace_errors(traces[0], traces[1]).max() < 1e-3
    assert traces[2].any()


def peak(result, traces, time_s):
    """The time and size of the largest sample within a second of `time_s`."""
    times = result.start_s + result.dt_s * np.arange(traces.shape[-1])
    near = np.flatnonzero(abs(times - time_s) < 1)
    best = near[abs(traces[near]).argmax()]
    return times[best], traces[best]


def test_receiver_functions_have_the_conversions_of_one_layer():
    p, gaussian = 0.06, 3.0
    qp, qs = np.sqrt(np.array([6.3, 3.6]) ** -2 - p * p)
    of_p = receiver_functions(MOHO, p, dt_s=0.02, npts=2048, gaussian=gaussian)
    direct = gaussian / np.sqrt(np.pi) * 2 * p * qs / (qs**2 - p * p)  # the free surface's apparent angle
    assert peak(of_p, of_p.traces[0], 0) == pytest.approx((0, direct), abs=1e-4)
    assert peak(of_p, of_p.vertical[0], 0)[0] == pytest.approx(0, abs=0.011)
    for delay, sign in ((qs - qp, 1), (qs + qp, 1), (2 * qs, -1)):
        time, size = peak(of_p, of_p.traces[0], 35 * delay)
        assert time == pytest.approx(35 * delay, abs=0.011)
        assert sign * size > 0.1
    of_s = receiver_functions(MOHO, p, wave="S", dt_s=0.02, npts=1024, gaussian=gaussian, start_s=-10)
    time, size = peak(of_s, of_s.traces[0], 35 * (qp - qs))
    assert time == pytest.approx(35 * (qp - qs), abs=0.011)
    assert size < -0.1


def test_a_vertical_wave_doubles_at_a_free_surface_and_not_under_water():
    dry = receiver_functions(UNIFORM, 0, dt_s=0.05, npts=256)
    assert dry.vertical.sum() * 0.05 == pytest.approx(2, rel=1e-5)
    wet = receiver_functions(LayeredModel([9, 0], [1.5, 6], [0, 3.5], [1, 2.8]), 0, dt_s=0.05, npts=256)
    assert wet.receiver_depth_km == 9
    assert wet.vertical.sum() * 0.05 == pytest.approx(2 * 16.8 / (16.8 + 1.5), rel=1e-3)


def test_a_receiver_function_does_not_depend_on_its_window_or_on_anisotropy_in_the_limit():
    settings = {"slownesses_s_km": [0.1, 0.13], "wave": "s", "dt_s": 0.1, "start_s": -15}
    short = receiver_functions(CRUST, npts=400, **settings)
    long = receiver_functions(as_anisotropic(CRUST), npts=1600, **settings)
    np.testing.assert_allclose(short.traces[0], long.traces[0, :400], atol=2e-3 * abs(short.traces).max())
    np.testing.assert_allclose(short.traces[1], long.traces[1, :400], atol=5e-2 * abs(short.traces).max())


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"slownesses_s_km": 0.2}, "P does not travel in the half-space at 0.2 s/km"),
        ({"slownesses_s_km": -0.1}, "negative"),
        ({"wave": "sh"}, "choose from p, s"),
        ({"gaussian": 0}, "gaussian: 0 cannot be used"),
        ({"receiver_depth_km": 50}, "in the half-space"),
        ({"start_s": -500}, "further from 0"),
        ({"model": replace(MOHO, vs=0)}, "needs a solid layer"),
    ],
)
def test_bad_receiver_functions_are_refused(changes, message):
    with pytest.raises(InputError, match=message):
        receiver_functions(**{"model": MOHO, "slownesses_s_km": 0.06, **WINDOW} | changes)
