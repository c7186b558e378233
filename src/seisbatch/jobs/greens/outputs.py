"""The exports and the picture of whatever a `greens` job gave."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from seisbatch.errors import InputError
from seisbatch.jobs.greens.library_exports import export_library
from seisbatch.jobs.greens.record_exports import export_csv, export_sac
from seisbatch.jobs.greens.store import Result
from seisbatch.waveforms.library import GreensLibrary
from seisbatch.waveforms.pulses import Pulse, Quantity, Shape
from seisbatch.waveforms.statics import StaticLibrary

if TYPE_CHECKING:
    from matplotlib.figure import Figure

FORMATS = {
    "file96": "{}.f96",
    "sac": "{}_sac",
    "grn": "hspec96.grn",
    "hspec96.grn": "hspec96.grn",
    "pyrocko": "{}_store",
    "pyrocko-forces": "{}_forces",
    "fk": "{}_fk",
    "csv": "{}.csv",
}
"""Each format, and the name that it gets from the result's."""


def export(
    result: Result,
    file_format: str,
    output: Path,
    *,
    overwrite: bool,
    pulse: Shape | None = None,
    duration: float | None = None,
    quantity: Quantity | None = None,
) -> None:
    changed = pulse or quantity or duration is not None
    if isinstance(result, GreensLibrary):
        if file_format.endswith("grn") and changed:
            raise InputError("hspec96.grn holds spectra, with no pulse or quantity; give those to hpulse96")
        if pulse or duration is not None:
            result = result.with_pulse(_changed(result.pulse, pulse or result.pulse.shape, duration))
        export_library(result, file_format, output, overwrite, quantity)
        return
    if changed:
        raise InputError("only a library of waves takes another pulse or quantity; leave these options out")
    offered = "csv" if isinstance(result, StaticLibrary) or result.dt_s is None else "sac"
    if file_format != offered:
        raise InputError(f"this result cannot be written as {file_format}; use --format {offered}")
    (export_csv if offered == "csv" else export_sac)(result, output, overwrite)


def _changed(pulse: Pulse, shape: Shape, duration_s: float | None) -> Pulse:
    """Another pulse, which keeps what it can of the job's."""
    if duration_s is None and shape != "impulse":
        duration_s = pulse.duration_s
    if shape == "samples":
        raise InputError("the job's pulse is a file of samples, which has no duration; give --pulse too")
    return Pulse(shape, duration_s, centred=pulse.centred and shape != "ohnaka")


def plot(
    result: Result,
    *,
    function: Sequence[str] = (),
    source_depth: float | None = None,
    receiver_depth: float | None = None,
) -> "Figure":
    from seisbatch.plots import records
    from seisbatch.plots.record_section import record_section

    if isinstance(result, GreensLibrary):
        return record_section(result, function, source_depth, receiver_depth)
    if isinstance(result, StaticLibrary):
        return records.static_profiles(result, function, source_depth, receiver_depth)
    if source_depth is not None or receiver_depth is not None:
        raise InputError("only a library has depths to choose from; leave these options out")
    return records.channel_panels(result, function)
