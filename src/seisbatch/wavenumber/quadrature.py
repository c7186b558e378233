"""Wavenumber grids: the trapezoid rule, under changes of variable that remove both of its end errors.

Equal steps of 2π/L sum a smooth integrand exactly, but for the waves of ghost sources at distance L.
That leaves the ends.

At k = 0, and at the corners of a filter, the steps shrink geometrically (k is the softplus function of
the index). There is then no last point, and none of the spurious vertical arrival of plain summation.

Beyond the last pole the kernel is smooth, and the steps grow geometrically. Each distance has a taper
that sets in as its Bessel function nears two samples a cycle; what a smooth kernel contributes beyond
that cancels. So a shallow source costs a few hundred more points, and equal depths need no asymptote.
"""

from typing import NamedTuple

import numpy as np

from seisbatch.arrays import Floats

TAPER_POWER = 8  # The taper is exp(−(stretch × rate)⁸).


class Grid(NamedTuple):
    """∫ f k dk = Σ f(wavenumbers) × weights. `stretch` is what the tail adds to each step."""

    wavenumbers: Floats
    weights: Floats
    stretch: Floats


class Rule(NamedTuple):
    """The step between wavenumbers in rad/km, and the e-folds by which end errors are to be cut."""

    spacing: float
    efolds: float

    @property
    def sharpness(self) -> float:
        """E-folds per step by which steps shrink at an end. The error is exp(−π² / sharpness)."""
        return 9.0 / self.efolds

    @property
    def growth(self) -> float:
        """E-folds per step by which steps grow in the tail."""
        return 0.3 / self.efolds

    def taper_rates(self, distances: Floats) -> Floats:
        """Per distance: the taper is 1/e where k r advances by π a step."""
        return distances / (np.pi - self.spacing * distances)

    def steps_to_end(self, start: float, last_pole: float, end: float, least_distance: float) -> float:
        """Steps from `start` until `end`, or until the taper of the least distance is spent."""
        knee = self._knee(start, last_pole)
        steps = max(end - start, 0) / self.spacing
        growth_needed = self.growth * steps
        if least_distance > 0:
            spent = (2 * self.efolds) ** (1 / TAPER_POWER) / self.taper_rates(np.array(least_distance))
            growth_needed = min(growth_needed, float(spent) / self.spacing)
        return min(steps, knee + np.log1p(growth_needed) / self.growth)

    def half_line(self, start: float, last_pole: float, steps: float) -> Grid:
        """From `start` on, in equal steps as far as `last_pole`."""
        position, rate = self._soft_start(self._indices(steps))
        swell = np.exp(self.growth * (position - self._knee(start, last_pole)))
        k = start + self.spacing * (position - swell * np.expm1(-self.growth * position) / self.growth)
        return Grid(k, k * self.spacing * rate * (1 + swell), self.spacing * swell)

    def interval(self, start: float, end: float) -> Grid:
        """From `start` to `end`, with shrinking steps at both."""
        steps = np.ceil((end - start) / self.spacing)
        indices = self._indices(steps + self.efolds / self.sharpness)
        (rise, rise_rate), (fall, fall_rate) = self._soft_start(indices), self._soft_start(indices - steps)
        k = start + (end - start) / steps * (rise - fall)
        return Grid(k, k * (end - start) / steps * (rise_rate - fall_rate), np.zeros_like(k))

    def _knee(self, start: float, last_pole: float) -> float:
        """The index at which steps have doubled: far enough on that no taper touches the last pole."""
        return max(last_pole - start, 0) / self.spacing + (1 + self.efolds / TAPER_POWER) / self.growth

    def _indices(self, steps: float) -> Floats:
        return np.arange(-np.ceil(self.efolds / self.sharpness), steps + 1)

    def _soft_start(self, indices: Floats) -> tuple[Floats, Floats]:
        """A smooth max(index, 0), and its slope."""
        x = self.sharpness * indices
        softplus = np.logaddexp(0, x)
        return softplus / self.sharpness, np.exp(x - softplus)
