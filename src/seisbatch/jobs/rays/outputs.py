"""The exports and the pictures of a `rays` job."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from seisbatch.arrays import require_choice
from seisbatch.errors import InputError
from seisbatch.files import refuse_existing, writing
from seisbatch.jobs.greens import outputs as of_greens
from seisbatch.jobs.rays.store import Result
from seisbatch.rays.results import RayArrivals, RayLibrary
from seisbatch.waveforms.pulses import Quantity, Shape

if TYPE_CHECKING:
    from matplotlib.figure import Figure

FORMATS = of_greens.FORMATS

_VIEWS = ("section", "rays", "times")
_PLAIN_COLUMNS = (
    "source_depth_km", "receiver_depth_km", "distance_km", "name", "time_s", "amplitude", "takeoff_deg",
    "slowness_s_km", "tstar_s", "caustics",
)  # fmt: skip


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
    if file_format != "csv":
        if not isinstance(result, RayLibrary):
            raise InputError(f"this result has times only, and {file_format} is for traces; use --format csv")
        of_greens.export(
            result,
            file_format,
            output,
            overwrite=overwrite,
            pulse=pulse,
            duration=duration,
            quantity=quantity,
        )
        return
    if pulse or quantity or duration is not None:
        raise InputError(
            "csv is the table of arrivals, which has no pulse or quantity; leave these options out"
        )
    refuse_existing(output, overwrite)
    _export_table(_arrivals(result), output)


def _arrivals(result: Result) -> RayArrivals:
    return result.arrivals if isinstance(result, RayLibrary) else result


def _export_table(arrivals: RayArrivals, output: Path) -> None:
    from seisbatch.formats.csv_tables import csv_lines

    columns = {name: getattr(arrivals, name) for name in _PLAIN_COLUMNS}
    for component, motion in zip("zrt", arrivals.motion.T, strict=True):
        columns |= {
            f"{component}_amplitude": abs(motion),
            f"{component}_phase_deg": np.angle(motion, deg=True).round(6) + 0.0,
        }
    with writing(output) as stream:
        stream.writelines(piece.encode() for piece in csv_lines(columns))


def plot(
    result: Result,
    *,
    view: str | None = None,
    function: Sequence[str] = (),
    source_depth: float | None = None,
    receiver_depth: float | None = None,
) -> "Figure":
    from seisbatch.plots import rays

    view = view or ("section" if isinstance(result, RayLibrary) else "times")
    require_choice("--view", view, _VIEWS)
    if view == "section":
        if not isinstance(result, RayLibrary):
            raise InputError("this result has times only, so there is no section; use --view times or rays")
        return rays.marked_section(result, function, source_depth, receiver_depth)
    if function:
        raise InputError(f"--function chooses the traces of a section, not of --view {view}; leave it out")
    draw = rays.ray_diagram if view == "rays" else rays.travel_time_curves
    return draw(_arrivals(result), source_depth, receiver_depth)
