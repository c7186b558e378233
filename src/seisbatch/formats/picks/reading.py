"""Picks from a file of any format, which is told from its content."""

from collections.abc import Sequence
from itertools import islice, takewhile
from os import PathLike
from pathlib import Path

import numpy as np

from seisbatch.arrays import physical_vector, require_choice
from seisbatch.errors import FieldError, InputError
from seisbatch.formats.picks import fixed_form, free_form
from seisbatch.formats.picks.association import associate
from seisbatch.formats.picks.bulletin import Bulletin
from seisbatch.formats.picks.stations import read_station_list
from seisbatch.formats.picks.tabular import PICK_TITLES, read_pick_table
from seisbatch.formats.sphypit.arrivals import DataFormat, read_arrivals
from seisbatch.formats.station_rows import StationRow, station_table
from seisbatch.formats.tables import find_table, first_lines
from seisbatch.formats.text import Line, cure_for, quoted, streamed_lines
from seisbatch.formats.xml_files import is_xml
from seisbatch.tomography.picks import KINDS, Picks, Stations

DEFAULT_ERRORS_S = (0.1, 0.1)

_WHAT = "file of picks"
_FORMATS = (
    (free_form.HYPODD_EVENT.match, free_form.read_hypodd),
    (free_form.REAL_EVENT.match, free_form.read_real),
    (free_form.TOMOATT_EVENT.match, free_form.read_tomoatt),
    (free_form.NONLINLOC_PICK.match, free_form.read_nonlinloc),
    (fixed_form.VELEST_EVENT.match, fixed_form.read_velest),
    (lambda text: fixed_form.NORDIC_EVENT.fullmatch(text.ljust(80)), fixed_form.read_nordic),
    (fixed_form.HYPOINVERSE_EVENT.match, fixed_form.read_hypoinverse),
)

Name = str | PathLike[str]


def read_picks(
    path: Name,
    stations: Name | Stations | None = None,
    *,
    kind: str = "local",
    events: Name | None = None,
    descriptor: Name | None = None,
    pick_error_s: float | Sequence[float] = DEFAULT_ERRORS_S,
) -> Picks:
    """Arrival times at known stations. What is left out is counted in the log. Sets of picks add up with +.

    Args:
        stations: A file, or the `stations` of other picks. TomoATT's files hold their own.
        kind: "local", "shot" or "teleseism".
        events: A table of origins, for a table of picks that has none.
        descriptor: The `descfile` of a file in SPHYPIT90's form.
        pick_error_s: Of the best picks where the file gives no errors: one number, or those of P and S.
    """
    require_choice("kind", kind, KINDS)
    errors = physical_vector("pick_error_s", pick_error_s)
    if len(errors) > 2 or errors.min() < 1e-6:
        raise FieldError(
            "pick_error_s",
            f"{errors.tolist()} cannot be used; give seconds, as one number or as those of P and S",
        )
    if stations is not None and not isinstance(stations, Stations):
        stations = read_station_list(Path(stations))
    bulletin = read_bulletin(
        Path(path), None if events is None else Path(events), None if descriptor is None else Path(descriptor)
    )
    if stations is None:
        if not bulletin.positions:
            raise FieldError("stations", f"{path} does not say where its stations are; give a list of them")
        stations = station_table(
            Path(path), [StationRow(0, code, *place) for code, place in bulletin.positions.items()]
        )
    return associate(bulletin, stations, KINDS.index(kind), np.resize(errors, 2))


def read_bulletin(path: Path, events: Path | None = None, descriptor: Path | None = None) -> Bulletin:
    lines = [] if descriptor or is_xml(path, _WHAT) else first_lines(path, _WHAT)
    found = ((line, read) for line in lines for matches, read in _FORMATS if matches(line.text))
    first, read = next(found, (None, None))
    table = find_table(lines, _WHAT, PICK_TITLES, ("station", "phase"))
    # A comment may name the fields of another format.
    if table and not (read and table.head.text.lstrip().startswith("#")):
        return read_pick_table(table, events)
    if events is not None:
        raise FieldError("events", f"this goes with a table of picks, and {path} is none; remove it")
    if descriptor is not None:
        return read_arrivals(path, DataFormat(descriptor))
    if is_xml(path, _WHAT):
        from seisbatch.formats.picks.quakeml import read_quakeml

        return read_quakeml(path)
    if first and read:
        above = takewhile(_is_title_or_comment, lines[: lines.index(first)])
        last_title = max((line.number for line in above if line.content), default=0)
        return read(path, islice(streamed_lines(path, _WHAT), last_title, None))
    if lines and "p_idx" in lines[0].text:
        raise lines[0].error(
            "these picks of PhaseNet belong to no events; associate them first, as REAL and GaMMA do"
        )
    for line in lines:
        if cure := cure_for(line.content, "replace its tabs with blanks" * ("\t" in line.content)):
            raise line.error(
                f"{quoted(line.text)} is not in a known format of picks; {cure}, or make the file a table "
                "with the columns event_id, station, phase and time"
            )
    start = f"starts with {quoted(lines[0].text)}" if lines else "is empty"
    raise InputError(
        f"{path} {start}, and is not in a known format of picks; give hypoDD, NonLinLoc, VELEST, "
        "Hypoinverse, Nordic, QuakeML, TomoATT or REAL, a table with the columns event_id, station, phase "
        "and time, or SPHYPIT90's with its descriptor"
    )


def _is_title_or_comment(line: Line) -> bool:
    """NonLinLoc names an event in words alone."""
    return not line.content or (line.is_title() and not line.content.upper().startswith("PUBLIC_ID"))
