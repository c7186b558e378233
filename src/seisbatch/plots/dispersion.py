"""Pictures of surface waves: dispersion with observations, functions of depth, and radiation patterns."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullFormatter

from seisbatch.arrays import Floats
from seisbatch.earth.layered import LayeredModel
from seisbatch.surface.observations import Observation
from seisbatch.surface.radiation import AZIMUTHS, Pattern
from seisbatch.surface.stack import Wave
from seisbatch.surface.waves import Modes

LABELS = {
    "phase_velocity": "phase velocity (km/s)",
    "group_velocity": "group velocity (km/s)",
    "attenuation": "attenuation γ (1/km)",
    "ellipticity": "ellipticity UR/UZ",
}
COLOURS = ("black", "#d55e00", "#0072b2", "#009e73", "#cc79a7", "#e69f00")

_FUNCTION_COLOURS = {
    **dict(zip(("vs", "vp", "density", "vsh", "vph", "vpf"), COLOURS, strict=True)),
    **dict(zip(("UZ", "UR", "UT"), COLOURS, strict=False)),
}
_SYMBOLS: dict[str, Any] = {"ms": 4, "mec": "black", "mew": 0.5, "elinewidth": 0.8}
_MARKERS = "os^Dv"
_OVERTONE_COLOUR = "#999999"
_WATER: dict[str, Any] = {"color": "#0072b2", "alpha": 0.08, "lw": 0}


def mode_colour(mode: int) -> str:
    return COLOURS[mode] if 0 <= mode < len(COLOURS) else _OVERTONE_COLOUR


def draw_curves(panel: Axes, x: Floats, values: Floats, colour: Any = None, **style: Any) -> None:
    """`values` is [mode, x]. The first modes have colours of their own, unless one is given."""
    order = np.argsort(x)
    x, values = x[order], values[:, order]
    colours = [mode_colour(mode) if colour is None else colour for mode in range(len(values))]
    lines = [np.column_stack([x, row]) for row in values]
    panel.add_collection(LineCollection(lines[::-1], colors=colours[::-1], **{"linewidths": 1.0} | style))
    # A mode that exists at one period makes no line.
    for mode in np.flatnonzero(np.isfinite(values).sum(axis=1) == 1):
        panel.plot(x, values[mode], ".", color=colours[mode], ms=4)
    panel.autoscale_view()


def draw_observations(
    panel: Axes, points: Sequence[Observation], *, by_period: bool, errors: bool = True, **style: Any
) -> None:
    for mode in sorted({point.mode for point in points}):
        period, value, error = np.transpose([point[3:] for point in points if point.mode == mode])
        look: dict[str, Any] = _SYMBOLS | {"color": mode_colour(mode)} | style
        x = period if by_period else 1 / period
        panel.errorbar(x, value, error if errors else None, fmt=_MARKERS[mode % len(_MARKERS)], **look)


def use_log_axis(panel: Axes) -> None:
    panel.set_xscale("log")
    decades = np.ptp(np.log10(panel.get_xlim()))
    panel.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5) if decades < 3 else (1,)))
    panel.xaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
    panel.xaxis.set_minor_formatter(NullFormatter())


def curve_panels(
    title: str,
    periods_s: Floats,
    waves: Mapping[Wave, Modes],
    quantities: Sequence[str],
    observed: Sequence[Observation],
) -> Figure:
    """A column for each wave and a row for each quantity, which is named as in `Modes`."""
    figure = Figure(figsize=(1 + 5.5 * len(waves), 1.5 + 3.5 * len(quantities)), layout="constrained")
    grid = figure.subplots(len(quantities), len(waves), sharex=True, sharey="row", squeeze=False)
    for column, (wave, modes) in zip(grid.T, waves.items(), strict=True):
        for panel, quantity in zip(column, quantities, strict=True):
            draw_curves(panel, periods_s, getattr(modes, quantity))
            draw_observations(panel, [p for p in observed if p[:2] == (wave, quantity)], by_period=True)
            panel.grid(alpha=0.25)
        count = int(np.isfinite(modes.phase_velocity).any(axis=1).sum())
        column[0].set_title(f"{wave.title()}: {count:,} mode{'s' * (count != 1)}")
        column[-1].set_xlabel("period (s)")
    for panel, quantity in zip(grid[:, 0], quantities, strict=True):
        panel.set_ylabel(LABELS[quantity])
        if quantity == "attenuation" and panel.dataLim.y0 > 0:
            panel.set_yscale("log")
        elif quantity == "ellipticity" and abs(panel.dataLim.intervaly).max() > 5:
            panel.set_yscale("symlog", linthresh=1)
    spanned = [*periods_s, *(point.period_s for point in observed)]
    grid[0, 0].set_xlim(min(spanned) / 1.05, max(spanned) * 1.05)
    use_log_axis(grid[0, 0])
    shown = min(len(COLOURS), max(len(modes.phase_velocity) for modes in waves.values()))
    keys = [grid[0, 0].plot([], [], color=COLOURS[mode], label=f"mode {mode}")[0] for mode in range(shown)]
    figure.legend(handles=keys, loc="outside lower center", ncols=3 * len(waves), frameon=False)
    figure.suptitle(title, parse_math=False)
    return figure


def depth_panels(
    title: str, model: LayeredModel, label: str, panels: Mapping[str, tuple[Floats, Mapping[str, Floats]]]
) -> Figure:
    """Each panel has a title, depths in km, and named functions of them. It ends where they die away."""
    figure = Figure(figsize=(1.5 + 2.8 * len(panels), 6.5), layout="constrained")
    for panel, (name, (depths, curves)) in zip(
        figure.subplots(1, len(panels), squeeze=False)[0], panels.items(), strict=True
    ):
        for key, values in curves.items():
            panel.plot(values, depths, color=_FUNCTION_COLOURS[key], lw=1.2, label=key)
        size = abs(np.array(list(curves.values()))).max(axis=0)
        reach = depths[size >= 3e-3 * size.max()].max()
        panel.set(ylim=(min(reach + 0.1 * (reach - depths[0]), depths[-1]), depths[0]), xlabel=label)
        panel.set_title(name, fontsize="medium")
        mark_layers(panel, model)
        panel.legend(loc="lower right", framealpha=0.9)
    figure.axes[0].set_ylabel("depth (km)")
    figure.suptitle(title, parse_math=False)
    return figure


def mark_layers(panel: Axes, model: LayeredModel) -> None:
    faces = model.interfaces_km
    panel.axvline(0, color="grey", lw=0.5)
    for depth in faces[1:-1] if len(model) <= 40 else ():
        panel.axhline(depth, color="grey", lw=0.4, alpha=0.4)
    for layer in np.flatnonzero(model.vs[:-1] == 0):
        panel.axhspan(faces[layer], faces[layer + 1], **_WATER)


def draw_pattern(panel: Any, pattern: Pattern) -> None:
    """On polar axes, with north up."""
    panel.set(theta_zero_location="N", theta_direction=-1)
    panel.plot(np.radians(AZIMUTHS), pattern.amplitudes, color="black", lw=1.2)
    if pattern.observed is not None:
        panel.plot(np.radians(pattern.observed[0]), pattern.observed[1], "o", color=COLOURS[1], ms=3)
    panel.set_thetagrids([0, 90, 180, 270], "NESW")
    panel.set_ylim(0, None)
    panel.yaxis.set_major_locator(MaxNLocator(3))
    panel.yaxis.set_major_formatter(NullFormatter())
    panel.set_title(pattern.title, fontsize="medium")
    panel.set_xlabel(f"rim: {panel.get_ylim()[1]:.2e} cm s", fontsize="small")


def pattern_panels(title: str, patterns: Sequence[Pattern], columns: int) -> Figure:
    rows = -(-len(patterns) // columns)
    figure = Figure(figsize=(max(3.0 * columns, 6), 0.6 + 3.6 * rows))
    figure.set_layout_engine("constrained", hspace=0.12)
    for place, pattern in enumerate(patterns, 1):
        draw_pattern(figure.add_subplot(rows, columns, place, projection="polar"), pattern)
    figure.suptitle(title, parse_math=False)
    return figure
