"""The wall time and the memory of whole commands."""

import os
import subprocess
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

import h5py
import numpy as np

from seisbatch.batch.launch import own_command

SEISBATCH = own_command()
ONE_THREAD = {"OPENBLAS_NUM_THREADS": "1", "OMP_NUM_THREADS": "1"}
RANKS_HEADING = (
    f"\n{'two ranks against one':<34}{'one':>8}{'two':>9}{'ratio':>7}   computing alone   memory a rank"
)


class Usage(NamedTuple):
    seconds: float
    megabytes: float
    cpu_seconds: float


def measure(
    command: list[str], environment: dict[str, str] | None = None, output: str = "log", answers: str = ""
) -> Usage:
    Path("answers").write_text(answers)
    with (
        Path(output).open("wb") as stream,
        Path("errors").open("wb") as errors,
        Path("answers").open() as given,
    ):
        started = time.perf_counter()
        env = os.environ | ONE_THREAD | (environment or {})
        process = subprocess.Popen(command, stdout=stream, stderr=errors, stdin=given, env=env)
        _, status, resources = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - started
    if status:
        sys.exit(f"{' '.join(command)} failed:\n{Path('errors').read_text()}")
    return Usage(seconds, resources.ru_maxrss / 1000, resources.ru_utime + resources.ru_stime)


def one_and_two_ranks(label: str, command: list[str], result: str, rounds: int) -> None:
    times, memory = [], 0.0
    for _ in range(rounds):
        for ranks in ("1", "2"):
            usage = measure([*command, "-n", ranks])
            with h5py.File(result) as file:
                times += usage.seconds, file["provenance"].attrs["computing_seconds"]
            memory = max(memory, usage.megabytes)
    one, one_computing, two, two_computing = np.median(np.reshape(times, (rounds, 4)), axis=0)
    print(f"{label:<34}{one:>7.2f}s{two:>8.2f}s{one / two:>7.2f}", end="")
    print(f"{one_computing / two_computing:>18.2f}{memory:>13.0f} MB", flush=True)


def call_seconds(calls: dict[str, Callable[[], object]], rounds: int) -> dict[str, float]:
    """Medians, with the calls taking turns so that all meet the same noise. Each is warmed up first."""
    times: dict[str, list[float]] = {name: [] for name in calls}
    for _ in range(rounds + 1):
        for name, call in calls.items():
            started = time.perf_counter()
            call()
            times[name].append(time.perf_counter() - started)
    return {name: float(np.median(each[1:])) for name, each in times.items()}


def report_call(label: str, peer: float | None, ours: float, accuracy: str = "") -> None:
    against = f"{1e3 * peer:8.4g}ms" if peer else f"{'':10}"
    ratio = f"{peer / ours:7.1f}" if peer else f"{'':7}"
    print(f"{label:<47}{against}{1e3 * ours:9.4g}ms{ratio}   {accuracy}", flush=True)
