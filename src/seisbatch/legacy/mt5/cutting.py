"""From a station's components to the P or SH wave that an .INV holds."""

import logging
import math
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from seisbatch.arrays import Floats
from seisbatch.errors import InputError
from seisbatch.formats.mt5.case import high_pass, instrument_of
from seisbatch.formats.mt5.data_types import DATA_TYPES, WWSSN_15_100
from seisbatch.formats.mt5.dig import Seismogram
from seisbatch.formats.mt5.event_line import Event
from seisbatch.formats.mt5.inv import Waveform
from seisbatch.machine import require_memory
from seisbatch.source.records import BodyWave
from seisbatch.waveforms.instruments import PolesZeros, time_derivatives

_SIMULATED = {
    "instrument": WWSSN_15_100,
    "magnification": 1500,
    "response": None,
    "response_file": "",
    "derivatives": 0,
}
_LEAST_PROJECTION = math.cos(math.radians(20))  # of a lone horizontal on the transverse direction

log = logging.getLogger(__name__)


class UnusableError(InputError):
    """These components give no wave; others may."""


class Choices(NamedTuple):
    """In s. What is None is chosen by the type of data."""

    kept_s: float | None = None
    lead_s: float | None = None
    dt_s: float | None = None
    high_pass_s: float = 0.0
    simulate: bool = False


def cut(
    blank: Waveform,
    parts: Sequence[Seismogram],
    event: Event,
    back_azimuth: float,
    onset_s: float,
    choices: Choices,
) -> Waveform:
    """Fill `blank`, whose `arrival_s` is the predicted travel time. `onset_s` is that, or a picked one."""
    kind, digital = DATA_TYPES[blank.type_number], parts[0].response is not None
    dt = parts[0].dt_s if digital else choices.dt_s or kind.paper_dt_s
    spans = [_times_s(part, event) - onset_s for part in parts]
    first, last = max(times[0] for times in spans), min(times[-1] for times in spans)
    if not first <= 0 <= last - 2 * dt:
        held = f"hold {first + onset_s:.1f} to {last + onset_s:.1f} s" if first < last else "do not overlap"
        raise UnusableError(
            f"it is due {onset_s:.1f} s after the origin time, and the records {held}; check their times"
        )
    require_memory(200 * (last - first) / dt, f"the samples of {blank.name}", "check the times of its points")
    anchor = spans[0][0] if digital else 0.0  # Digital samples stay where they are.
    times = anchor + dt * np.arange(math.ceil((first - anchor) / dt - 1e-6), (last - anchor) / dt + 1e-6)
    wave = BodyWave(blank.station, blank.phase, blank.distance_deg, blank.azimuth, 0 * times, dt, times[0])

    samples = np.zeros(len(times))
    for part, known, share in zip(parts, spans, _shares(parts, back_azimuth), strict=True):
        microns = share * _detrended(_sampled(part, known, times))
        if part.response is None:
            samples += microns * blank.magnification / part.magnification
        else:
            own = part.response * time_derivatives(part.derivatives) * PolesZeros(constant=part.magnification)
            samples += _as_recorded_by(blank, replace(wave, samples=microns, response=own))
    wave = replace(wave, samples=samples, response=instrument_of(blank))

    record = blank._replace(high_pass_s=choices.high_pass_s)
    if simulated := digital and choices.simulate and not kind.is_short_period:
        record = record._replace(**_SIMULATED)  # type: ignore[arg-type]
        kind = DATA_TYPES[record.type_number]
    lead = kind.lead_s if choices.lead_s is None else choices.lead_s
    span = -lead, (choices.kept_s or kind.kept_s) - lead
    if span[1] < 2 * dt:
        raise InputError(
            f"a length of {span[1] + lead:g} s ends within the lead of {lead:g} s; raise -LENGTH"
        )
    wanted_dt = choices.dt_s or (kind.dt_s if simulated else dt)
    if simulated or record.high_pass_s or wanted_dt != dt:
        target = instrument_of(record) if simulated else wave.response * high_pass(record.high_pass_s)
        wave = wave.seen_through(target, wanted_dt, *span)
    wave = wave.between(span[0], span[1] - wave.dt_s)
    return record._replace(
        start_s=round(onset_s + wave.start_s, 2),
        onset=1 + round(-wave.start_s / wave.dt_s),
        microns=wave.samples,
        dt_s=wave.dt_s,
        arrival_s=round(max(blank.arrival_s - onset_s - wave.start_s, 0), 2),
    )


def _times_s(part: Seismogram, event: Event) -> Floats:
    elapsed = part.dt_s * np.arange(len(part.microns)) if part.times_s is None else np.sort(part.times_s)
    return event.after_origin_s(part.clock_s) + elapsed


def _sampled(part: Seismogram, known_s: Floats, wanted_s: Floats) -> Floats:
    """Paper is digitised at its peaks and troughs, so its curve must not overshoot them."""
    from scipy.interpolate import CubicSpline, PchipInterpolator

    if part.times_s is None:
        return CubicSpline(known_s, part.microns)(wanted_s)
    times, places = np.unique(known_s, return_inverse=True)
    means = np.bincount(places, part.microns[np.argsort(part.times_s)]) / np.bincount(places)
    return PchipInterpolator(times, means)(wanted_s)


def _detrended(samples: Floats) -> Floats:
    steps = np.linspace(-1, 1, len(samples))
    return samples - samples.mean() - steps * (steps @ samples) / (steps @ steps)


def _shares(parts: Sequence[Seismogram], back_azimuth: float) -> list[float]:
    """Of each component in the wave."""
    turn = math.radians(back_azimuth)
    shares = [{"z": 1.0, "n": math.sin(turn), "e": -math.cos(turn)}[part.component[2]] for part in parts]
    if len(parts) > 1 or parts[0].component[2] == "z":
        return shares
    off = math.degrees(math.acos(abs(shares[0])))
    if abs(shares[0]) < _LEAST_PROJECTION:
        raise UnusableError(
            f"its one horizontal is {off:.0f} degrees from the transverse direction; add the other"
        )
    log.warning(
        "%s SH comes from %s alone, %.0f degrees from the transverse direction",
        parts[0].station,
        parts[0].component,
        off,
    )
    return [1 / shares[0]]


def _as_recorded_by(record: Waveform, wave: BodyWave) -> Floats:
    """Two horizontals can be added only if they have been through one instrument."""
    own, wanted = wave.response, instrument_of(record)
    if (
        isinstance(own, PolesZeros)
        and isinstance(wanted, PolesZeros)
        and replace(own, constant=wanted.constant) == wanted
    ):
        return wave.samples * wanted.constant / own.constant
    # It is resampled at multiples of the interval.
    wave = replace(wave, start_s=wave.dt_s * round(wave.start_s / wave.dt_s))
    return _detrended(wave.seen_through(wanted, wave.dt_s, wave.start_s, wave.end_s).samples)
