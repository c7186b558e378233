import gzip
import io
import struct
from dataclasses import replace

import numpy as np
import obspy
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support.commands import DATA

from seisbatch import InputError
from seisbatch.formats.file96 import Block, Layout, read_file96, write_blocks, write_file96
from seisbatch.formats.file96_samples import plain_samples
from seisbatch.formats.fortran import e16_8_lines, e_format, g_format
from seisbatch.formats.hspec96_grn import GrnFile
from seisbatch.formats.sac import DistinctNames, sac_bytes
from seisbatch.waveforms.gather import Gather, Ray, oriented_trace
from seisbatch.waveforms.instants import Instant

CPS_TEXT = gzip.decompress((DATA / "water_zne.f96.gz").read_bytes())
SAMPLES = st.lists(st.floats(-1e30, 1e30) | st.floats(-1, 1, width=32), min_size=1, max_size=20).map(np.array)


def rewritten(raw):
    stream = io.BytesIO()
    write_file96(stream, (block.gather for block in read_file96(io.BytesIO(raw), "input")))
    return stream.getvalue()


@pytest.mark.parametrize("name", ["cus_8km", "water", "water_zne"])
def test_cps_files_are_rewritten_byte_for_byte(name):
    raw = gzip.decompress((DATA / f"{name}.f96.gz").read_bytes())
    assert rewritten(raw) == raw


@pytest.mark.parametrize(
    "habit",
    [
        lambda raw: raw.replace(b"\n", b"\r\n"),
        lambda raw: raw.decode().encode("utf-16"),
        lambda raw: b"\xef\xbb\xbf" + raw.rstrip(),
        lambda raw: b"\n" + raw.replace(b"E+0", b"D+0").replace(b"E-0", b"d-0") + b"\n\n",
        lambda raw: raw.replace(b"\nN  ", b"\n\nN  "),
        lambda raw: raw.replace(b"\n", b"\n\n"),
    ],
)
def test_file96_as_people_save_it(habit):
    assert rewritten(habit(CPS_TEXT)) == CPS_TEXT


def test_file96_cut_anywhere_is_refused():
    for length in [*range(0, len(CPS_TEXT) - 1, 7), *range(len(CPS_TEXT) - 70, len(CPS_TEXT) - 1)]:
        with pytest.raises(InputError, match=r"^input"):
            rewritten(CPS_TEXT[:length])


@given(SAMPLES)
def test_samples_keep_eight_digits_in_fields_of_sixteen(samples):
    lines = e16_8_lines(samples).decode().splitlines()
    assert {len(line) for line in lines} == {67}
    np.testing.assert_allclose(
        np.array(" ".join(lines).split(), float)[: len(samples)], samples, 5.1e-8, 1e-99
    )


@given(SAMPLES, st.integers(0, 67), st.sampled_from("0+-, .E!9\n"))
def test_samples_in_columns_read_as_they_do_word_by_word(samples, column, slip):
    clean = e16_8_lines(samples).decode()
    for text in (clean, clean[:column] + slip + clean[column + 1 :]):
        try:
            truth = np.array(text.split(), float)
        except ValueError:
            truth = np.array([np.nan])
        if np.isfinite(truth).all():
            np.testing.assert_allclose(plain_samples(text), truth, 4e-16)
        else:
            assert plain_samples(text) is None


@given(
    st.dictionaries(st.integers(0, 20), st.tuples(st.integers(1, 6), SAMPLES), min_size=1), st.integers(1, 3)
)
def test_blocks_come_back_with_their_layout(places, count):
    codes = tuple(places.get(slot, [0])[0] for slot in range(21))
    one = gather(np.ones(1))
    traces = tuple(
        replace(one.traces[0], name=f"C{slot}", samples=places[slot][1]) for slot in sorted(places)
    )
    block, stream = Block(replace(one, traces=traces), Layout(16, codes, 12.3456)), io.BytesIO()
    write_blocks(stream, [block] * count)
    read = list(read_file96(io.BytesIO(stream.getvalue()), "input"))
    assert [each.layout for each in read] == [block.layout] * count
    for ours, truth in zip(read[-1].gather.traces, traces, strict=True):
        assert (ours.name, ours.dt_s, ours.start, ours.azimuth) == (truth.name, 0.05, truth.start, 120)
        np.testing.assert_allclose(ours.samples, truth.samples, 5.1e-8, 1e-99)


def test_a_trace_may_be_longer_than_what_is_read_at_once():
    samples, stream = np.arange(100_001.0), io.BytesIO()
    write_file96(stream, [gather(samples)] * 2)
    for block in read_file96(io.BytesIO(stream.getvalue()), "input"):
        assert (block.gather.traces[0].samples == samples).all()


def test_fortran_fields():
    assert e16_8_lines(np.array([0.999999999, -1e-5, 0, 12.5])).split() == [
        *(b"0.10000000E+01", b"-0.10000000E-04", b"0.00000000E+00", b"0.12500000E+02")
    ]
    fields = [g_format(value, 12, 5) for value in (3.09375, 0, 0.05, -12345, 99999.6, 0.25)]
    assert fields == [
        "  3.0938    ",
        "  0.0000    ",
        " 0.50000E-01",
        " -12345.    ",
        " 0.10000E+06",
        " 0.25000    ",
    ]
    assert e_format(2.5, 12, 4) == "  0.2500E+01"


def gather(samples, **fields):
    trace = oriented_trace("T", samples, 0.05, fields.pop("start", Instant(second=-2.5)), 30)
    ray = Ray(32.75, 10.5, 0.3, (5.7, 9.8, 9.9), azimuth=30, back_azimuth=210)
    return Gather(ray, (trace,), "CM", **{"model_name": "m", "pulse_note": "p"} | fields)


@pytest.mark.parametrize(("text", "file_format"), [(False, "SAC"), (True, "SACXY")])
def test_obspy_reads_our_sac(text, file_format):
    ours = gather(np.linspace(-1, 2, 10))
    (trace,) = obspy.read(io.BytesIO(sac_bytes(ours, ours.traces[0], text=text)), file_format)
    np.testing.assert_allclose(trace.data, ours.traces[0].samples, atol=1e-6)
    header = trace.stats.sac
    assert (header.b, header.dist, header.cmpaz, header.t1) == pytest.approx((-2.5, 32.75, 120, 9.9))


def test_dated_traces_keep_their_time():
    origin, start = Instant(1990, 12, 31, 23, 59, 53.345), Instant(1991, 1, 1, 0, 0, 4.125)
    stream = io.BytesIO()
    write_file96(stream, [gather(np.ones(5), start=start, origin=origin, synthetic=False)])
    ((ours, _),) = read_file96(io.BytesIO(stream.getvalue()), "input")
    (trace,) = obspy.read(io.BytesIO(sac_bytes(ours, ours.traces[0])), "SAC")
    assert abs(trace.stats.starttime - obspy.UTCDateTime(1991, 1, 1, 0, 0, 4.125)) < 1e-5
    assert trace.stats.sac.b == pytest.approx(10.78)


@given(st.text())
def test_users_text_cannot_break_a_header(name):
    stream = io.BytesIO()
    write_file96(stream, [gather(np.ones(5), model_name=name, station=name)])
    ((read, _),) = read_file96(io.BytesIO(stream.getvalue()), "input")
    assert read.traces[0].samples.tolist() == [1] * 5
    assert len(sac_bytes(read, read.traces[0])) == 632 + 20


@given(st.lists(st.tuples(st.text("aA1~2*/ .", max_size=3), st.text("zZ*/\0", max_size=2)), max_size=30))
def test_names_never_collide_or_hold_a_wildcard_or_a_path(wanted):
    distinct = DistinctNames()
    names = [distinct(*pair) for pair in wanted]
    assert len({name.lower() for name in names}) == len(names)
    assert not set("".join(names)) & set("*/\0 ")


def test_grn_in_the_other_byte_order():
    raw = (DATA / "water.grn").read_bytes()
    swapped = bytearray(np.frombuffer(raw, "<u4").byteswap().tobytes())
    name = slice(raw.index(struct.pack("<i", 80)) + 4, raw.index(struct.pack("<i", 80)) + 84)
    swapped[name] = raw[name]
    (little,), (big,) = (GrnFile("grn", io.BytesIO(content)) for content in (raw, swapped))
    assert little.spectra.any()
    assert (big.spectra == little.spectra).all()


def test_grn_cut_anywhere_is_refused_before_any_output():
    raw = (DATA / "water.grn").read_bytes()
    for length in [*range(0, len(raw), 13), *range(len(raw) - 20, len(raw))]:
        with pytest.raises(InputError, match="cut short"):
            GrnFile("grn", io.BytesIO(raw[:length]))
