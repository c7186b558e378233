from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from obspy.geodetics import gps2dist_azimuth
from scipy.special import sph_harm_y
from support.cps import relative_l2
from support.planets import SPHERE, layered_planet

from seisbatch import Earthquake, InputError, Station, mode_seismograms, normal_modes, read_radial_model
from seisbatch.modes.interpolation import stencil_at
from seisbatch.waveforms.sites import great_circles
from seisbatch.waveforms.wavelets import band_pass

TENSOR = (1.0e19, -0.4e19, -0.2e19, 3.0e19, -2.4e19, 0.7e19)
QUAKE = Earthquake("quake", 20, 30, 100, TENSOR)
STATIONS = [Station("A", 50, 70), Station("B", -30, -100)]
BAND = (0.5, 1.5, 4, 5)


@pytest.fixture(scope="module")
def prem():
    return normal_modes(read_radial_model("prem"), 6)


def traces(catalogue, sources=(QUAKE,), receivers=STATIONS, **options):
    return mode_seismograms(catalogue, sources, receivers, 20.0, 400, **{"band_mhz": BAND} | options).traces


def frame(latitude, longitude):
    """Up, south and east, as rows."""
    theta, phi = np.radians([90 - latitude, longitude])
    up = [np.sin(theta) * np.cos(phi), np.sin(theta) * np.sin(phi), np.cos(theta)]
    east = [-np.sin(phi), np.cos(phi), 0]
    return np.array([up, np.cross(east, up), east])


def singlets(catalogue, family, row, point):
    """The Cartesian displacement of each of a mode's 2l + 1 singlets, at a point in metres."""
    table, r = catalogue[family], np.linalg.norm(point)
    order, (theta, phi) = table.l[row], (np.arccos(point[2] / r), np.arctan2(point[1], point[0]))
    knots, weights = stencil_at(catalogue, max(catalogue.surface_km - r / 1000, 0), "")
    radial = np.einsum(
        "fsk,sk->f", table.eigenfunctions[row][:, knots].reshape(-1, 2, len(knots)).astype(float), weights[0]
    )
    y, slopes = sph_harm_y(order, np.arange(-order, order + 1), theta, phi, diff_n=1)
    south, east = slopes[:, 0], slopes[:, 1] / np.sin(theta)
    local = (
        [radial[0] * y, radial[1] * south, radial[1] * east]
        if family == "S"
        else [0 * y, radial[0] * east, -radial[0] * south]
    )
    return np.transpose(local) @ frame(90 - np.degrees(theta), np.degrees(phi))


def test_the_sum_equals_one_over_every_singlet():
    """Strains come from differences. Long after the origin time, the filter only weighs the modes."""
    catalogue, band = normal_modes(SPHERE, 2), (0, 0, 1.2, 1.6)
    source, station = replace(QUAKE, depth_km=700), Station("buried", -10, 100, 300)
    at_source, at_station = frame(20, 30), frame(-10, 100)
    rr, tt, pp, rt, rp, tp = TENSOR
    tensor = at_source.T @ np.array([[rr, rt, rp], [rt, tt, tp], [rp, tp, pp]]) @ at_source
    times, expected = 1e5 + 50.0 * np.arange(200), 0
    for family, table in catalogue.tables.items():
        for row, omega in enumerate(table.omega):
            ahead, behind = (
                [singlets(catalogue, family, row, 5671e3 * at_source[0] + step) for step in side * np.eye(3)]
                for side in (100, -100)
            )
            excitation = np.einsum("ij,imj->m", tensor, np.subtract(ahead, behind).conj() / 200)
            motion = (
                at_station @ (excitation @ singlets(catalogue, family, row, 6071e3 * at_station[0]))
            ).real
            weight = band_pass(table.frequency_mhz[row], band)
            expected = expected + np.outer(motion * [1, -1, 1], weight * np.sin(omega * times) / omega)
    options = {"start_s": 1e5, "band_mhz": band, "components": "ZNE", "geocentric": False}
    assert (
        relative_l2(
            mode_seismograms(catalogue, [source], [station], 50.0, 200, **options).traces[0, 0], expected
        )
        < 1e-3
    )


def test_quantities_are_derivatives_of_each_other(prem):
    fine = {"dt_s": 2.0, "npts": 3000, "band_mhz": (0, 0, 4, 5)}
    motion = [
        mode_seismograms(prem, [QUAKE], STATIONS, quantity=name, **fine).traces
        for name in ("displacement", "velocity", "acceleration")
    ]
    for before, after in pairwise(motion):
        assert relative_l2(np.gradient(before, 2.0, axis=-1)[..., 1:-1], after[..., 1:-1]) < 1e-3  # (ω dt)²/6


def test_the_window_and_its_sampling_do_not_matter(prem):
    whole = mode_seismograms(prem, [QUAKE], STATIONS, 10.0, 1200, band_mhz=BAND, start_s=-1000).traces
    assert relative_l2(traces(prem, start_s=1010), whole[..., 201::2][..., :400]) < 1e-3
    assert relative_l2(traces(prem, [replace(QUAKE, delay_s=330)]), whole[..., 67::2][..., :400]) < 1e-3


def test_a_half_duration_is_a_triangle_of_steps(prem):
    delays = np.linspace(-60, 60, 41)
    shares = (60 - abs(delays)) / (60 - abs(delays)).sum()
    steps = [
        replace(QUAKE, delay_s=delay, moment_tensor_rtp_nm=tuple(share * np.array(TENSOR)))
        for delay, share in zip(delays, shares, strict=True)
    ]
    smooth = traces(prem, [replace(QUAKE, half_duration_s=60)], components="ZNE")
    assert relative_l2(traces(prem, steps, stack=True), smooth) < 1e-3


def test_stacked_sources_keep_their_origin_times(prem):
    first, second = replace(QUAKE, origin_time=1e9), replace(QUAKE, latitude=-5, origin_time=1e9 + 400)
    apart = traces(prem, [first, replace(second, delay_s=400)], components="ZNE")
    assert relative_l2(traces(prem, [second, first], stack=True)[0], apart.sum(axis=0)) < 1e-6


def test_overtones_add_up(prem):
    assert (
        relative_l2(traces(prem, nmax=0) + traces(prem, nmin=1, nmax=2) + traces(prem, nmin=3), traces(prem))
        < 1e-5
    )


@pytest.mark.parametrize("place", [(20, 30), (-20, -150), (90, 10), (-90, 0)])
def test_nothing_jumps_at_the_epicentre_the_antipode_or_a_pole(prem, place):
    beside = Station("beside", place[0] - 1e-4 * np.sign(place[0]), place[1])
    there, near = traces(prem, receivers=[Station("there", *place), beside], components="ZNE")[0]
    assert relative_l2(there, near) < 1e-3


def test_the_sea_surface_follows_the_floor_but_does_not_twist(prem):
    stations = [STATIONS[0], Station("floor", 50, 70, 3), Station("afloat", 50, 70, 0)]
    default, floor, afloat = traces(prem, receivers=stations)[0]
    assert np.array_equal(default, floor)
    assert relative_l2(afloat[0], floor[0]) < 0.01
    assert abs(afloat[2]).max() < 0.01 * abs(floor[2]).max()


def test_a_seismometer_feels_free_air_tilt_and_potential():
    """At the surface, by the formulae of Dahlen and Tromp (1998, section 10.4), which need no slope of P."""
    catalogue = normal_modes(layered_planet((6371, 5.5, 10, 5.5)), 0.5, types=["spheroidal"], lmin=2, lmax=2)
    mode, radius = catalogue.mode("0S2"), 6371e3
    u, v, p = (mode.eigenfunctions[name][-1] for name in "UVP")
    g, lever = 4 / 3 * np.pi * 6.6723e-11 * 5500 * radius, (2e-3 * np.pi * mode.frequency_mhz) ** 2 * radius
    plain, felt = (
        mode_seismograms(catalogue, [QUAKE], STATIONS[:1], 100.0, 200, gravity_terms=on).traces[0, 0]
        for on in (False, True)
    )
    factors = [1 + (2 * g * u + 3 * p) / (lever * u), *[1 - (g * u + p) / (lever * v)] * 2]
    assert abs(factors[0] - 1) > 0.1
    assert relative_l2(felt, plain * np.array(factors)[:, None]) < 1e-4


def test_the_radii_that_are_kept_suffice_for_any_depth():
    coarse = normal_modes(SPHERE, 40, types=["toroidal"], lmin=3, lmax=3)
    knotted = normal_modes(
        layered_planet((3333, 3, 8, 6), (6371, 3, 8, 6)), 40, types=["toroidal"], lmin=3, lmax=3
    )
    knots, weights = stencil_at(coarse, 6371 - 3333, "")
    found = np.einsum("msk,wsk->wm", coarse["T"].eigenfunctions[..., knots], weights)
    exact = knotted["T"].eigenfunctions[..., np.flatnonzero(knotted.radii_km == 3333)[0]].T
    assert (abs(found - exact).max(axis=1) < 5e-4 * abs(exact).max(axis=1)).all()


@given(*[st.floats(-89, 89), st.floats(-180, 180)] * 2)
def test_paths_agree_with_obspy(source_latitude, source_longitude, latitude, longitude):
    source = replace(QUAKE, latitude=source_latitude, longitude=source_longitude)
    distance, *azimuths = np.ravel(
        great_circles(source, [Station("", latitude, longitude)], geocentric=False)
    )
    if 0.1 < distance < 179:
        metres, *expected = gps2dist_azimuth(
            source_latitude, source_longitude, latitude, longitude, a=1e6, f=0
        )
        assert distance == pytest.approx(np.degrees(metres / 1e6), abs=1e-5)
        assert np.allclose(np.exp(1j * np.radians(azimuths)), np.exp(1j * np.radians(expected)), atol=1e-5)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"band_mhz": (1, 2, 6, 7)}, "the catalogue ends at 6 mHz"),
        ({"band_mhz": (1, 2, 5, 4)}, "rising order"),
        ({"band_mhz": (1, 2, 5, 5)}, "no width"),
        ({"stack": True, "components": "ZRT"}, "choose ZNE"),
        ({"nmin": 500}, "no mode of the catalogue"),
        ({"sources": [replace(QUAKE, depth_km=2)]}, "lies in a fluid"),
        ({"sources": [replace(QUAKE, depth_km=4000)]}, "lies in a fluid"),
        ({"sources": [replace(QUAKE, depth_km=1e4)]}, "at 0 to 6371 km"),
        ({"receivers": []}, "at least one"),
    ],
)
def test_bad_requests_are_refused(prem, options, message):
    with pytest.raises(InputError, match=message):
        traces(prem, **options)


def test_a_catalogue_must_cover_the_depth_and_the_band():
    catalogue = normal_modes(
        read_radial_model("prem"),
        6,
        fmin_mhz=1,
        radius_ranges_km=[[6291, 6371], [3480, 3630]],
        gravity="cowling",
    )
    with pytest.raises(InputError, match=r"quake is at a depth of 100 km.* 0 to 80 km and 2741 to 2891 km"):
        traces(catalogue, band_mhz=(1, 2, 4, 5))
    shallow = [replace(QUAKE, depth_km=20)]
    with pytest.raises(InputError, match=r"starts at 0\.5 mHz, and the catalogue at 1 mHz"):
        traces(catalogue, shallow)
    with pytest.raises(InputError, match="full gravity"):
        traces(catalogue, shallow, band_mhz=(1, 2, 4, 5), gravity_terms=True)
    with pytest.raises(InputError, match="give 100 s or less"):
        mode_seismograms(catalogue, shallow, STATIONS, 200.0, 100, band_mhz=(1, 2, 4, 5))
