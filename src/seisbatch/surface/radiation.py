"""The amplitude of one mode round a source."""

from typing import NamedTuple

import numpy as np

from seisbatch.arrays import Floats
from seisbatch.earth.layered import LayeredModel
from seisbatch.surface.checks import require_below_top
from seisbatch.surface.excitation import excite
from seisbatch.surface.stack import Wave
from seisbatch.surface.waves import describe
from seisbatch.waveforms.mechanisms import FUNCTIONS, PointSource


def radiation_pattern(
    model: LayeredModel,
    wave: Wave,
    period_s: float,
    elastic_velocity: float,
    source: PointSource,
    depth_km: float,
    distance_km: float,
    azimuths: Floats,
) -> Floats:
    """Spectral displacement in cm s for a step source, without attenuation, at azimuths in degrees.

    It is vertical for Rayleigh waves and transverse for Love waves, at the top of the solid.
    """
    require_below_top("the source's depth", model, np.array([depth_km]))
    omega, component = np.array([2 * np.pi / period_s]), "T" if wave == "love" else "Z"
    depths = np.array([depth_km, model.interfaces_km[np.argmax(model.vs > 0)]])
    mode = describe(model, wave, omega, np.array([[elastic_velocity]]), depths_km=depths)
    terms = excite(
        model, wave, omega, mode, depths, 1, tuple(name for name in FUNCTIONS if name[0] == component)
    )
    spectra = dict(zip(terms.functions, terms.spectra(omega, np.array([distance_km])).ravel(), strict=True))
    weights = (source.weights(azimuth, component) for azimuth in azimuths)
    return (
        np.array([abs(sum(weight[name] * spectra[name] for name in spectra)) for weight in weights]) / omega
    )


class Pattern(NamedTuple):
    """Amplitudes in cm s at every degree from 0 to 360, and any observed ones with their azimuths."""

    title: str
    amplitudes: Floats
    observed: tuple[Floats, Floats] | None = None


AZIMUTHS = np.arange(361.0)
