"""Measurements to set beside computed modes."""

from typing import NamedTuple

from seisbatch.surface.stack import Wave

QUANTITIES = {"C": "phase_velocity", "U": "group_velocity", "G": "attenuation"}
"""The attributes of `Modes` that are measured, by their letters in SURF96."""


class Observation(NamedTuple):
    """A point of a dispersion curve. The value and its error are in km/s, or in 1/km for the attenuation."""

    wave: Wave
    quantity: str
    mode: int
    period_s: float
    value: float
    error: float


class SpectralAmplitude(NamedTuple):
    """A peak of a multiple-filter analysis, in cm s. The wave is None, and the mode −1, if not identified."""

    wave: Wave | None
    mode: int
    period_s: float
    group_velocity: float
    distance_km: float
    azimuth: float
    amplitude: float
    station: str
