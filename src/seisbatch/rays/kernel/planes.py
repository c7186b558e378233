"""Plane waves exp(iω(t − p x − q z)) in isotropic solids, with z down.

This is plain arithmetic, so that NumPy and the kernels share it. Displacement is in the sense of Aki and
Richards (2002, fig. 5.5): P along its ray, and SV with a horizontal part towards +x.
"""

from typing import Any

SOURCES = ("DD", "DS", "SS", "EX", "VF", "HF")


def psv_scattering(p: Any, near: Any, far: Any) -> tuple[tuple[Any, ...], Any]:
    """Eight numerators and their denominator, after Aki and Richards (2002, eq. 5.40).

    Each side is Vp, Vs, density, and the vertical slownesses of P and S. The order is that of
    4 × transmitted + 2 × (S comes in) + (S goes out).
    """
    vp1, vs1, rho1, xi1, eta1 = near
    vp2, vs2, rho2, xi2, eta2 = far
    square = p * p
    d = 2.0 * (rho2 * vs2 * vs2 - rho1 * vs1 * vs1)
    a, b, c = (rho2 - rho1) - d * square, rho2 - d * square, rho1 + d * square
    e, f = b * xi1 + c * xi2, b * eta1 + c * eta2
    across, back = d * (xi1 * eta2), d * (xi2 * eta1)
    g, h = a - across, a - back
    converted = (a * b + d * (c * (xi2 * eta2))) * p
    through_p, through_s = (2.0 * rho1 * vp1) * xi1, (2.0 * rho1 * vs1) * eta1
    numerators = (
        (b * xi1 - c * xi2) * f - (a + across) * h * square,
        (-2.0 * vp1 / vs1) * (xi1 * converted),
        (-2.0 * vs1 / vp1) * (eta1 * converted),
        (a + back) * g * square - (b * eta1 - c * eta2) * e,
        (1.0 / vp2) * (through_p * f),
        (1.0 / vs2) * (through_p * h * p),
        (-1.0 / vp2) * (through_s * g * p),
        (1.0 / vs2) * (through_s * e),
    )
    return numerators, e * f + g * h * square


def sh_scattering(near: Any, far: Any) -> tuple[tuple[Any, ...], Any]:
    """The numerators of reflection and transmission, and their denominator."""
    here, there = (near[2] * near[1] * near[1]) * near[4], (far[2] * far[1] * far[1]) * far[4]
    return (here - there, 2.0 * here), here + there


def psv_radiation(across: Any, down: Any, p: Any, q: Any) -> tuple[Any, ...]:
    """What each of `SOURCES` puts into a wave of this polarisation and slowness: g·Mp, or g·f."""
    level, upright = across * p, down * q
    return 2.0 * upright - level, across * q + down * p, level, level + upright, down, across


def sh_radiation(p: Any, q: Any) -> tuple[Any, ...]:
    nothing = 0.0 * p
    return nothing, -q, -p, nothing, nothing, -1.0 + nothing
