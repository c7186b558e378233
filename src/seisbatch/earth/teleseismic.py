"""P and S rays through the lower mantle of ak135 (Kennett, Engdahl and Buland, 1995), from ObsPy's TauP."""

from functools import cache, lru_cache
from typing import Any, NamedTuple

import numpy as np

from seisbatch.arrays import Floats

NEAREST_DEG, FARTHEST_DEG = 30.0, 90.0
"""Nearer rays are triplicated in the upper mantle, and farther ones graze the core."""
DEEPEST_KM = 750.0

_FRESNEL_DEG = 4.0  # Long waves do not see kinks of the slowness curve that are narrower than this.


@cache
def ak135() -> Any:
    from obspy.taup import TauPyModel

    return TauPyModel("ak135")


class MantleRays(NamedTuple):
    time_s: Floats
    slowness_s_rad: Floats
    focusing_s_rad2: Floats
    """−dp/dΔ, which sets the geometrical spreading."""


def mantle_rays(wave: str, depth_km: float, distances_deg: Floats) -> MantleRays:
    """The direct "P" or "S" from a source at a depth to the surface, at 30 to 90 degrees."""
    from scipy.interpolate import CubicHermiteSpline

    curve = CubicHermiteSpline(*_branch(wave, max(depth_km, 0.0)))
    distances, reach = np.radians(distances_deg), np.radians(_FRESNEL_DEG)
    focusing = (curve(distances - reach, 1) - curve(distances + reach, 1)) / (2 * reach)
    return MantleRays(curve(distances), curve(distances, 1), focusing)


@lru_cache(maxsize=64)
def _branch(wave: str, depth_km: float) -> tuple[Floats, Floats, Floats]:
    """Distance, time and slowness of the rays that turn below the last triplication."""
    from obspy.taup.seismic_phase import SeismicPhase

    phase = SeismicPhase(wave, ak135().model.depth_correct(depth_km))
    first = np.flatnonzero(np.append(True, np.diff(phase.dist) <= 0))[-1]
    return phase.dist[first:], phase.time[first:], phase.ray_param[first:]
