"""What goes wrong on clusters, done to a job of every kind. scripts/faults kills each a hundred times."""

import shutil

import pytest
from support import faults
from support.commands import SEISBATCH, on_ranks, seisbatch
from support.faults import SABOTAGE, failure
from support.namespaces import AS_BETWEEN_NODES, small_disk
from support.results import provenance

from seisbatch.jobs.kinds import KINDS

every_kind = pytest.mark.parametrize("kind", faults.JOBS)


def test_no_kind_is_left_out():
    assert set(KINDS) <= set(faults.JOBS)


@every_kind
def test_random_kills_lose_nothing_that_was_saved(serial_result, tmp_path, kind):
    killer = faults.Killer(kind, faults.copy_job(serial_result(kind), tmp_path), serial_result(kind), seed=1)
    while not killer.kills:
        killer.one_result(in_shards=kind in ("greens", "relocate"))


@every_kind
def test_a_failing_rank_and_damaged_parts_cost_only_their_own_tasks(serial_result, tmp_path, kind):
    job, output = faults.copy_job(serial_result(kind), tmp_path), tmp_path / "job.h5"
    failure([*SABOTAGE, "stop", "run", job, "--checkpoint-seconds=0"])
    cut, altered = sorted(tmp_path.glob("job.h5.parts/*.part"))
    cut.write_bytes(cut.read_bytes()[:-1])
    raw = bytearray(altered.read_bytes())
    raw[len(raw) // 2] ^= 1
    altered.write_bytes(raw)
    assert "a broken task" in failure(on_ranks(2, [*SABOTAGE, "rank", "run", job]))
    assert not cut.exists()
    assert not altered.exists()
    assert not output.exists()
    saved = faults.saved_tasks(output)
    seisbatch("run", job, "-n", 3, env=AS_BETWEEN_NODES)
    assert faults.is_same(kind, output, serial_result(kind))
    assert provenance(output)["tasks_resumed"] == len(saved)


@every_kind
def test_checkpoints_of_an_edited_input_are_not_used(serial_result, tmp_path, kind):
    job, output = faults.copy_job(serial_result(kind), tmp_path), tmp_path / "job.h5"
    failure([*SABOTAGE, "stop", "run", job])
    assert len(faults.saved_tasks(output)) == 2
    faults.edit_input(kind, tmp_path)
    assert "inputs have changed" in seisbatch("run", job).stderr
    assert provenance(output)["tasks_resumed"] == 0
    assert not faults.is_same(kind, output, serial_result(kind))


@every_kind
def test_a_full_disk_leaves_no_result_and_keeps_what_was_saved(serial_result, tmp_path, kind):
    job = faults.copy_job(serial_result(kind), tmp_path / "job")
    (tmp_path / "disk").mkdir()
    with small_disk(tmp_path / "disk", 150) as disk:
        output = disk / "out.h5"
        for mishap, least_saved in (("fill", 1), ("finish", provenance(serial_result(kind))["tasks"])):
            message = failure([*SABOTAGE, mishap, "run", job, "-o", output, "--checkpoint-seconds=0"])
            assert "No space left on device; make room" in message
            assert sorted(path.name for path in disk.iterdir()) == ["filler", "out.h5.parts"]
            assert len(faults.saved_tasks(output)) >= least_saved
            (disk / "filler").unlink()
        seisbatch("run", job, "-o", output)
        assert faults.is_same(kind, output, serial_result(kind))


def test_a_run_killed_while_tidying_up_is_finished(serial_result, tmp_path):
    job, output = faults.copy_job(serial_result("greens"), tmp_path), tmp_path / "job.h5"
    failure([*SABOTAGE, "stop", "run", job])
    shutil.copy(serial_result("greens"), output)
    text = job.read_text()
    job.write_text(text + 'quantity = "displacement"\n')
    assert "--overwrite" in failure([*SEISBATCH, "run", job])
    job.write_text(text)
    assert "finished already" in seisbatch("run", job, "-n", 2).stderr
    assert not (tmp_path / "job.h5.parts").exists()
