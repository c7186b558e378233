"""fplotg96: a page of Green's functions for each station, from one file96 or from two."""

from seisbatch.legacy.flags import Flag, Options
from seisbatch.legacy.pages import publish_pages
from seisbatch.legacy.plots.inputs import PEN_FLAG, gathers_in, trace_colour
from seisbatch.plots.dispersion import COLOURS
from seisbatch.plots.gathers import comparison_pages

FLAGS = (
    Flag("-f1", "the file96 (default: standard input)", str),
    Flag("-f2", "another, whose traces go under their namesakes", str),
    Flag("-R", "draw those at the scale of the first file's"),
    PEN_FLAG,
)


def main(options: Options) -> None:
    names = [options[flag] for flag in ("-f1", "-f2") if flag in options]
    if len(names) < 2:
        options.warn_unused("-R", "without both -f1 and -f2")
    colours = [trace_colour(options)] * 2 if "-K" in options else COLOURS
    files = list(map(gathers_in, names)) or [gathers_in()]
    figures = comparison_pages(*files, names=names, same_scale="-R" in options, colours=colours)
    publish_pages(figures, "FPLOTG96")
