"""Eigenfunctions at any depth, from the radii that a catalogue keeps."""

from typing import NamedTuple

import numpy as np

from seisbatch.arrays import Array, Floats, Integers
from seisbatch.earth.splines import spline_slopes
from seisbatch.errors import InputError
from seisbatch.modes.catalogue import ModeCatalogue

_ROUNDING = 1e-7  # of the planet's radius: ipg files keep radii in single precision
_SPLINE_REACH = 16  # knots; the weight of one farther off is under 1e-9
_MOST_UNEVEN = 3  # A neighbouring step that differs by more than this factor would magnify rounding.


class Stencil(NamedTuple):
    """`weights` turns a function and its slope per metre at the radii `knots` into the two at one radius.

    Its axes are: the value or slope that is wanted, the value or slope that is stored, and the knot.
    """

    knots: Integers
    weights: Floats


def stencil_at(catalogue: ModeCatalogue, depth_km: float, what: str, *, splined: bool = False) -> Stencil:
    """Hermite interpolation on up to four radii. On a discontinuity, the lower side counts.

    If `splined`, functions and slopes are splined apart, as nms does. That is coarser beside a discontinuity.
    """
    radii, joined = catalogue.radii_km, catalogue.joined
    radius, rounding = catalogue.surface_km - depth_km, _ROUNDING * catalogue.surface_km
    holding = np.flatnonzero(joined & (radii[:-1] - rounding <= radius) & (radius <= radii[1:] + rounding))
    if not holding.size or radius <= rounding:
        alone = np.flatnonzero(abs(radii - radius) <= rounding)[:1]
        if not alone.size or radius <= rounding:
            raise InputError(
                f"{what} is at a depth of {depth_km:g} km, and the catalogue has eigenfunctions "
                f"{_depths(catalogue)}; "
                "check the depth, or compute the catalogue for more radii"
            )
        return Stencil(alone, np.eye(2)[..., None])
    return (_splined if splined else _osculating)(radii, joined, int(holding[0]), radius)


def _osculating(radii: Floats, joined: Array, below: int, radius: float) -> Stencil:
    steps = np.diff(radii)
    step = steps[below]
    is_usable = np.pad(joined & (steps < _MOST_UNEVEN * step) & (steps > step / _MOST_UNEVEN), 1)
    knots = np.arange(below - is_usable[below], below + 2 + is_usable[below + 2])
    metres = np.array([1, 1000 * step])[:, None]
    return Stencil(knots, _hermite((radii[knots] - radius) / step) * metres / metres[..., None])


def _splined(radii: Floats, joined: Array, below: int, radius: float) -> Stencil:
    region = np.append(0, np.cumsum(~joined))
    knots = np.flatnonzero((region == region[below]) & (abs(np.arange(len(radii)) - below) <= _SPLINE_REACH))
    x, ends = (radii[knots] - radius) / (radii[below + 1] - radii[below]), below - knots[0] + np.arange(2)
    of_values, of_slopes = _hermite(x[ends])[0]
    each_knot = np.eye(len(knots))
    weights = (
        of_values @ each_knot[ends] + of_slopes @ spline_slopes(x, each_knot, parabolic_ends=False)[ends]
    )
    return Stencil(knots, np.eye(2)[..., None] * weights)


def _hermite(x: Floats) -> Floats:
    """The weights of a stencil at 0, for the polynomial that has given values and slopes at `x`."""
    powers = np.arange(2 * len(x))
    conditions = np.vstack([x[:, None] ** powers, powers * x[:, None] ** (powers - 1).clip(0)])
    return np.linalg.inv(conditions)[:2].reshape(2, 2, -1)


def _depths(catalogue: ModeCatalogue) -> str:
    radii = catalogue.radii_km
    ranges = (
        np.split(radii, np.flatnonzero(~catalogue.joined & (np.diff(radii) > 0)) + 1) if radii.size else []
    )
    ends = [np.maximum(catalogue.surface_km - part[[-1, 0]], 0) for part in reversed(ranges)]
    return "at " + (" and ".join(f"{top:.6g} to {base:.6g} km" for top, base in ends) or "no depth")
