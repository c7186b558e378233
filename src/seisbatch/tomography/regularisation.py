"""What is known before the data. Unknowns are P, then S slownesses, then each station's two terms."""

import numpy as np
from scipy import sparse

from seisbatch.arrays import Floats, Integers
from seisbatch.earth.blocks import BlockModel
from seisbatch.tomography.settings import Settings


class Regularisation:
    """Dampers hold back each step, or with a prior the whole change, as smoothing always does.

    Attributes:
        matrix: Cp⁻¹, with the smoothing.
    """

    def __init__(self, start: BlockModel, stations: int, settings: Settings) -> None:
        dampers = settings.dampers(start)
        self._damping = sparse.diags_array(dampers.ravel(), format="csr")
        if settings.inverse_covariance is not None:
            self._damping = self._damping + settings.inverse_covariance
        self._roughness = sparse.block_diag(
            [_roughness(start, of_phase, settings) for of_phase in dampers], "csr"
        )
        self._of_terms = sparse.eye_array(2 * stations) / settings.station_error_s**2
        self.matrix = sparse.block_diag([self._damping + self._roughness, self._of_terms], "csr")
        self._start = start.slowness.ravel()
        prior = settings.prior if isinstance(settings.prior, BlockModel) else start
        self._prior = prior.slowness.ravel() if settings.prior else None

    def pull(self, slowness: Floats, terms: Floats) -> Floats:
        """What it takes from the right-hand side at a model."""
        now = slowness.ravel()
        pull = self._roughness @ (now - self._start)
        if self._prior is not None:
            pull += self._damping @ (now - self._prior)
        return np.append(pull, self._of_terms @ terms.ravel())


def _roughness(model: BlockModel, dampers: Floats, settings: Settings) -> sparse.csr_array:
    """LᵀL, where L takes differences between neighbours in units of their errors."""
    total = sparse.csr_array((len(model), len(model)))
    for weight, neighbours in (
        (settings.smoothing, _side_by_side),
        (settings.vertical_smoothing, _one_on_another),
    ):
        if weight:
            pairs = np.unique(np.sort(model.groups[neighbours(model)], axis=0), axis=1)
            pairs = pairs[:, pairs[0] != pairs[1]]
            scales, rows = weight * dampers[pairs].prod(axis=0) ** 0.25, np.arange(pairs.shape[1])
            differences = sparse.csr_array(
                (np.append(scales, -scales), (np.tile(rows, 2), pairs.ravel())), (len(rows), len(model))
            )
            total = total + differences.T @ differences
    return total


def _side_by_side(model: BlockModel) -> Integers:
    pairs = []
    for start, shape in zip(model.cell_starts, model.shapes, strict=False):
        cells = start + np.arange(shape.prod()).reshape(shape)
        pairs += [[grid[1:].ravel(), grid[:-1].ravel()] for grid in (cells, cells.T)]
    return np.hstack(pairs)


def _one_on_another(model: BlockModel) -> Integers:
    """Each cell with those above and below its centre."""
    x, y, _ = model.cell_centres()
    tops, layers = model.tops_km, model.cell_layers
    return np.hstack(
        [
            [np.arange(len(x)), model.cells_at(x, y, tops[(layers + step).clip(0, len(tops) - 1)])]
            for step in (-1, 1)
        ]
    )
