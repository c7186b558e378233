"""Strong waves that come after all that a source explains. They tell of a longer rupture, or a deeper one."""

from collections.abc import Sequence

import numpy as np

from seisbatch.source.records import BodyWave
from seisbatch.source.scale import Scale
from seisbatch.source.subevents import SubEvent

_LATEST_S, _SMOOTHING_S = 200, 9
_STRONG = 0.5  # of the early waves' envelope
_ABOVE_NOISE = 2.5


def last_strong_s(records: Sequence[BodyWave], scale: Scale, source: SubEvent) -> float:
    """When the late waves in records of one phase end, or 0 if there are none.

    The median over stations keeps what leaves the source region, and loses PP, PcP and noise.
    """
    times, envelopes = np.arange(-_SMOOTHING_S, _LATEST_S), []
    for record in records:
        whole = scale.prepared(record, _LATEST_S)
        power = np.interp(times, whole.times_s, whole.samples**2, 0, 0)
        envelope = np.sqrt(np.convolve(power, np.ones(_SMOOTHING_S), "same"))
        envelopes.append(envelope / (envelope.max() or 1))
    stack = np.median(envelopes, axis=0)
    ended = source.corners_s[1 + np.searchsorted(np.cumsum(source.time_function), 0.95)]
    early = times <= 2 * ended + scale.region.echo_s(records[0].phase, source.depth_km) + 2 * _SMOOTHING_S
    least = max(
        _STRONG * stack[early].max(),
        _ABOVE_NOISE * np.quantile(stack, 0.1),
        0.6 * stack[~early].max(initial=0),
    )
    return float(times[~early & (stack > least)].max(initial=0))
