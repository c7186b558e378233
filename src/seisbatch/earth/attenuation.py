"""What Q does to wave speeds, to rays and to moduli, for time dependence exp(+iωt)."""

from typing import Literal, get_args

import numpy as np

from seisbatch.arrays import Array, Complexes, Floats
from seisbatch.earth.layered import LayeredModel
from seisbatch.errors import InputError

AttenuationLaw = Literal["futterman", "kjartansson", "noncausal"]
LAWS: tuple[str, ...] = get_args(AttenuationLaw)

# Futterman's logarithm would drive the speed through zero, so dispersion stops below 0.01 Hz, as in CPS.
_LOWEST_DISPERSIVE = 2 * np.pi * 0.01


def speed_factors(
    model: LayeredModel, omega: Complexes, law: AttenuationLaw, *, floor: bool = True
) -> tuple[Complexes, Complexes]:
    """Complex P and S speeds over the tabulated ones, each [frequency, layer], at ω = 2πf − iα.

    Without the `floor`, layers of constant Q go on dispersing below 0.01 Hz, as mantle waves need. One whose
    Q falls with frequency would soon have none.
    """
    factors = (
        _speed_factor(omega[:, None], loss_of(model.qp), model.eta_p, model.fref_p_hz, law, floor),
        _speed_factor(omega[:, None], loss_of(model.qs), model.eta_s, model.fref_s_hz, law, floor),
    )
    for wave, factor in zip("PS", factors, strict=True):
        if (unphysical := np.argwhere(~(factor.real > abs(factor.imag)))).size:
            frequency, layer = unphysical[0]
            raise InputError(
                f"{model.name}: Q{wave} of layer {layer + 1} is too low for the {law} law at "
                f"{omega[frequency].real / (2 * np.pi):.3g} Hz, where no wave is left; raise Q or lower eta"
            )
    return factors


def along_rays(tstar_s: Floats, omega: Complexes) -> Complexes:
    """[ray, frequency]: Futterman's law over a path of constant Q, with no delay at 1 Hz."""
    return np.exp(np.outer(tstar_s / np.pi, 1j * omega * _constant_q(omega / (2 * np.pi))))


def stiffening(frequency_ratio: Floats) -> Floats:
    """Futterman's law for a modulus, which grows by this part of itself over Q above its reference frequency.

    That is (2/π) ln(ω/ωr), as in Liu, Anderson and Kanamori (1976).
    """
    return 2 / np.pi * _constant_q(frequency_ratio).real


def loss_of(q: Floats) -> Floats:
    return np.where(q > 1, 1 / np.maximum(q, 1), np.maximum(q, 0))


def _speed_factor(
    omega: Complexes, inverse_q: Floats, eta: Floats, fref_hz: Floats, law: AttenuationLaw, floor: bool
) -> Complexes:
    """1 + ln(iω/ωr)/(πQ) after Futterman (1962), or (iω/ωr)^g cos(πg/2) after Kjartansson (1979)."""
    reference = 2 * np.pi * fref_hz
    if law == "noncausal":
        return 1 + 0.5j * inverse_q * (np.maximum(omega.real, _LOWEST_DISPERSIVE) / reference) ** -eta
    if law == "kjartansson":
        g = np.arctan(inverse_q) / np.pi
        return np.cos(0.5 * np.pi * g) * np.exp(g * _dispersion(omega / reference, eta))
    direction = _LOWEST_DISPERSIVE + 1j * omega.imag
    disperses = (abs(omega) > _LOWEST_DISPERSIVE) | ((eta == 0) & (not floor))
    frozen = np.where(disperses, omega, _LOWEST_DISPERSIVE * direction / abs(direction))
    return 1 + inverse_q / np.pi * _dispersion(frozen / reference, eta)


def _constant_q(x: Array) -> Complexes:
    return np.log(1j * x)


def _dispersion(x: Array, eta: Floats) -> Complexes:
    """ln(ix) for constant Q; else the causal function whose imaginary part is (π/2) x^−eta.

    That is (π/2) [cos(π eta/2) − (ix)^−eta] / sin(π eta/2), whose real part vanishes at x = 1 too.
    """
    constant = eta == 0
    eta = np.where(constant, 1.0, eta)
    angle, logarithm = 0.5 * np.pi * eta, _constant_q(x)
    power_law = -0.5 * np.pi * (np.tan(0.5 * angle) + np.expm1(-eta * logarithm) / np.sin(angle))
    return np.where(constant, logarithm, power_law)
