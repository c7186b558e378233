"""Travel times and their derivatives, by either kind of ray."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Literal, NamedTuple

import numpy as np

from seisbatch.arrays import Floats, Integers
from seisbatch.compiled.cache import Kernel, Packed
from seisbatch.earth.blocks import BlockModel
from seisbatch.earth.flattening import speed_up, true_depth
from seisbatch.tomography.eikonal import Fields
from seisbatch.tomography.geometry import Geometry, flattened
from seisbatch.tomography.kernel import layout
from seisbatch.tomography.kernel.layout import Lengths, Rays

if TYPE_CHECKING:
    from scipy.sparse import csr_array

TracerName = Literal["eikonal", "layered"]

_trace = Kernel("seisbatch.tomography.kernel.rays", "trace")
_add_delays = Kernel("seisbatch.tomography.kernel.fields", "add_delays")
_descend = Kernel("seisbatch.tomography.kernel.fields", "descend")
_ROOM = 1 << 20  # entries of the matrix that one call of a kernel may make


class Arrivals(NamedTuple):
    """`slopes` has the rows x, y and depth of the source, and `towards` the direction of the station."""

    time_s: Floats
    slopes: Floats
    distance_km: Floats
    towards: Floats


class Tracer:
    """Rays in one model. `places` are those of the sources, and `source` says whose each ray is.

    With `fields`, the rays are true first arrivals. Their time is the exact one in a 1-D reference model,
    plus the difference between the fields of the two models, in which most of the grid's error cancels.
    """

    def __init__(
        self,
        model: BlockModel,
        geometry: Geometry,
        terms_s: Floats | float = 0.0,
        fields: Fields | None = None,
    ) -> None:
        self.model, self.geometry, self._fields = model, geometry, fields
        self._blocks = Packed(flattened(model))
        self._timed = self._blocks if fields is None else Packed(flattened(fields.reference_model))
        stations = geometry.stations
        self._delays = stations.corrections_s + terms_s
        self._sediment = 1 / np.where(stations.sediment_km_s > 0, stations.sediment_km_s, np.inf)
        self._bedrock = model.slowness[:, model.blocks_at(*geometry.station_places.T)].T

    def _rays(self, places: Floats, source: Integers, station: Integers, phase: Integers) -> Rays:
        return Rays(self.geometry.points(places), self.geometry.station_points, source, station, phase)

    def arrivals(self, places: Floats, source: Integers, station: Integers, phase: Integers) -> Arrivals:
        rays, found = self._rays(places, source, station, phase), np.empty((8, len(phase)))
        _trace(self._timed, rays, np.empty((2, len(self.model.tops_km))), found, _room(0, 0, 0))
        if (fields := self._fields) is not None:
            _add_delays(fields.grid, fields.current, fields.reference, fields.field_of, rays, found)
        found[layout.BY_Z] *= speed_up(places[:, 2])[source]
        time = found[layout.TIME] + self._delays[station, phase]
        if (thickness := self.geometry.stations.sediment_km).any():
            slow, fast = (
                np.sqrt(np.maximum(slowness[station, phase] ** 2 - found[layout.SLOWNESS] ** 2, 0))
                for slowness in (self._sediment_slowness(), self._bedrock)
            )
            time += thickness[station] * (slow - fast)
        return Arrivals(
            time, found[layout.BY_X : layout.BY_Z + 1], found[layout.DISTANCE], found[layout.AZIMUTH_X :]
        )

    def _sediment_slowness(self) -> Floats:
        """A P speed that is not given is the bedrock's, and an S speed has the bedrock's ratio to it."""
        of_p = np.where(self._sediment[:, 0] > 0, self._sediment[:, 0], self._bedrock[:, 0])
        return np.where(
            self._sediment > 0, self._sediment, self._bedrock * (of_p / self._bedrock[:, 0])[:, None]
        )

    def lengths(self, places: Floats, source: Integers, station: Integers, phase: Integers) -> "csr_array":
        """The slope of each time by the slowness of each block: those of P, then those of S."""
        rays, fields = Packed(self._rays(places, source, station, phase)), self._fields
        if fields is not None:
            return self._collect(
                phase,
                lambda room: _descend(fields.grid, fields.current, fields.field_of, self._blocks, rays, room),
            )
        scratch = np.empty((2, len(self.model.tops_km))), np.empty((8, len(phase)))
        return self._collect(phase, lambda room: _trace(self._blocks, rays, *scratch, room))

    def corners(self, places: Floats, station: Integers, phase: Integers) -> Floats:
        """Latitude, longitude and depth along layered rays: shape (rays, corners, 3), padded with NaN."""
        frame, layers, count = self.geometry.frame, len(self.model.tops_km), len(phase)
        room = _room(0, 0, 0)._replace(corners=np.full((count, 2 * layers + 1, 2), np.nan))
        _trace(
            self._blocks,
            self._rays(places, np.arange(count), station, phase),
            np.empty((2, layers)),
            np.empty((8, count)),
            room,
        )
        along = np.insert(room.corners[..., :1], 0, 0, axis=1)
        start, end = (
            frame.vectors(*ends[:, :2].T)[:, None] for ends in (places, self.geometry.station_places[station])
        )
        depths = np.column_stack([places[:, 2], true_depth(room.corners[..., 1])])
        return np.stack(
            [*frame.to_geographic(*frame.of_vectors(start + along * (end - start))), depths], axis=-1
        )

    def _collect(self, phase: Integers, trace: Callable[[Lengths], None]) -> "csr_array":
        from scipy import sparse

        blocks = len(self.model)
        parts, done, entries = [sparse.csr_array((0, 2 * blocks))], 0, _ROOM
        while done < len(phase):
            trace(room := _room(len(phase), entries, done))
            _, filled, reached = room.cursor
            ends = np.append(0, room.ends[done:reached]).astype(np.int32)
            columns = room.blocks[:filled] + (blocks * phase[done:reached]).astype(np.int32).repeat(
                np.diff(ends)
            )
            parts.append(
                sparse.csr_array((room.values[:filled], columns, ends), (reached - done, 2 * blocks))
            )
            parts[-1].sum_duplicates()
            done, entries = reached, entries * (1 + (reached == done))
        return sparse.vstack(parts, "csr")


def _room(rays: int, entries: int, done: int) -> Lengths:
    return Lengths(
        np.empty(rays, np.int64),
        np.empty(entries, np.int32),
        np.empty(entries),
        np.array([0, 0, done]),
        np.empty((0, 0, 0)),
    )
