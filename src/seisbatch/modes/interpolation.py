"""Eigenfunctions at any depth, from the radii that a catalogue keeps."""

from typing import NamedTuple

import numpy as np

from seisbatch.arrays import Floats, Integers
from seisbatch.errors import InputError
from seisbatch.modes.catalogue import ModeCatalogue

_ROUNDING = 1e-7  # of the planet's radius: ipg files keep radii in single precision
_MOST_UNEVEN = 3  # A neighbouring step that differs by more than this factor would magnify rounding.


class Stencil(NamedTuple):
    """`weights` turns a function and its slope per metre at the radii `knots` into the two at one radius.

    Its axes are: the value or slope that is wanted, the value or slope that is stored, and the knot.
    """

    knots: Integers
    weights: Floats


def stencil_at(catalogue: ModeCatalogue, depth_km: float, what: str) -> Stencil:
    """Hermite interpolation on up to four radii. On a discontinuity, the lower side counts."""
    radii, joined = catalogue.radii_km, catalogue.joined
    radius, rounding = catalogue.surface_km - depth_km, _ROUNDING * catalogue.surface_km
    holding = np.flatnonzero(joined & (radii[:-1] - rounding <= radius) & (radius <= radii[1:] + rounding))
    if not holding.size or radius <= rounding:
        alone = np.flatnonzero(abs(radii - radius) <= rounding)[:1]
        if not alone.size or radius <= rounding:
            raise InputError(
                f"{what} is at a depth of {depth_km:g} km, and the catalogue has eigenfunctions {_depths(catalogue)}; "
                "check the depth, or compute the catalogue for more radii"
            )
        return Stencil(alone, np.eye(2)[..., None])
    below, steps = int(holding[0]), np.diff(radii)
    step = steps[below]
    is_usable = np.pad(joined & (steps < _MOST_UNEVEN * step) & (steps > step / _MOST_UNEVEN), 1)
    knots = np.arange(below - is_usable[below], below + 2 + is_usable[below + 2])
    x, powers = (radii[knots, None] - radius) / step, np.arange(2 * len(knots))
    conditions = np.vstack([x**powers, powers * x ** (powers - 1).clip(0)])
    metres = np.array([1, 1000 * step])[:, None]
    return Stencil(knots, np.linalg.inv(conditions)[:2].reshape(2, 2, -1) * metres / metres[..., None])


def _depths(catalogue: ModeCatalogue) -> str:
    radii = catalogue.radii_km
    ranges = (
        np.split(radii, np.flatnonzero(~catalogue.joined & (np.diff(radii) > 0)) + 1) if radii.size else []
    )
    ends = [np.maximum(catalogue.surface_km - part[[-1, 0]], 0) for part in reversed(ranges)]
    return "at " + (" and ".join(f"{top:.6g} to {base:.6g} km" for top, base in ends) or "no depth")
