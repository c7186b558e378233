"""The polynomials of a cell of time, and the B-splines of the fine grid."""

from functools import cache
from math import comb, factorial

import numpy as np
from numpy.polynomial import legendre

from seisbatch.arrays import Floats
from seisbatch.compiled import LANES
from seisbatch.rays.kernel.layout import STEPS_A_CELL, Rule

SPLINE_ORDER = LANES + 1 - STEPS_A_CELL
"""As many splines then overlap a cell as a vector has lanes. Spline i is centred (i − 1.5) steps in."""


@cache
def cell_rule() -> Rule:
    places, weights = legendre.leggauss(LANES)
    nodes, weights = (places + 1) / 2, weights / 2
    # [degree, node]: the Legendre series of the polynomial that is 1 at a node and 0 at the others.
    series = (2 * np.arange(LANES) + 1)[:, None] * legendre.legvander(places, LANES - 1).T * weights

    def at(points: Floats) -> Floats:
        """[node, point], for points from 0 to 1."""
        return (legendre.legvander(2 * points - 1, LANES - 1) @ series).T

    steps = (np.arange(STEPS_A_CELL)[:, None] + nodes).ravel()
    splines = _spline(steps[:, None] + SPLINE_ORDER - 1 - np.arange(LANES))
    halves = np.array([at(nodes / 2), at((nodes + 1) / 2)])
    to_splines = at(steps / STEPS_A_CELL) * np.tile(weights, STEPS_A_CELL) @ splines
    matrices = (
        series[-2:],
        np.array([legendre.leg2poly(column) for column in (series / weights).T]).T,
        halves,
        to_splines,
        halves @ to_splines,
    )
    return Rule(nodes, weights, *(matrix.ravel() for matrix in matrices))


def _spline(x: Floats) -> Floats:
    """The B-spline of unit area on 0 to its order."""
    terms = [
        (-1) ** knot * comb(SPLINE_ORDER, knot) * (x - knot).clip(0) ** (SPLINE_ORDER - 1)
        for knot in range(SPLINE_ORDER + 1)
    ]
    return np.sum(terms, axis=0) / factorial(SPLINE_ORDER - 1)


def spline_means(values: Floats) -> Floats:
    """[..., fine step] from the values [..., cell, node] of polynomials."""
    parts = (values.reshape(-1, LANES) @ cell_rule().splines.reshape(LANES, LANES)).reshape(values.shape)
    means = np.zeros((*values.shape[:-2], values.shape[-2] + 1, STEPS_A_CELL))
    means[..., :-1, :] = parts[..., :STEPS_A_CELL]
    means[..., 1:, :] += parts[..., STEPS_A_CELL:]
    return means.reshape(*values.shape[:-2], -1)


def impulses(places: Floats) -> Floats:
    """[place, node]: the polynomials that stand for unit impulses at these places in a cell from 0 to 1."""
    return np.vander(2 * places - 1, LANES, increasing=True) @ cell_rule().impulse.reshape(LANES, LANES)
