"""A mode's displacement and traction at every interface.

The stiffnesses of all above and all below an interface add to a singular matrix. Its null vector is taken
where the mode is largest, and carried away from there, in the direction in which errors die. So a channel's
wave is right even at a surface that it hardly reaches.
"""

from seisbatch.arrays import Floats
from seisbatch.compiled import LANES
from seisbatch.compiled.lanes import Real, absolute, broadcast, if_below, inlined, larger, store
from seisbatch.surface.kernel.matrices import (
    Pair,
    determinant,
    load_pair,
    load_symmetric,
    mirrored,
    pair,
    pair_if_below,
    times,
    zero,
)
from seisbatch.surface.kernel.media import MOVES_X, MOVES_Z, system
from seisbatch.surface.kernel.stiffness import (
    condensed,
    halfspace_stiffness,
    layer_stiffness,
    load_stiffness,
    slice_layers,
    transmitted,
)

# Places in a row of `nodes`. The stiffness above is kept upside down, so that one formula serves both ways.
_LAYER, _BELOW, _ABOVE, DISPLACEMENT, TRACTION = (LANES * place for place in (0, 9, 12, 15, 17))


@inlined
def solve_motion(table: Floats, k: Real, c_squared: Real, nodes: Floats) -> Real:
    """Fill `nodes`, with the largest displacement near 1. Returns the interface at which that is."""
    last, slowness_squared = table.shape[0] - 1, 1.0 / c_squared
    slice_layers(table, k, c_squared, slowness_squared)
    b, g = system(table[last], c_squared, slowness_squared)
    below = halfspace_stiffness(b, g)
    store(nodes[last], _BELOW, below)
    for index in range(last - 1, -1, -1):
        b, g = system(table[index], c_squared, slowness_squared)
        layer = layer_stiffness(table[index], b, g)
        below = condensed(layer, below)
        store(nodes[index], _LAYER, layer)
        store(nodes[index], _BELOW, below)
    peak, null = _find_peak(table, nodes)

    moved = null
    for index in range(last + 1):
        moved = pair_if_below(peak, index, moved, null)
        force = times(load_symmetric(nodes[index], _BELOW), moved)
        store(nodes[index], DISPLACEMENT, moved)
        store(nodes[index], TRACTION, pair(-force.x, -force.z))
        if index < last:
            below = load_symmetric(nodes[index + 1], _BELOW)
            moved = transmitted(load_stiffness(nodes[index], _LAYER), below, moved)
    for index in range(last, -1, -1):
        row = nodes[index]
        above = load_symmetric(row, _ABOVE)
        if index < last:
            base = load_pair(nodes[index + 1], DISPLACEMENT)
            flipped = transmitted(load_stiffness(row, _LAYER), above, pair(base.x, -base.z))
            moved = pair_if_below(index, peak, pair(flipped.x, -flipped.z), load_pair(row, DISPLACEMENT))
            store(row, DISPLACEMENT, moved)
        traction = times(mirrored(above), load_pair(row, DISPLACEMENT))
        store(row, TRACTION, pair_if_below(peak, index, load_pair(row, TRACTION), traction))
    return peak


@inlined
def _find_peak(table: Floats, nodes: Floats) -> tuple[Real, Pair]:
    """Where a force would move the layers most, and the motion there. Fills in the stiffnesses above."""
    above, peak, least = zero(), broadcast(0.0), broadcast(1e300)
    null = pair(broadcast(1.0), broadcast(1.0))
    for index in range(table.shape[0]):
        if index > 0:
            above = condensed(load_stiffness(nodes[index - 1], _LAYER), above)
        store(nodes[index], _ABOVE, above)
        whole, upper = mirrored(above) + load_symmetric(nodes[index], _BELOW), max(index - 1, 0)
        along_x = absolute(whole.zz) * max(table[index, MOVES_X], table[upper, MOVES_X])
        along_z = absolute(whole.xx) * max(table[index, MOVES_Z], table[upper, MOVES_Z])
        resistance = absolute(determinant(whole)) / larger(along_x, along_z)
        one = broadcast(1.0)
        here = pair_if_below(
            along_x, along_z, pair(-whole.xz / whole.xx, one), pair(one, -whole.xz / whole.zz)
        )
        peak, null = if_below(resistance, least, index, peak), pair_if_below(resistance, least, here, null)
        least = if_below(resistance, least, resistance, least)
    return peak, null
