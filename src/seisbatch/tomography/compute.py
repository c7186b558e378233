"""Travel times, locations and tomography in memory."""

from dataclasses import fields
from typing import Any

import numpy as np

from seisbatch.arrays import Floats
from seisbatch.earth.blocks import BlockModel
from seisbatch.errors import InputError
from seisbatch.tomography.eikonal import in_memory
from seisbatch.tomography.geometry import Geometry
from seisbatch.tomography.picks import TELESEISM, Picks
from seisbatch.tomography.problem import Problem, Tomogram
from seisbatch.tomography.quality import Locations
from seisbatch.tomography.relocation import (
    catalogue_hypocentres,
    check_sources,
    eikonal_for,
    event_batches,
    relocated,
    tracer_for,
)
from seisbatch.tomography.rules import Rules
from seisbatch.tomography.settings import Settings
from seisbatch.tomography.tracers import Tracer, TracerName

_PRIVATE = ("drop_depth_step", "free", "couplings")  # These serve the legacy programs.


def _tracer(picks: Picks, model: BlockModel, rules: Rules) -> Tracer:
    geometry = Geometry(picks, model, ellipticity=rules.ellipticity)
    check_sources(picks, model, geometry)
    return tracer_for(
        model,
        geometry,
        None if model.is_layered() else eikonal_for(picks, model, geometry, rules),
        in_memory,
        "fields",
    )


def travel_times(
    picks: Picks,
    model: BlockModel,
    *,
    tracer: TracerName = "eikonal",
    grid_spacing_km: float | None = None,
    ellipticity: bool = True,
) -> Floats:
    """Each pick's first arrival in seconds, from its event's place in the catalogue; NaN without one."""
    if (picks.events.kind == TELESEISM).any():
        raise InputError("travel_times is for local events and shots; leave the teleseisms out")
    rays = _tracer(picks, model, Rules(tracer, grid_spacing_km, ellipticity))
    places = catalogue_hypocentres(picks, rays.geometry)
    places[:, 2] = np.maximum(places[:, 2], model.tops_km[0])
    times = rays.arrivals(np.nan_to_num(places), picks.event, picks.station, picks.phase).time_s
    return np.where(np.isnan(places[picks.event]).any(axis=1), np.nan, times)


def relocate(picks: Picks, model: BlockModel, **rules: Any) -> Locations:
    """Locate the local events. The keywords are the keys of a `relocate` job, from `tracer` on."""
    (checked,) = _split(rules, Rules)
    tracer = _tracer(picks, model, checked)
    parts = [relocated(tracer, picks.of_events(events), checked)[1] for events in event_batches(picks)]
    return Locations(
        picks, model, **{name: np.concatenate([part[name] for part in parts]) for name in parts[0]}
    )


def invert_travel_times(picks: Picks, model: BlockModel, **keys: Any) -> Tomogram:
    """Relocate and invert in turn. The keywords are the keys of a `tomography` job that name no file.

    The solver is SciPy's unless another is asked for, or PETSc's options are given.
    """
    from seisbatch.tomography.inversion import Inversion

    problem = Problem(
        picks,
        model,
        *_split({"solver": "auto" if keys.get("petsc_options") else "scipy"} | keys, Rules, Settings),
    )
    inversion, state = Inversion(problem), dict[str, Any]()
    for number in range(len(problem.steps)):
        state = inversion.step(number, state)
    return problem.result(state)


def _split(keys: dict[str, Any], *kinds: Any) -> list[Any]:
    names = [{field.name for field in fields(kind)} - set(_PRIVATE) for kind in kinds]
    for unknown in keys.keys() - set().union(*names):
        raise TypeError(
            f"there is no keyword {unknown!r}; choose from {', '.join(sorted(set().union(*names)))}"
        )
    return [
        kind(**{name: keys[name] for name in keys.keys() & own})
        for kind, own in zip(kinds, names, strict=True)
    ]
