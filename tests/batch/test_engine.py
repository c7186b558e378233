import signal
import subprocess
import time
from collections import Counter

import pytest
from support.commands import execute, on_ranks, seisbatch, wait_for
from support.faults import saved_tasks
from support.namespaces import AS_BETWEEN_NODES, require
from support.toy import TOY, assert_whole, computed, toy


@pytest.mark.parametrize(("ranks", "tasks"), [(None, 20), (1, 20), (3, 20), (5, 2), (2, 1), (3, 3000)])
def test_every_task_runs_once(tmp_path, ranks, tasks):
    toy(tmp_path, ranks, tasks=tasks, checkpoint=30)
    assert sorted(task for task, _ in computed(tmp_path)) == list(range(tasks))
    assert_whole(tmp_path, tasks)


def test_the_costliest_go_first(tmp_path):
    toy(tmp_path)
    assert [task for task, _ in computed(tmp_path)] == list(range(19, -1, -1))


@pytest.mark.parametrize("slow_rank", [0, 1])
def test_all_ranks_compute_and_a_slow_one_holds_nobody_up(tmp_path, slow_rank):
    toy(tmp_path, 2, slow_rank=slow_rank, slow_seconds=2, seconds=0.05)
    counts = Counter(rank for _, rank in computed(tmp_path))
    assert 1 <= counts[slow_rank] <= 3
    assert_whole(tmp_path)


def test_without_shared_memory_as_across_nodes(tmp_path):
    toy(tmp_path, 3, env=AS_BETWEEN_NODES, seconds=0.1)
    assert {rank for _, rank in computed(tmp_path)} == {0, 1, 2}
    assert_whole(tmp_path)


@pytest.mark.parametrize("failing_rank", [0, 2])
def test_an_error_on_one_rank_ends_all_with_one_message(tmp_path, failing_rank):
    done = toy(tmp_path, 3, check=False, failing_rank=failing_rank, seconds=0.2, tasks=100)
    assert done.returncode != 0
    assert done.stderr.count("a broken task") == 1
    assert len(computed(tmp_path)) < 100
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize(("stuck_rank", "failing_rank"), [(0, 1), (1, 0)])
def test_a_failure_does_not_wait_for_a_long_task(tmp_path, stuck_rank, failing_rank):
    done = toy(tmp_path, 2, check=False, stuck_rank=stuck_rank, failing_rank=failing_rank, seconds=1)
    assert done.returncode != 0
    assert "a broken task" in done.stderr


def test_a_failure_to_write_the_result_ends_all(tmp_path):
    done = toy(tmp_path, 3, check=False, fail_collecting=1, seconds=0.1)
    assert done.returncode != 0
    assert done.stderr.count("No space left") == 1


def test_a_failure_saves_work_that_was_not_yet_due(tmp_path):
    toy(tmp_path, check=False, fail_at=5, checkpoint=1000)
    assert len(list(tmp_path.glob("out.parts/*.part"))) == 1
    toy(tmp_path)
    assert [task for task, _ in computed(tmp_path)] == [5, 4, 3, 2, 1, 0]
    assert_whole(tmp_path)


@pytest.mark.parametrize(("first", "second"), [(None, 3), (2, None)])
def test_a_killed_run_resumes_on_another_number_of_ranks(tmp_path, first, second):
    toy(tmp_path, first, check=False, kill_at=8, seconds=0.02)
    assert not (tmp_path / "out").exists()
    assert "stopped with" in seisbatch("status", tmp_path / "out").stdout
    toy(tmp_path, second)
    assert 8 in dict(computed(tmp_path))
    assert len(computed(tmp_path)) <= 10
    assert_whole(tmp_path)


@pytest.mark.parametrize(
    ("number", "status"), [(signal.SIGUSR1, 75), (signal.SIGTERM, 75), (signal.SIGINT, 1)]
)
@pytest.mark.parametrize("ranks", [None, 3])
def test_a_signal_to_any_rank_saves_all_that_is_finished(tmp_path, number, status, ranks):
    done = toy(tmp_path, ranks, check=False, signal_at=9, signal=int(number), checkpoint=1000, seconds=0.02)
    finished = {task for task, _ in computed(tmp_path)} - {9}
    assert done.returncode == status
    assert done.stderr.count("error: ") == 1
    toy(tmp_path)
    assert {task for task, _ in computed(tmp_path)} == set(range(20)) - finished
    assert_whole(tmp_path)


def test_killed_ranks_leave_no_shared_memory_for_a_requeued_job_to_hang_on(tmp_path):
    require("mount")
    script = 'mount -t tmpfs none /dev/shm; "$@" >&2; ls /dev/shm'
    done = execute(["unshare", "-m", "sh", "-c", script, "sh", *on_ranks(2, [*TOY, "kill_at=9"])], tmp_path)
    assert 9 in dict(computed(tmp_path))
    assert "mpich" not in done.stdout


def test_finished_tasks_are_saved_during_a_long_one(tmp_path):
    with subprocess.Popen([*TOY, "stuck_at=14", "checkpoint=0.5"], cwd=tmp_path) as run:
        try:
            wait_for(lambda: len(saved_tasks(tmp_path / "out")) == 5)
        finally:
            run.kill()
    toy(tmp_path)
    assert len(computed(tmp_path)) == 15


def test_changed_inputs_do_not_reuse_parts(tmp_path):
    toy(tmp_path, check=False, kill_at=3)
    assert "inputs have changed" in toy(tmp_path, offset=7).stderr
    assert_whole(tmp_path, offset=7)


@pytest.mark.parametrize(
    "damage", [lambda raw: raw[:-30], lambda raw: raw[:600] + b"\1" + raw[601:], lambda raw: b""]
)
def test_a_damaged_part_is_computed_again(tmp_path, damage):
    toy(tmp_path, check=False, kill_at=0)
    part = min(tmp_path.glob("out.parts/*.part"))
    part.write_bytes(damage(part.read_bytes()))
    assert "damaged" in toy(tmp_path).stderr
    assert len(computed(tmp_path)) == 2
    assert_whole(tmp_path)


def test_a_running_job_shows_its_progress_and_keeps_others_off(tmp_path):
    with subprocess.Popen(
        [*TOY, "seconds=0.5", "tasks=400"], cwd=tmp_path, stderr=subprocess.PIPE, text=True
    ) as run:
        try:
            lines = [run.stderr.readline() for _ in range(2)]
            deadline = time.monotonic() + 60
            while "left" not in (status := seisbatch("status", tmp_path / "out").stdout):
                assert time.monotonic() < deadline
            second = execute(TOY, tmp_path, check=False)
        finally:
            run.kill()
    assert lines == ["squares\n", "400 tasks on 1 rank\n"]
    assert "running on 1 rank" in status
    assert second.returncode != 0
    assert "another run is writing" in second.stderr


def test_a_log_gets_plain_lines_with_the_time_left(tmp_path):
    log = toy(tmp_path, seconds=0.15).stderr
    assert "tasks, about" in log
    assert "100% of the work, 20 of 20 tasks\n" in log
    assert not set(log) & set("\r\x1b")
