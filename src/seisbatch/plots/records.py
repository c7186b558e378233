"""Pictures of static libraries, receiver functions and the records of a source."""

from collections.abc import Collection, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from seisbatch.arrays import Floats, require_choice
from seisbatch.plots.wiggles import MOST_TRACES, draw_wiggles
from seisbatch.waveforms.fields import FibreStrain, Field
from seisbatch.waveforms.library import find_on_axis
from seisbatch.waveforms.receiver_functions import ReceiverFunctions
from seisbatch.waveforms.statics import StaticLibrary

_PREFERRED = ("ZDD", "RDS", "TSS")


def chosen_names(asked: Sequence[str], offered: Collection[str]) -> list[str]:
    """The names that were asked for, in any case; or three to begin with."""
    if not asked:
        return list(_PREFERRED) if set(_PREFERRED) <= set(offered) else list(offered)[:3]
    spelt = {name.upper(): name for name in offered}
    names = [spelt.get(name.upper(), name) for name in asked]
    for name in names:
        require_choice("function", name, list(offered))
    return names


def static_profiles(
    library: StaticLibrary,
    functions: Sequence[str],
    source_depth_km: float | None,
    receiver_depth_km: float | None,
) -> Figure:
    """One panel for each function against distance, with a curve for each of up to eight source depths."""
    names = chosen_names(functions, library.functions)
    sources = find_on_axis("source_depth_km", library.source_depths_km, source_depth_km)
    receiver = find_on_axis("receiver_depth_km", library.receiver_depths_km, receiver_depth_km)[0]
    order = np.argsort(library.distances_km)
    figure, panels = _panels(len(names), 4.5, sharex=True)
    for source in sources[:: -(-len(sources) // 8)]:
        offsets, label = library.offsets[source, receiver][order], f"{library.source_depths_km[source]:g} km"
        for panel, name in zip(panels, names, strict=True):
            panel.plot(
                library.distances_km[order],
                offsets[:, library.functions.index(name)],
                ".-",
                ms=3,
                label=label,
            )
            panel.set(title=name, xlabel="distance (km)", ylabel="cm/km" if "_" in name else "cm")
    panels[-1].legend(title="source depth")
    where = f"receiver depth {library.receiver_depths_km[receiver]:g} km"
    figure.suptitle(f"{library.model.name}: static, {where}, for 1e20 dyne cm or 1e15 dyne", parse_math=False)
    return figure


def channel_panels(result: Field | FibreStrain | ReceiverFunctions, channels: Sequence[str]) -> Figure:
    if isinstance(result, ReceiverFunctions):
        return _receiver_functions(result, chosen_names(channels, result.channels()))
    offered = result.channels()
    names = chosen_names(channels, offered)
    figure, panels = _panels(len(names), 6, sharex=True, sharey=True)
    for panel, name in zip(panels, names, strict=True):
        values, units = offered[name]
        label = name if units == "1" else f"{name} ({units})"
        if isinstance(result, FibreStrain):
            _draw_fibre(panel, result, "axial strain" + " rate (1/s)" * result.rate)
        elif result.start_s is None or result.dt_s is None:
            north, east, _ = result.places_km.T
            dots = panel.scatter(east, north, c=values, marker="s", **_centred_colours(values))
            figure.colorbar(dots, label=label, location="bottom", ticks=MaxNLocator(4, symmetric=True))
            panel.set(xlabel="east (km)", ylabel="north (km)", aspect="equal")
        else:
            times = result.start_s[:, None] + result.dt_s * np.arange(values.shape[1])
            _draw_traces(panel, times, values, np.arange(1, len(values) + 1, dtype=np.float64))
            panel.set(title=f"{name}, each trace scaled to its peak", xlabel="time (s)")
            panels[0].set_ylabel("receiver")
            panel.yaxis.set_major_locator(MaxNLocator(integer=True))
    return figure


def _receiver_functions(result: ReceiverFunctions, names: list[str]) -> Figure:
    figure, panels = _panels(len(names), 6, sharex=True, sharey=True)
    times = np.broadcast_to(
        result.start_s + result.dt_s * np.arange(result.traces.shape[1]), result.traces.shape
    )
    for panel, name in zip(panels, names, strict=True):
        _draw_traces(panel, times, result.channels()[name], result.slownesses_s_km)
        panel.set(title=name, xlabel=f"time after {result.wave.upper()} (s)")
    panels[0].set_ylabel("slowness (s/km)")
    what = f"Gaussian {result.gaussian:g}, each trace scaled to its peak"
    figure.suptitle(
        f"{result.model_name}: {result.wave.upper()} receiver functions\n{what}", parse_math=False
    )
    return figure


def _draw_traces(panel: Axes, times: Floats, traces: Floats, positions: Floats) -> None:
    shown = np.argsort(positions)[:: -(-len(positions) // MOST_TRACES)]
    draw_wiggles(panel, times[shown], traces[shown], positions[shown])
    panel.set_xlim(times.min(), times.max())


def _draw_fibre(panel: Axes, result: FibreStrain, label: str) -> None:
    panel.set_xlabel("length along the fibre (km)")
    if result.start_s is None or result.dt_s is None:
        panel.plot(result.along_km, result.strain)
        panel.set_ylabel(label)
        return
    times = result.start_s[0] + result.dt_s * np.arange(result.strain.shape[1])
    image = panel.pcolormesh(
        result.along_km, times, result.strain.T, rasterized=True, **_centred_colours(result.strain)
    )
    panel.figure.colorbar(image, label=label)
    panel.set(ylabel="time (s)", ylim=times[[-1, 0]], title=f"gauge length {result.gauge_length_m:g} m")


def _centred_colours(values: Floats) -> dict[str, Any]:
    limit = np.percentile(abs(values), 99.5) or abs(values).max() or 1.0
    return {"cmap": "RdBu_r", "vmin": -limit, "vmax": limit}


def _panels(count: int, height: float, **sharing: Any) -> tuple[Figure, Any]:
    figure = Figure(figsize=(max(1 + 4 * count, 8), height), layout="constrained")
    return figure, figure.subplots(1, count, squeeze=False, **sharing)[0]
