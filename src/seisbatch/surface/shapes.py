"""From roots to eigenfunctions, energies and partials, still in the flat stack."""

import numpy as np

from seisbatch.arrays import Floats
from seisbatch.compiled import LANES
from seisbatch.compiled.cache import Kernel, aligned_zeros
from seisbatch.machine import require_memory
from seisbatch.surface.kernel.layout import NODE_DOUBLES, SPARE_DOUBLES, SUMMARY_FIELDS, TABLE_DOUBLES, Shapes
from seisbatch.surface.stack import Cut

_ROOMY_VALUES = 1_000_000

_describe_modes = Kernel("seisbatch.surface.kernel.describe", "describe_modes")


def find_shapes(
    cut: Cut,
    love: bool,
    omega: Floats,
    speeds: Floats,
    *,
    speed_changes: Floats | None = None,
    partials: bool = False,
) -> Shapes:
    """All is NaN where `speeds` [model, mode, period] is."""
    pieces, layers, fields = len(cut.owners), int(cut.owners[-1]) + 1, 2 if love else 4
    values = speeds.size * (SUMMARY_FIELDS + fields * len(cut.nodes) + 12 * partials * layers)
    if values > _ROOMY_VALUES:
        require_memory(
            8.0 * values, "this table of modes", "ask for fewer modes, periods or depths at a time"
        )
    shapes = Shapes(
        cut.owners,
        cut.nodes,
        np.empty((0, 0, 0)) if speed_changes is None else speed_changes,
        np.full((SUMMARY_FIELDS, *speeds.shape), np.nan),
        np.full((fields, *speeds.shape, len(cut.nodes)), np.nan),
        np.full((6 * partials, *speeds.shape, layers), np.nan),
    )
    scratch = (
        aligned_zeros((pieces, TABLE_DOUBLES)),
        aligned_zeros((pieces, NODE_DOUBLES)),
        np.empty(SPARE_DOUBLES),
    )
    _describe_modes(cut.columns, love, omega, speeds, shapes, *scratch, np.empty((2, LANES), np.int64))
    return shapes
