"""Sheets of three-component records, laid out by hand for a paper. Places are in inches, with y up."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from seisbatch.plots.gathers import PLAIN, Wiggle

HALF_HEIGHT_INCHES = 0.33  # of a trace that sets its own scale

_LEFT, _WIDTH, _PITCH, _STACKED_WIDTH = 0.5, 2.5, 2.8, 6.0
_STACKED_PITCH = 1.5


class Record(NamedTuple):
    """One station's components, side by side or `stacked`.

    Attributes:
        wiggles: Up to three, by their names. One that is absent is None.
        scales: For each, the amplitude that is drawn `HALF_HEIGHT_INCHES` high.
        window_s: The times at the frame's ends.
        headed: Whether the components' names are shown.
        notes: Lines of text to the right.
    """

    y: float
    wiggles: dict[str, Wiggle | None]
    scales: Sequence[float]
    units: str
    window_s: tuple[float, float]
    colour: Any = "black"
    stacked: bool = False
    headed: bool = False
    notes: Sequence[str] = ()


class TimeBar(NamedTuple):
    """A scale for the times of a record."""

    y: float
    times_s: tuple[float, float]
    record: Record

    @property
    def longest_s(self) -> float:
        """The most that fits across the sheet."""
        return (_right_edge(self.record) - _LEFT) / _inches_a_second(self.record)


@dataclass
class Sheet:
    records: list[Record] = field(default_factory=list)
    bars: list[TimeBar] = field(default_factory=list)

    def figure(self) -> Figure:
        """A page that just holds them."""
        figure = Figure()
        panel = figure.add_axes((0, 0, 1, 1))
        panel.set_axis_off()
        # Stacked records interleave, so that like components lie together.
        stacked = [record.y for record in self.records if record.stacked] or [0]
        pitch = max(_STACKED_PITCH, max(stacked) - min(stacked) + 1)
        heads: list[str] = []
        levels = []
        for number, record in enumerate(self.records):
            overlaid = sum(earlier.y == record.y for earlier in self.records[:number])
            _draw_record(panel, record, pitch, overlaid)
            levels += [record.y, record.y - 2 * pitch * record.stacked]
            if record.headed and not record.stacked and heads != (heads := list(record.wiggles)):
                for place, name in enumerate(heads):
                    x = _LEFT + place * _PITCH + _WIDTH / 2
                    panel.text(x, record.y + 0.45, name, ha="center", size=13, **PLAIN)
        for bar in self.bars:
            levels.append(bar.y - 2 * pitch * bar.record.stacked)
            _draw_bar(panel, bar, levels[-1])
        notes = max((len(note) for record in self.records for note in record.notes), default=0)
        right = max(map(_right_edge, self.records)) + 0.4 + 0.08 * notes
        bottom, top = min(levels) - 0.55, max(levels) + 0.8
        panel.set(xlim=(0, right), ylim=(bottom, top))
        figure.set_size_inches(right, top - bottom)
        return figure


def _right_edge(record: Record) -> float:
    return _LEFT + (_STACKED_WIDTH if record.stacked else 2 * _PITCH + _WIDTH)


def _inches_a_second(record: Record) -> float:
    return (_STACKED_WIDTH if record.stacked else _WIDTH) / (record.window_s[1] - record.window_s[0])


def _draw_record(panel: Axes, record: Record, pitch: float, overlaid: int) -> None:
    for place, ((name, wiggle), scale) in enumerate(zip(record.wiggles.items(), record.scales, strict=True)):
        x, y = (_LEFT, record.y - place * pitch) if record.stacked else (_LEFT + place * _PITCH, record.y)
        if wiggle is None or not len(wiggle.times):
            continue
        across = x + (wiggle.times - record.window_s[0]) * _inches_a_second(record)
        panel.plot(
            across, y + HALF_HEIGHT_INCHES * wiggle.samples / (scale or 1), color=record.colour, lw=0.7
        )
        # Over the trace's tail, or just after a short one, where it cannot be taken for its neighbour's.
        end = min(x + (_STACKED_WIDTH if record.stacked else _WIDTH), across[-1] + 0.6)
        peak = f"{wiggle.peak:.2e} {record.units}"
        panel.text(end, y + 0.16 - 0.38 * overlaid, peak, ha="right", size=7, color=record.colour, **PLAIN)
        if record.stacked and record.headed:
            panel.text(x - 0.12, y, name, ha="right", va="center", size=12, **PLAIN)
    panel.text(
        _right_edge(record) + 0.15,
        record.y - 0.3 * overlaid,
        "\n".join(record.notes),
        va="center",
        size=9,
        **PLAIN,
    )


def _draw_bar(panel: Axes, bar: TimeBar, y: float) -> None:
    middle = (_LEFT + _right_edge(bar.record)) / 2
    half = 0.5 * (bar.times_s[1] - bar.times_s[0]) * _inches_a_second(bar.record)
    left, right = middle - half, middle + half
    panel.plot([left, left, right, right], [y + 0.08, y, y, y + 0.08], color="black", lw=0.8)
    for x, time in zip((left, right), bar.times_s, strict=True):
        panel.text(x, y + 0.12, f"{time:g}", ha="center", size=9)
    panel.text(middle, y - 0.06, "time (s)", ha="center", va="top", size=9)
