"""Cubic interpolation along an axis of a library, which never reaches across an interface."""

from typing import NamedTuple

import numpy as np

from seisbatch.arrays import Floats, Integers
from seisbatch.errors import InputError

POINTS = 4


class Stencil(NamedTuple):
    """For each value, `POINTS` places on the axis and their weights.

    `gaps` is the spacing that each value is interpolated across, and 0 for one that is on the axis.
    """

    nodes: Integers
    weights: Floats
    gaps: Floats

    @property
    def nearest(self) -> Integers:
        return self.nodes[np.arange(len(self.nodes)), self.weights.argmax(axis=1)]


def stencil(
    what: str, axis: Floats, values: Floats, layers: tuple[Integers, Integers] | None = None
) -> Stencil:
    """`what` names the values in messages, and `layers` holds those of the axis and of the values."""
    slack = 1e-6 * abs(values) + 1e-9
    if (outside := values[(values < axis.min() - slack) | (values > axis.max() + slack)]).size:
        raise InputError(
            f"a {what} of {outside[0]:g} km is needed, and the library has {axis.min():g} to "
            f"{axis.max():g} km; compute one that covers it"
        )
    on_axis, of_values = layers or (np.zeros(len(axis), int), np.zeros(len(values), int))
    nodes, weights = np.zeros((len(values), POINTS), np.int64), np.zeros((len(values), POINTS))
    gaps = np.zeros(len(values))
    for layer in np.unique(of_values):
        members, here = np.flatnonzero(on_axis == layer), of_values == layer
        known, first = np.unique(axis[members], return_index=True)
        x, count = values[here, None], min(POINTS, len(known))
        window = (np.searchsorted(known, x) - POINTS // 2).clip(0, len(known) - count) + np.arange(count)
        offsets = x - known[window]
        hits = abs(offsets) <= slack[here, None]
        spacing = np.diff(known[window]).max(axis=1, initial=0)
        reached = abs(offsets).min(axis=1, initial=np.inf) <= spacing + slack[here]
        if not reached.all():
            raise InputError(
                f"a {what} of {x[~reached][0, 0]:g} km is needed, in layer {layer + 1}, where the library "
                "has too few to interpolate; add that depth, or two around it in the same layer"
            )
        lagrange = np.ones_like(offsets)
        for i, j in np.argwhere(~np.eye(count, dtype=bool)):
            lagrange[:, i] *= offsets[:, j] / (offsets[:, j] - offsets[:, i])
        exact = hits.any(axis=1)
        lagrange[exact] = np.eye(count)[abs(offsets[exact]).argmin(axis=1)]
        nodes[here] = members[first][np.pad(window, ((0, 0), (0, POINTS - count)), "edge")]
        weights[here, :count], gaps[here] = lagrange, spacing * ~exact
    return Stencil(nodes, weights, gaps)
