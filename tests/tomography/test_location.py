"""Locating synthetic events, whose places are known."""

from dataclasses import replace

import numpy as np
import pytest
from support import networks
from support.networks import LAYERS, distances_km, misplaced, survey

from seisbatch import relocate


@pytest.fixture(scope="module")
def truth():
    return survey(LAYERS, 100)


@pytest.mark.parametrize("damped", [True, False])
def test_exact_times_give_the_true_hypocentres(truth, damped):
    found = relocate(misplaced(truth), LAYERS, damped=damped)
    assert found.located.all()
    assert np.percentile(distances_km(found, truth.events), 90) < 0.01
    assert np.percentile(abs(found.time - truth.events.time), 90) < 0.002


@pytest.mark.parametrize("tracer", ["layered", "eikonal"])
def test_the_3d_model_locates_better_than_its_layers(tracer):
    model = networks.chequered(networks.blocks())[0]
    truth = survey(model, 60, 15, tracer=tracer)
    errors = [
        np.median(distances_km(relocate(misplaced(truth), given, tracer=tracer), truth.events))
        for given in (model, LAYERS)
    ]
    assert errors[0] < 0.03 < 0.2 < errors[1]


def test_events_without_a_start_are_searched_for(truth):
    unknown = np.full(len(truth.events), np.nan)
    events = replace(truth.events, latitude=unknown, longitude=unknown, depth_km=unknown)
    found = relocate(replace(truth, events=events), LAYERS)
    assert np.percentile(distances_km(found, truth.events), 90) < 0.01


def test_depths_can_be_fixed_or_bounded(truth):
    start = misplaced(truth)
    np.testing.assert_allclose(relocate(start, LAYERS, fix_depth=True).depth_km, start.events.depth_km)
    assert relocate(start, LAYERS, min_depth_km=5).depth_km.min() == pytest.approx(5)


def test_the_cutoff_silences_a_wild_pick(truth):
    wild = np.arange(len(truth)) % 50 == 7
    spoilt = misplaced(replace(truth, time_s=truth.time_s + 4 * wild))
    plain = relocate(spoilt, LAYERS)
    robust = relocate(spoilt, LAYERS, residual_cutoff_s=0.5, first_residual_cutoff_s=3)
    assert np.median(distances_km(robust, truth.events)) < 0.01
    assert np.median(distances_km(plain, truth.events)) > 0.2
    assert robust.weight[wild].max() < 1e-12
    assert (robust.used == 49).all()


def test_a_failed_event_keeps_its_start_and_spoils_no_other(truth):
    start = misplaced(truth.chosen((truth.event != 3) | (truth.station == 0)))
    found = relocate(start, LAYERS)
    assert np.flatnonzero(~found.located).tolist() == [3]
    assert "few" in found.reasons[3]
    assert found.latitude[3] == pytest.approx(start.events.latitude[3])
    np.testing.assert_array_equal(found.depth_km[4:], relocate(misplaced(truth), LAYERS).depth_km[4:])


def test_the_covariance_describes_the_scatter():
    random = np.random.default_rng(2)
    stations = networks.stations_at(*random.uniform(-20, 20, (2, 15)))
    events = networks.events_at(np.full(2000, 3), np.full(2000, -2), 8)
    found = relocate(networks.timed(networks.all_pairs(stations, events), LAYERS, 0.05), LAYERS)
    scatter = np.sqrt(np.linalg.eigvalsh(np.cov(found.shift_km.T)))[::-1]
    np.testing.assert_allclose(np.median(found.ellipsoids()[0], axis=0), scatter, rtol=0.07)
    assert np.median(found.time_error_s) == pytest.approx(np.std(found.time - events.time), rel=0.07)


def test_the_gap_and_the_nearest_station():
    turns = np.radians([0, 60, 120, 180, 250])
    stations = networks.stations_at(*(np.arange(10, 15) * [np.sin(turns), np.cos(turns)]))
    found = relocate(
        networks.timed(networks.all_pairs(stations, networks.events_at([0], [0], 8)), LAYERS), LAYERS
    )
    assert (found.gap_deg[0], found.nearest_km[0], found.used[0]) == pytest.approx((110, 10, 10), abs=0.05)
