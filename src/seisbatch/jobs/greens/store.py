"""The HDF5 layout of a Green's function library."""

from typing import TYPE_CHECKING, Any

import h5py
import numpy as np

from seisbatch.batch.results import require_version
from seisbatch.earth.layered import COLUMNS, TI_COLUMNS, LayeredModel
from seisbatch.jobs.greens import record_store
from seisbatch.waveforms.library import GreensLibrary
from seisbatch.waveforms.pulses import Pulse, Quantity
from seisbatch.waveforms.statics import StaticLibrary
from seisbatch.waveforms.survey import Survey
from seisbatch.wavenumber.problem import Problem

if TYPE_CHECKING:
    from seisbatch.surface.summation import ModalSum

FORMAT_VERSION = 2

LAYOUT = """
- @method @dt_s @npts @reduce_by @damping @top @bottom @attenuation @tolerance @quantity @modes @true_phase
    @source_waves @receiver_waves @hankel_above_kr @phase_velocities_km_s: The job's keys, where they apply
- @trace_units @unit_moment @unit_force: The unit of the quantity, and the sources that give it
- spectra [source, receiver, distance, function, frequency]: Displacement for an impulsive source, at ω = 2πf
    − i damping/(npts dt), with time dependence exp(+iωt) and time counted from the first sample
- offsets [source, receiver, distance, function]: In a static library, in place of all that has to do with
    time
- source_depths_km [source]: In the job's order
- receiver_depths_km [receiver]: Likewise
- distances_km slownesses_s_km [distance]: The first; or for plane waves, the second
- functions [function]: Their names
- frequencies_hz [frequency]: From 0 to Nyquist
- start_times_s [source, receiver, distance]: Time of the first sample after the origin time
- start_s reduction_km_s [distance]: The rule behind those
- arrivals_s [source, receiver, distance, 3]: Ray times of the first P, SV and SH; NaN for one that does not
    exist
  - @phases: those names
- source_media [source, 6]: The layer at the source
- receiver_moduli [receiver, 5, frequency]: With strain: A, C, F, L and N at the receiver
- pulse [time]: The sampled moment rate
  - @shape @duration_s @centred: the job's keys
- model/: With the columns of model96
  - @name @spherical: Its file's name, and whether it is a sphere
  - thickness_km [layer]: H
  - vp vs [layer]: VP and VS; or VPV and VSV
  - vph vsh vpf [layer]: In a TI model
  - density [layer]: RHO
  - qp qs eta_p eta_s [layer]: Q, and its power of frequency
  - fref_p_hz fref_s_hz [layer]: The reference frequencies
"""

Result = GreensLibrary | StaticLibrary | record_store.Records

_AXES = ("source_depths_km", "receiver_depths_km", "distances_km", "functions", "frequencies_hz")
_SURVEY_ARRAYS = (*_AXES[:3], "start_s", "reduction_km_s")
_SURVEY_ATTRIBUTES = ("dt_s", "npts", "reduce_by", "damping")
_MODEL_UNITS = ("km", "km/s", "km/s", "g/cm^3", "1", "1", "1", "1", "Hz", "Hz", "km/s", "km/s", "km/s")
_CHUNK_SAMPLES = 4096


def version_for(problem: Problem) -> int:
    """The oldest format that holds this result, so that as many releases as possible can read it."""
    plain = problem.model.isotropic and not (problem.model.fluid.any() or problem.strain)
    return 1 if plain and problem.method in ("wavenumber", "wholespace") else FORMAT_VERSION


def lay_out(
    file: Any,
    problem: "Problem | ModalSum",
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
    write_description(file, problem.library(spectra, functions=functions, pulse=pulse, quantity=quantity))
    if isinstance(problem, Problem):
        _write_problem(file, problem)
    else:
        file.attrs.update(method="modes", top="free", bottom="halfspace", attenuation=problem.attenuation)
        file.attrs.update({"modes": problem.modes} if problem.modes else {})
        write_model(file, problem.model)
    return spectra


def lay_out_static(file: Any, problem: Problem, functions: tuple[str, ...]) -> Any:
    """Write all but the offsets, and return their dataset."""
    offsets = file.create_dataset("offsets", (*problem.survey.shape, len(functions)), np.float32)
    offsets.attrs["units"] = "cm"
    for name in _AXES[:3]:
        file.create_dataset(name, data=getattr(problem.survey, name)).attrs["units"] = "km"
    file.create_dataset("functions", data=functions, dtype=h5py.string_dtype())
    for axis, name in enumerate(_AXES[:4]):
        file[name].make_scale(name)
        offsets.dims[axis].attach_scale(file[name])
    _write_problem(file, problem)
    return offsets


def _stored_name(axis: str, method: str) -> str:
    return "slownesses_s_km" if (axis, method) == ("distances_km", "plane_waves") else axis


def _chunk_shape(tile_shape: tuple[int, ...], functions: int) -> tuple[int, ...]:
    """Chunks that tiles fill whole, yet small enough that one receiver is read quickly."""
    _, _, distances, frequencies = tile_shape
    most = max(1, _CHUNK_SAMPLES // (functions * frequencies))
    divisor = max(n for n in range(1, min(most, distances) + 1) if distances % n == 0)
    return 1, 1, divisor if 4 * divisor > most else distances, functions, frequencies


def write_description(file: Any, library: GreensLibrary) -> None:
    survey, pulse = library.survey, library.pulse
    file.attrs.update(
        {name: getattr(survey, name) for name in _SURVEY_ATTRIBUTES},
        quantity=library.quantity,
        trace_units=library.units,
    )
    axes = [_stored_name(axis, library.method) for axis in _AXES]
    for name, values, units in (
        ("source_depths_km", survey.source_depths_km, "km"),
        ("receiver_depths_km", survey.receiver_depths_km, "km"),
        (axes[2], survey.distances_km, "km" if axes[2] == _AXES[2] else "s/km"),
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
    if library.receiver_moduli is not None:
        file.create_dataset("receiver_moduli", data=library.receiver_moduli).attrs["units"] = "GPa"
    for axis, name in enumerate(axes):
        file[name].make_scale(name)
        for scaled in ("spectra", "start_times_s", "arrivals_s") if axis < 3 else ("spectra",):
            file[scaled].dims[axis].attach_scale(file[name])


def _write_problem(file: Any, problem: Problem) -> None:
    file.attrs.update(method=problem.method, top=problem.top, bottom=problem.bottom)
    if problem.method != "static":
        file.attrs["attenuation"] = problem.attenuation
    if problem.method in ("wavenumber", "static"):
        file.attrs["tolerance"] = problem.tolerance
    if problem.method == "plane_waves":
        file.attrs["true_phase"] = problem.true_phase
    if problem.is_split:
        file.attrs.update(source_waves=problem.source_waves, receiver_waves=problem.receiver_waves)
    if problem.hankel_above_kr:
        file.attrs["hankel_above_kr"] = problem.hankel_above_kr
    if problem.phase_velocities_km_s:
        file.attrs["phase_velocities_km_s"] = problem.phase_velocities_km_s
    write_model(file, problem.model)


def write_model(file: Any, layers: LayeredModel) -> None:
    file.attrs.update(unit_moment="1e20 dyne cm", unit_force="1e15 dyne")
    write_layers(file.create_group("model"), layers)


def write_layers(model: Any, layers: LayeredModel) -> None:
    model.attrs.update(name=layers.name, spherical=layers.spherical)
    for name, units in zip(COLUMNS + TI_COLUMNS, _MODEL_UNITS, strict=True):
        if (column := getattr(layers, name)) is not None:
            model.create_dataset(name, data=column).attrs["units"] = units


def read(file: Any) -> Result:
    require_version(file, FORMAT_VERSION)
    if "content" in file.attrs:
        return record_store.read(file)
    model = read_layers(file["model"])
    if file.attrs["method"] == "static":
        sources, receivers, distances = (file[name][()] for name in _AXES[:3])
        return StaticLibrary(
            model, sources, receivers, distances, tuple(file["functions"].asstr()), file["offsets"]
        )
    return read_library(file, model)


def read_layers(group: Any) -> LayeredModel:
    return LayeredModel(**{name: column[()] for name, column in group.items()}, **group.attrs)


def read_library(file: Any, model: LayeredModel | None) -> GreensLibrary:
    method, functions = file.attrs["method"], tuple(file["functions"].asstr())
    arrays = {name: file[_stored_name(name, method)][()] for name in _SURVEY_ARRAYS}
    survey = Survey(**arrays, **{name: file.attrs[name] for name in _SURVEY_ATTRIBUTES})
    return GreensLibrary(
        survey,
        file["spectra"],
        file["arrivals_s"][()],
        file["source_media"][()],
        file["model"].attrs["name"],
        method,
        functions,
        _read_pulse(file["pulse"], survey.dt_s),
        file.attrs["quantity"],
        model,
        file["receiver_moduli"][()] if "receiver_moduli" in file else None,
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
