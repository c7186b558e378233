"""An .INV and its .PRM as the records and the sources of `seisbatch.source`."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

import numpy as np

from seisbatch.earth.layered import LayeredModel
from seisbatch.earth.teleseismic import FARTHEST_DEG, NEAREST_DEG
from seisbatch.errors import FieldError
from seisbatch.formats.mt5 import data_types
from seisbatch.formats.mt5.data_types import DATA_TYPES, MICRON
from seisbatch.formats.mt5.event_line import Event
from seisbatch.formats.mt5.inv import Waveform
from seisbatch.formats.mt5.layout import blaming
from seisbatch.formats.mt5.prm import Parameters, Source, Use
from seisbatch.formats.mt5.responses import Constants
from seisbatch.source.forward import Forward, Surroundings
from seisbatch.source.records import PHASES, BodyWave
from seisbatch.source.region import SourceRegion
from seisbatch.source.subevents import PLACE, Rupture, SubEvent
from seisbatch.waveforms import focal, instruments
from seisbatch.waveforms.instruments import PolesZeros, Response, SampledResponse

WATER = (1.5, 0.0, 1.03)
"""Vp, Vs and density."""
SYNTHETIC_LEAD = 8
"""Samples before the onset of a synthetic that has no record."""

_SECTOR_DEG = 24  # MT5 draws traces at 15 places around a focal sphere.


def dispersion_delay_s(tstar_s: float, dt_s: float) -> float:
    """Of MT5's pulse after ours: its t* has no delay at the Nyquist frequency, and ours at 1 Hz."""
    return tstar_s / math.pi * math.log(0.5 / dt_s)


def high_pass(period_s: float) -> PolesZeros:
    return instruments.butterworth(3, period_s, high_pass=True) if period_s else PolesZeros()


def instrument_of(record: Waveform) -> Response:
    """From the ground's displacement to the record's samples, in the same unit."""
    given, magnification = record.response, record.magnification
    response: Response
    if isinstance(given, SampledResponse):
        response = given * PolesZeros(constant=1 / abs(magnification))  # Its own gain is the whole gain.
    elif isinstance(given, Constants):
        coupling = instruments.wwssn_coupling(given.seismometer_s, magnification)
        response = instruments.galvanometric(*given[:4], coupling).with_gain(1, given.gain_period_s)
    elif given is not None:
        response = given
    elif record.instrument == data_types.WWSSN_SHORT:
        response = instruments.wwssn_short_period()
    else:
        response = instruments.wwssn_long_period(
            15 if record.instrument == data_types.WWSSN_15_100 else 30, magnification
        )
    factors = instruments.time_derivatives(record.derivatives) * high_pass(record.high_pass_s)
    return response * (factors * PolesZeros(constant=magnification))


def usual_use(record: Waveform) -> Use:
    kind = DATA_TYPES[record.type_number]
    window = min(round(kind.window_s / (record.dt_s or kind.dt_s)), len(record.microns))
    sizes = record.weight, kind.tstar_s, kind.reference_magnification
    codes = PHASES.index(record.phase) + 1, record.instrument
    use = Use(record.station, True, record.onset, record.onset, window, *sizes, *codes)
    return use._replace(place_on_sphere=1 + int(record.azimuth % 360 // _SECTOR_DEG))


@dataclass(frozen=True, eq=False)
class Case:
    """Records go by their number in the .INV, from 0. `origin` is the file to blame for a bad parameter."""

    name: str
    event: Event
    records: Sequence[Waveform]
    parameters: Parameters
    origin: Path | str

    def changed(self, **parameters: object) -> "Case":
        return replace(self, parameters=self.parameters._replace(**parameters))  # type: ignore[arg-type]

    @cached_property
    def model(self) -> LayeredModel:
        tops, *materials = np.transpose(self.parameters.layers)
        rows = np.column_stack([np.diff(tops, append=tops[-1]), *materials])
        if self.parameters.water_km:
            rows = np.vstack([(self.parameters.water_km, *WATER), rows])
        return LayeredModel(*rows.T, name=f"the structure of {self.origin}")

    @cached_property
    def surroundings(self) -> Surroundings:
        given = self.parameters
        line = (
            Rupture(given.rupture_km_s, given.rupture_azimuth, given.rupture_plunge)
            if given.rupture_km_s
            else None
        )
        return Surroundings(SourceRegion(self.model), rupture=line)

    @cached_property
    def subevents(self) -> tuple[SubEvent, ...]:
        return tuple(
            self._subevent(source, not number) for number, source in enumerate(self.parameters.sources)
        )

    def _subevent(self, source: Source, is_first: bool) -> SubEvent:
        mechanism: tuple[float, ...] = source[:3]
        if self.parameters.tensor:
            mechanism = source.tensor if any(source.tensor) else tuple(focal.double_couple(*source[:3]))
        with blaming(self.origin, source.line):
            if not self.parameters.tensor and source.strike < -998:
                raise FieldError(
                    "strike", "the source has no double couple; give one, or invert for a tensor"
                )
            if source.delay_s < 0 or (is_first and (source.delay_s or source.offset_km)):
                raise FieldError(
                    "delay_s",
                    "delays and offsets count from the first sub-event; list the earliest first, with none",
                )
            self.surroundings.region.layer_at(source.depth_km)
            sizes = source.depth_km, source.moment_nm, source.time_function, self.parameters.half_width_s
            return SubEvent(mechanism, *sizes, source.delay_s, source.offset_km, source.offset_azimuth)

    def with_subevents(self, subevents: Sequence[SubEvent]) -> "Case":
        """Rounded as a .PRM holds them, with rakes from 0 to 360."""
        sources = []
        for source, found in zip(self.parameters.sources, subevents, strict=True):
            strike, dip, rake = found.plane.round(2).tolist()
            isotropic = 0.0 if found.is_double_couple else found.moment_tensor_ned_nm[:3].mean()
            sources.append(
                source._replace(
                    strike=strike,
                    dip=dip,
                    rake=round(rake % 360, 2),
                    isotropic_nm=float(f"{isotropic:.3e}"),
                    moment_nm=float(f"{found.moment_nm:.4e}"),
                    tensor=tuple(found.unit_tensor.round(4).tolist()),
                    time_function=tuple(round(share, 4) for share in found.time_function),
                    **{name: round(getattr(found, name), 2) for name in PLACE},
                )
            )
        # Rounding must not lift a source out of its layer.
        for number, (source, found) in enumerate(zip(sources, subevents, strict=True)):
            tops = self.surroundings.region.tops_km
            if (
                crossed := tops.searchsorted(found.depth_km, "right")
                - tops.searchsorted(source.depth_km, "right")
            ) != 0:
                sources[number] = source._replace(
                    depth_km=round(source.depth_km + 0.01 * int(np.sign(crossed)), 2)
                )
        return self.changed(
            sources=tuple(sources), half_width_s=subevents[0].half_width_s, ray_depth_km=sources[0].depth_km
        )

    def dt_s(self, number: int) -> float:
        kind = self.records[number].type_number
        return self.records[number].dt_s or self.parameters.types[kind].dt_s or DATA_TYPES[kind].dt_s

    def reference_magnification(self, number: int) -> float:
        kind = self.parameters.types[self.records[number].type_number]
        return self.parameters.uses[number].reference_magnification or kind.reference_magnification or 1.0

    def metres_a_micron(self, number: int) -> float:
        """From a record's samples to those of its `wave`."""
        gain = self.reference_magnification(number) / self.records[number].magnification
        return MICRON * gain * self.parameters.uses[number].polarity

    def onset(self, number: int) -> int:
        return max(self.parameters.uses[number].onset, 1) if self.has_data(number) else SYNTHETIC_LEAD + 1

    def has_data(self, number: int) -> bool:
        return bool(len(self.records[number].microns))

    def computed(self, number: int) -> int:
        """How many samples a synthetic has from its onset on."""
        kind = self.records[number].type_number
        return round(
            (self.parameters.types[kind].computed_s or DATA_TYPES[kind].computed_s) / self.dt_s(number)
        )

    def window(self, number: int) -> int:
        """How many samples are compared. They end with the record or its synthetic at the latest."""
        left = len(self.records[number].microns) - self.onset(number) + 1
        return max(min(self.parameters.uses[number].window, self.computed(number), left), 0)

    def is_teleseismic(self, number: int) -> bool:
        return NEAREST_DEG <= self.records[number].distance_deg <= FARTHEST_DEG

    @cached_property
    def compared(self) -> list[int]:
        return [n for n in range(len(self.records)) if self.is_teleseismic(n) and self.window(n) > 1]

    def wave(self, number: int) -> BodyWave:
        """The whole record at its reference magnification; zeros, if it has no samples."""
        record, use, dt = self.records[number], self.parameters.uses[number], self.dt_s(number)
        samples = (
            record.microns if self.has_data(number) else np.zeros(SYNTHETIC_LEAD + self.computed(number))
        )
        gain = PolesZeros(constant=self.reference_magnification(number) / record.magnification)
        return BodyWave(
            record.station.upper(),
            record.phase,
            record.distance_deg,
            record.azimuth,
            samples * self.metres_a_micron(number),
            dt,
            -(self.onset(number) - 1) * dt - dispersion_delay_s(use.tstar_s, dt),
            instrument_of(record) * gain,
            picked=False,
            tstar_s=use.tstar_s,
            weight=use.weight * (use.used and samples.any()),
            window_s=max((self.window(number) - 0.5) * dt - dispersion_delay_s(use.tstar_s, dt), 0),
        )

    def windowed(self, number: int) -> BodyWave:
        wave, first = self.wave(number), self.onset(number) - 1
        samples = wave.samples[first : first + self.window(number)]
        return replace(wave, samples=samples, start_s=wave.start_s + first * wave.dt_s)

    def forward(self, waves: Sequence[BodyWave]) -> Forward:
        depth = self.subevents[0].depth_km
        with blaming(self.origin, self.parameters.sources[0].line):
            return Forward(waves, self.surroundings, depth)
