"""A radial model between its knots, by the rules of Mineos (Masters, Woodhouse and Gilbert, 2011).

Everything here is in the units of that program: lengths in planet radii, densities in 5515 kg/m³, and time
such that πG = 1.
"""

from typing import NamedTuple

import numpy as np

from seisbatch.arrays import Floats, Integers
from seisbatch.earth.attenuation import stiffening
from seisbatch.earth.layered import isotropic_moduli
from seisbatch.earth.radial import RadialModel
from seisbatch.earth.splines import spline_slopes

GRAVITATIONAL_CONSTANT = 6.6723e-11  # m³/(kg s²): the value that mode catalogues have always used
UNIT_DENSITY = 5515.0  # kg/m³
UNIT_OMEGA = float(np.sqrt(np.pi * GRAVITATIONAL_CONSTANT * UNIT_DENSITY))  # rad/s
UNIT_MHZ = 1000 * UNIT_OMEGA / (2 * np.pi)


class Material(NamedTuple):
    """Properties at some radii. The first axis of the moduli is A, C, F, L, N.

    At frequency ω the moduli are `moduli + d * dispersion`, where d is `Profile.dispersion_at(ω)`.
    """

    density: Floats
    density_slope: Floats
    gravity: Floats
    moduli: Floats
    dispersion: Floats
    bulk_loss: Floats
    shear_loss: Floats


class Profile:
    """Cubics in radius between knots. Interval i lies between knots i and i + 1, and may have no width."""

    def __init__(self, model: RadialModel) -> None:
        self.model = model
        self.radius = model.radius_km / model.surface_km
        self.unit_km_s = model.surface_km * UNIT_OMEGA
        density_scale = 1000 / UNIT_DENSITY
        scales = np.array([density_scale, *[density_scale / self.unit_km_s**2] * 5])
        values = np.column_stack([model.density, model.moduli()])
        ends = (
            _linear_slopes(model, self.radius) if model.linear else _spline_slopes(model, self.radius, values)
        )
        self._cubics = (_cubics(self.radius, values, *ends) * scales).transpose(0, 2, 1)
        inside = np.arange(len(model) - 1)
        self._mass = np.append(0, np.cumsum(self._shell_mass(inside, np.diff(self.radius))))
        self._loss = np.array([_reciprocal(model.q_kappa), _reciprocal(model.q_mu) * ~model.fluid])
        self._dispersion_factors, self._dispersion_of_f = _dispersion_factors(model.moduli(), *self._loss)
        self.greatest_loss = float(self._loss.max())

    def dispersion_at(self, omega: Floats) -> Floats:
        """The `stiffening` d, or 0 if the speeds hold at every period."""
        if not self.model.reference_period_s:
            return np.zeros_like(omega)
        return stiffening(omega * UNIT_OMEGA * self.model.reference_period_s / (2 * np.pi))

    def interval_of(self, radius: Floats, *, from_above: bool | np.ndarray = False) -> Integers:
        """The interval that holds each radius; at a knot, the one below unless `from_above`."""
        below, above = (np.searchsorted(self.radius, radius, side) for side in ("left", "right"))
        return (np.where(from_above, above, below) - 1).clip(0, len(self.radius) - 2)

    def at(self, radius: Floats, interval: Integers | None = None) -> Material:
        interval = self.interval_of(radius) if interval is None else interval
        x = radius - self.radius[interval]
        c0, c1, c2, c3 = self._cubics[:, :, interval]
        values = c0 + x * (c1 + x * (c2 + x * c3))
        moduli = values[1:]
        dispersion = moduli * self._dispersion_factors[:, interval]
        dispersion[2] += moduli[1] * self._dispersion_of_f[interval]
        if self.model.isotropic:
            dispersion[:2] = dispersion[2] + 2 * dispersion[3]
        mass = self._mass[interval] + self._shell_mass(interval, x)
        along = x / (self.radius[interval + 1] - self.radius[interval])
        loss = self._loss[:, interval] * (1 - along) + self._loss[:, interval + 1] * along
        slope = c1[0] + x * (2 * c2[0] + 3 * x * c3[0])
        return Material(values[0], slope, 4 * mass * _reciprocal(radius**2), moduli, dispersion, *loss)

    def _shell_mass(self, interval: Integers, x: Floats) -> Floats:
        """∫ρ r² dr over a height x above each interval's base."""
        base, mass = self.radius[interval], np.zeros_like(x)
        for power, coefficient in enumerate(self._cubics[:, 0, interval], 1):
            moments = base**2 / power + x * (2 * base / (power + 1) + x / (power + 2))
            mass += coefficient * x**power * moments
        return mass


def _reciprocal(values: Floats) -> Floats:
    return np.divide(1, values, out=np.zeros(values.shape), where=values > 0)


def _dispersion_factors(moduli: Floats, bulk_loss: Floats, shear_loss: Floats) -> tuple[Floats, Floats]:
    """The relative change of each modulus with d, which a knot lends to the interval above it.

    F's factor has a pole where Poisson's ratio is 0. Near it, F changes by a part of C: the second result.
    """
    kappa, mu = isotropic_moduli(moduli.T)
    s = 4 * mu / (3 * kappa + 4 * mu)
    of_p = (1 - s) * bulk_loss + s * shear_loss
    of_lame, lame_share = (1 - s) * bulk_loss - s * shear_loss / 2, 1 - 1.5 * s
    near_pole = abs(lame_share) < 0.1
    of_f = np.divide(of_lame, lame_share, out=np.zeros_like(s), where=~near_pole)
    return np.array([of_p, of_p, of_f, shear_loss, shear_loss]), of_lame * near_pole


def _cubics(radius: Floats, values: Floats, lower_slopes: Floats, upper_slopes: Floats) -> Floats:
    """Coefficients of the powers of height above each interval's base, with shape (4, intervals, columns)."""
    per_width = _reciprocal(np.diff(radius))[:, None]
    chord = np.diff(values, axis=0) * per_width
    bend = lower_slopes + upper_slopes - 2 * chord
    return np.array(
        [values[:-1], lower_slopes, (chord - lower_slopes - bend) * per_width, bend * per_width**2]
    )


def _linear_slopes(model: RadialModel, radius: Floats) -> tuple[Floats, Floats]:
    """The slopes of density and moduli at both ends of each interval, if density and speeds are linear."""
    columns = np.array([model.density, model.vph, model.vpv, model.vsv, model.vsh, model.eta])
    columns[1], columns[5] = np.where(model.fluid, model.vpv, model.vph), np.where(model.fluid, 1, model.eta)
    slopes = np.diff(columns) * _reciprocal(np.diff(radius))

    def at(end: Floats) -> Floats:
        density, speeds, eta = end[0], end[1:5], end[5]
        a, c, shear_v, shear_h = slopes[0] * speeds**2 + 2 * density * speeds * slopes[1:5]
        f = eta * (a - 2 * shear_v) + slopes[5] * density * (speeds[0] ** 2 - 2 * speeds[2] ** 2)
        return np.column_stack([slopes[0], a, c, f, shear_v, shear_h])

    return at(columns[:, :-1]), at(columns[:, 1:])


def _spline_slopes(model: RadialModel, radius: Floats, values: Floats) -> tuple[Floats, Floats]:
    slopes = np.concatenate(
        [spline_slopes(radius[knots], values[knots], parabolic_ends=True) for knots in model.regions()]
    )
    return slopes[:-1], slopes[1:]
