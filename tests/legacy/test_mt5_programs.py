"""mt5dig, mt5int and mt5, on records that the product had no part in making."""

import logging
from dataclasses import replace
from pathlib import Path

import numpy as np
import obspy
import pytest
from obspy.imaging.beachball import MomentTensor, aux_plane, mt2axes
from scipy.spatial.transform import Rotation
from support import mt5
from support.commands import execute, refused, shared
from support.teleseisms import Quake, hudson96, noisy, place_of, ring, travel_time

from seisbatch.earth.layered import LayeredModel
from seisbatch.errors import InputError
from seisbatch.formats.mt5.atd import read_arrivals
from seisbatch.formats.mt5.case import Case, instrument_of, usual_use
from seisbatch.formats.mt5.dig import read_seismograms
from seisbatch.formats.mt5.export import write_mt5
from seisbatch.formats.mt5.hdr import read_entries
from seisbatch.formats.mt5.inv import Waveform, read_waveforms
from seisbatch.formats.mt5.layout import write_files
from seisbatch.formats.mt5.prm import ADJUSTABLE, Layer, Parameters, Source, parameter_lines, read_parameters
from seisbatch.formats.mt5.responses import Constants
from seisbatch.formats.mt5.summary import read_summary
from seisbatch.legacy.programs import run_program
from seisbatch.source.compute import invert_source
from seisbatch.source.records import BodyWave
from seisbatch.source.solution import Hypocentre
from seisbatch.waveforms import focal
from seisbatch.waveforms.instruments import PolesZeros, SampledResponse

QUAKE = Quake((40, 55, 70), 15.0, 4e18, 4.0, 1.0)
TRUE = Source(40, 55, 70, 15, moment_nm=4e18, time_function=(1 / 3,) * 3)
EVENT = ["-TIME", "1980-03-04T23:52:07.5", "-LAT", "10", "-LON", "20", "-DEPTH", "15"]


@pytest.fixture(autouse=True)
def _in_a_folder_of_its_own(tmp_path, monkeypatch, caplog):
    monkeypatch.chdir(tmp_path)
    caplog.set_level(logging.INFO, "seisbatch")


def run(words, *more):
    program, *flags = words.split()
    run_program(program, [*flags, *more])


def waves_of(*quakes, stations=8, late_s=0.0, noise=0.02):
    rng = np.random.default_rng(5)
    waves = ring(quakes or [QUAKE], stations, rng, late_s=late_s)
    return noisy(waves, rng, noise) if noise else waves


def estimates(name="ev", source=0):
    return {
        key: each.value for key, each in read_summary(Path(f"{name}.sum")).sources[source].estimates.items()
    }


def misfit(name="ev"):
    return read_summary(Path(f"{name}.sum")).types[-1].percent


def assert_recovered(quake=QUAKE, name="ev", source=0):
    """To the bounds that a `source` job is held to."""
    found = estimates(name, source)
    tensor = focal.double_couple(found["strike"], found["dip"], found["rake"])
    assert focal.tensor_angle(tensor, focal.double_couple(*quake.plane)) < 10
    assert found["depth_km"] == pytest.approx(quake.depth_km, abs=2)
    assert found["moment_nm"] == pytest.approx(quake.moment_nm, rel=0.15)


def prepare(*sources, waves=None, change=lambda use: use, **settings):
    """ev.inv, and an ev.prm for it."""
    mt5.write_inv(Path("ev.inv"), waves or waves_of(), 15)
    uses = tuple(change(usual_use(record)) for record in read_waveforms(Path("ev.inv"))[1])
    sources = sources or (TRUE,)
    parameters = Parameters(uses, sources, **{"ray_depth_km": sources[0].depth_km} | settings)
    write_files({Path("ev.prm"): parameter_lines(parameters)})
    return parameters


def fixing(source, *names):
    return source._replace(multipliers=tuple(float(name not in names) for name in ADJUSTABLE))


@pytest.mark.parametrize(
    ("codes", "scales", "drum"),
    [
        ("lpz11", "", {}),
        ("lpz22", "", {"mm_a_minute": 30, "pitch_mm": 5.014, "turn": -2.8}),
        ("spz33", "", {"mm_a_minute": 60, "pitch_mm": 2.507, "turn": np.pi / 2}),
        ("lpz45", "     400.0    45.000    20.000", {"mm_a_minute": 20, "pitch_mm": 30, "pen_mm": 400}),
    ],
)
def test_mt5dig_undoes_the_tablet_the_helix_and_the_pen(codes, scales, drum):
    seconds = np.arange(40.0)
    millimetres = 60 * np.sin(seconds / 3)
    rows = mt5.on_tablet(seconds[::-1], millimetres[::-1], **drum)
    Path("DIGIT.TMP").write_text("\n".join([f"KEV {codes}1329 59.90     750.0     350.0{scales}", *rows]))
    run("mt5dig -LABEL trial", *EVENT)
    event, (record,) = read_seismograms(Path("DIGIT.DIG"))
    assert event[:5] == ("800304", mt5.ORIGIN_S, 10, 20, 15)
    assert record[:5] == (
        "kev",
        9 if scales else int(codes[3]),
        "lvz" if scales else codes[:3],
        750,
        48600.25,
    )
    # The tablet's unit is 25 microns, or 0.1 s of the slowest paper.
    np.testing.assert_allclose(record.times_s, seconds, atol=0.11)
    np.testing.assert_allclose(record.microns, 1000 * millimetres, atol=35)


def test_from_the_tablet_to_the_source(legacy_path):
    waves = waves_of(late_s=1.5)
    mt5.write_digitised(Path("digit.tmp"), waves, 15, np.random.default_rng(1))
    mt5.write_stations(Path("m5statio.dat"), waves)
    execute(
        ["sh", "-ec", f"mt5dig -O ev {' '.join(EVENT)}; mt5int ev; mt5 ev -AZ -SH 0.5 -PLOT"], env=legacy_path
    )
    assert_recovered()
    assert misfit() < 5
    assert Path("ev.pdf").read_bytes().startswith(b"%PDF")
    (source,) = read_entries(Path("MT5FPS.HDR"))[0].sources
    assert (source["WWLP"], source["WWLS"]) == (8, 8)
    assert source["depth_km"] == pytest.approx(estimates()["depth_km"], abs=0.051)


@pytest.mark.parametrize("flags", ["", "-HP 40", "-WWSSN", "-DT 2 -LENGTH 90 -LEAD 20"])
def test_digital_components_become_the_waves_that_made_them(flags):
    waves = waves_of(stations=3, noise=0)
    mt5.write_digital(Path("ev.dsn"), waves, 15)
    run(f"mt5int ev {flags}")
    records = read_waveforms(Path("ev.inv"))[1]
    assert [record.phase for record in records] == ["P"] * 3 + ["SH"] * 3
    zeros, poles, constant = mt5.PAPER if flags == "-WWSSN" else mt5.LONG_PERIOD
    if "-HP" in flags:
        zeros, poles = (
            zeros + 3,
            (*poles, *(2 * np.pi / 40 * np.exp(1j * np.pi * np.array([2 / 3, 1, 4 / 3])))),
        )
    for record in records:
        (wave,) = (each for each in waves if (each.station.lower(), each.phase) == record[:2])
        due = travel_time(wave.phase, 15, wave.distance_deg)
        assert record[3:5] == pytest.approx((wave.distance_deg, wave.azimuth), abs=0.02)
        assert record.start_s + record.arrival_s == pytest.approx(due, abs=1.5)  # the ellipticity's bound
        assert (record.onset - 1) * record.dt_s == pytest.approx(record.arrival_s, abs=record.dt_s / 2)
        times = record.start_s - due + record.dt_s * np.arange(len(record.microns))
        known = wave.start_s + wave.dt_s * np.arange(len(wave.samples))
        expected = record.magnification * np.interp(
            times, known, mt5.recorded(wave, (zeros, poles, constant))
        )
        # At 2 s, P loses the little that it has above the Nyquist frequency.
        assert np.linalg.norm(record.microns - expected) < (0.1 if "-DT" in flags else 0.03) * np.linalg.norm(
            expected
        )
    assert "-DT" not in flags or {(len(each.microns), each.onset) for each in records} == {(45, 11)}


def test_paper_and_digital_records_together_with_a_reversed_one(caplog):
    waves = waves_of(stations=10, late_s=1.5)
    waves[7] = waves[7]._replace(samples=-waves[7].samples)
    mt5.write_digitised(Path("ev.tmp"), waves[:8], 15, np.random.default_rng(1))
    mt5.write_stations(Path("sites"), waves)
    mt5.write_digital(Path("EV.DSN"), waves[8:], 15)
    run("mt5dig ev")
    run("mt5int ev -STATIONS sites")
    run("mt5 ev")
    assert_recovered()
    assert "s03 SH seems to have reversed polarity" in caplog.text
    assert [each[:2] for each in read_arrivals(Path("ev.atd"))[1] if not each.used] == [("s03", "SH")]

    # The .PRM holds all of the result, and the .ATD its onsets.
    run("mt5 ev -O again -NOINV")
    assert (estimates("again"), misfit("again")) == (estimates(), misfit())
    run("mt5int ev -STATIONS sites -ATD ev -O picked")
    onsets = [each.start_s + (each.onset - 1) * each.dt_s for each in read_waveforms(Path("picked.inv"))[1]]
    assert onsets == pytest.approx(
        [each.travel_time_s for each in read_arrivals(Path("ev.atd"))[1]], abs=0.011
    )
    assert [entry.name for entry in read_entries(Path("MT5FPS.HDR"))] == ["ev", "ev"]


def test_short_period_records_get_narrow_triangles():
    quake, lines = Quake((40, 55, 70), 9, 1e17, 1.0, 0.4), [mt5.event_line(12)]
    waves = ring([quake], 12, np.random.default_rng(2), late_s=0.7, dt_s=0.1, span_s=(-20, 40), tstar_s=0.7)
    for wave in waves[::2]:
        header = wave.station, "spz", mt5.start_of(wave, 12), 0.1, place_of(wave, mt5.EPICENTRE)
        lines += mt5.digital_lines(*header, mt5.recorded(wave, mt5.SHORT_PERIOD), mt5.SHORT_PERIOD)
    Path("ev.dsn").write_text("\n".join(lines))
    run("mt5int ev")
    run("mt5 ev")
    assert_recovered(quake)


def test_mt5int_names_what_it_leaves_out(caplog):
    clock, samples = mt5.ORIGIN_S + 300, np.sin(np.arange(900))
    records = {
        ("good", "lpz", clock, (60, 20)): "",
        ("good", "lpz", clock + 1, (60, 20)): "has this component already",
        ("near", "lpz", clock, (20, 20)): "outside 30 to 90",
        ("lost", "lpz", clock, (0, 0)): "no coordinates",
        ("late", "lpz", clock + 3600, (60, 20)): "check their times",
        ("bore", "lp1", clock, (60, 20)): "not z, n or e",
        ("lone", "lpn", clock, (60, 20)): "90 degrees from the transverse",
        ("east", "lpe", clock, (60, 20)): "",
    }
    lines = [mt5.digital_lines(*key[:3], 1, key[3], samples, mt5.LONG_PERIOD) for key in records]
    Path("ev.dsn").write_text("\n".join(line for each in lines for line in each))
    with pytest.raises(InputError, match="no event line"):
        run("mt5int ev")
    run("mt5int ev", *EVENT)
    assert [record.name for record in read_waveforms(Path("ev.inv"))[1]] == ["good P", "east SH"]
    for (code, *_), cause in records.items():
        assert not cause or any(
            "ev.dsn, line" in text and code in text and cause in text for text in caplog.messages
        )


def test_other_paper_takes_a_response_file(caplog):
    rows = mt5.on_tablet(np.arange(99.0), np.sin(np.arange(99.0)))
    Path("ev.tmp").write_text("\n".join(["upp lpz41 0 0  0.00     310.0", *rows]))
    Path("m5statio.dat").write_text("upp   60.00   20.00")
    Path("upp.co").write_text("co\n12 1 12 1 7")
    run("mt5dig ev", *EVENT)
    with pytest.raises(InputError, match="no record can be used"):
        run("mt5int ev")
    assert "-RESP upp=file" in caplog.text
    run("mt5int ev -RESP UPP=upp.co")
    (record,) = read_waveforms(Path("ev.inv"))[1]
    s = 2j * np.pi / np.array([7, 3, 30])
    shape = s**3 / (s + 2 * np.pi / 12) ** 4  # Both are critically damped.
    np.testing.assert_allclose(
        instrument_of(record).at(s.imag / 2 / np.pi), 310 * shape / abs(shape[0]), rtol=1e-6
    )


def test_every_way_to_state_an_instrument_gives_the_same_response():
    zeros, poles, constant = mt5.PAPER
    built_in = Waveform("kev", "P", 1, 60, 0, 1500, 0, 1, np.zeros(9), 0.5)
    s = 2j * np.pi * np.fft.rfftfreq(8192, 0.5)
    expected = 1500 * constant * s**zeros / np.prod(s[:, None] - poles, axis=1)
    for changes in (
        {},
        {"response": Constants(15, 0.93, 100, 1, 15)},
        {"response": PolesZeros((0,), poles, constant), "derivatives": 2},
        {"response": SampledResponse(np.fft.irfft(expected), 0.5)},
    ):
        found = instrument_of(built_in._replace(**changes)).at(s.imag[1:-1:50] / 2 / np.pi)
        np.testing.assert_allclose(found, expected[1:-1:50], rtol=1e-3)  # The poles have four digits.


def test_synthetics_have_the_delay_of_an_attenuation_referred_to_nyquist():
    """MT5's operator, applied to a synthetic that has none, must give the attenuated one."""
    header = "kev 2 1   60.00   30.00    1500 1000.00  1.0    0    0       0  0.10"
    Path("ev.inv").write_text(f"{mt5.event_line(15)}\n{header}\n{header}\n")
    use = usual_use(read_waveforms(Path("ev.inv"))[1][0])
    write_files({Path("ev.prm"): parameter_lines(Parameters((use._replace(tstar_s=0), use), (TRUE,)))})
    run("mt5 ev")
    sharp, attenuated = read_waveforms(Path("ev-syn.inv"))[1]
    assert (sharp.onset, sharp.start_s, len(sharp.microns)) == (9, 999.2, 608)
    omega = 2 * np.pi * np.fft.rfftfreq(16384, 0.1) + 1e-9
    operator = np.exp(-omega * 4 / 2 + 1j * omega * 4 / np.pi * np.log(omega / omega[-1]))
    expected = np.fft.irfft(operator * np.fft.rfft(sharp.microns, 16384))[:500]
    np.testing.assert_allclose(attenuated.microns[:500], expected, atol=0.01 * abs(expected).max())


def test_an_inversion_from_a_rough_start_reports_its_errors(caplog):
    prepare(Source(60, 40, 90, 12, time_function=(0.2,) * 5), t_test=True)
    before = Path("ev.prm").read_bytes()
    run("mt5 ev -SYN made -RES left")
    assert_recovered()
    assert Path("ev.prm.bak").read_bytes() == before
    assert float(caplog.text.split("t is ")[1].split(",")[0]) > 2
    (source,) = read_summary(Path("ev.sum")).sources
    for name, true in (("dip", 55), ("depth_km", 15), ("duration_s", 3.45)):
        value, error = source.estimates[name]
        assert abs(value - true) < 3 * error < 0.3 * true
    assert all(abs(share - 100 / 3) < 3 * error < 30 for share, error in source.triangles[:3])
    for data, made, left in zip(
        *(read_waveforms(Path(f"{name}.inv"))[1] for name in ("ev", "made", "left")), strict=True
    ):
        np.testing.assert_allclose(
            made.microns + left.microns, data.microns, atol=1e-5 * abs(data.microns).max()
        )


def test_the_figures_of_the_summary():
    """Against a source of half the moment, every residual is half of its record."""
    waves = waves_of(noise=0)
    waves[0] = waves[0]._replace(distance_deg=40)
    prepare(TRUE._replace(moment_nm=2e18), waves=waves)
    run("mt5 ev -NOINV")
    found, record = read_summary(Path("ev.sum")), read_waveforms(Path("ev.inv"))[1][1]
    assert [row.percent for row in found.types] == pytest.approx([25] * 3, abs=2)
    assert found.records[0].takeoff == pytest.approx(29.1, abs=0.2)  # 8.30 s a degree at 6.5 km/s
    # At twice the magnification, and by a factor that spreading keeps within 0.8 to 2.2, as if at 40 degrees.
    assert 0.8**2 < found.records[1].variance / np.mean(record.microns[20:80] ** 2) < 2.2**2
    axes = [
        estimates()[name] for name in ("other_strike", "other_dip", "t_azimuth", "t_plunge", "centroid_s")
    ]
    tension = mt2axes(MomentTensor(focal.up_south_east(focal.double_couple(*QUAKE.plane)), 0))[0]
    assert axes == pytest.approx([*aux_plane(*QUAKE.plane)[:2], tension.strike, tension.dip, 2], abs=0.051)


@pytest.mark.parametrize("flags", ["", "-SEARCH -ALIGN 0"])
def test_multipliers_of_0_fix_parameters(flags):
    start = Source(50, 55, 80, 13, moment_nm=3e18, time_function=(0.5, 0.5))
    prepare(fixing(start, "strike", "depth_km", "time_function"))
    run(f"mt5 ev {flags}")
    (found,) = read_parameters(Path("ev.prm")).sources
    assert (found.strike, found.depth_km, found.moment_nm, found.time_function) == (50, 13, 3e18, (0.5, 0.5))
    assert found.rake != 80


def test_each_record_is_used_as_the_prm_says():
    waves = waves_of()
    spoilt = {"S00": -1, "S01": 30, "S02": 30, "S03": 30}
    cures = {
        "S00": {"polarity": -1},
        "S01": {"used": False},
        "S02": {"weight": 0},
        "S03": {"reference_magnification": 0.1},
    }
    waves = [each._replace(samples=spoilt.get(each.station, 1) * each.samples) for each in waves]
    waves[8] = waves[8]._replace(start_s=waves[8].start_s + 3)
    waves[10].samples[380:] += 1e-3  # from 16 s after the onset
    cures |= {("S04", 1): {"onset": 27}, ("S05", 1): {"window": 28}}
    prepare(
        waves=waves,
        change=lambda use: use._replace(**cures.get(use.station) or cures.get((use.station, use.phase), {})),
    )
    run("mt5 ev")
    assert_recovered()
    assert misfit() < 2
    assert read_summary(Path("ev.sum")).records[8].residual_s == 3


@pytest.mark.parametrize("flags", ["", "-NOINV"])
def test_realignment(flags):
    waves = waves_of()
    lates = np.resize([2, -1.5, 0, 1, -1], len(waves))
    prepare(
        waves=[each._replace(start_s=each.start_s + late) for each, late in zip(waves, lates, strict=True)]
    )
    run(f"mt5 ev -ALIGN 3 {flags}")
    assert [use.onset for use in read_parameters(Path("ev.prm")).uses] == (21 + 2 * lates).tolist()


def test_shapes_are_blind_to_gains():
    waves = [
        each._replace(samples=each.samples * (1.6, 0.4)[number // 2 % 2])
        for number, each in enumerate(waves_of())
    ]
    prepare(TRUE._replace(dip=45, moment_nm=1e17), waves=waves, amplitudes=False)
    run("mt5 ev")
    assert_recovered()
    assert misfit() < 5


def test_shapes_alone_still_give_a_moment():
    prepare(fixing(TRUE._replace(moment_nm=1e17), *ADJUSTABLE))
    run("mt5 ev -SHAPE -ALIGN 2")
    assert_recovered()


def test_a_moment_tensor():
    prepare(TRUE._replace(rake=90))
    run("mt5 ev -MT")
    found = read_parameters(Path("ev.prm"))
    assert found.tensor
    assert focal.tensor_angle(found.sources[0].tensor, focal.double_couple(*QUAKE.plane)) < 5
    assert estimates()["deviatoric_nm"] == pytest.approx(4e18, rel=0.1)
    assert read_entries(Path("MT5FPS.HDR"))[0].sources[0]["mdd"] == estimates()["mdd"]


@pytest.mark.parametrize(("flags", "delay_s"), [("", 7.5), ("-SEARCH", 0)])
def test_two_subevents(flags, delay_s):
    second = Quake((300, 70, -10), 22, 3e18, 3.0, 1.0, delay_s=8)
    later = fixing(
        Source(310, 60, 0, 20, delay_s=delay_s, time_function=(0.3, 0.4, 0.3)), "offset_km", "offset_azimuth"
    )
    prepare(
        TRUE._replace(dip=45),
        later,
        waves=waves_of(QUAKE, second),
        change=lambda use: use._replace(window=90),
    )
    run(f"mt5 ev {flags}")
    assert_recovered()
    assert_recovered(second, source=1)
    found = estimates(source=1)
    assert found["delay_s"] + found["centroid_s"] == pytest.approx(9.5, abs=0.3)


def test_negative_triangles_only_without_positivity():
    undone = QUAKE._replace(plane=(40, 55, -110), moment_nm=1e18, duration_s=2, delay_s=4)
    for positive in (True, False):
        prepare(
            TRUE._replace(time_function=(0.3, 0.3, 0.3, 0.1, -0.04)),
            waves=waves_of(QUAKE, undone),
            positive=positive,
        )
        run("mt5 ev")
        last = read_parameters(Path("ev.prm")).sources[0].time_function[-1]
        assert last == pytest.approx(0 if positive else -1 / 3, abs=0.05 * (not positive))


def test_the_rupture_and_the_offsets_reach_the_model():
    later = Source(delay_s=5, offset_km=111.2, offset_azimuth=0)
    parameters = prepare(TRUE, later, rupture_km_s=2.5, rupture_azimuth=90, rupture_plunge=30)
    case = Case("ev", *read_waveforms(Path("ev.inv")), parameters, "ev.prm")
    np.testing.assert_allclose(case.surroundings.rupture.velocity, [0, 2.5 * np.sqrt(0.75), 1.25], atol=1e-12)
    run("mt5 ev -NOINV")
    assert read_summary(Path("ev.sum")).sources[1][:3] == pytest.approx((mt5.ORIGIN_S + 5, 11, 20), abs=0.011)


def test_water_and_a_layer_against_hudson96():
    quake, _, waves, _ = hudson96("water-layer", "oblique")
    layers = Layer(4, 4.5, 2.6, 2.4), Layer(9, 6.5, 3.7, 2.8)
    prepare(Source(depth_km=15, time_function=(1, 0, 0)), waves=waves, layers=layers, water_km=4)
    run("mt5 ev -SEARCH")
    assert_recovered(quake)
    assert misfit() < 1


def test_settings_that_are_not_needed_are_named(caplog):
    source = fixing(TRUE._replace(isotropic_nm=1e17))
    settings = {"damping": 0.1, "ray_depth_km": 30, "water_km": 1, "reverberations": 5}
    prepare(
        source._replace(multipliers=(0.5, *source.multipliers[1:])),
        change=lambda use: use._replace(stored_weight=2, tstar_s=2, window=150),
        **settings,
    )
    run("mt5 ev -NOINV")
    words = (
        "damper",
        "multipliers",
        "delay and offset",
        "reverberations",
        "line 2",
        "isotropic",
        "stored",
        "t*",
    )
    assert all(word in caplog.text for word in (*words, "computed length", "plotter"))


@pytest.mark.parametrize(
    ("source", "settings", "message"),
    [
        (TRUE, {"water_km": 18}, r"ev.prm, line 31: depth_km: 15 km is in the water"),
        (TRUE._replace(moment_nm=0), {}, "ev.prm, line 31: moment_nm: 0 cannot be used"),
        (TRUE._replace(delay_s=2), {}, "ev.prm, line 31: .* count from the first"),
        (TRUE, {"rupture_km_s": 30}, "ev.prm: .* outruns its waves"),
        (TRUE, {"change": lambda use: use._replace(phase=1)}, "ev.prm, line 16: .* line 163 of ev.inv"),
        (TRUE, {"change": lambda use: use._replace(used=use.station == "S00")}, "ev.inv: too few records: 2"),
    ],
)
def test_bad_parameters_leave_nothing_written(source, settings, message):
    prepare(source, **settings)
    with pytest.raises(InputError, match=message):
        run("mt5 ev")
    assert sorted(path.name for path in Path().iterdir()) == ["ev.inv", "ev.prm"]


def test_an_input_is_never_replaced():
    prepare()
    assert "ev.inv is an input" in refused("legacy", "mt5", "ev", "-SYN", "ev")


def test_records_outside_the_range_are_left_out(caplog):
    waves = waves_of()
    prepare(waves=[waves[0]._replace(distance_deg=95), *waves[1:]])
    run("mt5 ev")
    assert "ev.inv, line 2: S00 P is left out: it is 95 degrees away" in caplog.text
    assert read_summary(Path("ev.sum")).types[-1].records == 15


def test_virginia_2011(caplog):
    folder, lines = shared("reference", "source", "virginia-2011"), []
    for trace in obspy.read(str(folder / "*.sac")):
        start, place = trace.stats.starttime.timestamp, (trace.stats.sac.stla, trace.stats.sac.stlo)
        lines += mt5.digital_lines(
            trace.stats.station, "bbz", start, 0.1, place, 1e6 * trace.data, (0, (), 1)
        )
    Path("ev.dsn").write_text("\n".join(lines))
    run("mt5int ev -WWSSN -TIME 2011-08-23T17:51:03.6 -LAT 37.92 -LON -78.04 -DEPTH 8")
    run("mt5 ev -AZ")
    found = estimates()
    tensor = focal.double_couple(found["strike"], found["dip"], found["rake"])
    axes = [
        focal.principal_axes(each) for each in (tensor, focal.double_couple(21, 41, 101))
    ]  # the Global CMT
    ours, theirs = (Rotation.from_matrix(each * np.linalg.det(each)) for each in axes)
    assert (
        np.degrees((Rotation.create_group("D2") * ours * theirs.inv()).magnitude().min()) < 30
    )  # Kagan's angle
    assert abs(np.log10(found["moment_nm"] / 5e17)) / 1.5 < 0.2
    assert all(f"{code} P " in caplog.text for code in ("ascn", "rpn"))


@pytest.mark.parametrize("sampled", [False, True])
def test_an_exported_solution_is_a_start_that_mt5_keeps(sampled):
    records = [BodyWave(f"XX.{each.station}", *each[1:]) for each in waves_of(late_s=1.5)]
    model = LayeredModel([3, 0], 6.5, 3.7, 2.8)
    settings = {"instrument": "wwssn-lp"}
    if sampled:
        response = SampledResponse(np.array([0.25, 0.5, 0.25]), 0.2)
        records = [
            replace(r, samples=np.convolve(r.samples, response.samples), response=response) for r in records
        ]
        settings = {"instrument": "own", "low_pass_s": 3, "high_pass_s": 30, "mechanism": "full"}
    hypocentre = Hypocentre("../an event", 1e9, 10, 20, 12, 6.3)
    solution = invert_source(
        records, hypocentre, model=model, bootstrap=0, depths_km=[10, 15, 20], **settings
    )
    write_mt5([solution, solution], Path())
    names = [entry.name for entry in read_entries(Path("MT5FPS.HDR"))]
    assert names == ["_an_event", "_an_event~2"]
    exported = read_summary(Path(f"{names[0]}.sum"))
    assert (exported.event.time, exported.records[0].station) == (1e9, "s00")
    assert exported.sources[0].estimates["depth_km"].error == pytest.approx(
        2 * solution.errors()["depth_km"], abs=0.01
    )
    # MT5's windows leave out the noise before the onset.
    assert 0.5 < misfit(names[0]) / (100 * solution.misfit) < 1.05
    run(f"mt5 {names[0]} -O again")
    assert estimates("again")["depth_km"] == pytest.approx(solution.source.depth_km, abs=0.2)
    assert estimates("again")["moment_nm"] == pytest.approx(solution.source.moment_nm, rel=0.03)
