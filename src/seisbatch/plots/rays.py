"""Ray diagrams, travel-time curves, and record sections with their arrivals marked."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure

from seisbatch.arrays import Array, Floats
from seisbatch.plots.record_section import record_section
from seisbatch.rays.results import RayArrivals, RayLibrary
from seisbatch.waveforms.library import find_on_axis

_WAVES = (("P", "#0072b2", "-"), ("SV", "#d55e00", "-"), ("SH", "#009e73", (0, (4, 3))))
_MOST_NAMES = 12
_MOST_RECEIVERS = 5
_MOST_RAYS = 12  # to a receiver
_MARKERS = "os^DvPX"


def draw_layers(panel: Axes, interfaces: Sequence[Floats], limits: Sequence[float]) -> None:
    """Interfaces are rows of x and depth, level beyond their ends. `limits` are left, right, top, bottom."""
    left, right, top, bottom = limits
    x = np.unique(
        np.concatenate([[left, right], *(corners[:, 0] for corners in interfaces)]).clip(left, right)
    )
    depths = [np.interp(x, *corners.T) for corners in interfaces]
    for number, (above, below) in enumerate(
        zip(depths, [*depths[1:], np.maximum(bottom, depths[-1])], strict=True)
    ):
        panel.fill_between(x, above, below, color=str(0.97 - 0.17 * number / len(depths)), linewidth=0)
        panel.plot(x, above, color="black", linewidth=0.8)
        if top <= above[-1] <= bottom and len(depths) <= 30:
            place: dict[str, Any] = {
                "xytext": (4, 0),
                "textcoords": "offset points",
                "va": "center",
                "fontsize": 8,
            }
            panel.annotate(str(number + 1), (right, above[-1]), annotation_clip=False, **place)
    panel.set(xlim=(left, right), ylim=(bottom, top), xlabel="x (km)", ylabel="depth (km)")


def draw_paths(panel: Axes, paths: Sequence[Floats]) -> None:
    """Each is rows of x, depth and the wave that has led there."""
    pieces = [np.stack([path[:-1], path[1:]], axis=1) for path in paths]
    for wave, (name, colour, dashes) in enumerate(_WAVES):
        runs = [
            np.vstack([run[0, 0, :2], run[:, 1, :2]])
            for each in pieces
            for run in np.split(each, np.flatnonzero(np.diff(each[:, 1, 2])) + 1)
            if run[0, 1, 2] == wave
        ]
        if runs:
            panel.add_collection(
                LineCollection(runs, colors=colour, linestyles=[dashes], linewidths=0.7, label=name),
                autolim=False,
            )
    if paths:
        panel.legend(loc="lower left", framealpha=0.95, ncols=3)


def draw_ends(panel: Axes, source: Sequence[float], receivers: Floats) -> None:
    panel.plot(*receivers.T, "v", color="black", markersize=6, zorder=5)
    panel.plot(*source, "*", color="gold", markeredgecolor="black", markersize=14, zorder=6)


def framing(points: Floats) -> list[float]:
    """Limits that hold these rows of x and depth."""
    (left, top), (right, bottom) = points.min(axis=0), points.max(axis=0)
    across, down = 0.04 * (right - left) or 1.0, 0.05 * (bottom - top) or 1.0
    return [left - across, right + across, top - down, bottom + 3 * down]


def _of_one_pair(
    arrivals: RayArrivals, source_km: float | None, receiver_km: float | None
) -> tuple[RayArrivals, float, float]:
    """A depth that is left out is the middle source or the first receiver."""
    survey = arrivals.problem.survey
    sources = find_on_axis("source_depth_km", survey.source_depths_km, source_km)
    source = float(survey.source_depths_km[sources[(len(sources) - 1) // 2]])
    receiver = float(
        survey.receiver_depths_km[
            find_on_axis("receiver_depth_km", survey.receiver_depths_km, receiver_km)[0]
        ]
    )
    return (
        arrivals[(arrivals.source_depth_km == source) & (arrivals.receiver_depth_km == receiver)],
        source,
        receiver,
    )


def _prominence(arrivals: RayArrivals, components: Sequence[int] = (0, 1, 2)) -> Floats:
    """An arrival's size beside the greatest at its distance. Of head waves, only the first has any."""
    size = np.linalg.norm(arrivals.motion[:, components], axis=1)
    is_head, is_sh = np.isnan(size), np.char.startswith(arrivals.name, "SH")
    shown = np.where(is_sh, 2 in components, list(components) != [2])
    distances, place = np.unique(arrivals.distance_km, return_inverse=True)
    greatest, first = np.full(len(distances), 1e-300), np.full((2, len(distances)), np.inf)
    np.fmax.at(greatest, place, size)
    np.minimum.at(first, (is_sh.astype(int), place), arrivals.time_s)
    leads = arrivals.time_s == first[is_sh.astype(int), place]
    return shown * np.where(leads, 1.0, np.where(is_head, 0.0, size / greatest[place]))


def _leading_names(arrivals: RayArrivals, prominence: Floats) -> Array:
    names, place = np.unique(arrivals.name, return_inverse=True)
    totals = np.bincount(place, prominence, len(names))
    order = np.argsort(-totals, kind="stable")[:_MOST_NAMES]
    return names[order[totals[order] > 0]]


def _mark(
    panel: Axes, arrivals: RayArrivals, numbers: Mapping[str, int], x: Floats, y: Floats, size: float
) -> None:
    """The arrivals of these names, each with the symbol of its number."""
    colours = colormaps["tab10"]
    for name, number in numbers.items():
        rows = arrivals.name == name
        style: dict[str, Any] = {"color": colours(number % 10), "markersize": size, "markeredgewidth": 0.8}
        hollow: dict[str, Any] = {"markerfacecolor": "none"} if "head" in name else {}
        panel.plot(x[rows], y[rows], _MARKERS[number % len(_MARKERS)], label=name, **style, **hollow)


def marked_section(
    library: RayLibrary, functions: Sequence[str], source_km: float | None, receiver_km: float | None
) -> Figure:
    """A record section, with the most prominent arrivals of each panel named."""
    arrivals, source, receiver = _of_one_pair(library.arrivals, source_km, receiver_km)
    figure, survey = record_section(library, functions, source, receiver), library.survey
    s, r, _ = (each[0] for each in library.select(source, receiver, None))
    starts, speeds = survey.start_times_s()[s, r], np.unique(survey.reduction_km_s)
    delays = (starts - survey.start_s) * (len(speeds) == 1)
    order = np.argsort(survey.distances_km)
    place = order[np.searchsorted(survey.distances_km[order], arrivals.distance_km)]
    inside = (starts[place] <= arrivals.time_s) & (arrivals.time_s <= starts[place] + survey.duration_s)
    arrivals, times = arrivals[inside], (arrivals.time_s - delays[place])[inside]
    symbols: dict[str, int] = {}
    for panel in figure.axes:
        for line in list(panel.lines):
            line.remove()
        names = _leading_names(arrivals, _prominence(arrivals, ["ZRT".index(panel.get_title()[0])]))
        numbers = {name: symbols.setdefault(name, len(symbols)) for name in names}
        _mark(panel, arrivals, numbers, times, arrivals.distance_km, 3)
        if len(names):
            panel.legend(loc="upper center", bbox_to_anchor=(0.5, -0.09), ncols=2, fontsize=8, frameon=False)
        elif legend := panel.get_legend():
            legend.remove()
    figure.set_figheight(8.5)
    return figure


def travel_time_curves(arrivals: RayArrivals, source_km: float | None, receiver_km: float | None) -> Figure:
    """Times and amplitudes against distance. The less prominent arrivals are grey."""
    arrivals, source, receiver = _of_one_pair(arrivals, source_km, receiver_km)
    figure = Figure(figsize=(12, 7), layout="constrained")
    panels, names = figure.subplots(1, 2, sharex=True), _leading_names(arrivals, _prominence(arrivals))
    for panel, values, label in zip(
        panels, (arrivals.time_s, arrivals.amplitude), ("time (s)", "amplitude (1/km)"), strict=True
    ):
        panel.plot(arrivals.distance_km, values, ".", color="0.8", markersize=2, rasterized=True)
        _mark(
            panel,
            arrivals,
            {name: number for number, name in enumerate(names)},
            arrivals.distance_km,
            values,
            4,
        )
        panel.set(xlabel="distance (km)", ylabel=label)
    if (strongest := np.fmax.reduce(arrivals.amplitude, initial=0)) > 0:
        panels[1].set(yscale="log", ylim=(1e-4 * strongest, 2 * strongest))
        figure.legend(*panels[0].get_legend_handles_labels(), loc="outside right center", frameon=False)
    figure.suptitle(_title(arrivals, source, receiver), parse_math=False)
    return figure


def ray_diagram(arrivals: RayArrivals, source_km: float | None, receiver_km: float | None) -> Figure:
    """The most prominent rays to a few of the receivers."""
    arrivals, source, receiver = _of_one_pair(arrivals, source_km, receiver_km)
    problem, prominence = arrivals.problem, _prominence(arrivals)
    distances = np.unique(problem.survey.distances_km)[::-1]
    rows = []
    for distance in distances[:: -(-len(distances) // _MOST_RECEIVERS)]:
        here = np.flatnonzero((arrivals.distance_km == distance) & (prominence > 0))
        rows += here[np.argsort(-prominence[here], kind="stable")[:_MOST_RAYS]].tolist()
    paths, interfaces = arrivals[np.array(rows, int)].paths(), problem.interfaces_km
    x = problem.positions_km
    receivers = np.column_stack(
        [x, np.interp(x, *interfaces[0].T) if problem.in_section else receiver + 0 * x]
    )
    start = problem.source_x_km, source
    figure = Figure(figsize=(12, 6), layout="constrained")
    panel = figure.subplots()
    surface = (start[0], interfaces[0][:, 1].min())
    draw_layers(
        panel, interfaces, framing(np.vstack([start, surface, receivers, *(path[:, :2] for path in paths)]))
    )
    draw_paths(panel, paths)
    draw_ends(panel, start, receivers)
    shown = f"the {len(paths)} first and strongest of {len(arrivals):,} arrivals, at a few receivers"
    figure.suptitle(f"{_title(arrivals, source, receiver)}\n{shown}", parse_math=False)
    return figure


def _title(arrivals: RayArrivals, source_km: float, receiver_km: float) -> str:
    problem = arrivals.problem
    receivers = "receivers on the surface" if problem.in_section else f"receiver depth {receiver_km:g} km"
    return f"{problem.model.name}: {problem.method} rays, source depth {source_km:g} km, {receivers}"
