"""A batch system for computational seismology.

The names listed here are the public interface. Each is imported on first use, so that commands start fast.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from seisbatch.earth.blocks import BlockModel
    from seisbatch.earth.dipping import SectionModel
    from seisbatch.earth.layered import LayeredModel
    from seisbatch.earth.phases import Arrivals, layered_arrivals, layered_reflections
    from seisbatch.earth.radial import RadialModel
    from seisbatch.earth.sections import Section
    from seisbatch.errors import InputError, SeisbatchError
    from seisbatch.formats.body_waves.reading import read_body_waves
    from seisbatch.formats.model96 import read_model96, write_model96
    from seisbatch.formats.picks.reading import read_picks
    from seisbatch.formats.pole_zero import read_pole_zero
    from seisbatch.formats.radial_models import read_radial_model
    from seisbatch.formats.section96 import read_section_model
    from seisbatch.jobs.api import open_result as open
    from seisbatch.jobs.api import run
    from seisbatch.jobs.sweep.store import Sweep
    from seisbatch.modes.catalogue import ModeCatalogue
    from seisbatch.modes.compute import normal_modes
    from seisbatch.modes.seismograms import mode_seismograms
    from seisbatch.plots.models import plot_models, plot_section
    from seisbatch.plots.streams import plot_traces
    from seisbatch.rays.compute import ray_arrivals, ray_functions
    from seisbatch.rays.results import RayArrivals, RayLibrary
    from seisbatch.source.compute import body_wave_synthetics, invert_source
    from seisbatch.source.records import BodyWave
    from seisbatch.source.settings import Guess
    from seisbatch.source.solution import Hypocentre, SourceCatalogue, SourceSolution
    from seisbatch.source.subevents import Rupture, SubEvent
    from seisbatch.surface.curves import dispersion_curves
    from seisbatch.surface.dispersion import Dispersion, surface_waves
    from seisbatch.surface.summation import modal_greens_functions
    from seisbatch.tomography.compute import invert_travel_times, relocate, travel_times
    from seisbatch.tomography.picks import Picks
    from seisbatch.tomography.problem import Tomogram
    from seisbatch.tomography.quality import Locations
    from seisbatch.waveforms.deconvolution import (
        SpikeTrain,
        iterative_deconvolution,
        water_level_deconvolution,
    )
    from seisbatch.waveforms.faults import FiniteFault
    from seisbatch.waveforms.fields import FibreStrain, Field
    from seisbatch.waveforms.filters import butterworth_filter, differenced
    from seisbatch.waveforms.instruments import PolesZeros
    from seisbatch.waveforms.library import GreensLibrary
    from seisbatch.waveforms.mechanisms import PointSource
    from seisbatch.waveforms.pulses import Pulse
    from seisbatch.waveforms.receiver_functions import ReceiverFunctions
    from seisbatch.waveforms.seismograms import Seismograms
    from seisbatch.waveforms.sites import Earthquake, Station
    from seisbatch.waveforms.statics import StaticLibrary
    from seisbatch.waveforms.survey import Survey
    from seisbatch.waveforms.transfer import apply_response, remove_response
    from seisbatch.wavenumber.greens import (
        greens_functions,
        plane_wave_functions,
        receiver_functions,
        static_functions,
        whole_space_functions,
    )

__version__ = "0.1.0"

__all__ = [
    "Arrivals",
    "BlockModel",
    "BodyWave",
    "Dispersion",
    "Earthquake",
    "FibreStrain",
    "Field",
    "FiniteFault",
    "GreensLibrary",
    "Guess",
    "Hypocentre",
    "InputError",
    "LayeredModel",
    "Locations",
    "ModeCatalogue",
    "Picks",
    "PointSource",
    "PolesZeros",
    "Pulse",
    "RadialModel",
    "RayArrivals",
    "RayLibrary",
    "ReceiverFunctions",
    "Rupture",
    "Section",
    "SectionModel",
    "SeisbatchError",
    "Seismograms",
    "SourceCatalogue",
    "SourceSolution",
    "SpikeTrain",
    "StaticLibrary",
    "Station",
    "SubEvent",
    "Survey",
    "Sweep",
    "Tomogram",
    "apply_response",
    "body_wave_synthetics",
    "butterworth_filter",
    "differenced",
    "dispersion_curves",
    "greens_functions",
    "invert_source",
    "invert_travel_times",
    "iterative_deconvolution",
    "layered_arrivals",
    "layered_reflections",
    "modal_greens_functions",
    "mode_seismograms",
    "normal_modes",
    "open",
    "plane_wave_functions",
    "plot_models",
    "plot_section",
    "plot_traces",
    "ray_arrivals",
    "ray_functions",
    "read_body_waves",
    "read_model96",
    "read_picks",
    "read_pole_zero",
    "read_radial_model",
    "read_section_model",
    "receiver_functions",
    "relocate",
    "remove_response",
    "run",
    "static_functions",
    "surface_waves",
    "travel_times",
    "water_level_deconvolution",
    "whole_space_functions",
    "write_model96",
]

_HOMES = {
    "Arrivals": "earth.phases.Arrivals",
    "BlockModel": "earth.blocks.BlockModel",
    "BodyWave": "source.records.BodyWave",
    "Dispersion": "surface.dispersion.Dispersion",
    "Earthquake": "waveforms.sites.Earthquake",
    "FibreStrain": "waveforms.fields.FibreStrain",
    "Field": "waveforms.fields.Field",
    "FiniteFault": "waveforms.faults.FiniteFault",
    "GreensLibrary": "waveforms.library.GreensLibrary",
    "Guess": "source.settings.Guess",
    "Hypocentre": "source.solution.Hypocentre",
    "InputError": "errors.InputError",
    "LayeredModel": "earth.layered.LayeredModel",
    "Locations": "tomography.quality.Locations",
    "ModeCatalogue": "modes.catalogue.ModeCatalogue",
    "Picks": "tomography.picks.Picks",
    "PointSource": "waveforms.mechanisms.PointSource",
    "PolesZeros": "waveforms.instruments.PolesZeros",
    "Pulse": "waveforms.pulses.Pulse",
    "RadialModel": "earth.radial.RadialModel",
    "RayArrivals": "rays.results.RayArrivals",
    "RayLibrary": "rays.results.RayLibrary",
    "ReceiverFunctions": "waveforms.receiver_functions.ReceiverFunctions",
    "Rupture": "source.subevents.Rupture",
    "Section": "earth.sections.Section",
    "SectionModel": "earth.dipping.SectionModel",
    "SeisbatchError": "errors.SeisbatchError",
    "Seismograms": "waveforms.seismograms.Seismograms",
    "SourceCatalogue": "source.solution.SourceCatalogue",
    "SourceSolution": "source.solution.SourceSolution",
    "SpikeTrain": "waveforms.deconvolution.SpikeTrain",
    "StaticLibrary": "waveforms.statics.StaticLibrary",
    "Station": "waveforms.sites.Station",
    "SubEvent": "source.subevents.SubEvent",
    "Survey": "waveforms.survey.Survey",
    "Sweep": "jobs.sweep.store.Sweep",
    "Tomogram": "tomography.problem.Tomogram",
    "apply_response": "waveforms.transfer.apply_response",
    "body_wave_synthetics": "source.compute.body_wave_synthetics",
    "butterworth_filter": "waveforms.filters.butterworth_filter",
    "differenced": "waveforms.filters.differenced",
    "dispersion_curves": "surface.curves.dispersion_curves",
    "greens_functions": "wavenumber.greens.greens_functions",
    "invert_source": "source.compute.invert_source",
    "invert_travel_times": "tomography.compute.invert_travel_times",
    "iterative_deconvolution": "waveforms.deconvolution.iterative_deconvolution",
    "layered_arrivals": "earth.phases.layered_arrivals",
    "layered_reflections": "earth.phases.layered_reflections",
    "modal_greens_functions": "surface.summation.modal_greens_functions",
    "mode_seismograms": "modes.seismograms.mode_seismograms",
    "normal_modes": "modes.compute.normal_modes",
    "open": "jobs.api.open_result",
    "plane_wave_functions": "wavenumber.greens.plane_wave_functions",
    "plot_models": "plots.models.plot_models",
    "plot_section": "plots.models.plot_section",
    "plot_traces": "plots.streams.plot_traces",
    "ray_arrivals": "rays.compute.ray_arrivals",
    "ray_functions": "rays.compute.ray_functions",
    "read_body_waves": "formats.body_waves.reading.read_body_waves",
    "read_model96": "formats.model96.read_model96",
    "read_picks": "formats.picks.reading.read_picks",
    "read_pole_zero": "formats.pole_zero.read_pole_zero",
    "read_radial_model": "formats.radial_models.read_radial_model",
    "read_section_model": "formats.section96.read_section_model",
    "receiver_functions": "wavenumber.greens.receiver_functions",
    "relocate": "tomography.compute.relocate",
    "remove_response": "waveforms.transfer.remove_response",
    "run": "jobs.api.run",
    "static_functions": "wavenumber.greens.static_functions",
    "surface_waves": "surface.dispersion.surface_waves",
    "travel_times": "tomography.compute.travel_times",
    "water_level_deconvolution": "waveforms.deconvolution.water_level_deconvolution",
    "whole_space_functions": "wavenumber.greens.whole_space_functions",
    "write_model96": "formats.model96.write_model96",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'seisbatch' has no attribute {name!r}")
    module, _, attribute = _HOMES[name].rpartition(".")
    return getattr(import_module(f"seisbatch.{module}"), attribute)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
