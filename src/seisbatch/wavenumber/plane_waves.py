"""The p-τ response: the integrands themselves, at k = ω p."""

from collections.abc import Iterator

import numpy as np

from seisbatch.arrays import Array
from seisbatch.compiled import LANES
from seisbatch.compiled.cache import Kernel, aligned_zeros
from seisbatch.waveforms.library import Tile
from seisbatch.wavenumber.kernel import layout
from seisbatch.wavenumber.media import modulus_unit
from seisbatch.wavenumber.nodes import Chain
from seisbatch.wavenumber.problem import Problem
from seisbatch.wavenumber.rows import Rows

_fill_plane_waves = Kernel("seisbatch.wavenumber.kernel.recursion", "fill_plane_waves")

# A wave that is exactly horizontal, as at p = 0.125 s/km for 8 km/s, cannot be split into up and down.
_OFF_GRAZING = 1 - 1e-12

# Bessel functions of neighbouring orders are a quarter cycle apart. These factors of CPS undo that, and
# differentiate the forces' functions, so that all of an arrival's pulses have one shape.
_IN_PHASE = {
    "RDD": -1j, "ZDS": 1j, "ZSS": -1, "RSS": 1j, "TSS": 1j, "REX": -1j,
    "ZVF": 1j, "RVF": 1, "ZHF": -1, "RHF": 1j, "THF": 1j,
}  # fmt: skip


def plane_wave_spectra(problem: Problem, tile: Tile) -> Iterator[tuple[str, Array]]:
    """Named spectra [source, receiver, slowness, frequency], with time counted from the origin."""
    omega = problem.omega(tile.frequencies)
    for name, values in _kernels(problem, tile):
        if not problem.true_phase and name in _IN_PHASE:
            values = values * _IN_PHASE[name] * (omega if name.endswith("F") else 1)
        yield name, values


def _kernels(problem: Problem, tile: Tile) -> Iterator[tuple[str, Array]]:
    """For a source of azimuthal order m, what multiplies Jm in Z and P, and J(m−1) in R and T."""
    slownesses, omega = problem.survey.distances_km[tile.distances], problem.omega(tile.frequencies)
    lanes = _OFF_GRAZING * np.pad(slownesses, (0, -len(slownesses) % LANES), "edge")
    chain = Chain(problem, tile)
    rows = Rows(chain.readings, np.arange(np.prod(chain.shape)).reshape(chain.shape))
    values = aligned_zeros((rows.count, len(omega), 2, len(lanes)))
    out = rows.output(values)
    _fill_plane_waves(lanes, omega, chain.stack, chain.scratch(), out)
    unit = modulus_unit(problem)

    def integrand(number: int, reading: int = layout.MOTION) -> Array:
        row = out.first_row[reading, number] + rows.place[chain.pairs] * out.row_step[reading, number]
        parts = values[row, :, :, : len(slownesses)].transpose(3, 0, 1, 4, 2)
        return (parts[0] + 1j * parts[1]) / (2 * np.pi * unit)

    for source, vertical in layout.SCALARS.items():
        yield "Z" + source, integrand(vertical)
        if layout.TENSION in chain.readings:
            yield "P" + source, unit * integrand(vertical, layout.TENSION)
    for source, radial in layout.RADIALS.items():
        yield "R" + source, -integrand(radial)
    for source, (mean, difference) in layout.SUMS_AND_DIFFERENCES.items():
        yield "R" + source, integrand(mean) + integrand(difference)
        yield "T" + source, integrand(difference) - integrand(mean)
