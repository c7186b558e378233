"""Tasks that each fill some rows of a result: receiver functions, or the records of a source."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from seisbatch.arrays import Floats
from seisbatch.batch.results import create_result, open_result_file, record_provenance
from seisbatch.batch.work import Arrays, RunDescriber, fingerprint
from seisbatch.errors import InputError
from seisbatch.jobs.greens import record_store, store
from seisbatch.waveforms.faults import FiniteFault
from seisbatch.waveforms.fibres import Fibre
from seisbatch.waveforms.fields import FibreStrain, Field
from seisbatch.waveforms.library import GreensLibrary
from seisbatch.waveforms.pulses import Pulse, Quantity
from seisbatch.waveforms.recording import CHANNELS_AT_A_TIME, Recorder
from seisbatch.waveforms.superposition import Superposition
from seisbatch.wavenumber.incidence import BYTES_PER_SAMPLE, Deconvolution

_PROGRAM_BYTES = 300e6
_SAMPLES_IN_A_TASK = 4e6  # of one component, for every pair of a source and a receiver
_MOST_RECEIVERS = 256
_SLOWNESSES_IN_A_TASK = 16
_SECONDS_PER_SAMPLE = 1e-6
_COMPONENTS = 22  # motion, pressure, gradient and stress


class RecordWork(ABC):
    """`count` rows, in tasks of `step`."""

    fingerprint: str

    def __init__(self, count: int, step: int, output: Path, provenance: Mapping[str, str]) -> None:
        self.count, self.step, self.output, self.provenance = count, step, output, provenance
        self.summary = ""

    def estimate(self, row_seconds: float, row_bytes: float, working_bytes: float) -> None:
        self.costs = row_seconds * np.diff(np.arange(0, self.count, self.step), append=self.count)
        self.memory_bytes = _PROGRAM_BYTES + min(self.step, self.count) * working_bytes
        self.disk_bytes = 2 * row_bytes * self.count

    @abstractmethod
    def records(self, rows: slice) -> record_store.Records: ...

    def compute(self, task: int) -> Arrays:
        return record_store.arrays_of(self.records(slice(task * self.step, (task + 1) * self.step)))

    def collect(self, results: Iterable[tuple[int, Arrays]], draft: Path, describe_run: RunDescriber) -> None:
        with create_result(draft, "greens", store.FORMAT_VERSION) as file:
            record_store.lay_out(file, self.records(slice(0, 1)), self.count)
            for task, arrays in results:
                for name, values in arrays.items():
                    file[name][task * self.step : (task + 1) * self.step] = values
            record_provenance(file, self, describe_run())


class ReceiverFunctionWork(RecordWork):
    def __init__(self, task: Deconvolution, output: Path, provenance: Mapping[str, str]) -> None:
        super().__init__(len(task.slownesses_s_km), _SLOWNESSES_IN_A_TASK, output, provenance)
        self.task, self.fingerprint = task, fingerprint(task, self.step)
        self.estimate(
            task.npts * (2e-6 + 2e-7 * len(task.model)), 24.0 * task.npts, BYTES_PER_SAMPLE * task.npts
        )
        self.summary = (
            f"{task.model.name}: {task.wave.upper()} receiver functions at {self.count} slownesses, "
            f"{task.npts} samples at {task.dt_s:g} s"
        )

    def records(self, rows: slice) -> record_store.Records:
        return self.task.result(rows)


class StoredLibrary(NamedTuple):
    """A result file, which each rank opens for itself, and how its traces are to be made."""

    path: Path
    pulse: Pulse | None = None
    quantity: Quantity | None = None

    def open(self) -> Recorder:
        file = open_result_file(self.path)
        library = store.read(file) if file.attrs["kind"] == "greens" else None
        if not isinstance(library, Recorder):
            raise InputError(f"{self.path} is not a library of Green's functions; name one that is")
        return (
            library.with_pulse(self.pulse, self.quantity) if isinstance(library, GreensLibrary) else library
        )


class _SumWork(RecordWork):
    """A fault's sources, summed from a stored library."""

    stored: StoredLibrary
    fault: FiniteFault

    @cached_property
    def library(self) -> Recorder:
        return self.stored.open()

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "library"}

    def describe(self, noun: str, components: int, *inputs: object) -> None:
        samples = len(self.library.table().omega)
        self.fingerprint = fingerprint(self.provenance["input_sha256"], self.stored[1:], self.fault, *inputs)
        working = 300.0 * len(self.fault) + 1500.0 * samples
        seconds = _SECONDS_PER_SAMPLE * (len(self.fault) + 1) * (samples + 10)
        self.estimate(seconds, 16.0 * components * samples, working)
        self.summary = f"{self.stored.path.name}: {len(self.fault)} point sources at {self.count} {noun}"


class FieldWork(_SumWork):
    def __init__(
        self,
        stored: StoredLibrary,
        fault: FiniteFault,
        places_km: Floats,
        axes: Floats,
        rate: bool,
        output: Path,
        provenance: Mapping[str, str],
    ) -> None:
        self.stored, self.fault, self.places_km, self.axes, self.rate = stored, fault, places_km, axes, rate
        table = self.library.table()
        step = int(np.clip(_SAMPLES_IN_A_TASK / (len(fault) * (len(table.omega) + 10)), 1, _MOST_RECEIVERS))
        super().__init__(len(places_km), step, output, provenance)
        for first in range(0, self.count, step):
            Superposition(table, fault, places_km[first : first + step])
        Superposition(table, fault, places_km[:: -(-self.count // max(step, 16))]).warn_if_coarse()
        self.describe("receivers", _COMPONENTS, places_km, axes, rate, step)

    def records(self, rows: slice) -> Field:
        at = self.places_km[rows]
        total = Superposition(self.library.table(), self.fault, at)
        return self.library.field_of(total, at, self.rate).in_axes(self.axes)


class FibreWork(_SumWork):
    def __init__(
        self,
        stored: StoredLibrary,
        fault: FiniteFault,
        fibre: Fibre,
        rate: bool,
        output: Path,
        provenance: Mapping[str, str],
    ) -> None:
        super().__init__(len(fibre.along_km), CHANNELS_AT_A_TIME, output, provenance)
        self.stored, self.fault, self.fibre, self.rate = stored, fault, fibre, rate
        self.start_s = self.library.fibre_start_s(fault, fibre)
        self.describe("channels", 1, tuple(vars(fibre).values()), rate)

    def records(self, rows: slice) -> FibreStrain:
        return self.library.strain_of(self.fault, self.fibre, rows, self.start_s, self.rate)
