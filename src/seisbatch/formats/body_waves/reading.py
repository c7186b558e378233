"""Waveform files sorted into earthquakes and their records."""

import logging
from collections.abc import Iterable, Sequence
from os import PathLike
from pathlib import Path

from seisbatch.errors import FieldError
from seisbatch.formats.body_waves import bulletins
from seisbatch.formats.body_waves.cutting import cut_records
from seisbatch.formats.body_waves.layout import Plan, plan_of
from seisbatch.formats.body_waves.metadata import Metadata
from seisbatch.formats.body_waves.segments import read_segments
from seisbatch.source.records import BodyWave
from seisbatch.source.solution import Hypocentre

MOST_RECORDS = 5000
"""Of one earthquake."""

Paths = Iterable[str | PathLike[str]]

log = logging.getLogger(__name__)


def plans_of(
    waveforms: Sequence[Path], metadata: Metadata, events: Path | None
) -> tuple[list[Plan], list[str]]:
    """A plan for each earthquake, and a message for each file that belongs to none."""
    segments = [segment for path in waveforms for segment, _ in read_segments(path)]
    if not segments:
        raise FieldError("waveforms", "these files hold no samples; check the names")
    found = bulletins.from_headers(segments) if events is None else bulletins.from_file(events, segments)
    plans = [plan_of(event, metadata) for event in found]
    for plan in plans:
        if len(plan.records) > MOST_RECORDS:
            count = f"{plan.hypocentre.name} has {len(plan.records):,} records"
            raise FieldError(
                "waveforms", f"{count}, and the limit is {MOST_RECORDS:,}; thin the dense arrays"
            )
    matched = {segment.path for event in found for segment in event.segments}
    return plans, [
        f"{path}: no event of {events} was recorded then; it is left out"
        for path in waveforms
        if path not in matched
    ]


def read_body_waves(
    waveforms: Paths,
    units: str,
    *,
    events: str | PathLike[str] | None = None,
    stations: Paths = (),
    responses: Paths = (),
) -> list[tuple[Hypocentre, list[BodyWave]]]:
    """Each earthquake with its P and SH records. The arguments are a `source` job's, as lists of files.

    Records that cannot be used are left out, with a warning in the log.
    """
    metadata = Metadata(units, _listed(stations), _listed(responses))
    plans, left_out = plans_of(_listed(waveforms), metadata, None if events is None else Path(events))
    found = []
    for plan in plans:
        records, lost = cut_records(plan)
        found.append((plan.hypocentre, records))
        left_out += [*plan.left_out, *lost]
    for message in left_out:
        log.warning("%s", message)
    return found


def _listed(paths: Paths) -> list[Path]:
    return [Path(paths)] if isinstance(paths, str | PathLike) else sorted(map(Path, paths))
