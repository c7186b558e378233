"""CPS's own scripts, run on our programs and held to CPS's outputs.

The bounds are those of the README beside the cases.
"""

import csv
import gzip
import shutil
from functools import cache

import numpy as np
import pytest
from support.commands import execute, shared
from support.cps import assert_same_headers, read_blocks, relative_l2

import seisbatch
from seisbatch.formats.sac import read_sac

# Outputs, each with the one whose rows of tolerance.csv apply to it.
CONVERGED = {
    "manual_sample": {"converged": "converged"},
    "cus_q": {"futterman": "futterman", "kjartansson": "futterman", "rspec": "rspec"},
    "low_q_eta_fref": {"eta0": "eta0", "fref10": "fref10", "kjartansson": "eta0", "noncausal": "eta0"},
    "depths": {"out": "out"},
    "shallow_interface_zero_offset": {
        name: name for name in ("surface", "shallow", "on_interface", "zero_offset")
    },
    "boundaries": {name: name for name in ("TR_BH", "TH_BH", "TF_BR", "TF_BF")},
    "spherical": {"out": "out"},
    "phase_velocity_filter": {"p_band": "p_band", "s_band": "s_band", "p_band_hankel": "p_band_hankel"},
    "wholespace": {"q_integrated": "q_integrated"},
    "water_layer": {name: name for name in ("source_in_solid", "source_in_water", "negative_thickness")},
    "embedded_fluid": {"out": "out"},
    "ti": {"elastic": "elastic", "with_q": "with_q"},
    "wavefield_split": dict.fromkeys(("full", "SU", "SD", "RU", "RD"), "full"),
    "pulses_mech_sac": dict.fromkeys(
        (
            *("p1_V", "t2_V", "t1_V", "p2_A", "p2_V_Z", "t2_V_Z", "p2_D_IMP", "p2_V_IMP"),
            *("o_V", "i_V", "F_V", "F_V_Z", "p2_V_m", "p2_V"),
        ),
        "p1_V",
    ),
}


@pytest.fixture(scope="module")
def ran(tmp_path_factory, legacy_path):
    @cache
    def run(case, family="wavenumber"):
        folder = tmp_path_factory.mktemp(case)
        source = shared("reference", family, case)
        for path in source.iterdir():
            if path.is_file():
                shutil.copyfile(path, folder / path.name)
        execute(["sh", "commands.sh"], folder, env=legacy_path)
        return folder, source / "expected"

    return run


def both(ran, case, output):
    folder, expected = ran(case)
    return read_blocks(folder / f"{output}.f96"), read_blocks(expected / f"{output}.f96.gz")


def misfits(ours, theirs):
    return {
        (*expected.place, name): relative_l2(mine.traces[name], trace)
        for mine, expected in zip(ours, theirs, strict=True)
        for name, trace in expected.traces.items()
        if trace.any()
    }


def listed(case, output, *columns):
    """Per trace, the first of `columns` that has a value."""
    with shared("reference", "wavenumber", case, "tolerance.csv").open() as stream:
        rows = [row for row in csv.DictReader(stream) if row["output"] == output]
    return {
        (
            float(row["distance"]),
            float(row["source_depth"]),
            float(row["receiver_depth"]),
            row["trace"],
        ): float(next(row[column] for column in columns if row[column]))
        for row in rows
    }


def assert_accepted(found, known):
    assert len(known) >= 10
    over = {key: found[key] for key, error in known.items() if not found[key] <= max(5e-3, 3 * error)}
    assert not over
    assert np.median([found[key] for key in known]) <= max(2e-3, 2 * np.median(list(known.values())))


@pytest.mark.parametrize(("case", "output"), [(case, name) for case in CONVERGED for name in CONVERGED[case]])
def test_converged_outputs(ran, case, output):
    ours, theirs = both(ran, case, output)
    known = listed(case, CONVERGED[case][output], "expected_vs_pygrt", "coarser_vs_expected")
    assert_accepted(misfits(ours, theirs), known)
    assert_same_headers(ours, theirs, fluid=case in ("water_layer", "embedded_fluid"))


def take_static_term(ours, theirs):
    """Give our traces CPS's term of zero frequency."""
    for mine, expected in zip(ours, theirs, strict=True):
        for name, trace in mine.traces.items():
            growth = np.exp(2.5 * np.arange(len(trace)) / len(trace))
            trace -= growth * np.mean((trace - expected.traces[name]) / growth)


@pytest.mark.parametrize("output", ["SPUP", "SSDN", "RPUP"])
def test_p_or_s_alone_matches_but_for_the_static_term_that_cps_truncates(ran, output):
    """Apart, P and S have a long tail at zero frequency, of which CPS at XF = 16 misses up to all."""
    ours, theirs = both(ran, "wavefield_split", output)
    assert_same_headers(ours, theirs)
    if output == "RPUP":  # With XF = 8000, CPS's term makes RDD at 20 km start at this value.
        static = np.mean(ours[0].traces["RDD"] / np.exp(2.5 * np.arange(64) / 64))
        assert static == pytest.approx(0.71936e-7, rel=1e-3)
    take_static_term(ours, theirs)
    known = listed("wavefield_split", "full", "expected_vs_pygrt")
    # An explosion sends out no S, so those traces are rounding.
    known = {key: error for key, error in known.items() if output != "SSDN" or "EX" not in key[-1]}
    assert_accepted(misfits(ours, theirs), known)


@pytest.mark.parametrize("output", ["true", "modified", "ti"])
def test_plane_waves(ran, output):
    ours, theirs = both(ran, "p_tau", output)
    assert_same_headers(ours, theirs)
    assert max(misfits(ours, theirs).values()) <= 1e-4


def test_receiver_functions(ran):
    folder, expected = ran("receiver_functions")
    files = list(expected.glob("*.sac"))
    assert len(files) == 12
    for path in files:
        # trftn96 garbles the names of Z and R.
        garbled = path.name.startswith("t") and not path.stem.endswith("rftn")
        names = f"{path.stem[-1].upper():8}-12345  ".encode() if garbled else None
        assert_same_sac(folder / path.name, path, 1e-4, names)


def test_strain_stress_and_rotation_match_but_for_the_static_term_that_cps_truncates(ran):
    """That term puts a trend of up to 6 % into CPS's derivatives. The next test checks ours."""
    folder, expected = ran("strain")
    with shared("reference", "wavenumber", "strain", "tolerance.csv").open() as stream:
        known = {row["trace"]: float(row["coarser_vs_expected"]) for row in csv.DictReader(stream)}
    files = sorted(expected.glob("000*"))
    assert [path.name for path in files] == sorted(path.name for path in folder.glob("000*"))
    found, trend = {}, np.exp(2.5 * np.arange(64) / 64).cumsum()
    for path in files:
        name, (ours, theirs) = path.name[17:], map(read_sac, (folder / path.name, path))
        removed = trend * (trend @ (ours.samples - theirs.samples)) / (trend @ trend) * (name[0] != "U")
        found[name] = relative_l2(ours.samples - removed, theirs.samples)
        if "." in path.name:  # srotate96's headers differ, as docs/legacy.md says.
            assert (ours.strings, ours.integers.tolist()) == (theirs.strings, theirs.integers.tolist())
            np.testing.assert_allclose(
                *(np.delete(f.floats, [1, 2, 56, 64, 65]) for f in (ours, theirs)), rtol=1e-6
            )
    assert_accepted(found, known)


def test_the_static_term_of_strain_is_that_of_cps_with_a_far_longer_sum(ran):
    """The real parts of the first spectral sample in CPS's hspec96ss.grn, for XF = 3000."""
    library = seisbatch.open(ran("strain")[0] / "hspec96ss.grn")
    ours = dict(zip(library.functions, library.spectra[0, 0, 0, :, 0].real, strict=True))
    theirs = {
        "ZDD_dr": 6.7856e-08,
        "RDD_dr": 1.9266e-07,
        "RDS_dr": 3.0287e-07,
        "RSS_dr": -3.5088e-07,
        "TSS_dr": 6.1476e-08,
        "RSS_dz": -6.6078e-08,
    }
    assert {name: ours[name] for name in theirs} == pytest.approx(theirs, rel=1e-3)


def test_displacement_matches_but_for_the_static_term_that_cps_truncates(ran):
    """At zero frequency CPS ends its sum early, which puts 0.6 % into ZSS and REX here.

    It takes XF = 4000 to remove that. Our static term is held to closed forms in tests/wavenumber.
    """
    ours, theirs = both(ran, "pulses_mech_sac", "p2_D")
    assert_same_headers(ours, theirs)
    take_static_term(ours, theirs)
    assert_accepted(misfits(ours, theirs), listed("pulses_mech_sac", "p1_V", "expected_vs_pygrt"))


def test_shallow_source_matches_pygrt_where_cps_cannot_converge(ran):
    folder, expected = ran("shallow_interface_zero_offset")
    ours = {block.place: block.traces for block in read_blocks(folder / "shallow.f96")}
    with gzip.open(expected / "shallow.pygrt.txt.gz", "rt") as stream:
        rows = [line.split() for line in stream if not line.startswith("#")]
    errors = [relative_l2(ours[tuple(map(float, row[:3]))][row[3]], np.array(row[6:], float)) for row in rows]
    assert len(errors) == 30
    assert max(errors) <= 5e-3
    assert np.median(errors) <= 2e-3


def test_cps_default_sampling_differs_by_no_more_than_its_known_error(ran):
    found = misfits(*both(ran, "manual_sample", "default"))
    assert_accepted(found, listed("manual_sample", "converged", "default_vs_pygrt"))


@pytest.mark.parametrize("output", ["eqex_Z", "exf_R"])
def test_function_sets_and_start_times_at_cps_default_sampling(ran, output):
    ours, theirs = both(ran, "prep_defaults", output)
    assert_same_headers(ours, theirs)
    # No error is listed for this case; these are the largest listed for default sampling without a filter.
    errors = list(misfits(ours, theirs).values())
    assert np.median(errors) <= 3.5e-2
    assert max(errors) <= 0.19


@pytest.mark.parametrize("output", ["manual", "q_analytic"])
def test_analytic_whole_space(ran, output):
    ours, theirs = both(ran, "wholespace", output)
    assert_same_headers(ours, theirs)
    for mine, expected in zip(ours, theirs, strict=True):
        largest = max(map(np.linalg.norm, expected.traces.values()))
        for name, trace in expected.traces.items():
            assert np.linalg.norm(mine.traces[name] - trace) <= 1e-4 * (np.linalg.norm(trace) or largest), (
                name
            )


@pytest.mark.parametrize("case", [*CONVERGED, "prep_defaults", "p_tau", "strain"])
def test_control_files_are_identical(ran, case):
    folder, expected = ran(case)
    files = list(expected.glob("*.dat"))
    assert files
    for path in files:
        assert (folder / path.name).read_text() == path.read_text(), path.name


@pytest.mark.parametrize("output", ["dc_zne", "dc_zrt", "explosion", "tensor", "force"])
def test_mechanisms(ran, output):
    ours, theirs = both(ran, "pulses_mech_sac", f"mech_{output}")
    assert_same_headers(ours, theirs)
    errors = list(misfits(ours, theirs).values())
    assert max(errors) <= 5e-3
    assert np.median(errors) <= 2e-3


def test_fmech96_on_cps_traces(ran):
    folder, expected = ran("fmech96", "tools")
    for path in expected.iterdir():
        ours, theirs = read_blocks(folder / path.name), read_blocks(path)
        assert_same_headers(ours, theirs)
        assert max(misfits(ours, theirs).values()) <= 1e-5


def assert_same_sac(path, expected, tolerance, names=None):
    """`names` stands for the 16 bytes of the component and the network, if those in `expected` are wrong."""
    ours, theirs = path.read_bytes(), expected.read_bytes()
    assert ours[280:632] == theirs[280:600] + (names or theirs[600:616]) + theirs[616:632]
    mine, known = (np.frombuffer(raw[:280], "<f4").copy() for raw in (ours, theirs))
    amplitudes, samples = [1, 2, 56], np.frombuffer(theirs[632:], "<f4")
    np.testing.assert_allclose(mine[amplitudes], known[amplitudes], atol=tolerance * abs(samples).max())
    mine[amplitudes] = known[amplitudes]
    # CPS adds times to B in single precision, so one near zero has the rounding of B.
    np.testing.assert_allclose(mine, known, rtol=1e-6, atol=2e-7 * abs(known[5]))
    assert np.linalg.norm(np.frombuffer(ours[632:], "<f4") - samples) <= tolerance * np.linalg.norm(samples)


@pytest.mark.parametrize("scheme", ["default", "B", "T", "FMT1", "FMT2", "mech_B"])
def test_sac_names_and_headers(ran, scheme):
    folder, expected = (path / f"sac_{scheme}" for path in ran("pulses_mech_sac"))
    assert sorted(path.name for path in folder.iterdir()) == sorted(path.name for path in expected.iterdir())
    for path in expected.iterdir():
        assert_same_sac(folder / path.name, path, 5e-3)


@pytest.mark.parametrize(("source", "flags", "scheme"), [("green", [], "default"), ("zrt", ["-B"], "three")])
def test_f96tosac_on_cps_traces(tmp_path, legacy_path, source, flags, scheme):
    case = shared("reference", "tools", "f96tosac")
    execute(["f96tosac", *flags, case / f"{source}.f96"], tmp_path, env=legacy_path)
    for path in (case / "expected" / scheme).iterdir():
        assert_same_sac(tmp_path / path.name, path, 1e-6)


def test_alphanumeric_sac(tmp_path, legacy_path):
    case = shared("reference", "tools", "f96tosac")
    execute(["f96tosac", "-A", case / "green.f96"], tmp_path, env=legacy_path)
    ours, theirs = (
        path.read_text().splitlines()
        for path in (tmp_path / "A00108TSS.asc", case / "expected/A/A00101TSS.asc")
    )
    assert ours[14:] == theirs[14:]
    floats = [np.array(" ".join(lines[:14]).split(), float) for lines in (ours, theirs)]
    np.testing.assert_allclose(*floats, rtol=1e-6, atol=1e-11)  # atol: the mean of samples of 2e-5
