"""Earthquake sources as JSON, CSV and CMTSOLUTION."""

import json
from collections.abc import Iterator
from typing import Any

import numpy as np

from seisbatch.errors import InputError
from seisbatch.formats.csv_tables import csv_lines
from seisbatch.formats.text import header_text
from seisbatch.source.solution import Hypocentre, RecordFit, SourceCatalogue, SourceSolution
from seisbatch.source.subevents import QUANTITIES, TENSOR, SubEvent, moment_rate
from seisbatch.waveforms import focal
from seisbatch.waveforms.gather import KM_PER_DEGREE
from seisbatch.waveforms.instants import date_of
from seisbatch.waveforms.mechanisms import NM_PER_DYNE_CM, mw_from_moment
from seisbatch.waveforms.sites import Earthquake


def json_text(catalogue: SourceCatalogue) -> Iterator[str]:
    """An object for one earthquake, and a list of them for more."""
    events = [_report(solution) for solution in catalogue.solutions]
    events += [{**_hypocentre(event), "unsolved": reason} for event, reason in catalogue.unsolved]
    whole = events[0] | {"left_out": catalogue.left_out} if len(events) == 1 else events
    yield _laid_out(_rounded(whole)) + "\n"


def _hypocentre(event: Hypocentre) -> dict[str, Any]:
    time = date_of(event.time).isoformat(timespec="milliseconds") if np.isfinite(event.time) else None
    place = {name: getattr(event, name) for name in event._fields[2:]}
    return {"name": event.name, "hypocentre": {"time": time, **place}}


def _report(solution: SourceSolution) -> dict[str, Any]:
    times, rate = moment_rate(solution.subevents)
    scan, sources = solution.depth_scan, enumerate(solution.subevents, 1)
    return {
        **_hypocentre(solution.hypocentre),
        **_source(solution, 0, solution.source),
        "time_function": {"times_s": times.tolist(), "moment_rate_nm_s": rate.tolist()},
        "misfit": solution.misfit,
        "depth_scan": {"depths_km": scan.depths_km.tolist(), "misfits": scan.misfits.tolist()},
        "subevents": [
            {
                **_source(solution, row, each),
                "half_width_s": each.half_width_s,
                "time_function": each.time_function,
            }
            for row, each in sources
        ],
        "flagged": [f"{fit.record.station}.{fit.record.phase}" for fit in solution.flagged],
        "records": list(map(_record, solution.fits)),
    }


def _source(solution: SourceSolution, row: int, source: SubEvent) -> dict[str, Any]:
    def grouped(values: dict[str, Any]) -> dict[str, Any]:
        others = {name: value for name, value in values.items() if name not in TENSOR}
        return others | {"moment_tensor_ned_nm": [values[name] for name in TENSOR]} if values else {}

    return {
        **grouped(dict(zip(QUANTITIES, source.quantities().tolist(), strict=True))),
        "auxiliary_plane": source.auxiliary_plane.tolist(),
        "errors": grouped(solution.errors(row)),
        "bootstrap_95": grouped(solution.intervals(row)),
    }


def _record(fit: RecordFit) -> dict[str, Any]:
    place = {name: getattr(fit.record, name) for name in ("station", "phase", "distance_deg", "azimuth")}
    return place | {
        name: getattr(fit, name) for name in ("status", "weight", "shift_s", "correlation", "amplitude_ratio")
    }


def _rounded(value: Any) -> Any:
    """To seven digits. JSON has no NaN."""
    if isinstance(value, dict):
        return {name: _rounded(each) for name, each in value.items()}
    if isinstance(value, list | tuple):
        return list(map(_rounded, value))
    if isinstance(value, float):
        return float(f"{value:.7g}") if np.isfinite(value) else None
    return value


def _laid_out(value: Any, indent: str = "") -> str:
    """Lists of numbers, and objects of single values, keep to one line."""
    inner, members = indent + "  ", value.values() if isinstance(value, dict) else value
    if isinstance(value, dict) and any(isinstance(each, dict | list) for each in members):
        lines, ends = [f"{json.dumps(name)}: {_laid_out(each, inner)}" for name, each in value.items()], "{}"
    elif isinstance(value, list) and any(isinstance(each, dict) for each in members):
        lines, ends = [_laid_out(each, inner) for each in value], "[]"
    else:
        return json.dumps(value)
    return f"{ends[0]}\n{inner}" + f",\n{inner}".join(lines) + f"\n{indent}{ends[1]}"


def csv_text(catalogue: SourceCatalogue) -> Iterator[str]:
    """A row for each earthquake."""
    shown = [name for name in QUANTITIES if name not in ("delay_s", "offset_km", "offset_azimuth")]
    titles = [*shown, *(f"{name}_error" for name in shown), "misfit", "records_used"]
    rows = np.full((len(catalogue.solutions) + len(catalogue.unsolved), len(titles)), np.nan)
    kept = np.isin(QUANTITIES, shown)
    for row, solution in zip(rows, catalogue.solutions, strict=False):
        used = sum(fit.weight > 0 for fit in solution.fits)
        row[:] = (
            *solution.source.quantities()[kept],
            *solution.standard_errors[0, kept],
            solution.misfit,
            used,
        )
    events = [*catalogue.hypocentres, *(each.hypocentre for each in catalogue.unsolved)]
    places = [_hypocentre(event)["hypocentre"] for event in events]
    return csv_lines(
        {
            "name": np.array([event.name for event in events]),
            **{
                name: np.array([place[name] for place in places])
                for name in ("time", "latitude", "longitude")
            },
            **dict(zip(titles, rows.T, strict=True)),
            "unsolved": np.array(
                [""] * len(catalogue.solutions) + [each.reason for each in catalogue.unsolved]
            ),
        }
    )


def centroid_of(event: Hypocentre, source: SubEvent) -> Earthquake:
    """Its triangle has the variance of the time function. Body waves do not move the epicentre."""
    if not np.isfinite(event.time + event.latitude + event.longitude):
        raise InputError(
            f"the origin time or the epicentre of {event.name} is not known, and this format needs them; "
            "export json, or run the job with events or with the headers o, evla and evlo"
        )
    offset = source.offset_km / KM_PER_DEGREE * np.exp(1j * np.radians(source.offset_azimuth))
    latitude = float(np.clip(event.latitude + offset.real, -90, 90))
    longitude = event.longitude + offset.imag / max(np.cos(np.radians(latitude)), 1e-3)
    variance = float((source.corners_s[1:-1] - source.centroid_s) ** 2 @ source.time_function)
    half_duration = float(np.sqrt(source.half_width_s**2 + 6 * max(variance, 0)))
    tensor = tuple(focal.up_south_east(source.moment_tensor_ned_nm))
    place = latitude, float((longitude + 180) % 360 - 180), source.depth_km
    return Earthquake(event.name, *place, tensor, source.centroid_s, half_duration, event.time)


def cmtsolution_text(catalogue: SourceCatalogue) -> Iterator[str]:
    """A block for each sub-event, as SPECFEM takes them."""
    blocks = []
    for solution in catalogue.solutions:
        event = solution.hypocentre
        centroids = [centroid_of(event, source) for source in solution.subevents]
        date, name = date_of(round(event.time, 2)), header_text(event.name, 16).strip().replace(" ", "_")
        depth = np.nan_to_num(event.depth_km, nan=solution.source.depth_km)
        head = (
            f" PDE {date.year:4d}{date.month:3d}{date.day:3d}{date.hour:3d}{date.minute:3d}"
            f"{date.second + date.microsecond / 1e6:6.2f}{event.latitude:9.4f}{event.longitude:10.4f}"
            f"{depth:6.1f} 0.0 {mw_from_moment(solution.source.moment_nm):3.1f} {name}\n"
            f"event name:     {name}\n"
        )
        blocks += [head + _cmt_fields(centroid) for centroid in centroids]
    yield "\n".join(blocks)


def _cmt_fields(centroid: Earthquake) -> str:
    place = {
        "time shift": centroid.delay_s,
        "half duration": centroid.half_duration_s,
        "latitude": centroid.latitude,
        "longitude": centroid.longitude,
        "depth": centroid.depth_km,
    }
    moments = zip(focal.SPHERICAL, centroid.moment_tensor_rtp_nm, strict=True)
    return "".join(f"{name + ':':14}{value:9.4f}\n" for name, value in place.items()) + "".join(
        f"M{name}:{value / NM_PER_DYNE_CM:19.6e}\n" for name, value in moments
    )


WRITERS = {"json": json_text, "csv": csv_text, "cmtsolution": cmtsolution_text}
