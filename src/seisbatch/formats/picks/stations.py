"""Stations and their elevations, from StationXML, tables, hypoDD, NonLinLoc, VELEST and SPHYPIT90."""

import re
from collections.abc import Iterator, Sequence
from itertools import dropwhile
from pathlib import Path

import numpy as np

from seisbatch.arrays import Floats
from seisbatch.formats.columns import Field, require_no_tabs
from seisbatch.formats.sphypit.descriptor import is_descriptor
from seisbatch.formats.sphypit.stations import sphypit_stations
from seisbatch.formats.station_rows import StationRow, station_table
from seisbatch.formats.stations import TITLES, latest_epochs
from seisbatch.formats.tables import Rows, Table, find_table, first_lines
from seisbatch.formats.text import Line, is_filled, quoted, read_lines, with_content
from seisbatch.formats.xml_files import is_xml
from seisbatch.tomography.picks import Stations

_WHAT = "list of stations"
_TITLES = {
    **TITLES,
    "name": ("stationid", *TITLES["name"]),
    "elevation": (
        "elevationm",
        "elevation",
        "elevm",
        "elev",
        "stel",
        "altitudem",
        "altitude",
        "heightm",
        "height",
    ),
    "elevation in km": ("elevationkm", "elevkm"),
    "burial": ("burialm", "depthm", "boreholem"),
    "P correction": ("pcorrections", "pcorrection", "ptc"),
    "S correction": ("scorrections", "scorrection", "stc"),
    "sediment": ("sedimentkm",),
    "sediment Vp": ("sedimentvp", "sedimentvpkms"),
    "sediment Vs": ("sedimentvs", "sedimentvskms"),
}
_ROUNDING_KM = 0.01
_VELEST_FORMAT = re.compile(r"\s*\(a[0-9]+,.*\)\s*", re.IGNORECASE)
_EDIT = re.compile(r"([0-9]{0,2})x|([afi])([0-9]{1,2})(?:\.([0-9]{1,2}))?")


def read_station_list(path: Path) -> Stations:
    if is_xml(path, _WHAT):
        return station_table(path, list(_from_stationxml(path)))
    lines = first_lines(path, _WHAT)
    if is_descriptor(path, "sta"):
        rows = [row for row, _ in sphypit_stations(path)[0]]
    elif any(_VELEST_FORMAT.fullmatch(line.text) for line in lines):
        rows = list(_from_velest(read_lines(path, _WHAT)))
    elif any(line.content.upper().startswith(("GTSRCE", "LOCSRCE")) for line in lines):
        rows = list(_from_nonlinloc(read_lines(path, _WHAT)))
    elif table := find_table(lines, _WHAT, _TITLES, ("name", "latitude", "longitude")):
        rows = list(_from_table(table))
    else:
        rows = list(_from_hypodd(read_lines(path, _WHAT)))
    return station_table(path, rows)


def _from_stationxml(path: Path) -> Iterator[StationRow]:
    """A sensor's own elevation is that of its station's first channel, where there are channels."""
    for (network, code), station in latest_epochs(path, "channel").items():
        burial = float(station.channels[0].depth) if station.channels else 0.0
        yield StationRow(
            0,
            f"{network}.{code}",
            float(station.latitude),
            float(station.longitude),
            (burial - station.elevation) / 1000,
        )


def _from_table(table: Table) -> Iterator[StationRow]:
    """`depth_km` is the sensor's below sea level, and stands for the elevation and the burial together."""
    if "depth" in table.titles:
        raise table.head.error(
            "the column depth has no unit; call it burial_m, or depth_km if it counts from sea level"
        )
    unread = [title for title in table.titles if title.startswith("elev")]
    if unread and not table.columns.keys() & {"elevation", "elevation in km"}:
        raise table.head.error(f"the unit of {unread[0]!r} is not known; give elevation_m or elevation_km")
    for rows in table.chunks():
        depth = _sensor_depths(table, rows)
        others = (rows.numbers(name, 0) for name in list(_TITLES)[-5:])
        values = np.column_stack(
            [rows.numbers("latitude"), rows.numbers("longitude"), depth, *others]
        ).tolist()
        for number, network, name, row in zip(
            rows.line_numbers, rows.text("network"), rows.text("name"), values, strict=True
        ):
            yield StationRow(number, f"{network}.{name}" if network and "." not in name else name, *row)


def _sensor_depths(table: Table, rows: Rows) -> Floats:
    in_metres = "elevation" in table.columns
    elevation = rows.numbers("elevation", 0) / 1000 if in_metres else rows.numbers("elevation in km", 0)
    depth = rows.numbers("burial", 0) / 1000 - elevation
    if "depth_km" not in table.columns:
        return depth
    if not elevation.any():
        return rows.numbers("depth_km")
    stated = rows.numbers("depth_km", np.nan)
    for index in np.flatnonzero(abs(stated - depth) > _ROUNDING_KM)[:1].tolist():
        raise rows.line(index).error(
            f"depth_km is {stated[index]:g}, and the elevation puts the sensor {depth[index]:g} km below "
            "sea level; remove one of the two, or give the depth below the ground as burial_m"
        )
    return depth


def _from_hypodd(lines: Sequence[Line]) -> Iterator[StationRow]:
    """Code, latitude, longitude and, if it is there, the elevation in metres."""
    for line in with_content(lines):
        code, *rest = re.split(r"\s*[,;]\s*|\s+", line.content, maxsplit=1)
        values = line._replace(text="".join(rest))
        # Surplus numbers are refused: they may be minutes of arc, or follow decimal commas.
        names = ("the latitude", "the longitude", "the elevation")[: max(len(values.tokens()), 2)]
        latitude, longitude, *elevation = values.numbers(names)
        yield StationRow(line.number, code.strip('"'), latitude, longitude, -sum(elevation) / 1000)


def _from_nonlinloc(lines: Sequence[Line]) -> Iterator[StationRow]:
    for line in with_content(lines):
        words = line.tokens() if ";" in line.content else line.content.split()
        if words[0].upper() in ("GTSRCE", "LOCSRCE"):
            if [word.upper() for word in words[2:3]] != ["LATLON"]:
                raise line.error(f"{quoted(line.text)} is not in degrees; give the station as LATLON")
            latitude, longitude, depth, elevation = line._replace(text=" ".join(words[3:7])).numbers(
                ("lat", "lon", "z", "elev")
            )
            yield StationRow(line.number, words[1], latitude, longitude, depth - elevation)


def _from_velest(lines: Sequence[Line]) -> Iterator[StationRow]:
    """The first line under any titles is the Fortran format of the rest.

    Its fields are the code, latitude, N or S, longitude, E or W, elevation, two indices and two delays.
    """
    head, *rows = dropwhile(lambda line: not _VELEST_FORMAT.fullmatch(line.text), filter(is_filled, lines))
    fields: list[Field] = []
    column = 1
    for edit in head.text.strip()[1:-1].lower().replace(" ", "").split(","):
        if not (match := _EDIT.fullmatch(edit)):
            raise head.error(f"{edit!r} in the format is not known; use a, f, i and x, without repeats")
        if match[2]:
            fields.append(Field(f"field {len(fields) + 1}", column, int(match[3]), int(match[4] or 0)))
        column += int(match[3] or match[1] or 1)
    if len(fields) < 6:
        raise head.error(f"the format has {len(fields)} fields; give at least the six up to the elevation")
    for line in rows:
        require_no_tabs(line)
        hemispheres = [field.text(line).upper() for field in fields[2:5:2]]
        if hemispheres[0] not in ("N", "S") or hemispheres[1] not in ("E", "W"):
            raise line.error(
                f"{quoted(line.text)} lacks N or S in column {fields[2].first}, or E or W in column "
                f"{fields[4].first}; align it with the format on the first line"
            )
        signs = [-1 if letter in "SW" else 1 for letter in hemispheres]
        place = (
            signs[0] * fields[1].number(line),
            signs[1] * fields[3].number(line),
            -fields[5].number(line) / 1000,
        )
        yield StationRow(
            line.number, fields[0].text(line), *place, *(field.number(line) for field in fields[8:10])
        )
