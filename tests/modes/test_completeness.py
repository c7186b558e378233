import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support.planets import (
    BURIED_MELT,
    ICY_MOON,
    SPHERE,
    THREE_FLUIDS,
    faults_of,
    layered_planet,
    overlaps,
    perturbed_prem,
)

from seisbatch import InputError, RadialModel, normal_modes, read_radial_model
from seisbatch.earth.profile import UNIT_MHZ
from seisbatch.modes.forms import spheroidal_forms
from seisbatch.modes.mesh import Mesher
from seisbatch.modes.orders import Solver
from seisbatch.modes.problem import ModeProblem
from seisbatch.modes.search import Fences, converge

PREM = read_radial_model("prem")
PLANETS = {
    "three fluids": (THREE_FLUIDS, 12),
    "a thin shell of ice": (ICY_MOON, 6),
    "a sheet of melt": (BURIED_MELT, 12),
    "a skin of one metre": (layered_planet((6370.999, 4, 9, 5), (6371, 2, 1, 0.5)), 5),
    "a ball of one metre": (layered_planet((0.001, 2.7, 6, 3.2)), 1e7),
    "two fluids in contact": (layered_planet((1200, 13, 11, 3.5), (2500, 12, 9, 0),
    (3480, 10.5, 8, 0), (6371, 4.4, 11, 6)), 5),
    "ak135": (read_radial_model("ak135"), 8),
    **{f"perturbation {seed}": (perturbed_prem(seed), 7) for seed in (0, 1, 2, 3)},
}  # fmt: skip


@pytest.mark.parametrize("name", PLANETS)
def test_no_mode_is_lost_mixed_or_beyond_the_tolerance(name):
    model, fmax = PLANETS[name]
    catalogue = normal_modes(model, fmax)
    finer = normal_modes(model, fmax, tolerance=1e-10, radius_ranges_km=[])
    assert faults_of(catalogue) == []
    for family, table in catalogue.tables.items():
        assert np.array_equal([table.n, table.l], [finer[family].n, finer[family].l])
        assert np.allclose(table.frequency_mhz, finer[family].frequency_mhz, rtol=1e-8, atol=0)
        for order in (1, 2, 5):
            products = overlaps(catalogue, family, order)
            # Each mode has moduli of its own frequency, which bends orthogonality by up to 1/(πQ).
            bent = 1 / (np.pi * table.q.min()) if table.q.min() else 0
            assert abs(products - np.eye(len(products))).max(initial=0) < 1e-3 + bent


def dense(solver, pencil, order, omega):
    forms = spheroidal_forms(solver.problem.profile, pencil.edges, solver.problem.gravity, radial=order == 0)
    weights = pencil.weights(np.array([order]), np.array([omega]))[0].repeat(pencil.slots.shape[-1], axis=0)
    matrix = np.zeros((pencil.size, pencil.size))
    for slots, terms in zip(pencil.slots, forms.energy.swapaxes(0, 1), strict=True):
        np.add.at(matrix, np.ix_(slots.ravel(), slots.ravel()), np.einsum("it,tij->ij", weights, terms))
    used = np.setdiff1d(pencil.slots, pencil.size - 1)
    return matrix[np.ix_(used, used)]


@settings(max_examples=25)
@given(st.integers(0, 60), st.floats(0.05, 1), st.sampled_from(["full", "cowling", "none"]))
def test_pivots_count_what_a_dense_solver_does(order, share, gravity):
    solver = Solver(ModeProblem(THREE_FLUIDS, 6, gravity=gravity, tolerance=1e-4))
    pencil = solver.pencil("S", solver.edges("S", order), gravity, radial=order == 0)
    trial = pencil.count(np.array([order]), np.array([6 * share / UNIT_MHZ]))
    matrix = dense(solver, pencil, order, trial.omega[0])
    scale = 1 / np.sqrt(abs(matrix.diagonal()))
    assert (
        trial.below[0] + pencil.gravity_waves()
        == (np.linalg.eigvalsh(scale * matrix * scale[:, None]) < 0).sum()
    )


def test_a_vanishing_pivot_moves_the_shift():
    solver = Solver(ModeProblem(SPHERE, 8, gravity="none"))
    pencil = solver.pencil("S", solver.edges("S", 0), "none", radial=True)
    at_one, at_two = (dense(solver, pencil, 0, omega)[0, 0] for omega in (1.0, 2.0))
    singular = np.array([np.sqrt(1 + 3 * at_one / (at_one - at_two))])
    trial = pencil.count(np.array([0]), singular)
    assert 0 < trial.omega[0] / singular[0] - 1 < 1e-6
    assert trial.below == pencil.count(np.array([0]), singular * 1.0001).below


def test_equal_frequencies_get_two_orthogonal_modes():
    """The shell's speed is tuned until its gravest mode meets the ball's. A fluid keeps the two apart."""

    def planet(vs):
        return layered_planet(
            (1000, 3, 9, 4), (1100, 3, 5, 0), (1200, 3, 15, vs), (1300, 3, 5, 0), (1400, 3, 9, 4)
        )

    options = {"types": ["inner-core"], "lmin": 2, "lmax": 2}
    shell, ball = normal_modes(planet(4), 2, **options)["C"].frequency_mhz
    catalogue = normal_modes(planet(4 * ball / shell), 2, **options)
    assert np.allclose(catalogue["C"].frequency_mhz, [ball, ball], rtol=1e-11)
    assert np.allclose(overlaps(catalogue, "C", 2), np.eye(2), atol=1e-5)


def test_a_fence_with_its_mode_on_the_edge_still_ends():
    solver = Solver(ModeProblem(SPHERE, 3, gravity="none"))
    pencil = solver.pencil("T", solver.edges("T", 2), "none", radial=False)
    orders, places = np.array([2]), np.array([0])
    omega, _ = converge(pencil, 0, Fences(orders, places, np.array([0.1]), np.array([4.0])))
    for low, high in ((omega, 1.5 * omega), (omega / 2, omega)):
        assert converge(pencil, 0, Fences(orders, places, low, high))[0] == pytest.approx(omega, rel=1e-11)


def test_modes_below_the_expected_depth_are_still_found(monkeypatch):
    options = {"types": ["spheroidal"], "lmin": 20, "lmax": 22}
    expected = normal_modes(PREM, 10, **options)["S"]
    for radius in (0.7, 0.15):  # loses modes; only squeezes them
        monkeypatch.setattr(Mesher, "reach", lambda self, order, radius=radius: radius)
        assert np.allclose(
            normal_modes(PREM, 10, **options)["S"].frequency_mhz, expected.frequency_mhz, rtol=1e-10
        )


def test_a_mesh_that_is_too_coarse_is_refined(monkeypatch):
    expected = normal_modes(SPHERE, 8, lmin=5, lmax=5)["S"]
    monkeypatch.setattr(Mesher, "edges", lambda self, order=0: np.array([0, 0.5, 1]))
    assert np.allclose(
        normal_modes(SPHERE, 8, lmin=5, lmax=5)["S"].frequency_mhz, expected.frequency_mhz, rtol=1e-8
    )


def test_a_selection_is_part_of_the_whole():
    whole = normal_modes(PREM, 6)
    part = normal_modes(
        PREM, 6, fmin_mhz=2, lmin=1, lmax=20, nmin=1, nmax=5, radius_ranges_km=[[5701, 6000], [0, 10]]
    )
    rows = np.isin(whole.radii_km, part.radii_km) & ~np.append(whole.radii_km[1:] == 5701, False) | (
        whole.radii_km == 5701
    )
    rows[np.flatnonzero(whole.radii_km == 5701)[0]] = False
    for family, table in whole.tables.items():
        chosen = (
            (table.frequency_mhz >= 2) & (table.l >= 1) & (table.l <= 20) & (table.n >= 1) & (table.n <= 5)
        )
        assert np.array_equal([table.n[chosen], table.l[chosen]], [part[family].n, part[family].l])
        assert np.allclose(
            abs(table.eigenfunctions[chosen][:, 0, rows]), abs(part[family].eigenfunctions[:, 0]), atol=1e-16
        )


def test_a_run_may_start_at_a_high_order():
    table = normal_modes(read_radial_model("prem-noocean"), 50, fmin_mhz=0.1, lmin=440, lmax=440)["S"]
    assert table.n.tolist() == list(range(len(table)))
    assert 3.8 < table.phase_velocity_km_s[0] < 4.0


def test_a_switch_to_cowling_neither_repeats_nor_skips_a_mode():
    full, cowling = (
        normal_modes(PREM, 4, gravity=gravity, lmin=2, lmax=2)["S"].frequency_mhz
        for gravity in ("full", "cowling")
    )
    for switch in ((full[4] + cowling[4]) / 2, 0.999 * full[4]):
        table = normal_modes(PREM, 4, cowling_above_mhz=switch, lmin=2, lmax=2)["S"]
        assert table.n.tolist() == list(range(len(full)))
        assert np.allclose(table.frequency_mhz, np.where(full <= switch, full, cowling), rtol=1e-10)


def test_labels_name_the_known_modes():
    catalogue = normal_modes(PREM, 8)
    known = {
        "stoneley": "1S11 2S16 2S25 3S26 5S9 7S15",
        "inner-core": "1S1 6S2 11S2 0C2",
        "": "0S0 0S2 0S7 2S1 3S25 0S60 0T2",
    }
    for label, names in known.items():
        assert [catalogue.mode(name).label for name in names.split()] == [label] * len(names.split())


def test_a_gravity_wave_is_never_listed_as_the_slichter_mode(caplog):
    """This core is so stably layered that its gravity waves are faster than the inner core's swing."""
    planet = RadialModel(
        [0, 1200, 1200, 3480, 3480, 6371],
        [11, 11, 10, 9, 11, 11],
        [3.5, 3.5, 0, 0, 6, 6],
        [14.1, 14.1, 14, 7, 4.4, 4.4],
    )
    assert normal_modes(planet, 1, lmin=1, lmax=1)["S"].n[0] == 2
    assert "left out 1S1" in caplog.text


@pytest.mark.parametrize("name", ["0S0", "0S2", "3S1", "2S16", "0S30", "1T5"])
def test_kernels_predict_a_change_of_the_model(name):
    columns = PREM.without_dispersion().columns()
    options = {"lmin": int(name[2:]), "lmax": int(name[2:]), "dispersion": False, "tolerance": 1e-10}
    catalogue = normal_modes(PREM, 5, kernels=True, **options)
    mode = catalogue.mode(name)

    def bump(radius):
        return np.cos(radius / 1500)

    def frequency(parameter, size):
        changed = columns | {parameter: columns[parameter] * (1 + size * bump(PREM.radius_km))}
        changed["vph"] = np.where(PREM.fluid, changed["vpv"], changed["vph"])
        return normal_modes(RadialModel(**changed), 5, **options).mode(name).frequency_mhz

    for parameter, kernel in mode.kernels.items():
        found = (frequency(parameter, 1e-4) - frequency(parameter, -1e-4)) / (2e-4 * mode.frequency_mhz)
        predicted = np.trapezoid(kernel * bump(catalogue.radii_km), catalogue.radii_km)
        assert predicted == pytest.approx(found, abs=5e-4)  # the error of the trapezoid rule on 20 km


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"fmax_mhz": 5e4}, "the limit is 5000"),
        ({"fmax_mhz": 5, "fmin_mhz": 6}, "fmin_mhz: 6"),
        ({"fmax_mhz": 5, "lmin": 4, "lmax": 3}, "lmax: 3"),
        ({"fmax_mhz": 5, "types": ["radial"], "lmin": 1}, "radial modes have l = 0"),
        ({"fmax_mhz": 5, "types": ["love"]}, "choose from radial"),
        ({"fmax_mhz": 5, "gravity": "none", "cowling_above_mhz": 3}, 'with gravity "full"'),
        ({"fmax_mhz": 5, "tolerance": 0}, "give 1e-11 to 0.001"),
        ({"fmax_mhz": 5, "radius_ranges_km": [[3480000, 6371000]]}, "within 0 to 6371 km"),
        ({"fmax_mhz": 5, "radius_ranges_km": [], "kernels": True}, "give some radii"),
    ],
)
def test_bad_requests_are_refused(options, message):
    with pytest.raises(InputError, match=message):
        normal_modes(PREM, **options)


def test_a_band_without_modes_gives_empty_tables():
    catalogue = normal_modes(PREM, 0.2, fmin_mhz=0.1)
    assert len(catalogue) == 0
    with pytest.raises(InputError, match="no mode at l = 2"):
        catalogue.mode("0S2")
