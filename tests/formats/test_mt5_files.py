"""MT5's files. The samples in data/mt5 are typed from the manual's columns; MT5 itself wrote none of them."""

import math
import shutil

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support.commands import DATA

from seisbatch.errors import InputError
from seisbatch.formats.mt5 import atd, dig, digitiser, hdr, inv, prm, responses, stations, summary
from seisbatch.formats.mt5.data_types import DATA_TYPES
from seisbatch.formats.mt5.event_line import Event
from seisbatch.formats.mt5.layout import Column, Layout, write_files
from seisbatch.source.subevents import ANGLES, PLACE, TENSOR
from seisbatch.waveforms.instruments import PolesZeros, SampledResponse

TYPED = DATA / "mt5"
MICHOACAN = Event("850919", 47867.3, 18.19, -102.53, 28, 6.8, 523)
READERS = {
    "digit.tmp": digitiser.read_tracings,
    "typed.dig": dig.read_seismograms,
    "typed.inv": inv.read_waveforms,
    "galitzin.rsp": responses.read_response,
    "typed.prm": prm.read_parameters,
    "typed.sum": summary.read_summary,
    "typed.hdr": hdr.read_entries,
    "travel.atd": atd.read_arrivals,
    "clock.atd": atd.read_arrivals,
    "appendix.dat": stations.read_sites,
    "programs.dat": stations.read_sites,
}


def leaves(value):
    """The numbers and words in nested records, without the lines that they were read from."""
    if hasattr(value, "_asdict") or hasattr(value, "__dataclass_fields__"):
        value = {
            k: v
            for k, v in (value._asdict() if isinstance(value, tuple) else vars(value)).items()
            if k != "line"
        }
    if isinstance(value, dict):
        value = sorted(value.items())
    if isinstance(value, list | tuple | np.ndarray):
        return [leaf for each in value for leaf in leaves(each)]
    return [value]


def assert_alike(found, expected):
    for ours, theirs in zip(leaves(found), leaves(expected), strict=True):
        assert ours == theirs or ours == pytest.approx(theirs, rel=1e-9, nan_ok=True)


@pytest.fixture(scope="module")
def stored(tmp_path_factory):
    folder = tmp_path_factory.mktemp("mt5")

    def store(lines, name="file"):
        write_files({folder / name: list(lines)})
        return folder / name

    return store


def edited(folder, name, old="", new=""):
    shutil.copy(TYPED / "galitzin.rsp", folder)
    text = (TYPED / name).read_text()
    assert old in text
    (folder / name).write_text(text.replace(old, new, 1))
    return folder / name


def test_digitised_points():
    first, second = digitiser.read_tracings(TYPED / "digit.tmp")
    assert first[:10] == ("kev", "lpz", 1, 1, 48540, 1500, -250, 0, 60, 15)
    assert first.guides[[2, 6]].tolist() == [[1000, 4600], [2200, 5000]]
    assert first.points.tolist() == [[2200, 5000], [2300, 5400], [2500, 4800]]  # A repeated number replaces.
    assert second[:10] == ("TOL", "lpn", 4, 5, 49110.5, -750, 0, 400, 30, 15)


def test_paper_and_digital_records_in_one_file():
    event, (paper, converted, touching) = dig.read_seismograms(TYPED / "typed.dig")
    assert_alike(event, MICHOACAN)
    assert_alike(
        paper,
        dig.Seismogram("kev", 1, "lpz", 1500, 48540.25, [0, 1e4, -5e3], [0, 1.5, 4.25], label="MICHOACAN"),
    )
    response = PolesZeros((0, 0), (-0.0123 + 0.0123j, -0.0123 - 0.0123j, -39.18), 3948.6)
    samples, place = [1.5, -2.5, 3.5, 4.5], (64.9, -147.79, "MICHOACAN")
    assert_alike(
        converted, dig.Seismogram("col", 4, "lvn", 2500, 48910.5, samples, None, 0.5, response, *place)
    )
    assert (converted.derivatives, touching.derivatives, touching.magnification) == (1, 0, -1)
    assert touching.response == PolesZeros((), (-1,), 0.5985)


def test_the_event_line_of_records_may_be_absent(tmp_path):
    event, records = dig.read_seismograms(edited(tmp_path, "typed.dig", "8509191317473 1819-10253 2868523\n"))
    assert (event, len(records)) == (None, 3)


def test_a_paper_record_may_fill_in_the_digital_counts(tmp_path):
    path = edited(tmp_path, "typed.dig", "    3\n", "    3    0    0 0.000D+00\n")
    assert_alike(dig.read_seismograms(path), dig.read_seismograms(TYPED / "typed.dig"))


def test_surplus_samples_of_a_record_are_left_out_with_a_warning(tmp_path, caplog):
    records = dig.read_seismograms(edited(tmp_path, "typed.dig", "    3\n", "    2\n"))[1]
    assert [len(each.microns) for each in records] == [2, 4, 3]
    assert "line 5: these numbers belong to no record" in caplog.text


def test_waveforms():
    event, (paper, digital, empty) = inv.read_waveforms(TYPED / "typed.inv")
    assert event.time == pytest.approx(495983867.3)
    assert_alike(
        paper, inv.Waveform("kev", "P", 1, 85.31, 15.9, 1500, 745.5, 2, [0, 1e3, -4e3, 2e3], 0.5, 0.62, 1, 70)
    )
    response = PolesZeros((0,), (-0.257 + 0.3376j, -0.257 - 0.3376j), 0.5)
    assert_alike(
        digital,
        inv.Waveform("ANMO", "SH", 4, 37, 348.75, 1, 760, 1, [1, 2, 3], 0, 0, 0.5, 0, response, "", 1),
    )
    assert (empty.response, len(empty.microns)) == ((11.9, 1, 11.9, 0.9, 7), 0)


def test_an_event_line_that_has_slipped_keeps_its_time(tmp_path, caplog):
    event, records = inv.read_waveforms(
        edited(tmp_path, "typed.inv", " 1819-10253 2868523", "1819-10253 2868")
    )
    assert_alike(event, Event("850919", 47867.3))
    assert len(records) == 3
    assert "left unknown" in caplog.text


def test_a_sampled_response_is_divided_by_its_gain(stored):
    assert_alike(
        responses.read_response(stored(["TS of a pen", "0.5, 200", "100 -50", "-50"])),
        SampledResponse([0.5, -0.25, -0.25], 0.5),
    )


def test_parameters():
    found = prm.read_parameters(TYPED / "typed.prm")
    assert found[4:17] == (2, 17, 3, 0.1, True, False, True, True, 3, 2.5, 120, -10, "Michoacan 1985")
    assert found.layers == ((3, 4.5, 2.6, 2.4), (8, 6.5, 3.7, 2.8))
    assert found.types == (*DATA_TYPES[:4], DATA_TYPES[4]._replace(computed_s=75, dt_s=2), *DATA_TYPES[5:])
    assert [use[:-1] for use in found.uses] == [
        ("KEV", True, 2, 3, 60, 1.25, 1, 3000, 1, 1, 1, 1, 7, 3, 11, 12),
        ("ANMO", False, 1, 1, 25, 0.5, 3.5, 0, 2, 4, -1, 1, 7, 3, 11, 12),
        ("UPP", True, 0, 0, 0, 0, 1, 3000, 0, 0, 1, 1, 7, 3, 11, 12),
    ]
    first, second = found.sources
    assert first[:11] == (
        288,
        9,
        72,
        17,
        0,
        0,
        0,
        0,
        7.2e20,
        (-0.28, -0.01, 0.29, 0.06, 0.95, 0.09),
        (0.2, 0.55, 0.25),
    )
    assert first.multipliers == (1, 0, 0.5, 1, 0, 0, 0, 1, 1, 1, 1, 0, 1, 1)
    assert second[3:9] == (22, 26, 95, 120, 0, 3.5e20)
    assert second.multipliers[6:] == (0, 1, 1, 1, 1, 1, 1, 1)  # An older, shorter line frees the tensor.
    assert (found.plot_flags[-1], found.plot_sizes[5:]) == (2, (25, 60, 15, 35, 30))


@pytest.mark.parametrize("name", ["travel.atd", "clock.atd"])
def test_arrivals_in_both_layouts(name):
    expected = [("kev", "P", 746.5, True), ("anmo", "SH", 1160.25, name == "travel.atd")]
    assert_alike([each[:] for each in atd.read_arrivals(TYPED / name)[1]], expected)


@pytest.mark.parametrize("name", ["appendix.dat", "programs.dat"])
def test_stations_in_both_layouts(name):
    assert {code: site[1:] for code, site in stations.read_sites(TYPED / name).items()} == {
        "aae": (9.029, 38.766, 1, 0, ""),
        "anmo": (34.946, -106.457, 1204, 2, "1974-08"),
        "kev": (69.755, 27.007, 0, 0, ""),
    }


def test_summary():
    found = summary.read_summary(TYPED / "typed.sum")
    assert_alike(found[:3], ("850919", "05-11-1994   14:02:55", MICHOACAN))
    assert (found.water_km, len(found.layers), found.rupture) == (3, 3, (2.5, 120, -10))
    numbers = 2, 3, 1, 30, 85.3, 15.9, 17.1, 0.4, 1.2, 1.23e7, 0.5, 1, 70, 3000
    assert found.records[0] == ("KEV", 1, 1, 0, 1, "WWLP", *numbers, "disp")
    assert math.isnan(found.records[1].variance)
    assert_alike(found.types[-1][:], ("Total", 1, math.nan, math.nan, 1.48e7, 9.87e7, 15))
    fault, explosion = found.sources
    assert fault[:5] == (47867.3, 18.19, -102.53, 2, ((20, 4), (55, 6), (25, 5)))
    assert [fault.estimates[name] for name in ("strike", "moment_nm", "duration_s")] == [
        (288, 120.5),
        (7.2e20, 3.1e19),
        (6.7, 0.3),
    ]
    assert (fault.is_tensor, fault.estimates["t_plunge"].value) == (False, 53.5)
    assert [explosion.estimates[name] for name in ("mdd", "depth_km", "offset_km")] == [
        (0.82, 0.07),
        (22, 1.1),
        (95, 6),
    ]
    assert math.isnan(explosion.estimates["rake"].value)


def test_the_catalogue_as_the_appendix_and_as_the_program_lay_it_out():
    first, second = hdr.read_entries(TYPED / "typed.hdr")
    assert (first.name, second.name, second.written) == ("850919", "second try", "05-12-1994   09:00:00")
    (appendix,), (fault, tensor, explosion) = first.sources, second.sources
    assert appendix == tensor
    expected = {
        "moment_nm": 7.2e20,
        "moment_nm_error": 3.1e19,
        "dip": 9,
        "b_plunge": 3,
        "GDBP": 1,
        "percent": 15,
    }
    assert {name: fault[name] for name in expected} == pytest.approx(expected)
    assert [explosion[name] for name in ("WWLP", "mnn", "med_error")] == [tensor["WWLP"], -0.28, 0.03]
    assert np.isnan([explosion["strike"], fault["mnn"]]).all()


@pytest.mark.parametrize("name", READERS)
@pytest.mark.parametrize(
    "saved",
    [
        lambda text: text.replace("\n", "\r\n").encode() + b"\x1a",
        lambda text: text.replace("\n", "  \n\n").encode("utf-8-sig"),
        lambda text: f"\n{text.rstrip()}".encode("utf-16"),
    ],
)
def test_files_as_people_save_them(tmp_path, name, saved):
    path = edited(tmp_path, name)
    path.write_bytes(saved(path.read_text()))
    assert_alike(READERS[name](path), READERS[name](TYPED / name))


@pytest.mark.parametrize(
    ("name", "old", "new", "message"),
    [
        ("digit.tmp", "lpz11", "lpz17", "line 1: paper is 7"),
        ("digit.tmp", "    2400    5200    2\n", "", "line 14: TOL has 8 points"),
        ("digit.tmp", "4800    3", "4800", "line 12: .* has no point number"),
        ("typed.dig", "1lpz", "6lpz", "line 2: the instrument type is 6"),
        ("typed.dig", "kev 1lpz ", "kev  1lpz", "line 2: .*columns"),
        ("typed.dig", "  1500", "     0", "line 2: the magnification is 0"),
        ("typed.dig", "    3\n", "    4\n", "line 6: the times and amplitudes of kev lpz end after 6 of 8"),
        ("typed.dig", "-2.5", "NaN", "line 12: .*finite"),
        ("typed.dig", " 1819", "91819", "line 1: latitude_x100 is 91819"),
        ("typed.dig", " 0.50", " 0.00", "line 6: dt_s is 0"),
        ("typed.inv", "    2    4", "    2    3", "line 4: the samples of kev P go on past their count"),
        ("typed.inv", "    2    4", "    2    2", "line 4: .* is not a record's header"),
        ("typed.inv", "kev 1 1   ", "kev 1 1\t", "line 2: .* has tabs"),
        ("typed.inv", "GALITZIN", "WIECHERT", "line 11: the response file .* does not exist"),
        ("typed.inv", "8509191317473 1819-10253 2868523\n", "", "line 1: .* is not the event's line"),
        ("galitzin.rsp", "constants", "fap", "line 1: .* start with ts, co or pz"),
        ("galitzin.rsp", "11.9 0.9", "0 0.9", "line 3: a period or a damping is 0"),
        ("typed.prm", "    4.50    2.60", "    2.60    4.50", "line 13: vs is 4.5"),
        ("typed.prm", "\n    3\n", "\n    2\n", "line 18: .* is not a sub-event"),
        ("typed.prm", "\n3\n", "\n2\n", "line 21: .* is not 2 amplitudes"),
        ("typed.prm", "       0       2", "       0       1", "line 23: .* is past the last sub-event"),
        ("typed.prm", "    2.00   17", "    0.00   17", "line 2: half_width_s is 0"),
        ("typed.sum", "   55(  6)", "", "line 28: .* has 2 values, and 3 belong here"),
        ("typed.hdr", "850919 05-11-1994   14:02:55\n", "", "line 1: .* is not a name, a date and a time"),
        ("travel.atd", "anmo2", "anmo3", "line 3: phase is 3"),
        ("programs.dat", "kev ", "aae ", "line 4: aae is here a second time"),
        ("programs.dat", " 69.755", "169.755", "line 4: latitude is 169.755"),
    ],
)
def test_a_bad_file_is_refused_at_its_line(tmp_path, name, old, new, message):
    with pytest.raises(InputError, match=f"{name}, {message}"):
        READERS[name](edited(tmp_path, name, old, new))


@pytest.mark.parametrize("name", READERS)
@settings(max_examples=30)
@given(data=st.data())
def test_a_damaged_file_is_read_or_refused_with_its_name(stored, name, data):
    text = (TYPED / name).read_text()
    first = data.draw(st.integers(0, len(text)))
    stop = first + data.draw(st.sampled_from([0, 1, 2, 9, 80, 9999]))
    stored((TYPED / "galitzin.rsp").read_text().splitlines(), "galitzin.rsp")
    path = stored(
        (text[:first] + data.draw(st.text("09 -.,e#\n²", max_size=3)) + text[stop:]).split("\n"), name
    )
    try:
        READERS[name](path)
    except InputError as error:
        assert name in str(error)  # noqa: PT017


def test_a_number_gets_the_digits_that_it_needs_and_never_leaves_its_columns():
    layout = Layout(value=Column(1, 5, "f", 2))
    assert [layout.line({"value": each}) for each in (0.5, 0.0125, 1234.5, 2e-9)] == [
        " 0.50",
        ".0125",
        " 1234",
        "2E-09",
    ]
    with pytest.raises(InputError, match="does not fit the 5 columns"):
        layout.line({"value": -1e9})


def test_if_one_file_cannot_be_written_none_is(tmp_path):
    with pytest.raises(InputError, match="does not exist"):
        write_files({tmp_path / "one": ["1"], tmp_path / "absent" / "two": ["2"]})
    assert list(tmp_path.iterdir()) == []


def test_the_catalogue_grows_past_the_end_mark_of_dos(tmp_path):
    path = tmp_path / "MT5FPS.HDR"
    path.write_bytes((TYPED / "typed.hdr").read_bytes().rstrip() + b"\x1a")
    hdr.append_entry(path, hdr.entry_of(summary.read_summary(TYPED / "typed.sum")))
    assert [len(entry.sources) for entry in hdr.read_entries(path)] == [1, 3, 2]


def decimals(least, most, places=2):
    return st.integers(round(least * 10**places), round(most * 10**places)).map(
        lambda whole: whole / 10**places
    )


def several(strategy, least=1, most=4):
    return st.lists(strategy, min_size=least, max_size=most).map(tuple)


def arrays(strategy, least=2, most=20):
    return several(strategy, least, most).map(np.array)


def either(*values):
    return st.sampled_from(values)


CODES = st.from_regex(r"[a-yA-Y][a-z0-9]{1,3}|[0-9]{3}c", fullmatch=True)
WORDS = st.from_regex(r"([A-Za-z][ -~]{0,10}[a-z])?", fullmatch=True)
CLOCKS, ANGLE, SMALL, WHOLE = decimals(0, 86399), decimals(0, 359), decimals(0.1, 9), st.integers(0, 99)
LATITUDES, LONGITUDES, FLAGS = decimals(-90, 90), decimals(-180, 180), st.booleans()
GAINS, PHASES = either(1, 375, -1500, 1e5, 2.5e-9, 3e12), either("P", "SH")
SAMPLES = st.builds(
    lambda digits, power: float(f"{digits}e{power}"), st.integers(-9999999, 9999999), st.integers(-20, 9)
)
ROOTS = several(st.builds(complex, SAMPLES, SAMPLES), 0, 7)
POLES_ZEROS = st.builds(PolesZeros, ROOTS, ROOTS, GAINS)
CALIBRATIONS = st.one_of(
    POLES_ZEROS,
    st.builds(responses.Constants, *[SMALL] * 5),
    st.builds(SampledResponse, arrays(SAMPLES).filter(any), SMALL),
)
EVENTS = st.builds(
    Event, either("640328", "000101", "491231"), decimals(0, 86399, 1), LATITUDES, LONGITUDES,
    st.integers(0, 700), decimals(0, 9.9, 1), st.integers(0, 999),
)  # fmt: skip
POINTS = st.tuples(st.integers(-9999999, 99999999), st.integers(-9999999, 99999999))
COMPONENTS = either("lpz", "lpn", "lve", "spz", "bbz", "baz")
TRACINGS = st.builds(
    digitiser.Tracing, CODES, COMPONENTS, either(1, 2, 3, 4), st.integers(1, 6), CLOCKS, GAINS,
    decimals(-999, 999), ANGLE, SMALL, SMALL, arrays(POINTS, 7, 7), arrays(POINTS),
)  # fmt: skip


@st.composite
def seismograms(draw):
    header = [draw(each) for each in (CODES, either(1, 2, 3, 4, 5, 7, 9), COMPONENTS, GAINS, CLOCKS)]
    place = {"latitude": draw(LATITUDES), "longitude": draw(LONGITUDES), "label": draw(WORDS)}
    if header[1] in (4, 5, 7):
        return dig.Seismogram(
            *header, draw(arrays(SAMPLES)), None, draw(either(1, 0.025, 0.0125)), draw(POLES_ZEROS), **place
        )
    amplitudes, times = draw(arrays(POINTS)).T
    return dig.Seismogram(*header, amplitudes, times / 100, **place)


@st.composite
def waveforms(draw):
    fields = (
        CODES,
        PHASES,
        either(1, 2, 3, 4, 5, 7),
        decimals(0, 180),
        ANGLE,
        GAINS,
        decimals(-99, 2000),
        WHOLE,
    )
    record = inv.Waveform(
        *map(draw, (*fields, arrays(SAMPLES, 0), either(0, 1, 0.0125), ANGLE, SMALL, ANGLE))
    )
    record = record._replace(derivatives=draw(either(0, 1, 2)))
    if draw(FLAGS):
        return record._replace(response=draw(CALIBRATIONS), response_file=f"{draw(st.uuids())}.rsp")
    return record._replace(response=draw(POLES_ZEROS) if record.instrument > 3 else None)


USES = st.builds(
    prm.Use, CODES, FLAGS, WHOLE, WHOLE, WHOLE, decimals(0, 9, 4), SMALL, either(0, 3000, 0.25), either(1, 2),
    either(0, 1, 7), either(1, -1), SMALL, WHOLE, WHOLE, WHOLE, WHOLE,
)  # fmt: skip
SOURCES = st.builds(
    prm.Source, *[ANGLE] * 7, either(0, -1.234e17), either(1e15, 9.8765e22),
    several(decimals(-1, 1, 4), 6, 6), several(decimals(-0.05, 1, 4), 1, 40),
    several(either(0, 0.25, 1), 14, 14),
)  # fmt: skip
LAYERS = several(SMALL).map(
    lambda steps: tuple(prm.Layer(round(top, 2), 6.5, 3.75, 2.875) for top in np.cumsum(steps))
)
PARAMETERS = st.builds(
    prm.Parameters, several(USES), several(SOURCES), LAYERS,
    st.tuples(*(SMALL.map(lambda value, kind=kind: kind._replace(tstar_s=value)) for kind in DATA_TYPES)),
    *[SMALL] * 4, *[FLAGS] * 4, WHOLE, SMALL, ANGLE, LATITUDES, WORDS, FLAGS, *[WHOLE] * 4,
    several(st.integers(-9, 99), 12, 12), several(WHOLE, 10, 10),
)  # fmt: skip


@st.composite
def source_rows(draw):
    def some(names, values, errors=None):
        errors = st.just(math.nan) if errors is None else st.just(math.nan) | errors
        return {name: summary.Estimate(draw(values), draw(errors)) for name in names}

    degrees, tenths, moments = decimals(0, 359, 0), decimals(0, 99, 1), either(1e15, 9.99e22)
    estimates = some(ANGLES, degrees, degrees) | some(summary.AXES, degrees) | some(["centroid_s"], tenths)
    estimates |= some([*PLACE, "duration_s"], tenths, tenths) | some(["moment_nm"], moments, moments)
    if draw(FLAGS):
        estimates |= some(TENSOR, decimals(-1, 1), decimals(0, 9)) | some(
            ["deviatoric_nm", "isotropic_nm"], moments
        )
    triangles = tuple(some(range(draw(st.integers(1, 18))), st.integers(-5, 100), WHOLE).values())
    return summary.SourceRows(
        *map(draw, (decimals(0, 86399, 1), LATITUDES, LONGITUDES, SMALL)), triangles, estimates
    )


VARIANCES, TENTHS = either(0, 1.23e-9, 9.87e20), decimals(0, 99, 1)
RECORD_ROWS = st.builds(
    summary.RecordRow, CODES, *[either(0, 1)] * 4, either("WWLP", "GDBP"), WHOLE, WHOLE, either(1, -1),
    *[TENTHS] * 5, SMALL, VARIANCES | st.just(math.nan), SMALL, SMALL, TENTHS, WHOLE, either("disp", "acce"),
)  # fmt: skip
TYPE_ROWS = st.builds(
    summary.TypeRow, either("WWLS", "GDSP"), WHOLE, WHOLE, SMALL, VARIANCES, VARIANCES, WHOLE
)
SUMMARIES = st.builds(
    summary.Summary, CODES, st.just("01-02-2003   04:05:06"), EVENTS,
    either((prm.Layer(0, 6.5, 3.7, 2.8),), (prm.Layer(0, 1.5, 0, 1.03), prm.Layer(4.5, 6, 3.4, 2.7))),
    several(RECORD_ROWS), several(TYPE_ROWS), several(ANGLE, 3, 3), several(source_rows(), 1, 2),
)  # fmt: skip


@given(several(TRACINGS))
def test_digitised_points_round_trip(stored, tracings):
    assert_alike(digitiser.read_tracings(stored(digitiser.tracing_lines(tracings))), tracings)


@given(EVENTS | st.none(), several(seismograms()))
def test_seismograms_round_trip(stored, event, records):
    assert_alike(dig.read_seismograms(stored(dig.seismogram_lines(event, records))), (event, records))


@given(EVENTS, several(waveforms()))
def test_waveforms_and_their_responses_round_trip(stored, event, records):
    for record in records:
        if record.response_file:
            stored(responses.response_lines(record.response), record.response_file)
    assert_alike(inv.read_waveforms(stored(inv.waveform_lines(event, records))), (event, records))


@given(PARAMETERS)
def test_parameters_round_trip(stored, parameters):
    assert_alike(prm.read_parameters(stored(prm.parameter_lines(parameters))), parameters)


@given(EVENTS, several(st.builds(atd.Arrival, CODES, PHASES, decimals(200, 2000), FLAGS), 0))
def test_arrivals_round_trip_across_midnight_too(stored, event, arrivals):
    assert_alike(atd.read_arrivals(stored(atd.arrival_lines(event, arrivals))), (event, arrivals))


@given(
    st.dictionaries(
        CODES.map(str.lower),
        st.tuples(
            decimals(-90, 90, 3), decimals(-180, 180, 4), st.integers(0, 9999), st.integers(0, 9), WORDS
        ),
        min_size=1,
    )
)
def test_stations_round_trip(stored, rows):
    sites = {code: stations.Site(code, *row) for code, row in rows.items()}
    found = stations.read_sites(stored(stations.site_lines(sites.values())))
    assert found == sites
    assert list(found) == sorted(sites)


@settings(max_examples=30)
@given(several(SUMMARIES, 1, 2))
def test_summaries_and_their_catalogue_round_trip(stored, summaries):
    assert_alike(summary.read_summary(stored(summary.summary_lines(summaries[0]))), summaries[0])
    entries = [hdr.entry_of(each) for each in summaries]
    found = hdr.read_entries(stored(line for entry in entries for line in hdr.entry_lines(entry)))
    assert [each[:2] for each in found] == [each[:2] for each in entries]
    pairs = zip(
        *([source for entry in each for source in entry.sources] for each in (found, entries)), strict=True
    )
    for read, written in pairs:
        assert_alike(read, {name: written[name] for name in read})
