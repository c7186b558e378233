"""plotxvig: opens no window, and names the PDF to look at."""

from seisbatch.legacy.flags import Options
from seisbatch.legacy.plots import calplot

FLAGS = (
    calplot.FILE_FLAG,
    *calplot.idle_flags("-R -N -I -K -KR -KB -KW -G -C -p -p2 -p4 -p10", "-S -F -W -geometry"),
)
respell = calplot.attached_values(FLAGS)


def main(options: Options) -> None:
    calplot.announce(calplot.whereabouts(calplot.read_pictures(options)))
