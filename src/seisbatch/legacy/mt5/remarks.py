"""What mt5 has to say about its inputs: whether they belong together, and which settings it does not need."""

import logging
from pathlib import Path

from seisbatch.earth.teleseismic import FARTHEST_DEG, NEAREST_DEG
from seisbatch.errors import InputError
from seisbatch.formats.mt5.case import Case
from seisbatch.formats.mt5.data_types import DATA_TYPES
from seisbatch.formats.mt5.prm import ADJUSTABLE
from seisbatch.source.records import PHASES
from seisbatch.source.subevents import PLACE

_LONG_PERIOD_S = 20.0
_UNLIKE_GAINS = 30.0

log = logging.getLogger(__name__)


def require_same_records(case: Case, path: Path) -> None:
    uses = case.parameters.uses
    for record, use in zip(case.records, uses, strict=False):
        codes = PHASES.index(record.phase) + 1, record.instrument
        if use.station.lower() != record.station.lower() or (
            use.instrument and (use.phase, use.instrument) != codes
        ):
            kind = f" with phase {use.phase} and instrument {use.instrument}" * bool(use.instrument)
            raise InputError.at(
                case.origin,
                use.line,
                f"this is {use.station}{kind}, but line {record.line} of {path} is {record.station} with "
                f"phase {codes[0]} and instrument {codes[1]}; "
                "list the same records in the same order, or start afresh with -NOPRM",
            )
    if len(uses) != len(case.records):
        raise InputError.at(
            case.origin,
            None,
            f"it lists {len(uses)} records, and {path} has {len(case.records)}; "
            "list the same, or start afresh with -NOPRM",
        )


def warn_of_records(case: Case, path: Path) -> None:
    gains = {}
    for number, (record, use) in enumerate(zip(case.records, case.parameters.uses, strict=True)):
        problem = ""
        if not case.is_teleseismic(number):
            problem = (
                f"it is {record.distance_deg:g} degrees away, outside {NEAREST_DEG:g} to {FARTHEST_DEG:g}"
            )
        elif not (use.used and use.weight and case.has_data(number)):
            continue
        elif number not in case.compared:
            problem = f"{use.window} samples from sample {use.onset} of {len(record.microns)} are no window"
        elif not case.windowed(number).samples.any():
            problem = "its window holds only zeros"
        elif not DATA_TYPES[record.type_number].is_short_period:
            gains[record.name] = float(abs(case.wave(number).response.at(1 / _LONG_PERIOD_S)))
        if problem:
            log.warning("%s", InputError.at(path, record.line, f"{record.name} is left out: {problem}"))
    if case.parameters.amplitudes and gains and max(gains.values()) > _UNLIKE_GAINS * min(gains.values()):
        weakest, *_, strongest = sorted(gains, key=gains.__getitem__)
        log.warning(
            "%s has %.3g times the gain of %s at %g s, and gains act as weights; even them out with the "
            "reference magnifications of the .PRM, or with mt5int -WWSSN",
            strongest,
            gains[strongest] / gains[weakest],
            weakest,
            _LONG_PERIOD_S,
        )


def explain_settings(case: Case) -> None:
    """Those of a .PRM that have no part in the result."""
    given = case.parameters
    first, notes = given.sources[0], []
    if given.damping:
        notes.append(
            f"the least-squares damper of {given.damping:g} is not needed: each step finds its own damping"
        )
    if any(factor not in (0, 1) for source in given.sources for factor in source.multipliers):
        notes.append("multipliers other than 0 only free their parameters: the length of each step is found")
    if any(first.multipliers[ADJUSTABLE.index(name)] for name in PLACE[1:]):
        notes.append("the first sub-event's delay and offset stay 0, since the others count from it")
    if len(given.layers) > 1 or given.water_km:
        notes.append(f"the number of reverberations, {given.reverberations}, is not needed: all are computed")
    if abs(given.ray_depth_km - first.depth_km) > 0.01:
        notes.append(
            f"the depth of line 2, {given.ray_depth_km:g} km, is not needed: rays leave the first sub-event"
        )
    if not given.tensor and any(source.isotropic_nm for source in given.sources):
        notes.append("the isotropic moment is not used: line 4 asks for a double couple")
    if any(use.stored_weight not in (0, use.weight) for use in given.uses):
        notes.append("the stored weights are kept, and the current ones are used")
    pairs = zip(case.records, given.uses, strict=True)
    if any(use.tstar_s != given.types[record.type_number].tstar_s for record, use in pairs):
        notes.append("where a record's t* is not that of its type, the record's holds")
    if any(use.window > case.computed(number) for number, use in enumerate(given.uses)):
        notes.append("windows that are longer than their type's computed length are cut to it")
    notes.append(
        "the settings of the screen and the plotter are kept, and not needed: -PLOT lays out its own page"
    )
    for note in notes:
        log.info("%s: %s", case.origin, note)


def warn_of_short_windows(case: Case) -> None:
    """Without the surface reflections, the depth is all but free."""
    waves = [wave for number in case.compared if (wave := case.windowed(number)).weight and wave.phase == "P"]
    region = case.surroundings.region
    for source in case.subevents if waves else ():
        needed = source.centroid_s + region.echo_s("P", source.depth_km)
        if needed > (longest := max(wave.end_s for wave in waves)):
            log.warning(
                "sP of the source at %.0f km is due after about %.0f s, and the windows end at %.0f s; "
                "lengthen them and the computed lengths in the .PRM",
                source.depth_km,
                needed,
                longest,
            )
