"""The spans of time and depth that suit an earthquake, and its records cut to them."""

from dataclasses import dataclass, replace

import numpy as np

from seisbatch.arrays import Floats
from seisbatch.earth.teleseismic import DEEPEST_KM
from seisbatch.source.records import BodyWave
from seisbatch.source.region import SourceRegion
from seisbatch.source.settings import Settings, of_phase, response_of
from seisbatch.source.subevents import MOST_TRIANGLES
from seisbatch.waveforms.instruments import PolesZeros, Response, butterworth
from seisbatch.waveforms.mechanisms import NM_PER_DYNE_CM

USUAL_DURATION_S, LONGEST_DURATION_S = 14.0, 240.0
SHORTEST_WINDOW_S = 30.0

_HALF_WIDTHS_S = (1, 1.5, 2, 3, 4, 6, 8, 12)
_USUAL_TRIANGLES = 20
_GREAT_S = 63.0  # Of a longer rupture, a long-period instrument sees the roughness and not the moment.
_SHIFTS_S = {True: (2.0, 3.0), False: (4.0, 8.0)}  # by whether the onset was picked
_RINGING_S = {"P": 15.0, "SH": 22.0}  # of a long-period instrument, after the last arrival
_DEPTHS_EITHER_WAY_KM = 40.0
_KM_PER_ECHO_S = (2.0, 4.0)  # of depth, for the delay of sS in crust and of pP in mantle


def duration_for(moment_nm: float) -> float:
    """Room for a source over twice as long as the Global CMT project's rule (Ekström and others, 2012)."""
    usual = 2.1e-8 * (moment_nm / NM_PER_DYNE_CM) ** (1 / 3)
    return float(np.clip(4 + 2.2 * usual, USUAL_DURATION_S, LONGEST_DURATION_S))


@dataclass(frozen=True, eq=False)
class Scale:
    """For a source near `depth_km` that lasts up to `duration_s`. Settings that were given come first."""

    settings: Settings
    region: SourceRegion
    duration_s: float
    depth_km: float
    reach_km: float = _DEPTHS_EITHER_WAY_KM
    broad: bool = False

    @property
    def half_width_s(self) -> float:
        if self.settings.half_width_s is not None:
            return self.settings.half_width_s
        if self.settings.instrument == "wwssn-sp":
            return 0.25
        needed = self.duration_s / ((self.settings.triangles or _USUAL_TRIANGLES) + 1)
        return float(next((width for width in _HALF_WIDTHS_S if width >= needed), _HALF_WIDTHS_S[-1]))

    @property
    def instrument(self) -> str | Response:
        if self.settings.instrument is not None:
            return self.settings.instrument
        return "displacement" if self.broad else "wwssn-lp"

    @property
    def triangles(self) -> int:
        return self.settings.triangles or int(
            np.clip(self.duration_s / self.half_width_s - 1, 1, MOST_TRIANGLES)
        )

    @property
    def may_lengthen(self) -> bool:
        settings = self.settings
        return settings.guesses[0].time_function is None and not (
            settings.triangles and settings.half_width_s
        )

    def reaching(self, late_s: float) -> list["Scale"]:
        """Those in which waves that come so late could be the rupture's own, or its surface reflections."""
        wider = [replace(self, duration_s=late_s, broad=late_s > _GREAT_S)] * self.may_lengthen
        if self.settings.depths_km is None and self.settings.guesses[0].depth_km is None:
            least, most = np.multiply(_KM_PER_ECHO_S, [max(late_s - 25, 0), late_s]).clip(max=DEEPEST_KM)
            duration = min(self.duration_s, 2 * USUAL_DURATION_S)
            reach = max((most - least) / 2, self.reach_km)
            wider.append(replace(self, duration_s=duration, depth_km=(least + most) / 2, reach_km=reach))
        return wider

    @property
    def span_s(self) -> float:
        """Until the last sub-event ends."""
        return max(
            (guess.delay_s or 0) + self.half_width_s * (1 + len(guess.time_function or range(self.triangles)))
            for guess in self.settings.guesses
        )

    @property
    def depths_km(self) -> Floats:
        """Those to try: closer together near the top, where waveforms change fastest."""
        if self.settings.depths_km is not None:
            return np.array(self.settings.depths_km)
        floor, step = self.region.tops_km[0], max(1.0, round(self.half_width_s / 2))
        shallow = floor + step * np.array([0.5, *range(1, 16)])
        depths = np.append(shallow, np.arange(floor + 16 * step, DEEPEST_KM, 2 * step))
        reach = self.reach_km * np.sqrt(step)
        return depths[abs(depths - max(self.depth_km, floor + 10)) <= reach]

    @property
    def depth_range_km(self) -> tuple[float, float]:
        given = [guess.depth_km for guess in self.settings.guesses if guess.depth_km is not None]
        depths = [*self.depths_km, *given]
        if self.settings.depths_km is None and min(depths) <= self.region.tops_km[0] + self.half_width_s:
            depths.append(self.region.shallowest_km)
        return float(min(depths)), float(max(depths))

    def most_shift_s(self, record: BodyWave) -> float:
        if self.settings.max_shift_s is not None:
            return of_phase(self.settings.max_shift_s, record.phase)
        return of_phase(_SHIFTS_S[record.picked], record.phase) * max(1, self.half_width_s / 2)

    def window_s(self, record: BodyWave, span_s: float, depth_km: float) -> float:
        """Long enough for the last surface reflection of the last triangle."""
        if record.window_s is not None:
            return record.window_s
        if self.settings.window_s is not None:
            return of_phase(self.settings.window_s, record.phase)
        return max(
            span_s + self.region.echo_s(record.phase, depth_km) + _RINGING_S[record.phase], SHORTEST_WINDOW_S
        )

    def prepared(self, record: BodyWave, window_s: float | None = None) -> BodyWave:
        """The part to fit, through the instrument and the filters."""
        settings, dt = self.settings, max(self.half_width_s / 2, record.dt_s)
        span = (
            -self.most_shift_s(record) - 2 * self.half_width_s,
            window_s or self.window_s(record, self.span_s, self.depth_range_km[1]),
        )
        filters, instrument = PolesZeros(), response_of(self.instrument)
        high_pass, low_pass = settings.high_pass_s, settings.low_pass_s
        if instrument is not None:
            # Triangles cannot follow shorter periods, and nothing records the longest ones.
            low_pass = low_pass or 2.5 * self.half_width_s
            high_pass = high_pass or (
                max(100, 2 * self.duration_s) if self.instrument == "displacement" else None
            )
        elif not (high_pass or low_pass):
            return record.between(*span)
        if high_pass:
            filters *= butterworth(3, high_pass, high_pass=True)
        if low_pass:
            filters *= butterworth(4, low_pass, high_pass=False)
        return record.seen_through((instrument or record.response) * filters, dt, *span)
