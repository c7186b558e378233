"""fprof96: a page for each component of the file96 on standard input."""

import math

from seisbatch.errors import InputError
from seisbatch.legacy.flags import Flag, Options
from seisbatch.legacy.pages import publish_pages
from seisbatch.legacy.plots.inputs import ARRIVALS_FLAG, PEN_FLAG, gathers_in, trace_colour
from seisbatch.plots.gathers import profile_pages

FLAGS = (
    Flag("-R", "draw all traces of a component at the scale of its first"),
    Flag("-S", "enlarge the traces by this factor", float),
    Flag("-TMIN", "start this many seconds after each trace's first sample", float),
    Flag("-TMAX -T", "end this many seconds after it", float),
    PEN_FLAG,
    ARRIVALS_FLAG,
)


def main(options: Options) -> None:
    start, end = options.get("-TMIN", 0.0), options.positive("-TMAX", math.inf)
    if start >= end:
        raise InputError(f"-TMIN {start:g} is not below -TMAX {end:g}; swap or mend them")
    figures = profile_pages(
        gathers_in(),
        window_s=(start, end),
        same_scale="-R" in options,
        gain=options.positive("-S", 1.0),
        arrivals="-A" in options,
        colour=trace_colour(options),
    )
    publish_pages(figures, "FPROF96")
