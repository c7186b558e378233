"""The keys of a `relocate` job, which a `tomography` job has too."""

from dataclasses import fields, replace
from pathlib import Path
from typing import Any

import numpy as np
from pydantic import Field

from seisbatch.formats.picks.reading import DEFAULT_ERRORS_S, read_picks
from seisbatch.jobs.jobfile import JobFile
from seisbatch.jobs.relocate.model import model_of
from seisbatch.jobs.relocate.work import RelocateWork
from seisbatch.jobs.tomlfile import Table
from seisbatch.tomography.picks import Picks
from seisbatch.tomography.rules import Rules
from seisbatch.tomography.tracers import TracerName


class LocationKeys(Table):
    kind: str
    """`"relocate"`."""
    stations: str | None = None
    """A list of stations. Only TomoATT's picks need none."""
    events: str | None = None
    """A table of origins, for a table of picks."""
    descriptor: str | None = None
    """The `descfile`, for picks in SPHYPIT90's form."""
    pick_error_s: float | list[float] = Field(default_factory=lambda: list(DEFAULT_ERRORS_S))
    """Of the best P and S picks, where the file gives no errors; or one number."""
    phase_weights: list[float] = Field(default_factory=lambda: [1.0, 1.0])
    """Factors on the weights of P and S."""
    model: str
    """A file of layers, or the result of a [tomography](tomography.md)."""
    vp_vs: float | None = None
    """The ratio that gives S speeds to a model without them."""
    blocks: dict[str, Any] | None = None
    """A [table](tomography.md#blocks) that divides the model, as for a `slowfile`."""
    output: str | None = None
    """The result file. Default: the job's name, with `.h5`."""
    tracer: TracerName = Rules.tracer
    """Or `"layered"`; see [the method](#method). In a 1-D model they are the same."""
    grid_spacing_km: float | None = None
    """Of the eikonal grid, in a 3-D model: by default 1/24 to 1/4 of the median block's width if 100,000
    nodes do, and else 1/3 to all of it within 400,000, widening in the outer cells. Default: from the
    blocks."""
    ellipticity: bool = Rules.ellipticity
    """Whether times allow for the Earth's flattening."""
    residual_cutoff_s: float | None = None
    """Picks that miss by more lose their weight."""
    first_residual_cutoff_s: float | None = None
    """The cutoff at the first step. It shrinks to the other over five steps. Default: the same."""
    distance_cutoff_km: float | None = None
    """Picks at farther stations lose their weight."""
    max_steps: int = Rules.max_steps
    """For each event. With 0, the starts are only assessed."""
    damped: bool = Rules.damped
    """Whether steps are damped, which lets a depth that the picks leave open stay where it is."""
    fix_depth: bool = Rules.fix_depth
    """Whether depths keep their starts."""
    fixed_depth_steps: int = Rules.fixed_depth_steps
    """The first steps, in which depth is held."""
    min_depth_km: float | None = None
    """No event goes above this, or above the highest station. Default: the highest station's."""
    search: bool = Rules.search
    """Whether to ignore the catalogue's places and search for starts. Events that have no place always get a
    search."""


class RelocateKeys(LocationKeys):
    picks: str
    """A [file of arrival times](#input-files)."""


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
