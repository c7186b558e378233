"""Every reader against every way of saving a file, and of breaking one. `scripts/fuzz` goes on for longer."""

import ast
import random
import re
import sys
from collections import defaultdict
from functools import cache
from pathlib import Path

import pytest
from support.commands import ROOT
from support.damage import damaged, fault, mistyped
from support.habits import HABITS
from support.readers import READERS, TEXT_READERS, lay_out, read_as

from seisbatch import InputError

XML = "picks.xml stations.xml"
MT5 = """digit.tmp typed.dig typed.inv typed.prm typed.sum typed.hdr travel.atd
    clock.atd appendix.dat programs.dat"""
IN_COLUMNS = f"""{MT5} picks.cnv picks.arc picks.nordic stations.velest
    survey.data survey.halt survey.sta survey.vel1d"""


def all_but(names):
    return " ".join(set(TEXT_READERS) - set(names.split()))


# For each habit that some formats cannot hold: their samples, and what the message must name.
REFUSALS = {
    "Latin-1 comment": ("trace.sac", "# modèle"),
    "title rows": (
        all_but(
            """distances.txt depths.txt periods.txt pulse.txt amplitudes.txt times.txt speeds.txt
            curves.surf96 curves.mft96 deck.txt polynomial.txt planet.nd receivers.csv
            denied.txt reverberations.txt picks.pha picks.real picks.tomoatt
            picks.obs picks.cnv picks.arc picks.nordic picks.csv travel_times.csv events.csv stations.csv
            stations.nll stations.velest layers.csv layers.velest picks.xml stations.xml"""
        ),
        r"line [12]\b|Survey|title",
    ),
    "double spaced": ("mkmod96.in picks.obs picks.nordic survey.data", "line"),
    "tabs": (IN_COLUMNS, "tab"),
    "lower case": (XML, "case"),
    "upper case": (
        f"{XML} job.toml profile.toml sites.txt sactof96.in get_fctp.in",
        "case|did you mean partition|check the name and the folder",
    ),
    "semicolons": (
        f"""{XML} {IN_COLUMNS} job.toml depths.txt periods.txt pulse.txt speeds.txt hspec96.dat sdisp96.dat
        response.pz sites.txt sheet.txt polynomial.txt yannos.dat nms.dat stock_boule.dat CMTSOLUTION
        picks.pha picks.real picks.tomoatt picks.obs survey.parms""",
        "semicolons|decimal commas|decimal points|part the numbers",
    ),
    "decimal commas": (
        all_but(" ".join(name for name in TEXT_READERS if ".csv" in name)),
        r"decimal|'[^']*\d,\d+Z?'",
    ),
    "dates with points": (XML, r"'0\d\.0\d\.20"),
    "dates with names": (XML, r"'0\d-[JM]a[nr]-20"),
    "American dates": (f"{XML} picks.csv", r"the day or the month first|AMZ'"),
}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return lay_out(tmp_path_factory.mktemp("samples"))


@pytest.fixture(autouse=True)
def _among_the_samples(folder, monkeypatch):
    monkeypatch.chdir(folder)


def outcome(name, content):
    try:
        return read_as(name, content)
    except InputError as error:
        return str(error)


@pytest.mark.parametrize("name", TEXT_READERS)
def test_a_file_reads_as_the_clean_one_or_is_refused_with_the_cause(name, caplog):
    text = Path(name).read_text()
    clean = read_as(name, text.encode())
    assert clean
    for habit, save in HABITS.items():
        caplog.clear()
        found, (refusing, cause) = outcome(name, save(text)), REFUSALS.get(habit, ("", ""))
        if not isinstance(found, str) or name not in refusing.split():
            assert found == clean, habit
        else:
            assert re.search(cause, caplog.text + found), habit


@pytest.mark.parametrize("name", XML.split())
def test_markup_above_a_declaration_is_not_taken_for_a_title(name):
    joined = b"<first/>\n" + Path(name).read_bytes()
    assert "line 2: this cannot be read as" in outcome(name, joined)


@pytest.mark.parametrize("name", TEXT_READERS)
def test_a_mistyped_number_never_becomes_another(name):
    slips = list(mistyped(name))
    for content in random.Random(0).sample(slips, min(len(slips), 40)):
        assert fault(name, content, must_agree=True) is None, content


@pytest.mark.parametrize("name", READERS)
def test_a_damaged_file_is_read_or_refused_without_a_traceback_or_a_warning(name):
    chance = random.Random(name)
    for content in (damaged(name, chance) for _ in range(25)):
        assert fault(name, content) is None, content


@cache
def calls():
    """The module and the name of each function that may meet users' files, with the names that it calls."""
    package, found = ROOT / "src" / "seisbatch", defaultdict(set)
    for path in (path for layer in ("formats", "jobs", "legacy") for path in (package / layer).rglob("*.py")):
        module = ".".join(path.relative_to(package.parent).with_suffix("").parts)
        for function in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            for node in ast.walk(function) if isinstance(function, ast.FunctionDef) else ():
                if isinstance(node, ast.Call):
                    found[module, function.name].add(getattr(node.func, "id", getattr(node.func, "attr", "")))
    return found


def callers_of(names):
    return {function for function, called in calls().items() if called & set(names.split())}


def test_every_function_that_opens_users_text_has_a_sample():
    """If this fails, add the new reader to tests/support/readers.py."""
    ran = set()
    sys.setprofile(lambda frame, *_: ran.add((frame.f_globals.get("__name__"), frame.f_code.co_name)))
    try:
        for name in TEXT_READERS:
            read_as(name, Path(name).read_bytes())
    finally:
        sys.setprofile(None)
    readers = callers_of(
        "decoded read_text read_lines data_rows streamed_lines first_lines piped_lines typed_lines "
        "Cursor ControlLines Questions"
    )
    assert len(readers) > 50
    assert readers - ran == set()


def test_no_reader_goes_round_the_shared_ones():
    assert not callers_of("loadtxt genfromtxt readlines fromisoformat strptime")
