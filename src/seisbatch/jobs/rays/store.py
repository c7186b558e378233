"""The HDF5 layout of rays: that of a Green's function library, with the arrivals and the section."""

from collections.abc import Iterable, Mapping
from typing import Any

import h5py
import numpy as np

from seisbatch.arrays import Array
from seisbatch.batch.results import require_version
from seisbatch.earth.dipping import SectionModel
from seisbatch.jobs.greens.store import (
    read_layers,
    read_library,
    write_description,
    write_layers,
    write_model,
)
from seisbatch.rays.compute import Summed, places_only
from seisbatch.rays.enumeration import RayChoice
from seisbatch.rays.problem import Model, RayProblem
from seisbatch.rays.results import COLUMNS, UNITS, RayArrivals, RayLibrary, bare_library, with_arrivals

FORMAT_VERSION = 1

LAYOUT = """
- @waves @conversions @max_segments @near_field @source_x_km @direction: The job's keys
- denied_interfaces [interface]: The job's key
- reverberations [limit, 2]: A layer's number, and the most legs in it
- arrivals/: By source depth, receiver depth and distance, as those were listed, then by time
  - source_depth_km receiver_depth_km distance_km [arrival]: Where it leaves and arrives
  - name [arrival]: That of its ray
  - time_s [arrival]: After the origin time
  - motion [arrival, 3]: Z, R and T by ray theory, for a wave that leaves the source with the amplitude 1/R.
      The phase is that at positive frequencies, for exp(+iωt). NaN for a head wave
  - takeoff_deg [arrival]: From down, towards the receiver
  - slowness_s_km [arrival]: Horizontal, at the receiver, away from the source
  - tstar_s [arrival]: ∫ dt/Q, which is not in `motion`. NaN for a head wave
  - caustics [arrival]: Each has advanced the phase by 90°
  - ray [arrival]: Its number among the rays of its pair of depths
- section/: Unless the layers are level and uniform. `model/` then has the values at each one's shallowest
    point
  - @base_km: The depth below which rays are lost
  - interfaces/: The top of each layer, numbered from 1
    - * [corner, 2]: x and depth
  - bottoms/...: The values at each layer's deepest point, laid out as `model/` is
"""

Result = RayLibrary | RayArrivals

_PLACES = ("source_depths_km", "receiver_depths_km", "distances_km")
_SETTINGS = ("method", "near_field", "attenuation", "source_x_km", "direction")
_CHUNK_ROWS = 256


def write(file: Any, problem: RayProblem, sums: Iterable[Summed], **presentation: Any) -> None:
    survey = problem.survey
    _write_problem(file, problem)
    if problem.traces:
        shape = (*survey.shape, len(presentation["functions"]), survey.frequency_count)
        spectra = file.create_dataset("spectra", shape, np.complex64)
        write_description(file, bare_library(problem, spectra, np.zeros((*survey.shape, 3)), **presentation))
    else:
        for name in _PLACES:
            file.create_dataset(name, data=getattr(survey, name)).attrs["units"] = "km"
    table = file.create_group("arrivals")
    for summed in sums:
        _append(table, summed.columns)
        if problem.traces:
            spectra[summed.box], file["arrivals_s"][summed.box] = summed.spectra, summed.first_arrivals_s


def _append(table: Any, columns: Mapping[str, Array]) -> None:
    for name, values in columns.items():
        if name not in table:
            kind, rest = h5py.string_dtype() if name == "name" else values.dtype, values.shape[1:]
            table.create_dataset(name, (0, *rest), kind, maxshape=(None, *rest), chunks=(_CHUNK_ROWS, *rest))
            table[name].attrs.update({"units": UNITS[name]} if name in UNITS else {})
        if len(values):
            table[name].resize(len(table[name]) + len(values), axis=0)
            table[name][-len(values) :] = values.astype(object) if name == "name" else values


def _write_problem(file: Any, problem: RayProblem) -> None:
    choice, model = problem.choice, problem.model
    file.attrs.update({name: getattr(problem, name) for name in _SETTINGS}, source_waves=problem.source_waves)
    file.attrs.update(
        waves=choice.waves, conversions=choice.conversions, max_segments=min(choice.max_segments, 2**62)
    )
    file["denied_interfaces"] = np.array(choice.denied_interfaces, np.int64)
    file["reverberations"] = np.array(list(choice.reverberations.items()), np.int64).reshape(-1, 2)
    write_model(file, model.tops if isinstance(model, SectionModel) else model)
    if isinstance(model, SectionModel):
        section = file.create_group("section")
        section.attrs["base_km"] = model.base_km
        write_layers(section.create_group("bottoms"), model.bottoms)
        for number, corners in enumerate(model.interfaces_km, 1):
            section.create_dataset(f"interfaces/{number}", data=corners).attrs["units"] = "km"


def _read_model(file: Any) -> Model:
    layers = read_layers(file["model"])
    if "section" not in file:
        return layers
    section = file["section"]
    interfaces = [section[f"interfaces/{number + 1}"][()] for number in range(len(layers))]
    bottoms = read_layers(section["bottoms"])
    return SectionModel(layers, bottoms=bottoms, interfaces_km=interfaces, base_km=section.attrs["base_km"])


def read(file: Any) -> Result:
    require_version(file, FORMAT_VERSION)
    stored, model = file.attrs, _read_model(file)
    library = (
        read_library(file, None if isinstance(model, SectionModel) else model) if "spectra" in file else None
    )
    choice = RayChoice(
        list(stored["waves"]),
        stored["conversions"],
        int(stored["max_segments"]),
        file["denied_interfaces"][()].tolist(),
        dict(file["reverberations"][()].tolist()),
    )
    problem = RayProblem(
        model,
        library.survey if library else places_only(*(file[name][()] for name in _PLACES)),
        choice=choice,
        source_waves=tuple(stored["source_waves"]),
        traces=library is not None,
        **{name: stored[name] for name in _SETTINGS},
    )
    columns = {name: file["arrivals"][name][()] for name in COLUMNS}
    arrivals = RayArrivals(**columns | {"name": columns["name"].astype(str)}, problem=problem)
    return with_arrivals(library, arrivals) if library else arrivals
