"""Earthquake sources as QuakeML."""

import re
from collections.abc import Iterable
from typing import Any, BinaryIO

import numpy as np
from obspy import UTCDateTime
from obspy.core import event as qml

from seisbatch.formats.source_reports import centroid_of
from seisbatch.source.solution import SourceSolution
from seisbatch.source.subevents import ANGLES, TENSOR, SubEvent
from seisbatch.waveforms import focal
from seisbatch.waveforms.mechanisms import mw_from_moment


def write_quakeml(stream: BinaryIO, solutions: Iterable[SourceSolution]) -> None:
    """The preferred mechanism is the whole earthquake's. Those of sub-events follow it."""
    events = [_event(solution, number) for number, solution in enumerate(solutions, 1)]
    qml.Catalog(events, resource_id="smi:local/sources").write(stream, "QUAKEML")


def _event(solution: SourceSolution, number: int) -> Any:
    given = solution.hypocentre
    name = f"smi:local/{number}/{re.sub(r'[^A-Za-z0-9._-]', '_', given.name)}"
    sources = [solution.source, *(solution.subevents if len(solution.subevents) > 1 else ())]
    parts = [_parts(solution, row, source, f"{name}/{row}") for row, source in enumerate(sources)]
    origins, magnitudes, mechanisms = map(list, zip(*parts, strict=True))
    hypocentre = qml.Origin(
        resource_id=f"{name}/hypocentre",
        origin_type="hypocenter",
        time=UTCDateTime(given.time),
        latitude=given.latitude,
        longitude=given.longitude,
        depth=1000 * given.depth_km if np.isfinite(given.depth_km) else None,
    )
    mechanisms[0].misfit, mechanisms[0].triggering_origin_id = solution.misfit, hypocentre.resource_id
    printable = "".join(filter(str.isprintable, given.name))
    return qml.Event(
        resource_id=name,
        event_descriptions=[qml.EventDescription(printable, "earthquake name")],
        origins=[*origins, hypocentre],
        magnitudes=magnitudes,
        focal_mechanisms=mechanisms,
        preferred_origin_id=origins[0].resource_id,
        preferred_magnitude_id=magnitudes[0].resource_id,
        preferred_focal_mechanism_id=mechanisms[0].resource_id,
    )


def _parts(solution: SourceSolution, row: int, source: SubEvent, name: str) -> tuple[Any, Any, Any]:
    """A source's centroid, magnitude and mechanism, with their standard errors."""
    centroid, errors = centroid_of(solution.hypocentre, source), solution.errors(row)
    origin = qml.Origin(
        resource_id=f"{name}/centroid",
        origin_type="centroid",
        time=UTCDateTime(centroid.origin_time + centroid.delay_s),
        latitude=centroid.latitude,
        longitude=centroid.longitude,
        **_measured("depth", 1000 * centroid.depth_km, 1000 * errors["depth_km"]),
        depth_type="from modeling of broad-band P waveforms",
    )
    magnitude = qml.Magnitude(
        resource_id=f"{name}/magnitude",
        magnitude_type="Mw",
        origin_id=origin.resource_id,
        **_measured("mag", mw_from_moment(source.moment_nm), errors["mw"]),
    )
    components, plane = qml.Tensor(), qml.NodalPlane()
    spread = abs(focal.up_south_east([errors[component] for component in TENSOR]))
    for component, value, error in zip(focal.SPHERICAL, centroid.moment_tensor_rtp_nm, spread, strict=True):
        components.update(_measured(f"m_{component}", value, error))
    for angle, value in zip(ANGLES, source.plane, strict=True):
        plane.update(_measured(angle, value, errors[angle]))
    used = [fit.record.station for fit in solution.fits if fit.weight > 0]
    tensor = qml.MomentTensor(
        resource_id=f"{name}/tensor",
        derived_origin_id=origin.resource_id,
        moment_magnitude_id=magnitude.resource_id,
        **_measured("scalar_moment", source.moment_nm, errors["moment_nm"]),
        tensor=components,
        source_time_function=qml.SourceTimeFunction(type="triangle", duration=2 * centroid.half_duration_s),
        data_used=[
            qml.DataUsed(wave_type="body waves", station_count=len(set(used)), component_count=len(used))
        ],
        category="teleseismic",
        variance_reduction=100 * (1 - solution.misfit),
    )
    planes = qml.NodalPlanes(nodal_plane_1=plane, nodal_plane_2=qml.NodalPlane(*source.auxiliary_plane))
    return (
        origin,
        magnitude,
        qml.FocalMechanism(resource_id=f"{name}/mechanism", nodal_planes=planes, moment_tensor=tensor),
    )


def _measured(name: str, value: float, error: float) -> dict[str, Any]:
    return {name: float(value), f"{name}_errors": qml.QuantityError(uncertainty=float(error))}
