"""Files that other programs wrote, against their documented counts, one another and ObsPy."""

import gzip
import io
import logging

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from support.commands import shared

from seisbatch import InputError, read_picks
from seisbatch.formats.picks.layers import read_layers
from seisbatch.formats.picks.reading import read_bulletin
from seisbatch.formats.picks.stations import read_station_list

CLOCK_S = 1e-6  # Seconds after 1970 are rounded to a quarter of this.


def reference(name):
    return shared("reference", "tomography", *(name if "/" in name else f"formats/{name}").split("/"))


def read(picks, stations, **options):
    return read_picks(reference(picks), reference(stations), **options)


def unpacked(name):
    content = reference(name).read_bytes()
    return gzip.decompress(content) if name.endswith(".gz") else content


def arrivals(picks):
    codes = [code.split(".")[-1] for code in picks.stations.code[picks.station].tolist()]
    keys = zip(picks.event.tolist(), codes, picks.phase.tolist(), strict=True)
    return dict(zip(keys, picks.events.time[picks.event] + picks.time_s, strict=True))


def assert_among(some, others, tolerance_s):
    assert some.keys() <= others.keys()
    assert_allclose(list(some.values()), [others[key] for key in some], rtol=0, atol=tolerance_s)


def place(table, index=0):
    return [table.latitude[index], table.longitude[index], table.depth_km[index]]


@pytest.fixture(scope="module")
def italy():
    return read("italy_2016/phase.dat.gz", "italy_2016/stations.txt")


def test_italy_in_the_forms_of_hypodd_and_real(italy):
    assert (len(italy.events), len(italy.stations)) == (659, 60)
    assert np.bincount(italy.phase).tolist() == [9055, 11481]
    assert italy.time_s.min() == -0.075
    assert_allclose(italy.weight, np.where(italy.phase, 0.2, 0.1) ** -2.0)
    source = read("italy_2016/real_phase_sel.txt.gz", "italy_2016/stations.txt")
    assert len(source) == len(italy)
    assert_among(arrivals(source), arrivals(italy), 0.0005 + CLOCK_S)  # One has three decimals.
    assert_allclose(source.events.depth_km, italy.events.depth_km)


def test_velest_with_codes_of_six_letters(italy):
    picks = read("velest_italy_6char.cnv", "velest_italy_6char.sta")
    assert len(picks) == len(italy.of_events(np.arange(10)))
    # The origin and the travel time are each rounded to two decimals.
    assert_among(arrivals(picks), arrivals(italy), 0.01 + CLOCK_S)
    row_of = {code.split(".")[-1]: row for row, code in enumerate(italy.stations.code)}
    rows = [row_of[code] for code in picks.stations.code]
    assert_allclose(place(picks.stations, ...), place(italy.stations, rows))


def test_velest_with_codes_of_four_letters():
    picks = read("velest_mexico.cnv.gz", "velest_mexico.sta")
    assert len(picks.events) == 128
    assert place(picks.events) == [16.385, -95.175, 93]
    assert place(picks.stations) == [16.2818, -92.1368, -1.616]
    lines = unpacked("velest_mexico.cnv.gz").splitlines()
    assert len(picks) == sum(line.count(b".") for line in lines if line[:1].isalpha())


def test_hayward_in_the_forms_of_hypodd_and_hypoinverse(caplog):
    picks = read("hypodd_el16.pha", "hypodd_el16_station.dat.gz")
    assert (len(picks.events), len(picks)) == (16, 563 - 3)
    assert "3 picks (lines 287, 313, 314) left out for 2 stations" in caplog.text
    archive = read("hypoinverse_el16.arc.gz", "hypodd_el16_station.dat.gz")
    assert_array_equal(archive.events.name, picks.events.name)
    assert_among(arrivals(picks), arrivals(archive), CLOCK_S)
    assert_allclose(place(archive.events, ...), place(picks.events, ...), rtol=0, atol=5e-5)  # 4 decimals


def test_nonlinloc(caplog):
    picks = read("nonlinloc_alaska.obs.gz", "nonlinloc_alaska_stations.txt")
    assert "11 picks (lines 1, 59, 94, 110, 126, ...) left out for 5 stations" in caplog.text
    assert (len(picks.events), len(picks)) == (10, unpacked("nonlinloc_alaska.obs.gz").count(b"GAU") - 11)
    assert arrivals(picks)[0, "AK_RC01_--", 0] % 3600 == pytest.approx(29 * 60 + 37.04, abs=CLOCK_S)
    assert picks.weight[0] == pytest.approx(0.02**-2)


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize(
    ("name", "form", "count"),
    [
        ("nordic_select.out.gz", "NORDIC", 708),
        ("nordic_new_layout.sfile", "NORDIC", 53),
        ("quakeml_obspyck.xml", "QUAKEML", 8),
    ],
)
def test_against_obspy(name, form, count):
    from obspy import read_events

    catalogue, bulletin = read_events(io.BytesIO(unpacked(name)), form), read_bulletin(reference(name))
    assert sum(len(event.picks) for event in catalogue) == count  # with the amplitudes
    theirs = [
        (index, pick.waveform_id.station_code, pick.phase_hint[0], pick.time - event.origins[0].time)
        for index, event in enumerate(catalogue)
        for pick in event.picks
        if pick.phase_hint.startswith(("P", "S"))
    ]
    codes = [code.split(".")[-1] for code in bulletin.codes]
    ours = [
        (event, codes[code], "PS"[phase]) for event, code, phase, _ in np.reshape(bulletin.labels, (-1, 4))
    ]
    assert ours == [pick[:3] for pick in theirs]
    assert_allclose(bulletin.values[::3], [pick[3] for pick in theirs], rtol=0, atol=CLOCK_S)
    origins = [event.origins[0] for event in catalogue]
    places = [[each.latitude, each.longitude, each.depth / 1000] for each in origins]
    assert_allclose(np.reshape(bulletin.origins, (-1, 4))[:, 1:], places)


def test_stationxml_gives_a_station_of_three_epochs_once():
    stations = read_station_list(reference("stationxml_bw_gr.xml.gz"))
    assert sorted(stations.code) == ["BW.RJOB", "GR.FUR", "GR.WET"]
    with pytest.raises(InputError, match="no P or S picks at known stations"):
        read_picks(reference("quakeml_obspyck.xml"), stations)


def test_gamma(caplog):
    caplog.set_level(logging.INFO)
    events = reference("gamma_mendocino_catalog.csv")
    picks = read("gamma_mendocino_picks.csv", "gamma_mendocino_stations.csv", events=events)
    unassociated = unpacked("gamma_mendocino_picks.csv").count(b",-1,")
    assert len(picks) == 283 - unassociated
    assert f"{unassociated} picks of no event" in caplog.text
    assert_allclose(place(picks.events), [40.439, -125.409, 21])
    assert_allclose(place(picks.stations), [40.326, -124.800201, 0.9479])
    assert picks.time_s[0] == pytest.approx(32.297 - 22.905, abs=CLOCK_S)


def test_picks_of_phasenet_must_be_associated_first():
    with pytest.raises(InputError, match=r"line 1: .* associate them first"):
        read("phasenet_italy_picks.tsv.gz", "italy_2016/stations.txt")


def test_tomoatt():
    picks = read_picks(reference("tomoatt_src_rec.txt"))
    sources = [
        line.split() for line in unpacked("tomoatt_src_rec.txt").splitlines() if len(line.split()) > 12
    ]
    assert len(picks.events) == 30
    assert np.diff(picks.starts).tolist() == [int(words[11]) for words in sources]
    assert place(picks.events) == [-1.7673, -0.6619, 9.55]
    assert place(picks.stations) == [-1.0351, -0.3383, -0.219]


def test_parkfield_accounts_for_every_pick(caplog):
    picks = read("parkfield/phase.dat.gz", "parkfield/stations.txt.gz")
    assert len(picks.events) == 517
    assert "262 picks (lines 4275, " in caplog.text
    assert "left out for 47 stations" in caplog.text
    assert "1 pick (line 13593) left out as duplicates" in caplog.text
    assert len(picks) == 16502 + 1134 - 262 - 1
    assert picks.weight.min() > 0


def test_tasmania():
    distant = read("tasmania/tele_residuals.txt.gz", "tasmania/tele_stations.txt", kind="teleseism")
    assert (len(distant), len(set(distant.event)), len(distant.stations)) == (5743, 97, 72)
    assert distant.events.relative.all()
    assert np.sqrt(np.mean(distant.time_s**2)) == pytest.approx(0.185, abs=0.0005)
    shots = read("tasmania/shot_times.txt.gz", "tasmania/shot_stations.txt", kind="shot")
    assert (len(shots), len(set(shots.event)), len(set(shots.station))) == (1550, 1505, 14)


def test_models():
    table, velest = (
        read_layers(reference("italy_2016/model_1d.txt")),
        read_layers(reference("velest_italy.mod")),
    )
    assert (len(table.tops_km), len(velest.tops_km)) == (11, 8)
    same = velest.blocks_at(0, 0, table.tops_km)
    assert_array_equal([velest.vp[same], velest.vs[same]], [table.vp, table.vs])
    parkfield = read_layers(reference("parkfield/model_1d.txt"), 1.73)
    assert_allclose([parkfield.tops_km[1], parkfield.vp[1], parkfield.vs[1]], [0.25, 3.24, 3.24 / 1.73])
