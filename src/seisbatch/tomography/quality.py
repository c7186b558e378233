"""Locations as results, with the measures by which to judge them."""

from collections import Counter
from dataclasses import dataclass

import numpy as np

from seisbatch.arrays import Array, Floats, Integers
from seisbatch.earth.blocks import BlockModel
from seisbatch.earth.frame import Frame
from seisbatch.tomography.geometry import frame_of
from seisbatch.tomography.location import (
    COUNTS,
    FIXED,
    STATUSES,
    TOO_FEW,
    Located,
    fit_of,
    hypocentre_columns,
    normal_matrices,
)
from seisbatch.tomography.picks import Picks, sums
from seisbatch.tomography.rules import Rules
from seisbatch.tomography.tracers import Tracer

WORST_GRADE = 8


@dataclass(frozen=True, eq=False)
class Locations:
    """A row for each of `picks.events`. One that is not located keeps its start, with NaN for measures.

    Attributes:
        time: Of the origin, in seconds after 1970.
        status: An index into `STATUSES`; `reasons` has the words. Below 3 an event is located.
        used: The picks that the cutoffs leave a weight.
        rms_s, mean_residual_s: Weighted.
        condition: The ratio of the largest to the smallest singular value of the weighted derivatives.
        covariance_km2, time_error_s: East, north and down, from the picks' errors; scaled up if the misfit
            exceeds those.
        shift_km: East, north and down from the start.
        last_step_km: The largest component of the last step.
        grade: 1, plus one for each of seven tests that it fails.
        residual_s, weight: For each pick: observed less computed, and its weight with the cutoffs, 0 if it
            has no ray.
    """

    picks: Picks
    model: BlockModel
    time: Floats
    latitude: Floats
    longitude: Floats
    depth_km: Floats
    status: Array
    steps: Integers
    used: Integers
    rms_s: Floats
    mean_residual_s: Floats
    mean_weight: Floats
    condition: Floats
    covariance_km2: Floats
    time_error_s: Floats
    shift_km: Floats
    last_step_km: Floats
    nearest_km: Floats
    gap_deg: Floats
    grade: Array
    residual_s: Floats
    weight: Floats

    def __len__(self) -> int:
        return len(self.time)

    @property
    def located(self) -> Array:
        return self.status < TOO_FEW

    @property
    def frame(self) -> Frame:
        """Of x and y in pictures and exports."""
        return frame_of(self.picks, self.model)

    @property
    def reasons(self) -> Array:
        return np.array(STATUSES)[self.status]

    def ellipsoids(self) -> tuple[Floats, Floats, Floats]:
        """Semi-axes of one standard error in km, longest first, with azimuths and plunges in degrees."""
        values, vectors = np.linalg.eigh(np.nan_to_num(self.covariance_km2))
        east, north, down = np.moveaxis(vectors[..., ::-1] * np.where(vectors[:, 2:, ::-1] < 0, -1, 1), 1, 0)
        found = (
            np.sqrt(values[:, ::-1].clip(0)),
            np.degrees(np.arctan2(east, north)) % 360,
            np.degrees(np.arcsin(down.clip(0, 1))),
        )
        axes, azimuths, plunges = (np.where(self.located[:, None], part, np.nan) for part in found)
        return axes, azimuths, plunges


def summary(status: Array) -> str:
    failures = Counter(status[(status >= TOO_FEW) & (status != FIXED)].tolist())
    reasons = "".join(f"; {count:,} failed: {STATUSES[code]}" for code, count in sorted(failures.items()))
    located, free = np.count_nonzero(status < TOO_FEW), np.count_nonzero(status != FIXED)
    return f"located {located:,} of {free:,} events{reasons}"


def assess(tracer: Tracer, picks: Picks, starts: Floats, found: Located, rules: Rules) -> dict[str, Array]:
    """The columns of `Locations`."""
    events, frame = np.flatnonzero(found.status < TOO_FEW), tracer.geometry.frame
    here, count = found.hypocentres[events], len(events)
    rows, place, arrivals, residual = fit_of(tracer, picks, events, here)
    weights = (
        picks.weight[rows] * rules.residual_factor(residual) * rules.distance_factor(arrivals.distance_km)
    )
    counted = weights > COUNTS * picks.weight[rows]
    used, total, misfit = (sums(place, values, count) for values in (counted, weights, weights * residual**2))
    total = np.maximum(total, 1e-300)

    columns = hypocentre_columns(arrivals)
    columns[2] *= not rules.fix_depth
    values, vectors = np.linalg.eigh(normal_matrices(columns, weights, place, count))
    values = np.maximum(values, 1e-12 * values[:, -1:] + 1e-200)[:, int(rules.fix_depth) :]
    vectors = vectors[..., int(rules.fix_depth) :]
    excess = np.maximum(misfit / np.maximum(used - values.shape[1], 1), 1)
    covariance = excess[:, None, None] * (vectors / values[:, None]) @ vectors.swapaxes(1, 2)
    turn = np.tile(np.eye(3), (count, 1, 1))
    turn[:, :2, :2] = frame.to_east_north(*here[:, :2].T)
    nearest = np.full(count, np.inf)
    np.minimum.at(nearest, place[counted], arrivals.distance_km[counted])
    measures = {
        "rms_s": np.sqrt(misfit / total),
        "mean_residual_s": sums(place, weights * residual, count) / total,
        "mean_weight": total / np.maximum(used, 1),
        "condition": np.sqrt(values[:, -1] / values[:, 0]),
        "covariance_km2": turn @ covariance[:, :3, :3] @ turn.swapaxes(1, 2),
        "time_error_s": np.sqrt(covariance[:, 3, 3]),
        "shift_km": np.einsum("eij,ej->ei", turn, (here - starts[events])[:, :3]),
        "last_step_km": found.last_step_km[events],
        "nearest_km": nearest,
        "gap_deg": _gaps(place[counted], np.arctan2(*arrivals.towards[:, counted]), count),
    }
    grade = _grades(
        measures,
        used,
        sums(place, counted * picks.phase[rows], count),
        excess,
        here[:, 2] - tracer.geometry.highest_km,
    )
    latitude, longitude = frame.to_geographic(*found.hypocentres[:, :2].T)
    everyone = len(found.status)
    return {
        "time": picks.events.time + np.nan_to_num(found.hypocentres[:, 3]),
        "latitude": latitude,
        "longitude": longitude,
        "depth_km": found.hypocentres[:, 2],
        "status": found.status,
        "steps": found.steps,
        "used": _spread(used.astype(np.int64), events, everyone, 0),
        "grade": _spread(grade, events, everyone, WORST_GRADE),
        **{name: _spread(column, events, everyone, np.nan) for name, column in measures.items()},
        "residual_s": _spread(residual, rows, len(picks), np.nan),
        "weight": _spread(weights, rows, len(picks), 0),
    }


def _grades(
    measures: dict[str, Floats], used: Floats, s_picks: Floats, excess: Floats, depth_km: Floats
) -> Array:
    largest_error = np.sqrt(np.linalg.eigvalsh(measures["covariance_km2"])[:, -1].clip(0))
    passed = (
        used >= 8,
        s_picks >= 1,
        measures["gap_deg"] <= 180,
        measures["nearest_km"] <= np.maximum(2 * depth_km, 10),
        measures["condition"] <= 100,
        largest_error <= np.maximum(0.2 * depth_km, 2),
        excess <= 9,
    )
    return (WORST_GRADE - np.sum(passed, axis=0)).astype(np.int8)


def _gaps(place: Integers, azimuths: Floats, count: int) -> Floats:
    """The widest sector without a station, in degrees."""
    azimuths = azimuths[np.lexsort((azimuths, place))]
    is_last = np.diff(place, append=-1) != 0
    following = np.where(is_last, azimuths[np.searchsorted(place, place)] + 2 * np.pi, np.roll(azimuths, -1))
    gaps = np.zeros(count)
    np.maximum.at(gaps, place, following - azimuths)
    return np.degrees(gaps)


def _spread(values: Array, rows: Integers, count: int, filler: float) -> Array:
    whole = np.full((count, *values.shape[1:]), filler, values.dtype)
    whole[rows] = values
    return whole
