"""A field of first-arrival times for each station and phase, which by reciprocity serves every source."""

from collections.abc import Callable
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from seisbatch.arrays import Array, Floats, Integers
from seisbatch.compiled import LANES
from seisbatch.compiled.cache import Kernel, aligned_zeros
from seisbatch.earth.blocks import BlockModel
from seisbatch.earth.flattening import EARTH_RADIUS_KM, flat_depth, true_depth
from seisbatch.tomography.geometry import Geometry, flattened
from seisbatch.tomography.kernel.layout import COS_Y, UNREACHED, Grid, X, Y, Z
from seisbatch.tomography.picks import Picks

_sweep = Kernel("seisbatch.tomography.kernel.sweeping", "sweep")
_SETTLED_S = 0.003  # The round after one that changed no time by more changes next to nothing.
_MOST_ROUNDS = 12
_GROWTH = 1.3  # of the spacing from node to node, beyond the last faces
_CHOICES = [(across, 1.0, 100_000) for across in (24, 12, 8, 6, 4)]
_CHOICES += [(across, _GROWTH, 400_000) for across in (3, 2, 1)]
"""Nodes across a usual block, their growth, and the most nodes in all. The first grid that fits is taken."""

Store = Callable[[str, tuple[int, ...], Callable[[int], Array]], Array]
"""Given a name, a shape and a function for each entry of its first axis, gives the whole array in float32."""


def in_memory(_: str, shape: tuple[int, ...], compute: Callable[[int], Array]) -> Array:
    whole = np.empty(shape, np.float32)
    for index in range(shape[0]):
        whole[index] = compute(index)
    return whole


class Fields(NamedTuple):
    grid: Grid
    field_of: Integers
    current: Array
    reference: Array
    reference_model: BlockModel


class Eikonal:
    """The grid for some picks, and the fields on it. `sources` are places that it must reach."""

    def __init__(
        self, model: BlockModel, geometry: Geometry, picks: Picks, sources: Floats, spacing_km: float | None
    ) -> None:
        self._points, self.reference_model = geometry.station_points, model.layer_means()
        self.field_of = np.zeros((len(picks.stations), 2), np.int64)
        self._groups: list[tuple[int, Integers]] = []
        for phase in range(2):
            used = _by_neighbourhood(np.unique(picks.station[picks.phase == phase]), self._points[:, [X, Y]])
            self.field_of[used, phase] = LANES * len(self._groups) + np.arange(len(used))
            self._groups += [
                (phase, np.resize(used[at : at + LANES], LANES)) for at in range(0, len(used), LANES)
            ]
        places = np.vstack(
            [geometry.station_places[np.unique(picks.station)], sources[np.isfinite(sources[:, 0]), :3]]
        )
        widths = np.concatenate(
            [np.diff(edges) for edges in (*model.x_edges_km, *model.y_edges_km) if len(edges) > 2]
        )
        for across, growth, most_nodes in _CHOICES[: 1 if spacing_km else None]:
            self.grid = _grid(model, places, spacing_km or float(np.median(widths)) / across, growth)
            self.shape = (len(self._groups), LANES, len(self.grid.z), len(self.grid.y), len(self.grid.x))
            if np.prod(self.shape[2:]) <= most_nodes:
                break
        self._reference: Array | None = None

    @property
    def bytes(self) -> float:
        """Of the fields of one model."""
        return 4 * float(np.prod(self.shape, dtype=float))

    def fields(self, model: BlockModel, store: Store, name: str) -> Fields:
        if self._reference is None:
            self._reference = self._solve(self.reference_model, store, "reference")
        return Fields(
            self.grid, self.field_of, self._solve(model, store, name), self._reference, self.reference_model
        )

    def _solve(self, model: BlockModel, store: Store, name: str) -> Array:
        x, y, z = ((nodes[1:] + nodes[:-1]) / 2 for nodes in self.grid[:3])
        cells = np.pad(model.cells_at(x, y[:, None], true_depth(z)[:, None, None]), 1, "edge")
        slowness = flattened(model).slowness
        bordered = Grid(*(np.pad(nodes, 1, "reflect", reflect_type="odd") for nodes in self.grid))

        def solve_group(index: int) -> Array:
            phase, stations = self._groups[index]
            tau, change = aligned_zeros((*np.add(self.shape[2:], 2), LANES)), np.zeros(LANES)
            tau += UNREACHED
            arguments = (
                bordered,
                slowness[phase][cells],
                self._points[stations].T[[X, Y, Z, COS_Y]],
                tau,
                np.full(tau.size // LANES, 255, np.uint8),
                aligned_zeros((len(bordered.x), 3 * LANES)),
                change,
            )
            for _ in range(_MOST_ROUNDS):
                _sweep(*arguments)
                if change.max() < _SETTLED_S:
                    break
            return np.moveaxis(tau[1:-1, 1:-1, 1:-1], -1, 0).astype(np.float32, order="C")

        return store(name, self.shape, solve_group).reshape(-1, *self.shape[2:])


def _by_neighbourhood(stations: Integers, places: Floats) -> Integers:
    """In an order that gives each vector stations close together, whose waves need the same sweeps."""
    if len(stations) <= LANES:
        return stations
    widest = np.ptp(places[stations], axis=0).argmax()
    ordered = stations[np.argsort(places[stations, widest], kind="stable")]
    halves = np.split(ordered, [LANES * -(-len(stations) // (2 * LANES))])
    return np.concatenate([_by_neighbourhood(half, places) for half in halves])


def _grid(model: BlockModel, places: Floats, spacing: float, growth: float) -> Grid:
    """Nodes lie on the faces of the blocks, so that each cell is uniform."""
    low, high = places.min(axis=0), places.max(axis=0)
    span = float(np.hypot(*(high - low)[:2]))
    margin = 2 * spacing + 0.05 * span
    x, y = (
        _axis(
            np.unique(np.concatenate([edges[1:-1] for edges in layers])),
            low[axis] - margin,
            high[axis] + margin,
            spacing,
            growth,
        )
        for axis, layers in enumerate((model.x_edges_km, model.y_edges_km))
    )
    # Rays dive by up to about a third of their length, and not far into a layer that has no base.
    base = max(high[2] + margin, min(high[2] + span / 3, model.tops_km[-1] + spacing))
    # Layers are thin beside the width of a block, and rays cross them obliquely.
    z = flat_depth(_axis(model.tops_km, model.tops_km[0], base, 0.7 * spacing, growth, closest=0))
    return Grid(x, y, z, np.cos(y / EARTH_RADIUS_KM))


def _axis(
    faces: Floats, low: float, high: float, spacing: float, growth: float, closest: float = 0.25
) -> Floats:
    """From `low` to `high`, through the faces that are not closer together than a part of the spacing."""
    kept: list[float] = []
    for face in faces[(faces >= low) & (faces <= high)].tolist() or [(low + high) / 2]:
        if not kept or face - kept[-1] > closest * spacing:
            kept.append(face)
    inner = [np.linspace(a, b, int(np.ceil((b - a) / spacing - 1e-6)) + 1)[1:] for a, b in pairwise(kept)]
    count = int((high - low) / spacing) + 1
    steps = np.cumsum(spacing * growth ** (np.arange(count) - 3).clip(0, 100))
    before, after = (
        steps[: np.searchsorted(steps, reach) + (reach > 0)] for reach in (kept[0] - low, high - kept[-1])
    )
    return np.concatenate([kept[0] - before[::-1], kept[:1], *inner, kept[-1] + after])
