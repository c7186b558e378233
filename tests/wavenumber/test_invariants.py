import numpy as np
import pytest
from scipy.linalg import expm
from scipy.special import jv
from support.commands import DATA, ROOT
from support.cps import read_blocks, relative_l2
from support.misfit import trace_errors
from support.models import CRUST, named
from support.random_problems import convergence_errors

from seisbatch import LayeredModel, Survey, greens_functions, read_model96
from seisbatch.wavenumber.problem import Problem
from seisbatch.wavenumber.tiles import Tiling

WINDOW = {"dt_s": 0.5, "npts": 64}


def test_matches_cps_without_the_reference_folder():
    blocks = read_blocks(DATA / "cus_8km.f96.gz")
    starts = [float(block.trace_headers["ZDD"][2].split()[-1]) for block in blocks]
    dt, npts = blocks[0].trace_headers["ZDD"][1].split()[2:]
    distances = [block.place[0] for block in blocks]
    survey = Survey(
        source_depths_km=8, distances_km=distances, dt_s=float(dt), npts=int(npts), start_s=starts
    )
    ours = named(greens_functions(read_model96(ROOT / "jobs/CUS.mod"), survey))
    errors = [
        relative_l2(ours[name][0, 0, i], block.traces[name])
        for i, block in enumerate(blocks)
        for name in ours
    ]
    assert np.median(errors) <= 2e-3
    assert max(errors) <= 5e-3  # CPS and PyGRT differ by as much on these traces.


@pytest.mark.parametrize(
    ("top", "bottom"), [("free", "halfspace"), ("rigid", "free"), ("halfspace", "rigid")]
)
def test_reciprocity(top, bottom):
    depths = [0.7, 4, 11, 29]
    survey = Survey(source_depths_km=depths, receiver_depths_km=depths, distances_km=[3, 25], **WINDOW)
    g = named(greens_functions(CRUST, survey, top=top, bottom=bottom, tolerance=1e-5))
    for name, partner in (("ZVF", "ZVF"), ("RHF", "RHF"), ("THF", "THF"), ("ZHF", "RVF")):
        np.testing.assert_allclose(g[name], g[partner].swapaxes(0, 1), atol=1e-5 * abs(g[name]).max())


def test_moment_tensors_are_derivatives_of_forces():
    h, r = 0.02, 14.0
    survey = Survey(
        source_depths_km=[11 - h, 11, 11 + h],
        receiver_depths_km=[0, 35],
        distances_km=[r - h, r, r + h],
        **WINDOW,
    )
    g = named(greens_functions(CRUST, survey, tolerance=1e-6))
    here = {name: values[1, :, 1] for name, values in g.items()}
    down = {name: (values[2, :, 1] - values[0, :, 1]) / (2 * h) for name, values in g.items()}
    toward = {name: (values[1, :, 0] - values[1, :, 2]) / (2 * h) for name, values in g.items()}
    sideways = {"Z": -here["ZHF"] / r, "R": -(here["RHF"] + here["THF"]) / r}
    for c in "ZR":
        xx, yy, zz = toward[c + "HF"], sideways[c], down[c + "VF"]
        sources = {
            "EX": xx + yy + zz,
            "DD": 2 * zz - xx - yy,
            "SS": xx - yy,
            "DS": down[c + "HF"] + toward[c + "VF"],
        }
        for source, expected in sources.items():
            assert relative_l2(here[c + source], expected) < 5e-4, c + source  # (k h)² of the differences


def test_slow_twin_by_propagator_matrices():
    """A vertical force in a free plate, whose bending and backward waves test the limits of the sum."""
    vp, vs, rho, thickness, depth = [4.0, 6.5], [2.0, 3.7], [2.2, 3.0], [0.6, 1.0], 1.1
    survey = Survey(source_depths_km=depth, distances_km=[0, 2, 9], dt_s=0.4, npts=16)
    library = greens_functions(LayeredModel(thickness, vp, vs, rho), survey, bottom="free", tolerance=1e-5)

    nodes, weights = np.polynomial.legendre.leggauss(12)
    edges = np.linspace(0, 15, 151)
    k, dk = (edges[:-1, None] + 0.05 * (nodes + 1)).ravel(), np.tile(0.05 * weights, 150)

    def propagator(layer, omega, length):
        mu, modulus, inertia = rho[layer] * vs[layer] ** 2, rho[layer] * vp[layer] ** 2, rho[layer] * omega**2
        ratio = 1 - 2 * mu / modulus
        a = np.zeros((len(k), 4, 4), complex)
        a[:, 0, 1], a[:, 0, 2], a[:, 1, 0], a[:, 1, 3] = -k, 1 / mu, ratio * k, 1 / modulus
        a[:, 2, 0], a[:, 2, 3], a[:, 3, 1], a[:, 3, 2] = (
            2 * mu * (1 + ratio) * k**2 - inertia,
            -ratio * k,
            -inertia,
            k,
        )
        return expm(a * length)

    for index in (0, 1, 4, 7):
        omega = (2 * np.pi * index - 2.5j) / survey.duration_s
        from_top = (propagator(1, omega, depth - 0.6) @ propagator(0, omega, 0.6))[..., :2]
        from_base = propagator(1, omega, depth - 1.6)[..., :2]
        jump = np.broadcast_to([[0], [0], [0], [1]], (len(k), 4, 1))
        u, w = np.linalg.solve(np.concatenate([from_top, -from_base], axis=2), jump)[:, :2, 0].T
        for name, kernel, order in (("ZVF", -w, 0), ("RVF", -u, 1)):
            expected = jv(order, np.outer(survey.distances_km, k)) @ (kernel * k * dk) / (2 * np.pi)
            ours = library.spectra[0, 0, :, library.functions.index(name), index]
            np.testing.assert_allclose(ours, expected, atol=2e-5 * abs(expected).max())


def test_cutting_layers_into_hundreds_changes_nothing():
    parts = [150, 350, 1]
    columns = {name: np.repeat(getattr(CRUST, name), parts) for name in ("vp", "vs", "density", "qp", "qs")}
    fine = LayeredModel(np.repeat(CRUST.thickness_km / parts, parts), **columns)
    survey = Survey(source_depths_km=[0, 4, 12], receiver_depths_km=[0, 33], distances_km=[2, 30], **WINDOW)
    assert (
        trace_errors(*(greens_functions(m, survey, tolerance=1e-5).traces() for m in (fine, CRUST))).max()
        < 1e-5
    )


def test_a_source_on_an_interface_is_in_the_layer_below():
    model = LayeredModel([0.1, 0.2, 0], [3, 4, 6], [1.5, 2.2, 3.5], 2.5)  # 0.1 + 0.2 is a little over 0.3
    survey = Survey(source_depths_km=[0.3, 0.3 + 1e-6, 0.3 - 1e-6], distances_km=3, dt_s=0.1, npts=64)
    on, below, above = greens_functions(model, survey).traces()
    assert trace_errors(on, below).max() < 1e-4
    assert trace_errors(on, above).max() > 0.3


def test_negative_thickness_only_moves_the_datum():
    raised = LayeredModel([-4, 26, 0], CRUST.vp, CRUST.vs, CRUST.density, qp=CRUST.qp, qs=CRUST.qs)
    shifted, plain = (
        greens_functions(
            model, Survey(source_depths_km=z + 9, receiver_depths_km=z, distances_km=20, **WINDOW)
        )
        for model, z in ((raised, -4), (CRUST, 0))
    )
    assert trace_errors(shifted.traces(), plain.traces()).max() < 1e-6


def test_long_unsorted_lists_with_repeats_give_what_single_values_do():
    rng = np.random.default_rng(4)
    sources, receivers = rng.choice(40, 18) + 0.5, rng.choice(40, 20).astype(float)
    distances, window = rng.uniform(0, 40, 300), {"dt_s": 2.0, "npts": 11}
    survey = Survey(source_depths_km=sources, receiver_depths_km=receivers, distances_km=distances, **window)
    assert all(
        step < count
        for step, count in zip(Tiling(Problem(CRUST, survey)).shape[1:3], survey.shape[1:], strict=True)
    )
    library = greens_functions(CRUST, survey)
    for s, r, d in rng.integers(survey.shape, size=(12, 3)):
        single = Survey(
            source_depths_km=sources[s], receiver_depths_km=receivers[r], distances_km=distances[d], **window
        )
        truth = greens_functions(CRUST, single, tolerance=1e-6).traces((0, 0, 0))
        assert trace_errors(library.traces((s, r, d)), truth).max() <= 1e-3


def test_complementary_filters_add_up_to_the_whole_field():
    survey = Survey(source_depths_km=[0.5, 10], distances_km=[15, 60], **WINDOW)
    slow, fast, whole = (
        greens_functions(CRUST, survey, phase_velocities_km_s=band, tolerance=1e-5).traces()
        for band in ((0, 0, 4.6, 5.5), (4.6, 5.5, np.inf, np.inf), None)
    )
    assert trace_errors(slow + fast, whole).max() < 2e-5
    assert np.median(trace_errors(fast, whole)) > 0.3


def test_a_receiver_at_the_source_is_blank_and_announced(caplog):
    survey = Survey(source_depths_km=[0, 5], distances_km=[0, 5], **WINDOW)
    blank = ~greens_functions(CRUST, survey).traces().any(axis=(3, 4))
    assert blank[:, 0].tolist() == [[True, False], [False, False]]
    assert "set to zero" in caplog.text


def test_a_window_that_opens_after_the_first_wave_is_announced(caplog):
    greens_functions(CRUST, Survey(source_depths_km=5, distances_km=[20, 90], reduction_km_s=8, **WINDOW))
    assert not caplog.text
    greens_functions(CRUST, Survey(source_depths_km=5, distances_km=[20, 90], reduction_km_s=5, **WINDOW))
    assert "at 90 km starts after its P wave" in caplog.text


# The last seeds are hard: weak traces beside a rigid wall, windows that close early, and a focused ghost.
@pytest.mark.parametrize("seed", [*range(30), 94, 233, 579, 811, 922, 2052, 10786, 20370, 21962])
def test_the_default_tolerance_is_met(seed):
    assert convergence_errors(seed, 1e-3).max() <= 1e-3


@pytest.mark.parametrize("tolerance", [1e-1, 1e-2, 1e-4])
def test_other_tolerances_are_met(tolerance):
    assert max(convergence_errors(seed, tolerance).max() for seed in range(30, 38)) <= tolerance
