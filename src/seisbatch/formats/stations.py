"""Lists of receivers: StationXML, a table with named columns, or the receivers.dat of nms."""

import csv
import logging
import re
from pathlib import Path

from seisbatch.errors import InputError
from seisbatch.formats.nms_files import MAX_SITES, blaming, read_receivers_dat
from seisbatch.formats.text import Line, quoted, read_lines
from seisbatch.formats.xml_files import is_xml, read_with_obspy
from seisbatch.waveforms.sites import Station

_TITLES = {
    "name": ("name", "station", "code", "sta", "stationcode", "stationname"),
    "latitude": ("latitude", "lat", "stla", "latitudedeg", "latdeg"),
    "longitude": ("longitude", "lon", "long", "stlo", "longitudedeg", "londeg"),
    "depth_km": ("depthkm",),
    "network": ("network", "net", "networkcode"),
}

log = logging.getLogger(__name__)


def read_stations(path: Path) -> list[Station]:
    """The format is told from the content. Codes must differ, as they name the traces."""
    if is_xml(path, "list of receivers"):
        return _read_stationxml(path)
    lines = [line for line in read_lines(path, "list of receivers") if line.text.strip(" \t,;")]
    # receivers.dat gives its count before any row.
    if any(line.tokens()[:1] == line.tokens() and line.is_row() for line in lines[:5]):
        return distinct(path, read_receivers_dat(path))
    return distinct(path, _read_table(path, lines))


def distinct(path: Path, stations: list[Station]) -> list[Station]:
    seen: set[str] = set()
    for station in stations:
        if station.code in seen:
            raise InputError(
                f"{path}: the receiver {station.code!r} is listed twice; give each a name of its own"
            )
        seen.add(station.code)
    return stations


def _cells(line: Line, separator: str | None) -> list[str]:
    if separator is None:
        return line.text.split()
    return [
        cell.strip() for cell in next(csv.reader([line.text], delimiter=separator, skipinitialspace=True))
    ]


def _read_table(path: Path, lines: list[Line]) -> list[Station]:
    for start, head in enumerate(lines[:20]):
        separator = next((mark for mark in ";|,\t" if mark in head.text), None)
        titles = [re.sub("[^a-z]", "", cell.lower()) for cell in _cells(head, separator)]
        titles = titles[not titles[0] and separator is None :]
        columns = {
            field: titles.index(title)
            for field, known in _TITLES.items()
            for title in known[::-1]
            if title in titles
        }
        if {"name", "latitude", "longitude"} <= columns.keys():
            rows = [line for line in lines[start + 1 :] if not line.text.lstrip().startswith("#")]
            break
    else:
        raise InputError.at(path, None, "no line names the columns; start with: name,latitude,longitude")
    if "depth" in titles:
        raise head.error(
            "the column depth has no unit; call it depth_km, or give it another name to leave it unused"
        )
    if not 1 <= len(rows) <= MAX_SITES:
        raise head.error(f"{len(rows):,} receivers follow; give 1 to {MAX_SITES:,}")
    return [_station(line, _cells(line, separator), columns, len(titles)) for line in rows]


def _station(line: Line, cells: list[str], columns: dict[str, int], width: int) -> Station:
    if any(cells[width:]):
        raise line.error(
            f"{quoted(line.text)} has more cells than there are titles; write decimal points, not commas"
        )
    given = {field: cells[column] if column < len(cells) else "" for field, column in columns.items()}
    if not given["name"]:
        raise line.error("the name is blank; give one")

    def number(field: str) -> float:
        return line._replace(text=given[field].replace(",", ".")).numbers([f"the {field}"])[0]

    with blaming(line):
        depth = number("depth_km") if given.get("depth_km") else None
        return Station(
            given["name"], number("latitude"), number("longitude"), depth, given.get("network", "")
        )


def _read_stationxml(path: Path) -> list[Station]:
    """Each station once, at its latest position. Elevations and burial are far below these waves' lengths."""
    inventory = read_with_obspy("read_inventory", path, "StationXML", level="station")
    epochs = [(network.code, station) for network in inventory for station in network]
    stations = {(network, station.code): station for network, station in epochs}
    for network, station in sorted(epochs, key=lambda epoch: float(epoch[1].start_date or 0)):
        stations[network, station.code] = station
    if not stations:
        raise InputError(f"{path} holds no stations; check the file")
    return [
        Station(code, float(station.latitude), float(station.longitude), network=network)
        for (network, code), station in stations.items()
    ]
