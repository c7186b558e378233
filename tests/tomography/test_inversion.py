"""The equations of an update, and what the loop recovers from synthetic times."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import sparse
from support import networks
from support.networks import LAYERS, misplaced, survey

from seisbatch import invert_travel_times
from seisbatch.tomography import appraisal
from seisbatch.tomography.settings import Settings
from seisbatch.tomography.solvers import solver_for
from seisbatch.tomography.system import Rows, System
from seisbatch.tomography.team import Team

START = networks.blocks()
TRUTH = networks.chequered(START)[0]


@pytest.fixture(scope="module")
def picks():
    return misplaced(survey(TRUTH, 120, 20, noise_s=0.02, tracer="layered"))


def invert(picks, model=START, **keys):
    return invert_travel_times(picks, model, **{"tracer": "layered", "iterations": 1} | keys)


@pytest.mark.parametrize("solver", ["scipy", "petsc"])
@pytest.mark.parametrize("matrix", ["assembled", "unassembled"])
def test_parameter_separation_equals_the_joint_solution(solver, matrix):
    random, events, blocks = np.random.default_rng(0), 12, 30
    place = np.repeat(np.arange(events), random.integers(3, 15, events))
    slopes = sparse.random_array((len(place), blocks), density=0.3, format="csr", rng=random)
    own = random.normal(size=(4, len(place)))
    own[:, place == 0] = 0  # a shot
    own[:, place == 1] = [[1], [0], [0], [0]]  # a teleseism
    residual, weights = random.normal(size=len(place)), random.uniform(1, 9, len(place))
    dampers = random.uniform(0.1, 1, blocks)

    of_events = (own.T[:, None] * (place[:, None] == np.arange(events))[..., None]).reshape(len(place), -1)
    joint = np.vstack(
        [
            np.sqrt(weights)[:, None] * np.hstack([slopes.toarray(), of_events]),
            np.hstack([np.diag(np.sqrt(dampers)), np.zeros((blocks, 4 * events))]),
        ]
    )
    expected = np.linalg.lstsq(joint, np.append(np.sqrt(weights) * residual, np.zeros(blocks)), rcond=None)[0]

    rows = Rows(slopes, own, residual, weights, place)
    system = System([rows], sparse.diags_array(dampers, format="csr"), np.ones(blocks, bool), 1, Team())
    with solver_for(system, Settings(solver=solver, matrix=matrix, solver_tolerance=1e-12)) as solve:
        np.testing.assert_allclose(solve(system.data_pull([rows.residual])), expected[:blocks], atol=1e-9)


@pytest.mark.parametrize(("made_by", "found_by"), [("eikonal", "layered"), ("layered", "eikonal")])
def test_a_checkerboard_made_with_one_tracer_is_recovered_with_the_other(made_by, found_by):
    # Layered rays do not bend towards fast blocks, which costs more as the square of the contrast.
    model, change = networks.chequered(START, 0.02)
    truth = survey(model, 250, 25, noise_s=0.02, tracer=made_by)
    found = invert(misplaced(truth), tracer=found_by, iterations=3, slowness_error=0.01)
    crossed = found.hits[0] > 100
    recovered = (found.model.vp / START.vp - 1)[crossed]
    assert crossed.sum() > 100
    assert np.corrcoef(recovered, change[crossed])[0, 1] > 0.9
    assert recovered @ change[crossed] > 0.75 * change[crossed] @ change[crossed]
    assert np.median(networks.distances_km(found.locations, truth.events)) < 0.25


def test_the_best_1d_model_and_station_terms_are_found():
    truth = survey(LAYERS, 120, 20)
    delays = np.random.default_rng(3).normal(0, 0.1, (20, 2))
    delays -= delays.mean(axis=0)
    picks = misplaced(replace(truth, time_s=truth.time_s + delays[truth.station, truth.phase]), 0.5)
    start = LAYERS.with_slowness(LAYERS.slowness * [1.02, 0.98, 1.02, 1, 0.99, 1])
    found = invert(picks, start, iterations=0, best_1d_iterations=6, station_terms=True)
    np.testing.assert_allclose(found.model.vp[1:5], LAYERS.vp[1:5], rtol=3e-3)
    np.testing.assert_allclose(found.station_terms_s - found.station_terms_s.mean(axis=0), delays, atol=0.01)


def test_each_constraint_holds_the_model_back(picks):
    def change(**keys):
        return (invert(picks, iterations=2, **keys).model.vp / START.vp - 1).reshape(6, 8, 8)

    free = change()
    assert np.linalg.norm(change(prior=True)) < np.linalg.norm(free)
    for key, axis in (("smoothing", 2), ("vertical_smoothing", 0)):
        assert np.diff(change(**{key: 30}), axis=axis).std() < 0.5 * np.diff(free, axis=axis).std()
    assert abs(change(fixed_layers=(2,))[1]).max() < 1e-12 < abs(free[1]).max()
    dampers = sparse.diags_array(3 * Settings().dampers(START).ravel(), format="csr")
    np.testing.assert_allclose(change(inverse_covariance=dampers), change(slowness_error=0.015), atol=1e-5)


def test_held_out_picks_do_not_shape_the_model(picks):
    found = invert(picks, holdout=0.2)
    spoilt = invert(replace(picks, time_s=picks.time_s + found.held_out), holdout=0.2)
    np.testing.assert_allclose(spoilt.model.vp, found.model.vp, rtol=1e-9)
    assert found.misfits["held out"][-1] < 0.5 * found.misfits["held out"][0]


def test_probing_finds_the_exact_resolution(picks, monkeypatch):
    exact = invert(picks, resolution=True)
    monkeypatch.setattr(appraisal, "MOST_EXACT", 0)
    probed = invert(picks, resolution=True, probes=200)
    crossed = exact.hits > 0
    assert exact.resolution.max() > 0.9
    assert np.std((probed.resolution - exact.resolution)[crossed]) < 0.03
    assert np.median(abs(probed.relative_error / exact.relative_error - 1)[crossed]) < 0.05


def test_recovery_tests_and_the_trade_off(picks):
    found = invert(picks, iterations=2, checkerboard=2, spikes=3, trade_off=True)
    crossed = found.hits[0] > 100
    for put_in, of_p, _ in (found.checkerboard, found.spikes):
        assert 0.8 < of_p[crossed] @ put_in[crossed] / (put_in[crossed] @ put_in[crossed]) < 1.2
        assert abs(of_p[found.hits[0] == 0]).max() == 0
    _, misfit, size = found.trade_off.T
    assert (np.diff(misfit) < 0).all()
    assert (np.diff(size) > 0).all()


def test_a_misfit_that_grows_is_reported(picks, caplog):
    invert(picks, slowness_error=1e-3, prior=START.with_slowness(START.slowness * [[1.1], [0.9]]))
    assert "fits worse" in caplog.text
