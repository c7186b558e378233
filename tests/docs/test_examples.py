"""The manual's blocks run as printed, and its links lead somewhere.

Each page starts in an empty folder. Its sh and python blocks run in order, and share the folder. A toml block
whose first line is `# NAME.toml` is saved under that name; every job is checked as `seisbatch check` would,
and a block without a kind as a part of the page's example job.

The line `<!-- not run: REASON -->` just above a block spares it. Its syntax, its job keys and the options of
its seisbatch commands are checked all the same.
"""

import json
import os
import re
import shlex
import sysconfig
from contextlib import chdir
from functools import cache
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pytest
from support.commands import ROOT, execute
from threadpoolctl import threadpool_limits

import seisbatch
from seisbatch.batch.local import find_launcher
from seisbatch.cli.parser import build_parser
from seisbatch.jobs.api import prepare
from seisbatch.jobs.jobfile import JobFile
from seisbatch.jobs.kinds import KINDS, example_files, kind_module
from seisbatch.waveforms import focal

PAGES = {path.stem: path for path in (ROOT / "README.md", *sorted(ROOT.glob("docs/*.md")))}
FENCED = re.compile(r"^(<!-- not run: .+ -->\n)? *```(.*)\n((?:.*\n)*?) *```$", re.MULTILINE)


class Block(NamedTuple):
    line: int
    spared: bool
    language: str
    code: str


def blocks_of(page):
    text = page.read_text()
    return [
        Block(text.count("\n", 0, match.start(3)), bool(match[1]), match[2], match[3])
        for match in FENCED.finditer(text)
    ]


def compiled(page, block):
    return compile("\n" * block.line + block.code, page, "exec")


def check_unrun(page, block, folder):
    if block.language == "python":
        compiled(page, block)
    elif block.language == "toml":
        (folder / "unrun.toml").write_text(block.code)
        job = JobFile(folder / "unrun.toml")
        job.parse(getattr(kind_module(job.kind, "schema"), f"{job.kind.title()}Keys"))
    elif block.language == "sh":
        execute(["bash", "-n", "-c", block.code])
        for words in re.findall(r"(?:^|[ '])seisbatch (?=[a-z])([^#&|'\n]*)", block.code, re.MULTILINE):
            build_parser().parse_args(shlex.split(words))
        for script in re.findall(r"\bscripts/[\w-]+", block.code):
            assert (ROOT / script).is_file()


def check_job(block, folder):
    code = block.code
    if not re.search(r"^kind *=", code, re.MULTILINE):
        (example,) = (path for path in folder.glob("*.toml") if path.stem in KINDS)
        code = example.read_text() + code
    (folder / "checked.toml").write_text(code)
    prepare(folder / "checked.toml", None)


@pytest.fixture(scope="module")
def environment(tmp_path_factory, legacy_path):
    """This installation and its MPI, and no way to a real queue or registry for a block left unmarked."""
    tools, refusal = tmp_path_factory.mktemp("tools"), 'echo "$0: mark this block as not run" >&2; exit 1'
    commands = dict.fromkeys(("sbatch", "srun", "pip"), refusal)
    for name, command in (commands | {"mpirun": f'exec {shlex.quote(find_launcher())} "$@"'}).items():
        (tools / name).write_text(f"#!/bin/sh\n{command}\n")
        (tools / name).chmod(0o755)
    return {
        "PATH": os.pathsep.join([str(tools), sysconfig.get_path("scripts"), legacy_path["PATH"]]),
        "XDG_CACHE_HOME": os.environ.get("XDG_CACHE_HOME", str(Path.home() / ".cache")),
    }


@pytest.fixture(scope="module")
def followed(tmp_path_factory, environment):
    """Follows a page once, and gives its folder and what its commands printed."""

    @cache
    def follow(name):
        page, folder, printed, names = PAGES[name], tmp_path_factory.mktemp(name), "", {}
        blocks = [block for block in blocks_of(page) if not block.spared]
        for block in blocks:
            if block.language == "toml" and (saved := re.match(r"# (\S+\.toml)\n", block.code)):
                (folder / saved[1]).write_text(block.code)
            elif block.language == "python":
                with chdir(folder), threadpool_limits(1):
                    exec(compiled(page, block), names)
            elif block.language == "sh":
                # bash -e overlooks a failure before &&.
                lines = block.code.replace(" && ", "; ")
                command = ["bash", "-e", "-o", "pipefail", "-c", lines]
                done = execute(command, folder, env=environment | {"HOME": str(folder)})
                printed += done.stdout + done.stderr
        for block in blocks:
            if block.language == "toml":
                check_job(block, folder)
        return folder, printed

    return follow


@pytest.mark.parametrize("name", [name for name, page in PAGES.items() if blocks_of(page)])
def test_a_page_runs_as_printed(name, followed, tmp_path):
    for block in blocks_of(PAGES[name]):
        assert block.language in ("sh", "toml", "python", "text"), f"line {block.line}"
        if block.spared:
            check_unrun(PAGES[name], block, tmp_path)
    followed(name)


def anchors_of(page):
    """As GitHub makes them."""
    titles = re.findall(r"^#+ (.+)", FENCED.sub("", page.read_text()), re.MULTILINE)
    names = [re.sub(r"[^\w\- ]", "", title.lower()).replace(" ", "-") for title in titles]
    return [f"{name}-{n}" if (n := names[:index].count(name)) else name for index, name in enumerate(names)]


def test_links_lead_somewhere_and_reach_every_page():
    broken, reached = [], {PAGES["README"]}
    for page in (*PAGES.values(), ROOT / "CONTRIBUTING.md"):
        prose = re.sub(r"`[^`\n]*`", "", FENCED.sub("", page.read_text()))
        for path, anchor in re.findall(r"\]\((?!https?:)([^)#\s]*)#?([^)\s]*)\)", prose):
            target = (page.parent / path).resolve() if path else page
            reached |= {target} - {page}
            if not target.exists() or (anchor and anchor not in anchors_of(target)):
                broken.append(f"{page.name}: {path}#{anchor}")
    assert broken == []
    assert set(PAGES.values()) <= reached


@pytest.mark.parametrize("kind", KINDS)
def test_what_init_writes_is_in_jobs_too(kind):
    for path in example_files(kind):
        assert path.read_bytes() == (ROOT / "jobs" / path.name).read_bytes()


def test_the_examples_locate_every_event_and_sum_to_a_great_earthquake(followed):
    assert "located 250 of 250 events" in followed("relocation")[1]
    folder, _ = followed("seismograms")
    assert 1e-4 < abs(seisbatch.open(folder / "seismograms.h5").traces[:]).max() < 0.1


def test_the_tomography_finds_its_slow_body(followed):
    folder, printed = followed("tomography")
    assert "variance reduction: local" in printed
    example = seisbatch.open(folder / "tomography.h5")
    change = example.model.vp / example.start.vp - 1
    assert change[example.model.blocks_at(1, 1, 4)] < -0.02
    assert change[example.model.blocks_at(17, 17, 4)] > 0.02
    assert example.variance_reductions["held out"] > 0.5


def test_the_inversion_finds_its_source_and_its_reversed_record(followed):
    _, printed = followed("source")
    assert "flagged XX.S03 P (reversed)" in printed
    report, _ = json.JSONDecoder().raw_decode(printed, printed.index("{"))
    truth, found = (
        focal.double_couple(40, 55, 70),
        focal.double_couple(*(report[name] for name in ("strike", "dip", "rake"))),
    )
    assert focal.tensor_angle(found, truth) < 3
    np.testing.assert_allclose(report["moment_tensor_ned_nm"], report["moment_nm"] * found, atol=1e13)
    assert (report["depth_km"], report["moment_nm"], report["mw"]) == pytest.approx(
        (15, 1e18, 5.93), rel=0.05
    )
    times, rate = report["time_function"].values()
    assert np.diff(times) @ rate[1:] == pytest.approx(report["moment_nm"], rel=1e-5)
    low, high = report["bootstrap_95"]["depth_km"]
    assert low < report["depth_km"] < high < low + 10 * report["errors"]["depth_km"]
    assert report["flagged"] == ["XX.S03.P"]
