"""Libraries for other programs."""

import json
import os
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import obspy
import pytest
from support import commands
from support.models import CRUST, OCEAN, UNIFORM, write_job

import seisbatch
from seisbatch import InputError, PointSource, Pulse, Survey, greens_functions, whole_space_functions
from seisbatch.jobs.greens.outputs import export

TENSOR = (1e15, -3e15, 0.5e15, 2e15, -1e15, 1.5e15)
SURVEY = Survey(source_depths_km=[9, 5, 7], distances_km=[20, 10, 30], dt_s=0.25, npts=128, start_s=-2)


# Pyrocko has an environment of its own, as under Python 3.11 it needs NumPy 1.
PYROCKO_PYTHON = Path(os.environ.get("PYROCKO_PYTHON", Path(sys.prefix, "pyrocko", "bin", "python")))


def assert_pyrocko_agrees(store, source, receiver_depth_km, library):
    """On the motion 20 km from a source 7 km deep, at an azimuth of 40°."""
    if not PYROCKO_PYTHON.exists():
        pytest.skip(f"needs Pyrocko in {PYROCKO_PYTHON}; set PYROCKO_PYTHON if it is elsewhere")
    forces = dict(zip(("fn", "fe", "fd"), source.force_ned_n, strict=True))
    north, east = 2e4 * np.cos(np.radians(40)), 2e4 * np.sin(np.radians(40))
    request = {
        "store": str(store),
        "source": {"depth": 7000}
        | (forces if any(source.force_ned_n) else {"m6": source.moment_tensor_ned_nm}),
        "target": {"north_shift": north, "east_shift": east, "depth": 1000 * receiver_depth_km},
    }
    reader = [PYROCKO_PYTHON, "-I", commands.ROOT / "tests/support/pyrocko_reader.py"]
    answer = json.loads(
        commands.execute(reader, stdin=json.dumps(request), env={"HOME": str(store.parent)}).stdout
    )
    assert answer["problems"] == 0
    assert answer["vp"] == 1000 * library.model.vp[library.model.layers_at(np.array([7.0]))[0]]

    where = {"distance_km": 20, "source_depth_km": 7, "receiver_depth_km": receiver_depth_km}
    ours = library.with_pulse(quantity="displacement").seismogram(
        source, azimuth=40, components="ZNE", **where
    )
    for (start, theirs), trace in zip(answer["traces"], (*ours[1:], ours[0]), strict=True):
        first = round((trace.stats.starttime.timestamp - start) / trace.stats.delta)
        np.testing.assert_allclose(theirs[first : first + 128], trace.data, atol=1e-5 * abs(trace.data).max())


@pytest.mark.parametrize(
    ("file_format", "source", "receivers"),
    [
        ("pyrocko", PointSource(TENSOR), [3]),
        ("pyrocko", PointSource(TENSOR), [3, 1]),
        ("pyrocko-forces", PointSource(force_ned_n=(1e9, -2e9, 3e9)), [3]),
    ],
)
def test_pyrocko_opens_the_store_and_makes_our_seismograms(tmp_path, file_format, source, receivers):
    survey = replace(SURVEY, receiver_depths_km=receivers)
    library = greens_functions(replace(OCEAN, name='it\'s: "wet" #1'), survey).with_pulse(Pulse(centred=True))
    export(library, file_format, tmp_path / "wet", overwrite=False)
    assert_pyrocko_agrees(tmp_path / "wet", source, 3, library)


def test_windows_between_samples_are_moved_onto_them(tmp_path):
    keys = {"source_depths_km": 7, "distances_km": "[10, 20]", "dt_s": 0.25, "npts": 128, "start_s": -3}
    job = write_job(tmp_path, **keys, reduction_km_s=7.3, method='"wholespace"', pulse="{ duration_s = 2 }")
    commands.seisbatch("export", seisbatch.run(job), "--format", "pyrocko", cwd=tmp_path)
    survey = Survey(source_depths_km=7, distances_km=20, dt_s=0.25, npts=128, start_s=-0.25)
    exact = whole_space_functions(seisbatch.read_model96(tmp_path / "two.mod"), survey)
    assert_pyrocko_agrees(
        tmp_path / "job_store", PointSource(TENSOR), 0, exact.with_pulse(Pulse(duration_s=2))
    )


def test_fk_files_give_our_seismograms_by_the_radiation_patterns_of_fk(tmp_path):
    """The patterns of Zhu and Rivera (2002), in which the azimuth counts from the strike."""
    library = greens_functions(CRUST, replace(SURVEY, source_depths_km=[7, 9.5]))
    export(library, "fk", tmp_path / "crust", overwrite=False)
    assert sorted(path.name for path in (tmp_path / "crust").iterdir()) == ["crust_7", "crust_9.5"]
    files = {
        path.suffix[1]: obspy.read(path, "SAC")[0] for path in (tmp_path / "crust/crust_7").glob("20.grn.*")
    }
    assert "".join(sorted(files)) == "0123456789abc"

    phi, dip, rake = np.radians([40 - 10, 55, 70])
    sin, cos = np.sin, np.cos
    vertical = [
        0.5 * sin(rake) * sin(2 * dip),
        -sin(phi) * sin(rake) * cos(2 * dip) + cos(phi) * cos(rake) * cos(dip),
        -sin(2 * phi) * cos(rake) * sin(dip) - 0.5 * cos(2 * phi) * sin(rake) * sin(2 * dip),
    ]
    transverse = [
        0,
        cos(phi) * sin(rake) * cos(2 * dip) + sin(phi) * cos(rake) * cos(dip),
        cos(2 * phi) * cos(rake) * sin(dip) - 0.5 * sin(2 * phi) * sin(rake) * sin(2 * dip),
    ]
    where = {"azimuth": 40, "distance_km": 20, "source_depth_km": 7}
    fault = library.seismogram(PointSource.double_couple(10, 55, 70, moment_nm=1e13), **where)
    blast = library.seismogram(PointSource.explosion(1e13), **where)
    for component, weights in enumerate((vertical, vertical, transverse)):
        theirs = 0.01 * sum(
            weight * files[str(3 * order + component)].data for order, weight in enumerate(weights)
        )
        np.testing.assert_allclose(theirs, fault[component].data, atol=1e-6 * abs(theirs).max())
        np.testing.assert_allclose(0.01 * files["abc"[component]].data, blast[component].data, rtol=1e-6)


def test_fk_headers_have_the_times_and_angles_that_cap_reads(tmp_path):
    library = whole_space_functions(UNIFORM, SURVEY)
    for overwrite in (False, True):
        export(library, "fk", tmp_path / "rock", overwrite=overwrite)
    header = obspy.read(tmp_path / "rock/rock_5/10.grn.0", "SAC")[0].stats.sac
    length, angle = np.hypot(5, 10), 180 - np.degrees(np.arctan(2))
    found = header.b, header.dist, header.t1, header.t2, header.user1, header.user2
    assert found == pytest.approx((-2, 10, length / 6, length / 3.5, angle, angle), rel=1e-5)
    with pytest.raises(InputError, match="exists already"):
        export(library, "fk", tmp_path / "rock", overwrite=False)


@pytest.mark.parametrize(
    ("file_format", "name", "changes", "options", "message"),
    [
        (
            "pyrocko",
            "out",
            {"distances_km": [10, 20, 50]},
            {},
            "evenly spaced distances, and these are 10 to 30",
        ),
        ("pyrocko", "my store", {}, {}, "as a store's name"),
        ("pyrocko", "out", {}, {"quantity": "velocity"}, "holds displacement"),
        ("pyrocko", "out", {"source_depths_km": [1, 5]}, {}, "at 1 km is in a fluid"),
        ("fk", "out", {"receiver_depths_km": [3, 4]}, {}, "one receiver depth"),
        ("fk", "out", {"distances_km": [5, 5, 6]}, {}, "comes twice"),
        ("csv", "out", {}, {}, "static results"),
    ],
)
def test_what_a_format_cannot_hold_is_refused(tmp_path, file_format, name, changes, options, message):
    library = greens_functions(OCEAN, replace(SURVEY, dt_s=2, npts=8, **changes))
    with pytest.raises(InputError, match=message):
        export(library, file_format, tmp_path / name, overwrite=False, **options)
    assert not list(tmp_path.iterdir())
