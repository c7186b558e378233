"""Plane waves in a solid with a vertical axis of symmetry, without eigenvectors.

With α² = (A k² − ρω²)/L, β² = (L k² − ρω²)/C and g = (L + F) k, the equations of motion are

    u″ + (g/L) w′ = α² u,    w″ − (g/C) u′ = β² w.

A downgoing field has d/dz = −Γ, and Γ² = (a + b) Γ − a b, by Cayley and Hamilton. Together these give

    a b = α β,    (a + b)² = (α + β)² − g²/(L C),    (α + β) Γ = [[(a + b) α, g β/L], [−g α/C, (a + b) β]].

Nothing is singular where qP and qSV merge, as they do in the static limit of an isotropic layer.
"""

from seisbatch.arrays import Complexes
from seisbatch.compiled.complex_lanes import decay, reciprocal, root, spread
from seisbatch.compiled.lanes import inlined
from seisbatch.wavenumber.kernel import layout
from seisbatch.wavenumber.kernel.operators import Operator, make_diagonal
from seisbatch.wavenumber.kernel.waves import Wavenumber, Waves, blend, difference, fading, make_waves


@inlined
def plane_waves(k: Wavenumber, medium: Complexes) -> Waves:
    k2, rigidity = k * k, spread(medium[layout.RIGIDITY])
    alpha = spread(medium[layout.P_STEEPNESS]) * root(k2 - spread(medium[layout.KP_SQUARED]))
    beta = spread(medium[layout.S_STEEPNESS]) * root(k2 - spread(medium[layout.KS_SQUARED]))
    sh = spread(medium[layout.SH_STEEPNESS]) * root(k2 - spread(medium[layout.KSH_SQUARED]))
    g, both = k * spread(medium[layout.CROSS_MODULUS]), alpha + beta
    a_plus_b = root(both * both - g * g * spread(medium[layout.PER_RIGIDITY] * medium[layout.PER_P_MODULUS]))
    # As a product of two roots, the gap is continuous in k, so a stays the wave that is qP at k = 0.
    first, second = 1.0 - k2 * spread(medium[layout.GAP_E1]), 1.0 - k2 * spread(medium[layout.GAP_E2])
    a_less_b = spread(medium[layout.GAP]) * root(first) * root(second) * reciprocal(a_plus_b)

    per_both = reciprocal(both)
    stiffness = make_diagonal(
        rigidity * a_plus_b * (alpha * per_both),
        spread(medium[layout.P_MODULUS]) * a_plus_b * (beta * per_both),
        spread(medium[layout.SH_RIGIDITY]) * sh,
    )
    a, b = 0.5 * (a_plus_b + a_less_b), 0.5 * (a_plus_b - a_less_b)
    return make_waves(a, b, a_less_b, reciprocal(a_less_b), stiffness, k * rigidity - g * (beta * per_both))


@inlined
def descent(k: Wavenumber, waves: Waves, medium: Complexes, thickness: float) -> Operator:
    """exp(−Γ thickness)."""
    gamma = fading(k, waves, medium)
    p, s = decay(thickness * waves.a), decay(thickness * waves.b)
    slope = difference(p, s, thickness * waves.a_less_b) * waves.mixing
    return blend(gamma, waves.b, s, slope, decay(thickness * gamma.vv))
