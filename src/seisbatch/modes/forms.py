"""The energy of each element as matrices (Dahlen and Tromp, 1998, section 8.6.4).

The fields are U, v = k²V and P for spheroidal modes, and kW for toroidal ones, where k² = l(l + 1). With
that scaling, the order enters only through one factor s for each field: k² for U, P and W, and 1/k² for v.
The five terms of a matrix are then, with d the dispersion variable:

    1, d, s, d·s, and the mass.

P has no dispersion, so its second term holds the field outside the planet, which goes with l + 1.
"""

from typing import Literal, NamedTuple

import numpy as np

from seisbatch.arrays import Floats
from seisbatch.earth.layered import isotropic_moduli
from seisbatch.earth.profile import Material, Profile
from seisbatch.modes.basis import NODES, Quadrature, broken, joined
from seisbatch.modes.kernel.layout import DEGREE, SHAPES, TERMS

Gravity = Literal["full", "cowling", "none"]


class Forms(NamedTuple):
    """Matrices of shape (terms, elements, fields × shapes, fields × shapes).

    Attributes:
        fields: One letter for each.
        energy: Potential energy, and the mass.
        loss: The part of the elastic energy that is lost in a radian.
        buoyancy: The part of the potential energy that a fluid's layering and free boundaries store, on U.
    """

    fields: str
    energy: Floats
    loss: Floats
    buoyancy: Floats


def fluid_elements(profile: Profile, edges: Floats) -> np.ndarray:
    return profile.model.fluid[profile.interval_of(edges[:-1], from_above=True)]


def toroidal_forms(profile: Profile, edges: Floats) -> Forms:
    quadrature = Quadrature(profile, edges)
    material = quadrature.material
    moduli = np.array(_moduli_and_losses(material))
    w = quadrature.weights(L=moduli[:, 3], N=moduli[:, 4], mass=material.density * quadrature.radius**2)
    twist, r_slope = _sampled(edges, "W", "W")
    shear, spin = _square(w["L"], r_slope - twist), _square(w["N"], twist)
    energy, loss = _tables(shear - 2 * spin, spin, _square(w["mass"], twist))
    return Forms("W", energy, loss, np.zeros((len(edges) - 1, SHAPES, SHAPES)))


def spheroidal_forms(profile: Profile, edges: Floats, gravity: Gravity, *, radial: bool) -> Forms:
    fields = "U" + "V" * (not radial) + "P" * (gravity == "full")
    quadrature = Quadrature(profile, edges)
    r, material = quadrature.radius, quadrature.material
    rho, bulk = material.density, material.moduli[1]
    g = material.gravity * (gravity != "none")
    moduli = np.array(_moduli_and_losses(material))
    w = quadrature.weights(
        **dict(zip("ACFLN", moduli.swapaxes(0, 1), strict=True)),
        one=np.ones_like(r),
        mass=rho * r**2,
        source=rho * r,
        weight=rho * g * r,
        attraction=4 * (rho * r) ** 2 * (gravity != "none"),
        compliance=moduli[:, 1] / bulk**2,
        settling=rho * g * r / bulk,
        buoyancy=-(material.density_slope + rho**2 * g / bulk) * g * r**2,
    )
    (u, r_du), (v, r_dv), (p, r_dp) = (_sampled(edges, fields, field) for field in "UVP")
    # Radial modes have no flow around to spoil them, and take the solid's form everywhere.
    fluid = fluid_elements(profile, edges) & (not radial)
    if fluid.any():
        v[fluid, :, SHAPES : 2 * SHAPES] = broken(NODES)

    spread, bend = 2 * u - v, r_dv - v
    plain = _square(w["C"], r_du) + _square(w["A"] - w["N"], spread) + _square(w["N"], v)
    plain += _cross(r_du, w["F"], spread) + _cross(u, w["L"], bend)
    scaled = _square(w["L"], bend) + _square(w["L"], u) - 2 * _square(w["N"], v)
    plain[0] += _square(w["attraction"], u) - _cross(u, w["weight"], spread)
    buoyancy = np.zeros((len(edges) - 1, SHAPES, SHAPES))
    if fluid.any():
        in_fluid = {name: values[..., fluid, :] for name, values in w.items()}
        plain[:, fluid] = _compression(in_fluid, u[fluid], (r_du + spread)[fluid])
        layering, boundaries = _fluid_gravity(profile, edges, fluid, in_fluid["buoyancy"], gravity)
        plain[0, fluid, :SHAPES, :SHAPES] += layering + boundaries[0]
        buoyancy[fluid] = layering + boundaries[1]
    if gravity == "full":
        plain[0] += _cross(u, w["source"], r_dp) + _cross(v, w["source"], p) + _square(w["one"] / 4, r_dp)
        scaled[0] += _square(w["one"] / 4, p)
        plain[1, -1, -1, -1] = 1 / 4
    energy, loss = _tables(plain, scaled, _square(w["mass"], u) + _square(w["mass"], v))
    return Forms(fields, energy, loss, buoyancy)


def _compression(w: dict[str, Floats], u: Floats, r_divergence: Floats) -> Floats:
    """A fluid's energy of compression, from a pressure with as many shapes as v has.

    So every U has a v that compresses nothing, and these motions stay near zero frequency, each one a
    gravity wave. With the solid's form they would scatter through the seismic band as false modes.
    """
    shapes = broken(NODES)[:, :DEGREE]
    squeeze = shapes.T @ (w["one"][..., None] * r_divergence - w["settling"][..., None] * u)
    r_pressure = shapes @ np.linalg.solve(_square(w["compliance"][0], shapes), squeeze)
    # Dispersion and loss act on the whole stress, with the weight of the fluid that was lifted.
    energies = _square(w["compliance"], r_pressure + (w["weight"] / w["one"])[..., None] * u)
    energies[0] = _square(w["compliance"][0], r_pressure)
    return energies


def _fluid_gravity(
    profile: Profile, edges: Floats, fluid: np.ndarray, buoyancy: Floats, gravity: Gravity
) -> tuple[Floats, Floats]:
    """The energy ρN²U² of fluid elements; and ±ρgU² on their edges: all, then those not on a solid."""
    elements = np.flatnonzero(fluid)
    beside_solid = ~np.concatenate([[True], fluid, [True]])
    boundaries = np.zeros((2, len(elements), SHAPES, SHAPES))
    for top, sign in ((0, -1), (1, 1)) if gravity != "none" else ():
        r = edges[elements + top]
        material = profile.at(r, profile.interval_of(r, from_above=not top))
        energy = sign * material.density * material.gravity * r**2
        boundaries[:, :, -top, -top] = energy, energy * ~beside_solid[elements + 2 * top]
    return _square(buoyancy, joined(NODES)[0]), boundaries


def _moduli_and_losses(material: Material) -> list[Floats]:
    """A, C, F, L, N and their change with d; then the same two for the isotropic κ/Qκ and μ/Qμ."""
    sets = [material.moduli, material.dispersion]
    for kappa, mu in map(isotropic_moduli, tuple(sets)):
        bulk, shear = kappa * material.bulk_loss, mu * material.shear_loss
        along, across = bulk + 4 * shear / 3, bulk - 2 * shear / 3
        sets.append(np.array([along, along, across, shear, shear]))
    return sets


def _tables(plain: Floats, scaled: Floats, mass: Floats) -> Floats:
    """Energy and loss, from the parts without and with the factor s for each of the four sets of moduli."""
    tables = np.zeros((2, TERMS, *mass.shape))
    tables[:, :2], tables[:, 2:4] = (part.reshape(2, 2, *mass.shape) for part in (plain, scaled))
    tables[0, 4] = mass
    return tables


def _sampled(edges: Floats, fields: str, field: str) -> Floats:
    """The matrices that give a field, and r times its slope, at the nodes; zeros if it is absent."""
    half = np.diff(edges)[:, None] / 2
    sampled = np.zeros((2, len(half), len(NODES), len(fields), SHAPES))
    if field in fields:
        values, slopes = joined(NODES)
        sampled[0, :, :, fields.index(field)] = values
        sampled[1, :, :, fields.index(field)] = (edges[:-1, None] / half + 1 + NODES)[..., None] * slopes
    return sampled.reshape(2, len(half), len(NODES), -1)


def _square(weights: Floats, field: Floats) -> Floats:
    """The matrix of ∫ c f² dr."""
    return field.swapaxes(-1, -2) @ (weights[..., None] * field)


def _cross(left: Floats, weights: Floats, right: Floats) -> Floats:
    """The matrix of 2 ∫ c f g dr."""
    product = left.swapaxes(-1, -2) @ (weights[..., None] * right)
    return product + product.swapaxes(-1, -2)
