"""fplot96: a page of traces for each station of the file96 on standard input."""

import math

from seisbatch.legacy.flags import Flag, Options
from seisbatch.legacy.pages import publish_pages
from seisbatch.legacy.plots.inputs import ARRIVALS_FLAG, PEN_FLAG, gathers_in, trace_colour
from seisbatch.plots.gathers import gather_pages

FLAGS = (PEN_FLAG, Flag("-T", "show only this many seconds of each trace", float), ARRIVALS_FLAG)


def main(options: Options) -> None:
    duration, colour = options.positive("-T", math.inf), trace_colour(options)
    figures = gather_pages(gathers_in(), duration_s=duration, arrivals="-A" in options, colour=colour)
    publish_pages(figures, "FPLOT96")
