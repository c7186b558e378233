import os
import pty
import signal
import subprocess
import sys
import time

import h5py
import numpy as np
import obspy
import pytest
from matplotlib.image import imread
from support.commands import ROOT, SEISBATCH, descendants, execute, on_ranks, refused, seisbatch
from support.cps import read_blocks, relative_l2
from support.models import MODEL_TEXT, write_job
from support.results import contents

import seisbatch as package


@pytest.fixture(scope="module")
def result(tmp_path_factory):
    folder = tmp_path_factory.mktemp("run") / "séisme 'a' $b"
    folder.mkdir()
    seisbatch("run", write_job(folder, receiver_depths_km="[0, 0.0001]", start_s=-2, reduction_km_s=8))
    return folder / "job.h5"


def test_from_init_to_a_picture_on_two_ranks(tmp_path):
    seisbatch("init", "greens", cwd=tmp_path)
    assert (
        "8 source x 1 receiver depths x 100 distances"
        in seisbatch("check", "greens.toml", cwd=tmp_path).stdout
    )
    execute(on_ranks(2, [*SEISBATCH, "run", "greens.toml"]), tmp_path)
    assert "on 2 rank(s)" in seisbatch("status", "greens.h5", cwd=tmp_path).stdout
    seisbatch("plot", "greens.h5", cwd=tmp_path)
    assert 0.01 < (imread(tmp_path / "greens.png")[..., 0] < 0.3).mean() < 0.3
    assert sorted(path.name for path in tmp_path.iterdir()) == [
        "CUS.mod",
        "greens.h5",
        "greens.png",
        "greens.toml",
    ]


@pytest.mark.parametrize("ranks", [2, 3])
def test_bits_do_not_depend_on_the_number_of_ranks(result, tmp_path, ranks):
    seisbatch("run", result.with_suffix(".toml"), "-n", ranks, "--output", tmp_path / "out.h5")
    assert contents(tmp_path / "out.h5") == contents(result)
    with h5py.File(tmp_path / "out.h5") as file:
        assert file["provenance"].attrs["ranks"] == ranks


def test_nothing_is_overwritten_unasked(tmp_path):
    job, output = write_job(tmp_path), tmp_path / "job.h5"
    output.write_text("precious")
    assert "--overwrite" in refused("run", job)
    assert "--overwrite" in refused("run", job, "-n", 2)
    assert output.read_text() == "precious"
    seisbatch("run", job, "-n", 2, "--overwrite")
    for file_format in ("file96", "sac", "grn"):
        command = ("export", output, "--format", file_format)
        seisbatch(*command, cwd=tmp_path)
        assert "--overwrite" in refused(*command, cwd=tmp_path)
        seisbatch(*command, "--overwrite", cwd=tmp_path)
    assert "the result itself" in refused("export", output, "--format", "grn", "-o", output, "--overwrite")
    (tmp_path / "greens.toml").write_text("mine")
    assert "exists already" in refused("init", "greens", tmp_path)
    assert not list(tmp_path.rglob("*.draft"))


def test_bad_input_gives_one_message_on_any_number_of_ranks(tmp_path):
    job = write_job(tmp_path, model=MODEL_TEXT.replace("3.6", "7"))
    assert "two.mod, line 14: Vs 7 km/s" in refused("check", job)
    assert "two.mod, line 14: Vs 7 km/s" in refused("run", job, "-n", 3)
    done = execute(on_ranks(2, [*SEISBATCH, "run", "séisme.toml"]), tmp_path, check=False)
    assert done.returncode != 0
    assert done.stderr.count("does not exist") == 1


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["frobnicate"], "invalid choice"),
        (["run", "job.toml", "-n", "0"], "-n 0"),
        (["run", "job.toml", "--checkpoint-seconds", "-1"], "give 0 or more"),
        (["status", "absent.h5"], "does not exist"),
        (["plot", "job.toml"], "not an HDF5 file"),
        (["plot", "job.h5", "--function", "ABC"], "choose from ZDD"),
        (["plot", "job.h5", "--source-depth", "4"], "the nearest is 3 km"),
        (["plot", "job.h5", "-o", "job.toml"], ".png"),
        (["export", "job.h5", "--format", "segy"], "choose from file96"),
        (["export", "job.h5", "--format", "grn", "--quantity", "velocity"], "hpulse96"),
        (["export", "job.h5", "--format", "file96", "--duration", "500"], "lasts 500 s"),
        (["legacy", "hspec97"], "no legacy program"),
    ],
)
def test_mistakes_leave_nothing_behind(result, words, message):
    before = sorted(result.parent.iterdir())
    assert message in refused(*words, cwd=result.parent)
    assert sorted(result.parent.iterdir()) == before


def test_exports_agree_with_the_library_and_with_hpulse96(result, tmp_path):
    choices = ("--pulse", "triangle", "--duration", 3, "--quantity", "displacement")
    expected = package.open(result).with_pulse(package.Pulse("triangle", 3), "displacement").traces()
    for words in (("file96", *choices), ("sac", *choices), ("hspec96.grn",)):
        seisbatch("export", result, "--format", *words, cwd=tmp_path)
    (tmp_path / "legacy.f96").write_text(
        seisbatch("legacy", "hpulse96", "-t", "-l", 3, "-D", cwd=tmp_path).stdout
    )
    for name in ("job.f96", "legacy.f96"):
        blocks = read_blocks(tmp_path / name)
        assert [block.place for block in blocks[:3]] == [(10, 3, 0), (10, 3, 0.0001), (10, 9, 0)]
        assert blocks[0].header[3].strip() == "CM"
        traces = np.reshape([list(block.traces.values()) for block in blocks], (3, 2, 2, 15, 64))
        assert relative_l2(traces.transpose(1, 2, 0, 3, 4), expected) < 1e-6
    assert len(list((tmp_path / "job_sac").iterdir())) == expected[..., 0].size
    (trace,) = obspy.read(str(tmp_path / "job_sac/00025.000_0009.000_0000.000.TSS.sac"))
    assert relative_l2(trace.data, expected[1, 0, 1, 7]) < 1e-6
    assert trace.stats.sac.b == -2 + 25 / 8


def test_another_shape_keeps_the_jobs_duration(tmp_path):
    seisbatch("run", write_job(tmp_path, method='"wholespace"', pulse="{ duration_s = 5, centred = true }"))
    text = seisbatch(
        "export", tmp_path / "job.h5", "--format", "file96", "-o", "-", "--pulse", "triangle"
    ).stdout
    assert text.splitlines()[9].strip() == "triangle 5 s centred"


def test_a_closed_pipe_is_quiet(result):
    command = [*SEISBATCH, "export", result, "--format", "file96", "-o", "-"]
    done = execute(["sh", "-c", '"$@" | head -n 1', "sh", *command])
    assert (done.stdout, done.stderr) == ("FILE21.02\n", "")


@pytest.mark.parametrize("ranks", [1, 2])
def test_a_terminal_gets_a_bar(tmp_path, ranks):
    ours, theirs = pty.openpty()
    command = [*SEISBATCH, "run", write_job(tmp_path), "-n", str(ranks)]
    subprocess.run(
        command, stderr=theirs, env=os.environ | {"TERM": "xterm", "PYTHONUTF8": "1"}, check=True, timeout=120
    )
    shown = os.read(ours, 65536).decode(errors="replace")
    os.close(ours)
    os.close(theirs)
    assert "━━━━" in shown
    assert "100% of the work" in shown


@pytest.mark.parametrize("how", ["terminate", "kill the ranks"])
def test_a_stopped_job_fails_and_then_resumes_to_the_same_bits(tmp_path, how):
    job = write_job(tmp_path, npts=4096, dt_s=0.1, source_depths_km=3, distances_km=40, tolerance=1e-5)
    command = [*SEISBATCH, "run", job, "-n", "2", "--checkpoint-seconds", "0"]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as run:
        while not list(tmp_path.glob("job.h5.parts/*.part")):
            assert run.poll() is None
            time.sleep(0.01)
        if how == "terminate":
            run.terminate()
        else:
            ranks = descendants(run.pid)[1:]
            if not ranks:
                pytest.skip("needs /proc to find the ranks")
            for pid in ranks:
                os.kill(pid, signal.SIGKILL)
        log = run.communicate(timeout=60)[1]
    assert run.returncode != 0
    assert "resume" in log
    assert "Traceback" not in log
    assert "saved by an earlier run" in seisbatch("run", job).stderr
    seisbatch("run", job, "-n", 2, "-o", tmp_path / "unbroken.h5")
    assert contents(tmp_path / "job.h5") == contents(tmp_path / "unbroken.h5")


def test_help_loads_no_numerics():
    imports = execute([sys.executable, "-X", "importtime", "-m", "seisbatch", "--help"]).stderr
    assert "argparse" in imports
    assert not any(name in imports for name in ("numpy", "pydantic", "h5py", "mpi4py", "rich"))


def test_the_documented_python_examples_run(tmp_path):
    for kind in ("greens", "relocate", "source"):
        seisbatch("init", kind, cwd=tmp_path)
    examples = [
        part.split("```")[0]
        for page in (
            "python",
            "greens",
            "fields",
            "plane-waves",
            "modes",
            "seismograms",
            "relocation",
            "tomography",
            "source",
        )
        for part in (ROOT / "docs" / f"{page}.md").read_text().split("```python\n")[1:]
    ]
    assert len(examples) >= 6
    execute([sys.executable, "-c", "\n".join(examples)], tmp_path)


def test_every_public_name_and_job_key_is_documented():
    from seisbatch.jobs.greens.schema import GreensKeys, PulseKeys
    from seisbatch.jobs.modes.schema import ModesKeys
    from seisbatch.jobs.relocate.model import BlockKeys
    from seisbatch.jobs.relocate.schema import RelocateKeys
    from seisbatch.jobs.seismograms.schema import SeismogramsKeys
    from seisbatch.jobs.source.schema import GuessKeys, RuptureKeys, SourceKeys
    from seisbatch.jobs.tomography.schema import TomographyKeys

    for name in package.__all__:
        assert getattr(package, name).__doc__
        assert f"`{name}" in (ROOT / "docs/python.md").read_text()
    for key in (*GreensKeys.model_fields, *(f"pulse.{name}" for name in PulseKeys.model_fields)):
        assert f"`{key}`" in (ROOT / "docs/greens.md").read_text()
    for page, keys in (
        ("modes.md", ModesKeys.model_fields),
        ("seismograms.md", SeismogramsKeys.model_fields),
        ("source.md", SourceKeys.model_fields | GuessKeys.model_fields | RuptureKeys.model_fields),
        ("relocation.md", RelocateKeys.model_fields),
        ("tomography.md", TomographyKeys.model_fields.keys() - RelocateKeys.model_fields.keys()),
        ("tomography.md", BlockKeys.model_fields),
    ):
        assert [key for key in keys if f"`{key}`" not in (ROOT / "docs" / page).read_text()] == []
