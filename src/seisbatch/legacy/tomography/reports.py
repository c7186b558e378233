"""The outputs that both programs have, and their writing."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import ExitStack
from pathlib import Path

import numpy as np

from seisbatch import __version__
from seisbatch.arrays import Floats
from seisbatch.files import require_folder_of, writing
from seisbatch.formats.sphypit import outputs
from seisbatch.legacy.tomography.inputs import Inputs
from seisbatch.legacy.tomography.parameters import OUTPUT_ENDINGS
from seisbatch.tomography.geometry import Geometry
from seisbatch.tomography.picks import TELESEISM
from seisbatch.tomography.quality import Locations
from seisbatch.tomography.tracers import Tracer

Reports = dict[str, Iterable[str]]


def check_folders(inputs: Inputs) -> None:
    """Before the work, not after it."""
    for name in inputs.files.named & OUTPUT_ENDINGS.keys():
        require_folder_of(inputs.files[name])


def common_reports(inputs: Inputs, locations: Locations, summary: str, entries: Floats) -> Reports:
    """`entries` are where the teleseismic rays enter the model."""
    whole, picks = inputs.whole, locations.picks
    attached = (f"{name} {inputs.files[name]}" for name in inputs.files if name in inputs.files.named)
    lines = [f"seisbatch {__version__}", *attached, *inputs.parameters.listing(), summary]
    reports: Reports = {"sumofile": (f"{line}\n" for line in lines)}
    everything, events = np.ones(len(picks), bool), np.arange(len(picks.events))
    if whole["idatdmp"] == 1:
        reports["dumpfile"] = outputs.pick_lines(locations, everything, with_weights=True)
    if whole["ipick"] == 1:
        reports["pickfile"] = outputs.pick_lines(locations, everything)
    if whole["maksyn"] == 1:
        kept = np.isfinite(locations.residual_s) & (picks.weight > 0)
        errors = np.maximum(np.where(kept, picks.weight, 1) ** -0.5, 0.001)
        headers = outputs.plain_headers(locations)
        reports["syndfile"] = outputs.phase_blocks(
            picks, events, headers, picks.time_s - locations.residual_s, errors, kept
        )
        reports["syndfile.desc"] = [outputs.data_descriptor(picks)]
    if whole["iray"] == 1:
        reports["raysfile"] = _ray_lines(locations, entries)
    return reports


def _ray_lines(locations: Locations, entries: Floats) -> Iterator[str]:
    """As GMT reads segments: a line that starts with >, then longitude, latitude and depth at each corner."""
    picks = locations.picks
    geometry = Geometry(picks, locations.model, ellipticity=True)
    starts = geometry.places(locations.latitude, locations.longitude, locations.depth_km)[picks.event]
    starts[picks.kind == TELESEISM] = entries[:, :3]
    tracer, traced = Tracer(locations.model, geometry), np.flatnonzero(np.isfinite(locations.residual_s))
    for rows in np.array_split(traced, len(traced) // 10_000 + 1):
        for row, corners in zip(
            rows, tracer.corners(starts[rows], picks.station[rows], picks.phase[rows]), strict=True
        ):
            yield f"> {outputs.pick_name(picks, int(row))}\n"
            yield from (
                f"{east:.5f} {north:.5f} {depth:.3f}\n"
                for north, east, depth in corners.tolist()
                if depth == depth
            )


def write_reports(inputs: Inputs, reports: Mapping[str, Iterable[str]], summary_draft: Path) -> None:
    """All or none. The summary is the engine's output, and comes last."""
    with ExitStack() as drafts:
        for name, lines in reports.items():
            key, dot, ending = name.partition(".")
            stream = drafts.enter_context(
                summary_draft.open("wb")
                if name == "sumofile"
                else writing(Path(f"{inputs.files[key]}{dot}{ending}"))
            )
            stream.writelines(line.encode(errors="replace") for line in lines)
