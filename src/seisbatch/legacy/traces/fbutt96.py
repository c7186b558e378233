"""fbutt96: a low, high or band pass."""

import logging
import math
from functools import cache

from seisbatch.arrays import Floats
from seisbatch.legacy.flags import Flag, Options, blamed_on
from seisbatch.legacy.traces.pipes import filter_traces
from seisbatch.waveforms.filters import MAX_ORDER, butterworth_filter

log = logging.getLogger(__name__)

FLAGS = (
    Flag("-fl -FL", "the lower corner in Hz (default: none)", float),
    Flag("-fh -FH", "the upper corner in Hz (default: none)", float),
    Flag("-n -N", f"the number of poles at each corner, up to {MAX_ORDER} (default 1)", int),
)


def main(options: Options) -> None:
    low, high = options.within("-fl", 0.0, 0), options.get("-fh", -1.0)
    high = math.inf if high < 0 else high
    if (order := options.within("-n", 1, 0, MAX_ORDER)) == 0:
        log.warning("-n 0 is taken as 1, as in CPS")
    if low == 0 and high == math.inf:
        log.warning("with neither -fl nor -fh, only each trace's first sample is subtracted")

    @cache
    def warn_once() -> None:
        log.warning("-fh %g has no effect on traces whose Nyquist frequency is below it", high)

    def filtered(samples: Floats, dt_s: float) -> Floats:
        if 0.5 / dt_s < high < math.inf:
            warn_once()
        from_rest = samples - samples[:, :1]
        return butterworth_filter(from_rest, dt_s, low_hz=low, high_hz=high, order=order or 1)

    with blamed_on(low_hz="-fl and -fh"):
        filter_traces(filtered)
