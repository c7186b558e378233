"""The factored eikonal equation by fast sweeping (Fomel, Luo and Zhao, 2009), with a station in each lane.

Time is τ times the straight distance T₀, so τ is smooth at the station. Slowness belongs to cells, and a node
is updated from one of its eight at a time, which keeps interfaces sharp and lets head waves run along them.

Most visits would change nothing. So a node sleeps until a neighbour's time falls (Bak, McLaughlin and Renzi,
2010), and its equation is solved only if the time that it has is too steep for the cell.
"""

from typing import TypeAlias

from numba import uint64

from seisbatch.arrays import Array, Floats
from seisbatch.compiled import LANES
from seisbatch.compiled.lanes import (
    Real,
    absolute,
    any_below,
    broadcast,
    if_below,
    inlined,
    larger,
    load_real,
    sqrt,
    store,
)
from seisbatch.tomography.kernel.layout import UNREACHED, Grid

Stencil: TypeAlias = tuple[Real, Real]
"""p and r, such that T₀ times the slope of time along an axis is p τ + r T₀² (τ − the τ before)."""

_TOO_STEEP = 1 + 1e-5  # of the squared slowness
_NEGLIGIBLE_S = 1e-5


@inlined
def sweep(
    grid: Grid, slowness: Floats, stations: Floats, tau: Floats, awake: Array, along_x: Floats, change: Floats
) -> None:
    """Sweep once in each of the eight directions, and give the most that a time fell in each lane.

    The grid and `tau` have a border of one node, which stays unreached. `stations` has the rows x, y, z and
    cos y. `awake` has a byte for each node, with a bit for each direction, and `along_x` room for three
    vectors at each x.
    """
    nx, ny, nz, most = len(grid.x), len(grid.y), len(grid.z), broadcast(0.0)
    y0, z0 = load_real(stations, LANES), load_real(stations, 2 * LANES)
    for octant in range(8):
        si, sj, sk = 1 - 2 * (octant & 1), 1 - (octant & 2), 1 - (octant >> 1 & 2)
        _tabulate_x(grid.x, si, load_real(stations, 0), load_real(stations, 3 * LANES), along_x)
        for kk in range(1, nz - 1):
            k = kk if sk > 0 else nz - 1 - kk
            dz = sk * (grid.z[k] - z0)
            z = _stencil(dz, dz, abs(grid.z[k] - grid.z[k - sk]))
            for jj in range(1, ny - 1):
                j = jj if sj > 0 else ny - 1 - jj
                dy = sj * (grid.y[j] - y0)
                y = _stencil(dy, dy, abs(grid.y[j] - grid.y[j - sj]))
                cells, per_cos = slowness[k - (sk > 0), j - (sj > 0)], 1 / grid.cos_y[j]
                across = dy * dy + dz * dz + 1e-12
                for ii in range(1, nx - 1):
                    i = ii if si > 0 else nx - 1 - ii
                    node = (k * ny + j) * nx + i
                    # An unsigned index is spared the check for a negative one.
                    if not awake[uint64(node)] & (1 << octant):
                        continue
                    awake[uint64(node)] ^= 1 << octant
                    row = along_x[uint64(i)]
                    x = per_cos * load_real(row, 0), per_cos * load_real(row, LANES)
                    square, s = load_real(row, 2 * LANES) + across, cells[uint64(i - (si > 0))]
                    fall = _update(tau, node, (si, sj * nx, sk * nx * ny), (x, y, z), square, s)
                    if any_below(_NEGLIGIBLE_S * _NEGLIGIBLE_S, fall):
                        most = larger(most, fall)
                        _wake_neighbours(awake, node, nx, nx * ny)
    store(change, 0, sqrt(most))


@inlined
def _tabulate_x(x: Floats, sign: int, x0: Real, cos0: Real, along_x: Floats) -> None:
    """The stencil at each x, and that axis's share of T₀²."""
    for i in range(1, len(x) - 1):
        dx = sign * (x[i] - x0)
        store(along_x[i], 0, _stencil(dx, dx * cos0 * cos0, abs(x[i] - x[i - sign])))
        store(along_x[i], 2 * LANES, (dx * cos0) * (dx * cos0))


@inlined
def _stencil(offset: Real, pull: Real, step: float) -> Stencil:
    # A neighbour on the far side of the station is not upwind. There τ is taken not to change along the axis.
    beside = absolute(offset - 0.5 * step + 1e-9)
    return if_below(beside, 0.5 * step, absolute(pull) + 1e-6, pull), if_below(
        beside, 0.5 * step, 0.0, 1 / step
    )


@inlined
def _update(
    tau: Floats,
    node: int,
    steps: tuple[int, ...],
    stencils: tuple[Stencil, ...],
    square: Real,
    slowness: float,
) -> Real:
    """Lower τ to what the nodes before it allow, and give the square of the fall in time. `square` is T₀²."""
    (x, y, z), old, target = stencils, load_real(tau, node * LANES), slowness * slowness * square
    x_before = load_real(tau, (node - steps[0]) * LANES)
    y_before = load_real(tau, (node - steps[1]) * LANES)
    z_before = load_real(tau, (node - steps[2]) * LANES)
    steepness = (
        _rise(x, square, x_before, old) + _rise(y, square, y_before, old) + _rise(z, square, z_before, old)
    )
    if not any_below(_TOO_STEEP * target, steepness):
        return broadcast(0.0)
    found = _upwind(
        _term(x, square, x_before), _term(y, square, y_before), _term(z, square, z_before), target
    )
    new = if_below(found, old, found, old)
    store(tau, node * LANES, new)
    return (old - new) * (old - new) * square


@inlined
def _wake_neighbours(awake: Array, node: int, row: int, plane: int) -> None:
    """Each for the four directions in which this node comes before it."""
    for step, forward in ((1, 0b01010101), (row, 0b00110011), (plane, 0b00001111)):
        awake[uint64(node + step)] |= forward
        awake[uint64(node - step)] |= 0b11111111 ^ forward


@inlined
def _rise(stencil: Stencil, square: Real, before: Real, tau: Real) -> Real:
    """The square of T₀ times the slope of time along an axis, or 0 where time falls."""
    slope = larger(stencil[0] * tau + stencil[1] * square * (tau - before), 0.0)
    return slope * slope


@inlined
def _term(stencil: Stencil, square: Real, before: Real) -> tuple[Real, Real]:
    """θ and w, such that T₀ times the slope of time along an axis is √w (τ − θ)."""
    reach = stencil[1] * square
    factor = stencil[0] + reach
    return if_below(factor, 1e-3 * reach, UNREACHED, before * (reach / factor)), factor * factor + 1e-30


@inlined
def _ordered(a: tuple[Real, Real], b: tuple[Real, Real]) -> tuple[tuple[Real, Real], tuple[Real, Real]]:
    first = if_below(a[0], b[0], a[0], b[0]), if_below(a[0], b[0], a[1], b[1])
    return first, (if_below(a[0], b[0], b[0], a[0]), if_below(a[0], b[0], b[1], a[1]))


@inlined
def _upwind(x: tuple[Real, Real], y: tuple[Real, Real], z: tuple[Real, Real], target: Real) -> Real:
    """The τ for which Σ w max(τ − θ, 0)² is the target."""
    y, z = _ordered(y, z)
    x, y = _ordered(x, y)
    y, z = _ordered(y, z)
    second, third = y[0] - x[0], z[0] - x[0]
    w2 = if_below(x[1] * second * second, target, y[1], 0.0)
    w3 = if_below(x[1] * third * third + y[1] * (third - second) * (third - second), target, z[1], 0.0)
    total, mean = x[1] + w2 + w3, w2 * second + w3 * third
    spread = x[1] * (w2 * second * second + w3 * third * third) + w2 * w3 * (third - second) * (
        third - second
    )
    return x[0] + (mean + sqrt(absolute(total * target - spread))) / total
