"""fspec96: a page of amplitude spectra for each station of the file96 on standard input."""

from seisbatch.legacy import pages
from seisbatch.legacy.flags import Flag, Options
from seisbatch.legacy.plots.inputs import PEN_FLAG, gathers_in, trace_colour
from seisbatch.plots.spectra import Axis, spectrum_pages

FLAGS = (
    Flag("-FREQ -freq", "X is frequency (default)"),
    Flag("-PER -per", "X is period"),
    *(
        flag
        for axis in "XY"
        for flag in (
            Flag(f"-{axis}LIN", f"{axis} is linear (default)"),
            Flag(f"-{axis}LOG", f"{axis} is logarithmic"),
            Flag(f"-{axis}MIN", "its start (default: automatic)", float),
            Flag(f"-{axis}MAX", "its end", float),
            Flag(f"-N{axis}", "if logarithmic, the most decades to show below its end (default 6)", int),
        )
    ),
    PEN_FLAG,
)


def main(options: Options) -> None:
    axes = _axis(options, "X"), _axis(options, "Y")
    figures = spectrum_pages(
        gathers_in(), *axes, by_period=pages.by_period(options), colour=trace_colour(options)
    )
    pages.publish_pages(figures, "FSPEC96")


def _axis(options: Options, axis: str) -> Axis:
    low, high, decades = f"-{axis}MIN", f"-{axis}MAX", f"-N{axis}"
    logarithmic = options.last(f"-{axis}LIN", f"-{axis}LOG") == f"-{axis}LOG"
    for flag in (high, decades, *[low] * logarithmic):
        options.positive(flag, 1)
    if low in options and high in options:
        pages.limits(options, axis, 0, 0)
    if not logarithmic:
        options.warn_unused(decades, f"without -{axis}LOG")
    return Axis(logarithmic, options.get(low), options.get(high), options.get(decades))
