"""How much each record counts, and which ones do not belong."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from seisbatch.arrays import Array, Floats, Integers
from seisbatch.source.fitting import Fit, Fitter
from seisbatch.source.records import BodyWave
from seisbatch.source.search import advanced

STATUSES = ("used", "no weight", "poor fit", "reversed")
USED, NO_WEIGHT, POOR_FIT, REVERSED = range(len(STATUSES))

_CLUSTER_DEG = 20.0
_LOUDEST = 2.0  # times the median amplitude of a phase, in a search
_POOR_MISFIT = 0.4  # as at a correlation of 0.6, or a gain that is wrong by 3
_REVERSED_CORRELATION = -0.7
_OUTLYING, _STANDING_OUT = 1.5, 1.8  # times the median residual of a phase


def azimuthal_weights(records: Sequence[BodyWave], used: Array) -> Floats:
    """Lower for records of one phase that lie in one direction."""
    azimuths = np.array([record.azimuth for record in records])
    apart = (azimuths[:, None] - azimuths + 180) % 360 - 180
    crowd = (np.exp(-((apart / _CLUSTER_DEG) ** 2)) * _same_phase(records)) @ used
    return np.maximum(crowd, 1) ** -0.5


def _same_phase(records: Sequence[BodyWave]) -> Array:
    is_p = np.array([record.phase == "P" for record in records])
    return is_p[:, None] == is_p


def _over_median(fitter: Fitter, traces: Floats, among: Array) -> Floats:
    """Each trace's size at 40 degrees, over the median of those of its phase and instrument."""
    forward = fitter.forward
    sizes = np.linalg.norm(traces, axis=1) / np.sqrt(forward.inside.sum(axis=1)) / forward.spreading
    sizes = sizes * [record.weight or 1 for record in forward.records]
    kinds, ratios = [(record.phase, record.dt_s) for record in forward.records], np.ones(len(sizes))
    for kind in set(kinds):
        alike = np.array([each == kind for each in kinds])
        if (alike & among).any():
            ratios[alike] = sizes[alike] / (np.median(sizes[alike & among]) or 1)
    return ratios


def muffled(fitter: Fitter) -> Floats:
    """Weights under which no loud record leads a search astray."""
    return fitter.weights / np.maximum(
        _over_median(fitter, fitter.forward.data, fitter.weights > 0) / _LOUDEST, 1
    )


def robust(fitter: Fitter, fit: Fit) -> Floats:
    """Weights that fall as a record's residual rises above the usual."""
    residuals = _over_median(fitter, fitter.forward.data - compared(fitter, fit), fitter.weights > 0)
    return fitter.weights / np.sqrt(1 + (residuals / _OUTLYING) ** 4)


def compared(fitter: Fitter, fit: Fit) -> Floats:
    if not fitter.shapes:
        return fit.synthetics
    seen, made = (
        np.linalg.norm(each, axis=1, keepdims=True) for each in (fitter.forward.data, fit.synthetics)
    )
    return fit.synthetics * seen / (made + 1e-300)


class Agreement(NamedTuple):
    """Of each record with its synthetic, at the shift that makes them most alike, upright or reversed."""

    shifts_s: Floats
    correlation: Floats
    reversed_shifts_s: Floats
    reversed_correlation: Floats


def agreement(fitter: Fitter, fit: Fit) -> Agreement:
    forward, rows = fitter.forward, np.arange(len(fitter.weights))
    shifts = fitter.most_shifts_s[:, None] * np.linspace(-1, 1, 41)
    steps = (fit.trial.shifts_s[:, None] - shifts) / [[record.dt_s] for record in forward.records]
    slid = advanced(fit.synthetics, steps) * forward.inside[..., None]
    sizes = np.linalg.norm(slid, axis=1) * np.linalg.norm(forward.data, axis=1, keepdims=True)
    correlations = (forward.data[:, None] @ slid)[:, 0] / (sizes + 1e-300)
    best, worst = correlations.argmax(axis=1), correlations.argmin(axis=1)
    return Agreement(
        shifts[rows, best], correlations[rows, best], shifts[rows, worst], correlations[rows, worst]
    )


def statuses(fitter: Fitter, fit: Fit, alike: Agreement) -> Integers:
    """A record near a node may look wrong and still fit, so its residual must stand out too."""
    data, synthetics, weighted = fitter.forward.data, compared(fitter, fit), fitter.weights > 0
    residuals = data - synthetics
    misfits = (residuals**2).sum(axis=1) / ((data**2 + synthetics**2).sum(axis=1) + 1e-300)
    outlying = _over_median(fitter, residuals, weighted) > _STANDING_OUT
    poor = outlying & (misfits > max(_POOR_MISFIT, _OUTLYING * np.median(misfits[weighted])))
    flipped = outlying & (
        alike.reversed_correlation < np.minimum(_REVERSED_CORRELATION, -alike.correlation - 0.05)
    )
    return np.select([~weighted, flipped, poor], [NO_WEIGHT, REVERSED, POOR_FIT], USED)
