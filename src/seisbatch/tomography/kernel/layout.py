"""What the kernels are given."""

from typing import NamedTuple

from seisbatch.arrays import Array, Floats, Integers

UNREACHED = 1e4
"""What a field holds where no wave has come yet."""

X, Y, Z, SIN_X, COS_X, SIN_Y, COS_Y, STRETCH = range(8)
"""The columns of an array of points. `STRETCH` is the local radius of the ellipsoid over the sphere's."""

TIME, BY_X, BY_Y, BY_Z, SLOWNESS, DISTANCE, AZIMUTH_X, AZIMUTH_Y = range(8)
"""The rows of an array of arrivals: the time, its slopes at the source, the horizontal slowness, and the
distance and direction to the station."""


class Blocks(NamedTuple):
    """A `BlockModel`, flattened.

    Attributes:
        tops: With one more, for the base of the last layer, far down.
        x_edges, y_edges: Of all layers in a row, each layer's from its entry in `x_starts` or `y_starts`.
        slowness: Shape (phases, cells).
        squeeze: Each layer's flattened slowness over its true one.
        layered: 1 if every layer is uniform.
    """

    tops: Floats
    x_starts: Integers
    x_edges: Floats
    y_starts: Integers
    y_edges: Floats
    cell_starts: Integers
    groups: Integers
    slowness: Floats
    squeeze: Floats
    layered: int


class Rays(NamedTuple):
    """Each ray's source and station, as rows of the two arrays of points, and its phase."""

    sources: Floats
    stations: Floats
    source: Integers
    station: Integers
    phase: Integers


class Lengths(NamedTuple):
    """Room for the rows of a sparse matrix: the slope of each time by the true slowness of each block.

    `cursor` holds the entries so far, the start of the present row, and the number of rays done. Tracing
    stops when the room is full. With no room at all, nothing is noted. `corners` is empty, or has room for
    the part of the distance, and the depth, at the end of each straight piece of each layered ray.
    """

    ends: Integers
    blocks: Array
    values: Floats
    cursor: Integers
    corners: Floats


class Grid(NamedTuple):
    """The nodes of time fields. A field holds time over straight distance, with axes (z, y, x)."""

    x: Floats
    y: Floats
    z: Floats
    cos_y: Floats
