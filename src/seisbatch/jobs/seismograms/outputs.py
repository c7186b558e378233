"""Seismograms as files of traces, and their picture."""

import io
import logging
from collections.abc import Iterator
from datetime import UTC, datetime
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from seisbatch.errors import InputError
from seisbatch.files import filling
from seisbatch.formats.nms_files import trace_text
from seisbatch.formats.sac import DistinctNames, sac_bytes
from seisbatch.formats.text import header_text
from seisbatch.waveforms.gather import Gather, Ray, oriented_trace
from seisbatch.waveforms.instants import Instant
from seisbatch.waveforms.seismograms import Record, Seismograms

if TYPE_CHECKING:
    from matplotlib.figure import Figure

FORMATS = {"nms": "{}_nms", "sac": "{}_sac", "mseed": "{}_mseed", "miniseed": "{}_mseed"}
"""Each format, and the folder that it gets from the result's name."""

_Files = Iterator[tuple[str, str, bytes]]  # stem, extension and content

log = logging.getLogger(__name__)


def export(result: Seismograms, file_format: str, output: Path, *, overwrite: bool) -> None:
    files_of = {"nms": nms_files, "sac": _sac_files}.get(file_format, _miniseed_files)
    if files_of is _miniseed_files and any(
        len(site.name) > 5 or len(site.network) > 2 for site in result.receivers
    ):
        log.warning(
            "miniSEED cuts stations to 5 characters and networks to 2; the files' names keep them whole"
        )
    distinct = DistinctNames()
    with filling(output, overwrite) as draft:
        for record in result.records():
            for stem, extension, content in files_of(result, record):
                (draft / distinct(stem, extension)).write_bytes(content)


def nms_files(result: Seismograms, record: Record) -> _Files:
    number = f"_{record.row + 1:03d}" * (len(result.sources) > 1 and not result.stacked)
    for component, samples in zip(result.components, record.traces, strict=True):
        yield (
            f"U{component}_{record.station.code}{number}",
            "",
            trace_text(samples, result.start_s, result.dt_s),
        )


def _stem(result: Seismograms, record: Record) -> str:
    return f"{'stack' if result.stacked else result.sources[record.row].name}.{record.station.code}"


def _sac_files(result: Seismograms, record: Record) -> _Files:
    source, station, (distance, azimuth, back_azimuth) = (
        result.sources[record.row],
        record.station,
        record.path,
    )
    ray = Ray(
        result.surface_km * np.radians(distance),
        source.depth_km,
        np.nan,
        azimuth=azimuth,
        back_azimuth=back_azimuth,
        source_position=(source.latitude, source.longitude),
        receiver_position=(station.latitude, station.longitude),
    )
    origin = Instant.of(datetime.fromtimestamp(result.origin_time(record.row), UTC))
    gather = Gather(ray, (), result.units, "", "", station=station.name, origin=origin)
    start, event = origin._replace(second=origin.second + result.start_s), header_text(source.name, 16)
    for component, samples in zip(result.components, record.traces, strict=True):
        trace = oriented_trace(component, samples, result.dt_s, start, back_azimuth + 180)
        header = {"kcmpnm": result.channel(component), "kevnm": event[:8], "kevnm_end": event[8:]}
        header |= {"knetwk": station.network} if station.network else {}
        content = sac_bytes(
            gather, trace, text=False, gcarc=distance, stdp=1000 * (station.depth_km or 0.0), **header
        )
        yield _stem(result, record), f"{result.channel(component)}.sac", content


def _miniseed_files(result: Seismograms, record: Record) -> _Files:
    import obspy

    stream, content = obspy.Stream(result.obspy_traces(record)), io.BytesIO()
    for trace in stream:
        trace.stats.station = header_text(record.station.name, 5).strip()
        trace.stats.network = header_text(record.station.network, 2).strip()
    stream.write(content, "MSEED")
    yield _stem(result, record), "mseed", content.getvalue()


def plot(result: Seismograms, *, source: str = "1") -> "Figure":
    from seisbatch.plots.seismograms import record_section

    names = [event.name for event in result.sources][: len(result.traces)]
    choices = {str(row + 1): row for row in range(len(names))} | {name: row for row, name in enumerate(names)}
    if source not in choices:
        raise InputError(
            f"--source {source!r} is not in this result; give a name, or a number from 1 to {len(names)}"
        )
    return record_section(result, choices[source])
