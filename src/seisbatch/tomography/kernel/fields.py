"""Times and rays from the fields of the stations."""

from seisbatch.arrays import Array, Floats, Integers
from seisbatch.compiled.lanes import inlined, root
from seisbatch.tomography.kernel.layout import (
    BY_X,
    BY_Y,
    BY_Z,
    COS_Y,
    TIME,
    Blocks,
    Grid,
    Lengths,
    Rays,
    X,
    Y,
    Z,
)
from seisbatch.tomography.kernel.segments import end_row, interval, note_step, slowness_at

_STEP = 0.5  # of a cell, at most, along each axis
_STEPS_PER_NODE = 12  # A ray that is not home by then goes straight there.
_HAIR_KM = 1e-6
_GRAZING = 0.98


@inlined
def add_delays(
    grid: Grid, fields: Array, references: Array, field_of: Integers, rays: Rays, arrivals: Floats
) -> None:
    """Add to arrivals in the reference model what the fields say that the blocks change."""
    for ray in range(len(rays.phase)):
        source, station = rays.sources[rays.source[ray]], rays.stations[rays.station[ray]]
        field, at = field_of[rays.station[ray], rays.phase[ray]], (source[X], source[Y], source[Z])
        place = _place(grid, at)
        ours, theirs = _time(fields[field], place, at, station), _time(references[field], place, at, station)
        arrivals[TIME, ray] += ours[0] - theirs[0]
        arrivals[BY_X, ray] += ours[1] - theirs[1]
        arrivals[BY_Y, ray] += ours[2] - theirs[2]
        arrivals[BY_Z, ray] += ours[3] - theirs[3]


@inlined
def descend(
    grid: Grid, fields: Array, field_of: Integers, blocks: Blocks, rays: Rays, lengths: Lengths
) -> None:
    """Follow the steepest descent of time from source to station, from ray `lengths.cursor[2]` on."""
    for ray in range(lengths.cursor[2], len(rays.phase)):
        source, station, phase = (
            rays.sources[rays.source[ray]],
            rays.stations[rays.station[ray]],
            rays.phase[ray],
        )
        field, (x, y, z) = fields[field_of[rays.station[ray], phase]], (source[X], source[Y], source[Z])
        crossed = 0.0  # the slope in depth on the far side of a face that was just crossed
        for _ in range(_STEPS_PER_NODE * (len(grid.x) + len(grid.y) + len(grid.z))):
            place = _place(grid, (x, y, z))
            (_, _, hx), (j, _, hy), (k, _, hz) = place
            if (
                abs(station[X] - x) < _STEP * hx
                and abs(station[Y] - y) < _STEP * hy
                and abs(station[Z] - z) < _STEP * hz
            ):
                break
            _, by_x, by_y, by_z = _time(field, place, (x, y, z), station)
            by_x /= grid.cos_y[j] ** 2
            if by_z * crossed < 0:
                # Both sides lead to the face: a head wave, which runs on the faster side, where the slope is
                # less.
                z += 2 * _HAIR_KM * (1 if crossed > 0 else -1) * (abs(crossed) < abs(by_z))
                by_z = 0.0
            elif _runs_along_face(blocks, phase, (x, y, z), by_z, (by_x * grid.cos_y[j]) ** 2 + by_y**2):
                by_z = 0.0
            by_z *= k > 0 or by_z < 0 or z > grid.z[0] + _HAIR_KM
            scale = -_STEP / max(abs(by_x) / hx, abs(by_y) / hy, abs(by_z) / hz, 1e-30)
            to_face = (grid.z[k] - _HAIR_KM * (k > 0) if by_z > 0 else grid.z[k + 1] + _HAIR_KM) - z
            crossed = by_z * (abs(scale * by_z) > abs(to_face) and z < grid.z[-1])
            # A ray stops on the near side of a face first, where it may turn out to be a head wave.
            if crossed and abs(to_face) > 3 * _HAIR_KM:
                to_face, crossed = to_face + 2 * _HAIR_KM * (1 if by_z > 0 else -1), 0.0
                scale = to_face / by_z
            scale = to_face / by_z if crossed else scale
            note_step(
                blocks, phase, (x, y, z), (scale * by_x, scale * by_y, scale * by_z), grid.cos_y[j], lengths
            )
            x, y, z = x + scale * by_x, y + scale * by_y, z + scale * by_z
        note_step(
            blocks,
            phase,
            (x, y, z),
            (station[X] - x, station[Y] - y, station[Z] - z),
            station[COS_Y],
            lengths,
        )
        if not end_row(lengths, ray):
            return


@inlined
def _runs_along_face(
    blocks: Blocks, phase: int, at: tuple[float, float, float], by_z: float, level: float
) -> bool:
    """Whether a ray is a head wave that would leave its layer too soon, as the grid blurs the slower side.

    `level` is the square of the horizontal slope of time.
    """
    x, y, z = at
    beyond = z - 3 * _HAIR_KM * (1 if by_z > 0 else -1)
    layer, other = (
        interval(blocks.tops, 0, len(blocks.tops), z),
        interval(blocks.tops, 0, len(blocks.tops), beyond),
    )
    if layer == other:
        return False
    here = slowness_at(blocks, layer, phase, x, y)
    return level > (_GRAZING * here) ** 2 and _GRAZING * slowness_at(blocks, other, phase, x, y) > here


@inlined
def _along_axis(nodes: Floats, value: float) -> tuple[int, float, float]:
    """The cell, how far through it the value lies, and its width."""
    index = interval(nodes, 0, len(nodes), value)
    width = nodes[index + 1] - nodes[index]
    return index, (value - nodes[index]) / width, width


@inlined
def _place(grid: Grid, at: tuple[float, float, float]) -> tuple[tuple[int, float, float], ...]:
    return _along_axis(grid.x, at[0]), _along_axis(grid.y, at[1]), _along_axis(grid.z, at[2])


@inlined
def _blend(low: float, high: float, along: float, width: float) -> tuple[float, float]:
    """The value between two nodes, and its slope. Beyond the grid, the value at its edge holds."""
    return low + min(max(along, 0.0), 1.0) * (high - low), (high - low) / width * (0 <= along <= 1)


@inlined
def _in_plane(plane: Array, place: tuple[tuple[int, float, float], ...]) -> tuple[float, float, float]:
    (i, u, hx), (j, v, hy) = place[0], place[1]
    near = _blend(1.0 * plane[j, i], 1.0 * plane[j, i + 1], u, hx)
    far = _blend(1.0 * plane[j + 1, i], 1.0 * plane[j + 1, i + 1], u, hx)
    value, by_y = _blend(near[0], far[0], v, hy)
    return value, _blend(near[1], far[1], v, hy)[0], by_y


@inlined
def _time(
    field: Array, place: tuple[tuple[int, float, float], ...], at: tuple[float, float, float], station: Floats
) -> tuple[float, float, float, float]:
    """The time at a point, and its slopes."""
    k, w, hz = place[2]
    upper, lower = _in_plane(field[k], place), _in_plane(field[k + 1], place)
    tau, by_z = _blend(upper[0], lower[0], w, hz)
    by_x, by_y = _blend(upper[1], lower[1], w, hz)[0], _blend(upper[2], lower[2], w, hz)[0]
    dx, dy, dz = (at[0] - station[X]) * station[COS_Y], at[1] - station[Y], at[2] - station[Z]
    straight = root(dx**2 + dy**2 + dz**2 + 1e-12)
    rate = tau / straight
    return (
        tau * straight,
        rate * dx * station[COS_Y] + straight * by_x,
        rate * dy + straight * by_y,
        rate * dz + straight * by_z,
    )
