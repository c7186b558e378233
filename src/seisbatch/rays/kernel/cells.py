"""Generalized rays as piecewise polynomials of time.

Where a ray is smooth it is sampled in a few long cells, which all rays share. Near its onsets it is
integrated in the square root of the time from them, and enters the shortest cells by its moments.
"""

from typing import Any

from seisbatch.arrays import Floats, Integers
from seisbatch.compiled import LANES
from seisbatch.compiled.complex_lanes import Complex, reciprocal, root, squared_modulus
from seisbatch.compiled.lanes import Real, absolute, broadcast, inlined, load_real, sqrt, store
from seisbatch.compiled.lanes import root as scalar_root
from seisbatch.rays.kernel.contour import gap, get, locate, put
from seisbatch.rays.kernel.integrand import form_motions
from seisbatch.rays.kernel.layout import Bundles, Layers, Rows, Rule, Scratch, Tree
from seisbatch.rays.kernel.series import transformed

# Limits on the last Legendre coefficients. A sum over Gauss points is good to twice the order of their
# polynomial, so it can be rougher.
_ROUGHEST_CELL = 1e-5
_ROUGHEST_SUM = 1e-3
_FAINTEST = 1e-6  # A product of coefficients below this need not be smooth: it may be rounding.
_SLIVER = 1e-9  # of a cell
_MOST_RETRIES = (
    2000  # in a stretch; a pole on the contour takes about 200, and rounding would take any number
)


@inlined
def _total(values: Real, spare: Floats) -> float:
    store(spare, 0, values)
    total = 0.0
    for lane in range(LANES):
        total += spare[lane]
    return total


@inlined
def _is_smooth(values: Complex, floor: Real, limit: float, rule: Rule, spare: Floats) -> bool:
    rough = 0.0
    for order in range(2):
        legendre = load_real(rule.roughness, LANES * order)
        rough += abs(_total(legendre * values.real, spare)) + abs(_total(legendre * values.imag, spare))
    size = _total(load_real(rule.weights, 0) * (sqrt(squared_modulus(values)) + floor), spare)
    return not rough > limit * size


@inlined
def _form_tails(rows: Rows, reach: Complex, weight: Complex, scratch: Scratch) -> None:
    """The factors that come from the Bessel functions of `reach` = p r."""
    inverse = reciprocal(reach)
    for power in range(len(scratch.powers) // (2 * LANES)):
        put(scratch.powers, power, weight)
        weight = weight * inverse
    for lag in range(len(rows.lags)):
        put(scratch.tails, lag, reciprocal(root(rows.lags[lag] + 2.0 * reach)))


@inlined
def _deposit(rows: Rows, tree: Tree, cell: int, by_moments: bool, scratch: Scratch) -> None:
    """Add all rows to a cell: as they are, or through the matrix that follows a vector's room in `spare`."""
    tree.filled[cell] = 1
    place = cell * len(rows.sources) * len(rows.lags) * LANES
    for row in range(len(rows.sources)):
        first = 3 * rows.sources[row]
        motion = (
            rows.weights[row, 0] * get(scratch.motions, first)
            + rows.weights[row, 1] * get(scratch.motions, first + 1)
            + rows.weights[row, 2] * get(scratch.motions, first + 2)
        ) * get(scratch.powers, rows.powers[row])
        for lag in range(len(rows.lags)):
            value, held = (motion * get(scratch.tails, lag)).imag, load_real(tree.values, place)
            if by_moments:
                store(scratch.spare, 0, value)
                store(tree.values, place, transformed(scratch.spare, LANES, scratch.spare, 0, held))
            else:
                store(tree.values, place, held + value)
            place += LANES


@inlined
def _form_impulses(places: Real, rule: Rule, spare: Floats) -> None:
    store(spare, 0, places)
    for node in range(LANES):
        polynomial = broadcast(0.0)
        for power in range(LANES - 1, -1, -1):
            polynomial = polynomial * spare[node] + load_real(rule.impulse, LANES * power)
        store(spare, LANES * (node + 1), polynomial)


@inlined
def _signed_root(x: float) -> float:
    return scalar_root(x) if x >= 0 else -scalar_root(-x)


@inlined
def _longest_cell(tree: Tree, leaf: int, start: float, stop: float, onset: float, highest: int) -> int:
    """The highest level whose cell begins here, fits, and keeps clear of the onset; or −1."""
    level = -1
    while level < min(highest, len(tree.starts) - 2) and leaf & ((1 << (level + 1)) - 1) == 0:
        width = tree.width * (1 << (level + 1))
        if start + width > stop + _SLIVER * tree.width or max(start - onset, onset - start - width) < width:
            break
        level += 1
    return level


@inlined
def _add_stretch(
    ray: Any, stretch: Any, arrival: float, rows: Rows, rule: Rule, tree: Tree, scratch: Scratch
) -> None:
    """Times are delays after the `arrival`. A stretch is a start, a stop, and the nearest onset."""
    layers, bundles, bundle, saddle, distance = ray
    start, stop, onset = stretch
    nodes, sliver = load_real(rule.nodes, 0), _SLIVER * tree.width
    highest, stride, retries = 62, 1e30, 0
    while start < stop:
        leaf = min(int((arrival + start) / tree.width + _SLIVER), tree.starts[1] - 1)
        edge = leaf * tree.width - arrival
        level = _longest_cell(tree, leaf, edge, stop, onset, highest) if start < edge + sliver else -1
        if level >= 0:
            end, taken = edge + tree.width * (1 << level), 0.0
            delay, measure = edge + (end - edge) * nodes, broadcast(1.0)
        else:
            end, first = min(stop, max(edge + tree.width, start + sliver)), _signed_root(start - onset)
            taken = _signed_root(end - onset) - first
            if stride < 0.9 * taken:
                taken, end = stride, onset + (first + stride) * abs(first + stride)
            roots = first + taken * nodes
            delay, measure = onset + roots * absolute(roots), (2.0 * taken / tree.width) * absolute(roots)

        offset, rate = locate(layers, bundles, bundle, saddle, distance, delay, start < 0)
        form_motions(layers, bundles, bundle, saddle, offset, scratch)
        p, rate = saddle[0] + offset, measure * rate
        limit = _ROUGHEST_CELL if level >= 0 else _ROUGHEST_SUM
        # The vertical force's vertical motion and the horizontal one's others stand for all.
        sample = get(scratch.motions, 12) + 0.6 * get(scratch.motions, 16) + 0.3 * get(scratch.motions, 17)
        floor = _FAINTEST * layers.slowness[2 * layers.source] * sqrt(squared_modulus(rate))
        smooth = _is_smooth(sample * rate, floor, limit, rule, scratch.spare) and _is_smooth(
            rate * reciprocal(p * root(p)), broadcast(0.0), limit, rule, scratch.spare
        )
        if not smooth and end - start > 4 * sliver and retries < _MOST_RETRIES:
            highest, stride, retries = level - 1, 0.5 * taken if level < 0 else 1e30, retries + 1
            continue

        if level < 0:
            rate = load_real(rule.weights, 0) * rate
            _form_impulses((delay - edge) * (2.0 / tree.width) - 1.0, rule, scratch.spare)
        _form_tails(rows, distance * p, p * rate, scratch)
        _deposit(rows, tree, tree.starts[max(level, 0)] + (leaf >> max(level, 0)), level < 0, scratch)
        start, highest, stride = (
            max(end, start + 1e-3 * sliver),
            level + 1,
            2.0 * taken if level < 0 else 1e30,
        )


@inlined
def add_rays(
    layers: Layers,
    bundles: Bundles,
    rows: Rows,
    rule: Rule,
    tree: Tree,
    scratch: Scratch,
    chosen: Integers,
    saddles: Floats,
    distance: float,
    origin: float,
) -> None:
    """Add the chosen bundles to the tree, whose cells start at the time `origin`.

    `saddles` is [bundle, 4]: p₀, the least slowness on the path, their difference, and the time.
    """
    for place in range(len(chosen)):
        bundle = chosen[place]
        saddle = saddles[bundle, 0], saddles[bundle, 1], saddles[bundle, 2]
        ray, arrival = (layers, bundles, bundle, saddle, distance), saddles[bundle, 3] - origin
        last = tree.starts[1] * tree.width - arrival
        branch, previous, half = bundles.branches.starts[bundle], 1.0, 1
        onset = middle = 0.0
        # Between two onsets there are two stretches, each graded towards its own end.
        while True:
            if half == 0:
                stretch, previous, half = (middle, min(onset, last), onset), onset, 1
            elif previous == 0.0:
                stretch, half = (0.0, last, 0.0), 2
            else:
                onset = 0.0
                if branch < bundles.branches.starts[bundle + 1]:
                    slowness = layers.slowness[bundles.branches.items[branch]]
                    head = slowness * distance + bundles.intercepts[branch] - saddles[bundle, 3]
                    onset = head if gap(slowness, saddle) < 0 and head < -_SLIVER * tree.width else 0.0
                    branch += 1
                if previous > 0:
                    previous = onset
                    continue
                middle, half = 0.5 * (previous + onset), 0
                if onset - previous > 2 * tree.width:
                    middle = int((arrival + middle) / tree.width + 0.5) * tree.width - arrival
                stretch = previous, min(middle, last), previous
            _add_stretch(ray, stretch, arrival, rows, rule, tree, scratch)
            if half == 2:
                break
