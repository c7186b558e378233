import shutil

import numpy as np
import pytest
from support import faults
from support.commands import DATA, refused, seisbatch
from support.models import MODEL_TEXT, write_job
from support.results import contents

import seisbatch as package
from seisbatch.jobs.api import prepare


def sweep_job(folder, table, **keys):
    job = write_job(folder, **keys)
    job.write_text(f"{job.read_text()}\n{table}\n")
    return job


def test_each_member_has_the_bits_of_its_own_job(tmp_path):
    for number, speed in ((10, "3.5"), (2, "3.4")):
        (tmp_path / f"model {number}.mod").write_text(MODEL_TEXT.replace("3.6", speed))
    job = sweep_job(
        tmp_path, '[sweep]\nmodel = "model *.mod"\npulse.duration_s = { start = 2, stop = 4, step = 2 }'
    )
    seisbatch("run", job, "-n", 3)
    sweep = package.open(tmp_path / "job.h5")
    assert [tuple(changes.values()) for changes in sweep.settings] == [
        (f"model {number}.mod", duration) for number in (2, 10) for duration in (2, 4)
    ]
    assert [library.pulse.duration_s for library in sweep] == [2, 4, 2, 4]
    for changes, path in zip(sweep.settings, sweep.paths, strict=True):
        alone = write_job(tmp_path, pulse=f"{{ duration_s = {changes['pulse.duration_s']} }}")
        alone.write_text(alone.read_text().replace("two.mod", changes["model"]))
        assert contents(path) == contents(package.run(alone, tmp_path / "alone.h5", overwrite=True))
    assert "such as" in refused("plot", tmp_path / "job.h5")
    seisbatch("export", sweep.paths[3], "--format", "file96", cwd=tmp_path)


def test_many_events_against_one_catalogue(serial_result, tmp_path):
    job = faults.copy_job(serial_result("seismograms"), tmp_path)
    deeper = (tmp_path / "CMTSOLUTION").read_text().replace("28.6", "300.0")
    (tmp_path / "deep").write_text(deeper)
    text = job.read_text()
    job.write_text(f'{text}[[sweep]]\nsources = "deep"\nnpts = 500\n[[sweep]]\n')
    sweep = package.open(package.run(job))
    assert sweep.settings == [{"sources": "deep", "npts": 500}, {}]
    assert (sweep[0].sources[0].depth_km, sweep[0].traces.shape[-1]) == (300, 500)
    assert contents(sweep.paths[1]) == contents(serial_result("seismograms"))


def test_tomographies_take_turns_on_all_ranks_and_resume(serial_result, tmp_path):
    job = faults.copy_job(serial_result("tomography"), tmp_path)
    job.write_text(f"{job.read_text()}[sweep]\niterations = [1, 3]\n")
    assert "a broken task" in faults.failure([*faults.SABOTAGE, "stop", "run", job])
    assert "2 of them saved" in seisbatch("run", job, "-n", 2).stderr
    sweep = package.open(tmp_path / "job.h5")
    assert faults.is_same("tomography", sweep.paths[1], serial_result("tomography"))
    assert np.allclose(sweep[0].misfits["local"], sweep[1].misfits["local"][:2])


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ("[sweep]", "sweep: it lists nothing"),
        ("[sweep]\nnpts = []", r"sweep.npts: \[\] cannot be used"),
        ("[sweep]\nnpts = 64", "sweep.npts: 64 cannot be used; give a list"),
        ("[sweep]\nnpst = [64]", "sweep.npst: there is no such key"),
        ("[sweep]\ndt_s = [0.5, -1]", r"sweep.dt_s: .* \(in member 1 of the sweep: dt_s = -1\)"),
        ('[sweep]\nmodel = "*.txt"', "sweep.model: no file is like"),
        ('[sweep]\noutput = ["a.h5"]', "sweep.output: this key is the same for all"),
        ("[sweep]\nnpts.x = [1]", "sweep.npts.x: npts is not a table"),
        ("[sweep]\nnpts = { start = 1, stop = 2 }", "sweep.npts.step: this key is missing"),
    ],
)
def test_mistakes_are_blamed_on_the_sweeps_line(tmp_path, table, message):
    job = sweep_job(tmp_path, table)
    with pytest.raises(package.SeisbatchError, match=f"line {len(job.read_text().splitlines())}: {message}"):
        prepare(job, None)


def test_too_many_members_are_refused_at_once(tmp_path):
    ranges = "".join(
        f"{key} = {{ start = 1, stop = 1000, step = 1 }}\n" for key in ("npts", "dt_s", "start_s")
    )
    assert "1,000,000,000 members" in refused("check", sweep_job(tmp_path, f"[sweep]\n{ranges}"))


def test_only_a_sweeps_own_results_are_replaced_and_only_when_asked(tmp_path):
    job, members = sweep_job(tmp_path, "[sweep]\nnpts = [32, 64, 128]"), tmp_path / "job.h5.members"
    package.run(job).unlink()
    assert "--overwrite" in refused("run", job)
    package.run(sweep_job(tmp_path, "[sweep]\nnpts = [32]"), overwrite=True)
    assert [path.name for path in members.iterdir()] == ["0.h5"]
    (members / "notes").write_text("mine")
    assert "holds other things" in refused("run", job, "--overwrite")
    shutil.rmtree(members)
    with pytest.raises(package.InputError, match="keep that folder"):
        package.open(tmp_path / "job.h5")[0]


def test_format_1_opens():
    sweep = package.open(DATA / "sweep_format_1.h5")
    assert (sweep.kind, sweep.settings) == ("greens", [{"source_depths_km": 3}, {"source_depths_km": 9}])
    assert [library.survey.source_depths_km.tolist() for library in sweep] == [[3], [9]]
