"""A small job of every kind, and killing it at random."""

import os
import shutil
import signal
import subprocess
import sys
import time
from collections import Counter
from contextlib import suppress
from pathlib import Path

import numpy as np

import seisbatch as package
from seisbatch.batch.folder import latest_plan, parts_folder, runs_of
from seisbatch.batch.parts import Parts
from support import networks
from support.commands import ROOT, SEISBATCH, descendants, execute, seisbatch, wait_for
from support.results import contents, provenance

SABOTAGE = [sys.executable, ROOT / "tests/support/sabotage.py"]
LOCATING = 'picks = "picks.pha.gz"\nstations = "network.csv"\nmodel = "layers.txt"\n'
# The keys of each job, an input of it, and an edit of that which changes the result.
JOBS = {
    "greens": (
        'model = "CUS.mod"\nsource_depths_km = [4, 12]\n'
        "distances_km = { start = 10, stop = 300, step = 10 }\n"
        "dt_s = 0.25\nnpts = 1024\n",
        ("CUS.mod", "6.10", "6.101"),
    ),
    "dispersion": (
        'model = "CUS.mod"\nfrequencies_hz = { start = 0.02, stop = 8, step = 0.02 }\nderivatives = true\n',
        ("CUS.mod", "6.10", "6.101"),
    ),
    "rays": (
        'model = "ramp.mod"\nsource_depths_km = [5, 12, 20]\nmax_segments = 6\n'
        "distances_km = { start = 10, stop = 200, step = 10 }\ndt_s = 0.25\nnpts = 256\n",
        ("ramp.mod", "5.80", "5.81"),
    ),
    "modes": ('model = "prem"\nfmax_mhz = 16\n', ("job.toml", '"prem"', '"prem-noocean"')),
    "seismograms": (
        'catalogue = "modes.h5"\nsources = "sources"\nreceivers = "stations.csv"\ndt_s = 20\nnpts = 2000\n'
        "stack = true\n",
        ("sources", "28.6", "28.7"),
    ),
    "relocate": (LOCATING.replace("picks.pha.gz", "many.pha"), ("layers.txt", "5.60", "5.61")),
    "tomography": (
        f'{LOCATING}iterations = 3\ntracer = "layered"\nsolver_tolerance = 1e-10\n[blocks]\nsize_km = 10\n',
        ("layers.txt", "5.60", "5.61"),
    ),
    "source": (
        'waveforms = "teleseism.mseed"\nunits = "nm"\nevents = "teleseism.xml"\nstations = "distant.csv"\n'
        "bootstrap = 40\ndepths_km = { start = 6, stop = 27, step = 3 }\n",
        ("teleseism.xml", "<value>10.0<", "<value>10.01<"),
    ),
    "sweep": (
        'model = "CUS.mod"\nsource_depths_km = 9\ndistances_km = [20, 200]\ndt_s = 0.25\nnpts = 1024\n'
        "[sweep]\nsource_depths_km = [3, 9, 27]\n",
        ("CUS.mod", "6.10", "6.101"),
    ),
}


def write_job(kind, folder):
    """Returns the job file."""
    base = "greens" if kind == "sweep" else kind
    seisbatch("init", base, folder)
    if kind == "seismograms":
        (folder / "modes.toml").write_text('kind = "modes"\nmodel = "prem"\nfmax_mhz = 10\n')
        seisbatch("run", folder / "modes.toml")
        (folder / "sources").write_text(12 * (folder / "CMTSOLUTION").read_text())
    if kind == "relocate":
        once = package.read_picks(folder / "picks.pha.gz", folder / "network.csv")
        (folder / "many.pha").write_text("".join(networks.hypodd_lines(sum([once] * 19, once))))
    (folder / "job.toml").write_text(f'kind = "{base}"\n{JOBS[kind][0]}')
    return folder / "job.toml"


def copy_job(result, folder):
    """The job that made a result, with its inputs, in another folder."""
    shutil.copytree(result.parent, folder, ignore=shutil.ignore_patterns("*.h5*"), dirs_exist_ok=True)
    for catalogue in result.parent.glob("modes.h5"):
        shutil.copy(catalogue, folder)
    return folder / "job.toml"


def edit_input(kind, folder):
    name, old, new = JOBS[kind][1]
    text = (folder / name).read_text()
    assert old in text
    (folder / name).write_text(text.replace(old, new, 1))


def is_same(kind, found, expected):
    """Bit for bit, or for a tomography to the solver's tolerance."""
    if kind == "sweep":
        pairs = zip(package.open(found).paths, package.open(expected).paths, strict=True)
        return all(contents(one) == contents(other) for one, other in [(found, expected), *pairs])
    if kind != "tomography":
        return contents(found) == contents(expected)
    one, other = package.open(found), package.open(expected)
    return np.allclose(one.model.slowness, other.model.slowness, 1e-7, 0) and np.allclose(
        one.locations.depth_km, other.locations.depth_km, 0, 1e-5
    )


def failure(command):
    """The one message of a run that must fail."""
    done = execute(command, check=False)
    (message,) = (line for line in done.stderr.splitlines() if "seisbatch: error" in line)
    assert done.returncode == 1, done.stderr
    assert "Traceback" not in done.stderr
    return message


def saved_tasks(output):
    plan = latest_plan(output)
    return (
        set()
        if plan is None
        else set(np.flatnonzero(Parts(output, plan.fingerprint, len(plan.costs)).saved()))
    )


def is_alive(pid):
    with suppress(OSError):
        return Path(f"/proc/{pid}/stat").read_text().rpartition(") ")[2][0] != "Z"
    return False


class Killer:
    """Takes a job to its result again and again, whole or in shards, and kills most commands on the way.

    Every command runs on another number of ranks than the one before. After each kill, no process may remain,
    no saved task may be lost, and a result that is there must be right.
    """

    def __init__(self, kind, job, expected, seed):
        self.kind, self.job, self.expected, self.output = kind, job, expected, job.with_name("killed.h5")
        self.random, self.ranks, self.kills = np.random.default_rng(seed), 1, Counter()
        # How long each command works once it has claimed the output; guessed until one has been seen.
        self.seconds = {"run": provenance(expected)["computing_seconds"], "merge": 0.05}
        self.seconds["shard"] = self.seconds["run"] / 2

    def one_result(self, in_shards):
        commands = (
            [("shard", "--shard=0/2"), ("shard", "--shard=1/2"), ("merge",)] if in_shards else [("run",)]
        )
        for name, *flags in commands:
            for attempt in range(4):
                if self._attempt(name, flags, 0.7**attempt if attempt < 3 else None):
                    break
        assert is_same(self.kind, self.output, self.expected)
        self.output.unlink()
        shutil.rmtree(f"{self.output}.members", ignore_errors=True)

    def _attempt(self, name, flags, within):
        """Whether the command got to its end."""
        before, had_result = saved_tasks(self.output), self.output.exists()
        if had_result and not parts_folder(self.output).exists():
            return True
        if name != "merge":
            self.ranks = int(self.random.choice([count for count in (1, 2, 3) if count != self.ranks]))
            flags = [*flags, "-n", str(self.ranks), f"--checkpoint-seconds={self.random.choice([0, 0.05])}"]
        command = [*SEISBATCH, "merge" if name == "merge" else "run", self.job, "-o", self.output, *flags]
        earlier = runs_of(self.output)
        with subprocess.Popen(command, stderr=subprocess.PIPE, text=True, start_new_session=True) as run:
            try:
                victims = [] if within is None else self._strike(run, earlier, within * self.seconds[name])
                log = run.communicate(timeout=120)[1]
                wait_for(lambda: not any(map(is_alive, victims)), 30)
            finally:
                if run.poll() is None:
                    os.killpg(run.pid, signal.SIGKILL)
        if self.output.exists():
            assert is_same(self.kind, self.output, self.expected)
            assert had_result or provenance(self.output)["tasks_resumed"] == len(before)
        else:
            assert saved_tasks(self.output) >= before
        assert "damaged" not in log
        if run.returncode:
            assert victims, log
            self.kills[name] += 1
        elif name != "shard":
            assert not parts_folder(self.output).exists()
        return not run.returncode

    def _strike(self, run, earlier, seconds):
        """Kills all of a command's processes, or one of them, and returns all that there were."""
        if self.random.random() < 0.1:
            seconds = 1.0  # during start-up
        else:
            while run.poll() is None and runs_of(self.output).keys() <= earlier.keys():
                time.sleep(0.002)
        time.sleep(self.random.uniform(0, seconds))
        if run.poll() is not None:
            return []
        family = [run.pid, *descendants(run.pid)]
        for pid in family if self.random.random() < 0.4 else [self.random.choice(family)]:
            with suppress(ProcessLookupError):
                os.kill(pid, signal.SIGKILL)
        return family
