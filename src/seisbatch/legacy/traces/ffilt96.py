"""ffilt96: an instrument of poles and zeros, put into file96 traces or taken out."""

from pathlib import Path

from seisbatch.arrays import Floats
from seisbatch.formats.pole_zero import read_pole_zero
from seisbatch.legacy.flags import Flag, Options, blamed_on
from seisbatch.legacy.traces.pipes import filter_traces
from seisbatch.legacy.traces.responses import POLE_ZERO_FLAG, RESPONSE_FLAGS, TAPER_PERCENT, prepared, removes
from seisbatch.waveforms.transfer import apply_response, remove_response

FLAGS = (
    POLE_ZERO_FLAG,
    *RESPONSE_FLAGS,
    Flag("-PCT", "taper this many per cent instead", float),
    Flag("-W", "with -R, the water level as a fraction of the largest gain (default 0.01)", float),
    Flag("-FL", "with -R, take the gain at this frequency in Hz as the water level", float),
    Flag("-FH", "the same; of the two, the smaller gain holds", float),
)

_LEAST_LEVEL = 1e-5  # What CPS takes for -W 0.


def main(options: Options) -> None:
    name = options.required("-PZ", "the pole-zero file")
    response, removing = read_pole_zero(Path(name)), removes(options, "-W -FL -FH")
    percent, level = (
        options.within("-PCT", TAPER_PERCENT, 0, 50),
        options.within("-W", 0.01, 0, 1) or _LEAST_LEVEL,
    )
    level_at = [options.positive(flag, 1) for flag in ("-FL", "-FH") if flag in options]
    if "-TAPER" not in options:
        options.warn_unused("-PCT", "without -TAPER")
    if removing and level_at:
        options.warn_unused("-W", "with -FL or -FH")

    def filtered(samples: Floats, dt_s: float) -> Floats:
        samples = prepared(samples, options, percent)
        if removing:
            return remove_response(samples, dt_s, response, water_level=level, level_at_hz=level_at)
        return apply_response(samples, dt_s, response)

    with blamed_on(response=name):
        filter_traces(filtered)
