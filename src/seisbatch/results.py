"""The types of what seisbatch returns, for annotations and `isinstance`. None is built by hand."""

from seisbatch.jobs.sweep.store import Sweep
from seisbatch.modes.catalogue import ModeCatalogue
from seisbatch.rays.results import RayArrivals, RayLibrary
from seisbatch.source.solution import SourceCatalogue, SourceSolution
from seisbatch.surface.dispersion import Dispersion
from seisbatch.tomography.picks import Picks
from seisbatch.tomography.problem import Tomogram
from seisbatch.tomography.quality import Locations
from seisbatch.waveforms.fields import FibreStrain, Field
from seisbatch.waveforms.library import GreensLibrary
from seisbatch.waveforms.receiver_functions import ReceiverFunctions
from seisbatch.waveforms.seismograms import Seismograms
from seisbatch.waveforms.statics import StaticLibrary

__all__ = [
    "Dispersion",
    "FibreStrain",
    "Field",
    "GreensLibrary",
    "Locations",
    "ModeCatalogue",
    "Picks",
    "RayArrivals",
    "RayLibrary",
    "ReceiverFunctions",
    "Seismograms",
    "SourceCatalogue",
    "SourceSolution",
    "StaticLibrary",
    "Sweep",
    "Tomogram",
]
