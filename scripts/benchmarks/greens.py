"""The main `greens` job beside PyGRT, which is needed: pip install pygrt-kit."""

import argparse
import importlib.util
import os
import re
import shutil
import statistics
import sys
from pathlib import Path

import numpy as np

import seisbatch
from benchmarks.timing import RANKS_HEADING, SEISBATCH, measure, one_and_two_ranks
from seisbatch.earth.attenuation import speed_factors
from seisbatch.formats.file96 import read_file96

JOBS = Path(__file__).resolve().parents[2] / "jobs"
ONE_DEPTH_KM = 11
LOOSE_TOLERANCE = 0.1  # still more accurate than PyGRT at its usual spacing
PARTS = ("start", "ranks", "physics", "solid", "water")
OPPOSITE_IN_PYGRT = ("ZDS", "RDS", "TSS", "THF")


def write_job(name: str, **keys: object) -> list[str]:
    """The main job with some keys changed, and the command that runs it."""
    text = (JOBS / "greens.toml").read_text()
    for key, value in keys.items():
        text = re.sub(rf"^(# )?{key} =.*$", f"{key} = {value}", text, flags=re.MULTILINE)
    Path(f"{name}.toml").write_text(text)
    return [*SEISBATCH, "run", f"{name}.toml", "--overwrite"]


def prepare_legacy(survey: seisbatch.Survey) -> None:
    rows = zip(survey.distances_km, survey.start_s, survey.reduction_km_s, strict=True)
    Path("dfile").write_text("".join(f"{r} {survey.dt_s} {survey.npts} {t} {v}\n" for r, t, v in rows))
    np.savetxt("depths", survey.source_depths_km)
    flags = ["-M", "CUS.mod", "-d", "dfile", "-FHS", "depths", "-HR", "0", "-ALL", "-XL", "3140"]
    measure([*SEISBATCH, "legacy", "hprep96", *flags])


def find_pygrt() -> str:
    if spec := importlib.util.find_spec("pygrt"):
        return str(Path(spec.origin).parent / "C_extension" / "bin" / "grt")
    return shutil.which("grt") or sys.exit("PyGRT is missing; pip install pygrt-kit, or give --grt")


def pygrt_depths(
    model: seisbatch.LayeredModel, survey: seisbatch.Survey, depth: float, separator: str
) -> str:
    """Of the source and the receiver, from the top of the model."""
    return separator.join(f"{z - model.interfaces_km[0]:g}" for z in (depth, survey.receiver_depths_km[0]))


def pygrt_command(grt: str, survey: seisbatch.Survey, depth: float, name: str = "CUS.mod") -> list[str]:
    """PyGRT at hprep96's wavenumber spacing and its own upper limit, with our damping and windows."""
    model = seisbatch.read_model96(name)
    # Its speeds and Q refer to the highest frequency.
    highest = np.array([np.pi / survey.dt_s - 1j * survey.damping / survey.duration_s])
    p, s = (factor[0].real for factor in speed_factors(model, highest, "futterman"))
    quality = [factor / np.maximum(inverse, 1e-9) for factor, inverse in ((p, model.qp), (s, model.qs))]
    np.savetxt(
        "cus.txt",
        np.transpose([abs(model.thickness_km), model.vp * p, model.vs * s, model.density, *quality]),
    )
    np.savetxt("distances", survey.distances_km, "%g")
    sampling = f"-N{survey.npts}/{survey.dt_s}+w{survey.damping / np.pi:.7f}+a"
    window = f"-E{survey.start_s[0]}/{survey.reduction_km_s[0]}"
    return [
        grt,
        "greenfn",
        "-Mcus.txt",
        "-Rdistances",
        "-OG",
        "-P1",
        "-s",
        "-L6.28",
        "-D" + pygrt_depths(model, survey, depth, "/"),
        sampling,
        window,
    ]


def pygrt_traces(library: seisbatch.results.GreensLibrary, depth: float) -> np.ndarray:
    """[distance, function, time], in our signs and windows and with our pulse."""
    survey = library.survey
    growth = np.exp(survey.damping * np.arange(survey.npts) / survey.npts)
    i_omega = survey.damping / survey.duration_s + 2j * np.pi * survey.frequencies_hz
    pulse = np.fft.rfft(library.pulse.sample(survey.dt_s, survey.npts) / growth) * survey.dt_s
    place = pygrt_depths(library.model, survey, depth, "_")
    traces = np.empty((len(survey.distances_km), len(library.functions), survey.npts))
    for i, (distance, start) in enumerate(
        zip(survey.distances_km, survey.start_times_s()[0, 0], strict=True)
    ):
        for j, name in enumerate(library.functions):
            words = np.fromfile(f"G/cus.txt_{place}_{distance:g}/{name[1:]}{name[0]}.sac", "<f4")
            samples, later = words[158:], words[5] - start  # It starts on a whole sample near our start.
            spectrum = np.fft.rfft(samples / growth) * pulse * np.exp(-i_omega * later)
            traces[i, j] = np.fft.irfft(spectrum) * growth * (-1 if name in OPPOSITE_IN_PYGRT else 1)
    return traces


def legacy_traces(shape: tuple[int, ...]) -> np.ndarray:
    with Path("library.f96").open("rb") as stream:
        blocks = [
            [trace.samples for trace in block.gather.traces] for block in read_file96(stream, "library")
        ]
    return np.reshape(blocks, (shape[2], *shape[:2], *shape[3:])).transpose(1, 2, 0, 3, 4)


def misfit(traces: np.ndarray, truth: np.ndarray) -> str:
    errors = np.linalg.norm(traces - truth, axis=-1) / np.linalg.norm(truth, axis=-1)
    return f"{np.median(errors):.1e} / {errors.max():.1e}"


def compare_with_pygrt(grt: str, rounds: int, all_depths: bool) -> None:
    whole, single = write_job("whole"), write_job("single", source_depths_km=ONE_DEPTH_KM)
    loose = write_job("loose", tolerance=LOOSE_TOLERANCE)
    measure(write_job("truth", tolerance=1e-6))
    library = seisbatch.open("truth.h5")
    depths = list(library.survey.source_depths_km)
    prepare_legacy(library.survey)
    hspec96 = [*SEISBATCH, "legacy", "hspec96"]
    hpulse96 = [*SEISBATCH, "legacy", "hpulse96", "-V", "-p", "-l", "1"]

    # Our runs are spread between the peer's, so that both see the same machine.
    peer_depths = depths if all_depths else [ONE_DEPTH_KM]
    peer, ours = {}, []
    for turn in range(max(rounds, len(peer_depths))):
        if turn < len(peer_depths):
            peer[peer_depths[turn]] = measure(pygrt_command(grt, library.survey, peer_depths[turn])).seconds
        ours.append([measure(command).seconds for command in (whole, loose, hspec96, single)])
    job, rough, legacy, one = np.median(ours, axis=0)
    pulse = measure(hpulse96, output="library.f96").seconds
    peer_whole = statistics.mean(peer.values()) * len(depths)

    truth, middle = library.traces(), depths.index(ONE_DEPTH_KM)
    peer_misfit = misfit(
        np.array([pygrt_traces(library, depth) for depth in peer]), truth[[depths.index(d) for d in peer], 0]
    )
    legacy_misfit = misfit(legacy_traces(truth.shape), truth)
    print(f"\n{'one core':<34}{'ours':>8}{'PyGRT':>9}{'ratio':>7}   misfit, median / worst")
    for label, seconds, theirs, error in (
        ("whole library, job", job, peer_whole, misfit(seisbatch.open("whole.h5").traces(), truth)),
        (
            f"whole library, tolerance {LOOSE_TOLERANCE}",
            rough,
            peer_whole,
            misfit(seisbatch.open("loose.h5").traces(), truth),
        ),
        ("whole library, hspec96", legacy, peer_whole, legacy_misfit),
        ("whole library, hspec96 + hpulse96", legacy + pulse, peer_whole, legacy_misfit),
        (
            "one depth, job",
            one,
            peer[ONE_DEPTH_KM],
            misfit(seisbatch.open("single.h5").traces()[0], truth[middle]),
        ),
    ):
        print(f"{label:<34}{seconds:>7.2f}s{theirs:>8.1f}s{theirs / seconds:>7.1f}   {error}")
    print(f"Misfits are against our sum at a tolerance of 1e-6. PyGRT's is {peer_misfit}.")
    if not all_depths:
        print(f"PyGRT's time for the whole library is {len(depths)} times that of one depth.")


def write_models() -> None:
    """The main job's model under 3 km of water, and with 5 % of anisotropy in every layer."""
    model, lines = seisbatch.read_model96("CUS.mod"), Path("CUS.mod").read_text().splitlines(keepends=True)
    header, rows = "".join(lines[:12]), lines[12:]
    Path("ocean.mod").write_text(f"{header}-3 1.5 0 1.03 0 0 0 0 1 1\n{''.join(rows)}")
    vph, vsh = 1.05 * model.vp, 1.05 * model.vs
    vpf = np.sqrt(0.9 * (vph**2 - 2 * model.vs**2))
    layers = (
        row + "{:.4f} {:.4f} {:.4f}\n".format(*more) for row, *more in zip(rows, vph, vsh, vpf, strict=True)
    )
    Path("ti.mod").write_text(
        header.replace("ISOTROPIC", "TRANSVERSE ISOTROPIC") + "VPH VSH VPF\n" + "".join(layers)
    )


def compare_physics(rounds: int) -> None:
    """Each against the main job, in turns."""
    jobs = {
        "isotropic displacement": {},
        "transverse isotropy": {"model": '"ti.mod"'},
        "strain": {"strain": "true"},
        "sea floor": {"model": '"ocean.mod"'},
        "in the water": {"model": '"ocean.mod"', "receiver_depths_km": -1},
    }
    times = np.median(
        [[measure(write_job("physics", **keys)).seconds for keys in jobs.values()] for _ in range(rounds)],
        axis=0,
    )
    print(f"\n{'whole library, one core':<34}{'ours':>8}   times the first")
    for label, seconds in zip(jobs, times, strict=True):
        print(f"{label:<34}{seconds:>7.2f}s{seconds / times[0]:>8.2f}", flush=True)


def compare_water_with_pygrt(grt: str, rounds: int, all_depths: bool) -> None:
    """Receivers are just under the sea floor, since on it PyGRT would put them in the water."""
    keys = {"model": '"ocean.mod"', "receiver_depths_km": 0.01}
    ours = [measure(write_job("ocean", **keys)).seconds]
    library = seisbatch.open("ocean.h5")
    depths = list(library.survey.source_depths_km)
    chosen = depths if all_depths else [ONE_DEPTH_KM]
    measure(write_job("ocean_truth", **keys, source_depths_km=list(map(float, chosen)), tolerance=1e-6))
    truth, rows = seisbatch.open("ocean_truth.h5").traces()[:, 0], [depths.index(depth) for depth in chosen]
    our_misfit = misfit(library.traces((rows, 0)), truth)
    peer = statistics.mean(
        measure(pygrt_command(grt, library.survey, depth, "ocean.mod")).seconds for depth in chosen
    )
    peer_misfit = misfit(np.array([pygrt_traces(library, depth) for depth in chosen]), truth)
    ours += [measure(write_job("ocean", **keys)).seconds for _ in range(rounds - 1)]
    seconds, theirs = statistics.median(ours), peer * len(depths)
    print(f"\n{'under water, job':<34}{seconds:>7.2f}s{theirs:>8.1f}s{theirs / seconds:>7.1f}   {our_misfit}")
    print(f"PyGRT ran {len(chosen)} of the {len(depths)} depths. Its misfit is {peer_misfit}.")


def compare_ranks(rounds: int) -> None:
    print(RANKS_HEADING)
    for label, keys in (
        ("whole library", {}),
        ("ten times the distances", {"distances_km": "{ start = 0.5, stop = 500, step = 0.5 }"}),
        ("up to 8 Hz", {"dt_s": 0.0625, "npts": 4096}),
    ):
        one_and_two_ranks(label, write_job("ranks", **keys), "ranks.h5", rounds)


def measure_start_up() -> None:
    tiny = write_job("tiny", source_depths_km=ONE_DEPTH_KM, distances_km=100, dt_s=1.0, duration_s=4.0)
    first = measure(tiny, {"SEISBATCH_CACHE": str(Path("cache").resolve())}).seconds
    measure(tiny)
    helped = statistics.median(measure([*SEISBATCH, "--help"]).seconds for _ in range(9))
    print(f"first run of a small job, compiling: {first:.1f} s;  seisbatch --help: {helped:.2f} s")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--grt", type=os.path.abspath, help="PyGRT's grt program, if it is not in this environment"
    )
    parser.add_argument("--quick", action="store_true", help="run PyGRT for one depth, not all eight")
    parser.add_argument("--only", nargs="+", choices=PARTS, default=PARTS, help="the parts to run")


def run(given: argparse.Namespace) -> None:
    grt = given.grt or (find_pygrt() if {"solid", "water"} & set(given.only) else "")
    shutil.copy(JOBS / "CUS.mod", ".")
    write_models()
    # A child's peak memory counts ours at its start, so the parts with large arrays come last.
    parts = {
        "start": measure_start_up,
        "ranks": lambda: compare_ranks(given.rounds),
        "physics": lambda: compare_physics(given.rounds),
        "solid": lambda: compare_with_pygrt(grt, given.rounds, not given.quick),
        "water": lambda: compare_water_with_pygrt(grt, given.rounds, not given.quick),
    }
    for name in PARTS:
        if name in given.only:
            parts[name]()
