"""Plane waves in an isotropic solid, in forms that stay exact down to the static limit.

Going down, P is (u, w) = (k, −a) exp(−a z) and SV is (−b, k) exp(−b z), where a² = k² − (ω/vp)²
and b² = k² − (ω/vs)².
"""

from seisbatch.arrays import Complexes
from seisbatch.compiled.complex_lanes import decay, reciprocal, root, spread
from seisbatch.compiled.lanes import inlined
from seisbatch.wavenumber.kernel.layout import KP_SQUARED, KS_SQUARED, RIGIDITY, SH_RIGIDITY
from seisbatch.wavenumber.kernel.operators import Operator, make_diagonal, make_operator
from seisbatch.wavenumber.kernel.waves import Wavenumber, Waves, difference, make_waves


@inlined
def plane_waves(k: Wavenumber, medium: Complexes) -> Waves:
    """Vertical wavenumbers and impedance, for a row of `layout.Stack.media`."""
    kp2, ks2, rigidity = spread(medium[KP_SQUARED]), spread(medium[KS_SQUARED]), spread(medium[RIGIDITY])
    a, b = root(k * k - kp2), root(k * k - ks2)
    a_less_b = (ks2 - kp2) * reciprocal(a + b)
    per_det = 2.0 * reciprocal(a_less_b * a_less_b + kp2 + ks2)  # 1 / (k² − a b), with no cancellation
    inertia = rigidity * ks2 * per_det
    stiffness = make_diagonal(inertia * a, inertia * b, spread(medium[SH_RIGIDITY]) * b)
    return make_waves(a, b, a_less_b, per_det, stiffness, k * (2.0 * rigidity - inertia))


@inlined
def descent(k: Wavenumber, waves: Waves, thickness: float) -> Operator:
    """Carries a downgoing wave down by `thickness`. Its mirror image carries an upgoing one up."""
    p, s = decay(thickness * waves.a), decay(thickness * waves.b)
    conversion = k * (difference(p, s, thickness * waves.a_less_b) * waves.mixing)
    return make_operator(
        s + k * conversion, conversion * waves.b, -(conversion * waves.a), p - k * conversion, s
    )
