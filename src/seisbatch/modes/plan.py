"""Which orders have modes, and their division into blocks of like cost."""

from collections.abc import Iterator
from itertools import groupby, pairwise

import numpy as np

from seisbatch.arrays import Floats, Integers
from seisbatch.errors import FieldError
from seisbatch.modes.catalogue import COMPONENTS, PARAMETERS
from seisbatch.modes.orders import MOST_VECTOR_ENTRIES, Block, Solver, mesh_order
from seisbatch.modes.problem import MAX_ORDER

_MODES_IN_BLOCK = {"S": 256, "T": 1024, "C": 1024}
_SAMPLES = 16  # orders counted for each mesh
_MARGIN = 1.002  # on the top of the band, for modes that a finer mesh would bring into it
_SECONDS_PER_MODE = {"S": 2e-4, "T": 2e-5, "C": 2e-5}  # with 64 elements


class Plan:
    """Blocks that end with an order that has no modes, unless the problem stops before."""

    def __init__(self, solver: Solver) -> None:
        problem = solver.problem
        self.blocks: list[Block] = []
        self.families = [family for family in COMPONENTS if problem.order_range(family)]
        modes, seconds, sizes = [], [], []
        for family in self.families:
            orders, counts = _census(solver, family)
            values = (len(COMPONENTS[family]) + len(PARAMETERS) * problem.kernels) * int(problem.stored.sum())
            for block, count in _divided(_blocks(family, orders, counts), problem.nmin):
                edges = solver.edges(family, block.orders[-1])
                elements = np.count_nonzero(edges > problem.mesher.reach(block.orders[0]))
                self.blocks.append(block)
                modes.append(count)
                seconds.append(1e-3 + (count + len(block.orders)) * _SECONDS_PER_MODE[family] * elements / 64)
                sizes.append(count * (4 * values + 50))
        self.modes, self.costs, self.result_bytes = round(sum(modes)), np.array(seconds), float(sum(sizes))
        self.memory_bytes = (
            2e8 + 3 * max(sizes) + 100 * MOST_VECTOR_ENTRIES + 3e5 * problem.mesher.element_count()
        )


def _count(solver: Solver, family: str, orders: Integers, on_mesh_of: int) -> Integers:
    gravity, _, high = solver.gravity_bands(family)[-1]
    pencil = solver.pencil(family, solver.edges(family, on_mesh_of), gravity, radial=orders[0] == 0)
    return pencil.count(orders, np.full(len(orders), _MARGIN * high)).below.clip(0)


def _census(solver: Solver, family: str) -> tuple[range, Floats]:
    """The orders to search, and roughly how many modes are wanted of each."""
    problem = solver.problem
    asked = problem.order_range(family)
    sampled, counts = np.zeros(0, np.int64), np.zeros(0, np.int64)
    start = asked.start
    while start in asked and (start <= 1 or not counts.size or counts[-1]):
        last = min(mesh_order(start), asked[-1])
        orders = np.unique(np.linspace(start, last, _SAMPLES).round().astype(np.int64))
        # Other ranks wait for this, so one mesh serves for the costs. Only the end needs the orders' own.
        found = _count(solver, family, orders, min(last, 1))
        found = found if found[-1] else _count(solver, family, orders, last)
        sampled, counts = np.append(sampled, orders), np.append(counts, found)
        start = last + 1
    if counts[-1] and sampled[-1] == MAX_ORDER:
        raise FieldError(
            "fmax_mhz", f"there are modes beyond l = {MAX_ORDER:,}, the limit; lower it, or set lmax"
        )
    last_full = int(np.flatnonzero(counts).max(initial=-1))
    searched = range(asked.start, int(sampled[min(last_full + 1, len(sampled) - 1)]) + 1)
    most = min(np.inf if problem.nmax is None else problem.nmax + 1, problem.most_per_order or np.inf)
    return searched, (np.minimum(np.interp(searched, sampled, counts), most) - problem.nmin).clip(0)


def _blocks(family: str, orders: range, counts: Floats) -> list[tuple[Block, float]]:
    blocks = []
    # Costs are kept even, and so are the depths reached: the orders of a block differ by under a factor of
    # two.
    for _, group in groupby(orders, mesh_order):
        members = np.array(list(group))
        loads = np.cumsum(counts[members - orders.start] + 1)
        pieces = np.ceil(loads[-1] / _MODES_IN_BLOCK[family])
        piece = np.ceil(loads / loads[-1] * pieces)
        for part in np.split(members, np.flatnonzero(np.diff(piece)) + 1):
            blocks.append(
                (Block(family, range(part[0], part[-1] + 1)), float(counts[part - orders.start].sum()))
            )
    return blocks


def _divided(blocks: list[tuple[Block, float]], nmin: int) -> Iterator[tuple[Block, float]]:
    """Above some 200 mHz one order would be so long a task that many ranks would wait for it."""
    for block, count in blocks:
        pieces = int(count // _MODES_IN_BLOCK[block.family]) if len(block.orders) == 1 else 1
        if pieces < 2:
            yield block, count
            continue
        cuts = [0, *(int(nmin + count * piece / pieces) for piece in range(1, pieces)), block.places.stop]
        yield from ((block._replace(places=range(*ends)), count / pieces) for ends in pairwise(cuts))
