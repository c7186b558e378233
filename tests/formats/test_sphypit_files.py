"""The descriptor-driven files of the SPHYPIT90 manual, in their variants."""

from datetime import UTC, datetime

import numpy as np
import pytest
from support import sphypit as case

from seisbatch.errors import InputError
from seisbatch.formats.sphypit.arrivals import DataFormat, read_arrivals
from seisbatch.formats.sphypit.model import numbers_in, read_blocks, read_vel1d
from seisbatch.formats.sphypit.stations import sphypit_stations
from seisbatch.formats.text import Line

ORIGIN = datetime(2000, 12, 31, 23, 59, 42, 500_000, UTC).timestamp()
PLACE = (-36.5, -120.25, 4.5)
HEADER = case.header(ORIGIN, *PLACE, "E1")
EPOCH_S = 1e-6  # a double's precision in 2000


@pytest.fixture
def write(tmp_path):
    def written(text, name="input"):
        (tmp_path / name).write_text(text.replace(", ", "\n"))
        return tmp_path / name

    return written


@pytest.fixture
def read(write):
    def picks_and_origin(form, picks, header_form=case.HEADER_FORM, header=HEADER):
        bulletin = read_arrivals(
            write(f"{header}{picks}\n"), DataFormat(write(f"{header_form}{form}", "desc"))
        )
        codes, labels = list(bulletin.codes), np.reshape(bulletin.labels, (-1, 4))
        rows = zip(labels, np.reshape(bulletin.values, (-1, 3)).tolist(), strict=True)
        found = [
            (codes[row[1]], "PS"[row[2]], round(time, 5), (quality / error) ** 2)
            for row, (time, error, quality) in rows
        ]
        return found, list(bulletin.origins)

    return picks_and_origin


@pytest.mark.parametrize(
    ("form", "header"),
    [
        (case.HEADER_FORM, HEADER),
        (
            "ottype 2, sec 1 d14.3, xlat 15 f7.2, xlon 22 f8.2, depth 30 f4.1, END, ",
            f"{ORIGIN:14.3f} -36.50 -120.25 4.5\n",
        ),
        (
            "ottype 0, year 1 i4, mon 5 i2, jday 7 i2, ihr 9 i2, min 11 i2, sec 13 f4.2, "
            "loctype 1, latsign -1, lonsign -1, "
            "lat 17 i3, xlat 20 f5.2, lon 25 i4, xlon 29 f5.2, depth 34 f5.2, END, ",
            "2000123123594250 36 3000 120 1500  450\n",
        ),
    ],
)
def test_headers(form, header, read):
    _, origin = read("ttype 3, sta 1 a4, sec 5 f6.2", "ABCD  1.00", form, header)
    assert origin == pytest.approx([ORIGIN, *PLACE], rel=0, abs=EPOCH_S)


@pytest.mark.parametrize(
    ("form", "time"),
    [
        (
            "ttype 0, year 6 i4, mon 10 i3, jday 13 i3, ihr 16 i3, min 19 i3, sec 22 f6.2",
            "2001  1  1  0  0  2.75",
        ),
        ("ttype 1, year 6 i4, jday 10 i4, ihr 14 i3, min 17 i3, sec 20 f6.2", "2001   1  0  0  2.75"),
        ("ttype 1, min 6 i2, sec 8 f6.2", "59 62.75"),
        ("ttype 2, sec 6 d14.3", f"{ORIGIN + 20.25:14.3f}"),
        ("ttype 3, sec 6 d10.3", "2.025D+01"),
        ("ttype 4, sec 6 f5.2", " 6275"),
    ],
)
def test_times_across_a_new_year(form, time, read):
    assert read(f"sta 1 a4, {form}", f"ABCD {time}")[0] == [("ABCD", "P", 20.25, 1)]


@pytest.mark.parametrize(
    ("form", "lines"),
    [
        ("phase 11 a1", "AB   1.50 0\nAB   2.50 1"),
        ("phase 11 a1, psymb P, ssymb S", "AB   1.50 P\n# a remark\nAB   2.50 S"),
        ("phase 11 a1, psign 2 p s", "AB   1.50 p\nAB   2.50 s\nAB   3.50 x"),
        ("ptype 2, psign 1, sec 10 f5.2", "AB   1.50 2.50"),
        ("ptype 2, psign 1, fldlen 5", "AB   1.50\nAB        2.50"),
        ("ptype 3, fldlen 12, phase 11 a1", "AB   1.50 0 AB   2.50 1"),
    ],
)
def test_phases(form, lines, read):
    assert read(f"ttype 3, sta 1 a4, sec 5 f5.2, {form}", lines)[0] == [
        ("AB", "P", 1.5, 1),
        ("AB", "S", 2.5, 1),
    ]


@pytest.mark.parametrize(
    ("wttype", "text", "weight"),
    [(0, "0.5", 1), (1, "0.5", 4), (2, "0.5", 0.5), (3, "2", 2500), (4, "2", 625), (4, "9", 0)],
)
def test_weights(wttype, text, weight, read):
    picks, _ = read(f"ttype 3, sta 1 a4, sec 5 f5.2, wttype {wttype}, weight 11 f3.0", f"AB   1.50 {text}")
    assert picks[0][3] == pytest.approx(weight)


@pytest.mark.parametrize(
    ("form", "line", "message"),
    [
        ("ttype 7", "AB   1.50", "ttype is '7'"),
        ("ptype 3", "AB   1.50", "needs fldlen"),
        ("psign 1", "AB   1.50", "give ptype 2"),
        ("second 5 f5.2", "AB   1.50", "not part of a descriptor"),
        ("wttype 3, weight 11 i1", "AB   1.50 0", "4 lets classes start at 0"),
        ("", "AB   1x50", "columns 5 to 9"),
        ("", "AB", "has no second"),
        ("", "AB\t11.50", "has a tab"),
    ],
)
def test_wrong_descriptors_and_picks(form, line, message, read):
    with pytest.raises(InputError, match=message):
        read(f"ttype 3, sta 1 a4, sec 5 f5.2, {form}", line)


def test_stations_in_two_formats(write):
    text = (
        f"{case.STATION_FORM}BUMP 2       35.98058  -120.55225        751\n!\n"
        "loctype 1, ieltype 1, sta 1 a4, lat 5 i2, xlat 7 f6.2, lon 13 i4, xlon 17 f6.2, ielev 23 f5.2, "
        "ptc 28 f5.2, stc 33 f5.2, fl 38 f5.2, ps 43 f5.2, ss 48 f5.2, END, "
        "EQTR 0-45.00 -10 30.00 1.25 0.10 0.20 0.30 2.00 1.00\n"
    )
    (first, first_weight), (second, second_weight) = sphypit_stations(write(text))[0]
    assert (first[1:], first_weight) == (("BUMP", 35.98058, -120.55225, -0.751, 0, 0, 0, 0, 0), 2)
    assert (second[1:], second_weight) == (("EQTR", -0.75, -10.5, -1.25, 0.1, 0.2, 0.3, 2, 1), 1)


def test_a_tab_among_fixed_columns_is_refused(write):
    with pytest.raises(InputError, match="has a tab"):
        sphypit_stations(write(f"{case.STATION_FORM}BUMP\t1\t35.98058\t-120.55225\t751\n"))
    with pytest.raises(InputError, match="has a tab"):
        read_vel1d(write("ht 1 f5.1, vp 6 f5.1, vs 11 f5.1, END, 10\t6\t3\n"))


@pytest.mark.parametrize("text", ["-1200.00-1100.00    5.00", "-1200\t-1.1D3 5"])
def test_numbers_may_run_together_or_be_free(text):
    assert numbers_in(Line("blocks", 1, text), 8) == [-1200, -1100, 5]


def test_the_y_of_blocks_points_south(write):
    east, north, factors = read_blocks(write("   2   3  0.50  2.00 layer 1\n-5 5\n-10 0 30\n"), 1)
    assert (east[0].tolist(), north[0].tolist(), factors.tolist()) == ([-5, 5], [-30, 0, 10], [[0.5], [2]])


@pytest.mark.parametrize(
    ("text", "message"),
    [("2 2\n5 -5\n0 1\n", "out of order"), ("2 2\n-5 5\n0\n", "1 of 2"), ("2 2\n-5 5\n0 1\n", "model has 2")],
)
def test_wrong_blocks(text, message, write):
    with pytest.raises(InputError, match=message):
        read_blocks(write(text), 2)
