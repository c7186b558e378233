"""The forward problem, against hudson96, sums of rays, the plane-wave response and finite differences."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import teleseisms
from support.teleseisms import Quake, ray_sum

from seisbatch import (
    BodyWave,
    InputError,
    LayeredModel,
    PointSource,
    PolesZeros,
    Pulse,
    Rupture,
    SubEvent,
    body_wave_synthetics,
    plane_wave_functions,
    read_model96,
)
from seisbatch.source.forward import Forward, Surroundings
from seisbatch.source.region import SourceRegion
from seisbatch.waveforms import focal
from seisbatch.waveforms.instruments import (
    SampledResponse,
    butterworth,
    wwssn_long_period,
    wwssn_short_period,
)

SEA = LayeredModel([3, 2, 8, 0], [1.5, 3.5, 6.0, 6.8], [0, 1.9, 3.4, 3.9], [1.03, 2.2, 2.7, 2.9])
OBLIQUE = SubEvent((40, 55, 70), 15, 1e18)


def blank(phase="P", azimuth=20, distance=50, npts=500, dt_s=0.2, **options):
    return BodyWave("A", phase, distance, azimuth, np.zeros(npts), dt_s, -20, **options)


def synthetic(sources, record, *model, **options):
    return body_wave_synthetics(sources, [record], *model, **options)[0].samples


def likeness(one, other):
    """The correlation, and the ratio of the amplitudes."""
    sizes = np.linalg.norm(one), np.linalg.norm(other)
    return one @ other / np.prod(sizes), sizes[0] / sizes[1]


@pytest.mark.parametrize("case", ["halfspace", "layer", "crust", "water", "water-layer"])
@pytest.mark.parametrize("mechanism", ["oblique", "strikeslip"])
def test_hudson96_agrees(case, mechanism):
    quake, model, waves, slownesses = teleseisms.hudson96(case, mechanism)
    source = SubEvent(quake.plane, quake.depth_km, quake.moment_nm)
    for given_slownesses, least in ((slownesses, 0.998), ([None] * len(waves), 0.99)):
        records = [BodyWave(*wave, slowness_s_km=p) for wave, p in zip(waves, given_slownesses, strict=True)]
        for record, made in zip(
            records, body_wave_synthetics(source, records, read_model96(model)), strict=True
        ):
            correlation, ratio = likeness(made.samples, record.samples)
            assert correlation > least
            assert ratio == pytest.approx(1, abs=0.1)


@pytest.mark.parametrize("phase", ["P", "SH"])
def test_sub_events_in_a_half_space_are_a_sum_of_rays(phase):
    quakes = [Quake((40, 55, 70), 12, 1e18, 3, 1), Quake((200, 80, -10), 25, 2e18, 4, 2, delay_s=7)]
    sources = [SubEvent(*quakes[0][:3], (1, 1)), SubEvent(*quakes[1][:3], half_width_s=2, delay_s=7)]
    for distance, azimuth in ((38, 10), (60, 130), (80, 290)):
        expected = ray_sum(quakes, "A", phase, distance, azimuth, span_s=(-20, 80)).samples
        correlation, ratio = likeness(synthetic(sources, blank(phase, azimuth, distance)), expected)
        assert correlation > 0.9995
        assert ratio == pytest.approx(1, abs=0.07)  # The two smooth ak135's slowness curve differently.


@pytest.mark.parametrize("phase", ["P", "SH"])
def test_a_shallow_source_agrees_with_the_plane_wave_response(phase):
    """That is solved forwards from the source, and the synthetics by reciprocity."""
    slowness, below_km, speed = (0.07, 20, 6.8) if phase == "P" else (0.12, 20, 3.9)
    legs = ([1, 8, 7], [3.5, 6.0, speed] if phase == "P" else [1.9, 3.4, speed])
    onset = np.dot(legs[0], np.sqrt(np.array(legs[1]) ** -2.0 - slowness**2))
    library = plane_wave_functions(
        SEA,
        source_depths_km=4,
        receiver_depths_km=below_km,
        slownesses_s_km=slowness,
        dt_s=0.05,
        npts=8192,
        start_s=onset - 20,
        receiver_waves="P_down" if phase == "P" else "S_down",
    ).with_pulse(Pulse("triangle", duration_s=4), "velocity")  # The far field is a derivative more.
    fault = PointSource.double_couple(strike=40, dip=55, rake=70, moment_nm=1e18)
    ratios = []
    for azimuth in (20, 140, 260):
        expected = library.seismogram(fault, azimuth=azimuth)[0 if phase == "P" else 2].data[:2000]
        record = blank(phase, azimuth, npts=2000, dt_s=0.05, tstar_s=0, slowness_s_km=slowness)
        made = synthetic(SubEvent((40, 55, 70), 4, 1e18, half_width_s=2), record, SEA)
        correlation, ratio = likeness(made, -expected if phase == "P" else expected)
        assert correlation > 0.9999
        ratios.append(ratio)
    np.testing.assert_allclose(ratios, ratios[0], rtol=1e-3)


def test_an_offset_towards_a_station_advances_its_sub_event():
    record, second = blank(slowness_s_km=0.06), SubEvent((10, 80, 0), 15, 1e18, delay_s=9)
    moved = replace(second, offset_km=100, offset_azimuth=80)  # 50 km nearer
    expected = synthetic([OBLIQUE, replace(second, delay_s=6)], record)
    np.testing.assert_allclose(synthetic([OBLIQUE, moved], record), expected, atol=1e-9 * expected.max())


@pytest.mark.parametrize("phase", ["P", "SH"])
def test_a_line_source_is_a_row_of_point_sources(phase):
    rupture, times = Rupture(3.0, azimuth=30, plunge=30), np.linspace(0, 8, 161)
    line = SubEvent((40, 55, 70), 15, 1e18, (1, 3, 2), half_width_s=2)
    rates = line.moment_rate(times) + 1
    north, east, down = rupture.velocity
    points = [
        SubEvent(line.mechanism, 15 + down * t, rate * 0.05, (1,), 1e-3, t, np.hypot(north, east) * t, 30)
        for t, rate in zip(times, rates, strict=True)
    ]
    made, record = synthetic(line, blank(phase), rupture=rupture), blank(phase)
    np.testing.assert_allclose(made, synthetic(points, record), atol=2e-3 * abs(made).max())
    assert likeness(made, synthetic(line, record))[0] < 0.995


def test_derivatives_match_differences():
    source = SubEvent((40, 55, 70), 9, 1e18, (1, 2), delay_s=1)
    records = [blank(phase, response=wwssn_long_period()) for phase in ("P", "SH")]
    forward = Forward(records, Surroundings(SourceRegion(SEA), rupture=Rupture(2, 30)), 9)

    def traces(changed, **options):
        return forward.traces(changed, np.zeros(2), source.unit_tensor[None], **options)

    whole, deeper, later, first, second = traces(source, partials=True).swapaxes(0, 1)
    np.testing.assert_allclose((first + 2 * second) / 3, whole, atol=1e-12 * whole.max())
    for name, derivative in (("depth_km", deeper), ("delay_s", later)):
        ahead, behind = (
            traces(replace(source, **{name: getattr(source, name) + h}))[:, 0] for h in (1e-4, -1e-4)
        )
        np.testing.assert_allclose((ahead - behind) / 2e-4, derivative, atol=1e-6 * derivative.max())


def test_the_long_period_instrument_has_its_published_poles():
    response = wwssn_long_period(15, 1500)
    poles = np.sort_complex([-0.3868 - 0.13219j, -0.3868 + 0.13219j, -0.07807, -0.0531])
    np.testing.assert_allclose(np.sort_complex(response.poles), poles, atol=1e-4)
    assert response.constant == pytest.approx(0.79349, rel=1e-4)


@pytest.mark.parametrize(
    "own",
    [
        PolesZeros(),
        PolesZeros((0j,), (), 1e9),
        PolesZeros((0j,) * 3, (-0.037 + 0.037j, -0.037 - 0.037j), 6e8),
    ],
)
@pytest.mark.parametrize(
    "wanted", [wwssn_long_period(), wwssn_short_period(), butterworth(3, 50, high_pass=True)]
)
def test_a_record_seen_through_another_instrument_is_that_instruments_record(own, wanted):
    wanted *= butterworth(4, 2.5, high_pass=False)
    (record,) = body_wave_synthetics(OBLIQUE, [blank(response=own, npts=900)])
    seen = replace(record, samples=record.samples + 7 * record.samples.max()).seen_through(
        wanted, 0.5, -5, 60
    )
    expected = synthetic(OBLIQUE, seen)
    np.testing.assert_allclose(seen.samples, expected, atol=0.015 * abs(expected).max())


def test_equal_poles_and_zeros_cancel_even_at_their_own_frequency():
    assert PolesZeros((0j, -1), (0j, -2), 6).at(0) == 3


def test_a_sampled_response_is_a_convolution():
    taps = np.array([0.2, 0.5, -0.4, 0.1])
    made = synthetic(OBLIQUE, blank(response=SampledResponse(taps, 0.2)))
    np.testing.assert_allclose(
        made[5:], np.convolve(synthetic(OBLIQUE, blank()), taps)[5:500], atol=1e-6 * made.max()
    )


@given(st.floats(-720, 720), st.floats(-360, 360), st.floats(-720, 720))
def test_every_spelling_of_a_fault_has_one_tensor(strike, dip, rake):
    tensor = focal.double_couple(strike, dip, rake)
    planes = [
        *focal.nodal_planes(tensor),
        focal.upright([strike, dip, rake]),
        focal.auxiliary_plane(strike, dip, rake),
    ]
    for plane in planes:
        assert 0 <= plane[1] <= 90
        np.testing.assert_allclose(focal.double_couple(*plane), tensor, atol=1e-7)
    np.testing.assert_allclose(
        focal.double_couple(*focal.plane_near(tensor, planes[0] + 5)), tensor, atol=1e-7
    )


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: synthetic(replace(OBLIQUE, depth_km=2), blank(), SEA), "2 km is in the water"),
        (lambda: synthetic(OBLIQUE, blank(), rupture=Rupture(9, 20, 60)), "outruns its waves"),
        (lambda: synthetic(OBLIQUE, blank(slowness_s_km=0.2)), "cannot cross"),
        (
            lambda: synthetic(OBLIQUE, blank(), LayeredModel([1, 1, 0], 6, [3, 0, 3], 3)),
            "remove other fluids",
        ),
        (lambda: synthetic([], blank()), "there are none"),
        (lambda: blank(distance=29), "outside 30 to 90"),
    ],
)
def test_impossible_requests_are_refused(make, message):
    with pytest.raises(InputError, match=message):
        make()
