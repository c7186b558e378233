"""Locations in other programs' formats, and their pictures."""

from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING

from seisbatch.arrays import require_choice
from seisbatch.files import filling, refuse_existing, writing
from seisbatch.formats import csv_tables, vtk
from seisbatch.formats.sphypit import outputs as sphypit
from seisbatch.tomography.quality import Locations

if TYPE_CHECKING:
    from matplotlib.figure import Figure

FORMATS = {"csv": "{}_csv", "quakeml": "{}.xml", "vtk": "{}_vtk", "sphypit": "{}_sphypit"}
"""Each format, and the file or folder that it gets from the result's name."""

VIEWS = ("hypocentres", "residuals")

Files = dict[str, Iterable[str]]


def export(locations: Locations, file_format: str, output: Path, *, overwrite: bool) -> None:
    if file_format == "quakeml":
        from seisbatch.formats.picks.quakeml import write_quakeml

        refuse_existing(output, overwrite)
        with writing(output) as stream:
            write_quakeml(stream, locations)
    else:
        write_folder(output, files_of(locations, file_format), overwrite)


def files_of(locations: Locations, file_format: str) -> Files:
    if file_format == "csv":
        return {"events.csv": csv_tables.events(locations), "picks.csv": csv_tables.picks(locations)}
    if file_format == "vtk":
        return {"hypocentres.vtk": vtk.hypocentres(locations)}
    return {
        "nhead": (f"{line}\n" for line in sphypit.new_headers(locations)),
        "prof": sphypit.profile_lines(locations),
        "picks": sphypit.pick_lines(locations, locations.picks.weight >= 0),
    }


def write_folder(folder: Path, files: Mapping[str, Iterable[str]], overwrite: bool) -> None:
    with filling(folder, overwrite) as draft:
        for name, lines in files.items():
            with (draft / name).open("w", encoding="utf-8") as stream:
                stream.writelines(lines)


def plot(locations: Locations, *, view: str = "hypocentres") -> "Figure":
    from seisbatch.plots.locations import hypocentres, residuals

    require_choice("--view", view, VIEWS)
    return hypocentres(locations) if view == "hypocentres" else residuals(locations)
