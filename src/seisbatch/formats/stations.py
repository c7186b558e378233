"""Lists of receivers: StationXML, a table with named columns, or the receivers.dat of nms."""

from pathlib import Path
from typing import Any

import numpy as np

from seisbatch.errors import InputError
from seisbatch.formats.nms_files import MAX_SITES, blaming, read_receivers_dat
from seisbatch.formats.tables import Table, find_table, first_lines
from seisbatch.formats.xml_files import is_xml, read_with_obspy
from seisbatch.waveforms.sites import Station

TITLES = {
    "name": ("name", "station", "code", "sta", "stationcode", "stationname"),
    "latitude": ("latitude", "lat", "stla", "latitudedeg", "latdeg"),
    "longitude": ("longitude", "lon", "long", "stlo", "longitudedeg", "londeg"),
    "depth_km": ("depthkm",),
    "network": ("network", "net", "networkcode"),
}


def read_stations(path: Path) -> list[Station]:
    """The format is told from the content. Codes must differ, as they name the traces."""
    if is_xml(path, "list of receivers"):
        return _read_stationxml(path)
    lines = first_lines(path, "list of receivers")
    if table := find_table(lines, "list of receivers", TITLES, ("name", "latitude", "longitude")):
        return distinct(path, _read_table(table))
    # receivers.dat gives its count before any row.
    if any(len(line.tokens()) == 1 and line.is_row() for line in lines[:5]):
        return distinct(path, read_receivers_dat(path))
    raise InputError.at(path, None, "no line names the columns; start with: name,latitude,longitude")


def distinct(path: Path, stations: list[Station]) -> list[Station]:
    seen: set[str] = set()
    for station in stations:
        if station.code in seen:
            raise InputError(
                f"{path}: the receiver {station.code!r} is listed twice; give each a name of its own"
            )
        seen.add(station.code)
    return stations


def _read_table(table: Table) -> list[Station]:
    if "depth" in table.titles:
        raise table.head.error(
            "the column depth has no unit; call it depth_km, or another name to leave it unused"
        )
    stations: list[Station] = []
    for rows in table.chunks():
        places = np.column_stack(
            [rows.numbers("latitude"), rows.numbers("longitude"), rows.numbers("depth_km", np.nan)]
        )
        for index, (name, network) in enumerate(zip(rows.text("name"), rows.text("network"), strict=True)):
            latitude, longitude, depth = places[index].tolist()
            if not name:
                raise rows.line(index).error("the name is blank; give one")
            with blaming(rows.line(index)):
                stations.append(
                    Station(name, latitude, longitude, None if np.isnan(depth) else depth, network)
                )
    if not 1 <= len(stations) <= MAX_SITES:
        raise table.head.error(f"{len(stations):,} receivers follow; give 1 to {MAX_SITES:,}")
    return stations


def _read_stationxml(path: Path) -> list[Station]:
    """Elevations and burial are far below the lengths of normal modes."""
    return [
        Station(code, float(station.latitude), float(station.longitude), network=network)
        for (network, code), station in latest_epochs(path, "station").items()
    ]


def latest_epochs(path: Path, level: str) -> dict[tuple[str, str], Any]:
    """ObsPy's stations of a StationXML file by network and code, each at its latest position."""
    inventory = read_with_obspy("read_inventory", path, "StationXML", level=level)
    epochs = [(network.code, station) for network in inventory for station in network]
    stations = {(network, station.code): station for network, station in epochs}
    for network, station in sorted(epochs, key=lambda epoch: float(epoch[1].start_date or 0)):
        stations[network, station.code] = station
    if not stations:
        raise InputError(f"{path} holds no stations; check the file")
    return stations
