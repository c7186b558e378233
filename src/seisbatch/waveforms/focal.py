"""The geometry of a moment tensor (nn, ee, dd, ne, nd, ed): its size, axes and nodal planes.

Angles are in degrees, as in Aki and Richards (2002, box 4.4).
"""

import numpy as np
from numpy.typing import ArrayLike

from seisbatch.arrays import Floats

COMPONENTS = ("nn", "ee", "dd", "ne", "nd", "ed")
SPHERICAL = ("rr", "tt", "pp", "rt", "rp", "tp")
ROWS, COLUMNS = [0, 1, 2, 0, 0, 1], [0, 1, 2, 1, 2, 2]
NORM_FACTORS = np.sqrt([0.5, 0.5, 0.5, 1, 1, 1])
"""With these, a tensor's scalar moment is the length of its six components."""


def as_matrix(tensor: ArrayLike) -> Floats:
    return np.asarray(tensor, float)[[[0, 3, 4], [3, 1, 5], [4, 5, 2]]]


def scalar_moment(tensor: ArrayLike) -> float:
    """√(Σ Mij² / 2)."""
    return float(np.linalg.norm(NORM_FACTORS * np.asarray(tensor)))


def up_south_east(tensor: ArrayLike) -> Floats:
    """rr, tt, pp, rt, rp, tp, as the Global CMT project lists them."""
    return np.asarray(tensor)[[2, 0, 1, 4, 5, 3]] * [1, 1, 1, 1, -1, -1]


def fault_axes(strike: ArrayLike, dip: ArrayLike) -> tuple[Floats, Floats]:
    """Unit vectors [3, ...] along the strike and up the dip."""
    phi, delta = np.radians(strike), np.radians(dip)
    up_dip = np.array([np.cos(delta) * np.sin(phi), -np.cos(delta) * np.cos(phi), -np.sin(delta)])
    return np.array([np.cos(phi), np.sin(phi), 0 * phi]), up_dip


def _normal(strike: ArrayLike, dip: ArrayLike) -> Floats:
    """Into the hanging wall."""
    return fault_axes(strike, np.add(dip, 90))[1]


def _slip(strike: ArrayLike, dip: ArrayLike, rake: ArrayLike) -> Floats:
    along_strike, up_dip = fault_axes(strike, dip)
    return np.cos(np.radians(rake)) * along_strike + np.sin(np.radians(rake)) * up_dip


def auxiliary_plane(strike: float, dip: float, rake: float) -> Floats:
    return _plane(_slip(strike, dip, rake), _normal(strike, dip))


def double_couple(strike: ArrayLike, dip: ArrayLike, rake: ArrayLike) -> Floats:
    """The tensors [6, ...] of unit moment."""
    slip, normal = _slip(strike, dip, rake), _normal(strike, dip)
    return slip[ROWS] * normal[COLUMNS] + slip[COLUMNS] * normal[ROWS]


def principal_axes(tensor: ArrayLike) -> Floats:
    """The P, B and T axes as rows, each pointing down."""
    axes = np.linalg.eigh(as_matrix(tensor))[1].T
    return axes * np.where(axes[:, 2:] < 0, -1, 1)


def azimuth_and_plunge(axes: Floats) -> tuple[Floats, Floats]:
    north, east, down = axes.T
    return np.degrees(np.arctan2(east, north)) % 360, np.degrees(np.arctan2(down, np.hypot(north, east)))


def nodal_planes(tensor: ArrayLike) -> Floats:
    """Strike, dip and rake [2, 3] of the best double couple, the gentler plane first."""
    pressure, _, tension = principal_axes(tensor)
    one, other = (tension + pressure) / np.sqrt(2), (tension - pressure) / np.sqrt(2)
    planes = np.array([_plane(one, other), _plane(other, one)])
    return planes[np.argsort(planes[:, 1], kind="stable")]


def _plane(normal: Floats, slip: Floats) -> Floats:
    if normal[2] > 0:
        normal, slip = -normal, -slip
    strike = np.degrees(np.arctan2(-normal[0], normal[1])) % 360
    dip = np.degrees(np.arctan2(np.hypot(*normal[:2]), -normal[2]))
    along_strike, up_dip = fault_axes(strike, dip)
    return np.array([strike, dip, np.degrees(np.arctan2(slip @ up_dip, slip @ along_strike))])


def upright(plane: ArrayLike) -> Floats:
    """The same fault and slip, with a strike of 0 to 360, a dip of 0 to 90 and a rake of −180 to 180."""
    strike, dip, rake = np.asarray(plane, float)
    if (dip := dip % 360) > 180:
        strike, dip, rake = strike + 180, 360 - dip, rake + 180
    if dip > 90:
        strike, dip, rake = strike + 180, 180 - dip, -rake
    return np.array([strike % 360, dip, rake if abs(rake) <= 180 else (rake + 180) % 360 - 180])


def plane_near(tensor: ArrayLike, reference: Floats) -> Floats:
    """The nodal plane nearer to `reference`, in the angles nearest to its own, past their usual ranges."""
    planes = nodal_planes(tensor)
    strike, dip, rake = planes[np.argmax(abs(_normal(*reference[:2]) @ _normal(*planes.T[:2])))]
    spellings = np.array(
        [[strike, dip, rake], [strike + 180, 180 - dip, -rake], [strike + 180, -dip, rake + 180]]
    )
    turns = (spellings - reference + 180) % 360 - 180
    return reference + turns[np.argmin(abs(turns).sum(axis=1))]


def tensor_angle(one: ArrayLike, other: ArrayLike) -> float:
    """Between two tensors as nine-component vectors."""
    cosine = (as_matrix(one) * as_matrix(other)).sum() / (2 * scalar_moment(one) * scalar_moment(other))
    return float(np.degrees(np.arccos(np.clip(cosine, -1, 1))))
