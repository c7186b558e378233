"""Plane waves in one isotropic solid: all that the recursion needs to know about a material.

A wave is described by its displacement, not by potentials. P and SV potentials become parallel as
ω/k → 0 and lose (k v/ω)⁴ in precision; the forms here stay exact down to the static limit.

With Y a horizontal harmonic of wavenumber k, the displacement is u ∇Y/k + w Y e_z + v e_z × ∇Y/k.
Going down, P is (u, w) = (k, −a) exp(−a z) and SV is (−b, k) exp(−b z), where a² = k² − (ω/vp)²
and b² = k² − (ω/vs)².
"""

from typing import Any, TypeAlias

from seisbatch.arrays import Complexes
from seisbatch.compiled.complex_lanes import (
    COMPLEX,
    Complex,
    decay,
    make_complex,
    reciprocal,
    root,
    spread,
    squared_modulus,
)
from seisbatch.compiled.lanes import Real, if_below, inlined, loader, record
from seisbatch.wavenumber.layout import KP_SQUARED, KS_SQUARED, RIGIDITY, SH_RIGIDITY
from seisbatch.wavenumber.operators import DIAGONAL, Operator, make_diagonal, make_operator, symmetric

Waves: TypeAlias = Any

WAVES, make_waves = record(
    "Waves", a=COMPLEX, b=COMPLEX, a_less_b=COMPLEX, per_det=COMPLEX, stiffness=DIAGONAL, coupling=COMPLEX
)
load_waves = loader(WAVES)

# Below this |(a − b) h|², exp(−a h) − exp(−b h) comes from its series. Both forms are good to 1e-11 there.
_SERIES_BELOW = 1e-4


@inlined
def plane_waves(k: Real, medium: Complexes) -> Waves:
    """Vertical wavenumbers and impedance, for a row of `layout.Stack.media`."""
    kp2, ks2, rigidity = spread(medium[KP_SQUARED]), spread(medium[KS_SQUARED]), spread(medium[RIGIDITY])
    a, b = root(k * k - kp2), root(k * k - ks2)
    a_less_b = (ks2 - kp2) * reciprocal(a + b)
    per_det = 2.0 * reciprocal(a_less_b * a_less_b + kp2 + ks2)  # 1 / (k² − a b), with no cancellation
    inertia = rigidity * ks2 * per_det
    stiffness = make_diagonal(inertia * a, inertia * b, spread(medium[SH_RIGIDITY]) * b)
    return make_waves(a, b, a_less_b, per_det, stiffness, k * (2.0 * rigidity - inertia))


@inlined
def impedance(waves: Waves) -> Operator:
    """Z, such that an upgoing wave has traction Z × displacement. A downgoing one has −mirrored(Z)."""
    return symmetric(waves.stiffness, waves.coupling)


@inlined
def descent(k: Real, waves: Waves, thickness: float) -> Operator:
    """Carries a downgoing wave down by `thickness`. Its mirror image carries an upgoing one up."""
    p, s = decay(thickness * waves.a), decay(thickness * waves.b)
    conversion = k * (_difference(p, s, thickness * waves.a_less_b) * waves.per_det)
    return make_operator(
        s + k * conversion, conversion * waves.b, -(conversion * waves.a), p - k * conversion, s
    )


@inlined
def _difference(p: Complex, s: Complex, x: Complex) -> Complex:
    """p − s, where p = s exp(−x)."""
    series = s * x * (-1.0 + x * (1 / 2 + x * (-1 / 6 + x * (1 / 24 - (1 / 120) * x))))
    plain, size = p - s, squared_modulus(x)
    return make_complex(
        if_below(size, _SERIES_BELOW, series.real, plain.real),
        if_below(size, _SERIES_BELOW, series.imag, plain.imag),
    )
