"""Asymptotic rays against closed forms, Fermat's principle, reciprocity and wavenumber integration."""

from dataclasses import replace
from itertools import pairwise, product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support.misfit import library_errors
from support.models import UNIFORM
from support.sections import SAMPLE, correlations, gradient, named

from seisbatch import InputError, LayeredModel, Pulse, Survey, greens_functions, whole_space_functions
from seisbatch.earth.dipping import SectionModel
from seisbatch.rays.coefficients import Solid, scattering
from seisbatch.rays.compute import ray_arrivals, ray_functions

X = np.array([0.0, 7, 40, 110])
VALLEYS = [(-10, 40), (20, 30), (40, 50), (60, 40), (80, 30), (120, 50), (160, 30)]


def above(corners, layers=SAMPLE, surface=((0, 0),), **options):
    return SectionModel(layers, interfaces_km=[surface, corners], **options)


@given(st.floats(0, 0.999), st.floats(0.5, 2), st.floats(0.5, 2), st.floats(0, 2), st.booleans())
def test_an_interface_conserves_energy(sine, vp_ratio, vs_ratio, density_ratio, from_s):
    near, far = (
        Solid(*np.array([6.0, 3.0, 2.5])),
        Solid(*np.array([9 * vp_ratio, 2 * vs_ratio, 2.5 * density_ratio])),
    )
    p = np.array(sine / near[from_s])
    flux = [
        solid.density * solid[wave] ** 2 * solid.vertical(p)[wave].real
        for solid in (near, far)
        for wave in (0, 1)
    ]
    power = abs(scattering(p, near, far)) ** 2
    assert power[np.array([0, 1, 4, 5]) + 2 * from_s] @ flux == pytest.approx(flux[from_s])
    assert power[8:] @ flux[1::2] == pytest.approx(flux[1])


@pytest.mark.parametrize("model", [UNIFORM, SectionModel(UNIFORM)])
def test_amplitudes_in_a_uniform_half_space(model):
    arrivals = ray_arrivals(model, source_depths_km=10, distances_km=X, method="asymptotic")
    length = np.hypot(X, 10)
    np.testing.assert_allclose(named(arrivals, "SH").motion[:, 2], 2 / length, 1e-7)
    # The free surface, after Aki and Richards (2002, problem 5.6).
    p, xi = X / length / 6, 10 / length / 6
    eta, bend = np.sqrt(3.5**-2 - p**2), 3.5**-2 - 2 * p**2
    common = 2 * 6 * xi / 3.5**2 / (bend**2 + 4 * p**2 * xi * eta) / length
    np.testing.assert_allclose(
        named(arrivals, "P").motion[:, :2].T, [common * bend, common * 2 * p * eta], 1e-7, 1e-10
    )


@pytest.mark.parametrize("law", ["futterman", "kjartansson", "noncausal"])
def test_traces_are_the_far_field_of_a_whole_space_with_its_q(law):
    model = replace(UNIFORM, qp=900, qs=500)
    where = Survey(
        source_depths_km=10,
        receiver_depths_km=400,
        distances_km=500,
        dt_s=0.05,
        npts=2048,
        start_s=95,
        damping=0.5,
    )
    rays = ray_functions(model, where, method="asymptotic", max_segments=1, attenuation=law)
    # In acceleration, where the near field of a force is small.
    pair = rays, whole_space_functions(model, where, attenuation=law)
    assert library_errors(*(each.with_pulse(quantity="acceleration") for each in pair)).max() < 0.015
    assert named(rays.arrivals, "P").tstar_s == pytest.approx(np.hypot(390, 500) / 6 / 900)


def test_times_and_amplitudes_in_a_linear_gradient():
    arrivals = ray_arrivals(gradient(), source_depths_km=10, distances_km=X, waves="SH", max_segments=1)
    g, source, surface = 0.03, 3.3, 3.0
    time = np.arccosh(1 + g**2 * (X**2 + 100) / (2 * source * surface)) / g
    np.testing.assert_allclose(arrivals.time_s, time, 1e-9)
    # A wave front is a sphere, of radius v sinh(g t) / g by the speed at the receiver.
    amplitude = 2 * np.sqrt(2.5 * source / (2.4 * surface)) * g / (surface * np.sinh(g * time))
    np.testing.assert_allclose(arrivals.motion[:, 2], amplitude, 1e-7)
    assert arrivals.name.tolist() == ["SH", "SH", "SH", "SHt1SH"]
    path = arrivals.paths()[-1]
    centre = (110**2 + 100**2 - 110**2) / 220
    np.testing.assert_allclose(np.hypot(path[:, 0] - centre, path[:, 1] + 100), np.hypot(centre, 110))


def test_caustics_and_conversions_have_the_phase_of_wavenumber_integration():
    steps = np.append(np.full(240, 0.25), 0)
    middles = np.cumsum(steps) - steps / 2
    stairs = LayeredModel(steps, 5 + 0.1 * middles, 3 + 0.06 * middles, 2.4 + 0.01 * middles)
    where = Survey(source_depths_km=2, distances_km=110, dt_s=0.125, npts=256, start_s=16)
    rays = ray_functions(gradient(60, bottom=(11.0, 6.6, 3.0)), where, max_segments=8)
    assert {0, 1, 2} <= set(rays.arrivals.caustics)
    ours, truth = (
        each.with_pulse(Pulse("parabolic", 1.0)) for each in (rays, greens_functions(stairs, where))
    )
    # The direct wave, its ghost, and the two that turn twice; later bounces crowd into a surface wave.
    for name, end_s in (("TSS", 34.9), ("THF", 34.9), ("ZEX", 21.3), ("REX", 21.3)):
        pair = [
            each.traces((0, 0, 0, each.functions.index(name)))[: int((end_s - 16) / 0.125)]
            for each in (ours, truth)
        ]
        assert correlations(*pair) > 0.95
        assert np.linalg.norm(pair[0]) / np.linalg.norm(pair[1]) == pytest.approx(1, abs=0.1)


@pytest.mark.parametrize("direction", ["+x", "-x"])
@pytest.mark.parametrize("dip", [0, 12, -7])
def test_a_dipping_reflector_has_an_image_source(dip, direction):
    slope, sign = np.tan(np.radians(dip)), 1 if direction == "+x" else -1
    model = above([(-150, 40 - 150 * slope), (150, 40 + 150 * slope)])
    arrivals = ray_arrivals(
        model, source_depths_km=10, distances_km=X, source_x_km=5, direction=direction, max_segments=2
    )
    normal, source = np.array([-slope, 1]) / np.hypot(slope, 1), np.array([5.0, 10])
    image = source + 2 * ((0, 40) - source) @ normal * normal
    paths = np.column_stack([5 + sign * X, 0 * X]) - image
    length = np.linalg.norm(paths, axis=1)
    np.testing.assert_allclose(named(arrivals, "Pv2P").time_s, length / 6, 1e-10)
    cosine = abs(paths @ normal) / length
    here, there = 2.8 * 3.5 * cosine, 3.3 * 4.7 * np.sqrt(1 - (4.7 / 3.5) ** 2 * (1 - cosine**2) - 1e-30j)
    np.testing.assert_allclose(
        named(arrivals, "SHv2SH").motion[:, 2], 2 * (here - there) / (here + there) / length, 1e-6
    )


def mirrored(point, start, end):
    along = (end - start) / np.linalg.norm(end - start)
    return 2 * (start + (point - start) @ along * along) - point


def is_ray(points, facets, corners):
    """Whether the way back from the last point through the images of the source is open."""
    here, (across, depth) = points[-1], corners.T
    for image, facet in zip(points[-2::-1], [*facets[::-1], None], strict=True):
        there = image
        if facet is not None:
            way, share = np.linalg.solve(
                np.column_stack([image - here, facet[0] - facet[1]]), facet[0] - here
            )
            if not (1e-9 < way < 1 and 0 < share < 1):
                return False
            there = here + way * (image - here)
        between = (across > min(here[0], there[0]) + 1e-9) & (across < max(here[0], there[0]) - 1e-9)
        if (
            np.interp(across[between], *np.array(sorted(map(tuple, (here, there)))).T) > depth[between]
        ).any():
            return False
        here = there
    return True


def test_every_branch_over_valleys_is_found():
    corners = np.array([(-1e3, 40), *VALLEYS, (1e3, 30)], float)
    facets = [*pairwise(corners), (np.array([-1e3, 0]), np.array([1e3, 0]))]
    x = np.linspace(1.3, 150, 17)
    found = ray_arrivals(
        above(VALLEYS), source_depths_km=10, distances_km=x, waves="SH", max_segments=4, reverberations={2: 0}
    )
    images = []
    for order in (order for count in range(4) for order in product(range(len(facets)), repeat=count)):
        if all(a != b for a, b in pairwise([*order, len(facets) - 1])):
            points = [np.array([0.0, 10])]
            for number in order:
                points.append(mirrored(points[-1], *facets[number]))
            images.append((points, [facets[number] for number in order]))
    assert len(found) > 2 * len(x)
    for each in x:
        end = np.array([each, 0])
        times = [
            np.linalg.norm(points[-1] - end) / 3.5
            for points, met in images
            if is_ray([*points, end], met, corners)
        ]
        np.testing.assert_allclose(found.time_s[found.distance_km == each], sorted(times), 1e-9)


def rough_section():
    tops = LayeredModel([0, 0], [5.0, 7.0], [2.9, 4.1], [2.4, 3.1])
    bottoms = LayeredModel([0, 0], [6.2, 8.6], [3.7, 4.9], [2.8, 3.4])
    return above([(-40, 22), (65, 15), (170, 20)], tops, [(-50, 1), (200, -2)], bottoms=bottoms, base_km=70)


def test_the_tube_is_that_of_neighbouring_rays():
    """With dips, gradients and turns, reciprocity holds only if every step of the tube is right."""
    model = rough_section()
    left, right = np.interp([0, 130], *model.interfaces_km[0].T)
    options = {"distances_km": 130, "waves": "SH", "max_segments": 6}
    out = ray_arrivals(model, source_depths_km=left, source_waves="down", **options)
    back = ray_arrivals(
        model, source_depths_km=right, source_x_km=130, direction="-x", source_waves="down", **options
    )
    assert len(out) >= 5
    assert any("t2" in name for name in out.name)
    assert out.caustics.any()
    np.testing.assert_allclose(out.time_s, back.time_s, 1e-6)
    _, vs, density = model.values_at(np.array([0, 0]), np.array([left, right]))
    rigidity = density * vs**2
    np.testing.assert_allclose(out.motion[:, 2] / rigidity[0], back.motion[:, 2] / rigidity[1], 1e-4)


def test_the_slowness_is_the_slope_of_the_time():
    model = replace(rough_section(), interfaces_km=[[(0, 0)], [(-40, 22), (65, 15), (170, 20)]])
    here, there = (
        ray_arrivals(model, source_depths_km=9, distances_km=x, conversions="reflection")
        for x in (77, 77.00001)
    )
    assert len(here) == len(there) > 20
    for name in set(here.name):
        near, far = named(here, name), named(there, name)
        np.testing.assert_allclose((far.time_s - near.time_s) / 1e-5, near.slowness_s_km, 2e-4)


@pytest.mark.parametrize("source", [0, 4, 20, 50])
def test_shooting_in_level_layers_equals_their_closed_form(source):
    model = LayeredModel(
        [20, 25, 0], [6.4, 5.2, 7.9], [3.7, 2.8, 4.5], [2.8, 2.5, 3.3], qp=300, qs=[100, 50, 200]
    )
    options = {
        "source_depths_km": source,
        "distances_km": [3, 40, 170],
        "method": "asymptotic",
        "max_segments": 5,
    }
    tables = ray_arrivals(model, **options), ray_arrivals(SectionModel(model), direction="-x", **options)
    flat, shot = (each[np.lexsort((each.name, each.distance_km))] for each in tables)
    assert flat.name.tolist() == shot.name.tolist()
    for column in ("time_s", "motion", "slowness_s_km", "tstar_s"):
        # A source on an interface is buried by a different millimetre in each.
        np.testing.assert_allclose(getattr(shot, column), getattr(flat, column), 1e-4, 1e-4)


def test_a_layer_may_pinch_out():
    layers = LayeredModel([0, 0, 0], 6, 3.5, 2.8)
    model = SectionModel(layers, interfaces_km=[[(0, 0)], [(0, 5), (30, 10)], [(0, 10)]])
    arrivals = ray_arrivals(
        model, source_depths_km=15, distances_km=[20, 200], waves="SH", max_segments=3, source_waves="up"
    )
    np.testing.assert_allclose(named(arrivals, "SH").motion[:, 2], 2 / np.hypot([20, 200], 15), 1e-6)


@pytest.mark.parametrize(
    ("corners", "message"),
    [
        ([(0, 10), (50, -2)], "interfaces 1 and 2 cross: at x = 50 km"),
        ([(0, 10), (0, 20)], "its x must rise"),
        ([0, 10], "rows of a finite x and depth"),
        ([(0, np.nan)], "rows of a finite x and depth"),
    ],
)
def test_bad_interfaces_are_refused(corners, message):
    with pytest.raises(InputError, match=message):
        above(corners)
