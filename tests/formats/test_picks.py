"""The same two events in every format of picks, as people save them and as they break them."""

import gzip
import random
import re
from datetime import UTC, datetime, timedelta

import numpy as np
import pytest
from numpy.testing import assert_allclose

from seisbatch import InputError, read_picks

STATIONS = "ALFA -41.1 174.2 120\nBRAV -41.4 174.6 35\nCHAR -41.6 174.1 -80\n"
# The second event's picks run past midnight and into a new year.
ORIGINS = [datetime(2019, 3, 4, 5, 6, 7, 800000, UTC), datetime(2019, 12, 31, 23, 59, 58, 500000, UTC)]
PLACES = [[-41.25, 174.5, 12.5], [-41.5, 174.25, 7.0]]
PICKS = [
    (0, "ALFA", "P", 2.5),
    (0, "ALFA", "S", 4.25),
    (0, "BRAV", "P", 3.75),
    (1, "BRAV", "P", 1.25),
    (1, "CHAR", "S", 6.5),
]

HYPODD = """\
# 2019 3 4 5 6 7.80 -41.25 174.50 12.5 1.1 0.0 0.0 0.0 71
ALFA 2.50 1.0 P
ALFA 4.25 1.0 S
BRAV 3.75 1.0 P
# 2019 12 31 23 59 58.50 -41.50 174.25 7.0 1.4 0.0 0.0 0.0 72
BRAV 1.25 1.0 P
CHAR 6.50 1.0 S
"""
REAL = """\
71 2019 03 04 05:06:07.800 18367.8 0.1 -41.25 174.50 12.5 1.1
NZ ALFA P 18370.30 2.50
NZ ALFA S 18372.05 4.25
NZ BRAV P 18371.55 3.75
72 2019 12 31 23:59:58.500 86398.5 0.1 -41.50 174.25 7.0 1.4
NZ BRAV P 86399.75 1.25
NZ CHAR S 86405.00 6.50
"""
TOMOATT = """\
0 2019 3 4 5 6 7.80 -41.25 174.50 12.5 1.1 3 71
0 0 ALFA -41.1 174.2 120.0 P 2.50
0 1 ALFA -41.1 174.2 120.0 S 4.25
0 2 BRAV -41.4 174.6 35.0 P 3.75
1 2019 12 31 23 59 58.50 -41.50 174.25 7.0 1.4 2 72
1 0 BRAV -41.4 174.6 35.0 P 1.25
1 1 CHAR -41.6 174.1 -80.0 S 6.50
"""
NONLINLOC = """\
ALFA ? HHZ i P U 20190304 0506 10.30 GAU 0.1 -1 -1 -1
ALFA ? HHN e S ? 20190304 0506 12.05 GAU 0.1 -1 -1 -1
BRAV ? HHZ i P D 20190304 0506 11.55 GAU 0.1 -1 -1 -1

BRAV ? HHZ i P U 20191231 2359 59.75 GAU 0.1 -1 -1 -1
CHAR ? HHE e S ? 20200101 0000 5.00 GAU 0.1 -1 -1 -1
"""
TABLE = """\
event_id,station,phase,time,origin_time,event_lat,event_lon,event_depth_km
71,ALFA,P,2019-03-04T05:06:10.30,2019-03-04T05:06:07.8,-41.25,174.50,12.5
71,ALFA,S,2019-03-04T05:06:12.05,2019-03-04T05:06:07.8,-41.25,174.50,12.5
71,BRAV,P,2019-03-04T05:06:11.55,2019-03-04T05:06:07.8,-41.25,174.50,12.5
72,BRAV,P,2019-12-31T23:59:59.75,2019-12-31T23:59:58.5,-41.50,174.25,7.0
72,CHAR,S,2020-01-01T00:00:05.00,2019-12-31T23:59:58.5,-41.50,174.25,7.0
"""
VELEST = """\
19 3 4  5 6  7.80 41.2500S 174.5000E  12.50   1.10
ALFAP0  2.50ALFAS0  4.25BRAVP0  3.75

191231 2359 58.50 41.5000S 174.2500E   7.00   1.40
BRAVP0  1.25CHARS0  6.50

9999
"""
HYPOINVERSE = """\
201903040506 78041S1500174E3000 1250
ALFA NZ  HHZ IPU0201903040506 1030        1205ES 0
BRAV NZ  HHZ IPD0201903040506 1155           0   0
$ a shadow card
                                                                      71
201912312359585041S3000174E1500  700
BRAV NZ  HHZ IPU0201912312359 5975           0   0
CHAR NZ  HHE    4201912312359    0        6500ES 0
                                                                      72
"""
HYPOINVERSE_TWO_DIGITS = """\
1903040506 78041S1500174E3000 1250
ALFAIPU0 1903040506 1030        1205ES 0
BRAVIPD0 1903040506 1155
                                                                      71
1912312359585041S3000174E1500  700
BRAVIPU0 1912312359 5975
CHAR   4 1912312359    0        6500ES 0
"""


def nordic(titles, first_picks, second_picks):
    heads = (" 2019  3 4 0506  7.8 L -41.250 174.500 12.5", " 2019 1231 2359 58.5 L -41.500 174.250  7.0")
    return "".join(
        f"{head:79}1\n{titles:79}7\n" + "".join(f"{pick:80}\n" for pick in picks) + "\n"
        for head, picks in zip(heads, (first_picks, second_picks), strict=True)
    )


NORDIC = nordic(
    " STAT SP IPHASW D HRMM SECON",
    [
        " ALFA HZ IP        5 6 10.30",
        " ALFA HN ES        5 6 12.05",
        " ALFA HZ  IAML     5 6 12.90",
        " BRAV HZ IPg       5 6 11.55",
    ],
    [" BRAV HZ IP       2359 59.75", " CHAR HE ES       24 0  5.00"],
)
NORDIC_NEW = nordic(
    " STAT COM NTLO IPHASE   W HHMM SS.SSS",
    [
        " ALFA HHZ NZ   IP         0506 10.300",
        " ALFA HHN NZ   ES         0506 12.050",
        " BRAV HHZ NZ10 IP         0506 11.550",
    ],
    [" BRAV HHZ NZ10 IP         2359 59.750", " CHAR HHE NZ   ES         0000  5.000"],
)


def quakeml():
    def value(name, content):
        return f"<{name}><value>{content}</value></{name}>"

    def time(moment):
        return value("time", f"{moment:%Y-%m-%dT%H:%M:%S.%f}Z")

    lines = [
        '<q:quakeml xmlns:q="http://quakeml.org/xmlns/quakeml/1.2" xmlns="http://quakeml.org/xmlns/bed/1.2">',
        '<eventParameters publicID="smi:local/all">',
    ]
    for index, (origin, (latitude, longitude, depth)) in enumerate(zip(ORIGINS, PLACES, strict=True)):
        place = value("latitude", latitude) + value("longitude", longitude) + value("depth", 1000 * depth)
        lines.append(f'<event publicID="smi:local/{71 + index}">')
        lines.append(f'<origin publicID="smi:local/origin{index}">{time(origin)}{place}</origin>')
        lines += [
            f'<pick publicID="smi:local/pick{row}">{time(origin + timedelta(seconds=seconds))}'
            f'<waveformID networkCode="NZ" stationCode="{code}"/><phaseHint>{phase}</phaseHint></pick>'
            for row, (event, code, phase, seconds) in enumerate(PICKS)
            if event == index
        ]
        lines.append("</event>")
    return "\n".join([*lines, "</eventParameters></q:quakeml>\n"])


FREE = {"hypoDD": HYPODD, "REAL": REAL, "TomoATT": TOMOATT, "NonLinLoc": NONLINLOC, "table": TABLE}
FIXED = {
    "VELEST": VELEST,
    "Hypoinverse": HYPOINVERSE,
    "old Hypoinverse": HYPOINVERSE_TWO_DIGITS,
    "Nordic": NORDIC,
    "new Nordic": NORDIC_NEW,
}
SAMPLES = FREE | FIXED | {"QuakeML": quakeml()}

HABITS = {
    "clean": (SAMPLES, str.encode),
    "gzip": (SAMPLES, lambda text: gzip.compress(text.encode())),
    "CRLF": (SAMPLES, lambda text: text.replace("\n", "\r\n").encode()),
    "BOM": (SAMPLES, lambda text: text.encode("utf-8-sig")),
    "UTF-16": (SAMPLES, lambda text: text.encode("utf-16")),
    "trimmed": (SAMPLES, lambda text: re.sub(" +\n", "\n", text).rstrip().encode()),
    "padded": (SAMPLES, lambda text: ("\n" + text.replace("\n", "  \n") + "\n\n").encode()),
    "lower case": (FREE | FIXED, lambda text: text.lower().encode()),
    "tabs": (FREE, lambda text: re.sub("[ ,]", "\t", text).encode()),
    "D exponents": (FREE, lambda text: re.sub(r"(?<![:\d])(\d+\.\d+)", r"\1D+00", text).encode()),
    "comment": (FREE, lambda text: ("# station time weight phase\n" * (text != TABLE) + text).encode()),
    "double spaced": (
        ["hypoDD", "REAL", "TomoATT", "table", "VELEST", "Hypoinverse"],
        lambda text: text.replace("\n", "\n\n").encode(),
    ),
    "events run together": (
        ["VELEST", "Hypoinverse", "old Hypoinverse", "Nordic", "new Nordic"],
        lambda text: re.sub(r"\n( +7[12])?\n", "\n", text).encode(),
    ),
    "semicolons": (["table"], lambda text: text.replace(",", ";").replace(".", ",").encode()),
}


@pytest.fixture
def read(tmp_path):
    def read(content, stations=STATIONS, **options):
        (tmp_path / "picks").write_bytes(content if isinstance(content, bytes) else content.encode())
        (tmp_path / "stations").write_text(stations or "")
        return read_picks(tmp_path / "picks", stations and tmp_path / "stations", **options)

    return read


def labels(picks):
    codes, phases = picks.stations.code[picks.station].tolist(), ["PS"[phase] for phase in picks.phase]
    return list(zip(picks.event.tolist(), codes, phases, strict=True))


@pytest.mark.parametrize(
    ("name", "habit"), [(name, habit) for habit, (names, _) in HABITS.items() for name in names]
)
def test_every_format_gives_the_same_picks_however_it_is_saved(read, caplog, name, habit):
    picks = read(HABITS[habit][1](SAMPLES[name]))
    events = picks.events
    assert labels(picks) == [pick[:3] for pick in PICKS]
    arrivals = [ORIGINS[event].timestamp() + seconds for event, _, _, seconds in PICKS]
    # Seconds after 1970 are rounded to a quarter of a microsecond.
    assert_allclose(events.time[picks.event] + picks.time_s, arrivals, rtol=0, atol=1e-6)
    assert_allclose(picks.weight, 0.1**-2)
    places = np.column_stack([events.latitude, events.longitude, events.depth_km])
    if name == "NonLinLoc":
        assert np.isnan(places).all()
    else:
        assert_allclose(places, PLACES)
        assert_allclose(events.time, [origin.timestamp() for origin in ORIGINS], rtol=0, atol=1e-6)
    assert not caplog.text


@pytest.mark.parametrize("name", ["hypoDD", "REAL", "TomoATT", "table", "QuakeML"])
def test_events_keep_their_names(read, name):
    assert read(SAMPLES[name]).events.name.tolist() == ["71", "72"]


@pytest.mark.parametrize("name", [*FREE, "VELEST", "QuakeML"])
def test_long_codes_are_told_apart_by_their_ends(read, name):
    def lengthened(text):
        return text.replace("ALFA", "BOREHOLE-NORTH-01").replace("BRAV", "BOREHOLE-NORTH-02")

    picks = read(lengthened(SAMPLES[name]), lengthened(STATIONS))
    assert labels(picks) == [(event, lengthened(code), phase) for event, code, phase, _ in PICKS]


def test_tomoatt_holds_its_stations_and_other_formats_need_a_list(read):
    stations = read(TOMOATT, None).stations
    assert stations.code.tolist() == ["ALFA", "BRAV", "CHAR"]
    assert_allclose(stations.depth_km, [-0.12, -0.035, 0.08])
    with pytest.raises(InputError, match="does not say where its stations are; give a list"):
        read(HYPODD, None)


@pytest.mark.parametrize(
    ("text", "error_s"),
    [
        (HYPODD.replace("4.25 1.0", "4.25 -0.5"), 0.4),
        (TOMOATT.replace("S 4.25", "S 4.25 0.25"), 0.4),
        (VELEST.replace("ALFAS0", "ALFAS2"), 0.8),
        (VELEST.replace("ALFAS0", "ALFAS4"), np.inf),
        (HYPOINVERSE.replace("1205ES 0", "1205ES 1"), 0.4),
        (NORDIC.replace("HN ES    ", "HN ES   3"), 0.8),
        (NONLINLOC.replace("12.05 GAU 0.1", "12.05 GAU 0.05"), 0.05),
    ],
    ids=lambda value: "" if isinstance(value, str) else None,
)
def test_weights_and_classes_scale_the_error_of_the_best_picks(read, text, error_s):
    assert_allclose(read(text, pick_error_s=(0.1, 0.2)).weight[:2], [0.1**-2, error_s**-2])


def test_a_table_of_events_gives_the_origins(read, tmp_path):
    events = tmp_path / "events"
    events.write_text("event_id,time,lat,lon,depth(m)\n71,2019-03-04 06:06:07.8+01:00,-41.25,174.5,12500\n")
    picks = read("".join(",".join(row.split(",")[:4]) + "\n" for row in TABLE.split()), events=events)
    assert_allclose(picks.events.depth_km, [12.5, np.nan])
    assert_allclose(picks.time_s, [2.5, 4.25, 3.75, 0, 5.25], rtol=0, atol=1e-6)


def test_a_network_chooses_between_stations_of_one_name(read, caplog):
    stations = "AU.ALFA -30 140\n" + STATIONS.replace("ALFA", "NZ.ALFA")
    assert labels(read(REAL, stations))[0] == (0, "NZ.ALFA", "P")
    assert labels(read(HYPODD, stations))[0] == (0, "BRAV", "P")
    assert "2 picks (lines 2, 3) left out for 1 station" in caplog.text


def test_a_small_letter_after_capitals_names_another_site(read):
    assert labels(read(HYPODD.lower()))[0] == (0, "ALFA", "P")
    assert labels(read(HYPODD, STATIONS.replace("ALFA", "ALFa")))[0] == (0, "BRAV", "P")


@pytest.mark.parametrize(
    ("added", "report"),
    [
        (
            "ZULU 2.0 1.0 P\nZULU 3.0 1.0 S\nYANK 2.0 1.0 P\n",
            r"3 picks \(lines 8, 9, 10\) left out for 2 stations not in the list.*'ZULU', 'YANK'",
        ),
        ("BRAV 1.0 0.5 P\nCHAR 6.6 1.0 Sg\n", r"2 picks \(lines 8, 9\) left out as duplicates"),
        ("BRAV 1.0 1.0 S\n", r"1 pick \(line 8\) left out for S at or before P"),
        ("BRAV 9.0 1.0 PmP\n" * 7, r"7 picks \(lines 8, 9, 10, 11, 12, \.\.\.\) left out for phases.*'PmP'"),
    ],
    ids=["unknown stations", "duplicates", "S before P", "later phases"],
)
def test_what_is_left_out_is_reported_with_counts_and_lines(read, caplog, added, report):
    assert read(HYPODD + added).time_s.tolist() == [pick[3] for pick in PICKS]
    (message,) = caplog.messages
    assert re.search(f"picks: {report}", message)


BROKEN = [
    ("hypoDD", "4.25", "4.2S", r"line 3: the travel time is '4.2S'; replace it"),
    ("hypoDD", "4.25", "nan", r"line 3: the travel time is 'nan'; replace it"),
    ("hypoDD", "4.25 1.0", "4,25 1,0", r"line 3: '4,25 1,0' .*; write decimal points"),
    ("hypoDD", "4.25 1.0", "4.25", r"line 3: 'ALFA 4.25 S' is not a pick.*; give the station"),
    ("hypoDD", "12 31", "11 31", r"line 5: '# 2019 11 31 .* no possible date and time; check"),
    ("hypoDD", "# 2019 12", "2019 12", r"line 5: '2019 12 31 .* is not a pick.*; give"),
    ("hypoDD", "# 2019 12", "# 2O19 12", r"line 5: '# 2O19 12 .* is not a whole event's line; give"),
    ("hypoDD", "-41.50 174.25", "174.25 -41.50", r"line 5: latitude 174.25, .*; give degrees and km"),
    ("hypoDD", " 12.5 ", " 12500 ", r"line 1: .* depth 12500 .*; give degrees and km"),
    ("REAL", "23:59:58", "23.59.58", r"line 5: '72 2019 .* is not a pick.*; give"),
    ("TomoATT", "1 2019 12", "1 19 12", r"line 5: '1 19 12 .* is not a pick.*; give"),
    ("NonLinLoc", "20200101", "20190101", r"line 6: this pick is -3.1536e\+07 s from .*; check the two"),
    ("NonLinLoc", "5.00 GAU 0.1", "5.00 GAU -0.1", r"line 6: -0.1 cannot be a pick's error.*; give 0"),
    ("VELEST", "  6.50", "  6,50", r"line 5: 'CHARS0 6,50' is not a pick.*; give a station"),
    ("Hypoinverse", "5975", "59x5", r"line 7: the second of P is '59x5' in columns 30 to 34; put one"),
    ("Hypoinverse", "1030        ", "1030\t", r"line 2: 'ALFA NZ .* has tabs.*; replace them"),
    ("Nordic", "ES        5", "ES\t5", r"line 4: 'ALFA HN .* has tabs.*; replace them"),
    ("Nordic", "59.75", "59,75", r"line 10: the second is '59,75' in columns 23 to 28; write decimal points"),
    (
        "table",
        "2020-01-01T",
        "01/02/2020 ",
        r"line 6: '01/02/2020 00:00:05.00' may have the day .*; write",
    ),
    ("table", "00:00:05.00", "00:00", r"line 6: '2020-01-01T00:00' has no seconds; write it"),
    ("table", "2020-01-01T00:00:05.00", "", r"line 6: the time is blank; give one"),
    ("table", "event_id,station,phase,time", "event_id,station,phase,when", r"line 1: picks need .*; add"),
    ("QuakeML", "-41.5<", "-141.5<", r"event 72: latitude -141.5, .*; give degrees"),
]


@pytest.mark.parametrize(("name", "old", "new", "message"), BROKEN)
def test_an_error_names_the_file_line_value_and_cure(read, name, old, new, message):
    with pytest.raises(InputError, match=f"picks, {message}"):
        read(SAMPLES[name].replace(old, new))


UNUSABLE = {
    "is not in a known format of picks; give hypoDD": STATIONS,
    "is binary": b"\x01\x02\x00\x03",
    "damaged or cut short": gzip.compress(HYPODD.encode())[:-12],
    "cannot be read as QuakeML": SAMPLES["QuakeML"][:400],
    "no P or S picks at known stations": re.sub("[A-Z]{4}", "ZULU", HYPODD),
    "a blank line ends an event": NONLINLOC.replace("\n", "\n\n"),
    "a spreadsheet's days": "event,station,phase,time\n1,ALFA,P,43528.212619\n1,ALFA,S,43528.212639\n",
    "only teleseisms": "event,station,phase,residual_s\n1,ALFA,P,0.2\n",
}


@pytest.mark.parametrize("message", UNUSABLE)
def test_files_that_hold_no_usable_picks(read, message):
    with pytest.raises(InputError, match=f"picks.*{message}"):
        read(UNUSABLE[message])


def mutated(text, chance):
    scraps = [*' \n\t#,;:."->0', "", "nan", "1e999", "1e308", "9" * 20, "é", "²", "\n\n"]
    for _ in range(chance.randint(1, 3)):
        start = chance.randrange(len(text) + 1)
        text = text[:start] + chance.choice(scraps) + text[start + chance.choice([0, 1, 1, 4, 40]) :]
    return text


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize("name", SAMPLES)
def test_a_damaged_file_gives_sound_picks_or_an_input_error(read, tmp_path, name):
    chance, refusals, trials = random.Random(name), [], 150
    for _ in range(trials):
        try:
            picks = read(mutated(SAMPLES[name], chance))
        except InputError as error:
            refusals.append(str(error))
        else:
            assert np.isfinite([picks.time_s, picks.weight, picks.events.time[picks.event]]).all()
            assert len(set(labels(picks))) == len(picks)
    assert 0 < len(refusals) < trials
    assert all(str(tmp_path) in message and "\n" not in message for message in refusals)
