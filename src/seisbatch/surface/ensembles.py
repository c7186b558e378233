"""Many models in one call of a kernel, since preparing a call takes longer than a few curves do."""

from collections.abc import Sequence
from typing import Any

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
        layering = model.fluid.tobytes() + (model.thickness_km == 0).tobytes()
        groups.setdefault((model.isotropic, model.spherical, layering), []).append(place)
    return list(groups.values())


def shared_speed_changes(models: Sequence[LayeredModel], omega: Floats, law: AttenuationLaw) -> Floats | None:
    """`speed_changes` of alike models, [model, period, layer, 4], from one model with all their Q."""
    tables = [np.array([getattr(model, name) for name in _Q_COLUMNS]) for model in models]
    distinct: dict[bytes, int] = {}
    firsts = [distinct.setdefault(table.tobytes(), place) for place, table in enumerate(tables)]
    columns = np.hstack([tables[place] for place in distinct.values()])
    named: dict[str, Any] = dict(zip(_Q_COLUMNS, columns, strict=True))
    pooled = LayeredModel(np.ones(columns.shape[1]), 1, 0, 1, **named)
    try:
        changes = speed_changes(pooled, omega, law, floor=False)
    except InputError:
        for model in models:  # One of them raises it again, under its own name.
            speed_changes(model, omega, law, floor=False)
        raise
    if changes is None:
        return None
    by_model = changes.reshape(len(omega), len(distinct), -1, 4).swapaxes(0, 1)
    return np.ascontiguousarray(by_model[np.searchsorted(list(distinct.values()), firsts)])
