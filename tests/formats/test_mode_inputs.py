import gzip

import numpy as np
import obspy
import pytest
from hypothesis import given
from hypothesis import strategies as st
from obspy.core import inventory
from support.commands import DATA
from support.minos import assert_same_shapes

from seisbatch import (
    Earthquake,
    InputError,
    RadialModel,
    SeisbatchError,
    Station,
    normal_modes,
    read_radial_model,
)
from seisbatch.earth.profile import Profile
from seisbatch.formats.card_deck import card_deck_text
from seisbatch.formats.events import read_events
from seisbatch.formats.fortran import e13_7_fields, e_format
from seisbatch.formats.ipg import read_ipg
from seisbatch.formats.stations import read_stations
from seisbatch.formats.yannos_dat import read_yannos

DECK = """A small planet
 1 1.0 1
 6 2 4 0
      0. 13000.00 11000.00  3500.00   1300.0     85.0 11000.00  3500.00  1.00000
1200000. 12700.00 10900.00  3400.00   1300.0     85.0 10900.00  3400.00  1.00000
1200000. 12000.00 10000.00     0.00  57823.0      0.0 10000.00     0.00  1.00000
3400000. 10000.00  8000.00     0.00  57823.0      0.0  8000.00     0.00  1.00000
3400000.  5500.00 13700.00  7200.00 100000.0    312.0 13800.00  7300.00  0.95000
6000000.  3300.00  8000.00  4500.00 100000.0    312.0  8100.00  4600.00  0.90000
"""
POLYNOMIAL = """Two shells
 0 1.0 0
 2 0 3 2000
 3 0 1000
  6.50000  0.00000 -2.00000  0.00000  0.00000
  5.00000-10.00000 20.00000  0.00000  0.00000
  0.00000  0.00000  0.00000  0.00000  0.00000
  50000.0  0.00000  0.00000  0.00000  0.00000
  0.00000  0.00000  0.00000  0.00000  0.00000
 2 1000 2000
  3.00000
  8.00000 -1.00000
  4.00000
  0.00000
    300.0
"""
ND = """0 5.8 3.2 2.6 1400 600
20 5.8 3.2 2.6 1400 600
mantle
20 8.0 4.5 3.3 180 80
1000 11.0 6.0 4.5 700 300
outer-core
1000 8.0 0 10.0 57822 0
2000 9.0 0 11.0 57822 0
"""
CMT = """ PDEW2004 12 26  0 58 53.50   3.3000   95.7800  10.0 8.9 8.9 OFF W COAST OF NORTHERN SUMATRA
event name:     122604A
time shift:    139.0000
half duration:  95.0000
latitude:        3.0900
longitude:      94.2600
depth:          28.6000
Mrr:       1.040000e+29
Mtt:      -4.270000e+28
Mpp:      -6.100000e+28
Mrt:       2.980000e+29
Mrp:      -2.400000e+29
Mtp:       4.260000e+28
"""
SOURCES = """#count
1
#stack
.true.
#rows
01 QUAKE    1.04e+19 -0.43e+19 -0.61e+19  2.98e+19 -2.40e+19  0.43e+19  10.00 -03.30 -95.94 020.00
"""
RECEIVERS = "#count\n2\n#rows\n1090  32.889 -117.105\n_AAK -42.639  74.494\n"
TABLE = "name,latitude,longitude\n1090,32.889,-117.105\n_AAK,-42.639,74.494\n"
YANNOS = "".join(
    f"#\n{value}\n" for value in ("prem", "per", "fct", 3, "1E-10 1E-10 10.", "0 9 0.1 5. 30")
) + ("##\n#\n2\n#\n0. 1.\n2. 3.\n##\n" + "#\nF\n" * 3 + "#\nT\n" * 7 + "#\nipg\n#\n0.0001\n#\n0\n")


def model_values(path):
    return {name: values.tolist() for name, values in read_radial_model(path).columns().items()}


READERS = {
    "deck": (DECK, model_values),
    "polynomial": (POLYNOMIAL, model_values),
    "model.nd": (ND, model_values),
    "CMTSOLUTION": (CMT, lambda path: repr(read_events(path)).lower()),
    "sources.dat": (SOURCES, lambda path: repr(read_events(path)).lower()),
    "receivers.dat": (RECEIVERS, lambda path: repr(read_stations(path)).lower()),
    "stations.csv": (TABLE, lambda path: repr(read_stations(path)).lower()),
    "yannos.dat": (YANNOS, lambda path: repr(read_yannos(path)[:-1]).lower()),
}
HABITS = {
    "CRLF and a BOM": lambda text: text.replace("\n", "\r\n").encode("utf-8-sig"),
    "UTF-16": lambda text: text.encode("utf-16"),
    "blank lines": lambda text: ("\n" + text.replace("\n", "\n\n")).encode(),
    "no last newline": lambda text: text.rstrip().encode(),
    "capitals": lambda text: text.upper().encode(),
    "D exponents": lambda text: text.replace("e+", "D+").replace("E-", "d-").encode(),
    "tabs": lambda text: "\n".join(
        row if "-10.0" in row else "\t".join(row.split()) for row in text.split("\n")
    ).encode(),
}


def written(folder, name, text):
    (folder / name).write_bytes(text if isinstance(text, bytes) else text.encode())
    return folder / name


@pytest.mark.parametrize("habit", HABITS)
@pytest.mark.parametrize("name", READERS)
def test_files_as_people_save_them(tmp_path, name, habit):
    text, read = READERS[name]
    expected = read(written(tmp_path, name, text))
    assert read(written(tmp_path, name, HABITS[habit](text))) == expected


@pytest.mark.parametrize("name", READERS)
@given(data=st.data())
def test_a_damaged_file_is_read_or_refused(tmp_path_factory, name, data):
    text, read = READERS[name]
    start = data.draw(st.integers(0, len(text)))
    end = data.draw(st.integers(start, min(start + 30, len(text))) | st.just(len(text)))
    noise = data.draw(st.sampled_from(["", "\n", " nan ", "-", "1e999", "9" * 30, '"', ":", ",", "é"]))
    path, message = written(tmp_path_factory.getbasetemp(), name, text[:start] + noise + text[end:]), name
    try:
        read(path)
    except SeisbatchError as error:
        message = str(error)
    assert name in message


@pytest.mark.parametrize(
    ("name", "old", "new", "message"),
    [
        (
            "deck",
            "3400000.  5500",
            "3300000.  5500",
            "line 8: the radius 3300 km is less than the one before",
        ),
        (
            "deck",
            " 6 2 4 0",
            " 6 2 5 0",
            "line 3: nic and noc are 2 and 5, but by vsv the fluid core has knots 3 to 4; write 2 and 4",
        ),
        ("deck", " 6 2 4 0", " 6 2 4 2", "line 3: nocean is 2, but by vsv the ocean has 0"),
        ("deck", " 6 2 4 0", " 7 2 4 0", "this says 7 knots, and 6 rows follow"),
        ("deck", " 6 2 4 0", " 5 2 4 0", "this says 5 knots, and 6 rows follow"),
        ("deck", "3400000.  5500", "3500000.  5500", "line 8: vsv goes between solid and fluid"),
        ("deck", "  8000.00  4500.00", "  4500.00  8000.00", "line 9: .* not those of a stable solid"),
        ("deck", "0.0  8000.00", "0.0  8100.00", "line 7: vph is 8.1 km/s in a fluid"),
        ("deck", "     85.0 11000", "    0.012 11000", "line 4: q_mu is 0.012; give Q and not 1/Q"),
        ("deck", " 12700.00", "      nan", "line 5: .*nan"),
        ("polynomial", " 2 1000 2000", " 2 1100 2000", "line 10: .* must go upwards from 1000 km"),
        ("polynomial", "    300.0\n", "", "ends before the Qmu of region 2"),
        ("model.nd", "1000 11.0", "10 11.0", "line 5: the depth 10 km is less"),
        ("model.nd", "20 8.0 4.5 3.3 180 80", "20 8.0 4.5 3.3", "line 4: .* add Qp Qs"),
        ("CMTSOLUTION", "Mtp:       4.260000e+28\n", "", "line 1: .* lacks mtp"),
        ("CMTSOLUTION", "3.0900", "93.090", "line 5: the latitude is 93.09"),
        ("CMTSOLUTION", "12 26", "13 26", "line 1: .* has no date"),
        ("sources.dat", "\n1\n", "\n2\n", "line 2: this says 2, and 1 rows follow"),
        ("sources.dat", " 020.00", "", "line 6: .* add the delay"),
        ("receivers.dat", "_AAK", "1090", "'1090' is listed twice"),
        ("stations.csv", "32.889", "32,889", "line 2: .* more cells"),
        ("stations.csv", "longitude", "longitude,depth", "the column depth has no unit"),
        ("stations.csv", "name,latitude,longitude\n", "", "start with: name,latitude,longitude"),
    ],
)
def test_mistakes_are_named(tmp_path, name, old, new, message):
    text, read = READERS[name]
    assert old in text
    with pytest.raises(InputError, match=message):
        read(written(tmp_path, name, text.replace(old, new)))


def test_a_deck_round_trips_even_where_its_columns_touch(tmp_path):
    model = read_radial_model(written(tmp_path, "deck", DECK))
    assert card_deck_text(model).splitlines()[3:] == DECK.splitlines()[3:]
    touching = read_radial_model(written(tmp_path, "deck", DECK.replace(" 100000.0", "1000000.0")))
    assert (touching.vsv[-1], touching.q_kappa[-1]) == (4.5, 1e6)


def test_polynomials_are_tabulated(tmp_path):
    model = read_radial_model(written(tmp_path, "polynomial", POLYNOMIAL))
    assert model.radius_km.tolist() == [0, 500, 1000, 1000, 2000]
    assert model.vpv.tolist() == [5, 3.75, 5, 7.5, 7]
    assert model.isotropic


def test_a_taup_model_is_linear_and_keeps_its_qp(tmp_path):
    model = read_radial_model(written(tmp_path, "model.nd", ND))
    profile = Profile(model)
    material = profile.at(np.array([1 - 265 / 2000]))
    assert np.sqrt(material.moduli[[1, 3], 0] / material.density) * profile.unit_km_s == pytest.approx(
        [8.75, 4.875]
    )
    shear_share = 4 / 3 * (3.2 / 5.8) ** 2
    assert shear_share / model.q_mu[-1] + (1 - shear_share) / model.q_kappa[-1] == pytest.approx(1 / 1400)


@pytest.mark.parametrize("vp", [5.3, 4 * np.sqrt(2), 5.8, 8])
def test_dispersion_softens_only_the_shear_modulus_at_any_poissons_ratio(vp):
    def frequency(vp, vs, **options):
        return (
            normal_modes(RadialModel([0, 1000], vp, vs, 3, **options), 3, lmin=2, lmax=2)
            .mode("0S2")
            .frequency_mhz
        )

    found = frequency(vp, 4, q_mu=100)
    softened = 16 * (1 + 2 / (100 * np.pi) * np.log(found / 1000))
    assert frequency(np.sqrt(vp**2 + 4 / 3 * (softened - 16)), np.sqrt(softened)) == pytest.approx(
        found, rel=1e-9
    )


def test_cmtsolution_and_quakeml_give_one_earthquake(tmp_path):
    path = written(tmp_path, "CMTSOLUTION", CMT + CMT.replace("122604A", "other"))
    (first, second), _ = read_events(path)
    assert second.name == "other"
    tensor = pytest.approx((1.04e22, -4.27e21, -6.1e21, 2.98e22, -2.4e22, 4.26e21))
    obspy.read_events(str(written(tmp_path, "one", CMT))).write(str(tmp_path / "a[1].xml"), "QUAKEML")
    for event in (first, *read_events(tmp_path / "a[1].xml")[0]):
        assert (event.name, event.latitude, event.longitude, event.depth_km) == ("122604A", 3.09, 94.26, 28.6)
        assert (event.delay_s, event.half_duration_s, event.moment_tensor_rtp_nm) == (139, 95, tensor)
        assert event.origin_time == obspy.UTCDateTime(2004, 12, 26, 0, 58, 53.5).timestamp
    with pytest.raises(InputError, match="cannot be read as QuakeML"):
        read_events(written(tmp_path, "bad.xml", "<a>"))


def test_sources_dat_with_touching_signs_or_without_comment_marks(tmp_path):
    tensor = (1.04e19, -0.43e19, -0.61e19, 2.98e19, -2.4e19, 0.43e19)
    for text in (SOURCES, SOURCES.replace("#", "").replace("03.30 -95", "03.30-95")):
        (event,), stack = read_events(written(tmp_path, "sources.dat", text))
        assert (repr(event), stack) == (repr(Earthquake("QUAKE", -3.3, -95.94, 10.0, tensor, 20.0)), True)


def test_receivers_in_every_form(tmp_path):
    expected = [Station("ANMO", 34.9, -106.5, None, "IU"), Station("BFO", 48.3, 8.3, None, "II")]
    epochs = [
        inventory.Station("ANMO", lat, -106.5, 1800, start_date=obspy.UTCDateTime(year, 1, 1))
        for lat, year in ((34.9, 2010), (34, 1990))
    ]
    networks = [
        inventory.Network("IU", epochs),
        inventory.Network("II", [inventory.Station("BFO", 48.3, 8.3, 600)]),
    ]
    inventory.Inventory(networks).write(str(tmp_path / "stations.xml"), "STATIONXML")
    assert read_stations(tmp_path / "stations.xml") == expected
    for text in (
        "#Network | Station | Latitude | Longitude | SiteName\nIU|ANMO|34.9|-106.5|Albuquerque, "
        "USA\nII|BFO|48.3|8.3|\n",
        'My stations\nLon;Lat;Code;Net;Depth (km)\n-106,5;34,9;"ANMO";IU;\n8,3;48,3;BFO;II\n',
        "# net sta lat lon\nIU ANMO 34.9 -106.5\n# closed\nII BFO 48.3 8.3\n",
    ):
        assert read_stations(written(tmp_path, "stations", text)) == expected
    assert read_stations(written(tmp_path, "stations", "name,lat,lon,depth_km\nA,1,2,0.5"))[0].depth_km == 0.5


@pytest.mark.parametrize("swapped", [False, True])
def test_a_real_ipg_catalogue_in_either_byte_order(tmp_path, swapped):
    words = np.frombuffer(gzip.decompress((DATA / "fct_two.direct.gz").read_bytes()), "<i4")
    written(tmp_path, "fct.direct", (words.byteswap() if swapped else words).tobytes())
    written(tmp_path, "fct.info", (DATA / "fct_two.info").read_bytes())
    catalogue = read_ipg(tmp_path / "fct")
    gaps = np.flatnonzero(~catalogue.joined & (np.diff(catalogue.radii_km) > 0))
    assert catalogue.radii_km[[*gaps, *(gaps + 1)]] == pytest.approx([1221.5, 5701])
    ours = normal_modes(read_radial_model("prem"), 1, lmin=2, lmax=2)
    theirs, mine = (np.array(list(c.mode("0S2").eigenfunctions.values()))[:, -1:] for c in (catalogue, ours))
    assert_same_shapes(theirs, mine)


@given(st.lists(st.floats(-1e30, 1e30).filter(lambda x: x == 0 or abs(x) > 1e-40), min_size=1))
def test_trace_fields_are_fortrans(values):
    for field, value in zip(e13_7_fields(np.array(values)), values, strict=True):
        expected = e_format(value, 14, 7).replace("-0.", "-.").strip()
        assert len(expected) == len(field)
        assert float(field.tobytes()) == pytest.approx(
            float(expected), rel=1.1e-6
        )  # A tie may round either way.
