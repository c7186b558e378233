"""sphrel3d90 and sphypit90, from the manual's files to their outputs."""

import gzip
import itertools
import logging
import re
from dataclasses import replace

import numpy as np
import pytest
from support import sphypit as case
from support.commands import execute, on_ranks, refused, shared
from support.networks import FRAME, all_pairs, events_at, misplaced, timed
from support.sphypit import SHAPE, SLOW, START, TRUE, arrivals, in_columns, true_picks

from seisbatch.errors import SeisbatchError

# Times are written to 1 ms and depths to 10 m, and a location stops at steps of some metres.
PLACE_KM = 0.03
# Two units in the last of a slowness's seven decimals.
SAME = {"rtol": 0, "atol": 2e-7}


@pytest.fixture
def run(tmp_path):
    numbers = itertools.count()

    def in_new_folder(program, **changes):
        return case.run_in(case.write_case(tmp_path / str(next(numbers)), **changes), program)

    return in_new_folder


def relocation(**changes):
    return {"datafile": case.misplaced_arrivals(), "iasn": 0, "slowfile": in_columns(TRUE)} | changes


@pytest.fixture
def relocate(run):
    """From wrong places, in the true model."""
    return lambda **changes: run("sphrel3d90", **relocation(**changes))


@pytest.fixture
def invert(run):
    """From the true places, and layers."""
    return lambda **changes: run("sphypit90", **changes)


@pytest.fixture(scope="module")
def located(tmp_path_factory):
    return case.run_in(case.write_case(tmp_path_factory.mktemp("located"), **relocation()), "sphrel3d90")


@pytest.fixture(scope="module")
def inverted(tmp_path_factory):
    return case.run_in(case.write_case(tmp_path_factory.mktemp("inverted"), ires=1), "sphypit90")


@pytest.fixture
def settle(invert):
    """Rays move with the model, so each update leaves about a fifth of what there was to find."""

    def after_four_updates(**changes):
        update = invert(**changes)
        for _ in range(3):
            update = invert(iasn=0, slowfile=update["nslow"], **changes)
        return update

    return after_four_updates


def offsets_km(headers, events):
    """East, north and down."""
    ours = *FRAME.to_local(headers["alat"], headers["alon"]), headers["dep"]
    return np.subtract(ours, (*FRAME.to_local(events.latitude, events.longitude), events.depth_km))


def changed(outputs):
    return abs(outputs.blocks("nslow") - START) > 2e-7


def measure(outputs, name):
    return float(re.search(rf"^{name} +(\S+)$", outputs["genout"], re.MULTILINE)[1])


def with_late_pick(picks, seconds=3.0):
    return arrivals(replace(picks, time_s=picks.time_s + seconds * (np.arange(len(picks)) == 1)))


def teleseisms():
    """With dummy times, for maksyn to replace."""
    sources = [(10.0, 80.0), (40.0, -70.0), (-20.0, 20.0), (60.0, 150.0)]
    return "".join(
        case.header(1.6e9, *source, 33, f"T{index}")
        + "".join(case.pick(code, 1.6e9 + 600, 0) for code in true_picks().stations.code)
        + "\n"
        for index, source in enumerate(sources)
    )


@pytest.fixture(scope="module")
def distant(tmp_path_factory):
    """Teleseisms alone, timed in the true model."""
    alone = {"neqs": 0, "ntel": 9, "datafile": None}
    settings = relocation(telefile=teleseisms(), maksyn=1, ires=-1, **alone)
    made = case.run_in(case.write_case(tmp_path_factory.mktemp("distant"), **settings), "sphypit90")
    return alone | {"telefile": made["synout"], "descfile": made["synout.desc"]}


def test_new_headers_have_the_columns_of_the_manual(located):
    new, truth, start = located.headers(), true_picks(), misplaced(true_picks()).events
    assert {len(line.split()) for line in located["nhead"].splitlines()} == {23}
    assert abs(offsets_km(new, truth.events)).max() < PLACE_KM
    seconds = (((new["iday"] - 1) * 24 + new["ihr"]) * 60 + new["imn"]) * 60 + new["sec"]
    seconds -= (new["iyr"] == 2019) * 365 * 86400
    assert np.allclose(seconds, truth.events.time - truth.events.time[0], rtol=0, atol=PLACE_KM / 5)
    assert new["evid"].tolist() == list(range(1, 25))
    assert (set(new["iver"]), set(new["jnobs"]), set(new["avwt"])) == ({2}, {32}, {400})
    assert max(new["std"].max(), abs(new["avres"]).max()) < 0.002
    assert new["ratmin"].min() > 1
    assert 0.05 < new["devmax"].min() < new["devmax"].max() < 1  # picks have errors of 0.3 km of path
    moved = offsets_km(new, start)
    assert np.allclose([new["dx"], -new["dy"], new["dz"]], moved, rtol=0, atol=PLACE_KM)
    assert np.allclose(new["tchan"], np.linalg.norm(moved, axis=0), rtol=0, atol=PLACE_KM)
    x, y = FRAME.to_local(truth.stations.latitude, truth.stations.longitude)
    east, north = FRAME.to_local(new["alat"], new["alon"])
    nearest = np.hypot(east[:, None] - x, north[:, None] - y).min(axis=1)
    assert np.allclose(new["distmin"], nearest, rtol=0, atol=PLACE_KM)


def test_new_headers_read_back(located, relocate, invert, inverted):
    again = relocate(ihead=1, ichkhd=1, haltfile=located["nhead"]).headers()
    assert set(again["iver"]) == {3}
    assert again["tchan"].max() < PLACE_KM
    update = invert(datafile=case.misplaced_arrivals(), ihead=1, haltfile=located["nhead"])
    assert np.allclose(update.blocks("nslow"), inverted.blocks("nslow"), rtol=1e-3)  # of a change of 4e-2


def test_other_headers_in_the_layout_of_the_data_are_checked_on_request(relocate):
    lines = [line for line in arrivals(true_picks()).splitlines(True) if line.startswith("20")]
    kept = relocate(ihead=1, ittmax=0, haltfile="".join(lines)).headers()
    assert abs(offsets_km(kept, true_picks().events)).max() < 0.01
    swapped = "".join([lines[1], lines[0], *lines[2:]])
    assert len(relocate(ihead=1, haltfile=swapped).headers()) == 24
    with pytest.raises(SeisbatchError, match=r"haltfile.*event '2'.*'1'"):
        relocate(ihead=1, ichkhd=1, haltfile=swapped)


def test_an_event_that_fails_keeps_its_line_and_stays_out_of_the_inversion(relocate, invert):
    first, rest = case.misplaced_arrivals().split("\n\n", 1)
    data = "\n".join(first.splitlines()[:3]) + "\n\n" + rest
    found = relocate(datafile=data)
    assert found.headers()["jnobs"].tolist() == [0] + [32] * 23
    assert "23 events" in invert(datafile=data, ihead=1, haltfile=found["nhead"])["sumout"]
    assert relocate(datafile=data, ihead=1, haltfile=found["nhead"]).headers()["alat"][0] > 44


def test_an_update_finds_the_slow_block_and_reads_back(inverted, invert, settle):
    assert np.allclose(settle().blocks("nslow"), TRUE, rtol=0.004, atol=0)  # a tenth of the anomaly
    change = inverted.blocks("nslow") / START - 1
    assert np.allclose(inverted.blocks("frac"), change, rtol=0, atol=1e-6)
    second = invert(iasn=0, slowfile=inverted["nslow"])
    assert measure(second, "mod residual norm") < 0.02 * measure(inverted, "mod residual norm")
    assert np.allclose(
        invert(iasn=0, slowfile=inverted["nslow"], vthet=1e20).values("nslow"),
        inverted.values("nslow"),
        **SAME,
    )


@pytest.mark.parametrize(("program", "ending"), [("sphrel3d90", "nhead"), ("sphypit90", "nslow")])
def test_two_ranks_give_the_same(program, ending, located, inverted, tmp_path, legacy_path):
    serial, settings = (located, relocation()) if ending == "nhead" else (inverted, {"ires": 1})
    case.write_case(tmp_path, **settings)
    execute(on_ranks(2, [program]), tmp_path, stdin="files\n", env=legacy_path, timeout=120)
    parallel = case.Outputs(tmp_path)
    if ending == "nhead":
        assert parallel["nhead"] == serial["nhead"]
    else:
        for name in ("nslow", "hitmap", "resol", "total"):
            assert np.allclose(parallel.values(name), serial.values(name), **SAME)


def test_files_from_windows(located, tmp_path):
    case.write_case(
        tmp_path,
        **relocation(
            olat="4.5D+01", olon="1.0d1", descfile=(case.HEADER_FORM + case.PICK_FORM).replace(" ", "\t")
        ),
    )
    (tmp_path / "slowfile").write_text(
        "\t".join(f"{value:.6E}".replace("E", "D") for value in TRUE.round(7).flat)
    )
    for path in list(tmp_path.iterdir()):
        path.write_text(path.read_text(), encoding="utf-8-sig", newline="\r\n")
    assert case.run_in(tmp_path, "sphrel3d90")["nhead"] == located["nhead"]


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"vel1file": case.layer_list([-0.5, 4, 10, 30])}, r"S0\d\d.*top"),
        ({"vel1file": case.layer_list([-2, 10, 4, 30])}, r"vel1file\D+7\b"),
        ({"iasn": 0, "slowfile": in_columns(TRUE.flat[1:])}, "47 values, and 24 blocks need 48"),
        ({"iasn": 0}, "default.slow does not exist"),
        ({"vthett": 1}, "did you mean vthet"),
        ({"ires": 2}, "from -2 to 1"),
        ({"neqs": 0}, "no events are asked for"),
        ({"nkr": 2, "mstor": "1 49"}, "from 1 to 48"),
        ({"idmptp": 1, "dampers": "0.1 0.1"}, "needs 8 positive"),
        ({"irflag": 2, "icovfile": "1 2 3"}, "needs 1,176"),
        ({"iusepo": 1}, "default.apri.*does not exist"),
    ],
)
def test_wrong_input_is_an_error(changes, message, invert):
    with pytest.raises(SeisbatchError, match=message):
        invert(**changes)


def test_an_error_is_one_message_and_leaves_no_output(tmp_path):
    case.write_case(tmp_path, vel1file=case.layer_list([-0.5, 4, 10, 30]))
    assert "top" in refused("legacy", "sphrel3d90", cwd=tmp_path, stdin=(tmp_path / "files").read_text())
    assert not list(tmp_path.glob("default.*"))


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"ioutflg": 3}, "unless ires is 1"),
        ({"mstor": "1 2"}, "mstor is not used"),
        ({"w2": 0.5}, "iform is 2"),
        ({"isw6": 1, "iformt": 0}, "isw6 has no effect"),
    ],
)
def test_a_pointless_parameter_is_reported(changes, message, invert, inverted, caplog):
    caplog.set_level(logging.INFO, "seisbatch")
    assert np.allclose(invert(**changes).values("nslow"), inverted.values("nslow"), **SAME)
    assert message in caplog.text


def test_counts_and_comments(relocate, invert):
    few = relocate(neqs=3, comment='"the third try"')
    assert len(few.headers()) == 3
    assert "the third try\n" in few["sumout"]
    assert invert(nl=3).values("nslow").size == 36
    assert invert(nl=9, blckfile=None).values("nslow").size == 8


def test_az_turns_the_blocks_anticlockwise(settle):
    """A quarter turn takes x to the north and the manual's y to the east."""
    blocks = f"   3   4\n{in_columns(case.Y_EDGES, '8.2f')}{in_columns(case.X_EDGES, '8.2f')}" * 4
    turned = settle(az=90, blckfile=blocks).values("nslow").reshape(2, 4, 3, 2)
    assert np.allclose(turned, np.rot90(TRUE, -1, axes=(2, 3)), rtol=0.004, atol=0)


def test_oz_shifts_the_layers(relocate, located):
    assert (
        relocate(oz=1.5, vel1file=case.layer_list(np.subtract(case.TOPS, 1.5)))["nhead"] == located["nhead"]
    )


def test_times_may_be_travel_times(relocate):
    picks, text = true_picks(), ""
    for index, block in enumerate(arrivals(picks).split("\n\n")[:3]):
        rows = range(*picks.starts[index : index + 2])
        text += block.splitlines(True)[0]
        text += (
            "".join(
                case.pick(picks.stations.code[picks.station[row]], picks.time_s[row], picks.phase[row])
                for row in rows
            )
            + "\n"
        )
    assert relocate(mnd=1, datafile=text).headers()["tchan"].max() < PLACE_KM


def test_isw4_fixes_depths(relocate):
    dropped, removed = (relocate(isw4=isw4).headers() for isw4 in (1, 2))
    for new in (dropped, removed):
        assert not new["dz"].any()
        assert np.median(new["tchan"]) > 1
    # Only with the depth's equation removed do the other unknowns make up for a wrong depth.
    assert removed["std"].mean() < dropped["std"].mean()


def test_isw4_frees_depths_after_some_steps(relocate):
    assert not relocate(isw4=4, ittmax=2).headers()["dz"].any()
    assert relocate(isw4=4, ittmax=3).headers()["dz"].all()


def test_depset_is_the_least_depth(relocate):
    assert true_picks().events.depth_km.min() < 5
    assert relocate(depset=6).headers()["dep"].min() == 6


def test_vermax_is_the_largest_part_of_the_last_step(relocate):
    new = relocate(ittmax=1).headers()
    largest = abs(np.array([new["dx"], new["dy"], new["dz"]])).max(axis=0)
    assert np.allclose(new["vermax"], largest, rtol=0, atol=PLACE_KM)


def test_isw2_shortens_the_first_step(relocate):
    damped, free = (relocate(isw2=isw2, ittmax=1).headers()["tchan"] for isw2 in (1, 2))
    assert damped.mean() < free.mean()


def test_switches_choose_what_is_listed(relocate, located):
    assert located["genout"].count(" residual ") == len(true_picks())
    assert not re.search("  step|all located|stations:", located["genout"])
    steps = relocate(isw1=1, isw3=1)
    assert " residual " not in steps["genout"]
    last = re.findall(r"latitude +(\S+).*\n20", steps["genout"])
    assert np.allclose(np.array(last, float), steps.headers()["alat"], rtol=0, atol=1.1e-5)
    totals = relocate(isw1=3, isw5=1)["genout"]
    assert re.search(r"used +32\.0+ +32\.0+ +32\.0+", totals)
    assert len(re.findall(r"S0\d\d +[PS] +24 ", totals)) == 32


@pytest.mark.parametrize("isw5", [2, 3])
def test_isw5_writes_data_that_read_back(isw5, relocate):
    weighting = {"iform": 1, "delmax": 60, "wfac": 1e-6, "idatdmp": 1}
    first = relocate(isw5=isw5, **weighting)
    second = relocate(datafile=first["nhead"], descfile=first["nhead.desc"], idatdmp=1)
    assert second.headers()["tchan"].max() < PLACE_KM
    assert set(second.headers()["iver"]) == {3}
    expected = first.table("dump")["weight"] if isw5 == 3 else 400e-6
    assert np.allclose(second.table("dump")["weight"], expected, rtol=1e-5, atol=0)
    assert relocate(ihead=1, haltfile=first["nhead"]).headers()["tchan"].max() < PLACE_KM


def test_long_event_names_read_back(relocate):
    form = case.HEADER_FORM.replace("53 a6", "53 a12").replace("vers 59 i4\n", "") + case.PICK_FORM
    data = arrivals(true_picks()).replace("     1   1\n", "first_event\n")
    first = relocate(descfile=form, datafile=data, neqs=2, isw5=2)
    second = relocate(datafile=first["nhead"], descfile=first["nhead.desc"])
    assert second["nhead"].split()[8:10] == ["first_event", "3"]


def test_optional_files_come_only_on_request(relocate, located):
    assert not any(ending in located for ending in ("dump", "picks", "rays", "synout"))
    assert np.allclose(located.table("prof")["latitude"], located.headers()["alat"], rtol=0, atol=1e-9)
    asked = relocate(iprof=0, ipick=1)
    assert "prof" not in asked
    times = true_picks().events.time[true_picks().event] + true_picks().time_s
    assert np.allclose(asked.table("picks")["observed_s"], times, rtol=0, atol=0.0011)


@pytest.mark.parametrize("program", ["sphrel3d90", "sphypit90"])
def test_rays_join_sources_and_stations(program, run):
    picks = true_picks()
    rays = run(program, iray=1, iasn=0, slowfile=in_columns(TRUE))["rays"].split("> ")[1:]
    assert len(rays) == len(picks)
    for ray, event, station in zip(rays, picks.event, picks.station, strict=True):
        name, first, *_, last = ray.splitlines()
        assert name.startswith(f"{event + 1} S{station:03d} ")
        for corner, table, row in ((first, picks.events, event), (last, picks.stations, station)):
            place = table.longitude[row], table.latitude[row], table.depth_km[row]
            assert np.allclose(np.array(corner.split(), float), place, rtol=0, atol=[4e-4, 3e-4, PLACE_KM])


def test_synthetic_data_are_the_times_of_the_model_that_was_read(invert):
    made = invert(maksyn=1)
    again = invert(datafile=made["synout"], descfile=made["synout.desc"], idatdmp=1).table("dump")
    assert len(again) == len(true_picks())
    assert abs(again["residual_s"]).max() < 0.0006  # written to 1 ms
    assert np.allclose(again["weight"], 400)


@pytest.mark.parametrize(("iform", "station_weight"), [(0, 1 / 8), (1, 1 / 9)])
def test_weights_multiply(iform, station_weight, relocate):
    stations = case.station_list(true_picks().stations, iw=3)
    dump = relocate(iform=iform, stanfile=stations, w1=2, w2=0.5, wfac=3, delmax=0, idatdmp=1).table("dump")
    expected = 400 * 3 * station_weight * np.where(dump["phase"] == "P", 2, 0.5)
    assert np.allclose(dump["weight"], expected, rtol=1e-4)


def test_classes_take_their_errors_from_the_parameters(relocate):
    form = case.HEADER_FORM + case.PICK_FORM.replace("wttype 1", "wttype 4").replace("f7.3", "i7")
    assert set(relocate(descfile=form, datafile=arrivals(true_picks(), "2"), wt3=0.5).headers()["avwt"]) == {
        4
    }


def taper(value, cutoff):
    return 1.02 / (1 + 0.02 * np.exp(value**2 / cutoff**2 * np.log(50 * (np.e - 1))))


@pytest.mark.parametrize("program", ["sphrel3d90", "sphypit90"])
def test_delmax_tapers_as_the_manual_says(program, run):
    picks = true_picks()
    x, y = FRAME.to_local(picks.stations.latitude, picks.stations.longitude)
    east, north = FRAME.to_local(picks.events.latitude, picks.events.longitude)
    distance = np.hypot(east[picks.event] - x[picks.station], north[picks.event] - y[picks.station])
    dump = run(program, iasn=0, slowfile=in_columns(TRUE), iform=1, delmax=50, idatdmp=1).table("dump")
    # The taper's slope is at most 0.05 a km.
    assert np.allclose(dump["weight"] / 400, taper(distance, 50), rtol=0, atol=0.05 * PLACE_KM)


def test_residual_cutoffs(relocate, invert):
    common = {"datafile": with_late_pick(true_picks()), "iform": 1, "delmax": 0, "idatdmp": 1}
    assert relocate(trnc=5, trnc2=0.5, **common).table("dump")["weight"][1] < 1e-3
    assert relocate(trnc=50, trnc2=50, **common).table("dump")["weight"][1] > 399
    dump = invert(trnc=4, trnc2=0.01, **common).table("dump")
    assert np.allclose(dump["weight"], 400 * taper(dump["residual_s"], 4), rtol=1e-3)


def test_ires_stops_early(invert, inverted):
    for ires in (-1, -2):
        stopped = invert(ires=ires)
        assert "nslow" not in stopped
        assert stopped["hitmap"] == inverted["hitmap"]
        assert ("diagonal of the normal equations" in stopped["genout"]) == (ires == -2)
    assert "resol" not in invert(ires=0)


def test_resolution_and_error_agree_with_the_damper(inverted):
    """R = I - C Cpp^-1, for any data."""
    solved = inverted.blocks("hitmap") > 0
    resolution, error = (inverted.blocks(name)[solved] for name in ("resol", "total"))
    assert resolution.max() > 0.9
    assert np.allclose(resolution, 1 - 1e4 * error**2, rtol=0, atol=1e-4)  # seven decimals of 0.01


@pytest.mark.parametrize(("ioutflg", "columns"), [(1, 10), (2, 5), (3, 14)])
def test_ioutflg_lists_couplings(ioutflg, columns, invert, inverted):
    table = invert(ires=1, ioutflg=ioutflg)["genout"].split("\nblock ")[1].split("\n\n")[0].splitlines()
    rows = np.loadtxt(table[1:])
    assert rows.shape[1] == columns == len(table[0].split()) + 1
    assert rows[:, 0].tolist() == (np.flatnonzero(inverted.values("hitmap")) + 1).tolist()


def test_blocks_are_left_out(invert, inverted):
    hits = inverted.blocks("hitmap")
    assert changed(invert(kfirst=1, klast=3)).any(axis=(0, 2, 3)).tolist() == [False, True, False, False]
    assert changed(invert(kfirst=1, klast=1)).any(axis=(0, 2, 3)).tolist() == [False, True, True, False]
    assert 0 < (hits >= 100).sum() < (hits > 0).sum()
    assert np.array_equal(changed(invert(nmin=100)), hits >= 100)
    assert (np.flatnonzero(changed(invert(nkr=3, mstor="3 4\n27"))) + 1).tolist() == [3, 4, 27]


ERRORS = np.array([[0.01, 0.0005, 0.002, 0.01], [0.001, 0.02, 0.003, 0.01]])


def test_dampers_of_layers_and_of_blocks(invert, inverted):
    each = np.broadcast_to(ERRORS[..., None, None], SHAPE)
    expected = invert(idmptp=2, dampfile=in_columns(each)).values("nslow")
    assert not np.allclose(expected, inverted.values("nslow"), rtol=1e-3)
    words = " ".join(map(str, ERRORS.flat))
    stations = case.station_list(true_picks().stations)
    for place in ({"dampers": words}, {"": words}, {"stanfile": f"{stations}dampers\n{words}\n"}):
        assert np.allclose(invert(idmptp=1, **place).values("nslow"), expected, **SAME)
    uniform = invert(idmptp=2, dampfile=in_columns(np.full(48, 0.01)), vthet=1)
    assert np.allclose(uniform.values("nslow"), inverted.values("nslow"), **SAME)


def test_iwgt_scales_the_errors_of_layers(invert):
    factors = np.array([1, 0.05, 0.2, 1])
    scaled = invert(iwgt=1, blckfile=case.block_list(factors))
    expected = invert(idmptp=1, dampers=" ".join(map(str, np.tile(0.01 * factors, 2))))
    assert np.allclose(scaled.values("nslow"), expected.values("nslow"), **SAME)
    even, by_thickness = (
        invert(vthet=1e10, iwgt=iwgt, ires=1).blocks("total")[0, :3, 0, 0] for iwgt in (0, 2)
    )
    squares = (by_thickness / even) ** 2 * np.diff(case.TOPS)
    assert np.allclose(squares, squares[0], rtol=0.03)  # errors of 1e-5 have two digits


@pytest.mark.parametrize(("irflag", "is_whole"), [(1, False), (1, True), (2, False), (2, True)])
def test_a_diagonal_inverse_covariance_is_a_damper(irflag, is_whole, invert):
    errors = np.random.default_rng(0).uniform(0.001, 0.01, 48).round(7)
    matrices = [np.diag(part**-2) for part in np.split(errors, 8 if irflag == 1 else 1)]
    values = [matrix if is_whole else matrix[np.tril_indices(len(matrix))] for matrix in matrices]
    ours = invert(irflag=irflag, vthet=0, icovfile=in_columns(values, "16.7e", 5))
    assert np.allclose(
        ours.values("nslow"), invert(idmptp=2, dampfile=in_columns(errors)).values("nslow"), **SAME
    )


def test_an_inverse_covariance_ties_blocks(invert):
    tie = np.zeros((48, 48))
    tie[np.ix_([1, 2], [1, 2])] = 1e10 * np.array([[1, -1], [-1, 1]])
    slowness = invert(irflag=2, icovfile=in_columns(tie, "16.7e")).values("nslow")
    assert slowness[2] - START.flat[2] > 1e-3
    assert abs(slowness[1] - slowness[2]) < 1e-5


def test_a_prior_model_pulls(invert):
    prior = START * np.random.default_rng(0).uniform(0.98, 1.02, SHAPE)
    pulled = invert(iusepo=1, aprifile=in_columns(prior), vthet=1e14)
    solved = pulled.blocks("hitmap") > 0
    assert np.allclose(pulled.blocks("nslow")[solved], prior[solved], **SAME)


@pytest.mark.parametrize(("ireparm", "count"), [(1, 5), (2, 4)])
def test_reparameterisation(ireparm, count, settle, relocate):
    layers = ([[7, 7, 3], [7, 7, 7]], [[8] * 3] * 2, [[5] * 3] * 2, [[5] * 3] * 2)
    table = "".join(f"{number:5}\n{in_columns(labels, '5d', 3)}" for number, labels in enumerate(layers, 1))
    grouped = {"ireparm": ireparm, "repmfile": table}
    update = settle(**grouped)
    expected = TRUE[:, [0, 0, 1, 2, 3], 0, [0, 2, 0, 0, 0]][:, :count]
    assert np.allclose(update.values("nslow"), expected.ravel(), rtol=0.004, atol=0)
    assert relocate(slowfile=update["nslow"], **grouped).headers()["std"].max() < 0.005


def test_shots_are_not_separated(invert):
    shots = all_pairs(true_picks().stations, events_at([25, -20, 0], [20, -15, 30], 0.0, kind=1), (0,))
    data = arrivals(timed(shots, case.true_model(), tracer="layered"))
    update = invert(datafile=None, nshot=2, shotfile=data)
    assert "2 events" in update["sumout"]
    assert measure(update, "mod residual norm") == pytest.approx(measure(update, "residual norm"))
    assert update.blocks("frac")[SLOW].tolist() == [pytest.approx(0.04, abs=0.004), 0]


def test_teleseisms(invert, distant):
    update = invert(ioutflg=4, iray=1, **distant)
    residuals = update.table("telres")
    assert "weight" not in residuals.dtype.names
    assert abs(residuals["residual_s"].reshape(4, -1).mean(axis=1)).max() < 1e-4
    assert update.blocks("frac").argmax() == 2
    depths = [float(ray.splitlines()[1].split()[2]) for ray in update["rays"].split("> ")[1:]]
    assert len(depths) == 64
    assert min(depths) >= case.TOPS[-1]
    assert len(invert(ioutflg=4, **(distant | {"ntel": 2})).table("telres")) == 32


def test_weights_of_teleseisms(invert, distant):
    assert set(invert(ioutflg=8, **distant).table("telres")["weight"]) == {400}
    assert set(invert(ioutflg=8, jwt=1, **distant).table("telres")["weight"]) == {1}
    cut = invert(ioutflg=8, iform=1, trnc=1e-3, trnc2=0.1, **distant).table("telres")
    assert np.allclose(cut["weight"], 400 * taper(cut["residual_s"], 0.1), rtol=0.02)  # the mean moves too


def test_all_kinds_of_source_together(invert, distant):
    made = invert(maksyn=1, ires=-1, iasn=0, slowfile=in_columns(TRUE))["synout"]
    together = distant | {"neqs": 20, "datafile": made, "nshot": 2, "shotfile": made}
    update = invert(ioutflg=4, irayp=1, maksyn=1, **together)
    assert update["synout"].count("\n\n") == 26
    assert update["rays"].count(">") == 22 * 32 + 64
    assert len(update.table("telres")) == 64
    assert update.blocks("frac")[0].argmax() == 2


def test_station_corrections_and_sediments_delay_arrivals(invert):
    form, rows = case.station_list(true_picks().stations).split("END\n")
    first, second, rest = rows.split("\n", 2)
    fields = "".join(
        f"{name} {45 + 5 * at} f5.2\n" for at, name in enumerate(["ptc", "stc", "fl", "ps", "ss"])
    )
    stations = f"{form}{fields}END\n{first} 0.10 0.25\n{second}           0.20 2.00 1.00\n{rest}"
    plain, delayed = (
        invert(ires=-1, ipick=1, **changes).table("picks") for changes in ({}, {"stanfile": stations})
    )
    delay = (plain["residual_s"] - delayed["residual_s"]).reshape(24, 16, 2)
    assert np.allclose(delay[:, 0], [0.1, 0.25], rtol=0, atol=1.1e-4)
    # Between a vertical ray's delay, and that of one that is horizontal below the sediment.
    sediment, rock = 1 / np.array([2, 1]), START[:, 0, 0, 0]
    assert (delay[:, 1] > 0.2 * (sediment - rock) - 1e-3).all()
    assert (delay[:, 1] < 0.2 * np.sqrt(sediment**2 - rock**2) + 1e-3).all()
    assert not delay[:, 2:].any()


def test_file_names(tmp_path, located):
    names = (
        case.write_case(tmp_path, **relocation(ihead=1, haltfile=located["nhead"])) / "files"
    ).read_text()
    (tmp_path / "files").write_text(
        f'{names}nhedfile haltfile\nptimes /absent/P.times\ngenofile "the account"\n'
    )
    case.run_in(tmp_path, "sphrel3d90")
    assert {line.split()[9] for line in (tmp_path / "haltfile").read_text().splitlines()} == {"3"}
    assert (tmp_path / "the account").read_text().startswith("event 1: ")
    (tmp_path / "files").write_text(f"{names}nhedfile datafile\n")
    with pytest.raises(SeisbatchError, match="nhedfile and datafile are both"):
        case.run_in(tmp_path, "sphrel3d90")


@pytest.mark.parametrize("name", ["tele", "shots"])
def test_tasmania(name, tmp_path):
    for path in shared("reference", "tomography", "tasmania", "legacy").glob(f"{name}.*"):
        data = path.read_bytes()
        (tmp_path / path.name.removesuffix(".gz")).write_bytes(
            gzip.decompress(data) if path.suffix == ".gz" else data
        )
    with (tmp_path / f"{name}.parms").open("a") as parameters:
        parameters.write("ires 0\n")
    case.run_in(tmp_path, "sphypit90", f"{name}.files")
    report = {"genout": (tmp_path / f"{name}.genout").read_text()}
    assert 30 < measure(report, "mod percentage improvement") < 100
