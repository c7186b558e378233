"""A spherically symmetric planet, tabulated at knots."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike

from seisbatch.arrays import Floats, finite_vector, one_for_each, physical_vector, require
from seisbatch.errors import FieldError

COLUMNS = ("radius_km", "density", "vpv", "vsv", "q_kappa", "q_mu", "vph", "vsh", "eta")
"""In the order of a card deck."""

MAX_KNOTS = 200_000

# Radii closer than this part of the planet's are one radius, as in Mineos.
_RADIUS_ROUNDING = 1e-7


@dataclass(frozen=True, eq=False, init=False)
class RadialModel:
    """Knots from the centre outwards. A discontinuity is a repeated radius. One number stands for every knot.

    Attributes:
        radius_km: Starts at 0.
        vpv, vsv: Vertical speeds in km/s at the reference period. A fluid has vsv = 0.
        density: g/cm³.
        q_kappa, q_mu: Bulk and shear Q, or 0 for no attenuation.
        vph, vsh, eta: Horizontal speeds, and F / (A − 2L). They default to those of isotropy.
        reference_period_s: The period at which the speeds hold, or 0 if they hold at every period.
        linear: Whether speeds and density are linear between knots, as in TauP. Otherwise density and
            moduli are cubic splines, as in Mineos and minosy.
        isotropic: Whether none of vph, vsh and eta was given.
    """

    radius_km: Floats
    vpv: Floats
    vsv: Floats
    density: Floats
    q_kappa: Floats
    q_mu: Floats
    vph: Floats
    vsh: Floats
    eta: Floats
    reference_period_s: float
    linear: bool
    name: str
    isotropic: bool

    def __init__(
        self,
        radius_km: ArrayLike,
        vpv: ArrayLike,
        vsv: ArrayLike,
        density: ArrayLike,
        *,
        q_kappa: ArrayLike = 0.0,
        q_mu: ArrayLike = 0.0,
        vph: ArrayLike | None = None,
        vsh: ArrayLike | None = None,
        eta: ArrayLike | None = None,
        reference_period_s: float = 1.0,
        linear: bool = False,
        name: str = "model",
    ) -> None:
        radii = _checked_radii(radius_km)
        given = (density, vpv, vsv, q_kappa, q_mu, vpv if vph is None else vph, vsv if vsh is None else vsh)
        for field, values in zip(COLUMNS, (radii, *given, 1.0 if eta is None else eta), strict=True):
            column = (finite_vector if field.startswith("q_") else physical_vector)(field, values)
            object.__setattr__(self, field, one_for_each(field, column, len(radii), "knots"))
        if not 0 <= reference_period_s < np.inf:
            raise FieldError(
                "reference_period_s", f"{reference_period_s:g} s cannot be used; give a period, or 0 for none"
            )
        object.__setattr__(self, "reference_period_s", float(reference_period_s))
        object.__setattr__(self, "isotropic", vph is None and vsh is None and eta is None)
        object.__setattr__(self, "linear", bool(linear))
        object.__setattr__(self, "name", name)
        self._check_values()
        self._check_fluids()
        self._check_stability()

    def _check_values(self) -> None:
        require("density", self.density, self.density > 0, "the density is {} g/cm^3; it must be above 0")
        for field in ("vpv", "vph"):
            speed = getattr(self, field)
            require(field, speed, speed > 0, f"{field} is {{}} km/s; it must be above 0")
        require("vsv", self.vsv, self.vsv >= 0, "vsv is {} km/s; it must be positive, or 0 for a fluid")
        for field in ("q_kappa", "q_mu"):
            q = getattr(self, field)
            require(field, q, (q == 0) | (q >= 1), f"{field} is {{}}; give Q and not 1/Q, or 0 for no loss")

    def _check_fluids(self) -> None:
        fluid = self.fluid
        require(
            "vsv",
            self.vsv,
            np.append(True, (fluid[1:] == fluid[:-1]) | (np.diff(self.radius_km) == 0)),
            "vsv goes between solid and fluid (it is {} km/s here) with no discontinuity; "
            "give the boundary's radius twice",
        )
        agrees = np.where(fluid, self.vsh == 0, self.vsh > 0)
        require("vsh", self.vsh, agrees, "vsh is {} km/s; it must be 0 where vsv is, and positive elsewhere")
        isotropic = ~fluid | np.isclose(self.vph, self.vpv, rtol=1e-5)
        require("vph", self.vph, isotropic, "vph is {} km/s in a fluid; make it equal to vpv")

    def _check_stability(self) -> None:
        a, c, f, _, n = self.moduli().T
        require(
            "vsv",
            self.vsv,
            self.fluid | (c * (a - n) > f**2),
            "with vsv {} km/s the elastic constants are not those of a stable solid; "
            "check eta, and that the columns of P and S speeds are not swapped",
        )

    def __len__(self) -> int:
        return len(self.radius_km)

    def columns(self) -> dict[str, Floats]:
        """Those of `COLUMNS` that make this model again."""
        return {name: getattr(self, name) for name in (COLUMNS[:6] if self.isotropic else COLUMNS)}

    def without_dispersion(self) -> "RadialModel":
        return RadialModel(**self.columns(), reference_period_s=0, linear=self.linear, name=self.name)

    @property
    def surface_km(self) -> float:
        return float(self.radius_km[-1])

    @property
    def fluid(self) -> np.ndarray:
        """Whether each knot is in a fluid."""
        return self.vsv == 0

    @property
    def ocean_knots(self) -> int:
        """How many fluid knots lie above the outermost solid."""
        return int(np.argmin(self.fluid[::-1]))

    @property
    def core_knots(self) -> tuple[int, int]:
        """How many knots lie beneath the outermost fluid core, and how many up to its top; 0 for none."""
        core = np.flatnonzero(self.fluid[: len(self) - self.ocean_knots])
        if not core.size or self.fluid.all():
            return 0, 0
        solid_beneath = np.flatnonzero(~self.fluid[: core[-1]])
        return int(solid_beneath.max(initial=-1)) + 1, int(core[-1]) + 1

    def regions(self) -> list[slice]:
        """The stretches of knots between discontinuities."""
        return regions_of(self.radius_km)

    def moduli(self) -> Floats:
        """Love's A, C, F, L and N in GPa, with shape (knots, 5)."""
        c, shear_v, shear_h = (self.density * speed**2 for speed in (self.vpv, self.vsv, self.vsh))
        a = np.where(self.fluid, c, self.density * self.vph**2)
        f = np.where(self.fluid, c, self.eta * (a - 2 * shear_v))
        return np.column_stack([a, c, f, shear_v, shear_h])


def regions_of(radii: Floats) -> list[slice]:
    """The stretches of increasing radii between repeated ones."""
    starts = [0, *(np.flatnonzero(np.diff(radii) == 0) + 1).tolist(), len(radii)]
    return [slice(first, end) for first, end in pairwise(starts)]


def _checked_radii(radius_km: ArrayLike) -> Floats:
    radii = physical_vector("radius_km", radius_km).copy()
    if not 2 <= len(radii) <= MAX_KNOTS:
        raise FieldError("radius_km", f"there are {len(radii):,} knots; give 2 to {MAX_KNOTS:,}")
    rounding = _RADIUS_ROUNDING * abs(radii).max()
    require(
        "radius_km",
        radii,
        np.append(True, np.diff(radii) >= -rounding),
        "the radius {} km is less than the one before it; list the knots from the centre outwards",
    )
    require("radius_km", radii[:1], abs(radii[:1]) <= rounding, "the first radius is {} km; start at 0")
    repeats = np.append(False, np.diff(radii) <= rounding)
    require(
        "radius_km",
        radii,
        ~(repeats & (np.roll(repeats, 1) | np.isin(np.arange(len(radii)), (1, len(radii) - 1)))),
        "the radius {} km leaves a layer with no thickness; "
        "give a discontinuity's radius twice, and the centre's and the surface's once",
    )
    radii[0] = 0
    radii[repeats] = radii[np.flatnonzero(repeats) - 1]
    return radii
