"""Sources, faults and fibres placed in a library."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial.transform import Rotation
from support.models import CRUST, UNIFORM

from seisbatch import InputError, PointSource, Pulse, Survey, greens_functions, whole_space_functions
from seisbatch.waveforms.faults import FiniteFault
from seisbatch.waveforms.stencils import stencil
from seisbatch.wavenumber.greens import static_functions

SOURCE = PointSource((1e13, -3e13, 0.5e13, 2e13, -1e13, 1.5e13), (1e9, -2e9, 3e9))
WINDOW = {"dt_s": 0.25, "npts": 96, "damping": 6}
PULSE = Pulse("parabolic", 3)


@pytest.fixture(scope="module")
def library():
    survey = Survey(
        source_depths_km=np.arange(6, 9.1, 0.5),
        receiver_depths_km=[0, 0.5, 1, 1.5, 3, 3.5, 3.9, 4, 4.5],
        distances_km=np.arange(0, 16.1, 0.5),
        start_s=-1,
        reduction_km_s=9,
        **WINDOW,
    )
    return greens_functions(CRUST, survey, strain=True).with_pulse(PULSE, "displacement")


def assert_close(ours, expected, bound):
    np.testing.assert_allclose(ours, expected, atol=bound * abs(expected).max())


def test_at_a_node_the_field_is_the_seismogram(library):
    field = library.field(SOURCE, [[-6, 8, 0.5]], source_depth_km=7)
    where = {"distance_km": 10, "source_depth_km": 7, "receiver_depth_km": 0.5}
    up, north, east = library.seismogram(
        SOURCE, azimuth=np.degrees(np.arctan2(8, -6)), components="ZNE", **where
    )
    assert_close(field.motion[0], np.array([north.data, east.data, -up.data]), 1e-6)
    stream = field.to_obspy()
    assert stream[0].stats.starttime == up.stats.starttime
    assert " ".join(trace.stats.channel for trace in stream[2:5]) == "Uz Exx Exy"


def test_between_nodes_it_is_what_would_be_computed_there(library, caplog):
    field = library.field(SOURCE, [[7.3, 0, 3.7]], source_depth_km=7.2)
    assert not caplog.text
    survey = Survey(
        source_depths_km=7.2, receiver_depths_km=3.7, distances_km=7.3, start_s=field.start_s, **WINDOW
    )
    exact = (
        greens_functions(CRUST, survey, strain=True)
        .with_pulse(PULSE, "displacement")
        .field(SOURCE, [[7.3, 0]])
    )
    for name in ("motion", "stress"):
        assert_close(getattr(field, name)[..., :80], getattr(exact, name)[..., :80], 3e-3)


def test_a_fault_is_the_sum_of_its_patches_in_closed_form():
    fault = FiniteFault.rectangle(
        30, 60, 70, length_km=4, width_km=2, depth_km=7.5, mw=4, patches=[[1, 2, 0], [3, 1, 1]],
        rupture_km_s=2.8, hypocentre_km=(-2, 0),
    )  # fmt: skip
    total = np.sum([source.moment_tensor_ned_nm for source in fault.sources], axis=0)
    assert_close(total, np.array(PointSource.double_couple(30, 60, 70, mw=4).moment_tensor_ned_nm), 1e-12)
    assert fault.depth_km[0] == pytest.approx(7.5 - 0.5 * np.sin(np.radians(60)))
    assert fault.delay_s[0] == pytest.approx(np.hypot(2 / 3, 0.5) / 2.8)

    grid = Survey(
        source_depths_km=np.arange(6, 9, 0.3), distances_km=np.arange(5, 15, 0.3), reduction_km_s=8, **WINDOW
    )
    field = whole_space_functions(UNIFORM, grid).with_pulse(PULSE).field(fault, [[6, 8]])
    expected = 0
    for i, source in enumerate(fault.sources):
        north, east = 6 - fault.north_km[i], 8 - fault.east_km[i]
        start = field.start_s - fault.delay_s[i]
        survey = Survey(
            source_depths_km=fault.depth_km[i], distances_km=np.hypot(north, east), start_s=start, **WINDOW
        )
        patch = whole_space_functions(UNIFORM, survey).with_pulse(PULSE)
        expected += np.array(
            patch.seismogram(source, azimuth=np.degrees(np.arctan2(east, north)), components="ZNE")
        )
    assert_close(field.motion[0, :, :80], (expected[[1, 2, 0]] * [[1], [1], [-1]])[:, :80], 1e-3)


def test_a_rise_time_is_a_run_of_delays(library):
    slow = FiniteFault([SOURCE], depth_km=7, rise_time_s=2)
    part = PointSource(*(np.divide(values, 50) for values in vars(SOURCE).values()))
    steps = FiniteFault([PointSource()], depth_km=7) + FiniteFault(
        [part] * 50, depth_km=7, delay_s=np.arange(0.02, 2, 0.04)
    )
    assert_close(*(library.field(fault, [[5, 0, 0]]).motion for fault in (slow, steps)), 1e-3)


def test_turning_the_axes_turns_every_quantity(library):
    field = library.field(SOURCE, [[3, 4, 1]], source_depth_km=7)
    axes = Rotation.random(random_state=1).as_matrix()
    turned = field.in_axes(40).in_axes(axes)
    assert_close(turned.dilatation, field.dilatation, 1e-12)
    assert_close(turned.rotation[0], axes @ field.rotation[0], 1e-12)
    assert_close(turned.stress[0, 0, 1], np.einsum("i,j,ijt", axes[0], axes[1], field.stress[0]), 1e-12)
    assert_close(field.in_axes(90).motion[0, 0], field.motion[0, 1], 1e-12)
    assert_close(field.rotation[0, 2], 0.5 * (field.gradient[0, 1, 0] - field.gradient[0, 0, 1]), 1e-12)
    for bad in (2 * axes, -axes, "north", np.nan):
        with pytest.raises(InputError, match="three unit vectors"):
            field.in_axes(bad)


@pytest.mark.parametrize(
    "path", [[[3, 1, 0], [5, 2.5, 0]], [[4, 0, 3], [4, 0, 4.5]], [[-1, 0, 0], [1, 0, 0], [1, 0.8, 0.6]]]
)
def test_a_gauge_measures_the_stretch_between_its_ends(path):
    """At the surface, down a well through an interface, and over the source and round a corner."""
    (_, _, top), (_, _, base) = path[0], path[-1]
    depths = np.arange(top, base + 0.01, 0.1).round(1)
    flat = Survey(source_depths_km=7, receiver_depths_km=depths, distances_km=np.arange(0, 6, 0.1), **WINDOW)
    library = greens_functions(CRUST, flat, strain=True).with_pulse(PULSE, "displacement")
    runs = np.diff(path, axis=0)
    lengths_m = 1000 * np.linalg.norm(runs, axis=1)
    fibre = library.fibre_strain(SOURCE, path, gauge_length_m=lengths_m.sum(), channel_spacing_m=10)
    moved = np.diff(library.field(SOURCE, path).motion, axis=0)
    stretch = np.einsum("ni,nit->t", 1000 * runs / lengths_m[:, None], moved)
    assert_close(fibre.strain[:, :80], stretch[None, :80] / lengths_m.sum(), 2e-4)


def test_a_short_gauge_measures_the_strain_at_its_middle():
    library = static_functions(CRUST, source_depths_km=7, distances_km=np.arange(0, 9, 0.2), strain=True)
    path = [[1, 1], [4, 5]]
    fibre = library.fibre_strain(SOURCE, path, gauge_length_m=10, channel_spacing_m=20)
    np.testing.assert_allclose(fibre.along_km, 0.005 + 0.02 * np.arange(250))
    along = library.field(SOURCE, fibre.places_km).in_axes(np.degrees(np.arctan2(4, 3)))
    assert_close(fibre.strain, along.strain[:, 0, 0], 1e-5)
    points = library.fibre_strain(SOURCE, path, gauge_length_m=0, channel_spacing_m=5)
    assert_close(points.strain[1::4], along.strain[:, 0, 0], 1e-12)


def test_a_rate_is_the_derivative_with_time(library):
    strain, rate = (
        library.field(SOURCE, [[5, 0, 0]], source_depth_km=7, rate=r).dilatation[0] for r in (False, True)
    )
    assert_close(np.diff(strain)[:80] / 0.25, 0.5 * (rate[1:] + rate[:-1])[:80], 0.05)


@given(st.integers(0, 10**6))
def test_stencils_are_exact_for_cubics_that_jump_at_an_interface(seed):
    rng = np.random.default_rng(seed)
    axis = rng.permutation(np.arange(12) + rng.uniform(0, 0.4, 12))
    values, cubics = rng.uniform(axis.min(), axis.max(), 9), rng.normal(size=(2, 4))

    def function(x):
        return np.where(x < 5.7, np.polyval(cubics[0], x), np.polyval(cubics[1], x))

    found = stencil("depth", axis, values, (1 * (axis > 5.7), 1 * (values > 5.7)))
    assert_close((function(axis)[found.nodes] * found.weights).sum(axis=1), function(values), 1e-5)


def test_a_coarse_library_is_announced(library, caplog):
    library.with_pulse(Pulse("triangle", 0.5)).field(SOURCE, [[7.3, 0, 0]], source_depth_km=7)
    assert "distances are too far apart" in caplog.text


@pytest.mark.parametrize(
    ("receiver", "depth", "message"),
    [
        ([20, 0, 0], 7, "a distance of 20 km is needed, and the library has 0 to 16"),
        ([5, 0, 0], 10, "a source depth of 10 km"),
        ([5, 0], 7, "the depth may be left out if"),
        ([5, 0, 0], None, "choose a depth"),
        ([5, np.nan, 0], 7, "give rows"),
    ],
)
def test_places_outside_the_library_are_refused(library, receiver, depth, message):
    with pytest.raises(InputError, match=message):
        library.field(SOURCE, [receiver], source_depth_km=depth)


def test_a_library_without_what_is_needed_says_so():
    library = static_functions(CRUST, source_depths_km=[3, 5], distances_km=5)
    with pytest.raises(InputError, match="in layer 1, where the library has too few"):
        library.field(SOURCE, [[5, 0]], source_depth_km=3.5)
    with pytest.raises(InputError, match="strain set to true"):
        library.field(SOURCE, [[5, 0]], source_depth_km=3).strain.any()


@pytest.mark.parametrize(
    "changes",
    [{"patches": (0, 3)}, {"patches": (2.5, 3)}, {"patches": [[1, -1]]}, {"patches": (10**5, 10**5)},
     {"hypocentre_km": (3, 0)}, {"rupture_km_s": 0}, {"width_km": -1}, {"rise_time_s": -1}],
)  # fmt: skip
def test_bad_rectangles_are_refused(changes):
    with pytest.raises(InputError, match=next(iter(changes))):
        FiniteFault.rectangle(0, 45, 90, **{"length_km": 4, "width_km": 2, "depth_km": 5, "mw": 4} | changes)
