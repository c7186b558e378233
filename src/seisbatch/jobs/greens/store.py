"""The HDF5 layout of a Green's function library; docs/greens.md describes it."""

from typing import Any

import h5py
import numpy as np

from seisbatch.batch.results import require_version
from seisbatch.earth.layered import COLUMNS
from seisbatch.waveforms.library import GreensLibrary
from seisbatch.waveforms.pulses import Pulse, Quantity
from seisbatch.waveforms.survey import Survey
from seisbatch.wavenumber.problem import Problem

FORMAT_VERSION = 1

_AXES = ("source_depths_km", "receiver_depths_km", "distances_km", "functions", "frequencies_hz")
_SURVEY_ARRAYS = (*_AXES[:3], "start_s", "reduction_km_s")
_SURVEY_ATTRIBUTES = ("dt_s", "npts", "reduce_by", "damping")
_MODEL_UNITS = ("km", "km/s", "km/s", "g/cm^3", "1", "1", "1", "1", "Hz", "Hz")
_CHUNK_SAMPLES = 4096


def lay_out(
    file: Any,
    problem: Problem,
    functions: tuple[str, ...],
    pulse: Pulse,
    quantity: Quantity,
    tile_shape: tuple[int, ...],
) -> Any:
    """Write all but the spectra, and return their dataset for the tiles to fill."""
    survey = problem.survey
    shape = (*survey.shape, len(functions), survey.frequency_count)
    spectra = file.create_dataset(
        "spectra", shape, np.complex64, chunks=_chunk_shape(tile_shape, len(functions))
    )
    _write_description(file, problem.library(spectra, functions=functions, pulse=pulse, quantity=quantity))
    _write_problem(file, problem)
    return spectra


def _chunk_shape(tile_shape: tuple[int, ...], functions: int) -> tuple[int, ...]:
    """Chunks that tiles fill whole, yet small enough that one receiver is read quickly."""
    _, _, distances, frequencies = tile_shape
    most = max(1, _CHUNK_SAMPLES // (functions * frequencies))
    divisor = max(n for n in range(1, min(most, distances) + 1) if distances % n == 0)
    return 1, 1, divisor if 4 * divisor > most else distances, functions, frequencies


def _write_description(file: Any, library: GreensLibrary) -> None:
    survey, pulse = library.survey, library.pulse
    file.attrs.update(
        {name: getattr(survey, name) for name in _SURVEY_ATTRIBUTES},
        method=library.method,
        quantity=library.quantity,
        trace_units=library.units,
        unit_moment="1e20 dyne cm",
        unit_force="1e15 dyne",
    )
    for name, values, units in (
        ("source_depths_km", survey.source_depths_km, "km"),
        ("receiver_depths_km", survey.receiver_depths_km, "km"),
        ("distances_km", survey.distances_km, "km"),
        ("frequencies_hz", survey.frequencies_hz, "Hz"),
        ("start_s", survey.start_s, "s"),
        ("reduction_km_s", survey.reduction_km_s, "km/s"),
        ("start_times_s", library.start_times_s(), "s"),
        ("arrivals_s", library.arrivals_s, "s"),
        ("source_media", library.source_media, "GPa for A, C, F, L, N; g/cm^3 for the density"),
        ("pulse", pulse.sample(survey.dt_s, survey.npts), "1/s"),
    ):
        file.create_dataset(name, data=values).attrs["units"] = units
    file.create_dataset("functions", data=library.functions, dtype=h5py.string_dtype())
    file["spectra"].attrs["units"] = "cm"
    file["arrivals_s"].attrs["phases"] = "P SV SH"
    file["pulse"].attrs.update(
        shape=pulse.shape, duration_s=pulse.length_s(survey.dt_s), centred=pulse.centred
    )
    for axis, name in enumerate(_AXES):
        file[name].make_scale(name)
        for scaled in ("spectra", "start_times_s", "arrivals_s") if axis < 3 else ("spectra",):
            file[scaled].dims[axis].attach_scale(file[name])


def _write_problem(file: Any, problem: Problem) -> None:
    file.attrs.update(top=problem.top, bottom=problem.bottom, attenuation=problem.attenuation)
    if problem.method == "wavenumber":
        file.attrs["tolerance"] = problem.tolerance
    if problem.phase_velocities_km_s:
        file.attrs["phase_velocities_km_s"] = problem.phase_velocities_km_s
    model = file.create_group("model")
    model.attrs.update(name=problem.model.name, spherical=problem.model.spherical)
    for name, units in zip(COLUMNS, _MODEL_UNITS, strict=True):
        model.create_dataset(name, data=getattr(problem.model, name)).attrs["units"] = units


def read(file: Any) -> GreensLibrary:
    require_version(file, FORMAT_VERSION)
    arrays = {name: file[name][()] for name in _SURVEY_ARRAYS}
    survey = Survey(**arrays, **{name: file.attrs[name] for name in _SURVEY_ATTRIBUTES})
    return GreensLibrary(
        survey,
        file["spectra"],
        file["arrivals_s"][()],
        file["source_media"][()],
        file["model"].attrs["name"],
        file.attrs["method"],
        tuple(file["functions"].asstr()),
        _read_pulse(file["pulse"], survey.dt_s),
        file.attrs["quantity"],
    )


def _read_pulse(stored: Any, dt_s: float) -> Pulse:
    shape, duration, centred = (
        stored.attrs["shape"],
        float(stored.attrs["duration_s"]),
        bool(stored.attrs["centred"]),
    )
    if shape == "samples":
        return Pulse(shape, samples=tuple(stored[: round(duration / dt_s) + 1]), centred=centred)
    return Pulse(shape, duration or None, centred=centred)
