"""Triples and 3 × 3 blocks of `Real`s. A block is three rows."""

from typing import TypeAlias

from numba import types

from seisbatch.arrays import Floats
from seisbatch.compiled import LANES
from seisbatch.compiled.lanes import Real, inlined, load_real, loader, store
from seisbatch.modes.kernel.layout import TERMS, Chain

Triple: TypeAlias = tuple[Real, Real, Real]
Block: TypeAlias = tuple[Triple, Triple, Triple]

# Indexing an array checks for negative indices, which costs as much as the arithmetic here.
number, index_at = loader(types.float64), loader(types.int64)


@inlined
def get(vectors: Floats, index: int) -> Real:
    return load_real(vectors, index * LANES)


@inlined
def put(vectors: Floats, index: int, value: Real) -> None:
    store(vectors, index * LANES, value)


@inlined
def get_triple(vectors: Floats, index: int) -> Triple:
    return get(vectors, 3 * index), get(vectors, 3 * index + 1), get(vectors, 3 * index + 2)


@inlined
def put_triple(vectors: Floats, index: int, values: Triple) -> None:
    put(vectors, 3 * index, values[0])
    put(vectors, 3 * index + 1, values[1])
    put(vectors, 3 * index + 2, values[2])


@inlined
def get_block(vectors: Floats, index: int) -> Block:
    return (
        get_triple(vectors, 3 * index),
        get_triple(vectors, 3 * index + 1),
        get_triple(vectors, 3 * index + 2),
    )


@inlined
def put_block(vectors: Floats, index: int, rows: Block) -> None:
    put_triple(vectors, 3 * index, rows[0])
    put_triple(vectors, 3 * index + 1, rows[1])
    put_triple(vectors, 3 * index + 2, rows[2])


@inlined
def row_start(row: int) -> int:
    """Where a row starts in a packed lower triangle."""
    return row * (row + 1) >> 1


@inlined
def times(a: Triple, b: Triple) -> Triple:
    return a[0] * b[0], a[1] * b[1], a[2] * b[2]


@inlined
def transposed(a: Block) -> Block:
    return (a[0][0], a[1][0], a[2][0]), (a[0][1], a[1][1], a[2][1]), (a[0][2], a[1][2], a[2][2])


@inlined
def less_dot(total: Real, a: Triple, b: Triple) -> Real:
    return total - a[0] * b[0] - a[1] * b[1] - a[2] * b[2]


@inlined
def less_product(total: Triple, a: Block, x: Triple) -> Triple:
    """total − a x."""
    return less_dot(total[0], a[0], x), less_dot(total[1], a[1], x), less_dot(total[2], a[2], x)


@inlined
def weights_of(chain: Chain, weights: Floats, unknown: int) -> tuple[Real, ...]:
    at = index_at(chain.fields, unknown) * TERMS
    return (
        get(weights, at),
        get(weights, at + 1),
        get(weights, at + 2),
        get(weights, at + 3),
        get(weights, at + 4),
    )


@inlined
def _entry(table: Floats, index: int, w: tuple[Real, ...]) -> Real:
    total = w[0] * number(table, index * TERMS)
    for term in range(1, TERMS):
        total = total + w[term] * number(table, index * TERMS + term)
    return total


@inlined
def _row(table: Floats, index: int, w: tuple[Real, ...]) -> Triple:
    return _entry(table, 3 * index, w), _entry(table, 3 * index + 1, w), _entry(table, 3 * index + 2, w)


@inlined
def assembled(chain: Chain, table: Floats, weights: Floats, block: int, triple: int) -> Block:
    """A block of the trials' matrices, whose rows are those of the unknowns in `triple`."""
    return (
        _row(table, 3 * block, weights_of(chain, weights, 3 * triple)),
        _row(table, 3 * block + 1, weights_of(chain, weights, 3 * triple + 1)),
        _row(table, 3 * block + 2, weights_of(chain, weights, 3 * triple + 2)),
    )
