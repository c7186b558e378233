"""Integration against answers that are known exactly."""

import numpy as np
import pytest
from support.misfit import trace_errors
from support.models import UNIFORM

from seisbatch import LayeredModel, PointSource, Pulse, Survey, greens_functions, whole_space_functions

RIGIDITY = 2.8 * 3.5**2
POISSON = (6.0**2 - 2 * 3.5**2) / (2 * (6.0**2 - 3.5**2))


@pytest.mark.parametrize("tolerance", [1e-3, 1e-5])
@pytest.mark.parametrize("law", ["futterman", "kjartansson", "noncausal"])
def test_whole_space_above_below_level_and_on_the_axis(law, tolerance):
    model = LayeredModel([12, 0], 6.0, 3.5, 2.8, qp=100, qs=50, eta_s=0.4)
    survey = Survey(
        source_depths_km=[10, 12],
        receiver_depths_km=[-3, 9.5, 10, 16, 40],
        distances_km=[0, 0.5, 5, 30],
        dt_s=0.25,
        npts=96,
        start_s=-1,
        reduction_km_s=7,
        reduce_by="range",
    )
    summed = greens_functions(model, survey, top="halfspace", attenuation=law, tolerance=tolerance)
    exact = whole_space_functions(model, survey, attenuation=law)
    for quantity in ("displacement", "velocity", "acceleration"):
        errors = trace_errors(
            *(library.with_pulse(quantity=quantity).traces() for library in (summed, exact))
        )
        assert errors.max() <= tolerance


def test_whole_space_in_metres_and_kilograms():
    model = LayeredModel(0, 6000, 3500, 2800)
    survey = Survey(source_depths_km=4000, distances_km=[3000, 20000], dt_s=0.1, npts=256)
    summed, exact = greens_functions(model, survey, top="halfspace"), whole_space_functions(model, survey)
    assert trace_errors(summed.traces(), exact.traces()).max() <= 1e-3


def final_offsets(depth, distances):
    """Displacement long after a step, averaged over the middle of a window of several hours."""
    survey = Survey(source_depths_km=depth, distances_km=distances, dt_s=200, npts=128, damping=9)
    library = greens_functions(UNIFORM, survey, tolerance=1e-5).with_pulse(
        Pulse(duration_s=3200), "displacement"
    )
    # The offsets of all later windows wrap in, as a geometric series.
    offsets = library.traces()[0, 0, :, :, 30:40].mean(axis=-1) * (1 - np.exp(-9))
    return dict(zip(library.functions, offsets.T, strict=True))


@pytest.mark.parametrize(("depth", "distances"), [(5, [0, 2, 10]), (0.5, [0, 3]), (0, [0.05, 4])])
def test_static_limit_is_mindlins_and_mogis(depth, distances):
    """Mindlin (1936) at the free surface; at depth 0 these are Boussinesq's and Cerruti's."""
    ours, r, c, nu = final_offsets(depth, distances), np.array(distances, float), depth, POISSON
    length, scale = np.hypot(r, c), 1 / (4 * np.pi * RIGIDITY)
    across = 1 / length + (1 - 2 * nu) / (length + c)
    mogi = (1 - nu) / (np.pi * 2.8 * 6.0**2 * length**3)
    exact = {
        "ZVF": -scale * (2 * (1 - nu) / length + c**2 / length**3),
        "RVF": -scale * r * (c / length**3 + (1 - 2 * nu) / (length * (length + c))),
        "ZHF": scale * r * (c / length**3 - (1 - 2 * nu) / (length * (length + c))),
        "RHF": scale * (across + r**2 / length**3 - (1 - 2 * nu) * r**2 / (length * (length + c) ** 2)),
        "THF": -scale * across,
        "ZEX": mogi * c,
        "REX": mogi * r,
    }
    for name, values in exact.items():
        size = abs(exact["ZVF"]) if name.endswith("F") else mogi * length
        assert (abs(ours[name] - values) <= 1e-4 * size).all(), name


def test_far_field_of_a_fault_in_si_units():
    """Aki and Richards (2002), eq. 4.33: where it is largest, the S pulse is dM/dt / (4π ρ β³ r)."""
    survey = Survey(source_depths_km=0, distances_km=3500, dt_s=0.1, npts=16384)
    library = whole_space_functions(UNIFORM, survey).with_pulse(Pulse("triangle", 2.0), "displacement")
    source = PointSource.double_couple(0, 90, 0, moment_nm=1e17)
    transverse = library.seismogram(source, azimuth=0).select(channel="T")[0]
    assert transverse.stats.units == "m"
    # The near field adds a few times β × 1 s / r.
    assert transverse.data.max() == pytest.approx(1e17 / (4 * np.pi * 2800 * 3500**3 * 3.5e6), rel=5e-3)
    assert transverse.times()[transverse.data.argmax()] == pytest.approx(1001)
