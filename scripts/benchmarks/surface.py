"""Surface waves, beside disba and the programs of CPS."""

import shlex
import shutil
import sys
from argparse import ArgumentParser, Namespace
from dataclasses import replace
from pathlib import Path

import numpy as np

import seisbatch
from benchmarks.timing import SEISBATCH, call_seconds, measure, report_call

CASES = Path(__file__).resolve().parents[3] / "shared" / "benchmarks" / "surface"
CURVES = 200
FILES = 2000
ALL_MODES_PERIODS = 1024 / np.maximum(np.arange(2049), 0.01)
TRUE_COUNTS = [30165, 30572]


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("--cps", type=Path, help="the folder of CPS's sprep96, sdisp96, sregn96 and slegn96")
    parser.add_argument("--cases", type=Path, default=CASES, help="the folder of inner_loop and all_modes")


def run(given: Namespace) -> None:
    if not given.cases.is_dir():
        sys.exit(f"{given.cases} does not exist; name the folder of the cases with --cases")
    print(f"{'case':<47}{'peer':>10}{'ours':>11}{'ratio':>7}   accuracy")
    _inner_loop(given.cases / "inner_loop", given.rounds)
    _all_modes(given.cases / "all_modes", given.cps, given.rounds)
    _many_files(given.cases / "inner_loop", given.rounds)


def _inner_loop(case: Path, rounds: int) -> None:
    model, periods = seisbatch.read_model96(case / "model.d"), np.sort(np.loadtxt(case / "periods"))
    columns = [np.array(column) for column in (model.thickness_km, model.vp, model.vs, model.density)]
    many = [np.tile(column, (CURVES, 1)) for column in columns]
    truth = np.loadtxt(case / "expected" / "SDISPR.ASC", skiprows=1)[:, 4]
    calls = {
        "a call for each curve": lambda: [
            seisbatch.dispersion_curves(*columns, periods) for _ in range(CURVES)
        ],
        f"{CURVES} curves in a call": lambda: seisbatch.dispersion_curves(*many, periods),
        "the same with derivatives": lambda: seisbatch.dispersion_curves(*many, periods, derivatives=True),
    }
    accuracy = f"off CPS by {abs(seisbatch.dispersion_curves(*columns, periods) / truth - 1).max():.0e}"
    try:
        from disba import PhaseDispersion
    except ImportError:
        print("disba is not installed, so inner_loop has no peer")
    else:
        peer = PhaseDispersion(*columns)
        calls["disba"] = lambda: [peer(periods) for _ in range(CURVES)]
        accuracy += f", disba by {abs(peer(periods).velocity / truth - 1).max():.0e}"
    seconds = call_seconds(calls, 2 * rounds + 1)
    peer_seconds = seconds.pop("disba", 0) / CURVES
    for label, total in seconds.items():
        alike = "derivatives" not in label
        report_call(f"inner_loop, {label}", peer_seconds * alike, total / CURVES, accuracy * alike)


def _all_modes(case: Path, cps: Path | None, rounds: int) -> None:
    model = seisbatch.read_model96(shutil.copy(case / "model.d", "."))
    script = [words for line in (case / "commands.sh").open() if (words := shlex.split(line, comments=True))]

    def solve(**depths: object) -> seisbatch.results.Dispersion:
        return seisbatch.surface_waves(model, ALL_MODES_PERIODS, **depths)

    calls = {
        "eigenfunctions at 2 depths, as CPS": lambda: solve(depths_km=[10, 0]),
        "eigenfunctions in all 30 layers": lambda: solve(eigenfunctions=True),
        "four legacy commands": lambda: [measure([*SEISBATCH, "legacy", *words]) for words in script],
    }
    if cps:
        calls["CPS"] = lambda: [measure([str(cps / words[0]), *words[1:]]) for words in script]
    counts = [int(np.isfinite(modes.phase_velocity).sum()) for modes in solve().waves.values()]
    seconds = call_seconds(calls, rounds)
    peer_seconds = seconds.pop("CPS", None)
    for label, total in seconds.items():
        report_call(
            f"all_modes, {label}", peer_seconds, total, f"{sum(counts):,} roots of {sum(TRUE_COUNTS):,}"
        )


def _many_files(case: Path, rounds: int) -> None:
    """Both waves' fundamental modes, with Q, of the model with each layer's speeds changed by some 3 %."""
    model, random = seisbatch.read_model96(case / "model.d"), np.random.default_rng(0)
    for number in range(FILES):
        factors = 1 + 0.03 * random.normal(size=len(model))
        vp, vs = (np.round(factors * speeds, 4) for speeds in (model.vp, model.vs))
        seisbatch.write_model96(f"{number}.mod", replace(model, vp=vp, vs=vs))
    periods = f'periods_s = "{shutil.copy(case / "periods", ".")}"'
    Path("many.toml").write_text(f'kind = "dispersion"\nmodel = "*.mod"\n{periods}\nmodes = 1\n')
    job = {"job": lambda: measure([*SEISBATCH, "run", "many.toml", "--overwrite"])}
    report_call(f"a job of {FILES:,} model files", None, call_seconds(job, rounds)["job"])
