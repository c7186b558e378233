"""The manual's sample runs of ray methods at 100 distances, beside genray96 and cseis96 of CPS."""

import shutil
import sys
from argparse import ArgumentParser, Namespace
from collections.abc import Callable
from pathlib import Path

import numpy as np

import seisbatch
from benchmarks.timing import SEISBATCH, call_seconds, measure, report_call
from seisbatch.formats.cseis96_amp import read_amplitudes
from seisbatch.formats.file96 import read_file96
from seisbatch.formats.section96 import read_section_model
from seisbatch.rays.compute import ray_functions

CASES = Path(__file__).resolve().parents[3] / "shared" / "reference" / "rays"
DISTANCES = np.arange(1.0, 101)
SURVEY = seisbatch.Survey(
    source_depths_km=10, distances_km=DISTANCES, dt_s=0.125, npts=256, start_s=-1, reduction_km_s=6
)
CHOICE = ["-DOALL", "-HR", "0", "-HS", "10", "-M", "model", "-N", "10", "-DOCONV"]  # which is 4 legs
PULSE = seisbatch.Pulse("parabolic", 2.0)


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--cps", type=Path, help="the folder of CPS's gprep96, genray96, gpulse96, cprep96 and cseis96"
    )
    parser.add_argument("--cases", type=Path, default=CASES, help="the folder of genray_sample and cerveny_*")


def run(given: Namespace) -> None:
    if not given.cases.is_dir():
        sys.exit(f"{given.cases} does not exist; name the folder of the cases with --cases")
    Path("dfile").write_text("".join(f"{distance} 0.125 256 -1 6\n" for distance in DISTANCES))
    print(f"{'case':<47}{'peer':>10}{'ours':>11}{'ratio':>7}   accuracy")
    _generalized(given.cases / "genray_sample" / "model.d", given.cps, given.rounds)
    for kind in ("1c", "1v", "2c", "2v"):
        _asymptotic(given.cases / f"cerveny_{kind}" / f"model.{kind}", given.cps, given.rounds)


def _command(cps: Path | None, program: str, *flags: str) -> Callable[[], object]:
    """CPS's program or ours. Each works in its own folder."""
    start = [str(cps / program)] if cps else [*SEISBATCH, "legacy", program]
    folder = Path("cps" if cps else "ours")
    folder.mkdir(exist_ok=True)
    for name in ("model", "dfile"):
        shutil.copy(name, folder)
    return lambda: measure(["env", "-C", str(folder), *start, *flags], output=f"{folder}/{program}.out")


def _generalized(path: Path, cps: Path | None, rounds: int) -> None:
    model = seisbatch.read_model96(shutil.copyfile(path, "model"))
    truth = seisbatch.greens_functions(model, SURVEY).with_pulse(PULSE).traces()[0, 0]

    def agreement(traces: np.ndarray) -> str:
        products = (
            (traces * truth).sum(axis=-1) / np.linalg.norm(traces, axis=-1) / np.linalg.norm(truth, axis=-1)
        )
        return f"{np.median(products):.4f}"

    calls = {
        "with the near field": lambda: ray_functions(model, SURVEY).with_pulse(PULSE).traces()[0, 0],
        "far field, as CPS": lambda: (
            ray_functions(model, SURVEY, near_field=False).with_pulse(PULSE).traces()[0, 0]
        ),
    }
    notes = {
        label: f"correlation with wavenumber integration {agreement(call())}" for label, call in calls.items()
    }
    for whose in {None, cps}:
        _command(whose, "gprep96", *CHOICE)()
        calls["CPS" if whose else "the command genray96"] = _command(whose, "genray96", "-d", "dfile")
    seconds = call_seconds(calls, rounds)
    if cps:
        _command(cps, "gpulse96", "-p", "-l", "4")()
        with Path("cps/gpulse96.out").open("rb") as stream:
            theirs = [
                [trace.samples for trace in block.gather.traces] for block in read_file96(stream, "CPS")
            ]
        notes["far field, as CPS"] += f", CPS {agreement(np.array(theirs))}"
    peer = seconds.pop("CPS", None)
    for label, total in seconds.items():
        report_call(f"generalized, {label}", peer, total, notes.get(label, ""))


def _asymptotic(path: Path, cps: Path | None, rounds: int) -> None:
    model = read_section_model(shutil.copyfile(path, "model"))
    calls = {"arrivals and traces": lambda: ray_functions(model, SURVEY, method="asymptotic").traces()}
    for whose in {None, cps}:
        _command(whose, "cprep96", *CHOICE, "-d", "dfile")()
        calls["CPS" if whose else "the command cseis96"] = _command(whose, "cseis96")
    seconds = call_seconds(calls, rounds)
    counts = [
        len(read_amplitudes(Path(whose, "cseis96.amp")).media) for whose in ("ours", "cps")[: 1 + bool(cps)]
    ]
    notes = {"the command cseis96": " arrivals, CPS ".join(f"{count:,}" for count in counts)}
    peer = seconds.pop("CPS", None)
    for label, total in seconds.items():
        report_call(f"asymptotic, {path.name}, {label}", peer, total, notes.get(label, ""))
