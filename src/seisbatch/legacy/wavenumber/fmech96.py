"""fmech96: a filter from Green's functions to the three components of a source."""

import sys
from dataclasses import replace

from seisbatch.errors import InputError
from seisbatch.formats.file96 import read_file96, write_file96
from seisbatch.legacy.flags import Flag, Options
from seisbatch.waveforms.mechanisms import PointSource, moment_from_mw

_FAULT = ("-S", "-D", "-R")
_TENSOR = ("-XX", "-YY", "-ZZ", "-XY", "-XZ", "-YZ")
_FORCE = ("-fx", "-fy", "-fz")

FLAGS = (
    Flag("-S", "strike in degrees", float),
    Flag("-D", "dip", float),
    Flag("-R", "rake", float),
    Flag("-E", "an explosion"),
    Flag("-M0", "moment of the fault or explosion in dyne cm (default 1)", float),
    Flag("-MW", "or its magnitude, with log M0 = 1.5 Mw + 16.10", float),
    *(
        Flag(f"{name} {name.lower()}", "moment tensor in dyne cm; x north, y east, z down", float)
        for name in _TENSOR
    ),
    *(Flag(f"{name} {name.upper()}", "force in dyne, added to any of the above", float) for name in _FORCE),
    Flag("-A", "azimuth from the source to the receiver (default 0)", float),
    Flag("-B", "back azimuth (default 0, which suits an azimuth of 180)", float),
    Flag("-ROT", "write Z, R and T, not Z, N and E"),
)

_NM_PER_DYNE_CM = 1e-7
_N_PER_DYNE = 1e-5
_LARGEST_MW = 15


def main(options: Options) -> None:
    source, azimuth, rotate = _source(options), options.get("-A", 0.0), "-ROT" in options
    back_azimuth = (azimuth + 180) % 360 if rotate else options.get("-B", 0.0)
    if rotate and options.get("-B", back_azimuth) % 360 != back_azimuth:
        options.warn_unused("-B", "with -ROT")
    blocks = read_file96(sys.stdin.buffer, "standard input")
    write_file96(
        sys.stdout.buffer, (b.gather.for_source(source, azimuth, back_azimuth, rotate=rotate) for b in blocks)
    )


def _source(options: Options) -> PointSource:
    """Of a fault, an explosion and a tensor, the one named last."""
    chosen = options.last(*_FAULT, "-E", *_TENSOR)
    if chosen is None and options.last(*_FORCE) is None:
        raise InputError(
            "no source is given; give -S, -D and -R, or -E, a tensor (-XX ...) or a force (-fx ...)"
        )
    for group in (_FAULT, ("-E",), _TENSOR):
        if chosen not in group:
            options.warn_unused(" ".join(group), f"before {chosen}")
    if chosen in _FAULT:
        source = PointSource.double_couple(
            *(options.get(name, 0.0) for name in _FAULT), moment_nm=_moment(options)
        )
    elif chosen == "-E":
        source = PointSource.explosion(_moment(options))
    else:
        options.warn_unused("-M0 -MW", "on a tensor or a force")
        source = PointSource(tuple(_NM_PER_DYNE_CM * options.get(name, 0.0) for name in _TENSOR))
    return replace(source, force_ned_n=tuple(_N_PER_DYNE * options.get(name, 0.0) for name in _FORCE))


def _moment(options: Options) -> float:
    if options.last("-M0", "-MW") != "-MW":
        return _NM_PER_DYNE_CM * options.get("-M0", 1.0)
    if options["-MW"] > _LARGEST_MW:
        raise InputError(f"-MW {options['-MW']:g} is not a magnitude; give a moment with -M0")
    return moment_from_mw(options["-MW"])
