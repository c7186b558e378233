import numpy as np
import pytest
from support.models import UNIFORM

from seisbatch import Survey, whole_space_functions
from seisbatch.plots.record_section import record_section


@pytest.mark.parametrize(
    ("axis", "label"),
    [
        ("distances_km", "distance"),
        ("receiver_depths_km", "receiver depth"),
        ("source_depths_km", "source depth"),
    ],
)
def test_traces_are_drawn_along_the_axis_that_varies_with_their_arrivals(axis, label):
    places = {"distances_km": 20, "source_depths_km": 5, "receiver_depths_km": 1} | {axis: [30, 10, 20]}
    survey = Survey(**places, dt_s=0.05, npts=400, start_s=-1, reduction_km_s=8)
    (panel,) = record_section(whole_space_functions(UNIFORM, survey), ["TSS"]).axes
    assert panel.get_ylabel() == f"{label} (km)"
    s_times, positions = panel.lines[1].get_data()
    assert positions.tolist() == [10, 20, 30]
    for wiggle, time, position in zip(panel.collections[0].get_segments(), s_times, positions, strict=True):
        assert wiggle[np.argmax(abs(wiggle[:, 1] - position)), 0] == pytest.approx(time + 0.1, abs=0.11)
