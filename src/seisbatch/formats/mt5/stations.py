"""M5STATIO.DAT: where the stations are (B.8)."""

from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

from seisbatch.errors import InputError
from seisbatch.formats.mt5.layout import Column, Cursor, Layout, require_within
from seisbatch.formats.text import Line, is_filled

NAME = "M5STATIO.DAT"

_END = "zzz"
_START = {"code": Column(1, 4, "a"), "latitude": Column(5, 11, "f", 2)}
_OF_APPENDIX = Layout(
    _START, longitude=Column(12, 19, "f"), number=Column(20, 23, "i"), network=Column(24, 26, "i")
)
_OF_PROGRAMS = Layout(
    _START, longitude=Column(12, 20, "f", 2), number=Column(21, 24, "i"), network=Column(25, 27, "i")
)


class Site(NamedTuple):
    code: str
    latitude: float
    longitude: float
    number: int = 0
    network: int = 0
    opened: str = ""


def read_sites(path: Path) -> dict[str, Site]:
    """By their codes in lower case. They need no order."""
    sites: dict[str, Site] = {}
    for line in Cursor(path, "list of stations").rest():
        if line.text[:4].strip().lower() in (_END, "zzzz"):
            break
        if is_filled(line) and not line.text.lstrip().startswith("'"):
            site = _site(line)
            if sites.setdefault(site.code.lower(), site)[1:3] != site[1:3]:
                raise line.error(f"{site.code} is here a second time, at another place; remove one")
    if not sites:
        raise InputError.at(path, None, "there are no stations; add lines of code, latitude and longitude")
    return sites


def _site(line: Line) -> Site:
    layout = _OF_PROGRAMS if _is_shifted(line.text.ljust(28)) else _OF_APPENDIX
    values = layout.read(line)
    require_within(line, values, latitude=(-90, 90), longitude=(-180, 360))
    if not (values["code"] and line.text[4:11].strip() and line.text[11:20].strip()):
        raise line.error(
            "a code, a latitude and a longitude are needed; put them in columns 1-4, 5-11 and 12-20"
        )
    return Site(**values, opened=line.text[layout.columns["network"].last :].strip())


def _is_shifted(text: str) -> bool:
    """Whether the longitude has the programs' nine columns, and not the appendix's eight."""
    if text[18:20].count(" ") == 0:  # Column 20 then ends it, unless it starts a number of four digits.
        return not (text[19:23].isdigit() and text[23] == " ")
    number_ends_later = text[23].isdigit() and text[24] == " "
    return number_ends_later or (text[24:26] == "  " and text[26].isdigit() and not text[27].isdigit())


def site_lines(sites: Iterable[Site]) -> list[str]:
    """In the programs' columns, and in the order that their search needs."""
    ordered = sorted(sites, key=lambda site: site.code.lower())
    return [*(f"{_OF_PROGRAMS.line(site._asdict())} {site.opened}".rstrip() for site in ordered), _END]
