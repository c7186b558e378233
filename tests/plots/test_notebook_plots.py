import numpy as np
import obspy
import pytest
from support.models import CRUST, SHALE, UNIFORM

from seisbatch import InputError, Survey, whole_space_functions
from seisbatch.earth.sections import Section
from seisbatch.plots.models import plot_models, plot_section
from seisbatch.plots.streams import plot_traces


@pytest.fixture(scope="module")
def functions():
    survey = Survey(source_depths_km=5, distances_km=[10, 20], dt_s=0.5, npts=32)
    return whole_space_functions(UNIFORM, survey).to_obspy().select(channel="?SS")


@pytest.mark.parametrize(
    ("view", "panels"),
    [("receivers", [1, 1]), ("functions", [3, 3]), ("components", [1] * 3), ("spectra", [3, 3])],
)
def test_each_view_draws_every_trace_once(functions, view, panels):
    pages = plot_traces(functions, view)
    assert [len(page.axes) for page in pages] == panels
    assert sum(len(panel.lines) for page in pages for panel in page.axes) == len(functions)
    assert "source depth 5 km" in pages[0].get_suptitle()


def test_records_without_an_origin_start_at_zero():
    records = obspy.read()
    (page,) = plot_traces(records)
    assert page.get_suptitle() == "RJOB"
    np.testing.assert_allclose(page.axes[0].lines[0].get_xdata(), records[0].times())


def test_a_second_stream_keeps_its_size(functions):
    smaller = functions.copy()
    for trace in smaller:
        trace.data /= 4
    first, second = plot_traces(functions, "functions", other=smaller, same_scale=True)[0].axes[0].lines
    assert np.ptp(first.get_ydata()) == pytest.approx(4 * np.ptp(second.get_ydata()))
    for options in ({"other": smaller}, {"same_scale": True}):
        with pytest.raises(InputError, match="view="):
            plot_traces(functions, **options)


def test_models_and_sections_need_no_settings():
    assert len(plot_models([CRUST, SHALE]).lines) == 3
    contours = plot_section(Section.through([("A", (0, 0), CRUST), ("B", (0, 1), SHALE)]), 40)
    assert contours.levels[0] <= 1.8 < 4.5 <= contours.levels[-1]
