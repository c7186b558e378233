"""Blocks of models and periods as tasks for the engine."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

import numpy as np

from seisbatch.arrays import Floats, Integers
from seisbatch.batch.work import Arrays, RunDescriber, fingerprint
from seisbatch.earth.layered import LayeredModel
from seisbatch.machine import require_memory
from seisbatch.surface.dispersion import Request
from seisbatch.surface.ensembles import alike_groups
from seisbatch.surface.roots import SECONDS_A_MODE_AND_LAYER, most_modes
from seisbatch.surface.stack import Layers, build_stack
from seisbatch.surface.waves import named_arrays

_SECONDS_A_MODEL = 1e-3
_TASK_SECONDS, _TASK_BYTES, _PROGRAM_BYTES = 0.1, 32e6, 200e6
_PROBED_PERIODS = 16
_TASKS_WANTED, _LEAST_POINTS = 16, 8


class DispersionWork:
    def __init__(
        self,
        models: tuple[LayeredModel, ...],
        listed: bool,
        request: Request,
        output: Path,
        provenance: Mapping[str, str],
    ) -> None:
        self.models, self.listed, self.request = models, listed, request
        self.output, self.provenance = output, provenance
        periods = request.periods_s
        probes = np.unique(np.geomspace(periods.min(), periods.max(), _PROBED_PERIODS))
        counts = self._count(2 * np.pi / probes)
        mean_counts = np.interp(-1 / periods, -1 / probes, counts.mean(axis=0))

        layers = max(map(len, models))
        depths = layers * request.eigenfunctions if request.depths_km is None else len(request.depths_km)
        seconds = SECONDS_A_MODE_AND_LAYER * (layers + depths) * (mean_counts + 1)
        bytes_a_mode = 8.0 * (10 + 4 * depths + 7 * layers * request.derivatives)
        period_bytes = bytes_a_mode * max(int(counts.max()), 1)
        self.steps = _steps(len(models), len(periods), seconds.max(), period_bytes)

        first_models = np.arange(0, len(models), self.steps[0])
        first_periods = np.arange(0, len(periods), self.steps[1])
        sizes = counts.sum(axis=1) + 1
        shares = np.add.reduceat(sizes / sizes.mean(), first_models)
        self.costs = np.outer(shares, np.add.reduceat(seconds, first_periods) + _SECONDS_A_MODEL).ravel()
        self.memory_bytes = _PROGRAM_BYTES + 4 * period_bytes * self.steps[0] * self.steps[1]
        require_memory(self.memory_bytes, "one period of this job", "ask for fewer modes or depths")
        rows = np.maximum.reduceat(mean_counts, first_periods).sum() * self.steps[1]
        self.result_bytes = bytes_a_mode * len(models) * float(rows)
        self.disk_bytes = 3 * self.result_bytes
        self.fingerprint = fingerprint(models, listed, request, self.steps)
        what = f"{len(models):,} models" if listed else models[0].name
        self.summary = (
            f"{what}: {' and '.join(map(str.title, request.waves))} waves at {len(periods):,} periods from "
            f"{periods.min():g} to {periods.max():g} s, about {len(models) * mean_counts.sum():,.0f} roots"
        )

    def _count(self, omega: Floats) -> Integers:
        """Modes of both waves, [model, period]. Refuses a model with too many, or with too low a Q."""
        counts = np.zeros((len(self.models), len(omega)), np.int64)
        for places in alike_groups(self.models):
            group = [self.models[place] for place in places]
            self.request.changes(group, omega[[0, -1]])
            layers = Layers.of(*group)
            for wave in self.request.waves:
                counts[places] += most_modes(
                    build_stack(layers, wave, group[0].spherical), omega, self.request.modes
                )
        return counts

    def block(self, task: int) -> tuple[slice, slice]:
        """Its models and its periods."""
        (model_step, period_step), periods = self.steps, len(self.request.periods_s)
        first, start = divmod(task, -(-periods // period_step))
        return (
            slice(first * model_step, min((first + 1) * model_step, len(self.models))),
            slice(start * period_step, min((start + 1) * period_step, periods)),
        )

    def compute(self, task: int) -> Arrays:
        """By their paths in the result, with dots for slashes: [model, mode, period, ...]."""
        block, periods = self.block(task)
        models, parts = self.models[block], defaultdict(list)
        for places in self.request.groups(models):
            for wave, modes in self.request.solve([models[place] for place in places], periods).items():
                for path, values in named_arrays(modes).items():
                    parts[f"{wave}.{path.replace('/', '.')}"].append((places, values))
        return {name: _stacked(len(models), parts[name]) for name in sorted(parts)}

    def collect(self, results: Iterable[tuple[int, Arrays]], draft: Path, describe_run: RunDescriber) -> None:
        from seisbatch.batch.results import create_result, record_provenance
        from seisbatch.jobs.dispersion import store

        with create_result(draft, "dispersion", store.FORMAT_VERSION) as file:
            writer = store.Writer(file, self.models, self.listed, self.request, self.steps)
            for task, arrays in results:
                writer.add(
                    *self.block(task), {name.replace(".", "/"): values for name, values in arrays.items()}
                )
            writer.finish()
            record_provenance(file, self, describe_run())


def _steps(models: int, periods: int, seconds_a_period: float, bytes_a_period: float) -> tuple[int, int]:
    """The models and the periods in a task. Periods are split only if one model is more than a task."""
    points = max(models * periods / _TASKS_WANTED, _LEAST_POINTS)
    points = min(points, _TASK_SECONDS / seconds_a_period, _TASK_BYTES / bytes_a_period)
    together = min(points / periods, _TASK_SECONDS / _SECONDS_A_MODEL)
    return int(np.clip(together, 1, models)), int(np.clip(points, 1, periods))


def _stacked(models: int, parts: Sequence[tuple[list[int], Floats]]) -> Floats:
    """Padded with NaN, since models differ in their modes and layers, and only some may be anisotropic."""
    stacked = np.full((models, *np.max([array.shape[1:] for _, array in parts], axis=0)), np.nan)
    for places, array in parts:
        stacked[:, *map(slice, array.shape[1:])][places] = array
    return stacked
