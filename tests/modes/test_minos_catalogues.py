"""The catalogues of minosy and Mineos, at the tolerances that their README calls fair."""

from functools import cache

import numpy as np
import pytest
from support.commands import DATA, shared
from support.minos import assert_same_shapes, read_catalogue

from seisbatch import normal_modes, read_radial_model
from seisbatch.earth.profile import UNIT_MHZ
from seisbatch.modes.catalogue import si_scales
from seisbatch.modes.compute import solve_in_memory
from seisbatch.modes.orders import Solver
from seisbatch.modes.problem import ModeProblem
from seisbatch.modes.search import Fences, converge

CASES = {
    "prem_noocean": ("prem", 20, "full"),
    "prem_ocean": ("prem", 20, "full"),
    "prem_cowling": ("prem", 10, "cowling"),
    "prem_nogravity": ("prem", 10, "none"),
    "sphere": ("sphere", 3, "none"),
    "sphere_gravity": ("sphere", 3, "full"),
    "mars_like": ("mars", 10, "full"),
    "moon_like": ("moon", 14, "full"),
    "nms_manual": ("prem", 15, "full"),
}


@cache
def solved(case):
    name, fmax, gravity = CASES[case]
    model = read_radial_model(shared("reference", "modes", case, name))
    problem = ModeProblem(model, fmax, 0.1, gravity=gravity, at_knots_only=True)
    return problem, solve_in_memory(problem)


def slope_of_frequency(problem, family, order, mode):
    """The group velocity from frequencies at orders a little apart, less the share of physical dispersion."""
    solver = Solver(problem)
    pencil = solver.pencil(family, solver.edges(family, order), problem.gravity, radial=False)
    orders, omega = order + np.array([-1e-4, 1e-4]), np.full(2, mode.frequency_mhz / UNIT_MHZ)
    low, high = omega * (1 - 5e-5), omega * (1 + 5e-5)
    found, _ = converge(pencil, 0, Fences(orders, pencil.count(orders, low).below, low, high))
    return np.diff(found)[0] / 2e-4 * problem.profile.unit_km_s * (1 - 1 / (np.pi * mode.q))


@pytest.mark.parametrize("case", CASES)
def test_modes_labels_and_values(case):
    problem, catalogue = solved(case)
    expected = read_catalogue(shared("reference", "modes", case, "expected", "catalogue.txt.gz"))
    for family in {key[0] for key in expected}:
        table = catalogue[family]
        ours = {(family, n, order) for n, order in zip(table.n, table.l, strict=True) if family != "C" or n}
        assert ours == {key for key in expected if key[0] == family}
    for (family, n, order), (frequency, group, q, quotient) in expected.items():
        mode = catalogue.mode(f"{n}{family}{order}")
        assert mode.frequency_mhz == pytest.approx(frequency, rel=1e-8 if case == "sphere" else 1e-6)
        neighbours = [expected.get((family, n + step, order), [0])[0] for step in (-1, 1)]
        if abs(quotient) > 1e-5 or abs(np.divide(neighbours, frequency) - 1).min() < 1e-4:
            continue
        assert mode.q == pytest.approx(q, rel=1e-3)
        # The old programs integrate between knots, too coarsely for modes with a short wave in the inner
        # core.
        if family != "T" and group > 14 and abs(mode.group_velocity_km_s - group) > 0.01:
            group = slope_of_frequency(problem, family, order, mode)
        assert mode.group_velocity_km_s == pytest.approx(group, abs=0.01)


@pytest.mark.parametrize("case", ["prem_noocean", "prem_ocean", "prem_cowling", "prem_nogravity", "sphere"])
def test_eigenfunctions(case):
    """Among them 2S25 and 3S25, where a Stoneley branch crosses another."""
    _, catalogue = solved(case)
    paths = sorted(shared("reference", "modes", case, "expected").glob("eig_*"))
    assert len(paths) >= 3
    for path in paths:
        theirs = np.loadtxt(path)[:, 1:].T
        ours = np.array(list(catalogue.mode(path.name[4:-7]).eigenfunctions.values()))
        ours /= si_scales(catalogue.surface_km)[: len(ours), None]
        # For radial modes, minosy stores no potential, and a slope of 0 at the centre.
        kept = np.s_[:2, 1:] if path.name.endswith("S0.txt.gz") else np.s_[:, :]
        assert_same_shapes(ours[kept], theirs[kept])


def test_built_in_prem_fits_the_observed_periods():
    rows = np.genfromtxt(shared("reference", "modes", "observed", "periods.txt"), str)
    catalogue = normal_modes(read_radial_model("prem"), 6, lmax=10)
    misfits = [
        1000 / catalogue.mode(f"{n}{family}{order}").frequency_mhz / float(period) - 1
        for family, n, order, period in rows
    ]
    assert np.median(np.abs(misfits)) < 5e-4
    assert np.abs(misfits).max() < 1.5e-3


def test_built_in_prem_against_an_excerpt():
    catalogue = normal_modes(read_radial_model("prem"), 20)
    for (family, n, order), (frequency, _, q, _) in read_catalogue(DATA / "prem_ocean_modes.txt").items():
        mode = catalogue.mode(f"{n}{family}{order}")
        assert mode.frequency_mhz == pytest.approx(frequency, rel=2e-5)  # The knots differ.
        assert mode.q == pytest.approx(q, rel=1e-3)
