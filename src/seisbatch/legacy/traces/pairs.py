"""What the deconvolutions share: a numerator and a denominator that fit each other."""

import logging
import math
from pathlib import Path
from typing import NamedTuple

from seisbatch.errors import InputError
from seisbatch.formats.sac import SacFile, read_sac
from seisbatch.legacy.flags import Flag, Options

log = logging.getLogger(__name__)

SAC_PAIR_FLAGS = (
    Flag("-FN -fn", "the numerator's SAC file (required)", str),
    Flag("-FD -fd", "the denominator's (required)", str),
)


class Window(NamedTuple):
    """A trace's sampling, and its name in messages. `start_s` counts from any time that the pair shares."""

    name: str
    dt_s: float
    npts: int
    start_s: float


def pair_names(options: Options) -> tuple[str, str]:
    return options.required("-FN", "the numerator"), options.required("-FD", "the denominator")


def read_sac_pair(options: Options) -> tuple[SacFile, SacFile]:
    names = pair_names(options)
    numerator, denominator = (read_sac(Path(name)) for name in names)
    above, below = (
        Window(name, sac.number("delta"), len(sac.samples), sac.reference_s() + sac.number("b"))
        for name, sac in zip(names, (numerator, denominator), strict=True)
    )
    for remark in mismatches(above, below):
        log.warning("%s", remark)
    return numerator, denominator


def mismatches(above: Window, below: Window) -> list[str]:
    """What a user should know of two windows. Different sampling intervals are an error."""
    if not math.isclose(above.dt_s, below.dt_s, rel_tol=1e-4):
        raise InputError(
            f"{above.name} has a step of {above.dt_s:g} s, and {below.name} of {below.dt_s:g} s; resample one"
        )
    remarks = []
    if below.npts > above.npts:
        remarks.append(f"{below.name} is cut to the {above.npts} samples of {above.name}")
    if abs(offset := above.start_s - below.start_s) > above.dt_s / 2:
        remarks.append(
            f"{above.name} starts {offset:+g} s from {below.name}; lags count from each first sample"
        )
    return remarks
