import numpy as np
import pytest
from scipy.optimize import minimize

from seisbatch.earth.arrivals import first_rays
from seisbatch.earth.slowness import isotropic

DISTANCES = np.array([0, 10, 120, 150, 400.0])


def first_arrivals(interfaces, speeds, *path):
    return first_rays(interfaces, isotropic(1 / speeds), *path).time_s


def test_a_layer_over_a_half_space_even_where_the_ray_is_nearly_flat():
    head = DISTANCES / 8 + 70 * np.sqrt(1 / 36 - 1 / 64)
    expected = np.minimum(np.hypot(DISTANCES, 10) / 6, head)
    np.testing.assert_allclose(
        first_arrivals(np.array([0, 40, 40.0]), np.array([6, 8.0]), 10, 0, DISTANCES), expected
    )


def test_a_head_wave_along_a_fast_lid_above():
    times = first_arrivals(np.array([0, 5, 5.0]), np.array([8, 4.0]), 7, 9, DISTANCES)
    assert times[-1] == pytest.approx(400 / 8 + 6 * np.sqrt(1 / 16 - 1 / 64))
    assert times[0] == pytest.approx(0.5)


@pytest.mark.parametrize("seed", range(5))
def test_direct_rays_obey_fermat(seed):
    rng = np.random.default_rng(seed)
    legs, speeds, distance = rng.uniform(1, 5, 4), rng.uniform(2, 7, 4), rng.uniform(1, 40)

    def time(offsets):
        return np.sum(np.hypot(np.append(offsets, distance - offsets.sum()), legs) / speeds)

    interfaces = np.append(0, np.cumsum(legs))
    ours = first_arrivals(interfaces, speeds, interfaces[-1], 0, np.array([distance]))
    assert ours[0] == pytest.approx(minimize(time, np.zeros(3), tol=1e-10).fun, rel=1e-8)


@pytest.mark.parametrize("depth", [2.0, 5.0, 8.0])
def test_a_layer_of_no_thickness_carries_nothing(depth):
    times = first_arrivals(np.array([0, 5, 5, 5.0]), np.array([4, 9, 4.0]), depth, 0, DISTANCES)
    np.testing.assert_allclose(times, np.hypot(DISTANCES, depth) / 4)
