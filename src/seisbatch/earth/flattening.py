"""The flat stack that stands for a model: itself, or a sphere's after earth flattening."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from seisbatch.arrays import Array, Floats
from seisbatch.earth.layered import LayeredModel, snap_to_interfaces
from seisbatch.errors import InputError

EARTH_RADIUS_KM = 6371.0

# Powers of the speed-up that scale density: exact for SH, and CPS's fit for P-SV.
_PSV_DENSITY_EXPONENT = -2.275
_SH_DENSITY_EXPONENT = -5.0
_HALFSPACE_THICKNESS_KM = 1.0


@dataclass(frozen=True, eq=False)
class FlatStack:
    """Flat layers in km, km/s and g/cm³. `interfaces` holds each top, and the base of the last."""

    model: LayeredModel
    interfaces: Floats
    vp: Floats
    vs: Floats
    psv_density: Floats
    sh_density: Floats

    def depths(self, true_depths_km: Floats) -> Floats:
        """Where sources or receivers lie in this stack."""
        snapped = snap_to_interfaces(self.model.interfaces_km, true_depths_km)
        return _stack_depth(self.model, snapped)

    def true_depths(self, depths: Floats) -> Floats:
        return true_depth(depths) if self.model.spherical else depths

    def love_constants(self, p_factor: Any = 1.0, s_factor: Any = 1.0) -> Array:
        """Those of the model, flattened for P-SV. For SH, multiply by `sh_density / psv_density`."""
        scale = self.psv_density / self.model.density * (self.vp / self.model.vp) ** 2
        return scale * self.model.love_constants(p_factor, s_factor)

    def magnification(self, depths: Floats) -> Floats:
        """Lengths in this stack over true ones, at these of its depths."""
        return np.exp(depths / EARTH_RADIUS_KM) if self.model.spherical else np.ones_like(depths)

    def spreading(self, distances_km: Floats) -> Floats:
        """What turns cylindrical spreading into that on the sphere: √(Δ / sin Δ), or 1."""
        if not self.model.spherical:
            return np.ones_like(distances_km)
        if distances_km.max() >= np.pi * EARTH_RADIUS_KM:
            raise InputError(
                f"the distance {distances_km.max():g} km is at or past the antipode; "
                f"a spherical model takes up to {np.pi * EARTH_RADIUS_KM:.0f} km"
            )
        return np.sinc(distances_km / (np.pi * EARTH_RADIUS_KM)) ** -0.5


def flatten(model: LayeredModel, *, closed_below: bool = False) -> FlatStack:
    """The flat equivalent of `model`. Unless it is `closed_below`, its last layer is a half-space."""
    interfaces = model.interfaces_km
    if not model.spherical:
        return FlatStack(model, interfaces, model.vp, model.vs, model.density, model.density)
    if not closed_below:
        interfaces[-1] = interfaces[-2] + _HALFSPACE_THICKNESS_KM
    flat = _stack_depth(model, interfaces)
    factors = speed_up(0.5 * (interfaces[:-1] + interfaces[1:]))
    return FlatStack(
        model,
        flat,
        model.vp * factors,
        model.vs * factors,
        model.density * factors**_PSV_DENSITY_EXPONENT,
        model.density * factors**_SH_DENSITY_EXPONENT,
    )


def _stack_depth(model: LayeredModel, depths_km: Floats) -> Floats:
    if not model.spherical:
        return depths_km
    if depths_km.max() >= EARTH_RADIUS_KM:
        raise InputError(
            f"{model.name}: the depth {depths_km.max():g} km is at or past the centre of the sphere; "
            f"keep layers, sources and receivers above {EARTH_RADIUS_KM:g} km"
        )
    return flat_depth(depths_km)


def speed_up(depth_km: Floats) -> Floats:
    """Flattened speeds, and steps in depth, over the true ones."""
    return EARTH_RADIUS_KM / (EARTH_RADIUS_KM - depth_km)


def flat_depth(depth_km: Floats) -> Floats:
    return -EARTH_RADIUS_KM * np.log1p(-depth_km / EARTH_RADIUS_KM)


def true_depth(flat_km: Floats) -> Floats:
    return -EARTH_RADIUS_KM * np.expm1(-flat_km / EARTH_RADIUS_KM)
