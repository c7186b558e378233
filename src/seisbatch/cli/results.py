"""The commands that turn a result into files and pictures, with the options of every kind."""

from argparse import Namespace
from collections.abc import Callable
from pathlib import Path
from typing import Any

from seisbatch.cli.options import given_options
from seisbatch.errors import InputError
from seisbatch.jobs.kinds import kind_module


def add_commands(command: Callable[..., Any]) -> None:
    add = command(export, "write a result in a legacy format")
    add("result", type=Path, help="the result file")
    add(
        "--format",
        required=True,
        type=str.lower,
        help="greens: file96, sac, grn, pyrocko, pyrocko-forces, fk, csv; dispersion: surf96, asc, txt; "
        "modes: per, ipg, ucb, olm, mineos; "
        "seismograms: nms, sac, mseed; relocate: csv, quakeml, vtk, sphypit; tomography: also netcdf; "
        "source: json, csv, quakeml, cmtsolution, mt5; rays: those of greens, with csv for the arrivals",
    )
    add(
        "-o",
        "--output",
        type=Path,
        help="a file or - for standard output, a folder for traces or listings, or a prefix for modes",
    )
    add("--overwrite", action="store_true", help="replace files that exist")
    add(
        "--pulse",
        choices=("parabolic", "triangle", "ohnaka", "impulse"),
        help="greens: another pulse than the job's",
    )
    add("--duration", type=float, metavar="S", help="greens: another duration")
    add("--quantity", choices=("displacement", "velocity", "acceleration"), help="greens: another")
    add("--model", metavar="NAME", help="dispersion: one model of many, by its file or number from 1")
    add("--event", metavar="NAME", help="source: one earthquake of many, by its name or number from 1")

    add = command(plot, "draw a result")
    add("result", type=Path, help="the result file")
    add("-o", "--output", type=Path, help="a .png, .pdf or .svg file (default: beside the result)")
    add(
        "--function",
        nargs="+",
        metavar="NAME",
        help="greens: the functions or channels to show (default: ZDD RDS TSS)",
    )
    add("--source-depth", type=float, metavar="KM", help="greens (default: the middle one); dispersion")
    add("--receiver-depth", type=float, metavar="KM", help="greens (default: the first)")
    add(
        "--mode",
        nargs="+",
        metavar="NAME",
        help="modes: the eigenfunctions of these, such as 0S2 1T10; dispersion: numbers from 0",
    )
    add(
        "--kernels",
        action="store_true",
        default=None,
        help="modes, dispersion: their sensitivity kernels instead",
    )
    add("--source", metavar="NAME", help="seismograms: a source's name, or number from 1 (default: 1)")
    add(
        "--view",
        type=str.lower,
        help="dispersion: dispersion, attenuation, ellipticity, eigenfunctions, kernels, radiation; "
        "relocate: hypocentres, residuals; tomography: also maps, sections, resolution, checkerboard, "
        "spikes, trade-off; source: waveforms, errors; rays: section, rays, times",
    )
    add("--event", metavar="NAME", help="source: an earthquake's name, or number from 1 (default: 1)")
    add("--phase", type=str.upper, choices=("P", "S"), help="tomography (default: P)")
    add("--model", metavar="NAME", help="dispersion: a model's file, or number from 1 (default: 1)")
    add("--period", nargs="+", type=float, metavar="S", help="dispersion (default: the middle one)")
    add("--observed", nargs="+", type=Path, metavar="FILE", help="dispersion: SURF96 files to draw too")
    add(
        "--mechanism",
        nargs=3,
        type=float,
        metavar=("STRIKE", "DIP", "RAKE"),
        help="dispersion: for radiation",
    )


def export(given: Namespace) -> None:
    from seisbatch.arrays import require_choice
    from seisbatch.files import is_stream
    from seisbatch.jobs.api import open_with_kind

    kind, result = open_with_kind(given.result)
    outputs = kind_module(kind, "outputs")
    require_choice("--format", given.format, list(outputs.FORMATS))
    output = given.output or Path(outputs.FORMATS[given.format].format(given.result.stem))
    if output.exists() and output.samefile(given.result):
        raise InputError(f"{output} is the result itself; choose another name")
    choices = _offered(given, kind, outputs.export, "pulse", "duration", "quantity", "model", "event")
    written = outputs.export(result, given.format, output, overwrite=given.overwrite, **choices)
    if not is_stream(output):
        print(f"wrote {', '.join(map(str, written or [output]))}")


def plot(given: Namespace) -> None:
    from seisbatch.arrays import require_choice
    from seisbatch.files import replacing
    from seisbatch.jobs.api import open_with_kind

    kind, result = open_with_kind(given.result)
    output = given.output or given.result.with_name(given.result.name.removesuffix(".h5") + ".png")
    require_choice(f"the ending of {output}", output.suffix.lower(), (".png", ".pdf", ".svg"))
    draw = kind_module(kind, "outputs").plot
    names = (
        "function",
        "source_depth",
        "receiver_depth",
        "mode",
        "kernels",
        "source",
        "view",
        "phase",
        "event",
    )
    figure = draw(result, **_offered(given, kind, draw, *names, "model", "period", "observed", "mechanism"))
    with replacing(output) as draft:
        figure.savefig(draft, format=output.suffix[1:], dpi=130)
    print(f"wrote {output}")


def _offered(given: Namespace, kind: str, function: Callable[..., Any], *names: str) -> dict[str, Any]:
    """The options that were given. Those that `function` does not take belong to another kind."""
    from inspect import signature

    options = given_options(given, *names)
    for name in options.keys() - signature(function).parameters:
        raise InputError(
            f"--{name.replace('_', '-')} does not apply to a result of kind {kind}; leave it out"
        )
    return options
