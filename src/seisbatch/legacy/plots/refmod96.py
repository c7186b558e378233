"""refmod96: first arrivals and reflections, to lay over a record section."""

from pathlib import Path
from typing import Any

import numpy as np

from seisbatch.earth.phases import WAVES, layered_arrivals, layered_reflections
from seisbatch.formats.model96 import read_model96
from seisbatch.legacy import pages
from seisbatch.legacy.flags import Flag, Options
from seisbatch.legacy.models.time96 import list_directed
from seisbatch.legacy.plots import inputs, timmod96
from seisbatch.plots.travel_times import plot_travel_times

FLAGS = (
    Flag("-M", "the model96 file", str),
    *timmod96.CURVE_FLAGS,
    Flag("-NMULT", "the most times that a wave is reflected at an interface (default 1)", int),
    Flag("-KF", "the colour of first arrivals (default 2, red)", int),
    Flag("-KR", "that of later ones (default 4, blue)", int),
    inputs.WIDTH_FLAG,
    *pages.PLACE_FLAGS,
    Flag("-NOBOX", "draw no axes, on a clear ground, for an overlay"),
    Flag("-LEG", "name the curves beside the frame"),
    Flag("-TXT", "list the curves in REFMOD96.TXT"),
)

_MOST_BOUNCES = 100
_DASHES = {"P": "-", "SV": "--", "SH": ":"}


def main(options: Options) -> None:
    bounces = options.within("-NMULT", 1, 0, _MOST_BOUNCES)
    x, speed = timmod96.distances_of(options), timmod96.reduction(options)
    model = read_model96(options.required("-M", "the model"))
    source, receiver = options.get("-HS", 0.0), options.get("-HR", 0.0)
    first_pen, later_pen = (pages.colour_of(max(options.get(*pen), 0)) for pen in (("-KF", 2), ("-KR", 4)))
    (panel,), width, rows = pages.new_frames(options), inputs.line_width(options), []
    waves = [wave for wave in WAVES if f"-{wave}" in options] or ["P"]
    for wave in waves:
        first = layered_arrivals(model, abs(x), source, wave, receiver_depth_km=receiver).time_s
        later = list(
            layered_reflections(model, abs(x), source, wave, receiver_depth_km=receiver, bounces=bounces)
        )
        style: dict[str, Any] = {"panel": panel, "linestyle": _DASHES[wave] if len(waves) > 1 else "-"}
        curves = [("" if i else f"later {wave}", ray.time_s) for i, ray in enumerate(later)]
        plot_travel_times(x, curves, speed, colours=[later_pen], lw=0.6 * width, **style)
        plot_travel_times(x, [(f"first {wave}", first)], speed, colours=[first_pen], lw=width, **style)
        if "-TXT" in options:
            # As in CPS, only the first arrivals are listed reduced.
            listed = {f" {wave:<2} FirstArrival ": first - abs(x) / (speed or np.inf)}
            for layer, count, upward, times in later:
                numbers = layer, count - (not upward), int(not upward)
                listed[" Layer,multiple,(r,t):" + "".join(f"{n:12d}" for n in numbers)] = times
            for head, times in listed.items():
                rows += [
                    f"{head}{list_directed(r)}{list_directed(t)}\n" for r, t in zip(x, times, strict=True)
                ]
    title = f"{Path(model.name).name}: {', '.join(waves)}, source depth {source:g} km"
    timmod96.finish(panel, options, title)
    pages.publish([panel], "REFMOD96", {"REFMOD96.TXT": "".join(rows)} if rows else None)
