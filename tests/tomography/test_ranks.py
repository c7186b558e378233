"""PETSc on real ranks."""

import os
import signal
import subprocess

import numpy as np
import pytest
from support import networks
from support.commands import SEISBATCH, execute, on_ranks, refused
from support.commands import seisbatch as command
from support.faults import SABOTAGE

import seisbatch

KEYS = {
    "kind": '"tomography"',
    "picks": '"picks.pha"',
    "stations": '"network.csv"',
    "model": '"layers.txt"',
    "iterations": 2,
    "smoothing": 1,
    "station_terms": "true",
    "resolution": "true",
    "checkerboard": 2,
    "solver_tolerance": 1e-10,
    "blocks.centre": list(networks.CENTRE),
    "blocks.x_edges_km": [-40, -20, -10, 0, 10, 20, 40],
    "blocks.y_edges_km": [-40, -20, -10, 0, 10, 20, 40],
}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder, model = tmp_path_factory.mktemp("ranks"), networks.chequered(networks.blocks())[0]
    picks = networks.survey(model, 40, 12, noise_s=0.02, tracer="layered")
    networks.write_inputs(folder, networks.misplaced(picks))
    return folder


def job(folder, ranks, **keys):
    path = networks.write_toml(folder / "job.toml", KEYS, **{key: f'"{text}"' for key, text in keys.items()})
    return "run", path, "--overwrite", "-n", ranks


def run(folder, ranks, **keys):
    command(*job(folder, ranks, **keys), cwd=folder)
    return seisbatch.open(folder / "job.h5")


@pytest.fixture(scope="module")
def by_scipy(folder):
    return {tracer: run(folder, 1, solver="scipy", tracer=tracer) for tracer in ("layered", "eikonal")}


@pytest.mark.parametrize(
    ("ranks", "tracer", "keys"),
    [
        (1, "layered", {"matrix": "unassembled"}),
        (2, "layered", {"matrix": "assembled"}),
        (2, "eikonal", {"matrix": "unassembled"}),
        (3, "layered", {"matrix": "unassembled"}),
        (3, "layered", {"petsc_options": "-ksp_type gmres -pc_type bjacobi -sub_pc_type lu"}),
    ],
)
def test_ranks_and_solvers_agree(folder, by_scipy, ranks, tracer, keys):
    found, expected = run(folder, ranks, solver="petsc", tracer=tracer, **keys), by_scipy[tracer]
    assert abs(expected.model.vp / expected.start.vp - 1).max() > 0.01
    np.testing.assert_allclose(found.model.slowness, expected.model.slowness, rtol=1e-7)
    np.testing.assert_allclose(found.locations.depth_km, expected.locations.depth_km, atol=1e-5)
    np.testing.assert_array_equal(found.hits, expected.hits)
    for name in ("station_terms_s", "resolution", "checkerboard"):
        np.testing.assert_allclose(getattr(found, name), getattr(expected, name), atol=1e-6)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ("-ksp_max_it 2", "did not converge"),
        ("-ksp_type preonly", "did not converge"),
        ("-ksp_type nonsense", "nonsense"),
        ("-ksp_tipe cg", "ksp_tipe"),
    ],
)
def test_a_failed_solve_is_an_error(folder, options, words):
    assert words in refused(*job(folder, 2, tracer="layered", petsc_options=options), cwd=folder)


@pytest.mark.parametrize(
    ("mishap", "ranks", "status", "words"),
    [
        ("signal", 1, os.EX_TEMPFAIL, "stopped by SIGTERM"),
        ("signal", 2, os.EX_TEMPFAIL, "stopped by SIGTERM"),
        ("memory", 2, 1, "rank 1: out of memory"),
    ],
)
def test_what_interrupts_a_product_is_not_blamed_on_petsc(folder, tmp_path, mishap, ranks, status, words):
    _, path, *_ = job(folder, ranks, solver="petsc", tracer="layered", matrix="unassembled")
    sabotaged = [*SABOTAGE, mishap, "run", path, "--output", tmp_path / "out.h5"]
    done = execute(on_ranks(ranks, sabotaged), check=False, timeout=60)
    assert words in done.stderr
    assert done.returncode == status


def test_a_killed_run_resumes_on_other_ranks(folder, by_scipy):
    arguments = [*SEISBATCH, *map(str, job(folder, 2, tracer="eikonal"))]
    with subprocess.Popen(arguments, stderr=subprocess.PIPE, text=True, start_new_session=True) as first:
        assert any("2 of 4 tasks" in line for line in first.stderr)
        os.killpg(first.pid, signal.SIGKILL)
    log = command(*job(folder, 3, tracer="eikonal")).stderr
    assert "update 2" in log
    assert "update 1" not in log
    found = seisbatch.open(folder / "job.h5")
    np.testing.assert_allclose(found.model.slowness, by_scipy["eikonal"].model.slowness, rtol=1e-7)
