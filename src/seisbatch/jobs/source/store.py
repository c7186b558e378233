"""The HDF5 layout of a catalogue of sources."""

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

LAYOUT = """
- @quantities: The names along each axis `quantity`
- left_out [message]: The messages about records
- events/: The catalogue. What is not known is NaN
  - name [event]: As its file has it
  - time [event]: The origin time
  - latitude longitude depth_km [event]: The hypocentre
  - magnitude [event]: The catalogue's
- sources/: What was found, with NaN for an unsolved event
  - values standard_errors [event, quantity]: Of the whole earthquake
  - misfit [event]: Σ w² r² / Σ w² d², which MT5 calls R/D
  - reason [event]: Why it is unsolved; else empty
- model/: The source region
  - @name: Its file's
  - thickness_km vp vs density [layer]: The columns of model96
- rupture/: Only for line sources
  - @speed_km_s @azimuth @plunge: The job's keys
- solutions/N/: For event N, from 0. Source 0 is the whole earthquake, and the sub-events follow. Short rows
    end in NaN
  - misfit []: As above
  - standard_errors [source, quantity]: From the curvature of the misfit
  - bootstrap [sample, source, quantity]: The fit to each sample
  - subevents/: Each is a `SubEvent`
    - mechanism [sub-event, component]: Strike, dip and rake, or a tensor of unit moment
    - depth_km moment_nm delay_s [sub-event]: Its depth, its moment and its start
    - offset_km offset_azimuth [sub-event]: From the first. Azimuths are in degrees
    - half_width_s [sub-event]: Of its triangles
    - time_function [sub-event, triangle]: The share of the moment in each
  - depth_scan/: The best fits with the largest sub-event held at each depth
    - depths_km misfits [depth]: The depth and the misfit
    - quantities [depth, quantity]: The source found
  - records/: Each is a `BodyWave`, through the instrument and cut to its window
    - station phase [record]: The phase is P or SH
    - distance_deg azimuth slowness_s_km tstar_s [record]: The path
    - start_s dt_s [record]: The first sample after the onset, and the interval
    - picked weight [record]: Whether the onset was picked, and the weight given
    - samples [record, time]: The observed trace
  - fits/: How each record fits
    - status [record]: `used`, `no weight`, `poor fit` or `reversed`
    - weight shift_s [record]: Its weight over the largest, and how much later its synthetic was made
    - synthetic [record, time]: At the record's times
  - responses/: Through which each record is seen
    - constant [record]: The factor on its poles and zeros
    - zeros [record, zero]: In rad/s
    - poles [record, pole]: In rad/s
    - samples [record, lag]: Any sampled impulse response that follows them
    - dt_s [record]: Its interval, or NaN
"""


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
