"""The plot programs, judged by what their figures hold."""

import gzip
import io
import re
from dataclasses import replace
from importlib import import_module
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose
from support.commands import DATA, execute, refused
from support.in_process import run_legacy
from support.models import HEADER, MODEL_TEXT, OCEAN_TEXT, TI_TEXT

from seisbatch import InputError
from seisbatch.formats.file96 import write_file96
from seisbatch.waveforms.gather import Gather, Ray, oriented_trace
from seisbatch.waveforms.instants import Instant

TIMES = 0.25 * np.arange(64)
SINE = np.sin(np.pi * TIMES)  # 0.5 Hz


def file96(*sizes, names="ZRT", station="GRN21"):
    """A gather for each size, 10 km and 1 s after the last. Each trace is twice the one before."""
    gathers = []
    for number, size in enumerate(sizes, 1):
        start, ray = Instant(second=number), Ray(10.0 * number, 8, 0, (3, 5, 6))
        traces = [oriented_trace(name, size * 2**i * SINE, 0.25, start) for i, name in enumerate(names)]
        gathers.append(replace(Gather(ray, tuple(traces), "CM/SEC", "model", "pulse"), station=station))
    write_file96(stream := io.BytesIO(), gathers)
    return stream.getvalue().decode()


ONE = file96(1, names="Z")
FILES = {
    "one": ONE,
    "half": file96(0.5, names="Z"),
    "zrt": file96(1, 0.5),
    "two.mod": MODEL_TEXT,
    "ocean.mod": OCEAN_TEXT,
    "ti.mod": TI_TEXT,
    "moho.mod": HEADER + "40 6 3.5 2.8 0 0 0 0 1 1\n0 8 4.7 3.3 0 0 0 0 1 1\n",
    "sites": "0 10 'WEST' 'two.mod'\n0.3 10.5 'MID' 'ti.mod'\n0, 11, 'THE EAST', 'moho.mod'\n",
    "speeds": "3\n3.55\n4\n",
    "picks": "km s\n50 9\n100 17\n",
}


@pytest.fixture(autouse=True)
def _folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, text in FILES.items():
        Path(name).write_text(text)


def traces(page):
    return [line for panel in page.axes for line in panel.lines if len(line.get_xdata()) > 4]


def heights(page):
    return np.array([np.ptp(line.get_ydata()) for line in traces(page)])


def words(page):
    return [text.get_text().strip() for text in (*page.texts, *(t for a in page.axes for t in a.texts))]


def test_fplot96_has_a_page_for_each_station_with_its_peaks_and_arrivals():
    _, page = run_legacy("fplot96 -A -T 10", FILES["zrt"])
    assert {"T", "2.00e+00 cm/s", "distance 20 km, azimuth 0°, source depth 8 km"} <= set(words(page))
    x, y = traces(page)[0].get_data()
    assert_allclose(x, 2 + TIMES[:41])
    assert page.axes[0].yaxis_inverted()
    assert_allclose(y / y.min(), SINE[:41], atol=1e-6)
    marks = [line.get_xdata()[0] for line in page.axes[0].lines if len(line.get_xdata()) == 2]
    assert marks == [3, 5, 3, 5, 3, 6]


def test_fplotg96_pairs_namesakes_and_r_keeps_their_ratio():
    for flag, ratio in (("", 1), ("-R", 0.5)):
        first, second = heights(*run_legacy(f"fplotg96 -f1 one -f2 half {flag}"))
        assert second / first == pytest.approx(ratio)
    assert [len(traces(page)) for page in run_legacy("fplotg96 -f1 one -f2 zrt")] == [4, 3]


def test_fplotg96_gives_cps_s_functions_a_column_for_each_component():
    (page,) = run_legacy("fplotg96", gzip.decompress((DATA / "water.f96.gz").read_bytes()))
    assert [{text.get_text()[0] for text in panel.texts[::2]} for panel in page.axes] == list(
        map(set, "ZRTP")
    )


def test_fprof96_has_a_page_for_each_component():
    pages = run_legacy("fprof96 -R -S 2 -TMIN 2 -TMAX 6", FILES["zrt"])
    assert [page.get_suptitle()[0] for page in pages] == list("ZRT")
    assert_allclose(heights(pages[0]), [1.8, 0.9], rtol=1e-6)
    assert_allclose(traces(pages[0])[1].get_xdata()[[0, -1]], [2, 6])
    assert {"10 km", "20 km"} <= set(words(pages[0]))


@pytest.mark.parametrize(("flag", "place"), [("-FREQ", 0.5), ("-PER", 2)])
def test_fspec96_draws_the_fourier_transform(flag, place):
    x, y = traces(*run_legacy(f"fspec96 {flag}", ONE))[0].get_data()
    assert (x[y.argmax()], y.max()) == pytest.approx((place, 16 / 2))


def test_fplot396_obeys_its_commands():
    first, second = run_legacy(
        "fplot396",
        "SHOWZRT\nSHOWABC\nSHOWTITLE\n'SYN, 1'\nSHOWFILE\nSHOWDEPTH\nNEWY0\n6\nDELY\n1.0\nNEWPEN\n2\n"
        "RELATIVE\nFILE\n'zrt' 0.0 20.0\nDOWN\n0.5\nABSOLUTE\nRESETABC\nNOSHOWTITLE\nFILE\n'zrt' 0 10\n"
        "TIME\n'0' '4'\nNEWPAGE\nNOSHOWZRT\nFILE\n'one' -999 0\n",
    )
    assert_allclose(heights(first) / 0.66, [1] * 3 + [0.5] * 3 + [1] * 6, rtol=1e-6)
    z = traces(first)[::3]
    assert_allclose([line.get_ydata()[0] for line in z], [6, 5, 3.5, 2.5], atol=1e-6)
    assert_allclose([line.get_xdata()[0] - 0.5 for line in z], [2.5 / 20, 5 / 20, 2.5 / 10, 5 / 10])
    assert {line.get_color() for line in z} == {"red"}
    assert np.ptp(first.axes[0].lines[-1].get_xdata()) == pytest.approx(2.5 * 4 / 10)
    notes = [text.partition("\n") for text in words(first) if text.startswith("(")]
    assert [note[0] for note in notes] == ["(a) SYN, 1", "(b) SYN, 1", "(a)", "(b)"]
    assert {note[2] for note in notes} == {"zrt\ndepth 8 km"}
    assert set("ZRT") <= set(words(first))
    assert "Z" not in words(second)
    assert len(traces(second)[0].get_xdata()) == len(TIMES)


def test_fplot396_stacks_and_draws_only_z_of_other_components(caplog):
    pages = run_legacy("fplot396", "vertical\r\n\r\nFILE\r\nzrt, 0, 20\r\n")
    assert [len({line.get_xdata()[0] for line in traces(page)}) for page in pages] == [1, 1]
    assert len(traces(*run_legacy("fplot396", "SHOWZNE\nFILE\n'zrt' 0 20\n"))) == 2
    assert "zrt has no N or E" in caplog.text


@pytest.mark.parametrize(
    ("flag", "curves"),
    [
        ("-S", [(3, 4.4), (3.5, 4.6)]),
        ("-P", [(5.8, 7.8), (6.1, 8.1)]),
        ("-D", [(2.7, 3.3)]),
        ("-QP", [(0.005, 0)]),
        ("-QS", [(0.01, 0)]),
        ("-E", [(9 / (6.1**2 - 18), 4.6**2 / (8.1**2 - 2 * 4.4**2))]),
    ],
)
def test_tshwmod96_draws_steps_with_horizontal_speeds_dashed(flag, curves):
    (panel,) = run_legacy(f"tshwmod96 {flag} ti.mod")[0].axes
    assert panel.get_ylim() == (60, 0)
    for line, values, dashes in zip(panel.lines, curves, ["-", "--"][: len(curves)], strict=True):
        assert_allclose(line.get_data(), [np.repeat(values, 2), [0, 6, 6, 60]])
        assert line.get_linestyle() == dashes
        assert panel.get_xlim()[0] <= min(values) < max(values) < panel.get_xlim()[1]


def test_timmod96_reduces_the_picture_and_not_the_table():
    curve, picks = run_legacy("timmod96 -VRED 8 -TIMEP picks moho.mod")[0].axes[0].lines
    assert curve.get_ydata()[-1] == pytest.approx(delay := 80 * np.sqrt(1 / 36 - 1 / 64))
    assert_allclose(picks.get_data(), [[50, 100], [9 - 50 / 8, 17 - 100 / 8]])
    assert np.loadtxt("TIMMOD96.TXT")[-1, 1] == pytest.approx(300 / 8 + delay, abs=5e-4)


def test_refmod96_draws_and_lists_hyperbolas_on_both_sides():
    (page,) = run_legacy("refmod96 -M moho.mod -SH -HS 10 -XMIN -100 -XMAX 100 -TXT")
    x = np.linspace(-100, 100, 201)
    expected = [np.hypot(x, depth) / 3.5 for depth in (10, 70, 10)]
    assert_allclose([line.get_ydata() for line in traces(page)], expected)
    assert [line.get_color() for line in traces(page)] == ["blue", "blue", "red"]
    listed = [float(line.split()[-1]) for line in Path("REFMOD96.TXT").read_text().splitlines()]
    assert_allclose(listed, np.concatenate([expected[2], *expected[:2]]), rtol=1e-8)


def test_prfmod96_puts_contours_where_the_models_have_them():
    (page,) = run_legacy("prfmod96 -C sites -W 20 -KA speeds -ZMAX 30")
    assert {"WEST", "THE EAST"} <= set(words(page))
    assert "MID" not in words(page)
    lines = page.axes[0].collections[-1]
    corners = lines.get_paths()[list(lines.levels).index(3.55)].vertices
    assert_allclose(corners[corners[:, 1] > 5, 0], 111.195 / 2, atol=0.01)


FRAME = "-X0 3|-Y0 2|-XLEN 4|-YLEN 4"
CURVES = "-SV|-SH|-HS 9|-HR 9|-XMIN 9|-XMAX 90|-TMIN 9|-TMAX 90|-VRED 8|-W 0.05|-LEG"
# For each command, flags that must each give another picture; then defaults and flags tested elsewhere.
CHANGES = {
    "fplot96": ("-K 2|-T 5|-A", ""),
    "fplotg96 -f1 one -f2 half": ("-R|-K 2", ""),
    "fprof96": ("-S 2|-TMIN 1|-TMAX 5|-K 2|-A", "-R"),
    "fspec96 -XLOG -YLOG": (
        "-PER|-XLIN|-YLIN|-XMIN 0.1|-XMAX 1|-YMIN 1|-YMAX 99|-NX 1|-NY 2|-K 2",
        "-FREQ",
    ),
    "shwmod96 two.mod": (
        f"{FRAME}|-M ti.mod|-K -1|-W 0.05|-LEG|-LEGIN|-VMIN 1|-VMAX 9|-ZMIN -5|-ZMAX 9|-DT short"
        "|-NOLABX|-NOLABY",
        "-S -P -D -QP -QS -E -XY",
    ),
    "timmod96 ti.mod": (f"{CURVES}|-K 2|-TIMEP picks|-SV -TIMES picks", f"-M -P {FRAME}"),
    "refmod96 -M ti.mod": ("-SV|-HR 2|-NMULT 2|-KF 3|-KR 3|-NOBOX|-LEG|-W 0.05", f"-P -TXT {FRAME} {CURVES}"),
    "prfmod96 -C sites": (
        "-LAT1 0 -LON1 9 -LAT2 0 -LON2 12|-KV speeds|-VMIN 3|-VMAX 4|-BL|-BT|-BB|-BO 1|-BW 1",
        f"-BR -W -KA -ZMAX {FRAME}",
    ),
}


@pytest.mark.parametrize("command", CHANGES)
def test_every_flag_changes_the_picture(command):
    program, (changes, others) = command.split()[0], CHANGES[command]
    flags = import_module(f"seisbatch.legacy.plots.{program}").FLAGS
    assert {flag.names.split()[0] for flag in flags} <= set(re.split("[ |]", f"{command} {changes} {others}"))

    def picture(change):
        run_legacy(f"{command} {change}", ONE)
        return Path(f"{program.upper()}.pdf").read_bytes()

    seen = {picture(""): ""}
    assert picture("") in seen
    for change in changes.split("|"):
        assert seen.setdefault(picture(change), change) == change


def test_shwmod96_lists_its_curves():
    run_legacy("shwmod96 -XY -P two.mod")
    assert_allclose(np.loadtxt("two.mod.VP.xy"), [[0, 4.8], [4.5, 4.8], [4.5, 6.3], [60, 6.3]])


def test_users_text_is_not_typeset_and_silence_is_drawn():
    name, silent = r"_$\no$", file96(0, names="Z", station=r"$\no$")
    Path(name).write_text(MODEL_TEXT)
    assert run_legacy(f"shwmod96 -LEG {name}")[0].axes[0].get_legend().get_texts()[0].get_text() == name
    for command in ("fplot96", "fprof96 -R", "fspec96 -YLOG"):
        (page,) = run_legacy(command, silent)
        assert r"$\no$" in page.get_suptitle()
        assert heights(page).tolist() == [0]


@pytest.mark.parametrize(
    ("command", "stdin", "message"),
    [
        *(
            (name, FILES["zrt"][:-900], "standard input")
            for name in ("fplot96", "fplotg96", "fprof96", "fspec96")
        ),
        *((name, "", "standard input") for name in ("fplot96", "fplotg96", "fprof96", "fspec96", "fplot396")),
        ("fplot96 -T 0", ONE, "-T 0"),
        ("fplotg96 -f1 one -f2 absent", "", "absent: the file96 does not exist"),
        ("fprof96 -TMIN 99", ONE, "start the window earlier"),
        ("fspec96 -XLOG -XMIN 0", ONE, "-XMIN 0"),
        ("fplot396", "SHOWABC\nPLOT\n", "line 2: 'PLOT' is not a command"),
        ("fplot396", "FILE\n", "line 1: FILE needs a line after it"),
        ("fplot396", "FILE\n'zrt' 0\n", "line 2: .* should be 'FILE' START END"),
        ("fplot396", "FILE\n'zrt 0 9\n", "not closed"),
        ("fplot396", "FILE\n'zrt' 9 0\n", "swap"),
        ("fplot396", "FILE\n'absent' 0 9\n", "line 2: there is no file96"),
        ("fplot396", "TIME\n'0' '9'\n", "put it after a FILE"),
        ("fplot396", "FILE\nzrt 0 10\nTIME\n0 100\n", "line 4: .* give up to 32.4 s"),
        ("shwmod96", "", "name one or more"),
        ("shwmod96 -ZMIN 70 two.mod", "", "-ZMIN 70 is not below"),
        ("timmod96 two.mod one", "", "one"),
        ("refmod96 -M two.mod -NMULT 1000", "", "give 0 to 100"),
        ("prfmod96 -C speeds", "", "speeds, line 1"),
        ("prfmod96 -C sites -LAT1 0", "", "give it with -LON1"),
        ("plotnps", b"\x01\x02", "not a whole .PLT file"),
    ],
    ids=lambda value: value[:24],
)
def test_bad_input_is_refused_and_leaves_no_file(command, stdin, message, monkeypatch):
    monkeypatch.setenv("PATH", "")
    with pytest.raises(InputError, match=message):
        run_legacy(command, stdin)
    assert {path.name for path in Path().iterdir()} == set(FILES)


def test_a_truncated_file_gives_one_line_and_a_status():
    assert "standard input" in refused("legacy", "fplot96", stdin=FILES["zrt"][:-900])


def test_the_manuals_rays_feed_its_filters_and_plots(legacy_path):
    Path("dfile.100").write_text("100 0.125 256 -1 6\n")
    Path("sac.res").write_text(
        "ZEROS 2\nPOLES 2\n-7.071067 -7.071067\n-7.071067 7.071067\nCONSTANT 1.0E+00\n"
    )
    script = """
    gprep96 -DOALL -HR 0 -HS 10 -M moho.mod -N 2 -DOCONV
    genray96 -d dfile.100 > genray96.out
    gpulse96 -V -p -l 4 > file96
    fbutt96 -n 2 -fl 01.591549 < file96 > file96.b
    ffilt96 -A -PZ sac.res < file96 > file96.s
    fplotg96 -f1 file96.b -f2 file96.s
    mv FPLOTG96.PLT FWD.PLT
    fmech96 -D 45 -S 45 -R 45 -M0 1.0e+24 -A 0.0 -B 180 < file96 | finteg96 | fprof96
    """
    assert "warning" not in execute(["sh", "-ec", script], env=legacy_path).stderr
    assert all(Path(name).read_bytes().startswith(b"%PDF") for name in ("FWD.PLT", "FPROF96.pdf"))
