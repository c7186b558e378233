import numpy as np
import pytest
from numpy.testing import assert_allclose

from seisbatch import InputError, LayeredModel
from seisbatch.earth.sections import ModelSite, Section

DEGREE_KM = np.radians(6371)


def site(latitude, longitude, vs=3.0):
    return ModelSite(f"{longitude:g}", (latitude, longitude), LayeredModel([10, 0], 8, [vs, 4.5], 3))


def test_sites_are_projected_across_the_date_line_and_far_ones_left_out():
    sites = [site(0.2, -179.5), site(-0.3, 179.5), site(0.5, 180), site(0, 178), site(0, -177)]
    section = Section.through(sites, ((0, 179), (0, -179)))
    assert [found.name for found in section.sites] == ["179.5", "-179.5"]
    assert_allclose(section.along_km / DEGREE_KM, [0.5, 1.5])
    geocentric = (1 - 1 / 298.257) ** 2
    assert_allclose(section.aside_km / DEGREE_KM / geocentric, [-0.3, 0.2], rtol=1e-6)
    assert_allclose(section.length_km, 2 * DEGREE_KM)


def test_speeds_are_linear_between_sites_which_run_from_the_west():
    section = Section.through([site(0, 12, 3.4), site(0, 10, 3.0), site(0, 11, 3.6)])
    speeds = section.vs(DEGREE_KM * np.array([0, 0.5, 1.75]), np.array([5.0, 10.0]))
    assert_allclose(speeds, [[3.0, 3.3, 3.45], [4.5] * 3])


def test_refusals():
    with pytest.raises(InputError, match="one place"):
        Section.through([site(5, 5)])
    with pytest.raises(InputError, match="1 of the 2 models lie within 50 km"):
        Section.through([site(0, 1), site(3, 1)], ((0, 0), (0, 2)))
