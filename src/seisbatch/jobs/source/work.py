"""Events, their depths and their bootstrap samples as tasks for the engine."""

import json
import logging
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

import numpy as np

from seisbatch.batch.work import Arrays, CollectsInOrder, RunDescriber, fingerprint
from seisbatch.errors import InputError
from seisbatch.formats.body_waves.cutting import cut_records
from seisbatch.formats.body_waves.layout import Plan
from seisbatch.jobs.source import packing
from seisbatch.source.doubts import doubts_about
from seisbatch.source.inversion import FEWEST_RECORDS, Inversion, TooFewRecordsError, require_enough
from seisbatch.source.settings import Settings

SECONDS_A_RECORD, SECONDS_A_RECORD_SAMPLE = 0.04, 2e-4

_SAMPLES_A_TASK = 250
_FEWEST_TASKS = 8  # Few events are cut into pieces, though each rank must then find the best fit anew.
_LISTED = 20  # messages of one sort; the result holds them all

log = logging.getLogger(__name__)


class SourceWork(CollectsInOrder):
    """A task is one of an event's pieces: a run of its depths, and a run of its bootstrap samples."""

    def __init__(
        self,
        plans: Sequence[Plan],
        left_out: Sequence[str],
        settings: Settings,
        output: Path,
        provenance: Mapping[str, str],
    ) -> None:
        self.plans, self.settings, self.output, self.provenance = plans, settings, output, provenance
        self._left_out = left_out
        counts = np.array([len(plan.records) for plan in plans])
        if counts.max() < FEWEST_RECORDS:
            try:
                require_enough(int(counts.max()))
            except TooFewRecordsError as error:
                raise _unsolved(plans[int(counts.argmax())], str(error), left_out) from None
        _warn(left_out)
        self.pieces = max(1, _FEWEST_TASKS // len(plans), -(-settings.bootstrap // _SAMPLES_A_TASK))
        seconds = len(settings.guesses) * (SECONDS_A_RECORD + settings.bootstrap * SECONDS_A_RECORD_SAMPLE)
        self.costs = np.repeat((1 + counts) * seconds / self.pieces, self.pieces)
        self.memory_bytes = 3e8 + 1e6 * counts.max()
        self.disk_bytes = 2e4 * counts.sum() + 300.0 * settings.bootstrap * (1 + len(settings.guesses)) * len(
            plans
        )
        inputs = list(json.loads(provenance["input_sha256"]).values())
        self.fingerprint = fingerprint(settings, inputs, [_essence(plan) for plan in plans], self.pieces)
        self.summary = f"{len(plans):,} earthquake{'s' * (len(plans) > 1)} with {counts.sum():,} records"
        self._latest: dict[int, tuple[Inversion | str, list[str]]] = {}

    def _inversion(self, event: int) -> tuple[Inversion | str, list[str]]:
        """With its best fit found, or else the reason; and the messages about its records."""
        if event not in self._latest:
            records, left_out = cut_records(plan := self.plans[event])
            try:
                found = Inversion(records, self.settings, plan.hypocentre)
                found.best  # noqa: B018
                self._latest = {event: (found, left_out)}
            except TooFewRecordsError as error:
                self._latest = {event: (str(error), left_out)}
        return self._latest[event]

    def compute(self, task: int) -> Arrays:
        event, piece = divmod(task, self.pieces)
        inversion, left_out = self._inversion(event)
        notes = {"left_out": np.array(left_out, str)}
        if isinstance(inversion, str):
            return {**notes, "reason": np.array([inversion])}
        depths = np.array_split(inversion.depths_km, self.pieces)[piece]
        samples = np.array_split(np.arange(self.settings.bootstrap), self.pieces)[piece]
        errors = inversion.at_depths(depths), inversion.resampled(samples)
        return (
            packing.packed_errors(*errors) if piece else notes | packing.packed(inversion.solution(*errors))
        )

    def collect(self, results: Iterable[tuple[int, Arrays]], draft: Path, describe_run: RunDescriber) -> None:
        from seisbatch.batch.results import create_result, record_provenance
        from seisbatch.jobs.source import store

        reasons, lost, doubts, tasks = [], [], [], iter(results)
        with create_result(draft, "source", store.FORMAT_VERSION) as file:
            writer = store.Writer(file, [plan.hypocentre for plan in self.plans], self.settings)
            for event, plan in enumerate(self.plans):
                first, *rest = (dict(next(tasks)[1]) for _ in range(self.pieces))
                lost += first.pop("left_out").tolist()
                reasons.append(str(first["reason"][0]) if "reason" in first else "")
                if not reasons[-1]:
                    arrays = packing.joined(first, rest)
                    solution = packing.unpacked(
                        arrays, plan.hypocentre, self.settings.model, self.settings.rupture
                    )
                    writer.add(event, solution, arrays)
                    doubts += doubts_about(solution)
            next(tasks, None)
            if all(reasons):
                raise _unsolved(self.plans[0], reasons[0], [*lost, *self._left_out])
            failures = [
                str(_unsolved(plan, reason, ()))
                for plan, reason in zip(self.plans, reasons, strict=True)
                if reason
            ]
            for messages in (lost, doubts, failures):
                _warn(messages)
            writer.finish(reasons, [*self._left_out, *lost])
            record_provenance(file, self, describe_run(), f"{reasons.count(''):,} solved")


def _essence(plan: Plan) -> object:
    """All but the files' names, which differ with the folder that a command is run in."""
    return plan.hypocentre, [
        (*record[:4], [(part.factor, part.response) for part in record.components]) for record in plan.records
    ]


def _unsolved(plan: Plan, reason: str, left_out: Sequence[str]) -> InputError:
    """Names a file of the event, and the first loss, which is often the cause."""
    files = [record.components[0].segments[0].path for record in plan.records]
    event = (
        f"{plan.hypocentre.name} ({files[0]}{' and others' * (len(files) > 1)})"
        if files
        else plan.hypocentre.name
    )
    lost = f". {len(left_out):,} could not be used, such as {left_out[0]}" if left_out else ""
    return InputError(f"{event}: {reason}{lost}")


def _warn(messages: Sequence[str]) -> None:
    for message in messages[:_LISTED]:
        log.warning("%s", message)
    if len(messages) > _LISTED:
        log.warning("and %d more like these", len(messages) - _LISTED)
