"""A job's model: layers, or a tomography's result, and the table [blocks] that divides it."""

import logging
from pathlib import Path
from typing import Any

import numpy as np

from seisbatch.arrays import Floats, physical_vector, require_positive
from seisbatch.earth.blocks import MAX_CELLS, BlockModel
from seisbatch.earth.frame import Frame
from seisbatch.errors import FieldError
from seisbatch.formats.picks.layers import read_layers
from seisbatch.formats.sphypit.model import read_blocks, read_slowness, regrouped
from seisbatch.jobs.api import open_with_kind
from seisbatch.jobs.jobfile import JobFile
from seisbatch.jobs.tomlfile import Table
from seisbatch.jobs.values import listed_values
from seisbatch.tomography.picks import Picks

log = logging.getLogger(__name__)


class BlockKeys(Table):
    centre: list[float] | None = None
    """Latitude and longitude of x = y = 0. Edges and `file` require it. Default: the stations' middle."""
    rotation_deg: float = 0.0
    """x is east and y north, before they are turned anticlockwise by this."""
    tops_km: Any = None
    """The layers: a list, a range `{start, stop, step}` or a file. Default: the model's."""
    size_km: float | None = None
    """Square cells over the stations, with one to spare on each side."""
    x_edges_km: Any = None
    """Edges in the forms of `tops_km`, for all layers; or a list with a set for each layer."""
    y_edges_km: Any = None
    """The same along y."""
    file: str | None = None
    """SPHYPIT90's description of the blocks. Its scaling factors are not used, with a warning; give
    `slowness_error`."""
    groups: str | None = None
    """SPHYPIT90's reparameterisation: cells with one label are one block. Default: each cell is a block."""
    groups_span_layers: bool = False
    """Whether a label joins cells of different layers."""
    slowness: str | None = None
    """A `slowfile` for these blocks, in s/km, in place of the model's speeds."""


def stored_model(job: JobFile, key: str, path: Path) -> BlockModel:
    kind, result = open_with_kind(path)
    if kind != "tomography":
        raise job.error(key, f"{path} is a result of kind {kind}; give one of kind tomography")
    return result.model


def is_result(path: Path) -> bool:
    with path.open("rb") as stream:
        return stream.read(4) == b"\x89HDF"


def model_of(
    job: JobFile, name: str, vp_vs: float | None, blocks: dict[str, Any] | None, picks: Picks
) -> BlockModel:
    path = job.input("model", name)
    if is_result(path) and vp_vs is not None:
        raise job.error("vp_vs", f"{path} has S speeds; remove this")
    model = stored_model(job, "model", path) if is_result(path) else read_layers(path, vp_vs)
    if blocks is None:
        return model
    keys = job.parse_table(BlockKeys, blocks, "blocks")
    with job.blaming_keys("blocks"):
        return _divided(job, model, keys, picks)


def _divided(job: JobFile, model: BlockModel, keys: BlockKeys, picks: Picks) -> BlockModel:
    """Each cell takes the speeds at its centre."""
    ways = (keys.size_km is not None) + (keys.file is not None) + (keys.x_edges_km is not None)
    if ways != 1 or (keys.x_edges_km is None) != (keys.y_edges_km is None):
        raise job.error("blocks", "give one of: size_km; x_edges_km and y_edges_km; file")
    if keys.centre is None and keys.size_km is None:
        raise FieldError("centre", "edges count from a centre; give its latitude and longitude")
    if keys.groups_span_layers and keys.groups is None:
        raise FieldError("groups_span_layers", "this says how to read groups; give that file, or remove this")
    used = np.unique(picks.station)
    sites = picks.stations.latitude[used], picks.stations.longitude[used]
    around = Frame.around(*sites)
    tops = (
        model.tops_km if keys.tops_km is None else listed_values(job, "blocks.tops_km", keys.tops_km, "depth")
    )
    layers = BlockModel(
        tops, 1, 1, centre=keys.centre or (around.latitude, around.longitude), rotation_deg=keys.rotation_deg
    )
    frame = layers.frame or around
    if keys.size_km is not None:
        x, y = (_covering(along, keys.size_km) for along in frame.to_local(*sites))
    elif keys.file is not None:
        x, y, factors = read_blocks(path := job.input("blocks.file", keys.file), len(tops))
        if (factors != 1).any():
            log.warning("%s: its scaling factors are not used; slowness_error sets the damping", path)
    else:
        x, y = (_edges(job, name, getattr(keys, name)) for name in ("x_edges_km", "y_edges_km"))
    cells = layers.replaced(vp=1, vs=1, x_edges_km=x, y_edges_km=y, groups=None)
    if keys.groups is not None:
        cells = regrouped(
            cells, job.input("blocks.groups", keys.groups), by_layer=not keys.groups_span_layers
        )
    if keys.slowness is not None:
        return read_slowness(job.input("blocks.slowness", keys.slowness), cells)
    east, north, depth = cells.cell_centres()[:, np.unique(cells.groups, return_index=True)[1]]
    old = (model.frame or frame).of_vectors(frame.vectors(east, north))
    return cells.with_slowness(model.slowness[:, model.blocks_at(*old, depth)])


def _covering(positions: Floats, size_km: float) -> Any:
    """Edges at multiples of the size, with a cell to spare beyond the stations."""
    require_positive("size_km", size_km)
    first, last = np.floor(positions.min() / size_km) - 1, np.ceil(positions.max() / size_km) + 1
    if (last - first) ** 2 > MAX_CELLS:
        raise FieldError(
            "size_km", f"{size_km:g} km makes {last - first:.3g} blocks across the network; make them larger"
        )
    return size_km * np.arange(first, last + 1)


def _edges(job: JobFile, key: str, given: Any) -> Any:
    """One set of edges, or a list with a set for each layer."""
    if isinstance(given, list) and given and all(isinstance(item, list | dict | str) for item in given):
        return [_edges(job, key, item) for item in given]
    return physical_vector(key, listed_values(job, f"blocks.{key}", given, "edge"))
