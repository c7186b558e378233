"""reframe: passes pictures on whole, so that the end of a script can still say where they are."""

import sys

from seisbatch.formats.plt import plt_bytes
from seisbatch.legacy.flags import Flag, Options
from seisbatch.legacy.plots import calplot

FLAGS = (
    calplot.FILE_FLAG,
    Flag("-O", "pass the pictures on to standard output"),
    Flag("-M", "those of this file too", str),
    *calplot.idle_flags("-P", "-N -X0 -Y0 -XL -XH -YL -YH"),
)
respell = calplot.attached_values(FLAGS)


def main(options: Options) -> None:
    pictures = calplot.read_pictures(options)
    calplot.announce(calplot.whereabouts(pictures))
    if options.last("-O", "-P") == "-O":
        sys.stdout.buffer.writelines(map(plt_bytes, dict.fromkeys(pictures)))
