"""Straight pieces of a ray, timed through the cells."""

from seisbatch.arrays import Floats
from seisbatch.compiled.lanes import inlined, root
from seisbatch.tomography.kernel.layout import Blocks, Lengths


@inlined
def interval(edges: Floats, first: int, end: int, value: float) -> int:
    """The index of the last of `edges[first : end - 1]` that is at or below a value, or else `first`."""
    low, high = first, end - 1
    while high - low > 1:
        middle = (low + high) >> 1
        if edges[middle] <= value:
            low = middle
        else:
            high = middle
    return low


@inlined
def _note(lengths: Lengths, block: int, value: float) -> None:
    count = lengths.cursor[0]
    if lengths.cursor[1] < count <= len(lengths.blocks) and lengths.blocks[count - 1] == block:
        lengths.values[count - 1] += value
        return
    if count < len(lengths.blocks):
        lengths.blocks[count], lengths.values[count] = block, value
    lengths.cursor[0] = count + 1


@inlined
def end_row(lengths: Lengths, ray: int) -> bool:
    """Whether the row had room."""
    if lengths.cursor[0] > len(lengths.blocks):
        return False
    if len(lengths.blocks):
        lengths.ends[ray] = lengths.cursor[1] = lengths.cursor[0]
    lengths.cursor[2] = ray + 1
    return True


@inlined
def _next_edge(edges: Floats, index: int, first: int, end: int, start: float, step: float) -> float:
    """The part of a step after which it leaves a cell; over 1 if it does not."""
    if step > 0 and index < end - 2:
        return (edges[index + 1] - start) / step
    if step < 0 and index > first:
        return (edges[index] - start) / step
    return 2.0


@inlined
def slowness_at(blocks: Blocks, layer: int, phase: int, x: float, y: float) -> float:
    x_first, x_end, y_first = blocks.x_starts[layer], blocks.x_starts[layer + 1], blocks.y_starts[layer]
    column = interval(blocks.x_edges, x_first, x_end, x) - x_first
    row = interval(blocks.y_edges, y_first, blocks.y_starts[layer + 1], y) - y_first
    return blocks.slowness[phase, blocks.cell_starts[layer] + row * (x_end - x_first - 1) + column]


@inlined
def cross_layer(
    blocks: Blocks,
    layer: int,
    phase: int,
    ends: tuple[float, float, float, float],
    length: float,
    lengths: Lengths,
) -> float:
    """The mean slowness between two points of a layer. A `length` above 0 is shared among the cells."""
    x, y, dx, dy = ends[0], ends[1], ends[2] - ends[0], ends[3] - ends[1]
    x_first, x_end = blocks.x_starts[layer], blocks.x_starts[layer + 1]
    y_first, y_end = blocks.y_starts[layer], blocks.y_starts[layer + 1]
    i, j = interval(blocks.x_edges, x_first, x_end, x), interval(blocks.y_edges, y_first, y_end, y)
    done, mean = 0.0, 0.0
    while done < 1:
        by_x, by_y = (
            _next_edge(blocks.x_edges, i, x_first, x_end, x, dx),
            _next_edge(blocks.y_edges, j, y_first, y_end, y, dy),
        )
        reached = min(by_x, by_y, 1.0)
        cell = blocks.cell_starts[layer] + (j - y_first) * (x_end - x_first - 1) + i - x_first
        mean += (reached - done) * blocks.slowness[phase, cell]
        if length > 0 and reached > done and len(lengths.blocks):
            _note(lengths, blocks.groups[cell], (reached - done) * length * blocks.squeeze[layer])
        done = reached
        if by_x <= by_y:
            i += 1 if dx > 0 else -1
        else:
            j += 1 if dy > 0 else -1
    return mean


@inlined
def note_step(
    blocks: Blocks,
    phase: int,
    start: tuple[float, float, float],
    step: tuple[float, float, float],
    cos_y: float,
    lengths: Lengths,
) -> None:
    """Share a straight step among the layers and their cells."""
    (x, y, z), (dx, dy, dz) = start, step
    length, count = root((dx * cos_y) ** 2 + dy**2 + dz**2), len(blocks.tops)
    layer, done = interval(blocks.tops, 0, count, z), 0.0
    while done < 1:
        reached = min(_next_edge(blocks.tops, layer, 0, count, z, dz), 1.0)
        ends = (x + done * dx, y + done * dy, x + reached * dx, y + reached * dy)
        cross_layer(blocks, layer, phase, ends, (reached - done) * length, lengths)
        done, layer = reached, layer + (1 if dz > 0 else -1)
