"""Green's function libraries in memory, with no MPI and no files."""

from collections.abc import Sequence

import numpy as np

from seisbatch.earth.attenuation import AttenuationLaw
from seisbatch.earth.layered import LayeredModel
from seisbatch.machine import require_memory
from seisbatch.waveforms.library import GreensLibrary
from seisbatch.waveforms.mechanisms import FUNCTIONS
from seisbatch.waveforms.survey import Boundary, Survey
from seisbatch.wavenumber.problem import DEFAULT_TOLERANCE, Problem
from seisbatch.wavenumber.tiles import Tiling, compute_tile


def greens_functions(
    model: LayeredModel,
    survey: Survey,
    *,
    top: Boundary = "free",
    bottom: Boundary = "halfspace",
    attenuation: AttenuationLaw = "futterman",
    phase_velocities_km_s: Sequence[float] | None = None,
    tolerance: float = DEFAULT_TOLERANCE,
) -> GreensLibrary:
    """The complete wave field of solid, isotropic layers, by wavenumber integration.

    Args:
        top, bottom: "free", "rigid" or "halfspace". A free or rigid bottom is at the last layer's base.
        attenuation: "futterman", "kjartansson" or "noncausal".
        phase_velocities_km_s: Four rising speeds. Waves pass between the middle two and are tapered to
            nothing at the outer two. Begin with 0, 0 or end with inf, inf to leave that side open.
        tolerance: Bound on each trace's relative L2 error from the sum over wavenumbers.
    """
    corners = None if phase_velocities_km_s is None else tuple(phase_velocities_km_s)
    return solve(Problem(model, survey, "wavenumber", top, bottom, attenuation, corners, tolerance))


def whole_space_functions(
    model: LayeredModel, survey: Survey, *, attenuation: AttenuationLaw = "futterman"
) -> GreensLibrary:
    """The exact wave field of the model's first layer, taken to fill all space."""
    return solve(Problem(model, survey, "wholespace", attenuation=attenuation))


def solve(problem: Problem) -> GreensLibrary:
    survey, tiling = problem.survey, Tiling(problem)
    _, working = tiling.estimate()
    require_memory(working + tiling.result_bytes, "this library", "run it as a job, which streams to disk")
    problem.warn_of_coincidence()
    spectra = np.zeros((*survey.shape, len(FUNCTIONS), survey.frequency_count), np.complex64)
    for number in range(len(tiling)):
        tile = tiling[number]
        spectra[tile.in_spectra] = compute_tile(problem, tile)
    return problem.library(spectra)
