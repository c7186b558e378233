"""How far a model can be trusted: resolution, errors, recovery tests and the trade-off with damping.

All are linear, on the rays of the last model.
"""

import numpy as np
from scipy.linalg import LinAlgError, inv

from seisbatch.arrays import Floats
from seisbatch.earth.blocks import BlockModel
from seisbatch.errors import SharedError
from seisbatch.tomography.regularisation import Regularisation
from seisbatch.tomography.settings import Settings
from seisbatch.tomography.solvers import not_converged, solver_for
from seisbatch.tomography.system import System

MOST_EXACT = 6000
"""Up to this many unknowns, one rank inverts the whole matrix."""

TEST_AMPLITUDE = 0.05
TRADE_OFF_FACTORS = 2.0 ** np.arange(-3, 4)


def posterior_matrices(system: System) -> tuple[Floats, Floats] | None:
    """The resolution I − C Cp⁻¹ and the covariance C, on rank 0."""
    team = system.team
    own = system.own_data_rows() + system.prior[team.share(system.size)]
    parts = [own] if team.size == 1 else team.comm.gather(own)
    if team.rank:
        return None
    try:
        covariance = inv(np.vstack([part.toarray() for part in parts]), overwrite_a=True)
    except LinAlgError:
        raise not_converged("the matrix is singular") from None
    resolution = -(system.prior @ covariance).T
    resolution[np.diag_indices(system.size)] += 1
    return resolution, covariance


def resolution_and_variance(system: System, settings: Settings) -> Floats:
    """The diagonals of the two matrices: exact if small, or else from random probes (Bekas et al., 2007)."""
    if system.size <= MOST_EXACT:
        matrices = posterior_matrices(system)
        return system.team.of_root(np.array([matrix.diagonal() for matrix in matrices or ()]))
    # Probes that are scaled to the matrix keep its large entries from drowning the small.
    scale = np.sqrt(system.data_diagonal + system.prior.diagonal())
    random, sums = np.random.default_rng(settings.seed), np.zeros((2, system.size))
    with solver_for(system, settings) as solve:
        for _ in range(settings.probes):
            signs = random.choice([-1.0, 1.0], system.size)
            answer = solve(scale * signs)
            sums += [(system.prior @ answer) * signs / scale, answer * signs / scale]
    unresolved, variance = sums / settings.probes
    return np.array([(1 - unresolved).clip(0, 1), np.maximum(variance, scale**-2)])


def couplings(system: System, model: BlockModel) -> Floats:
    """How each block that is solved for is tied to the others, with blocks numbered from 1, P then S.

    A row has the block; the per cent of its resolution's power that is on the diagonal; its resolution, and
    then its covariance, with the blocks east, west, north and south; and for each matrix the block and value
    of the largest entry off the diagonal.
    """
    if system.size > MOST_EXACT:
        raise SharedError(
            f"{system.size:,} unknowns are too many for whole matrices, the limit being {MOST_EXACT:,}; "
            "leave them out"
        )
    if (matrices := posterior_matrices(system)) is None:
        return system.team.of_root(np.zeros(0))
    phase, block = np.divmod(system.active, len(model))
    cell, place = (
        np.unique(model.groups, return_index=True)[1][block],
        system.spread(np.arange(float(system.size)), -1).astype(int),
    )
    layer, own = model.cell_layers[cell], np.arange(system.size)
    (rows, columns), start = model.shapes[layer].T, model.cell_starts[layer]
    row, column = np.divmod(cell - start, columns)
    steps = np.array([[0, 0, 1, -1], [1, -1, 0, 0]])[..., None]
    beside = start + (row + steps[0]).clip(0, rows - 1) * columns + (column + steps[1]).clip(0, columns - 1)
    others = place[phase * len(model) + model.groups[beside]]
    power = (
        100
        * matrices[0].diagonal() ** 2
        / np.maximum(np.einsum("ij,ij->i", matrices[0], matrices[0]), 1e-300)
    )
    near, largest = [], []
    for matrix in matrices:
        np.fill_diagonal(matrix, 0)
        near += list(matrix[own, others] * (others >= 0))
        strongest = abs(matrix).argmax(axis=1)
        largest += [system.active[strongest] + 1, matrix[own, strongest]]
    return system.team.of_root(np.column_stack([system.active + 1, power, *near, *largest]))


def pattern(model: BlockModel, every: int, *, spikes: bool) -> Floats:
    """Relative changes of speed for each block: squares of `every` cells, or single cells that far apart.

    Their sign alternates from layer to layer in the same steps.
    """
    cells = np.unique(model.groups, return_index=True)[1]
    layers = model.cell_layers[cells]
    places = np.array([layers, *np.divmod(cells - model.cell_starts[layers], model.shapes[layers, 1])])
    signs = 1 - 2 * ((places // every).sum(axis=0) % 2)
    return TEST_AMPLITUDE * signs * ((places % every == every // 2).all(axis=0) | (not spikes))


def recovered(
    system: System,
    regularisation: Regularisation,
    start: BlockModel,
    change: Floats,
    noise: list[Floats],
    settings: Settings,
) -> Floats:
    """The relative change of P and S speeds that the updates find from the times of `change`, with noise."""
    slowness = start.slowness
    truth = np.zeros(len(system.hits))
    truth[: slowness.size] = (slowness / (1 + change) - slowness).ravel()
    data = [
        times + errors for times, errors in zip(system.predicted(truth[system.active]), noise, strict=True)
    ]
    pull, found = system.data_pull(data), np.zeros(system.size)
    # A prior model that is not the start would pull by itself, which is no part of the test.
    at_rest = regularisation.pull(slowness, truth[slowness.size :])
    with solver_for(system, settings) as solve:
        for _ in range(max(settings.iterations, 1)):
            of_blocks, of_stations = np.split(system.spread(found), [slowness.size])
            held = regularisation.pull(slowness.ravel() + of_blocks, of_stations) - at_rest
            found += solve(pull - system.data_times(found) - held[system.active])
    return slowness / (slowness + system.spread(found)[: slowness.size].reshape(2, -1)) - 1


def trade_off(
    system: System, start: BlockModel, change: Floats, total_weight: float, settings: Settings
) -> Floats:
    """One step from the start for several factors on the prior errors: the factor, misfit in s and change.

    `change` is that of all unknowns so far. The last column is the root mean square of the relative change of
    slowness.
    """
    data = [
        part.residual + times
        for part, times in zip(system.parts, system.predicted(change[system.active]), strict=True)
    ]
    pull, is_block, rows = system.data_pull(data), system.active < start.slowness.size, []
    for factor in TRADE_OFF_FACTORS:
        with solver_for(system, settings, factor**-2) as solve:
            found = solve(pull)
        misfit = system.misfit(
            [given - times for given, times in zip(data, system.predicted(found), strict=True)]
        )
        relative = found[is_block] / start.slowness.ravel()[system.active[is_block]]
        rows.append(
            (factor, np.sqrt(misfit / total_weight), np.sqrt(np.sum(relative**2) / max(len(relative), 1)))
        )
    return np.array(rows)
