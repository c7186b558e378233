"""What interfaces and the free surface do to arrays of rays."""

from typing import Any, NamedTuple

import numpy as np

from seisbatch.arrays import Array, Complexes, Floats, Integers
from seisbatch.earth.slowness import SH, SV, P
from seisbatch.rays.kernel.planes import psv_scattering, sh_scattering


class Solid(NamedTuple):
    """Arrays in km/s and g/cm³."""

    vp: Floats
    vs: Floats
    density: Floats

    def speed(self, wave: Integers) -> Floats:
        return np.where(wave == P, self.vp, self.vs)

    def vertical(self, p: Floats) -> tuple[Complexes, Complexes]:
        """The slownesses of P and S. A wave past its critical angle fades for positive frequencies."""
        xi, eta = (np.sqrt(speed**-2 - p**2 - 1e-30j) for speed in (self.vp, self.vs))
        return xi, eta


def slot_of(incident: Any, scattered: Any, transmitted: Any) -> Any:
    """A coefficient's place among those of a face."""
    return (incident == SH) * (8 + transmitted) + (incident != SH) * (
        4 * transmitted + 2 * incident + scattered
    )


def scattering(p: Floats, near: Solid, far: Solid) -> Complexes:
    """[slot, ...]: the coefficients of displacement, for waves that come from the `near` side."""
    sides = [(*solid, *solid.vertical(p)) for solid in (near, far)]
    parts = psv_scattering(p, *sides), sh_scattering(*sides)
    return np.concatenate([np.array(numerators) / denominator for numerators, denominator in parts])


def chosen(coefficients: Complexes, slots: Integers) -> Complexes:
    return np.take_along_axis(coefficients, np.broadcast_to(slots, coefficients.shape[1:])[None], 0)[0]


def polarisation(p: Floats, solid: Solid, wave: Any, down: Array | bool) -> Complexes:
    """[3, ...]: down, towards +x, and across the plane."""
    (xi, eta), sign = solid.vertical(p), np.where(down, 1, -1)
    is_p, is_sv = (wave == P) * solid.vp, (wave == SV) * solid.vs
    return np.array(
        np.broadcast_arrays(sign * (is_p * xi - is_sv * p), is_p * p + is_sv * eta, wave == SH), complex
    )


def surface_motion(p: Floats, solid: Solid, wave: Integers) -> Complexes:
    """[3, ...]: that of a wave that comes up, with its reflections."""
    reflections = scattering(p, solid, solid._replace(density=0 * solid.density))
    motion = polarisation(p, solid, wave, False)
    for reflected in (P, SV, SH):
        amplitude = chosen(reflections, slot_of(wave, reflected, 0)) * ((wave == SH) == (reflected == SH))
        motion += amplitude * polarisation(p, solid, reflected, True)
    return motion
