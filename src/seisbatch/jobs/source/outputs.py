"""Sources in other programs' formats, and their pictures."""

from pathlib import Path
from typing import TYPE_CHECKING

from seisbatch.arrays import require_choice
from seisbatch.errors import InputError
from seisbatch.files import filling, refuse_existing, writing
from seisbatch.formats import source_reports
from seisbatch.source.solution import SourceCatalogue, SourceSolution

if TYPE_CHECKING:
    from matplotlib.figure import Figure

FORMATS = {"json": "-", "csv": "{}.csv", "quakeml": "{}.xml", "cmtsolution": "{}.cmt", "mt5": "{}_mt5"}
"""Each format, and the file or folder that it gets from the result's name."""

VIEWS = ("waveforms", "errors")


def export(
    catalogue: SourceCatalogue, file_format: str, output: Path, *, overwrite: bool, event: str | None = None
) -> None:
    if event is not None:
        solution = _chosen(catalogue, event)
        catalogue = SourceCatalogue((solution.hypocentre,), [solution], left_out=catalogue.left_out)
    if file_format == "mt5":
        from seisbatch.formats.mt5.export import write_mt5

        with filling(output, overwrite) as draft:
            write_mt5(catalogue.solutions, draft)
        return
    refuse_existing(output, overwrite)
    with writing(output) as stream:
        if file_format == "quakeml":
            from seisbatch.formats.source_quakeml import write_quakeml

            write_quakeml(stream, catalogue.solutions)
        else:
            stream.writelines(text.encode() for text in source_reports.WRITERS[file_format](catalogue))


def plot(catalogue: SourceCatalogue, *, event: str = "1", view: str = "waveforms") -> "Figure":
    from seisbatch.plots.source import error_figure, waveform_figure

    require_choice("--view", view, VIEWS)
    return (waveform_figure if view == "waveforms" else error_figure)(_chosen(catalogue, event))


def _chosen(catalogue: SourceCatalogue, event: str) -> SourceSolution:
    names = [hypocentre.name for hypocentre in catalogue.hypocentres]
    if event in names:
        return catalogue.solutions[names.index(event)]
    if event.isdecimal() and 1 <= int(event) <= len(names):
        return catalogue.solutions[int(event) - 1]
    problem = next((reason for hypocentre, reason in catalogue.unsolved if hypocentre.name == event), None)
    cure = f"give a name, such as {names[0]}, or a number from 1 to {len(names)}"
    raise InputError(f"--event: {event!r} has no solution; {problem or cure}")
