"""What spulse96 and spulse96strain share: from the eigenfunction files to sums of modes in time."""

import logging
import sys
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from seisbatch.arrays import Floats
from seisbatch.earth.flattening import flatten
from seisbatch.earth.headers import arrival_times
from seisbatch.earth.layered import COLUMNS, TI_COLUMNS, LayeredModel
from seisbatch.errors import InputError
from seisbatch.formats.modal_distances import DistanceRow, read_distance_rows
from seisbatch.formats.surface_handover import Handover
from seisbatch.legacy.flags import Flag, Options
from seisbatch.legacy.surface.names import Files
from seisbatch.surface.excitation import Terms, excite
from seisbatch.surface.stack import WAVES, Wave
from seisbatch.surface.waves import mapped

SUM_FLAGS = (
    Flag("-d", "the distance file, with rows of DIST DT NPTS T0 VRED (required)", str),
    Flag("-v", "say on standard error how many modes are summed"),
    Flag("-FUND", "the fundamental modes alone"),
    Flag("-HIGH", "the higher modes alone"),
    Flag("-M", "this mode alone, with 0 for the fundamental", int),
    Flag("-2", "compute twice the length and keep half, so that less wraps round"),
    Flag("-LOCK", "the half-space only locks the modes in, and gives no first arrival"),
    Flag("-LAT", "", refusal="slat2d96's laterally varying modes are not offered; leave this out"),
)

_VALUES_AT_A_TIME = 2_000_000

log = logging.getLogger(__name__)


def read_inputs(options: Options) -> tuple[list[DistanceRow], dict[Wave, Handover]]:
    rows = read_distance_rows(Path(options.required("-d", "the distance file")))
    handovers = _read_handovers(options)
    flatten(next(iter(handovers.values())).model).spreading(np.array([row.distance_km for row in rows]))
    return rows, handovers


def _read_handovers(options: Options) -> dict[Wave, Handover]:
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


def chosen_terms(options: Options, wave: Wave, handover: Handover, functions: tuple[str, ...]) -> Terms:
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


def convolved(
    options: Options,
    handover: Handover,
    terms: Sequence[Terms],
    functions: tuple[str, ...],
    rows: list[DistanceRow],
    source: Floats,
) -> Iterator[tuple[DistanceRow, Floats]]:
    """For rows with one sampling: [source, receiver, function, time], with as many samples as `source`."""
    dt, npts = rows[0].window[0], len(source)
    length = npts * (1 + ("-2" in options))
    periods = length * dt / np.arange(1, length // 2 + 1)
    if periods[-1] < 0.999 * handover.periods_s[0] or periods[0] > 1.001 * handover.periods_s[-1]:
        log.warning(
            "the traces need periods of %g to %g s, and lack those beyond the %g to %g s that were computed",
            *periods[[-1, 0]],
            *handover.periods_s[[0, -1]],
        )
    omega, waves = 2 * np.pi / periods, [_resampled(each, handover.periods_s, periods) for each in terms]
    order = [sum((each.functions for each in waves), ()).index(name) for name in functions]
    size = sum(each.slowness.size + each.strengths[..., :1].size for each in waves)
    step, pulse = max(_VALUES_AT_A_TIME // max(size, 1), 1), np.fft.rfft(source, length)[1:]
    for first in range(0, len(rows), step):
        distances = np.array([row.distance_km for row in rows[first : first + step]])
        spectra = np.concatenate([each.spectra(omega, distances, plane=True) for each in waves], axis=3)[
            ..., order, :
        ]
        for place, spreading in enumerate(flatten(handover.model).spreading(distances)):
            row = rows[first + place]
            shifted = spectra[:, :, place] * (spreading * pulse * np.exp(1j * omega * row.start_s))
            yield row, np.fft.irfft(np.insert(shifted, 0, 0, axis=-1), length)[..., :npts]


def first_arrivals(
    options: Options, model: LayeredModel, source_km: float, receiver_km: float, distances_km: Floats
) -> Floats:
    """[distance, 3]: of P, SV and SH."""
    stack = flatten(_unlocked(model) if "-LOCK" in options else model)
    source, receiver = stack.depths(np.array([source_km, receiver_km]))
    return arrival_times(stack, source, receiver, distances_km)


def _unlocked(model: LayeredModel) -> LayeredModel:
    """Without its last layer."""
    names, kept = COLUMNS + TI_COLUMNS * (not model.isotropic), max(len(model) - 1, 1)
    return LayeredModel(**{name: getattr(model, name)[:kept] for name in names}, spherical=model.spherical)
