"""An optical fibre, as the points and weights that average the strain along each gauge."""

from typing import Any

import numpy as np
from numpy.polynomial import legendre
from numpy.typing import ArrayLike

from seisbatch.arrays import LARGEST, Floats, require_positive
from seisbatch.errors import FieldError

MAX_CHANNELS = 1_000_000

# The strain on a panel is the polynomial through its values at these points between −1 and 1.
_NODES = legendre.leggauss(5)[0]
_INTEGRALS = legendre.legint(np.linalg.inv(legendre.legvander(_NODES, len(_NODES) - 1)))


def places(field: str, rows: ArrayLike, depths_km: Floats) -> Floats:
    """Checked rows of north, east and depth in km. The depth may be left out if a library has one."""
    try:
        table = np.array(rows, dtype=np.float64, ndmin=2)
    except (TypeError, ValueError):
        table = np.empty((0, 0))
    if table.shape[1:] == (2,) and len(depths_km) == 1:
        table = np.column_stack([table, np.full(len(table), depths_km[0])])
    if table.shape[1:] != (3,) or not table.size or not (abs(table) <= LARGEST).all():
        raise FieldError(
            field,
            "give rows of north, east and depth in km; the depth may be left out if the library has only one",
        )
    return table


class Fibre:
    """Straight runs between the points of a path, with a channel wherever a whole gauge fits.

    Attributes:
        along_km: [channel]: the middle of each gauge, from the first point.
    """

    def __init__(self, path_km: Floats, gauge_length_m: float, channel_spacing_m: float) -> None:
        require_positive("channel_spacing_m", channel_spacing_m)
        self._path = path_km[np.append(True, np.diff(path_km, axis=0).any(axis=1))]
        if len(self._path) < 2:
            raise FieldError("path_km", "a fibre needs two different points or more; add one")
        runs = np.diff(self._path, axis=0)
        self._corners = np.append(0, np.cumsum(np.linalg.norm(runs, axis=1)))
        self._directions = runs / np.linalg.norm(runs, axis=1, keepdims=True)
        self.gauge_length_m, self.length_km = float(gauge_length_m), float(self._corners[-1])
        length_m = 1000 * self.length_km
        if not 0 <= gauge_length_m <= length_m * (1 + 1e-9):
            problem = f"{gauge_length_m:g} m cannot be used; give 0 to the fibre's {length_m:g} m"
            raise FieldError("gauge_length_m", problem)
        count = int(max(length_m - gauge_length_m, 0) / channel_spacing_m + 1e-6) + 1
        if count > MAX_CHANNELS:
            problem = f"that makes {count:,} channels, and the limit is {MAX_CHANNELS:,}; widen it"
            raise FieldError("channel_spacing_m", problem)
        self.along_km = (0.5 * gauge_length_m + channel_spacing_m * np.arange(count)) / 1000

    def places_km(self, along_km: Floats) -> Floats:
        return np.column_stack([np.interp(along_km, self._corners, axis) for axis in self._path.T])

    def directions(self, along_km: Floats) -> Floats:
        return self._directions[np.searchsorted(self._corners[1:-1], along_km, side="right")]

    def quadrature(self, channels: slice, interfaces_km: Floats, longest_km: float) -> tuple[Floats, Any]:
        """Points along the fibre, and the sparse matrix [channel, point] that averages over each gauge.

        The fibre is cut into panels of at most `longest_km`, which end where the strain jumps: at corners
        and interfaces. So the points are as few as the field allows, however dense the channels.
        """
        from scipy.sparse import csr_array, eye_array

        middles, gauge = self.along_km[channels], self.gauge_length_m / 1000
        if not gauge:
            return middles, eye_array(len(middles))
        begins, ends = middles - gauge / 2, middles + gauge / 2
        edges = self._panel_edges(interfaces_km, longest_km, begins[0], ends[-1])
        first = np.searchsorted(edges[1:-1], begins, side="right")
        counts = np.searchsorted(edges[1:-1], ends) + 1 - first
        channel = np.repeat(np.arange(len(middles)), counts)
        panel = np.concatenate([start + np.arange(count) for start, count in zip(first, counts, strict=True)])
        centres, halves = 0.5 * (edges[1:] + edges[:-1]), 0.5 * np.diff(edges)
        lower, upper = (
            legendre.legval(((end[channel] - centres[panel]) / halves[panel]).clip(-1, 1), _INTEGRALS)
            for end in (begins, ends)
        )
        used, column = np.unique(panel, return_inverse=True)
        columns = len(_NODES) * column + np.arange(len(_NODES))[:, None]
        weights = (upper - lower) * halves[panel] / gauge
        points = centres[used, None] + halves[used, None] * _NODES
        return points.ravel(), csr_array((weights.ravel(), (np.tile(channel, len(_NODES)), columns.ravel())))

    def _panel_edges(self, interfaces_km: Floats, longest_km: float, begin: float, end: float) -> Floats:
        with np.errstate(divide="ignore", invalid="ignore"):
            reach = (interfaces_km[:, None] - self._path[:-1, 2]) / self._directions[:, 2]
        crossings = (self._corners[:-1] + reach)[(reach > 0) & (reach < np.diff(self._corners))]
        steps = longest_km * np.arange(np.floor(begin / longest_km), end / longest_km + 1)
        edges = np.concatenate([self._corners, crossings, steps.clip(0, self.length_km)])
        return np.unique(edges.round(9))
