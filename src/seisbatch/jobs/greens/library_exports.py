"""A library of waves in the formats of CPS, Pyrocko and fk."""

import logging
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path

import numpy as np

from seisbatch.earth.flattening import flatten
from seisbatch.earth.headers import takeoff_angles
from seisbatch.earth.layered import LayeredModel
from seisbatch.errors import InputError
from seisbatch.files import filling, refuse_existing, writing
from seisbatch.formats import fk_tree
from seisbatch.formats.file96 import GREEN_SLOTS, write_file96
from seisbatch.formats.hspec96_grn import write_grn
from seisbatch.formats.pyrocko_store import write_store
from seisbatch.formats.sac import DistinctNames, sac_bytes
from seisbatch.waveforms.cylindrical import has_strain
from seisbatch.waveforms.filters import power_of_two
from seisbatch.waveforms.library import GreensLibrary
from seisbatch.waveforms.pulses import Quantity

log = logging.getLogger(__name__)

_SCHEMES = {"pyrocko": "elastic10", "pyrocko-forces": "elastic5"}


def export_library(
    library: GreensLibrary, file_format: str, output: Path, overwrite: bool, quantity: Quantity | None
) -> None:
    if file_format == "csv":
        raise InputError("csv is for static results; use --format sac or file96")
    if file_format == "fk":
        model = _model_for(library, file_format, quantity, "velocity")
        _export_fk(library.with_pulse(quantity="velocity"), model, output, overwrite)
    elif file_format in _SCHEMES:
        model = _model_for(library, file_format, quantity, "displacement")
        with filling(output, overwrite) as draft:
            write_store(draft, output.resolve().name, library, model, _SCHEMES[file_format])
    elif file_format == "sac":
        _export_sac(library.with_pulse(quantity=quantity), output, overwrite)
    else:
        _export_cps(library.with_pulse(quantity=quantity), file_format, output, overwrite)


def _export_cps(library: GreensLibrary, file_format: str, output: Path, overwrite: bool) -> None:
    refuse_existing(output, overwrite)
    if has_strain(library.functions):
        log.warning("%s has no place for derivatives, so they are left out; sac has", file_format)
    with writing(output) as stream:
        if file_format == "file96":
            gathers = (
                replace(gather, traces=tuple(trace for trace in gather.traces if trace.name in GREEN_SLOTS))
                for gather in library.gathers()
            )
            write_file96(stream, gathers)
            return
        if library.survey.npts != power_of_two(library.survey.npts):
            log.warning("CPS's own hpulse96 needs a power of two, not %d samples", library.survey.npts)
        write_grn(stream, library)


def _export_sac(library: GreensLibrary, folder: Path, overwrite: bool) -> None:
    """Files named distance_source_receiver.FUNCTION.sac, in km; or with the slowness in s/km."""
    distinct, decimals = DistinctNames(), 6 if library.method == "plane_waves" else 3
    with filling(folder, overwrite) as draft:
        for gather in library.gathers():
            ray = gather.ray
            place = (
                f"{ray.distance_km:09.{decimals}f}_{ray.source_depth_km:08.3f}_{ray.receiver_depth_km:08.3f}"
            )
            for trace in gather.traces:
                (draft / distinct(place, f"{trace.name}.sac")).write_bytes(sac_bytes(gather, trace))


def _model_for(
    library: GreensLibrary, file_format: str, quantity: Quantity | None, stored: Quantity
) -> LayeredModel:
    """That of a library which programs that combine sources can take."""
    if quantity not in (None, stored):
        raise InputError(f"the format {file_format} holds {stored}, not {quantity}; leave --quantity out")
    if library.model is None:
        raise InputError(
            f"the format {file_format} takes level uniform layers, not a section; use sac or file96"
        )
    if library.method == "plane_waves":
        raise InputError(f"the format {file_format} takes distances, not plane waves; use sac or file96")
    if (wet := library.survey.source_depths_km[library.source_media[:, 3] == 0]).size:
        raise InputError(
            f"the source at {wet[0]:g} km is in a fluid, which takes no shear source and no force, and the "
            f"format {file_format} is for those; compute a library without that depth"
        )
    return library.model


def _export_fk(library: GreensLibrary, model: LayeredModel, folder: Path, overwrite: bool) -> None:
    """The folder's name stands for the model's, as MTUQ expects."""
    survey = library.survey
    if missing := [name for name in fk_tree.FUNCTIONS if name not in library.functions]:
        raise InputError(f"fk needs {' '.join(missing)}, which the library lacks; compute all the functions")
    if survey.shape[1] > 1:
        raise InputError(
            f"fk holds one receiver depth, and the library has {survey.shape[1]}; compute one with one"
        )
    for what, values in (("source depth", survey.source_depths_km), ("distance", survey.distances_km)):
        if len(set(map(fk_tree.kilometres, values))) < len(values):
            raise InputError(f"a {what} comes twice, and fk names its files by them; list each once")
    names = [f"{folder.resolve().name}_{fk_tree.kilometres(depth)}" for depth in survey.source_depths_km]
    for name in names:
        refuse_existing(folder / name, overwrite)

    stack = flatten(model)
    receiver = float(stack.depths(survey.receiver_depths_km)[0])
    angles = [
        takeoff_angles(stack, z, receiver, survey.distances_km) for z in stack.depths(survey.source_depths_km)
    ]
    with ExitStack() as exits:
        root = folder if folder.is_dir() else exits.enter_context(filling(folder, overwrite))
        drafts = [exits.enter_context(filling(root / name, overwrite)) for name in names]
        for gather in library.gathers():
            source = int(np.argmax(survey.source_depths_km == gather.ray.source_depth_km))
            distance = int(np.argmax(survey.distances_km == gather.ray.distance_km))
            for name, content in fk_tree.fk_files(gather, tuple(angles[source][distance])):
                (drafts[source] / name).write_bytes(content)
