"""mt5int: the P and SH waves in .DIG and .DSN files, evenly sampled and cut around their onsets."""

import logging
import os
from collections.abc import Mapping, Sequence
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

import numpy as np

from seisbatch.earth.frame import geocentric
from seisbatch.earth.teleseismic import ak135
from seisbatch.errors import FieldError, InputError
from seisbatch.formats.mt5 import data_types, stations
from seisbatch.formats.mt5.atd import read_arrivals
from seisbatch.formats.mt5.dig import Seismogram, read_seismograms
from seisbatch.formats.mt5.event_line import Event
from seisbatch.formats.mt5.inv import Waveform, waveform_lines
from seisbatch.formats.mt5.layout import blaming, in_any_case, write_files
from seisbatch.formats.mt5.responses import read_response
from seisbatch.legacy.flags import Flag, Options
from seisbatch.legacy.mt5.cutting import Choices, UnusableError, cut
from seisbatch.legacy.mt5.options import EVENT_FLAGS, event_of, input_named, named, require_distinct
from seisbatch.source.records import Phase, require_teleseismic
from seisbatch.waveforms.instruments import PolesZeros
from seisbatch.waveforms.sites import Earthquake, Station, great_circles

FLAGS = (
    Flag("name", "reads name.dig and name.dsn, or the one file of this name", str),
    Flag("-I", "a further file of records; may be repeated", str),
    Flag("-O", "the .INV file to write (default: named after the input)", str),
    Flag("-STATIONS", f"the list of stations (default: {stations.NAME}, beside the input or here)", str),
    Flag("-ATD", "an .ATD file, whose times replace the predicted onsets", str),
    Flag("-RESP", "CODE=file: the response file of a station's paper records; may be repeated", str),
    Flag("-LENGTH", "seconds to keep of each record (default: by its type)", float),
    Flag("-LEAD", "seconds of those before the onset (default: by its type)", float),
    Flag("-DT", "the sampling interval (default: a digital record's own, or by the type)", float),
    Flag("-HP", "the corner period in s of a high-pass filter (default: none)", float),
    Flag("-WWSSN", "show digital records, but for short-period ones, through the WWSSN's 15-100"),
    *EVENT_FLAGS,
)

_RANGES = {"-LENGTH": (1, 3600), "-LEAD": (0, 900), "-DT": (0.005, 10), "-HP": (0, 999)}
_PHASES: dict[str, Phase] = {"z": "P", "n": "SH", "e": "SH"}

log = logging.getLogger(__name__)


class Group(NamedTuple):
    """The components of one wave at one station, and the file that holds the first."""

    path: Path
    phase: Phase
    parts: list[Seismogram]


def main(options: Options) -> None:
    paths = _inputs(options)
    output = named(options.get("-O", str(paths[0].with_suffix(""))), "inv", paths[0])
    require_distinct(output, *paths)
    choices = Choices(
        simulate="-WWSSN" in options,
        **{
            name: options.within(flag, 0, *_RANGES[flag])
            for flag, name in zip(_RANGES, Choices._fields, strict=False)
            if flag in options
        },
    )
    contents = {path: read_seismograms(path) for path in paths}
    events = {path: event for path, (event, _) in contents.items() if event is not None}
    if len(set(events.values())) > 1:
        log.warning("the files describe the earthquake differently; %s is followed", next(iter(events)))
    if (event := event_of(options, next(iter(events.values()), None))) is None:
        raise InputError.at(
            paths[0], None, "there is no event line; add it, or give -TIME, -LAT, -LON and -DEPTH"
        )

    groups, records = _grouped({path: found for path, (_, found) in contents.items()}), []
    context = _Context(options, event, paths[0].parent, output.parent)
    context.warn_of_unused(groups)
    for group in groups:
        try:
            records.append(context.waveform(group, choices))
        except UnusableError as error:
            first = group.parts[0]
            log.warning(
                "%s",
                InputError.at(group.path, first.line, f"{first.station} {group.phase} is left out: {error}"),
            )
    if not records:
        raise InputError.at(paths[0], None, "no record can be used; mend what the warnings name")
    records.sort(key=lambda record: (record.phase, record.azimuth))
    with blaming(output):
        write_files({output: waveform_lines(event, records)})
    p_waves = sum(record.phase == "P" for record in records)
    log.info("wrote %s: %d P and %d SH waves", output, p_waves, len(records) - p_waves)


def _inputs(options: Options) -> list[Path]:
    names = [*filter(None, [options.get("name")]), *options.every("-I")]
    if not names:
        raise InputError("no records are named; give the name of a .DIG or .DSN file")
    paths = []
    for name in names:
        if not (found := [path for ending in ("dig", "dsn") if (path := input_named(name, ending)).exists()]):
            raise InputError(f"there is no {name}, {name}.dig or {name}.dsn; check the name and the folder")
        paths += found
    return list(dict.fromkeys(paths))


def _grouped(files: Mapping[Path, Sequence[Seismogram]]) -> list[Group]:
    groups: dict[tuple[object, ...], Group] = {}
    for path, record in ((path, record) for path, records in files.items() for record in records):
        band, direction = record.component[0], record.component[2]
        problem = "its direction is not z, n or e; rotate it"
        if phase := _PHASES.get(direction):
            key = record.station.lower(), band, phase, record.instrument
            group = groups.setdefault(key, Group(path, phase, []))
            if all(part.component[2] != direction for part in group.parts):
                group.parts.append(record)
                continue
            problem = "the station has this component already; remove one"
        log.warning(
            "%s",
            InputError.at(path, record.line, f"{record.station} {record.component} is left out: {problem}"),
        )
    return list(groups.values())


class _Context:
    """What the records do not say themselves: places, onsets, and responses in files."""

    def __init__(self, options: Options, event: Event, folder: Path, destination: Path) -> None:
        self._options, self._event, self._destination = options, event, destination
        near = [in_any_case(each / stations.NAME) for each in (folder, Path())]
        self._list = in_any_case(Path(options.get("-STATIONS") or next(filter(Path.exists, near), near[0])))
        self._picks: dict[tuple[str, Phase], float] = {}
        if "-ATD" in options:
            timed_from, arrivals = read_arrivals(input_named(options["-ATD"], "atd"))
            later = event.after_origin_s(timed_from.clock_s)
            self._picks = {
                (each.station.lower(), each.phase): each.travel_time_s + later for each in arrivals
            }
        self._response_files = {}
        for word in options.every("-RESP"):
            code, _, name = word.partition("=")
            if not (code and name):
                raise InputError(f"-RESP {word!r} cannot be used; give a station's code, = and a file's name")
            self._response_files[code.lower()] = in_any_case(Path(name))

    def warn_of_unused(self, groups: Sequence[Group]) -> None:
        parts = [group.parts[0] for group in groups]
        for code in self._response_files.keys() - {
            part.station.lower() for part in parts if part.response is None
        }:
            log.warning("-RESP has no effect for %s, which has no paper record", code)
        if all(part.response is None for part in parts):
            self._options.warn_unused("-WWSSN", "without digital records")
        if all(part.latitude or part.longitude for part in parts):
            self._options.warn_unused("-STATIONS", "where all records have their coordinates")
        if not self._picks.keys() & {(group.parts[0].station.lower(), group.phase) for group in groups}:
            self._options.warn_unused("-ATD", "without a time for any of these waves")

    @cached_property
    def _sites(self) -> dict[str, stations.Site]:
        return stations.read_sites(self._list) if self._list.exists() or "-STATIONS" in self._options else {}

    def _station(self, parts: Sequence[Seismogram]) -> Station:
        code = parts[0].station.lower()
        if place := next(
            (part for part in parts if part.latitude or part.longitude), None
        ) or self._sites.get(code):
            return Station(code, place.latitude, place.longitude)
        raise UnusableError(f"it has no coordinates; put them in columns 45 to 58, or in {self._list}")

    def waveform(self, group: Group, choices: Choices) -> Waveform:
        event, station = self._event, self._station(group.parts)
        source = Earthquake("", event.latitude, event.longitude, event.depth_km, (0.0,) * 6)
        distance, azimuth, back_azimuth = (
            float(each[0]) for each in great_circles(source, [station], geocentric=True)
        )
        try:
            require_teleseismic(round(distance, 2))
        except FieldError as error:
            raise UnusableError(error.problem) from None
        predicted = _travel_time_s(event, group.phase, distance, azimuth)
        place = round(distance, 2), round(azimuth, 2)
        blank = Waveform(station.name, group.phase, 0, *place, 1, 0, 0, np.empty(0), 0, predicted)
        onset = self._picks.get((station.name, group.phase), predicted)
        return cut(
            self._with_instrument(blank, group.parts), group.parts, event, back_azimuth, onset, choices
        )

    def _with_instrument(self, blank: Waveform, parts: Sequence[Seismogram]) -> Waveform:
        first = parts[0]
        blank = blank._replace(instrument=first.instrument, derivatives=first.derivatives)
        if (response := first.response) is not None:
            upright = PolesZeros(response.zeros, response.poles, abs(response.constant))
            return blank._replace(response=upright)
        blank = blank._replace(magnification=max(abs(part.magnification) for part in parts))
        if first.instrument == data_types.OTHER_PAPER:
            short = first.component[0] == "s"
            blank = blank._replace(instrument=data_types.WWSSN_SHORT if short else data_types.WWSSN_15_100)
        if path := self._response_files.get(blank.station):
            return blank._replace(
                response=read_response(path), response_file=os.path.relpath(path, self._destination)
            )
        if first.instrument == data_types.OTHER_PAPER:
            raise UnusableError(
                f"its instrument is not built in; name its response with -RESP {blank.station}=file"
            )
        return blank


def _travel_time_s(event: Event, phase: Phase, distance_deg: float, azimuth: float) -> float:
    """In ak135, with the Earth's ellipticity."""
    from ellipticipy import ellipticity_correction

    arrival = ak135().get_ray_paths(event.depth_km, distance_deg, [phase[0]])[0]
    latitude = float(np.degrees(geocentric(event.latitude)))
    return float(arrival.time + ellipticity_correction(arrival, azimuth, latitude))
