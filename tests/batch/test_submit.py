"""The scripts that `submit` writes, without SLURM."""

import os
import subprocess

import pytest
from hypothesis import given
from hypothesis import strategies as st
from support.commands import ROOT, execute, refused, seisbatch
from support.models import write_job

from seisbatch.batch.slurm.scripts import Request, script, word
from seisbatch.errors import InputError
from seisbatch.jobs.jobfile import JobFile
from seisbatch.jobs.slurm import request_for


@pytest.fixture(autouse=True)
def no_profile(monkeypatch, tmp_path):
    monkeypatch.setenv("XDG_CONFIG_HOME", str(tmp_path / "config"))
    monkeypatch.delenv("SEISBATCH_PROFILE", raising=False)


def job_with(folder, table):
    job = write_job(folder)
    job.write_text(f"{job.read_text()}\n[slurm]\n{table}\n")
    return job


def request(folder, table="", profile=None, **flags):
    return request_for(JobFile(job_with(folder, table)), profile, flags)


@given(
    st.one_of(st.binary(), st.text("\n\r '\"\\$`!#{}%é\u2028").map(str.encode)).filter(
        lambda raw: 0 not in raw
    )
)
def test_any_name_is_one_word_on_one_line(raw):
    quoted = word(os.fsdecode(raw))
    assert quoted.isprintable()
    assert (
        subprocess.run(["bash"], input=f"printf '<%s>' {quoted}".encode(), capture_output=True).stdout
        == b"<%s>" % raw
    )


def test_modules_setup_and_launcher_reach_the_shell_as_given(tmp_path):
    setup = "module() { printf '[%s]' \"$@\"; }"
    asked = Request(
        "name", 4, modules=["a b", "$(c)"], setup="printf set-up", launcher=["printf", "<%s>", "-n{ranks}"]
    )
    assert (
        execute(["bash", "-c", f"{setup}\n{script(asked, 'run', 'log')}"]).stdout
        == "[load][a b][$(c)]set-up<-n4><run>"
    )


@pytest.mark.parametrize(
    ("status", "state", "restarts", "requeued"),
    [
        (0, "RUNNING None", 0, False),
        (1, "RUNNING None", 0, False),
        (75, "RUNNING None", 19, True),
        (75, "RUNNING None", 20, False),
        (75, "COMPLETING TimeLimit", 0, True),
        (75, "COMPLETING None", 0, False),
    ],
)
def test_only_a_stopped_job_requeues_itself_and_not_for_ever(status, state, restarts, requeued):
    fakes = f'squeue() {{ echo {state}; }}; scontrol() {{ echo "$@"; }}\n'
    variables = {"SLURM_JOB_ID": "7", "SLURM_ARRAY_JOB_ID": "7", "SLURM_ARRAY_TASK_ID": "3"}
    text = script(Request("name", launcher=()), f"(exit {status})", "log")
    done = execute(
        ["bash", "-c", fakes + text], env=variables | {"SLURM_RESTART_COUNT": str(restarts)}, check=False
    )
    assert (done.returncode, done.stdout) == (status, "requeue 7_3\n" * requeued)


def test_flags_count_before_the_job_and_the_job_before_the_profile(tmp_path):
    (tmp_path / "config/seisbatch").mkdir(parents=True)
    (tmp_path / "config/seisbatch/slurm.toml").write_text(
        'partition = "site"\naccount = "site"\nmemory = "1.5 GB"'
    )
    (tmp_path / "config/seisbatch/gpu.toml").write_bytes(b'\xef\xbb\xbf[slurm]\r\n\tmodules = "gcc mpi"\r\n')
    found = request(tmp_path, 'partition = "job"\naccount = "job"', account="flag")
    assert (found.partition, found.account, found.memory) == ("job", "flag", "1536M")
    assert request(tmp_path, profile="gpu") == Request("job", modules=["gcc", "mpi"])
    assert request(tmp_path, profile=str(ROOT / "slurm/profile.toml")).ranks == 32


@pytest.mark.parametrize(
    ("text", "clock"),
    [("90", "01:30:00"), ("2:30", "00:02:30"), ("2:30:00", "02:30:00"), ("1-12", "1-12:00:00"),
     ("2-3:04", "2-03:04:00"), ("1-0:00:05", "1-00:00:05"), ("36:00:00", "1-12:00:00"),
     ("2.5 h", "02:30:00")],
)  # fmt: skip
def test_times_mean_what_they_do_to_slurm(tmp_path, text, clock):
    assert f"#SBATCH --time={clock}\n" in script(request(tmp_path, time=text), "run", "log")


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ('partion = "a"', "slurm.partion: there is no such key; did you mean partition"),
        ('partition = "a\\n#SBATCH --hold"', "slurm.partition: .* one line"),
        ('time = "soon"', "slurm.time: 'soon'"),
        ("time = 0", "slurm.time: '0'"),
        ('memory = "lots"', "slurm.memory: 'lots'"),
        ("ranks = 0", "slurm.ranks: 0"),
        ('options = ["rm -r"]', "slurm.options: .* --name=value"),
        ('options = ["--array=1-3"]', "slurm.options: .* submit --array"),
        ('launcher = "srun \'"', "slurm.launcher: .* quote"),
    ],
)
def test_a_bad_setting_is_blamed_by_line(tmp_path, table, message):
    lines = job_with(tmp_path, table).read_text().count("\n")
    with pytest.raises(InputError, match=f"job.toml, line {lines}: {message}"):
        request(tmp_path, table)


def test_a_dry_run_prints_what_is_missing_and_writes_nothing(tmp_path):
    job = job_with(tmp_path, 'account = "my account"\noptions = ["--qos=long"]')
    seisbatch("run", job, "--shard", "1/4")
    before = sorted(tmp_path.rglob("*"))
    array, merge = seisbatch("submit", job, "--array", 4, "-n", 3, "--dry-run").stdout.split("#!/bin/bash")[
        1:
    ]
    for directive in ("--array=0,2-3", "--ntasks=3", '--account="my account"', "--qos=long"):
        assert f"#SBATCH {directive}\n" in array
    assert "#SBATCH --ntasks=1\n" in merge
    assert "--dependency=afterok" in merge
    assert sorted(tmp_path.rglob("*")) == before


def test_mistakes_in_submitting(tmp_path):
    job = write_job(tmp_path)
    assert "--array 0" in refused("submit", job, "--array", 0)
    assert "--time: 'soon'" in refused("submit", job, "--time", "soon")
    assert "no profile absent" in refused("submit", job, "--profile", "absent")
    assert "--dry-run" in refused("submit", job, env={"PATH": str(tmp_path)})
    assert "did you mean memory" in refused("check", job_with(tmp_path, "memroy = 1"))
    assert not list(tmp_path.glob("job.h5*"))
