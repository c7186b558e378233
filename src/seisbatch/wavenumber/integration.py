"""Sum the layer response over wavenumbers: the Hankel transform as matrix products."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from seisbatch.arrays import Array, Complexes, Floats, Integers
from seisbatch.compiled import LANES
from seisbatch.compiled.cache import Kernel, Packed, aligned_zeros
from seisbatch.waveforms.mechanisms import FUNCTIONS
from seisbatch.wavenumber import layout
from seisbatch.wavenumber.nodes import Reach, chain, media_at
from seisbatch.wavenumber.problem import Problem, Tile
from seisbatch.wavenumber.quadrature import Grid
from seisbatch.wavenumber.sampling import Sampling

BLOCK = 400
"""Wavenumbers summed at a time. An odd number of cache lines, so that rows do not evict each other."""

_fill_integrands = Kernel("seisbatch.wavenumber.recursion", "fill_integrands")
_fill_bessel_tables = Kernel("seisbatch.wavenumber.bessel", "fill_bessel_tables")


def integrate(problem: Problem, tile: Tile) -> Complexes:
    """Spectra [source, receiver, distance, function, frequency], with time counted from the origin."""
    sources, source_index = np.unique(problem.source_depths[tile.sources], return_inverse=True)
    receivers, receiver_index = np.unique(problem.receiver_depths[tile.receivers], return_inverse=True)
    distances = problem.survey.distances_km[tile.distances]
    omega = problem.omega(tile.frequencies)
    # Moduli near 1 keep single precision in range whatever the model's units.
    modulus_unit = float(np.median(problem.stack.psv_density * problem.stack.vs**2))
    stack = chain(problem, sources, receivers, media_at(problem, omega, modulus_unit))

    sampling = Sampling.for_tile(problem, tile)
    slowness = np.sqrt(abs(stack.media[:, :, layout.KS_SQUARED]).max(axis=0)) / abs(omega[-1])
    grid = sampling.grid(omega[-1], slowness)
    shape = (len(source_index), len(receiver_index), len(distances), len(FUNCTIONS), len(omega))
    if not len(grid.wavenumbers):
        return np.zeros(shape, np.complex128)
    reach = Reach(stack, grid.wavenumbers[::BLOCK], sampling.decay_efolds)
    sums = _transform(stack, grid, reach, distances, sampling)

    place = reach.place[np.ix_(source_index, receiver_index)]
    scale = sampling.rule.spacing**2 / (2 * np.pi * modulus_unit) * problem.stack.spreading(distances)
    spectra = np.empty(shape, np.complex128)
    for name, values in _named_functions([total[:, i] for total in sums for i in range(total.shape[1])]):
        function, parts = (
            spectra[:, :, :, FUNCTIONS.index(name)],
            (scale * values[place]).transpose(3, 0, 1, 4, 2),
        )
        function.real, function.imag = parts
    return spectra


def _transform(
    stack: layout.Stack, grid: Grid, reach: Reach, distances: Floats, sampling: Sampling
) -> list[Floats]:
    """For each Bessel order, [place, integrand, frequency, real or imaginary, distance], over spacing²."""
    pairs, frequencies = reach.place.size, len(stack.media)
    sums = [np.zeros((pairs, n, frequencies, 2, len(distances))) for n in layout.INTEGRANDS_PER_ORDER]
    buffers = _Buffers(reach.place, frequencies, len(distances))
    model, scratch = Packed(stack), Packed(_scratch(stack, len(reach.place)))

    padding = (0, -len(grid.wavenumbers) % LANES)
    wavenumbers, stretch = np.pad(grid.wavenumbers, padding, "edge"), np.pad(grid.stretch, padding, "edge")
    weights = np.pad(grid.weights, padding) / sampling.rule.spacing**2
    taper_rates = sampling.rule.taper_rates(distances)
    for number, active in enumerate(reach.pairs):
        part = slice(number * BLOCK, (number + 1) * BLOCK)
        k = wavenumbers[part]
        # Terms of the tail are large and cancel, so it is always summed in double precision.
        in_tail = stretch[part][-1] > 0.1 * sampling.rule.spacing
        out, by_order, tables = (
            buffers.single if sampling.single_precision and not in_tail else buffers.double
        )
        _fill_integrands(k, model, reach.top[number], reach.bottom[number], active, scratch, out)
        _fill_bessel_tables(k, weights[part], stretch[part], distances, taper_rates, tables)
        for total, integrands, table in zip(sums, by_order, tables, strict=True):
            product = integrands[:active].reshape(-1, BLOCK)[:, : len(k)] @ table[:, : len(k)].T
            total[:active] += product.reshape(total[:active].shape)
    return sums


class _Buffers:
    """One block's integrands and Bessel tables, in either precision over the same memory."""

    def __init__(self, place: Integers, frequencies: int, distances: int) -> None:
        counts = layout.INTEGRANDS_PER_ORDER
        values = aligned_zeros((place.size * sum(counts), frequencies, 2, BLOCK))
        tables = aligned_zeros((len(counts), distances, BLOCK))
        # Rows run by Bessel order, then by place, so the pairs still in reach are one matrix for each order.
        starts = place.size * np.cumsum((0, *counts[:-1]))
        first_row = np.repeat(starts, counts) + np.concatenate([np.arange(count) for count in counts])

        def viewed_as(precision: type[np.floating[Any]]) -> tuple[Packed, list[Array], Array]:
            rows: Array = np.ndarray(values.shape, precision, values)
            out = layout.Integrands(rows, place, first_row, np.repeat(counts, counts))
            by_order = [part.reshape(place.size, -1) for part in np.split(rows, starts[1:])]
            return Packed(out), by_order, np.ndarray(tables.shape, precision, tables)

        self.single, self.double = viewed_as(np.float32), viewed_as(np.float64)


def _scratch(stack: layout.Stack, sources: int) -> layout.Scratch:
    layers, nodes, operator = stack.media.shape[1], stack.layer.shape[1], layout.OPERATOR_SIZE * LANES
    return layout.Scratch(
        waves=aligned_zeros((layers, layout.WAVES_SIZE * LANES)),
        descents=aligned_zeros((nodes, operator)),
        reflections=aligned_zeros((2, nodes, operator)),
        transfers=aligned_zeros((2, nodes, operator)),
        paths=aligned_zeros((sources, operator)),
    )


def _named_functions(integrals: list[Floats]) -> Iterator[tuple[str, Floats]]:
    """The Green's functions, from the integrals in the order of `layout`."""
    for source, vertical, radial in (
        ("DD", layout.Z_DD, layout.R_DD),
        ("EX", layout.Z_EX, layout.R_EX),
        ("VF", layout.Z_VF, layout.R_VF),
    ):
        yield "Z" + source, integrals[vertical]
        yield "R" + source, integrals[radial]
    for source, vertical, mean, difference in (
        ("DS", layout.Z_DS, layout.SUM_DS, layout.DIFFERENCE_DS),
        ("SS", layout.Z_SS, layout.SUM_SS, layout.DIFFERENCE_SS),
        ("HF", layout.Z_HF, layout.SUM_HF, layout.DIFFERENCE_HF),
    ):
        yield "Z" + source, integrals[vertical]
        yield "R" + source, integrals[mean] - integrals[difference]
        yield "T" + source, -integrals[mean] - integrals[difference]
