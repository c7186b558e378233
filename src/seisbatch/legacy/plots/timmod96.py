"""timmod96 and ttimmod96: a picture and a table of first arrivals."""

from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from seisbatch.arrays import Floats
from seisbatch.earth.phases import WAVES, layered_arrivals
from seisbatch.formats.file96 import UNDEFINED
from seisbatch.formats.lists import data_rows
from seisbatch.legacy import pages
from seisbatch.legacy.flags import Flag, Options
from seisbatch.legacy.plots import inputs
from seisbatch.plots.travel_times import plot_travel_times

CURVE_FLAGS = (
    Flag("-P", "plot P (default)"),
    Flag("-SV", "plot SV"),
    Flag("-SH", "plot SH"),
    Flag("-HS", "the source's depth in km (default 0)", float),
    Flag("-HR", "the receiver's (default 0)", float),
    Flag("-XMIN", "the first distance in km (default 0); below 0 for a split spread", float),
    Flag("-XMAX", "the last (default 300)", float),
    Flag("-TMIN", "the start of the time axis in s (default 0)", float),
    Flag("-TMAX", "its end (default 100)", float),
    Flag("-VRED", "reduce the plotted times with this speed, in km/s", float),
)
FLAGS = (
    *inputs.MODEL_FLAGS,
    *CURVE_FLAGS,
    Flag("-TIMEP", "a file of distances and observed times, to draw with P", str),
    Flag("-TIMES", "one to draw with SV or SH", str),
)
respell = inputs.operands_as_models(FLAGS)

_DISTANCES = 201


def main(options: Options) -> None:
    distances, (models, colours) = distances_of(options), inputs.models_and_colours(options)
    source, receiver = options.get("-HS", 0.0), options.get("-HR", 0.0)
    tables = [
        {
            wave: layered_arrivals(model, abs(distances), source, wave, receiver_depth_km=receiver).time_s
            for wave in WAVES
        }
        for model in models
    ]
    wave = (options.last("-P", "-SV", "-SH") or "-P")[1:]
    (panel,), speed = pages.new_frames(options), reduction(options)
    curves = [(model.name, table[wave]) for model, table in zip(models, tables, strict=True)]
    plot_travel_times(distances, curves, speed, colours=colours, panel=panel, lw=inputs.line_width(options))

    observed, other = ("-TIMEP", "-TIMES") if wave == "P" else ("-TIMES", "-TIMEP")
    options.warn_unused(other, f"when {wave} is plotted")
    if observed in options:
        x, times = _observations(Path(options[observed]))
        dots: dict[str, Any] = {"linestyle": "none", "marker": "o", "ms": 4, "mfc": "none"}
        plot_travel_times(x, [(options[observed], times)], speed, panel=panel, **dots)
    finish(panel, options, f"first {wave}, source depth {source:g} km")

    name, decimals = options.program.upper(), 2 if options.program == "ttimmod96" else 3
    rows = np.vstack([np.column_stack([distances, *table.values()]) for table in tables])
    rows = np.nan_to_num(rows, nan=UNDEFINED)
    text = "".join("".join(f" {value:9.{decimals}f}" for value in row) + "\n" for row in rows)
    pages.publish([panel], name, {f"{name}.TXT": text})


def distances_of(options: Options) -> Floats:
    return np.linspace(*pages.limits(options, "X", 0, 300), _DISTANCES)


def reduction(options: Options) -> float | None:
    """CPS takes a speed of 0 or less for none."""
    return speed if (speed := options.get("-VRED", 0)) > 0 else None


def finish(panel: Axes, options: Options, title: str) -> None:
    panel.set(xlim=pages.limits(options, "X", 0, 300), ylim=pages.limits(options, "T", 0, 100))
    if "-LEG" in options:
        inputs.add_legend(panel)
    if "-NOBOX" in options:
        pages.set_limits(panel, options)
    else:
        panel.set_title(title, size=11, parse_math=False)
    pages.grow_page(panel)


def _observations(path: Path) -> Floats:
    lines = data_rows(path, "file of times", in_km=True)
    return np.transpose([line.numbers(("DISTANCE", "TIME"), surplus_allowed=True) for line in lines])
