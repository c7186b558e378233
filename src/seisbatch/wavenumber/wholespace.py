"""Green's functions of a uniform medium without boundaries, in closed form."""

from collections.abc import Iterator

import numpy as np

from seisbatch.arrays import Array, Complexes
from seisbatch.waveforms.library import Tile
from seisbatch.wavenumber.dual import Dual
from seisbatch.wavenumber.problem import Problem


def whole_space(problem: Problem, tile: Tile) -> Iterator[tuple[str, Array]]:
    """Named spectra [source, receiver, distance, frequency], with time counted from the origin.

    With γ the direction to the receiver, a force f gives A f + B γ (γ·f) (Aki and Richards 2002,
    eq. 4.35). Minus its divergence gives, for a moment tensor M, P γ (γ·Mγ) + Q γ tr M + S Mγ.
    """
    model, omega = problem.model, problem.omega(tile.frequencies)
    p_factor, s_factor = problem.speed_factors(omega)
    separation = problem.receiver_depths[tile.receivers] - problem.source_depths[tile.sources, None]
    # Slopes are with distance and with the receiver's depth; there are none unless strain is wanted.
    directions = np.eye(2)[: 2 * problem.strain, :, None, None, None, None]
    across = Dual(problem.survey.distances_km[tile.distances, None], directions[:, 0])
    down = Dual(separation[..., None, None], directions[:, 1])
    length = np.hypot(across.value, down.value)
    length[length == 0] = 1.0  # The caller blanks these.
    growth = (across.value * across.slopes + down.value * down.slopes) / length**2  # of ln(length)
    per_length = Dual(1 / length, -growth / length)
    sin, cos = across * per_length, down * per_length

    def spherical_wave(speed: Complexes) -> tuple[Dual, Dual, Complexes]:
        """iω × its travel time, the wave, and its share of the near field."""
        x, scale = 1j * omega * length / speed, 1 / (4 * np.pi * model.density * length * speed**2)
        wave = scale * np.exp(-x)
        return Dual(x, x * growth), Dual(wave, -(1 + x) * wave * growth), scale * _ramp_transform(x)

    xp, p, near_p = spherical_wave(model.vp * p_factor[:, 0])
    outward = (1 + xp) * p * per_length
    named = {"ZEX": -outward * cos, "REX": outward * sin}
    if model.fluid[0]:
        yield "PEX", model.density * omega**2 * p.value
    else:
        xs, s, near_s = spherical_wave(model.vs * s_factor[:, 0])
        near = Dual(near_s - near_p, (s.value - p.value - 3 * (near_s - near_p)) * growth)
        a, b = s - near, 3 * near + p - s
        radial = (15 * near + (6 + xp) * p - (6 + xs) * s) * per_length
        tensor = ((3 + xs) * s - 2 * p - 6 * near) * per_length
        for source, m_gamma_r, m_gamma_z in (("DD", -sin, 2 * cos), ("DS", cos, sin), ("SS", sin, 0 * cos)):
            along = radial * (sin * m_gamma_r + cos * m_gamma_z)
            named["Z" + source] = -(along * cos + tensor * m_gamma_z)
            named["R" + source] = along * sin + tensor * m_gamma_r
        named["TDS"], named["TSS"] = -tensor * cos, -tensor * sin
        named["ZVF"], named["RVF"] = -(a + b * cos * cos), b * sin * cos
        named["ZHF"], named["RHF"], named["THF"] = -named["RVF"], a + b * sin * sin, -a
    for name, function in named.items():
        yield name, function.value
        yield from zip((name + "_dr", name + "_dz"), function.slopes, strict=False)


def _ramp_transform(x: Complexes) -> Complexes:
    """∫ t exp(−x t) dt from 0 to 1, without the cancellation of its closed form at small x."""
    series = 1 / 2 - x * (1 / 3 - x * (1 / 8 - x * (1 / 30 - x / 144)))
    return np.where(abs(x) < 1e-2, series, (1 - (1 + x) * np.exp(-x)) / x**2)
