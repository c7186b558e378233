"""From the cells of a tree to series on the fine grid of time, and their convolution with the tails."""

from seisbatch.arrays import Floats, Integers
from seisbatch.compiled import LANES
from seisbatch.compiled.lanes import Real, broadcast, inlined, load_real, store
from seisbatch.rays.kernel.layout import STEPS_A_CELL, Rule, Tree

_MATRIX = LANES * LANES


@inlined
def transformed(matrix: Floats, start: int, values: Floats, first: int, total: Real) -> Real:
    """`total` plus eight values times a matrix. Two sums halve the wait for each product."""
    other = broadcast(0.0)
    for node in range(0, LANES, 2):
        total = total + values[first + node] * load_real(matrix, start + LANES * node)
        other = other + values[first + node + 1] * load_real(matrix, start + LANES * (node + 1))
    return total + other


@inlined
def _taken(tree: Tree, place: int) -> Real:
    values = load_real(tree.values, place)
    store(tree.values, place, broadcast(0.0))
    return values


@inlined
def empty_rows(rule: Rule, tree: Tree, rows: int, sums: Floats, series: Floats, first_row: int) -> None:
    """Move some of the tree's `rows` to `series` [row, fine step], as means under B-splines.

    `sums` is room for a vector in each cell, where a row is handed down the levels within the fastest cache.
    """
    levels = len(tree.starts) - 1
    for row in range(len(series)):
        for level in range(levels - 1, -1, -1):
            first, above = tree.starts[level], tree.starts[level + 1]
            parents = tree.starts[level + 2] - above if level + 1 < levels else 0
            # The shortest cells go straight on to the splines.
            handing = rule.halves if level else rule.halves_to_splines
            for index in range(above - first):
                cell, total = first + index, broadcast(0.0)
                if tree.filled[cell]:
                    total = _taken(tree, (cell * rows + first_row + row) * LANES)
                    if level == 0:
                        store(sums, LANES * cell, total)
                        total = transformed(rule.splines, 0, sums, LANES * cell, broadcast(0.0))
                if index >> 1 < parents:
                    total = transformed(
                        handing, _MATRIX * (index & 1), sums, LANES * (above + (index >> 1)), total
                    )
                store(sums, LANES * cell, total)
        out = series[row]
        for step in range(STEPS_A_CELL):
            out[step] = sums[step]
        for leaf in range(1, tree.starts[1]):
            # Each store's second half is replaced by the next; the last one's is cleared.
            store(
                out,
                STEPS_A_CELL * leaf,
                load_real(sums, LANES * leaf) + load_real(sums, LANES * leaf - STEPS_A_CELL),
            )
        for step in range(STEPS_A_CELL):
            out[STEPS_A_CELL * tree.starts[1] + step] = 0.0


@inlined
def add_products(
    channels: Integers, powers: Integers, tails: Floats, sums: Floats, spectra: Floats, first_row: int
) -> None:
    """Add the `spectra` of some rows, times those of `tails` [power, lag], to their channels in `sums`.

    Real and imaginary parts alternate.
    """
    lags = tails.shape[1]
    for place in range(len(spectra)):
        row, lag = (first_row + place) // lags, (first_row + place) % lags
        spectrum, tail, total = spectra[place], tails[powers[row], lag], sums[channels[row]]
        for frequency in range(len(total) // 2):
            real, imaginary = 2 * frequency, 2 * frequency + 1
            a, b, c, d = spectrum[real], spectrum[imaginary], tail[real], tail[imaginary]
            total[real] += a * c - b * d
            total[imaginary] += a * d + b * c
