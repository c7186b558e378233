"""The crust and mantle as layers of uniform blocks."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from seisbatch.arrays import Floats, Integers, physical_vector, require
from seisbatch.earth.frame import Frame
from seisbatch.errors import FieldError
from seisbatch.machine import require_memory

MAX_CELLS = 20_000_000

_DEEPEST_KM = 2800.0
_WIDEST_KM = 5000.0


@dataclass(frozen=True, eq=False, init=False)
class BlockModel:
    """Each layer has its own grid of cells, whose outer ones go on for ever. Without edges, the model is 1-D.

    Cells are numbered along x, then y, then layer by layer. Each is a block, unless `groups` joins some.

    Attributes:
        tops_km: Depths below sea level, increasing. The last layer has no base.
        vp, vs: km/s, for each block. They may be given for each layer instead.
        frame: Made from `centre` (latitude, longitude) and `rotation_deg`; None in a 1-D model without one.
        x_edges_km, y_edges_km: For each layer, or given once for all. x is east and y north of the centre,
            before they are turned anticlockwise by the rotation.
        groups: The block of each cell.
    """

    tops_km: Floats
    vp: Floats
    vs: Floats
    frame: Frame | None
    x_edges_km: tuple[Floats, ...]
    y_edges_km: tuple[Floats, ...]
    groups: Integers

    def __init__(
        self,
        tops_km: ArrayLike,
        vp: ArrayLike,
        vs: ArrayLike,
        *,
        centre: Sequence[float] | None = None,
        rotation_deg: float = 0.0,
        x_edges_km: Any = (-1.0, 1.0),
        y_edges_km: Any = (-1.0, 1.0),
        groups: ArrayLike | None = None,
    ) -> None:
        tops = physical_vector("tops_km", tops_km)
        in_order = np.append(True, np.diff(tops) > 0)
        require(
            "tops_km",
            tops,
            in_order,
            "the top at {} km is not below the one before; list the layers downwards",
        )
        require(
            "tops_km",
            tops,
            abs(tops) < _DEEPEST_KM,
            "the top at {} km is outside the mantle; give depths in km",
        )
        if centre is not None and len(centre) != 2:
            raise FieldError("centre", f"{list(centre)} cannot be used; give a latitude and a longitude")
        self._set(tops_km=tops, frame=None if centre is None else Frame(centre[0], centre[1], rotation_deg))
        self._set(
            x_edges_km=_edges("x_edges_km", x_edges_km, len(tops)),
            y_edges_km=_edges("y_edges_km", y_edges_km, len(tops)),
        )
        if (cells := int(self.cell_starts[-1])) > MAX_CELLS:
            raise FieldError(
                "x_edges_km", f"there are {cells:,} cells, and the limit is {MAX_CELLS:,}; make them larger"
            )
        if centre is None and cells > len(tops):
            raise FieldError(
                "centre", "the edges of blocks count from a centre; give its latitude and longitude"
            )
        self._set(groups=_groups(groups, cells))
        self._set(vp=self._speeds("vp", vp), vs=self._speeds("vs", vs))

    def _set(self, **fields: Any) -> None:
        for name, value in fields.items():
            object.__setattr__(self, name, value)

    def _speeds(self, field: str, given: ArrayLike) -> Floats:
        speeds, layers = physical_vector(field, given), len(self.tops_km)
        require(field, speeds, (speeds >= 0.01) & (speeds < 30), f"{field} is {{}}; give 0.01 to 30 km/s")
        if len(speeds) not in (1, layers, len(self)):
            raise FieldError(
                field, f"{len(speeds)} values for {layers} layers and {len(self)} blocks; give one for each"
            )
        return speeds if len(speeds) == len(self) else np.broadcast_to(speeds, layers)[self.block_layers]

    def __len__(self) -> int:
        """The number of blocks."""
        return len(self.block_layers)

    @cached_property
    def shapes(self) -> Integers:
        """Each layer's numbers of cells along y and along x."""
        return np.array(
            [(len(y) - 1, len(x) - 1) for x, y in zip(self.x_edges_km, self.y_edges_km, strict=True)]
        )

    @cached_property
    def cell_starts(self) -> Integers:
        return np.append(0, np.cumsum(self.shapes.prod(axis=1)))

    @cached_property
    def cell_layers(self) -> Integers:
        return np.arange(len(self.tops_km)).repeat(np.diff(self.cell_starts))

    @cached_property
    def block_layers(self) -> Integers:
        """The highest layer of each block."""
        return self.cell_layers[np.unique(self.groups, return_index=True)[1]]

    @property
    def slowness(self) -> Floats:
        """Of P and of S in s/km, with shape (2, blocks)."""
        return 1 / np.array([self.vp, self.vs])

    @property
    def bases_km(self) -> Floats:
        """The last layer is shown, and entered by teleseisms, as if it were as thick as the one above."""
        tops = self.tops_km
        return np.append(tops[1:], 2 * tops[-1] - tops[-2] if len(tops) > 1 else tops[0] + 50)

    def replaced(self, **changes: Any) -> "BlockModel":
        frame = self.frame
        arguments = {
            name: getattr(self, name)
            for name in ("tops_km", "vp", "vs", "x_edges_km", "y_edges_km", "groups")
        }
        if frame is not None:
            arguments |= {"centre": (frame.latitude, frame.longitude), "rotation_deg": frame.rotation_deg}
        return BlockModel(**arguments | changes)

    def with_slowness(self, slowness: Floats) -> "BlockModel":
        return self.replaced(vp=1 / slowness[0], vs=1 / slowness[1])

    def layer_means(self) -> "BlockModel":
        """The 1-D model with each layer's mean slowness."""
        means = np.add.reduceat(self.slowness[:, self.groups], self.cell_starts[:-1], axis=1) / np.diff(
            self.cell_starts
        )
        return self.replaced(
            vp=1 / means[0], vs=1 / means[1], x_edges_km=(-1, 1), y_edges_km=(-1, 1), groups=None
        )

    def is_layered(self) -> bool:
        """Whether each layer is uniform."""
        cells = self.slowness[:, self.groups]
        return bool((cells == cells[:, self.cell_starts[:-1]][:, self.cell_layers]).all())

    def in_layer(self, values: ArrayLike, layer: int) -> Any:
        """Values for each block, as a map of one layer with axes (y, x)."""
        cells = self.groups[self.cell_starts[layer] : self.cell_starts[layer + 1]]
        return np.asarray(values)[cells].reshape(self.shapes[layer])

    def cells_at(self, x_km: ArrayLike, y_km: ArrayLike, depth_km: ArrayLike) -> Integers:
        x, y, depth = np.broadcast_arrays(x_km, y_km, depth_km)
        layers, cells = np.searchsorted(self.tops_km[1:], depth, "right"), np.zeros(x.shape, np.int64)
        for layer in np.unique(layers):
            inside = layers == layer
            column = np.searchsorted(self.x_edges_km[layer][1:-1], x[inside], "right")
            row = np.searchsorted(self.y_edges_km[layer][1:-1], y[inside], "right")
            cells[inside] = self.cell_starts[layer] + row * self.shapes[layer, 1] + column
        return cells

    def blocks_at(self, x_km: ArrayLike, y_km: ArrayLike, depth_km: ArrayLike) -> Integers:
        return self.groups[self.cells_at(x_km, y_km, depth_km)]

    def common_grid(self) -> tuple[Floats, Floats, Floats, Integers]:
        """All layers' edges in x, y and depth, and the blocks between them, with axes (depth, y, x)."""
        edges = [
            np.unique(np.concatenate(layers))
            for layers in (self.x_edges_km, self.y_edges_km, (self.tops_km, self.bases_km))
        ]
        x, y, depth = ((along[1:] + along[:-1]) / 2 for along in edges)
        require_memory(
            100.0 * len(x) * len(y) * len(depth), "a grid with the edges of every layer", "export CSV instead"
        )
        return edges[0], edges[1], edges[2], self.blocks_at(x, y[:, None], depth[:, None, None])

    def cell_centres(self) -> Floats:
        """x, y and depth, with shape (3, cells)."""
        middles = (
            [(edges[1:] + edges[:-1]) / 2 for edges in pair]
            for pair in zip(self.x_edges_km, self.y_edges_km, strict=True)
        )
        across = np.concatenate([np.reshape(np.meshgrid(*pair), (2, -1)) for pair in middles], axis=1)
        return np.vstack([across, ((self.tops_km + self.bases_km) / 2)[self.cell_layers]])


def _edges(field: str, given: Any, layers: int) -> tuple[Floats, ...]:
    for_each = isinstance(given, Sequence | np.ndarray) and len(given) > 0 and np.ndim(given[0]) > 0
    lists = [physical_vector(field, edges) for edges in (given if for_each else [given])]
    if len(lists) not in (1, layers):
        raise FieldError(field, f"{len(lists)} lists of edges for {layers} layers; give one, or one for each")
    for layer, edges in enumerate(lists):
        if len(edges) < 2 or (np.diff(edges) <= 0).any() or abs(edges[1:-1]).max(initial=0) > _WIDEST_KM:
            problem = f"give two or more, increasing, and within {_WIDEST_KM:g} km of the centre"
            raise FieldError(
                field,
                f"the {len(edges)} edges from {edges[0]:g} to {edges[-1]:g} km cannot be used; {problem}",
                layer,
            )
    return tuple(lists * (layers // len(lists)))


def _groups(given: ArrayLike | None, cells: int) -> Integers:
    if given is None:
        return np.arange(cells)
    labels = np.ravel(given)
    if len(labels) != cells:
        raise FieldError("groups", f"{len(labels)} labels for {cells} cells; give one for each")
    return np.unique(labels, return_inverse=True)[1].astype(np.int64)
