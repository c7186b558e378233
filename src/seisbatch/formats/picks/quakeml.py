"""Picks from QuakeML, and locations to it."""

import math
import re
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np

from seisbatch.formats.picks.bulletin import Bulletin
from seisbatch.formats.text import Line
from seisbatch.formats.xml_files import read_with_obspy
from seisbatch.tomography.picks import PHASES
from seisbatch.tomography.quality import Locations
from seisbatch.waveforms.gather import KM_PER_DEGREE

_ONE_SIGMA_IN_3D = 19.87  # per cent


def read_quakeml(path: Path) -> Bulletin:
    """All of an event's picks but the rejected ones. Those that its origin gives no weight get none."""
    bulletin = Bulletin(path)
    for event in read_with_obspy("read_events", path, "QuakeML"):
        origin = event.preferred_origin() or next(iter(event.origins), None)
        picks = [
            pick
            for pick in event.picks
            if pick.time and pick.waveform_id and pick.evaluation_status != "rejected"
        ]
        place = (origin.latitude, origin.longitude, origin.depth) if origin else (None,) * 3
        latitude, longitude, depth = (math.nan if value is None else float(value) for value in place)
        time = (
            origin.time.timestamp
            if origin and origin.time
            else min((pick.time.timestamp for pick in picks), default=0.0)
        )
        name = re.split("[/=]", str(event.resource_id))[-1]
        bulletin.add_event(
            Line(f"{path}, event {name}", 0, ""), name, time, latitude, longitude, depth / 1000
        )
        arrivals = {str(arrival.pick_id): arrival for arrival in (origin.arrivals if origin else ())}
        for pick in picks:
            arrival, errors = arrivals.get(str(pick.resource_id)), pick.time_errors
            error = (
                errors.uncertainty or ((errors.lower_uncertainty or 0) + (errors.upper_uncertainty or 0)) / 2
            )
            code = ".".join(filter(None, (pick.waveform_id.network_code, pick.waveform_id.station_code)))
            phase = (arrival and arrival.phase) or pick.phase_hint or "?"
            bulletin.add_pick(
                0,
                code,
                phase,
                pick.time.timestamp - time,
                error or math.nan,
                float(not arrival or arrival.time_weight != 0),
            )
    return bulletin


def write_quakeml(stream: BinaryIO, locations: Locations) -> None:
    """Every event with its picks. One that was not located has no origin, and the reason as a comment."""
    from obspy.core.event import Catalog

    ellipsoids, reasons = locations.ellipsoids(), locations.reasons
    events = [
        _event(locations, index, str(reasons[index]), [part[index] for part in ellipsoids])
        for index in range(len(locations))
    ]
    Catalog(events, resource_id="smi:local/catalogue").write(stream, "QUAKEML")


def _event(locations: Locations, index: int, reason: str, ellipsoid: list[Any]) -> Any:
    from obspy import UTCDateTime
    from obspy.core import event as qml

    picks, rows = locations.picks, range(*locations.picks.starts[index : index + 2])
    name = f"smi:local/{index + 1}/{re.sub(r'[^A-Za-z0-9._-]', '_', picks.events.name[index])}"
    event = qml.Event(resource_id=name, comments=[qml.Comment(text=reason, resource_id=f"{name}/status")])
    for row in rows:
        *network, station = str(picks.stations.code[picks.station[row]]).split(".")[:2]
        event.picks.append(
            qml.Pick(
                resource_id=f"{name}/pick/{row}",
                time=UTCDateTime(picks.events.time[index] + picks.time_s[row]),
                time_errors={"uncertainty": picks.weight[row] ** -0.5 if picks.weight[row] else None},
                waveform_id=qml.WaveformStreamID("".join(network), station),
                phase_hint=PHASES[picks.phase[row]],
            )
        )
    if not locations.located[index]:
        return event
    east, north, down = np.sqrt(locations.covariance_km2[index].diagonal().clip(0))
    axes, azimuths, plunges = ellipsoid
    origin = qml.Origin(
        resource_id=f"{name}/origin",
        time=UTCDateTime(locations.time[index]),
        time_errors={"uncertainty": locations.time_error_s[index]},
        latitude=locations.latitude[index],
        latitude_errors={"uncertainty": north / KM_PER_DEGREE},
        longitude=locations.longitude[index],
        longitude_errors={
            "uncertainty": east / KM_PER_DEGREE / np.cos(np.radians(locations.latitude[index]))
        },
        depth=1000 * locations.depth_km[index],
        depth_errors={"uncertainty": 1000 * down},
        quality=qml.OriginQuality(
            used_phase_count=int(locations.used[index]),
            standard_error=locations.rms_s[index],
            azimuthal_gap=locations.gap_deg[index],
            minimum_distance=locations.nearest_km[index] / KM_PER_DEGREE,
        ),
        origin_uncertainty=qml.OriginUncertainty(
            preferred_description="confidence ellipsoid",
            confidence_level=_ONE_SIGMA_IN_3D,
            confidence_ellipsoid=qml.ConfidenceEllipsoid(
                *(1000 * axes[[0, 2, 1]]), plunges[0], azimuths[0], _rotation(azimuths, plunges)
            ),
        ),
    )
    for row, pick in zip(rows, event.picks, strict=True):
        fields = {
            "pick_id": pick.resource_id,
            "phase": pick.phase_hint,
            "time_residual": locations.residual_s[row],
        }
        origin.arrivals.append(
            qml.Arrival(
                resource_id=f"{name}/arrival/{row}", time_weight=float(picks.weight[row] > 0), **fields
            )
        )
    event.origins, event.preferred_origin_id = [origin], origin.resource_id
    return event


def _rotation(azimuths: Any, plunges: Any) -> float:
    """The angle about the major axis from the level direction on its right to the minor axis, downwards."""
    turn, (major, _, minor) = np.radians(azimuths[2] - azimuths[0]), np.radians(plunges)
    beneath = np.sin(minor) * np.cos(major) - np.cos(minor) * np.cos(turn) * np.sin(major)
    return float(np.degrees(np.arctan2(beneath, np.cos(minor) * np.sin(turn))) % 180)
