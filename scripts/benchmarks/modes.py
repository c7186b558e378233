"""Mode catalogues beside Mineos, and their sum beside nms, in generate_prem's PREM with 504 knots."""

import argparse
import os
import statistics
from pathlib import Path

import numpy as np

import seisbatch
from benchmarks.timing import RANKS_HEADING, SEISBATCH, measure, one_and_two_ranks

MINOSY = [*SEISBATCH, "legacy", "minosy"]
MINEOS_TYPES = {"R": 1, "T": 2, "S": 3}
SAMPLED_BRANCHES = {"S": range(15, 140, 30), "T": range(2, 50, 5), "R": range(1)}
RECEIVERS = 1000


def write_control(name: str, *values: object) -> None:
    Path(name).write_text("".join(f"#\n{value}\n" for value in values))


def write_yannos(code: int, fmax_mhz: float) -> None:
    flags = "FFFTFTTFFF"
    search = "1e-10 1e-10 10", f"0 5000 0.1 {fmax_mhz} 5000"
    write_control(
        "yannos.dat", "prem", "per", "fct", code, *search, 1, "3480000 6371000", *flags, "ipg", 1e-4, 0
    )


def write_job(name: str, fmax_mhz: float, tolerance: float = 1e-8, more: str = "") -> list[str]:
    types = '["radial", "spheroidal", "toroidal"]'
    keys = f'kind = "modes"\nmodel = "prem"\nfmin_mhz = 0.1\nfmax_mhz = {fmax_mhz}\ntypes = {types}\n'
    Path(f"{name}.toml").write_text(f"{keys}tolerance = {tolerance}\n{more}\n")
    return [*SEISBATCH, "run", f"{name}.toml", "--overwrite"]


def run_mineos(program: str, family: str, fmax_mhz: float, first: int, last: int) -> tuple[float, dict]:
    """Its time, and the frequencies that it lists by (family, n, l)."""
    orders = "0 0" if family == "R" else "1 5000"
    answers = (
        f"prem\nlisting\neigen\n1e-10 1000\n{MINEOS_TYPES[family]}\n{orders} 0.1 {fmax_mhz} {first} {last}\n"
    )
    seconds = measure([program], answers=answers).seconds
    rows = [line.split() for line in Path("listing").read_text().splitlines()]
    modes = [row for row in rows if len(row) == 9 and row[1] in "st"]
    for name in ("listing", "eigen"):
        Path(name).unlink()
    return seconds, {(row[1].upper(), int(row[0]), int(row[2])): float(row[4]) for row in modes}


def frequencies(result: str) -> dict:
    tables = seisbatch.open(result).tables.items()
    return {
        (name, *mode): f for name, t in tables for *mode, f in zip(t.n, t.l, t.frequency_mhz, strict=True)
    }


def errors(found: dict, truth: dict) -> str:
    misses = [abs(found[mode] / truth[mode] - 1) for mode in found.keys() & truth.keys()]
    return f"{np.median(misses):.0e} / {max(misses):.0e}"


def report(label: str, ours: list[float], theirs: float, note: str) -> None:
    seconds = statistics.median(ours)
    print(f"{label:<34}{seconds:>7.2f}s{theirs:>8.1f}s{theirs / seconds:>7.1f}   {note}", flush=True)


def compare_manual(mineos: str, rounds: int) -> None:
    write_yannos(3, 15)
    ours = [measure(MINOSY).seconds for _ in range(rounds)]
    theirs = sum(run_mineos(mineos, family, 15, 0, 70)[0] for family in "RS")
    ours += [measure(MINOSY).seconds for _ in range(rounds)]
    report("spheroidal to 15 mHz, minosy", ours, theirs, "")


def compare_complete(mineos: str, rounds: int, quick: bool) -> None:
    job = write_job("complete", 50)
    measure(write_job("truth", 50, 1e-11, "radius_ranges_km = []"))
    truth = frequencies("truth.h5")
    write_yannos(0, 50)
    ours, legacy, theirs, listed = [], [], 0.0, {}
    # Our runs are spread between the peer's, so that both see the same machine.
    for family, branches in SAMPLED_BRANCHES.items():
        ours += [measure(job).seconds for _ in range(-(-rounds // 3))]
        legacy.append(measure(MINOSY).seconds)
        sampled = quick and family != "R"
        runs = [
            run_mineos(mineos, family, 50, *ends)
            for ends in ([(n, n) for n in branches] if sampled else [(0, 400)])
        ]
        theirs += sum(seconds for seconds, _ in runs) * (branches.step if sampled else 1)
        listed |= {mode: f for _, modes in runs for mode, f in modes.items() if f <= 50}
    found = frequencies("complete.h5")
    report("complete to 50 mHz, job", ours, theirs, f"{len(found):,} modes, error {errors(found, truth)}")
    report("complete to 50 mHz, minosy", legacy, theirs, "")
    print(
        "Errors are median / worst, against our modes at a tolerance of 1e-11. Mineos lists "
        f"{len(listed):,} modes",
        end="",
    )
    print(f"{' in its sample' * quick}, with error {errors(listed, truth)}; it prints seven digits.")


def compare_summation(nms: str, rounds: int) -> None:
    write_yannos(0, 15)
    measure(MINOSY)
    write_control(
        "nms.dat", 5, 2400, 1000, 1, "1e-3\n1e-2\n1.2e-2\n1.5e-2", "-1 -1", "T", "T", "fctS", "fctT"
    )
    tensor = " 1.04e+19 -0.43e+19 -0.61e+19  2.98e+19 -2.40e+19  0.43e+19"
    write_control("sources.dat", 1, ".false.", f"01 M012601A {tensor}  10.00  03.30 095.94 000.00")
    random = np.random.default_rng(0)
    places = zip(
        np.degrees(np.arcsin(random.uniform(-1, 1, RECEIVERS))),
        random.uniform(-180, 180, RECEIVERS),
        strict=True,
    )
    rows = [
        f"{index:04d} {latitude:8.3f} {longitude:8.3f}" for index, (latitude, longitude) in enumerate(places)
    ]
    write_control("receivers.dat", RECEIVERS, "\n".join(rows))

    def timed(command: list[str]) -> tuple[float, np.ndarray]:
        seconds, paths = measure(command).seconds, sorted(Path().glob("U[ZRT]_*"))
        traces = np.array([np.loadtxt(path)[:, 1] for path in paths[::10]])
        for path in paths:
            path.unlink()
        return seconds, traces

    ours = [timed([*SEISBATCH, "legacy", "nms"]) for _ in range(rounds)]
    theirs, traces = timed([nms])
    misfit = np.linalg.norm(ours[0][1] - traces, axis=1) / np.linalg.norm(traces, axis=1)
    note = f"differs from nms by {np.median(misfit):.0e} / {misfit.max():.0e}"
    report(f"{RECEIVERS:,} receivers, nms", [seconds for seconds, _ in ours], theirs, note)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--mineos", type=os.path.abspath, help="Mineos's minos_bran, able to take 504 knots")
    parser.add_argument("--nms", type=os.path.abspath, help="the nms of modeslib")
    parser.add_argument(
        "--quick", action="store_true", help="scale Mineos's 50 mHz time up from a few branches"
    )


def run(given: argparse.Namespace) -> None:
    measure([*SEISBATCH, "legacy", "generate_prem"], answers="prem\n1\n2\n500\nF\n")
    measure(write_job("compile", 1))
    # A child's peak memory counts ours at its start, so this comes before the large arrays.
    print(RANKS_HEADING)
    one_and_two_ranks("complete to 50 mHz", write_job("ranks", 50), "ranks.h5", given.rounds)
    one_and_two_ranks("complete to 100 mHz", write_job("ranks", 100), "ranks.h5", 1)
    print(f"\n{'one core':<34}{'ours':>8}{'peer':>9}{'ratio':>7}")
    if given.nms:
        compare_summation(given.nms, given.rounds)
    if given.mineos:
        compare_manual(given.mineos, given.rounds)
        compare_complete(given.mineos, given.rounds, given.quick)
    if not (given.nms and given.mineos):
        print("The comparisons need their peers: give --mineos and --nms.")
