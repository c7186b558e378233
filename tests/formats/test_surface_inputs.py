"""SURF96, MFT96 and sdisp96.dat, as people save them."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from seisbatch import InputError
from seisbatch.formats.sdisp96_dat import Control, Window, read_control, write_control
from seisbatch.formats.surf96 import read_mft96, read_surf96

SURF96 = "SURF96 R C X 0 20.0 3.61 0.02\nSURF96 L G T 1 5.0 2.5E-04 1.0E-07\n"
POINTS = [("rayleigh", "phase_velocity", 0, 20, 3.61, 0.02), ("love", "attenuation", 1, 5, 2.5e-4, 1e-7)]


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    return tmp_path_factory.mktemp("inputs") / "file"


@pytest.mark.parametrize(
    "saved",
    [
        SURF96.replace("\n", "\r\n\r\n").encode("utf-8-sig"),
        SURF96.lower().replace(" ", "\t").encode("utf-16"),
        SURF96.replace("E-", "D-").replace("\n", " 12 BHZ # seen\n").encode(),
        ("Measured in 2019\nSURF96 wave type flag mode period value error\n" + SURF96).encode(),
        SURF96.replace(" ", ";").replace(".", ",").encode(),
    ],
)
def test_surf96_reads_however_it_was_saved(path, saved):
    path.write_bytes(saved)
    assert read_surf96(path) == POINTS


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("SURF96 R C X 0 -20 3.6 0.1", "line 3: PERIOD is -20 s"),
        ("SURF96 P C X 0 20 3.6 0.1", "the wave is 'P'; give L or R"),
        ("SURF96 R C X 0.5 20 3.6 0.1", "MODE is 0.5"),
        ("SURF96 R C X 0 20 3.6", "add ERROR"),
        ("SURF96 R C X 0 20,0 3,6 0,1", "decimal commas"),
        ("SURF96 R C X 0 20 nan 0.1", "VALUE is 'nan'"),
        ("SURF69 R C X 0 20 3.6 0.1", "does not start with SURF96"),
    ],
)
def test_a_bad_measurement_is_named(path, line, message):
    path.write_text(SURF96 + line)
    with pytest.raises(InputError, match=message):
        read_surf96(path)


def test_mft96_keeps_the_station_and_unidentified_peaks(path):
    path.write_text(
        "MFT96 A U -1 20 3.1 0.2 950.5 44 1.5E-3 38 -90 40 -80 0 1 20.1 50 COMMENT: SLM BHZ 2008 109 9 37\n"
    )
    assert read_mft96(path) == [(None, -1, 20, 3.1, 950.5, 44, 1.5e-3, "SLM")]


@given(
    st.floats(1e-6, 1e4),
    st.integers(2, 10**6),
    st.floats(-9, 700),
    st.sampled_from([("love",), ("love", "rayleigh")]),
)
def test_a_control_file_keeps_every_digit(path, dt, npts, depth, waves):
    control = Control("a model.d", Window(dt, npts), waves, depth, 0.0, 100_000, (5.0, 20.0))
    write_control(path, control)
    assert read_control(path) == control


@given(st.data())
def test_a_damaged_file_is_read_or_refused_but_never_a_crash(path, data):
    write_control(path, Control("m", np.array([2.0, 0.5]), ("rayleigh",), 1.0, 0.0, 3, (5.0, 5.0)))
    for reader, text in (
        (read_control, path.read_text()),
        (read_surf96, SURF96),
        (read_mft96, SURF96.replace("SURF", "MFT")),
    ):
        start = data.draw(st.integers(0, len(text)))
        path.write_text(
            text[:start]
            + data.draw(st.text("0-.,;E #\nx", max_size=3))
            + text[start + data.draw(st.integers(0, 30)) :]
        )
        try:
            found, message = reader(path), str(path)
        except InputError as error:
            found, message = True, str(error)
        assert found
        assert message.startswith(str(path))
