"""sprep96 and tprep96: from a model and frequencies to sdisp96.dat."""

from pathlib import Path

import numpy as np

from seisbatch.arrays import Floats
from seisbatch.errors import InputError
from seisbatch.formats.lists import read_distance_file
from seisbatch.formats.model96 import read_model96
from seisbatch.formats.periods import UNITS, read_periods
from seisbatch.formats.sdisp96_dat import MAX_NPTS, Control, Window, write_control
from seisbatch.legacy.flags import Flag, Options
from seisbatch.legacy.surface.names import WAVE_FLAGS, control_path, model_listing
from seisbatch.surface import checks
from seisbatch.surface.stack import WAVES
from seisbatch.waveforms.filters import power_of_two

FLAGS = (
    Flag("-M", "the model96 file (required)", str),
    *WAVE_FLAGS,
    Flag("-NMOD -NMODE -NMODES", "the most modes of each wave (default 1)", int),
    Flag("-HS", "source depth in km (default 0)", float),
    Flag("-HR", "receiver depth in km (default 0)", float),
    Flag("-d", "frequencies for seismograms: those of this file of DIST DT NPTS T0 VRED", str),
    Flag("-NDEC", "with -d, keep the window with this many times fewer samples", int),
    Flag("-DT", "or those of this sampling interval in s (default 1) ...", float),
    Flag("-NPTS", "... and this many samples", int),
    Flag("-PER", "or one period in s", float),
    Flag("-FREQ", "or one frequency in Hz", float),
    Flag("-PARR", "or a file of periods", str),
    Flag("-FARR", "or a file of frequencies", str),
    Flag("-PMIN", "or 40 round periods a decade, from this one ...", float),
    Flag("-PMAX", "... to this", float),
    Flag("-FMIN", "or the same periods, from this frequency ...", float),
    Flag("-FMAX", "... to this", float),
    Flag("-FACL", "fineness of the Love search, for CPS's own sdisp96; ours counts the modes", float),
    Flag("-FACR", "the same for Rayleigh waves", float),
    Flag(
        "-FHS -FHR", "", refusal="the control file holds one depth; give this to the eigenfunction programs"
    ),
)

# In the order in which CPS prefers them.
_SAMPLINGS = ("-FMIN -FMAX", "-PMIN -PMAX", "-PER -FREQ -PARR -FARR", "-DT -NPTS", "-d -NDEC")
_ROUND_PERIODS = np.array([*range(10, 30), *range(30, 50, 2), *range(50, 100, 5)])


def main(options: Options) -> None:
    name = options.required("-M", "the model")
    if name != name.strip() or not name.isprintable() or name.startswith("#"):
        raise InputError(
            f"the name {name!r} cannot stand on a line of {control_path(options)}; rename the model"
        )
    model = read_model96(name).renamed(name)
    waves = tuple(wave for wave, flag in zip(WAVES, ("-L", "-R"), strict=True) if flag in options)
    if not waves:
        raise InputError("no wave is chosen; give -L, -R or both")
    checks.require_stable(model)
    checks.require_some_waves([model], waves, "ask for Rayleigh waves with -R")
    for flag in ("-HS", "-HR"):
        checks.require_below_top(flag, model, np.array([options.get(flag, 0.0)]))
    options.warn_unused("-FACL -FACR", "here: the modes are counted, and none is missed")
    depths = options.get("-HS", 0.0), options.get("-HR", 0.0)
    factors = options.positive("-FACL", 5.0), options.positive("-FACR", 5.0)
    control = Control(name, _sampling(options), waves, *depths, options.positive("-NMOD", 1), factors)
    write_control(control_path(options), control)
    print(model_listing(model))


def _sampling(options: Options) -> Window | Floats:
    given = [group for group in _SAMPLINGS if options.last(*group.split())]
    if not given:
        raise InputError(
            "no frequencies are chosen; give one of -d, -DT with -NPTS, -PER, -FREQ, -PARR and -FARR"
        )
    flag = str(options.last(*given[0].split()))
    options.warn_unused(" ".join(given[1:]), f"beside {flag}")
    if flag in ("-d", "-NDEC", "-DT", "-NPTS"):
        return _window(options, flag)
    noun = "period" if flag.startswith("-P") else "frequency"
    if flag.endswith(("MIN", "MAX")):
        ends = [_value(options, flag[:2] + end, noun) for end in ("MIN", "MAX")]
        return 1 / _round_periods(*sorted(end if noun == "period" else 1 / end for end in ends))
    options.warn_unused(given[0].replace(flag, ""), f"before {flag}")
    values = (
        read_periods(Path(options[flag]), noun) if flag.endswith("ARR") else [_value(options, flag, noun)]
    )
    return np.sort(np.reciprocal(values) if noun == "period" else values)[::-1]


def _value(options: Options, flag: str, noun: str) -> float:
    return checks.checked_period(flag, options.required(flag, "one end of the range"), noun, UNITS[noun])


def _round_periods(shortest: float, longest: float) -> Floats:
    periods = np.outer(10.0 ** np.arange(-10, 9), _ROUND_PERIODS).ravel()
    if not (chosen := periods[(periods >= shortest * (1 - 1e-7)) & (periods <= longest * (1 + 1e-7))]).size:
        raise InputError(
            f"no round period lies from {shortest:g} to {longest:g} s; widen the range, or use -PER"
        )
    return chosen


def _window(options: Options, flag: str) -> Window:
    if flag in ("-DT", "-NPTS"):
        window = Window(options.positive("-DT", 1.0), options.required("-NPTS", "the number of samples"))
    else:
        table = read_distance_file(Path(options.required("-d", "the distance file")))
        decimation = power_of_two(options.positive("-NDEC", 1))
        window = Window(table.dt_s * decimation, table.npts // decimation, from_distances=True)
    if not 2 <= window.npts <= MAX_NPTS:
        raise InputError(f"{flag} gives {window.npts} samples; there must be 2 to {MAX_NPTS:,}")
    checks.checked_period(flag, window.dt_s, "sampling interval")
    return window
