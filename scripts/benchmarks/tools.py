"""The trace tools beside CPS's: whole commands as a shell loop calls them, and a file96 of 12,000 traces."""

import argparse
import statistics
from pathlib import Path

import numpy as np

from benchmarks.timing import SEISBATCH, measure
from seisbatch.formats.file96 import read_file96, write_file96
from seisbatch.formats.sac import sac_bytes
from seisbatch.waveforms.gather import Gather, Ray, oriented_trace
from seisbatch.waveforms.instants import Instant
from seisbatch.waveforms.mechanisms import FUNCTIONS

TRACES = 12_000
SMALL = (
    "saclhdr -DIST z.sac",
    "sactoasc z.sac z.asc",
    "fbutt96 -fl 0.1 -fh 0.5 -n 2 < small.f96",
    "ffilt96 -PZ poles < small.f96",
    "sacfilt -PZ poles -SACIN z.sac -SACOUT out.sac",
    "sacdecon -FN r.sac -FD z.sac",
    "saciterd -FN r.sac -FD z.sac",
)
LARGE = {
    "read": "fsel96 -NS 1",
    "read and write": "fsel96",
    "Butterworth": "fbutt96 -fl 0.1 -fh 0.5 -n 2",
    "poles and zeros": "ffilt96 -PZ poles",
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--cps", type=lambda name: Path(name).resolve(), required=True, help="CPS's bin folder"
    )
    parser.add_argument("--npts", type=int, default=1024, help="samples in each of the 12,000 traces")
    parser.add_argument(
        "--a-station", type=int, default=15, choices=(1, 3, 15), help="traces at each station"
    )
    parser.add_argument("--only", nargs="+", choices=("small", *LARGE), default=("small", *LARGE))


def noise(random: np.random.Generator, names: tuple[str, ...], npts: int) -> Gather:
    """In single precision, which is all that CPS would pass on."""
    rows = (1e-5 * random.standard_normal((len(names), npts))).astype(np.float32).astype(float)
    traces = (oriented_trace(name, row, 0.25, Instant()) for name, row in zip(names, rows, strict=True))
    return Gather(Ray(100, 10, 0), tuple(traces), "CM/SEC", "noise", "None")


def write_inputs(npts: int, names: tuple[str, ...]) -> None:
    random = np.random.default_rng(0)
    small = noise(random, ("Z", "R", "T"), 1024)
    for trace in small.traces:
        Path(f"{trace.name.lower()}.sac").write_bytes(sac_bytes(small, trace))
    with Path("small.f96").open("wb") as stream:
        write_file96(stream, [small])
    with Path("large.f96").open("wb") as stream:
        write_file96(stream, (noise(random, names, npts) for _ in range(TRACES // len(names))))
    Path("poles").write_text("ZEROS 2\nPOLES 2\n-0.7 0.7\n-0.7 -0.7\nCONSTANT 1.0\n")


def timed(prefix: list[str], line: str, output: str, rounds: int) -> tuple[float, float]:
    """The median time and the memory of a command line. `prefix` goes before the program's name."""
    words, _, source = line.partition(" < ")
    command = ["sh", "-c", 'exec "$@" < "$0"', source or "/dev/null", *prefix, *words.split()]
    usages = [measure(command, output=output) for _ in range(rounds)]
    return statistics.median(usage.seconds for usage in usages), usages[0].megabytes


def worst_misfit(ours: str, theirs: str) -> float:
    with Path(ours).open("rb") as first, Path(theirs).open("rb") as second:
        return max(
            np.linalg.norm(a.samples - b.samples) / np.linalg.norm(b.samples)
            for mine, other in zip(read_file96(first, ours), read_file96(second, theirs), strict=True)
            for a, b in zip(mine.gather.traces, other.gather.traces, strict=True)
        )


def run(given: argparse.Namespace) -> None:
    write_inputs(given.npts, FUNCTIONS if given.a_station == 15 else ("Z", "R", "T")[: given.a_station])
    ours, theirs = [*SEISBATCH, "legacy"], ["env", f"PATH={given.cps}"]
    if "small" in given.only:
        print(f"{'three traces, or one':<50}{'seisbatch':>10}{'CPS':>9}")
        for line in SMALL:
            mine, other = (timed(prefix, line, "log", 3 * given.rounds)[0] for prefix in (ours, theirs))
            print(f"{line:<50}{mine:>9.3f}s{other:>8.3f}s", flush=True)
    title = f"{TRACES:,} traces of {given.npts}"
    print(f"\n{title:<30}{'seisbatch':>10}{'CPS':>9}{'ratio':>7}   memory   misfit")
    for label in (label for label in LARGE if label in given.only):
        line = f"{LARGE[label]} < large.f96"
        other, _ = timed(theirs, line, "theirs.f96", 1)
        mine, memory = timed(ours, line, "ours.f96", given.rounds)
        print(f"{label:<30}{mine:>9.2f}s{other:>8.2f}s{other / mine:>7.1f}{memory:>6.0f} MB", end="")
        print(f"{worst_misfit('ours.f96', 'theirs.f96'):>9.0e}", flush=True)
