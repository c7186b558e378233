"""The HDF5 layout of locations; docs/relocation.md describes it. A dataset is named as its attribute is."""

from dataclasses import fields
from typing import Any

import numpy as np

from seisbatch.batch.results import require_version
from seisbatch.earth.blocks import BlockModel
from seisbatch.jobs.columns import read_columns, write_columns
from seisbatch.tomography.location import STATUSES
from seisbatch.tomography.picks import KINDS, Events, Picks, Stations
from seisbatch.tomography.quality import Locations

FORMAT_VERSION = 1


def names_of(kind: Any, first: int = 0) -> list[str]:
    return [field.name for field in fields(kind)[first:]]


def write_model(group: Any, model: BlockModel) -> None:
    write_columns(group, model, ("tops_km", "vp", "vs", "groups", "shapes"))
    for name in ("x_edges_km", "y_edges_km"):
        group.create_dataset(name, data=np.concatenate(getattr(model, name))).attrs["units"] = "km"
    if (frame := model.frame) is not None:
        group.attrs.update(centre=(frame.latitude, frame.longitude), rotation_deg=frame.rotation_deg)


def read_model(group: Any) -> BlockModel:
    columns = read_columns(group)
    for name, cells in zip(("y_edges_km", "x_edges_km"), columns.pop("shapes").T, strict=True):
        columns[name] = np.split(columns[name], np.cumsum(cells + 1)[:-1])
    return BlockModel(**columns, **{name: value.tolist() for name, value in group.attrs.items()})


def write_locations(file: Any, locations: Locations) -> None:
    picks = locations.picks
    for name, owner, first in (
        ("stations", picks.stations, 0),
        ("events", picks.events, 0),
        ("picks", picks, 2),
        ("locations", locations, 2),
    ):
        write_columns(file.create_group(name), owner, names_of(owner, first))
    file["events/kind"].attrs["meanings"] = KINDS
    file["locations/status"].attrs["meanings"] = STATUSES
    file["picks/weight"].attrs["units"] = "1/s^2"
    file["picks/time_s"].attrs["after"] = "events/time"
    write_model(file.create_group("model"), locations.model)


def read_locations(file: Any) -> Locations:
    picks = Picks(
        Stations(**read_columns(file["stations"])),
        Events(**read_columns(file["events"])),
        **read_columns(file["picks"]),
    )
    return Locations(picks, read_model(file["model"]), **read_columns(file["locations"]))


def read(file: Any) -> Locations:
    require_version(file, FORMAT_VERSION)
    return read_locations(file)
