"""The HDF5 layout of locations. A dataset is named as its attribute is."""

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

LAYOUT = """
- locations/: What was found
  - status [event]: See [above](#the-result)
    - @meanings: the reasons
  - time [event]: The origin time
  - latitude longitude depth_km [event]: The hypocentre
  - steps last_step_km [event]: The steps taken, and the largest component of the last
  - shift_km [event, 3]: The move from the catalogue: east, north, down
  - used mean_weight [event]: How many picks count, and their mean weight
  - rms_s mean_residual_s [event]: Their weighted misfit
  - nearest_km gap_deg [event]: The nearest station in use, and the widest sector without one
  - condition [event]: The largest singular value of the weighted derivatives over the smallest
  - covariance_km2 [event, 3, 3]: From the picks' errors, scaled up if χ² per degree of freedom is above 1
  - time_error_s [event]: Likewise
  - grade [event]: 1, plus one for each test that fails
  - residual_s weight [pick]: Observed less computed, and the weight after the cutoffs
- events/: As they were read
  - name [event]: As its file has it
  - time [event]: The origin time, or the first pick's if that is not known
  - latitude longitude depth_km [event]: NaN if it has no place
  - kind [event]: 0 local, 1 shot, 2 teleseism
    - @meanings: those names
  - relative [event]: Whether its picks are residuals
- picks/: Sorted by event
  - event station [pick]: Rows of those tables, from 0
  - phase [pick]: 0 P, 1 S
  - time_s [pick]: After its event's time
    - @after: the path of those times
  - weight [pick]: 1/σ²
- stations/: Pairs are for P and S
  - code [station]: Its name
  - latitude longitude depth_km [station]: The sensor's place
  - corrections_s [station, 2]: Added to computed times
  - sediment_km [station]: The thickness of its sediment
  - sediment_km_s [station, 2]: The speeds there
- model/: A `BlockModel`
  - @centre @rotation_deg: If it has a centre
  - tops_km [layer]: Below sea level
  - vp vs [block]: The speeds
  - groups [cell]: The block of each cell
  - shapes [layer, 2]: The numbers of cells along y and x
  - x_edges_km [x edge]: Layer after layer
  - y_edges_km [y edge]: Likewise
"""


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
