"""The plane waves of one material: all that the recursion needs to know about it.

With Y a horizontal harmonic of wavenumber k, the displacement is u ∇Y/k + w Y e_z + v e_z × ∇Y/k.
Going down, P fades as exp(−a z) and SV as exp(−b z). A wave is described by its displacement, not by
potentials, which become parallel as ω/k → 0 and lose (k v/ω)⁴ in precision.
"""

from typing import Any, TypeAlias

from seisbatch.arrays import Complexes
from seisbatch.compiled.complex_lanes import COMPLEX, Complex, make_complex, spread, squared_modulus
from seisbatch.compiled.lanes import if_below, inlined, loader, record
from seisbatch.wavenumber.kernel.layout import LAME_RATIO, PER_P_MODULUS, PER_RIGIDITY, PER_SH_RIGIDITY
from seisbatch.wavenumber.kernel.operators import DIAGONAL, Operator, make_operator, symmetric

Waves: TypeAlias = Any
Wavenumber: TypeAlias = Any
"""`Real` in an integral; `Complex` for a plane wave of real slowness and damped frequency."""

# `mixing` turns exp(−a h) − exp(−b h) into the conversion between u and w, as each material defines it.
WAVES, make_waves = record(
    "Waves", a=COMPLEX, b=COMPLEX, a_less_b=COMPLEX, mixing=COMPLEX, stiffness=DIAGONAL, coupling=COMPLEX
)
load_waves = loader(WAVES)

# Below this |(a − b) h|², exp(−a h) − exp(−b h) comes from its series. Both forms are good to 1e-11 there.
_SERIES_BELOW = 1e-4


@inlined
def impedance(waves: Waves) -> Operator:
    """Z, such that an upgoing wave has traction Z × displacement. A downgoing one has −mirrored(Z)."""
    return symmetric(waves.stiffness, waves.coupling)


@inlined
def fading(k: Wavenumber, waves: Waves, medium: Complexes) -> Operator:
    """Γ, such that a downgoing wave in a solid has d/dz = −Γ. It is Hooke's law solved for the slopes."""
    s, c = waves.stiffness, waves.coupling
    per_rigidity, per_modulus = spread(medium[PER_RIGIDITY]), spread(medium[PER_P_MODULUS])
    return make_operator(
        s.u * per_rigidity,
        k - c * per_rigidity,
        -(c * per_modulus + k * spread(medium[LAME_RATIO])),
        s.w * per_modulus,
        s.v * spread(medium[PER_SH_RIGIDITY]),
    )


@inlined
def blend(gamma: Operator, b: Complex, on_sv: Complex, slope: Complex, on_sh: Complex) -> Operator:
    """A function f of Γ, by Sylvester's formula, from f(b) and the slope (f(a) − f(b)) / (a − b)."""
    return make_operator(
        on_sv + slope * (gamma.uu - b),
        slope * gamma.uw,
        slope * gamma.wu,
        on_sv + slope * (gamma.ww - b),
        on_sh,
    )


@inlined
def difference(p: Complex, s: Complex, x: Complex) -> Complex:
    """p − s, where p = s exp(−x)."""
    series = s * x * (-1.0 + x * (1 / 2 + x * (-1 / 6 + x * (1 / 24 - (1 / 120) * x))))
    plain, size = p - s, squared_modulus(x)
    return make_complex(
        if_below(size, _SERIES_BELOW, series.real, plain.real),
        if_below(size, _SERIES_BELOW, series.imag, plain.imag),
    )
