"""What a problem must satisfy, and what its user should be told of."""

import logging
from typing import TYPE_CHECKING, get_args

import numpy as np

from seisbatch.arrays import LARGEST, finite_vector, require, require_choice
from seisbatch.earth.attenuation import LAWS
from seisbatch.earth.flattening import FlatStack
from seisbatch.errors import FieldError, InputError
from seisbatch.waveforms.survey import Boundary, Survey
from seisbatch.wavenumber.kernel.layout import LEAST_HANKEL_ARGUMENT

if TYPE_CHECKING:
    from seisbatch.wavenumber.problem import Problem

TOLERANCE_RANGE = (1e-6, 0.1)  # Spectra are stored in single precision.

# Damping weakens a late window's signal: past these e-folds it is lost in the sum's rounding, or underflows.
MAX_DAMPING_AT_START = {"wavenumber": 16.0, "wholespace": 60.0, "plane_waves": 60.0}

log = logging.getLogger(__name__)


def check_settings(problem: "Problem") -> None:
    require_choice("top", problem.top, get_args(Boundary))
    require_choice("bottom", problem.bottom, get_args(Boundary))
    require_choice("attenuation", problem.attenuation, LAWS)
    least, most = TOLERANCE_RANGE
    if not least <= problem.tolerance <= most:
        raise FieldError("tolerance", f"{problem.tolerance:g} cannot be used; give {least:g} to {most:g}")
    if problem.phase_velocities_km_s is not None:
        _check_phase_velocities(problem.phase_velocities_km_s)
    if problem.hankel_above_kr is not None:
        _check_hankel(problem, problem.hankel_above_kr)


def check_geometry(problem: "Problem") -> None:
    _check_model(problem)
    require_inside(problem.stack, problem.survey, problem.top, problem.bottom)
    if problem.method == "static":
        _check_equilibrium(problem)
    else:
        _check_window(problem)
    if problem.method != "plane_waves":
        _check_distances(problem)


def _check_hankel(problem: "Problem", least: float) -> None:
    if not LEAST_HANKEL_ARGUMENT <= least <= LARGEST:
        raise FieldError("hankel_above_kr", f"{least:g} cannot be used; give 3 or more, such as 6")
    distances = problem.survey.distances_km
    complaint = "Hankel functions leave nothing at {} km; move the receiver, or do without them"
    require("distances_km", distances, distances > 0, complaint)


def _check_model(problem: "Problem") -> None:
    model = problem.model
    if problem.method == "wholespace" and not model.isotropic:
        raise InputError(
            f"{model.name} is transversely isotropic, and the whole space in closed form is isotropic; "
            "integrate over wavenumbers, with a half-space at the top"
        )
    if "halfspace" not in (problem.top, problem.bottom) and not model.thickness_km.any():
        raise InputError(f"{model.name} has no thickness between its two boundaries; give its layers one")
    if problem.bounds.has_empty_plate:
        raise InputError(
            f"{model.name} has a solid of no thickness with no solid beside it; thicken or remove it"
        )


def _check_equilibrium(problem: "Problem") -> None:
    """Only a solid that is held from below comes to rest, and a fluid's own motion does not."""
    name, fluid = problem.model.name, problem.model.fluid
    if problem.bottom == "free":
        raise FieldError("bottom", "a plate with a free base has no static field; use another bottom")
    if (buried := np.flatnonzero(fluid & np.logical_or.accumulate(~fluid))).size:
        raise InputError(
            f"{name}: layer {buried[0] + 1} is a fluid under a solid, which without gravity has no "
            "static field; end the model above it"
        )
    for field, in_fluid in (("source", problem.fluid_sources), ("receiver", problem.fluid_receivers)):
        complaint = "the depth {} km is in a fluid, which has no static field; move it into the solid"
        require(f"{field}_depths_km", getattr(problem.survey, f"{field}_depths_km"), ~in_fluid, complaint)


def _check_window(problem: "Problem") -> None:
    survey = problem.survey
    for extreme in (slice(0, 2), slice(survey.frequency_count - 1, survey.frequency_count)):
        problem.speed_factors(problem.omega(extreme))
    least_duration = survey.damping * survey.latest_start_s / MAX_DAMPING_AT_START[problem.method]
    if survey.duration_s < least_duration:
        raise FieldError(
            "npts",
            f"a trace of {survey.duration_s:g} s starts {survey.latest_start_s:g} s after the origin "
            f"time, too late to compute; make it at least {least_duration:.3g} s long, "
            "or lower the damping",
        )


def _check_distances(problem: "Problem") -> None:
    survey = problem.survey
    problem.stack.spreading(survey.distances_km)
    if not survey.distances_km.any() and np.ptp([*problem.source_depths, *problem.receiver_depths]) == 0:
        raise FieldError(
            "distances_km", "the receiver is at the source, where the field is infinite; move one"
        )


def warn_of_limits(problem: "Problem") -> None:
    if problem.parts_p_from_s and not problem.model.isotropic and problem.method == "wavenumber":
        log.warning(
            "where qP and qSV fade with depth they may have no separate existence, so apart their lowest "
            "few frequencies can miss the tolerance; filter those out"
        )
    if problem.silent_sources.any():
        log.warning(
            "the source at %g km is on the free surface of a fluid, where it sends out nothing; "
            "its traces are zero",
            problem.survey.source_depths_km[problem.silent_sources][0],
        )
    shared = problem.survey.source_depths_km[np.isin(problem.source_depths, problem.receiver_depths)]
    if shared.size and not problem.survey.distances_km.all() and problem.method != "plane_waves":
        log.warning(
            "at distance 0 and depth %s km the receiver is at the source, where the field is infinite; "
            "those traces are set to zero",
            ", ".join(f"{depth:g}" for depth in shared),
        )


def require_inside(stack: FlatStack, survey: Survey, top: Boundary, bottom: Boundary) -> None:
    """Refuse a source or receiver beyond a free or rigid boundary."""
    highest, lowest = stack.model.interfaces_km[[0, -1]]
    for field in ("source_depths_km", "receiver_depths_km"):
        depths = getattr(survey, field)
        if top != "halfspace":
            problem = f"the depth {{}} km is above the {top} top at {highest:g} km; depth is positive down"
            require(field, depths, stack.depths(depths) >= stack.interfaces[0], problem)
        if bottom != "halfspace":
            problem = (
                f"the depth {{}} km is below the {bottom} bottom at {lowest:g} km; thicken the last layer"
            )
            require(field, depths, stack.depths(depths) <= stack.interfaces[-1], problem)


def _check_phase_velocities(corners: tuple[float, ...]) -> None:
    field = "phase_velocities_km_s"
    if len(corners) != 4:
        raise FieldError(field, f"{len(corners)} values were given; it takes four, from slow to fast")
    cmin, c2, c1, cmax = corners
    finite_vector(field, [cmin, c2])
    if not (0 <= cmin <= c2 <= c1 <= cmax and cmin < cmax and c1 > 0):
        raise FieldError(field, f"{list(corners)} is not a band; list four speeds from slow to fast")
    if cmin == 0 < c2:
        raise FieldError(field, f"a ramp from 0 to {c2:g} km/s never ends; make both 0, or neither")
