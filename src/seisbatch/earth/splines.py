"""Cubic splines. SciPy has them, but takes longer to import than a small catalogue takes to compute."""

import numpy as np

from seisbatch.arrays import Floats


def spline_slopes(x: Floats, values: Floats, *, parabolic_ends: bool) -> Floats:
    """The slopes at the knots of a spline through each column of `values`.

    An end has the slope of the parabola through the three nearest knots, or else that of the last chord.
    """
    h = np.diff(x)
    chords = np.diff(values, axis=0) / h[:, None]
    slopes = np.vstack([chords[0], 3 * (h[1:, None] * chords[:-1] + h[:-1, None] * chords[1:]), chords[-1]])
    if parabolic_ends and len(h) > 1:
        slopes[0] -= h[0] * (chords[1] - chords[0]) / (h[0] + h[1])
        slopes[-1] += h[-1] * (chords[-1] - chords[-2]) / (h[-1] + h[-2])
    upper = np.zeros(len(x))
    for i in range(1, len(h)):
        pivot = 2 * (h[i - 1] + h[i]) - h[i] * upper[i - 1]
        upper[i], slopes[i] = h[i - 1] / pivot, (slopes[i] - h[i] * slopes[i - 1]) / pivot
    for i in range(len(h) - 1, 0, -1):
        slopes[i] -= upper[i] * slopes[i + 1]
    return slopes
