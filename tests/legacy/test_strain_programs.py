"""The programs for strain, anisotropy and plane waves, where the reference cases do not reach."""

import gzip
import shutil
from contextlib import chdir

import numpy as np
import obspy
import pytest
from support.commands import DATA, SEISBATCH, execute, on_ranks, refused, seisbatch
from support.cps import read_blocks, relative_l2
from support.models import MODEL_TEXT, OCEAN_TEXT, TI_TEXT, as_anisotropic

from seisbatch import InputError, PointSource, read_model96
from seisbatch.formats.sac import read_sac
from seisbatch.legacy.programs import run_program
from seisbatch.legacy.source_flags import slip_in

FAULT = "-STK 30 -DIP 60 -RAKE 70 -MW 4 -AZ 40"
STEM = "000200_0120_0010"


@pytest.fixture
def cps(tmp_path, capsysbinary):
    """Runs a line of a script in this process, and returns its output."""
    (tmp_path / "dfile").write_text("20 0.5 32 0 0\n")
    for name, text in (("two.mod", MODEL_TEXT), ("ocean.mod", OCEAN_TEXT), ("ti.mod", TI_TEXT)):
        (tmp_path / name).write_text(text)

    def run(line):
        for name, *words in map(str.split, line.split(";")):
            capsysbinary.readouterr()
            run_program(name, words)
        return capsysbinary.readouterr().out

    with chdir(tmp_path):
        yield run


def samples(folder, pattern):
    return {path.name: read_sac(path).samples for path in sorted(folder.glob(pattern))}


def blocks(folder, text):
    (folder / "out.f96").write_bytes(text)
    return read_blocks(folder / "out.f96")


def test_the_whole_space_checks_the_integral_on_two_ranks(tmp_path, cps):
    (tmp_path / "one.mod").write_text(MODEL_TEXT.rsplit("0 6.3", 1)[0])
    pulse = f"hpulse96strain -p -l 2 -D -STRAIN -STRESS -ROTATE {FAULT}"
    cps(f"hprep96 -M one.mod -d dfile -HS 12 -HR 1 -TH; hwhole96strain; {pulse}")
    exact = samples(tmp_path, "000*")
    execute(on_ranks(2, [*SEISBATCH, "legacy", "tspec96strain"]), tmp_path)
    cps(pulse)
    assert len(exact) == 19
    assert max(relative_l2(trace, exact[name]) for name, trace in samples(tmp_path, "000*").items()) < 1e-3


def test_its_greens_functions_are_those_of_hpulse96(tmp_path, cps):
    (block,) = blocks(tmp_path, cps("hprep96 -M ocean.mod -d dfile -HS 12 -HR 1; hspec96; hpulse96 -p"))
    cps("hspec96strain; hpulse96strain -p -GRN -FMT 4")
    written = samples(tmp_path, "002000120.*")
    assert len(written) == 21
    assert (
        max(relative_l2(written[f"002000120.{name}"], block.traces[name]) for name in ("ZDD", "RSS", "THF"))
        < 1e-3
    )
    cps("hpulse96strain -p -TEST1")
    assert len(samples(tmp_path, f"{STEM}.*_d[rz]")) == 30


def test_a_source_is_chosen_by_the_manuals_order(tmp_path, cps, caplog):
    cps("hprep96 -M two.mod -d dfile -HS 12 -HR 1; hspec96strain; hpulse96strain -p -EX -M0 1e20")
    explosion = samples(tmp_path, "000*")
    assert list(explosion) == [f"{STEM}.U{axis}" for axis in "rtz"]
    cps("hpulse96strain -p -XX 1e20 -yy 1e20 -ZZ 1e20 -DIP 30 -FZ 1e15")
    assert all((trace == explosion[name]).all() for name, trace in samples(tmp_path, "000*").items())
    assert "-DIP has no effect" in caplog.text
    assert "-fz has no effect" in caplog.text


def test_a_shear_source_in_a_fluid_is_refused_by_every_program(tmp_path, cps):
    functions = cps("hprep96 -M ocean.mod -d dfile -HS 1 -HR 3; rspec96; hspec96strain; hpulse96 -p").decode()
    for words in (["fmech96", "-D", "45"], ["tfmech96", "-D", "45"], ["hpulse96strain", "-p", "-DIP", "45"]):
        assert "in a fluid, which takes no shear source" in refused(
            "legacy", *words, cwd=tmp_path, stdin=functions
        )
    assert not list(tmp_path.glob("000*"))


def test_srotate96_undoes_itself_on_files_of_either_byte_order(tmp_path, cps):
    cps(f"hprep96 -M ti.mod -d dfile -HS 12 -HR 1; tspec96strain; hpulse96strain -p -STRAIN -ROTATE {FAULT}")
    (tmp_path / "big").mkdir()
    for path in tmp_path.glob(f"{STEM}.*"):
        obspy.read(path, "SAC").write(str(tmp_path / "big" / path.name), "SAC", byteorder=">")
    cps(f"srotate96 -AZ 90 -U -STRAIN -ROTATE -FILE big/{STEM}")
    files = {name[17:]: trace for name, trace in samples(tmp_path, f"{STEM}*").items()}
    for turned, sign, name in (("Ux", -1, "Ut"), ("Exx", 1, "Eff"), ("Eyz", 1, "Erz"), ("Wxz", -1, "Wfz")):
        assert relative_l2(files[turned], sign * files[name]) < 1e-6
    header = obspy.read(tmp_path / f"{STEM}_Ux", "SAC")[0].stats.sac
    assert (header.cmpaz, header.depmax) == (310, files["Ux"].max())

    (tmp_path / f"{STEM}.Uz").write_bytes((tmp_path / f"{STEM}.Uz").read_bytes()[:-4])
    with pytest.raises(InputError, match="Uz: this is not a whole, binary SAC file"):
        cps(f"srotate96 -AZ 9 -U -FILE {STEM}")


def test_spectra_from_cps_own_strain_program_are_refused(tmp_path, cps):
    shutil.copy(DATA / "water.grn", tmp_path / "hspec96ss.grn")
    with pytest.raises(InputError, match="run hspec96strain again"):
        cps("hpulse96strain -p -EX")


def test_tfmech96_matches_cps(tmp_path):
    functions = gzip.decompress((DATA / "ti.f96.gz").read_bytes()).decode()
    words = ["tfmech96", "-S", "30", "-D", "60", "-R", "70", "-MW", "4", "-A", "40", "-ROT"]
    (ours,) = blocks(tmp_path, seisbatch("legacy", *words, stdin=functions).stdout.encode())
    (theirs,) = read_blocks(DATA / "ti_zrt.f96.gz")
    assert max(relative_l2(ours.traces[name], trace) for name, trace in theirs.traces.items()) < 1e-5


def test_slip_in_an_isotropic_layer_is_a_double_couple(tmp_path, cps):
    fault = PointSource.double_couple(30, 60, 70, moment_nm=1)
    (medium,) = as_anisotropic(read_model96("two.mod")).media_at(np.array([1.0]))
    for keep_norm in (False, True):
        np.testing.assert_allclose(
            slip_in(tuple(medium), fault, keep_norm=keep_norm), fault.moment_tensor_ned_nm
        )


def test_flags_for_single_waves_add_up_and_a_pair_replaces_them(cps):
    cps("hprep96p -M two.mod -d dfile -HS 12 -HR 1 -PMIN 0.1 -PMAX 0.1")
    up, added, replaced, one = (
        cps(f"rspec96p {flags}; hpulse96 -p") for flags in ("-SU", "-SPUP -SSUP", "-SPDN -SU", "-SPUP")
    )
    assert up == added == replaced != one


def test_without_damping_a_layer_resonates_at_a_quarter_wavelength(tmp_path, cps):
    (tmp_path / "soil.mod").write_text(MODEL_TEXT.replace("4.5 4.8 2.7 2.4 200 100", "0.1 1 0.4 1.8 0 0"))
    (tmp_path / "dfile").write_text("0 0.125 64 0 0\n")
    text = cps("hprep96p -M soil.mod -d dfile -HS 1 -PMIN 0 -PMAX 0 -ALP 0; hspec96p -SU; hpulse96 -i")
    spectrum = abs(np.fft.rfft(blocks(tmp_path, text)[0].traces["THF"]))
    assert spectrum[8] / spectrum[16] == pytest.approx(2.8 * 3.6 / (1.8 * 0.4), rel=0.01)  # the impedances


def test_a_receiver_function_ends_the_model_where_p_turns(tmp_path, cps, caplog):
    (tmp_path / "deep.mod").write_text(MODEL_TEXT.replace("\n0 6.3", "\n9 6.3") + "0 11 6 4 0 0 0 0 1 1\n")
    cps("hrftn96 -M two.mod -RAYP 0.1 -DT 0.2")
    shallow = (tmp_path / "hrftn96.sac").read_bytes()
    cps("hrftn96 -M deep.mod -RAYP 0.1 -DT 0.2")
    assert (tmp_path / "hrftn96.sac").read_bytes() == shallow
    assert "layer 2 is the half-space" in caplog.text
