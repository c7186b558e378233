"""Record sections of a Green's function library."""

from collections.abc import Sequence

import numpy as np
from matplotlib.figure import Figure

from seisbatch.plots.records import chosen_names
from seisbatch.plots.wiggles import MOST_TRACES, draw_wiggles
from seisbatch.waveforms.library import GreensLibrary

_AXES = ("source depth", "receiver depth", "distance")


def record_section(
    library: GreensLibrary,
    functions: Sequence[str] = (),
    source_depth_km: float | None = None,
    receiver_depth_km: float | None = None,
) -> Figure:
    """One panel for each function, against distance, or against depth if there is a single distance.

    A depth that is left out and not plotted against is the middle source or the first receiver.
    """
    survey = library.survey
    coordinates = survey.source_depths_km, survey.receiver_depths_km, survey.distances_km
    chosen = library.select(source_depth_km, receiver_depth_km, None)
    along = next((axis for axis in (2, 1, 0) if len(chosen[axis]) > 1), 2)
    fixed = (chosen[0][(len(chosen[0]) - 1) // 2], chosen[1][0], chosen[2][0])
    shown = sorted(chosen[along], key=lambda i: coordinates[along][i])[
        :: -(-len(chosen[along]) // MOST_TRACES)
    ]
    places = [(*fixed[:along], i, *fixed[along + 1 :]) for i in shown]
    index = tuple(np.transpose(places))
    positions = coordinates[along][shown]
    present = {number for place in places for number in library.present(place)}
    functions = chosen_names(functions, [name for i, name in enumerate(library.functions) if i in present])
    axes = [(name, "km") for name in _AXES]
    if library.method == "plane_waves":
        axes[2] = "slowness", "s/km"

    # Reduce by the survey's own velocity, so that the windows line up.
    speeds = np.unique(survey.reduction_km_s)
    reduced = len(speeds) == 1 and speeds[0] != 0
    delays = (survey.start_times_s() - survey.start_s)[index] * reduced
    times = (library.start_times_s()[index] - delays)[:, None] + survey.dt_s * np.arange(survey.npts)
    arrivals = library.arrivals_s[index] - delays[:, None]
    traces = np.array([library.traces(place) for place in places])

    figure = Figure(figsize=(1 + 4 * len(functions), 7), layout="constrained")
    panels = figure.subplots(1, len(functions), sharex=True, sharey=True, squeeze=False)[0]
    for panel, name in zip(panels, functions, strict=True):
        draw_wiggles(panel, times, traces[:, library.functions.index(name)], positions, downward=along < 2)
        for column, label, colour in ((0, "first P", "#0072b2"), (1, "first S", "#d55e00")):
            if np.isfinite(arrivals[:, column]).any():
                panel.plot(arrivals[:, column], positions, "|--", color=colour, linewidth=0.7, label=label)
        panel.set_title(name)
        panel.set_xlabel(f"time − {survey.reduce_by} / {speeds[0]:g} km/s (s)" if reduced else "time (s)")
    panels[0].set(xlim=(times.min(), times.max()), ylabel="{} ({})".format(*axes[along]))
    if along < 2:
        panels[0].invert_yaxis()
    if panels[-1].lines:
        panels[-1].legend(loc="lower right", framealpha=0.95)
    where = ", ".join(
        f"{name} {coordinates[axis][fixed[axis]]:g} {unit}"
        for axis, (name, unit) in enumerate(axes)
        if axis != along
    )
    what = f"{library.quantity}, pulse {library.pulse.describe(survey.dt_s)}, each trace scaled to its peak"
    figure.suptitle(f"{library.model_name}: {where}\n{what}", parse_math=False)
    return figure
