"""Rays in memory, with no MPI and no files."""

import logging
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import groupby
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from seisbatch.arrays import Array, Complexes, Floats
from seisbatch.earth.attenuation import AttenuationLaw
from seisbatch.machine import require_memory
from seisbatch.rays.enumeration import DEFAULT_SEGMENTS, WAVE_TYPES, Conversions, RayChoice
from seisbatch.rays.problem import MOST_DISTANCES, Direction, Method, Model, Part, RayProblem
from seisbatch.rays.results import (
    COLUMNS,
    RayArrivals,
    RayLibrary,
    bare_library,
    columns_of,
    first_arrivals,
    in_order,
    with_arrivals,
)
from seisbatch.waveforms.mechanisms import FUNCTIONS
from seisbatch.waveforms.survey import Survey
from seisbatch.wavenumber.splitting import WAVES, chosen_waves

ROW_BYTES = 300  # of an arrival, with its name

log = logging.getLogger(__name__)


def ray_functions(
    model: Model,
    survey: Survey,
    *,
    method: Method | None = None,
    waves: str | Sequence[str] = WAVE_TYPES,
    conversions: Conversions = "all",
    max_segments: int = DEFAULT_SEGMENTS,
    denied_interfaces: Sequence[int] = (),
    reverberations: Mapping[int, int] | None = None,
    source_waves: str | Sequence[str] = WAVES,
    near_field: bool = True,
    attenuation: AttenuationLaw = "futterman",
    source_x_km: float = 0.0,
    direction: Direction = "+x",
) -> RayLibrary:
    """The Green's functions of some rays, with a table of their arrivals.

    Args:
        method: "generalized" rays are exact, with head waves and near fields, and are the default in a
            `LayeredModel`. "asymptotic" rays are pulses with Q, and also work in a `SectionModel`.
        waves: Some of "P", "SV" and "SH".
        conversions: Where P and SV may change into each other: "all", "reflection", "transmission" or "none".
        max_segments: The most legs in a ray. A denied interface ends no leg, and a turn ends one.
        denied_interfaces: Those that neither reflect nor convert. Interface 1 is the surface.
        reverberations: The most legs in a layer, by its number from 1.
        source_waves: Keep only the rays that leave as one of "P_up", "S_up", "P_down" and "S_down", or of the
            pairs "up", "down", "P" and "S".
        near_field: Without it, generalized rays keep only the first term in 1/(ω p r).
        attenuation: For asymptotic rays: "futterman", "kjartansson" or "noncausal".
        source_x_km, direction: The x of the sources, and whether distances run towards "+x" or "-x".
    """
    choice = RayChoice(waves, conversions, max_segments, denied_interfaces, reverberations or {})
    leaving = chosen_waves("source_waves", source_waves)
    return solve(
        RayProblem(model, survey, method, choice, leaving, near_field, attenuation, source_x_km, direction)
    )


def ray_arrivals(
    model: Model,
    *,
    source_depths_km: ArrayLike,
    distances_km: ArrayLike,
    receiver_depths_km: ArrayLike = 0.0,
    method: Method | None = None,
    waves: str | Sequence[str] = WAVE_TYPES,
    conversions: Conversions = "all",
    max_segments: int = DEFAULT_SEGMENTS,
    denied_interfaces: Sequence[int] = (),
    reverberations: Mapping[int, int] | None = None,
    source_waves: str | Sequence[str] = WAVES,
    source_x_km: float = 0.0,
    direction: Direction = "+x",
) -> RayArrivals:
    """The table of arrivals alone. The arguments are those of `Survey` and `ray_functions`."""
    problem = RayProblem(
        model,
        places_only(source_depths_km, receiver_depths_km, distances_km),
        method,
        RayChoice(waves, conversions, max_segments, denied_interfaces, reverberations or {}),
        chosen_waves("source_waves", source_waves),
        source_x_km=source_x_km,
        direction=direction,
        traces=False,
    )
    return _table(problem, [tile.columns for tile in _tiles(problem)])


def places_only(sources_km: ArrayLike, receivers_km: ArrayLike, distances_km: ArrayLike) -> Survey:
    return Survey(
        source_depths_km=sources_km,
        receiver_depths_km=receivers_km,
        distances_km=distances_km,
        dt_s=1.0,
        npts=2,
    )


class Summed(NamedTuple):
    """All rays at some distances of one pair of depths."""

    box: tuple[int, int, slice]
    columns: dict[str, Array]
    first_arrivals_s: Floats
    spectra: Complexes | None


def compute_part(problem: RayProblem, part: Part) -> dict[str, Array]:
    """Spectra stay in double precision until all blocks of rays are added, since those may nearly cancel."""
    found, spectra = problem.solve(part)
    return columns_of(problem, found) | ({} if spectra is None else {"spectra": spectra})


def add_parts(problem: RayProblem, results: Iterable[tuple[Part, Mapping[str, Array]]]) -> Iterator[Summed]:
    """`results` are in the order of the problem's parts."""
    warned = not problem.traces
    for box, run in groupby(results, lambda result: result[0][:3]):
        blocks, spectra = [], None
        for part, arrays in run:  # noqa: B007 (the last one tells where they all belong)
            blocks.append({name: values for name, values in arrays.items() if name != "spectra"})
            if problem.traces:
                spectra = arrays["spectra"] + (0 if spectra is None else spectra)
        columns = in_order(problem, part, blocks)
        warned = warned or _warn_of_late_start(problem, part, blocks)
        yield Summed(box, columns, first_arrivals(problem, part, columns), spectra)


def _warn_of_late_start(problem: RayProblem, part: Part, blocks: Sequence[Mapping[str, Array]]) -> bool:
    survey = problem.survey
    here = slice(part.source, part.source + 1), slice(part.receiver, part.receiver + 1), part.distances
    starts = survey.start_times_s(*here)[0, 0]
    for block in blocks:
        if (early := np.flatnonzero(block["time_s"] < starts[block["receiver"]] - survey.dt_s)).size:
            row = early[np.argmin(block["time_s"][early])]
            log.warning(
                "the trace at %g km starts after the arrival %s (%.4g s), %s; start earlier",
                survey.distances_km[part.distances][block["receiver"][row]],
                block["name"][row].decode(),
                block["time_s"][row],
                "so its first eighth is faded in" if problem.generalized else "which it leaves out",
            )
            return True
    return False


def working_bytes(problem: RayProblem, parts: Sequence[Part]) -> float:
    """About the most that a task takes."""
    rows = max(len(part.rays) * (part.distances.stop - part.distances.start) for part in parts)
    arrivals = rows * (2000 + 100 * len(problem.layers))
    if not problem.traces:
        return arrivals
    survey = problem.survey
    spectra = 48.0 * len(FUNCTIONS) * survey.frequency_count * MOST_DISTANCES
    if not problem.generalized:
        return (
            arrivals
            + spectra
            + 100.0 * survey.npts * (len(problem.layers) + max(len(part.rays) for part in parts))
        )
    # A window that starts late is still computed from the first onset.
    waiting = (survey.start_times_s() - survey.distances_km / problem.stack.vp.max()).max()
    rows_of_cells = 30 * 60 if problem.near_field else len(FUNCTIONS)
    return arrivals + spectra + 100.0 * rows_of_cells * (survey.npts + max(waiting, 0) / survey.dt_s)


def require_room(problem: RayProblem, parts: Sequence[Part]) -> None:
    """For the whole result in memory."""
    survey = problem.survey
    rows = sum(len(part.rays) * (part.distances.stop - part.distances.start) for part in parts)
    spectra = 8.0 * np.prod(survey.shape) * len(FUNCTIONS) * survey.frequency_count * problem.traces
    needed = working_bytes(problem, parts) + 2 * ROW_BYTES * rows + spectra
    require_memory(
        needed, "this set of rays", "take fewer rays or samples, or run it as a job, which streams to disk"
    )


def _tiles(problem: RayProblem) -> Iterator[Summed]:
    parts = list(problem.parts())
    require_room(problem, parts)
    return add_parts(problem, ((part, compute_part(problem, part)) for part in parts))


def _table(problem: RayProblem, pieces: Sequence[Mapping[str, Array]]) -> RayArrivals:
    columns: dict[str, Any] = {name: np.concatenate([piece[name] for piece in pieces]) for name in COLUMNS}
    return RayArrivals(**columns | {"name": columns["name"].astype(str)}, problem=problem)


def solve(problem: RayProblem) -> RayLibrary:
    survey, tiles, pieces = problem.survey, _tiles(problem), []
    problem.warn_of_limits()
    spectra = np.zeros((*survey.shape, len(FUNCTIONS), survey.frequency_count), np.complex64)
    firsts = np.empty((*survey.shape, 3))
    for tile in tiles:
        spectra[tile.box], firsts[tile.box] = tile.spectra, tile.first_arrivals_s
        pieces.append(tile.columns)
    return with_arrivals(bare_library(problem, spectra, firsts), _table(problem, pieces))
