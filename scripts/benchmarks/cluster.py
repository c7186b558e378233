"""The engine at scale: a million tasks, a 10 GB merge, and thousands of ranks by simulation."""

import argparse
import json
import shutil
import sys
from pathlib import Path

import numpy as np

import seisbatch
from benchmarks.greens import JOBS, write_job
from benchmarks.simulation import measure_costs, simulate
from benchmarks.timing import SEISBATCH, measure
from seisbatch.batch.engine import run_work
from seisbatch.batch.local import find_launcher
from seisbatch.batch.shards import Shard
from seisbatch.batch.work import Arrays
from seisbatch.jobs.api import prepare

HERE = Path(__file__).parent
TASKS = 1_000_000
RANKS = (16, 64, 256, 1024, 4096)
AS_BETWEEN_NODES = {
    "MPIR_CVAR_NOLOCAL": "1", "MPIR_CVAR_CH4_NETMOD": "ofi", "FI_PROVIDER": "tcp", "FI_TCP_IFACE": "lo",
}  # fmt: skip


def depths(count: int) -> str:
    return f"{{ start = 0.5, stop = {count / 2}, step = 0.5 }}"


WIDE = {
    "source_depths_km": depths(44),
    "distances_km": "{ start = 0.5, stop = 500, step = 0.5 }",
    "npts": 4096,
    "dt_s": 0.0625,
}


def many_tasks() -> None:
    print(f"{TASKS:,} tasks that compute nothing")
    tiny = [sys.executable, str(HERE / "tiny_tasks.py"), str(TASKS)]
    for label, commands in {
        "one rank": [tiny],
        "two ranks": [[find_launcher(), "-n", "2", *tiny]],
        "two shards and a merge, in turn": [[*tiny, mode] for mode in ("0/2", "1/2", "merge")],
    }.items():
        Path("tiny.npy").unlink(missing_ok=True)
        usages = [measure(command) for command in commands]
        if not np.array_equal(np.load("tiny.npy"), np.arange(TASKS)):
            sys.exit(f"{label}: the result is wrong")
        seconds, memory = sum(usage.seconds for usage in usages), max(usage.megabytes for usage in usages)
        print(
            f"  {label:<34}{seconds:5.1f} s {1e6 * seconds / TASKS:5.1f} us a task {memory:5.0f} MB",
            flush=True,
        )


def large_merge() -> None:
    """The shards of a real job, whose tiles are filled with their own numbers to save computing them."""
    write_job("large", **WIDE)
    work = prepare(Path("large.toml"), None)

    def numbered(task: int) -> Arrays:
        *places, frequencies = (axis.stop - axis.start for axis in work.tiling[task])
        return {"spectra": np.full((*places, len(work.functions), frequencies), task, np.complex64)}

    work.compute = numbered
    for number in range(4):
        run_work(lambda: work, shard=Shard(number, 4))
    usage = measure([*SEISBATCH, "merge", "large.toml"])
    spectra = seisbatch.open("large.h5").spectra
    if any((spectra[work.tiling[task].in_spectra] != task).any() for task in range(len(work.costs))):
        sys.exit("a tile of the merged library is wrong")
    size = Path("large.h5").stat().st_size / 1e9
    print(
        f"merging {size:.1f} GB from four shards: {usage.seconds:.0f} s, {usage.megabytes:.0f} MB", flush=True
    )
    Path("large.h5").unlink()


def large_jobs() -> dict[str, Path]:
    write_job("fine", source_depths_km=depths(8), npts=524288, dt_s=2**-11)
    write_job("wide", **WIDE)
    modes = 'kind = "modes"\nmodel = "prem"\nfmax_mhz = 1500\nradius_ranges_km = [[6346, 6371]]\n'
    Path("modes.toml").write_text(modes)
    return {
        "greens, 8 depths x 100 distances x 524,288 samples": Path("fine.toml"),
        "modes to 1.5 Hz, eigenfunctions in the top 25 km": Path("modes.toml"),
        "greens, 44 depths x 1,000 distances x 4,096 samples": Path("wide.toml"),
    }


def many_ranks(samples: int) -> None:
    measure([find_launcher(), "-n", "2", sys.executable, str(HERE / "latency.py")], AS_BETWEEN_NODES)
    dispatch = json.loads(Path("log").read_text())
    small = [*write_job("small", source_depths_km=5, distances_km=10, npts=64), "-n", "2"]
    start_up_s = min(measure(small).seconds for _ in range(3))
    print(
        f"over TCP a task arrives in {1e3 * dispatch['latency_s']:.2f} ms and occupies the dispatcher for "
        f"{1e3 * dispatch['service_s']:.2f} ms; an empty job takes {start_up_s:.1f} s"
    )
    for label, job in large_jobs().items():
        costs = measure_costs(job, samples, start_up_s)
        alone = costs.serial + costs.seconds.sum() + costs.sizes.sum() * costs.merge_per_byte
        print(
            f"\n{label}: {len(costs.seconds):,} tasks, {alone / 3600:.2f} h on one core "
            f"(estimated {costs.estimates.sum() / 3600:.2f}), {costs.sizes.sum() / 1e9:.1f} GB, "
            f"merged at {1e-6 / costs.merge_per_byte:.0f} MB/s\n"
            "SIMULATED ranks, time, efficiency, seconds lost"
        )
        for ranks in RANKS:
            outcome = simulate(costs, ranks, **dispatch)
            losses = ", ".join(f"{cause} {seconds:.1f}" for cause, seconds in outcome.losses.items())
            print(
                f"{ranks:>6}{outcome.seconds:>9.1f} s{alone / ranks / outcome.seconds:>7.1%}   {losses}",
                flush=True,
            )


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--only", choices=("tasks", "merge", "ranks"), help="one of the three parts")
    parser.add_argument(
        "--samples", type=int, default=12, help="tasks of each simulated job that are really computed"
    )


def run(given: argparse.Namespace) -> None:
    shutil.copy(JOBS / "CUS.mod", ".")
    for name, part in {
        "tasks": many_tasks,
        "merge": large_merge,
        "ranks": lambda: many_ranks(given.samples),
    }.items():
        if given.only in (None, name):
            part()
