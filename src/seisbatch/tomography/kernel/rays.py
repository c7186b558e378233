"""The rays of SPHYPIT90: found in the mean layers along their way, and timed through the blocks."""

from seisbatch.arrays import Floats
from seisbatch.compiled.lanes import inlined, root
from seisbatch.earth.flattening import EARTH_RADIUS_KM
from seisbatch.earth.kernel.layered import DIRECT, first_arrival, thickness
from seisbatch.earth.kernel.layout import Slownesses
from seisbatch.tomography.kernel.layout import (
    AZIMUTH_X,
    AZIMUTH_Y,
    BY_X,
    BY_Y,
    BY_Z,
    COS_X,
    COS_Y,
    DISTANCE,
    SIN_X,
    SIN_Y,
    SLOWNESS,
    STRETCH,
    TIME,
    Blocks,
    Lengths,
    Rays,
    X,
    Y,
    Z,
)
from seisbatch.tomography.kernel.segments import cross_layer, end_row, interval, slowness_at

_STRAIGHT_KM = 100.0  # Over this, a great circle 1000 km from the centre bends by 30 m.


@inlined
def trace(blocks: Blocks, rays: Rays, room: Floats, arrivals: Floats, lengths: Lengths) -> None:
    """Fill in the arrivals from ray `lengths.cursor[2]` on. `room` has two rows of a number a layer."""
    tops, slowness = blocks.tops, room[1]
    waves = Slownesses(slowness, room[:0])
    for ray in range(lengths.cursor[2], len(rays.phase)):
        source, station, phase = (
            rays.sources[rays.source[ray]],
            rays.stations[rays.station[ray]],
            rays.phase[ray],
        )
        angle, towards_x, towards_y = _great_circle(source, station)
        stretch = (source[STRETCH] + station[STRETCH]) / 2
        distance, track = EARTH_RADIUS_KM * stretch * angle, _track(source, station)
        for layer in range(len(slowness)):
            if blocks.layered:
                slowness[layer] = blocks.slowness[phase, blocks.cell_starts[layer]]
            else:
                slowness[layer] = _along(blocks, layer, phase, track, 0.0, distance, distance, 0.0, lengths)
        upper, lower = min(source[Z], station[Z]), max(source[Z], station[Z])
        first, last = interval(tops, 0, len(tops), upper), interval(tops, 0, len(tops), lower)
        time, p, refractor = first_arrival(tops, waves, (upper, lower, first, last), distance, room[0])
        turn = station[Z] if refractor == DIRECT else tops[refractor + (tops[refractor] < lower)]
        layer = interval(tops, 0, len(tops), source[Z] if turn >= source[Z] else source[Z] - 1e-9)
        vertical = root(max(slowness[layer] ** 2 - p**2, 0.0))
        here = 1.0
        if len(lengths.blocks) or len(lengths.corners) or not blocks.layered:
            time = _time(
                blocks, phase, track, (source[Z], turn, station[Z]), slowness, p, refractor, distance, lengths
            )
            here = slowness_at(blocks, layer, phase, source[X], source[Y]) / slowness[layer]
        arrivals[TIME, ray], arrivals[SLOWNESS, ray], arrivals[DISTANCE, ray] = time, p, distance
        arrivals[BY_X, ray] = -here * p * towards_x * stretch * source[COS_Y]
        arrivals[BY_Y, ray] = -here * p * towards_y * stretch
        arrivals[BY_Z, ray] = here * (-vertical if turn >= source[Z] else vertical)
        arrivals[AZIMUTH_X, ray], arrivals[AZIMUTH_Y, ray] = towards_x, towards_y
        if not end_row(lengths, ray):
            return


@inlined
def _great_circle(a: Floats, b: Floats) -> tuple[float, float, float]:
    """The angle from a to b, by a series that holds to 1e-8 at 30°, and the direction in which b lies."""
    sin_turn, cos_turn = b[SIN_X] * a[COS_X] - b[COS_X] * a[SIN_X], b[COS_X] * a[COS_X] + b[SIN_X] * a[SIN_X]
    east, north = b[COS_Y] * sin_turn, a[COS_Y] * b[SIN_Y] - a[SIN_Y] * b[COS_Y] * cos_turn
    sin, cos = root(east**2 + north**2), a[SIN_Y] * b[SIN_Y] + a[COS_Y] * b[COS_Y] * cos_turn
    half_chord = root(sin**2 + (1 - cos) ** 2) / 2
    s = half_chord**2
    angle = (
        2
        * half_chord
        * (1 + s * (1 / 6 + s * (3 / 40 + s * (15 / 336 + s * (105 / 3456 + s * 945 / 42240)))))
    )
    return angle, east / max(sin, 1e-30), north / max(sin, 1e-30)


@inlined
def _track(a: Floats, b: Floats) -> tuple[float, float, float, float, float, float]:
    """The great circle as a parabola in x and y: its start, its chord, and four times its bow."""
    dx, dy, sin, cos = b[X] - a[X], b[Y] - a[Y], (a[SIN_Y] + b[SIN_Y]) / 2, (a[COS_Y] + b[COS_Y]) / 2
    return (
        a[X],
        a[Y],
        dx,
        dy,
        -sin / cos * dx * dy / EARTH_RADIUS_KM,
        sin * cos * dx**2 / (2 * EARTH_RADIUS_KM),
    )


@inlined
def _along(
    blocks: Blocks,
    layer: int,
    phase: int,
    track: tuple[float, ...],
    begin: float,
    end: float,
    distance: float,
    length: float,
    lengths: Lengths,
) -> float:
    """The mean slowness of a layer between two distances along the track."""
    x, y, dx, dy, bow_x, bow_y = track
    pieces, mean = 1 + int(min((end - begin) / _STRAIGHT_KM, 400.0)), 0.0
    step = (end - begin) / max(distance, 1e-12) / pieces
    for piece in range(pieces):
        f = begin / max(distance, 1e-12) + piece * step
        g = f + step
        ends = (
            x + f * (dx + (1 - f) * bow_x),
            y + f * (dy + (1 - f) * bow_y),
            x + g * (dx + (1 - g) * bow_x),
            y + g * (dy + (1 - g) * bow_y),
        )
        mean += cross_layer(blocks, layer, phase, ends, length / pieces, lengths)
    return mean / pieces


@inlined
def _time(
    blocks: Blocks,
    phase: int,
    track: tuple[float, ...],
    depths: tuple[float, float, float],
    slowness: Floats,
    p: float,
    refractor: int,
    distance: float,
    lengths: Lengths,
) -> float:
    """Time the legs from the source to the turning depth, along the refractor, and on to the station."""
    tops, (source, turn, station) = blocks.tops, depths
    # The flattest stretch takes up what the others leave of the distance, as its own offset is ill-
    # conditioned.
    flattest, left = refractor, distance
    if refractor == DIRECT:
        flattest = interval(tops, 0, len(tops), min(source, turn))
        for layer in range(flattest, len(slowness)):
            if (
                thickness(tops, layer, min(source, turn), max(source, turn)) > 0
                and slowness[layer] < slowness[flattest]
            ):
                flattest = layer
    for layer in range(len(slowness)):
        height = thickness(tops, layer, min(source, turn), max(source, turn)) + thickness(
            tops, layer, min(station, turn), max(station, turn)
        )
        if height > 0 and layer != flattest:
            left -= height * p / root(max(slowness[layer] ** 2 - p**2, 1e-30))
    time, reached, left, pieces = 0.0, 0.0, max(left, 0.0), 0
    for leg in range(3):
        start, end = (source, turn) if leg == 0 else (turn, turn) if leg == 1 else (turn, station)
        first, last = interval(tops, 0, len(tops), start), interval(tops, 0, len(tops), end)
        if leg == 1:
            first = last = refractor
        for step in range(abs(last - first) + 1 if leg == 0 or refractor != DIRECT else 0):
            layer = first + step if last > first else first - step
            height = thickness(tops, layer, min(start, end), max(start, end))
            offset = height * p / root(max(slowness[layer] ** 2 - p**2, 1e-30))
            if layer == flattest and (leg == 1 or refractor == DIRECT):
                offset = left
            if height > 0 or offset > 0:
                length = root(height**2 + offset**2)
                time += length * _along(
                    blocks, layer, phase, track, reached, reached + offset, distance, length, lengths
                )
                reached += offset
                if len(lengths.corners):
                    depth = min(tops[layer + 1], end) if end > start else max(tops[layer], end)
                    lengths.corners[lengths.cursor[2], pieces, 0] = reached / max(distance, 1e-12)
                    lengths.corners[lengths.cursor[2], pieces, 1], pieces = (
                        end if leg == 1 else depth,
                        pieces + 1,
                    )
    return time
