"""The flags with which CPS's pulse programs choose a source time function and a quantity."""

from pathlib import Path
from typing import NamedTuple

from seisbatch.arrays import Floats
from seisbatch.errors import FieldError, InputError
from seisbatch.formats.lists import read_pulse_file
from seisbatch.legacy.flags import Flag, Options
from seisbatch.waveforms.library import FILE96_UNITS
from seisbatch.waveforms.pulses import Pulse

PULSE_FLAGS = (
    Flag("-t", "a triangle of base 2 L dt"),
    Flag("-p", "a parabolic pulse of base 4 L dt"),
    Flag("-l", "L, for -t and -p (default 1)", int),
    Flag("-o", "Ohnaka's pulse, a² t exp(−a t)"),
    Flag("-a", "a in 1/s, for -o (default 1)", float),
    Flag("-i", "an impulse"),
    Flag("-F", "a file of NP DT, then NP samples", str),
    Flag("-m", "multiply the traces by this", float),
    Flag("-Z -z", "count time from the middle of the pulse"),
    Flag("-STEP", "the pulse is the rate of the source, which is a step (default)"),
    Flag("-IMP", "the pulse is the source itself"),
    Flag("-D", "displacement"),
    Flag("-V -v", "velocity (default)"),
    Flag("-A", "acceleration"),
    Flag("-OD", "label the traces as displacement, whatever they are"),
    Flag("-OV", "label them as velocity"),
    Flag("-OA", "label them as acceleration"),
)

_QUANTITIES = ("-D", "-V", "-A")


class PulseChoice(NamedTuple):
    rate: Floats
    advance_s: float
    source_derivatives: int  # 1 for an impulsive source, 0 for a step
    motion_derivatives: int  # 0 for displacement
    units: str


def choose_pulse(options: Options, dt_s: float, npts: int) -> PulseChoice:
    shape = options.last("-t", "-p", "-o", "-i", "-F")
    if shape is None:
        raise InputError("no pulse is chosen; give one of -t, -p, -o, -i and -F")
    unused = {"-t": "-a", "-p": "-a", "-o": "-l -Z", "-i": "-l -a -Z", "-F": "-l -a"}
    options.warn_unused(unused[shape], f"with {shape}")
    centred = "-Z" in options
    if shape == "-t":
        pulse = Pulse("triangle", 2 * options.positive("-l", 1) * dt_s, centred=centred)
    elif shape == "-p":
        pulse = Pulse("parabolic", 4 * options.positive("-l", 1) * dt_s, centred=centred)
    elif shape == "-o":
        pulse = Pulse("ohnaka", 1 / options.positive("-a", 1))
    elif shape == "-i":
        pulse = Pulse("impulse")
    else:
        pulse = Pulse("samples", samples=read_pulse_file(Path(options["-F"]), dt_s), centred=centred)
    try:
        rate = options.get("-m", 1) * pulse.sample(dt_s, npts, unit_area=False)
    except FieldError as error:
        raise InputError(f"{shape}: {error.problem}") from None
    quantity = options.last(*_QUANTITIES) or "-V"
    label = "-" + (options.last("-OD", "-OV", "-OA") or quantity)[-1]
    return PulseChoice(
        rate,
        pulse.advance_s(dt_s),
        int(options.last("-STEP", "-IMP") == "-IMP"),
        _QUANTITIES.index(quantity),
        FILE96_UNITS[_QUANTITIES.index(label)],
    )
