"""The polynomials of an element on [−1, 1], and integrals of their products with the model."""

import numpy as np
from numpy.polynomial import legendre

from seisbatch.arrays import Array, Floats
from seisbatch.earth.profile import Material, Profile
from seisbatch.modes.kernel.layout import DEGREE, SHAPES

NODES, NODE_WEIGHTS = legendre.leggauss(2 * DEGREE + 1)
"""Enough points to pin down the product of two shape functions."""

_POINTS, _POINT_WEIGHTS = legendre.leggauss(DEGREE + 3)  # exact for such a product times r² and a cubic
_FROM_MOMENTS = (legendre.legvander(NODES, 2 * DEGREE) * (np.arange(2 * DEGREE + 1) + 0.5)).T * NODE_WEIGHTS


def _joined_shapes() -> Floats:
    """Legendre series, in columns: 1 at the base, the bubbles of degree 2 and up, then 1 at the top.

    The bubbles' slopes are orthonormal (Szabó and Babuška, 1991), so the highest ones show the error.
    """
    series = np.zeros((SHAPES, SHAPES))
    series[:2, 0], series[:2, -1] = (0.5, -0.5), (0.5, 0.5)
    for degree in range(2, SHAPES):
        series[[degree, degree - 2], degree - 1] = np.array([1, -1]) / np.sqrt(4 * degree - 2)
    return series


_JOINED = _joined_shapes()
_JOINED_SLOPES = legendre.legder(_JOINED)


def joined(x: Floats) -> tuple[Floats, Floats]:
    """Values and slopes of the shapes of a continuous field, with shape (points, shapes)."""
    powers = legendre.legvander(x, DEGREE)
    return powers @ _JOINED, powers[:, :-1] @ _JOINED_SLOPES


def broken(x: Floats) -> Array:
    """The shapes of a field that may jump between elements: one degree lower, and a last one of zeros."""
    return legendre.legvander(x, DEGREE) * (np.arange(SHAPES) < DEGREE)


class Quadrature:
    """Integrals over each element that follow the model from knot to knot, however many it spans."""

    def __init__(self, profile: Profile, edges: Floats) -> None:
        cuts = np.union1d(edges, profile.radius)
        half = np.diff(cuts)[:, None] / 2
        middle = cuts[:-1] + half[:, 0]
        self.radius: Floats = (middle[:, None] + half * _POINTS).ravel()
        interval, element = profile.interval_of(middle), np.searchsorted(edges, cuts[:-1], "right") - 1
        self.material: Material = profile.at(self.radius, interval.repeat(len(_POINTS)))
        element = element.repeat(len(_POINTS))
        self._x = 2 * (self.radius - edges[element]) / np.diff(edges)[element] - 1
        self._weights = (half * _POINT_WEIGHTS).ravel()
        self._ends = np.searchsorted(cuts, edges) * len(_POINTS)

    def weights(self, **functions: Floats) -> dict[str, Floats]:
        """For each function c of `radius`, weights w at `NODES` such that Σ w p = ∫ c p dr in each element.

        That holds for any polynomial p of twice the elements' degree. A leading axis is kept.
        """
        rows = [np.atleast_2d(function) for function in functions.values()]
        weighted = np.concatenate(rows) * self._weights
        powers = legendre.legvander(self._x, 2 * DEGREE)
        spans = map(slice, self._ends, self._ends[1:])
        weights = np.stack([weighted[:, span] @ powers[span] for span in spans], axis=1) @ _FROM_MOMENTS
        parts = np.split(weights, np.cumsum([len(row) for row in rows[:-1]]))
        return {
            name: part[0] if function.ndim == 1 else part
            for (name, function), part in zip(functions.items(), parts, strict=True)
        }
