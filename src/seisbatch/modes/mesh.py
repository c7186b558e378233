"""Where the elements' edges go, and how deep an angular order reaches."""

import heapq

import numpy as np
from numpy.polynomial import legendre

from seisbatch.arrays import Floats, Integers
from seisbatch.earth.profile import Profile
from seisbatch.modes.kernel.layout import DEGREE

MAX_ELEMENTS = 5000

# The frequency of a wave with kh radians in an element is too high by _ERROR_CONSTANT (kh)^(2 degree)
# (Ainsworth, 2004). The rest of these were set by comparing with finer meshes.
_ERROR_CONSTANT = 0.5 / (2 * DEGREE + 1) / np.prod(np.arange(DEGREE + 1.0, 2 * DEGREE + 1)) ** 2
_SHARE_OF_TOLERANCE = 0.8  # for the slowest vertical wave, which no mode is everywhere
_INTERFACE_WAVE_SPEED = 0.85  # of the slowest body wave beside it
_SHORE_SHARE = 0.55  # of the usual phase, where a Stoneley wave has most of its energy in one element
_GRADING = 0.7  # growth of the size with distance from a place that needs small elements
_ROUGHNESS_ERROR = 0.05  # times the square of the most that a polynomial misses of the model
_MOST_ROUGH_PIECES = 1500


class Mesher:
    """Meshes of one model for frequencies up to `omega`."""

    def __init__(self, profile: Profile, omega: float, tolerance: float) -> None:
        self._omega, self._tolerance, self._knots = omega, tolerance, profile.radius
        model, radius = profile.model, profile.radius
        self._breaks, self._misfits = _smooth_pieces(profile, omega, tolerance)
        self._shores = radius[np.flatnonzero(np.diff(model.fluid))]
        self._phase = (_SHARE_OF_TOLERANCE * tolerance / _ERROR_CONSTANT) ** (0.5 / DEGREE)
        near_shores = self._shores[:, None] + np.outer((-1, 1), 2.0 ** -np.arange(1, 24, 0.5)).ravel()
        self._samples = np.unique(
            np.concatenate([radius, np.linspace(0, 1, 513), near_shores.ravel().clip(0, 1)])
        )
        sides = [profile.interval_of(self._samples, from_above=side) for side in (False, True)]
        self._speed = np.minimum(*(_slowest_speed(profile, self._samples, side, omega) for side in sides))

    def edges(self, highest_order: int = 0) -> Floats:
        """Waves on thin shells are slower than any body wave, so fluid boundaries also resolve the order."""
        r = self._samples
        size = np.minimum(self._phase * self._speed / self._omega, self._phase / 20)
        size[-1] *= _INTERFACE_WAVE_SPEED
        shores = np.searchsorted(r, self._shores)
        size[shores] = np.minimum(size[shores], _SHORE_SHARE * self._phase * r[shores] / (highest_order + 1))
        # Outside the innermost region, solutions also fall as powers of the radius.
        size = np.minimum(size, self._phase / 8 * np.maximum(r, self._breaks[1]))
        size = np.minimum.accumulate(size - _GRADING * r) + _GRADING * r
        size = np.minimum.accumulate((size + _GRADING * r)[::-1])[::-1] - _GRADING * r
        elements = _integral(r, 1 / size)
        at_breaks = np.interp(self._breaks, r, elements)
        counts = np.ceil(np.diff(at_breaks)).astype(int)
        inner = [
            np.linspace(at_breaks[i], at_breaks[i + 1], count + 1)[1:-1] for i, count in enumerate(counts)
        ]
        return np.union1d(self._breaks, np.interp(np.concatenate(inner), elements, r))

    def roughness_errors(self, lower_edges: Floats) -> Floats:
        """What the model's fine structure adds to the error of a mode in each of these elements."""
        return _ROUGHNESS_ERROR * self._misfits[np.searchsorted(self._breaks, lower_edges, "right") - 1] ** 2

    def element_count(self) -> float:
        """Roughly, without making a mesh that may not fit."""
        return len(self._breaks) + self._omega / self._phase * float(
            _integral(self._samples, 1 / self._speed)[-1]
        )

    def split(self, edges: Floats, elements: Integers) -> Floats:
        """Halve some elements, at a knot if one is near the middle."""
        middle, width = (edges[elements] + edges[elements + 1]) / 2, np.diff(edges)[elements]
        above = np.searchsorted(self._knots, middle)
        nearest = self._knots[above - (self._knots[above] + self._knots[above - 1] > 2 * middle)]
        return np.union1d(edges, np.where(abs(nearest - middle) < 0.4 * width, nearest, middle))

    def reach(self, order: int) -> float:
        """The radius below which modes of this order or higher should be negligible, by ray theory."""
        r, wavenumber = self._samples[1:], self._omega / self._speed[1:]
        horizontal = order / r
        turning = int(np.argmax(np.append(_INTERFACE_WAVE_SPEED * horizontal[:-1] < wavenumber[:-1], True)))
        decay = _integral(r, np.sqrt(np.maximum(horizontal**2 - wavenumber**2, 0)))
        deep = decay < decay[turning] + 0.5 * np.log(1e-3 * self._tolerance)
        return float(r[deep].max(initial=0))


def _integral(x: Floats, y: Floats) -> Floats:
    return np.append(0, np.cumsum(np.diff(x) * (y[1:] + y[:-1]) / 2))


def _properties(profile: Profile, radius: Floats, interval: Integers, omega: float) -> Floats:
    """Density and A, C, L, N at a frequency. A fluid's C stands in for L and N."""
    material = profile.at(radius, interval)
    moduli = (material.moduli + profile.dispersion_at(np.array(omega)) * material.dispersion)[[0, 1, 3, 4]]
    return np.vstack([material.density, np.where(profile.model.fluid[interval], moduli[1], moduli)])


def _slowest_speed(profile: Profile, radius: Floats, interval: Integers, omega: float) -> Floats:
    properties = _properties(profile, radius, interval, omega)
    return np.sqrt(properties[1:].min(axis=0) / properties[0])


def _smooth_pieces(profile: Profile, omega: float, tolerance: float) -> tuple[Floats, Floats]:
    """The radii that cut the model into pieces close to polynomials, and how close each one is.

    What a polynomial misses of the model spoils frequencies by its square. The roughest piece is cut first.
    """

    def piece(first: int, last: int) -> tuple[float, int, int, int]:
        if last - first < 2:
            return 0.0, first, first, last
        knots = profile.radius[first : last + 1]
        radius = (knots[:-1, None] + np.diff(knots)[:, None] * np.array([0.02, 0.3, 0.7, 0.98])).ravel()
        values = 1 / _properties(profile, radius, np.arange(first, last).repeat(4), omega).T
        powers = legendre.legvander(2 * (radius - knots[0]) / (knots[-1] - knots[0]) - 1, DEGREE - 3)
        misfit = abs(powers @ np.linalg.lstsq(powers, values, rcond=None)[0] / values - 1).max(axis=1)
        # A fit is poor at its ends for no reason of theirs, so the cut is sought in the middle half.
        margin = (last - first - 1) // 4
        cut = first + 1 + margin + int(np.argmax(misfit[4::4][margin : last - first - 1 - margin]))
        return -float(misfit.max()), first, cut, last

    pieces = sorted(piece(knots.start, knots.stop - 1) for knots in profile.model.regions())
    while _ROUGHNESS_ERROR * pieces[0][0] ** 2 > tolerance / 3 and len(pieces) < _MOST_ROUGH_PIECES:
        _, first, cut, last = heapq.heappop(pieces)
        heapq.heappush(pieces, piece(first, cut))
        heapq.heappush(pieces, piece(cut, last))
    misfits, firsts, _, _ = zip(*sorted(pieces, key=lambda piece: piece[1]), strict=True)
    return np.append(profile.radius[list(firsts)], 1.0), -np.array(misfits)
