"""The share of one core's floating-point peak that the kernels reach in real jobs."""

import re
import shutil
import statistics
import time
from argparse import ArgumentParser, Namespace
from collections import Counter
from collections.abc import Callable
from importlib import import_module
from unittest.mock import patch

import numpy as np
from threadpoolctl import threadpool_limits

import seisbatch
from benchmarks import greens, modes
from benchmarks.timing import SEISBATCH, measure
from seisbatch.compiled import LANES
from seisbatch.compiled.cache import Kernel, Packed, load
from seisbatch.compiled.processor import processor, target_machine

ARITHMETIC = re.compile(r"= (?:f(?:add|sub|mul|div) [a-z ]*|.*@llvm\.sqrt\.\w+\()(?:<(\d+) x )?double")
END_OF_BLOCK = ("  br ", "  switch ", "  ret ")
PEAK_STEPS = 5_000_000


def peak_rate() -> float:
    """Operations a second, in the best of some short runs."""
    values, rates = np.full(13 * LANES, 0.5), []
    for name, chains in (("six_chains", 6), ("twelve_chains", 12)):
        kernel = Kernel("benchmarks.fused", name)
        for _ in range(10):
            started = time.thread_time()
            kernel(values, PEAK_STEPS)
            rates.append(2 * chains * LANES * PEAK_STEPS / (time.thread_time() - started))
    return max(rates)


def counting_copy(kernel: Kernel, packed: Packed, counter: np.ndarray) -> Callable[[bytes], None]:
    """The optimised kernel, in which each straight run of code also adds its operations to `counter`."""
    import llvmlite.binding as llvm

    from seisbatch.compiled.build import optimised_module

    source = getattr(import_module(kernel.module), kernel.name)
    lines, operations, address = [], 0, f"i64* inttoptr (i64 {counter.ctypes.data} to i64*)"
    for number, line in enumerate(str(optimised_module(source, packed.values)).splitlines()):
        if match := ARITHMETIC.search(line):
            operations += int(match[1] or 1)
        elif operations and line.startswith(END_OF_BLOCK):
            lines.append(f"  %counted.{number} = atomicrmw add {address}, i64 {operations} monotonic")
            operations = 0
        lines.append(line)
    return load(target_machine().emit_object(llvm.parse_assembly("\n".join(lines))))


def operations_in(work: Callable[[], object]) -> Counter[str]:
    """By kernel."""
    totals, copies, counter = Counter[str](), {}, np.zeros(1, np.int64)

    def counted(kernel: Kernel, packed: Packed) -> None:
        counter[0] = 0
        if (key := (kernel.name, packed.signature)) not in copies:
            copies[key] = counting_copy(kernel, packed, counter)
        copies[key](packed.words)
        totals[kernel.name] += counter.item()

    with patch.object(Kernel, "run", counted):
        work()
    return totals


def seconds_in(work: Callable[[], object]) -> dict[str, float]:
    """Processor time by kernel, and in all."""
    totals, call = {"all": -time.thread_time()}, Kernel.run

    def timed(kernel: Kernel, packed: Packed) -> None:
        started = time.thread_time()
        call(kernel, packed)
        totals[kernel.name] = totals.get(kernel.name, 0) + time.thread_time() - started

    with patch.object(Kernel, "run", timed):
        work()
    return totals | {"all": totals["all"] + time.thread_time()}


def check_the_count() -> None:
    found = operations_in(lambda: Kernel("benchmarks.fused", "six_chains")(np.full(13 * LANES, 0.5), 1000))
    if found["six_chains"] != (expected := (2 * 6 * 1000 + 5) * LANES):
        raise SystemExit(f"counted {found['six_chains']:,} operations in a kernel that has {expected:,}")


def report(label: str, job: str, names: tuple[str, ...], rounds: int) -> None:
    def work() -> None:
        seisbatch.run(job, overwrite=True)

    work()
    operations = operations_in(work)
    # The peak is taken between the runs, since the clock drifts.
    times, peaks = zip(*((seconds_in(work), peak_rate()) for _ in range(rounds)), strict=True)
    whole, peak = statistics.median(each["all"] for each in times), statistics.median(peaks)
    for name in names:
        seconds = statistics.median(each[name] for each in times)
        work_done = operations[name] / 1e9
        rate = work_done / seconds
        print(f"{f'{label}, {name}':<34}{work_done:>7.1f}{seconds:>8.2f}s{seconds / whole:>12.0%}", end="")
        print(f"{rate:>9.1f}{peak / 1e9:>7.1f}{1e9 * rate / peak:>9.0%}", flush=True)


def add_arguments(parser: ArgumentParser) -> None:
    """There are none of its own."""


def run(given: Namespace) -> None:
    check_the_count()
    shutil.copy(greens.JOBS / "CUS.mod", ".")
    greens.write_job("greens")
    measure([*SEISBATCH, "legacy", "generate_prem"], answers="prem\n1\n2\n500\nF\n")
    modes.write_job("modes", 50)
    print(f"{processor().name}, with vectors of {processor().vector_bits} bits")
    print(f"{'kernel':<34}{'GFLOP':>7}{'time':>9}{'of the job':>12}{'GFLOP/s':>9}{'peak':>7}{'of peak':>9}")
    with threadpool_limits(1):
        report("greens", "greens.toml", ("fill_integrands", "fill_bessel_tables"), given.rounds)
        report("modes", "modes.toml", ("iterate", "energies"), given.rounds)
