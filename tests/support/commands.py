"""Running the product as its users do. Nothing here may hang a test run."""

import os
import signal
import subprocess
import time
from contextlib import suppress
from pathlib import Path

import pytest

from seisbatch.batch.launch import own_command
from seisbatch.batch.local import OVERSUBSCRIBE, find_launcher

ROOT = Path(__file__).resolve().parents[2]
DATA = ROOT / "tests" / "data"
SHARED = ROOT.parent / "shared"
SEISBATCH = own_command()


def shared(*names):
    path = SHARED.joinpath(*names)
    if not path.exists():
        pytest.skip(f"needs the reference data in ../shared/{'/'.join(names)}")
    return path


def on_ranks(count, command):
    return [find_launcher(), "-n", str(count), *command]


def descendants(pid):
    children = []
    with suppress(OSError):  # It may end while it is being read.
        for path in Path(f"/proc/{pid}/task").glob("*/children"):
            children += map(int, path.read_text().split())
    return [found for child in children for found in (child, *descendants(child))]


def wait_for(condition, seconds=60):
    deadline = time.monotonic() + seconds
    while not (found := condition()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.05)
    return found


def execute(command, cwd=None, *, check=True, stdin="", env=None, timeout=240):
    with subprocess.Popen(
        list(map(str, command)),
        cwd=cwd,
        env=OVERSUBSCRIBE | os.environ | (env or {}),
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        start_new_session=True,
    ) as process:
        try:
            output = process.communicate(stdin, timeout)
        except subprocess.TimeoutExpired:
            os.killpg(process.pid, signal.SIGKILL)
            raise
    done = subprocess.CompletedProcess(command, process.returncode, *output)
    assert not check or done.returncode == 0, done.stderr
    return done


def seisbatch(*arguments, **options):
    return execute([*SEISBATCH, *arguments], **options)


def refused(*arguments, **options):
    """The message of a command that must fail with just one."""
    done = seisbatch(*arguments, check=False, **options)
    errors = [line for line in done.stderr.splitlines() if ": error: " in line]
    assert done.returncode != 0
    assert len(errors) == 1, done.stderr
    assert "Traceback" not in done.stderr
    return errors[0]
