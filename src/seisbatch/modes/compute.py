"""A catalogue in memory."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from seisbatch.arrays import Array
from seisbatch.earth.radial import RadialModel
from seisbatch.errors import SeisbatchError
from seisbatch.machine import require_memory
from seisbatch.modes.catalogue import ModeCatalogue, mode_table
from seisbatch.modes.forms import Gravity
from seisbatch.modes.orders import Solver
from seisbatch.modes.plan import Plan
from seisbatch.modes.problem import DEFAULT_TOLERANCE, MODE_TYPES, ModeProblem, ModeType


def normal_modes(
    model: RadialModel,
    fmax_mhz: float,
    *,
    fmin_mhz: float = 0.0,
    types: Sequence[ModeType] = MODE_TYPES,
    lmin: int = 0,
    lmax: int | None = None,
    nmin: int = 0,
    nmax: int | None = None,
    gravity: Gravity = "full",
    cowling_above_mhz: float | None = None,
    dispersion: bool = True,
    tolerance: float = DEFAULT_TOLERANCE,
    radius_ranges_km: Sequence[Sequence[float]] | None = None,
    kernels: bool = False,
) -> ModeCatalogue:
    """Every mode of a planet in a band of frequencies.

    Args:
        types: Some of "radial", "spheroidal", "toroidal" and "inner-core", the last for toroidal modes there.
        lmin, lmax, nmin, nmax: Limits on the angular order and the overtone number, ends included.
        gravity: "full", "cowling" to ignore the change of the potential, or "none".
        cowling_above_mhz: Where full gravity gives way to Cowling's approximation.
        dispersion: Whether the moduli follow the frequency, as Q and the reference period say.
        tolerance: The relative error allowed in a frequency.
        radius_ranges_km: Pairs of radii between which eigenfunctions are kept; everywhere if None.
        kernels: Whether to compute sensitivity kernels too.
    """
    ranges = (
        None if radius_ranges_km is None else tuple(tuple(np.ravel(r).tolist()) for r in radius_ranges_km)
    )
    band, orders = (fmax_mhz, fmin_mhz), (lmin, lmax, nmin, nmax)
    problem = ModeProblem(
        model,
        *band,
        tuple(types),
        *orders,
        gravity,
        cowling_above_mhz,
        dispersion,
        tolerance,
        ranges,
        kernels,
    )
    return solve_in_memory(problem)


def solve_in_memory(problem: ModeProblem) -> ModeCatalogue:
    solver = Solver(problem)
    plan = Plan(solver)
    require_memory(
        plan.memory_bytes + 2 * plan.result_bytes, "this catalogue", "keep fewer radii, or run it as a job"
    )
    families = {
        family: join_blocks([solver.solve(block) for block in plan.blocks if block.family == family])
        for family in plan.families
    }
    return catalogue_of(problem, families)


def join_blocks(blocks: Sequence[Mapping[str, Array]]) -> dict[str, Array]:
    return {name: np.concatenate([block[name] for block in blocks]) for name in blocks[0]}


def catalogue_of(problem: ModeProblem, families: Mapping[str, Mapping[str, Any]]) -> ModeCatalogue:
    for family, columns in families.items():
        last, _, below_top = columns["counts"][-1]
        if below_top > 0 and last < problem.order_range(family)[-1]:
            raise SeisbatchError(
                f"{family} modes go on past l = {last}, where the first mesh saw none; lower the tolerance"
            )
    model, stored = problem.model, np.flatnonzero(problem.stored)
    settings = {
        name: getattr(problem, name) for name in ("gravity", "cowling_above_mhz", "dispersion", "tolerance")
    }
    return ModeCatalogue(
        {family: mode_table(columns, model.surface_km) for family, columns in families.items()},
        problem.radii_km[stored],
        (np.diff(stored) == 1) & (np.diff(problem.radii_km[stored]) > 0),
        model.surface_km,
        float(model.radius_km[-1 - model.ocean_knots]),
        problem.fmin_mhz,
        problem.fmax_mhz,
        model,
        {name: value for name, value in settings.items() if value is not None},
    )
