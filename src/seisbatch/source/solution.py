"""What an inversion found for an earthquake, and for a catalogue of them."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from seisbatch.arrays import Floats
from seisbatch.earth.layered import LayeredModel
from seisbatch.source.records import BodyWave
from seisbatch.source.subevents import QUANTITIES, Rupture, SubEvent, combined

CONFIDENCE = 0.95
POOR_MISFIT = 0.6
USUAL_DEPTH_KM = 15.0
"""Stands in for a hypocentre's depth that is not known."""


class Hypocentre(NamedTuple):
    """An earthquake as its catalogue has it. `time` is in seconds after 1970. What is not known is NaN."""

    name: str = "event"
    time: float = np.nan
    latitude: float = np.nan
    longitude: float = np.nan
    depth_km: float = np.nan
    magnitude: float = np.nan


class RecordFit(NamedTuple):
    """A record as it was fitted, through the instrument and cut to its window, with its synthetic.

    Attributes:
        status: "used", "no weight", "poor fit" or "reversed".
        weight: What multiplied its residual, relative to the largest; 0 if it was left out.
        shift_s: How much later the synthetic was made.
    """

    record: BodyWave
    synthetic: Floats
    status: str
    weight: float
    shift_s: float

    @property
    def correlation(self) -> float:
        sizes = np.linalg.norm(self.record.samples) * np.linalg.norm(self.synthetic)
        return float(self.record.samples @ self.synthetic / (sizes or np.inf))

    @property
    def amplitude_ratio(self) -> float:
        """Observed over synthetic."""
        return float(np.linalg.norm(self.record.samples) / (np.linalg.norm(self.synthetic) or np.inf))


class DepthScan(NamedTuple):
    """The best fits with the largest sub-event held at each depth. `quantities` are [depth, quantity]."""

    depths_km: Floats
    misfits: Floats
    quantities: Floats


@dataclass(frozen=True, eq=False)
class SourceSolution:
    """An axis `source` lists the whole earthquake, then each sub-event. `quantities` names the last axis.

    Attributes:
        misfit: Σ w² r² / Σ w² d², which MT5 calls R/D.
        standard_errors: [source, quantity], from the curvature of the misfit.
        bootstrap: [sample, source, quantity], of fits to records drawn with replacement.
    """

    hypocentre: Hypocentre
    model: LayeredModel
    rupture: Rupture | None
    subevents: tuple[SubEvent, ...]
    fits: tuple[RecordFit, ...]
    misfit: float
    standard_errors: Floats
    depth_scan: DepthScan
    bootstrap: Floats

    quantities = QUANTITIES

    @cached_property
    def source(self) -> SubEvent:
        """The whole earthquake as one point source."""
        return combined(self.subevents)

    @property
    def flagged(self) -> list[RecordFit]:
        """The records that fit poorly or are reversed."""
        return [fit for fit in self.fits if fit.status in ("poor fit", "reversed")]

    def errors(self, source: int = 0) -> dict[str, float]:
        """Standard errors by name: of the whole earthquake, or of a sub-event counted from 1."""
        return dict(zip(QUANTITIES, self.standard_errors[source].tolist(), strict=True))

    def intervals(self, source: int = 0) -> dict[str, tuple[float, float]]:
        """The middle 95 % of the bootstrap samples, if there are any. Angles may pass their usual ranges."""
        if not len(self.bootstrap):
            return {}
        low, high = np.quantile(
            self.bootstrap[:, source], [0.5 - CONFIDENCE / 2, 0.5 + CONFIDENCE / 2], axis=0
        )
        return dict(zip(QUANTITIES, zip(low.tolist(), high.tolist(), strict=True), strict=True))


class Unsolved(NamedTuple):
    hypocentre: Hypocentre
    reason: str


@dataclass(frozen=True, eq=False)
class SourceCatalogue:
    """The result of a `source` job. Each solution is read when it is asked for.

    Attributes:
        hypocentres: Of the solutions, in their order.
        left_out: A message for each record that could not be used.
    """

    hypocentres: tuple[Hypocentre, ...]
    solutions: Sequence[SourceSolution]
    unsolved: tuple[Unsolved, ...] = ()
    left_out: tuple[str, ...] = ()
