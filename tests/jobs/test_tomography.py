"""The kind `tomography`, as commands."""

import csv
from dataclasses import fields, replace

import h5py
import numpy as np
import obspy
import pytest
from matplotlib.image import imread
from scipy import io, sparse
from support.commands import DATA, refused, seisbatch
from support.networks import (
    CENTRE,
    LAYERS,
    blocks,
    chequered,
    distances_km,
    misplaced,
    survey,
    write_inputs,
    write_toml,
)
from support.results import contents
from threadpoolctl import threadpool_limits

import seisbatch as package
from seisbatch.formats.sphypit.model import block_values_text
from seisbatch.jobs.api import prepare
from seisbatch.jobs.tomography.outputs import VIEWS, plot
from seisbatch.tomography.inversion import Inversion

# The grid is oblong, so that x and y cannot be mistaken for each other.
X_EDGES, Y_EDGES = [-40, -20, 0, 20, 40], [-45, -10, 10, 40]
START = LAYERS.replaced(x_edges_km=X_EDGES, y_edges_km=Y_EDGES, groups=None)
KEYS = {
    "kind": '"tomography"', "picks": '"picks.pha"', "stations": '"network.csv"', "model": '"layers.txt"',
    "solver": '"scipy"',
    "blocks": f"{{centre = {list(CENTRE)}, x_edges_km = {X_EDGES}, y_edges_km = {Y_EDGES}}}",
}  # fmt: skip
CHOICES = {
    "iterations": 3, "best_1d_iterations": 1, "smoothing": 0.3, "fixed_layers": [6], "station_terms": True,
    "holdout": 0.1, "seed": 5, "resolution": True, "checkerboard": 1, "spikes": 2, "trade_off": True,
}  # fmt: skip


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """With job.h5, which has every optional result."""
    folder = tmp_path_factory.mktemp("tomography") / "séisme 'a' $b"
    folder.mkdir()
    write_inputs(folder, misplaced(survey(chequered(blocks(20))[0], 30, 12, tracer="layered")))
    choices = {key: str(value).lower() for key, value in CHOICES.items()}
    seisbatch("run", write_toml(folder / "job.toml", KEYS | choices))
    return folder


@pytest.fixture(scope="module")
def result(folder):
    return package.open(folder / "job.h5")


def exported(folder, tmp_path, file_format):
    seisbatch("export", folder / "job.h5", "--format", file_format, "-o", tmp_path / file_format)
    return tmp_path / file_format


def problem_of(folder, **changes):
    return prepare(write_toml(folder / "other.toml", KEYS, **changes), None).problem


def test_a_job_stores_what_the_function_returns(folder, result):
    picks = package.read_picks(folder / "picks.pha", folder / "network.csv")
    with threadpool_limits(1):  # as in a job, so that sums are in the same order
        computed = package.invert_travel_times(picks, START, **CHOICES)
    pairs = [
        (result.model.slowness, computed.model.slowness),
        (result.start.slowness, computed.start.slowness),
    ]
    for stored, fresh, first in ((result, computed, 3), (result.locations, computed.locations, 2)):
        names = (field.name for field in fields(stored)[first:] if field.name != "misfits")
        pairs += [(getattr(stored, name), getattr(fresh, name)) for name in names]
    assert list(result.misfits) == list(computed.misfits) == ["local", "local P", "local S", "held out"]
    for stored, fresh in (*pairs, *zip(result.misfits.values(), computed.misfits.values(), strict=True)):
        assert stored is not None
        np.testing.assert_array_equal(stored, fresh)


def test_a_job_stopped_between_updates_resumes_to_the_same_bits(folder, tmp_path, monkeypatch):
    output, step = tmp_path / "out.h5", Inversion.step

    def interrupted(inversion, number, state):
        if inversion.problem.step_name(number) == "update 2":
            raise KeyboardInterrupt
        return step(inversion, number, state)

    monkeypatch.setattr(Inversion, "step", interrupted)
    with pytest.raises((KeyboardInterrupt, package.SeisbatchError)):
        package.run(folder / "job.toml", output)
    assert not output.exists()
    log = seisbatch("run", folder / "job.toml", "-o", output).stderr
    assert [line[:8] for line in log.splitlines() if "weighted RMS" in line] == ["update 2", "update 3"]
    assert contents(output) == contents(folder / "job.h5")
    assert list(tmp_path.iterdir()) == [output]


def test_files_give_the_dampers_and_the_prior(folder, result):
    errors, unknowns = np.linspace(0.01, 0.05, 2 * len(START)).reshape(2, -1), 2 * len(START)
    (folder / "errors").write_text(block_values_text(START, errors * START.slowness))
    (folder / "slow").write_text(block_values_text(START, result.model.slowness))
    matrix = sparse.diags_array([-1.0, 3.0, -1.0], offsets=[-1, 0, 1], shape=(unknowns, unknowns))
    io.mmwrite(folder / "inverse.mtx", matrix)
    files = {"slowness_error": '"errors"', "inverse_covariance": '"inverse.mtx"'}
    for prior in ('"slow"', '"job.h5"'):
        settings = problem_of(folder, prior=prior, **files).settings
        # The files have seven decimals of s/km.
        assert abs(settings.prior.slowness - result.model.slowness).max() < 1e-7
        assert abs((settings.slowness_error - errors) * START.slowness).max() < 1e-7
        assert np.array_equal(settings.inverse_covariance.toarray(), matrix.toarray())


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("1 2 3\n", "not in Matrix Market form"),
        ("%%MatrixMarket matrix coordinate real general\n144 144 2\n1 1 one\n", "not in Matrix Market form"),
        ("%%MatrixMarket matrix array real general\n1000000 1000000\n1\n", "in 144 rows and columns"),
        ("%%MatrixMarket matrix coordinate complex general\n144 144 1\n1 1 1 1\n", "give real numbers"),
    ],
)
def test_a_bad_matrix_gives_one_message(folder, text, message):
    (folder / "bad.mtx").write_text(text)
    assert message in refused("check", write_toml(folder / "bad.toml", KEYS, inverse_covariance='"bad.mtx"'))


def test_shots_join_the_local_events(folder):
    picks = problem_of(folder, shots='"picks.pha"').picks
    assert picks.events.kind.tolist() == [0] * 30 + [1] * 30
    assert np.array_equal(*np.split(picks.time_s, 2))


def test_scaling_factors_of_the_blocks_are_not_dropped_in_silence(folder):
    (folder / "blck").write_text("2 2 0.5 1\n-40 40\n-40 40\n" * 6)
    job = write_toml(folder / "other.toml", KEYS, blocks=f'{{centre = {list(CENTRE)}, file = "blck"}}')
    assert "scaling factors are not used" in seisbatch("check", job).stderr


def test_a_result_is_the_model_of_a_later_job(folder, result):
    assert np.array_equal(problem_of(folder, model='"job.h5"', blocks=None).model.vp, result.model.vp)
    finer = problem_of(folder, model='"job.h5"', blocks=f"{{centre = {list(CENTRE)}, size_km = 5}}").model
    expected = result.model.vp[result.model.blocks_at(*finer.cell_centres())]
    assert finer.vp == pytest.approx(expected, rel=1e-12)


def test_csv_has_every_cell_and_the_station_terms(folder, result, tmp_path):
    tables = exported(folder, tmp_path, "csv")
    rows = list(csv.DictReader((tables / "blocks.csv").read_text().splitlines()))
    cells = {name: np.array([float(row[name] or "nan") for row in rows]) for name in rows[0]}
    at = result.model.blocks_at(cells["x_km"], cells["y_km"], cells["depth_km"])
    assert sorted(at) == list(range(len(START)))
    for name, values in (("vs", result.model.vs), ("relative_error_p", result.relative_error[0])):
        np.testing.assert_allclose(cells[name], values[at], rtol=1e-8)
    again = package.read_picks(tables / "picks.csv", tables / "stations.csv", events=tables / "events.csv")
    assert result.station_terms_s.all()
    assert again.stations.corrections_s == pytest.approx(result.station_terms_s, rel=1e-8)
    assert again.stations.depth_km == pytest.approx(result.locations.picks.stations.depth_km, rel=1e-8)
    assert distances_km(again.events, result.locations).max() < 1e-4


def test_obspy_reads_the_quakeml(folder, result, tmp_path):
    events = obspy.read_events(str(exported(folder, tmp_path, "quakeml")))
    assert [event.origins[0].depth / 1000 for event in events] == pytest.approx(result.locations.depth_km)


def test_netcdf_has_each_value_at_its_place(folder, result, tmp_path):
    with io.netcdf_file(exported(folder, tmp_path, "netcdf"), mmap=False) as file:
        grid = {name: variable[:] for name, variable in file.variables.items()}
        assert (file.variables["vp"].dimensions, file.variables["vp"].units) == (("depth", "y", "x"), b"km/s")
    assert grid["y_bounds"].tolist() == [[-45, -10], [-10, 10], [10, 40]]
    x, y = result.model.frame.to_local(grid["latitude"], grid["longitude"])
    at = result.model.blocks_at(x, y, grid["depth"][:, None, None])
    for name, values in (
        ("vp", result.model.vp),
        ("hits_s", result.hits[1]),
        ("checkerboard_in", result.checkerboard[0]),
        ("spikes_p", result.spikes[1]),
    ):
        assert np.array_equal(grid[name], values[at])


def test_vtk_has_each_value_at_its_place(folder, result, tmp_path):
    lines = (exported(folder, tmp_path, "vtk") / "model.vtk").read_text().splitlines()
    assert lines[4] == "DIMENSIONS 5 4 7"
    x, y, height = ((edges[1:] + edges[:-1]) / 2 for edges in (np.loadtxt([lines[at]]) for at in (6, 8, 10)))
    first = lines.index("SCALARS vs double 1") + 2
    at = result.model.blocks_at(x, y[:, None], -height[:, None, None]).ravel()
    assert np.loadtxt(lines[first : first + len(at)]) == pytest.approx(result.model.vs[at], rel=1e-6)


def test_the_manuals_files_read_back_as_a_model(folder, result, tmp_path):
    old = exported(folder, tmp_path, "sphypit")
    files = f'file = "{old}/blck", groups = "{old}/reparm", slowness = "{old}/nslow"'
    model = problem_of(folder, model=f'"{old}/vel1d"', blocks=f"{{centre = {list(CENTRE)}, {files}}}").model
    places = result.model.cell_centres()
    assert np.array_equal(model.cell_centres(), places)
    assert abs(model.slowness[:, model.blocks_at(*places)] - result.model.slowness).max() < 1e-7
    hits = np.array((old / "hitmap").read_text().split(), int).reshape(2, 6, 3, 4)
    assert np.array_equal(hits[:, :, ::-1].reshape(2, -1), result.hits)
    assert {"nhead", "frac", "resol", "total", "telres", "parms"} < {path.name for path in old.iterdir()}


@pytest.mark.parametrize("view", VIEWS)
def test_each_view_is_drawn(result, tmp_path, view):
    plot(result, view=view).savefig(tmp_path / "out.png", dpi=40)
    assert 0.005 < (imread(tmp_path / "out.png")[..., :3].min(axis=2) < 0.8).mean() < 0.9


def test_maps_show_the_chosen_phase_where_it_has_rays(folder, result, tmp_path):
    seisbatch("plot", folder / "job.h5", "--view", "checkerboard", "--phase", "S", "-o", tmp_path / "out.svg")
    assert "Vs recovered" in (tmp_path / "out.svg").read_text()
    shown = plot(result, view="resolution", phase="S").axes[0].collections[0].get_array()
    hits, resolution = (result.model.in_layer(rows[1], 0) for rows in (result.hits, result.resolution))
    assert 0 < np.count_nonzero(hits < 5) < hits.size
    np.testing.assert_array_equal(shown.filled(np.nan), np.where(hits < 5, np.nan, resolution))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"view": "spikes"}, "set the key spikes"),
        ({"view": "trade-off"}, "set trade_off = true"),
        ({"view": "residuals", "phase": "S"}, "--phase does not apply"),
        ({"view": "rays"}, "sections"),
    ],
)
def test_a_view_that_cannot_be_drawn_says_why(result, options, message):
    with pytest.raises(package.InputError, match=message):
        plot(replace(result, spikes=None, trade_off=None), **options)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"iteration": 2}, "iteration"),
        ({"picks": None}, "add it, or shots or teleseisms"),
        ({"probes": 10}, "goes with resolution"),
        ({"seed": 1}, "goes with holdout or"),
        ({"station_error_s": 1}, "goes with station_terms"),
        ({"teleseism_cutoff_s": 1}, "goes with teleseisms"),
        ({"relocate": "false", "max_steps": 5}, "goes with relocate"),
        ({"picks": None, "shots": '"picks.pha"', "fix_depth": "true"}, "goes with picks"),
        ({"blocks": None, "smoothing": 1}, "not divided"),
        ({"slowness_error": [0.1, 0.2, 0.3]}, "one for each of 6 layers"),
        ({"slowness_error": "true"}, "no switch"),
        ({"fixed_layers": [0]}, "number them from 1 to 6"),
        ({"prior": '"layers.txt"'}, "72 blocks need 144"),
        ({"petsc_options": '"-ksp_type gmres"'}, "SciPy takes none"),
        ({"model": '"job.h5"', "vp_vs": 1.7}, "has S speeds"),
    ],
)
def test_a_bad_key_is_refused_and_nothing_is_written(folder, tmp_path, changes, message):
    with pytest.raises(package.InputError, match=message):
        package.run(write_toml(folder / "bad.toml", KEYS, **changes), tmp_path / "out.h5")
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("changes", "ranks", "message"),
    [
        ({"blocks": "{size_km = 20, tops_km = [0, 5]}"}, 1, "above the model's top at 0 km"),
        ({}, 2, "SciPy solves on one rank"),
        ({"min_hits": 100_000}, 1, "no block that may change"),
    ],
)
def test_a_failure_gives_one_message_and_no_result(folder, tmp_path, changes, ranks, message):
    job = write_toml(folder / "bad.toml", KEYS, **changes)
    assert message in refused("run", job, "-n", ranks, "-o", tmp_path / "out.h5")
    assert not (tmp_path / "out.h5").exists()


def test_format_1_opens_whole():
    old = package.open(DATA / "tomography_format_1.h5")
    assert [field.name for field in fields(old) if getattr(old, field.name) is None] == []
    with h5py.File(DATA / "tomography_format_1.h5") as file:
        for name, stored in file["inversion"].items():
            np.testing.assert_array_equal(getattr(old, name), stored[()], name)
        assert np.array_equal(old.misfits["held out"], file["misfits/held out"])
    assert (old.model.shapes.tolist(), old.model.frame.rotation_deg) == ([[2, 3], [1, 2]], 20)
    fresh = package.invert_travel_times(
        old.locations.picks, old.start, iterations=1, tracer="layered", station_terms=True, holdout=0.1
    )
    change = abs(old.model.vp - old.start.vp).max()
    # The update follows locations that end within a small part of their errors.
    assert abs(fresh.model.vp - old.model.vp).max() < 0.05 * change
