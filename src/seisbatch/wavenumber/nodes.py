"""Lay a model and its sources and receivers out as the chain of nodes that the recursion walks."""

import numpy as np

from seisbatch.arrays import Complexes, Floats, Integers
from seisbatch.earth.attenuation import speed_factors
from seisbatch.earth.layered import layer_at
from seisbatch.wavenumber import layout
from seisbatch.wavenumber.problem import Problem


def chain(problem: Problem, sources: Floats, receivers: Floats, media: Complexes) -> layout.Stack:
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
        media,
        both_sides(nodes[:, 0]),
        np.array([np.append(gaps, 0), np.append(gaps[::-1], 0)]),
        numbered(node_of_point.ravel()[: len(sources)]),
        numbered(node_of_point.ravel()[len(sources) : len(stations)]),
        np.array([layout.BOUNDARY_CODES[problem.bottom], layout.BOUNDARY_CODES[problem.top]]),
    )


def media_at(problem: Problem, omega: Complexes, modulus_unit: float) -> Complexes:
    """`Stack.media`, with moduli in `modulus_unit`."""
    stack = problem.stack
    p_factor, s_factor = speed_factors(problem.model, omega, problem.attenuation)
    vp2, vs2 = (stack.vp * p_factor) ** 2, (stack.vs * s_factor) ** 2
    media = np.empty((*vp2.shape, 8), np.complex128)
    media[..., layout.KP_SQUARED] = omega[:, None] ** 2 / vp2
    media[..., layout.KS_SQUARED] = omega[:, None] ** 2 / vs2
    media[..., layout.RIGIDITY] = stack.psv_density * vs2 / modulus_unit
    media[..., layout.SH_RIGIDITY] = stack.sh_density * vs2 / modulus_unit
    media[..., layout.PER_RIGIDITY] = 1 / media[..., layout.RIGIDITY]
    media[..., layout.PER_SH_RIGIDITY] = 1 / media[..., layout.SH_RIGIDITY]
    media[..., layout.PER_P_MODULUS] = modulus_unit / (stack.psv_density * vp2)
    media[..., layout.LAME_RATIO] = 1 - 2 * vs2 / vp2
    return media


class Reach:
    """Which pairs of depths, and which nodes, matter in each block of rising wavenumbers.

    Attributes:
        place: [source, receiver]: rank of the pair, with those that stay in reach longest first.
        pairs: [block]: how many pairs are still in reach.
        top, bottom: [block]: the outermost nodes from which something returns to them.
    """

    def __init__(self, stack: layout.Stack, least_wavenumbers: Floats, efolds: float) -> None:
        shear = abs(stack.media[:, :, layout.KS_SQUARED]).max(axis=0)[stack.layer[0]]
        rate = np.sqrt(np.maximum(least_wavenumbers[:, None] ** 2 - shear, 0))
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
