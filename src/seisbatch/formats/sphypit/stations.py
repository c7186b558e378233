"""The station list: descriptors, each followed by its stations, with ! between them."""

from pathlib import Path

from seisbatch.formats.sphypit.descriptor import POSITION_CHOICES, Descriptor
from seisbatch.formats.station_rows import StationRow
from seisbatch.formats.text import Line, is_filled, read_lines

_FIELDS = ("sta", "iw", "lat", "lon", "xlat", "xlon", "ielev", "ptc", "stc", "fl", "ps", "ss")


def sphypit_stations(path: Path) -> tuple[list[tuple[StationRow, float]], list[Line]]:
    """Each station with its integer weight; and the layers' errors that follow the word dampers."""
    lines = iter(read_lines(path, "list of stations"))
    rows: list[tuple[StationRow, float]] = []
    while (form := Descriptor(lines, _FIELDS, {**POSITION_CHOICES, "ieltype": ("0", "1")})).end:
        form.require(path, "sta")
        form.require_position(path)
        for line in filter(is_filled, lines):
            if line.text.startswith("!"):
                break
            if line.text.split()[0].lower() == "dampers":
                return rows, [
                    line._replace(text=line.text.strip()[len("dampers") :]),
                    *filter(is_filled, lines),
                ]
            depth = -form.number(line, "ielev", 0) / (1000 if form.settings["ieltype"] == "0" else 1)
            others = (form.number(line, name, 0) for name in _FIELDS[-5:])
            rows.append(
                (
                    StationRow(line.number, form.text(line, "sta"), *form.position(line), depth, *others),
                    form.number(line, "iw", 1),
                )
            )
    return rows, []
