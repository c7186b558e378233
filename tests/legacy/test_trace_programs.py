"""The file96 filters and the SAC tools: beside CPS's outputs, against closed forms, and given bad input."""

import gzip
import io
import re
import shlex
import shutil
import sys
import tracemalloc
from contextlib import chdir
from pathlib import Path

import numpy as np
import obspy
import pytest
from obspy.io.sac import SACTrace
from support.commands import DATA, SEISBATCH, execute, refused, shared
from support.cps import read_blocks, relative_l2

from seisbatch import InputError
from seisbatch.formats.file96 import write_file96
from seisbatch.formats.sac_header import FLOATS, INTEGERS, STRINGS
from seisbatch.formats.sac_storage import load_sac
from seisbatch.legacy.programs import run_program
from seisbatch.legacy.traces import PROGRAMS
from seisbatch.waveforms.gather import Gather, Ray, oriented_trace
from seisbatch.waveforms.instants import Instant

GREENS = gzip.decompress((DATA / "water.f96.gz").read_bytes())
MOTION = gzip.decompress((DATA / "ti_zrt.f96.gz").read_bytes())
FILTERS = ("fbutt96 -fl 0.1", "ffilt96 -PZ pz", "finteg96", "fderiv96", "fsel96 -NT 1")
SAC_READERS = (
    "sactoasc in out",
    "asctosac in out",
    "saccvt -I < in",
    "saclhdr -DIST in",
    "shwsac in",
    "sacfilt -PZ pz -SACIN in -SACOUT out",
    "sacevalr -AMP table -PHA table -SACIN in -SACOUT out",
    "sacdecon -FN in -FD z.sac",
    "saciterd -FN z.sac -FD in",
    "sactof96 < answers",
)
WAVELET = np.exp(-0.3 * np.arange(256))


@pytest.fixture
def cps(tmp_path, capsysbinary, monkeypatch):
    """Runs lines of a script in this process, with their pipes and redirections. Returns the last output."""

    def run(script):
        for line in script.strip().splitlines():
            piped = b""
            for name, *words in map(shlex.split, line.split("|")):
                files = {sign: words.pop(words.index(sign) + 1) for sign in "<>" if sign in words}
                piped = Path(files["<"]).read_bytes() if "<" in files else piped
                monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(piped)))
                capsysbinary.readouterr()
                run_program(name, [word for word in words if word not in files])
                piped = capsysbinary.readouterr().out
                if ">" in files:
                    Path(files[">"]).write_bytes(piped)
        return piped

    with chdir(tmp_path):
        Path("g.f96").write_bytes(GREENS)
        Path("zrt.f96").write_bytes(MOTION)
        Path("pz").write_text("ZEROS 2\nPOLES 2\n-0.7 0.7\n-0.7 -0.7\nCONSTANT 1\n")
        Path("table").write_text("0 1\n99 1\n")
        Path("answers").write_text("z\nin\nprocess\n")
        write_sac("z.sac", WAVELET)
        write_sac("r.sac", 0.5 * WAVELET - 0.25 * np.roll(WAVELET, 16))
        yield run


def write_sac(name, samples, **words):
    SACTrace(data=np.array(samples, "f4"), **{"delta": 0.25, "b": 0} | words).write(name)


def write_f96(name, *rows):
    traces = tuple(oriented_trace(*named, 0.25, Instant()) for named in zip("ZRT", rows, strict=False))
    with Path(name).open("wb") as stream:
        write_file96(stream, [Gather(Ray(10, 1, 0), traces, "CM", name, "")])


def traces(name):
    return np.array([trace for block in read_blocks(Path(name)) for trace in block.traces.values()])


def sac(name):
    return SACTrace.read(str(name))


def run_case(cps, name):
    """Runs a reference case's script, and gives the folder of what CPS wrote."""
    case = shared("reference", "tools", name)
    for path in case.iterdir():
        if path.is_file():
            shutil.copyfile(path, path.name)
    for line in Path("commands.sh").read_text().splitlines()[1:]:
        if line.startswith("mv "):
            shutil.move(*line.split()[1:])
        else:
            cps(line)
    return case / "expected"


def other_words(ours, theirs):
    """The header words that differ by more than single precision, but for those of the samples' sizes."""
    mine, other = (load_sac(Path(name)).header for name in (ours, theirs))
    names = {*FLOATS, *INTEGERS, *STRINGS} - {"depmin", "depmax", "depmen"}
    return {name for name in names if mine.stored(name) != pytest.approx(other.stored(name), abs=1e-5)}


@pytest.mark.parametrize(
    ("case", "faulty"), [("fbutt96", ""), ("ffilt96", "tapered.f96"), ("finteg_fderiv", "integ_dc.f96")]
)
def test_filters_agree_with_cps(cps, case, faulty):
    for path in run_case(cps, case).iterdir():
        for ours, theirs in zip(read_blocks(Path(path.name)), read_blocks(path), strict=True):
            assert ours[:2] == theirs[:2]
            for name, trace in theirs.traces.items():
                assert (relative_l2(ours.traces[name], trace) < 1e-5) == (path.name != faulty)


@pytest.mark.parametrize("case", ["fsel96", "sac_convert"])
def test_selections_and_conversions_have_cps_bytes(cps, case):
    for path in run_case(cps, case).iterdir():
        assert Path(path.name).read_bytes() == path.read_bytes()


def test_sactof96_differs_from_cps_only_in_the_depth(cps):
    expected = run_case(cps, "sactof96")
    mended = (expected / "file96.fil").read_text().replace("0.1000000E-01\n", " 10.00000    \n")
    assert Path("file96.fil").read_text() == mended
    assert Path("sactof96.out").read_text() == (expected / "sactof96.out").read_text()


def test_saclhdr_prints_cps_text(cps):
    case = shared("reference", "tools", "saclhdr")
    shutil.copyfile(case / "z.sac", "z.sac")
    for word, value in re.findall(r"(\w+) \[(.*)\]", (case / "expected/single.txt").read_text()):
        assert cps(f"saclhdr -{word} z.sac").decode() == value
    assert (
        cps("saclhdr -NL -KSTNM -KCMPNM -DIST -NPTS -USER0 z.sac")
        == (case / "expected/line.txt").read_bytes()
    )
    assert cps("saclhdr -DIST -AZ z.sac") == (case / "expected/two_flags.txt").read_bytes()


PERIODS = {"user1", "user2", "kuser1", "kuser2"}


@pytest.mark.parametrize(
    ("case", "tolerance", "differences"),
    [
        ("sacfilt", 1e-5, {"applied.sac": set(), "removed.sac": PERIODS}),
        ("sacevalr", 1e-3, {"applied.sac": PERIODS, "removed.sac": {"user1"}}),
        ("sacdecon", 1e-3, {"undamped.sac": set(), "tapered.sac": set()}),
        (
            "saciterd",
            1e-3,
            {"decon.out": {"lcalda"}, "predicted": {"lcalda", "kcmpnm"}}
            | {name: set() for name in ("numerator", "observed", "denominator")},
        ),
    ],
)
def test_sac_filters_agree_with_cps(cps, case, tolerance, differences):
    expected = run_case(cps, case)
    for name, words in differences.items():
        assert relative_l2(sac(name).data, sac(expected / name).data) < tolerance
        assert other_words(name, expected / name) == words
    if "removed.sac" in differences:
        assert (sac("removed.sac").user1, sac("removed.sac").user2) == (0.5, 10)


def test_sacdecon_keeps_late_arrivals_with_its_default_damping(cps):
    run_case(cps, "sacdecon")
    cps("sacdecon -FN r.sac -FD z.sac -D 5 -ALP 0")
    result = sac("default.sac").data
    assert relative_l2(result, sac("sacdecon.bin").data) < 1e-3
    # The water level of 0.01 takes up to 0.2 % off each.
    np.testing.assert_allclose(np.sqrt(np.pi) * result[[100, 180, 360, 440]], [0.5, 0.2, 0.12, -0.1], 3e-3)


def test_finteg96_takes_the_offset_from_every_sample(cps):
    write_f96("in", 3 + np.arange(8.0))
    cps("finteg96 -DC < in > out")
    assert traces("out").tolist() == [[0.25 * n * (n + 1) / 2 for n in range(8)]]


def test_both_ends_are_tapered_after_the_mean_is_taken_out(cps):
    Path("unit").write_text("CONSTANT 1\n")
    wave = (-1.0) ** np.arange(200)
    write_f96("in", 7 + wave, 2 * wave)
    write_sac("in.sac", 7 + wave)
    cps("ffilt96 -DEMEAN -TAPER -PCT 5 -PZ unit < in > out")
    cps("sacfilt -DEMEAN -TAPER -PZ unit -SACIN in.sac -SACOUT in.sac")
    ramp = 1 - np.cos(np.linspace(0, np.pi / 2, 10))
    truth = wave * np.r_[ramp, np.ones(180), ramp[::-1]]
    np.testing.assert_allclose([*traces("out"), sac("in.sac").data], [truth, 2 * truth, truth], atol=2e-7)


@pytest.mark.parametrize("flag", ["", "-W"])
def test_fdecon96_has_the_closed_form_spectrum(cps, flag):
    write_f96("n", 0.5 * WAVELET - 0.25 * np.roll(WAVELET, 40), np.zeros(256))
    write_f96("d", WAVELET, np.zeros(256))
    cps(f"fdecon96 -N n -D d {flag} > out")
    z = np.exp(-2j * np.pi * np.fft.rfftfreq(256))
    power = abs(1 / (1 - np.exp(-0.3) * z)) ** 2
    truth = (0.5 - 0.25 * z**40) * z**16 * power / (power + 1e-6 * power.max())
    truth *= 0.5 + 0.5 * np.sqrt(z).real if flag else 1
    assert relative_l2(0.25 * np.fft.rfft(traces("out")[0]), truth) < 1e-6
    assert not traces("out")[1].any()
    header = read_blocks(Path("out"))[0].header
    assert (header[3].strip(), header[10].strip()) == ("1/SEC", "d")


def test_filters_commute_with_fmech96(cps):
    source, band = "fmech96 -D 45 -S 45 -R 45 -M0 1.0e+24 -A 0.0 -B 180", "fbutt96 -fl 0.10 -fh 0.50 -n 2"
    Path("ti.f96").write_bytes(gzip.decompress((DATA / "ti.f96.gz").read_bytes()))
    cps(f"{source} < ti.f96 | {band} > a\n{band} < ti.f96 | {source} > b")
    assert relative_l2(traces("a"), traces("b")) < 1e-6


def test_fsel96_skips_stations_that_lack_the_trace(cps, caplog):
    Path("both").write_bytes(MOTION + GREENS)
    cps("fsel96 -NT 9 < both > out")
    assert [list(block.traces) for block in read_blocks(Path("out"))] == [["ZEX"]]
    assert "no trace in place 9" in caplog.text


def test_a_filter_holds_one_station_at_a_time(cps, monkeypatch):
    Path("many").write_bytes(MOTION * (1_500_000 // len(MOTION)))
    cps("fbutt96 -fl 0.1 < zrt.f96")
    with Path("many").open() as source, Path("out").open("w") as target, monkeypatch.context() as patch:
        patch.setattr(sys, "stdin", source), patch.setattr(sys, "stdout", target)
        tracemalloc.start()
        run_program("fbutt96", ["-fl", "0.1"])
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
    assert Path("out").stat().st_size == Path("many").stat().st_size > 5 * peak


@pytest.mark.parametrize("conversion", ["saccvt < {0}.sac > {0}.other", "sactoasc {0}.sac {0}.other"])
def test_every_form_of_sac_gives_the_same_results(cps, conversion):
    cps("\n".join(conversion.format(name) for name in "rz"))
    for line, output in (
        ("sacfilt -R -FREQLIMITS .1 .2 1 2 -PZ pz -SACIN r.{0} -SACOUT out", "out"),
        ("sacdecon -B -FN r.{0} -FD z.{0}", "sacdecon.bin"),
        ("saciterd -FN r.{0} -FD z.{0}", "decon.out"),
    ):
        ours, truth = ((cps(line.format(ending)), sac(output).data)[1] for ending in ("other", "sac"))
        assert relative_l2(ours, truth) < 1e-6
    assert cps("saclhdr -NL -NPTS -DELTA -NPTS z.other") == b"256 0.25 256 \n"


def test_sacdecon_answers_text_with_text(cps):
    cps("sactoasc r.sac r.asc\nsacdecon -FN r.asc -FD z.sac -ALPHA 0 -W 0 -D 1\nasctosac sacdecon.asc out")
    result = sac("out")
    np.testing.assert_allclose(0.25 * result.data[[4, 20, 21]], [0.5, -0.25, 0], atol=1e-5)
    assert (result.b, result.e, result.kuser1) == (-1, 62.75, "FD_DECON")


def test_saciterd_writes_each_step(cps):
    listing = cps("saciterd -ALP 2 -P 0.10 -N r.sac -D z.sac -D 10 -N 2 -v -2").decode()
    assert re.search(r"r002 +-0.2\d+E\+00 +4.000", listing)
    assert "max number" in listing
    result = sac("decon.out")
    assert (result.npts, result.b, result.user0, result.user4) == (256, -10, 2, pytest.approx(0.1))
    np.testing.assert_allclose(sac("p001").data + sac("r001").data, sac("observed").data, atol=1e-7)
    assert (sac("d002").data[:256] == result.data).all()
    assert sac("thefilter").data[40] == pytest.approx(2 / np.sqrt(np.pi), 1e-4)


def test_windows_that_differ_are_remarked_on(cps, caplog):
    write_sac("late", np.ones(300), b=3)
    cps("sacdecon -FN r.sac -FD late")
    assert "late is cut to the 256 samples" in caplog.text
    assert "r.sac starts -3 s from late" in caplog.text


def test_a_second_removal_only_narrows_the_periods(cps, caplog):
    removal = "sacevalr -R -AMP table -PHA table -SACIN z.sac -SACOUT z.sac -FREQLIMITS"
    cps(f"{removal} 0.05 0.1 1 2\n{removal} 0.01 0.02 0.5 2")
    assert (sac("z.sac").user1, sac("z.sac").user2, caplog.text) == (2, 10, "")
    Path("table").write_text("0 1\n1 1\n")
    cps(f"{removal} 0.05 0.1 1 2")
    assert "covers 0 to 1 Hz" in caplog.text


def test_greens_functions_come_back_from_sac(cps):
    cps("f96tosac -B < g.f96")
    names = sorted(path.name for path in Path().glob("B001*"))
    Path("answers").write_text(
        "".join(["FILE21\nSYNTHETIC\n", *(f"{name[4:6]}\n{name}\n" for name in names), "PROCESS\n"])
    )
    cps("sactof96 < answers")
    (ours,), (truth,) = (read_blocks(Path(name)) for name in ("file96.fil", "g.f96"))
    assert (ours.place, ours.header[16], ours.trace_headers) == (
        truth.place,
        truth.header[16],
        truth.trace_headers,
    )
    assert relative_l2(traces("file96.fil"), traces("g.f96")) < 1e-7


def test_observed_traces_keep_their_dates_and_picks(cps):
    date = {"nzyear": 2000, "nzjday": 366, "nzhour": 23, "nzmin": 59, "nzsec": 50, "nzmsec": 125}
    write_sac("in", WAVELET, b=700.5, o=-20, a=710, evdp=33000, stel=250, kcmpnm="BHZ", **date)
    assert cps("saclhdr -NL -NZMON -NZDAY -NZMSEC in") == b"12 31 125 \n"
    cps("sactof96 < answers\nf96tosac -B file96.fil")
    (ours,), (truth,) = obspy.read("B00101BHZ.sac"), obspy.read("in")
    assert ours.stats.starttime == truth.stats.starttime
    assert [ours.stats.sac[word] for word in ("o", "a", "evdp", "stel", "cmpinc")] == [0, 730, 33, 0.25, 0]


def test_shwsac_lists_every_word_and_draws(cps):
    write_sac("in", WAVELET, a=5, ka="$P", kstnm="CCM")
    listing = cps("shwsac -B in").decode()
    rows = {words[1]: words[2:] for words in map(str.split, listing.splitlines()) if len(words) > 2}
    assert set(rows) >= {name.upper() for name in (*FLOATS, *INTEGERS, *STRINGS)}
    assert (rows["A"][0], rows["IFTYPE"], rows["KSTNM"][0]) == ("5.000000e+00", ["1", "ITIME"], "CCM")
    assert Path("SHWSAC.pdf").read_bytes().startswith(b"%PDF")


def test_issac_tells_whole_files_from_others(cps):
    Path("cut").write_bytes(Path("z.sac").read_bytes()[:-1])
    assert [cps(f"saclhdr -ISSAC {name}") for name in ("z.sac", "cut", "pz", "none")] == [b"1"] + [b"-1"] * 3


@pytest.mark.parametrize("line", SAC_READERS)
def test_a_cut_sac_file_stops_each_program_before_it_writes(cps, line):
    Path("in").write_bytes(Path("z.sac").read_bytes()[:-40])
    before = set(Path().iterdir())
    with pytest.raises(InputError, match="NPTS is 256, and 246 samples follow"):
        cps(line)
    assert set(Path().iterdir()) == before


@pytest.mark.parametrize("line", [*(f"{line} < in" for line in FILTERS), "fdecon96 -FN zrt.f96 -FD in"])
def test_a_cut_or_lying_file96_stops_each_filter(cps, line):
    for content, message in (
        (MOTION[:-100], "the input ends inside a trace"),
        (
            re.sub(rb" +\d+(\n +0  0  0)", rb" 999999999\1", MOTION, count=1),
            "line 19: NPTS is 999999999, but",
        ),
    ):
        Path("in").write_bytes(content)
        with pytest.raises(InputError, match=message):
            cps(line)


@pytest.mark.parametrize("program", PROGRAMS)
def test_an_unknown_flag_is_refused(program):
    with pytest.raises(InputError, match="'-QQ' is not one of this program's flags"):
        run_program(program, ["-QQ"])


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("fbutt96 -fl 0.5 -fh 0.1 < g.f96", "-fl and -fh: no band"),
        ("fbutt96 -n 99", "-n 99 cannot be used; give 0 to 20"),
        ("ffilt96 -R", "give it with -PZ"),
        ("ffilt96 -PZ pz -TAPER -PCT 60", "-PCT 60"),
        ("fsel96 -NS 2 < g.f96", "give 1 to 1"),
        ("fsel96 -NT 4 < zrt.f96", "choose from 1, 2, 3"),
        ("fdecon96 -FN g.f96 -FD zrt.f96", "traces in g.f96, and 3 in zrt.f96"),
        ("sacfilt -PZ pz -FREQLIMITS 1 2", "needs 4 values"),
        ("sacfilt -PZ pz -R -SACIN z.sac -SACOUT o -FREQLIMITS 1 3 2 4", "-FREQLIMITS: 1 3 2 4"),
        ("sacdecon -FN r.sac -FD z.sac -W 2", "-W: 2 cannot"),
        ("sacdecon -FN r.sac -FD fine", "resample one"),
        ("saciterd -FN r.sac -FD z.sac -N 0", "-N: 0 cannot"),
        ("saciterd -FN r.sac -FD z.sac -D 1O", "-D needs a number"),
        ("saciterd -FN r.sac -FD zeros", "zeros: every sample is 0"),
        ("sactoasc z.sac", "the file to write is missing"),
        ("saclhdr z.sac", "no header word"),
        ("saclhdr -B z.sac r.sac", "one name too many"),
        ("saclhdr -B pz", "not a SAC file"),
        ("sactoasc z.sac a\nsaccvt < a", "no byte order"),
    ],
)
def test_what_cannot_be_done_is_named(cps, line, message):
    write_sac("fine", WAVELET, delta=0.1)
    write_sac("zeros", 0 * WAVELET)
    with pytest.raises(InputError, match=message):
        cps(line)


@pytest.mark.parametrize(
    ("answers", "message"),
    [
        ("", "ends before PROCESS"),
        ("Z z.sac", "ends before PROCESS"),
        ("PROCESS", "line 1: no file"),
        ("FILE01 Z z.sac R r.sac PROCESS", "line 6: FILE01 cannot hold 2"),
        ("UNIT furlongs", "line 2: 'furlongs' is not a unit"),
        ("Z", "needs a line after it"),
        ("PROCES", "not a command"),
    ],
)
def test_bad_commands_of_sactof96(cps, answers, message):
    Path("answers").write_text("\n".join(answers.split()))
    with pytest.raises(InputError, match=message):
        cps("sactof96 < answers")
    assert not Path("file96.fil").exists()


def test_a_failure_is_one_line_and_a_closed_pipe_is_none(cps, legacy_path):
    assert "ends inside a trace" in refused("legacy", "finteg96", stdin=MOTION[:-100].decode())
    Path("many").write_bytes(GREENS * (1 + 500_000 // len(GREENS)))
    write_sac("long", np.ones(100_000))
    done = execute(["sh", "-c", "fderiv96 < many | head -n 1; saccvt < long | :"], env=legacy_path)
    assert (done.stdout, done.stderr) == ("FILE21.02\n", "")


@pytest.mark.parametrize(
    ("line", "heavy"),
    [
        ("saclhdr -DIST z.sac", "numpy|dataclasses|argparse"),
        ("sactoasc z.sac out", "numpy"),
        ("fbutt96 -fl 0.1", "scipy|obspy|numba|llvmlite|matplotlib"),
        ("saciterd -FN r.sac -FD z.sac", "scipy|obspy|numba|llvmlite|matplotlib"),
    ],
)
def test_programs_for_shell_loops_import_little(cps, line, heavy):
    def imported(*command):
        profile = execute(command, stdin=MOTION.decode(), env={"PYTHONPROFILEIMPORTTIME": "1"}).stderr
        return set(re.findall(r"\| +(\S+)$", profile, re.MULTILINE))

    # From Python 3.14, logging itself loads dataclasses.
    ours = imported(*SEISBATCH, "legacy", *line.split()) - imported(sys.executable, "-c", "import logging")
    assert "seisbatch.legacy.programs" in ours
    assert not ours & set(heavy.split("|"))


def test_the_manuals_soil_layer_has_its_converted_wave(cps, legacy_path):
    """The script of saciterd's page, where the fit is said to be 99.5 %."""
    Path("dfile").write_text("100.0 0.01 4096 5.0 0.0\n")
    heading = "MODEL\nsimple soil model\nISOTROPIC\nKGS\nFLAT EARTH\n1-D\nCONSTANT VELOCITY\n" + "LINE\n" * 4
    rows = "1.00 1.80 0.80 1.6 100 100 0.0 0.0 1.0 1.0\n10.0 6.1000 3.55 2.7 100 100 0.0 0.0 1.0 1.0\n"
    Path("soil.mod").write_text(f"{heading}HR VP VS RHO QP QS ETAP ETAS FREFP FREFS\n{rows}")
    script = """
        hprep96p -M soil.mod -d dfile -HS 10 -HR 0 -TF -BH -EQEX -PMIN 0.07 -PMAX 0.07 -DP 0.0
        hspec96p -SPUP
        hpulse96 -p -V -l 2 | f96tosac -B
        saciterd -FN B*REX.sac -FD B*ZEX.sac -N 100 -D 10.0 -E 0.00001 -ALP 5.0 -RAYP 0.07
    """
    execute(["sh", "-ec", script], env=legacy_path)
    result = sac("decon.out")
    times = result.b + result.delta * np.arange(result.npts)
    converted = np.sqrt(0.8**-2 - 0.07**2) - np.sqrt(1.8**-2 - 0.07**2)
    assert times[np.argmax(result.data * (times < 1.2))] == pytest.approx(converted, abs=0.03)
    assert result.user5 == pytest.approx(99.5, abs=0.05)
