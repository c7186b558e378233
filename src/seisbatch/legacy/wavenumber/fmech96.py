"""fmech96: a filter from Green's functions to the three components of a source."""

import sys
from dataclasses import replace

from seisbatch.errors import InputError
from seisbatch.formats.file96 import read_file96, write_file96
from seisbatch.legacy import source_flags
from seisbatch.legacy.flags import Flag, Options
from seisbatch.waveforms.gather import Gather
from seisbatch.waveforms.mechanisms import PointSource

_FAULT = ("-S", "-D", "-R")


def mechanism_flags(mw_constant: float) -> tuple[Flag, ...]:
    return (
        Flag("-S", "strike in degrees", float),
        Flag("-D", "dip", float),
        Flag("-R", "rake", float),
        Flag("-E", "an explosion"),
        *source_flags.listed(mw_constant),
        Flag("-A", "azimuth from the source to the receiver (default 0)", float),
        Flag("-B", "back azimuth (default 0, which suits an azimuth of 180)", float),
        Flag("-ROT", "write Z, R and T, not Z, N and E"),
    )


FLAGS = mechanism_flags(source_flags.MW_CONSTANT)


def main(
    options: Options, mw_constant: float = source_flags.MW_CONSTANT, *, anisotropic: bool = False
) -> None:
    chosen = options.last(*_FAULT, "-E", *source_flags.TENSOR)
    source, azimuth, rotate = _source(options, chosen, mw_constant), options.get("-A", 0.0), "-ROT" in options
    back_azimuth = (azimuth + 180) % 360 if rotate else options.get("-B", 0.0)
    if rotate and options.get("-B", back_azimuth) % 360 != back_azimuth:
        options.warn_unused("-B", "with -ROT")

    def motion(gather: Gather) -> Gather:
        acting = source
        if anisotropic and chosen in _FAULT:
            tensor = source_flags.slip_in(gather.ray.source_medium, source, keep_norm=False)
            acting = replace(source, moment_tensor_ned_nm=tensor)
        return gather.for_source(acting, azimuth, back_azimuth, rotate=rotate)

    blocks = read_file96(sys.stdin.buffer, "standard input")
    write_file96(sys.stdout.buffer, (motion(block.gather) for block in blocks))


def _source(options: Options, chosen: str | None, mw_constant: float) -> PointSource:
    """Of a fault, an explosion and a tensor, the one named last; with any force."""
    if chosen is None and options.last(*source_flags.FORCE) is None:
        raise InputError(
            "no source is given; give -S, -D and -R, or -E, a tensor (-XX ...) or a force (-fx ...)"
        )
    for group in (_FAULT, ("-E",), source_flags.TENSOR):
        if chosen not in group:
            options.warn_unused(" ".join(group), f"before {chosen}")
    if chosen in _FAULT:
        angles = (options.get(name, 0.0) for name in _FAULT)
        source = PointSource.double_couple(*angles, moment_nm=source_flags.moment_nm(options, mw_constant))
    elif chosen == "-E":
        source = PointSource.explosion(source_flags.moment_nm(options, mw_constant))
    else:
        options.warn_unused("-M0 -MW", "on a tensor or a force")
        source = PointSource(source_flags.tensor_nm(options))
    return replace(source, force_ned_n=source_flags.force_n(options))
