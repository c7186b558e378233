"""A batch system for computational seismology.

The names listed here, in `tools` and in `results` are the public interface. Each is imported on first use, so
that commands start fast.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from seisbatch.earth.blocks import BlockModel
    from seisbatch.earth.dipping import SectionModel
    from seisbatch.earth.layered import LayeredModel
    from seisbatch.earth.radial import RadialModel
    from seisbatch.errors import InputError, SeisbatchError
    from seisbatch.formats.body_waves.reading import read_body_waves
    from seisbatch.formats.model96 import read_model96, write_model96
    from seisbatch.formats.picks.reading import read_picks
    from seisbatch.formats.radial_models import read_radial_model
    from seisbatch.formats.section96 import read_section_model
    from seisbatch.jobs.api import open_result as open
    from seisbatch.jobs.api import run
    from seisbatch.modes.compute import normal_modes
    from seisbatch.modes.seismograms import mode_seismograms
    from seisbatch.rays.compute import ray_arrivals, ray_functions
    from seisbatch.source.compute import body_wave_synthetics, invert_source
    from seisbatch.source.records import BodyWave
    from seisbatch.source.settings import Guess
    from seisbatch.source.solution import Hypocentre
    from seisbatch.source.subevents import Rupture, SubEvent
    from seisbatch.surface.curves import dispersion_curves
    from seisbatch.surface.dispersion import surface_waves
    from seisbatch.surface.summation import modal_greens_functions
    from seisbatch.tomography.compute import invert_travel_times, relocate, travel_times
    from seisbatch.waveforms.faults import FiniteFault
    from seisbatch.waveforms.instruments import PolesZeros
    from seisbatch.waveforms.mechanisms import PointSource
    from seisbatch.waveforms.pulses import Pulse
    from seisbatch.waveforms.sites import Earthquake, Station
    from seisbatch.waveforms.survey import Survey
    from seisbatch.wavenumber.greens import (
        greens_functions,
        plane_wave_functions,
        receiver_functions,
        static_functions,
        whole_space_functions,
    )

__version__ = "0.1.0"

__all__ = [
    "BlockModel",
    "BodyWave",
    "Earthquake",
    "FiniteFault",
    "Guess",
    "Hypocentre",
    "InputError",
    "LayeredModel",
    "PointSource",
    "PolesZeros",
    "Pulse",
    "RadialModel",
    "Rupture",
    "SectionModel",
    "SeisbatchError",
    "Station",
    "SubEvent",
    "Survey",
    "body_wave_synthetics",
    "dispersion_curves",
    "greens_functions",
    "invert_source",
    "invert_travel_times",
    "modal_greens_functions",
    "mode_seismograms",
    "normal_modes",
    "open",
    "plane_wave_functions",
    "ray_arrivals",
    "ray_functions",
    "read_body_waves",
    "read_model96",
    "read_picks",
    "read_radial_model",
    "read_section_model",
    "receiver_functions",
    "relocate",
    "run",
    "static_functions",
    "surface_waves",
    "travel_times",
    "whole_space_functions",
    "write_model96",
]

_HOMES = {
    "BlockModel": "earth.blocks.BlockModel",
    "BodyWave": "source.records.BodyWave",
    "Earthquake": "waveforms.sites.Earthquake",
    "FiniteFault": "waveforms.faults.FiniteFault",
    "Guess": "source.settings.Guess",
    "Hypocentre": "source.solution.Hypocentre",
    "InputError": "errors.InputError",
    "LayeredModel": "earth.layered.LayeredModel",
    "PointSource": "waveforms.mechanisms.PointSource",
    "PolesZeros": "waveforms.instruments.PolesZeros",
    "Pulse": "waveforms.pulses.Pulse",
    "RadialModel": "earth.radial.RadialModel",
    "Rupture": "source.subevents.Rupture",
    "SectionModel": "earth.dipping.SectionModel",
    "SeisbatchError": "errors.SeisbatchError",
    "Station": "waveforms.sites.Station",
    "SubEvent": "source.subevents.SubEvent",
    "Survey": "waveforms.survey.Survey",
    "body_wave_synthetics": "source.compute.body_wave_synthetics",
    "dispersion_curves": "surface.curves.dispersion_curves",
    "greens_functions": "wavenumber.greens.greens_functions",
    "invert_source": "source.compute.invert_source",
    "invert_travel_times": "tomography.compute.invert_travel_times",
    "modal_greens_functions": "surface.summation.modal_greens_functions",
    "mode_seismograms": "modes.seismograms.mode_seismograms",
    "normal_modes": "modes.compute.normal_modes",
    "open": "jobs.api.open_result",
    "plane_wave_functions": "wavenumber.greens.plane_wave_functions",
    "ray_arrivals": "rays.compute.ray_arrivals",
    "ray_functions": "rays.compute.ray_functions",
    "read_body_waves": "formats.body_waves.reading.read_body_waves",
    "read_model96": "formats.model96.read_model96",
    "read_picks": "formats.picks.reading.read_picks",
    "read_radial_model": "formats.radial_models.read_radial_model",
    "read_section_model": "formats.section96.read_section_model",
    "receiver_functions": "wavenumber.greens.receiver_functions",
    "relocate": "tomography.compute.relocate",
    "run": "jobs.api.run",
    "static_functions": "wavenumber.greens.static_functions",
    "surface_waves": "surface.dispersion.surface_waves",
    "travel_times": "tomography.compute.travel_times",
    "whole_space_functions": "wavenumber.greens.whole_space_functions",
    "write_model96": "formats.model96.write_model96",
}
_MODULES = ("results", "tools")


def __getattr__(name: str) -> Any:
    if name in _MODULES:
        return import_module(f"seisbatch.{name}")
    if name not in _HOMES:
        raise AttributeError(f"module 'seisbatch' has no attribute {name!r}")
    module, _, attribute = _HOMES[name].rpartition(".")
    return getattr(import_module(f"seisbatch.{module}"), attribute)


def __dir__() -> list[str]:
    return [*__all__, *_MODULES, "__version__"]
