"""The Bessel functions of a point source, as tails that follow each point of a contour.

With a = p r, exp(s a) K_m(s a) is the Laplace transform of T_m(1 + u/a) / √(u (u + 2a)) in the lag u, where
T_m is Chebyshev's polynomial. That is a sum of powers u^(j − ½) a^−j times (u + 2a)^−½, and the last factor
is so smooth in ln u that its values at a few lags give it at all. So the near field is a short sum of
functions of p times functions of u, and one convolution for each serves all rays.

The far field is the first power alone, with the last factor taken at u = 0.
"""

from functools import cached_property
from math import ceil
from typing import NamedTuple

import numpy as np
from numpy.polynomial import Chebyshev, Polynomial
from numpy.polynomial.chebyshev import chebvander

from seisbatch.arrays import Floats, Integers
from seisbatch.rays.kernel.layout import Rows
from seisbatch.rays.kernel.planes import SOURCES
from seisbatch.rays.polynomials import cell_rule, impulses, spline_means
from seisbatch.waveforms.mechanisms import AZIMUTHAL_ORDERS, FUNCTIONS

_TRANSVERSE = np.flatnonzero([name[0] == "T" for name in FUNCTIONS])  # each follows its R

MOST_LAG = 600.0
"""The longest lag, as a multiple of the time that the fastest wave takes over the distance. Terms grow as its
cube and cancel, so beyond this the digits run out."""


class Expansion:
    """The rows that make up the 15 functions, with or without the near field."""

    def __init__(self, near_field: bool) -> None:
        self.near_field = near_field

    @cached_property
    def _series(self) -> Floats:
        """[order, power of u/a]."""
        series = [
            np.pad(Chebyshev.basis(order)(Polynomial([1, 1])).coef, (0, 3 - order)) for order in range(4)
        ]
        return np.array(series, float)[:, : 4 if self.near_field else 1]

    @cached_property
    def _table(self) -> tuple[Integers, Integers, Integers, Floats]:
        """Each row's channel, source, power, and weights on motion down, in the plane and across it.

        Channels are the functions, but that R holds the part of order m + 1 and T that of order m − 1.
        """
        rows = []
        for number, name in enumerate(FUNCTIONS):
            order, source = AZIMUTHAL_ORDERS[name[1:]], SOURCES.index(name[1:])
            step, weights = {"Z": (0, (-1, 0, 0)), "R": (1, (0, 1, 1)), "T": (-1, (0, 1, -1))}[name[0]]
            terms = np.trim_zeros(self._series[order + step])
            rows += [(number, source, power, term * np.array(weights)) for power, term in enumerate(terms)]
        channels, sources, powers, table = map(np.array, zip(*rows, strict=True))
        return channels, sources, powers, table

    @property
    def channels(self) -> Integers:
        return self._table[0]

    def rows(self, lags: "Lags") -> Rows:
        return Rows(*self._table[1:], lags.nodes_s)

    def lags(self, least_reach_s: float, crossing_s: float, longest_s: float) -> "Lags":
        """For contours on which |p r| is at least `least_reach_s`, at a distance that the fastest wave covers
        in `crossing_s`. Octaves let many distances share them."""
        if not self.near_field:
            return Lags(1.0, 0.0, 1)
        scale = 2.0 ** np.floor(np.log2(min(2.5 * least_reach_s, 64 * longest_s)))
        extent = np.ceil(2 * np.log1p(longest_s / scale)) / 2
        # The branch point u = −2a lies a quarter turn or more from the real axis of ln u.
        e_folds = max(4.5, 4.6 * (np.log(longest_s / crossing_s) - 1.9))
        return Lags(float(scale), float(extent), max(2, ceil(e_folds / np.arcsinh(np.pi / extent))))


def functions_of(channels: Floats) -> Floats:
    """[function, ...] from the channels of an `Expansion`."""
    upper, lower = channels[_TRANSVERSE - 1], channels[_TRANSVERSE]
    functions = channels.copy()
    functions[_TRANSVERSE - 1], functions[_TRANSVERSE] = (upper + lower) / 2, (upper - lower) / 2
    return functions


class Lags(NamedTuple):
    """`size` Chebyshev points of ln(1 + u / scale), from 0 to `extent`."""

    scale_s: float
    extent: float
    size: int

    @property
    def _points(self) -> Floats:
        return -np.cos(np.pi * (np.arange(self.size) + 0.5) / self.size)

    @property
    def nodes_s(self) -> Floats:
        return self.scale_s * np.expm1(self.extent * (self._points + 1) / 2)

    def _cardinal(self, lags_s: Floats) -> Floats:
        """[node, lag]: what each node's value of (u + 2a)^−½ adds to that at these lags."""
        if self.size == 1:
            return np.ones((1, len(lags_s)))
        places = np.minimum(2 * np.log1p(lags_s / self.scale_s) / self.extent - 1, 1)
        at_nodes, at_lags = (chebvander(x, self.size - 1) for x in (self._points, places))
        decay = ((self.nodes_s[:, None] + self.scale_s) / (lags_s + self.scale_s)) ** 0.25
        return np.linalg.inv(at_nodes.T) @ at_lags.T * decay

    def tails(self, powers: int, cells: int, width_s: float) -> Floats:
        """[power, node, fine step]: the functions of the lag, as means under the B-splines."""
        rule = cell_rule()

        def at(lags_s: Floats) -> Floats:
            return lags_s ** (np.arange(powers)[:, None, None] - 0.5) * self._cardinal(lags_s)

        values = at(width_s * (np.arange(cells)[:, None] + rule.nodes).ravel()).reshape(
            powers, self.size, cells, -1
        )
        # The first cell holds the singularity, and is integrated in √u.
        edges = np.append(0, 2.0 ** np.arange(-max(2, ceil(np.log2(width_s / self.scale_s) / 2) + 2), 1))
        roots = (edges[:-1, None] + np.outer(np.diff(edges), rule.nodes)).ravel()
        weights = 2 * roots * np.outer(np.diff(edges), rule.weights).ravel()
        values[:, :, 0] = at(width_s * roots**2) * weights @ impulses(roots**2)
        return spline_means(values)
