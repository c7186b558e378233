"""CPS's ray programs, called in this process, against the real ones' outputs and against the library."""

import gzip
import shlex
import shutil
from pathlib import Path

import numpy as np
import pytest
from support.commands import execute, shared
from support.cps import read_blocks
from support.models import OCEAN_TEXT
from support.sections import SAMPLE, SAMPLE_TEXT, correlations, section_text

from seisbatch import InputError, Pulse, Survey, greens_functions
from seisbatch.formats.section96 import read_section_model
from seisbatch.legacy.programs import run_program
from seisbatch.legacy.rays import cprep96, gprep96
from seisbatch.rays.compute import ray_functions

PULSE = Pulse("parabolic", 2.0)
ROWS = "20 0.125 256 -1 6\n70 0.125 256 -1 6\n"


@pytest.fixture
def run(tmp_path, monkeypatch, capfdbinary):
    """Runs a line of a script beside the sample model, and returns its output. Pictures are left out."""

    def publish(figures, name, listings=None):
        for path, text in (listings or {}).items():
            Path(path).write_text(text)

    def line(text):
        command, _, target = text.partition(" > ")
        program, *words = shlex.split(command)
        run_program(program, words)
        output = Path(target.strip() or "output")
        output.write_bytes(capfdbinary.readouterr().out)
        return output

    for module in (gprep96, cprep96):
        monkeypatch.setattr(module, "publish_pages", publish)
    monkeypatch.chdir(tmp_path)
    Path("model").write_text(SAMPLE_TEXT)
    Path("dfile").write_text(ROWS)
    return line


def traces(path):
    return np.array([list(block.traces.values()) for block in read_blocks(path)])


def run_case(run, name):
    case = shared("reference", "rays", name)
    for path in filter(Path.is_file, case.iterdir()):
        shutil.copyfile(path, path.name)
    for line in (case / "commands.sh").read_text().splitlines()[1:]:
        run(line)
    return case / "expected"


def numbers(text, skip=0):
    return np.array(" ".join(text.splitlines()[skip:]).split(), float)


def assert_alike_but_for_a_shift(ours, theirs, least):
    ours, theirs = read_blocks(ours), read_blocks(theirs)
    for mine, expected in zip(ours, theirs, strict=True):
        assert (mine.header, mine.trace_headers) == (expected.header, expected.trace_headers)
        one, other = (np.array(list(block.traces.values())) for block in (mine, expected))
        turns = np.exp(-2j * np.pi * np.arange(-2.5, 2.6, 0.25)[:, None, None] * np.fft.rfftfreq(512))
        shifted = np.fft.irfft(np.fft.rfft(one, 512) * turns)[..., :256]
        assert np.median(correlations(shifted, other).max(axis=0)) > least


@pytest.mark.parametrize(("name", "output"), [("genray_sample", "g.vel"), ("genray_halfspace", "g_n1.vel")])
def test_generalized_reference_cases(run, name, output):
    expected = run_case(run, name)
    ours, theirs = (
        path.read_text().splitlines() for path in (Path("genray96.ray"), expected / "genray96.ray")
    )
    assert ours[:1] + ours[2:] == theirs[:1] + theirs[2:]
    (path,) = expected.glob("genray96.tim*")
    times = (gzip.decompress if path.suffix == ".gz" else bytes)(path.read_bytes()).decode()
    np.testing.assert_allclose(numbers(Path("genray96.tim").read_text(), 1), numbers(times, 1), 0, 1e-4)
    assert_alike_but_for_a_shift(Path(output), expected / f"{output}.gz", 0.95)


def arrivals(path):
    return numbers(path.read_text(), 6).reshape(-1, 14)[:-1]


@pytest.mark.parametrize(("kind", "repeats", "off"), [("1c", 0, 2), ("1v", 1, 0), ("2c", 0, 0), ("2v", 3, 2)])
def test_asymptotic_reference_cases(run, kind, repeats, off):
    expected = run_case(run, f"cerveny_{kind}")
    control = (numbers(path.read_text(), 1) for path in (Path("cseis96.dat"), expected / "cseis96.dat"))
    np.testing.assert_allclose(*control, 0, 5e-5)
    ours, theirs = arrivals(Path("cseis96.amp")), arrivals(expected / "cseis96.amp")
    # CPS lists some rays again under a code with one more leg, which they do not have.
    legs = np.floor(np.log2(theirs[:, 0] + 1))
    same = np.isclose(theirs[:, None, 1:5], theirs[:, 1:5], 1e-4).all(axis=2)
    genuine = theirs[~(same & (legs[:, None] > legs)).any(axis=1)]
    assert len(theirs) - len(genuine) == repeats
    errors = []
    for row in genuine:
        alike = ours[(ours[:, [0, 1, 8]] == row[[0, 1, 8]]).all(axis=1)]
        match = alike[np.argmin(abs(alike[:, 7] - row[7]))]
        assert match[2] == pytest.approx(row[2], abs=0.02)
        np.testing.assert_allclose(match[9:], row[9:], 1e-3)
        one, other = (each[3:5] * np.exp(1j * each[5:7]) for each in (match, row))
        errors.append(np.linalg.norm(one - other) / np.linalg.norm(other))
    # The others are next to a critical angle, where CPS's miss of up to 50 m tells.
    assert np.count_nonzero(np.array(errors) > 0.02) <= off
    assert_alike_but_for_a_shift(Path("c.vel"), expected / "c.vel.gz", 0.9)


def test_with_its_near_field_genray96_is_wavenumber_integration(run):
    run("gprep96 -M model -HS 10 -DOALL -DOCONV -N 14")
    run("genray96 -d dfile -n 4")
    where = Survey(
        source_depths_km=10,
        distances_km=[20, 70],
        dt_s=0.125,
        npts=1024,
        start_s=-1,
        reduction_km_s=6,
        damping=6,
    )
    truth = greens_functions(SAMPLE, where, tolerance=1e-5)
    for flag, quantity in (("-D -v", "displacement"), ("", "velocity"), ("-A", "acceleration")):
        ours, expected = (
            traces(run(f"gpulse96 -p -l 4 {flag}")),
            truth.with_pulse(PULSE, quantity).traces()[0, 0, ..., :256],
        )
        assert (np.linalg.norm(ours - expected, axis=-1) / np.linalg.norm(expected, axis=-1)).max() < 0.01


def test_genray96_chooses_functions_takeoffs_and_windows(run):
    Path("dfile").write_text("30 0.25 100 0 0\n60 0.125 256 12 0\n")
    run("gprep96 -M model -HS 10 -DOALL -DOCONV -N 7")

    def tss(flags):
        run(f"genray96 -d dfile -EQEX {flags}")
        blocks = read_blocks(run("gpulse96 -t -l 4 -m 2"))
        assert [(len(block.traces), len(block.traces["TSS"])) for block in blocks] == [(10, 100), (10, 256)]
        return np.concatenate([block.traces["TSS"] for block in blocks])

    whole, up = tss(""), tss("-SU")
    assert abs(whole - up).max() > 0.01 * abs(whole).max()
    np.testing.assert_allclose(up + tss("-SPDN -SSDN"), whole, 0, 1e-4 * abs(whole).max())
    assert not tss("-SPUP").any()


def test_times_alone_and_the_files_that_limit_rays(run):
    Path("model").write_text(SAMPLE_TEXT.replace("40 6.0", "15 5.5 3.2 2.6 0 0 0 0 1 1\n25 6.0"))
    Path("deny").write_text("2\n")
    Path("limits").write_text("layer most\n2 2\n")
    listed = run("gprep96 -M model -HS 10 -DOP -DENY deny -R limits -N 30").read_text()
    assert listed.split()[-6:] == ["1", "P", "2", "Pv3P", "3", "P^1Pv3P"]
    assert "Pv3P" in run("genray96 -d dfile -TIME -vc").read_text()
    assert Path("genray96.tim").exists()
    assert not Path("genray96.grn").exists()


@pytest.mark.parametrize("side", [1, -1])
def test_the_asymptotic_programs_give_a_jobs_traces(run, side):
    rows = "0 6 3.5 2.8 100 50 0 0 1 1\n0 8 4.7 3.3 0 0 0 0 1 1\n"
    Path("model").write_text(section_text("2 1 2\n0 0\n-200 55 200 25", rows).replace("VARIABLE", "CONSTANT"))
    Path("dfile").write_text("".join(f"{5 + side * x} 0.125 256 -1 6\n" for x in (20, 70)))
    run("cprep96 -M model -HS 10 -XS 5 -DOALL -DOCONV -N 7 -d dfile")
    assert "Pv2S" in run("cseis96 -v").read_text()
    where = Survey(
        source_depths_km=10, distances_km=[20, 70], dt_s=0.125, npts=512, start_s=-9, reduction_km_s=6
    )
    job = ray_functions(
        read_section_model("model"),
        where,
        max_segments=3,
        source_x_km=5,
        direction="+x" if side > 0 else "-x",
    )
    expected, ours = (
        job.with_pulse(PULSE).traces()[0, 0, ..., 64:264],
        traces(run("cpulse96 -p -l 4 -Q"))[..., :200],
    )
    assert (np.linalg.norm(ours - expected, axis=-1) / np.linalg.norm(expected, axis=-1)).max() < 0.02
    # The least t* is 0.04 s, of P at 20 km, which takes about 4 % off a pulse of 0.4 Hz.
    assert (abs(traces(run("cpulse96 -p -l 4"))).max(axis=-1) > 1.02 * abs(ours).max(axis=-1)).all()


def test_cpulse96_chooses_rays_and_windows(run, caplog):
    run("cprep96 -M model -HS 10 -DOP -N 3 -d dfile")
    run("cseis96")
    near, far = read_blocks(run("cpulse96 -p -EXF -DELAY 2 -PMIN 0.16 -PMAX 0.17"))
    assert list(far.traces) == ["ZEX", "REX", "ZVF", "RVF", "ZHF", "RHF", "THF"]
    assert float(far.trace_headers["ZEX"][2].split()[-1]) == pytest.approx(np.hypot(70, 10) / 6 - 2, abs=1e-3)
    assert np.argmax(far.traces["ZHF"]) == 16 + 2
    assert abs(far.traces["ZHF"][30:]).max() < 0.01 * far.traces["ZHF"].max()
    assert not near.traces["ZEX"].any()
    assert "no ray reaches x = 20 km" in caplog.text


def test_a_script_draws_its_pictures(tmp_path, legacy_path):
    (tmp_path / "model").write_text(section_text())
    (tmp_path / "flat").write_text(SAMPLE_TEXT)
    (tmp_path / "dfile").write_text(ROWS)
    script = "gprep96 -M flat -DOP -HS 3; cprep96 -M model -DOP -HS 10 -N 5 -d dfile; cseis96 -R"
    script += "; cray96 -v -XMAX 90 -ZMAX 50"
    done = execute(["sh", "-ec", script], tmp_path, env=legacy_path)
    assert "to 90 km" in done.stdout
    assert "keeps the density" in done.stderr
    for name in ("GPREP96", "CPREP96M", "CPREP96R", "CRAY96"):
        assert (tmp_path / f"{name}.png").stat().st_size > 5000


@pytest.mark.parametrize(
    ("model", "line", "message"),
    [
        (SAMPLE_TEXT, "gprep96 -M model", "no wave is chosen"),
        (SAMPLE_TEXT, "gprep96 -M model -HS 10 -DOALL -DOCONV -N 90", r"-N: this asks for [\d,]+ rays"),
        (SAMPLE_TEXT, "gprep96 -M model -HS 50 -DOP -N 1", "-N: no ray"),
        (OCEAN_TEXT, "gprep96 -M model -DOP", "layer 1 is a fluid"),
        (OCEAN_TEXT, "cprep96 -M model -DOP -d dfile", "layer 1 is a fluid"),
        (section_text(), "gprep96 -M model -DOP", "must say 1-D"),
        (
            section_text("2 1 2\n0 0\n0 9 50 -1"),
            "cprep96 -M model -DOP -d dfile",
            "line 16: interfaces 1 and 2 cross",
        ),
        (SAMPLE_TEXT, "cprep96 -M model -DOP -d dfile -HR 2", "receivers are on the surface"),
        (SAMPLE_TEXT, "genray96 -d dfile", "run gprep96"),
        (SAMPLE_TEXT, "gpulse96 -p", "run genray96"),
        (SAMPLE_TEXT, "cseis96", "run cprep96"),
        (SAMPLE_TEXT, "cpulse96 -p", "run cseis96"),
        (SAMPLE_TEXT, "cray96", "run cseis96 -R"),
    ],
)
def test_mistakes_get_a_message_and_leave_nothing(run, model, line, message):
    Path("model").write_text(model)
    with pytest.raises(InputError, match=message):
        run(line)
    assert sorted(path.name for path in Path().iterdir()) == ["dfile", "model"]


@pytest.mark.parametrize(
    ("name", "old", "new", "message"),
    [
        (
            "genray96.ray",
            "         1    1\n",
            "         1    2\n",
            "line 6: no ray from the source in layer 1",
        ),
        ("genray96.ray", "    5    5\n", "    5    4\n", "line 8: a ray's wave types"),
        ("genray96.ray", "    5    5\n", "", "ends before"),
        ("cseis96.dat", "     20.0000     40.0000   -1", "     20.0000     40.0000    0", "not splines"),
        ("cseis96.dat", "8.0000      8.0000\n      2.8", "8.0000      8.5000\n      2.8", "changes with x"),
        ("cseis96.dat", "    0    2    1    1", "    0    2    1    3", "layers from 1 to 2"),
    ],
)
def test_edited_control_files_are_checked(run, name, old, new, message):
    run("gprep96 -M model -HS 10 -DOP -N 3")
    run("cprep96 -M model -HS 10 -DOP -N 3 -d dfile")
    assert old in Path(name).read_text()
    Path(name).write_text(Path(name).read_text().replace(old, new))
    with pytest.raises(InputError, match=message):
        run("cseis96" if name == "cseis96.dat" else "genray96 -d dfile")
