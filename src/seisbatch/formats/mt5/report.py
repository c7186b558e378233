"""What MT5 reports of a source: the figures of its .SUM, and the files that hold them."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import datetime
from functools import cached_property

import numpy as np

from seisbatch.arrays import Floats
from seisbatch.earth.frame import Frame
from seisbatch.formats.mt5.atd import Arrival, arrival_lines
from seisbatch.formats.mt5.case import WATER, Case
from seisbatch.formats.mt5.data_types import LABELS, MICRON
from seisbatch.formats.mt5.layout import blaming
from seisbatch.formats.mt5.prm import Layer, parameter_lines
from seisbatch.formats.mt5.responses import KINDS
from seisbatch.formats.mt5.summary import (
    AXES,
    TOTAL,
    Estimate,
    RecordRow,
    SourceRows,
    Summary,
    TypeRow,
    summary_lines,
)
from seisbatch.source.records import PHASES
from seisbatch.source.screening import NO_WEIGHT, STATUSES, USED
from seisbatch.source.solution import DepthScan, RecordFit, SourceSolution
from seisbatch.source.subevents import ANGLES, PLACE, QUANTITIES, TENSOR, SubEvent
from seisbatch.waveforms import focal

_CALIBRATIONS = ("disp", "velo", "acce")


def duration_s(source: SubEvent) -> float:
    """From its start until 95 % of its moment is released."""
    times = np.linspace(0, source.duration_s, 50 * (len(source.time_function) + 1) + 1)
    rate = source.moment_rate(times + source.delay_s)
    released = np.maximum.accumulate(np.cumsum(rate) - rate / 2)
    return float(np.interp(0.95 * rate.sum(), released, times))


def triangle_name(number: int) -> str:
    return f"triangle {number + 1}"


class Report:
    """`errors` are the known standard errors of each sub-event's `QUANTITIES`, duration_s and triangles."""

    def __init__(self, case: Case, errors: Sequence[Mapping[str, float]] = ()) -> None:
        self.case, self._errors = case, errors or [{}] * len(case.subevents)
        self.waves = {number: case.windowed(number) for number in case.compared}
        self.synthetics: dict[int, Floats] = {}
        self.slownesses: dict[int, float] = {}
        self._variances: dict[int, tuple[float, float]] = {}
        if self.waves:
            self._compare()

    def _compare(self) -> None:
        """Variances are those at 40 degrees; or, if shapes are fitted, of traces whose squares sum to 1."""
        forward = self.case.forward(list(self.waves.values()))
        with blaming(self.case.origin):
            traces = forward.synthetics(self.case.subevents)
        for row, (number, wave) in enumerate(self.waves.items()):
            self.synthetics[number], self.slownesses[number] = (
                traces[row, : len(wave.samples)],
                forward.slownesses[row],
            )
            data, made = (
                each
                / (
                    MICRON * forward.spreading[row]
                    if self.case.parameters.amplitudes
                    else np.linalg.norm(each) or 1
                )
                for each in (wave.samples, self.synthetics[number])
            )
            self._variances[number] = float(np.mean((data - made) ** 2)), float(np.mean(data**2))

    @cached_property
    def summary(self) -> Summary:
        case, given = self.case, self.case.parameters
        sunk = given.water_km - given.layers[0].top_km
        layers = [Layer(0, *WATER)] * bool(given.water_km)
        layers += [layer._replace(top_km=layer.top_km + sunk) for layer in given.layers]
        weighted = [number for number, wave in self.waves.items() if wave.weight]
        types = [
            self._type_row(members, kind.label, kind.reference_magnification, kind.computed_s)
            for place, kind in enumerate(given.types)
            if (members := [number for number in weighted if case.records[number].type_number == place])
        ]
        return Summary(
            case.name,
            f"{datetime.now():%m-%d-%Y   %H:%M:%S}",
            case.event,
            tuple(layers),
            tuple(map(self._record_row, range(len(case.records)))),
            (*types, self._type_row(weighted, TOTAL, math.nan, math.nan)),
            (given.rupture_km_s, given.rupture_azimuth, given.rupture_plunge),
            tuple(map(self._source_rows, case.subevents, self._errors)),
        )

    def _after_start_s(self, number: int) -> float:
        return (self.case.onset(number) - 1) * self.case.dt_s(number)

    def _record_row(self, number: int) -> RecordRow:
        case = self.case
        record, use, dt = case.records[number], case.parameters.uses[number], case.dt_s(number)
        region = case.surroundings.region
        speed = region.speeds(record.phase)[region.layer_at(case.subevents[0].depth_km)]
        predicted = record.arrival_s if record.arrival_s > 0 else (max(use.first_onset, 1) - 1) * dt
        return RecordRow(
            station=record.station,
            used=int(use.used and case.is_teleseismic(number)),
            phase=PHASES.index(record.phase) + 1,
            response_kind=list(KINDS.values()).index(type(record.response)) + 1
            if record.response_file
            else 0,
            instrument=record.instrument,
            label=LABELS[record.type_number],
            first_onset=use.first_onset,
            onset=use.onset,
            polarity=use.polarity,
            window_s=case.window(number) * dt,
            distance_deg=record.distance_deg,
            azimuth=record.azimuth,
            takeoff=math.degrees(math.asin(speed * self.slownesses.get(number, math.nan))),
            residual_s=self._after_start_s(number) - predicted if case.has_data(number) else math.nan,
            weight=use.weight,
            variance=self._variances.get(number, (math.nan,))[0],
            dt_s=dt,
            tstar_s=use.tstar_s,
            high_pass_s=record.high_pass_s,
            reference_magnification=case.reference_magnification(number),
            calibration=_CALIBRATIONS[record.derivatives],
        )

    def _type_row(
        self, numbers: Sequence[int], label: str, magnification: float, computed_s: float
    ) -> TypeRow:
        """A variance is Σ w² x² over Σ w, with both sums over samples."""
        weights = np.array([self.waves[number].weight for number in numbers])
        shares = weights * [len(self.waves[number].samples) for number in numbers]
        variances = np.reshape([self._variances[number] for number in numbers], (-1, 2))
        residual, data = ((weights * shares) @ variances / (shares.sum() or 1)).tolist()
        return TypeRow(
            label, len(numbers), magnification, computed_s, residual, data, 100 * residual / (data or 1)
        )

    def _source_rows(self, source: SubEvent, errors: Mapping[str, float]) -> SourceRows:
        event, (strike, dip, rake) = self.case.event, source.plane
        other = source.auxiliary_plane
        pressure, null, tension = np.transpose(
            focal.azimuth_and_plunge(focal.principal_axes(source.unit_tensor))
        )
        values = dict(
            zip(
                (*ANGLES, *AXES),
                (strike, dip, rake % 360, *other[:2], *pressure, *tension, *null),
                strict=True,
            )
        )
        values |= {name: getattr(source, name) for name in (*PLACE, "moment_nm")}
        values |= {"centroid_s": source.centroid_s - source.delay_s, "duration_s": duration_s(source)}
        estimates = {name: Estimate(value, 2 * errors.get(name, math.nan)) for name, value in values.items()}
        if not source.is_double_couple:
            for name, value in zip(TENSOR, source.unit_tensor, strict=True):
                estimates[name] = Estimate(value, 2 * errors.get(name, math.nan) / source.moment_nm)
            tensor = source.moment_tensor_ned_nm
            deviatoric = focal.scalar_moment(tensor - tensor[:3].mean() * np.repeat([1, 0], 3))
            estimates |= {"deviatoric_nm": Estimate(deviatoric), "isotropic_nm": Estimate(tensor[:3].mean())}
        triangles = tuple(
            Estimate(100 * share, 200 * errors.get(triangle_name(number), math.nan))
            for number, share in enumerate(source.time_function)
        )
        place = event.latitude, event.longitude
        if source.offset_km and not math.isnan(event.latitude):
            turn = np.radians(source.offset_azimuth)
            east, north = source.offset_km * np.array([np.sin(turn), np.cos(turn)])
            latitude, longitude = Frame(*place).to_geographic(east, north)
            place = float(latitude), float(longitude)
        return SourceRows(event.clock_s + source.delay_s, *place, source.half_width_s, triangles, estimates)

    @cached_property
    def solution(self) -> SourceSolution:
        """For the figure. It has no depth scan and no bootstrap."""
        case, heaviest = self.case, max((wave.weight for wave in self.waves.values()), default=0) or 1
        fits = tuple(
            RecordFit(
                replace(wave, slowness_s_km=self.slownesses[number]),
                self.synthetics[number],
                STATUSES[USED if wave.weight else NO_WEIGHT],
                wave.weight / heaviest,
                0.0,
            )
            for number, wave in self.waves.items()
        )
        errors = np.full((1 + len(case.subevents), len(QUANTITIES)), np.nan)
        return SourceSolution(
            case.event.hypocentre(case.parameters.title or case.name),
            case.model,
            case.surroundings.rupture,
            case.subevents,
            fits,
            self.summary.types[-1].percent / 100,
            errors,
            DepthScan(np.empty(0), np.empty(0), errors[:0]),
            np.empty((0, *errors.shape)),
        )

    def files(self) -> dict[str, list[str]]:
        """The lines of the .PRM, the .SUM and the .ATD, by their endings."""
        case = self.case
        arrivals = [
            Arrival(
                record.station, record.phase, record.start_s + self._after_start_s(number), bool(row.used)
            )
            for number, (record, row) in enumerate(zip(case.records, self.summary.records, strict=True))
            if case.has_data(number)
        ]
        return {
            "prm": parameter_lines(case.parameters),
            "sum": summary_lines(self.summary),
            "atd": arrival_lines(case.event, arrivals),
        }
