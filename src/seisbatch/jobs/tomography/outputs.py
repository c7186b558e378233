"""A tomography in other programs' formats, and its pictures."""

from pathlib import Path
from typing import TYPE_CHECKING

from seisbatch.arrays import require_choice
from seisbatch.errors import InputError
from seisbatch.files import is_stream, refuse_existing, replacing
from seisbatch.formats import csv_tables, vtk
from seisbatch.formats.netcdf import write_netcdf
from seisbatch.formats.sphypit import outputs as sphypit
from seisbatch.formats.sphypit.model import model_files
from seisbatch.jobs.relocate import outputs as of_locations
from seisbatch.tomography.picks import PHASES
from seisbatch.tomography.problem import Tomogram

if TYPE_CHECKING:
    from matplotlib.figure import Figure

FORMATS = {**of_locations.FORMATS, "netcdf": "{}.nc"}
VIEWS = ("maps", "sections", *of_locations.VIEWS, "resolution", "checkerboard", "spikes", "trade-off")

_ENDINGS = {
    "nslofile": "nslow",
    "hitmfile": "hitmap",
    "fracfile": "frac",
    "reslfile": "resol",
    "totlfile": "total",
}


def export(result: Tomogram, file_format: str, output: Path, *, overwrite: bool) -> None:
    if file_format == "quakeml":
        of_locations.export(result.locations, file_format, output, overwrite=overwrite)
    elif file_format == "netcdf":
        if is_stream(output):
            raise InputError("NetCDF cannot go to a pipe; give --output a file's name")
        refuse_existing(output, overwrite)
        with replacing(output) as draft:
            write_netcdf(draft, result)
    else:
        of_locations.write_folder(
            output,
            of_locations.files_of(result.locations, file_format) | _files_of(result, file_format),
            overwrite,
        )


def _files_of(result: Tomogram, file_format: str) -> of_locations.Files:
    if file_format == "csv":
        return {"blocks.csv": csv_tables.cells(result), "stations.csv": csv_tables.stations(result)}
    if file_format == "vtk":
        return {"model.vtk": vtk.model(result)}
    texts = {_ENDINGS[name]: text for name, text in sphypit.block_files(result).items()} | model_files(
        result.model
    )
    return {name: [text] for name, text in texts.items()} | {
        "telres": sphypit.teleseismic_lines(result.locations, with_weights=True)
    }


def plot(result: Tomogram, *, view: str = "maps", phase: str | None = None) -> "Figure":
    from seisbatch.plots import locations, tomograms

    require_choice("--view", view, VIEWS)
    if view in (*of_locations.VIEWS, "trade-off"):
        if phase is not None:
            raise InputError(f"--phase does not apply to the view {view}; leave it out")
        if view == "trade-off":
            return tomograms.trade_off(result)
        return (
            locations.hypocentres(result.locations)
            if view == "hypocentres"
            else locations.residuals(result.locations, result.first_residual_s)
        )
    chosen = PHASES.index(phase) if phase else int(not result.hits[0].any())
    return tomograms.sections(result, chosen) if view == "sections" else tomograms.maps(result, view, chosen)
