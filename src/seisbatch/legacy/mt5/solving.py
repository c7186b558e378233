"""The steps of an inversion that MT5's menus offer, each from one `Case` to the next."""

import logging
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from seisbatch.arrays import Floats
from seisbatch.earth.teleseismic import DEEPEST_KM
from seisbatch.formats.mt5.case import Case
from seisbatch.formats.mt5.data_types import DATA_TYPES
from seisbatch.formats.mt5.prm import ADJUSTABLE, Source
from seisbatch.formats.mt5.report import duration_s, triangle_name
from seisbatch.source import screening
from seisbatch.source.fitting import SAMPLES_A_RECORD, Fit, Fitter, Trial, independent_samples
from seisbatch.source.freedom import Freedom
from seisbatch.source.inversion import Inversion, require_enough
from seisbatch.source.settings import Guess, Settings
from seisbatch.source.subevents import ANGLES, PLACE, QUANTITIES, TENSOR, SubEvent, described

_SHORT_PERIOD_TRIANGLES = 0.25, 15  # They last 4 s, in a window of 10.

log = logging.getLogger(__name__)


def fixed_in(case: Case, source: Source) -> tuple[str, ...]:
    """MT5 finds the moment with the triangles, with a tensor, or from the sizes of shapes."""
    given = case.parameters
    foreign = ANGLES if given.tensor else TENSOR
    names = [
        n for n, factor in zip(ADJUSTABLE, source.multipliers, strict=True) if not factor and n not in foreign
    ]
    if given.amplitudes and {"time_function", *TENSOR * given.tensor} <= set(names):
        names.append("moment_nm")
    return tuple(names)


def reweighted(case: Case, sh_factor: float, by_azimuth: bool) -> Case:
    factors = np.array([sh_factor if record.phase == "SH" else 1.0 for record in case.records])
    if by_azimuth and case.compared:
        waves = [case.windowed(number) for number in case.compared]
        factors[case.compared] *= screening.azimuthal_weights(
            waves, np.array([wave.weight > 0 for wave in waves])
        )
    pairs = zip(case.parameters.uses, factors.tolist(), strict=True)
    return case.changed(uses=tuple(use._replace(weight=float(f"{use.weight * f:.3g}")) for use, f in pairs))


def _shifted(case: Case, shifts_s: Floats) -> Case:
    """With the onsets of the compared records moved by whole samples."""
    uses = list(case.parameters.uses)
    for number, shift in zip(case.compared, shifts_s.tolist(), strict=True):
        onset = case.onset(number) + round(shift / case.dt_s(number))
        uses[number] = uses[number]._replace(onset=min(max(onset, 1), len(case.records[number].microns) - 1))
    return case.changed(uses=tuple(uses))


def searched(
    case: Case, most_shift_s: float | None, half_width_s: float | None, *, from_nothing: bool
) -> Case:
    """With the best source that keeps what is fixed. Of the starting values, only delays and offsets count.

    `from_nothing`, the triangles are chosen too, and records that do not fit are switched off.
    """
    given, surroundings = case.parameters, case.surroundings
    guesses = [_guess(case, *each) for each in enumerate(case.subevents)]
    # A delay is looked for within the span of the triangles, so the search must then choose their number.
    open_ended = from_nothing or any(guess.delay_s is None for guess in guesses[1:])
    triangles = None if open_ended else max(len(source.time_function) for source in given.sources)
    if half_width_s is None and all(
        DATA_TYPES[case.records[n].type_number].is_short_period for n in case.compared
    ):
        half_width_s, triangles = _SHORT_PERIOD_TRIANGLES
    settings = Settings(
        model=case.model,
        rupture=surroundings.rupture,
        instrument="own",
        mechanism="full" if given.tensor else "double_couple",
        subevents=guesses,
        half_width_s=half_width_s,
        triangles=triangles,
        positive=given.positive,
        fit="amplitude" if given.amplitudes else "shape",
        max_shift_s=None if most_shift_s is None else (most_shift_s, most_shift_s),
        phase_weights=(1, 1),
        azimuthal_weights=False,
        reject=from_nothing,
    )
    hypocentre = case.event.hypocentre(case.name)._replace(depth_km=case.subevents[0].depth_km)
    best = Inversion([case.wave(number) for number in case.compared], settings, hypocentre).best
    uses = list(given.uses)
    for number, status in zip(case.compared, best.statuses, strict=True):
        if status in (screening.POOR_FIT, screening.REVERSED):
            problem = "fits poorly" if status == screening.POOR_FIT else "seems to have reversed polarity"
            fate = "and is switched off in the .PRM" if from_nothing else "and is used as the .PRM says"
            log.warning("%s %s, %s", case.records[number].name, problem, fate)
            uses[number] = uses[number]._replace(used=not from_nothing)
    trial = best.fit.trial
    return _shifted(case.changed(uses=tuple(uses)), trial.shifts_s).with_subevents(trial.subevents)


def _guess(case: Case, number: int, source: SubEvent) -> Guess:
    fixed = [
        name for name in fixed_in(case, case.parameters.sources[number]) if number or name not in PLACE[1:]
    ]
    values = {name: getattr(source, name) for name in (*PLACE, "moment_nm", "time_function")}
    if source.is_double_couple:
        values |= dict(zip(ANGLES, source.mechanism, strict=True))
    started = [name for name in PLACE[1:] if values[name]]
    known = {name: value for name, value in values.items() if name in (*fixed, *started)}
    if set(fixed) & set(TENSOR):
        known["moment_tensor_ned_nm"] = tuple(source.moment_tensor_ned_nm)
    return Guess(**known, fixed=tuple(fixed))


def require_invertible(case: Case) -> None:
    require_enough(
        sum(case.windowed(number).weight > 0 for number in case.compared), "switched on and weighted"
    )


def _fitter(case: Case, most_shift_s: float = 0.0) -> Fitter:
    given, waves = case.parameters, [case.windowed(number) for number in case.compared]
    weights = np.array([wave.weight for wave in waves])
    forward = case.forward(waves)
    first, *rest = (Freedom(frozenset(fixed_in(case, each)), True, given.positive) for each in given.sources)
    depths = (
        min(case.surroundings.region.shallowest_km, *(each.depth_km for each in case.subevents)),
        DEEPEST_KM,
    )
    return Fitter(
        forward,
        weights / forward.spreading if given.amplitudes else weights,
        np.full(len(waves), most_shift_s),
        (first.holding(*PLACE[1:]), *rest),
        depths,
        not given.amplitudes,
        SAMPLES_A_RECORD * len(waves),
    )


def _start(case: Case, fitter: Fitter) -> Trial:
    """MT5 lets a free triangle be a little negative, where we hold it at 0."""
    sources = (
        replace(source, time_function=tuple(np.maximum(source.time_function, 0)))
        if freedom.positive and "time_function" not in freedom.fixed
        else source
        for source, freedom in zip(case.subevents, fitter.freedoms, strict=True)
    )
    return Trial(tuple(sources), np.zeros(len(fitter.weights)))


def realigned(case: Case, most_shift_s: float, *, inverting: bool) -> Case:
    """By cross-correlation with the synthetics; and then, if `inverting`, together with the source."""
    fitter = _fitter(case, most_shift_s)
    start = _start(case, fitter)
    shifts = screening.agreement(fitter, Fit(start, 0, 0, fitter.forward.synthetics(*start))).shifts_s
    if not inverting:
        return _shifted(case, shifts)
    starts = start, Trial(start.subevents, shifts)
    best = min(map(fitter.refined, starts), key=lambda fit: fit.cost)
    shifts = np.where(fitter.weights > 0, best.trial.shifts_s, screening.agreement(fitter, best).shifts_s)
    return _shifted(case, shifts).with_subevents(best.trial.subevents)


def inverted(case: Case) -> tuple[Case, list[dict[str, float]]]:
    """The nearest minimum at these onsets, and each sub-event's standard errors."""
    for _ in range(2):  # The rays are those from the source's depth, which the first pass finds.
        fitter = _fitter(case)
        fit = fitter.refined(_start(case, fitter))
        residuals = fitter.forward.data - screening.compared(fitter, fit)
        fitter = replace(fitter, independent=independent_samples(residuals, fitter.squared_weights()))
        trial = fitter.refined(fit.trial).trial
        case = case.with_subevents(trial.subevents)
    longest = max(len(source.time_function) for source in trial.subevents)
    names = *QUANTITIES, "duration_s", *map(triangle_name, range(longest))

    def with_triangles(sources: Sequence[SubEvent], near: Floats | None = None) -> Floats:
        """[sub-event, name]."""
        return np.array(
            [
                [
                    *described([source], None if near is None else near[[row], : len(QUANTITIES)])[0],
                    duration_s(source),
                    *np.pad(source.time_function, (0, longest - len(source.time_function))),
                ]
                for row, source in enumerate(sources)
            ]
        )

    return case, [
        dict(zip(names, row, strict=True)) for row in fitter.standard_errors(trial, with_triangles).tolist()
    ]
