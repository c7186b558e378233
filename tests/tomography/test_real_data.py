"""Central Italy, Tasmania and Parkfield."""

import numpy as np
import pytest
from obspy.taup import TauPyModel
from support.commands import shared

from seisbatch import BlockModel, invert_travel_times, read_picks, relocate


@pytest.fixture(scope="module")
def italy():
    folder = shared("reference", "tomography", "italy_2016")
    picks = read_picks(folder / "phase.dat.gz", folder / "stations.txt")
    return folder, picks, BlockModel(*np.loadtxt(folder / "model_1d.txt").T)


def test_italian_locations_are_those_of_nonlinloc(italy):
    folder, picks, layers = italy
    found = relocate(picks, layers, min_depth_km=-0.2)
    latitude, longitude, depth = np.loadtxt(folder / "expected" / "nonlinloc_locations.txt").T[2:5]
    assert found.located.all()
    assert (
        np.median(np.hypot(111.1 * (found.latitude - latitude), 81.8 * (found.longitude - longitude))) < 0.1
    )
    assert np.median(abs(found.depth_km - depth)) < 0.25


@pytest.mark.parametrize("tracer", ["layered", "eikonal"])
def test_the_italian_model_fits_as_well_as_tomodd(italy, tracer):
    _, picks, layers = italy
    edges = [-50, -35, *range(-25, 26, 5), 35, 50]
    model = layers.replaced(centre=(42.78, 13.2), x_edges_km=edges, y_edges_km=edges, groups=None)
    found = invert_travel_times(picks, model, tracer=tracer, iterations=3, holdout=0.1, min_depth_km=-0.2)
    assert found.misfits["local"][-1] <= 0.134
    assert found.misfits["held out"][-1] < 0.7 * found.misfits["held out"][0]


@pytest.mark.parametrize(
    ("kind", "files", "tops"),
    [
        ("teleseism", ("tele_residuals.txt.gz", "tele_stations.txt"), [-2, 20, 35, *range(60, 260, 30)]),
        ("shot", ("shot_times.txt.gz", "shot_stations.txt"), [-2, 5, 12, 20, 28, 35]),
    ],
)
def test_tasmanian_times_invert(kind, files, tops):
    picks = read_picks(*(shared("reference", "tomography", "tasmania", name) for name in files), kind=kind)
    speeds = (TauPyModel("ak135").model.s_mod.v_mod.evaluate_below(np.clip(tops, 0, None), of) for of in "PS")
    edges = np.arange(-300, 301, 25)
    model = BlockModel(tops, *speeds, centre=(-41.7, 146.5), x_edges_km=edges, y_edges_km=edges)
    found = invert_travel_times(picks, model, tracer="layered", iterations=3, holdout=0.1)
    assert found.variance_reductions[f"{kind}s"] > 0.6
    assert found.variance_reductions["held out"] > 0.5


@pytest.mark.parametrize("tracer", ["layered", "eikonal"])
def test_the_southwest_side_of_the_fault_is_faster_at_parkfield(tracer):
    """Thurber et al. (2006) find granite there, against Franciscan rocks."""
    folder = shared("reference", "tomography", "parkfield")
    picks = read_picks(folder / "phase.dat.gz", folder / "stations.txt.gz")
    tops, speeds = np.loadtxt(folder / "model_1d.txt").T
    coarse = np.array([-4, 1.5, 4, 9, 15, 25])
    vp = speeds[np.searchsorted(tops, np.maximum(coarse, 0.3), "right") - 1]
    # With y along the fault's strike of N41°W, x is to the northeast.
    centre = np.median(picks.events.latitude), np.median(picks.events.longitude)
    edges = {"x_edges_km": [-60, -20, 0, 20, 60], "y_edges_km": [-90, -30, 30, 90]}
    model = BlockModel(coarse, vp, vp / 1.73, centre=centre, rotation_deg=41, **edges)
    cutoffs = {"residual_cutoff_s": 2, "distance_cutoff_km": 100}
    found = invert_travel_times(picks, model, tracer=tracer, prior=True, vertical_smoothing=3, **cutoffs)
    # The events are too clustered to resolve single layers, so the upper crust is taken whole.
    depths = np.linspace(0, 12, 25)
    southwest, northeast = (
        found.model.slowness[0, model.blocks_at(np.full(25, x), np.zeros(25), depths)].mean()
        for x in (-10, 10)
    )
    assert northeast > 1.01 * southwest
