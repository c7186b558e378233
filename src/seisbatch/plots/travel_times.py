"""Travel-time curves of layered models."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from seisbatch.arrays import Floats
from seisbatch.plots.dispersion import COLOURS


def plot_travel_times(
    distances_km: Floats,
    times_s: Iterable[tuple[str, Floats]],
    reduction_km_s: float | None = None,
    *,
    colours: Sequence[Any] = COLOURS,
    panel: Axes | None = None,
    **style: Any,
) -> Axes:
    """A curve for each pair of a label and times.

    Distances are negative on the far side of a split spread.
    """
    panel = panel or Figure(figsize=(6, 5), layout="constrained").subplots()
    delays = np.abs(distances_km) / (reduction_km_s or np.inf)
    for number, (label, times) in enumerate(times_s):
        panel.plot(distances_km, times - delays, color=colours[number % len(colours)], label=label, **style)
    reduced = f" − distance / {reduction_km_s:g} km/s" if reduction_km_s else ""
    panel.set(xlabel="distance (km)", ylabel=f"time{reduced} (s)")
    return panel
