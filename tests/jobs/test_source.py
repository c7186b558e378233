"""The kind `source`, from the command line."""

import csv
import json

import numpy as np
import obspy
import pytest
from support import teleseisms
from support.commands import DATA, ROOT, refused, seisbatch
from support.results import contents
from support.teleseisms import ORIGIN, Quake, noisy, ring, write_sac

import seisbatch as package
from seisbatch.formats.events import read_events
from seisbatch.jobs.api import prepare
from seisbatch.jobs.kinds import example_files
from seisbatch.jobs.source import outputs
from seisbatch.waveforms import focal

HEAD = 'kind = "source"\nwaveforms = "*/*.sac"\nunits = "m"\n'
QUICK = "bootstrap = 10\ndepths_km = [10, 15, 20, 25]\n"
QUAKES = Quake(), Quake((120, 80, -10), 20, 2e18)


def write_events(folder, counts):
    rng = np.random.default_rng(0)
    for number, stations in enumerate(counts):
        waves = noisy(ring([QUAKES[number % 2]], stations, rng), rng)
        write_sac(folder / f"e{number}", waves, origin=ORIGIN + 86400 * number, kevnm=f"e{number} <&$")
    return folder / "job.toml"


@pytest.fixture(scope="module")
def catalogue(tmp_path_factory):
    """Two earthquakes, and one with too few records."""
    job = write_events(tmp_path_factory.mktemp("catalogue"), (5, 5, 1))
    job.write_text(HEAD + QUICK)
    assert "e2 <&$" in seisbatch("run", job, "-n", "2").stderr
    return job.with_suffix(".h5")


def exported(result, file_format, folder, **options):
    outputs.export(package.open(result), file_format, folder / "out", overwrite=True, **options)
    return folder / "out"


def test_the_example_finds_its_source_and_its_reversed_record(tmp_path):
    for path in example_files("source"):
        assert path.read_bytes() == (ROOT / "jobs" / path.name).read_bytes()
    seisbatch("init", "source", cwd=tmp_path)
    assert "flagged XX.S03 P (reversed)" in seisbatch("run", "source.toml", cwd=tmp_path).stderr
    report = json.loads(seisbatch("export", "source.h5", "--format", "json", cwd=tmp_path).stdout)
    truth, found = (
        focal.double_couple(40, 55, 70),
        focal.double_couple(*(report[name] for name in ("strike", "dip", "rake"))),
    )
    assert focal.tensor_angle(found, truth) < 3
    np.testing.assert_allclose(report["moment_tensor_ned_nm"], report["moment_nm"] * found, atol=1e13)
    assert (report["depth_km"], report["moment_nm"], report["mw"]) == pytest.approx(
        (15, 1e18, 5.93), rel=0.05
    )
    times, rate = report["time_function"].values()
    assert np.diff(times) @ rate[1:] == pytest.approx(report["moment_nm"], rel=1e-5)
    low, high = report["bootstrap_95"]["depth_km"]
    assert low < report["depth_km"] < high < low + 10 * report["errors"]["depth_km"]
    assert report["flagged"] == ["XX.S03.P"]


def test_hudson96s_records_under_water_through_the_shortest_job(tmp_path):
    quake, model, waves, _ = teleseisms.hudson96("water-layer", "oblique")
    write_sac(tmp_path, noisy(waves, np.random.default_rng(1)), 33.0)
    (tmp_path / "job.toml").write_text(
        f'kind = "source"\nwaveforms = "*.sac"\nunits = "m"\nmodel = "{model}"\n'
    )
    (solution,) = package.open(package.run(tmp_path / "job.toml")).solutions
    assert focal.tensor_angle(solution.source.unit_tensor, focal.double_couple(*quake.plane)) < 10
    assert solution.source.depth_km == pytest.approx(quake.depth_km, abs=2)


def test_a_job_stores_what_the_function_returns(catalogue):
    stored = package.open(catalogue)
    assert [each.name for each in stored.hypocentres] == ["e0 <&$", "e1 <&$"]
    assert "too few records: 2 are usable" in stored.unsolved[0].reason
    ((event, records),) = package.read_body_waves(catalogue.parent.glob("e1/*"), "m")
    direct, kept = (
        package.invert_source(records, event, bootstrap=10, depths_km=[10, 15, 20, 25]),
        stored.solutions[1],
    )
    np.testing.assert_allclose(kept.source.quantities(), direct.source.quantities(), rtol=1e-6)
    np.testing.assert_allclose(kept.bootstrap, direct.bootstrap, rtol=1e-5)
    np.testing.assert_allclose(kept.depth_scan.misfits, direct.depth_scan.misfits, rtol=1e-6)
    assert kept.fits[3].record.response == direct.fits[3].record.response
    assert kept.fits[3].correlation == pytest.approx(direct.fits[3].correlation)


def test_one_rank_gives_the_bits_of_two(catalogue, tmp_path):
    seisbatch("run", "job.toml", "--output", tmp_path / "one.h5", cwd=catalogue.parent)
    assert contents(tmp_path / "one.h5") == contents(catalogue)


@pytest.mark.parametrize("file_format", ["cmtsolution", "quakeml"])
def test_catalogue_formats_read_back(catalogue, tmp_path, file_format):
    path = exported(catalogue, file_format, tmp_path)
    for ours, theirs, solution in zip(
        read_events(path)[0], obspy.read_events(path), package.open(catalogue).solutions, strict=True
    ):
        nn, ee, dd, ne, nd, ed = solution.source.moment_tensor_ned_nm
        tensor = theirs.focal_mechanisms[0].moment_tensor.tensor
        for found in (ours.moment_tensor_rtp_nm, [tensor[f"m_{name}"] for name in focal.SPHERICAL]):
            np.testing.assert_allclose(found, [dd, nn, ee, nd, -ed, -ne], rtol=1e-6)
        expected = solution.source.depth_km, solution.source.centroid_s, solution.hypocentre.time
        assert (ours.depth_km, ours.delay_s, ours.origin_time) == pytest.approx(expected, abs=1e-3, rel=0)
        assert ours.half_duration_s == pytest.approx(2, abs=0.7)
    if file_format == "quakeml":
        assert obspy.io.quakeml.core._validate(str(path))


def test_tables_list_unsolved_events_too(catalogue, tmp_path):
    rows = list(csv.DictReader(exported(catalogue, "csv", tmp_path).read_text().splitlines()))
    reports = json.loads(exported(catalogue, "json", tmp_path).read_text())
    for table in (rows, reports):
        assert [float(row["depth_km"]) for row in table[:2]] == pytest.approx([15, 20], abs=1)
        assert "too few" in table[2]["unsolved"]
    assert json.loads(exported(catalogue, "json", tmp_path, event="2").read_text())["name"] == "e1 <&$"
    assert "too few records" in refused("plot", catalogue, "--event", "e2 <&$")
    assert (
        len(list(exported(catalogue, "mt5", tmp_path.joinpath("out").unlink() or tmp_path).glob("*.prm")))
        == 2
    )


@pytest.mark.parametrize(("view", "panels"), [("waveforms", 8), ("errors", 7)])
def test_figures(catalogue, tmp_path, view, panels):
    figure = outputs.plot(package.open(catalogue), event="2", view=view)
    figure.savefig(tmp_path / "figure.png", dpi=30)
    assert len(figure.axes) == panels
    assert "e1 <&$" in figure.get_suptitle()


@pytest.mark.parametrize(
    "response",
    [
        "ZEROS 2\nPOLES 2\n-0.2 0.2\n-0.2 -0.2\n",
        "co\n15 0.93 100 1 15\n",
        "ts\n0.2 1\n0.3 0.4 0.1 -0.3 -0.5\n",
    ],
)
def test_every_key_reaches_the_inversion(tmp_path, response):
    job = write_events(tmp_path, [4])
    (tmp_path / "response").write_text(response)
    job.write_text(
        f'{HEAD}bootstrap = 0\ninstrument = "response"\nhigh_pass_s = 80\nlow_pass_s = 4\n'
        "window_s = [25, 35]\ntstar_s = [1, 3.9]\n"
        'max_shift_s = 0\nhalf_width_s = 0.8\ntriangles = 6\nmechanism = "Deviatoric"\n'
        "weights = { XX.S00.SH = 0 }\n"
        'rupture = { speed_km_s = 0.01, azimuth = 3 }\n[[subevents]]\ndepth_km = 15\nfixed = "depth_km"\n'
    )
    (solution,) = package.open(package.run(job)).solutions
    source, (p, sh, *_) = solution.source, solution.fits
    assert (source.depth_km, source.half_width_s, len(source.time_function), len(source.mechanism)) == (
        15,
        0.8,
        6,
        6,
    )
    assert (p.record.end_s, sh.record.end_s) == pytest.approx((25, 35), abs=0.4)
    assert (p.shift_s, sh.record.tstar_s, sh.status, solution.rupture.azimuth, solution.intervals()) == (
        0,
        3.9,
        "no weight",
        3,
        {},
    )
    assert focal.tensor_angle(source.unit_tensor, focal.double_couple(40, 55, 70)) < 10


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (HEAD.replace('"m"', '"furlongs"'), "line 3: units: 'furlongs' is not known"),
        (HEAD.replace('units = "m"', ""), "BHT.sac does not state its unit"),
        (HEAD.replace("*/", ""), "line 2: waveforms: no file fits"),
        (HEAD.replace("*/*.sac", "job.toml"), "job.toml: .*SAC"),
        (HEAD.replace("*.sac", "*S00*"), "XX.S00.BH..sac and others.: too few records: 2 are usable"),
        (HEAD + 'responses = "job.toml"', "line 4: responses: samples in m need none"),
        (HEAD + "weights = { ESK = 0 }", "line 4: weights: no record is ESK"),
        (
            HEAD + "[[subevents]]\nfixed = ['dip']",
            "line 5: subevents.fixed: dip is to be fixed, and has no value",
        ),
        (
            HEAD + "[[subevents]]\ndepth = 3",
            "line 5: subevents.depth: there is no such key; did you mean depth_km",
        ),
        (HEAD + "rupture = { speed_km_s = -1, azimuth = 0 }", "line 4: rupture.speed_km_s"),
        (HEAD + "rupture = { speed_km_s = 30, azimuth = 0 }", "line 4: rupture: .*outruns"),
        (HEAD + "bootstrap = 1000000", "line 4: bootstrap: .*100,000"),
    ],
)
def test_bad_jobs_are_refused_before_any_work(tmp_path, text, message):
    write_events(tmp_path, [2]).write_text(text)
    with pytest.raises(package.InputError, match=message):
        prepare(tmp_path / "job.toml", None)


def test_a_job_that_solves_nothing_fails_with_the_cause(tmp_path):
    waves = ring([Quake()], 2, np.random.default_rng(0))
    waves[0].samples[330:360] = 0
    write_sac(tmp_path / "e", waves)
    (tmp_path / "job.toml").write_text(HEAD)
    message = refused("run", "job.toml", cwd=tmp_path)
    assert "too few records: 3 are usable" in message
    assert "XX.S00.BHZ.sac: BHZ has a gap" in message
    assert not (tmp_path / "job.h5").exists()


def test_format_1_opens():
    (solution,) = package.open(DATA / "source_format_1.h5").solutions
    assert focal.tensor_angle(solution.source.unit_tensor, focal.double_couple(40, 55, 70)) < 3
    assert (solution.hypocentre.name, len(solution.fits), solution.bootstrap.shape) == (
        "synthetic",
        20,
        (4, 2, 16),
    )
    assert solution.depth_scan.depths_km.tolist() == [10, 15, 20]
    assert [fit.record.station for fit in solution.flagged] == ["XX.S03"]
