"""Cagniard-de Hoop against closed forms and wavenumber integration, with no shift in time."""

from dataclasses import replace

import numpy as np
import pytest
from support.misfit import library_errors, trace_errors
from support.models import CRUST, OCEAN, SHALE, UNIFORM
from support.sections import SAMPLE, correlations, gradient, named

from seisbatch import InputError, LayeredModel, Pulse, Survey, greens_functions, whole_space_functions
from seisbatch.rays import problem
from seisbatch.rays.compute import ray_arrivals, ray_functions

SMOOTH = Pulse("parabolic", 2.0)
ELASTIC_CRUST = replace(CRUST, qp=0, qs=0)


def survey(**changes):
    keys = {"source_depths_km": 10, "distances_km": [1, 5, 20, 60], "dt_s": 0.125, "npts": 256, "start_s": -1}
    return Survey(**keys | changes)


@pytest.mark.parametrize("receiver", [3, 10, 25])
def test_direct_rays_are_the_whole_space_near_and_far(receiver):
    where = survey(receiver_depths_km=receiver)
    rays = ray_functions(UNIFORM, where, max_segments=1)
    assert library_errors(rays, whole_space_functions(UNIFORM, where)).max() < 5e-3


def test_the_first_term_alone_is_the_far_field():
    where = survey(receiver_depths_km=400, distances_km=500, dt_s=0.05, npts=2048, start_s=100)
    rays = ray_functions(UNIFORM, where, max_segments=1, near_field=False)
    # In acceleration, where the near field of a force is small.
    pair = rays, whole_space_functions(UNIFORM, where)
    assert library_errors(*(each.with_pulse(quantity="acceleration") for each in pair)).max() < 5e-3


@pytest.mark.parametrize("source", [0, 0.2, 10])
def test_a_half_space_with_its_rayleigh_wave(source):
    where = survey(source_depths_km=source)
    assert (
        library_errors(ray_functions(UNIFORM, where), greens_functions(UNIFORM, where, tolerance=1e-5)).max()
        < 3e-3
    )


def test_on_and_next_to_the_axis():
    where = survey(distances_km=[0, 0.02, 0.3])
    # There each function is extrapolated by its leading power of the distance.
    assert (
        library_errors(ray_functions(UNIFORM, where), greens_functions(UNIFORM, where, tolerance=1e-5)).max()
        < 0.03
    )


def test_enough_rays_are_the_whole_field_with_its_head_waves():
    where = survey(distances_km=[10, 100, 150], reduction_km_s=8, damping=6)
    rays = ray_functions(SAMPLE, where, max_segments=8)
    assert library_errors(rays, greens_functions(SAMPLE, where, tolerance=1e-5)).max() < 3e-3


@pytest.mark.parametrize(("near_field", "nearest"), [(True, 10), (False, 40)])
def test_tss_of_the_manuals_sample(near_field, nearest):
    where = survey(distances_km=np.arange(nearest, 101, 10), reduction_km_s=6)
    rays, truth = ray_functions(SAMPLE, where, near_field=near_field), greens_functions(SAMPLE, where)
    tss = (0, 0, slice(None), rays.functions.index("TSS"))
    assert correlations(*(each.with_pulse(SMOOTH).traces(tss) for each in (rays, truth))).min() > 0.99


@pytest.mark.parametrize(
    ("source", "receiver", "spherical"), [(20, 20, False), (50, 4, False), (4, 45, False), (23, 0, True)]
)
def test_a_slow_layer_with_ends_on_its_faces_and_below(source, receiver, spherical):
    model = LayeredModel([20, 25, 0], [6.4, 5.2, 7.9], [3.7, 2.8, 4.5], [2.8, 2.5, 3.3], spherical=spherical)
    where = survey(
        source_depths_km=source,
        receiver_depths_km=receiver,
        distances_km=[4, 45],
        dt_s=0.25,
        npts=160,
        damping=6,
    )
    rays, truth = ray_functions(model, where, max_segments=9), greens_functions(model, where, tolerance=1e-5)
    # The rays that are left out come later. On a sphere, SH is given the density of P and SV.
    early = [each.with_pulse(SMOOTH).traces()[..., :100] for each in (rays, truth)]
    assert trace_errors(*early).max() < (0.02 if spherical else 6e-3)


def test_thin_layers_stay_bounded_long_after_their_arrivals():
    where = survey(source_depths_km=8, distances_km=10, npts=1024)
    rays, truth = ray_functions(ELASTIC_CRUST, where, max_segments=8), greens_functions(ELASTIC_CRUST, where)
    assert library_errors(rays.with_pulse(SMOOTH), truth.with_pulse(SMOOTH)).max() < 0.05


def test_takeoffs_split_the_field_as_in_wavenumber_integration():
    where = survey(distances_km=[30, 70], damping=6)
    whole = ray_functions(SAMPLE, where, max_segments=6).traces()
    names = ("P_up", "S_up", "P_down", "S_down")
    parts = [ray_functions(SAMPLE, where, max_segments=6, source_waves=name).traces() for name in names]
    assert trace_errors(sum(parts), whole).max() < 2e-3
    upward = greens_functions(SAMPLE, where, source_waves="up", tolerance=1e-5)
    assert trace_errors(parts[0] + parts[1], upward.traces()).max() < 0.01


def test_blocks_of_rays_add_up(monkeypatch):
    where = survey(distances_km=[30])
    whole = ray_functions(SAMPLE, where)
    monkeypatch.setattr(problem, "_RAYS_A_TASK", 1)
    split = ray_functions(SAMPLE, where)
    assert len(list(split.arrivals.problem.parts())) == 4
    assert library_errors(split, whole).max() < 2e-3
    assert split.arrivals.name.tolist() == whole.arrivals.name.tolist()


def test_a_window_that_starts_late_wraps_nothing_round(caplog):
    full = ray_functions(SAMPLE, survey(distances_km=60, start_s=0, npts=512)).with_pulse(SMOOTH)
    late = ray_functions(SAMPLE, survey(distances_km=60, start_s=12, npts=128)).with_pulse(SMOOTH)
    assert "starts after the arrival P (10.14 s)" in caplog.text
    assert trace_errors(late.traces()[..., 32:], full.traces()[..., 96 + 32 : 96 + 128]).max() < 5e-3


def test_times_of_reflections_and_head_waves():
    x = np.array([0.0, 50, 200])
    arrivals = ray_arrivals(SAMPLE, source_depths_km=10, distances_km=x)
    np.testing.assert_allclose(named(arrivals, "Pv2P").time_s, np.hypot(x, 70) / 6, 1e-12)
    head = named(arrivals, "Pv2P head P2")
    assert head.distance_km.tolist() == [200]
    assert head.time_s == pytest.approx(200 / 8 + 70 * np.sqrt(1 / 36 - 1 / 64))
    assert head.takeoff_deg == pytest.approx(np.degrees(np.arcsin(6 / 8)))
    (path,) = head.paths()
    assert path[:, 1].tolist() == [10, 40, 40, 0]
    assert path[:, 0] == pytest.approx([0, 30 * 3 / 7**0.5, 200 - 40 * 3 / 7**0.5, 200])


def test_a_receiver_on_an_interface_keeps_the_direct_wave_past_the_critical_angle():
    arrivals = ray_arrivals(SAMPLE, source_depths_km=10, receiver_depths_km=40, distances_km=90, waves="SH")
    assert named(arrivals, "SH").time_s == pytest.approx(np.hypot(90, 30) / 3.5)


@pytest.mark.parametrize(
    ("model", "changes", "options", "message"),
    [
        (OCEAN, {}, {}, "layer 1 is a fluid"),
        (SHALE, {}, {}, "transversely isotropic"),
        (gradient(), {}, {"method": "generalized"}, "need level layers of constant velocity"),
        (gradient(), {"receiver_depths_km": 3}, {}, "receivers are on the surface"),
        (gradient(), {"source_depths_km": 120}, {}, "below the last layer's gradient"),
        (UNIFORM, {"source_depths_km": -1}, {}, "above the surface"),
        (UNIFORM, {"source_depths_km": 0, "distances_km": 0}, {}, "on the source"),
        (UNIFORM, {"source_depths_km": 0, "distances_km": 0.01}, {}, "quarter sample"),
        (UNIFORM, {}, {"source_waves": "down"}, "no ray leaves as"),
        (UNIFORM, {}, {"waves": ["S"]}, "list some of P, SV, SH"),
    ],
)
def test_what_rays_cannot_do_is_refused(model, changes, options, message):
    with pytest.raises(InputError, match=message):
        ray_functions(model, survey(**changes), **options)


def test_q_and_missing_conversions_are_warned_of(caplog):
    ray_functions(CRUST, survey(distances_km=20), conversions="none")
    assert "elastic, so the Q" in caplog.text
    assert "without conversions" in caplog.text
