"""A vertical section of layers whose interfaces may dip, and whose speeds may change linearly with depth."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike

from seisbatch.arrays import LARGEST, Floats, Integers, physical_vector
from seisbatch.earth.layered import LayeredModel
from seisbatch.errors import FieldError

BASE_DEPTH = 1.2
"""As in CPS, the base of a last layer with no thickness is this many times as deep as any interface."""
MAX_CORNERS = 10_000


@dataclass(frozen=True, eq=False, init=False)
class SectionModel:
    """Layers in the x-z plane, which do not change across it. A source in it still spreads in 3-D.

    Attributes:
        tops: The layers, with their values at the shallowest point of each.
        bottoms: Their values at the deepest point of each; by default the same. In between, speeds and
            density change linearly with depth, and 1/Q is the mean of the two.
        interfaces_km: For the top of each layer, the free surface first, its corners as rows of x and depth.
            It is straight between them, and level beyond. By default it is level, as the thicknesses say.
        base_km: The depth of the last layer's `bottoms`, below which rays are lost. By default that of a
            level last layer's base, if it has a thickness, and otherwise 1.2 times the deepest corner.
    """

    tops: LayeredModel
    bottoms: LayeredModel
    interfaces_km: tuple[Floats, ...]
    base_km: float

    def __init__(
        self,
        tops: LayeredModel,
        *,
        bottoms: LayeredModel | None = None,
        interfaces_km: Sequence[ArrayLike] | None = None,
        base_km: float | None = None,
    ) -> None:
        bottoms, levels = tops if bottoms is None else bottoms, tops.interfaces_km
        if tops.spherical or not (tops.isotropic and bottoms.isotropic):
            raise FieldError("tops", "a section is flat and isotropic; give layers that are")
        given = [[(0.0, depth)] for depth in levels[:-1]] if interfaces_km is None else interfaces_km
        for field, count in (("bottoms", len(bottoms)), ("interfaces_km", len(given))):
            if count != len(tops):
                raise FieldError(field, f"there are {count} for {len(tops)} layers; give one for each")
        interfaces = tuple(_corners(number, corners) for number, corners in enumerate(given))
        _refuse_crossing(interfaces)
        deepest = float(interfaces[-1][:, 1].max())
        if base_km is None:
            has_base = interfaces_km is None and tops.thickness_km[-1] > 0
            base_km = levels[-1] if has_base else max(BASE_DEPTH * deepest, deepest)
        for name, value in zip(
            ("tops", "bottoms", "interfaces_km", "base_km"),
            (tops, bottoms, interfaces, float(physical_vector("base_km", base_km)[0])),
            strict=True,
        ):
            object.__setattr__(self, name, value)
        if base_km < deepest or (base_km == deepest and self.graded[-1]):
            raise FieldError(
                "base_km",
                f"the last layer has no room between {deepest:g} km and its base at {base_km:g} km; "
                "give it a thickness",
                len(tops) - 1,
            )

    def __len__(self) -> int:
        return len(self.tops)

    @property
    def name(self) -> str:
        return self.tops.name

    def renamed(self, name: str) -> "SectionModel":
        return replace(self, tops=self.tops.renamed(name), bottoms=self.bottoms.renamed(name))

    @property
    def graded(self) -> list[bool]:
        """Whether each layer's speeds change with depth."""
        return ((self.tops.vp != self.bottoms.vp) | (self.tops.vs != self.bottoms.vs)).tolist()

    @property
    def spans_km(self) -> Floats:
        """[layer, 2]: the depths of `tops` and `bottoms`."""
        deepest = [corners[:, 1].max() for corners in self.interfaces_km[1:]]
        shallowest = [corners[:, 1].min() for corners in self.interfaces_km]
        return np.column_stack([shallowest, [*deepest, self.base_km]])

    def trend(self, column: str) -> Floats:
        """[layer, 2]: the value of vp, vs or density at depth 0, and its change for each km down."""
        top, bottom, (above, below) = (
            getattr(self.tops, column),
            getattr(self.bottoms, column),
            self.spans_km.T,
        )
        gradient = np.divide(bottom - top, below - above, out=np.zeros(len(self)), where=below > above)
        return np.column_stack([top - gradient * above, gradient])

    def values_at(self, layers: Integers, depths_km: Floats) -> tuple[Floats, Floats, Floats]:
        """Vp, Vs and the density."""
        vp, vs, density = (
            trend[layers, 0] + trend[layers, 1] * depths_km
            for trend in map(self.trend, ("vp", "vs", "density"))
        )
        return vp, vs, density

    def depths_at(self, x_km: ArrayLike) -> Floats:
        """[interface, ...]."""
        return np.array([np.interp(np.asarray(x_km), *corners.T) for corners in self.interfaces_km])


def _corners(number: int, given: ArrayLike) -> Floats:
    try:
        corners = np.array(given, np.float64)
    except (TypeError, ValueError):
        corners = np.empty(0)
    if corners.ndim != 2 or corners.shape[1] != 2 or not len(corners) or not (abs(corners) <= LARGEST).all():
        raise FieldError("interfaces_km", "give an interface as rows of a finite x and depth", number)
    if len(corners) > MAX_CORNERS:
        problem = f"interface {number + 1} has {len(corners):,} corners, and the limit is {MAX_CORNERS:,}"
        raise FieldError("interfaces_km", f"{problem}; thin them out", number)
    if (back := np.flatnonzero(np.diff(corners[:, 0]) <= 0)).size:
        before, after = corners[back[0] : back[0] + 2, 0]
        problem = f"interface {number + 1} goes from x = {before:g} to {after:g} km; its x must rise"
        raise FieldError("interfaces_km", problem, number)
    corners.flags.writeable = False
    return corners


def _refuse_crossing(interfaces: Sequence[Floats]) -> None:
    for number, (upper, lower) in enumerate(pairwise(interfaces), 1):
        x = np.union1d(upper[:, 0], lower[:, 0])
        above, below = np.interp(x, *upper.T), np.interp(x, *lower.T)
        if above[worst := np.argmax(above - below)] > below[worst] + 1e-10:
            raise FieldError(
                "interfaces_km",
                f"interfaces {number} and {number + 1} cross: at x = {x[worst]:g} km the first is at depth "
                f"{above[worst]:g} km and the second at {below[worst]:g} km; they may touch, "
                "but keep each below the one before",
                number,
            )
