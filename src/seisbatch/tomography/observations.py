"""One rank's events in a tomography: where they are, how they fit, and their equations."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from seisbatch.arrays import Array, Floats, Integers
from seisbatch.tomography.location import FIXED, TOO_FEW, hypocentre_columns
from seisbatch.tomography.picks import LOCAL, SHOT, TELESEISM, Picks, sums
from seisbatch.tomography.rules import Rules, taper
from seisbatch.tomography.settings import Settings
from seisbatch.tomography.system import Rows
from seisbatch.tomography.tracers import Arrivals, Tracer


class Sources(NamedTuple):
    """Where the rays of some picks start.

    Attributes:
        hypocentres, status, grade: For each event.
        entries: For each teleseismic pick, where and when it enters the model.
    """

    hypocentres: Floats
    status: Array
    grade: Array
    entries: Floats


class Observations:
    """The picks that can be traced, with their residuals. A teleseism's are less their weighted mean."""

    def __init__(
        self, tracer: Tracer, picks: Picks, sources: Sources, rules: Rules, settings: Settings
    ) -> None:
        self._tracer, self._picks, self._rules = tracer, picks, rules
        is_far = picks.kind == TELESEISM
        self._places = np.vstack([sources.hypocentres, sources.entries])
        source = np.where(is_far, len(picks.events) + np.cumsum(is_far) - 1, picks.event)
        has_source = ((sources.status < TOO_FEW) | (sources.status == FIXED))[picks.event]
        self.rows = rows = np.flatnonzero(has_source & np.isfinite(self._places[source, 0]))
        self._source, self.kind, self._event = source[rows], picks.kind[rows], picks.event[rows]
        self._places = np.nan_to_num(self._places)
        self.arrivals: Arrivals = tracer.arrivals(
            self._places, self._source, picks.station[rows], picks.phase[rows]
        )
        self.raw_residual_s = picks.time_s[rows] - self.arrivals.time_s - self._places[self._source, 3]

        far = self.kind == TELESEISM
        self.factors = np.where(
            far,
            1,
            rules.residual_factor(self.raw_residual_s) * rules.distance_factor(self.arrivals.distance_km),
        )
        self.residual_s = self._demeaned(picks.weight[rows])
        if settings.teleseism_cutoff_s is not None:
            self.factors[far] = taper(self.residual_s[far] / settings.teleseism_cutoff_s)
            self.residual_s = self._demeaned(picks.weight[rows] * self.factors)
        self.factors *= (self.kind != LOCAL) | (sources.grade[self._event] <= settings.worst_grade)
        self.weights = picks.weight[rows] * self.factors

    def _demeaned(self, weights: Floats) -> Floats:
        group, count = 2 * self._event + self._picks.phase[self.rows], 2 * len(self._picks.events)
        means = sums(group, weights * self.raw_residual_s, count) / np.maximum(
            sums(group, weights, count), 1e-300
        )
        return self.raw_residual_s - means[group] * (self.kind == TELESEISM)

    def spread(self, values: Floats, filler: float = np.nan) -> Floats:
        """From the picks that can be traced to all."""
        whole = np.full(len(self._picks), filler, float)
        whole[self.rows] = values
        return whole

    def misfit_sums(self, held_out_weights: Floats) -> Floats:
        """Σ w r² and Σ w for each of `problem.MISFITS`."""
        local, phase = self.kind == LOCAL, self._picks.phase[self.rows]
        classes = (
            local,
            local & (phase == 0),
            local & (phase == 1),
            self.kind == SHOT,
            self.kind == TELESEISM,
        )
        weights = np.array(
            [*(self.weights * chosen for chosen in classes), held_out_weights[self.rows] * self.factors]
        )
        return np.array([weights @ self.residual_s**2, weights.sum(axis=1)])

    def used(self) -> Integers:
        """Those of `rows` that have a weight worth an equation."""
        return np.flatnonzero(self.weights > 1e-6 * self._picks.weight[self.rows])

    def equations(self) -> Rows:
        used, picks = self.used(), self._picks
        station, phase, kind = picks.station[self.rows[used]], picks.phase[self.rows[used]], self.kind[used]
        starts, shape = np.arange(len(used) + 1, dtype=np.int32), (len(used), 2 * len(picks.stations))
        of_stations = sparse.csr_array(
            (np.ones(len(used)), (2 * station + phase).astype(np.int32), starts), shape
        )
        slopes = sparse.hstack(
            [self._tracer.lengths(self._places, self._source[used], station, phase), of_stations], "csr"
        )
        own = hypocentre_columns(self.arrivals)[:, used] * (kind == LOCAL)
        own[2] *= not self._rules.fix_depth
        own[:2] += (kind == TELESEISM) * (phase == np.arange(2)[:, None])
        return Rows(slopes, own, self.residual_s[used], self.weights[used], self._event[used])
