import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from obspy.signal.rotate import rotate_ne_rt
from support.models import CRUST

from seisbatch import InputError, PointSource, Pulse, Survey, greens_functions

ANGLES = st.floats(-360, 360)


@given(ANGLES, st.floats(0, 90), ANGLES)
def test_double_couples_follow_aki_and_richards_box_4_4(strike, dip, rake):
    nn, ee, dd, ne, nd, ed = PointSource.double_couple(strike, dip, rake, moment_nm=1).moment_tensor_ned_nm
    phi, delta, slip = np.radians([strike, dip, rake])
    assert dd == pytest.approx(np.sin(2 * delta) * np.sin(slip), abs=1e-12)
    expected_nd = -np.cos(delta) * np.cos(slip) * np.cos(phi) - np.cos(2 * delta) * np.sin(slip) * np.sin(phi)
    assert nd == pytest.approx(expected_nd, abs=1e-12)
    eigenvalues = np.linalg.eigvalsh([[nn, ne, nd], [ne, ee, ed], [nd, ed, dd]])
    np.testing.assert_allclose(eigenvalues, [-1, 0, 1], atol=1e-12)


def test_magnitude_uses_16_10():
    assert PointSource.double_couple(0, 90, 0, mw=2.6).moment_tensor_ned_nm[3] == pytest.approx(1e13)


@given(st.sampled_from(["parabolic", "triangle", "ohnaka"]), st.floats(0.25, 5))
def test_pulses_have_unit_area_whatever_their_duration(shape, duration):
    rate = Pulse(shape, duration).sample(0.1, 200)
    assert rate.min() >= 0
    assert rate.sum() * 0.1 == pytest.approx(1)


@pytest.fixture(scope="module")
def library():
    return greens_functions(CRUST, Survey(source_depths_km=[5, 9], distances_km=[20, 30], dt_s=0.1, npts=512))


def test_north_and_east_rotate_back_with_obspy(library):
    source = PointSource((1e15, -3e15, 5e14, 2e15, -1e15, 7e14), (1e11, 2e11, -1e11))
    where = {"azimuth": 70, "distance_km": 30, "source_depth_km": 9}
    zrt, zne = library.seismogram(source, **where), library.seismogram(source, **where, components="ZNE")
    assert [trace.stats.channel for trace in zrt + zne] == list("ZRTZNE")
    rotated = rotate_ne_rt(zne[1].data, zne[2].data, zne[0].stats.back_azimuth)
    np.testing.assert_allclose(rotated, [zrt[1].data, zrt[2].data], atol=1e-12 * abs(zrt[1].data).max())


def test_an_explosion_first_pushes_up_and_out(library):
    moved = library.with_pulse(quantity="displacement")
    z, r, t = moved.seismogram(PointSource.explosion(1e15), azimuth=10, distance_km=20, source_depth_km=9)
    onset = round(library.arrivals_s[1, 0, 0, 0] / 0.1) + 2
    assert z.data[onset] > 0.2 * abs(z.data).max()
    assert r.data[onset] > 0.2 * abs(r.data).max()
    assert not t.data.any()


def test_quantities_are_derivatives_of_each_other(library):
    smooth = library.with_pulse(Pulse(duration_s=6))
    d, v, a = (
        smooth.with_pulse(quantity=q).traces((0, 0, 0)) for q in ("displacement", "velocity", "acceleration")
    )
    for integral, derivative in ((d, v), (v, a)):
        error = np.gradient(integral, 0.1, axis=-1) - derivative
        assert np.linalg.norm(error) < 0.02 * np.linalg.norm(derivative)  # (ω dt)² / 6 of the differences


def test_a_centred_pulse_moves_only_the_clock(library):
    plain, centred = (library.with_pulse(Pulse("triangle", 2, centred=flag)) for flag in (False, True))
    assert (plain.traces() == centred.traces()).all()
    assert centred.to_obspy()[0].stats.starttime == plain.to_obspy()[0].stats.starttime - 1


def test_streams_say_what_they_hold(library):
    stream = library.to_obspy(distance_km=30)
    assert len(stream) == 30
    stats = stream.select(channel="TSS")[1].stats
    assert (stats.distance, stats.source_depth_km, stats.units, stats.pulse) == (
        30000,
        9,
        "cm/s",
        "parabolic 0.4 s",
    )
    assert (stream.select(channel="TSS")[1].data == library.traces((1, 0, 1, 7))).all()


@pytest.mark.parametrize(
    ("mistake", "message"),
    [
        (lambda g: g.to_obspy(distance_km=24), "24 km is not in the library; the nearest is 20 km"),
        (lambda g: g.seismogram(PointSource.explosion(1), azimuth=0), "choose one"),
        (lambda g: g.with_pulse(Pulse(duration_s=60)).traces(), "lasts 60 s"),
        (lambda g: g.with_pulse(Pulse("triangle", 0.1)).traces(), "falls between samples"),
        (lambda g: g.with_pulse(quantity="strain"), "choose from"),
        (lambda g: Pulse("impulse", 1), "no duration"),
        (lambda g: PointSource((1, 2, 3)), "takes 6"),
        (lambda g: PointSource.double_couple(0, 0, 0), "moment_nm and mw"),
        (lambda g: PointSource.double_couple(np.nan, 0, 0, mw=4), "finite"),
    ],
)
def test_mistakes_are_named(library, mistake, message):
    with pytest.raises(InputError, match=message):
        mistake(library)
