"""From a file's picks to picks at known stations, with an account of what is left out."""

import logging
import re
from collections import defaultdict
from collections.abc import Iterator, Sequence

import numpy as np

from seisbatch.arrays import Array, Floats, Integers
from seisbatch.errors import InputError
from seisbatch.formats.picks.bulletin import Bulletin
from seisbatch.tomography.picks import TELESEISM, Events, Picks, Stations

_SHOWN = 5
_LONGEST_S = 7200.0

log = logging.getLogger(__name__)


def associate(bulletin: Bulletin, stations: Stations, kind: int, pick_error_s: Floats) -> Picks:
    """`pick_error_s` holds the errors of the best P and S picks, for those that state none."""
    event, code, phase, line = np.array(bulletin.labels, np.int64).reshape(-1, 4).T
    time, error, quality = np.array(bulletin.values).reshape(-1, 3).T
    if bulletin.relative and kind != TELESEISM:
        raise InputError(f"{bulletin.path} holds residuals, which only teleseisms may have; give times")
    _require(
        bulletin,
        line,
        abs(time) < _LONGEST_S,
        time,
        "this pick is {:g} s from its event's time; check the two dates",
    )
    _require(
        bulletin,
        line,
        ~(error < 0) & (quality >= 0) & (quality < 1e6),
        np.fmin(error, quality),
        "{:g} cannot be a pick's error or weight; give 0 or more",
    )
    weight = (quality / np.where(error > 0, np.maximum(error, 1e-6), pick_error_s[phase])) ** 2
    station = _stations_of(list(bulletin.codes), stations)[code]
    _report_what_was_skipped(bulletin, code[station < 0], line[station < 0])

    # Of a station's picks of one phase, the one with most weight stays, and of equals the earliest.
    known = np.flatnonzero(station >= 0)
    key = (event[known] * len(stations) + station[known]) * 2 + phase[known]
    order = np.lexsort((time[known], -weight[known], key))
    rows, key = known[order], key[order]
    repeated = np.diff(key, prepend=-1) == 0
    _report(
        bulletin,
        line[rows[repeated]],
        "left out as duplicates: of an event's picks at a station and phase, the one with most weight stays",
    )
    rows, key = rows[~repeated], key[~repeated]
    early = np.zeros(len(rows), bool)
    if not bulletin.relative:
        early[1:] = (np.diff(key // 2) == 0) & (np.diff(time[rows]) <= 0) & (weight[rows][:-1] > 0)
    _report(bulletin, line[rows[early]], "left out for S at or before P")
    rows = np.sort(rows[~early])
    rows = rows[np.argsort(event[rows], kind="stable")]
    if not rows.size:
        raise InputError(
            f"{bulletin.path} has no P or S picks at known stations; "
            "check that its codes are those of the stations' file"
        )

    origins, count = np.array(bulletin.origins).reshape(-1, 4).T.copy(), len(bulletin.names)
    events = Events(
        np.array(bulletin.names, str),
        *origins,
        np.full(count, kind, np.int8),
        np.full(count, bulletin.relative),
    )  # type: ignore[call-arg]
    return Picks(stations, events, event[rows], station[rows], phase[rows], time[rows], weight[rows])


def _require(bulletin: Bulletin, lines: Integers, holds: Array, values: Floats, problem: str) -> None:
    for row in np.flatnonzero(~holds)[:1]:
        raise InputError.at(bulletin.path, int(lines[row]) or None, problem.format(values[row]))


def _lines(lines: Integers) -> str:
    """Formats that ObsPy reads give no lines."""
    shown = np.unique(lines[lines > 0])
    return f" (line{'s' * (len(shown) > 1)} {_some(shown.tolist())})" if shown.size else ""


def _some(values: Sequence[object]) -> str:
    return ", ".join(map(repr, values[:_SHOWN])) + ", ..." * (len(values) > _SHOWN)


def _counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


def _report(bulletin: Bulletin, lines: Integers, what: str) -> None:
    if lines.size:
        log.warning("%s: %s%s %s", bulletin.path, _counted(len(lines), "pick"), _lines(lines), what)


def _report_what_was_skipped(bulletin: Bulletin, codes: Integers, lines: Integers) -> None:
    all_codes = list(bulletin.codes)
    unknown = [all_codes[code] for code in np.unique(codes)]
    _report(
        bulletin,
        lines,
        f"left out for {_counted(len(unknown), 'station')} not in the list, or matching several there: "
        f"{_some(unknown)}",
    )
    others = np.array([line for lines in bulletin.other_phases.values() for line in lines], np.int64)
    _report(
        bulletin,
        others,
        f"left out for phases other than the first P or S: {_some(list(bulletin.other_phases))}",
    )
    if bulletin.unassociated:
        log.info("%s: %s of no event left out", bulletin.path, _counted(bulletin.unassociated, "pick"))


def _spellings(code: str) -> Iterator[str]:
    """From the fullest to the barest: NC.CSP..HHZ, then NCCSP, then CSP."""
    yield code
    # After capitals, a small letter marks a former site: NCCADb is not NCCADB.
    yield (code := code if re.fullmatch("[^a-z]{2,}[a-z]", code) else code.upper())
    if len(parts := re.split("[._]", code)) > 1 and len(parts[0]) <= 2 and parts[1]:
        yield parts[0] + parts[1]
        yield parts[1]


def _stations_of(codes: list[str], stations: Stations) -> Integers:
    """The row of each code, or −1. A network is ignored only if one of the two codes has none."""
    by_spelling: dict[tuple[str, bool], set[int]] = defaultdict(set)
    for row, code in enumerate(stations.code.tolist()):
        for index, spelling in enumerate(_spellings(code)):
            by_spelling[spelling, index == 3].add(row)
    exact, rows = {code: row for row, code in enumerate(stations.code.tolist())}, []
    for code in codes:
        spellings = list(_spellings(code))
        wanted = [(spelling, False) for spelling in spellings] + [(spellings[1], True)] * (
            len(spellings) == 2
        )
        matches = next((by_spelling[key] for key in wanted if key in by_spelling), set())
        rows.append(exact.get(code, min(matches) if len(matches) == 1 else -1))
    return np.array(rows, np.int64)
