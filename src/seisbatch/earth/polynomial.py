"""Radial models given as polynomials in radius, and the Preliminary Reference Earth Model."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.polynomial.polynomial import polyval

from seisbatch.earth.radial import COLUMNS, RadialModel

Coefficients = float | Sequence[float]


class Shell(NamedTuple):
    """A region up to `top_km`, with the coefficients of powers of r/a, from the constant term up."""

    top_km: float
    density: Coefficients
    vpv: Coefficients
    vsv: Coefficients
    q_kappa: Coefficients
    q_mu: Coefficients
    vph: Coefficients | None = None
    vsh: Coefficients | None = None
    eta: Coefficients = 1.0


def tabulate(shells: Sequence[Shell], knots: Sequence[int], scale_km: float) -> Mapping[str, Any]:
    """The columns of a `RadialModel`, with evenly spaced knots in each shell, its two ends included."""
    parts, base = [], 0.0
    for shell, count in zip(shells, knots, strict=True):
        radius = np.linspace(base, shell.top_km, count)
        vph, vsh = (
            shell.vpv if shell.vph is None else shell.vph,
            shell.vsv if shell.vsh is None else shell.vsh,
        )
        polynomials = shell._replace(vph=vph, vsh=vsh)[1:]
        parts.append([radius, *(polyval(radius / scale_km, np.array(c, float)) for c in polynomials)])
        base = shell.top_km
    return dict(zip(COLUMNS, np.concatenate(parts, axis=1), strict=True))


_LOWER_MANTLE = (7.9565, -6.4761, 5.5283, -3.0807)
_LID = ((2.6910, 0.6924), (0.8317, 7.2180), (5.8582, -1.4678), 57823)
_LID_HORIZONTAL = ((3.5908, 4.6172), (-1.0839, 5.7176), (3.3687, -2.4778))

PREM = (
    Shell(1221.5, (13.0885, 0, -8.8381), (11.2622, 0, -6.3640), (3.6678, 0, -4.4475), 1327.7, 84.6),
    Shell(3480.0, (12.5815, -1.2638, -3.6426, -5.5281), (11.0487, -4.0362, 4.8023, -13.5732), 0, 57823, 0),
    Shell(3630.0, _LOWER_MANTLE, (15.3891, -5.3181, 5.5242, -2.5514), (6.9254,
    1.4672, -2.0834, 0.9783), 57823, 312),
    Shell(5600.0, _LOWER_MANTLE, (24.9520, -40.4673, 51.4832, -26.6419), (11.1671,
    -13.7818, 17.4575, -9.2777), 57823, 312),
    Shell(5701.0, _LOWER_MANTLE, (29.2766, -23.6027, 5.5242, -2.5514), (22.3459,
    -17.2473, -2.0834, 0.9783), 57823, 312),
    Shell(5771.0, (5.3197, -1.4836), (19.0957, -9.8672), (9.9839, -4.9324), 57823, 143),
    Shell(5971.0, (11.2494, -8.0298), (39.7027, -32.6166), (22.3512, -18.5856), 57823, 143),
    Shell(6151.0, (7.1089, -3.8045), (20.3926, -12.2569), (8.9496, -4.4597), 57823, 143),
    Shell(6291.0, *_LID, 80, *_LID_HORIZONTAL),
    Shell(6346.6, *_LID, 600, *_LID_HORIZONTAL),
    Shell(6356.0, 2.9, 6.8, 3.9, 57823, 600),
    Shell(6368.0, 2.6, 5.8, 3.2, 57823, 600),
    Shell(6371.0, 1.02, 1.45, 0, 57823, 0),
)  # fmt: skip
"""Dziewonski and Anderson (1981), Table I: transversely isotropic, at a period of 1 s."""


def without_ocean(shells: Sequence[Shell]) -> list[Shell]:
    """With the top solid shell extended to the surface."""
    return [*shells[:-2], shells[-2]._replace(top_km=shells[-1].top_km)]


def prem(*, ocean: bool) -> RadialModel:
    shells = PREM if ocean else without_ocean(PREM)
    widths = np.diff([0, *(shell.top_km for shell in shells)])
    knots = (widths // 20).astype(int) + 3
    return RadialModel(**tabulate(shells, knots.tolist(), 6371.0), name="prem" if ocean else "prem-noocean")
