"""From roots to eigenfunctions, energies and partials, still in the flat stack."""

import numpy as np

from seisbatch.arrays import Floats
from seisbatch.compiled import LANES
from seisbatch.compiled.cache import Kernel, aligned_zeros
from seisbatch.machine import require_memory
from seisbatch.surface.kernel.layout import (
    IMBALANCE,
    NODE_DOUBLES,
    SPARE_DOUBLES,
    SUMMARY_FIELDS,
    TABLE_DOUBLES,
    Shapes,
)
from seisbatch.surface.roots import ROOMY_VALUES
from seisbatch.surface.stack import Cut, detuned

_BALANCED = 1e-10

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
    layers, fields = int(cut.owners[-1]) + 1, 2 if love else 4
    values = speeds.size * (SUMMARY_FIELDS + fields * len(cut.nodes) + 12 * partials * layers)
    if values > ROOMY_VALUES:
        require_memory(
            8.0 * values, "this table of modes", "ask for fewer modes, periods or depths at a time"
        )
    shapes = Shapes(
        cut.owners,
        cut.nodes,
        np.empty((0, 0, 0, 0)) if speed_changes is None else speed_changes,
        np.full((SUMMARY_FIELDS, *speeds.shape), np.nan),
        np.full((fields, *speeds.shape, len(cut.nodes)), np.nan),
        np.full((6 * partials, *speeds.shape, layers), np.nan),
    )
    _fill(shapes, cut, love, omega, speeds)
    # A channel between far stiffer walls is all but clamped. Its modes show that by their energies.
    if (poor := ~(shapes.summary[IMBALANCE] < _BALANCED) & (speeds > 0)).any():
        all_but_the_last = np.arange(len(cut.owners)) < len(cut.owners) - 1
        _fill(shapes, detuned(cut, all_but_the_last), love, omega, np.where(poor, speeds, np.nan))
    return shapes


def _fill(shapes: Shapes, cut: Cut, love: bool, omega: Floats, speeds: Floats) -> None:
    table, nodes = (aligned_zeros((len(cut.owners), width)) for width in (TABLE_DOUBLES, NODE_DOUBLES))
    scratch = table, nodes, np.empty(SPARE_DOUBLES), np.empty((2, LANES), np.int64)
    _describe_modes(
        cut.columns, love, omega, speeds, shapes._replace(owners=cut.owners, nodes=cut.nodes), *scratch
    )
