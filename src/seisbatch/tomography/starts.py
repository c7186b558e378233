"""Where to begin locating an event that has no place in its catalogue."""

import numpy as np

from seisbatch.arrays import Floats, Integers
from seisbatch.tomography.geometry import FARTHEST_KM
from seisbatch.tomography.location import fit_of, shallowest_km
from seisbatch.tomography.picks import Picks, medians, sums
from seisbatch.tomography.rules import Rules
from seisbatch.tomography.tracers import Tracer

_RINGS, _RING_POINTS, _SEARCH_DEPTHS = (0.1, 0.3, 0.7, 1.5, 3), 8, (0.05, 0.2, 0.6)  # in apertures


def searched_starts(
    tracer: Tracer, picks: Picks, events: Integers, depths_km: Floats, rules: Rules
) -> Floats:
    """Starts for events with picks: the least absolute residuals on rings around the first station.

    A depth that is not NaN is kept.
    """
    rows, place = picks.rows_of(events)
    sites, count = tracer.geometry.station_places[picks.station[rows], :2], len(events)
    firsts = np.searchsorted(place, np.arange(count))
    centres = sites[np.lexsort((picks.time_s[rows], picks.weight[rows] == 0, place))[firsts]]
    apertures = np.maximum(np.maximum.reduceat(np.hypot(*(sites - centres[place]).T), firsts), 0.1)
    turns = np.exp(
        2j * np.pi * (np.arange(_RING_POINTS) + 0.5 * np.arange(len(_RINGS))[:, None]) / _RING_POINTS
    )
    best, least, trust = np.zeros((count, 4)), np.full(count, np.inf), np.sqrt(picks.weight[rows])
    for offset in (0.01 + 0.01j, *(np.array(_RINGS)[:, None] * turns).ravel()):
        for share in _SEARCH_DEPTHS:
            depths = np.where(
                np.isnan(depths_km),
                shallowest_km(tracer, rules) + np.minimum(share * apertures, 500 * share),
                depths_km,
            )
            reach = np.minimum(apertures, FARTHEST_KM / 8)[:, None] * [offset.real, offset.imag]
            trial = np.column_stack([centres + reach, depths, np.zeros(count)])
            residual = fit_of(tracer, picks, events, trial).residual_s
            trial[:, 3] = medians(place, residual, count)
            misfit = sums(place, trust * abs(residual - trial[place, 3]), count)
            best[misfit < least], least = trial[misfit < least], np.minimum(misfit, least)
    return best
