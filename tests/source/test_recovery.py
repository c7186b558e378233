"""Inversions of records that other code made, and of real earthquakes."""

from functools import cache

import numpy as np
import pytest
from support import teleseisms
from support.commands import shared
from support.teleseisms import Quake, noisy, ring

from seisbatch import (
    BodyWave,
    Guess,
    Hypocentre,
    InputError,
    Rupture,
    SubEvent,
    body_wave_synthetics,
    invert_source,
    read_body_waves,
    read_model96,
)
from seisbatch.results import SourceSolution
from seisbatch.source.doubts import doubts_about
from seisbatch.source.inversion import Inversion
from seisbatch.source.settings import Settings
from seisbatch.source.subevents import ANGLES
from seisbatch.waveforms import focal

QUAKE = Quake()


def solved(waves, depth_km=33, **settings):
    """Without the depth scan and the bootstrap."""
    records = [wave if isinstance(wave, BodyWave) else BodyWave(*wave, picked=False) for wave in waves]
    inversion = Inversion(records, Settings(**settings), Hypocentre(depth_km=depth_km))
    return inversion.solution(inversion.at_depths(np.empty(0)), inversion.resampled([]))


def assert_recovered(source, quake):
    assert focal.tensor_angle(source.unit_tensor, focal.double_couple(*quake.plane)) < 10
    assert source.depth_km == pytest.approx(quake.depth_km, abs=2)
    assert source.moment_nm == pytest.approx(quake.moment_nm, rel=0.15)


def kagan_angle(one, other):
    """The least rotation that takes one double couple into the other (Kagan, 1991)."""
    axes = [focal.principal_axes(tensor) for tensor in (one, other)]
    cosines = np.diag(axes[0] @ axes[1].T) * np.prod(np.linalg.det(axes))
    return np.degrees(np.arccos((max(cosines.sum(), *(2 * cosines - cosines.sum())) - 1) / 2))


@cache
def plain(level=0.05, seed=1):
    return tuple(
        noisy(ring([QUAKE], 8, np.random.default_rng(1), late_s=1), np.random.default_rng(seed), level)
    )


@pytest.mark.parametrize("case", ["halfspace", "layer", "crust", "water", "water-layer"])
def test_hudson96s_sources_are_recovered_through_noise(case):
    quake, model, waves, _ = teleseisms.hudson96(case, "oblique" if "layer" in case else "strikeslip")
    assert_recovered(
        solved(noisy(waves, np.random.default_rng(0), 0.1), model=read_model96(model)).source, quake
    )


@pytest.mark.parametrize("seed", range(4))
def test_random_sources_are_recovered_with_no_start(seed):
    quake = teleseisms.random_quake(rng := np.random.default_rng(seed))
    solution = solved(noisy(ring([quake], 8, rng, late_s=2), rng, 0.1))
    assert_recovered(solution.source, quake)
    assert min(solution.source.time_function) >= 0
    assert not solution.flagged


@pytest.mark.parametrize(
    "quake",
    [Quake(depth_km=130), Quake(depth_km=25, moment_nm=3e20, duration_s=30, rise_s=10)],
    ids=["deep", "long"],
)
def test_the_search_leaves_the_spans_that_the_catalogue_suggests(quake):
    rng = np.random.default_rng(2)
    solution = solved(noisy(ring([quake], 6, rng, span_s=(-60, 180)), rng), depth_km=10)
    assert_recovered(solution.source, quake)
    assert any("give a model" in doubt for doubt in doubts_about(solution)) == (quake.depth_km > 100)


def test_bad_records_are_flagged_and_late_ones_realigned():
    waves = list(plain())
    waves[0] = waves[0]._replace(samples=-waves[0].samples)
    waves[4] = waves[4]._replace(samples=np.roll(waves[4].samples, 90) * 4)
    waves[6] = waves[6]._replace(start_s=waves[6].start_s + 2.4)
    solution, clean = solved(waves), solved(plain())
    assert_recovered(solution.source, QUAKE)
    assert [(fit.record.station, fit.weight) for fit in solution.flagged] == [("S00", 0), ("S02", 0)]
    assert [fit.status for fit in solution.flagged] == ["reversed", "poor fit"]
    moved = [new.shift_s - old.shift_s for new, old in zip(solution.fits, clean.fits, strict=True)]
    assert moved[6] - np.median(moved) == pytest.approx(2.4, abs=0.3)
    assert all(fit.weight > 0 for fit in solved(waves, reject=False).fits)


def test_shapes_need_no_gains():
    gains = np.exp(np.random.default_rng(3).normal(0, 0.7, 16))
    waves = [
        wave._replace(samples=gain * wave.samples)
        for wave, gain in zip(plain(), gains / gains.mean(), strict=True)
    ]
    solution = solved(waves, fit="shape")
    assert focal.tensor_angle(solution.source.unit_tensor, focal.double_couple(*QUAKE.plane)) < 5
    assert solution.misfit < 0.05 < solved(waves, reject=False).misfit
    assert_recovered(solved(plain(), fit="shape").source, QUAKE)


@pytest.mark.parametrize(
    ("mechanism", "tensor"),
    [("deviatoric", (2, -1, -1, 0.5, 0.3, -0.8)), ("full", (2, 1, 0.5, 0.5, 0.3, -0.8))],
)
def test_a_moment_tensor_is_recovered(mechanism, tensor):
    records = body_wave_synthetics(
        SubEvent(tensor, 20, 1e18, (1, 2, 1)), [BodyWave(*wave) for wave in plain()]
    )
    source = solved(records, mechanism=mechanism).source
    assert focal.tensor_angle(source.unit_tensor, tensor) < 1
    assert (source.depth_km, source.moment_nm) == pytest.approx((20, 1e18), rel=0.01)
    assert (abs(source.unit_tensor[:3].sum()) < 1e-9) == (mechanism == "deviatoric")


def test_two_sub_events_are_found():
    quakes = [Quake((40, 55, 70), 12, 1e18), Quake((120, 80, -10), 20, 1.5e18, delay_s=8)]
    solution = solved(noisy(ring(quakes, 10, rng := np.random.default_rng(4)), rng, 0.02), subevents=2)
    for source, quake in zip(solution.subevents, quakes, strict=True):
        assert_recovered(source, quake)
    assert solution.subevents[1].centroid_s - solution.subevents[0].centroid_s == pytest.approx(8, abs=0.5)
    assert solution.subevents[1].offset_km < 5


def test_an_offset_and_a_line_source_are_fitted():
    rupture = Rupture(2.5, 40)
    sources = [
        SubEvent((40, 55, 70), 12, 1e18, (1, 2, 1)),
        SubEvent((40, 55, 70), 12, 1e18, (1, 1), 1, 10, 30, 40),
    ]
    records = body_wave_synthetics(sources, [BodyWave(*wave) for wave in plain()], rupture=rupture)
    for subevents in (2, [Guess(), Guess(delay_s=9)]):
        second = solved(records, subevents=subevents, rupture=rupture, half_width_s=1).subevents[1]
        assert (second.offset_km, second.offset_azimuth) == pytest.approx((30, 40), abs=1)
        assert second.moment_nm == pytest.approx(1e18, rel=0.02)  # and not the difference of two huge ones


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("strike", 50),
        ("dip", 50),
        ("rake", 80),
        ("depth_km", 13),
        ("moment_nm", 9e17),
        ("time_function", (0.5, 0.5)),
    ],
)
def test_a_fixed_value_stays_and_has_no_error(name, value):
    solution = solved(plain(), subevents=[Guess(**{name: value}, fixed=name)], depths_km=[10, 15, 20])
    found = dict(zip(solution.quantities, solution.source.quantities(), strict=True))
    assert found.get(name, solution.source.time_function) == pytest.approx(value)
    assert solution.errors().get(name, 0) <= 1e-3 * np.max(value)
    assert solution.misfit < 0.2


@pytest.mark.parametrize("shape", [(1,), (1, 1, 1)])
def test_shapes_alone_give_the_moment_when_all_else_is_fixed(shape):
    guess = Guess(40, 55, 70, depth_km=15, time_function=shape, fixed=(*ANGLES, "depth_km", "time_function"))
    found = solved(plain(), fit="shape", subevents=[guess], max_shift_s=0).source
    assert found.moment_nm == pytest.approx(1e18, rel=0.2)


def test_a_fixed_component_of_a_tensor_stays():
    guess = Guess(moment_tensor_ned_nm=(1e17, -1e18, 9e17, 0, 0, 0), fixed=("mnd", "med"))
    assert solved(plain(), mechanism="deviatoric", subevents=[guess]).source.unit_tensor[4:] == pytest.approx(
        0
    )


def test_weights_follow_stations_phases_and_crowding():
    waves = [*plain(), plain()[2]._replace(station="NET.TWIN")]
    settings = {"weights": {"s00": 0, "TWIN.P": 0.5}, "phase_weights": (1, 0.25), "depths_km": [10, 20]}
    weights = [fit.weight for fit in solved(waves, azimuthal_weights=False, **settings).fits]
    assert weights == pytest.approx([0, 0, *[1, 0.25] * 7, 0.5])
    crowded = solved(waves, **settings).fits
    assert crowded[2].weight < 0.72 * max(fit.weight for fit in crowded)


def test_errors_are_as_large_as_the_scatter_that_noise_causes():
    settings = {"subevents": [Guess(40, 55, 70, depth_km=15)], "triangles": 5}
    columns = [SourceSolution.quantities.index(name) for name in ("strike", "dip", "rake", "depth_km")]
    scatter = np.std(
        [solved(plain(0.1, seed), **settings).source.quantities()[columns] for seed in range(12)], 0
    )
    solution = invert_source([BodyWave(*wave, picked=False) for wave in plain(0.1)], bootstrap=60, **settings)
    for estimate in (solution.standard_errors[0, columns], solution.bootstrap[:, 0, columns].std(axis=0)):
        # Twelve draws give a deviation to 20 %, and sixteen records a bootstrap to about as much.
        assert abs(np.log(estimate / scatter)).max() < np.log(2.2), estimate / scatter
    depths, misfits, _ = solution.depth_scan
    assert abs(depths[misfits.argmin()] - 15) <= 1
    assert solution.misfit <= 1.01 * misfits.min() < 0.5 * misfits.max()


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"weights": {"NONE": 1}}, "no record is NONE"),
        ({"phase_weights": 0}, "both are 0"),
        ({"subevents": 13}, "from 1 to 12"),
        ({"depths_km": [-1]}, "not in the solid earth"),
        ({"instrument": "sts2"}, "wwssn-lp"),
        ({"high_pass_s": 5, "low_pass_s": 10}, "nothing would pass"),
        ({"window_s": 1e-3}, "window"),
        ({"half_width_s": 1e4}, "half_width_s"),
        ({"weights": {f"S0{number}": 0 for number in range(7)}}, "too few records: 2 are usable"),
    ],
)
def test_bad_settings_are_refused(settings, message):
    with pytest.raises(InputError, match=message):
        invert_source([BodyWave(*wave) for wave in plain()], **settings)


def real(name, units):
    ((hypocentre, records),) = read_body_waves(shared("reference", "source", name).glob("*.sac"), units)
    inversion = Inversion(records, Settings(), hypocentre)
    return inversion.solution(inversion.at_depths(np.empty(0)), inversion.resampled([]))


def test_virginia_agrees_with_the_global_cmt():
    solution = real("virginia-2011", "m")
    assert kagan_angle(solution.source.unit_tensor, focal.double_couple(21, 41, 101)) < 30
    assert abs(np.log10(solution.source.moment_nm / 5e17) / 1.5) < 0.2
    assert [fit.record.station for fit in solution.flagged] == ["II.ASCN", "II.RPN"]


def test_illapel_from_raw_counts_is_a_shallow_thrust():
    source = real("illapel-2015", "counts").source
    assert kagan_angle(source.unit_tensor, focal.double_couple(353, 19, 83)) < 30
    assert source.depth_km < 35


def test_denali_is_not_taken_for_its_first_sub_event():
    source = real("denali-2002", "m").source
    assert kagan_angle(source.unit_tensor, focal.double_couple(293, 89, -178)) < 30
    assert abs(np.log10(source.moment_nm / 5.56e20) / 1.5) < 0.2
