"""Many models in one call of a kernel, since preparing a call takes longer than a few curves do."""

from collections.abc import Sequence

import numpy as np

from seisbatch.arrays import Floats
from seisbatch.earth.attenuation import AttenuationLaw
from seisbatch.earth.layered import LayeredModel
from seisbatch.errors import InputError
from seisbatch.surface.waves import speed_changes

_Q_COLUMNS = ("qp", "qs", "eta_p", "eta_s", "fref_p_hz", "fref_s_hz")


def alike_groups(models: Sequence[LayeredModel]) -> list[list[int]]:
    """The places of the models that can share a stack, and get from it the bits that each would alone."""
    groups: dict[tuple[bool, bool, bytes], list[int]] = {}
    for place, model in enumerate(models):
        groups.setdefault((model.isotropic, model.spherical, model.fluid.tobytes()), []).append(place)
    return list(groups.values())


def shared_speed_changes(models: Sequence[LayeredModel], omega: Floats, law: AttenuationLaw) -> Floats | None:
    """`speed_changes` of alike models, [model, period, layer, 4], from one model that has all their layers."""
    columns = [np.concatenate([getattr(model, name) for model in models]) for name in _Q_COLUMNS]
    distinct, which = np.unique(np.column_stack(columns), axis=0, return_inverse=True)
    pooled = LayeredModel(np.ones(len(distinct)), 1, 0, 1, **dict(zip(_Q_COLUMNS, distinct.T, strict=True)))
    try:
        changes = speed_changes(pooled, omega, law, floor=False)
    except InputError:
        for model in models:  # One of them raises it again, under its own name.
            speed_changes(model, omega, law, floor=False)
        raise
    return None if changes is None else changes[:, which.reshape(len(models), -1)].swapaxes(0, 1).copy()
