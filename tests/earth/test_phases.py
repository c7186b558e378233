from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from support.models import CRUST, OCEAN, SHALE, UNIFORM, as_anisotropic

from seisbatch import InputError, LayeredModel
from seisbatch.earth.flattening import flatten
from seisbatch.earth.headers import arrival_times
from seisbatch.earth.layered import COLUMNS, TI_COLUMNS
from seisbatch.earth.phases import WAVES, layered_arrivals, layered_reflections

X = np.array([0, 0.1, 10, 60, 150, 400.0])
MOHO = LayeredModel([40, 0], [6, 8], [3.5, 4.7], [2.8, 3.3], qp=[200, 1000], qs=[0.01, 0.002])
BERYL = LayeredModel(0, 5.753, 3.022, 2.7, vph=6.143, vsh=3.473, vpf=3.043)
MILD = LayeredModel(0, 5.8, 3.3, 2.7, vph=6.2, vsh=3.6, vpf=3.6)


def vertical_slowness(speed, p):
    return np.sqrt(1 / speed**2 - p**2)


def front(model, wave, angles):
    """Group velocities (x, z) and horizontal slownesses, from the eigenvalues of Christoffel's matrix."""
    a, c, f, rigidity, n = model.love_constants()[:, 0] / model.density[0]

    def speed(angle):
        x, z = np.sin(angle), np.cos(angle)
        if wave == "SH":
            return np.sqrt(n * x**2 + rigidity * z**2)
        mixed = (f + rigidity) * x * z
        matrix = np.array([[a * x**2 + rigidity * z**2, mixed], [mixed, rigidity * x**2 + c * z**2]])
        return np.sqrt(np.linalg.eigvalsh(matrix.T)[:, int(wave == "P")])

    v, slope = speed(angles), (speed(angles + 1e-5) - speed(angles - 1e-5)) / 2e-5
    sine, cosine = np.sin(angles), np.cos(angles)
    return v * sine + slope * cosine, v * cosine - slope * sine, sine / v


@st.composite
def models(draw):
    rng, count = np.random.default_rng(draw(st.integers(0, 10**6))), draw(st.integers(1, 8))
    vs = rng.uniform(1, 4.5, count)
    return LayeredModel(rng.uniform(0.1, 12, count), vs * rng.uniform(1.6, 2.2, count), vs, 2.7, qp=80, qs=40)


DEPTHS = st.integers(0, 400).map(lambda tenths: tenths / 10)


@pytest.mark.parametrize(("wave", "speed", "q"), [("P", 6, 200), ("SV", 3.5, 100), ("SH", 3.5, 100)])
def test_straight_rays(wave, speed, q):
    arrivals, length = layered_arrivals(MOHO.first_layer(), X, 10, wave), np.hypot(X, 10)
    assert_allclose(arrivals.time_s, length / speed, rtol=1e-12)
    assert_allclose(arrivals.slowness_s_km, X / length / speed, rtol=1e-9)
    assert_allclose(arrivals.tstar_s, length / speed / q, rtol=1e-9)
    assert_allclose(arrivals.spreading, 1 / length, rtol=1e-4)
    assert np.isnan(arrivals.refractor_km).all()


@pytest.mark.parametrize(
    ("phase", "below", "legs"),
    [
        ("P", (8, 1000), [(70, 6, 200)]),
        ("SH", (4.7, 500), [(70, 3.5, 100)]),
        ("pP", (8, 1000), [(90, 6, 200)]),
        ("sP", (8, 1000), [(10, 3.5, 100), (80, 6, 200)]),
        ("sS", (4.7, 500), [(90, 3.5, 100)]),
    ],
)
def test_head_waves_and_depth_phases(phase, below, legs):
    p, (km, speeds, q) = 1 / below[0], np.transpose(legs)
    slownesses = vertical_slowness(speeds, p)
    along = 400 - km @ (p / slownesses)
    arrivals = layered_arrivals(MOHO, 400, 10, phase)
    assert_allclose(arrivals.time_s, 400 * p + km @ slownesses)
    assert_allclose(arrivals.tstar_s, km @ (1 / (speeds**2 * slownesses * q)) + along * p / below[1])
    assert (arrivals.slowness_s_km, arrivals.refractor_km) == (p, 40)
    assert np.isnan(arrivals.spreading)


def test_a_depth_phase_does_not_exist_before_its_critical_distance():
    critical = 90 * np.tan(np.arcsin(6 / 8))
    times = layered_arrivals(MOHO, [critical - 0.01, critical + 0.01], 10, "pP").time_s
    assert np.isnan(times).tolist() == [True, False]


def test_spreading_straight_up_through_an_interface():
    radius = 10 + 40 * 6 / 8
    expected = np.sqrt(3.3 * 8 / (2.8 * 6)) / radius
    assert_allclose(layered_arrivals(MOHO, 0, 50).spreading, expected, rtol=1e-4)


@pytest.mark.parametrize(
    ("model", "wave"), [(MILD, "P"), (MILD, "SV"), (MILD, "SH"), (BERYL, "P"), (BERYL, "SH")]
)
def test_anisotropic_rays_travel_at_the_group_velocity(model, wave):
    across, down, p = front(model, wave, np.radians([0, 1, 15, 30, 45, 60, 75, 88, 89.9]))
    arrivals = layered_arrivals(model, abs(10 * across / down), 10, wave)
    assert_allclose(arrivals.time_s, 10 / down, rtol=1e-6)
    assert_allclose(arrivals.slowness_s_km, p, atol=1e-8)


def test_of_a_folded_front_the_steepest_ray_is_taken():
    across, down, _ = front(BERYL, "SV", np.radians(np.linspace(0, 89, 300)))
    distances = abs(10 * across / down)
    steepest = distances >= np.maximum.accumulate(distances)
    cusp = distances[steepest.argmin() - 1]
    assert 10.5 < cusp < 11
    steepest &= abs(distances - cusp) > 0.01  # The trial rays place the cusp to 10 m.
    times = layered_arrivals(BERYL, distances[steepest], 10, "SV").time_s
    assert_allclose(times, 10 / down[steepest], rtol=1e-6)


@pytest.mark.parametrize(("wave", "speed"), [("P", 8.1), ("SV", 4.4), ("SH", 4.6)])
def test_an_anisotropic_head_wave_runs_at_the_horizontal_speed(wave, speed):
    model = LayeredModel([9, 0], [5.8, 7.8], [3.3, 4.4], 2.7, vph=[6.2, 8.1], vsh=[3.6, 4.6], vpf=[3.6, 4.6])
    angles = np.linspace(0.1, 1.5, 20001)
    p = front(MILD, wave, angles)[2]
    delay = np.interp(1 / speed, p, p / np.tan(angles))
    assert_allclose(layered_arrivals(model, 300, 4, wave).time_s, 300 / speed + 14 * delay, rtol=1e-9)


def test_rays_in_a_uniform_sphere_are_chords():
    """What error there is comes from the shells, and falls as they are made thinner."""
    rough, sphere = (
        LayeredModel(np.full(2400 // km, km), 8, 4.5, 3.3, qp=500, spherical=True) for km in (20, 5)
    )
    angles, deep = np.radians([0.5, 30, 60, 90]), 6371 - 100
    chords = np.sqrt(6371**2 + deep**2 - 2 * 6371 * deep * np.cos(angles))
    arrivals = layered_arrivals(sphere, 6371 * angles, 100)
    errors = abs(arrivals.time_s - chords / 8)
    assert errors.max() < 0.02
    assert (errors < abs(layered_arrivals(rough, 6371 * angles, 100).time_s - chords / 8) / 4).all()
    assert_allclose(arrivals.tstar_s, arrivals.time_s / 500)
    assert_allclose(arrivals.slowness_s_km, deep * np.sin(angles) / chords / 8, rtol=2e-3)
    assert_allclose(arrivals.spreading, 1 / chords, rtol=0.02)
    turning = 6371 - 6371 * deep * np.sin(angles) / chords
    assert_allclose(arrivals.refractor_km[1:], turning[1:], atol=10)


def test_a_true_head_wave_has_no_spreading_in_a_sphere_either():
    assert np.isnan(layered_arrivals(replace(MOHO, spherical=True), [600, 20000], 10).spreading).all()


def test_s_crosses_the_sea_as_sound_but_neither_sh_nor_a_source_in_it_does():
    assert_allclose(layered_arrivals(OCEAN, 0, 5, "SV").time_s, 2 / 3.5 + 3 / 1.5)
    for depth, wave in ((5, "SH"), (5, "sS"), (1, "SV"), (1, "sP")):
        assert np.isnan(layered_arrivals(OCEAN, X, depth, wave)).all()


@given(models(), DEPTHS, DEPTHS, st.sampled_from(list(WAVES)))
def test_first_arrivals_are_reciprocal_and_ignore_how_a_model_is_written(model, source, receiver, wave):
    def times(model, source, receiver):
        return layered_arrivals(model, X, source, wave, receiver_depth_km=receiver).time_s

    halves = replace(model, **{name: np.repeat(getattr(model, name), 2) for name in COLUMNS})
    halves = replace(halves, thickness_km=halves.thickness_km / 2)
    expected = times(model, source, receiver)
    assert_allclose(times(model, receiver, source), expected, rtol=1e-9)
    assert_allclose(times(halves, source, receiver), expected, rtol=1e-9)
    assert_allclose(times(as_anisotropic(model), source, receiver), expected, rtol=1e-7)


@given(models(), DEPTHS, st.floats(1, 300))
def test_slowness_is_the_slope_of_time_and_tstar_is_time_over_a_uniform_q(model, depth, distance):
    arrivals = layered_arrivals(model, [distance, distance + 1e-5], depth)
    assert_allclose(np.diff(arrivals.time_s) / 1e-5, arrivals.slowness_s_km.mean(), atol=1e-6)
    assert_allclose(arrivals.tstar_s, arrivals.time_s / 80, rtol=1e-8)


@pytest.mark.parametrize("model", [CRUST, OCEAN, SHALE, replace(CRUST, spherical=True)])
def test_headers_have_the_same_times(model):
    stack = flatten(model)
    headers = arrival_times(stack, *stack.depths(np.array([8.0, 0.0])), X)
    np.testing.assert_array_equal(headers.T, [layered_arrivals(model, X, 8, wave).time_s for wave in WAVES])


def test_reflections_come_from_images_of_the_source():
    found = {ray[:3]: ray.time_s for ray in layered_reflections(MOHO, X, 10, "SH", bounces=2)}
    images = {(0, 0, True): 10, (1, 1, False): 70, (1, 1, True): 90, (1, 2, False): 150}
    assert found.keys() == images.keys()
    for key, depth in images.items():
        assert_allclose(found[key], np.hypot(X, depth) / 3.5, rtol=1e-12)


def test_only_contrasts_below_the_source_reflect():
    model = LayeredModel([5, 5, 5, 0], [5, 6, 6, 7], [3, 3.5, 3.5, 4], 2.7)
    assert [ray.layer for ray in layered_reflections(model, X, 7)] == [0, 3]


@pytest.mark.parametrize(
    ("model", "arguments", "message"),
    [
        (UNIFORM, (-1, 10), "give 0 or more"),
        (UNIFORM, (10, -1), "source at -1 km is above"),
        (UNIFORM, (10, np.nan), "source_depth_km"),
        (UNIFORM, (10, 10, "PKP"), "PKP"),
        (replace(CRUST, spherical=True), (21000, 10), "past the antipode"),
    ],
)
def test_refusals(model, arguments, message):
    with pytest.raises(InputError, match=message):
        layered_arrivals(model, *arguments)


@given(models())
def test_isotropy_survives_the_way_through_five_constants(model):
    back = model.to_anisotropic().to_isotropic()
    assert_allclose([back.vp, back.vs], [model.vp, model.vs], rtol=1e-12)
    assert all(getattr(back, name) is None for name in TI_COLUMNS)


def test_the_isotropic_average_is_that_of_the_squared_speeds_over_all_directions():
    """The trace of Christoffel's matrix is the sum of the three."""
    cosines, weights = np.polynomial.legendre.leggauss(4)
    angles = np.arccos(cosines)
    squares = sum((np.sin(angles) / front(BERYL, wave, angles)[2]) ** 2 for wave in WAVES)
    average = BERYL.to_isotropic()
    assert_allclose(average.vp**2 + 2 * average.vs**2, squares @ weights / 2)
    assert_allclose([average.vp[0], average.vs[0]], [5.8383, 3.3408], atol=5e-5)  # the manual's example
