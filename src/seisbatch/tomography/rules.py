"""How picks are weighted and events located, after SPHREL3D90 (Roecker, SPHYPIT90 manual, 2001)."""

from dataclasses import dataclass
from typing import get_args

import numpy as np

from seisbatch.arrays import Floats, require_choice, require_positive
from seisbatch.errors import FieldError
from seisbatch.tomography.tracers import TracerName

_CUTOFF_SHARPNESS = np.log(50 * (np.e - 1))


@dataclass(frozen=True)
class Rules:
    """The keys of a `relocate` job that are not files. docs/relocation.md says what each means."""

    tracer: TracerName = "eikonal"
    grid_spacing_km: float | None = None
    ellipticity: bool = True
    residual_cutoff_s: float | None = None
    first_residual_cutoff_s: float | None = None
    distance_cutoff_km: float | None = None
    max_steps: int = 30
    damped: bool = True
    fix_depth: bool = False
    fixed_depth_steps: int = 0
    min_depth_km: float | None = None
    search: bool = False
    drop_depth_step: bool = False
    """Fix a depth as isw4 = 1 does: solve for it, and then leave its step out."""

    def __post_init__(self) -> None:
        require_choice("tracer", self.tracer, get_args(TracerName))
        for name in ("grid_spacing_km", "residual_cutoff_s", "first_residual_cutoff_s", "distance_cutoff_km"):
            if (value := getattr(self, name)) is not None:
                require_positive(name, value)
        if self.grid_spacing_km is not None and (self.tracer != "eikonal" or self.grid_spacing_km < 1e-3):
            raise FieldError(
                "grid_spacing_km",
                'only the tracer "eikonal" has a grid, of 0.001 km or more; mend or remove this',
            )
        if self.first_residual_cutoff_s is not None and self.residual_cutoff_s is None:
            raise FieldError("first_residual_cutoff_s", "this shrinks to residual_cutoff_s; give that too")
        for name in ("max_steps", "fixed_depth_steps"):
            if not 0 <= getattr(self, name) <= 1000:
                raise FieldError(name, f"{getattr(self, name)} cannot be used; give 0 to 1000")
        if self.min_depth_km is not None and not abs(self.min_depth_km) < 1000:
            raise FieldError("min_depth_km", f"{self.min_depth_km:g} cannot be used; give km below sea level")

    def residual_factor(self, residual_s: Floats, lenience: Floats | float = 0.0) -> Floats | float:
        """What a pick's weight is multiplied by. A `lenience` of 1 gives the first cutoff, and 0 the last."""
        if (last := self.residual_cutoff_s) is None:
            return 1.0
        return taper(residual_s / (last + lenience * ((self.first_residual_cutoff_s or last) - last)))

    def distance_factor(self, distance_km: Floats) -> Floats | float:
        return 1.0 if self.distance_cutoff_km is None else taper(distance_km / self.distance_cutoff_km)


def taper(ratio: Floats) -> Floats:
    """The manual's soft cutoff: 1 at 0, about 1/e at 1, and nothing beyond 1.5."""
    return 1.02 / (1 + 0.02 * np.exp(np.minimum(_CUTOFF_SHARPNESS * ratio**2, 200)))
