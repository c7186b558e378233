"""Unbroken stretches of one channel, from a SAC or a miniSEED file."""

import re
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from seisbatch.arrays import Floats
from seisbatch.errors import InputError
from seisbatch.formats.sac_header import SacHeader
from seisbatch.formats.sac_storage import load_sac
from seisbatch.formats.text import open_input
from seisbatch.formats.xml_files import read_with_obspy
from seisbatch.source.solution import Hypocentre
from seisbatch.waveforms.gather import KM_PER_DEGREE
from seisbatch.waveforms.instants import Instant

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
        header, values, _ = load_sac(path)
        return [(_from_sac(path, header), np.frombuffer(values, np.float32).astype(float))]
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


def _from_sac(path: Path, header: SacHeader) -> Segment:
    number, text = header.number, header.text
    if header.series > 1:
        raise InputError.at(path, None, "this SAC file is not an evenly sampled trace; give one")
    for name, meaning in (("delta", "sampling interval"), ("b", "time of the first sample")):
        if not (0 if name == "delta" else -1e10) < number(name) < 1e10:
            raise InputError.at(path, None, f"the header {name} does not give the {meaning}; set it")
    for name in ("o", "stla", "stlo", "evla", "evlo", "evdp", "gcarc", "az", "baz", "cmpaz", "cmpinc"):
        if abs(number(name)) > 1e10:
            raise InputError.at(path, None, f"the header {name} is {number(name):g}; mend it")
    zero, depth = _reference(header), number("evdp")
    hypocentre = Hypocentre(
        _name(header),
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
        header.npts,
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
        _DERIVATIVES.get(int(number("idep", 0))),
    )


def _name(header: SacHeader) -> str:
    return (
        (str(header.stored("kevnm")).ljust(8) + header.text("kevnmc")).strip() if header.text("kevnm") else ""
    )


def _reference(header: SacHeader) -> float:
    """Synthetics often have no date, and then count from 1970."""
    if (day := header.reference_day()) is None:
        return 0.0
    hour, minute, second, msec = (
        int(header.number(f"nz{name}", 0)) for name in ("hour", "min", "sec", "msec")
    )
    return Instant(day.year, day.month, day.day, hour, minute, second + msec / 1000).timestamp()
