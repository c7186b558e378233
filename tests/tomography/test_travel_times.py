"""Both tracers against closed forms, TauP and finite differences."""

from dataclasses import replace

import numpy as np
import pytest
from obspy.taup import TauPyModel
from scipy.optimize import minimize_scalar
from support import networks
from support.networks import CENTRE, LAYERS, all_pairs, events_at, stations_at

from seisbatch import BlockModel, travel_times
from seisbatch.tomography import eikonal
from seisbatch.tomography.eikonal import in_memory
from seisbatch.tomography.geometry import Geometry
from seisbatch.tomography.relocation import catalogue_hypocentres, eikonal_for, tracer_for
from seisbatch.tomography.rules import Rules

RADIUS_KM = 6371.0


def profile(distances_km, depth_km, station_depth_km=0.0):
    stations = stations_at(distances_km, np.zeros(len(distances_km)), station_depth_km)
    return all_pairs(stations, events_at([0], [0], depth_km), phases=(0,))


def chord(distance_km, first_depth_km, second_depth_km):
    a, b = RADIUS_KM - first_depth_km, RADIUS_KM - second_depth_km
    return np.sqrt((a - b) ** 2 + 4 * a * b * np.sin(distance_km / RADIUS_KM / 2) ** 2)


def rays_of(picks, model, name):
    geometry = Geometry(picks, model, ellipticity=False)
    grid = eikonal_for(picks, model, geometry, Rules(name))
    tracer = tracer_for(model, geometry, grid, in_memory, "fields")
    return tracer, catalogue_hypocentres(picks, geometry), (picks.event, picks.station, picks.phase)


@pytest.mark.parametrize("station_depth_km", [-1.5, 0, 3, 12])
def test_rays_in_a_uniform_sphere_are_chords(station_depth_km):
    distances = np.array([0, 0.5, 5, 20, 60, 150])
    model = BlockModel(np.arange(-2, 30), 6, 3.5, centre=CENTRE)
    found = travel_times(profile(distances, 8, station_depth_km), model, ellipticity=False)
    np.testing.assert_allclose(found, chord(distances, 8, station_depth_km) / 6, rtol=1e-4)


def test_the_head_wave_overtakes_the_direct_one():
    # These are small enough for the sphere to be flat to a part in a thousand.
    distances, depth, thickness, slow, fast = np.linspace(0.2, 12, 30), 0.4, 1.0, 3.0, 6.0
    model = BlockModel([0, thickness, 2], [slow, fast, fast], 2, centre=CENTRE)
    direct = np.hypot(distances, depth) / slow
    head = distances / fast + (2 * thickness - depth) * np.sqrt(slow**-2 - fast**-2)
    expected = np.where(distances > 1, np.minimum(direct, head), direct)
    assert (head < direct).any()
    found = travel_times(profile(distances, depth), model, ellipticity=False)
    np.testing.assert_allclose(found, expected, rtol=5e-4)


@pytest.mark.parametrize("depth_km", [10, 60])
def test_regional_times_are_those_of_taup(depth_km):
    taup, tops = TauPyModel("ak135"), np.array([0, 20, *np.arange(35, 210, 2.5)])
    middles = tops + np.diff(tops, append=212) / 2
    speeds = (taup.model.s_mod.v_mod.evaluate_below(middles, phase) for phase in "PS")
    distances = np.array([30, 100, 250, 500, 900.0])
    found = travel_times(
        profile(distances, depth_km), BlockModel(tops, *speeds, centre=CENTRE), ellipticity=False
    )
    arrivals = (taup.get_travel_times(depth_km, d, ["p", "P", "Pn"]) for d in np.degrees(distances / 6371))
    np.testing.assert_allclose(found, [first.time for first, *_ in arrivals], atol=0.03)


def test_true_rays_bend_at_a_vertical_contact():
    speeds = 5.0, 6.5
    model = BlockModel([0, 3, 6], np.tile(speeds, 3), 3, centre=CENTRE, x_edges_km=[-50, 0, 50])
    norths = np.array([0, 5, 10, 20, 30.0])
    picks = all_pairs(stations_at(np.full(5, 10), norths), events_at([-10], [0], 5), phases=(0,))

    def fermat(north):
        along = np.hypot(north, 5)
        return minimize_scalar(
            lambda y: np.hypot(10, y) / speeds[0] + np.hypot(10, along - y) / speeds[1]
        ).fun

    exact = np.array([fermat(north) for north in norths])
    bent = travel_times(picks, model, grid_spacing_km=0.25, ellipticity=False)
    straight = travel_times(picks, model, tracer="layered", ellipticity=False)
    np.testing.assert_allclose(bent, exact, rtol=4e-3)
    assert straight[-1] > 1.015 * exact[-1]


def test_corrections_and_sediments_delay_a_station():
    picks = profile(np.zeros(3), 9)
    stations = replace(
        picks.stations,
        corrections_s=np.array([[0, 0], [0.25, 0.5], [0, 0]]),
        sediment_km=np.array([0, 0, 0.5]),
        sediment_km_s=np.array([[0, 0], [0, 0], [2, 1.0]]),
    )
    plain, corrected, covered = travel_times(replace(picks, stations=stations), LAYERS)
    assert corrected - plain == pytest.approx(0.25)
    assert covered - plain == pytest.approx(0.5 / 2 - 0.5 / LAYERS.vp[0])


def test_slopes_by_the_hypocentre_match_differences():
    tracer, places, pairs = rays_of(networks.survey(LAYERS, 30, 12), LAYERS, "layered")
    slopes = tracer.arrivals(places, *pairs).slopes
    for axis, step in enumerate(1e-4 * np.eye(4)[:3]):
        ahead, behind = (tracer.arrivals(places + sign * step, *pairs).time_s for sign in (1, -1))
        np.testing.assert_allclose(slopes[axis], (ahead - behind) / 2e-4, atol=2e-5)


@pytest.mark.parametrize(("name", "tolerance"), [("layered", 1e-3), ("eikonal", 0.1)])
def test_slopes_by_slowness_match_differences(name, tolerance):
    """Eikonal times come from a grid and their slopes from rays, so the two differ by the grid's error."""
    model = networks.chequered(networks.blocks(), 1e-5)[0]
    picks = networks.survey(LAYERS, 30, 10)
    tracer, places, pairs = rays_of(picks, model, name)
    x, y, _ = model.cell_centres()
    change = 1e-4 * model.slowness * np.sin(x / 15) * np.cos(y / 20)
    ahead, behind = (
        travel_times(
            picks, model.with_slowness(model.slowness + sign * change), tracer=name, ellipticity=False
        )
        for sign in (1, -1)
    )
    differences = (ahead - behind) / 2
    missed = tracer.lengths(places, *pairs) @ change.ravel() - differences
    assert np.linalg.norm(missed) < tolerance * np.linalg.norm(differences)


def test_sleeping_nodes_miss_nothing(monkeypatch):
    model, picks = networks.chequered(networks.blocks(), 0.2)[0], networks.survey(LAYERS, 30, 10)
    monkeypatch.setattr(eikonal, "_SETTLED_S", 1e-5)
    found, sweep = travel_times(picks, model, tracer="eikonal"), eikonal._sweep

    def sweep_all(grid, slowness, stations, tau, awake, *rest):
        sweep(grid, slowness, stations, tau, np.full_like(awake, 255), *rest)

    monkeypatch.setattr(eikonal, "_sweep", sweep_all)
    # Each node may withhold 1e-5 s from the next.
    np.testing.assert_allclose(found, travel_times(picks, model, tracer="eikonal"), atol=1e-4, rtol=0)


@pytest.mark.parametrize("seed", range(10))
def test_times_are_reciprocal_in_random_layers(seed):
    random = np.random.default_rng(seed)
    tops = np.append(0, np.sort(random.uniform(0, 40, 6)))
    model = BlockModel(tops, random.uniform(3, 8, 7), 2, centre=CENTRE)
    depths, distances = random.choice([*tops, *random.uniform(0, 45, 7)], 2), random.uniform(0, 200, 20)
    there, back = (travel_times(profile(distances, *ends), model) for ends in (depths, depths[::-1]))
    np.testing.assert_allclose(there, back, rtol=1e-6)
    assert (there >= 0.999 * chord(distances, *depths) / model.vp.max()).all()
