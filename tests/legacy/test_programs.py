import gzip
import shutil

import numpy as np
import pytest
from support.commands import DATA, SEISBATCH, execute, on_ranks, refused, seisbatch
from support.cps import assert_same_headers, read_blocks, relative_l2
from support.models import MODEL_TEXT

from seisbatch.legacy.programs import PROGRAMS

PREPARE = ("hprep96", "-M", "two.mod", "-d", "dfile", "-HS", "12")


@pytest.fixture
def legacy(tmp_path):
    (tmp_path / "two.mod").write_text(MODEL_TEXT)
    (tmp_path / "dfile").write_text("20 0.5 32 0 0\n")
    return lambda *words, **options: seisbatch("legacy", *words, cwd=tmp_path, **options)


def traces_of(folder, text):
    (folder / "out.f96").write_text(text)
    return read_blocks(folder / "out.f96")


def test_cps_spectra_with_pressure_go_through_our_pulse_and_mechanism(tmp_path, legacy):
    shutil.copy(DATA / "water.grn", tmp_path / "hspec96.grn")
    functions = legacy("hpulse96", "-p", "-l", "1", "-D").stdout
    motion = legacy(
        "fmech96", *["-S", "10", "-D", "20", "-R", "30", "-MW", "4", "-A", "40", "-B", "220"], stdin=functions
    ).stdout
    for text, name in ((functions, "water"), (motion, "water_zne")):
        ours, theirs = traces_of(tmp_path, text), read_blocks(DATA / f"{name}.f96.gz")
        assert_same_headers(ours, theirs)
        for component, trace in theirs[0].traces.items():
            assert np.linalg.norm(ours[0].traces[component] - trace) <= 1e-5 * np.linalg.norm(trace), (
                component
            )


@pytest.mark.parametrize("program", ["hspec96", "hwhole96"])
def test_under_mpirun_the_files_are_those_of_a_serial_run(tmp_path, legacy, program):
    def chain(run):
        run(*PREPARE)
        run(program)
        spectra, functions = (tmp_path / "hspec96.grn").read_bytes(), run("hpulse96", "-p").stdout
        (tmp_path / "hspec96.grn").unlink()
        return spectra, functions

    parallel = chain(lambda *words: execute(on_ranks(3, [*SEISBATCH, "legacy", *words]), tmp_path))
    assert parallel == chain(legacy)


def test_eta_changes_the_traces_and_is_announced(tmp_path, legacy):
    legacy(*PREPARE)
    assert legacy("hspec96").stderr == ""
    constant = traces_of(tmp_path, legacy("hpulse96", "-p").stdout)
    (tmp_path / "two.mod").write_text(MODEL_TEXT.replace(" 0 0 1 1", " 0.8 0.8 1 1"))
    assert "CPS ignores" in legacy("hspec96").stderr
    varying = traces_of(tmp_path, legacy("hpulse96", "-p").stdout)
    assert relative_l2(varying[0].traces["TSS"], constant[0].traces["TSS"]) > 0.01


def test_a_control_file_edited_by_hand(tmp_path, legacy):
    """Bands of frequencies add up to the whole, and function set 6 is SH alone."""
    legacy(*PREPARE)
    lines, parts = (tmp_path / "hspec96.dat").read_text().splitlines(), []
    for band in ("1 17", "1 6", "7 17"):
        (tmp_path / "hspec96.dat").write_text("\r\n".join([*lines[:2], f"32 {band}", "6", *lines[4:]]))
        legacy("hspec96")
        parts.append(traces_of(tmp_path, legacy("hpulse96", "-i").stdout)[0].traces)
    assert list(parts[0]) == ["TDS", "TSS", "THF"]
    assert relative_l2(parts[1]["TSS"] + parts[2]["TSS"], parts[0]["TSS"]) < 1e-6


def test_no_array_limits_and_no_rounding_of_dt(tmp_path, legacy):
    (tmp_path / "dfile").write_text("20 0.015625 131072 0 0\n")
    legacy(*PREPARE, "-EXF")
    legacy("hwhole96")
    (block,) = traces_of(tmp_path, legacy("hpulse96", "-p").stdout)
    assert block.trace_headers["ZEX"][1].split()[2:] == ["0.15625E-01", "131072"]


def test_sac_names_widen_and_never_collide(tmp_path, legacy):
    (tmp_path / "two.mod").write_text(MODEL_TEXT.replace("4.5", "-4.5"))
    (tmp_path / "hr").write_text("-1\n2\n")
    legacy(*PREPARE, "-FHR", "hr")
    legacy("hwhole96")
    functions = legacy("hpulse96", "-p").stdout
    assert "repeats are numbered" in legacy("f96tosac", "-E", stdin=functions).stderr
    legacy("f96tosac", "-FMT", "1", stdin=functions)
    assert {path.stem for path in tmp_path.glob("*.ZDD")} == {
        *("02000012000", "02000012000~2", "000200_0120_-010", "000200_0120_0020")
    }


def test_truncated_input_leaves_no_sac_files(tmp_path):
    text = gzip.decompress((DATA / "cus_8km.f96.gz").read_bytes()).decode()
    assert "ends inside a trace" in refused("legacy", "f96tosac", cwd=tmp_path, stdin=text[:-500])
    assert not list(tmp_path.iterdir())


def test_the_last_source_named_wins_and_the_other_is_announced(tmp_path, legacy):
    functions = gzip.decompress((DATA / "water.f96.gz").read_bytes()).decode()
    both = legacy("fmech96", "-D", "30", "-XX", "-1D20", "-E", "-M0", "1e20", stdin=functions)
    assert both.stdout == legacy("fmech96", "-E", "-MW", "2.6", stdin=functions).stdout
    assert "-D has no effect" in both.stderr


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["hprep96", "-d", "dfile"], "give it with -M"),
        (["hprep96", "-M", "absent", "-d", "dfile"], "absent: the model file does not exist"),
        ([*PREPARE, "-XYZ"], "'-XYZ' is not one of"),
        ([*PREPARE, "-HR"], "needs a value"),
        ([*PREPARE, "-HR", "nan"], "needs a number"),
        ([*PREPARE, "-NDEC", "64"], "leaves under 2"),
        ([*PREPARE, "-CMIN", "3"], "give both or neither"),
        ([*PREPARE, "-HR", "-3"], "above the free top"),
        (["hspec96"], "run hprep96"),
        (["hspec96p"], "run hprep96p"),
        (["hprep96p", *PREPARE[1:], "-PMIN", "0.1", "-PMAX", "0.2"], "give it with -DP"),
        (["hprep96p", *PREPARE[1:], "-PMIN", "0.3", "-PMAX", "0.2", "-DP", "0.1"], "do not lead from 0.3"),
        (["hprep96p", *PREPARE[1:], "-PMIN", "0", "-PMAX", "1", "-DP", "1e-9"], "the limit is"),
        (["hrftn96", "-M", "two.mod", "-RAYP", "6.5"], "check its unit"),
        (["hrftn96", "-M", "two.mod", "-D", "600"], "past the end"),
        (["trftn96", "-M", "two.mod", "-S", "-RAYP", "0"], "no vertical motion"),
        (["hpulse96strain", "-p", "-EX"], "run hspec96strain"),
        (["srotate96", "-AZ", "3", "-FILE", "absent"], "nothing is chosen"),
        (["srotate96", "-AZ", "3", "-FILE", "absent", "-U"], "absent.Ur: the SAC file does not exist"),
        (["hpulse96", "-p"], "run hspec96"),
        (["fmech96", "-A", "3"], "no source"),
        (["fmech96", "-E"], "no traces"),
        (["f96tosac", "-FMT", "9"], "1 to 5"),
    ],
)
def test_faults_that_cps_passes_over_are_errors(tmp_path, legacy, words, message):
    assert message in refused("legacy", *words, cwd=tmp_path)
    assert sorted(path.name for path in tmp_path.iterdir()) == ["dfile", "two.mod"]


def test_spectra_left_by_an_earlier_run_are_announced(legacy):
    legacy(*PREPARE)
    legacy("hwhole96")
    assert legacy("hpulse96", "-p").stderr == ""
    legacy(*PREPARE, "-HR", "1")
    assert "hspec96.grn is older than hspec96.dat" in legacy("hpulse96", "-p").stderr


def test_a_pulse_is_required(tmp_path):
    shutil.copy(DATA / "water.grn", tmp_path / "hspec96.grn")
    assert "no pulse" in refused("legacy", "hpulse96", "-V", cwd=tmp_path)


@pytest.mark.parametrize("program", PROGRAMS)
def test_every_linked_program_answers_h(legacy_path, program):
    assert execute([program, "-h"], env=legacy_path).stdout.startswith(f"usage: {program}")


def test_linking_never_replaces_a_real_program(tmp_path):
    seisbatch("legacy", "--link", tmp_path)
    seisbatch("legacy", "--link", tmp_path)
    (tmp_path / "hspec96").write_text("the real one")
    assert "is not seisbatch's" in refused("legacy", "--link", tmp_path)
    assert (tmp_path / "hspec96").read_text() == "the real one"
