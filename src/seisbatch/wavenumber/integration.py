"""Sum the layer response over wavenumbers: the Hankel transform as matrix products."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from seisbatch.arrays import Array, Floats
from seisbatch.compiled import LANES
from seisbatch.compiled.cache import Kernel, Packed, aligned_zeros
from seisbatch.waveforms.library import Tile
from seisbatch.wavenumber.kernel import layout
from seisbatch.wavenumber.media import modulus_unit
from seisbatch.wavenumber.nodes import Chain, Reach
from seisbatch.wavenumber.problem import Problem
from seisbatch.wavenumber.quadrature import Grid
from seisbatch.wavenumber.rows import Rows
from seisbatch.wavenumber.sampling import Sampling

BLOCK = 400
"""Wavenumbers summed at a time. An odd number of cache lines, so that rows do not evict each other."""

_fill_integrands = Kernel("seisbatch.wavenumber.kernel.recursion", "fill_integrands")
_fill_bessel_tables = Kernel("seisbatch.wavenumber.kernel.bessel", "fill_bessel_tables")
_fill_hankel_tables = Kernel("seisbatch.wavenumber.kernel.hankel", "fill_hankel_tables")


def integrate(problem: Problem, tile: Tile) -> Iterator[tuple[str, Array]]:
    """Named spectra [source, receiver, distance, frequency], with time counted from the origin."""
    distances, omega = problem.survey.distances_km[tile.distances], problem.omega(tile.frequencies)
    chain, sampling = Chain(problem, tile), Sampling.for_tile(problem, tile)
    grid = sampling.grid(omega[-1], chain.body_wavenumbers / abs(omega[-1]))
    if not len(grid.wavenumbers):
        return
    reach = Reach(chain, grid.wavenumbers[::BLOCK], sampling.decay_efolds)
    far_field = problem.hankel_above_kr is not None
    rows = Rows(chain.readings, reach.place, far_field=far_field)
    sums = _transform(chain, grid, reach, rows, distances, sampling)

    place, unit = reach.place[chain.pairs], modulus_unit(problem)
    scale = sampling.rule.spacing**2 / (2 * np.pi * unit) * problem.stack.spreading(distances)[:, None]
    magnification = problem.stack.magnification(problem.receiver_depths[tile.receivers])[:, None, None]
    integrals: dict[tuple[int, int], dict[int, Array]] = {}
    for group, total in zip(rows.groups, sums, strict=True):
        # To [integrand, plane, source, receiver, distance, frequency].
        parts = total.reshape(*total.shape[:4], -1, len(distances))[place].transpose(4, 2, 5, 0, 1, 6, 3)
        values: Array = np.empty(parts.shape[1:], np.complex128)
        values.real, values.imag = parts
        if far_field:
            values = values[:, ::2] + 1j * values[:, 1::2]
        for plane in range(values.shape[1]):
            found = integrals.setdefault((group.reading, plane), {})
            found.update(zip(group.integrands, values[:, plane], strict=True))
    for key, ending, factor in (
        ((layout.MOTION, 0), "", scale),
        ((layout.MOTION, 1), "_dr", scale * magnification),
        ((layout.DEPTH_SLOPE, 0), "_dz", scale * magnification),
    ):
        if key in integrals:
            for name, values in _components(integrals[key], far_field):
                yield name + ending, factor * values
    if tension := integrals.get((layout.TENSION, 0)):
        yield from (("P" + source, (scale * unit) * tension[i]) for source, i in layout.SCALARS.items())


def _transform(
    chain: Chain, grid: Grid, reach: Reach, rows: Rows, distances: Floats, sampling: Sampling
) -> list[Floats]:
    """For each group, [place, integrand, frequency, real or imaginary, plane × distance], over spacing².

    The planes are the tables' values and, for the strain of `MOTION`, their slopes; for Hankel
    functions each is a real and an imaginary plane.
    """
    least_kr, frequencies = sampling.problem.hankel_above_kr, len(chain.stack.media)
    plain = len(distances) * (2 if least_kr else 1)
    with_slopes = plain * (2 if sampling.problem.strain else 1)
    sums = [
        np.zeros((reach.place.size, len(integrands), frequencies, 2, plain if reading else with_slopes))
        for reading, _, integrands, _ in rows.groups
    ]
    buffers = _Buffers(rows, frequencies, with_slopes)
    model, scratch = Packed(chain.stack), Packed(chain.scratch())

    padding = (0, -len(grid.wavenumbers) % LANES)
    wavenumbers, stretch = np.pad(grid.wavenumbers, padding, "edge"), np.pad(grid.stretch, padding, "edge")
    weights = np.pad(grid.weights, padding) / sampling.rule.spacing**2
    taper_rates = sampling.rule.taper_rates(distances)
    for number, active in enumerate(reach.pairs):
        part = slice(number * BLOCK, (number + 1) * BLOCK)
        k = wavenumbers[part]
        # Terms of the tail are large and cancel, so it is always summed in double precision.
        in_tail = stretch[part][-1] > 0.1 * sampling.rule.spacing
        out, by_group, tables = (
            buffers.single if sampling.single_precision and not in_tail else buffers.double
        )
        _fill_integrands(k, model, reach.top[number], reach.bottom[number], active, scratch, out)
        if least_kr:
            _fill_hankel_tables(k, weights[part], stretch[part], distances, taper_rates, tables, least_kr)
        else:
            _fill_bessel_tables(k, weights[part], stretch[part], distances, taper_rates, tables)
        for group, total, integrands in zip(rows.groups, sums, by_group, strict=True):
            table = tables[group.order, : total.shape[-1], : len(k)]
            product = integrands[:active].reshape(-1, BLOCK)[:, : len(k)] @ table.T
            total[:active] += product.reshape(total[:active].shape)
    return sums


class _Buffers:
    """One block's integrands and Bessel tables, in either precision over the same memory."""

    def __init__(self, rows: Rows, frequencies: int, table_rows: int) -> None:
        values = aligned_zeros((rows.count, frequencies, 2, BLOCK))
        tables = aligned_zeros((len(layout.BY_BESSEL_ORDER), table_rows, BLOCK))

        def viewed_as(precision: type[np.floating[Any]]) -> tuple[Packed, list[Array], Array]:
            typed: Array = np.ndarray(values.shape, precision, values)
            by_group = [typed[group.rows].reshape(rows.place.size, -1) for group in rows.groups]
            return Packed(rows.output(typed)), by_group, np.ndarray(tables.shape, precision, tables)

        self.single, self.double = viewed_as(np.float32), viewed_as(np.float64)


def _components(integrals: dict[int, Array], far_field: bool) -> Iterator[tuple[str, Array]]:
    """The 15 functions, from the integrals that `layout` numbers."""
    for source, vertical in layout.SCALARS.items():
        yield "Z" + source, integrals[vertical]
    for source, radial in layout.RADIALS.items():
        yield "R" + source, integrals[radial]
    for source, (mean, difference) in layout.SUMS_AND_DIFFERENCES.items():
        higher = -integrals[difference] if far_field else integrals[difference]
        yield "R" + source, integrals[mean] - higher
        yield "T" + source, -integrals[mean] - higher
