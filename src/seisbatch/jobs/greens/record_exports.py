"""Receiver functions and the records of a source as SAC files, and static results as tables."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from seisbatch.arrays import Floats
from seisbatch.files import filling, refuse_existing, writing
from seisbatch.formats.sac import DistinctNames, receiver_function_bytes, sac_bytes
from seisbatch.waveforms.fields import FibreStrain, Field
from seisbatch.waveforms.gather import Gather, Ray, Trace
from seisbatch.waveforms.instants import Instant
from seisbatch.waveforms.receiver_functions import ReceiverFunctions
from seisbatch.waveforms.statics import StaticLibrary


def export_sac(result: Any, folder: Path, overwrite: bool) -> None:
    files = _receiver_functions(result) if isinstance(result, ReceiverFunctions) else _records(result)
    distinct = DistinctNames()
    with filling(folder, overwrite) as draft:
        for stem, channel, content in files:
            (draft / distinct(stem, f"{channel}.sac")).write_bytes(content)


def _receiver_functions(result: ReceiverFunctions) -> Iterator[tuple[str, str, bytes]]:
    for name, traces in result.channels().items():
        for slowness, samples in zip(result.slownesses_s_km, traces, strict=True):
            content = receiver_function_bytes(
                name, samples, result.dt_s, result.start_s, result.gaussian, slowness
            )
            yield f"{result.wave.upper()}_{slowness:.6f}", name, content


def _records(result: Field | FibreStrain) -> Iterator[tuple[str, str, bytes]]:
    """Stations are numbered from 1. Distance and azimuth are from north 0 and east 0."""
    channels, pointing = result.channels(), {}
    if isinstance(result, Field):
        for axis, (north, east, down) in zip("xyz", result.axes, strict=True):
            dip, heading = np.degrees([np.arcsin(np.clip(down, -1, 1)), np.arctan2(east, north)])
            pointing["U" + axis] = pointing["R" + axis] = dip, heading % 360
    for row, ((north, east, depth), start) in enumerate(
        zip(result.places_km, np.asarray(result.start_s), strict=True)
    ):
        azimuth, station = np.degrees(np.arctan2(east, north)) % 360, f"{row + 1:05d}"
        ray = Ray(np.hypot(north, east), np.nan, depth, azimuth=azimuth, back_azimuth=(azimuth + 180) % 360)
        for name, (samples, units) in channels.items():
            angles = pointing.get(name, (np.nan, np.nan))
            trace = Trace(name, samples[row], result.dt_s or 0.0, Instant(second=start), *angles)
            gather = Gather(ray, (trace,), units, "", "", station=station)
            yield station, name, sac_bytes(gather, trace, kuser0=units)


def export_csv(result: Any, path: Path, overwrite: bool) -> None:
    titles, blocks = _offsets(result) if isinstance(result, StaticLibrary) else _static_records(result)
    refuse_existing(path, overwrite)
    with writing(path) as stream:
        stream.write(f"{','.join(titles)}\n".encode())
        for block in blocks:
            np.savetxt(stream, block, "%.8g", ",")


def _offsets(library: StaticLibrary) -> tuple[list[str], Iterator[Floats]]:
    def block(source: int, receiver: int) -> Floats:
        depths = library.source_depths_km[source], library.receiver_depths_km[receiver]
        places = np.broadcast_arrays(*depths, library.distances_km)
        return np.column_stack([*places, library.offsets[source, receiver]])

    titles = ["source_depth_km", "receiver_depth_km", "distance_km", *library.functions]
    return titles, (block(*pair) for pair in np.ndindex(library.offsets.shape[:2]))


def _static_records(result: Field | FibreStrain) -> tuple[list[str], Iterator[Floats]]:
    columns = dict(zip(("north_km", "east_km", "depth_km"), result.places_km.T, strict=True))
    if isinstance(result, FibreStrain):
        columns["along_km"] = result.along_km
    for name, (values, units) in result.channels().items():
        columns[name if units == "1" else f"{name}_{units}"] = values
    return list(columns), iter([np.column_stack(list(columns.values()))])
