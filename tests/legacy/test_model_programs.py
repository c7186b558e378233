"""The programs that make models and time rays. Bounds on reference cases are those of their README."""

import shutil
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose
from support.commands import execute, refused, shared
from support.in_process import run_legacy
from support.models import HEADER, MODEL_TEXT, OCEAN_TEXT, TI_TEXT

from seisbatch import InputError, read_model96

MOHO_TEXT = HEADER + "40 6 3.5 2.8 200 100 0 0 1 1\n0 8 4.7 3.3 0 0 0 0 1 1\n"


@pytest.fixture(autouse=True)
def _folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, text in {"moho": MOHO_TEXT, "ocean": OCEAN_TEXT, "ti": TI_TEXT}.items():
        Path(name).write_text(text)


@pytest.fixture
def printed(capsys):
    def numbers(command):
        run_legacy(command)
        return [float(word) for word in capsys.readouterr().out.split()]

    return numbers


def case(name):
    """Copy a reference case's inputs here, and give the folder of CPS's outputs."""
    for path in shared("reference", "tools", name).iterdir():
        if path.is_file():
            shutil.copyfile(path, path.name)
    return shared("reference", "tools", name, "expected")


def rows(path):
    return [line.split() for line in path.read_text().splitlines()]


@pytest.mark.parametrize(
    ("name", "outputs"),
    [("mkmod96", ["made.mod", "made.ti"]), ("model_convert", ["from_is.ti", "from_ti.is"])],
)
def test_models_are_cps_s_letter_for_letter(legacy_path, name, outputs):
    expected = case(name)
    execute(["sh", "-e", "commands.sh"], env=legacy_path)
    for output in outputs:
        assert Path(output).read_text() == (expected / output).read_text()


def test_flat_times_are_cps_s_but_for_its_nearly_horizontal_rays(printed):
    for km, wave, *theirs in rows(case("time96") / "flat.txt"):
        slowness, time = printed(f"time96 -M model.d -DIST {km} -EVDP 10 -{wave} -RAYP -T")
        speed, length = 6 if wave == "P" else 3.5, np.hypot(150, 10)
        expected = (length / speed, 150 / length / speed) if km == "150" else np.array(theirs, float)
        assert time == pytest.approx(expected[0], abs=1e-4)
        assert slowness == pytest.approx(expected[1], rel=1e-6)


def test_spherical_times_are_cps_s(printed):
    for degrees, phase, *theirs in rows(case("time96") / "spherical.txt"):
        slowness, time, tstar = printed(f"time96 -M ak135.mod -GCARC {degrees} -EVDP 100 -{phase} -R -TS -T")
        assert time == pytest.approx(float(theirs[0]), abs=0.02)  # The README allows 0.6 s.
        assert_allclose([slowness, tstar], np.array(theirs[1:], float), rtol=0.02)


@pytest.mark.parametrize(
    ("command", "tolerance", "speeds"),
    [
        ("timmod96 -HS 10 -XMIN 0 -XMAX 300 -P model.d", 0.002, [(6, 6, 8), *[(3.5, 3.5, 4.7)] * 2]),
        ("ttimmod96 -HS 10 -XMIN 0 -XMAX 300 -P model.ti", 0.01, [(6.143,), (3.022,), (3.473, 3.022, 4.7)]),
    ],
)
def test_tables_are_cps_s_but_for_its_nearly_horizontal_rays(command, tolerance, speeds):
    """Those have a slowness above 0.99 over the horizontal speed, and CPS makes them early."""
    name, expected = f"{command.split()[0].upper()}.TXT", case("timmod96")
    run_legacy(command)
    ours, theirs = np.loadtxt(name), np.loadtxt(expected / name)
    assert Path(name).read_text()[:82] == (expected / name).read_text()[:82]
    np.testing.assert_array_equal(x := ours[:, 0], theirs[:, 0])
    for mine, cps, (horizontal, *ellipse) in zip(ours.T[1:], theirs.T[1:], speeds, strict=True):
        early = abs(mine - cps) > tolerance + 1e-9
        assert (mine[early] > cps[early]).all()
        assert (cps[early] * horizontal / x[early] < 1.005).all()
        assert np.ptp(cps[early]) + tolerance > 0.99 * np.ptp(x[early]) / horizontal
        if ellipse:  # The other fronts are held to their closed forms in tests/earth.
            vertical, below = ellipse
            head = x / below + 70 * np.sqrt(1 - (horizontal / below) ** 2) / vertical
            first = np.minimum(np.hypot(x / horizontal, 10 / vertical), head)
            assert_allclose(mine[early], first[early], atol=tolerance)


def test_the_manuals_loop_sets_a_shell_variable(legacy_path):
    Path("sphere").write_text(MOHO_TEXT.replace("FLAT", "SPHERICAL"))
    script = """for program in time96 ttime96; do
    A=`$program -M sphere -GCARC 0.09 -T -EVDP 10`; echo $A | awk '{printf "%f ", $1 - 100}'; done"""
    words = execute(["sh", "-ec", script], env=legacy_path).stdout.split()
    assert_allclose(np.array(words, float) + 100, [np.hypot(10, 10) / 6] * 2, rtol=0.004)


def test_ttime96_against_closed_forms(printed):
    def ask(flags):
        return printed(f"ttime96 -M ti {flags}")

    assert ask("-DIST 0 -EVDP 4") == pytest.approx([4 / 5.8])
    assert ask("-DIST 5 -EVDP 0") == pytest.approx([5 / 6.1])
    assert ask("-DIST 5 -EVDP 0 -SV") == pytest.approx([5 / 3])
    ellipse = np.hypot(5 / 3.5, 4 / 3)
    assert ask("-DIST 5 -EVDP 4 -SH -RAYP -TS -T") == pytest.approx(
        [5 / 3.5**2 / ellipse, ellipse, ellipse / 100]
    )
    delay = np.sqrt(1 - (3.5 / 4.6) ** 2) / 3
    assert ask("-DIST 200 -EVDP 4 -SH") == pytest.approx([200 / 4.6 + 8 * delay])
    assert ask("-DIST 200 -EVDP 4 -sS") == pytest.approx([200 / 4.6 + 16 * delay])


def test_time96_prints_as_fortran_does(capsys):
    run_legacy("time96 -M moho -DIST 0.1 -RAYP -T -V")
    assert capsys.readouterr() == (
        "   1.66658334E-03\n   1.66675000    \n",
        "time96: P at 0.1 km is direct\n",
    )


def test_geom_is_the_spreading_and_an_unset_header_value_gives_way(printed):
    assert printed("time96 -M moho -DIST 30 -EVDP 20 -GEOM") == pytest.approx([1300**-0.5], rel=1e-6)
    assert printed("time96 -M moho -DIST -12345 -GCARC 1") == pytest.approx([np.hypot(111.19493, 10) / 6])


@pytest.mark.parametrize("flags", ["-M ocean -SH", "-M moho -pP", "-M moho -GEOM -DIST 400"])
def test_what_does_not_exist_is_sacs_undefined_value_with_a_warning(printed, caplog, flags):
    assert printed(f"time96 -DIST 20 {flags}") == [-12345]
    assert "stands for it" in caplog.text


def test_answers_as_people_save_them():
    layers = "2\t1.5 0 1 0 0 0 0 1 1 # sea\r\n0,8D0,4.7,3.3,1234.5,0,0,0,1,1\r\n\x1a"
    run_legacy("mkmod96", "\ufeffmy model.mod\r\n\r\n1\r\n\r\n" + layers)
    model = read_model96("my model.mod")
    assert model.spherical
    assert (model.vp.tolist(), model.qp.tolist()) == ([1.5, 8], [0, 1234.5])


def test_water_and_the_title_go_through_both_filters(capsys):
    run_legacy("is2timod", OCEAN_TEXT)
    run_legacy("ti2ismod", capsys.readouterr().out)
    Path("back").write_text(capsys.readouterr().out)
    assert rows(Path("back"))[1:3] == [["Two", "layers"], ["ISOTROPIC"]]
    assert_allclose(read_model96("back").media_at([1, 5]), read_model96("ocean").media_at([1, 5]), rtol=1e-4)


@pytest.mark.parametrize(
    ("command", "stdin", "message"),
    [
        ("time96 -M moho", "", "give it with -DIST or -GCARC"),
        ("time96 -DIST 5", "", "give it with -M"),
        ("time96 -M moho -GCARC -12345", "", "-GCARC -12345 cannot be used"),
        ("time96 -M moho -DIST 5 -EVDP -3", "", "source at -3 km is above moho"),
        ("is2timod", "", "standard input"),
        ("is2timod", b"\x01\x02\x03\x00" * 9, "binary"),
        ("is2timod", MODEL_TEXT.replace("6.3 3.6", "6.3 5"), "layer 2: Vs is 5"),
        ("ti2ismod", TI_TEXT[:-12], "lacks its second line"),
        ("mkmod96", "ocean\ntitle\n", "ends before this answer"),
        ("mkmod96", "ocean\ntitle\n2\n", "line 3: the earth's shape is 2"),
        ("mkmod96", "ocean\ntitle\n0\n", "no layers"),
        ("mkmod96", "ocean\ntitle\n0\n1 6 3.5 2.7\n", "line 4: .* add QP"),
        ("mkmod96", "nowhere/model\n", "folder nowhere does not exist"),
        ("tmkmod96", "ocean\ntitle\n0\n1 6 3 2.7 0 0 0 0 1 1\n3 6 3\n", "line 5: .*not positive definite"),
    ],
)
def test_bad_input_is_refused_and_nothing_is_lost(capsys, command, stdin, message):
    with pytest.raises(InputError, match=message):
        run_legacy(command, stdin)
    assert capsys.readouterr().out == ""
    assert Path("ocean").read_text() == OCEAN_TEXT


def test_a_truncated_model_gives_one_line_and_a_status():
    assert "standard input, line 14" in refused("legacy", "is2timod", stdin=MODEL_TEXT[:-15])
