"""spulse96 and tpulse96: from the eigenfunctions to file96 traces on standard output."""

import logging
import sys
from collections.abc import Iterator, Mapping
from itertools import groupby
from pathlib import Path

import numpy as np

from seisbatch.arrays import Floats
from seisbatch.earth.flattening import flatten
from seisbatch.earth.headers import arrival_times
from seisbatch.earth.layered import COLUMNS, TI_COLUMNS, LayeredModel
from seisbatch.errors import InputError
from seisbatch.formats.file96 import GREEN_SLOTS, write_file96
from seisbatch.formats.lists import power_of_two
from seisbatch.formats.modal_distances import DistanceRow, read_distance_rows
from seisbatch.formats.surface_handover import Handover
from seisbatch.legacy.flags import Flag, Options
from seisbatch.legacy.pulse_flags import PULSE_FLAGS, PulseChoice, choose_pulse
from seisbatch.legacy.surface.names import Files
from seisbatch.surface.excitation import Terms, excite, wave_of
from seisbatch.surface.stack import WAVES, Wave
from seisbatch.surface.waves import mapped
from seisbatch.waveforms.gather import Gather, Moment, Ray, oriented_trace

FLAGS = (
    Flag("-d", "the distance file, with rows of DIST DT NPTS T0 VRED (required)", str),
    *PULSE_FLAGS,
    Flag("-v", "say on standard error how many modes are summed"),
    Flag("-ALL", "all Green's functions (default)"),
    Flag("-EQEX -EQ", "those of earthquakes and explosions"),
    Flag("-EXF -EX", "those of explosions and forces"),
    Flag("-FUND", "the fundamental modes alone"),
    Flag("-HIGH", "the higher modes alone"),
    Flag("-M", "this mode alone, with 0 for the fundamental", int),
    Flag("-2", "compute twice the length and keep half, so that less wraps round"),
    Flag("-LOCK", "the half-space only locks the modes in, and gives no first arrival"),
    Flag("-LAT", "", refusal="slat2d96's laterally varying modes are not offered; leave this out"),
)

_SOURCES = {"-ALL": "DD DS SS EX VF HF", "-EQEX": "DD DS SS EX", "-EXF": "EX VF HF"}
_VALUES_AT_A_TIME = 2_000_000

log = logging.getLogger(__name__)


def main(options: Options) -> None:
    rows, handovers = read_distance_rows(Path(options.required("-d", "the distance file"))), _read(options)
    first = next(iter(handovers.values()))
    flatten(first.model).spreading(np.array([row.distance_km for row in rows]))
    functions = _functions(options, handovers, first)
    terms = {wave: _terms(options, wave, handover, functions) for wave, handover in handovers.items()}
    windows = {row.window: power_of_two(row.window[1]) for row in rows}
    pulses = {window: _pulse(options, window[0], npts) for window, npts in windows.items()}
    for window, run in groupby(rows, lambda row: row.window):
        write_file96(sys.stdout.buffer, _gathers(options, first, terms, functions, list(run), pulses[window]))


def _pulse(options: Options, dt_s: float, npts: int) -> PulseChoice:
    """The shortest triangle has one sample. As in CPS, it shares its area with the next."""
    pulse = choose_pulse(options, dt_s, npts)
    if options.last("-t", "-p", "-o", "-i", "-F") == "-t" and options.get("-l", 1) == 1 and dt_s < 1:
        return pulse._replace(rate=dt_s * pulse.rate + (1 - dt_s) * np.roll(pulse.rate, 1))
    return pulse


def _read(options: Options) -> dict[Wave, Handover]:
    files = [Files.of(options, wave) for wave in WAVES]
    found = {each.wave: each.read_eigenfunctions() for each in files if each.eigenfunctions().exists()}
    love, rayleigh = (each.eigenfunctions() for each in files)
    if not found:
        raise InputError(
            f"neither {love} nor {rayleigh} exists; run {love.stem} or {rayleigh.stem} here first"
        )
    settings = [
        [
            each.frequencies_hz,
            each.source_depths_km,
            each.depths_km,
            *(getattr(each.model, c) for c in COLUMNS),
        ]
        for each in found.values()
    ]
    if not all(map(np.array_equal, settings[0], settings[-1])):
        raise InputError(
            f"{love} and {rayleigh} differ in their model, frequencies or depths; "
            "compute both again, or remove the one that an earlier run left"
        )
    return found


def _functions(options: Options, waves: Mapping[Wave, Handover], handover: Handover) -> tuple[str, ...]:
    """All that some pair of depths has. As in CPS, a receiver in a fluid has all six of the pressure."""
    sources = _SOURCES[options.last(*_SOURCES) or "-ALL"].split()
    in_fluid = not handover.model.media_at(handover.receiver_depths_km)[:, 3].all()
    return tuple(
        name
        for name in GREEN_SLOTS
        if wave_of(name) in waves and (in_fluid if name[0] == "P" else name[1:] in sources)
    )


def _terms(options: Options, wave: Wave, handover: Handover, functions: tuple[str, ...]) -> Terms:
    choice, mode = options.last("-FUND", "-HIGH", "-M"), options.get("-M", 0)
    if mode < 0:
        raise InputError(f"-M {mode} cannot be used; modes count from 0")
    kept = {None: slice(None), "-FUND": slice(1), "-HIGH": slice(1, None), "-M": slice(mode, mode + 1)}[
        choice
    ]
    modes = mapped(handover.described, lambda values: values[kept])
    if not len(modes.phase_velocity):
        log.warning("there is no such %s mode, so its traces are zero", wave.title())
    if "-v" in options:
        print(f" {wave.title()} modes: {len(modes.phase_velocity)}", file=sys.stderr)
    sources = len(handover.source_depths_km)
    return excite(handover.model, wave, handover.omega, modes, handover.depths_km, sources, functions)


def _resampled(terms: Terms, known: Floats, wanted: Floats) -> Terms:
    """At other periods, linearly as in CPS. A mode must exist on both sides, so none does past the ends."""
    place = np.interp(wanted, known, np.arange(len(known)))
    nearest = np.rint(place).astype(int)
    exact = np.isclose(known[nearest], wanted, rtol=1e-6, atol=0)
    before, after = (np.where(exact, nearest, side(place).astype(int)) for side in (np.floor, np.ceil))
    exists = (terms.slowness[before] * terms.slowness[after] > 0) & (exact | (before < after))[:, None]

    def between(values: Floats) -> Floats:
        return (values[before].T + (place - before) * (values[after] - values[before]).T).T

    strengths = between(terms.strengths) * exists[:, None, None, None]
    return Terms(terms.functions, strengths, between(terms.slowness), between(terms.attenuation))


def _gathers(
    options: Options,
    handover: Handover,
    terms: Mapping[Wave, Terms],
    functions: tuple[str, ...],
    rows: list[DistanceRow],
    pulse: PulseChoice,
) -> Iterator[Gather]:
    """For rows with one sampling, by distance, source and then receiver."""
    dt, npts = rows[0].window[0], len(pulse.rate)
    length = npts * (1 + ("-2" in options))
    periods = length * dt / np.arange(1, length // 2 + 1)
    if periods[-1] < 0.999 * handover.periods_s[0] or periods[0] > 1.001 * handover.periods_s[-1]:
        log.warning(
            "the traces need periods of %g to %g s, and lack those beyond the %g to %g s that were computed",
            *periods[[-1, 0]],
            *handover.periods_s[[0, -1]],
        )
    omega, waves = (
        2 * np.pi / periods,
        [_resampled(each, handover.periods_s, periods) for each in terms.values()],
    )
    order = [sum((each.functions for each in waves), ()).index(name) for name in functions]
    size = sum(each.slowness.size + each.strengths[..., :1].size for each in waves)
    step, source = max(_VALUES_AT_A_TIME // max(size, 1), 1), np.fft.rfft(pulse.rate, length)[1:]
    for first in range(0, len(rows), step):
        distances = np.array([row.distance_km for row in rows[first : first + step]])
        spectra = np.concatenate([each.spectra(omega, distances) for each in waves], axis=3)[..., order, :]
        for place, spreading in enumerate(flatten(handover.model).spreading(distances)):
            row = rows[first + place]
            shifted = spectra[:, :, place] * (spreading * source * np.exp(1j * omega * row.start_s))
            velocity = np.fft.irfft(np.insert(shifted, 0, 0, axis=-1), length)[..., :npts]
            for pair in np.ndindex(velocity.shape[:2]):
                yield _gather(
                    options, handover, row, pair, dict(zip(functions, velocity[pair], strict=True)), pulse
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
        if (source_in_fluid and name[1:] != "EX") or (name[0] == "P" and not receiver_in_fluid):
            continue
        order = pulse.source_derivatives + pulse.motion_derivatives * (name[0] != "P")
        samples = _differenced(rate, dt, order - 1)
        traces.append(oriented_trace(name, samples, dt, Moment(second=row.start_s - pulse.advance_s)))
    stack = flatten(_unlocked(model) if "-LOCK" in options else model)
    depths = stack.depths(np.array([source, receiver]))
    (times,) = arrival_times(stack, depths[0], depths[1], np.array([row.distance_km]))
    ray = Ray(row.distance_km, source, receiver, tuple(times), tuple(media[0]))
    return Gather(ray, tuple(traces), pulse.units, model.name, " ".join(["spulse96", *options.words]))


def _unlocked(model: LayeredModel) -> LayeredModel:
    """Without its last layer."""
    names, kept = COLUMNS + TI_COLUMNS * (not model.isotropic), max(len(model) - 1, 1)
    return LayeredModel(**{name: getattr(model, name)[:kept] for name in names}, spherical=model.spherical)


def _differenced(samples: Floats, dt_s: float, order: int) -> Floats:
    """By backward differences, or for −1 by a running sum. As in CPS, each shifts by half a sample."""
    for _ in range(order):
        samples = np.diff(samples, prepend=samples[0]) / dt_s
    return dt_s * np.cumsum(samples) if order < 0 else samples
