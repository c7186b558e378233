"""Traces side by side, each scaled to its peak."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection

from seisbatch.arrays import Floats

MOST_TRACES = 40


def draw_wiggles(
    panel: Axes, times: Floats, traces: Floats, positions: Floats, *, downward: bool = False
) -> None:
    gap = np.ptp(positions) / max(len(positions) - 1, 1) or 1.0
    peaks = abs(traces).max(axis=1, keepdims=True)
    wiggles = positions[:, None] + (-0.9 if downward else 0.9) * gap * traces / np.where(peaks > 0, peaks, 1)
    panel.add_collection(
        LineCollection(list(np.stack([times, wiggles], axis=-1)), color="black", linewidth=0.5)
    )
    panel.set_ylim(positions.min() - 1.2 * gap, positions.max() + 1.2 * gap)
