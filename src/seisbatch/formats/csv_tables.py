"""Locations and tomographies as CSV. The tables of events, picks and stations read back as a job's inputs."""

import csv
import io
from collections.abc import Iterator, Mapping

import numpy as np

from seisbatch.arrays import Array, Floats
from seisbatch.tomography.picks import KINDS, PHASES
from seisbatch.tomography.problem import Tomogram
from seisbatch.tomography.quality import Locations

_CHUNK_ROWS = 20_000


def csv_lines(columns: Mapping[str, Array]) -> Iterator[str]:
    yield ",".join(columns) + "\n"
    for start in range(0, len(next(iter(columns.values()))), _CHUNK_ROWS):
        text, parts = (
            io.StringIO(),
            (_cells(values[start : start + _CHUNK_ROWS]) for values in columns.values()),
        )
        csv.writer(text, lineterminator="\n").writerows(zip(*parts, strict=True))
        yield text.getvalue()


def _cells(values: Array) -> list[object]:
    """What is not known is blank."""
    return (
        [f"{value:.9g}" if value == value else "" for value in values.tolist()]
        if values.dtype.kind == "f"
        else values.tolist()
    )


def _dates(times: Floats) -> Array:
    return np.datetime_as_string(np.round(times * 1e6).astype("datetime64[us]"))


def events(locations: Locations) -> Iterator[str]:
    table, (axes, azimuths, plunges) = locations.picks.events, locations.ellipsoids()
    columns = {"event_id": table.name, "time": _dates(locations.time)}
    columns |= {name: getattr(locations, name) for name in ("latitude", "longitude", "depth_km")}
    columns |= {"kind": np.array(KINDS)[table.kind], "status": locations.reasons}
    measures = (
        "grade",
        "used",
        "rms_s",
        "mean_residual_s",
        "mean_weight",
        "condition",
        "nearest_km",
        "gap_deg",
        "last_step_km",
        "time_error_s",
    )
    columns |= {name: getattr(locations, name) for name in measures}
    errors = np.sqrt(np.einsum("eii->ie", locations.covariance_km2).clip(0))
    for index, (direction, axis) in enumerate(
        zip(("east", "north", "down"), ("major", "middle", "minor"), strict=True)
    ):
        columns |= {
            f"shift_{direction}_km": locations.shift_km[:, index],
            f"error_{direction}_km": errors[index],
        }
        columns |= {
            f"{axis}_km": axes[:, index],
            f"{axis}_azimuth_deg": azimuths[:, index],
            f"{axis}_plunge_deg": plunges[:, index],
        }
    return csv_lines(columns)


def picks(locations: Locations) -> Iterator[str]:
    given = locations.picks
    columns = {
        "event_id": given.events.name[given.event],
        "station": given.stations.code[given.station],
        "phase": np.array(list(PHASES))[given.phase],
        "time": _dates(given.events.time[given.event] + given.time_s),
        "sigma_s": np.where(given.weight > 0, given.weight, np.nan) ** -0.5,
        "weight": (given.weight > 0).astype(int),
        "residual_s": locations.residual_s,
    }
    return csv_lines(columns)


def stations(result: Tomogram) -> Iterator[str]:
    """The corrections hold the terms that were solved for, so that a later job starts from them."""
    table = result.locations.picks.stations
    corrections = table.corrections_s + result.station_terms_s
    columns = {
        "name": table.code,
        "latitude": table.latitude,
        "longitude": table.longitude,
        "depth_km": table.depth_km,
    }
    columns |= {
        "p_correction_s": corrections[:, 0],
        "s_correction_s": corrections[:, 1],
        "sediment_km": table.sediment_km,
    }
    return csv_lines(
        columns | {"sediment_vp": table.sediment_km_s[:, 0], "sediment_vs": table.sediment_km_s[:, 1]}
    )


def cells(result: Tomogram) -> Iterator[str]:
    model = result.model
    x, y, depth = model.cell_centres()
    latitude, longitude = result.locations.frame.to_geographic(x, y)
    columns = {"layer": model.cell_layers + 1, "block": model.groups, "x_km": x, "y_km": y, "depth_km": depth}
    columns |= {"latitude": latitude, "longitude": longitude}
    return csv_lines(
        columns | {name: values[model.groups] for name, values in result.block_columns().items()}
    )
