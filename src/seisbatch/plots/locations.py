"""Pictures of locations: where the events were and are, and how the picks fit."""

import numpy as np
from matplotlib.figure import Figure

from seisbatch.arrays import Floats
from seisbatch.errors import InputError
from seisbatch.tomography.picks import PHASES, Events
from seisbatch.tomography.quality import Locations, summary

_BEFORE, _AFTER, _STATIONS = "#999999", "#d55e00", "#0072b2"
_MOST_POINTS = 30_000


def axis_names(locations: Locations) -> tuple[str, str]:
    frame = locations.frame
    names = (
        ("east", "north")
        if not frame.rotation_deg
        else (f"towards {(angle - frame.rotation_deg) % 360:g}°" for angle in (90, 0))
    )
    x, y = (f"km {name} of {frame.latitude:.2f}°, {frame.longitude:.2f}°" for name in names)
    return x, y


def hypocentres(locations: Locations) -> Figure:
    """A map and a section of the catalogue, beside those of the new locations."""
    shown, events, frame = locations.located, locations.picks.events, locations.frame
    if not shown.any():
        raise InputError("no event of this result was located; choose another --view")
    stations, used = locations.picks.stations, np.unique(locations.picks.station)
    figure = Figure(figsize=(12, 9), layout="constrained")
    panels = figure.subplots(2, 2, sharex=True, sharey="row", height_ratios=(5, 2))
    size = float(np.clip(90 / np.sqrt(shown.sum()), 0.7, 4))
    tables: tuple[Events | Locations, ...] = (events, locations)
    for (above, side), table, colour, title in zip(
        panels.T, tables, (_BEFORE, _AFTER), ("catalogue", "relocated"), strict=True
    ):
        x, y = frame.to_local(table.latitude[shown], table.longitude[shown])
        style = {"color": colour, "ms": size, "mew": 0, "rasterized": len(x) > _MOST_POINTS}
        above.plot(x, y, "o", **style)
        above.plot(
            *frame.to_local(stations.latitude[used], stations.longitude[used]), "^", color=_STATIONS, ms=5
        )
        side.plot(x, table.depth_km[shown], "o", **style)
        above.set(title=title, aspect="equal")
        side.set(xlabel=axis_names(locations)[0])
    # Far stations must not shrink the events to a dot.
    (left, right), (low, high) = np.percentile([x, y], [0.5, 99.5], axis=1).T
    reach = max(right - left, high - low, 1) * 0.75
    panels[0, 0].set(
        xlim=(left + right) / 2 + np.array([-reach, reach]), ylim=(low + high) / 2 + np.array([-reach, reach])
    )
    panels[0, 0].set_ylabel(axis_names(locations)[1])
    panels[1, 0].set_ylabel("depth (km)")
    panels[1, 0].invert_yaxis()
    figure.suptitle(summary(locations.status))
    return figure


def residuals(locations: Locations, before: Floats | None = None) -> Figure:
    """For each phase, a histogram, and the residuals against travel time."""
    picks, after = locations.picks, locations.residual_s
    known = np.isfinite(after)
    phases = np.unique(picks.phase[known])
    if not phases.size:
        raise InputError("no pick of this result has a residual, as no event was located")
    reach = 1.2 * max(
        np.percentile(abs((after if before is None else np.nan_to_num(before))[known]), 99), 1e-3
    )
    times = picks.time_s + (picks.events.time - locations.time)[picks.event]
    figure = Figure(figsize=(12, 1 + 4 * len(phases)), layout="constrained")
    for phase, (histogram, scatter) in zip(
        phases, figure.subplots(len(phases), 2, squeeze=False), strict=True
    ):
        rows = np.flatnonzero(known & (picks.phase == phase))
        some = rows[:: -(-len(rows) // _MOST_POINTS)]
        for values, colour, name in (
            (before, _BEFORE, "at the start"),
            (after, _AFTER, "at the end" if before is not None else PHASES[phase]),
        ):
            if values is not None:
                rms = np.sqrt(np.nanmean(values[rows] ** 2))
                histogram.hist(
                    values[rows],
                    bins=80,
                    range=(-reach, reach),
                    histtype="step",
                    color=colour,
                    label=f"{name}: RMS {rms:.3f} s",
                )
                scatter.plot(
                    times[some] if not picks.events.relative.any() else picks.event[some],
                    values[some],
                    ".",
                    color=colour,
                    ms=2,
                    mew=0,
                    rasterized=True,
                )
        histogram.set(xlabel=f"{PHASES[phase]} residual (s)", ylabel="picks")
        histogram.legend(loc="upper right")
        scatter.set(
            xlabel="event" if picks.events.relative.any() else "travel time (s)",
            ylabel=f"{PHASES[phase]} residual (s)",
            ylim=(-reach, reach),
        )
    return figure
