"""Fluids and transverse isotropy."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.special import jv
from support.global_matrix import vertical_force
from support.misfit import library_errors, trace_errors
from support.models import CRUST, OCEAN, SHALE, SILL, as_anisotropic, named
from support.random_problems import convergence_errors, full_problem

from seisbatch import InputError, LayeredModel, PointSource, Survey, greens_functions, whole_space_functions
from seisbatch.wavenumber.greens import plane_wave_functions

WINDOW = {"dt_s": 0.5, "npts": 64}
WATER = LayeredModel(0, 1.5, 0, 1.03, qp=500)
ICE = LayeredModel([0.3, 0.2, 0], [3.8, 1.45, 5.0], [1.9, 0, 2.9], [0.92, 1.0, 2.6])
RAFT = LayeredModel([2, 0], [6.0, 4.0], [3.5, 0], [2.7, 2.3])


@pytest.mark.parametrize("seed", range(25))
def test_the_recursion_matches_a_global_matrix_on_random_stacks(seed):
    model = replace(full_problem(seed)[0], qp=0, qs=0, spherical=False)
    if model.fluid.all():
        model = SILL
    rng, faces = np.random.default_rng(seed), model.interfaces_km
    inside = faces[:-1] + rng.uniform(0.1, 0.9, (2, len(model))) * np.diff(faces)
    source, top = rng.choice(inside[0, ~model.fluid]), rng.choice(["free", "rigid"])
    slownesses, dt = rng.uniform(0.05, 1.5, 5) / model.vp.max(), faces[-1] / model.vp.max() / 2
    library = plane_wave_functions(
        model, source_depths_km=source, receiver_depths_km=inside[1], slownesses_s_km=slownesses,
        dt_s=dt, npts=16, top=top, true_phase=True,
    )  # fmt: skip
    omega = library.survey.omega[3]
    for receiver, depth in enumerate(inside[1]):
        u, w, tension = vertical_force(model, omega * slownesses, omega, source, depth, top)
        ours = dict(zip(library.functions, 2 * np.pi * library.spectra[0, receiver, :, :, 3].T, strict=True))
        np.testing.assert_allclose([ours["RVF"], -ours["ZVF"]], [u, w], rtol=1e-5, atol=1e-7 * abs(w).max())
        if model.fluid[receiver]:
            np.testing.assert_allclose(ours["PVF"], tension, rtol=1e-5)


@pytest.mark.parametrize(
    ("model", "source", "receiver"), [(ICE, 0.1, 0.4), (RAFT, 1.5, 0), (SILL, 3.5, 5.5), (SHALE, 2, 1)]
)
def test_the_sum_reaches_bending_waves_and_crack_waves(model, source, receiver):
    """Against Gauss's rule on panels that grow evenly to where nothing is left."""
    survey = Survey(
        source_depths_km=source, receiver_depths_km=receiver, distances_km=[0, 2], dt_s=2, npts=16
    )
    library = greens_functions(model, survey, tolerance=1e-5)
    nodes, weights = np.polynomial.legendre.leggauss(10)
    edges = np.append(0, np.geomspace(0.004, 25 / abs(source - receiver), 150))
    half = np.diff(edges)[:, None] / 2
    k, dk = (edges[:-1, None] + half * (nodes + 1)).ravel(), (half * weights).ravel()
    for index in (0, 2):
        u, w, _ = vertical_force(model, k, survey.omega[index], source, receiver)
        for name, kernel, order in (("ZVF", -w, 0), ("RVF", -u, 1)):
            expected = jv(order, np.outer(survey.distances_km, k)) @ (kernel * k * dk) / (2 * np.pi)
            ours = library.spectra[0, 0, :, library.functions.index(name), index]
            np.testing.assert_allclose(ours, expected, atol=3e-5 * abs(expected).max())


@pytest.mark.parametrize("model", [CRUST, replace(OCEAN, spherical=True)])
def test_transverse_isotropy_equals_isotropy_in_the_limit(model):
    survey = Survey(source_depths_km=[3, 12], receiver_depths_km=[1, 3, 35], distances_km=[0.5, 30], **WINDOW)
    settings = {"tolerance": 1e-5, "strain": True}
    limit, isotropic = (greens_functions(each, survey, **settings) for each in (as_anisotropic(model), model))
    assert library_errors(limit, isotropic).max() < 1e-5
    np.testing.assert_allclose(limit.arrivals_s, isotropic.arrivals_s, rtol=1e-5)


def test_sh_in_an_anisotropic_space_is_that_of_a_stretched_isotropic_one():
    model = SHALE.first_layer()
    (density,), (vsv,), (vsh,), p = model.density, model.vs, model.vsh, np.array([0.1, 0.3])
    library = plane_wave_functions(
        model, source_depths_km=2, slownesses_s_km=p, top="halfspace", true_phase=True, **WINDOW
    )
    rate = 1j * library.survey.omega[1:] * np.sqrt(1 - (p[:, None] * vsh) ** 2) / vsv
    expected = -np.exp(-2 * rate) / (4 * np.pi * density * vsv**2 * rate)
    np.testing.assert_allclose(
        library.spectra[0, 0, :, library.functions.index("THF"), 1:], expected, rtol=1e-5
    )


def test_a_fluid_space_and_its_free_surface_match_the_closed_form_and_its_image():
    survey = Survey(source_depths_km=2, receiver_depths_km=[0.5, 2, 5], distances_km=[1, 9], **WINDOW)
    direct, image = (
        whole_space_functions(WATER, replace(survey, source_depths_km=z), strain=True) for z in (2, -2)
    )
    assert direct.functions == ("ZEX", "REX", "PEX", "ZEX_dr", "REX_dr", "ZEX_dz", "REX_dz")
    for top, sign in (("halfspace", 0), ("free", -1), ("rigid", 1)):
        ours = greens_functions(WATER, survey, top=top, strain=True, tolerance=1e-5).traces()
        assert trace_errors(ours, direct.traces() + sign * image.traces(), direct.functions).max() < 1e-5


def test_pressure_is_minus_the_bulk_modulus_times_the_dilatation():
    survey = Survey(source_depths_km=6, receiver_depths_km=[1, 2.9], distances_km=8, **WINDOW)
    source = PointSource((1e13, -3e13, 0.5e13, 2e13, -1e13, 1.5e13), (1e10, -2e10, 3e10))
    library = greens_functions(OCEAN, survey, strain=True, tolerance=1e-5)
    field = library.field(source, [[0, 8, 1], [8, 0, 2.9]])
    np.testing.assert_allclose(
        field.pressure, -1.03e9 * 1.5**2 * field.dilatation, atol=1e-4 * field.pressure.max()
    )
    assert abs(field.rotation).max() < 1e-5 * abs(field.strain).max()
    recorded = library.seismogram(source, azimuth=90, receiver_depth_km=1).select(channel="P")[0]
    assert recorded.stats.units == "Pa"
    np.testing.assert_allclose(recorded.data, field.pressure[0], atol=1e-6 * field.pressure.max())


def test_sh_does_not_cross_a_fluid():
    places = {"source_depths_km": 9, "receiver_depths_km": [0, 4.5, 6]}
    g = named(plane_wave_functions(SILL, slownesses_s_km=[0.05, 0.2], **places, **WINDOW))
    for name in ("TDS", "TSS", "THF"):
        assert not g[name][0, :2].any()
        assert g[name][0, 2].any()
    # At a distance, what is left of T is the near field of P and SV, which has no curl about the vertical.
    library = greens_functions(SILL, Survey(distances_km=12, **places, **WINDOW), strain=True)
    field = library.field(PointSource.double_couple(20, 90, 0, mw=3), [[12, 0, z] for z in (0, 4.5, 6)])
    twist = abs(field.rotation[:, 2]).max(axis=1) / abs(field.strain).max(axis=(1, 2, 3))
    assert twist[:2].max() < 1e-5 < 0.3 < twist[2]
    assert np.isnan(library.arrivals_s[0, :, 0, 2]).tolist() == [True, True, False]


def test_sh_under_the_sea_does_not_feel_what_lies_on_top():
    settings = {"source_depths_km": 6, "receiver_depths_km": 9, "slownesses_s_km": 0.1, **WINDOW}
    free, rigid = (named(plane_wave_functions(OCEAN, top=top, **settings)) for top in ("free", "rigid"))
    np.testing.assert_allclose(rigid["THF"], free["THF"], atol=1e-6 * abs(free["THF"]).max())
    assert abs(rigid["ZHF"] - free["ZHF"]).max() > 0.01 * abs(free["ZHF"]).max()


def test_pressure_from_a_force_is_reciprocal_to_motion_from_an_explosion():
    survey = Survey(source_depths_km=[1, 6], receiver_depths_km=[1, 6], distances_km=7, **WINDOW)
    g = named(greens_functions(OCEAN, survey, tolerance=1e-5).with_pulse(quantity="displacement"))
    for pressure, motion in (("PVF", "ZEX"), ("PHF", "REX")):
        expected = -1.03 * 1.5**2 * g[motion][0, 1]
        np.testing.assert_allclose(g[pressure][1, 0], expected, atol=1e-5 * abs(expected).max())


def test_an_atmosphere_lies_above_depth_zero_and_hardly_loads_the_ground():
    air = LayeredModel([-2, *CRUST.thickness_km], [0.34, *CRUST.vp], [0, *CRUST.vs], [1.2e-3, *CRUST.density])
    survey = Survey(source_depths_km=3, receiver_depths_km=[0, -1e-7], distances_km=6, dt_s=0.25, npts=64)
    library = greens_functions(air, survey, top="halfspace")
    vacuum = greens_functions(replace(CRUST, qp=0, qs=0), replace(survey, receiver_depths_km=0))
    assert trace_errors(library.traces()[:, :1, :, :15], vacuum.traces()).max() < 2e-3
    g = named(library)
    np.testing.assert_allclose(g["ZEX"][0, 1], g["ZEX"][0, 0], atol=1e-4 * abs(g["ZEX"]).max())
    # Fast waves in the ground send up sound that is all but plane, with pressure ρ c v.
    assert np.linalg.norm(g["PEX"][0, 1] + 1.2e-3 * 0.34 * g["ZEX"][0, 1]) < 0.1 * np.linalg.norm(
        g["PEX"][0, 1]
    )


def test_only_an_explosion_acts_in_a_fluid():
    library = greens_functions(
        OCEAN, Survey(source_depths_km=[1, 5], receiver_depths_km=2, distances_km=7, **WINDOW)
    )
    assert [trace.stats.channel for trace in library.to_obspy(source_depth_km=1)] == ["ZEX", "REX", "PEX"]
    assert np.flatnonzero(library.traces((0, 0, 0)).any(axis=1)).tolist() == [8, 9, 15]
    assert len(library.seismogram(PointSource.explosion(1e12), azimuth=0, source_depth_km=1)) == 4
    for source in (PointSource.double_couple(0, 45, 90, mw=3), PointSource(force_ned_n=(0, 0, 1))):
        with pytest.raises(InputError, match="at 1 km is in a fluid, which takes no shear source"):
            library.seismogram(source, azimuth=0, source_depth_km=1)
        with pytest.raises(InputError, match="at 1 km is in a fluid, which takes no shear source"):
            library.field(source, [[7, 0]], source_depth_km=1)


def test_a_source_on_the_sea_surface_is_silent_and_announced(caplog):
    survey = Survey(source_depths_km=[0, 0.01], receiver_depths_km=2, distances_km=7, **WINDOW)
    on, under = greens_functions(OCEAN, survey).traces()
    assert under.any()
    assert not on.any()
    assert "at 0 km is on the free surface of a fluid" in caplog.text


def test_constants_are_refused_if_and_only_if_they_are_not_positive_definite():
    rng, outcomes = np.random.default_rng(0), set()
    for vph, vsh, vpf in rng.uniform(0, [8, 6, 7], (300, 3)):
        a, n, f = vph**2, vsh**2, vpf**2
        stable = np.linalg.eigvalsh([[a, a - 2 * n, f], [a - 2 * n, a, f], [f, f, 36]]).min() > 0
        outcomes.add(stable)
        if stable:
            LayeredModel(0, 6, 3, 2.7, vph=vph, vsh=vsh, vpf=vpf)
        else:
            with pytest.raises(InputError, match="not positive definite"):
                LayeredModel(0, 6, 3, 2.7, vph=vph, vsh=vsh, vpf=vpf)
    assert len(outcomes) == 2


def test_a_solid_of_no_thickness_between_fluids_is_refused():
    film = LayeredModel([1, 0, 0], [1.5, 4, 1.5], [0, 2, 0], 1)
    with pytest.raises(InputError, match="solid of no thickness"):
        greens_functions(film, Survey(source_depths_km=0.5, distances_km=1, **WINDOW))


# Seeds 9 and 12 have strain at the source's depth, and 100 a shallow source in a fluid.
@pytest.mark.parametrize("seed", [0, 1, *range(3, 15), 100])
def test_the_default_tolerance_is_met(seed):
    assert convergence_errors(seed, 1e-3, full_problem).max() <= 1e-3
