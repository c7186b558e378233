"""Running toy_job.py, and reading what it did."""

import sys

from support.commands import ROOT, execute, on_ranks

TOY = [sys.executable, ROOT / "tests/support/toy_job.py", "out"]


def toy(folder, ranks=None, check=True, env=None, **settings):
    (folder / "computed").write_text("")
    command = [*TOY, *(f"{key}={value}" for key, value in settings.items())]
    return execute(on_ranks(ranks, command) if ranks else command, folder, check=check, env=env, timeout=90)


def computed(folder):
    """(task, rank) in the order in which tasks were started."""
    return [tuple(map(int, line.split())) for line in (folder / "computed").read_text().splitlines()]


def assert_whole(folder, tasks=20, offset=0):
    assert (folder / "out").read_text().split() == [str(task**2 + offset) for task in range(tasks)]
    assert not (folder / "out.parts").exists()
