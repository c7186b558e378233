"""The exact dynamic stiffness of a layer and of a half-space.

A layer is halved until a slice is thin against every vertical wavelength. Such a slice has no mode with its
faces clamped, and its stiffness is a rational function to rounding. Joining equal slices then doubles the
thickness, and the signs of the pivots count the clamped modes (Wittrick and Williams 1971). Nothing grows
exponentially, and no case is made of waves that travel, decay or do both.
"""

from typing import Any, TypeAlias

from seisbatch.arrays import Floats
from seisbatch.compiled import LANES
from seisbatch.compiled.lanes import (
    REAL,
    Real,
    absolute,
    any_below,
    binary_exponent,
    broadcast,
    copysign,
    if_below,
    inlined,
    larger,
    load_real,
    loader,
    nearest_whole,
    power_of_two,
    record,
    sqrt,
    store,
)
from seisbatch.surface.kernel.layout import COEFFICIENTS, MOST_DOUBLINGS
from seisbatch.surface.kernel.matrices import (
    PAIR,
    SYMMETRIC,
    Pair,
    Symmetric,
    adjugate,
    determinant,
    load_pair,
    outer,
    pair,
    pair_if_below,
    product,
    series,
    symmetric,
    symmetric_if_below,
    times,
)
from seisbatch.surface.kernel.media import HEIGHT, SLOWNESS_SQUARED, system

Stiffness: TypeAlias = Any
STIFFNESS, stiffness = record("LayerStiffness", near=SYMMETRIC, far=SYMMETRIC, rigid=PAIR, clamped=REAL)
"""The force on the base is near u(base) + far R u(top), with u = (UR, UZ) and R = diag(1, −1).

`rigid` is the diagonal of near + far R, which in a thin layer is too small to get from them. `clamped` is the
number of modes below this frequency with both faces held.
"""
load_stiffness = loader(STIFFNESS)

# Places in a layer's row of the table, after its coefficients. Each holds a pair.
SLICING, _INVARIANTS, _TANH = (COEFFICIENTS + 2 * LANES * place for place in range(3))

_THIN_PHASE = 1.25  # the most |ν| times half a slice; clamped modes start at π/2
_LEAST_HALF_HEIGHT = 1e-14

# tanh(x)/x as a ratio of polynomials in x², from ten terms of Lambert's continued fraction.
_TANH_ABOVE = (654729075.0, 91891800.0, 2837835.0, 25740.0, 55.0)
_TANH_BELOW = (654729075.0, 310134825.0, 18918900.0, 315315.0, 1485.0, 1.0)


@inlined
def invariants(b: Symmetric, g: Symmetric) -> tuple[Real, Real]:
    """The trace and determinant of B G, whose eigenvalues are the squared vertical decay rates ν²."""
    m = product(b, g)
    return m.xx + m.zz, determinant(b) * determinant(g)


@inlined
def slice_layers(table: Floats, k: Real, c_squared: Real, slowness_squared: Real) -> None:
    """Note in each layer's row how it is sliced, and the tanh that its slice's stiffness is made from.

    These are long chains of dependent steps. In loops of their own, the processor overlaps several layers.
    """
    for index in range(table.shape[0] - 1):
        row = table[index]
        b, g = system(row, c_squared, slowness_squared)
        trace, det = invariants(b, g)
        store(row, _INVARIANTS, pair(trace, det))
        store(row, SLICING, _slicing(row, trace, det, k, c_squared))
    for index in range(table.shape[0] - 1):
        row = table[index]
        both = load_pair(row, _INVARIANTS)
        store(row, _TANH, _tanh(both.x, both.z, load_pair(row, SLICING).z))


@inlined
def _slicing(row: Floats, trace: Real, det: Real, k: Real, c_squared: Real) -> Pair:
    """How often the layer is halved, and half the scaled thickness of a slice."""
    half = larger(0.5 * row[HEIGHT] * k, _LEAST_HALF_HEIGHT)
    # The slowest plane wave bounds the clamped modes from below, whatever the anisotropy.
    steepest = larger(row[SLOWNESS_SQUARED] * c_squared - 1.0, 0.0)
    fourth_power = larger(larger(trace * trace - 2.0 * det, det), steepest * steepest)
    square = half * half * (1 / (_THIN_PHASE * _THIN_PHASE))
    excess = binary_exponent(fourth_power * square * square)
    halvings = larger(nearest_whole(0.25 * excess + 0.625), 0.0)
    return pair(halvings, half * power_of_two(-halvings))


@inlined
def _tanh(trace: Real, det: Real, half: Real) -> Pair:
    """T = tanh(√(BG) half)/√(BG), as (x, z) of x − z adj(BG)."""
    square = half * half
    scaled_trace, scaled_det = trace * square, det * square * square
    a0, a1 = series(_TANH_ABOVE, scaled_trace, scaled_det)
    b0, b1 = series(_TANH_BELOW, scaled_trace, scaled_det)
    shifted = b0 + b1 * scaled_trace
    scale = half / (b0 * shifted + b1 * b1 * scaled_det)
    part = (a1 * b0 - a0 * b1) * scale * square
    return pair((a0 * shifted + a1 * b1 * scaled_det) * scale + part * trace, part)


@inlined
def slice_halves(row: Floats, b: Symmetric, g: Symmetric) -> tuple[Symmetric, Symmetric]:
    """A slice's stiffness at its base: for UR even about its middle, where q = G T p, and odd, p = T B q."""
    whole, part = load_real(row, _TANH), load_real(row, _TANH + LANES)
    even = whole * g - (part * determinant(g)) * adjugate(b)
    odd = whole * b - (part * determinant(b)) * adjugate(g)
    vertical, shear = -1.0 / even.zz, 1.0 / odd.xx
    return (
        symmetric(even.xx + even.xz * even.xz * vertical, even.xz * vertical, vertical),
        symmetric(shear, odd.xz * shear, odd.xz * odd.xz * shear - odd.zz),
    )


@inlined
def slice_stiffness(g: Symmetric, even: Symmetric, odd: Symmetric) -> Stiffness:
    # A fluid slice brings one mode of zero frequency, which is not counted, and a clamped one at c = Vp.
    clamped = if_below(0.0, g.zz, -1.0, 0.0)
    return stiffness(0.5 * (even + odd), 0.5 * (even - odd), pair(even.xx, odd.zz), clamped)


@inlined
def doubled(layer: Stiffness, level: int, halvings: Real) -> Stiffness:
    """Two such layers as one, in the lanes that were halved more than `level` times."""
    near, far = layer.near, layer.far
    # By symmetry, the pivot of the face between them is twice the diagonal of `near`.
    even = (0.5 / near.xx) * outer(pair(far.xx, far.xz))
    odd = (0.5 / near.zz) * outer(pair(far.xz, far.zz))
    clamped = 2.0 * layer.clamped + if_below(near.xx, 0.0, 1.0, 0.0) + if_below(near.zz, 0.0, 1.0, 0.0)
    rigid = pair(near.xx - 2.0 * even.xx, near.zz - 2.0 * odd.zz)
    return stiffness(
        symmetric_if_below(level, halvings, near - (even + odd), near),
        symmetric_if_below(level, halvings, odd - even, far),
        pair_if_below(level, halvings, rigid, layer.rigid),
        if_below(level, halvings, clamped, layer.clamped),
    )


@inlined
def layer_stiffness(row: Floats, b: Symmetric, g: Symmetric) -> Stiffness:
    """After `slice_layers`."""
    halvings = load_real(row, SLICING)
    even, odd = slice_halves(row, b, g)
    layer, level = slice_stiffness(g, even, odd), 0
    while any_below(level, halvings) and level < MOST_DOUBLINGS:
        layer, level = doubled(layer, level, halvings), level + 1
    return layer


@inlined
def halfspace_decay(b: Symmetric, g: Symmetric) -> tuple[Real, Real]:
    """The sum and the product of the two decay rates."""
    trace, det = invariants(b, g)
    both = sqrt(absolute(det))
    return sqrt(absolute(trace + 2.0 * both)), both


@inlined
def halfspace_stiffness(b: Symmetric, g: Symmetric) -> Symmetric:
    """From q = −G (BG)^−½ p, in a form that stays finite where a decay rate vanishes."""
    total, _ = halfspace_decay(b, g)
    root_b = sqrt(absolute(determinant(b)))
    root_g = copysign(sqrt(absolute(determinant(g))), g.zz)
    scale = -1.0 / (root_b * g.zz + root_g * b.xx)
    return scale * symmetric(-root_g * total, root_g * b.xz - root_b * g.xz, root_b * total)


@inlined
def condensed(layer: Stiffness, below: Symmetric) -> Symmetric:
    """The stiffness at a layer's top, given that of all beneath it: R (near − far pivot⁻¹ far) R.

    It is written about a rigid shift of the layer, so that a thin one loses no digits.
    """
    near, far, rigid = layer.near, layer.far, layer.rigid
    pivot = near + below
    passed, scale = product(far, adjugate(pivot)), 1.0 / determinant(pivot)
    upper = near.xz - far.xz
    left = pair(rigid.x + below.xx, near.xz + far.xz + below.xz)
    right = pair(upper + below.xz, rigid.z + below.zz)
    return symmetric(
        rigid.x - scale * (passed.xx * left.x + passed.xz * left.z),
        -upper - scale * (passed.xx * right.x + passed.xz * right.z),
        rigid.z + scale * (passed.zx * right.x + passed.zz * right.z),
    )


@inlined
def transmitted(layer: Stiffness, below: Symmetric, top: Pair) -> Pair:
    """The displacement at a layer's base, from that at its top."""
    pivot = layer.near + below
    moved = times(adjugate(pivot), times(layer.far, pair(top.x, -top.z)))
    scale = broadcast(-1.0) / determinant(pivot)
    return pair(scale * moved.x, scale * moved.z)
