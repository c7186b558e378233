"""The factored eikonal equation by fast sweeping (Fomel, Luo and Zhao, 2009), with a station in each lane.

Time is τ times the straight distance T₀, so τ is smooth at the station. Slowness belongs to cells, and a node
is updated from one of its eight at a time, which keeps interfaces sharp and lets head waves run along them.
"""

from seisbatch.arrays import Floats
from seisbatch.compiled import LANES
from seisbatch.compiled.lanes import Real, absolute, broadcast, if_below, inlined, load_real, sqrt, store
from seisbatch.tomography.kernel.layout import Grid

UNREACHED = 1e4


@inlined
def sweep(grid: Grid, slowness: Floats, stations: Floats, tau: Floats, change: Floats) -> None:
    """Sweep once in each of the eight directions, and give the most that a time fell in each lane.

    The grid and `tau` have a border of one node, which stays unreached. `stations` has the rows x, y, z and
    cos y.
    """
    x0, y0, z0, cos0 = (
        load_real(stations, 0),
        load_real(stations, LANES),
        load_real(stations, 2 * LANES),
        load_real(stations, 3 * LANES),
    )
    nx, ny, nz, most = len(grid.x), len(grid.y), len(grid.z), broadcast(0.0)
    for octant in range(8):
        si, sj, sk = 1 - 2 * (octant & 1), 1 - (octant & 2), 1 - (octant >> 1 & 2)
        for kk in range(1, nz - 1):
            k = kk if sk > 0 else nz - 1 - kk
            dz, hz = sk * (grid.z[k] - z0), abs(grid.z[k] - grid.z[k - sk])
            for jj in range(1, ny - 1):
                j = jj if sj > 0 else ny - 1 - jj
                dy, hy = sj * (grid.y[j] - y0), abs(grid.y[j] - grid.y[j - sj])
                cells, across, per_cos = (
                    slowness[k - (sk > 0), j - (sj > 0)],
                    dy * dy + dz * dz + 1e-12,
                    1 / grid.cos_y[j],
                )
                before = broadcast(UNREACHED)
                for ii in range(1, nx - 1):
                    i = ii if si > 0 else nx - 1 - ii
                    dx, hx, at = (
                        si * (grid.x[i] - x0),
                        abs(grid.x[i] - grid.x[i - si]),
                        ((k * ny + j) * nx + i) * LANES,
                    )
                    square = (dx * cos0) * (dx * cos0) + across
                    # Both sides of the equation are multiplied by T₀.
                    x_term = _term(dx, dx * cos0 * cos0, hx, square, before)
                    y_term = _term(dy, dy, hy, square, load_real(tau, at - sj * nx * LANES))
                    z_term = _term(dz, dz, hz, square, load_real(tau, at - sk * nx * ny * LANES))
                    s, old = cells[i - (si > 0)], load_real(tau, at)
                    found = _upwind((x_term[0], x_term[1] * per_cos**2), y_term, z_term, s * s * square)
                    before = if_below(found, old, found, old)
                    store(tau, at, before)
                    fall = (old - before) * (old - before) * square
                    most = if_below(most, fall, fall, most)
    store(change, 0, sqrt(most))


@inlined
def _term(offset: Real, pull: Real, step: float, square: Real, neighbour: Real) -> tuple[Real, Real]:
    """θ and w, such that T₀ times the slope of time along an axis is √w (τ − θ)."""
    reach = square * (1 / step)
    factor = pull + reach
    threshold = if_below(factor, 1e-3 * reach, UNREACHED, neighbour * (reach / factor))
    # A neighbour on the far side of the station is not upwind. There τ is taken not to change along the axis.
    beside = absolute(offset - 0.5 * step + 1e-9)
    factor = if_below(beside, 0.5 * step, absolute(pull) + 1e-6, factor)
    return if_below(beside, 0.5 * step, 0.0, threshold), factor * factor + 1e-30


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
