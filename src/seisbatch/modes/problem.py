"""What is asked of a catalogue."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal, get_args

import numpy as np

from seisbatch.arrays import Floats, require_choice, require_positive
from seisbatch.earth.profile import UNIT_MHZ, Profile
from seisbatch.earth.radial import RadialModel
from seisbatch.errors import FieldError
from seisbatch.modes.forms import Gravity
from seisbatch.modes.mesh import MAX_ELEMENTS, Mesher

ModeType = Literal["radial", "spheroidal", "toroidal", "inner-core"]
MODE_TYPES: tuple[ModeType, ...] = get_args(ModeType)

DEFAULT_TOLERANCE = 1e-8
MAX_ORDER = 100_000

_TOLERANCES = (1e-11, 1e-3)
_LOWEST_SHARE = 0.01  # of the frequency at which a P wave crosses a radius in a radian: beneath it is noise
_KNOT_PHASE = 1.5  # radians between stored radii, which `interpolation` bridges to 1e-4
_KNOT_SPACING = 0.01  # of the radius, so that the gravest modes plot well


@dataclass(frozen=True, eq=False)
class ModeProblem:
    """The arguments of `normal_modes`, checked, and two that the legacy programs need.

    Attributes:
        most_per_order: Keep only this many of an order's lowest modes in the band.
        at_knots_only: Store eigenfunctions at the model's knots, however far apart those are.
    """

    model: RadialModel
    fmax_mhz: float
    fmin_mhz: float = 0.0
    types: tuple[ModeType, ...] = MODE_TYPES
    lmin: int = 0
    lmax: int | None = None
    nmin: int = 0
    nmax: int | None = None
    gravity: Gravity = "full"
    cowling_above_mhz: float | None = None
    dispersion: bool = True
    tolerance: float = DEFAULT_TOLERANCE
    radius_ranges_km: tuple[tuple[float, ...], ...] | None = None
    kernels: bool = False
    most_per_order: int | None = field(default=None, kw_only=True)
    at_knots_only: bool = field(default=False, kw_only=True)

    def __post_init__(self) -> None:
        self._check_selection()
        self._check_physics()
        self._check_ranges()
        if (elements := self.mesher.element_count()) > MAX_ELEMENTS:
            raise FieldError(
                "fmax_mhz",
                f"{self.fmax_mhz:g} mHz needs {elements:.3g} elements in this model, and the limit is "
                f"{MAX_ELEMENTS}; lower it (the unit is mHz), or remove very slow or very many layers",
            )

    def _check_selection(self) -> None:
        require_positive("fmax_mhz", self.fmax_mhz)
        if not 0 <= self.fmin_mhz < self.fmax_mhz:
            raise FieldError(
                "fmin_mhz", f"{self.fmin_mhz:g} cannot be used; give 0 up to {self.fmax_mhz:g} mHz"
            )
        for name in self.types:
            require_choice("types", name, MODE_TYPES)
        for letter in "ln":
            least, most = getattr(self, f"{letter}min"), getattr(self, f"{letter}max")
            if not 0 <= least <= MAX_ORDER or least % 1:
                raise FieldError(
                    f"{letter}min", f"{least} cannot be used; give a whole number, 0 to {MAX_ORDER:,}"
                )
            if most is not None and not (most >= least and most % 1 == 0):
                raise FieldError(
                    f"{letter}max", f"{most} cannot be used; give a whole number, {least} or more"
                )
        if not any(self.order_range(family) for family in "STC"):
            raise FieldError(
                "types",
                f"{self.model.name} has no modes of the types {list(self.types)} at the orders asked for; "
                "radial modes have l = 0, the others l of 1 or more, and toroidal ones need a solid shell",
            )

    def _check_physics(self) -> None:
        require_choice("gravity", self.gravity, get_args(Gravity))
        if (switch := self.cowling_above_mhz) is not None and not (switch >= 0 and self.gravity == "full"):
            raise FieldError(
                "cowling_above_mhz", f'{switch:g} cannot be used; give 0 or more, with gravity "full"'
            )
        if not _TOLERANCES[0] <= self.tolerance <= _TOLERANCES[1]:
            raise FieldError("tolerance", f"{self.tolerance:g} cannot be used; give %g to %g" % _TOLERANCES)
        softening = -float(self.profile.dispersion_at(np.array(self.band[0]))) * self.profile.greatest_loss
        if softening > 0.8:
            raise FieldError(
                "fmin_mhz",
                f"with Q as low as {1 / self.profile.greatest_loss:.3g}, "
                "physical dispersion leaves no rigidity "
                f"at {self.band[0] * UNIT_MHZ:.2g} mHz; raise the lowest frequency or Q, "
                "or turn dispersion off",
            )

    def _check_ranges(self) -> None:
        surface = self.model.surface_km
        for ends in self.radius_ranges_km or ():
            if len(ends) != 2 or not (0 <= ends[0] <= ends[1] and ends[0] <= surface):
                raise FieldError(
                    "radius_ranges_km",
                    f"{list(ends)} cannot be used; give the lower and the upper radius, "
                    f"within 0 to {surface:g} km",
                )
        if self.kernels and not self.stored.any():
            raise FieldError(
                "kernels", "kernels are stored at the radii of the eigenfunctions; give some radii"
            )

    @cached_property
    def profile(self) -> Profile:
        return Profile(self.model if self.dispersion else self.model.without_dispersion())

    @cached_property
    def mesher(self) -> Mesher:
        return Mesher(self.profile, self.band[1], self.tolerance)

    @cached_property
    def band(self) -> tuple[float, float]:
        """The frequencies searched, in the solver's units."""
        crossing = np.diff(self.profile.radius) @ (self.profile.unit_km_s / self.model.vpv[1:])
        highest = self.fmax_mhz / UNIT_MHZ
        return min(max(self.fmin_mhz / UNIT_MHZ, _LOWEST_SHARE / float(crossing)), highest), highest

    def gravity_bands(self) -> list[tuple[Gravity, float, float]]:
        """Each treatment of gravity, with the frequencies that get it."""
        low, high = self.band
        switch = np.inf if self.cowling_above_mhz is None else self.cowling_above_mhz / UNIT_MHZ
        if low < switch < high:
            return [("full", low, switch), ("cowling", switch, high)]
        return [("cowling" if switch <= low else self.gravity, low, high)]

    @cached_property
    def solid_shells(self) -> int:
        return int(np.count_nonzero(np.diff(self.model.fluid.astype(int), prepend=1) < 0))

    def order_range(self, family: str) -> range:
        """The orders asked for in the family S, T or C, whether or not they have modes in the band."""
        if family == "S":
            first, last = int("radial" not in self.types), MAX_ORDER * ("spheroidal" in self.types)
        else:
            wanted = {"T": "toroidal", "C": "inner-core"}[family] in self.types
            first, last = 1, MAX_ORDER * (wanted and self.solid_shells > (family == "C"))
        return range(
            max(first, int(self.lmin)), int(min(last, MAX_ORDER if self.lmax is None else self.lmax)) + 1
        )

    @cached_property
    def radii_km(self) -> Floats:
        """The knots, with more radii between those that are too far apart for the shortest waves."""
        model = self.model
        if self.at_knots_only:
            return model.radius_km
        speed = np.where(model.fluid, model.vpv, np.minimum(model.vsv, model.vsh))
        reach = _KNOT_PHASE * np.minimum(speed[1:], speed[:-1]) / (2e-3 * np.pi * self.fmax_mhz)
        widths = np.diff(model.radius_km)
        parts = np.ceil(widths / np.minimum(reach, _KNOT_SPACING * model.surface_km)).astype(int).clip(1)
        along = np.arange(parts.sum()) - (np.cumsum(parts) - parts).repeat(parts)
        return np.append(
            model.radius_km[:-1].repeat(parts) + along * (widths / parts).repeat(parts), model.surface_km
        )

    @cached_property
    def stored(self) -> np.ndarray:
        """Which of `radii_km` are kept. A range grows outwards to them, but not across a discontinuity."""
        radii = self.radii_km
        stored = np.full(len(radii), self.radius_ranges_km is None)
        rounding = 1e-9 * radii[-1]
        for lower, upper in self.radius_ranges_km or ():
            ends = np.searchsorted(radii, lower + rounding) - 1, np.searchsorted(radii, upper - rounding)
            stored[min(ends) : max(ends) + 1] = True
        return stored
