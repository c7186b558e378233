"""L D Lᵀ without pivoting, one element after the other, and solutions from it."""

from seisbatch.arrays import Floats
from seisbatch.compiled.lanes import Real, absolute, broadcast, if_below, inlined
from seisbatch.modes.kernel.blocks import (
    Block,
    Triple,
    assembled,
    get_block,
    get_triple,
    less_product,
    number,
    put_block,
    put_triple,
    row_start,
    times,
    transposed,
    weights_of,
)
from seisbatch.modes.kernel.layout import TERMS, Chain, Scratch

_LEAST_PIVOT = 1e-30  # of the diagonal; keeps an exact zero from making NaN
_CLAMP = 1e40  # a spring that holds an unknown still


@inlined
def factorise(
    chain: Chain, table: Floats, weights: Floats, first: int, keep: bool, scratch: Scratch
) -> tuple[Real, Real]:
    """The number of negative pivots, and the most by which a pivot outgrew the terms of its diagonal.

    The chain starts at element `first`, held still at its base. If `keep`, the factors stay in the scratch:
    L below the diagonal, and 1/D on it.
    """
    zero, held = broadcast(0.0), chain.inherited[first]
    negatives, growth = zero, zero
    beneath = (
        (zero + _CLAMP * (held > 0), zero, zero),
        (zero, zero + _CLAMP * (held > 1), zero),
        (zero, zero, zero + _CLAMP * (held > 2)),
    )
    factors = scratch.factors
    for element in range(first, len(chain.sizes)):
        start, size, offset = chain.starts[element], chain.sizes[element], chain.offsets[element]
        base = offset if keep else 0
        for column in range(size):
            row = row_start(column)
            for k in range(column):
                known, pivots = get_block(factors, base + row + k), get_triple(scratch.pivots, k)
                put_block(
                    scratch.row,
                    k,
                    (times(known[0], pivots), times(known[1], pivots), times(known[2], pivots)),
                )
            diagonal = assembled(chain, table, weights, offset + row + column, start + column)
            diagonal = _reduced(diagonal, base + row, column, scratch) if column else _sum(diagonal, beneath)
            if column == size - 1:
                beneath = diagonal
                break
            sizes = _sizes_of_terms(chain, table, weights, offset + row + column, start + column)
            pivots, factor = _factor_block(diagonal, sizes)
            put_triple(scratch.pivots, column, pivots)
            put_block(factors, base + row + column, factor)
            for i in range(3):
                negatives = negatives + if_below(pivots[i], 0.0, 1.0, 0.0)
                if column or element > first or i >= held:
                    growth = if_below(
                        absolute(pivots[i]), growth * sizes[i], growth, absolute(pivots[i]) / sizes[i]
                    )
            for below in range(column + 1, size):
                row = row_start(below)
                block = assembled(chain, table, weights, offset + row + column, start + below)
                a, b, c = _reduced(block, base + row, column, scratch)
                put_block(
                    factors,
                    base + row + column,
                    (_divided(a, factor), _divided(b, factor), _divided(c, factor)),
                )
    return negatives, growth


@inlined
def _sum(a: Block, b: Block) -> Block:
    return (
        (a[0][0] + b[0][0], a[0][1], a[0][2]),
        (a[1][0] + b[1][0], a[1][1] + b[1][1], a[1][2]),
        (a[2][0] + b[2][0], a[2][1] + b[2][1], a[2][2] + b[2][2]),
    )


@inlined
def _reduced(block: Block, row: int, depth: int, scratch: Scratch) -> Block:
    """A block less the share of the `depth` columns before it. `scratch.row` holds its column's L D."""
    a, b, c = block
    for k in range(depth):
        scaled, known = get_block(scratch.row, k), get_block(scratch.factors, row + k)
        a, b, c = (
            less_product(a, scaled, known[0]),
            less_product(b, scaled, known[1]),
            less_product(c, scaled, known[2]),
        )
    return a, b, c


@inlined
def _size_of_terms(table: Floats, index: int, w: tuple[Real, ...]) -> Real:
    size = broadcast(_LEAST_PIVOT)
    for term in range(TERMS):
        size = size + absolute(w[term] * number(table, index * TERMS + term))
    return size


@inlined
def _sizes_of_terms(chain: Chain, table: Floats, weights: Floats, block: int, triple: int) -> Triple:
    return (
        _size_of_terms(table, 9 * block, weights_of(chain, weights, 3 * triple)),
        _size_of_terms(table, 9 * block + 4, weights_of(chain, weights, 3 * triple + 1)),
        _size_of_terms(table, 9 * block + 8, weights_of(chain, weights, 3 * triple + 2)),
    )


@inlined
def _nonzero(pivot: Real, size: Real) -> Real:
    return if_below(absolute(pivot), _LEAST_PIVOT * size, _LEAST_PIVOT * size, pivot)


@inlined
def _factor_block(a: Block, sizes: Triple) -> tuple[Triple, Block]:
    """The pivots of a symmetric block, and a block with 1/D on the diagonal and L on both sides of it."""
    d0 = _nonzero(a[0][0], sizes[0])
    i0 = 1.0 / d0
    l10, l20 = a[1][0] * i0, a[2][0] * i0
    d1, a21 = _nonzero(a[1][1] - l10 * a[1][0], sizes[1]), a[2][1] - l20 * a[1][0]
    i1 = 1.0 / d1
    l21 = a21 * i1
    d2 = _nonzero(a[2][2] - l20 * a[2][0] - l21 * a21, sizes[2])
    return (d0, d1, d2), ((i0, l10, l20), (l10, i1, l21), (l20, l21, 1.0 / d2))


@inlined
def _forward(x: Triple, factor: Block) -> Triple:
    """L⁻¹ x within a diagonal block."""
    second = x[1] - factor[1][0] * x[0]
    return x[0], second, x[2] - factor[2][0] * x[0] - factor[2][1] * second


@inlined
def _scaled(x: Triple, factor: Block) -> Triple:
    return times(x, (factor[0][0], factor[1][1], factor[2][2]))


@inlined
def _divided(x: Triple, factor: Block) -> Triple:
    return _scaled(_forward(x, factor), factor)


@inlined
def solve(chain: Chain, first: int, factors: Floats, x: Floats) -> None:
    """Replace the load `x` by the solution."""
    for element in range(first, len(chain.sizes)):
        start, size, base = chain.starts[element], chain.sizes[element], chain.offsets[element]
        for i in range(size):
            total, row = get_triple(x, start + i), base + row_start(i)
            for k in range(i):
                total = less_product(total, get_block(factors, row + k), get_triple(x, start + k))
            put_triple(x, start + i, _forward(total, get_block(factors, row + i)) if i < size - 1 else total)
    for element in range(len(chain.sizes) - 1, first - 1, -1):
        start, size, base = chain.starts[element], chain.sizes[element], chain.offsets[element]
        for k in range(size - 2, -1, -1):
            factor = get_block(factors, base + row_start(k) + k)
            total = _scaled(get_triple(x, start + k), factor)
            for i in range(size - 1, k, -1):
                block = transposed(get_block(factors, base + row_start(i) + k))
                total = less_product(total, block, get_triple(x, start + i))
            second = total[1] - factor[2][1] * total[2]
            put_triple(
                x, start + k, (total[0] - factor[1][0] * second - factor[2][0] * total[2], second, total[2])
            )
