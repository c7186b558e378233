"""The scripts of ../shared/reference/surface, against CPS's outputs and the verified roots.

Tolerances are those of that folder's README.
"""

import shutil
from functools import cache

import numpy as np
import obspy
import pytest
from matplotlib.figure import Figure
from support.commands import shared
from support.cps import read_blocks, relative_l2
from support.layer_stacks import shoot
from support.listings import asc_rows, der_blocks, layout, run_script, text_of

from seisbatch import read_model96, surface_waves
from seisbatch.formats.surface_handover import read_handover, write_handover

VERIFIED = [
    "manual_sample",
    "lvz_missed_roots",
    "soft_soil",
    "user_fast_lid",
    "user_love_long_period",
    "user_many_layers",
    "user_mode_jump",
    "user_scholte",
    "user_thin_layer",
]
LISTED = ["manual_sample", "cus_q", "cus_kernels", "ak135_spherical", "soft_soil", "ti_layer"]

# The Rayleigh roots of each case's seismograms that CPS drops or puts at the half-space's S speed, from a
# run of its sdisp96 or tdisp96: the mode, and the place among the frequencies from 0.
MISPLACED = {
    "manual_sample": [
        (4, 120), (5, 118), (6, 116), (15, 97), (16, 95), (25, 76), (26, 74), (35, 55), (36, 53), (37, 51),
        (46, 32), (47, 30), (56, 11), (57, 9),
    ],
    "cus_q": [(2, 221), (3, 202), (4, 181), (6, 142), (7, 123), (8, 102), (9, 84), (11, 45), (12, 26)],
    "pulse_options": [(1, 120), (3, 101), (6, 71), (8, 51), (9, 42), (10, 32), (12, 13)],
    "soft_soil": [(1, 122), (2, 118), (7, 83), (9, 69), (15, 32), (16, 25), (17, 18)],
    "ti_layer": [(3, 116), (7, 98), (8, 94), (12, 76), (15, 63), (17, 54), (22, 32), (24, 23), (27, 10)],
    "ak135_spherical": [],
}  # fmt: skip

FALSE_ROOTS = [(300, 8.612)]  # of ak135_spherical: the period and the listed speed


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    """Runs a case once, without drawing. Returns its folder, which has CPS's outputs in `expected`."""

    @cache
    def folder_of(case):
        folder = shutil.copytree(shared("reference", "surface", case), tmp_path_factory.mktemp("case") / case)
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr(Figure, "savefig", lambda *_, **options: None)
            run_script(folder, (folder / "commands.sh").read_text())
        return folder

    return folder_of


def pairs(folder, pattern):
    found = [
        (folder / path.name.removesuffix(".gz"), path) for path in sorted(folder.glob(f"expected/{pattern}"))
    ]
    assert found
    return found


def model_of(folder):
    return read_model96(next(path for path in folder.iterdir() if "mod" in path.name))


def leaking_speed(folder):
    model = model_of(folder)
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
        kept = [key for key in theirs if roots[key][2] < trapped]
        mine, wanted = (np.array([rows[key] for key in kept]) for rows in (ours, theirs))
        # Where UZ or UR nearly vanishes at the top, CPS's eigenfunctions magnify the 1e-7 by which its root
        # is out. There, the judges are an independent integration and the slope of the roots.
        disputed = (abs(mine[:, 6:] / wanted[:, 6:] - 1) > 4e-4).any(axis=1)
        assert disputed.mean() < 0.06
        np.testing.assert_allclose(mine[~disputed, :4], wanted[~disputed, :4], rtol=speeds)
        np.testing.assert_allclose(mine[~disputed, 4:], wanted[~disputed, 4:], rtol=1e-3)
        for row in np.flatnonzero(disputed):
            periods, model = roots[kept[row]][0] * (1 + np.array([0, 1e-7])), model_of(folder)
            c = surface_waves(model, periods).rayleigh.elastic_velocity[kept[row][0]]
            group = np.diff(1 / periods) / np.diff(1 / (periods * c))
            np.testing.assert_allclose(mine[row, 3], group, rtol=speeds)
            np.testing.assert_allclose(
                mine[row, 6], shoot(model, "rayleigh", periods[0], c[:1])[1], rtol=1e-3
            )


def as_if_cut_at_the_source(model, ours, theirs):
    """CPS cuts layer 2 at the source, and then unflattens the partials of each deeper layer with the
    next's factors, and the half-space's with 0. This does the same to ours, and drops the rest.
    """
    faces, love = model.interfaces_km, ours.shape[1] == 5
    radii = 6370 - 0.5 * (faces[:-1] + faces[1:])
    powers = [1, -5] if love else [1, 1, -2.275]
    ours = ours.copy()
    ours[2:-1, -len(powers) :] *= (radii[2:-1] / radii[3:])[:, None] ** powers
    ours[:, -len(powers) - 1] = theirs[:, -len(powers) - 1]
    ours[[1, -1], -len(powers) :] = theirs[[1, -1], -len(powers) :]
    return ours, theirs


@pytest.mark.parametrize("case", ["cus_kernels", "water_der", "ak135_spherical", "ti_layer"])
def test_eigenfunctions_and_partials_by_layer(run, case):
    folder = run(case)
    for path, expected in pairs(folder, "??DER.TXT*"):
        models = (np.loadtxt(text_of(each).split("\n\n")[0].splitlines()[3:]) for each in (path, expected))
        np.testing.assert_allclose(*models, rtol=1e-4)
        # CPS has false roots at the half-space's speed, and lacks some just below it.
        trapped = 0.999 * leaking_speed(folder)
        ours = [block for block in der_blocks(path) if block[0][1] < trapped]
        theirs = [block for block in der_blocks(expected) if block[0][1] < trapped]
        theirs = [block for block in theirs if tuple(block[0][:2]) not in FALSE_ROOTS]
        for (my_head, my_table), (head, table) in zip(ours, theirs, strict=True):
            np.testing.assert_allclose(my_head, head, rtol=1e-3)
            if case == "ak135_spherical":
                my_table, table = as_if_cut_at_the_source(model_of(folder), my_table, table)
            # Ours are rounded to three digits too. Where CPS should have 0, it has noise of up to 1e-6.
            allowed = 0.005 * abs(table).max(axis=0) + 0.005 * abs(my_table) + 1e-6
            assert (abs(my_table - table) <= allowed).all()


def assert_same_traces(folder, pattern, components):
    worst = {}
    for path, expected in pairs(folder, pattern):
        for ours, theirs in zip(read_blocks(path), read_blocks(expected), strict=True):
            assert ours.header[:12] + ours.header[14:] == theirs.header[:12] + theirs.header[14:]
            assert ours.trace_headers == theirs.trace_headers
            # CPS's rays are up to 1 % early.
            times, media = (
                [np.array(b.header[line].split(), float) for b in (ours, theirs)] for line in (12, 13)
            )
            np.testing.assert_allclose(*times, rtol=0.02)
            np.testing.assert_allclose(*media, rtol=1e-3)
            for name, trace in theirs.traces.items():
                if name[0] in components and path.name != "vel_t4.f96":
                    error = relative_l2(ours.traces[name], trace) / (1e-3 if name[0] == "T" else 1e-2)
                    worst[path.name, name] = max(error, worst.get((path.name, name), 0))
    assert worst
    assert {key: error for key, error in worst.items() if not error < 1} == {}


def misplace(path, places):
    roots = read_handover(path, "")
    for mode, frequency in places:
        assert roots.speeds[mode, frequency] > 0.99 * leaking_speed(path.parent)
        roots.speeds[mode, frequency] = leaking_speed(path.parent) * (1 - 4e-8)
    write_handover(path, roots)


@pytest.mark.parametrize("case", MISPLACED)
def test_love_seismograms(run, case):
    assert_same_traces(run(case), "*.f96*" if case == "pulse_options" else "*.vel*", "T")


@pytest.mark.parametrize("case", MISPLACED)
def test_rayleigh_seismograms_but_for_the_roots_that_cps_misplaces(run, case, tmp_path):
    """With those roots where they belong, traces differ from CPS's by up to 17 %."""
    folder = shutil.copytree(run(case), tmp_path / case)
    (path,) = folder.glob("?disp96.ray")
    script = (folder / "commands.sh").read_text().splitlines()
    last = max(number for number, line in enumerate(script) if "pulse96" in line)
    prepare = [line for line in script[:last] if "prep96" in line][-1]
    letter = prepare[0]
    run_script(folder, f"{prepare}\n{letter}disp96")
    misplace(path, MISPLACED[case])
    run_script(
        folder, "\n".join([f"{letter}legn96", f"{letter}regn96", *(s for s in script if "pulse96" in s)])
    )
    assert_same_traces(folder, "*.f96*" if case == "pulse_options" else "*.vel*", "ZR")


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


def test_strain_stress_and_rotation_but_for_three_faults_of_cps(run, tmp_path):
    """It misplaces six roots, leaves Eff out of Del, and radiates the strike-slip term of ∂Ut/∂z wrongly."""
    folder = shutil.copytree(run("strain"), tmp_path / "strain")
    misplace(folder / "sdisp96.ray", [(2, 119), (5, 104), (9, 85), (10, 80), (15, 56), (19, 37)])
    (line,) = (line for line in (folder / "commands.sh").read_text().splitlines() if "96strain" in line)
    run_script(folder, f"sregn96\n{line}\nspulse96strain -d dfile -V -p -l 2 -TEST1")
    ours, theirs = (
        {path.suffix[1:]: obspy.read(path)[0] for path in place.glob("001000_0120_0005.*")}
        for place in (folder, folder / "expected")
    )
    assert len(theirs) == 19
    theirs["Del"].data = sum(theirs[name].data for name in ("Err", "Eff", "Ezz"))
    strike_slip = ours["TSS_dz"].data.astype(float)
    for name, trace in theirs.items():
        excess = ours[name].data - trace.data
        if name.endswith("fz"):
            excess = excess - strike_slip * (excess @ strike_slip) / (strike_slip @ strike_slip)
        assert np.linalg.norm(excess) < 1e-2 * np.linalg.norm(trace.data), name
        assert ours[name].stats.channel == trace.stats.channel
        for word in ("b", "delta", "npts", "dist", "az", "evdp"):
            assert ours[name].stats.sac[word] == pytest.approx(trace.stats.sac[word], rel=1e-5), (name, word)
