"""The HDF5 layout of a catalogue of sources; docs/source.md describes it."""

from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

import h5py
import numpy as np

from seisbatch.batch.results import require_version
from seisbatch.batch.work import Arrays
from seisbatch.earth.layered import LayeredModel
from seisbatch.jobs.columns import read_columns, write_arrays, write_columns
from seisbatch.jobs.source.packing import unpacked
from seisbatch.source.settings import Settings
from seisbatch.source.solution import Hypocentre, SourceCatalogue, SourceSolution, Unsolved
from seisbatch.source.subevents import QUANTITIES, Rupture

FORMAT_VERSION = 1


class Writer:
    def __init__(self, file: Any, hypocentres: Sequence[Hypocentre], settings: Settings) -> None:
        self._file, self._table = file, np.full((len(hypocentres), 2, len(QUANTITIES)), np.nan)
        self._misfits = np.full(len(hypocentres), np.nan)
        columns = map(np.array, zip(*hypocentres, strict=True))
        write_arrays(file.create_group("events"), dict(zip(Hypocentre._fields, columns, strict=True)))
        write_columns(file.create_group("model"), settings.model, ("thickness_km", "vp", "vs", "density"))
        file["model"].attrs["name"] = settings.model.name
        file.attrs["quantities"] = QUANTITIES
        if settings.rupture is not None:
            file.create_group("rupture").attrs.update(asdict(settings.rupture))

    def add(self, event: int, solution: SourceSolution, arrays: Arrays) -> None:
        write_arrays(self._file.create_group(f"solutions/{event}"), arrays)
        self._table[event] = solution.source.quantities(), solution.standard_errors[0]
        self._misfits[event] = solution.misfit

    def finish(self, reasons: Sequence[str], left_out: Sequence[str]) -> None:
        found = {"values": self._table[:, 0], "standard_errors": self._table[:, 1], "misfit": self._misfits}
        write_arrays(self._file.create_group("sources"), {**found, "reason": np.array(reasons, str)})
        write_arrays(self._file, {"left_out": np.array(left_out, str)})


class _StoredSolutions(Sequence[SourceSolution]):
    def __init__(self, file: Any, solved: list[tuple[int, Hypocentre]]) -> None:
        self._file, self._solved = file, solved
        self._model = LayeredModel(**read_columns(file["model"]), **file["model"].attrs)
        self._rupture = Rupture(**file["rupture"].attrs) if "rupture" in file else None

    def __len__(self) -> int:
        return len(self._solved)

    def __getitem__(self, index: Any) -> Any:
        if isinstance(index, slice):
            return [self[each] for each in range(len(self))[index]]
        event, hypocentre = self._solved[index]
        arrays = read_columns(group := self._file[f"solutions/{event}"])
        for name, member in group.items():
            if isinstance(member, h5py.Group):
                arrays |= {f"{name}/{column}": values for column, values in read_columns(member).items()}
        return unpacked(arrays, hypocentre, self._model, self._rupture)


def read(file: Any) -> SourceCatalogue:
    require_version(file, FORMAT_VERSION)
    columns, reasons = read_columns(file["events"]), file["sources/reason"].asstr()[()]
    events = list(map(Hypocentre, *(columns[name].tolist() for name in Hypocentre._fields)))
    solved = [(number, event) for number, event in enumerate(events) if not reasons[number]]
    return SourceCatalogue(
        tuple(event for _, event in solved),
        _StoredSolutions(file, solved),
        tuple(Unsolved(event, reason) for event, reason in zip(events, reasons, strict=True) if reason),
        tuple(file["left_out"].asstr()[()]),
    )
