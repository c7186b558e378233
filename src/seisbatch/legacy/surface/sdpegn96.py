"""sdpegn96 and tdpegn96: a picture and listings of velocities, attenuation and amplitudes."""

from collections.abc import Callable

import numpy as np

from seisbatch.arrays import Floats
from seisbatch.errors import InputError
from seisbatch.formats.dispersion_listings import modes_asc, modes_txt
from seisbatch.formats.surf96 import surf96_text
from seisbatch.legacy import pages
from seisbatch.legacy.flags import Flag, Options
from seisbatch.legacy.surface.names import WAVE_FLAGS, Files, chosen_wave, model_listing
from seisbatch.plots.dispersion import LABELS, draw_curves
from seisbatch.surface.observations import QUANTITIES
from seisbatch.surface.waves import Modes

_CURVE_FLAGS = (
    Flag("-C", "plot the phase velocity (default)"),
    Flag("-U", "the group velocity"),
    Flag("-G", "the attenuation γ"),
    Flag("-A0", "the amplitude factor A"),
    Flag("-Ac", "A √c"),
    Flag("-E", "the ellipticity UR/UZ of Rayleigh waves"),
    Flag("-ZR", "its inverse"),
)
FLAGS = (
    *WAVE_FLAGS,
    *_CURVE_FLAGS,
    Flag("-M", "plot this mode alone, with 0 for the fundamental", int),
    Flag("-ASC", "list all in columns"),
    Flag("-TXT", "list all in a block for each mode"),
    Flag("-S", "list all in SURF96, as a .dsp file"),
    Flag("-V", "list the model"),
    *pages.OBSERVATION_FLAGS,
    *pages.ABSCISSA_FLAGS,
    *pages.FRAME_FLAGS,
    *pages.LINE_FLAGS,
    Flag("-TICONLY", "put no numbers on the Y axis"),
    Flag("-ONLYKM", "label it with the unit alone"),
    Flag(
        "-LAT -AG", "", refusal="laterally varying and acoustic-gravity modes are not offered; leave this out"
    ),
)


def main(options: Options) -> None:
    files = Files.of(options, chosen_wave(options))
    handover, wave, name = files.read_eigenfunctions(), files.wave, files.listing("?EGN")
    modes, periods = handover.described, handover.periods_s
    letter = (options.last(*(flag.names for flag in _CURVE_FLAGS)) or "-C")[1:]
    if wave == "love" and letter in ("E", "ZR"):
        raise InputError(f"-{letter} is the ellipticity of Rayleigh waves; give -R")
    values, label = _curve(modes, letter)
    if options.get("-M", -1) >= 0:
        values = np.where(np.arange(len(values))[:, None] == options["-M"], values, np.nan)

    (panel,) = pages.new_frames(options)
    draw_curves(
        panel, periods if pages.by_period(options) else 1 / periods, values, **pages.line_style(options)
    )
    if letter in QUANTITIES:
        pages.draw_observed(panel, options, wave, QUANTITIES[letter])
    else:
        options.warn_unused("-D -DE", f"with -{letter}, which SURF96 does not hold")
    label = label.rpartition("(")[2].rstrip(")") if "-ONLYKM" in options else label
    pages.finish_curves(panel, options, f"{wave.title()}: {handover.model.name}", label)
    if "-TICONLY" in options:
        panel.set_ylabel("")
        panel.tick_params(labelleft=False)

    writers: dict[str, tuple[str, Callable[[], str]]] = {
        "-ASC": ("ASC", lambda: modes_asc(wave, periods, modes, anisotropic=files.letter == "t")),
        "-TXT": ("TXT", lambda: modes_txt(wave, periods, modes)),
        "-S": ("dsp", lambda: surf96_text(wave, periods, modes)),
    }
    listings = {f"{name}.{ending}": write() for flag, (ending, write) in writers.items() if flag in options}
    pages.publish([panel], name + letter.upper(), listings)
    if "-V" in options:
        print(model_listing(handover.model))


def _curve(modes: Modes, letter: str) -> tuple[Floats, str]:
    if letter in QUANTITIES:
        return getattr(modes, QUANTITIES[letter]), LABELS[QUANTITIES[letter]]
    return {
        "A0": (modes.amplitude, "amplitude factor A"),
        "Ac": (modes.amplitude * np.sqrt(modes.phase_velocity), "A √c"),
        "E": (modes.ellipticity, LABELS["ellipticity"]),
        "ZR": (1 / modes.ellipticity, "UZ/UR"),
    }[letter]
