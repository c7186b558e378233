"""Limits on how fast, how slow and how far-reaching the waves of a stack can be."""

import math
from itertools import groupby

import numpy as np

from seisbatch.arrays import Floats
from seisbatch.earth.flattening import FlatStack
from seisbatch.waveforms.survey import Boundary


class Bounds:
    """Each layer is held between two isotropic ones.

    Attributes:
        fastest: No wave in the layer is faster, in km/s.
        slowest: The S speed of a solid that is nowhere stiffer than the layer, or a fluid's speed.
        steepness: Beyond ω/slowest, waves fade with depth at least this much as fast as that solid's S.
    """

    def __init__(self, stack: FlatStack, top: Boundary, bottom: Boundary) -> None:
        self._stack, self._fluid = stack, stack.vs == 0
        solid = ~self._fluid
        self.fastest, self.slowest = stack.vp.copy(), np.where(solid, stack.vs, stack.vp)
        self.steepness = np.ones(len(solid))
        self._bulk_per_rigidity = (stack.vp[solid] / stack.vs[solid]) ** 2 - 4 / 3
        if not stack.model.isotropic:
            constants = stack.love_constants()[:, solid] / stack.psv_density[solid]
            rigidity, bulk = _isotropic_floor(constants)
            self.slowest[solid], self._bulk_per_rigidity = np.sqrt(rigidity), bulk / rigidity
            self.fastest[solid], self.steepness[solid] = _fastest(constants), _static_steepness(constants)
        self._plate_km, self._crack_km = self._thinnest(top, bottom)

    def last_pole(self, omega: float, slowness: Floats) -> float:
        """A wavenumber above that of every mode, where the layers' slowest waves have these slownesses.

        By Rayleigh's principle no mode of a solid is slower than the Rayleigh wave of a half-space with the
        least moduli and the greatest density. Fluids, the bending of plates and the flow along a crack
        add compliance and mass, and by Dunkerley's rule the squares of their wavenumbers add at most.
        """
        fluid, density = self._fluid, self._stack.psv_density
        sound = omega * slowness[fluid].max(initial=0)
        if fluid.all():
            return float(sound)
        rigidities = density[~fluid] / slowness[~fluid] ** 2
        rigidity, bulk = rigidities.min(), (rigidities * self._bulk_per_rigidity).min()
        poisson = (3 * bulk - 2 * rigidity) / (6 * bulk + 2 * rigidity)
        solid_mass = omega**2 * density[~fluid].max()
        # A line that lies under the ratio of Rayleigh to S speed for every Poisson's ratio.
        rayleigh = math.sqrt(solid_mass / rigidity) / (0.86 + 0.18 * poisson)

        # A surface yields by give/k + bend/k⁴, and drags a mass of fluid below ρ (1/k + 1/(k² h)).
        give = (1 - poisson) / rigidity
        bend = 6 * give / self._plate_km**3
        walls = 1 if math.isinf(self._crack_km) and math.isinf(self._plate_km) else 2
        load = walls * omega**2 * density[fluid].max(initial=0)
        return math.hypot(
            rayleigh,
            sound,
            (give * load) ** (1 / 2),
            (give * load / self._crack_km) ** (1 / 3),
            (6 * give * solid_mass / self._plate_km**2) ** (1 / 4),
            (bend * load) ** (1 / 5),
            (bend * load / self._crack_km) ** (1 / 6),
        )

    def _thinnest(self, top: Boundary, bottom: Boundary) -> tuple[float, float]:
        """The thinnest solid that is free to bend and the thinnest confined fluid; infinite if none."""
        thickness, plate, crack = np.diff(self._stack.interfaces), math.inf, math.inf
        for is_fluid, group in groupby(range(len(thickness)), self._fluid.__getitem__):
            layers = list(group)
            ends, total = {top} if layers[0] == 0 else set(), float(thickness[layers].sum())
            if layers[-1] == len(thickness) - 1:
                ends.add(bottom)
            if is_fluid and ends <= {"rigid"} and total > 0:
                crack = min(crack, total)
            elif not is_fluid and ends <= {"free"}:
                plate = min(plate, total)
        return plate, crack

    @property
    def has_empty_plate(self) -> bool:
        return self._plate_km == 0


def _isotropic_floor(constants: Floats) -> tuple[Floats, Floats]:
    """A rigidity and a bulk modulus whose strain energy is never above that of A, C, F, L, N."""
    a, c, f, vertical_shear, horizontal_shear = constants
    plane = a - horizontal_shear
    bulk, shear = (4 * plane + 4 * f + c) / 9, (plane - 2 * f + c) / 3
    # Compression is coupled to the shear that stretches the axis, and the two soften each other.
    uncoupled = 1 - abs(2 * plane - f - c) / np.sqrt(27 * bulk * shear)
    return np.minimum(uncoupled * shear, np.minimum(vertical_shear, horizontal_shear)), uncoupled * bulk


def _fastest(constants: Floats) -> Floats:
    a, c, f, rigidity, _ = constants
    sin2 = np.linspace(0, 1, 65)[:, None]
    across, down = a * sin2 + rigidity * (1 - sin2), rigidity * sin2 + c * (1 - sin2)
    split = np.sqrt((across - down) ** 2 + 4 * (f + rigidity) ** 2 * sin2 * (1 - sin2))
    return np.sqrt(0.5 * (across + down + split).max(axis=0))


def _static_steepness(constants: Floats) -> Floats:
    a, c, f, rigidity, horizontal_shear = constants
    middle = (a * c - f * f - 2 * f * rigidity) / (2 * rigidity * c)
    least = np.sqrt(middle - np.sqrt(middle**2 - a / c + 0j)).real
    return np.minimum(np.minimum(least, np.sqrt(horizontal_shear / rigidity)), 1)
