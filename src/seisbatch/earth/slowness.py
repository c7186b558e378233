"""The slowness surface of one wave in each layer: all that a ray needs to know of a model."""

from typing import NamedTuple

import numpy as np

from seisbatch.arrays import Array, Floats
from seisbatch.earth.attenuation import loss_of
from seisbatch.earth.flattening import FlatStack

P, SV, SH = range(3)
BARRIER_KM_S = 1e-9  # a speed that keeps SH out of fluids


class Speeds(NamedTuple):
    """Each array has the layers along its last axis.

    Attributes:
        horizontal, vertical: km/s.
        inverse_q: 1/Q at the reference frequency.
        sheet: 0 where the surface is an ellipse; else −1 for qP and +1 for qSV.
        constants: A, C, F and L over the density, in km²/s², for those two.
    """

    horizontal: Floats
    vertical: Floats
    inverse_q: Floats
    sheet: Floats
    constants: Floats

    @classmethod
    def isotropic(cls, speeds: Floats) -> "Speeds":
        return cls(speeds, speeds, 0 * speeds, 0 * speeds, np.ones((4, len(speeds))))

    @classmethod
    def of(cls, stack: FlatStack, wave: int) -> "Speeds":
        """Those of `P`, `SV` or `SH`. SV crosses a fluid as sound."""
        model, fluid = stack.model, stack.model.fluid
        loss = loss_of(np.where(fluid | (wave == P), model.qp, model.qs))
        in_fluids = BARRIER_KM_S if wave == SH else stack.vp
        vertical = np.where(fluid, in_fluids, stack.vp if wave == P else stack.vs)
        if model.isotropic:
            return cls.isotropic(vertical)._replace(inverse_q=loss)
        constants = stack.love_constants() / stack.psv_density
        horizontal = np.where(fluid, in_fluids, np.sqrt(constants[(0, 3, 4)[wave]]))
        sheet = np.where(fluid, 0.0, (-1.0, 1.0, 0.0)[wave])
        return cls(horizontal, vertical, loss, sheet, constants[:4])

    def take(self, layers: Array) -> "Speeds":
        return Speeds(*(column[..., layers] for column in self))

    def joined(self, other: "Speeds") -> "Speeds":
        return Speeds(*(np.concatenate(pair, axis=-1) for pair in zip(self, other, strict=True)))

    def crossing(self, p: Floats, room: Floats | None = None) -> tuple[Floats, Floats]:
        """[p, layer]: the vertical slowness, and the ray's tangent from the vertical; 0 where it fades.

        `room` is 1 − (p × horizontal)², from a caller who knows it better than this difference does.
        """
        p = p[:, None]
        room = 1 - (p * self.horizontal) ** 2 if room is None else room
        square, fall = room / self.vertical**2, (self.horizontal / self.vertical) ** 2
        if (coupled := self.sheet != 0).any():
            fall = np.tile(fall, (len(p), 1))
            square[:, coupled], fall[:, coupled] = _christoffel(
                self.constants[:, coupled], self.sheet[coupled], p**2, room[:, coupled]
            )
        q = np.sqrt(np.maximum(square, 0))
        return q, p * fall / np.where(q > 0, q, np.inf)


def _christoffel(constants: Floats, sheet: Floats, p2: Floats, room: Floats) -> tuple[Floats, Floats]:
    """q² and −dq²/dp², from (A p² + L q² − 1)(L p² + C q² − 1) = (F + L)² p² q²."""
    a, c, f, rigidity = constants
    across = np.where(sheet < 0, room, 1 - a * p2) / rigidity
    down = np.where(sheet > 0, room, 1 - rigidity * p2) / c
    coupling = (f + rigidity) ** 2 / (rigidity * c)
    middle, product = 0.5 * (across + down + coupling * p2), across * down
    half_gap = np.maximum(np.sqrt(abs(middle**2 - product)), 1e-150)
    # The root that vanishes at grazing incidence comes from the product, which does not cancel.
    larger = middle + np.copysign(half_gap, middle)
    square = np.where(sheet * larger > 0, larger, product / larger)
    rise = square * (coupling - a / rigidity - rigidity / c) + a / rigidity * down + rigidity / c * across
    return square, -rise / (2 * sheet * half_gap)
