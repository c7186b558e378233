"""mt5: the source of the waves in an .INV, from the model and the choices of a .PRM or by a search."""

import io
import logging
import math
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from seisbatch.earth.teleseismic import DEEPEST_KM
from seisbatch.errors import InputError
from seisbatch.files import require_folder_of
from seisbatch.formats.mt5 import hdr
from seisbatch.formats.mt5.case import Case, usual_use
from seisbatch.formats.mt5.inv import Waveform, read_waveforms, waveform_lines
from seisbatch.formats.mt5.layout import blaming, in_any_case, write_files
from seisbatch.formats.mt5.prm import Parameters, Source, read_parameters
from seisbatch.formats.mt5.report import Report
from seisbatch.legacy.flags import Flag, Options
from seisbatch.legacy.mt5 import remarks, solving
from seisbatch.legacy.mt5.options import input_named, named, require_distinct
from seisbatch.source.doubts import doubts_about
from seisbatch.source.inversion import TooFewRecordsError
from seisbatch.waveforms.mechanisms import mw_from_moment

FLAGS = (
    Flag("name", "reads name.inv, and name.prm if there is one", str),
    Flag("-PRM", "another .PRM file to start from", str),
    Flag("-NOPRM", "start from no .PRM"),
    Flag("-O", "the name of the .PRM, .SUM and .ATD to write (default: that of the input)", str),
    Flag("-SEARCH", "search for the mechanisms and depths, whatever the start (default without a .PRM)"),
    Flag("-NOINV", "keep the source as it is, and only compare"),
    Flag(
        "-ALIGN",
        "realign by up to this many seconds (default: 0 from a .PRM; 4 for P and 8 for SH in a search)",
        float,
    ),
    Flag("-AZ", "divide the weights by the density of stations in azimuth"),
    Flag("-SH", "multiply the weights of SH by this", float),
    Flag("-MT", "invert for a moment tensor"),
    Flag("-SHAPE", "fit shapes, not amplitudes"),
    Flag(
        "-TAU", "the triangles' half-width in s (default: from the .PRM, or by the earthquake's size)", float
    ),
    Flag("-DEPTH", "the first sub-event's starting depth in km", float),
    Flag(
        "-SYN",
        "an .INV file to write, of the synthetics (default: name-syn, if a record has no samples)",
        str,
    ),
    Flag("-RES", "an .INV file to write, of the residuals", str),
    Flag("-PLOT", "draw the records around their focal spheres, as PDF and PNG"),
)

log = logging.getLogger(__name__)


def main(options: Options) -> None:
    if "name" not in options:
        raise InputError("no records are named; give the name of an .INV file")
    source = input_named(options["name"], "inv")
    parameters = _parameter_file(options, source)
    start = _case(options, source, parameters)
    outputs = _outputs(options, source, start)
    try:
        with blaming(start.origin):
            report = _solved(start, options, from_nothing=parameters is None)
    except TooFewRecordsError as error:
        raise InputError.at(source, None, str(error)) from None
    if start.parameters.t_test:
        _compare_models(Report(start), report)

    with blaming(outputs["prm"]):
        contents: dict[str, Sequence[str] | bytes] = {**report.files()}
        for flag in outputs.keys() & {"-SYN", "-RES"}:
            contents[flag] = waveform_lines(start.event, _traces(report.case, residuals=flag == "-RES"))
    if "-PLOT" in options:
        contents |= _pages(report)
    files = {path: contents[key] for key, path in outputs.items()}
    if outputs["prm"].is_file():
        files[Path(f"{outputs['prm']}.bak")] = outputs["prm"].read_bytes()
    write_files(files)
    catalogue = in_any_case(outputs["sum"].with_name(hdr.NAME))
    hdr.append_entry(catalogue, hdr.entry_of(report.summary))
    _tell(report)
    log.info("wrote %s, and added to %s", ", ".join(map(str, files)), catalogue)


def _outputs(options: Options, source: Path, case: Case) -> dict[str, Path]:
    """By their endings or their flags."""
    prefix = options.get("-O", str(source.with_suffix("")))
    endings = ["prm", "sum", "atd", *["pdf", "png"] * ("-PLOT" in options)]
    names = {} if all(len(record.microns) for record in case.records) else {"-SYN": f"{prefix}-syn"}
    names |= {flag: options[flag] for flag in ("-SYN", "-RES") if flag in options}
    outputs = {ending: named(prefix, ending, source) for ending in endings}
    outputs |= {flag: named(name, "inv", source) for flag, name in names.items()}
    if len(set(outputs.values())) < len(outputs):
        raise InputError("the synthetics and the residuals have one name; give -SYN and -RES two")
    for path in outputs.values():
        require_folder_of(path)
        require_distinct(path, source)
    return outputs


def _parameter_file(options: Options, source: Path) -> Path | None:
    if options.last("-PRM", "-NOPRM") == "-PRM":
        options.warn_unused("-NOPRM", "before -PRM")
        return input_named(options["-PRM"], "prm")
    options.warn_unused("-PRM", "before -NOPRM")
    path = named(str(source.with_suffix("")), "prm")
    return path if path.exists() and "-NOPRM" not in options else None


def _case(options: Options, source: Path, path: Path | None) -> Case:
    event, records = read_waveforms(source)
    if path is None:
        depth = Source().depth_km if math.isnan(event.depth_km) else max(event.depth_km, 1.0)
        parameters = Parameters(tuple(map(usual_use, records)), (Source(depth_km=depth),), ray_depth_km=depth)
        log.info("there is no .PRM, so MT5's half-space, windows and t* are used")
    else:
        parameters = read_parameters(path)
    case = Case(source.stem, event, records, parameters, path or source)
    if path is not None:
        remarks.require_same_records(case, source)
        remarks.explain_settings(case)
    case = case.changed(
        tensor=parameters.tensor or "-MT" in options,
        amplitudes=parameters.amplitudes and "-SHAPE" not in options,
    )
    if "-MT" in options and not parameters.tensor:  # The angles hold the source, and the tensor may be stale.
        case = case.changed(
            sources=tuple(each._replace(tensor=Source().tensor) for each in parameters.sources)
        )
    if "-TAU" in options:
        case = case.changed(half_width_s=options.within("-TAU", 0, 0.01, 100))
    if "-DEPTH" in options:
        first, *rest = case.parameters.sources
        depth = options.within("-DEPTH", 0, parameters.water_km, DEEPEST_KM)
        case = case.changed(sources=(first._replace(depth_km=depth), *rest), ray_depth_km=depth)
    if "-AZ" in options or "-SH" in options:
        case = solving.reweighted(case, options.within("-SH", 1.0, 0, 100), "-AZ" in options)
    remarks.warn_of_records(case, source)
    return case


def _solved(case: Case, options: Options, *, from_nothing: bool) -> Report:
    shift = options.within("-ALIGN", 0, 0, 100) if "-ALIGN" in options else None
    if not any(len(record.microns) for record in case.records):
        options.warn_unused("-SEARCH -ALIGN", "without samples")
        return Report(case)
    if "-NOINV" in options:
        options.warn_unused("-SEARCH", "with -NOINV")
        return Report(solving.realigned(case, shift, inverting=False) if shift and case.compared else case)
    solving.require_invertible(case)
    if from_nothing or "-SEARCH" in options:
        half_width = None if from_nothing and "-TAU" not in options else case.parameters.half_width_s
        case = solving.searched(case, shift, half_width, from_nothing=from_nothing)
    elif shift:
        case = solving.realigned(case, shift, inverting=True)
    case, errors = solving.inverted(case)
    remarks.warn_of_short_windows(case)
    report = Report(case, errors)
    for doubt in doubts_about(report.solution):
        log.warning("%s", doubt)
    return report


def _compare_models(before: Report, after: Report) -> None:
    """The paired t-test of Huang, Solomon, Bergman and Nábělek (1986), on the records' variances."""
    weighted = [number for number, wave in after.waves.items() if wave.weight and number in before.waves]
    gains = np.array(
        [before.summary.records[n].variance - after.summary.records[n].variance for n in weighted]
    )
    if len(gains) > 1 and gains.std():
        t = gains.mean() / gains.std(ddof=1) * math.sqrt(len(gains))
        log.info(
            "t is %.2f, with %d degrees of freedom, for the gain over the starting model", t, len(gains) - 1
        )
    else:
        log.info("there is no t-test: it needs two models and two records")


def _traces(case: Case, *, residuals: bool) -> list[Waveform]:
    """Synthetics or residuals on the records' own samples, at their magnifications and polarities."""
    numbers = [
        n for n in range(len(case.records)) if case.is_teleseismic(n) and (case.has_data(n) or not residuals)
    ]
    if not numbers:
        raise InputError(
            f"{case.name} has no record {'with samples ' * residuals}at 30 to 90 degrees; add one"
        )
    waves, records = [case.wave(number) for number in numbers], []
    for number, wave, trace in zip(
        numbers, waves, case.forward(waves).synthetics(case.subevents), strict=True
    ):
        record, microns = case.records[number], trace[: len(wave.samples)] / case.metres_a_micron(number)
        if not case.has_data(number):
            due = record.start_s + max(record.arrival_s, 0)
            lead = (case.onset(number) - 1) * wave.dt_s
            record = record._replace(start_s=round(due - lead, 2), arrival_s=0.0)
        microns = record.microns - microns if residuals else microns
        records.append(record._replace(microns=microns, onset=case.onset(number), dt_s=wave.dt_s))
    return records


def _pages(report: Report) -> dict[str, bytes]:
    from seisbatch.plots.source import waveform_figure

    if not report.waves:
        raise InputError(f"{report.case.name} has no record with samples to draw; leave out -PLOT")
    figure, pages = waveform_figure(report.solution), {"pdf": io.BytesIO(), "png": io.BytesIO()}
    for ending, page in pages.items():
        figure.savefig(page, format=ending, dpi=130)
    return {ending: page.getvalue() for ending, page in pages.items()}


def _tell(report: Report) -> None:
    for number, rows in enumerate(report.summary.sources, 1):
        value = {name: estimate.value for name, estimate in rows.estimates.items()}
        line = "strike {strike:.0f}, dip {dip:.0f}, rake {rake:.0f}, {depth_km:.1f} km, {moment_nm:.3g} N m"
        log.info("source %d: %s (Mw %.2f)", number, line.format(**value), mw_from_moment(value["moment_nm"]))
    if (total := report.summary.types[-1]).records:
        log.info("R/D is %.1f %% over %d records", total.percent, total.records)
