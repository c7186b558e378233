"""plotnps: keeps each PDF, and writes a page of PostScript that says where, for the script's next step."""

import textwrap

from seisbatch.legacy.flags import Options
from seisbatch.legacy.plots import calplot

FLAGS = (
    calplot.FILE_FLAG,
    *calplot.idle_flags(
        "-EPS -LEPS -R -N -K -KR -KB -KW -G -I -BGFILL -B -L -A3 -A4", "-S -s -F -W -H -T -P -X0 -Y0"
    ),
)
respell = calplot.attached_values(FLAGS)


def main(options: Options) -> None:
    sentence = calplot.whereabouts(calplot.read_pictures(options), keep=True)
    calplot.announce(sentence)
    lines = textwrap.wrap(f"seisbatch: {sentence}", 80, break_on_hyphens=False)
    print(f"%!PS-Adobe-3.0 EPSF-3.0\n%%BoundingBox: 0 0 540 {16 * len(lines) + 40}")
    print("/Helvetica findfont 12 scalefont setfont")
    for row, line in enumerate(reversed(lines)):
        escaped = "".join(
            f"\\{byte:03o}" if byte in b"\\()" or byte > 126 else chr(byte)
            for byte in line.encode(errors="replace")
        )
        print(f"20 {24 + 16 * row} moveto ({escaped}) show")
    print("showpage\n%%EOF")
