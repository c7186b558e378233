"""The modal programs' flags, files and refusals. These tests need no reference data."""

import os

import numpy as np
import pytest
from matplotlib.figure import Figure
from support.commands import DATA, ROOT, execute, refused
from support.cps import read_blocks, relative_l2
from support.listings import asc_rows, der_blocks, run_script
from support.models import HEADER, MODEL_TEXT

from seisbatch import InputError, Pulse, Survey, modal_greens_functions, read_model96
from seisbatch.formats.sdisp96_dat import read_control
from seisbatch.formats.surface_handover import read_handover

MODES = "sprep96 -M two.mod -d dfile -L -R -NMOD 9 -HS 3\nsdisp96\nslegn96\nsregn96\n"
WATER = HEADER + "2 1.5 0 1 0 0 0 0 1 1\n6 6 3.4 2.7 0 0 0 0 1 1\n0 8 4.5 3.3 0 0 0 0 1 1\n"


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "two.mod").write_text(MODEL_TEXT)
    (tmp_path / "water.mod").write_text(WATER)
    (tmp_path / "half.mod").write_text(HEADER + "0 6 3.5 2.8 0 0 0 0 1 1\n")
    (tmp_path / "dfile").write_text("80 0.5 64 -2 6\n")
    return tmp_path


@pytest.fixture
def pages(monkeypatch):
    """The figures that the programs save, in order, without the cost of drawing them."""
    saved = []

    def keep(figure, path, format, **options):
        saved.extend([figure] * (format == "pdf"))

    monkeypatch.setattr(Figure, "savefig", keep)
    return saved


def test_a_shell_script_gives_the_listings_of_cps(tmp_path, legacy_path):
    script = (
        f"sprep96 -M '{ROOT}/jobs/CUS.mod' -PMIN 4 -PMAX 6 -R -NMOD 2; sdisp96; sregn96; sdpegn96 -R -U -ASC"
    )
    execute(["sh", "-ec", script], tmp_path, env=legacy_path)
    ours, theirs = asc_rows(tmp_path / "SREGN.ASC"), asc_rows(DATA / "cus_SREGN.ASC")
    assert ours.keys() == theirs.keys()
    np.testing.assert_allclose(list(ours.values()), list(theirs.values()), rtol=1e-4)
    assert (tmp_path / "SREGNU.pdf").read_bytes().startswith(b"%PDF")
    assert (tmp_path / "SREGNU.png").stat().st_size > 5000


def test_traces_in_water_are_those_of_cps(folder):
    script = "sprep96 -M water.mod -d dfile -R -NMOD 1 -HS 5 -HR 1\nsdisp96\nsregn96\n"
    run_script(folder, script + "spulse96 -d dfile -p -D > out")
    (ours,), (theirs,) = read_blocks(folder / "out"), read_blocks(DATA / "water_modes.f96.gz")
    assert ours.trace_headers == theirs.trace_headers
    assert len(ours.traces) == 18
    for name, trace in theirs.traces.items():
        assert relative_l2(ours.traces[name], trace) < 1e-3, name


def test_depth_files_and_mixed_windows_give_the_traces_of_the_library(folder):
    (folder / "depths").write_text("3\n9\n")
    (folder / "mixed").write_text("80 0.5 64 -2 6\n60 1 32 0 0\n")
    run_script(folder, MODES + "slegn96 -FHS depths\nsregn96 -FHS depths\nspulse96 -d mixed -i > out")
    blocks = read_blocks(folder / "out")
    assert [block.place for block in blocks] == [(80, 3, 0), (80, 9, 0), (60, 3, 0), (60, 9, 0)]
    windows = {80: {"dt_s": 0.5, "npts": 64, "start_s": -2 + 80 / 6}, 60: {"dt_s": 1, "npts": 32}}
    for block in blocks:
        survey = Survey(
            source_depths_km=block.place[1], distances_km=block.place[0], **windows[block.place[0]]
        )
        library = modal_greens_functions(read_model96(folder / "two.mod"), survey).with_pulse(
            Pulse("impulse")
        )
        assert relative_l2(np.array(list(block.traces.values())), library.traces()[0, 0, 0]) < 1e-6


def test_the_fundamental_and_the_higher_modes_add_up(folder):
    run_script(
        folder,
        MODES
        + "\n".join(f"spulse96 -d dfile -t -l 3 {flag} > {flag[1:]}" for flag in ("-ALL", "-FUND", "-HIGH")),
    )
    whole, low, high = (
        np.array([*read_blocks(folder / name)[0].traces.values()]) for name in ("ALL", "FUND", "HIGH")
    )
    assert relative_l2(low + high, whole) < 1e-6 < relative_l2(low, whole)


@pytest.mark.parametrize(
    ("flags", "frequencies"),
    [
        ("-PER 4", [0.25]),
        ("-FREQ 3", [3]),
        ("-FMIN 0.1 -FMAX 0.125", 1 / np.array([8, 8.5, 9, 9.5, 10])),
        ("-DT 0.0123456 -NPTS 4", np.array([2, 1, 0.01]) / (4 * 0.0123456)),
        ("-d dfile -NDEC 16", np.array([2, 1, 0.01]) / 32),
    ],
)
def test_each_way_to_choose_frequencies(folder, flags, frequencies):
    run_script(folder, f"sprep96 -M two.mod -R -HS 12.34567 {flags}")
    control = read_control(folder / "sdisp96.dat")
    np.testing.assert_allclose(control.frequencies_hz, frequencies, rtol=5e-8)
    assert control.source_depth_km == 12.34567


def test_combing_restores_what_a_narrow_search_left_out(folder, caplog):
    run_script(folder, MODES)
    whole = read_handover(folder / "sdisp96.ray", "").speeds
    run_script(folder, "sdisp96 -cmin 2.6 -cmax 3.3\nscomb96 -R -PER -XMAX 1.5")
    assert "renumbered" in caplog.text
    narrow, combed = (read_handover(folder / name, "").speeds for name in ("sdisp96.ray", "tsdisp96.ray"))
    assert 2.6 <= np.nanmin(narrow) <= np.nanmax(narrow) <= 3.3
    np.testing.assert_array_equal(combed[:, :11], whole[:, :11])
    np.testing.assert_array_equal(combed[: len(narrow), 11:], narrow[:, 11:])
    run_script(folder, "sregn96 -T")
    np.testing.assert_array_equal(read_handover(folder / "sregn96.egn", "").speeds, combed)


def test_a_listing_by_layers_has_the_columns_that_were_asked_for(folder, pages):
    run_script(folder, "sprep96 -M two.mod -PER 5 -R\nsdisp96\nsregn96 -DER\nsdpder96 -R -TXT")
    ((_, whole),) = der_blocks(folder / "SRDER.TXT")
    run_script(folder, "sregn96 -DA -DR\nsdpder96 -R -TXT")
    assert der_blocks(folder / "SRDER.TXT")[0][1].tolist() == whole[:, [5, 7]].tolist()
    assert [panel.get_title() for panel in pages[1].axes] == ["DC/DA", "DC/DR"]


def test_plot_flags_reach_the_page(folder, pages):
    frame = "-PER -XLOG -XMIN 1 -XMAX 50 -YMIN 2 -YMAX 4 -X0 1 -XLEN 3"
    run_script(
        folder, f"{MODES}sdpegn96 -L -S\nsdpdsp96 -L -U {frame} -DC SLEGN.dsp -DE SLEGN.dsp -D SLEGN.dsp -K 2"
    )
    (panel,), modes = pages[1].axes, len(read_handover(folder / "sdisp96.lov", "").speeds)
    assert (panel.get_xscale(), panel.get_xlim(), panel.get_ylim()) == ("log", (1, 50), (2, 4))
    np.testing.assert_allclose(panel.get_position().intervalx * pages[1].get_figwidth(), [1, 4])
    assert [bars.has_yerr for bars in panel.containers] == [False] * modes + [True] * modes
    assert panel.lines[0].get_color() == "red"
    assert (folder / "SLDSPU.png").exists()


def test_observed_amplitudes_are_reduced_to_the_reference_distance(folder, pages):
    command = "sdprad96 -R -PER 5 -HS 2 -STK 20 -DIP 70 -RAKE 70 -M0 1e22"
    run_script(folder, f"sprep96 -M two.mod -PER 5 -R\nsdisp96\nsregn96 -DER\n{command} -DIST 400 -V > far")
    far, gamma = (
        np.loadtxt(folder / "far", skiprows=6),
        read_handover(folder / "sregn96.der", "").modes.attenuation,
    )
    doubled = 2 * far[:, 1] * np.exp(-400 * gamma[0, 0])
    lines = [
        f"MFT96 R U 0 {period} 3 0.1 400 {azimuth} {doubled[azimuth]} COMMENT: S Z\n"
        for azimuth, period in ((10, 5), (100, 5), (250, 5), (40, 8))
    ]
    (folder / "seen").write_text("".join(lines))
    run_script(folder, f"{command} -DIST 1000 -O seen")
    assert (folder / "SRADR.TXT").read_text().splitlines()[4:] == [" MOM_RAT 2 R= 1"]
    assert len(pages[1].axes[0].lines[1].get_xdata()) == 3


def test_sources_that_are_the_same_radiate_alike(folder, pages):
    run_script(folder, "sprep96 -M two.mod -PER 20 -R\nsdisp96\nsregn96 -DER")
    for one, other in (
        ("-E -MW 4", f"-XX {10**22.05} -YY {10**22.05} -ZZ {10**22.05}"),
        ("-CRACK -DIP 90 -STK 90 -RAKE 1 -M0 1e20", "-XX 1e20 -YY 3e20 -ZZ 1e20"),
    ):
        run_script(folder, f"sdprad96 -HS 3 {one}\nsdprad96 -HS 3 {other}")
        np.testing.assert_allclose(*(page.axes[0].lines[0].get_ydata() for page in pages[-2:]), rtol=1e-9)


@pytest.mark.parametrize(
    ("script", "message"),
    [
        ("sprep96 -M half.mod -L -PER 5", "half.mod: Love waves do not exist in a half-space"),
        ("sprep96 -M two.mod -R -PER 0", "-PER: a period of 0 s cannot be used"),
        ("sprep96 -M two.mod -R -FREQ -1", "a frequency of -1 Hz cannot be used"),
        ("sprep96 -M two.mod -R -PARR bad", "bad, line 2: a period of -5 s cannot be used"),
        ("sprep96 -M two.mod -R -PMIN 5", "give it with -PMAX"),
        ("sprep96 -M two.mod -R -NPTS 1", "there must be 2 to"),
        ("sprep96 -M two.mod -R", "no frequencies are chosen"),
        ("sprep96 -M two.mod -PER 5", "give -L, -R or both"),
        ("sprep96 -M none.mod -R -PER 5", "does not exist"),
        ("sprep96 -M two.mod -R -PER 5 -HS -1", "above the top"),
        ("tdisp96", "tdisp96.dat does not exist; run tprep96"),
        ("sregn96", "run sprep96 -R and sdisp96"),
        ("slegn96", "written by CPS's own program"),
        ("spulse96 -d dfile -p", "neither slegn96.egn nor sregn96.egn"),
        (MODES + "sregn96 -HS 4\nspulse96 -d dfile -p", "differ in their model, frequencies or depths"),
        (MODES + "spulse96 -d dfile", "no pulse is chosen"),
        (MODES + "spulse96 -d dfile -p -LAT", "not offered"),
        (MODES + "sdisp96 -cmin 4 -cmax 3", "swap or mend"),
        (MODES + "sdpder96 -R", "run sregn96 -DER"),
        (MODES + "sdpegn96 -L -E", "give -R"),
        (MODES + "sdpsrf96 -L -ASC -XLOG -XMIN 0", "-XMIN 0 cannot be used"),
        (MODES + "sregn96 -DER\nsdprad96 -E -PER 15", "the nearest period is 16 s"),
        (MODES + "sregn96 -DER\nsdprad96 -E -PER 16 -M 3", "there are 1 modes"),
        ("sdpdsp96 -R -C", "nothing to draw"),
    ],
)
def test_refusals(folder, script, message):
    (folder / "bad").write_text("5\n-5\n")
    (folder / "sdisp96.lov").write_bytes(b"\x04\0\0\0" * 99)
    with pytest.raises(InputError, match=message):
        run_script(folder, script)
    assert not [*folder.glob("*.ASC"), *folder.glob(".*draft")]


def test_a_half_space_goes_through_with_a_warning_and_no_love_waves(folder, pages, caplog):
    script = MODES.replace("two.mod", "half.mod") + "spulse96 -d dfile -p > out\nslegn96 -DER -V\n"
    run_script(folder, script + "sdpsrf96 -L -ASC -XLOG\nsdpegn96 -L -S\nsdpder96 -L -TXT\nscomb96 -L")
    assert "Love waves do not exist in a half-space" in caplog.text
    traces = read_blocks(folder / "out")[0].traces
    assert [name for name, trace in traces.items() if not trace.any()] == ["TDS", "TSS", "THF"]


def test_files_left_by_an_earlier_run_are_pointed_out(folder, caplog):
    run_script(folder, MODES)
    assert not caplog.text
    os.utime(folder / "sdisp96.ray", (0, 0))
    run_script(folder, "sregn96")
    assert "sdisp96.ray is older than sdisp96.dat" in caplog.text


def test_a_failure_is_one_message_and_a_status(folder):
    message = refused("legacy", "sprep96", "-M", "two.mod", "-L", "-PER", "-3", cwd=folder)
    assert message == "sprep96: error: -PER: a period of -3 s cannot be used; it must be above 0"
    assert not (folder / "sdisp96.dat").exists()
