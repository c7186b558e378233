"""sacevalr: an instrument that is tabulated, put into a SAC file or taken out."""

import logging
from pathlib import Path

from seisbatch.formats.response_tables import read_response_tables
from seisbatch.legacy.flags import Flag, Options
from seisbatch.legacy.traces.responses import SAC_FLAGS, filter_sac, sac_input

log = logging.getLogger(__name__)

FLAGS = (
    Flag("-AMP", "the table of Hz and amplitude (required)", str),
    Flag("-PHA", "the table of Hz and phase in degrees (required)", str),
    *SAC_FLAGS,
)


def main(options: Options) -> None:
    name = options.required("-AMP", "the table of amplitudes")
    response = read_response_tables(Path(name), Path(options.required("-PHA", "the table of phases")))
    sac = sac_input(options)
    filter_sac(sac, response, name, options)

    first, last = response.frequencies_hz[[0, -1]]
    lowest, highest = 1 / (len(sac.samples) * sac.number("delta")), 0.5 / sac.number("delta")
    if "-FREQLIMITS" in options and options.last("-A", "-R") == "-R":
        lowest, highest = max(lowest, options["-FREQLIMITS"][0]), min(highest, options["-FREQLIMITS"][3])
    if first > 1.001 * lowest or last < 0.999 * highest:
        held = "%s covers %g to %g Hz, and the trace %g to %g Hz; the values at its ends are held"
        log.warning(held, name, first, last, lowest, highest)
