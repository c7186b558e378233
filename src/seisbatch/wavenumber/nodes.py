"""Lay a model and its sources and receivers out as the chain of nodes that the recursion walks."""

import numpy as np

from seisbatch.arrays import Floats, Integers
from seisbatch.compiled import LANES
from seisbatch.compiled.cache import aligned_zeros
from seisbatch.earth.layered import layer_at
from seisbatch.waveforms.library import Tile
from seisbatch.wavenumber.kernel import layout
from seisbatch.wavenumber.media import materials, media_at
from seisbatch.wavenumber.problem import Problem
from seisbatch.wavenumber.splitting import wave_weights


class Chain:
    """A tile as the recursion sees it, with each depth once and in order.

    Attributes:
        shape: The numbers of distinct source and receiver depths.
        pairs: An index that turns [distinct source, distinct receiver] into the tile's own.
        readings: What is to be read at the receivers.
        body_wavenumbers, steepness: [layer]: beyond that wavenumber all waves fade, as `Bounds` says.
    """

    def __init__(self, problem: Problem, tile: Tile) -> None:
        sources, source_index = np.unique(problem.source_depths[tile.sources], return_inverse=True)
        receivers, receiver_index = np.unique(problem.receiver_depths[tile.receivers], return_inverse=True)
        self.shape, self.pairs = (len(sources), len(receivers)), np.ix_(source_index, receiver_index)
        self.stack = _stack(problem, tile, sources, receivers)
        self.readings = [layout.MOTION] + [layout.DEPTH_SLOPE] * problem.strain
        if problem.fluid_receivers[tile.receivers].any():
            self.readings.append(layout.TENSION)
        tabulated = np.where(problem.model.fluid, problem.stack.vp, problem.stack.vs)
        dispersed = np.sqrt(abs(self.stack.media[:, :, layout.KS_SQUARED]).max(axis=0))
        self.body_wavenumbers = dispersed * (tabulated / problem.bounds.slowest)
        self.steepness = problem.bounds.steepness

    def scratch(self) -> layout.Scratch:
        layers, nodes = len(self.stack.material), self.stack.layer.shape[1]
        operator = layout.OPERATOR_SIZE * LANES
        return layout.Scratch(
            waves=aligned_zeros((layers, layout.WAVES_SIZE * LANES)),
            descents=aligned_zeros((nodes, operator)),
            reflections=aligned_zeros((2, nodes, operator)),
            transfers=aligned_zeros((2, nodes, operator)),
            paths=aligned_zeros((self.shape[0], operator)),
        )


def _stack(problem: Problem, tile: Tile, sources: Floats, receivers: Floats) -> layout.Stack:
    """The nodes for distinct, sorted depths in the flat stack."""
    interfaces = problem.stack.interfaces
    layers = np.arange(len(interfaces) - 1)
    stations = np.concatenate([sources, receivers])
    faces = np.concatenate(
        [np.column_stack([layers, interfaces[:-1]]), np.column_stack([layers, interfaces[1:]])]
    )
    real_faces = np.ones(len(faces), bool)
    real_faces[0], real_faces[-1] = problem.top != "halfspace", problem.bottom != "halfspace"
    points = np.concatenate([np.column_stack([layer_at(interfaces, stations), stations]), faces[real_faces]])
    nodes, node_of_point = np.unique(points, axis=0, return_inverse=True)

    def both_sides(values: Integers) -> Integers:
        return np.array([values, values[::-1]], dtype=np.int64)

    def numbered(at: Integers) -> Integers:
        numbers = np.full(len(nodes), -1)
        numbers[at] = np.arange(len(at))
        return both_sides(numbers)

    gaps = np.diff(nodes[:, 1])
    return layout.Stack(
        media_at(problem, problem.omega(tile.frequencies)),
        materials(problem),
        both_sides(nodes[:, 0]),
        np.array([np.append(gaps, 0), np.append(gaps[::-1], 0)]),
        numbered(node_of_point.ravel()[: len(sources)]),
        numbered(node_of_point.ravel()[len(sources) : len(stations)]),
        np.array([layout.BOUNDARY_CODES[problem.bottom], layout.BOUNDARY_CODES[problem.top]]),
        wave_weights(problem.source_waves),
        wave_weights(problem.receiver_waves),
    )


class Reach:
    """Which pairs of depths, and which nodes, matter in each block of rising wavenumbers.

    Attributes:
        place: [source, receiver]: rank of the pair, with those that stay in reach longest first.
        pairs: [block]: how many pairs are still in reach.
        top, bottom: [block]: the outermost nodes from which something returns to them.
    """

    def __init__(self, chain: Chain, least_wavenumbers: Floats, efolds: float) -> None:
        stack, layer = chain.stack, chain.stack.layer[0]
        beyond = np.maximum(least_wavenumbers[:, None] ** 2 - chain.body_wavenumbers[layer] ** 2, 0)
        rate = chain.steepness[layer] * np.sqrt(beyond)
        across = rate * stack.gap[0]
        faded = np.cumsum(across, axis=1) - across  # [block, node]: e-folds of S from the top node
        sources, receivers = np.flatnonzero(stack.source[0] >= 0), np.flatnonzero(stack.receiver[0] >= 0)
        lasts = (abs(faded[:, sources, None] - faded[:, None, receivers]) < efolds).sum(axis=0)
        order = np.argsort(-lasts, axis=None, kind="stable")
        self.place = np.argsort(order).reshape(lasts.shape)
        self.pairs = np.searchsorted(-lasts.ravel()[order], -np.arange(lasts.max()))

        blocks = np.arange(len(self.pairs))
        faded = faded[blocks]
        highest = np.minimum.accumulate(np.minimum.outer(sources, receivers).ravel()[order])[self.pairs - 1]
        lowest = np.maximum.accumulate(np.maximum.outer(sources, receivers).ravel()[order])[self.pairs - 1]
        # A reflection travels there and back.
        self.top = (faded <= faded[blocks, highest, None] - 0.5 * efolds).sum(axis=1)
        self.bottom = (faded < faded[blocks, lowest, None] + 0.5 * efolds).sum(axis=1) - 1
