"""The slowness surfaces of a model's waves."""

import numpy as np

from seisbatch.arrays import Floats
from seisbatch.compiled.cache import Kernel
from seisbatch.earth.attenuation import loss_of
from seisbatch.earth.flattening import FlatStack
from seisbatch.earth.kernel.layout import ASPECT, INVERSE_Q, SHEET, A, L, Slownesses

P, SV, SH = range(3)
_BARRIER_KM_S = 1e-9  # a speed that keeps SH out of fluids

_fill_crossings = Kernel("seisbatch.earth.kernel.crossing", "fill_crossings")


def isotropic(slowness_s_km: Floats) -> Slownesses:
    return Slownesses(np.array(slowness_s_km, float), np.empty((0, L + 1)))


def slownesses(stack: FlatStack, wave: int) -> Slownesses:
    """Those of `P`, `SV` or `SH`. SV crosses a fluid as sound."""
    model, fluid = stack.model, stack.model.fluid
    in_fluids = _BARRIER_KM_S if wave == SH else stack.vp
    horizontal = vertical = np.where(fluid, in_fluids, stack.vp if wave == P else stack.vs)
    details = np.zeros((len(model), L + 1))
    if not model.isotropic:
        constants = stack.love_constants() / stack.psv_density
        horizontal = np.where(fluid, in_fluids, np.sqrt(constants[(0, 3, 4)[wave]]))
        details[:, SHEET], details[:, A:] = np.where(fluid, 0.0, (-1.0, 1.0, 0.0)[wave]), constants[:4].T
    details[:, INVERSE_Q] = loss_of(np.where(fluid | (wave == P), model.qp, model.qs))
    details[:, ASPECT] = horizontal / vertical
    return Slownesses(1 / horizontal, details)


def crossings(waves: Slownesses, p: Floats) -> tuple[Floats, Floats]:
    """[p, layer]: the vertical slowness, and the ray's tangent from the vertical; 0 where it fades."""
    found = np.empty((2, len(p), len(waves.horizontal)))
    _fill_crossings(waves, np.array(p, float), found)
    return found[0], found[1]
