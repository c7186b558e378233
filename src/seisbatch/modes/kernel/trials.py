"""What is asked of a chain. Weights have the axes (vectors, fields, terms, lanes)."""

from seisbatch.arrays import Floats, Integers
from seisbatch.compiled import LANES
from seisbatch.compiled.lanes import Real, broadcast, inlined, sqrt, store
from seisbatch.modes.kernel.blocks import Triple, get, get_triple, index_at, number, put, row_start
from seisbatch.modes.kernel.factorisation import factorise, solve
from seisbatch.modes.kernel.layout import SHAPES, TERMS, Chain, Scratch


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
        for lane in range(LANES):
            row = vectors[rows[batch, lane]]
            for i in range(begin, end):
                store(row, i, number(x, i * LANES + lane))


@inlined
def energies(
    chain: Chain,
    scratch: Scratch,
    table: Floats,
    first: int,
    rows: Integers,
    vectors: Floats,
    results: Floats,
) -> None:
    """Add to `results`, which is laid out as weights are, what each weight multiplies in xᵀ T x."""
    x, zero = scratch.solution, broadcast(0.0)
    for batch in range(len(rows)):
        _gather(vectors, rows[batch], 3 * chain.starts[first], x)
        for element in range(first, len(chain.sizes)):
            start, offset = chain.starts[element], chain.offsets[element]
            for i in range(3 * chain.sizes[element]):
                triple, entries = i // 3, 9 * (offset + row_start(i // 3)) + 3 * (i % 3)
                sums = (zero, zero, zero, zero, zero)
                for j in range(triple):
                    sums = _add_row(sums, table, entries + 9 * j, get_triple(x, start + j))
                own = get_triple(x, start + triple)
                sums = _add_row(sums, table, entries + 9 * triple, (0.5 * own[0], 0.5 * own[1], 0.5 * own[2]))
                at, twice = index_at(chain.fields, 3 * start + i) * TERMS, 2.0 * get(x, 3 * start + i)
                for term in range(TERMS):
                    put(results[batch], at + term, get(results[batch], at + term) + twice * sums[term])


@inlined
def _add_row(sums: tuple[Real, ...], table: Floats, entry: int, x: Triple) -> tuple[Real, ...]:
    """For each term, add three entries of a row times a triple."""
    for column in range(3):
        at = (entry + column) * TERMS
        sums = (
            sums[0] + number(table, at) * x[column],
            sums[1] + number(table, at + 1) * x[column],
            sums[2] + number(table, at + 2) * x[column],
            sums[3] + number(table, at + 3) * x[column],
            sums[4] + number(table, at + 4) * x[column],
        )
    return sums


@inlined
def _gather(vectors: Floats, rows: Integers, begin: int, x: Floats) -> None:
    for lane in range(LANES):
        row = vectors[rows[lane]]
        for i in range(begin, len(row)):
            store(x, i * LANES + lane, number(row, i))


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
