"""All that follows from a root: eigenfunctions, energy integrals, group velocity and partial derivatives.

By Rayleigh's principle, δc = c δQ / (2 (I1 + I2)) in scaled units, where Q is the depth integral of
A UR² − 2F UR UZ′ + C UZ′² + L (UR′ + UZ)² − ρc² (UR² + UZ²), and the mode's shape is held fixed.
"""

from typing import NamedTuple

from seisbatch.arrays import Floats, Integers
from seisbatch.compiled import LANES
from seisbatch.compiled.lanes import (
    Real,
    absolute,
    broadcast,
    copysign,
    if_below,
    inlined,
    larger,
    load_real,
    store,
)
from seisbatch.earth.kernel.layout import LARGEST_ETA
from seisbatch.surface.kernel import layout
from seisbatch.surface.kernel.integrals import halfspace_integrals, layer_integrals
from seisbatch.surface.kernel.layout import DENSITY, THICKNESS, A, C, F, L, Shapes
from seisbatch.surface.kernel.matrices import Pair, load_pair, pair, quadratic
from seisbatch.surface.kernel.media import G_FLUID, MOVES_X, MOVES_Z, system, tabulate
from seisbatch.surface.kernel.motion import DISPLACEMENT, TRACTION, solve_motion

_FAINTEST_TOP = 1e-100
_MODE, _PERIOD = range(2)


class Batch(NamedTuple):
    """Where the lanes' results go: the first `filled` have a mode and a period in `slots`."""

    shapes: Shapes
    model: int
    slots: Integers
    filled: int
    spare: Floats


@inlined
def describe_modes(
    columns: Floats,
    love: int,
    omega: Floats,
    speeds: Floats,
    shapes: Shapes,
    table: Floats,
    nodes: Floats,
    spare: Floats,
    slots: Integers,
) -> None:
    """Fill `shapes` wherever `speeds` [model, mode, period] is a number."""
    periods = speeds.shape[2]
    for model in range(speeds.shape[0]):
        tabulate(columns, model, love, table)
        mode, period = 0, 0
        while mode < speeds.shape[1]:
            filled = 0
            while filled < LANES and mode < speeds.shape[1]:
                if speeds[model, mode, period] > 0:
                    slots[_MODE, filled], slots[_PERIOD, filled], filled = mode, period, filled + 1
                mode, period = (mode, period + 1) if period + 1 < periods else (mode + 1, 0)
            if filled:
                for lane in range(LANES):
                    slot = min(lane, filled - 1)
                    spare[lane] = speeds[model, slots[_MODE, slot], slots[_PERIOD, slot]]
                    spare[LANES + lane] = omega[slots[_PERIOD, slot]]
                c = load_real(spare, 0)
                k = load_real(spare, LANES) / c
                peak, batch = solve_motion(table, k, c * c, nodes), Batch(shapes, model, slots, filled, spare)
                scale = _write_fields(table, love, k, c, peak, nodes, batch)
                flux = _write_energies(columns, table, k, c, scale, nodes, batch)
                _write_partials(columns, love, 0.5 * c / flux, nodes, batch)


@inlined
def _state(row: Floats, node: Floats) -> tuple[Pair, Pair]:
    """p and q at the top of a layer, without the component that it lacks."""
    moved, traction = load_pair(node, DISPLACEMENT), load_pair(node, TRACTION)
    x, z = row[MOVES_X], row[MOVES_Z]
    return pair(x * moved.x, z * traction.z), pair(x * traction.x, -z * moved.z)


@inlined
def _summarise(field: int, value: Real, batch: Batch) -> None:
    shapes, model, slots, filled, spare = batch
    store(spare, 0, value)
    for lane in range(filled):
        shapes.summary[field, model, slots[_MODE, lane], slots[_PERIOD, lane]] = spare[lane]


@inlined
def _write_fields(
    table: Floats, love: int, k: Real, c: Real, peak: Real, nodes: Floats, batch: Batch
) -> Real:
    """Returns the factor that makes UZ 1 at the top, or UT 1 at the top of the solid that the mode is in."""
    shapes, model, slots, filled, spare = batch
    p, q = _state(table[0], nodes[0])
    top = p.x if love else -q.z
    for index in range(1, table.shape[0] if love else 0):
        if table[index, MOVES_X] > table[index - 1, MOVES_X]:
            top = if_below(peak, index, top, load_real(nodes[index], DISPLACEMENT))
    scale = copysign(1.0 / larger(absolute(top), _FAINTEST_TOP), top)
    _summarise(layout.ELLIPTICITY, p.x / top, batch)
    _summarise(layout.TOP_MOTION, scale * top, batch)
    for place in range(shapes.nodes.shape[0]):
        row = table[shapes.nodes[place]]
        p, q = _state(row, nodes[shapes.nodes[place]])
        store(spare, 0, pair(scale * (p.x - row[G_FLUID] * p.z / (c * c)), scale * k * q.x))
        store(spare, 2 * LANES, pair(-scale * q.z, scale * k * p.z))
        for field in range(shapes.fields.shape[0]):
            for lane in range(filled):
                mode, period = slots[_MODE, lane], slots[_PERIOD, lane]
                shapes.fields[field, model, mode, period, place] = spare[field * LANES + lane]
    return scale


@inlined
def _write_energies(
    columns: Floats, table: Floats, k: Real, c: Real, scale: Real, nodes: Floats, batch: Batch
) -> Real:
    """Returns the scaled I1 + I2. Leaves each layer's derivatives of Q at the start of its row of `nodes`."""
    last, c_squared, slowness_squared = table.shape[0] - 1, c * c, 1.0 / (c * c)
    i0 = i1 = i2 = i3 = broadcast(0.0)
    model, spare = batch.model, batch.spare
    for index in range(last + 1):
        row, node = table[index], nodes[index]
        b, g = system(row, c_squared, slowness_squared)
        p, q = _state(row, node)
        if index < last:
            top, base = load_pair(node, DISPLACEMENT), load_pair(nodes[index + 1], DISPLACEMENT)
            pp, qq = layer_integrals(row, b, g, top, base, spare)
        else:
            pp, qq = halfspace_integrals(b, g, p, q)

        density, a = columns[DENSITY, model, index], columns[A, model, index]
        f, rigidity = columns[F, model, index], columns[L, model, index]
        x, z = row[MOVES_X], row[MOVES_Z]
        compliance = z / columns[C, model, index]
        in_fluid = row[G_FLUID] * slowness_squared  # There, UR is −TZ times this.
        ur_ur = x * pp.xx + in_fluid * in_fluid * pp.zz
        ur_tz = x * z * pp.xz - in_fluid * pp.zz
        uz_uz, tr_uz = z * qq.zz, -x * z * qq.xz
        shear = qq.xx * (1 / (rigidity * rigidity) if x else 0.0)
        crossed = compliance * (ur_tz + f * ur_ur)  # UR UZ′
        stretch = compliance * (compliance * (pp.zz + f * ur_tz) + f * crossed)  # UZ′²

        i0 = i0 + density * (ur_ur + uz_uz)
        i1 = i1 + a * ur_ur + rigidity * uz_uz
        i2 = i2 + tr_uz - rigidity * uz_uz - f * crossed
        i3 = i3 + columns[C, model, index] * stretch + rigidity * (shear + uz_uz) - 2.0 * tr_uz
        # Thickening a layer adds a length over which its Hamiltonian is the same.
        store(node, THICKNESS * LANES, k * (quadratic(g, p) - quadratic(b, q)))
        store(node, DENSITY * LANES, -c_squared * (ur_ur + uz_uz))
        store(node, A * LANES, ur_ur)
        store(node, C * LANES, stretch)
        store(node, F * LANES, -2.0 * crossed)
        store(node, L * LANES, shear)
    square = scale * scale
    _summarise(layout.GROUP_VELOCITY, (i1 + i2) / (c * i0), batch)
    _summarise(layout.I0, square * i0 / k, batch)
    _summarise(layout.I1, square * i1 / k, batch)
    _summarise(layout.I2, square * i2, batch)
    _summarise(layout.I3, square * i3 * k, batch)
    imbalance = absolute(i1 + 2.0 * i2 + i3 - c_squared * i0) / (i1 + i3)
    _summarise(layout.IMBALANCE, imbalance, batch)
    return i1 + i2


@inlined
def _write_partials(columns: Floats, love: int, factor: Real, nodes: Floats, batch: Batch) -> None:
    """The partials by each column, and the complex change of c that the changes of speed make."""
    shapes, model, slots, filled, spare = batch
    partials, changes, last = shapes.partials, shapes.speed_changes, nodes.shape[0] - 1
    for place in range(2 * LANES):
        spare[2 * LANES + place] = 0
    for index in range(last + 1):
        node, owner = nodes[index], shapes.owners[index]
        first_piece = index == 0 or shapes.owners[index - 1] != owner
        for column in range(6):
            store(node, column * LANES, factor * load_real(node, column * LANES))
        for column in range(partials.shape[0]):
            for lane in range(filled):
                mode, period = slots[_MODE, lane], slots[_PERIOD, lane]
                if column == THICKNESS and owner == shapes.owners[last]:
                    partials[column, model, mode, period, owner] = 0
                elif first_piece:
                    partials[column, model, mode, period, owner] = node[column * LANES + lane]
                elif column != THICKNESS:
                    partials[column, model, mode, period, owner] += node[column * LANES + lane]
        if changes.shape[0]:
            store(spare, 0, _speed_sensitivities(columns, love, model, index, node))
            for lane in range(filled):
                change, by_p, by_s = (
                    changes[model, slots[_PERIOD, lane], owner],
                    spare[lane],
                    spare[LANES + lane],
                )
                spare[2 * LANES + lane] += by_p * change[0] + by_s * change[2]
                spare[3 * LANES + lane] += by_p * change[1] + by_s * change[3]
    _summarise(layout.SPEED_CHANGE, load_real(spare, 2 * LANES), batch)
    _summarise(layout.SPEED_LOSS, load_real(spare, 3 * LANES), batch)


@inlined
def _speed_sensitivities(columns: Floats, love: int, model: int, index: int, node: Floats) -> Pair:
    """∂c/∂ln Vp and ∂c/∂ln Vs, as `LayeredModel.love_constants` has them. Love waves feel Vs alone."""
    a, c = columns[A, model, index], columns[C, model, index]
    f, rigidity = columns[F, model, index], columns[L, model, index]
    by_a, by_c = a * load_real(node, A * LANES), c * load_real(node, C * LANES)
    by_f, by_l = load_real(node, F * LANES), rigidity * load_real(node, L * LANES)
    if love:
        return pair(broadcast(0.0), 2.0 * (by_a + by_l))
    eta = f / (a - 2 * rigidity) if abs(f) < LARGEST_ETA * abs(a - 2 * rigidity) else 1.0
    return pair(2.0 * (by_a + by_c + eta * a * by_f), 2.0 * (by_l + (f - eta * a) * by_f))
