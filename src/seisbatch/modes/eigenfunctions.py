"""From a mode's unknowns to its functions of radius."""

import numpy as np

from seisbatch.arrays import Array, Floats, Integers
from seisbatch.earth.profile import Profile
from seisbatch.modes.basis import broken, joined
from seisbatch.modes.pencil import Pencil


class Radii:
    """Radii, each on its own side of a discontinuity, and the model there."""

    def __init__(self, profile: Profile, radii_km: Floats, chosen: Array | slice, *, gravity: bool) -> None:
        self.radius = radii_km[chosen] / profile.model.surface_km
        self.from_above = np.append(False, np.diff(radii_km) == 0)[chosen]
        interval = profile.interval_of(self.radius, from_above=self.from_above)
        self.profile, self.material, self.has_gravity = profile, profile.at(self.radius, interval), gravity
        self.fluid = profile.model.fluid[interval]
        self.gravity = self.material.gravity * gravity


def eigenfunctions(
    pencil: Pencil, first: int, radii: Radii, orders: Integers, omega: Floats, shapes: Floats
) -> Floats:
    """U, U′, V, V′, P, P′ or W, W′ in the solver's units, with shape (components, radii, modes)."""
    r, toroidal = radii.radius, pencil.fields == "W"
    functions = np.zeros((2 if toroidal else 6, len(r), len(orders)))
    below, above = (np.searchsorted(pencil.edges, r, side) for side in ("left", "right"))
    element = (np.where(radii.from_above, above, below) - 1).clip(0)
    half = np.diff(pencil.edges)[element] / 2
    x = (r - pencil.edges[element]) / half - 1
    values, slopes = joined(x)
    sampled, fluid_v = np.array([values, slopes / half[:, None]]), broken(x)

    k_squared = np.maximum(orders * (orders + 1.0), 1)
    spans = zip(
        *(np.searchsorted(element, pencil.chosen[first:], side) for side in ("left", "right")), strict=True
    )
    for of_element, fluid, (begin, end) in zip(shapes, pencil.fluid[first:], spans, strict=True):
        for field, of_field in zip(pencil.fields, of_element, strict=True) if end > begin else ():
            component = {"V": 2, "P": 4}.get(field, 0)
            of_field = of_field / k_squared ** (1 if field == "V" else 0.5) if field in "VW" else of_field
            if fluid and field == "V":
                np.matmul(fluid_v[begin:end], of_field, out=functions[component, begin:end])
            else:
                np.matmul(
                    sampled[:, begin:end], of_field, out=functions[component : component + 2, begin:end]
                )
    if "V" in pencil.fields:
        _slope_in_fluids(functions, radii, omega)
    if r.size and r[0] == 0:
        _tidy_centre(functions[:, 0], orders)
    return functions


def _slope_in_fluids(functions: Floats, radii: Radii, omega: Floats) -> None:
    """A fluid's V′ from its equation of motion, which is sharper than the slope of V's polynomials."""
    rows = np.flatnonzero(radii.fluid & (radii.radius > 0))
    material, r, g = radii.material, radii.radius[rows, None], radii.gravity[rows, None]
    rho = material.density[rows, None]
    layering = -material.density_slope[rows, None] / rho - rho * g / material.moduli[1, rows, None]  # N²/g
    u, v, p = functions[::2, rows]
    functions[3, rows] = (u - v + layering * (r * v - (g * u + p) / omega**2)) / r


def _tidy_centre(at_centre: Floats, orders: Integers) -> None:
    """The energy hardly feels the centre, where all goes as a power of r. Set what must vanish to zero."""
    if len(at_centre) == 2:
        at_centre *= np.array([orders < 0, orders == 1])
        return
    moves, strains = orders == 1, (orders == 0) | (orders == 2)
    at_centre[2:4] = at_centre[:2] / np.maximum(orders, 1) * (orders > 0)
    at_centre *= np.array([moves, strains, moves, strains, orders == 0, moves])
