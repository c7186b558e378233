"""Green's function libraries and receiver functions in memory, with no MPI and no files."""

from collections.abc import Sequence
from typing import Any, cast

import numpy as np
from numpy.typing import ArrayLike

from seisbatch.arrays import Array, physical_vector
from seisbatch.earth.attenuation import AttenuationLaw
from seisbatch.earth.layered import LayeredModel
from seisbatch.machine import require_memory
from seisbatch.waveforms.library import GreensLibrary
from seisbatch.waveforms.receiver_functions import Incidence, ReceiverFunctions
from seisbatch.waveforms.statics import StaticLibrary
from seisbatch.waveforms.survey import DEFAULT_DAMPING, Boundary, Survey
from seisbatch.wavenumber.checks import warn_of_limits
from seisbatch.wavenumber.incidence import DEFAULT_START_S, Deconvolution, sea_floor_km
from seisbatch.wavenumber.problem import DEFAULT_TOLERANCE, Problem, plane_wave_problem, static_problem
from seisbatch.wavenumber.splitting import WAVES, chosen_waves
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
    strain: bool = False,
    source_waves: str | Sequence[str] = WAVES,
    receiver_waves: str | Sequence[str] = WAVES,
    hankel_above_kr: float | None = None,
) -> GreensLibrary:
    """The wave field of solid and fluid layers, isotropic or not, by wavenumber integration.

    Args:
        top, bottom: "free", "rigid" or "halfspace". A free or rigid bottom is at the last layer's base.
        attenuation: "futterman", "kjartansson" or "noncausal".
        phase_velocities_km_s: Four rising speeds. Waves pass between the middle two and are tapered to
            nothing at the outer two. Begin with 0, 0 or end with inf, inf to leave that side open.
        tolerance: Bound on each trace's relative L2 error from the sum over wavenumbers.
        strain: Add the derivatives with the receiver's place, which give strain, stress and rotation.
        source_waves, receiver_waves: Keep only the waves that leave or arrive as one of these: "P_up",
            "S_up", "P_down", "S_down", or the pairs "up", "down", "P" and "S".
        hankel_above_kr: Keep only the outgoing far field, from wavenumbers with k r above this.
    """
    corners = None if phase_velocities_km_s is None else tuple(phase_velocities_km_s)
    options = _split(source_waves, receiver_waves)
    options.update(strain=bool(strain), hankel_above_kr=hankel_above_kr)
    return solve(
        Problem(model, survey, "wavenumber", top, bottom, attenuation, corners, tolerance, **options)
    )


def whole_space_functions(
    model: LayeredModel, survey: Survey, *, attenuation: AttenuationLaw = "futterman", strain: bool = False
) -> GreensLibrary:
    """The exact wave field of the model's first layer, taken to fill all space."""
    return solve(Problem(model, survey, "wholespace", attenuation=attenuation, strain=bool(strain)))


def plane_wave_functions(
    model: LayeredModel,
    *,
    source_depths_km: ArrayLike,
    slownesses_s_km: ArrayLike,
    dt_s: float,
    npts: int,
    receiver_depths_km: ArrayLike = 0.0,
    start_s: float = 0.0,
    damping: float = DEFAULT_DAMPING,
    top: Boundary = "free",
    bottom: Boundary = "halfspace",
    attenuation: AttenuationLaw = "futterman",
    source_waves: str | Sequence[str] = WAVES,
    receiver_waves: str | Sequence[str] = WAVES,
    true_phase: bool = False,
) -> GreensLibrary:
    """The p-τ response: each function's integrand at k = ω p. Slownesses take the place of distances.

    Args:
        true_phase: Keep the phases that the Hankel transform of the traces would have. By default they
            are turned, and the forces' functions differentiated, so that all pulses have one shape.
    """
    return solve(
        plane_wave_problem(
            model,
            slownesses_s_km,
            {"source_depths_km": source_depths_km, "receiver_depths_km": receiver_depths_km}
            | {"dt_s": dt_s, "npts": npts, "start_s": start_s, "damping": damping},
            top=top,
            bottom=bottom,
            attenuation=attenuation,
            true_phase=bool(true_phase),
            **_split(source_waves, receiver_waves),
        )
    )


def static_functions(
    model: LayeredModel,
    *,
    source_depths_km: ArrayLike,
    distances_km: ArrayLike,
    receiver_depths_km: ArrayLike = 0.0,
    top: Boundary = "free",
    bottom: Boundary = "halfspace",
    tolerance: float = DEFAULT_TOLERANCE,
    strain: bool = False,
) -> StaticLibrary:
    """The permanent displacement of elastic layers with the tabulated speeds, without gravity."""
    places = source_depths_km, receiver_depths_km, distances_km
    problem = static_problem(model, *places, top=top, bottom=bottom, tolerance=tolerance, strain=bool(strain))
    return problem.static_library(_spectra(problem)[..., 0].real.copy())


def receiver_functions(
    model: LayeredModel,
    slownesses_s_km: ArrayLike,
    *,
    dt_s: float,
    npts: int,
    wave: str = "P",
    gaussian: float = 1.0,
    start_s: float = DEFAULT_START_S,
    receiver_depth_km: float | None = None,
    attenuation: AttenuationLaw = "futterman",
) -> ReceiverFunctions:
    """Those of plane P or S waves that come up from the half-space to a free surface.

    Args:
        gaussian: a of the filter exp(−(π f / a)²).
        start_s: Time of the first sample after the direct wave.
        receiver_depth_km: By default the top of the first solid.
    """
    slownesses, incident = (
        physical_vector("slownesses_s_km", slownesses_s_km),
        cast(Incidence, str(wave).lower()),
    )
    depth = sea_floor_km(model) if receiver_depth_km is None else receiver_depth_km
    task = Deconvolution(model, slownesses, dt_s, npts, incident, gaussian, start_s, depth, attenuation)
    return task.result(slice(0, len(slownesses)))


def solve(problem: Problem) -> GreensLibrary:
    return problem.library(_spectra(problem))


def _split(source_waves: str | Sequence[str], receiver_waves: str | Sequence[str]) -> dict[str, Any]:
    given = {"source_waves": source_waves, "receiver_waves": receiver_waves}
    return {field: chosen_waves(field, names) for field, names in given.items()}


def _spectra(problem: Problem) -> Array:
    survey, tiling = problem.survey, Tiling(problem)
    _, working = tiling.estimate()
    require_memory(working + tiling.result_bytes, "this library", "run it as a job, which streams to disk")
    warn_of_limits(problem)
    spectra = np.zeros((*survey.shape, len(problem.functions), survey.frequency_count), np.complex64)
    for number in range(len(tiling)):
        tile = tiling[number]
        spectra[tile.in_spectra] = compute_tile(problem, tile)
    return spectra
