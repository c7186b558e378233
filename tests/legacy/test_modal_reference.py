"""The scripts of ../shared/reference/surface, against CPS's outputs and the verified roots.

Tolerances are those of that folder's README.
"""

import shutil
from functools import cache

import numpy as np
import pytest
from matplotlib.figure import Figure
from support.commands import shared
from support.cps import read_blocks, relative_l2
from support.listings import asc_rows, der_blocks, layout, run_script, text_of

from seisbatch import read_model96

VERIFIED = (
    "manual_sample lvz_missed_roots soft_soil user_fast_lid user_love_long_period user_many_layers "
    "user_mode_jump user_scholte user_thin_layer"
).split()
LISTED = ["manual_sample", "cus_q", "cus_kernels", "ak135_spherical", "soft_soil", "ti_layer"]


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    """Runs a case once, without drawing. Returns its folder, which has CPS's outputs in `expected`."""

    @cache
    def folder_of(case):
        folder = shutil.copytree(shared("reference", "surface", case), tmp_path_factory.mktemp("case") / case)
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr(Figure, "savefig", lambda _, path, **options: path.touch())
            run_script(folder, (folder / "commands.sh").read_text())
        return folder

    return folder_of


def pairs(folder, pattern):
    found = [
        (folder / path.name.removesuffix(".gz"), path) for path in sorted(folder.glob(f"expected/{pattern}"))
    ]
    assert found
    return found


def leaking_speed(folder):
    model = read_model96(next(path for path in folder.iterdir() if "mod" in path.name))
    return model.vs[-1] * (6370 / (6370 - model.interfaces_km[-2] - 0.5) if model.spherical else 1)


@pytest.mark.parametrize("case", VERIFIED)
def test_the_roots_are_exactly_the_verified_ones(run, case):
    folder = run(case)
    lines = [line.split() for line in text_of(pairs(folder, "verified*")[0][1]).splitlines()[1:]]
    for wave in sorted({line[0] for line in lines}):
        truth = np.array([line[1:] for line in lines if line[0] == wave], float)
        truth = truth[np.lexsort([-truth[:, 1], truth[:, 0]])]
        # A default run, with no search setting, where the script has one.
        for path in list(folder.glob(f"SDISP{wave}_default.ASC")) or [folder / f"SDISP{wave}.ASC"]:
            rows = asc_rows(path)
            assert [mode for mode, _ in rows] == truth[:, 0].tolist()
            np.testing.assert_allclose([row[1:] for row in rows.values()], truth[:, 1:], rtol=1e-7)


@pytest.mark.parametrize("case", [*LISTED, "water_der", "user_fast_lid", "user_scholte"])
def test_roots_match_those_that_cps_finds(run, case):
    folder = run(case)
    trapped = 0.999 * leaking_speed(folder)
    for path, expected in pairs(folder, "?DISP?.ASC*"):
        ours, theirs = asc_rows(path), asc_rows(expected)
        kept = [key for key, row in theirs.items() if row[2] < trapped]
        np.testing.assert_allclose([ours[key] for key in kept], [theirs[key] for key in kept], rtol=1e-6)
        # What CPS lacks is its highest mode, just below the half-space's speed.
        assert all(row[2] > 0.995 * trapped for key, row in ours.items() if key not in theirs)


@pytest.mark.parametrize("case", LISTED)
def test_velocities_amplitudes_and_attenuation(run, case):
    folder = run(case)
    trapped, speeds = 0.999 * leaking_speed(folder), 2e-4 if "spherical" in case else 1e-4
    for path, expected in pairs(folder, "??EGN*.ASC*"):
        ours, theirs = asc_rows(path), asc_rows(expected)
        roots = asc_rows(pairs(folder, f"?DISP{path.name[1]}.ASC*")[0][1])
        # Where UZ nearly vanishes at the top, CPS's values magnify the 1e-7 by which its root is out.
        kept = [key for key, row in theirs.items() if roots[key][2] < trapped and abs(row[6:]).sum() < 10]
        assert len(kept) > 0.85 * len(theirs)
        mine, wanted = (np.array([rows[key] for key in kept]) for rows in (ours, theirs))
        np.testing.assert_allclose(mine[:, :4], wanted[:, :4], rtol=speeds)
        np.testing.assert_allclose(mine[:, 4:], wanted[:, 4:], rtol=1e-3)


@pytest.mark.parametrize("case", ["cus_kernels", "water_der", "ak135_spherical", "ti_layer"])
def test_eigenfunctions_and_partials_by_layer(run, case):
    folder = run(case)
    for path, expected in pairs(folder, "??DER.TXT*"):
        assert text_of(path).split("MODE")[0] == text_of(expected).split("MODE")[0]
        ours = {tuple(head[:2].round(2)): (head, table) for head, table in der_blocks(path)}
        theirs = [block for block in der_blocks(expected) if tuple(block[0][:2].round(2)) in ours]
        assert len(theirs) == len(ours) >= len(der_blocks(expected)) - 3
        for head, table in theirs:
            my_head, my_table = ours[tuple(head[:2].round(2))]
            np.testing.assert_allclose(my_head, head, rtol=1e-3)
            # Both are rounded to three digits. A column of CPS's zeros holds its noise, up to 1e-6.
            assert (abs(my_table - table) <= 0.005 * abs(table).max(axis=0) + 0.01 * abs(table) + 1e-6).all()


@pytest.mark.parametrize(
    "case", ["manual_sample", "cus_q", "pulse_options", "ak135_spherical", "soft_soil", "ti_layer"]
)
def test_seismograms(run, case):
    folder, worst = run(case), {}
    for path, expected in pairs(folder, "*.f96*" if case == "pulse_options" else "*.vel*"):
        for ours, theirs in zip(read_blocks(path), read_blocks(expected), strict=True):
            assert ours.header[:12] + ours.header[13:] == theirs.header[:12] + theirs.header[13:]
            assert ours.trace_headers == theirs.trace_headers
            times = (np.array(block.header[12].split(), float) for block in (ours, theirs))
            np.testing.assert_allclose(*times, rtol=0.02)
            for name, trace in theirs.traces.items() if path.name != "vel_t4.f96" else ():
                error = relative_l2(ours.traces[name], trace) / (1e-3 if name[0] == "T" else 1e-2)
                worst[path.name, name] = max(error, worst.get((path.name, name), 0))
    assert {key: round(error, 2) for key, error in worst.items() if not error < 1} == {}


def test_radiation_patterns(run):
    for path, expected in pairs(run("radiation"), "*.txt"):
        ours, theirs = (text_of(each).splitlines() for each in (path, expected))
        assert list(map(layout, ours)) == list(map(layout, theirs))
        mine, wanted = (np.loadtxt(lines[-361:]) for lines in (ours, theirs))
        assert (abs(mine - wanted).max(axis=0) <= [0, 0.02 * wanted[:, 1].max()]).all()


@pytest.mark.parametrize(
    ("case", "pattern"),
    [
        ("cus_kernels", "*"),
        ("ti_layer", "T?DER*"),
        ("ti_layer", "T*L*ASC*"),
        ("manual_sample", "S*L*"),
        ("cus_q", "*.dat"),
    ],
)
def test_listings_have_the_layout_of_cps(run, case, pattern):
    for path, expected in pairs(run(case), pattern):
        assert layout(text_of(path)).splitlines() == layout(text_of(expected)).splitlines(), path.name
