"""Unbroken stretches of one channel, from a SAC or a miniSEED file."""

import re
from datetime import UTC, datetime, timedelta
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from seisbatch.arrays import Floats
from seisbatch.errors import InputError
from seisbatch.formats.sac import SacFile, read_sac
from seisbatch.formats.text import open_input
from seisbatch.formats.xml_files import read_with_obspy
from seisbatch.source.solution import Hypocentre
from seisbatch.waveforms.gather import KM_PER_DEGREE

_MINISEED = re.compile(rb"[0-9 \0]{6}[DRQM][ \0]")
_DERIVATIVES = {6: 0, 7: 1, 8: 2}  # by SAC's idep
_MARKERS = ("a", *(f"t{number}" for number in range(10)))
_METRES_ABOVE = 1000.0  # SAC kept evdp in metres before version 101.


class Code(NamedTuple):
    network: str
    station: str
    location: str
    channel: str

    @property
    def site(self) -> str:
        return f"{self.network}.{self.station}" if self.network else self.station


class Marker(NamedTuple):
    header: str
    label: str
    time: float


class Segment(NamedTuple):
    """Times are in seconds after 1970, and angles in degrees. What a file does not say is NaN.

    Attributes:
        azimuth, inclination: Of the component, from north and from up.
        path_deg: The distance, the azimuth at the source and the back azimuth.
        reference: SAC's zero of time.
        derivative: 0, 1 or 2 if the file says that it holds displacement, velocity or acceleration.
    """

    path: Path
    code: Code
    start: float
    dt_s: float
    npts: int
    latitude: float = np.nan
    longitude: float = np.nan
    azimuth: float = np.nan
    inclination: float = np.nan
    path_deg: tuple[float, float, float] = (np.nan,) * 3
    hypocentre: Hypocentre = Hypocentre()
    reference: float = np.nan
    markers: tuple[Marker, ...] = ()
    derivative: int | None = None

    @property
    def end(self) -> float:
        return self.start + self.dt_s * (self.npts - 1)


def read_segments(path: Path) -> list[tuple[Segment, Floats]]:
    """Each with its samples. The format is told from the content."""
    with open_input(path, "waveform file") as stream:
        is_miniseed = _MINISEED.match(stream.read(8))
    if not is_miniseed:
        sac = read_sac(path)
        return [(_from_sac(path, sac), sac.samples)]
    return [
        (
            Segment(path, Code(*trace.id.upper().split(".")[:4]), *_sampling(trace.stats)),
            trace.data.astype(float),
        )
        for trace in read_with_obspy("read", path, "MSEED")
        if trace.data.dtype.kind in "if" and trace.stats.npts and trace.stats.sampling_rate > 0
    ]


def _sampling(stats: Any) -> tuple[float, float, int]:
    return stats.starttime.timestamp, stats.delta, stats.npts


def _from_sac(path: Path, sac: SacFile) -> Segment:
    number, text = _words(sac)
    for name, meaning in (("delta", "sampling interval"), ("b", "time of the first sample")):
        if not np.isfinite(number(name)) or (name == "delta" and number(name) <= 0):
            raise InputError.at(path, None, f"the header {name} does not give the {meaning}; set it")
    if number("leven") == 0:
        raise InputError.at(path, None, "the samples are unevenly spaced; resample them")
    zero, depth = _reference(path, sac), number("evdp")
    hypocentre = Hypocentre(
        text("kevnm"),
        zero + number("o"),
        number("evla"),
        number("evlo"),
        depth / 1000 if depth >= _METRES_ABOVE else depth,
        number("mag"),
    )
    distance = number("dist") / KM_PER_DEGREE if np.isnan(number("gcarc")) else number("gcarc")
    return Segment(
        path,
        Code(*(text(name).upper() for name in ("knetwk", "kstnm", "khole", "kcmpnm"))),
        zero + number("b"),
        number("delta"),
        len(sac.samples),
        number("stla"),
        number("stlo"),
        number("cmpaz"),
        number("cmpinc"),
        (distance, number("az"), number("baz")),
        hypocentre,
        zero,
        tuple(
            Marker(name, text(f"k{name}"), zero + number(name))
            for name in _MARKERS
            if np.isfinite(number(name))
        ),
        _DERIVATIVES.get(int(np.nan_to_num(number("idep")))),
    )


def _reference(path: Path, sac: SacFile) -> float:
    """Synthetics often have no date, and then count from 1970."""
    number, _ = _words(sac)
    year, day, *clock = (number(f"nz{name}") for name in ("year", "jday", "hour", "min", "sec", "msec"))
    if not year > 0:
        return 0.0
    try:
        midnight = datetime(int(year), 1, 1, tzinfo=UTC) + timedelta(days=day - 1)
    except (ValueError, OverflowError):
        raise InputError.at(
            path, None, f"day {day:g} of {year:g} is not a date; mend nzjday and nzyear"
        ) from None
    return midnight.timestamp() + float(np.nan_to_num(clock) @ [3600, 60, 1, 1e-3])


def _words(sac):
    from obspy.io.sac.header import FLOATHDRS, INTHDRS, STRHDRS

    def number(name):
        v = sac.floats[FLOATHDRS.index(name)] if name in FLOATHDRS else sac.integers[INTHDRS.index(name)]
        return np.nan if v == -12345 else float(str(v))

    def text(name):
        i = 8 * STRHDRS.index(name)
        t = sac.strings[i : i + (16 if name == "kevnm" else 8)].decode("latin-1").replace("-12345", "")
        return t.strip(" \0")

    return number, text
