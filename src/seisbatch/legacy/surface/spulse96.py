"""spulse96 and tpulse96: from the eigenfunctions to file96 traces on standard output."""

import sys
from collections.abc import Mapping
from itertools import groupby

import numpy as np

from seisbatch.arrays import Floats
from seisbatch.formats.file96 import GREEN_SLOTS, write_file96
from seisbatch.formats.modal_distances import DistanceRow
from seisbatch.formats.surface_handover import Handover
from seisbatch.legacy.flags import Flag, Options
from seisbatch.legacy.pulse_flags import PULSE_FLAGS, PulseChoice, choose_pulse
from seisbatch.legacy.surface.sums import SUM_FLAGS, chosen_terms, convolved, first_arrivals, read_inputs
from seisbatch.surface.excitation import wave_of
from seisbatch.surface.stack import Wave
from seisbatch.waveforms.filters import differenced, power_of_two
from seisbatch.waveforms.gather import Gather, Ray, oriented_trace
from seisbatch.waveforms.instants import Instant
from seisbatch.waveforms.mechanisms import exists

FLAGS = (
    *SUM_FLAGS,
    *PULSE_FLAGS,
    Flag("-ALL", "all Green's functions (default)"),
    Flag("-EQEX -EQ", "those of earthquakes and explosions"),
    Flag("-EXF -EX", "those of explosions and forces"),
)

_SOURCES = {"-ALL": "DD DS SS EX VF HF", "-EQEX": "DD DS SS EX", "-EXF": "EX VF HF"}


def main(options: Options) -> None:
    rows, handovers = read_inputs(options)
    first = next(iter(handovers.values()))
    functions = _functions(options, handovers, first)
    terms = [chosen_terms(options, wave, handover, functions) for wave, handover in handovers.items()]
    windows = {row.window: power_of_two(row.window[1]) for row in rows}
    pulses = {window: _pulse(options, window[0], npts) for window, npts in windows.items()}
    for window, run in groupby(rows, lambda row: row.window):
        pulse = pulses[window]
        gathers = (
            _gather(options, first, row, pair, dict(zip(functions, traces[pair], strict=True)), pulse)
            for row, traces in convolved(options, first, terms, functions, list(run), pulse.rate)
            for pair in np.ndindex(traces.shape[:2])
        )
        write_file96(sys.stdout.buffer, gathers)


def _pulse(options: Options, dt_s: float, npts: int) -> PulseChoice:
    """The shortest triangle has one sample. As in CPS, it shares its area with the next."""
    pulse = choose_pulse(options, dt_s, npts)
    if options.last("-t", "-p", "-o", "-i", "-F") == "-t" and options.get("-l", 1) == 1 and dt_s < 1:
        return pulse._replace(rate=dt_s * pulse.rate + (1 - dt_s) * np.roll(pulse.rate, 1))
    return pulse


def _functions(options: Options, waves: Mapping[Wave, Handover], handover: Handover) -> tuple[str, ...]:
    """All that some pair of depths has. As in CPS, a receiver in a fluid has all six of the pressure."""
    sources = _SOURCES[options.last(*_SOURCES) or "-ALL"].split()
    in_fluid = not handover.model.media_at(handover.receiver_depths_km)[:, 3].all()
    return tuple(
        name
        for name in GREEN_SLOTS
        if wave_of(name) in waves and (in_fluid if name[0] == "P" else name[1:] in sources)
    )


def _gather(
    options: Options,
    handover: Handover,
    row: DistanceRow,
    pair: tuple[int, ...],
    rates: Mapping[str, Floats],
    pulse: PulseChoice,
) -> Gather:
    """`rates` are the time derivatives of the functions, for a step source."""
    model, dt = handover.model, row.window[0]
    source, receiver = handover.source_depths_km[pair[0]], handover.receiver_depths_km[pair[1]]
    media = model.media_at(np.array([source, receiver]))
    source_in_fluid, receiver_in_fluid = media[:, 3] == 0
    traces = []
    for name, rate in rates.items():
        if not exists(name, source_in_fluid, receiver_in_fluid):
            continue
        order = pulse.source_derivatives + pulse.motion_derivatives * (name[0] != "P")
        samples = differenced(rate, dt, order - 1)
        traces.append(oriented_trace(name, samples, dt, Instant(second=row.start_s - pulse.advance_s)))
    (times,) = first_arrivals(options, model, source, receiver, np.array([row.distance_km]))
    ray = Ray(row.distance_km, source, receiver, tuple(times), tuple(media[0]))
    return Gather(ray, tuple(traces), pulse.units, model.name, " ".join(["spulse96", *options.words]))
