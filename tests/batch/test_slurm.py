"""Real slurmctld and slurmd, on loopback."""

import json
import os
import signal
import sys
from contextlib import suppress
from pathlib import Path

import pytest
from support import faults
from support.commands import ROOT, SEISBATCH, descendants, wait_for
from support.namespaces import local_slurm
from support.results import provenance

# It stands where the launcher's arguments name Python, and slows the tasks while there is a file named slow.
SLOWED = ["sh", "-c", 'shift 4; exec "$0" ' + f'{ROOT}/tests/support/sabotage.py slow "$@"', sys.executable]


@pytest.fixture(scope="module")
def cluster():
    with local_slurm() as running:
        yield running


@pytest.fixture
def slurm(cluster):
    yield cluster
    cluster("scancel", "--me")
    cluster.drain()


def slowed_job(result, folder, ranks=1):
    job = faults.copy_job(result, folder)
    launcher = json.dumps(["srun", "--mpi=pmi2", *SLOWED])
    job.write_text(f"{job.read_text()}[slurm]\nranks = {ranks}\nlauncher = {launcher}\n")
    (folder / "slow").touch()
    return job, folder / "job.h5"


def command_line(pid):
    with suppress(OSError):
        return Path(f"/proc/{pid}/cmdline").read_bytes()
    return b""


def logs(output):
    return "".join(
        path.read_text() for path in sorted(output.with_name(f"{output.name}.slurm").glob("*.log"))
    )


def submitted(slurm, job, *flags):
    slurm.seisbatch("submit", job, *flags)
    return json.loads(job.with_name("job.h5.slurm").joinpath("submitted.json").read_text())["jobs"]


def await_progress(output, runs=1):
    def have_advanced():
        notes = [
            json.loads(path.read_text()) for path in output.parent.glob("job.h5.parts/*.run/progress.json")
        ]
        return sum(note["seconds_left"] is not None for note in notes) >= runs

    wait_for(have_advanced)


@pytest.mark.parametrize("ending", ["%j", "\\n%j"])
def test_an_array_and_its_merge_give_serial_bits_under_any_name(slurm, serial_result, tmp_path, ending):
    folder = tmp_path / "a b'c\"d\n#SBATCH --hold\r\n$(touch x) `touch y`;é" / ending
    job = faults.copy_job(serial_result("greens"), folder).rename(folder / 'it\'s "my"\n#1 \\ job.toml')
    output = folder / "-out $HOME\n.h5"
    slurm.seisbatch("submit", job, "--array", 3, "--output", output, "--time", "10", "--memory", "1G")
    assert 'it\'s "my" #1 \\ job-merge' in slurm("squeue", "--format=%j").stdout.splitlines()
    assert "in the queue already" in slurm.seisbatch("submit", job, "--output", output, check=False).stderr
    slurm.drain()
    assert logs(output).count("is saved") == 3
    assert faults.is_same("greens", output, serial_result("greens"))
    assert not [path for path in tmp_path.rglob("*") if path.name in ("x", "y")]
    assert "nothing is submitted" in slurm.seisbatch("submit", job, "--output", output).stdout
    assert not slurm.jobs()


@pytest.mark.parametrize("kind", ["modes", "tomography"])
def test_srun_on_two_ranks(slurm, serial_result, tmp_path, kind):
    submitted(slurm, faults.copy_job(serial_result(kind), tmp_path), "-n", 2)
    slurm.drain()
    assert faults.is_same(kind, tmp_path / "job.h5", serial_result(kind))
    assert provenance(tmp_path / "job.h5")["ranks"] == 2


def test_warned_jobs_save_and_requeue_themselves(slurm, serial_result, tmp_path):
    """Side by side, since each restart takes SLURM some seconds."""
    cases = {"greens": (2, ["--batch", "--signal=USR1"]), "tomography": (2, ["--signal=TERM"])}
    jobs = {
        kind: slowed_job(serial_result(kind), tmp_path / kind, ranks) for kind, (ranks, _) in cases.items()
    }
    for kind, (job, output) in jobs.items():
        number = submitted(slurm, job)["job"]
        await_progress(output)
        slurm("scancel", *cases[kind][1], number)
        wait_for(lambda output=output: "stopped by SIG" in logs(output))
        job.with_name("slow").unlink()
    slurm.drain()
    for kind, (_, output) in jobs.items():
        assert faults.is_same(kind, output, serial_result(kind)), logs(output)
        assert 0 < provenance(output)["tasks_resumed"] < provenance(output)["tasks"]


def test_a_job_that_is_pre_empted_goes_on_afterwards(slurm, serial_result, tmp_path):
    job, output = slowed_job(serial_result("greens"), tmp_path, 2)
    submitted(slurm, job)
    await_progress(output)
    slurm("srun", "--partition=urgent", "--ntasks=4", "rm", "-f", tmp_path / "slow")
    slurm.drain()
    assert "PREEMPTION" in logs(output)
    assert faults.is_same("greens", output, serial_result("greens"))
    assert provenance(output)["tasks_resumed"] > 0


def test_an_element_requeues_itself_alone_and_the_merge_waits(slurm, serial_result, tmp_path):
    job, output = slowed_job(serial_result("greens"), tmp_path)
    numbers = submitted(slurm, job, "--array", 2)
    await_progress(output, runs=2)
    status = slurm.seisbatch("status", job).stdout
    slurm("scancel", "--batch", "--signal=USR1", f"{numbers['array']}_1")
    wait_for(lambda: "stopped by SIGUSR1" in logs(output))
    (tmp_path / "slow").unlink()
    slurm.drain()
    assert f"array {numbers['array']} (2 running), merge {numbers['merge']} (pending)" in status
    assert [logs(output).count(f"shard {number}/2: ") for number in (0, 1)] == [1, 2]
    assert faults.is_same("greens", output, serial_result("greens"))


def test_a_cancelled_element_stays_so_and_alone_is_submitted_again(slurm, serial_result, tmp_path):
    job, output = slowed_job(serial_result("greens"), tmp_path)
    array = submitted(slurm, job, "--array", 2)["array"]
    await_progress(output, runs=2)
    slurm("scancel", f"{array}_0")
    wait_for(lambda: "stopped by SIG" in logs(output))
    (tmp_path / "slow").unlink()
    slurm.drain()
    assert "in shard 0 of 2" in slurm.seisbatch("status", job).stdout
    submitted(slurm, job, "--array", 2)
    slurm.drain()
    assert [logs(output).count(f"shard {number}/2: ") for number in (0, 1)] == [2, 1]
    assert logs(output).count("saved by an earlier run") == 1
    assert faults.is_same("greens", output, serial_result("greens"))


def test_a_rank_that_dies_ends_the_job_which_is_not_requeued(slurm, serial_result, tmp_path):
    job, output = slowed_job(serial_result("greens"), tmp_path, 2)
    submitted(slurm, job)
    await_progress(output)
    ranks = [pid for pid in descendants(slurm.pid) if b"sabotage.py\0slow\0run" in command_line(pid)]
    os.kill(max(ranks), signal.SIGKILL)
    slurm.drain()
    assert logs(output).count("tasks on 2 ranks") == 1
    assert "stopped with" in slurm.seisbatch("status", job).stdout


def test_the_templates_work_by_hand(slurm, serial_result, tmp_path):
    job = faults.copy_job(serial_result("greens"), tmp_path)

    def sbatch(*words):
        return slurm("sbatch", "--parsable", *words, cwd=tmp_path).stdout.strip()

    sbatch("--ntasks=2", ROOT / "slurm/job.sbatch", job, "--output", "whole.h5")
    array = sbatch("--array=0-1", ROOT / "slurm/array.sbatch", 2, job)
    sbatch(f"--dependency=afterok:{array}", "--kill-on-invalid-dep=yes", ROOT / "slurm/merge.sbatch", job)
    slurm.drain()
    for name in ("whole.h5", "job.h5"):
        assert faults.is_same("greens", tmp_path / name, serial_result("greens"))


def test_srun_without_its_plug_in_is_stopped_with_the_cure(slurm, serial_result, tmp_path):
    job = faults.copy_job(serial_result("greens"), tmp_path)
    done = slurm("srun", "-n", 2, *SEISBATCH, "run", job, check=False)
    assert done.returncode == 1
    assert done.stderr.count("use srun --mpi=pmi2") == 1
    assert not list(tmp_path.glob("job.h5*"))
    assert "started 2 ranks as one job" in slurm("srun", "--mpi=pmi2", "-n", 2, *SEISBATCH, "doctor").stdout


def test_what_sbatch_refuses_is_one_message(slurm, serial_result, tmp_path):
    job = faults.copy_job(serial_result("greens"), tmp_path)
    done = slurm.seisbatch("submit", job, "--array", 2, "--partition", "no such", check=False)
    assert done.returncode == 1
    assert "invalid partition specified: no such" in done.stderr.splitlines()[-1]
    assert not slurm.jobs()
    assert not (tmp_path / "job.h5.parts").exists()
