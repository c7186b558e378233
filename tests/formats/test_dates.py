from datetime import UTC, datetime, timedelta, timezone

import pytest
from hypothesis import given
from hypothesis import strategies as st
from support.commands import DATA

from seisbatch import InputError
from seisbatch.formats.dates import parse_time
from seisbatch.formats.events import read_events

MOMENT = datetime(2016, 10, 14, 15, 4, 9, 270000, UTC).timestamp()
ROUNDING_S = 1e-6  # of seconds after 1970 in a double


@pytest.mark.parametrize(
    "text",
    [
        "2016-10-14t15:04:09.27z",
        "2016/10/14 15:4:9,27 UTC",
        "2016.10.14_15:04:09.27",
        "2016-288T15:04:09.27",
        "20161014150409.27",
        "20161014T150409.27Z",
        "14.10.2016 15:04:09,27",
        "14/10/2016 15:04:09.27",
        "10/14/2016 3:04:09.27 PM",
        "14-Oct-2016 15:04:09.27",
        "October 14, 2016, 3:04:09.27 pm",
        "2016-10-15 00:34:09.27+09:30",
        "2016-10-14 08:04:09.27 UTC-07",
    ],
)
def test_spellings(text):
    assert parse_time(text) == pytest.approx(MOMENT, rel=0, abs=ROUNDING_S)


@given(
    st.datetimes(datetime(1900, 1, 1), datetime(2100, 1, 1)),
    st.integers(-14 * 60, 14 * 60),
    st.sampled_from(["%Y-%m-%dT%H:%M:%S.%f%z", "%d.%m.%Y %I:%M:%S,%f %p %z", "%Y,%j,%H:%M:%S.%f%z"]),
)
def test_any_moment_in_any_zone(moment, minutes, form):
    moment = moment.replace(tzinfo=timezone(timedelta(minutes=minutes)))
    assert parse_time(moment.strftime(form)) == pytest.approx(moment.timestamp(), rel=0, abs=ROUNDING_S)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("03/04/2016 15:04:09", "may have the day or the month first"),
        ("03-04-2016 15:04:09", "may have the day or the month first"),
        ("14/10/2016 15:04", "has no seconds"),
        ("2016-10-14", "has no seconds"),
        ("16-10-14 15:04:09", "is not a time"),
        ("2016-02-30 15:04:09", "is not a time"),
        ("2015-366T15:04:09", "is not a time"),
        ("2016-10-14 15:04:09 PM", "is not a time"),
        ("2016-10-14 15:04:09 CET", "is not a time"),
        ("04:09.3", "is not a time"),
    ],
)
def test_nothing_is_guessed(text, cause):
    with pytest.raises(InputError, match=f"'{text}' {cause}; write it as"):
        parse_time(text)


@pytest.mark.parametrize(
    "time", ["2004 12 26  0 58 53,50", "2004-12-26T07:58:53.5+07:00", "2004/12/26 12:58:53.5 AM"]
)
def test_the_hypocentre_line_loses_no_part_of_its_time(tmp_path, time):
    clean = DATA / "inputs" / "CMTSOLUTION"
    (tmp_path / "event").write_text(clean.read_text().replace("2004 12 26  0 58 53.50", time))
    assert read_events(tmp_path / "event") == read_events(clean)
