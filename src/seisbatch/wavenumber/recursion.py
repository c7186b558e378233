"""The response of a stack of layers, by reflection matrices (compiled).

One sweep up and one down give, at every node, the wave that all the layers beyond it send back. Only
decaying exponentials appear, so the recursion is stable at any frequency and thickness (Kennett 1983,
Seismic Wave Propagation in Stratified Media, chapter 6). Looking up is looking down in the mirrored
model, so both sweeps are one function.

By reciprocity the forces are put at the receiver: the displacement and traction that they cause at a
source give the response to every kind of source there. A material enters only through `impedance` and
`descent`, and fields stay split into their downgoing and upgoing parts until `excitation` adds them.
"""

from seisbatch.arrays import Complexes, Floats
from seisbatch.compiled import LANES
from seisbatch.compiled.complex_lanes import reciprocal
from seisbatch.compiled.lanes import Real, inlined, load_real, store
from seisbatch.wavenumber.excitation import excite
from seisbatch.wavenumber.isotropic import Waves, descent, impedance, load_waves, plane_waves
from seisbatch.wavenumber.layout import FREE, RIGID, Integrands, Scratch, Stack
from seisbatch.wavenumber.operators import (
    Operator,
    inverse,
    load_operator,
    make_diagonal,
    mirrored,
    times_identity,
)


@inlined
def fill_integrands(
    wavenumbers: Floats, stack: Stack, top: int, bottom: int, pairs: int, scratch: Scratch, out: Integrands
) -> None:
    """Fill `out` for the pairs of depths whose place is below `pairs`.

    Only the nodes from `top` to `bottom` are visited; nothing comes back from beyond them. The number
    of wavenumbers is a multiple of `LANES`.
    """
    final = stack.layer.shape[1] - 1
    for frequency in range(stack.media.shape[0]):
        media = stack.media[frequency]
        for column in range(0, len(wavenumbers), LANES):
            k = load_real(wavenumbers, column)
            _prepare_layers(k, media, stack, top, bottom, scratch)
            for side in range(2):
                near, far = (top, bottom) if side == 0 else (final - bottom, final - top)
                _sweep(side, near, far, stack, scratch)
            for side in range(2):
                near, far = (top, bottom) if side == 0 else (final - bottom, final - top)
                _connect(k, side, near, far, stack, scratch, pairs, out, frequency, column)


@inlined
def _prepare_layers(k: Real, media: Complexes, stack: Stack, top: int, bottom: int, scratch: Scratch) -> None:
    for layer in range(stack.layer[0, top], stack.layer[0, bottom] + 1):
        store(scratch.waves[layer], 0, plane_waves(k, media[layer]))
    for node in range(top, bottom):
        if stack.gap[0, node] > 0:
            waves = load_waves(scratch.waves[stack.layer[0, node]], 0)
            store(scratch.descents[node], 0, descent(k, waves, stack.gap[0, node]))


@inlined
def _sweep(side: int, near: int, far: int, stack: Stack, scratch: Scratch) -> None:
    """Reflections and transfers from node `far` back to the nearest receiver."""
    final = stack.layer.shape[1] - 1
    layer = stack.layer[side]
    while near < far and stack.receiver[side, near] < 0:
        near += 1

    reflection = times_identity(0.0)
    if far == final and stack.far_boundary[side] == RIGID:
        reflection = times_identity(-1.0)
    elif far == final and stack.far_boundary[side] == FREE:
        upgoing = impedance(load_waves(scratch.waves[layer[far]], 0))
        reflection = inverse(upgoing) @ mirrored(upgoing)
    store(scratch.reflections[side, far], 0, reflection)

    for node in range(far - 1, near - 1, -1):
        if layer[node] == layer[node + 1]:
            transfer = load_operator(scratch.descents[node if side == 0 else final - 1 - node], 0)
            reflection = mirrored(transfer) @ reflection @ transfer
        else:
            here, beyond = scratch.waves[layer[node]], scratch.waves[layer[node + 1]]
            reflection, transfer = _cross_interface(load_waves(here, 0), load_waves(beyond, 0), reflection)
        store(scratch.reflections[side, node], 0, reflection)
        store(scratch.transfers[side, node], 0, transfer)


@inlined
def _cross_interface(above: Waves, below: Waves, reflection_below: Operator) -> tuple[Operator, Operator]:
    """Reflection and transmission at a welded interface, with all the reverberation beneath it.

    In either material, traction = Z × displacement − (Z + mirrored Z) × downgoing wave. Traction and
    displacement are the same on both sides.
    """
    z_above, z_below, one = impedance(above), impedance(below), times_identity(1.0)
    motion = one + reflection_below
    balance = (z_above - z_below) @ motion + z_below + mirrored(z_below)
    s = above.stiffness
    transmission = inverse(balance) @ make_diagonal(2.0 * s.u, 2.0 * s.w, 2.0 * s.v)
    return motion @ transmission - one, transmission


@inlined
def _launch(side: int, node: int, stack: Stack, scratch: Scratch) -> Operator:
    """The onward wave just beyond a node, per unit force there."""
    s = load_waves(scratch.waves[stack.layer[side, node]], 0).stiffness
    direct = make_diagonal(0.5 * reciprocal(s.u), 0.5 * reciprocal(s.w), 0.5 * reciprocal(s.v))
    ahead = load_operator(scratch.reflections[side, node], 0)
    behind = mirrored(load_operator(scratch.reflections[1 - side, stack.layer.shape[1] - 1 - node], 0))
    one = times_identity(1.0)
    return inverse(one - behind @ ahead) @ (one + behind) @ direct


@inlined
def _connect(
    k: Real,
    side: int,
    near: int,
    far: int,
    stack: Stack,
    scratch: Scratch,
    pairs: int,
    out: Integrands,
    frequency: int,
    column: int,
) -> None:
    """Join each receiver to the sources beyond it. A source at its own depth counts as below it."""
    sources = stack.source[side]
    while far >= near and sources[far] < 0:
        far -= 1
    previous = far + 1
    for start in range(far - side, near - 1, -1):
        receiver = stack.receiver[side, start]
        if receiver < 0:
            continue
        _extend_paths(side, start, previous, far, stack, scratch)
        previous = start
        launched = _launch(side, start, stack, scratch)
        for node in range(start + side, far + 1):
            if sources[node] < 0 or out.place[sources[node], receiver] >= pairs:
                continue
            layer = stack.layer[side, node]
            onward = load_operator(scratch.paths[sources[node]], 0) @ launched
            returning = load_operator(scratch.reflections[side, node], 0) @ onward
            waves, medium = load_waves(scratch.waves[layer], 0), stack.media[frequency, layer]
            cell = (out.place[sources[node], receiver], frequency, column)
            excite(k, onward, returning, waves, medium, 1.0 - 2.0 * side, out, cell)


@inlined
def _extend_paths(side: int, start: int, previous: int, far: int, stack: Stack, scratch: Scratch) -> None:
    """Make the paths begin at `start`. Those of sources from `previous` on begin there so far."""
    walk = times_identity(1.0)
    for node in range(start, far + 1):
        source = stack.source[side, node]
        if source >= 0:
            path = walk if node < previous else load_operator(scratch.paths[source], 0) @ walk
            store(scratch.paths[source], 0, path)
        if node < min(previous, far):
            walk = load_operator(scratch.transfers[side, node], 0) @ walk
