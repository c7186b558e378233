"""Green's functions of a uniform solid without boundaries, in closed form."""

import numpy as np

from seisbatch.arrays import Complexes, Floats
from seisbatch.earth.attenuation import speed_factors
from seisbatch.waveforms.mechanisms import FUNCTIONS
from seisbatch.wavenumber.problem import Problem, Tile


def whole_space(problem: Problem, tile: Tile) -> Complexes:
    """Spectra [source, receiver, distance, function, frequency], with time counted from the origin.

    With γ the direction to the receiver, a force f gives A f + B γ (γ·f) (Aki and Richards 2002,
    eq. 4.35). Minus its divergence gives, for a moment tensor M, P γ (γ·Mγ) + Q γ tr M + S Mγ.
    """
    model, omega = problem.model, problem.omega(tile.frequencies)
    p_factor, s_factor = speed_factors(model, omega, problem.attenuation)
    down = (problem.receiver_depths[tile.receivers] - problem.source_depths[tile.sources, None])[
        ..., None, None
    ]
    across = problem.survey.distances_km[tile.distances, None]
    length = np.hypot(across, down)
    length[length == 0] = 1.0  # The caller blanks these.
    sin, cos = across / length, down / length

    vp, vs = model.vp * p_factor[:, 0], model.vs * s_factor[:, 0]
    xp, xs = 1j * omega * length / vp, 1j * omega * length / vs
    scale = 1 / (4 * np.pi * model.density * length)
    p, s = scale * np.exp(-xp) / vp**2, scale * np.exp(-xs) / vs**2
    near = scale * (_ramp_transform(xs) / vs**2 - _ramp_transform(xp) / vp**2)

    a, b = s - near, 3 * near + p - s
    radial = (15 * near + (6 + xp) * p - (6 + xs) * s) / length
    trace = -b / length
    tensor = ((3 + xs) * s - 2 * p - 6 * near) / length

    def moment(m_gamma_r: Floats, m_gamma_z: Floats, tr: float = 0.0) -> tuple[Complexes, Complexes]:
        along = radial * (sin * m_gamma_r + cos * m_gamma_z) + trace * tr
        return -(along * cos + tensor * m_gamma_z), along * sin + tensor * m_gamma_r

    named = {}
    named["ZDD"], named["RDD"] = moment(-sin, 2 * cos)
    named["ZDS"], named["RDS"] = moment(cos, sin)
    named["ZSS"], named["RSS"] = moment(sin, 0 * cos)
    named["ZEX"], named["REX"] = moment(sin, cos, 3.0)
    named["TDS"], named["TSS"] = -tensor * cos, -tensor * sin
    named["ZVF"], named["RVF"] = -(a + b * cos**2), b * sin * cos
    named["ZHF"], named["RHF"], named["THF"] = -b * sin * cos, a + b * sin**2, -a
    return np.stack([named[name] for name in FUNCTIONS], axis=3)


def _ramp_transform(x: Complexes) -> Complexes:
    """∫ t exp(−x t) dt from 0 to 1, without the cancellation of its closed form at small x."""
    series = 1 / 2 - x * (1 / 3 - x * (1 / 8 - x * (1 / 30 - x / 144)))
    return np.where(abs(x) < 1e-2, series, (1 - (1 + x) * np.exp(-x)) / x**2)
