"""Solutions as the files from which MT5, or `seisbatch legacy mt5`, can go on."""

import logging
import math
from collections.abc import Iterable, Sequence
from pathlib import Path

import numpy as np

from seisbatch.earth.teleseismic import mantle_rays
from seisbatch.formats.mt5 import hdr
from seisbatch.formats.mt5.case import Case, dispersion_delay_s, usual_use
from seisbatch.formats.mt5.data_types import DATA_TYPES, DIGITAL_LONG, MICRON
from seisbatch.formats.mt5.event_line import Event
from seisbatch.formats.mt5.inv import Waveform, waveform_lines
from seisbatch.formats.mt5.layout import write_files
from seisbatch.formats.mt5.prm import ADJUSTABLE, Layer, Parameters, Source
from seisbatch.formats.mt5.report import Report
from seisbatch.formats.mt5.responses import response_lines
from seisbatch.formats.sac import DistinctNames
from seisbatch.source.solution import RecordFit, SourceSolution
from seisbatch.waveforms.instruments import SampledResponse

_MT5_HOLDS = {"solid layers": 2, "sub-events": 6, "triangles": 28}
_IMPULSE_SAMPLES = 256

log = logging.getLogger(__name__)


def write_mt5(solutions: Iterable[SourceSolution], folder: Path) -> None:
    """An .inv, a .prm, a .sum and an .atd under each earthquake's name, and one MT5FPS.HDR for all."""
    distinct, catalogue = DistinctNames(), list[str]()
    for solution in solutions:
        stem = solution.hypocentre.name[-60:].lstrip(".-") or "event"
        case = _case(solution, distinct(stem, "inv").removesuffix(".inv"))
        _warn_of_limits(case)
        report = Report(case, [solution.errors(number + 1) for number in range(len(solution.subevents))])
        files = report.files() | {"inv": waveform_lines(case.event, case.records)}
        write_files({folder / f"{case.name}.{ending}": lines for ending, lines in files.items()})
        for record in case.records:
            if record.response_file and record.response:
                write_files({folder / record.response_file: response_lines(record.response)})
        catalogue += hdr.entry_lines(hdr.entry_of(report.summary))
    write_files({folder / hdr.NAME: catalogue})


def _case(solution: SourceSolution, name: str) -> Case:
    depth, model = solution.subevents[0].depth_km, solution.model
    records = [_waveform(fit, depth, f"{name}.{number}.ts") for number, fit in enumerate(solution.fits, 1)]
    uses = [
        usual_use(record)._replace(
            used=fit.weight > 0,
            first_onset=1 + round(record.arrival_s / record.dt_s),
            window=len(record.microns) - record.onset + 1,
            tstar_s=fit.record.attenuation_s,
        )
        for record, fit in zip(records, solution.fits, strict=True)
    ]
    longest = math.ceil(max(use.window * record.dt_s for use, record in zip(uses, records, strict=True)))
    solid, tops = ~model.fluid, model.interfaces_km[:-1].round(3)
    water = float(tops[solid][0])
    layers = np.column_stack([tops - water, model.vp, model.vs, model.density])[solid].round(4)
    later = Source(multipliers=(1.0,) * len(ADJUSTABLE))
    parameters = Parameters(
        tuple(uses),
        (Source(), *[later] * (len(solution.subevents) - 1)),
        tuple(Layer(*row) for row in layers.tolist()),
        tuple(kind._replace(computed_s=max(kind.computed_s, longest)) for kind in DATA_TYPES),
        water_km=water,
        positive=all(min(source.time_function) >= 0 for source in solution.subevents),
        tensor=not solution.subevents[0].is_double_couple,
        title=solution.hypocentre.name,
    )
    case = Case(name, Event.of(solution.hypocentre), records, parameters, f"{name}.prm")
    if (line := solution.rupture) is not None:
        case = case.changed(
            rupture_km_s=line.speed_km_s, rupture_azimuth=line.azimuth, rupture_plunge=line.plunge
        )
    return case.with_subevents(solution.subevents)


def _waveform(fit: RecordFit, depth_km: float, response_file: str) -> Waveform:
    """MT5 aligns by whole samples, so the record is sampled anew with one on the synthetic's onset."""
    from scipy.interpolate import make_interp_spline

    wave, dt = fit.record, round(fit.record.dt_s, 5)
    onset = fit.shift_s - dispersion_delay_s(wave.attenuation_s, dt)
    steps = np.arange(min(math.ceil((wave.start_s - onset) / dt), 0), (wave.end_s - onset) // dt + 1)
    times = onset + dt * steps
    curve = make_interp_spline(wave.times_s, wave.samples, min(5, len(wave.samples) - 1))
    response = wave.response
    if isinstance(response, SampledResponse):
        response = _impulse_response(response, dt)
    travel_time = float(mantle_rays(wave.phase[0], depth_km, np.array([wave.distance_deg])).time_s[0])
    return Waveform(
        _code(wave.station.split(".")),
        wave.phase,
        DIGITAL_LONG,
        round(wave.distance_deg, 2),
        round(wave.azimuth % 360, 2),
        magnification=1,
        start_s=round(travel_time + times[0], 2),
        onset=1 - int(steps[0]),
        microns=curve(times.clip(wave.start_s)) / MICRON,
        dt_s=dt,
        arrival_s=round(max(-times[0], 0), 2),
        weight=round(fit.weight, 3) if fit.weight else 1.0,
        response=response,
        response_file=response_file * isinstance(response, SampledResponse),
    )


def _code(parts: Sequence[str]) -> str:
    """The station's, out of NET.STA.LOC.CHA."""
    return parts[len(parts) > 1][:4].lower() or "?"


def _impulse_response(response: SampledResponse, dt_s: float) -> SampledResponse:
    """At the record's interval, with the filters in it."""
    size = 16 * max(_IMPULSE_SAMPLES, math.ceil(len(response.samples) * response.dt_s / dt_s))
    return SampledResponse(np.fft.irfft(response.at(np.fft.rfftfreq(size, dt_s)))[: size // 16], dt_s)


def _warn_of_limits(case: Case) -> None:
    sources, layers = case.parameters.sources, case.parameters.layers
    counts = len(layers), len(sources), max(len(source.time_function) for source in sources)
    beyond = [
        f"over {most} {what}"
        for (what, most), count in zip(_MT5_HOLDS.items(), counts, strict=True)
        if count > most
    ]
    if min(source.depth_km for source in sources) < case.parameters.water_km + layers[-1].top_km:
        beyond.append("a source above the half-space")
    if beyond:
        log.warning(
            "%s has %s: seisbatch's mt5 takes that, and the real MT5 does not",
            case.origin,
            " and ".join(beyond),
        )
