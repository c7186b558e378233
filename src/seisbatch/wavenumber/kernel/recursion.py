"""The response of a stack of layers, by reflection matrices.

One sweep up and one down give, at every node, the wave that all the layers beyond it send back. Only
decaying exponentials appear, so the recursion is stable at any frequency and thickness (Kennett 1983,
Seismic Wave Propagation in Stratified Media, chapter 6). Looking up is looking down in the mirrored
model, so both sweeps are one function.

By reciprocity the forces are put at the receiver: the displacement and traction that they cause at a
source give the response to every kind of source there. Fields stay split into their downgoing and
upgoing parts until `excitation` adds them.
"""

from seisbatch.arrays import Complexes, Floats
from seisbatch.compiled import LANES
from seisbatch.compiled.complex_lanes import spread
from seisbatch.compiled.lanes import inlined, load_real, store
from seisbatch.wavenumber.kernel.excitation import excite
from seisbatch.wavenumber.kernel.fluid import cross_fluids, vertical, without_slip
from seisbatch.wavenumber.kernel.layout import FLUID, FREE, HALFSPACE, Integrands, Scratch, Stack
from seisbatch.wavenumber.kernel.materials import descent, plane_waves, probe, sifted
from seisbatch.wavenumber.kernel.operators import (
    Operator,
    inverse,
    load_operator,
    make_diagonal,
    mirrored,
    times_identity,
)
from seisbatch.wavenumber.kernel.waves import Wavenumber, Waves, impedance, load_waves


@inlined
def fill_integrands(
    wavenumbers: Floats, stack: Stack, top: int, bottom: int, pairs: int, scratch: Scratch, out: Integrands
) -> None:
    """Fill `out` for the pairs of depths whose place is below `pairs`.

    Only the nodes from `top` to `bottom` are visited; nothing comes back from beyond them. The number
    of wavenumbers is a multiple of `LANES`.
    """
    for frequency in range(stack.media.shape[0]):
        for column in range(0, len(wavenumbers), LANES):
            k = load_real(wavenumbers, column)
            _respond(k, stack, top, bottom, pairs, scratch, out, frequency, column)


@inlined
def fill_plane_waves(
    slownesses: Floats, omega: Complexes, stack: Stack, scratch: Scratch, out: Integrands
) -> None:
    """The same at k = ω × slowness, for all pairs and nodes."""
    for frequency in range(stack.media.shape[0]):
        for column in range(0, len(slownesses), LANES):
            k = load_real(slownesses, column) * spread(omega[frequency])
            _respond(k, stack, 0, stack.layer.shape[1] - 1, out.place.size, scratch, out, frequency, column)


@inlined
def _respond(
    k: Wavenumber,
    stack: Stack,
    top: int,
    bottom: int,
    pairs: int,
    scratch: Scratch,
    out: Integrands,
    frequency: int,
    column: int,
) -> None:
    final = stack.layer.shape[1] - 1
    _prepare_layers(k, stack.media[frequency], stack, top, bottom, scratch)
    for side in range(2):
        near, far = (top, bottom) if side == 0 else (final - bottom, final - top)
        _sweep(side, near, far, stack, scratch)
    for side in range(2):
        near, far = (top, bottom) if side == 0 else (final - bottom, final - top)
        _connect(k, side, near, far, stack, scratch, pairs, out, frequency, column)


@inlined
def _prepare_layers(
    k: Wavenumber, media: Complexes, stack: Stack, top: int, bottom: int, scratch: Scratch
) -> None:
    for layer in range(stack.layer[0, top], stack.layer[0, bottom] + 1):
        store(scratch.waves[layer], 0, plane_waves(k, stack.material[layer], media[layer]))
    for node in range(top, bottom):
        if stack.gap[0, node] > 0:
            layer = stack.layer[0, node]
            waves = load_waves(scratch.waves[layer], 0)
            across = descent(k, waves, stack.material[layer], media[layer], stack.gap[0, node])
            store(scratch.descents[node], 0, across)


@inlined
def _sweep(side: int, near: int, far: int, stack: Stack, scratch: Scratch) -> None:
    """Reflections and transfers from node `far` back to the nearest receiver."""
    final = stack.layer.shape[1] - 1
    layer = stack.layer[side]
    while near < far and stack.receiver[side, near] < 0:
        near += 1

    reflection = times_identity(0.0)
    if far == final and stack.far_boundary[side] != HALFSPACE:
        waves = load_waves(scratch.waves[layer[far]], 0)
        reflection = _reflect(waves, stack.material[layer[far]], stack.far_boundary[side])
    store(scratch.reflections[side, far], 0, reflection)

    for node in range(far - 1, near - 1, -1):
        if layer[node] == layer[node + 1]:
            transfer = load_operator(scratch.descents[node if side == 0 else final - 1 - node], 0)
            reflection = mirrored(transfer) @ reflection @ transfer
        else:
            here = load_waves(scratch.waves[layer[node]], 0)
            beyond = load_waves(scratch.waves[layer[node + 1]], 0)
            fluids = stack.material[layer[node]] == FLUID, stack.material[layer[node + 1]] == FLUID
            reflection, transfer = _cross_interface(here, beyond, fluids, reflection)
        store(scratch.reflections[side, node], 0, reflection)
        store(scratch.transfers[side, node], 0, transfer)


@inlined
def _reflect(waves: Waves, material: int, boundary: int) -> Operator:
    """At a free or rigid boundary."""
    if material == FLUID:
        return vertical(spread(1 + 0j if boundary == FREE else -1 + 0j))
    if boundary == FREE:
        return inverse(impedance(waves)) @ mirrored(impedance(waves))
    return times_identity(-1.0)


@inlined
def _cross_interface(
    above: Waves, below: Waves, fluids: tuple[bool, bool], reflection_below: Operator
) -> tuple[Operator, Operator]:
    """Reflection and transmission at an interface, with all the reverberation beneath it.

    In either material, traction = Z × displacement − (Z + mirrored Z) × downgoing wave. Traction and
    displacement are the same on both sides. A fluid does not resist u and v, so beside one the same
    equations hold, with the solid's sliding in the rows that the fluid lacks.
    """
    if fluids[0] and fluids[1]:
        return cross_fluids(above, below, reflection_below)
    z_above, z_below, one = impedance(above), impedance(below), times_identity(1.0)
    motion = one + reflection_below
    balance = (z_above - z_below) @ motion + z_below + mirrored(z_below)
    s = above.stiffness
    transmission = inverse(balance) @ make_diagonal(2.0 * s.u, 2.0 * s.w, 2.0 * s.v)
    reflection = motion @ transmission - one
    if fluids[0]:
        reflection = vertical(reflection.ww)
    if fluids[1]:
        transmission = without_slip(transmission)
    return reflection, transmission


@inlined
def _launch(
    reading: int, k: Wavenumber, side: int, node: int, media: Complexes, stack: Stack, scratch: Scratch
) -> Operator:
    """The onward wave just beyond a receiver, with its echoes, that stands for a reading there."""
    layer = stack.layer[side, node]
    waves, material, medium = load_waves(scratch.waves[layer], 0), stack.material[layer], media[layer]
    forth, back = probe(reading, k, waves, material, medium, 1.0 - 2.0 * side)
    if len(stack.receiver_waves):
        forth, back = sifted(forth, back, k, waves, material, medium, stack.receiver_waves, side)
    ahead = load_operator(scratch.reflections[side, node], 0)
    behind = mirrored(load_operator(scratch.reflections[1 - side, stack.layer.shape[1] - 1 - node], 0))
    return inverse(times_identity(1.0) - behind @ ahead) @ (forth + behind @ back)


@inlined
def _connect(
    k: Wavenumber,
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
    sources, media = stack.source[side], stack.media[frequency]
    while far >= near and sources[far] < 0:
        far -= 1
    previous = far + 1
    for start in range(far - side, near - 1, -1):
        receiver = stack.receiver[side, start]
        if receiver < 0:
            continue
        _extend_paths(side, start, previous, far, stack, scratch)
        previous = start
        for wanted in range(len(out.readings)):
            reading = out.readings[wanted]
            launched = _launch(reading, k, side, start, media, stack, scratch)
            for node in range(start + side, far + 1):
                if sources[node] < 0 or out.place[sources[node], receiver] >= pairs:
                    continue
                layer = stack.layer[side, node]
                onward = load_operator(scratch.paths[sources[node]], 0) @ launched
                returning = load_operator(scratch.reflections[side, node], 0) @ onward
                waves, medium = load_waves(scratch.waves[layer], 0), media[layer]
                if len(stack.source_waves):
                    onward, returning = sifted(
                        onward, returning, k, waves, stack.material[layer], medium, stack.source_waves, side
                    )
                cell = (reading, out.place[sources[node], receiver], frequency, column)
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
