"""A Green's function store of Pyrocko: a folder with `config`, `index` and `traces`."""

import json
import re
import struct
from itertools import product
from pathlib import Path
from typing import NamedTuple

import numpy as np

from seisbatch.arrays import Floats, Integers
from seisbatch.earth.layered import LayeredModel
from seisbatch.errors import InputError
from seisbatch.waveforms.cylindrical import amplitudes, patterns, require_functions
from seisbatch.waveforms.library import GreensLibrary
from seisbatch.waveforms.mechanisms import METRES, UNIT_FORCE_N, UNIT_MOMENT_NM
from seisbatch.waveforms.pulses import Synthesis

# Each component of a scheme is one direction of motion due north of one unit source.
_NN, _EE, _DD, _NE, _ND, _ED, _NORTH, _EAST, _DOWN = range(9)
_R, _T, _D = range(3)
SCHEMES = {
    "elastic10": (
        (_R, _NN), (_R, _ND), (_R, _DD), (_T, _NE), (_T, _ED),
        (_D, _NN), (_D, _ND), (_D, _DD), (_R, _EE), (_D, _EE),
    ),
    "elastic5": ((_R, _DOWN), (_R, _NORTH), (_T, _EAST), (_D, _DOWN), (_D, _NORTH)),
}  # fmt: skip

_RECORD = np.dtype([("offset", "<u8"), ("first", "<i4"), ("count", "<u4"), ("begin", "<f4"), ("end", "<f4")])
_RESERVED_BYTES = 32  # Small offsets are codes, so no trace starts there.
_HALFSPACE_KM = 1000.0
_ELASTIC_Q = 1e6
_LEAST_SAMPLES = 3


class _Axis(NamedTuple):
    order: Integers
    least_m: float
    most_m: float
    step_m: float


def write_store(folder: Path, name: str, library: GreensLibrary, model: LayeredModel, scheme: str) -> None:
    """Displacement for the library's pulse, moved onto whole samples after the origin time."""
    survey, components = library.survey, SCHEMES[scheme]
    if not re.fullmatch(r"[A-Za-z][A-Za-z0-9._]{0,63}", name):
        raise InputError(
            f"Pyrocko does not take {name!r} as a store's name; use a letter, then letters, digits, . and _"
        )
    if survey.npts < _LEAST_SAMPLES:
        raise InputError(f"traces of {survey.npts} samples are too short for a store; lengthen them")
    directions, sources = np.transpose(components)
    strengths = np.eye(9)[:, sources] / np.where(sources < _NORTH, UNIT_MOMENT_NM, UNIT_FORCE_N)
    require_functions(library.functions, strengths)
    axes = {
        "receiver_depth": _axis("receiver depths", survey.receiver_depths_km),
        "source_depth": _axis("source depths", survey.source_depths_km),
        "distance": _axis("distances", survey.distances_km),
    }
    (folder / "config").write_text(_config(name, library, model, scheme, axes), encoding="utf-8")

    weights = METRES * amplitudes(strengths, 0.0)[(directions == _T).astype(int), :, np.arange(len(sources))]
    rate, starts = library.pulse.sample(survey.dt_s, survey.npts), library.start_times_s()
    synthesis, omega = Synthesis(rate, survey.dt_s, survey.damping, 0), survey.omega
    records = np.zeros(len(components), _RECORD)
    with (folder / "index").open("wb") as index, (folder / "traces").open("wb") as traces:
        index.write(struct.pack("<Qf", starts.size * len(components), survey.dt_s))
        traces.write(bytes(_RESERVED_BYTES))
        for receiver, source, distance in product(*(axis.order for axis in axes.values())):
            place = source, receiver, distance
            first = round(starts[place] / survey.dt_s)
            spectra = library.spectra[place] * np.exp(1j * omega * (first * survey.dt_s - starts[place]))
            (pattern,) = patterns(library.functions, spectra[None], survey.distances_km[[distance]])
            samples = synthesis(np.einsum("ck,kcf->cf", weights, pattern[:, directions])).astype("<f4")
            records["offset"] = traces.tell() + samples[0].nbytes * np.arange(len(components))
            records["first"], records["count"] = first, survey.npts
            records["begin"], records["end"] = samples[:, 0], samples[:, -1]
            index.write(records.tobytes())
            traces.write(samples.tobytes())


def _axis(what: str, values_km: Floats) -> _Axis:
    order = np.argsort(values_km)
    metres = (1000 * values_km[order]).round(6)
    step = np.ptp(metres) / (len(metres) - 1) if len(metres) > 1 else 1000.0
    if not step or not np.allclose(np.diff(metres), step, rtol=1e-5):
        gaps = np.diff(metres) / 1000
        raise InputError(
            f"a Pyrocko store needs evenly spaced {what}, and these are {gaps.min():g} to {gaps.max():g} km "
            "apart; give the job a range with a start, a stop and a step"
        )
    return _Axis(order, float(metres[0]), float(metres[-1]), float(step))


def _config(
    name: str, library: GreensLibrary, model: LayeredModel, scheme: str, axes: dict[str, _Axis]
) -> str:
    ranges, receivers = dict(axes), axes["receiver_depth"]
    single = len(receivers.order) == 1
    pulse = library.pulse.describe(library.survey.dt_s)
    lines = [
        f"--- !pf.ConfigType{'A' if single else 'B'}",
        f"id: '{name}'",
        "modelling_code_id: seisbatch",
        f"description: {json.dumps(f'{library.model_name}, pulse {pulse}')}",
        "earthmodel_1d: |2",
        *(f"  {row}" for row in _model_rows(model)),
        f"sample_rate: {1 / library.survey.dt_s:.17e}",
        f"component_scheme: {scheme}",
        "stored_quantity: displacement",
        f"ncomponents: {len(SCHEMES[scheme])}",
    ]
    if single:
        lines.append(f"receiver_depth: {ranges.pop('receiver_depth').least_m:.17e}")
    for key, axis in ranges.items():
        lines += [
            f"{key}_{end}: {value:.17e}" for end, value in zip(("min", "max", "delta"), axis[1:], strict=True)
        ]
    return "\n".join(lines) + "\n"


def _model_rows(model: LayeredModel) -> list[str]:
    """Depth, vp, vs, density, Qp and Qs at the top and the base of each layer. Speeds are vertical."""
    faces = model.interfaces_km
    faces[-1] = max(faces[-1], faces[-2] + _HALFSPACE_KM)
    qualities = [
        np.where(q > 0, np.maximum(q, 1 / np.where(q > 0, q, 1)), _ELASTIC_Q) for q in (model.qp, model.qs)
    ]
    layers = np.column_stack([model.vp, model.vs, model.density, *qualities])
    return [
        " ".join(f"{value:.9g}" for value in (depth, *layer))
        for layer, top, base in zip(layers, faces, faces[1:], strict=False)
        if base > top
        for depth in (top, base)
    ]
