"""What happens to a wave between the source region and the seismometer."""

from typing import NamedTuple

import numpy as np

from seisbatch.arrays import Floats
from seisbatch.earth.flattening import EARTH_RADIUS_KM
from seisbatch.earth.teleseismic import MantleRays
from seisbatch.source.records import Phase

_SI = 1e-15  # for km, km/s and g/cm³


class Medium(NamedTuple):
    vp: float
    vs: float
    density: float

    def speed(self, phase: Phase) -> float:
        return self.vp if phase == "P" else self.vs


RECEIVER = Medium(6.0, 3.4, 2.7)


def path_gain(
    phase: Phase, rays: MantleRays, distances_deg: Floats, depth_km: float, source: Medium, receiver: Medium
) -> Floats:
    """Metres at the station, for a moment rate in N m/s between a polarisation and a slowness in s/km.

    This is the far field in the `source` half-space, spread along the ray tube and raised by the free
    surface (Aki and Richards, 2002, equation 4.91 and section 9.4).
    """
    radius, speed, arriving_speed = EARTH_RADIUS_KM - depth_km, source.speed(phase), receiver.speed(phase)
    leaving, arriving = rays.slowness_s_rad / radius, rays.slowness_s_rad / EARTH_RADIUS_KM
    stiffness, steepness = source.density * speed**2, np.sqrt(arriving_speed**-2 - arriving**2)
    sent = stiffness * leaving * rays.focusing_s_rad2 / (radius * np.sqrt(speed**-2 - leaving**2))
    received = receiver.density * arriving_speed**2 * steepness * np.sin(np.radians(distances_deg))
    surface: Floats | float = 2.0
    if phase == "P":
        shear = receiver.vs**-2 - 2 * arriving**2
        rayleigh = shear**2 + 4 * arriving**2 * steepness * np.sqrt(receiver.vs**-2 - arriving**2)
        surface = 2 * receiver.vp * steepness * shear / (receiver.vs**2 * rayleigh)
    return _SI * np.sqrt(sent / received) * surface / (4 * np.pi * stiffness * EARTH_RADIUS_KM)
