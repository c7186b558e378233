"""The pages of the file96 plot programs, for traces in ObsPy's form."""

from typing import TYPE_CHECKING, Literal, get_args

import numpy as np
from matplotlib.figure import Figure

from seisbatch.arrays import require_choice
from seisbatch.errors import InputError
from seisbatch.plots.gathers import comparison_pages, gather_pages, profile_pages
from seisbatch.plots.spectra import Axis, spectrum_pages
from seisbatch.waveforms.gather import Gather, Ray, Trace
from seisbatch.waveforms.instants import Instant

if TYPE_CHECKING:
    import obspy

View = Literal["receivers", "functions", "components", "spectra"]

_PATH = ("distance", "source_depth_km", "receiver_depth_km", "azimuth")


def plot_traces(
    stream: "obspy.Stream",
    view: View = "receivers",
    *,
    other: "obspy.Stream | None" = None,
    same_scale: bool = False,
) -> list[Figure]:
    """Pages of traces, which are grouped by station and by the path in their `stats`.

    Args:
        view: "receivers" has a page for each receiver, and "components" one for each channel. "functions"
            sets Green's functions out by source and component. "spectra" has logarithmic axes.
        other: With "functions", traces to draw under their namesakes.
        same_scale: Draw those at their namesakes' scale; or with "components", all at that of the first.
    """
    require_choice("view", view, get_args(View))
    if other is not None and view != "functions":
        raise InputError(f"the view {view!r} shows one stream; compare two with view='functions'")
    if same_scale and other is None and view != "components":
        raise InputError("same_scale needs traces to compare; give other, or view='components'")
    gathers = _gathers(stream)
    match view:
        case "receivers":
            return list(gather_pages(gathers))
        case "functions":
            others = None if other is None else _gathers(other)
            return list(comparison_pages(gathers, others, same_scale=same_scale))
        case "components":
            return list(profile_pages(gathers, same_scale=same_scale))
        case "spectra":
            return list(spectrum_pages(gathers, Axis(logarithmic=True), Axis(logarithmic=True)))


def _gathers(stream: "obspy.Stream") -> list[Gather]:
    groups: dict[tuple[object, ...], list[obspy.Trace]] = {}
    for trace in stream:
        groups.setdefault(tuple(map(trace.stats.get, ("network", "station", *_PATH))), []).append(trace)
    gathers = []
    for members in groups.values():
        stats = members[0].stats
        metres, source, receiver, azimuth = (stats.get(key, np.nan) for key in _PATH)
        ray = Ray(metres / 1000, source, receiver, azimuth=azimuth)
        traces = tuple(map(_trace, members))
        gathers.append(Gather(ray, traces, stats.get("units", "counts"), "", "", station=stats.station))
    return gathers


def _trace(trace: "obspy.Trace") -> Trace:
    """Synthetics start near 1970, which stands for the origin time. A picture needs no orientation."""
    start = Instant(second=trace.stats.starttime.timestamp)
    return Trace(trace.stats.channel, np.asarray(trace.data, float), trace.stats.delta, start, np.nan, np.nan)
