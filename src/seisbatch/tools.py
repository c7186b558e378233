"""The functions behind the tools of CPS: filters, deconvolution, ray times and pictures."""

from seisbatch.earth.phases import layered_arrivals, layered_reflections
from seisbatch.earth.sections import Section
from seisbatch.formats.pole_zero import read_pole_zero
from seisbatch.plots.models import plot_models, plot_section
from seisbatch.plots.streams import plot_traces
from seisbatch.waveforms.deconvolution import iterative_deconvolution, water_level_deconvolution
from seisbatch.waveforms.filters import butterworth_filter, differenced
from seisbatch.waveforms.transfer import apply_response, remove_response

__all__ = [
    "Section",
    "apply_response",
    "butterworth_filter",
    "differenced",
    "iterative_deconvolution",
    "layered_arrivals",
    "layered_reflections",
    "plot_models",
    "plot_section",
    "plot_traces",
    "read_pole_zero",
    "remove_response",
    "water_level_deconvolution",
]
