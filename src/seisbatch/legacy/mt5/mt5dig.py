"""mt5dig: from places on a digitising tablet to times and amplitudes."""

import logging
import math
from pathlib import Path

import numpy as np

from seisbatch.errors import InputError
from seisbatch.formats.mt5.data_types import OTHER_PAPER
from seisbatch.formats.mt5.dig import Seismogram, seismogram_lines
from seisbatch.formats.mt5.digitiser import Tracing, read_tracings
from seisbatch.formats.mt5.layout import blaming, write_files
from seisbatch.legacy.flags import Flag, Options
from seisbatch.legacy.mt5.options import EVENT_FLAGS, event_of, input_named, named, require_distinct

FLAGS = (
    Flag("file", "the digitised points (default: DIGIT.TMP)", str),
    Flag("-O", "the .DIG file to write (default: named after the input)", str),
    Flag("-LABEL", "up to 12 characters for each record's header", str),
    *EVENT_FLAGS,
)

# Minutes in a turn of the drum, mm in a minute, and the slope of the helix in radians.
_WWSSN_PAPERS = {1: (60, 15, 0.011142), 2: (30, 30, 0.005571), 3: (15, 60, 0.002786)}
_RESPONSE_LETTERS = {5: "v", 6: "a"}
_OTHER_INSTRUMENT = 4

log = logging.getLogger(__name__)


def main(options: Options) -> None:
    source, event = input_named(options.get("file", "DIGIT.TMP"), "tmp"), event_of(options, None)
    if len(label := options.get("-LABEL", "")) > 12:
        raise InputError(f"-LABEL {label!r} has {len(label)} characters; give 12 at most")
    records = [seismogram_of(tracing, source)._replace(label=label) for tracing in read_tracings(source)]
    output = named(options.get("-O", str(source.with_suffix(""))), "dig", source)
    require_distinct(output, source)
    with blaming(source):
        write_files({output: seismogram_lines(event, records)})
    log.info(
        "wrote %s: %d records%s", output, len(records), "" if event else "; mt5int will need the earthquake"
    )


def seismogram_of(tracing: Tracing, path: Path) -> Seismogram:
    """Points on the tablet are complex numbers here, so that a division turns and scales them at once."""

    def problem(text: str) -> InputError:
        return InputError.at(path, tracing.line, f"{tracing.station} {tracing.component}: {text}")

    stated = tracing.minutes_a_trace, tracing.mm_a_minute
    minutes_a_trace, mm_a_minute, slope = _WWSSN_PAPERS.get(tracing.paper, (*stated, None))
    if not minutes_a_trace * mm_a_minute:
        raise problem(
            "the paper is not the WWSSN's; give its minutes a trace and mm a minute in columns 50 to 69"
        )
    if any(
        given not in (0, used) for given, used in zip(stated, (minutes_a_trace, mm_a_minute), strict=True)
    ):
        paper = f"type {tracing.paper} has {minutes_a_trace:g} minutes a trace at {mm_a_minute:g} mm a minute"
        log.warning("%s", problem(f"{paper}, so columns 50 to 69 are not used; give type 4 for other paper"))

    start, end, next_trace, mark, next_mark, far_mark, reference = tracing.guides @ [1, 1j]
    if start == end:
        raise problem("points 1 and 2 are the same; take them far apart on one trace")
    along = (end - start) / abs(end - start)
    minute, span = ((next_mark - mark) / along).real, ((far_mark - mark) / along).real
    if not minute or not (minutes := round(span / minute)):
        raise problem("points 4 to 6 span no minute; take two minute marks side by side, then one far along")
    if abs(span / minute - minutes) > 0.3:
        log.warning(
            "%s", problem(f"point 6 is {span / minute:.1f} minutes from point 4, and is taken as {minutes}")
        )
    millimetre = along * span / (minutes * mm_a_minute)
    if slope is None:
        slope = math.atan(abs(((next_trace - start) / millimetre).imag) / (minutes_a_trace * mm_a_minute))

    # The trace winds down the drum and the pen swings along its axis, so the two are not at right angles.
    places = (tracing.points @ [1, 1j] - reference) / millimetre
    advance, swing = places.real + places.imag * math.tan(slope), places.imag / math.cos(slope)
    if radius := tracing.pen_radius_mm:
        if abs(swing).max() > radius:
            raise problem(
                f"the trace swings {abs(swing).max():.1f} mm, beyond the pen's {radius:g} mm; mend the radius"
            )
        angle = np.arcsin(swing / radius)
        advance, swing = advance - radius * (1 - np.cos(angle)), radius * angle

    order, name = np.argsort(advance, kind="stable"), tracing.component
    return Seismogram(
        tracing.station.lower(),
        OTHER_PAPER if tracing.instrument == _OTHER_INSTRUMENT else tracing.instrument,
        name[0] + _RESPONSE_LETTERS.get(tracing.paper, name[1]) + name[2],
        tracing.magnification,
        tracing.clock_s + tracing.clock_correction_ms / 1000,
        microns=1000 * swing[order],
        times_s=60 * advance[order] / mm_a_minute,
    )
