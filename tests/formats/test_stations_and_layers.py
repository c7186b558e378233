"""The lists of stations and the 1-D models that go with picks."""

import gzip
import random
import re

import numpy as np
import pytest
from numpy.testing import assert_allclose
from support.models import MODEL_TEXT

from seisbatch import InputError
from seisbatch.formats.picks.layers import read_layers
from seisbatch.formats.picks.stations import read_station_list

STATIONS = {
    "hypoDD": "ALFA -41.1 174.2 120\nBRAV 41.4 -74.6 -35\n",
    "table": "station,latitude,longitude,elevation_m\nALFA,-41.1,174.2,120\nBRAV,41.4,-74.6,-35\n",
    "boreholes": "#code lon lat elevation_km burial_m\nALFA 174.2 -41.1 0.12 0\nBRAV -74.6 41.4 0.1 135\n",
    "depths": "name lat lon depth_km\nALFA -41.1 174.2 -0.12\nBRAV 41.4 -74.6 0.035\n",
    "NonLinLoc": "GTSRCE ALFA LATLON -41.1 174.2 0 0.12\nGTSRCE BRAV LATLON 41.4 -74.6 0.135 0.1\n",
    "VELEST": "(a4,f7.4,a1,1x,f8.4,a1,1x,i4)\nALFA41.1000S 174.2000E  120\nBRAV41.4000N  74.6000W  -35\n",
}
LAYERS = {
    "bare": "-1.0 5.0 2.9\n4.0 6.0 2.9\n9.0 6.0 3.5\n",
    "titled": "vp,vs,top_km\n5.0,2.9,-1.0\n6.0,2.9,4.0\n6.0,3.5,9.0\n",
    "VELEST model": "Title\n 2 vel,depth\n 5.0 -1.0 1.0 P\n 6.0 4.0 1.0\n 2\n 2.9 -1.0 1.0\n 3.5 9.0 1.0\n",
}
HABITS = {
    "clean": str.encode,
    "gzip": lambda text: gzip.compress(text.encode()),
    "Windows": lambda text: text.replace("\n", "\r\n").encode("utf-8-sig"),
    "lower case": lambda text: text.lower().encode(),
    "double spaced": lambda text: ("\n" + text.replace("\n", "\n\n")).encode(),
    "tabs": lambda text: re.sub("[ ,]", "\t", text).encode(),
    "D exponents": lambda text: re.sub(r"(\d\.\d+)", r"\1D+00", text).encode(),
}


@pytest.fixture
def saved(tmp_path):
    def saved(content):
        (tmp_path / "input").write_bytes(content if isinstance(content, bytes) else content.encode())
        return tmp_path / "input"

    return saved


def places(stations):
    return np.column_stack([stations.latitude, stations.longitude, stations.depth_km])


@pytest.mark.parametrize(
    ("name", "habit"),
    [
        (name, habit)
        for name in STATIONS
        for habit in HABITS
        if name != "VELEST" or habit not in ("tabs", "D exponents")
    ],
)
def test_every_list_gives_the_same_stations(saved, name, habit):
    stations = read_station_list(saved(HABITS[habit](STATIONS[name])))
    assert np.char.upper(stations.code).tolist() == ["ALFA", "BRAV"]
    assert_allclose(places(stations), [[-41.1, 174.2, -0.12], [41.4, -74.6, 0.035]])


def test_stationxml_puts_the_sensor_below_the_ground(saved):
    from obspy.core.inventory import Channel, Inventory, Network, Station

    station = Station("ALFA", -41.1, 174.2, 120, [Channel("HHZ", "", -41.1, 174.2, 70, 50)])
    Inventory([Network("NZ", [station])]).write(str(path := saved("")), "STATIONXML")
    stations = read_station_list(path)
    assert stations.code.tolist() == ["NZ.ALFA"]
    assert_allclose(places(stations), [[-41.1, 174.2, -0.07]])


@pytest.mark.parametrize(
    "text",
    [
        "code lat lon p_correction_s s_correction_s\nALFA 1 2 0.12 -0.34\n",
        "(a4,f7.4,a1,1x,f8.4,a1,1x,i4,1x,i1,1x,i3,1x,f5.2,2x,f5.2)\n"
        "ALFA 1.0000N   2.0000E    0 1   1  0.12  -0.34",
    ],
)
def test_station_corrections(saved, text):
    assert read_station_list(saved(text)).corrections_s.tolist() == [[0.12, -0.34]]


def test_a_station_that_is_listed_again_keeps_its_first_place(saved, caplog):
    stations = read_station_list(saved(STATIONS["hypoDD"] + "BRAV 41.4 -74.6 -35\nALFA -41.2 174.2 120\n"))
    assert stations.latitude.tolist() == [-41.1, 41.4]
    assert "'ALFA' is on line 4" in caplog.text


@pytest.mark.parametrize(
    ("name", "old", "new", "message"),
    [
        ("hypoDD", "41.4 -74.6", "41,4 -74,6", "line 2: '41,4 -74,6 -35' .*; write decimal points"),
        ("hypoDD", "41.4 -74.6", "41 24.0 -74 36.0", "line 2: '41 24.0 -74 36.0 -35' has more values"),
        ("hypoDD", "-41.1 174.2", "174.2 -41.1", "line 1: the station 'ALFA' has latitude 174.2.*; give"),
        ("table", "elevation_m", "elevation_ft", "line 1: the unit of 'elevationft' .*; give elevation_m"),
        ("table", "41.4", "", "line 3: the latitude is ''; give one number"),
        ("boreholes", "burial_m", "depth_km", "line 2: depth_km is 0, and .* -0.12 km .*; remove one"),
        ("depths", "depth_km", "depth", "line 1: the column depth has no unit; call it"),
        ("NonLinLoc", "BRAV LATLON", "BRAV XYZ", "line 2: .* is not in degrees; give"),
        ("VELEST", "BRAV", "BRAVO", "line 3: 'BRAVO41.* lacks N or S in column 12.*; align"),
        ("VELEST", "W  -35", "W\t-35", "line 3: .* has tabs.*; replace"),
    ],
)
def test_errors_in_lists_of_stations(saved, name, old, new, message):
    with pytest.raises(InputError, match=f"input, {message}"):
        read_station_list(saved(STATIONS[name].replace(old, new)))


def layers(model):
    return np.column_stack([model.tops_km, model.vp, model.vs]).tolist()


@pytest.mark.parametrize("habit", HABITS)
@pytest.mark.parametrize("name", LAYERS)
def test_every_model_gives_the_same_layers(saved, name, habit):
    model = read_layers(saved(HABITS[habit](LAYERS[name])))
    assert layers(model) == [[-1, 5, 2.9], [4, 6, 2.9], [9, 6, 3.5]]


def test_the_thicknesses_of_model96_become_tops(saved):
    assert layers(read_layers(saved(MODEL_TEXT))) == [[0, 4.8, 2.7], [4.5, 6.3, 3.6]]


def test_a_ratio_is_for_models_without_s_speeds(saved):
    assert layers(read_layers(saved("0 5\n4 6\n"), 2)) == [[0, 5, 2.5], [4, 6, 3]]
    with pytest.raises(InputError, match="lacks S speeds; give the ratio"):
        read_layers(saved("0 5\n4 6\n"))
    with pytest.raises(InputError, match="has S speeds; remove"):
        read_layers(saved(LAYERS["bare"]), 1.73)


@pytest.mark.parametrize(
    ("name", "old", "new", "message"),
    [
        ("bare", "9.0", "3.0", "line 3: .*3.*; "),
        ("bare", "6.0 3.5", "3.5 6.0", "line 3: Vs 6 km/s is not below Vp; check the order"),
        ("titled", "5.0", "#DIV/0!", "line 2: '#DIV/0!' is a spreadsheet's error; replace"),
        ("titled", "3.5", "3.S", "line 4: the Vs is '3.S'; replace"),
        ("VELEST model", "\n 2\n", "\n 3\n", "line 5: this says 3 layers, and 2 lines follow; make"),
        ("VELEST model", "\n 2\n", "\n 1\n", "line 7: '3.5 9.0 1.0' follows the last layer of S; check"),
    ],
)
def test_errors_in_models(saved, name, old, new, message):
    with pytest.raises(InputError, match=f"input, {message}"):
        read_layers(saved(LAYERS[name].replace(old, new)))


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize("name", STATIONS | LAYERS)
def test_a_damaged_file_gives_finite_values_or_an_input_error(saved, name):
    chance, refusals, trials = random.Random(name), 0, 150
    scraps = [*' \n\t#,;."-0', "", "nan", "1e999", "1e308", "9" * 20, "é"]
    for _ in range(trials):
        text = (STATIONS | LAYERS)[name]
        start = chance.randrange(len(text))
        path = saved(text[:start] + chance.choice(scraps) + text[start + chance.choice([0, 1, 4, 40]) :])
        try:
            values = layers(read_layers(path)) if name in LAYERS else places(read_station_list(path))
        except InputError:
            refusals += 1
        else:
            assert np.isfinite(values).all()
    assert 0 < refusals < trials
