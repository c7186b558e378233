from dataclasses import replace

import numpy as np
import pytest
from support.misfit import library_errors, trace_errors
from support.models import CRUST, OCEAN, SHALE, SILL, UNIFORM, as_anisotropic
from support.okada import surface_displacement

from seisbatch import InputError, LayeredModel, PointSource, Survey, greens_functions, whole_space_functions
from seisbatch.waveforms.faults import FiniteFault
from seisbatch.wavenumber.greens import static_functions

WINDOW = {"dt_s": 0.5, "npts": 64}
SOURCE = PointSource((1e13, -3e13, 0.5e13, 2e13, -1e13, 1.5e13), (1e9, -2e9, 3e9))
RIGIDITY_PA, POISSON = 2.8e9 * 3.5**2, (6**2 - 2 * 3.5**2) / (2 * (6**2 - 3.5**2))


def test_derivatives_match_those_of_the_whole_space():
    survey = Survey(source_depths_km=5, receiver_depths_km=[1, 5, 8], distances_km=[0, 0.3, 15], **WINDOW)
    model = replace(UNIFORM, qp=200, qs=80)
    summed = greens_functions(model, survey, top="halfspace", strain=True, tolerance=1e-5)
    assert library_errors(summed, whole_space_functions(model, survey, strain=True)).max() < 1e-5


@pytest.mark.parametrize("model", [CRUST, SHALE, OCEAN])
@pytest.mark.parametrize("place", [(6, -8, 2), (0, 0, 2), (-3, 4, 16)])
def test_the_gradient_equals_differences_of_displacement(model, place):
    step = 0.01
    places = place + step * np.vstack([np.zeros(3), np.eye(3), -np.eye(3)])
    distances, depths = np.unique(np.hypot(*places.T[:2])), np.unique(places[:, 2])
    survey = Survey(source_depths_km=7, receiver_depths_km=depths, distances_km=distances, **WINDOW)
    library = greens_functions(model, survey, strain=True, tolerance=1e-6).with_pulse(quantity="displacement")
    field = library.field(SOURCE, places)
    differences = (field.motion[1:4] - field.motion[4:]).swapaxes(0, 1) / (2000 * step)
    # The differences err by (k h)²/6.
    np.testing.assert_allclose(field.gradient[0], differences, atol=3e-4 * abs(differences).max())


@pytest.mark.parametrize("model", [CRUST, replace(SHALE, qp=60, qs=30, spherical=True)])
def test_the_free_surface_has_no_traction_and_an_interface_passes_it_on(model):
    interface = model.interfaces_km[1]
    depths = [0, interface - 1e-7, interface]
    survey = Survey(source_depths_km=7, receiver_depths_km=depths, distances_km=5, **WINDOW)
    stress = greens_functions(model, survey, strain=True).field(SOURCE, [[3, 4, z] for z in depths]).stress
    assert abs(stress[0, 2]).max() < 1e-5 * abs(stress[0]).max()
    # Flattening scales each layer's moduli by a power of its own mean radius.
    assert abs(stress[1, 2] - stress[2, 2]).max() < (1e-3 if model.spherical else 1e-5) * abs(stress).max()
    assert abs(stress[1, 0] - stress[2, 0]).max() > 0.1 * abs(stress[2]).max()


def test_the_sea_floor_has_no_shear_and_bears_the_pressure():
    survey = Survey(source_depths_km=7, receiver_depths_km=[3 - 1e-7, 3], distances_km=5, **WINDOW)
    field = greens_functions(OCEAN, survey, strain=True).field(SOURCE, [[3, 4, 3 - 1e-7], [3, 4, 3]])
    assert abs(field.stress[1, 2, :2]).max() < 1e-5 * abs(field.stress).max()
    np.testing.assert_allclose(
        field.stress[:, 2, 2], -field.pressure[[0, 0]], atol=1e-4 * field.pressure.max()
    )


def test_a_static_force_matches_mindlin():
    """Mindlin (1936), Physics 7, eq. 8, inside the half-space."""
    c, r, z = 4.0, np.array([0, 0.01, 3, 40, 900]), np.array([[0], [2], [4], [11]])
    library = static_functions(UNIFORM, source_depths_km=c, receiver_depths_km=z[:, 0], distances_km=r)
    r1, r2, nu = np.hypot(r, z - c), np.hypot(r, z + c), POISSON
    r1[2, 0] = np.nan  # the source itself
    scale = 1 / (16 * np.pi * 1e-9 * RIGIDITY_PA * (1 - nu))
    radial = scale * r * (
        (z - c) / r1**3 + (3 - 4 * nu) * (z - c) / r2**3 + 6 * c * z * (z + c) / r2**5
        - 4 * (1 - nu) * (1 - 2 * nu) / (r2 * (r2 + z + c))
    )  # fmt: skip
    down = scale * (
        (3 - 4 * nu) / r1 + (8 * (1 - nu) ** 2 - (3 - 4 * nu)) / r2 + (z - c) ** 2 / r1**3
        + ((3 - 4 * nu) * (z + c) ** 2 - 2 * c * z) / r2**3 + 6 * c * z * (z + c) ** 2 / r2**5
    )  # fmt: skip
    ours = dict(zip(library.functions, np.moveaxis(library.offsets[0], 2, 0), strict=True))
    assert np.nanmax(abs(ours["ZVF"] + down) / down) < 1e-6
    assert np.nanmax(abs(ours["RVF"] - radial) / down) < 1e-6


@pytest.mark.parametrize("model", [UNIFORM, as_anisotropic(UNIFORM)])
def test_a_static_fault_and_its_strain_match_okada(model):
    dip, rake, length, width, centre, slip_m = 50, 65, 12, 6, 6, 2
    library = static_functions(
        model, source_depths_km=np.arange(3, 9.1, 0.25), distances_km=np.arange(0, 40, 0.25), strain=True
    )
    fault = FiniteFault.rectangle(
        0, dip, rake, length_km=length, width_km=width, depth_km=centre, patches=(60, 30),
        moment_nm=RIGIDITY_PA * length * width * 1e6 * slip_m,
    )  # fmt: skip
    north, east = np.random.default_rng(0).uniform(-15, 15, (2, 20))
    field = library.field(fault, np.column_stack([north, east]))

    def okada(north, east):
        half = width / 2 * np.array([np.cos(np.radians(dip)), np.sin(np.radians(dip))])
        slips = slip_m * np.array([np.cos(np.radians(rake)), np.sin(np.radians(rake))])
        place = north + length / 2, half[0] - east, centre + half[1]
        return surface_displacement(*place, dip, length, width, slips, 1 - 2 * POISSON).T * [1, -1, -1]

    expected = okada(north, east)
    np.testing.assert_allclose(field.motion, expected, atol=3e-4 * abs(expected).max())  # the patches' size
    slopes = (okada(north, east + 1e-4) - okada(north, east - 1e-4)) / 0.2
    np.testing.assert_allclose(field.gradient[:, :, 1], slopes, atol=1e-3 * abs(slopes).max())
    assert abs(field.stress[:, 2]).max() < 1e-5 * abs(field.stress).max()


@pytest.mark.parametrize("model", [SHALE, replace(OCEAN, qp=0, qs=0)])
def test_the_static_field_of_layers_is_where_the_waves_settle(model):
    places = {"source_depths_km": [3.5, 12], "receiver_depths_km": [3, 5], "distances_km": [0, 2, 9]}
    static = static_functions(model, **places, strain=True)
    slow = greens_functions(model, Survey(**places, dt_s=1e6, npts=2), strain=True, tolerance=1e-4)
    assert trace_errors(static.offsets[..., None], slow.spectra[..., :1].real, static.functions).max() < 1e-4


@pytest.mark.parametrize(
    ("model", "changes", "message"),
    [
        (SILL, {}, "layer 2 is a fluid under a solid"),
        (OCEAN, {"receiver_depths_km": 1}, "the depth 1 km is in a fluid"),
        (LayeredModel(9, 6, 3.5, 2.8), {"bottom": "free"}, "no static field"),
    ],
)
def test_what_has_no_static_field_is_refused(model, changes, message):
    with pytest.raises(InputError, match=message):
        static_functions(model, source_depths_km=3.5, distances_km=5, **changes)
