"""sdprad96: the radiation pattern of one mode, with observed amplitudes."""

import logging
from dataclasses import replace
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from seisbatch.arrays import Floats
from seisbatch.errors import InputError
from seisbatch.formats.fortran import g_format
from seisbatch.formats.surf96 import read_mft96
from seisbatch.formats.surface_handover import Handover
from seisbatch.legacy import pages, source_flags
from seisbatch.legacy.flags import Flag, Options
from seisbatch.legacy.surface.names import WAVE_FLAGS, Files, chosen_wave
from seisbatch.plots.dispersion import draw_pattern
from seisbatch.surface.observations import SpectralAmplitude
from seisbatch.surface.radiation import AZIMUTHS, Pattern, radiation_pattern
from seisbatch.surface.stack import Wave
from seisbatch.waveforms import focal
from seisbatch.waveforms.mechanisms import UNIT_MOMENT_NM, PointSource

_FAULT = ("-STK", "-DIP", "-RAKE")
_MW_CONSTANT = 16.05

FLAGS = (
    *WAVE_FLAGS,
    Flag("-PER", "the period in s (default 20), which must be among those computed", float),
    Flag("-M", "the mode (default 0)", int),
    Flag("-HS", "the source's depth in km (default 0)", float),
    Flag("-DIST", "the distance in km to which amplitudes refer (default 1000)", float),
    Flag("-STK -S", "strike in degrees", float),
    Flag("-DIP -D", "dip", float),
    Flag("-RAKE", "rake", float),
    Flag("-E", "an explosion"),
    Flag("-CRACK -crack", "a crack that dips by -DIP towards -STK, and opens if -RAKE is above 0"),
    *source_flags.listed(_MW_CONSTANT),
    Flag("-O", "observed amplitudes, in MFT96", str),
    Flag("-DMIN", "leave out those nearer than this, in km", float),
    Flag("-DMAX", "or farther than this", float),
    Flag("-A", "draw the observations of every period"),
    Flag("-X0", "the centre of the plot, in inches (default 1.5)", float),
    Flag("-Y0", "(default 1.75)", float),
    Flag("-PATH", "the folder of the .der file", str),
    Flag("-V", "list the amplitude at each degree, in cm s"),
)

_SAME_PERIOD = 1e-3

log = logging.getLogger(__name__)


def main(options: Options) -> None:
    files = Files.of(options, chosen_wave(options, default="-R"))
    handover = files.read_eigenfunctions(by_layer=True, folder=Path(options.get("-PATH", "")))
    mode, place = _chosen_mode(options, handover)
    period, distance = handover.periods_s[place], options.positive("-DIST", 1000.0)
    source, description = _source(options)

    def amplitudes(azimuths: Floats) -> Floats:
        setting = handover.model, files.wave, period, handover.speeds[mode, place]
        return radiation_pattern(*setting, source, options.get("-HS", 0.0), distance, azimuths)

    observed = _observed(options, files.wave, mode, period)
    ranges, azimuths, measured = np.reshape([point[4:7] for point in observed], (-1, 3)).T
    reduced = (
        measured * np.exp(handover.described.attenuation[mode, place] * ranges) * np.sqrt(ranges / distance)
    )
    pattern = Pattern(
        f"{files.wave.title()} {mode}, {period:.4g} s", amplitudes(AZIMUTHS), (azimuths, reduced)
    )

    x, y = pages.inches(options, "-X0", 1.5), pages.inches(options, "-Y0", 1.75)
    width, height = x + 1.5, y + 1.75
    frame = ((x - 1) / width, (y - 1) / height, 2 / width, 2 / height)
    panel = Figure(figsize=(width, height)).add_axes(frame, projection="polar")
    draw_pattern(panel, pattern)
    name = files.listing("RAD?")
    pages.publish([panel], name, {f"{name}.TXT": _comparison(observed, reduced, amplitudes(azimuths))})
    print(" Moments are in multiples of 1+E20 dyne-cm", *description, sep="\n")
    if "-V" in options:
        print(f" Theoretical radiation pattern for period{_real(period)}  (sec) and mode {mode:12d}")
        print(
            "\n".join(
                f"{_real(a)}{value:17.8E}" for a, value in zip(AZIMUTHS, pattern.amplitudes, strict=True)
            )
        )


def _real(value: float) -> str:
    return g_format(value, 17, 9)


def _chosen_mode(options: Options, handover: Handover) -> tuple[int, int]:
    period, mode, periods = options.positive("-PER", 20.0), options.get("-M", 0), handover.periods_s
    place = int(np.argmin(abs(periods - period)))
    if abs(periods[place] / period - 1) > _SAME_PERIOD:
        raise InputError(f"-PER {period:g} was not computed; the nearest period is {periods[place]:g} s")
    if not 0 <= mode < (count := np.isfinite(handover.speeds[:, place]).sum()):
        raise InputError(
            f"-M {mode}: there are {count} modes at {period:g} s, which count from 0; choose one"
        )
    return mode, place


def _source(options: Options) -> tuple[PointSource, list[str]]:
    """Of a fault, an explosion and a tensor, the one named last; and the lines that describe it."""
    chosen = "-CRACK" if "-CRACK" in options else options.last(*_FAULT, "-E", *source_flags.TENSOR)
    if chosen is None and options.last(*source_flags.FORCE) is None:
        raise InputError(
            "no source is given; give -STK, -DIP and -RAKE, or -E, a tensor (-XX) or a force (-FX)"
        )
    for group in ((*_FAULT, "-CRACK"), ("-E",), source_flags.TENSOR):
        if chosen not in group:
            options.warn_unused(" ".join(group), f"beside {chosen}")
    moment = source_flags.moment_nm(options, _MW_CONSTANT)
    (strike, dip, rake), size = (options.get(flag, 0.0) for flag in _FAULT), _real(moment / UNIT_MOMENT_NM)
    if chosen in _FAULT:
        source = PointSource.double_couple(strike, dip, rake, moment_nm=moment)
        lines = [
            f" Earthquake: mom={size}",
            f" Dip ={_real(dip)}",
            f" Stk ={_real(strike)}",
            f" Rake={_real(rake)}",
        ]
    elif chosen == "-E":
        source, lines = PointSource.explosion(moment), [f" Explosion: mom={size}"]
    else:
        if chosen == "-CRACK":
            tensor = _crack(strike, dip) * (moment if rake > 0 else -moment)
        else:
            options.warn_unused("-M0 -MW", "on a tensor or a force")
            tensor = np.array(source_flags.tensor_nm(options))
        source = PointSource(tuple(tensor))
        named = sorted(zip(source_flags.TENSOR, tensor / UNIT_MOMENT_NM, strict=True))
        lines = [f" M{flag[1:].lower()} ={_real(value)}" for flag, value in named]
    return replace(source, force_ned_n=source_flags.force_n(options)), lines


def _crack(direction: float, dip: float) -> Floats:
    """I + 2 n nᵀ, that of a Poisson solid, with CPS's normal n."""
    direction, dip = np.radians([direction, dip])
    normal = np.array([np.sin(dip) * np.cos(direction), np.sin(dip) * np.sin(direction), np.cos(dip)])
    return (np.eye(3) + 2 * np.outer(normal, normal))[focal.ROWS, focal.COLUMNS]


def _observed(options: Options, wave: Wave, mode: int, period_s: float) -> list[SpectralAmplitude]:
    if "-O" not in options:
        options.warn_unused("-DMIN -DMAX -A", "without -O")
        return []
    if not Path(options["-O"]).exists():
        log.warning("%s does not exist, so the pattern is drawn alone", options["-O"])
        return []
    return [
        point
        for point in read_mft96(Path(options["-O"]))
        if (point.wave, point.mode) == (wave, mode)
        and options.get("-DMIN", 0) <= point.distance_km <= options.get("-DMAX", np.inf)
        and ("-A" in options or abs(point.period_s / period_s - 1) <= _SAME_PERIOD)
    ]


def _comparison(observed: list[SpectralAmplitude], reduced: Floats, predicted: Floats) -> str:
    """A row for each observation, and the factor on the moment that would fit them best."""
    lines = [
        f"{'STATION':<9}"
        + "".join(f"{h:>13}" for h in ("PERIOD", "U", "DIST", "AZ", "OBSERVED", "REDUCED", "PREDICTED"))
    ]
    for point, *values in zip(observed, reduced, predicted, strict=True):
        lines.append(
            f"{point.station or '-':<9}" + "".join(f"{value:13.5g}" for value in (*point[2:7], *values))
        )
    if reduced @ predicted > 0:
        fit = reduced @ predicted / np.linalg.norm(reduced) / np.linalg.norm(predicted)
        lines.append(f" MOM_RAT {reduced @ predicted / (predicted @ predicted):.6g} R= {fit:.6g}")
    return "\n".join(lines) + "\n"
