"""The kinds `modes` and `seismograms`, as commands."""

import shutil

import h5py
import numpy as np
import obspy
import pytest
from matplotlib.image import imread
from support.commands import DATA, ROOT, refused, seisbatch, shared
from support.cps import relative_l2
from support.minos import content, read_listing, read_records
from support.results import contents

import seisbatch as package
from seisbatch.formats.events import read_events
from seisbatch.formats.stations import read_stations
from seisbatch.jobs.kinds import example_files

MODES = 'kind = "modes"\nmodel = "PREM"\nfmax_mhz = 6\nkernels = true\n'
SEISMOGRAMS = {
    "kind": '"seismograms"', "catalogue": '"modes.h5"', "sources": '"CMTSOLUTION"',
    "receivers": '"stations.csv"',
    "dt_s": 20, "npts": 300, "start_s": -100, "band_mhz": [0.5, 1, 4, 5],
}  # fmt: skip


def write_job(folder, name, **changes):
    (folder / f"{name}.toml").write_text(
        "".join(f"{key} = {value}\n" for key, value in (SEISMOGRAMS | changes).items())
    )
    return folder / f"{name}.toml"


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """With modes.h5 and traces.h5: three sources, and receivers at two depths."""
    folder = tmp_path_factory.mktemp("modes") / "séisme 'a' $b"
    seisbatch("init", "seismograms", folder)
    event = (folder / "CMTSOLUTION").read_text()
    others = [
        event.replace("122604A", name).replace("28.6", depth)
        for name, depth in (("../$x^$", "300.0"), ("third", "55.0"))
    ]
    (folder / "CMTSOLUTION").write_text("".join([event, *others]))
    (folder / "stations.csv").write_text(
        "net,name,lat,lon,depth_km\nIU,ANMO,34.9,-106.5,\n,deep/é,10,60,500\nII,BFO,48.3,8.3,\n"
    )
    (folder / "modes.toml").write_text(MODES)
    seisbatch("run", folder / "modes.toml")
    seisbatch("run", write_job(folder, "traces"))
    return folder


def test_the_examples_run_and_are_those_in_jobs(tmp_path):
    seisbatch("init", "seismograms", cwd=tmp_path)
    seisbatch("init", "modes", cwd=tmp_path)
    for kind in ("modes", "seismograms"):
        assert "is valid" in seisbatch("check", f"{kind}.toml", cwd=tmp_path).stdout
        seisbatch("run", f"{kind}.toml", "-n", 2, cwd=tmp_path)
        assert all(
            path.read_bytes() == (ROOT / "jobs" / path.name).read_bytes() for path in example_files(kind)
        )
    traces, job = package.open(tmp_path / "seismograms.h5").traces[:], tmp_path / "seismograms.toml"
    assert 1e-4 < abs(traces).max() < 0.1
    text = job.read_text()
    job.write_text(text.replace('"prem"', '"modes.h5"'))
    from_stored = package.open(package.run(job, tmp_path / "stored.h5")).traces[:]
    np.testing.assert_allclose(traces, from_stored, atol=1e-4 * abs(traces).max())
    for old, new, message in (
        ('"prem"', '"absent.h5"', "run its modes job first"),
        ("16]", "26]", "below 25"),
    ):
        job.write_text(text.replace(old, new))
        assert message in refused("check", job)


@pytest.mark.parametrize("ranks", [2, 3])
def test_bits_do_not_depend_on_the_ranks(folder, tmp_path, ranks):
    stacked = write_job(folder, "stacked", stack="true")
    seisbatch("run", stacked, "--overwrite")
    for name in ("modes", "traces", "stacked"):
        seisbatch("run", folder / f"{name}.toml", "-n", ranks, "-o", tmp_path / f"{name}.h5")
        assert contents(tmp_path / f"{name}.h5") == contents(folder / f"{name}.h5")


def test_jobs_store_what_the_functions_return(folder, tmp_path):
    shutil.copy(folder / "modes.h5", tmp_path / "moved.h5")
    stored = package.open(tmp_path / "moved.h5")
    computed = package.normal_modes(package.read_radial_model("prem"), 6, kernels=True)
    assert (stored.settings, stored.sea_floor_km) == (computed.settings, 6368)
    for family, table in computed.tables.items():
        for name, values in vars(table).items():
            assert np.allclose(
                getattr(stored[family], name)[:], values, rtol=1e-6, atol=1e-6 * abs(values).max()
            )
    sites = read_events(folder / "CMTSOLUTION")[0], read_stations(folder / "stations.csv")
    for name, stack in (("traces", False), ("sum", True)):
        seisbatch("run", write_job(folder, name, stack=str(stack).lower()), "--overwrite")
        expected = package.mode_seismograms(
            computed, *sites, 20, 300, start_s=-100, band_mhz=[0.5, 1, 4, 5], stack=stack
        )
        result = package.open(folder / f"{name}.h5")
        assert relative_l2(result.traces[:], expected.traces) < 1e-5
        assert (result.sources, result.receivers, result.components) == (
            expected.sources,
            expected.receivers,
            expected.components,
        )


def test_exported_ipg_files_give_the_same_seismograms(folder):
    assert "fct_modesT.direct" in seisbatch("export", "modes.h5", "--format", "ipg", cwd=folder).stdout
    seisbatch("run", write_job(folder, "ipg", catalogue='["fct_modesS", "fct_modesT.info"]'))
    assert (
        relative_l2(package.open(folder / "ipg.h5").traces[:], package.open(folder / "traces.h5").traces[:])
        < 1e-3
    )
    assert "--overwrite" in refused("export", "modes.h5", "--format", "ipg", cwd=folder)


def test_other_exports_of_modes(folder, tmp_path):
    catalogue = package.open(folder / "modes.h5")
    for file_format in ("per", "ucb", "olm", "mineos"):
        seisbatch("export", folder / "modes.h5", "--format", file_format, cwd=tmp_path)
    mode = catalogue.mode("1T1")
    assert read_listing(tmp_path / "per_modesT")[0, "T", 1][1] == pytest.approx(mode.frequency_mhz, rel=1e-6)
    assert read_listing(tmp_path / "modes_mineos_T.txt")[1, "t", 1][0] == pytest.approx(
        mode.phase_velocity_km_s, rel=1e-6
    )
    assert len(read_listing(tmp_path / "modes_mineos_R.txt")) + len(
        read_listing(tmp_path / "modes_mineos_S.txt")
    ) == len(catalogue["S"])
    assert len(read_records(tmp_path / "modes_ucbS")[-1]) == 32 + 48 * len(catalogue.model)
    assert len(read_records(tmp_path / "modes_olmC")) == len(catalogue["C"])


def test_the_mineos_listing_has_the_real_layout(tmp_path):
    case = shared("reference", "modes", "small_formats")
    (tmp_path / "m.toml").write_text(
        f'kind = "modes"\nmodel = "{case / "prem"}"\nfmin_mhz = 0.1\nfmax_mhz = 1\nlmin = 2\nlmax = 2\n'
    )
    seisbatch("run", tmp_path / "m.toml")
    seisbatch("export", "m.h5", "--format", "mineos", cwd=tmp_path)
    paths = tmp_path / "m_mineos_S.txt", case / "expected" / "mineos_S.txt.gz"
    ours, theirs = (content(path).decode().splitlines() for path in paths)
    first_mode = next(index for index, line in enumerate(theirs) if line[5:8] == " s ")
    assert [line for line in ours[:first_mode] if "precision" not in line] == [
        line for line in theirs[:first_mode] if "precision" not in line
    ]
    ours, theirs = map(read_listing, paths)
    assert list(ours) == list(theirs)
    assert all(np.allclose(values[:5], theirs[key][:5], rtol=1e-3) for key, values in ours.items())


# ObsPy remarks on every SAC file whose rate, here 0.05 Hz, is not exact in single precision.
@pytest.mark.filterwarnings("ignore:Sample spacing read from SAC file")
def test_exports_of_seismograms(folder, tmp_path):
    result = package.open(folder / "traces.h5")
    for file_format in ("nms", "sac", "mseed"):
        seisbatch("export", folder / "traces.h5", "--format", file_format, cwd=tmp_path)
        assert len(list((tmp_path / f"traces_{file_format}").iterdir())) == (
            9 if file_format == "mseed" else 27
        )
    expected, start = result.traces[2, 2, 2], obspy.UTCDateTime(2004, 12, 26, 0, 58, 53.5) - 100
    times, values = np.loadtxt(tmp_path / "traces_nms" / "UT_II.BFO_003").T
    assert times[:2].tolist() == [-100, -80]
    assert relative_l2(values, expected) < 1e-6
    sac = obspy.read(str(tmp_path / "traces_sac" / "third.II.BFO.VXT.sac"))[0]
    for trace in (
        sac,
        obspy.read(str(tmp_path / "traces_mseed" / "third.II.BFO.mseed"))[2],
        result.to_obspy()[-1],
    ):
        assert (trace.id, trace.stats.starttime, trace.stats.delta) == ("II.BFO..VXT", start, 20)
        assert np.array_equal(trace.data, expected)
    header = sac.stats.sac
    assert (header.kevnm, header.evdp, header.stdp, header.cmpinc) == ("third", 55, 3000, 90)
    assert header.gcarc == pytest.approx(obspy.geodetics.locations2degrees(3.09, 94.26, 48.3, 8.3), abs=0.2)
    assert header.cmpaz == pytest.approx((header.baz + 270) % 360, abs=1e-4)  # single precision


@pytest.mark.parametrize(
    "words",
    [
        ["modes.h5"],
        ["modes.h5", "--mode", "0S0", "2s16", "1T10", "0C2"],
        ["modes.h5", "--mode", "0S20", "--kernels"],
        ["traces.h5", "--source", "../$x^$"],
    ],
)
def test_plots_are_drawn(folder, tmp_path, words):
    seisbatch("plot", *words, "-o", tmp_path / "plot.png", cwd=folder)
    assert 0.003 < (imread(tmp_path / "plot.png")[..., :3].min(axis=-1) < 0.3).mean() < 0.3


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["plot", "modes.h5", "--function", "ZDD"], "--function does not apply to a result of kind modes"),
        (["plot", "modes.h5", "--kernels"], "name them with --mode"),
        (["plot", "modes.h5", "--mode", "99S2"], "has n = 0 to"),
        (["plot", "traces.h5", "--source", "4"], "from 1 to 3"),
        (["export", "traces.h5", "--format", "sac", "--quantity", "velocity"], "does not apply"),
        (["export", "modes.h5", "--format", "per", "-o", "-"], "a prefix"),
    ],
)
def test_mistakes_leave_nothing_behind(folder, words, message):
    before = sorted(folder.iterdir())
    assert message in refused(*words, cwd=folder)
    assert sorted(folder.iterdir()) == before


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        (
            {"band_mhz": [1, 2, 8, 9]},
            "line 8: band_mhz: the band reaches 9 mHz, and the catalogue ends at 6 mHz",
        ),
        ({"catalogue": '"traces.h5"'}, "give one of kind modes"),
        ({"radius_km": 3390}, "only ipg files lack"),
        ({"receiver_depth_km": -1}, "give 0 or more"),
        ({"band_mhz": [0, 1e-9, 4, 5]}, "of memory"),
    ],
)
def test_bad_jobs(folder, changes, message):
    assert message in refused("run", write_job(folder, "bad", **changes))


def test_format_1_opens():
    catalogue, result = (package.open(DATA / f"{kind}_format_1.h5") for kind in ("modes", "seismograms"))
    fresh = package.normal_modes(
        catalogue.model, catalogue.fmax_mhz, kernels=True, radius_ranges_km=[[6300, 6371]]
    )
    for name in ("0S0", "0S2", "1T1", "0C2"):
        old, new = catalogue.mode(name), fresh.mode(name)
        assert (old.frequency_mhz, old.q) == pytest.approx((new.frequency_mhz, new.q), rel=1e-6)
        assert np.allclose(old.kernels["vsv"], new.kernels["vsv"], rtol=1e-3, atol=1e-12)
    with h5py.File(DATA / "seismograms_format_1.h5") as file:
        band = file.attrs["band_mhz"]
    again = package.mode_seismograms(
        catalogue, result.sources, result.receivers, result.dt_s, result.traces.shape[-1], band_mhz=band
    )
    assert relative_l2(again.traces, result.traces[:]) < 1e-4
    assert result.to_obspy()[0].stats.units == "m/s"


@pytest.mark.parametrize("keys", ["", "cowling_above_mhz = 6\nnmin = 2\nfmin_mhz = 1.5\n"])
def test_orders_with_many_modes_are_divided_among_tasks(tmp_path, monkeypatch, keys):
    (job := tmp_path / "job.toml").write_text(
        f'kind = "modes"\nmodel = "prem"\nfmax_mhz = 12\nlmax = 5\n{keys}'
    )
    whole = package.open(package.run(job))
    monkeypatch.setattr("seisbatch.modes.plan._MODES_IN_BLOCK", {"S": 5, "T": 3, "C": 2})
    divided = package.open(package.run(job, tmp_path / "divided.h5"))
    with h5py.File(tmp_path / "divided.h5") as file:
        assert sum(name.startswith("3-") for name in file["blocks/S/eigenfunctions"]) > 2
    for family, table in whole.tables.items():
        for column in ("n", "l", "label", "counts"):
            np.testing.assert_array_equal(getattr(divided[family], column), getattr(table, column))
        # Each task refines its own mesh, so both are only within the tolerance of the truth.
        np.testing.assert_allclose(divided[family].frequency_mhz, table.frequency_mhz, rtol=2e-8)
        ours, theirs = divided[family].eigenfunctions[()], table.eigenfunctions[()]
        assert (abs(ours - theirs).max(axis=(1, 2)) < 1e-3 * abs(theirs).max(axis=(1, 2))).all()
