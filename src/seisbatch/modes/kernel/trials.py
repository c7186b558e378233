"""The three things asked of a chain. Trials come in whole vectors; `weights` is (vectors, fields, terms, lanes)."""

from seisbatch.arrays import Floats, Integers
from seisbatch.compiled import LANES
from seisbatch.compiled.lanes import Real, broadcast, inlined, sqrt, store
from seisbatch.modes.kernel.blocks import (
    assembled,
    get,
    get_triple,
    index_at,
    less_dot,
    less_product,
    number,
    put,
    row_start,
)
from seisbatch.modes.kernel.factorisation import factorise, solve
from seisbatch.modes.kernel.layout import SHAPES, Chain, Scratch


@inlined
def iterate(
    chain: Chain,
    scratch: Scratch,
    table: Floats,
    first: int,
    weights: Floats,
    inertia: Floats,
    solutions: int,
    rows: Integers,
    vectors: Floats,
    results: Floats,
) -> None:
    """Factorise each trial's matrix T, then replace its row x of `vectors` by T⁻¹ M x, `solutions` times.

    `inertia` weighs the mass of each field. Vectors come back with xᵀ M x = 1. The rows of `results` are
    the number of negative pivots, their growth, xᵀ T x, and the cosine of the last turn that x took.
    """
    for batch in range(len(weights)):
        negatives, growth = factorise(chain, table, weights[batch], first, solutions > 0, scratch)
        put(results[0], batch, negatives)
        put(results[1], batch, growth)
        if not solutions:
            continue
        x, load, last_load = scratch.solution, scratch.load, scratch.last_load
        begin, end = 3 * chain.starts[first], len(chain.fields)
        _gather(vectors, rows[batch], begin, x)
        scale = 1.0 / sqrt(_weigh(chain, first, inertia[batch], x, load))
        overlap = broadcast(0.0)
        for _ in range(solutions):
            for i in range(begin, end):
                put(last_load, i, get(load, i) * scale)
                put(x, i, get(load, i) * scale)
            solve(chain, first, scratch.factors, x)
            scale = 1.0 / sqrt(_weigh(chain, first, inertia[batch], x, load))
        for i in range(begin, end):
            put(x, i, get(x, i) * scale)
            overlap = overlap + get(x, i) * get(last_load, i)
        put(results[2], batch, overlap * scale)
        put(results[3], batch, overlap)
        for i in range(begin, end):
            for lane in range(LANES):
                store(vectors, index_at(rows[batch], lane) * end + i, number(x, i * LANES + lane))


@inlined
def energies(
    chain: Chain,
    scratch: Scratch,
    table: Floats,
    first: int,
    weights: Floats,
    rows: Integers,
    vectors: Floats,
    results: Floats,
) -> None:
    """xᵀ T x for each trial's matrix T and row x of `vectors`."""
    x, zero = scratch.solution, broadcast(0.0)
    for batch in range(len(weights)):
        _gather(vectors, rows[batch], 3 * chain.starts[first], x)
        total = zero
        for element in range(first, len(chain.sizes)):
            start, offset = chain.starts[element], chain.offsets[element]
            for i in range(chain.sizes[element]):
                row, own = offset + row_start(i), get_triple(x, start + i)
                pull = (zero, zero, zero)
                for j in range(i):
                    block = assembled(chain, table, weights[batch], row + j, start + i)
                    pull = less_product(pull, block, get_triple(x, start + j))
                block = assembled(chain, table, weights[batch], row + i, start + i)
                total = less_dot(
                    total, less_product((2 * pull[0], 2 * pull[1], 2 * pull[2]), block, own), own
                )
        put(results, batch, total)


@inlined
def _gather(vectors: Floats, rows: Integers, begin: int, x: Floats) -> None:
    for i in range(begin, vectors.shape[1]):
        for lane in range(LANES):
            store(x, i * LANES + lane, number(vectors, index_at(rows, lane) * vectors.shape[1] + i))


@inlined
def _weigh(chain: Chain, first: int, inertia: Floats, x: Floats, load: Floats) -> Real:
    """Set `load` to M x, and return xᵀ M x."""
    norm = broadcast(0.0)
    for i in range(3 * chain.starts[first], len(chain.fields)):
        put(load, i, norm)
    for element in range(first, len(chain.sizes)):
        for field in range(chain.mass.shape[1]):
            slots, mass, weight = chain.slots[element, field], chain.mass[element, field], get(inertia, field)
            for i in range(SHAPES):
                total, unknown = broadcast(0.0), index_at(slots, i)
                for j in range(SHAPES):
                    total = total + number(mass, i * SHAPES + j) * get(x, index_at(slots, j))
                put(load, unknown, get(load, unknown) + weight * total)
                norm = norm + weight * total * get(x, unknown)
    return norm
