"""Records cut from their files around the onset, rotated, and checked for gaps."""

import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import lru_cache
from pathlib import Path

import numpy as np

from seisbatch.arrays import Floats
from seisbatch.earth.teleseismic import mantle_rays
from seisbatch.errors import InputError
from seisbatch.formats.body_waves.layout import Component, Plan, Planned
from seisbatch.formats.body_waves.segments import Marker, Segment, read_segments
from seisbatch.source.records import SETTLING_S, BodyWave
from seisbatch.source.solution import USUAL_DEPTH_KM

# Spans, in seconds after the onset.
_KEPT_S = -SETTLING_S - 30, 600.0
_NOTED_S = -60.0, 240.0  # A gap here shortens the record, with a message.
_UNBROKEN_S = -5.0, 60.0  # A gap here loses it.
_NEEDED_S = -1.0, 15.0
_LABELS = {
    "P": re.compile(r"[IEie]?P([UDC+\- ]?[0-4]?)?|p"),
    "SH": re.compile(r"[IEie]?S[HVhv]?([UD+\- ]?[0-4]?)?|s"),
}
_NEAR_S = 20.0  # A marker with no label is an onset if it is this near the prediction.
_FLAT_S, _FLAT_SAMPLES = 2.0, 10  # A longer run of equal samples fills a gap, or is clipped.
_LARGEST_M = 0.5  # No teleseism moves the ground so far.

Reader = Callable[[Path], list[tuple[Segment, Floats]]]


class _UnusableError(InputError):
    """One record is lost, and the others may still serve."""


def cut_records(plan: Plan) -> tuple[list[BodyWave], list[str]]:
    """The records that can be used, and a message for each of the others."""
    records, left_out, read = [], list[str](), lru_cache(maxsize=6)(read_segments)
    distances = np.array([planned.distance_deg for planned in plan.records])
    depth = float(np.nan_to_num(plan.hypocentre.depth_km, nan=USUAL_DEPTH_KM))
    travel = np.transpose([mantle_rays(wave, depth, distances).time_s for wave in "PS"])
    for planned, times in zip(plan.records, travel, strict=True):
        first = planned.components[0].segments[0]
        origin = first.reference if np.isnan(plan.hypocentre.time) else plan.hypocentre.time
        pick = picked_onset(planned, origin + times)
        onset = origin + times[int(planned.phase == "SH")] if pick is None else pick
        try:
            parts = [_cut(planned, component, onset, read, left_out) for component in planned.components]
        except _UnusableError as error:
            left_out.append(f"{error}; it is left out")
        else:
            records.append(replace(_summed(parts), picked=pick is not None))
    return records, left_out


def picked_onset(planned: Planned, predicted: Floats) -> float | None:
    """A marker that is labelled as the phase; or else one with no label. `predicted` is for P and S."""
    segments, wave = planned.components[0].segments, int(planned.phase == "SH")
    first, last = min(each.start for each in segments), max(each.end for each in segments)
    inside = [marker for marker in planned.markers if first <= marker.time <= last]
    labelled = [marker for marker in inside if _LABELS[planned.phase].fullmatch(marker.label)]

    def may_be(marker: Marker) -> bool:
        if marker.label.upper() not in ("", marker.header.upper()):
            return False
        own_first = marker.header == "a" and marker in segments[0].markers
        return abs(marker.time - predicted[wave]) < _NEAR_S or (
            own_first and abs(marker.time - predicted[1 - wave]) > 3 * _NEAR_S
        )

    found = sorted(labelled, key=lambda marker: "V" in marker.label.upper()) or list(filter(may_be, inside))
    return found[0].time if found else None


def _cut(planned: Planned, component: Component, onset: float, read: Reader, left_out: list[str]) -> BodyWave:
    segments, phase = component.segments, planned.phase
    path, dt = segments[0].path, segments[0].dt_s
    channel = f"{path}: {segments[0].code.channel}"
    times, samples = _joined(segments, onset, read)
    if not len(times) or times[0] > _NEEDED_S[0] or times[-1] < _NEEDED_S[1]:
        span = min(each.start for each in segments) - onset, max(each.end for each in segments) - onset
        raise _UnusableError(
            f"{channel} runs from {span[0]:+.0f} to {span[1]:+.0f} s of {phase}, "
            f"and must cover {_NEEDED_S[0]:+g} to {_NEEDED_S[1]:+g} s"
        )
    missing = times[~np.isfinite(samples) | _flat(samples, max(_FLAT_SAMPLES, round(_FLAT_S / dt)))]
    if len(near := missing[(missing >= _NOTED_S[0]) & (missing <= _NOTED_S[1])]):
        inside = near[(near >= _UNBROKEN_S[0]) & (near <= _UNBROKEN_S[1])]
        when = inside[0] if len(inside) else near[abs(near).argmin()]
        gap = f"{channel} has a gap, or is clipped, {when:+.1f} s from the {phase} onset"
        if len(inside):
            raise _UnusableError(gap)
        left_out.append(f"{gap}; what lies beyond is left out")
    whole = (times > missing[missing < 0].max(initial=-np.inf)) & (
        times < missing[missing > 0].min(initial=np.inf)
    )
    times, samples = times[whole], component.factor * samples[whole]
    if not np.ptp(samples) and component.factor:
        raise _UnusableError(f"{channel} is dead, with every sample the same")
    if not component.response.poles and (swing := np.ptp(samples) / component.response.constant) > _LARGEST_M:
        raise InputError.at(
            path, None, f"a swing of {swing:.3g} in SI units is no distant earthquake's; check the units"
        )
    place = planned.station, phase, planned.distance_deg, planned.azimuth
    return BodyWave(*place, samples, dt, float(times[0]), component.response)


def _joined(segments: Sequence[Segment], onset: float, read: Reader) -> tuple[Floats, Floats]:
    """Times after the onset, and one channel's samples, with NaN wherever there are none or two disagree."""
    near = [each for each in segments if each.start - onset < _KEPT_S[1] and each.end - onset > _KEPT_S[0]]
    if not near:
        return np.empty(0), np.empty(0)
    anchor = min(near, key=lambda each: max(each.start - onset, onset - each.end))
    ends = np.clip(
        [min(each.start for each in near) - onset, max(each.end for each in near) - onset], *_KEPT_S
    )
    first, last = np.rint((ends + onset - anchor.start) / anchor.dt_s).astype(int)
    samples = np.full(last - first + 1, np.nan)
    for path in dict.fromkeys(each.path for each in near):
        for segment, values in read(path):
            if segment.code == anchor.code and np.isclose(segment.dt_s, anchor.dt_s, 1e-5):
                place = round((segment.start - anchor.start) / anchor.dt_s) - first
                new = values[max(-place, 0) : max(len(samples) - place, 0)]
                old = samples[max(place, 0) :][: len(new)]
                old[:] = np.where(np.isnan(old) | (old == new), new, np.inf)
    return anchor.start - onset + anchor.dt_s * np.arange(first, last + 1), samples


def _flat(samples: Floats, length: int) -> np.ndarray:
    """Where long runs of equal samples lie. Those at either end are only quiet, as in synthetics."""
    starts = np.flatnonzero(np.append(True, samples[1:] != samples[:-1]))
    lengths = np.diff(starts, append=len(samples))
    long = lengths >= length
    long[[0, -1]] = False
    return np.repeat(long, lengths)


def _summed(parts: Sequence[BodyWave]) -> BodyWave:
    """Through the first one's instrument, and at the same times."""
    if len(parts) == 1:
        return parts[0]
    dt, response = max(part.dt_s for part in parts), parts[0].response
    span = max(part.start_s for part in parts), min(part.end_s for part in parts)
    one, other = (part.seen_through(response, dt, *span) for part in parts)
    return replace(one, samples=one.samples + other.samples)
