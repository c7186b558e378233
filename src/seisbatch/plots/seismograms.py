"""Record sections of an earthquake."""

import numpy as np
from matplotlib.figure import Figure

from seisbatch.plots.wiggles import MOST_TRACES, draw_wiggles
from seisbatch.waveforms.seismograms import Seismograms


def record_section(result: Seismograms, row: int) -> Figure:
    """One panel for each component, against distance. Of many receivers, an even spread is shown."""
    distances = result.paths(row).distance
    shown = np.arange(len(distances))
    if len(shown) > MOST_TRACES:
        marks = np.linspace(distances.min(), distances.max(), MOST_TRACES)
        shown = np.unique([abs(distances - mark).argmin() for mark in marks])
    traces = np.array([result.traces[row, index] for index in shown])
    minutes = (result.start_s + result.dt_s * np.arange(traces.shape[-1])) / 60

    figure = Figure(figsize=(14, 7), layout="constrained")
    panels = figure.subplots(1, 3, sharex=True, sharey=True)
    for index, (panel, component) in enumerate(zip(panels, result.components, strict=True)):
        draw_wiggles(panel, np.tile(minutes, (len(shown), 1)), traces[:, index], distances[shown])
        panel.set(title=component, xlabel="time after the origin (min)")
    panels[0].set(xlim=minutes[[0, -1]], ylabel="distance (degrees)")
    names = panels[-1].secondary_yaxis("right")
    names.set_ticks(
        distances[shown], [result.receivers[index].code for index in shown], fontsize=7, parse_math=False
    )
    source = result.sources[row]
    what = (
        f"{len(result.sources)} stacked sources"
        if result.stacked
        else f"{source.name}, {source.depth_km:g} km deep"
    )
    figure.suptitle(f"{what}\n{result.quantity}, each trace scaled to its peak", parse_math=False)
    return figure
