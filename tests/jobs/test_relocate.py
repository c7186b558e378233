"""The kind `relocate`, as commands."""

import csv
from dataclasses import fields, replace

import h5py
import numpy as np
import obspy
import pytest
from matplotlib.image import imread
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

import seisbatch as package
from seisbatch.formats.sphypit.model import block_values_text
from seisbatch.jobs.relocate.outputs import plot

KEYS = {"kind": '"relocate"', "picks": '"picks.pha"', "stations": '"network.csv"', "model": '"layers.txt"'}
CHOICES = {"pick_error_s": [0.02, 0.04], "phase_weights": [1, 0.5], "residual_cutoff_s": 3}
COLUMNS = [field.name for field in fields(package.results.Locations)[2:]]
FAILED = [3, 7]


@pytest.fixture(scope="module")
def truth():
    return survey(LAYERS, events=20, stations=12)


@pytest.fixture(scope="module")
def folder(tmp_path_factory, truth):
    """With job.h5, in which two events have just two picks."""
    folder = tmp_path_factory.mktemp("relocate") / "séisme 'a' $b"
    folder.mkdir()
    write_inputs(folder, misplaced(truth).chosen(~np.isin(truth.event, FAILED) | (truth.station < 1)))
    (folder / "log").write_text(seisbatch("run", write_toml(folder / "job.toml", KEYS | CHOICES)).stderr)
    return folder


@pytest.fixture(scope="module")
def found(folder):
    return package.open(folder / "job.h5")


def test_a_job_stores_what_the_function_returns(folder, found, truth):
    picks = package.read_picks(folder / "picks.pha", folder / "network.csv", pick_error_s=[0.02, 0.04])
    computed = package.relocate(
        replace(picks, weight=picks.weight * np.where(picks.phase, 0.5, 1)),
        package.BlockModel(LAYERS.tops_km, LAYERS.vp, LAYERS.vs),
        residual_cutoff_s=3,
    )
    for name in COLUMNS:
        np.testing.assert_array_equal(getattr(found, name), getattr(computed, name), name)
    # The starts are 2 km off, and the file's times are rounded to 1 ms, which is some metres.
    assert np.median(distances_km(found, truth.events)[found.located]) < 0.02


def test_bits_do_not_depend_on_the_ranks_in_a_3d_model(tmp_path):
    model = chequered(blocks(20))[0]
    write_inputs(tmp_path, misplaced(survey(model, events=3200, stations=8, tracer="layered")))
    (tmp_path / "slow").write_text(block_values_text(model, model.slowness))
    edges = model.x_edges_km[0].tolist()
    table = f'{{centre = {list(CENTRE)}, x_edges_km = {edges}, y_edges_km = {edges}, slowness = "slow"}}'
    job = write_toml(tmp_path / "job.toml", KEYS, blocks=table, max_steps=3)
    for ranks in (1, 2):
        log = seisbatch("run", job, "-n", ranks, "-o", tmp_path / f"{ranks}.h5").stderr
        assert "in a 3-D model" in log
        assert f"2 tasks on {ranks} rank" in log
    assert contents(tmp_path / "1.h5") == contents(tmp_path / "2.h5")
    # The file has seven decimals of s/km.
    assert abs(package.open(tmp_path / "2.h5").model.slowness - model.slowness).max() < 1e-7


def test_failed_events_are_flagged_rows_and_are_counted(folder, found):
    assert len(found) == 20
    assert np.flatnonzero(~found.located).tolist() == FAILED
    assert set(found.reasons[FAILED]) == {"too few picks"}
    assert np.isnan(found.rms_s[FAILED]).all()
    assert distances_km(found, found.picks.events)[FAILED].max() < 1e-6
    summary = "located 18 of 20 events; 2 failed: too few picks"
    assert summary in (folder / "log").read_text()
    assert summary in seisbatch("status", folder / "job.h5").stdout


def test_csv_reads_back_as_a_jobs_input(folder, found, tmp_path):
    seisbatch("export", folder / "job.h5", "--format", "csv", "-o", tmp_path / "csv")
    again = package.read_picks(
        tmp_path / "csv/picks.csv", folder / "network.csv", events=tmp_path / "csv/events.csv"
    )
    given = found.picks
    assert np.array_equal(
        [again.event, again.station, again.phase], [given.event, given.station, given.phase]
    )
    assert again.weight == pytest.approx(given.weight, rel=1e-8)
    # Nine digits of a degree are under a millimetre, and dates have microseconds.
    assert distances_km(again.events, found).max() < 1e-4
    shift = (again.events.time - given.events.time)[given.event]
    assert abs(again.time_s + shift - given.time_s).max() < 2e-6
    rows = list(csv.DictReader((tmp_path / "csv/events.csv").read_text().splitlines()))
    assert [row["status"] for row in rows] == found.reasons.tolist()
    for name, expected in (("rms_s", found.rms_s), ("major_km", found.ellipsoids()[0][:, 0])):
        np.testing.assert_allclose([float(row[name] or "nan") for row in rows], expected, rtol=1e-8)


def test_obspy_reads_the_quakeml(folder, found, tmp_path):
    seisbatch("export", folder / "job.h5", "--format", "quakeml", "-o", tmp_path / "out.xml")
    events = obspy.read_events(str(tmp_path / "out.xml"))
    assert [bool(event.origins) for event in events] == found.located.tolist()
    assert [len(event.picks) for event in events] == np.diff(found.picks.starts).tolist()
    assert events[FAILED[0]].comments[0].text == "too few picks"
    origins = [event.origins[0] for event in events if event.origins]
    np.testing.assert_allclose(
        [(each.time.timestamp, each.latitude, each.longitude, each.depth / 1000) for each in origins],
        np.column_stack([found.time, found.latitude, found.longitude, found.depth_km])[found.located],
        rtol=0,
        atol=1e-6,
    )


def test_vtk_has_the_located_events(folder, found, tmp_path):
    seisbatch("export", folder / "job.h5", "--format", "vtk", "-o", tmp_path / "vtk")
    lines = (tmp_path / "vtk/hypocentres.vtk").read_text().splitlines()
    points = np.loadtxt(lines[lines.index("POINTS 18 double") + 1 : lines.index("VERTICES 18 36")])
    places = [*found.frame.to_local(found.latitude, found.longitude), -found.depth_km]
    np.testing.assert_allclose(points, np.transpose(places)[found.located], rtol=1e-6)
    assert np.array_equal(
        np.loadtxt(lines[lines.index("SCALARS grade double 1") + 2 :]), found.grade[found.located]
    )


def test_the_manuals_files_hold_the_locations(folder, found, tmp_path):
    seisbatch("export", folder / "job.h5", "--format", "sphypit", "-o", tmp_path / "old")
    headers, profile = (np.loadtxt(tmp_path / "old" / name) for name in ("nhead", "prof"))
    # Each tolerance is the last decimal of its column.
    assert abs(headers[:, 5:7] - np.column_stack([found.latitude, found.longitude])).max() < 1e-5
    assert np.array_equal(headers[:, 10:12], np.column_stack([found.used, found.grade]))
    assert abs(profile[:, 2] - found.depth_km[found.located]).max() < 1e-3
    residuals = np.loadtxt(tmp_path / "old/picks", usecols=5)
    assert abs(residuals - found.residual_s[found.located[found.picks.event]]).max() < 1e-4


def test_each_view_is_drawn(folder, found, tmp_path):
    seisbatch("plot", folder / "job.h5", "--view", "residuals", "-o", tmp_path / "out.png")
    assert 0.001 < (imread(tmp_path / "out.png")[..., 2] < 0.5).mean() < 0.3
    *_, before, after = plot(found).axes
    assert np.array_equal(before.lines[0].get_ydata(), found.picks.events.depth_km[found.located])
    assert np.array_equal(after.lines[0].get_ydata(), found.depth_km[found.located])
    of_s = found.residual_s[(found.picks.phase == 1) & found.located[found.picks.event]]
    assert np.array_equal(plot(found, view="residuals").axes[3].lines[0].get_ydata(), of_s)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"residual_cutof_s": 1}, "residual_cutof_s"),
        ({"iterations": 2}, "iterations"),
        ({"picks": '"absent.pha"'}, "does not exist"),
        ({"picks": '"network.csv"'}, "not in a known format of picks"),
        ({"stations": None}, "does not say where its stations are"),
        ({"phase_weights": [0, 0]}, "factors for P and for S"),
        ({"first_residual_cutoff_s": 5}, "give that too"),
        ({"grid_spacing_km": 2}, "need no grid"),
        ({"vp_vs": 1.73}, "has S speeds"),
        ({"model": '"job.h5"'}, "give one of kind tomography"),
        ({"blocks": "{rotation_deg = 10}"}, "give one of: size_km"),
        ({"blocks": "{size_km = 0.001}"}, "make them larger"),
        ({"blocks": "{x_edges_km = [0, 1], y_edges_km = [0, 1]}"}, "edges count from a centre"),
        ({"blocks": "{size_km = 10, tops_km = [-2, 6, 4]}"}, "list the layers downwards"),
        ({"blocks": '{size_km = 10, slowness = "layers.txt"}'}, "has 18 values"),
    ],
)
def test_a_bad_key_is_refused_and_nothing_is_written(folder, tmp_path, changes, message):
    with pytest.raises(package.InputError, match=message):
        package.run(write_toml(folder / "bad.toml", KEYS, **changes), tmp_path / "out.h5")
    assert not list(tmp_path.iterdir())


def test_a_station_above_the_top_gives_one_message(folder, tmp_path):
    (folder / "low.txt").write_text("0 5.0 2.9\n6 6.0 3.45\n")
    job = write_toml(folder / "low.toml", KEYS, model='"low.txt"')
    assert "above the model's top at 0 km" in refused("run", job, "-n", 2, "-o", tmp_path / "out.h5")
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["plot", "job.h5", "--view", "maps"], "hypocentres"),
        (["plot", "job.h5", "--phase", "S"], "--phase"),
        (["export", "job.h5", "--format", "netcdf"], "choose from csv"),
    ],
)
def test_mistakes_leave_nothing_behind(folder, words, message):
    before = sorted(folder.iterdir())
    assert message in refused(*words, cwd=folder)
    assert sorted(folder.iterdir()) == before


def test_format_1_opens_whole():
    old = package.open(DATA / "relocate_format_1.h5")
    with h5py.File(DATA / "relocate_format_1.h5") as file:
        tables = {"stations": old.picks.stations, "events": old.picks.events, "picks": old.picks}
        for group, table in (tables | {"locations": old}).items():
            for name, stored in file[group].items():
                values = stored.asstr()[()] if stored.dtype == object else stored[()]
                np.testing.assert_array_equal(getattr(table, name), values, f"{group}/{name}")
    fresh = package.relocate(old.picks, old.model)
    assert fresh.located.tolist() == old.located.tolist() == [True] * 5 + [False]
    # A search ends within a small part of a standard error, which is about 0.3 km here.
    assert distances_km(fresh, old).max() < 0.05
