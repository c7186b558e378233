"""Amplitude spectra of traces."""

from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import NullLocator

from seisbatch.arrays import Floats
from seisbatch.errors import InputError
from seisbatch.plots.dispersion import use_log_axis
from seisbatch.plots.gathers import PLAIN, describe, units_of
from seisbatch.waveforms.gather import Gather, Trace

_DECADES = 6  # of a logarithmic axis, unless it is told otherwise
_RAISED = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


class Axis(NamedTuple):
    """What is None follows the data. A logarithmic axis shows up to `decades` below its top."""

    logarithmic: bool = False
    low: float | None = None
    high: float | None = None
    decades: int | None = None

    def limits(self, values: Floats, margin: float = 1.0) -> tuple[float, float]:
        positive = values[values > 0]
        least, most = (positive.min(), margin * positive.max()) if len(positive) else (0.1, 1.0)
        high = most if self.high is None else self.high
        if self.low is not None:
            low, high = self.low, high if high > self.low else 10 * self.low
        elif self.logarithmic:
            low = max(least if least < high else 0.1 * high, high * 0.1 ** (self.decades or _DECADES))
        else:
            low = 0.0
        return max(low, high * 0.1**self.decades) if self.logarithmic and self.decades else low, high


def amplitude_spectrum(trace: Trace) -> tuple[Floats, Floats]:
    """Frequencies in Hz, and the size of the Fourier transform, in the trace's units times seconds."""
    sizes = trace.dt_s * abs(np.fft.rfft(trace.samples))
    return np.arange(len(sizes), dtype=float) / (len(trace.samples) * trace.dt_s), sizes.astype(float)


def spectrum_pages(
    gathers: Iterable[Gather],
    x_axis: Axis | None = None,
    y_axis: Axis | None = None,
    *,
    by_period: bool = False,
    colour: Any = "black",
) -> Iterator[Figure]:
    """A page for each gather, with a frame for each trace."""
    x_axis, y_axis = x_axis or Axis(), y_axis or Axis()
    for gather in gathers:
        figure, panels = _page(len(gather.traces))
        figure.suptitle(describe(gather), y=1 - 0.25 / figure.get_figheight(), va="center", size=11, **PLAIN)
        for panel, trace in zip(panels, gather.traces, strict=True):
            x, y = amplitude_spectrum(trace)
            if len(x) < 2:
                raise InputError(f"the trace {trace.name} has one sample, and so no spectrum; give more")
            if by_period or x_axis.logarithmic:
                x, y = (1 / x[1:] if by_period else x[1:]), y[1:]
            low, high = x_axis.limits(x)
            heights = y_axis.limits(y[(x >= low) & (x <= high)], 1.5 if y_axis.logarithmic else 1.08)
            panel.set(xlim=(low, high), ylim=heights, xlabel="period (s)" if by_period else "frequency (Hz)")
            if x_axis.logarithmic:
                use_log_axis(panel)
                panel.locator_params("x", subs=(1,) if high > 30 * low else (1, 2, 5))
            if y_axis.logarithmic:
                _use_log_heights(panel, heights)
            else:
                panel.ticklabel_format(axis="y", scilimits=(-2, 3), useMathText=True)
            panel.plot(x, y, color=colour, lw=0.8)
            panel.set_title(trace.name, size=10, y=1, **PLAIN)
            panel.set_ylabel(f"amplitude ({units_of(gather, trace)} × s)", **PLAIN)
        yield figure


def _use_log_heights(panel: Axes, heights: tuple[float, float]) -> None:
    panel.set_yscale("log")
    if heights[1] > 1e3 * heights[0]:
        # Plain text and few ticks, since typesetting them would take most of the time.
        panel.yaxis.set_minor_locator(NullLocator())
        panel.yaxis.set_major_formatter(lambda y, _: "10" + f"{round(np.log10(y))}".translate(_RAISED))


def _page(count: int) -> tuple[Figure, list[Axes]]:
    columns = min(count, 3)
    rows = -(-count // columns)
    width, height = (5.0, 4.0) if count == 1 else (2.6, 2.4 if rows == 1 else 1.7)
    across, up = columns * (width + 1) + 0.25, rows * (height + 0.9) + 0.5
    figure, panels = Figure(figsize=(across, up)), []
    for row, column in (divmod(number, columns) for number in range(count)):
        left, bottom = 0.95 + column * (width + 1), 0.6 + (rows - 1 - row) * (height + 0.9)
        panels.append(figure.add_axes((left / across, bottom / up, width / across, height / up)))
    return figure, panels
