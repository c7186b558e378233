"""The table of arrivals, and a library that carries it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from typing import Any

import numpy as np

from seisbatch.arrays import Array, Complexes, Floats, Integers
from seisbatch.earth.headers import arrival_times
from seisbatch.earth.layered import LayeredModel
from seisbatch.rays.arrivals import Found
from seisbatch.rays.flat import FlatRays
from seisbatch.rays.problem import Part, RayProblem
from seisbatch.rays.shooting import Fan
from seisbatch.rays.sums import tstars
from seisbatch.waveforms.library import GreensLibrary, find_on_axis

UNITS = {
    "source_depth_km": "km",
    "receiver_depth_km": "km",
    "distance_km": "km",
    "time_s": "s",
    "motion": "1/km",
    "takeoff_deg": "degree",
    "slowness_s_km": "s/km",
    "tstar_s": "s",
}


@dataclass(frozen=True, eq=False)
class RayArrivals:
    """A row for each arrival: by source depth, receiver depth and distance as listed, then by time.

    Attributes:
        name: Such as P, Sv2P or "Pv2P head P2"; docs/rays.md explains them.
        motion: [row, 3]: complex Z, R and T by ray theory, in 1/km, for a wave that leaves the source with
            the amplitude 1/R. The phase is that at positive frequencies, for exp(+iωt). NaN for a head wave.
        takeoff_deg: From down, towards the receiver.
        slowness_s_km: Horizontal, at the receiver, away from the source.
        tstar_s: ∫ dt/Q. It is not in `motion`. NaN for a head wave.
        caustics: Each has advanced the phase by 90°.
    """

    source_depth_km: Floats
    receiver_depth_km: Floats
    distance_km: Floats
    name: Array
    time_s: Floats
    motion: Complexes
    takeoff_deg: Floats
    slowness_s_km: Floats
    tstar_s: Floats
    caustics: Integers
    ray: Integers = field(repr=False)
    problem: RayProblem = field(repr=False)

    def __len__(self) -> int:
        return len(self.time_s)

    def __getitem__(self, rows: Any) -> "RayArrivals":
        """Some rows, by any NumPy index."""
        chosen = np.atleast_1d(np.arange(len(self))[rows])
        return replace(self, **{name: getattr(self, name)[chosen] for name in COLUMNS})

    @property
    def amplitude(self) -> Floats:
        """The length of `motion`."""
        return np.linalg.norm(self.motion, axis=1)

    def paths(self) -> list[Floats]:
        """For each row, [point, 3]: x and depth in km, and the wave that led there: 0 for P, 1 SV, 2 SH."""
        problem, paths = self.problem, dict[Any, Floats]()
        survey, keys = (
            problem.survey,
            np.column_stack([self.source_depth_km, self.receiver_depth_km, self.ray]),
        )
        for key in np.unique(keys, axis=0):
            rows = np.flatnonzero((keys == key).all(axis=1))
            source = find_on_axis("source_depth_km", survey.source_depths_km, key[0])[0]
            place, rays, _ = problem.pair(
                source, find_on_axis("receiver_depth_km", survey.receiver_depths_km, key[1])[0]
            )
            ray, sign = rays[int(key[2])], 1 if problem.direction == "+x" else -1
            if isinstance(place, Fan):
                positions = problem.source_x_km + sign * self.distance_km[rows]
                found, traced = place.arrivals([ray], positions), list(place.paths([ray], positions))
                for receiver, row in enumerate(rows):
                    turn = abs(np.degrees(found.takeoff) - self.takeoff_deg[row])
                    paths[row] = traced[np.argmin(np.where(found.receiver == receiver, turn, np.inf))]
                continue
            flat = FlatRays(place, [ray])
            for row in rows:
                x, depth, waves = flat.path(float(self.slowness_s_km[row]), float(self.distance_km[row])).T
                paths[row] = np.column_stack(
                    [problem.source_x_km + sign * x, problem.stack.true_depths(depth), waves]
                )
        return [paths[row] for row in range(len(self))]


COLUMNS = tuple(each.name for each in fields(RayArrivals))[:-1]


@dataclass(frozen=True, eq=False)
class RayLibrary(GreensLibrary):
    """A `GreensLibrary` of rays, with their `arrivals`. That of a section has no `model`."""

    arrivals: RayArrivals = field(kw_only=True, repr=False)


def columns_of(problem: RayProblem, found: Found) -> dict[str, Array]:
    """What is kept of a task's arrivals."""
    kept = ("ray", "receiver", "name", "time_s", "slowness_s_km", "motion", "caustics")
    return {name: np.ascontiguousarray(getattr(found, name)) for name in kept} | {
        "takeoff_deg": np.degrees(found.takeoff),
        "tstar_s": tstars(found, problem.layers),
    }


def in_order(problem: RayProblem, part: Part, blocks: Sequence[Mapping[str, Array]]) -> dict[str, Array]:
    """The `COLUMNS` of all blocks of rays at a part's distances."""
    receiver, time, ray = (
        np.concatenate([block[name] for block in blocks]) for name in ("receiver", "time_s", "ray")
    )
    order, survey = np.lexsort((ray, time, receiver)), problem.survey
    return {
        "source_depth_km": np.full(len(order), survey.source_depths_km[part.source]),
        "receiver_depth_km": np.full(len(order), survey.receiver_depths_km[part.receiver]),
        "distance_km": survey.distances_km[part.distances][receiver[order]],
    } | {name: np.concatenate([block[name] for block in blocks])[order] for name in COLUMNS[3:]}


def first_arrivals(problem: RayProblem, part: Part, columns: Mapping[str, Array]) -> Floats:
    """[distance, 3]: the first P, SV and SH. In a section, the first listed rays that are not converted."""
    survey, stack = problem.survey, problem.stack
    distances = survey.distances_km[part.distances]
    if isinstance(problem.model, LayeredModel):
        depths = np.array([survey.source_depths_km[part.source], survey.receiver_depths_km[part.receiver]])
        source, receiver = stack.depths(depths).tolist()
        return arrival_times(stack, source, receiver, distances)
    rays = problem.pair(part.source, part.receiver).rays
    waves = np.array([ray.waves[0] if len(set(ray.waves)) == 1 else -1 for ray in rays])[columns["ray"]]
    times, (distinct, back) = np.full((len(distances), 4), np.nan), np.unique(distances, return_inverse=True)
    np.fmin.at(times, (np.searchsorted(distinct, columns["distance_km"]), waves), columns["time_s"])
    return times[back, :3]


def bare_library(problem: RayProblem, spectra: Any, arrivals_s: Floats, **presentation: Any) -> GreensLibrary:
    """The library that holds `spectra`, with its headers."""
    survey, model = problem.survey, problem.model
    if isinstance(model, LayeredModel):
        media = model.media_at(survey.source_depths_km)
    else:
        solids = [problem.source_solid(problem.place(source, 0)) for source in range(survey.shape[0])]
        media = np.vstack([LayeredModel(0, *solid).media_at(np.zeros(1)) for solid in solids])
    flat = model if isinstance(model, LayeredModel) else None
    return GreensLibrary(
        survey, spectra, arrivals_s, media, model.name, str(problem.method), model=flat, **presentation
    )


def with_arrivals(library: GreensLibrary, arrivals: RayArrivals) -> RayLibrary:
    return RayLibrary(
        **{each.name: getattr(library, each.name) for each in fields(library)}, arrivals=arrivals
    )
