"""What ffilt96, sacfilt and sacevalr share: their flags, and the way from one SAC file to the next."""

from pathlib import Path

import numpy as np

from seisbatch.arrays import Floats
from seisbatch.files import writing
from seisbatch.formats.sac import SacFile, read_sac
from seisbatch.legacy.flags import Flag, Options, blamed_on
from seisbatch.waveforms.filters import padded_length, tapered
from seisbatch.waveforms.transfer import Transfer, apply_response, remove_response

TAPER_PERCENT = 5.0

RESPONSE_FLAGS = (
    Flag("-A", "apply the response (default)"),
    Flag("-R", "remove it"),
    Flag("-DEMEAN -DE", "first subtract the mean"),
    Flag("-TAPER -TA", f"then taper {TAPER_PERCENT:g} % of each end"),
)
POLE_ZERO_FLAG = Flag("-PZ", "the SAC pole-zero file (required)", str)
SAC_FLAGS = (
    Flag("-SACIN -SACI", "the SAC file to read (required)", str),
    Flag("-SACOUT -SACO", "the one to write, which may be the same (required)", str),
    *RESPONSE_FLAGS,
    Flag(
        "-FREQLIMITS -FREQ -FR -freqlimits",
        "with -R, keep all between the inner two frequencies, and nothing beyond the outer two",
        float,
        arity=4,
    ),
)


def removes(options: Options, its_flags: str) -> bool:
    """Whether the response is to be removed. If not, `its_flags` have no effect."""
    if options.last("-A", "-R") != "-R":
        options.warn_unused(its_flags, "without -R")
    return options.last("-A", "-R") == "-R"


def prepared(samples: Floats, options: Options, percent: float = TAPER_PERCENT) -> Floats:
    samples = samples - samples.mean(axis=-1, keepdims=True) if "-DEMEAN" in options else samples
    return tapered(samples, percent) if "-TAPER" in options else samples


def sac_input(options: Options) -> SacFile:
    options.required("-SACOUT", "the file to write")
    return read_sac(Path(options.required("-SACIN", "the file to read")))


def filter_sac(sac: SacFile, response: Transfer, response_name: str, options: Options) -> None:
    samples, dt, band = prepared(sac.samples, options), sac.number("delta"), options.get("-FREQLIMITS")
    with blamed_on(band_hz="-FREQLIMITS", response=response_name, dt_s="DELTA"):
        if removes(options, "-FREQLIMITS"):
            content = sac.rewritten(
                remove_response(samples, dt, response, band_hz=band), **_periods(sac, band)
            )
        else:
            content = sac.rewritten(apply_response(samples, dt, response))
    with writing(Path(options["-SACOUT"])) as stream:
        stream.write(content)


def _periods(sac: SacFile, band: tuple[float, ...] | None) -> dict[str, float | str]:
    """The periods to trust, for programs that measure dispersion. An earlier range narrows them."""
    dt = sac.number("delta")
    least, most = (1 / band[2], 1 / band[1]) if band else (2 * dt, padded_length(len(sac.samples)) * dt)
    if sac.header.text("kuser1") == "PER_MIN" and sac.number("user2") > 0:
        least, most = np.fmax(least, sac.number("user1")), min(most, sac.number("user2"))
    return {"user1": least, "user2": most, "kuser1": "PER_MIN", "kuser2": "PER_MAX"}
