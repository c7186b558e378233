"""SAC in all its forms, and the files that describe instruments."""

import gzip
import io
import struct
from array import array

import numpy as np
import obspy
import pytest
from hypothesis import given
from hypothesis import strategies as st
from obspy.io.sac import SACTrace

from seisbatch import InputError
from seisbatch.formats.pole_zero import read_pole_zero
from seisbatch.formats.response_tables import read_response_tables
from seisbatch.formats.sac import read_sac
from seisbatch.formats.sac_header import DOUBLES, FLOATS, INTEGERS, STRINGS, SacHeader
from seisbatch.formats.sac_storage import StoredSac, load_sac_stream
from seisbatch.waveforms.instruments import PolesZeros

FORMS = ("little", "big", "text")
SINGLES = st.floats(width=32, allow_nan=False, allow_infinity=False)
ROOTS = st.lists(st.complex_numbers(max_magnitude=1e6, allow_nan=False), max_size=6).map(tuple)
PAIR = "ZEROS 2\n0 0\n0 0\nPOLES 2\n-7.07 7.07\n-7.07 -7.07\nCONSTANT 2.0E+03\n"


def small(count=7, **words):
    header = SacHeader.blank().changed({"nvhdr": 6, "npts": count, "delta": 0.5, "kstnm": "A B", **words})
    return StoredSac(header, array("f", np.linspace(-1e-5, 3e-5, count * header.series)))


def loaded(raw, **options):
    return load_sac_stream(io.BytesIO(raw), "input", **options)


@st.composite
def sac_files(draw):
    count, version = draw(st.integers(1, 12)), draw(st.sampled_from([6, 7]))
    words = draw(st.dictionaries(st.sampled_from(FLOATS), SINGLES, max_size=8))
    words |= draw(st.dictionaries(st.sampled_from(INTEGERS), st.integers(1 - 10**9, 2**31 - 1), max_size=8))
    texts = st.text(st.characters(min_codepoint=32, max_codepoint=126), max_size=8)
    words |= draw(st.dictionaries(st.sampled_from(STRINGS), texts | st.just("")))
    kind = {"iftype": draw(st.sampled_from([1, 2])), "leven": draw(st.sampled_from([1, 0]))}
    header = SacHeader.blank().changed(words | kind | {"nvhdr": version, "npts": count})
    size = len(DOUBLES) * (version == 7)
    doubles = draw(st.lists(st.floats(allow_nan=False), min_size=size, max_size=size))
    values = draw(st.lists(SINGLES, min_size=count * header.series, max_size=count * header.series))
    return StoredSac(header._replace(doubles=array("d", doubles)), array("f", values))


@given(sac_files(), st.sampled_from(["little", "big"]))
def test_binary_sac_comes_back_whole(sac, order):
    assert loaded(sac.in_form(order)) == sac._replace(form=order)
    assert loaded(sac.in_form(order), header_only=True).header == sac.header


@given(sac_files(), st.booleans())
def test_sac_text_comes_back_to_seven_digits(sac, filled):
    header, values, form = loaded(sac.as_text(filled=filled))
    assert (header[1:], form) == (sac.header[1:], "text")
    np.testing.assert_allclose(header.floats + values, sac.header.floats + sac.values, 6e-7, 2e-45)


@pytest.mark.parametrize("form", FORMS)
def test_obspy_and_we_read_each_other(tmp_path, form):
    path, data, text = tmp_path / "a.sac", np.linspace(-1, 1, 10, dtype="f4"), form == "text"
    words = {"delta": 0.25, "b": -2.0, "t7": 3.5, "mag": 4.5, "nevid": 12, "khole": "00", "kinst": "STS2"}
    SACTrace(data=data, **words).write(path.as_posix(), ascii=text, byteorder=None if text else form)
    sac = read_sac(path)
    assert ({name: sac.header.stored(name) for name in words}, sac.form) == (words, form)
    np.testing.assert_allclose(sac.samples, data, 1e-6)
    written = io.BytesIO(sac.with_samples(2 * data[:5], {}).in_form(form))
    (trace,) = obspy.read(written, "SACXY" if text else "SAC")
    assert (trace.stats.npts, trace.stats.sac.e, trace.stats.sac.depmin, trace.stats.sac.t7) == (
        5,
        -1,
        -2,
        3.5,
    )


@pytest.mark.parametrize(
    "habit",
    [
        lambda raw: raw.replace(b"\n", b"\r\n") + b"\x1a",
        lambda raw: raw.decode().encode("utf-16"),
        lambda raw: b"\xef\xbb\xbf\n" + raw.rstrip(),
        lambda raw: raw.replace(b"e-0", b"D-0") + b"\n\n",
        lambda raw: raw.replace(b"\n", b"\n\n"),
        lambda raw: b"\n".join(line.strip() for line in raw.split(b"\n")),
        gzip.compress,
    ],
)
def test_sac_text_as_people_save_it(tmp_path, habit):
    raw = small().in_form("text")
    (tmp_path / "a").write_bytes(habit(raw))
    sac = read_sac(tmp_path / "a")
    assert (sac.header, sac.samples.tolist()) == (loaded(raw).header, loaded(raw).values.tolist())


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("version", [6, 7])
def test_sac_cut_anywhere_is_refused(form, version):
    sac = small(nvhdr=version)
    raw = sac._replace(header=sac.header._replace(doubles=array("d", [1e-7] * 22 * (version - 6)))).in_form(
        form
    )
    end = len(raw.rstrip(b"\n"))
    for length in [*range(0, end, 11), *range(end - 120, end)]:
        with pytest.raises(InputError, match=r"^input"):
            loaded(raw[:length], header_only=bool(length % 2))


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("claim", [8, 2**31 - 1, 0, -12345])
def test_a_false_count_is_refused(form, claim):
    raw = small().in_form(form)
    if form == "text":
        raw = raw.replace(b"%10d\n" % 7, b"%10d\n" % claim)
    else:
        raw = raw[:316] + struct.pack(f"{'<' if form == 'little' else '>'}i", claim) + raw[320:]
    with pytest.raises(InputError, match=f"NPTS is {claim},"):
        loaded(raw)


def test_samples_beyond_the_count_are_not_lost_silently(caplog):
    assert len(loaded(small().in_form("big") + bytes(8)).values) == 7
    assert "last 8 bytes" in caplog.text
    with pytest.raises(InputError, match="more samples than NPTS"):
        loaded(small().in_form("text").replace(b"%10d\n" % 7, b"%10d\n" % 6))


@pytest.mark.parametrize(
    ("sac", "message"),
    [
        (small(iftype=3), "a spectrum"),
        (small(leven=0), "unevenly"),
        (small(delta=np.nan), "DELTA is -12345"),
        (small(2)._replace(values=array("f", [0, np.nan])), "sample 2 is nan"),
    ],
)
def test_only_an_even_finite_trace_is_computed_with(tmp_path, sac, message):
    (tmp_path / "a").write_bytes(sac.in_form("little"))
    with pytest.raises(InputError, match=message):
        read_sac(tmp_path / "a")


@pytest.mark.parametrize("value", [np.inf, -np.inf, np.nan, -12345])
def test_a_header_word_that_is_not_finite_is_unset(value):
    header = small().header._replace(floats=array("f", [value] * len(FLOATS)))
    assert {header.number(name, 7) for name in FLOATS} == {7}


def test_version_7_keeps_its_doubles_in_step(tmp_path):
    sac = small(nvhdr=7)
    header = sac.header._replace(doubles=array("d", [-12345] * 22)).changed({"delta": 0.01, "b": 86400.001})
    (tmp_path / "a").write_bytes(sac._replace(header=header).in_form("big"))
    assert read_sac(tmp_path / "a").number("b") == 86400.001
    assert loaded(read_sac(tmp_path / "a").rewritten(np.ones(3), b=-5)).header.doubles[:3].tolist() == [
        0.01,
        -5,
        -4.98,
    ]


def response_of(folder, text):
    (folder / "pz").write_bytes(text if isinstance(text, bytes) else text.encode())
    return read_pole_zero(folder / "pz")


@given(ROOTS, ROOTS, st.floats(allow_nan=False, allow_infinity=False).filter(bool))
def test_poles_and_zeros_come_back_whole(tmp_path_factory, zeros, poles, constant):
    lines = [f"CONSTANT {constant!r}"]
    for name, roots in (("POLES", poles), ("ZEROS", zeros)):
        lines += f"{name} {len(roots)}", *(f"{root.real!r} {root.imag!r}" for root in roots)
    assert response_of(tmp_path_factory.getbasetemp(), "\n".join(lines)) == PolesZeros(zeros, poles, constant)


@pytest.mark.parametrize(
    "text",
    [
        PAIR.replace("0 0\n", ""),
        "* ****\n* NETWORK (KNETWK): IU\n* INPUT UNIT : M\n"
        + PAIR.replace(" ", "\t").replace("\n-", "\n\t-"),
        PAIR.lower().replace("e+", "d+").replace("\n", "\r\n\r\n"),
        PAIR.encode("utf-16"),
        PAIR.replace(" ", ",").rstrip(),
    ],
)
def test_pole_zero_files_as_people_save_them(tmp_path, caplog, text):
    assert response_of(tmp_path, text) == PolesZeros((0, 0), (-7.07 + 7.07j, -7.07 - 7.07j), 2000)
    assert not caplog.text


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "no ZEROS"),
        (PAIR + PAIR, "line 8: ZEROS is here a second time"),
        (PAIR.replace("POLES 2", "POLES 1"), "line 6: this is one more than the 1 POLES"),
        (PAIR.replace("POLES 2", "POLES 1e9"), "line 4: POLES is 1e"),
        (PAIR.replace("-7.07 7.07", "-7.07"), "line 5: .* add the imaginary part"),
        (PAIR.replace("2.0E+03", "0"), "CONSTANT is 0"),
        (PAIR.replace("2.0E+03", "nan"), "finite"),
        ("STS-2\n" + PAIR, "line 1: 'STS-2' is not ZEROS"),
    ],
)
def test_bad_pole_zero_files(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        response_of(tmp_path, text)


def test_a_pole_zero_file_that_was_cut_is_remarked_on(tmp_path, caplog):
    assert response_of(tmp_path, PAIR[: PAIR.index("-7.07 -7.07")]).poles == (-7.07 + 7.07j, 0)
    assert "1 of its poles" in caplog.text
    assert "no CONSTANT" in caplog.text


def tables_of(folder, amplitudes, phases):
    for name, rows in (("amp", amplitudes), ("pha", phases)):
        np.savetxt(folder / name, rows, header="frequency value", comments="")
    return read_response_tables(folder / "amp", folder / "pha")


@given(
    st.dictionaries(st.floats(0, 1e3), st.tuples(st.floats(0, 1e12), st.floats(-180, 180)), min_size=2),
    st.booleans(),
)
def test_response_tables_come_back_in_either_order(tmp_path_factory, rows, falling):
    table = np.array([(frequency, *values) for frequency, values in sorted(rows.items())])
    saved = table[::-1] if falling else table
    read = tables_of(tmp_path_factory.getbasetemp(), saved[:, :2], saved[:, ::2])
    assert (np.transpose([read.frequencies_hz, read.amplitudes, read.phases_deg]) == table).all()


@pytest.mark.parametrize(
    ("amplitudes", "message"),
    [
        ([(1, 1), (2, 1)], "differ in frequencies"),
        ([(1, 1), (3, 1), (2, 1)], "line 4: 2 Hz"),
        ([(1, 1), (2, -90), (3, 1)], "table of phases"),
        ([(1, 1)], "two frequencies"),
    ],
)
def test_bad_response_tables(tmp_path, amplitudes, message):
    with pytest.raises(InputError, match=message):
        tables_of(tmp_path, amplitudes, [(1, 0), (2, 0), (3, 0)])
