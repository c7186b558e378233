"""The constants of each layer at each frequency, as the compiled materials want them."""

import numpy as np

from seisbatch.arrays import Complexes, Integers
from seisbatch.wavenumber.kernel import layout
from seisbatch.wavenumber.problem import Problem


def materials(problem: Problem) -> Integers:
    solid = layout.ISOTROPIC if problem.model.isotropic else layout.TRANSVERSELY_ISOTROPIC
    return np.where(problem.model.fluid, layout.FLUID, solid)


def modulus_unit(problem: Problem) -> float:
    """In GPa. Moduli near 1 keep single precision in range whatever the model's units."""
    return float(np.median(problem.stack.psv_density * problem.bounds.slowest**2))


def media_at(problem: Problem, omega: Complexes) -> Complexes:
    """`Stack.media`, with moduli in `modulus_unit`."""
    stack, fluid, unit = problem.stack, problem.model.fluid, modulus_unit(problem)
    a, c, f, rigidity, n = stack.love_constants(*problem.speed_factors(omega)) / unit
    inertia, sh_scale = stack.psv_density * omega[:, None] ** 2 / unit, stack.sh_density / stack.psv_density
    # Columns that a fluid does not use get its P modulus, so that all are finite.
    rigidity, n = np.where(fluid, c, rigidity), np.where(fluid, c, n)

    media = np.zeros((*a.shape, layout.COLUMNS), np.complex128)
    column = np.moveaxis(media, 2, 0)
    column[layout.KP_SQUARED], column[layout.KS_SQUARED] = inertia / a, inertia / rigidity
    column[layout.RIGIDITY], column[layout.PER_RIGIDITY] = rigidity, ~fluid / rigidity
    column[layout.SH_RIGIDITY] = sh_scale * rigidity
    column[layout.PER_SH_RIGIDITY] = ~fluid / column[layout.SH_RIGIDITY]
    column[layout.P_MODULUS], column[layout.PER_P_MODULUS], column[layout.LAME_RATIO] = c, 1 / c, f / c
    if problem.model.isotropic:
        return media

    column[layout.KSH_SQUARED], column[layout.SH_STEEPNESS] = inertia / n, np.sqrt(n / rigidity)
    column[layout.P_STEEPNESS], column[layout.S_STEEPNESS] = np.sqrt(a / rigidity), np.sqrt(rigidity / c)
    column[layout.CROSS_MODULUS] = rigidity + f
    # (a² − b²)² is a quadratic in k², whose coefficients follow from those of a² + b² and of a² b².
    column[layout.GAP] = gap = inertia * np.where(fluid, 1, 1 / rigidity - 1 / c)
    trace = (a * c - f * f - 2 * f * rigidity) / (rigidity * c)
    half_sum = inertia * (trace * (c + rigidity) - 2 * (a + rigidity)) / (rigidity * c * gap**2)
    spread = np.sqrt(half_sum**2 - (trace**2 - 4 * a / c) / gap**2)
    column[layout.GAP_E1], column[layout.GAP_E2] = half_sum + spread, half_sum - spread
    return media
