"""A library in the legacy formats, and its picture."""

import logging
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from seisbatch.errors import InputError
from seisbatch.files import filling, refuse_existing, writing
from seisbatch.formats.file96 import write_file96
from seisbatch.formats.hspec96_grn import write_grn
from seisbatch.formats.lists import power_of_two
from seisbatch.formats.sac import DistinctNames, sac_bytes
from seisbatch.waveforms.library import GreensLibrary
from seisbatch.waveforms.pulses import Pulse, Quantity, Shape

if TYPE_CHECKING:
    from matplotlib.figure import Figure

FORMATS = {"file96": "{}.f96", "sac": "{}_sac", "grn": "hspec96.grn", "hspec96.grn": "hspec96.grn"}
"""Each format, and the name that it gets from the result's."""

log = logging.getLogger(__name__)


def export(
    library: GreensLibrary,
    file_format: str,
    output: Path,
    *,
    overwrite: bool,
    pulse: Shape | None = None,
    duration: float | None = None,
    quantity: Quantity | None = None,
) -> None:
    if file_format.endswith("grn") and (pulse or quantity or duration is not None):
        raise InputError("hspec96.grn holds spectra, with no pulse or quantity; give those to hpulse96")
    if pulse or duration is not None:
        library = library.with_pulse(_changed(library.pulse, pulse or library.pulse.shape, duration))
    library = library.with_pulse(quantity=quantity)
    if file_format == "sac":
        _export_sac(library, output, overwrite)
        return
    refuse_existing(output, overwrite)
    with writing(output) as stream:
        if file_format == "file96":
            write_file96(stream, library.gathers())
            return
        if library.survey.npts != power_of_two(library.survey.npts):
            log.warning("CPS's own hpulse96 needs a power of two, not %d samples", library.survey.npts)
        write_grn(stream, library)


def _changed(pulse: Pulse, shape: Shape, duration_s: float | None) -> Pulse:
    """Another pulse, which keeps what it can of the job's."""
    if duration_s is None and shape != "impulse":
        duration_s = pulse.duration_s
    if shape == "samples":
        raise InputError("the job's pulse is a file of samples, which has no duration; give --pulse too")
    return Pulse(shape, duration_s, centred=pulse.centred and shape != "ohnaka")


def _export_sac(library: GreensLibrary, folder: Path, overwrite: bool) -> None:
    """Files named distance_source_receiver.FUNCTION.sac, in km."""
    distinct = DistinctNames()
    with filling(folder, overwrite) as draft:
        for gather in library.gathers():
            ray = gather.ray
            place = f"{ray.distance_km:09.3f}_{ray.source_depth_km:08.3f}_{ray.receiver_depth_km:08.3f}"
            for trace in gather.traces:
                (draft / distinct(place, f"{trace.name}.sac")).write_bytes(sac_bytes(gather, trace))


def plot(
    library: GreensLibrary,
    *,
    function: Sequence[str] = (),
    source_depth: float | None = None,
    receiver_depth: float | None = None,
) -> "Figure":
    from seisbatch.plots.record_section import record_section

    return record_section(library, [name.upper() for name in function], source_depth, receiver_depth)
