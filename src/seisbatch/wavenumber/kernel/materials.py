"""One interface to the three materials, and the waves that stand for a reading at a receiver."""

from seisbatch.arrays import Complexes, Floats
from seisbatch.compiled.complex_lanes import reciprocal, spread
from seisbatch.compiled.lanes import inlined
from seisbatch.wavenumber.kernel import anisotropic, fluid, isotropic
from seisbatch.wavenumber.kernel.layout import DEPTH_SLOPE, FLUID, ISOTROPIC, TENSION
from seisbatch.wavenumber.kernel.operators import Operator, make_operator, mirrored, scaled, times_identity
from seisbatch.wavenumber.kernel.waves import Wavenumber, Waves, blend, fading


@inlined
def plane_waves(k: Wavenumber, material: int, medium: Complexes) -> Waves:
    if material == ISOTROPIC:
        return isotropic.plane_waves(k, medium)
    if material == FLUID:
        return fluid.plane_waves(k, medium)
    return anisotropic.plane_waves(k, medium)


@inlined
def descent(k: Wavenumber, waves: Waves, material: int, medium: Complexes, thickness: float) -> Operator:
    if material == ISOTROPIC:
        return isotropic.descent(k, waves, thickness)
    if material == FLUID:
        return fluid.descent(waves, thickness)
    return anisotropic.descent(k, waves, medium, thickness)


@inlined
def sifted(
    onward: Operator,
    returning: Operator,
    k: Wavenumber,
    waves: Waves,
    material: int,
    medium: Complexes,
    counted: Floats,
    side: int,
) -> tuple[Operator, Operator]:
    """The parts of two fields that `counted` [up or down, P or S] keeps.

    Reciprocity reverses every wave, so on side 0 the onward field stands for waves that go up.
    """
    one = times_identity(1.0)
    p_part = one
    if material != FLUID:
        zero = spread(0j)
        p_part = blend(fading(k, waves, medium), waves.b, zero, reciprocal(waves.a_less_b), zero)
    ahead, behind = counted[side], counted[1 - side]
    return (
        (scaled(ahead[1], one) + scaled(ahead[0] - ahead[1], p_part)) @ onward,
        (scaled(behind[1], one) + scaled(behind[0] - behind[1], mirrored(p_part))) @ returning,
    )


@inlined
def probe(
    reading: int, k: Wavenumber, waves: Waves, material: int, medium: Complexes, flip: float
) -> tuple[Operator, Operator]:
    """The waves sent onward and back by the source that is reciprocal to a reading at the receiver.

    That is a force for displacement, a dipole for its slope, and an injection of volume for tension.
    """
    zero = spread(0j)
    if reading == TENSION:
        forth = fluid.vertical(spread(-0.5 * flip * (material == FLUID) + 0j))
        return forth, scaled(-1.0, forth)
    if material == FLUID:
        forth = fluid.radiated(k, waves)
    else:
        s = waves.stiffness
        forth = make_operator(0.5 * reciprocal(s.u), zero, zero, 0.5 * reciprocal(s.w), 0.5 * reciprocal(s.v))
    if reading == DEPTH_SLOPE:
        gamma = fluid.vertical(waves.a) if material == FLUID else fading(k, waves, medium)
        forth = scaled(flip, gamma @ forth)
        return forth, scaled(-1.0, mirrored(forth))
    return forth, mirrored(forth)
