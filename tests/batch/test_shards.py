import subprocess
import sys

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support.commands import refused, seisbatch, wait_for
from support.faults import copy_job, is_same, saved_tasks
from support.toy import TOY, assert_whole, computed, toy

from seisbatch.batch.shards import Shard, shard_of_tasks
from seisbatch.errors import InputError


@given(st.lists(st.floats(0, 1e4), min_size=1, max_size=200), st.integers(1, 300))
def test_no_shard_has_more_than_the_mean_and_one_task(costs, total):
    dealt = shard_of_tasks(np.array(costs), total)
    assert set(dealt) == set(range(min(total, len(costs))))
    assert np.bincount(dealt, costs).max() <= (sum(costs) / total + max(costs)) * (1 + 1e-6) + 1e-6


def test_costs_that_vary_a_hundredfold_are_shared_evenly():
    costs = np.linspace(1, 10, 1000) ** 2
    loads = np.bincount(shard_of_tasks(costs, 16), costs)
    assert loads.max() < 1.001 * loads.min()


def test_shards_may_be_counted_from_0_or_from_1():
    assert {Shard.parse(f"{i}/4") for i in range(4)} == {Shard.parse(f"{i}/4") for i in range(1, 5)}
    for text in ("5/4", "-1/4", "1/0", "0/0", "3", "/4", "1/2/3", "1/1000000", "a/b", "²/4"):
        with pytest.raises(InputError, match="give I/N"):
            Shard.parse(text)


def test_shards_run_side_by_side_and_each_task_runs_once(tmp_path):
    commands = [[*TOY, f"shard={number}", "of=3", "seconds=0.05"] for number in range(3)]
    assert [run.wait() for run in [subprocess.Popen(command, cwd=tmp_path) for command in commands]] == [
        0
    ] * 3
    assert sorted(task for task, _ in computed(tmp_path)) == list(range(20))
    assert not (tmp_path / "out").exists()
    toy(tmp_path, merge=1)
    assert not computed(tmp_path)
    assert_whole(tmp_path)


def test_a_merge_names_the_shards_that_are_missing_and_keeps_the_others(tmp_path):
    for number in (0, 3):
        toy(tmp_path, shard=number, of=5)
    done = toy(tmp_path, check=False, merge=1)
    assert done.returncode == 1
    assert "12 of the 20 tasks of out are missing; run shards 1-2, 4 of 5" in done.stderr
    assert (
        "missing: 12 tasks, 60% of the work, in shards 1-2, 4 of 5"
        in seisbatch("status", tmp_path / "out").stdout
    )
    toy(tmp_path, 2)
    assert len(computed(tmp_path)) == 12
    assert_whole(tmp_path)


def test_the_number_of_shards_may_change_and_exceed_the_tasks(tmp_path):
    toy(tmp_path, 2, shard=1, of=3, tasks=4)
    started = computed(tmp_path)
    for number in range(5):
        toy(tmp_path, shard=number, of=5, tasks=4)
        started += computed(tmp_path)
    toy(tmp_path, merge=1, tasks=4)
    assert sorted(task for task, _ in started) == [0, 1, 2, 3]
    assert_whole(tmp_path, 4)


def test_a_merge_drops_every_damaged_part_at_once(tmp_path):
    for number in range(3):
        toy(tmp_path, shard=number, of=3, checkpoint=30)
    for part in tmp_path.glob("out.parts/*-[02]of3-*.part"):
        part.write_bytes((raw := part.read_bytes())[:600] + b"\1" + raw[601:])
    done = toy(tmp_path, check=False, merge=1)
    assert done.stderr.count("is damaged") == 2
    assert "run shards 0, 2 of 3" in done.stderr
    assert not (tmp_path / "out").exists()


def test_shards_of_different_inputs_are_not_merged(tmp_path):
    toy(tmp_path, shard=0, of=2)
    toy(tmp_path, shard=1, of=2, offset=7)
    assert "inputs have changed" in toy(tmp_path, check=False, merge=1, offset=7).stderr
    toy(tmp_path, shard=0, of=2, offset=7)
    toy(tmp_path, merge=1, offset=7)
    assert_whole(tmp_path, offset=7)


def test_a_running_shard_is_shown_and_keeps_off_all_but_its_siblings(tmp_path):
    with subprocess.Popen([*TOY, "shard=0", "of=3", "seconds=0.5", "tasks=3000"], cwd=tmp_path) as run:
        try:
            wait_for(lambda: saved_tasks(tmp_path / "out"))
            toy(tmp_path, shard=1, of=3, tasks=3000, checkpoint=30)
            others = [[*TOY, "tasks=3000", *words] for words in (["shard=0", "of=3"], ["merge=1"], [])]
            others = [subprocess.Popen(command, cwd=tmp_path, stderr=subprocess.PIPE) for command in others]
            assert all(b"another run is writing" in other.communicate()[1] for other in others)
            head, _, done, running, missing = seisbatch("status", tmp_path / "out").stdout.splitlines()
        finally:
            run.kill()
    assert head.endswith("running in 1 shard")
    assert "in shard 0 of 3; about" in running
    assert missing.startswith("missing: 1000 tasks, 33% of the work, in shard 2 of 3")
    assert int(done.split()[1]) + int(running.split()[1]) == 2000


@pytest.mark.parametrize("delay", [0, 0.3, 0.6])
def test_two_runs_cannot_corrupt_an_output_even_without_locks(tmp_path, delay):
    script = (
        "import errno, fcntl, runpy, sys, time\n"
        "def unsupported(*_): raise OSError(errno.ENOSYS, 'no locks')\n"
        "fcntl.flock = unsupported\n"
        "time.sleep(float(sys.argv.pop())); sys.argv.pop(0); runpy.run_path(sys.argv[0], run_name='__main__')"
    )
    runs = [
        subprocess.Popen([sys.executable, "-c", script, *TOY[1:], "seconds=0.04", str(wait)], cwd=tmp_path)
        for wait in (0, delay)
    ]
    assert 0 in [run.wait() for run in runs]
    assert (tmp_path / "out").read_text().split() == [str(task**2) for task in range(20)]


def test_the_commands_make_the_bits_of_a_serial_run(serial_result, tmp_path):
    job, output = copy_job(serial_result("greens"), tmp_path), tmp_path / "elsewhere.h5"
    assert "no shard of" in refused("merge", job)
    seisbatch("run", job, "--shard", "1/2", "-o", output)
    seisbatch("run", job, "--shard", "2/2", "-o", output, "-n", 2)
    assert "merge them" in seisbatch("status", output).stdout
    seisbatch("merge", output)
    assert is_same("greens", output, serial_result("greens"))
    assert "finished already" in seisbatch("merge", job, "-o", output).stderr
    assert "--overwrite" in refused("run", job, "--shard", "1/2", "-o", output)


@pytest.mark.parametrize(
    "words", [("run", "--shard", "0/2"), ("merge",), ("submit", "--array", "4", "--dry-run")]
)
def test_a_tomography_is_one_mpi_job(tmp_path, words):
    seisbatch("init", "tomography", tmp_path)
    before = sorted(tmp_path.iterdir())
    assert "runs as one MPI job" in refused(*words, tmp_path / "tomography.toml")
    assert sorted(tmp_path.iterdir()) == before
