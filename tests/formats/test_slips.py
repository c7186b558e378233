"""Slips that leave a file looking sound, and values that overflow as they are read."""

import gc
import warnings
from pathlib import Path

import pytest
from support.readers import lay_out, read_as

from seisbatch import InputError
from seisbatch.formats.body_waves.segments import read_segments
from seisbatch.jobs.kinds import example_files


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return lay_out(tmp_path_factory.mktemp("samples"))


@pytest.fixture
def read(folder, monkeypatch):
    def with_a_change(name, old="", new=""):
        text = Path(name).read_text()
        assert old in text
        with warnings.catch_warnings():
            warnings.simplefilter("error", RuntimeWarning)
            return read_as(name, text.replace(old, new, 1).encode())

    monkeypatch.chdir(folder)
    return with_a_change


@pytest.mark.parametrize(
    ("name", "old", "new", "message"),
    [
        ("job.toml", "0.25", "0,25", "line 5: .* 'dt_s = 0,25'; write decimal points"),
        ("job.toml", '"crust.mod"', '"C:\\models\\crust.mod"', "line 2: .*; write / in paths"),
        ("job.toml", '"greens"', "\u201cgreens\u201d", "line 1: .*; write straight quotes"),
        ("job.toml", "kind", "KIND", "line 1: KIND: keys are in lower case"),
        ("depths.txt", "2.0", "#DIV/0!", "line 2: '#DIV/0!' is a spreadsheet's error"),
        ("stations.txt", "120", "#N/A", "line 1: '#N/A' is a spreadsheet's error"),
        ("depths.txt", "0.5", "n/a", "line 1: the depth is 'n/a'"),
        ("depths.txt", "0.5", "lO", "line 1: the depth is 'lO'"),
        ("depths.txt", "0.5", "about 0.5 km", "line 1: the depth is 'about'"),
        ("depths.txt", "0.5", "Depth (m)\n500", "line 1: this heading has the unit 'm'; give km"),
        ("layers.txt", "-1.0", "z vs vp\n-1.0", "line 1: the top is 'z'; .* or put # before a title"),
        ("places.txt", "1.5 2\n-3.5 4", "1,5\t2\n3,5\t4", "line 1: .* decimal commas"),
        ("survey.blck", "1.50      1.50", "1,50      1,50", "line 4: .* decimal commas"),
        ("survey.blck", "1.50 ", "1.5O ", "line 4: pnit is '1.5O'"),
        ("times.txt", "10.5 2.25", "1.050;2,25", "line 1: '1.050' may be thousands"),
        ("stations.csv", ",120", ',"1,200"', "line 2: '1,200' may be thousands"),
        ("stations.csv", "-35\n", "-35\nTotal,0.3,99.6,85\n", "line 4: .* seems to sum up the rows"),
        ("picks.xml", "</event>", "</evnt>", "line 9: this cannot be read as QuakeML: mismatched tag"),
        ("picks.tomoatt", "58.50", "58.!50", "line 5: .* is not a pick"),
        ("typed.sum", "18.19", "18.l9", "line .*: .* where a number belongs"),
        ("polynomial.txt", "-2.00000", "inf", "line 5: the coefficient of power 2 is 'inf'"),
        ("polynomial.txt", " 2000\n", " 1e-300\n", "line 4: "),
        ("planet.nd", "3.2", "-1e308", "line 1: "),
        ("distances.txt", "6.0", "1e-320", "line 1: VRED is"),
        ("fct_two.info", "1.9432512709446053E-003", "1e308", "line 1: .* is not a mode"),
        ("survey.slow", "0.1700000", "   1e-320", "survey.slow: "),
        ("sactof96.in", "MICRON\nZ\ntrace.sac\nPROCESS\nQUIT\n", "", "line 2: UNIT needs a line after it"),
    ],
)
def test_refused(read, name, old, new, message):
    with pytest.raises(InputError, match=message):
        read(name, old, new)


@pytest.mark.parametrize(
    ("name", "old", "new", "message"),
    [
        ("picks.xml", "-41.25", "-41,25", "1 of its numbers and times cannot be read, such as '-41,25'"),
        ("events.csv", "72,", "27,", "events.csv lacks 1 of the events in travel_times.csv, such as '72'"),
        ("typed.dig", "8509", "85O9", "line 1: these numbers belong to no record"),
    ],
)
def test_what_is_left_out_is_said(read, caplog, name, old, new, message):
    assert read(name, old, new) != read(name)
    assert message in caplog.text


@pytest.mark.parametrize(
    ("name", "old", "new"),
    [
        ("depths.txt", "0.5", "Depths for run 3\ndepth (km)\n0.5"),
        ("depths.txt", "2.0", "2.0 # was #N/A"),
        ("distances.txt", "256 -1.0 6.0", "256 -1,6"),
        ("picks.obs", "ALFA", "Picks of March\nALFA"),
        ("stations.xml", "UTF-8", "UTF-16"),
    ],
)
def test_look_alikes_are_read(read, name, old, new):
    assert read(name, old, new) == read(name)


@pytest.mark.parametrize("name", ["traces.f96", "picks.pha", "stations.xml"])
def test_no_file_is_left_open(read, name):
    with warnings.catch_warnings(record=True) as remarks:
        warnings.simplefilter("always")
        read(name)
        gc.collect()
    assert not [remark for remark in remarks if name in str(remark.message)]


def test_a_miniseed_file_that_is_cut_short_says_so(tmp_path, caplog):
    (whole,) = (path for path in example_files("source") if path.suffix == ".mseed")
    read_segments(whole)
    assert not caplog.text
    (tmp_path / "cut").write_bytes(whole.read_bytes()[:-300])
    read_segments(tmp_path / "cut")
    assert "cut is damaged or cut short" in caplog.text


def test_an_archive_that_has_lost_its_last_entries_is_refused(folder, monkeypatch):
    monkeypatch.chdir(folder)
    content = bytearray(Path("sdisp96.ray").read_bytes())
    entry = content.rindex(b"PK\x01\x02", 0, content.rindex(b"model/spherical"))
    content[entry + 33] = 0x7F  # Its comment now swallows the rest of the directory.
    with pytest.raises(InputError, match="is damaged"):
        read_as("sdisp96.ray", bytes(content))
