"""Pictures of a source: focal spheres ringed by their waveforms, and what is known of the errors."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from seisbatch.arrays import Floats
from seisbatch.source.records import PHASES, Phase
from seisbatch.source.region import SourceRegion
from seisbatch.source.solution import RecordFit, SourceSolution
from seisbatch.source.subevents import QUANTITIES, moment_rate
from seisbatch.waveforms import focal
from seisbatch.waveforms.mechanisms import mw_from_moment

_SYNTHETIC, _FLAGGED, _SHADE, _ACCENT = "#d55e00", "#999999", "#dddddd", "#0072b2"
_ROW_INCHES, _FEWEST_ROWS = 0.55, 6
_HISTOGRAMS = {"strike": "strike, °", "dip": "dip, °", "rake": "rake, °", "depth_km": "depth, km", "mw": "Mw"}
_HISTOGRAMS["centroid_s"] = "centroid time, s"


def _title(solution: SourceSolution) -> str:
    source = solution.source
    angles = "/".join(f"{angle:.0f}" for angle in source.plane)
    size = f"{source.moment_nm:.3g} N m, Mw {mw_from_moment(source.moment_nm):.2f}"
    line = f"{angles}, {source.depth_km:.1f} km, {size}, misfit {solution.misfit:.2f}"
    return f"{solution.hypocentre.name}\n{line}"


def waveform_figure(solution: SourceSolution) -> Figure:
    """For P and for SH, the lower focal hemisphere between its records, clockwise from north."""
    groups = {phase: [fit for fit in solution.fits if fit.record.phase == phase] for phase in PHASES}
    groups = {
        phase: sorted(fits, key=lambda fit: fit.record.azimuth % 360)
        for phase, fits in groups.items()
        if fits
    }
    heights = [
        max(_FEWEST_ROWS, -(-len(fits) // 2)) * min(_ROW_INCHES, 60 / len(fits)) for fits in groups.values()
    ]
    figure = Figure(figsize=(10, sum(heights) + 2.2), layout="constrained")
    figure.suptitle(_title(solution), parse_math=False)
    grid = figure.add_gridspec(len(groups) + 1, 3, height_ratios=[*heights, 1.1], width_ratios=(1, 1.1, 1))
    for row, (phase, fits) in enumerate(groups.items()):
        _sphere(figure.add_subplot(grid[row, 1]), solution, phase, fits)
        numbered, half = list(enumerate(fits, 1)), -(-len(fits) // 2)
        size = max(abs(np.append(fit.synthetic, fit.record.samples * (fit.weight > 0))).max() for fit in fits)
        span = min(fit.record.start_s for fit in fits), max(fit.record.end_s for fit in fits)
        for column, part in ((2, numbered[:half]), (0, numbered[half:][::-1])):
            _traces(figure.add_subplot(grid[row, column]), part, half, size, span, phase)
    _time_function(figure.add_subplot(grid[-1, 1]), solution)
    key = figure.add_subplot(grid[-1, 0])
    for label, style in (("observed", "k"), ("synthetic", _SYNTHETIC), ("not used", _FLAGGED)):
        key.plot([], color=style, ls="--" if label == "synthetic" else "-", label=label)
    key.legend(loc="center", frameon=False)
    key.set_axis_off()
    return figure


def _projected(azimuths: Any, takeoffs: Any) -> tuple[Floats, Floats]:
    """East and north in the equal-area projection, from angles in radians."""
    radius = np.sqrt(2) * np.sin(takeoffs / 2)
    return radius * np.sin(azimuths), radius * np.cos(azimuths)


def _sphere(axes: Any, solution: SourceSolution, phase: Phase, fits: Sequence[RecordFit]) -> None:
    """Shaded where P is compressional, or SH is clockwise."""
    source, region = solution.source, SourceRegion(solution.model)
    azimuths, takeoffs = np.meshgrid(np.linspace(0, 2 * np.pi, 361), np.linspace(0, np.pi / 2, 91))
    ray = np.array(
        [np.sin(takeoffs) * np.cos(azimuths), np.sin(takeoffs) * np.sin(azimuths), np.cos(takeoffs)]
    )
    motion = ray if phase == "P" else np.array([-np.sin(azimuths), np.cos(azimuths), 0 * azimuths])
    pattern = np.einsum("i...,ij,j...->...", motion, focal.as_matrix(source.unit_tensor), ray)
    east, north = _projected(azimuths, takeoffs)
    axes.contourf(east, north, pattern, [0, 9], colors=_SHADE)
    axes.contour(east, north, pattern, [0], colors="k", linewidths=0.8)
    axes.plot(east[-1], north[-1], "k", lw=1.2)
    speed = region.speeds(phase)[region.layer_at(source.depth_km)]
    for number, fit in enumerate(fits, 1):
        takeoff = np.arcsin(min(speed * (fit.record.slowness_s_km or 0), 1))
        place = _projected(np.radians(fit.record.azimuth), takeoff)
        axes.text(*place, number, size=7, ha="center", va="center", color=_ACCENT if fit.weight else _FLAGGED)
    if phase == "P":
        trends, plunges = np.radians(focal.azimuth_and_plunge(focal.principal_axes(source.unit_tensor)[::2]))
        for name, *tip in zip("PT", *_projected(trends, np.pi / 2 - plunges), strict=True):
            axes.text(*tip, name, size=12, weight="bold", ha="center", va="center")
    axes.text(-1, 0.95, phase, size=16, va="center")
    axes.set(aspect=1, xlim=(-1.05, 1.05), ylim=(-1.05, 1.05))
    axes.set_axis_off()


def _traces(
    axes: Any,
    fits: Sequence[tuple[int, RecordFit]],
    rows: int,
    size: float,
    span: tuple[float, float],
    phase: Phase,
) -> None:
    """All at one scale, except that a record which is not used is kept from covering its neighbours."""
    for row, (number, fit) in enumerate(fits):
        record, colour = fit.record, "k" if fit.weight else _FLAGGED
        scale = 0.75 / max(size, abs(record.samples).max())
        axes.plot(record.times_s, scale * record.samples - row, color=colour, lw=0.9)
        axes.plot(record.times_s, scale * fit.synthetic - row, "--", color=_SYNTHETIC, lw=0.9)
        note = f"{record.azimuth:.0f}°, {record.distance_deg:.0f}°" if fit.status == "used" else fit.status
        label = f"{number} {record.station}\n{note}"
        axes.text(span[0], -row, label, size=7, ha="right", va="center", color=colour, parse_math=False)
    axes.set(xlim=span, ylim=(0.2 - rows, 0.8), yticks=[], xlabel=f"s after {phase}")
    axes.spines[["left", "right", "top"]].set_visible(False)


def _time_function(axes: Any, solution: SourceSolution) -> None:
    times, rate = moment_rate(solution.subevents)
    axes.fill_between(times, rate, color=_SHADE, ec="k", lw=1)
    for source in solution.subevents * (len(solution.subevents) > 1):
        axes.plot(source.corners_s, source.moment_rate(source.corners_s), lw=0.8)
    axes.set(xlabel="time, s", ylabel="N m/s", ylim=(min(0, rate.min()), None))
    axes.spines[["right", "top"]].set_visible(False)


def error_figure(solution: SourceSolution) -> Figure:
    """The misfit against depth, and histograms of the bootstrap samples."""
    figure = Figure(figsize=(11, 5.5), layout="constrained")
    figure.suptitle(_title(solution), parse_math=False)
    grid, scan = figure.add_gridspec(2, 4, width_ratios=(1.4, 1, 1, 1)), solution.depth_scan
    axes = figure.add_subplot(grid[:, 0], xlabel="misfit", ylabel="depth, km")
    axes.plot(scan.misfits, scan.depths_km, "k.-", lw=0.8)
    axes.plot(
        solution.misfit,
        max(solution.subevents, key=lambda each: each.moment_nm).depth_km,
        "o",
        color=_SYNTHETIC,
    )
    axes.invert_yaxis()
    best, intervals = solution.source.quantities(), solution.intervals()
    for number, (name, label) in enumerate(_HISTOGRAMS.items()):
        axes = figure.add_subplot(grid[number // 3, 1 + number % 3], xlabel=label, yticks=[])
        column = QUANTITIES.index(name)
        if intervals:
            axes.hist(solution.bootstrap[:, 0, column].round(6), 25, color=_FLAGGED)
            axes.axvspan(*intervals[name], color=_ACCENT, alpha=0.12, lw=0)
        axes.errorbar(
            best[column], 0, xerr=solution.errors()[name], fmt="o", color=_SYNTHETIC, clip_on=False, zorder=3
        )
    return figure
