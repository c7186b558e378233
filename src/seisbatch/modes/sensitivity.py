"""How a mode's frequency follows the model (Dahlen and Tromp, 1998, section 9.3)."""

import numpy as np

from seisbatch.arrays import Floats, Integers
from seisbatch.modes.eigenfunctions import Radii


def sensitivity_kernels(radii: Radii, orders: Integers, omega: Floats, functions: Floats) -> Floats:
    """K in δω/ω = ∫ K δm/m dr for each of `PARAMETERS`, with shape (6, radii, modes).

    `radii` must run from the centre to the surface: a change of density alters gravity everywhere above it.
    """
    r, k_squared = radii.radius[:, None], orders * (orders + 1.0)
    material = radii.material
    d = radii.profile.dispersion_at(omega)
    a, c, f, shear_v, shear_h = material.moduli[..., None] + d * material.dispersion[..., None]
    rho = material.density[:, None]
    toroidal = len(functions) == 2
    u, du, v, dv, p, dp = (0 * r, 0 * r, *functions, 0 * r, 0 * r) if toroidal else functions
    spread = 0 * v if toroidal else 2 * u - k_squared * v

    of_a, of_c, of_f = spread**2, (r * du) ** 2, 2 * r * du * spread
    of_shear_v = k_squared * (r * dv - v + u) ** 2
    of_shear_h = k_squared * (k_squared - 2) * v**2 - spread**2
    of_density = 2 * r * (r * u * dp + k_squared * v * p) - (omega * r) ** 2 * (u**2 + k_squared * v**2)
    if radii.has_gravity and not toroidal:
        lifted = np.divide(rho * u * spread, r, out=np.zeros_like(spread), where=r > 0)
        beneath = np.cumsum(np.diff(r, axis=0, prepend=0) * (lifted + np.roll(lifted, 1, axis=0)) / 2, axis=0)
        of_density += (
            8 * r**2 * (rho * u**2 - beneath[-1] + beneath) - 2 * radii.gravity[:, None] * r * u * spread
        )

    anisotropy = a - 2 * shear_v
    eta = np.divide(f, anisotropy, out=np.ones_like(f), where=abs(anisotropy) > 1e-3 * a)
    elastic = a * of_a + c * of_c + f * of_f + shear_v * of_shear_v + shear_h * of_shear_h
    of_vph, fluid = 2 * a * (of_a + eta * of_f), radii.fluid[:, None]
    kernels = [
        2 * c * of_c + of_vph * fluid,  # A fluid has one speed.
        of_vph * ~fluid,
        2 * shear_v * (of_shear_v - 2 * eta * of_f),
        2 * shear_h * of_shear_h,
        f * of_f * ~fluid,
        rho * of_density + elastic,
    ]
    return np.array(np.broadcast_arrays(*kernels)) / (2 * omega**2)
