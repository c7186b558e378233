"""Relocation beside VELEST and tomography on the Italian picks, and a large synthetic catalogue."""

import argparse
import os
import statistics
import subprocess
import sys
import time
from datetime import UTC, datetime
from pathlib import Path

import numpy as np
from scipy.spatial import cKDTree

import seisbatch
from benchmarks.timing import ONE_THREAD, SEISBATCH, measure

ROOT = Path(__file__).resolve().parents[2]
sys.path.insert(0, str(ROOT / "tests"))

from support import networks  # noqa: E402

COPIES = 30
BLOCKS = """[blocks]
centre = [42.78, 13.20]
x_edges_km = [-50, -35, -25, -20, -15, -10, -5, 0, 5, 10, 15, 20, 25, 35, 50]
y_edges_km = [-50, -40, -30, -25, -20, -15, -10, -5, 0, 5, 10, 15, 20, 25, 30, 40, 50]
"""
VELEST_CONTROL = """benchmark
42.75 -13.25 0 0.0 0 0.00 0
1 0 0.0
1 0
1000.0 0 -0.20 0.20 5.00 0
2 1.0 1.730 1
0.01 0.01 0.01 1.0 0.1
1 0 0 1 0
1 0 0 0
0 0 0 0 0 0 0
0.010 99 0
velest.mod
velest.sta

regionsnamen.dat
regionskoord.dat


velest.pha

velest.out
single.out
"""


def write_job(name: str, text: str) -> list[str]:
    Path(f"{name}.toml").write_text(text)
    return [*SEISBATCH, "run", f"{name}.toml", "--overwrite"]


def write_velest(picks: seisbatch.results.Picks, layers: np.ndarray, program: Path) -> None:
    """For the build with station codes of six letters, in single-event mode with equal weights."""
    Path("velest.cmn").write_text(VELEST_CONTROL + "\n" * 10)
    for name in ("regionsnamen.dat", "regionskoord.dat"):
        Path(name).symlink_to(program.with_name(name))
    tables = (
        f"{len(layers):3d}\n" + "".join(f"{row[k]:5.2f}     {row[0]:7.2f}  001.00\n" for row in layers)
        for k in (1, 2)
    )
    Path("velest.mod").write_text("model\n" + "".join(tables))
    sites, events = picks.stations, picks.events
    codes = [code.rpartition(".")[2] for code in sites.code]
    with Path("velest.sta").open("w") as stream:
        stream.write("(a6,f7.4,a1,1x,f8.4,a1,1x,i4,1x,i1,1x,i3,1x,f5.2,2x,f5.2)\n")
        for index, code in enumerate(codes):
            place = f"{sites.latitude[index]:7.4f}N {sites.longitude[index]:8.4f}E"
            elevation = -1000 * sites.depth_km[index]
            stream.write(f"{code:<6}{place} {elevation:4.0f} 1 {index + 1:3d}  0.00   0.00\n")
        stream.write("\n")
    with Path("velest.pha").open("w") as stream:
        for index in range(len(events)):
            date = datetime.fromtimestamp(events.time[index], UTC)
            place = f"{events.latitude[index]:7.4f}N {events.longitude[index]:8.4f}E"
            place += f" {events.depth_km[index]:7.2f}"
            stream.write(f"{date:%y%m%d %H%M} {events.time[index] % 60:5.2f} {place}   1.00\n")
            rows = range(*picks.starts[index : index + 2])
            fields = [
                f"{codes[picks.station[row]]:<6}{'PS'[picks.phase[row]]}0{picks.time_s[row]:6.2f}"
                for row in rows
            ]
            stream.writelines("".join(fields[at : at + 6]) + "\n" for at in range(0, len(fields), 6))
            stream.write("\n")
        stream.write("9999\n")


def compare_relocation(italy: Path, velest: Path | None, rounds: int) -> None:
    once = seisbatch.read_picks(italy / "phase.dat.gz", italy / "stations.txt")
    picks = sum([once] * (COPIES - 1), once)
    with Path("many.pha").open("w") as stream:
        stream.writelines(networks.hypodd_lines(picks))
    files = f'picks = "many.pha"\nstations = "{italy}/stations.txt"\nmodel = "{italy}/model_1d.txt"\n'
    job = write_job("many", f'kind = "relocate"\n{files}min_depth_km = -0.2\n')
    measure(job)
    seconds, count = statistics.median(measure(job).seconds for _ in range(rounds)), len(picks.events)
    rms = np.sqrt(np.mean(seisbatch.open("many.h5").residual_s ** 2))
    print(
        f"relocation of {count:,} events: {seconds:.1f} s, {count / seconds:,.0f} a second, RMS {rms:.4f} s",
        flush=True,
    )
    if velest:
        write_velest(picks, np.loadtxt(italy / "model_1d.txt"), velest)
        # It ends with an error at the end of its input, so its solutions are counted instead.
        theirs = measure(["sh", "-c", '"$0" || true', str(velest)]).seconds
        if (done := Path("single.out").read_text(errors="replace").count("ORIGIN")) != count:
            sys.exit(f"VELEST located {done:,} of {count:,} events")
        print(
            f"VELEST: {theirs:.1f} s, {count / theirs:,.0f} a second; ratio {theirs / seconds:.1f}",
            flush=True,
        )


def time_tomography(italy: Path, rounds: int) -> None:
    files = (
        f'picks = "{italy}/phase.dat.gz"\nstations = "{italy}/stations.txt"\nmodel = "{italy}/model_1d.txt"\n'
    )
    for tracer in ("layered", "eikonal"):
        keys = f'kind = "tomography"\n{files}min_depth_km = -0.2\ntracer = "{tracer}"\n'
        measure(write_job("italy", f"{keys}iterations = 1\n{BLOCKS}"))
        job = write_job("italy", f"{keys}iterations = 3\n{BLOCKS}")
        seconds = statistics.median(measure(job).seconds for _ in range(rounds))
        print(
            f"three updates, {tracer}: {seconds:.1f} s, "
            f"weighted RMS {seisbatch.open('italy.h5').misfits['local'][-1]:.4f} s",
            flush=True,
        )


def write_catalogue(share: float) -> str:
    """A square with blocks of 4 km in 20 layers, and 30 picks from the 20 nearest stations of each event."""
    random, events, side = np.random.default_rng(0), round(100_000 * share), round(71 * np.sqrt(share))
    reach, tops = 2.0 * side, np.linspace(-2, 26.5, 20)
    speeds = 5 + 0.06 * np.arange(20)
    layers = seisbatch.BlockModel(tops, speeds, speeds / 1.73, centre=networks.CENTRE)
    sites, sources = (random.uniform(-reach, reach, (2, count)) for count in (round(300 * share), events))
    nearest = cKDTree(sites.T).query(sources.T, 20)[1]
    picks = seisbatch.results.Picks(
        networks.stations_at(*sites),
        networks.events_at(*sources, random.uniform(1, 28, events)),
        np.arange(events).repeat(30),
        np.hstack([nearest, nearest[:, :10]]).ravel(),
        np.tile(np.arange(30) // 20, events),
        np.zeros(30 * events),
        np.ones(30 * events),
    )
    model = networks.chequered(networks.blocks(4, reach, layers))[0]
    networks.write_inputs(
        Path(), networks.misplaced(networks.timed(picks, model, 0.05, tracer="layered"), 1), layers
    )
    edges = f"{{ start = {-reach}, stop = {reach}, step = 4 }}"
    files = 'picks = "picks.pha"\nstations = "network.csv"\nmodel = "layers.txt"\npick_error_s = 0.05\n'
    blocks = f"centre = {list(networks.CENTRE)}\nx_edges_km = {edges}\ny_edges_km = {edges}\n"
    return f"{files}iterations = 2\nsmoothing = 1\n[blocks]\n{blocks}"


def proportional_megabytes(process: int) -> float:
    """Of a process and those under it, with what they share counted once."""
    try:
        own = next(
            line
            for line in Path(f"/proc/{process}/smaps_rollup").read_text().splitlines()
            if line.startswith("Pss:")
        )
        children = Path(f"/proc/{process}/task/{process}/children").read_text().split()
    except (OSError, StopIteration):
        return 0.0
    return int(own.split()[1]) / 1000 + sum(proportional_megabytes(int(child)) for child in children)


def measure_scale() -> None:
    print(f"\n{'two updates on two ranks':<34}{'time':>8}{'memory':>10}   weighted RMS")
    for share in (0.1, 1.0):
        keys = write_catalogue(share)
        for tracer in ("layered", "eikonal"):
            job, memory, started = (
                write_job("large", f'kind = "tomography"\ntracer = "{tracer}"\n{keys}'),
                0.0,
                time.perf_counter(),
            )
            with subprocess.Popen(
                [*job, "-n", "2"], env=os.environ | ONE_THREAD, stderr=subprocess.DEVNULL
            ) as run:
                while run.poll() is None:
                    memory = max(memory, proportional_megabytes(run.pid))
                    time.sleep(0.2)
            seconds = time.perf_counter() - started
            if run.returncode:
                sys.exit(f"{' '.join(job)} failed")
            result = seisbatch.open("large.h5")
            label, rms = (
                f"{len(result.locations):,} events, {tracer}",
                " ".join(f"{value:.3f}" for value in result.misfits["local"]),
            )
            print(
                f"{label:<34}{seconds:>7.1f}s{memory:>7.0f} MB   {rms}; {2 * len(result.model):,} unknowns",
                flush=True,
            )


def add_arguments(parser: argparse.ArgumentParser) -> None:
    italy = ROOT.parent / "shared" / "reference" / "tomography" / "italy_2016"
    parser.add_argument(
        "--italy",
        type=lambda name: Path(name).resolve(),
        default=italy,
        help="the folder of the Italian picks",
    )
    parser.add_argument(
        "--velest",
        type=lambda name: Path(name).resolve(),
        help="VELEST, with its two files of regions beside it",
    )
    parser.add_argument("--quick", action="store_true", help="leave the synthetic catalogue out")


def run(given: argparse.Namespace) -> None:
    if given.italy.is_dir():
        compare_relocation(given.italy, given.velest, given.rounds)
        time_tomography(given.italy, given.rounds)
    else:
        print(f"{given.italy} is not there; give --italy for the real data")
    if not given.quick:
        measure_scale()
