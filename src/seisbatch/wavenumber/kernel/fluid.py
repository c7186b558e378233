"""Sound waves, in the terms of `isotropic`.

A fluid has one wave each way, whose amplitude is its w. Its u is not free: it is −k/(ρω²) times the
tension. So operators have only a w row in a fluid, and its impedance resists only w.
"""

from seisbatch.arrays import Complexes
from seisbatch.compiled.complex_lanes import Complex, decay, reciprocal, root, spread
from seisbatch.compiled.lanes import inlined
from seisbatch.wavenumber.kernel.layout import KP_SQUARED, P_MODULUS
from seisbatch.wavenumber.kernel.operators import Operator, make_diagonal, make_operator
from seisbatch.wavenumber.kernel.waves import Wavenumber, Waves, make_waves


@inlined
def plane_waves(k: Wavenumber, medium: Complexes) -> Waves:
    kp2, zero = spread(medium[KP_SQUARED]), spread(0j)
    a = root(k * k - kp2)
    stiffness = -(spread(medium[P_MODULUS]) * kp2 * reciprocal(a))
    return make_waves(a, zero, zero, zero, make_diagonal(zero, stiffness, zero), zero)


@inlined
def descent(waves: Waves, thickness: float) -> Operator:
    return vertical(decay(thickness * waves.a))


@inlined
def vertical(factor: Complex) -> Operator:
    """From w to w."""
    zero = spread(0j)
    return make_operator(zero, zero, zero, factor, zero)


@inlined
def without_slip(transmission: Operator) -> Operator:
    """What enters a fluid: the solid slides along it, and passes on only w."""
    zero = spread(0j)
    return make_operator(zero, zero, transmission.wu, transmission.ww, zero)


@inlined
def cross_fluids(above: Waves, below: Waves, reflection_below: Operator) -> tuple[Operator, Operator]:
    """Reflection and transmission between two fluids, where w and the tension are continuous."""
    here, beyond, motion = above.stiffness.w, below.stiffness.w, 1.0 + reflection_below.ww
    transmission = 2.0 * here * reciprocal((here - beyond) * motion + 2.0 * beyond)
    return vertical(-1.0 + motion * transmission), vertical(transmission)


@inlined
def radiated(k: Wavenumber, waves: Waves) -> Operator:
    """The downgoing wave of a unit force. Its mirror image goes up."""
    zero, pushed = spread(0j), 0.5 * reciprocal(waves.stiffness.w)
    return make_operator(zero, zero, k * (pushed * reciprocal(waves.a)), pushed, zero)
