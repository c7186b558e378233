"""Pages of traces: those of one receiver, or of one component at every receiver."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import zip_longest
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from seisbatch.arrays import Floats
from seisbatch.errors import InputError
from seisbatch.plots.dispersion import COLOURS
from seisbatch.plots.wiggles import MOST_TRACES
from seisbatch.waveforms.gather import Gather, Trace
from seisbatch.waveforms.mechanisms import FUNCTIONS, PRESSURES

PLAIN: dict[str, Any] = {"parse_math": False}  # for users' text

_HALF_HEIGHT = 0.45  # of a trace, in rows
_ROOMY_ROWS = 20  # Up to this many, a row has room for two lines of text.
_AFTER_ORIGIN = "time after the origin (s)"
_LONGEST_DELAY_S = 30 * 86400.0


class Wiggle(NamedTuple):
    """A part of a trace, with the times of P and S on the same clock."""

    times: Floats
    samples: Floats
    arrivals: dict[str, float]

    @classmethod
    def of(cls, gather: Gather, trace: Trace, window_s: tuple[float, float] = (0, np.inf)) -> "Wiggle":
        """Times are from the origin, and the window is from the first sample."""
        elapsed = trace.dt_s * np.arange(len(trace.samples))
        p, sv, sh = gather.ray.arrivals_s
        arrivals = {"P": p, "S": sh if trace.name.startswith("T") else sv}
        start = start_time(gather, trace)
        return cls(start + elapsed, trace.samples, arrivals).between(start + window_s[0], start + window_s[1])

    def between(self, start: float, end: float) -> "Wiggle":
        inside = (self.times >= start - 1e-7) & (self.times <= end + 1e-7)
        return Wiggle(self.times[inside], self.samples[inside], self.arrivals)

    def earlier(self, seconds: float) -> "Wiggle":
        arrivals = {name: time - seconds for name, time in self.arrivals.items()}
        return Wiggle(self.times - seconds, self.samples, arrivals)

    @property
    def peak(self) -> float:
        return float(abs(self.samples).max(initial=0))


def start_time(gather: Gather, trace: Trace) -> float:
    """Seconds after the origin. A record without an origin time starts at 0."""
    return trace.start.timestamp() - gather.origin.timestamp() if _has_origin(gather, trace) else 0.0


def _has_origin(gather: Gather, trace: Trace) -> bool:
    return abs(trace.start.timestamp() - gather.origin.timestamp()) < _LONGEST_DELAY_S


def units_of(gather: Gather, trace: Trace) -> str:
    if trace.name == "P" or trace.name in PRESSURES:
        return gather.pressure_units if trace.name == "P" else f"10⁴ {gather.pressure_units}"
    return gather.units.lower().replace("sec/sec", "s²").replace("sec", "s")


def describe(gather: Gather) -> str:
    """The station and the path, as far as they are known."""
    ray = gather.ray
    parts = [gather.station] * (not gather.station.startswith("GRN") and bool(gather.station))
    parts += [f"distance {ray.distance_km:g} km"] * (ray.distance_km >= 0)
    if not _is_green(gather) and ray.azimuth >= 0:
        parts.append(f"azimuth {ray.azimuth:g}°")
    parts += [f"source depth {ray.source_depth_km:g} km"] * (ray.source_depth_km > -1000)
    if gather.synthetic and ray.receiver_depth_km and ray.receiver_depth_km > -1000:
        parts.append(f"receiver depth {ray.receiver_depth_km:g} km")
    return ", ".join(parts)


def _is_green(gather: Gather) -> bool:
    return all(trace.name in FUNCTIONS + PRESSURES for trace in gather.traces)


def gather_pages(
    gathers: Iterable[Gather], *, duration_s: float = np.inf, arrivals: bool = False, colour: Any = "black"
) -> Iterator[Figure]:
    """A page for each gather, with its traces one under another, each scaled to its peak."""
    for gather in gathers:
        figure, (panel,) = _page(describe(gather), len(gather.traces), row_inches=0.9)
        for row, trace in enumerate(gather.traces):
            wiggle = Wiggle.of(gather, trace, (0, duration_s))
            _draw(panel, row, wiggle, wiggle.peak, colour, arrivals=arrivals)
            _label(panel, row, trace.name, f"{wiggle.peak:.2e} {units_of(gather, trace)}")
        panel.set_xlabel(_time_label(gather))
        yield figure


def comparison_pages(
    gathers: Iterable[Gather],
    others: Iterable[Gather] | None = None,
    *,
    names: Sequence[str] = ("first", "second"),
    same_scale: bool = False,
    colours: Sequence[Any] = COLOURS,
) -> Iterator[Figure]:
    """A page for each gather. Green's functions have a column for each component and a row for each source.

    Each trace of `others` goes under its namesake, at that one's scale if `same_scale`.
    """
    pairs: Iterable[Sequence[Gather]] = (
        ((gather,) for gather in gathers) if others is None else zip_longest(gathers, others)
    )
    for pair in pairs:
        present = [gather for gather in pair if gather]
        places = _grid(present)
        rows, columns = (1 + max(place[axis] for place in places.values()) for axis in (0, 1))
        title = "\n".join(dict.fromkeys(map(describe, present)))
        figure, panels = _page(title, rows * len(pair), columns, row_inches=0.6 if others else 0.9)
        scales: dict[str, float] = {}
        for number, gather in enumerate(pair):
            for key, trace in _by_name(gather).items() if gather else ():
                wiggle, (row, column) = Wiggle.of(gather, trace), places[key]
                scale = (same_scale and scales.setdefault(key, wiggle.peak)) or wiggle.peak
                level = row * len(pair) + (0.1 + 0.8 * number if others else 0)
                _draw(panels[column], level, wiggle, scale, colours[number])
                note = f"{wiggle.peak:.2e} {units_of(gather, trace)}"
                _label(panels[column], level, trace.name, note, colours[number])
            if others:
                place = (0.1 + 0.45 * number, 0.08 / figure.get_figheight())
                side = ("upper", "lower")[number]
                figure.text(*place, f"{side}: {names[number]}", color=colours[number], size=9, **PLAIN)
        for panel in panels:
            panel.set_xlabel(_time_label(present[0]))
        yield figure


def _by_name(gather: Gather) -> dict[str, Trace]:
    """The traces, under names that a repeat makes longer."""
    traces: dict[str, Trace] = {}
    for trace in gather.traces:
        key = trace.name
        while key in traces:
            key += "′"
        traces[key] = trace
    return traces


def _grid(gathers: Sequence[Gather]) -> dict[str, tuple[int, int]]:
    """The row and column of each name."""
    names = list(dict.fromkeys(name for gather in gathers for name in _by_name(gather)))
    if not all(map(_is_green, gathers)):
        return {name: (row, 0) for row, name in enumerate(names)}
    sources = list(dict.fromkeys(name[1:] for name in names))
    components = sorted({name[0] for name in names}, key="ZRTP".index)
    return {name: (sources.index(name[1:]), components.index(name[0])) for name in names}


def profile_pages(
    gathers: Iterable[Gather],
    *,
    window_s: tuple[float, float] = (0, np.inf),
    same_scale: bool = False,
    gain: float = 1.0,
    arrivals: bool = False,
    colour: Any = "black",
) -> Iterator[Figure]:
    """A page for each component, with a row for each gather; more pages where one cannot hold them.

    The window is counted from each trace's first sample. With `same_scale`, the first trace sets the scale.
    """
    components: dict[str, list[tuple[Gather, Trace]]] = {}
    for gather in gathers:
        for key, trace in _by_name(gather).items():
            components.setdefault(key, []).append((gather, trace))
    for name, members in components.items():
        wiggles = [Wiggle.of(*member, window_s) for member in members]
        if not any(len(wiggle.times) for wiggle in wiggles):
            raise InputError(f"every {name} trace ends within {window_s[0]:g} s; start the window earlier")
        starts = [start_time(*member) for member in members]
        aligned = np.ptp(starts) > 1e-6
        common, labels = _distinguished([gather for gather, _ in members])
        first_peak = next((wiggle.peak for wiggle in wiggles if wiggle.peak), 0)
        for first in range(0, len(members), MOST_TRACES):
            shown = range(first, min(first + MOST_TRACES, len(members)))
            figure, (panel,) = _page(", ".join([name, *common]), len(shown), row_inches=0.7, left=1.5)
            for row, i in enumerate(shown):
                wiggle = wiggles[i].earlier(aligned * starts[i])
                scale = (first_peak if same_scale else wiggle.peak) / gain
                _draw(panel, row, wiggle, scale, colour, arrivals=arrivals)
                note = f"{wiggle.peak:.2e} {units_of(*members[i])}"
                if aligned:
                    note += ("\n" if len(shown) <= _ROOMY_ROWS else ", ") + f"from {starts[i]:.5g} s"
                _label(panel, row, labels[i], note)
            panel.set_xlabel("time after the first sample (s)" if aligned else _time_label(members[0][0]))
            yield figure


def _distinguished(gathers: Sequence[Gather]) -> tuple[list[str], list[str]]:
    """What all have in common, and a short label for each."""
    parts = [describe(gather).split(", ") for gather in gathers]
    common = [part for part in parts[0] if part and all(part in others for others in parts)]
    labels = [", ".join(part for part in own if part not in common) for own in parts]
    for long, short in (("distance ", ""), ("azimuth ", ""), ("source depth", "h"), ("receiver depth", "z")):
        labels = [label.replace(long, short) for label in labels]
    return common, labels


def _time_label(gather: Gather) -> str:
    return _AFTER_ORIGIN if _has_origin(gather, gather.traces[0]) else "time after the first sample (s)"


def _page(
    title: str, rows: int, columns: int = 1, *, row_inches: float, left: float = 0.7
) -> tuple[Figure, list[Axes]]:
    """Frames are placed by hand, since matplotlib's layout would take most of the time."""
    width, height = (6.0 if columns == 1 else 2.6), np.clip(rows * row_inches, 1.5, 8.5)
    right = 1.2 + 0.8 * (rows > _ROOMY_ROWS)
    across, up = columns * (left + width + right), height + 1.4
    figure = Figure(figsize=(across, up))
    for column in range(columns):
        first = figure.axes[0] if column else None
        corner = (left + column * (left + width + right)) / across
        panel = figure.add_axes((corner, 0.8 / up, width / across, height / up), sharex=first)
        panel.set(ylim=(rows - 0.4, -0.6), yticks=[], xmargin=0)
        panel.spines[["left", "right", "top"]].set_visible(False)
    figure.suptitle(title, y=1 - 0.3 / up, va="center", size=11, **PLAIN)
    return figure, figure.axes


def _draw(
    panel: Axes, row: float, wiggle: Wiggle, scale: float, colour: Any, *, arrivals: bool = False
) -> None:
    panel.plot(wiggle.times, row - _HALF_HEIGHT * wiggle.samples / (scale or 1), color=colour, lw=0.7)
    for (name, time), shade in zip(wiggle.arrivals.items(), (COLOURS[2], COLOURS[1]), strict=True):
        if arrivals and len(wiggle.times) and wiggle.times[0] <= time <= wiggle.times[-1]:
            panel.plot([time, time], [row - 0.4, row + 0.1], color=shade, lw=0.8)
            panel.text(time, row - 0.4, f"{name} ", color=shade, size=7, ha="right", va="top")


def _label(panel: Axes, row: float, left: str, right: str, colour: Any = "black") -> None:
    look: dict[str, Any] = PLAIN | {"transform": panel.get_yaxis_transform(), "va": "center", "color": colour}
    panel.text(0, row, f"{left}  ", ha="right", size=9, **look)
    panel.text(1.015, row, right, size=8, **look)
