"""How each angular order spreads from a source over the sphere (Dahlen and Tromp, 1998, section 10.3)."""

import numpy as np

from seisbatch.arrays import Floats, Integers
from seisbatch.waveforms.sites import Paths


def legendre_with_slopes(x: Floats, highest: int) -> Floats:
    """P_l(x) and its first two derivatives, with shape (3, orders, points). None is singular at the poles."""
    p = np.zeros((highest + 2, 3, len(x)))
    p[0, 0], p[1, 0], p[1, 1] = 1, x, 1
    for order in range(1, highest):
        p[order + 1, 0] = ((2 * order + 1) * x * p[order, 0] - order * p[order - 1, 0]) / (order + 1)
        p[order + 1, 1:] = p[order - 1, 1:] + (2 * order + 1) * p[order, :2]
    return p[:-1].swapaxes(0, 1)


def radiation(orders: Integers, legendre: Floats, tensor: Floats, paths: Paths, *, toroidal: bool) -> Floats:
    """The weights of the responses in Z, R and T, with axes (component, azimuthal order, order, receiver)."""
    distance, angle = np.radians(paths.distance), np.pi - np.radians(paths.azimuth)  # from south towards east
    cos, sin, k_squared = np.cos(distance), np.sin(distance), (orders * (orders + 1.0))[:, None]
    p, dp, ddp = legendre[:, orders]
    _, tt, pp, rt, rp, tp = tensor
    # The patterns of the azimuthal orders 1 and 2, and their slopes in azimuth divided by that order.
    one, one_turned = rt * np.cos(angle) + rp * np.sin(angle), rp * np.cos(angle) - rt * np.sin(angle)
    two = (tt - pp) / 2 * np.cos(2 * angle) + tp * np.sin(2 * angle)
    two_turned = tp * np.cos(2 * angle) - (tt - pp) / 2 * np.sin(2 * angle)
    if toroidal:
        one, one_turned, two, two_turned = -one_turned, one, -two_turned, two

    along = [
        -sin * dp * (not toroidal),
        one * (k_squared * p - cos * dp),
        two * sin * ((k_squared - 2) * dp - 2 * cos * ddp),
    ]
    across = [0 * p, one_turned * dp, 2 * two_turned * sin * ddp]
    if toroidal:
        return np.array([np.zeros((3, *p.shape)), across, along])
    return np.array([[p, one * sin * dp, two * sin**2 * ddp], along, np.negative(across)])
