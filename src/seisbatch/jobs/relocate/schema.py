"""The keys of a `relocate` job, which a `tomography` job has too."""

from dataclasses import fields, replace
from pathlib import Path
from typing import Any

import numpy as np
from pydantic import Field

from seisbatch.formats.picks.reading import DEFAULT_ERRORS_S, read_picks
from seisbatch.jobs.jobfile import JobFile, Table
from seisbatch.jobs.relocate.model import model_of
from seisbatch.jobs.relocate.work import RelocateWork
from seisbatch.tomography.picks import Picks
from seisbatch.tomography.rules import Rules
from seisbatch.tomography.tracers import TracerName


class LocationKeys(Table):
    kind: str
    stations: str | None = None
    events: str | None = None
    descriptor: str | None = None
    pick_error_s: float | list[float] = Field(default_factory=lambda: list(DEFAULT_ERRORS_S))
    phase_weights: list[float] = Field(default_factory=lambda: [1.0, 1.0])
    model: str
    vp_vs: float | None = None
    blocks: dict[str, Any] | None = None
    output: str | None = None
    tracer: TracerName = Rules.tracer
    grid_spacing_km: float | None = None
    ellipticity: bool = Rules.ellipticity
    residual_cutoff_s: float | None = None
    first_residual_cutoff_s: float | None = None
    distance_cutoff_km: float | None = None
    max_steps: int = Rules.max_steps
    damped: bool = Rules.damped
    fix_depth: bool = Rules.fix_depth
    fixed_depth_steps: int = Rules.fixed_depth_steps
    min_depth_km: float | None = None
    search: bool = Rules.search


class RelocateKeys(LocationKeys):
    picks: str


def prepare(job: JobFile, output: Path | None) -> RelocateWork:
    keys = job.parse(RelocateKeys)
    with job.blaming_keys():
        rules = made_from(Rules, keys)
        picks = picks_of(job, keys, {"picks": "local"})
        model = model_of(job, keys.model, keys.vp_vs, keys.blocks, picks)
        if keys.grid_spacing_km is not None and model.is_layered():
            raise job.error("grid_spacing_km", "times in a 1-D model need no grid; remove this")
        return RelocateWork(picks, model, rules, job.output(keys.output, output), job.provenance())


def made_from(kind: Any, keys: Table, **changes: Any) -> Any:
    """A dataclass from the keys that have its fields' names."""
    return kind(
        **{field.name: getattr(keys, field.name) for field in fields(kind) if hasattr(keys, field.name)}
        | changes
    )


def picks_of(job: JobFile, keys: LocationKeys, kinds: dict[str, str]) -> Picks:
    """From the files under some keys, each with its kind of source."""
    weights = np.array(keys.phase_weights)
    if weights.shape != (2,) or not (weights.min() >= 0 and 0 < weights.max() < 1e12):
        raise job.error(
            "phase_weights",
            f"{keys.phase_weights} cannot be used; give factors for P and for S, such as [1, 0.5]",
        )
    named = {
        name: job.input(name, given) if (given := getattr(keys, name)) else None
        for name in ("stations", "events", "descriptor")
    }
    stations: Any = named["stations"]
    sets = []
    for key, kind in kinds.items():
        events = named["events"] if key == "picks" else None
        path = job.input(key, getattr(keys, key))
        sets.append(
            read_picks(
                path,
                stations,
                kind=kind,
                events=events,
                descriptor=named["descriptor"],
                pick_error_s=keys.pick_error_s,
            )
        )
        stations = sets[0].stations
    picks = sum(sets[1:], sets[0])
    return replace(picks, weight=picks.weight * weights[picks.phase])
