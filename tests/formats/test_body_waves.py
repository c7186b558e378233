"""Waveform files become the same records, however they are stored and described."""

from contextlib import suppress
from functools import cache

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from obspy import Stream
from obspy.core import inventory as xml
from obspy.io.sac import SACTrace
from support import teleseisms
from support.teleseisms import ORIGIN, Quake, as_trace, place_of, travel_time, write_quakeml, write_sac

from seisbatch import BodyWave, InputError, read_body_waves
from seisbatch.waveforms.instruments import butterworth, wwssn_long_period

SEISMOMETER = {"zeros": [0j, 0j], "poles": [-0.037 + 0.037j, -0.037 - 0.037j]}


@cache
def waves():
    return tuple(teleseisms.noisy(teleseisms.ring([Quake()], 2, rng := np.random.default_rng(0)), rng, 0.002))


def only(*arguments, **options):
    ((_, records),) = read_body_waves(*arguments, **options)
    return records


def assert_same_motion(records, expected=None):
    """Through one instrument, to 2 %: predicted onsets differ from TauP's by a few hundredths of a second."""
    response, expected = wwssn_long_period() * butterworth(4, 3, high_pass=False), expected or waves()
    found = {(record.station[3:], record.phase): record for record in records}
    assert len(records) == len(expected)
    for wave in expected:
        record = found[wave.station, wave.phase]
        assert (record.distance_deg, record.azimuth) == pytest.approx(wave[2:4], abs=1e-3)
        one, other = (each.seen_through(response, 0.5, -5, 40).samples for each in (record, BodyWave(*wave)))
        np.testing.assert_allclose(one, other, atol=0.02 * abs(other).max())


def in_counts(wave, gain):
    """As a broadband seismometer with `gain` counts per m/s would give it."""
    s = 2j * np.pi * np.fft.rfftfreq(8192, wave.dt_s)
    response = gain * s**3 / np.prod([s - pole for pole in SEISMOMETER["poles"]], 0)
    return np.fft.irfft(np.fft.rfft(wave.samples, 8192) * response)[: len(wave.samples)] + 500


def raw_channels():
    """Each with its wave, azimuth, dip, gain and samples. Z points down, and there is radial motion too."""
    for wave in waves():
        if wave.phase == "P":
            yield "BHZ", wave, 0, 90, 1e9, -in_counts(wave, 1e9)
            continue
        for name, azimuth, gain in (("BH1", 37, 2e9), ("BH2", 312, 7e8)):
            turn = np.radians(azimuth - place_of(wave, (10, 20))[2] + 90)
            mixed = np.cos(turn) * wave.samples + np.sin(turn) * np.roll(wave.samples, 20)
            yield name, wave, azimuth, 0, gain, in_counts(wave._replace(samples=mixed), gain)


def write_stationxml(path, units="M/S"):
    stations = {}
    for name, wave, azimuth, dip, gain, _ in raw_channels():
        place = place_of(wave, (10, 20))[:2]
        epochs = []
        for factor, dates in ((5, {"end_date": ORIGIN - 1e6}), (1, {"start_date": ORIGIN - 1e6})):
            roots = {key: np.divide(value, 2 * np.pi) for key, value in SEISMOMETER.items()}
            stage = xml.PolesZerosResponseStage(1, 1500, 1, units, "V", "LAPLACE (HERTZ)", 1, **roots)
            response = xml.Response(
                instrument_sensitivity=xml.InstrumentSensitivity(factor * gain, 1, units, "COUNTS"),
                response_stages=[stage],
            )
            epochs.append(
                xml.Channel(name, "", *place, 0, 0, azimuth=azimuth, dip=dip, response=response, **dates)
            )
        stations.setdefault(wave.station, xml.Station(wave.station, *place, 0)).channels += epochs
    xml.Inventory([xml.Network("XX", list(stations.values()))]).write(str(path), "STATIONXML")


def write_miniseed(folder, edit=lambda stream: stream):
    traces = [
        as_trace(wave, name, np.rint(samples).astype("i4")) for name, wave, *_, samples in raw_channels()
    ]
    edit(Stream(traces)).write(str(folder / "all.mseed"), "MSEED")
    write_stationxml(folder / "stations.xml")
    write_quakeml(folder / "events.xml", [("main", ORIGIN, 10, 20, 15)])
    return {
        "waveforms": folder / "all.mseed",
        "units": "counts",
        "events": folder / "events.xml",
        "stations": folder / "stations.xml",
    }


def edited(path, **words):
    sac = SACTrace.read(str(path))
    for name, value in words.items():
        setattr(sac, name, value)
    sac.write(str(path))


def test_sac_headers_give_the_event_and_the_paths(tmp_path):
    ((event, records),) = read_body_waves(write_sac(tmp_path, waves(), mag=6.0, kevnm="a long name"), "m")
    assert event == ("a long name", ORIGIN.timestamp, 10, 20, 15, 6)
    assert not any(record.picked for record in records)
    assert_same_motion(records)


@pytest.mark.parametrize(
    "change", ["metres deep", "distances alone", "stale distances", "no origin", "big", "text"]
)
def test_other_ways_of_filling_sac_headers(tmp_path, change):
    paths = write_sac(tmp_path, waves(), picks=change == "no origin")
    for path, wave in zip(paths, waves(), strict=True):
        changes = {
            "metres deep": {"evdp": 15000},
            "distances alone": {"stla": None, "stlo": None, "gcarc": wave.distance_deg, "az": wave.azimuth},
            "stale distances": {"gcarc": 12, "az": 3},
            "no origin": {"o": None, "reftime": ORIGIN + 7 * wave.distance_deg, "iztype": "iunkn"},
        }
        edited(path, **dict(reversed(changes.get(change, {}).items())))
        if change in ("big", "text"):
            SACTrace.read(str(path)).write(
                str(path), ascii=change == "text", byteorder="big" if change == "big" else None
            )
    assert_same_motion(only(paths, "m"))


@pytest.mark.parametrize(
    ("units", "factor", "derivatives"), [("NM", 1e9, 0), ("um/s", 1e6, 1), ("m/s**2", 1, 2)]
)
def test_units_of_ground_motion(tmp_path, units, factor, derivatives):
    def converted(wave):
        spectrum = (
            np.fft.rfft(wave.samples * np.hanning(900) ** 0.1)
            * (2j * np.pi * np.fft.rfftfreq(900, 0.2)) ** derivatives
        )
        return wave._replace(samples=factor * np.fft.irfft(spectrum))

    assert_same_motion(only(write_sac(tmp_path, map(converted, waves())), units))


def test_counts_in_miniseed_are_rotated_and_corrected_by_stationxml(tmp_path):
    assert_same_motion(only(**write_miniseed(tmp_path)))


@pytest.mark.parametrize("naming", ["XX.{}.{}.pz", "SAC_PZs_XX_{}_{}__2020"])
def test_counts_in_sac_take_pole_zero_files(tmp_path, naming):
    for name, wave, azimuth, dip, gain, samples in raw_channels():
        (path,) = write_sac(
            tmp_path, [wave._replace(samples=samples)], kcmpnm=name, cmpaz=azimuth, cmpinc=dip + 90
        )
        path.rename(path.with_name(f"XX.{wave.station}.{name}.sac"))
        (tmp_path / naming.format(wave.station, name)).write_text(
            f"ZEROS 3\nPOLES 2\n-0.037 0.037\n-0.037 -0.037\nCONSTANT {gain}\n"
        )
    assert_same_motion(only(tmp_path.glob("*.sac"), "counts", responses=tmp_path.glob("SAC_PZs*")))


def test_stations_of_one_name_are_told_apart_by_their_places(tmp_path):
    assert len(only(write_sac(tmp_path, waves(), kstnm="GRN21"), "m")) == 4


def test_a_transverse_component_that_points_the_other_way_is_turned(tmp_path):
    wave = waves()[1]
    paths = write_sac(
        tmp_path, [wave._replace(samples=-wave.samples)], cmpaz=(place_of(wave, (10, 20))[2] + 90) % 360
    )
    assert_same_motion(only(paths, "m"), [wave])


@pytest.mark.parametrize(
    ("phase", "words", "expected"),
    [
        ("P", {"a": 3}, 3), ("P", {"t1": 3, "kt1": "P"}, 3), ("P", {"t1": 3, "kt1": "pP"}, None),
        ("P", {"t3": 45}, None), ("P", {"a": 900}, None), ("SH", {"a": 4, "ka": "S"}, 4),
        ("SH", {"t0": -4}, -4),
        ("SH", {"t0": 1, "kt0": "SV", "t1": 2, "kt1": "SH"}, 2), ("SH", {"a": 4, "ka": "IPU0"}, None),
    ],
)  # fmt: skip
def test_markers_that_are_onsets(tmp_path, phase, words, expected):
    wave = waves()[phase == "SH"]
    onset = travel_time(phase, 15.0, wave.distance_deg)
    (record,) = only(
        write_sac(tmp_path, [wave], **{k: v if k[0] == "k" else onset + v for k, v in words.items()}), "m"
    )
    assert record.picked == (expected is not None)
    assert record.start_s == pytest.approx(-60 - (expected or 0), abs=0.06)


def test_quakeml_sorts_records_among_events_and_gives_picks(tmp_path, caplog):
    paths = [
        *write_sac(tmp_path / "a", waves()),
        *write_sac(tmp_path / "b", waves()[:2], origin=ORIGIN + 5e3),
    ]
    paths += write_sac(tmp_path / "c", waves()[:1], origin=ORIGIN + 1e6)
    assert [len(records) for _, records in read_body_waves(paths, "m")] == [4, 2, 1]
    pick = ("S00", "P", ORIGIN + travel_time("P", 15.0, waves()[0].distance_deg) + 2)
    write_quakeml(
        tmp_path / "e.xml", [("one", ORIGIN, 10, 20, 15), ("two", ORIGIN + 5e3, 10, 20, 15)], [pick]
    )
    (one, first), (two, second) = read_body_waves(paths, "m", events=tmp_path / "e.xml")
    assert (one.name, len(first), two.name, len(second)) == ("one", 4, "two", 2)
    assert [(record.station, record.start_s) for record in first if record.picked] == [
        ("XX.S00", pytest.approx(-62, abs=1e-3))
    ]
    assert f"{paths[-1]}: no event of" in caplog.text


def with_samples(wave, span, value):
    samples = wave.samples.copy()
    samples[span] = value
    return wave._replace(samples=samples)


@pytest.mark.parametrize(
    ("spoil", "cause"),
    [
        (lambda wave: wave._replace(distance_deg=25.0), "25.00 degrees away, outside 30 to 90"),
        (lambda wave: wave._replace(distance_deg=95.0), "95.00 degrees away, outside 30 to 90"),
        (lambda wave: with_samples(wave, slice(320, 340), 0), r"has a gap, or is clipped, +4.0 s from the P"),
        (lambda wave: with_samples(wave, 320, np.nan), "has a gap"),
        (lambda wave: with_samples(wave, slice(None), 0), "is dead"),
        (lambda wave: wave._replace(samples=wave.samples[:330]), "runs from -60 to +6 s of P"),
    ],
)
def test_a_record_that_cannot_be_used_is_named_and_left_out(tmp_path, caplog, spoil, cause):
    paths = write_sac(tmp_path, [spoil(waves()[0]), *waves()[2:]])
    assert_same_motion(only(paths, "m"), waves()[2:])
    (message,) = caplog.messages
    assert message.startswith(f"{paths[0]}: ")
    assert cause in message


@pytest.mark.parametrize(
    ("gap_s", "ends_s"), [((70, 75), None), ((20, 30), 119.8), ((150, 160), 90), (None, 119.8)]
)
def test_gaps_in_miniseed_matter_only_near_the_onset(tmp_path, caplog, gap_s, ends_s):
    def broken(stream):
        start = (first := stream.pop(0)).stats.starttime
        return stream + Stream(
            [first.slice(None, start + (gap_s or (80,))[0]), first.slice(start + (gap_s or (0, 70))[1])]
        )

    found = [
        each.end_s
        for each in only(**write_miniseed(tmp_path, broken))
        if (each.station, each.phase) == ("XX.S00", "P")
    ]
    assert found == ([pytest.approx(ends_s, abs=0.06)] if ends_s else [])
    assert ("all.mseed: BHZ has a gap" in caplog.text) == (gap_s is not None)


@pytest.mark.parametrize(
    ("words", "units", "message"),
    [
        ({"stla": None}, "m", "the headers stla, gcarc, az are missing"),
        ({"evla": None, "evlo": None}, "m", "the headers evla, evlo, gcarc, az are missing"),
        ({"kcmpnm": None}, "m", "neither kcmpnm .missing. nor cmpinc"),
        ({"kcmpnm": "BH1"}, "m", "without the header cmpaz"),
        ({"evdp": 800}, "m", "800 km deep"),
        ({"stla": 120}, "m", "latitude is 120"),
        ({"idep": "ivel"}, "m", "idep says velocity, and the units are m"),
        ({"data": 1e9 * waves()[0].samples.astype("f4")}, "m", "check the units"),
        ({}, "counts", "no response is known for XX.S00..BHZ"),
    ],
)
def test_bad_headers_are_refused_by_file(tmp_path, words, units, message):
    (path,) = write_sac(tmp_path, waves()[:1], **words)
    with pytest.raises(InputError, match=f"{path}: .*{message}"):
        read_body_waves([path], units)


def test_miniseed_needs_its_events_and_stations_in_known_units(tmp_path):
    given = write_miniseed(tmp_path)
    for name, message in (("events", "give events"), ("stations", "the place of XX.S00 is not known")):
        with pytest.raises(InputError, match=f"all.mseed: .*{message}"):
            read_body_waves(**{key: value for key, value in given.items() if key != name})
    write_stationxml(given["stations"], "PA")
    with pytest.raises(InputError, match=r"stations.xml: XX.S00..BHZ records 'PA', an unknown unit"):
        read_body_waves(**given)


@given(
    st.lists(
        st.tuples(
            st.integers(0, 157), st.sampled_from([np.nan, np.inf, -12345, 0, -1, 1e30, -1e30, 1e-30, 400])
        ),
        max_size=4,
    )
)
def test_a_damaged_header_is_read_or_refused(tmp_path_factory, changes):
    (path,) = write_sac(tmp_path_factory.getbasetemp() / "damaged", waves()[:1], picks=True)
    words = np.fromfile(path, "<f4")
    for place, value in changes:
        words[[0, 5, 7, 8, 31, 32, 35, 36, 38, 39, 50, 51, 52, 53, 57, 58, place][place % 17]] = value
    words.tofile(path)
    with suppress(InputError):
        for _, records in read_body_waves([path], "m"):
            assert all(np.isfinite(record.samples).all() for record in records)
