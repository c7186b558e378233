"""The motion that a bundle of generalized rays brings to the receiver, at eight slownesses."""

from typing import Any

from seisbatch.compiled.complex_lanes import Complex, multiply_add, reciprocal
from seisbatch.compiled.lanes import inlined
from seisbatch.rays.kernel import planes
from seisbatch.rays.kernel.contour import constant, get, put, vertical_slowness
from seisbatch.rays.kernel.layout import FACE_SLOTS, Bundles, Layers, Scratch

_psv_scattering, _sh_scattering = inlined(planes.psv_scattering), inlined(planes.sh_scattering)
_psv_radiation, _sh_radiation = inlined(planes.psv_radiation), inlined(planes.sh_radiation)

_SH_UP = 4


@inlined
def _side(layers: Layers, layer: int, scratch: Scratch) -> tuple[Any, ...]:
    """Above the surface is a copy of the first layer without mass."""
    p_medium = 2 * max(layer, 0)
    return (
        1.0 / layers.slowness[p_medium],
        1.0 / layers.slowness[p_medium + 1],
        layers.density[layer] if layer >= 0 else 0.0,
        get(scratch.vertical, p_medium),
        get(scratch.vertical, p_medium + 1),
    )


@inlined
def _scatter(layers: Layers, face: int, p: Complex, scratch: Scratch) -> None:
    layer = face >> 1
    near, far = _side(layers, layer, scratch), _side(layers, layer + 2 * (face & 1) - 1, scratch)
    numerators, denominator = _psv_scattering(p, near, far)
    scale = reciprocal(denominator)
    for slot in range(8):
        put(scratch.coefficients, FACE_SLOTS * face + slot, numerators[slot] * scale)
    pair, denominator = _sh_scattering(near, far)
    scale = reciprocal(denominator)
    for slot in range(2):
        put(scratch.coefficients, FACE_SLOTS * face + 8 + slot, pair[slot] * scale)


@inlined
def _polarisation(layers: Layers, layer: int, end: int, p: Complex, scratch: Scratch) -> tuple[Any, Any]:
    """Across and down, for 2 × wave + down. That of SH is across the plane."""
    if end >= _SH_UP:
        return constant(1.0), constant(0.0)
    medium = 2 * layer + (end >> 1)
    speed, sign, eta = 1.0 / layers.slowness[medium], 2.0 * (end & 1) - 1.0, get(scratch.vertical, medium)
    if end < 2:
        return speed * p, (sign * speed) * eta
    return speed * eta, (-sign * speed) * p


@inlined
def _sum_terms(layers: Layers, bundles: Bundles, bundle: int, p: Complex, scratch: Scratch) -> int:
    """Fill `arriving` for each way of leaving the source, and return as bits those that occur."""
    for end in range(6):
        across, down = _polarisation(layers, layers.receiver, end, p, scratch)
        put(scratch.polarisations, 2 * end, across)
        put(scratch.polarisations, 2 * end + 1, down)
    for slot in range(12):
        put(scratch.arriving, slot, constant(0.0))
    present = 0
    for term in range(bundles.terms[bundle], bundles.terms[bundle + 1]):
        leaves, arrives = bundles.ends[term, 0], bundles.ends[term, 1]
        product = constant(1.0 * bundles.ends[term, 2])
        for factor in range(bundles.factors.starts[term], bundles.factors.starts[term + 1]):
            product = product * get(scratch.coefficients, bundles.factors.items[factor])
        for axis in range(2):
            slot, polarisation = 2 * leaves + axis, get(scratch.polarisations, 2 * arrives + axis)
            put(scratch.arriving, slot, multiply_add(product, polarisation, get(scratch.arriving, slot)))
        present |= 1 << leaves
    return present


@inlined
def _add(scratch: Scratch, axis: int, strengths: Any, motion: Complex) -> None:
    for source in range(6):
        slot = 3 * source + axis
        put(scratch.motions, slot, multiply_add(strengths[source], motion, get(scratch.motions, slot)))


@inlined
def form_motions(
    layers: Layers, bundles: Bundles, bundle: int, saddle: Any, offset: Complex, scratch: Scratch
) -> None:
    """Fill `motions`: down, in the plane and across it for each source, with Weyl's 1/(v² η)."""
    p = saddle[0] + offset
    for medium in range(bundles.spans[bundle, 0], bundles.spans[bundle, 1]):
        put(scratch.vertical, medium, vertical_slowness(layers.slowness[medium], saddle, offset))
    for place in range(bundles.faces.starts[bundle], bundles.faces.starts[bundle + 1]):
        _scatter(layers, bundles.faces.items[place], p, scratch)
    present = _sum_terms(layers, bundles, bundle, p, scratch)
    for slot in range(18):
        put(scratch.motions, slot, constant(0.0))
    for end in range(6):
        if not present >> end & 1:
            continue
        medium = 2 * layers.source + (end >= 2)
        eta = get(scratch.vertical, medium)
        q = (2.0 * (end & 1) - 1.0) * eta
        weyl = (layers.slowness[medium] * layers.slowness[medium]) * reciprocal(eta)
        if end >= _SH_UP:
            _add(scratch, 2, _sh_radiation(p, q), weyl * get(scratch.arriving, 2 * end))
            continue
        across, down = _polarisation(layers, layers.source, end, p, scratch)
        strengths = _psv_radiation(across, down, p, q)
        for axis in range(2):
            _add(scratch, axis, strengths, weyl * get(scratch.arriving, 2 * end + 1 - axis))
