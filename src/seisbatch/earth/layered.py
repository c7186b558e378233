"""A stack of uniform layers."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from seisbatch.arrays import Array, Floats, Integers, finite_vector, one_for_each, physical_vector, require
from seisbatch.earth.kernel.layout import LARGEST_ETA
from seisbatch.errors import FieldError

COLUMNS = ("thickness_km", "vp", "vs", "density", "qp", "qs", "eta_p", "eta_s", "fref_p_hz", "fref_s_hz")
TI_COLUMNS = ("vph", "vsh", "vpf")

# Depths that differ by less than this part of their size are one depth: 0.1 + 0.2 is on an interface at 0.3.
_DEPTH_ROUNDING = 1e-9


@dataclass(frozen=True, eq=False, init=False)
class LayeredModel:
    """Layers from the top down, with the columns of a model96 file. One number stands for every layer.

    Attributes:
        thickness_km: Negative for layers above depth 0, which come first. The last layer is a
            half-space unless a free or rigid bottom is asked for; that then lies at its base.
        vp, vs: km/s at the reference frequency, and vertical speeds in a TI model. A fluid has vs = 0.
        density: g/cm³.
        qp, qs: Q if above 1, 1/Q if between 0 and 1, and no attenuation if 0.
        eta_p, eta_s: Q(f) = Q (f / fref)^eta.
        fref_p_hz, fref_s_hz: Reference frequencies of the speeds and of Q.
        vph, vsh, vpf: √(A/ρ), √(N/ρ) and √(F/ρ) in km/s, for transverse isotropy; else None.
        spherical: Whether the layers are shells of a sphere of radius 6371 km.
    """

    thickness_km: Floats
    vp: Floats
    vs: Floats
    density: Floats
    qp: Floats
    qs: Floats
    eta_p: Floats
    eta_s: Floats
    fref_p_hz: Floats
    fref_s_hz: Floats
    vph: Floats | None
    vsh: Floats | None
    vpf: Floats | None
    spherical: bool
    name: str

    def __init__(
        self,
        thickness_km: ArrayLike,
        vp: ArrayLike,
        vs: ArrayLike,
        density: ArrayLike,
        *,
        qp: ArrayLike = 0.0,
        qs: ArrayLike = 0.0,
        eta_p: ArrayLike = 0.0,
        eta_s: ArrayLike = 0.0,
        fref_p_hz: ArrayLike = 1.0,
        fref_s_hz: ArrayLike = 1.0,
        vph: ArrayLike | None = None,
        vsh: ArrayLike | None = None,
        vpf: ArrayLike | None = None,
        spherical: bool = False,
        name: str = "model",
    ) -> None:
        given = (thickness_km, vp, vs, density, qp, qs, eta_p, eta_s, fref_p_hz, fref_s_hz, vph, vsh, vpf)
        count = len(finite_vector("thickness_km", thickness_km))
        isotropic = vph is None and vsh is None and vpf is None
        for field, values in zip(COLUMNS + TI_COLUMNS, given, strict=True):
            absent = isotropic and field in TI_COLUMNS
            object.__setattr__(self, field, None if absent else _column(field, values, count))
        object.__setattr__(self, "spherical", bool(spherical))
        object.__setattr__(self, "name", name)
        self._check()

    def _check(self) -> None:
        h = self.thickness_km
        below_surface = np.cumsum(h > 0) > 0
        require(
            "thickness_km",
            h,
            (h >= 0) | ~below_surface,
            "the thickness {} km is negative below the surface; "
            "only the top layers may be, to lie above depth 0, so make it positive",
        )
        require("vp", self.vp, self.vp > 0, "Vp is {} km/s; it must be above 0")
        require("vs", self.vs, self.vs >= 0, "Vs is {} km/s; it must be positive, or 0 for a fluid")
        require("density", self.density, self.density > 0, "the density is {} g/cm^3; it must be above 0")
        limit = self.vp * (np.sqrt(0.75) if self.isotropic else 1.0)
        if (too_fast := np.flatnonzero(self.vs >= limit)).size:
            i = int(too_fast[0])
            raise FieldError(
                "vs",
                f"Vs {self.vs[i]:g} km/s is too high for Vp {self.vp[i]:g} km/s: a stable solid needs Vs "
                f"below {limit[i]:.4g} km/s; check that the two are not swapped",
                i,
            )
        for field in ("eta_p", "eta_s"):
            eta = getattr(self, field)
            require(field, eta, abs(eta) < 2, "the exponent of Q(f) is {}; it must lie between -2 and 2")
        for field in ("fref_p_hz", "fref_s_hz"):
            fref = getattr(self, field)
            require(field, fref, fref > 0, "the reference frequency is {} Hz; it must be above 0")
        if self.vph is not None and self.vsh is not None and self.vpf is not None:
            _check_anisotropy(self.vp, self.vs, self.vph, self.vsh, self.vpf)

    def __len__(self) -> int:
        return len(self.thickness_km)

    @property
    def isotropic(self) -> bool:
        return self.vph is None

    @property
    def fluid(self) -> NDArray[np.bool_]:
        return self.vs == 0

    def love_constants(self, p_factor: Any = 1.0, s_factor: Any = 1.0) -> Array:
        """A, C, F, L and N in GPa, as [5, ..., layer], with P and S speeds times these complex factors.

        As in CPS, A and C follow P, L and N follow S, and η = F/(A − 2L) does not change. Where A − 2L
        all but vanishes, F changes as it would for η = 1.
        """
        c, rigidity = self.density * self.vp**2, self.density * self.vs**2
        a, f, n = c, c - 2 * rigidity, rigidity
        if self.vph is not None and self.vsh is not None and self.vpf is not None:
            a, f = (np.where(self.fluid, c, self.density * speed**2) for speed in (self.vph, self.vpf))
            n = self.density * self.vsh**2
        p, s = p_factor**2, s_factor**2
        lame = a - 2 * rigidity
        eta = np.divide(f, lame, out=np.ones_like(f), where=abs(f) < LARGEST_ETA * abs(lame))
        return np.array([a * p, c * p, f * s + eta * a * (p - s), rigidity * s, n * s])

    def layers_at(self, depths_km: Floats) -> Integers:
        """The layer of each depth. On an interface it is the one below."""
        interfaces = self.interfaces_km
        return layer_at(interfaces, snap_to_interfaces(interfaces, depths_km))

    def media_at(self, depths_km: Floats) -> Floats:
        """[depth, 6]: A, C, F, L, N in GPa, and the density."""
        return np.vstack([self.love_constants(), self.density]).T[self.layers_at(depths_km)]

    def renamed(self, name: str) -> "LayeredModel":
        return replace(self, name=name)

    def to_anisotropic(self) -> "LayeredModel":
        """The same layers, described by the five constants of transverse isotropy."""
        if not self.isotropic:
            return self
        lame = self.vp**2 - 2 * self.vs**2
        problem = "Vs is {} km/s, above Vp/√2, so that VPF = √(Vp² − 2 Vs²) does not exist; lower it"
        require("vs", self.vs, lame >= 0, problem)
        return replace(self, vph=self.vp, vsh=self.vs, vpf=np.sqrt(lame))

    def to_isotropic(self) -> "LayeredModel":
        """The Voigt average over all directions."""
        if self.isotropic:
            return self
        bulk, shear = isotropic_moduli(self.love_constants() / self.density)
        vp, vs = np.sqrt(bulk + 4 / 3 * shear), np.sqrt(shear)
        return replace(self, vp=vp, vs=vs, vph=None, vsh=None, vpf=None)

    def first_layer(self) -> "LayeredModel":
        """The top layer alone, and flat."""
        columns = {name: getattr(self, name) for name in COLUMNS + TI_COLUMNS}
        return LayeredModel(**{name: c[:1] for name, c in columns.items() if c is not None}, name=self.name)

    @property
    def interfaces_km(self) -> Floats:
        """Depth of the top of each layer, and of the base of the last."""
        h = self.thickness_km
        above, below = -np.minimum(h, 0), np.maximum(h, 0)
        return np.append(0, np.cumsum(below)) - np.append(np.cumsum(above[::-1])[::-1], 0)


def _check_anisotropy(vpv: Floats, vsv: Floats, vph: Floats, vsh: Floats, vpf: Floats) -> None:
    """Strain energy is positive if L, N, C and A − N are, and F² < (A − N) C. A fluid is isotropic."""
    fluid = vsv == 0
    require("vsh", vsh, ~fluid | (vsh == 0), "VSH is {} km/s where VSV is 0; a fluid needs both to be 0")
    for field, speed in (("vph", vph), ("vpf", vpf)):
        problem = f"{field.upper()} is {{}} km/s in a fluid, which is isotropic; make it equal to VPV"
        require(field, speed, ~fluid | np.isclose(speed, vpv, rtol=1e-3), problem)
    unstable = "the elastic constants are not positive definite: "
    require("vsh", vsh, fluid | (vsh > 0), unstable + "VSH is {} km/s; in a solid it must be above 0")
    require("vph", vph, vph > vsh, unstable + "VPH is {} km/s; it must be above VSH")
    require("vpf", vpf, vpf >= 0, "VPF is {} km/s; it is √(F/ρ), and must be 0 or more")
    limit = (vpv**2 * (vph**2 - vsh**2)) ** 0.25
    if (too_high := np.flatnonzero(~fluid & (vpf >= limit))).size:
        i = int(too_high[0])
        problem = f"VPF is {vpf[i]:g} km/s; with this layer's other speeds it must be below {limit[i]:.4g}"
        raise FieldError("vpf", unstable + problem, i)


def isotropic_moduli(moduli: Floats) -> tuple[Floats, Floats]:
    """The Voigt averages κ and μ of A, C, F, L, N, on the first axis (Dahlen and Tromp 1998, 8.191-2)."""
    a, c, f, shear_v, shear_h = moduli
    return (4 * a + c + 4 * f - 4 * shear_h) / 9, (a + c - 2 * f + 5 * shear_h + 6 * shear_v) / 15


def snap_to_interfaces(interfaces: Floats, depths: Floats) -> Floats:
    """`depths`, with those that miss an interface only by rounding moved onto it."""
    after = np.searchsorted(interfaces, depths).clip(1, len(interfaces) - 1)
    for nearby in (interfaces[after - 1], interfaces[after]):
        depths = np.where(abs(depths - nearby) <= _DEPTH_ROUNDING * abs(nearby), nearby, depths)
    return depths


def layer_at(interfaces: Floats, depths: ArrayLike) -> Integers:
    """The layer of each depth. On an interface it is the one below; beyond the ends, the end one."""
    return np.searchsorted(interfaces[1:-1], depths, side="right")


def _column(field: str, values: ArrayLike | None, count: int) -> Floats:
    if values is None:
        raise FieldError(field, "a transversely isotropic model needs all of vph, vsh and vpf")
    column = (finite_vector if field in ("qp", "qs") else physical_vector)(field, values)
    return one_for_each(field, column, count, "layers")
