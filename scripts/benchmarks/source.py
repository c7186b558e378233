"""Source inversion with default settings: one earthquake with 50 records, and a catalogue on two ranks."""

import argparse
import sys
from pathlib import Path

import numpy as np

import seisbatch
from benchmarks.timing import RANKS_HEADING, SEISBATCH, measure, one_and_two_ranks
from seisbatch.waveforms import focal

sys.path.insert(0, str(Path(__file__).parents[2] / "tests"))
from support import teleseisms

NOISE = 0.1


def write_catalogue(name: str, events: int, stations: int, dt_s: float) -> list[teleseisms.Quake]:
    """Random sources, all listed at 33 km, with noise and with onsets that are wrong by up to 2 s."""
    Path(name).mkdir()
    rng = np.random.default_rng([events, stations])
    quakes = [teleseisms.random_quake(rng) for _ in range(events)]
    for number, quake in enumerate(quakes):
        waves = teleseisms.noisy(teleseisms.ring([quake], stations, rng, late_s=2, dt_s=dt_s), rng, NOISE)
        teleseisms.write_sac(f"{name}/{number}", waves, 33.0, origin=teleseisms.ORIGIN + 86400 * number)
    Path(f"{name}.toml").write_text(f'kind = "source"\nwaveforms = "{name}/*/*.sac"\nunits = "m"\n')
    return quakes


def print_errors(name: str, quakes: list[teleseisms.Quake]) -> None:
    rows = []
    for quake, solution in zip(quakes, seisbatch.open(f"{name}.h5").solutions, strict=True):
        source = solution.source
        angle = focal.tensor_angle(source.unit_tensor, focal.double_couple(*quake.plane))
        rows.append((angle, source.depth_km - quake.depth_km, 100 * (source.moment_nm / quake.moment_nm - 1)))
    for label, reduce in (("median", np.median), ("worst", np.max))[len(rows) == 1 :]:
        print(
            "  {} error: {:.1f} degrees, {:.2f} km, {:.1f} % of the moment".format(
                label, *reduce(np.abs(rows), axis=0)
            )
        )


def add_arguments(options: argparse.ArgumentParser) -> None:
    options.add_argument("--events", type=int, default=100, help="in the catalogue; 0 for none")


def run(given: argparse.Namespace) -> None:
    quakes = write_catalogue("one", 1, 25, 0.05)
    command = [*SEISBATCH, "run", "one.toml", "--overwrite"]
    measure(command)  # Kernels are compiled once for a machine.
    seconds = np.median([measure(command).cpu_seconds for _ in range(given.rounds)])
    (solution,) = seisbatch.open("one.h5").solutions
    counts = map(len, (solution.fits, solution.depth_scan.depths_km, solution.bootstrap))
    print("one earthquake ({} records, {} depths, {} samples): {:.1f} CPU s".format(*counts, seconds))
    print_errors("one", quakes)
    if given.events:
        quakes = write_catalogue("many", given.events, 10, 0.2)
        print(RANKS_HEADING)
        command = [*SEISBATCH, "run", "many.toml", "--overwrite"]
        one_and_two_ranks(f"{given.events} earthquakes of 20 records", command, "many.h5", given.rounds)
        print_errors("many", quakes)
