"""Runs of events as tasks for the engine."""

import logging
from collections.abc import Iterable, Mapping
from dataclasses import fields
from functools import cached_property
from pathlib import Path

import numpy as np

from seisbatch.batch.shared import SharedArrays
from seisbatch.batch.work import Arrays, RunDescriber, UsesScratch, fingerprint
from seisbatch.earth.blocks import BlockModel
from seisbatch.tomography.geometry import Geometry
from seisbatch.tomography.picks import Picks
from seisbatch.tomography.quality import Locations, summary
from seisbatch.tomography.relocation import eikonal_for, event_batches, relocated, tracer_for
from seisbatch.tomography.rules import Rules
from seisbatch.tomography.tracers import Tracer

SECONDS_PER_PICK = 1e-5
SECONDS_PER_FIELD_BYTE = 8e-8
BYTES_PER_PICK = 250

log = logging.getLogger(__name__)


class RelocateWork(UsesScratch):
    def __init__(
        self, picks: Picks, model: BlockModel, rules: Rules, output: Path, provenance: Mapping[str, str]
    ) -> None:
        self.picks, self.model, self.rules = picks, model, rules
        self.output, self.provenance = output, provenance
        self._geometry = Geometry(picks, model, ellipticity=rules.ellipticity)
        self._eikonal = None if model.is_layered() else eikonal_for(picks, model, self._geometry, rules)
        self.batches = event_batches(picks)
        field_bytes = 2 * self._eikonal.bytes if self._eikonal else 0.0
        self.costs = np.array(
            [1 + picks.starts[events[-1] + 1] - picks.starts[events[0]] for events in self.batches], float
        )
        self.costs *= SECONDS_PER_PICK + field_bytes * SECONDS_PER_FIELD_BYTE / len(picks)
        self.memory_bytes = 2e8 + BYTES_PER_PICK * len(picks) + field_bytes
        self.disk_bytes = 100.0 * len(picks) + 1000 * len(picks.events) + field_bytes
        self.fingerprint = fingerprint(picks, model, rules, len(self.batches))
        self.summary = f"{describe(picks)}, in {'a 1-D' if model.is_layered() else 'a 3-D'} model"

    @cached_property
    def tracer(self) -> Tracer:
        return tracer_for(self.model, self._geometry, self._eikonal, SharedArrays(self.scratch), "fields")

    def compute(self, task: int) -> Arrays:
        return relocated(self.tracer, self.picks.of_events(self.batches[task]), self.rules)[1]

    def locations(self, parts: Mapping[int, Arrays]) -> Locations:
        names = (field.name for field in fields(Locations)[2:])
        found = Locations(
            self.picks,
            self.model,
            **{name: np.concatenate([parts[task][name] for task in sorted(parts)]) for name in names},
        )
        (log.info if found.located.all() else log.warning)("%s", summary(found.status))
        return found

    def collect(self, results: Iterable[tuple[int, Arrays]], draft: Path, describe_run: RunDescriber) -> None:
        from seisbatch.batch.results import create_result, record_provenance
        from seisbatch.jobs.relocate import store

        locations = self.locations(dict(results))
        with create_result(draft, "relocate", store.FORMAT_VERSION) as file:
            store.write_locations(file, locations)
            record_provenance(file, self, describe_run(), summary(locations.status))


def describe(picks: Picks) -> str:
    stations = len(np.unique(picks.station))
    return f"{len(picks.events):,} events with {len(picks):,} picks at {stations:,} stations"
